"""From a log of work to lives: finds its sockets, makes sure that the reading accounts for the table, and cuts it."""

from dataclasses import replace

import numpy as np
import polars as pl

from .._errors import InputError
from .._text import counted, listed, option, quoted
from ..tables.table import BLANK_LABEL, NO_COLUMN
from . import headers
from .assets import list_sockets
from .checks import check_brevity
from .choices import doubt
from .clock import check_other_dates, has_cadence
from .covariates import COVARIATE, read_covariate
from .events import RENEWALS, read_log
from .evidence import weigh
from .exported import FoundLives
from .histories import OWN_LAST_ENTRY, cut_into_lives
from .moments import join_date_parts
from .opening import open_table
from .orders import check_unknown_states
from .profile import Survey
from .remarks import find_unlisted_parts, leave_out_idle_work
from .snapshots import are_mostly_readings
from .sockets import ROLES, find_sockets
from .status import check_no_status, find_mode
from .words import Kind


def lives_in_log(
    survey: Survey, kinds: pl.Series | None, assets: object, clock: pl.Series | None = None, *, repairs: bool = False
) -> FoundLives:
    """The lives of a log. `clock` is a meter that was already read, and `repairs` is for machines that are repaired."""
    table, choices = survey.table, survey.choices
    if "time" in table.used:
        survey.claim("meter", table.used.pop("time"), survey.reasons.get("time", ""))
    _refuse_other_options(survey, repairs=repairs)
    has_status = kinds is not None
    if kinds is None:
        kinds = pl.repeat(int(Kind.FAILURE), table.frame.height, dtype=pl.Int8, eager=True)
    kinds = _account_for_the_table(survey, kinds, has_status=has_status)

    log = read_log(survey, kinds, clock, repairs=repairs)
    sockets, elsewhere = None, [name for name in choices.covariates if not table.lookup(name) and assets is not None]
    if assets is not None:
        listing = open_table(assets, replace(table.form, sheet=None), log.sources.values())
        sockets = list_sockets(listing, log, table.notes, choices.skip_bad_rows, elsewhere)
    windows = None if sockets is None else sockets.select(*log.socket, "start", "end")
    lives, end = cut_into_lives(survey, log, windows, repairs=repairs)
    if lives["time"].count() == 0:
        raise InputError(" ".join([f"No life of known length is left in {table.name}.", *table.notes]))
    if log.dated and not repairs:
        days = log.readings.select(pl.max("last") - pl.min("first")).item()
        check_brevity(survey, lives["time"].filter(lives["row"].is_not_null()), days)
    if sockets is not None and elsewhere:
        lives = lives.join(sockets.drop("start", "end"), on=log.socket, how="left", maintain_order="left")
    lives = _with_labels(survey, lives, [name for name in choices.covariates if name not in elsewhere])
    keys = {table.used.get("mode", ""): "mode"} | {column: key for key, column in log.sources.items()}
    grouping = [table.column(name, "by") for name in choices.by] + [log.sources.get("component")]
    return FoundLives(
        lives, {keys[column]: column for column in grouping if column is not None}, log.unit, end, log.dated
    )


def _refuse_other_options(survey: Survey, *, repairs: bool) -> None:
    table = survey.table
    if "meter" not in table.used and survey.choices.cumulative:
        raise InputError(f"{option('cumulative', True)} needs a column of times. Name it with {option('time')}.")
    if "meter" not in table.used and "date" not in table.used:
        raise InputError(f"{table.name} is no log. Name its {option('date')} or {option('meter')} column.")
    for name in ("entry", "last_ok", "end", *["count"] * (not repairs), *["start"] * ("meter" in table.used)):
        if name in table.used:
            raise InputError(f"A column for {option(name)} applies to a list of lives, but {table.name} is a log.")
    if survey.choices.units is not None:
        raise InputError(
            f"{table.name} is a log. For its assets that never failed, use {option('assets')}, not {option('units')}."
        )


def _account_for_the_table(survey: Survey, kinds: pl.Series, *, has_status: bool) -> pl.Series:
    """Claim the remaining columns, and ask about any unused one that could change the lives."""
    table, used = survey.table, survey.table.used
    join_date_parts(survey)
    if "meter" not in used and not survey[used["date"]].is_year:
        table.parse_dates(used["date"])
    find_mode(survey, kinds if has_status else None)
    leave_out_idle_work(survey, kinds)
    changes = np.flatnonzero((kinds.is_in(RENEWALS).fill_null(False) & table.ledger.kept).to_numpy())
    failed = (kinds == Kind.FAILURE).fill_null(False).to_numpy()
    clock, changes = survey[used.get("meter") or used["date"]], changes if len(changes) else survey.rows
    find_sockets(survey, clock, changes, failed)
    find_unlisted_parts(survey, clock, changes)
    key = [used[role] for role in ROLES if role in used]
    if "meter" not in used and survey.choices.date is None:
        check_other_dates(survey, key)
    if "meter" in used and survey.is_open("date"):
        dated = [column for column in survey.free() if column.is_date and headers.DATE.rank(column.name) == 0]
        if dated:
            survey.claim("date", dated[0].name, "its name")
    if "meter" not in used and survey.is_open("start"):
        for column in survey.free():
            if headers.INSTALLED.fits(column.name) and (column.is_date or column.is_year):
                earlier, later = survey.successive(key, None)
                if (column.hashes[earlier] == column.hashes[later]).all():
                    survey.claim("start", column.name, "its name; it is the same in all the rows of an asset")
                    break
    if survey.is_open("asset"):
        _check_one_asset(survey)
    check_unknown_states(survey, key)
    if not has_status:
        check_no_status(survey, log=True)
        _check_component_is_no_status(survey)
        table.note(f"There is no column for the kind of work, so every row is a failure. {option('status')} names one.")
    elif "date" in used and are_mostly_readings(survey, kinds) and has_cadence(survey, key, survey[used["date"]]):
        table.note(
            "Each asset has rows at regular dates, so a row with no failure is a reading, and no change of part."
        )
        # A unit whose readings stop with its failure has no new part to count as running.
        earlier, _ = survey.successive(key, survey[used["date"]])
        if survey.choices.end is None and failed.any() and not failed[earlier].any():
            survey.choices = replace(survey.choices, end=OWN_LAST_ENTRY)
        return kinds.replace(int(Kind.SUSPENSION), int(Kind.RUNNING))
    return kinds


def _check_one_asset(survey: Survey) -> None:
    """Assets that seldom fail twice have names that hardly repeat, and the dates cannot vouch for those."""
    for column in survey.free():
        is_name = not column.is_date and (column.is_whole or column.share(lambda word: " " not in word) > 0.8)
        is_rare = not column.repeats and 2 < column.distinct < column.cells.count()
        if is_name and is_rare and (column.is_whole or not column.is_number) and not headers.is_known(column.name):
            raise doubt(
                f"In {survey.table.name}, {quoted(column.name)} could be the asset column, and the lives depend on it.",
                ("it is", {"asset": column.name}),
                ("the log is of one asset", {"asset": NO_COLUMN}),
            )


def _check_component_is_no_status(survey: Survey) -> None:
    """With no status in sight, a few unknown codes that only the dates vouch for may as well be kinds of work."""
    for role in filter(lambda role: getattr(survey.choices, role) is None, ROLES[1:]):
        column = survey.of(role)
        if column and survey.is_open("status") and column.distinct <= 4 and weigh(role, column).weight < 4:
            word = next(iter(column.words))
            raise doubt(
                f"In {survey.table.name}, {quoted(column.name)} has {listed(map(quoted, column.words))}, which could "
                f"be {role}s or kinds of work.",
                (f"they are {role}s, and every row is a failure", {role: column.name, "status": NO_COLUMN}),
                (f"{quoted(word)} is a failure", {"status": column.name, "failed": word}),
            )


def _with_labels(survey: Survey, lives: pl.DataFrame, covariates: list[str]) -> pl.DataFrame:
    """Add the mode of the event that ends each life, and the covariates of the one that begins it."""
    table = survey.table
    if "mode" not in table.used and not survey.choices.covariates:
        return lives
    places = table.ledger.rows.search_sorted(lives["row"].fill_null(0)).set(lives["row"].is_null(), None)
    if "mode" in table.used:
        lives = lives.with_columns(mode=table.labels(table.used["mode"]).gather(places).fill_null(BLANK_LABEL))
    for name in covariates:
        values = read_covariate(table, name)
        value, by_asset = pl.col(values.name), pl.col(values.name).drop_nulls().first().over("asset")
        lives = lives.with_columns(values.gather(places))
        if lives.select((value.drop_nulls().n_unique().over("socket") > 1).any()).item():
            table.note(f"{quoted(name)} varies within a socket, so each life has the value of the row that began it.")
        begun = value.shift().forward_fill().over("socket")
        lives = lives.with_columns(
            pl.coalesce(begun, value.backward_fill().over("socket"), by_asset).alias(values.name)
        )
    table.ledger.settle(survey.choices.skip_bad_rows)
    for name in survey.choices.covariates:
        if len(assets := lives.filter(pl.col(COVARIATE + name).is_null())["asset"].unique().sort()):
            raise InputError(
                f"{quoted(name)} has no value for {counted(len(assets), 'asset')}: "
                f"{listed(map(quoted, assets.head(5)), 5, len(assets))}. "
                f"Give it for each in the list of {option('assets')}."
            )
    return lives
