"""Cuts each socket's history into lives, from one change of part to the next."""

import polars as pl

from .._text import counted, listed, option, quoted
from ..tables.dates import date_text
from ..tables.table import Table
from ..tables.vocabulary import YEAR_DAYS
from .events import RENEWALS, Log
from .moments import moment
from .profile import Survey
from .words import Kind

OWN_LAST_ENTRY = "last"
"""As the `end`, this stops the observation of each asset at its own last row."""


def cut_into_lives(
    survey: Survey, log: Log, listed_sockets: pl.DataFrame | None, *, repairs: bool = False
) -> tuple[pl.DataFrame, float | None]:
    """Each socket's events in order of time, each with the life that it ends, and the day on which the log ends.

    The frame has the socket's columns, `socket`, `start`, `at`, `time`, `failed`, `kind`, `cost`, `downtime`, `row`,
    `in_service` and `age`. An event that ends a life of unknown age has a null `time`: it still has a cost.
    """
    table = survey.table
    sockets, until = _windows(survey, log, listed_sockets)
    has_spells = (log.events["kind"] == Kind.WATCH_BEGINS).any()
    kinds = [*RENEWALS, Kind.WATCH_BEGINS, Kind.RUNNING, Kind.RETIRED] if has_spells else RENEWALS
    events = log.events.join(sockets.drop("assumed", "gone"), on=log.socket).filter(pl.col("kind").is_in(kinds))
    for outside, reason in (
        (pl.col("at") < pl.col("start"), "the event is before the start of observation"),
        (
            pl.col("at").floor() > pl.col("end") if log.dated else pl.col("at") > pl.col("end"),
            "the event is after the end of observation",
        ),
    ):
        if len(rows := events.filter(outside)["row"]):
            table.ledger.leave_out(table.ledger.rows.is_in(rows.implode()), reason)
            events = events.filter(~outside.fill_null(False))

    still_running = sockets.drop("assumed", "gone").with_columns(at="end", kind=pl.lit(int(Kind.RUNNING), pl.Int8))
    history = pl.concat([events, still_running], how="diagonal").drop(*log.socket, "end")
    history = history.sort("socket", "at", "kind", *["row"] * has_spells, nulls_last=True)
    kind, opens = pl.col("kind"), pl.col("socket").ne_missing(pl.col("socket").shift())
    lives = history.with_columns(
        time=pl.col("at") - pl.when(opens).then("start").otherwise(pl.col("at").shift()),
        failed=kind == Kind.FAILURE,
        first=opens,
    )
    if has_spells and not repairs:
        table.note("Parts may have been changed between the spells, so a life that a spell opens is not used.")
        opened_new = pl.lit(not log.dated) & (pl.col("at").shift() == 0)
        unseen = (kind == Kind.WATCH_BEGINS) | (~opens & (kind.shift() == Kind.WATCH_BEGINS) & ~opened_new)
        lives = lives.with_columns(time=pl.when(~unseen).then("time"))
    if at_start := lives.filter(pl.col("failed"), pl.col("time") <= 0)["row"].sort().to_list():
        table.note(f"A failure with no running time before it only begins a life: row {listed(at_start, 5)}.")
    unknown = lives.filter("first", pl.col("time").is_null(), kind <= Kind.SUSPENSION)
    if unknown.height:
        number = counted(unknown.height, "first life", "first lives")
        table.note(
            f"The log does not say when the first part in a socket was fitted, so {number} "
            f"of unknown length ({unknown['failed'].sum():,} ending in failure) could not be used. If all parts were "
            f"new at a known {'date' if log.dated else 'reading'}, give it with {option('start')}."
        )
    lives = lives.hstack(sockets.select(*log.socket, "assumed", "gone")[lives["socket"]])
    # An installation begins the first life, whatever the start, and a change at the very start ends none.
    no_life = (pl.col("first") & (kind == Kind.INSTALLATION)) | (pl.col("time") <= 0)
    return _mark_in_service(lives).with_columns(time=pl.when(~no_life).then("time")).drop("first"), until


def _mark_in_service(lives: pl.DataFrame) -> pl.DataFrame:
    """Add `in_service`, and the `age` of those parts where the records show it."""
    closes, time = pl.col("row").is_null(), pl.col("time")
    # A last row that says "not failed" is the part in place, and no change.
    is_said = closes & ~pl.col("first") & (time == 0) & pl.col("kind").shift().is_in([Kind.SUSPENSION, Kind.RUNNING])
    is_said = is_said.fill_null(False)
    # Work on the last day may be at a later hour than the end.
    is_future = (pl.col("first") & (time < 0)).fill_null(False)
    in_service = ((closes & ~is_said) | is_said.shift(-1, fill_value=False)) & ~pl.col("gone") & ~is_future
    is_last = pl.col("socket").ne_missing(pl.col("socket").shift(-1))
    age = pl.when(closes & ~is_last).then(0.0).when(~(pl.col("first") & pl.col("assumed"))).then(time)
    return lives.with_columns(in_service=in_service, age=pl.when(in_service).then(age)).drop("assumed", "gone")


def _windows(survey: Survey, log: Log, listed_sockets: pl.DataFrame | None) -> tuple[pl.DataFrame, float | None]:
    """Every socket with its number and the `start` and `end` of its observation, and the day on which the log ends.

    A start may be `assumed`, and either is null if unknown. A socket that is `gone` has left service.
    """
    table, choices, kind = survey.table, survey.choices, pl.col("kind")
    marked = log.events.with_columns(
        closed=pl.when(kind.is_in([Kind.RUNNING, Kind.RETIRED])).then("at"),
        gone=pl.when(kind == Kind.RETIRED).then("at"),
    )
    sockets = marked.group_by(log.socket).agg(pl.col("at", "closed", "gone").max())
    sockets = sockets.select(
        *log.socket,
        closed=pl.when(pl.col("closed") == pl.col("at")).then("closed"),
        gone=pl.col("gone") == pl.col("at"),
    )
    if listed_sockets is None:
        sockets = sockets.with_columns(start=pl.lit(None, pl.Float64), end=pl.lit(None, pl.Float64))
    else:
        unseen = listed_sockets.join(sockets, on=log.socket, how="anti").height
        table.note(f"The asset list adds {counted(unseen, 'socket')} that never had a change.")
        sockets = sockets.join(listed_sockets, on=log.socket, how="full", coalesce=True)
    sockets = sockets.join(log.readings, on="asset", how="left")
    if log.installed is not None:
        sockets = sockets.join(_installations(survey, log, log.installed), on=log.socket, how="left")
        sockets = sockets.with_columns(pl.col("start").fill_null(pl.col("installed")))
        if listed_sockets is None:
            table.note(
                f"Assets that never failed are not in this log, so lives look short. {option('assets')} adds them."
            )

    def show(value: float) -> str:
        return date_text(value) if log.dated else f"a reading of {value:,.10g}"

    start: float | None = None
    assumed = pl.lit(False)
    if choices.start is not None and "start" not in table.used:
        start = moment(table, choices.start, "start", log.dated)
        table.note(f"Parts count as new at {show(start)}.")
    elif choices.cumulative:
        start = 0.0
    elif listed_sockets is not None and sockets["start"].has_nulls():
        start = log.readings.select(pl.col("first").min()).item() if log.dated else 0.0
        assumed = pl.col("start").is_null()
        table.note(
            f"Where the asset list gives no start, parts count as new at {show(start)}. If they were older, the first "
            f"lives are too short. {option('start')} sets another."
        )

    end, until, gone = pl.col("last"), None, pl.col("gone").fill_null(False)
    open_ended = sockets.filter(pl.col("end").is_null(), pl.col("closed").is_null())
    if choices.end not in (None, OWN_LAST_ENTRY):
        end = pl.lit(until := moment(table, str(choices.end), "end", log.dated))
        table.note(f"Parts still in place count as running until {show(until)}.")
        sockets = sockets.with_columns(
            pl.col("end", "closed").clip(upper_bound=until), gone=gone & (pl.col("closed") <= until)
        )
    elif log.dated and choices.end is None:
        end = pl.lit(until := log.readings.select(pl.col("last").max()).item())
        if open_ended.height:
            table.note(
                f"Parts still in place ran until {show(until)}, the log's last date. {option('end')} sets another."
            )
            _note_silent_assets(table, log, open_ended, until)
    elif open_ended.height and not choices.cumulative:
        table.note("Parts still in place ran until their asset's last row in the log.")
    if log.dated:
        gone |= (pl.col("end") < (pl.col("last").max() if until is None else until)).fill_null(False)
    sockets = sockets.with_columns(
        pl.col("start").fill_null(pl.lit(start)), end=pl.coalesce("end", "closed", end), assumed=assumed, gone=gone
    )
    if lost := sockets["end"].null_count():
        table.note(f"{counted(lost, 'socket')} could not be counted: the asset list gives no end or present reading.")
    sockets = sockets.sort(log.socket).select(*log.socket, "start", "end", "assumed", "gone").with_row_index("socket")
    return sockets, until if log.dated else None


def _installations(survey: Survey, log: Log, installed: pl.DataFrame) -> pl.DataFrame:
    """When each socket was new, for those whose changes since then the log can be trusted to hold."""
    table, column = survey.table, survey.table.used["start"]
    changes = log.events.filter(pl.col("kind").is_in(RENEWALS))
    activity = changes.group_by(log.socket).agg(
        events=pl.len(), earliest=pl.min("at"), longest=pl.col("at").sort().diff().max()
    )
    found, day = installed.join(activity, on=log.socket, how="left"), pl.col("installed")
    if survey[column].is_year:
        # What failed in its first year was installed earlier in that year.
        opening = day - YEAR_DAYS / 2 - 1
        found = found.with_columns(
            installed=pl.when(pl.col("earliest").is_between(opening, day + YEAR_DAYS / 2))
            .then((opening + pl.col("earliest")) / 2)
            .otherwise(day)
        )
    if survey.choices.start is None and found.select(pl.median("events") > 2).item():
        too_old = (day < pl.min("earliest") - pl.max("longest") / 2).fill_null(False)
        if number := found.select(too_old.sum()).item():
            table.note(
                f"{counted(number, 'socket')} had been installed long before the log began, so earlier changes are "
                f"likely missing, and {quoted(column)} was not used for them. {option('start', column)} uses it."
            )
        found = found.filter(~too_old)
    return found.select(*log.socket, "installed")


def _note_silent_assets(table: Table, log: Log, open_ended: pl.DataFrame, until: float) -> None:
    """Point out busy assets that fall silent, since taking a retired one for running would lengthen its lives."""
    activity = log.events.group_by("asset").agg(events=pl.len(), longest=pl.col("at").sort().diff().max())
    silent = (
        activity.join(log.readings, on="asset")
        .join(open_ended, on="asset", how="semi")
        .filter(pl.col("events") >= 15, until - pl.col("last") > 2 * pl.col("longest"))["asset"]
        .sort()
    )
    if len(silent):
        table.note(
            f"The log has nothing on {listed(map(quoted, silent.head(5)), 5, len(silent))} for a long time before its "
            f"end. If they left service, use {option('end', OWN_LAST_ENTRY)}, or an asset list with their end dates."
        )
