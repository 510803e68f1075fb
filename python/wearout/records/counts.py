"""Reads life data as statistics packages lay it out: marked suspensions, intervals, counts and warranty charts.

Each reader gives the lives with the `place` in the table that each comes from, or None if the table is not its kind.
"""

import re
from typing import NamedTuple

import numpy as np
import polars as pl

from .._errors import InputError
from .._text import Placeholder, counted, option, quoted
from ..tables.dates import names_a_month
from ..tables.table import Table
from ..tables.vocabulary import Role, words_of
from . import headers
from .choices import doubt
from .evidence import NEVER, weigh
from .profile import Profile, Survey
from .words import Kind

FAILURES = Role(
    "failures",
    "fail fails failed failure failures nfail nfailed returns returned claims defects defective dead deaths breaks "
    "cracked guasti fallos fallas falhas ausfalle ausgefallen pannes defaillances",
    "fail failed failures returns claims cracked defective",
    "time times date hours days cost mode between rate to age at code",
)
_INSPECTED = Role(
    "inspected",
    "n total units trials samplesize",
    "inspected tested examined checked sample risk entering gepruft ispezionati inspeccionados",
    "date time last",
)
_UNFAILED = Role("unfailed", "notfailed unfailed survived surviving passed ok good intact nonfailed")
_SHIPPED = Role("shipped", "", "shipped ship shipments sold sales produced built units quantity qty volume service")
_FROM = Role("from", "start from lower left starttime intervalstart begin von da desde inicio debut")
_TO = Role("to", "end to upper right endtime intervalend bis a hasta fin ende")
_SUSPENSION_MARK = r"^\s*>\s*|\s*\+\s*$"
_NO_BOUND = ["*", "inf", "Inf", "infinity", "∞", "."]


class Counted(NamedTuple):
    lives: pl.DataFrame
    unit: str | None


def split_marks(table: Table) -> None:
    """Turn `620+` or `>620`, in a table that has no status, into a time and a suspension."""
    if any(headers.STATUS.rank(column) == 0 for column in table.frame.columns):
        return
    texts = [name for name, kind in table.frame.schema.items() if kind == pl.String]
    for column in texts:
        # A column of names or dates is passed over at its first cells.
        if not table.text(column, sample=True).str.contains(r"^>?\s*\d[\d., ]*\+?$").all():
            continue
        cells = table.frame[column]
        is_time = (
            headers.TIME.fits(column) or table.frame.width == 1 or not any(map(headers.TIME.fits, table.frame.columns))
        )
        if is_time and (marked := cells.str.contains(_SUSPENSION_MARK)).any():
            status = marked.replace_strict({True: "suspended", False: "failed"}, return_dtype=pl.String)
            table.replace_cells(cells.str.replace(_SUSPENSION_MARK, ""), status.alias("status"))
            table.note(f"In {quoted(column)}, a time marked with + or > is a suspension, and any other a failure.")
            return


def read_counted(survey: Survey) -> Counted | None:
    """The lives of a table in one of these layouts."""
    if {"date", "meter", "count", "last_ok"} & set(survey.table.used) or survey.choices.cumulative:
        return None
    if "status" in survey.table.used:
        return None
    return _warranty_chart(survey) or _intervals(survey) or _failure_counts(survey)


def _lives(place: object, time: object, last_ok: pl.Series | None, count: object, kind: Kind) -> pl.DataFrame:
    frame = pl.DataFrame({"place": place, "time": time, "count": count}).with_columns(last_ok=last_ok, kind=int(kind))
    types = {"place": pl.UInt32, "time": pl.Float64, "count": pl.Float64, "last_ok": pl.Float64, "kind": pl.Int8}
    return (
        frame.cast(pl.Schema(types))
        .with_columns(failed=pl.col("kind") <= Kind.INTERVAL_CENSORED)
        .filter(pl.col("count") > 0)
    )


def _read_counts(table: Table, column: str, *, required: bool = True) -> pl.Series:
    count = table.numbers(column, required=required)
    table.ledger.reject((count < 0) | (count % 1 != 0) | (count > 1e12), f"{quoted(column)} is not a count", count)
    return count


def _warranty_chart(survey: Survey) -> Counted | None:
    """A row for each period's shipments, and a column for each period's returns: a Nevada chart."""
    table, columns = survey.table, survey.free()
    shipped = next((c for c in columns[:3] if c.is_whole and c.filled == 1 and _SHIPPED.fits(c.name)), None)
    shipped = shipped or next((c for c in columns[1:2] if c.is_whole and c.filled == 1), None)
    periods = [c for c in columns[columns.index(shipped) + 1 :] if "total" not in words_of(c.name)] if shipped else []
    # Remarks may follow the triangle, and so may periods that have not come.
    while periods and not periods[-1].is_number:
        periods.pop()
    if shipped is None or len(periods) < 3 or not 3 <= len(survey.rows) == len(survey.sample):
        return None
    if not all(
        (c.is_whole or not c.filled) and not headers.is_usual(re.sub(r"(?i)months?|weeks?|years?", "", c.name))
        for c in periods
    ):
        return None
    cells = np.array([c.numbers for c in periods]).T
    row, column = np.meshgrid(*map(np.arange, cells.shape), indexing="ij")
    by_date = not np.nan_to_num(cells[column < row]).any() and np.isfinite(cells[column >= row]).mean() > 0.5
    last = np.where(np.isfinite(cells), column, -1).max(axis=1)
    by_age = bool((np.diff(last) == -1).all())
    if not (by_date or by_age) or len(cells) > len(periods) + 1 or not np.nansum(cells):
        return None
    units = _read_counts(table, shipped.name).to_numpy()[survey.rows]
    returns = np.nan_to_num([_read_counts(table, c.name, required=False).to_numpy()[survey.rows] for c in periods]).T
    # Shipments of the last period may have no column yet.
    age, oldest = (column + 1, last + 1) if by_age else (column - row + 1, len(periods) - row[:, 0])
    survivors = units - returns.sum(axis=1)
    too_many = pl.repeat(False, table.frame.height, eager=True).scatter(survey.rows[survivors < 0], True)
    table.ledger.reject(too_many, f"more were returned than {quoted(shipped.name)} has")
    survey.claim("count", shipped.name, "the returns of each period follow it in a triangle")
    for period in periods:
        survey.claim(f"returns {period.name}", period.name, "it is part of the triangle")
    is_monthly = all(names_a_month(c.name) or "month" in words_of(c.name) for c in periods)
    table.note(
        "This was read as a warranty (Nevada) chart. The first returns of a shipment failed within one period, the "
        "next within the second, and the rest are still running."
    )
    ages = age.ravel().astype(float)
    failures = _lives(survey.rows[row.ravel()], ages, pl.Series(ages - 1), returns.ravel(), Kind.INTERVAL_CENSORED)
    running = _lives(survey.rows, oldest, None, survivors * (oldest > 0), Kind.RUNNING)
    return Counted(pl.concat([failures, running]), "months" if is_monthly else None)


def _intervals(survey: Survey) -> Counted | None:
    """The start and end of the interval in which units failed, with no end for those that did not."""
    table, columns = survey.table, survey.free()
    pair = [next((c for c in columns if role.fits(c.name) and not c.is_date), None) for role in (_FROM, _TO)]
    start, end = pair
    if start is None or end is None or {"time", "start", "end"} & set(table.used) or not start.filled:
        return None
    if any(headers.STATUS.fits(c.name) or weigh("status", c).weight > 4 for c in columns) or not (
        start.is_number or end.is_number
    ):
        return None
    count = next(
        (
            c
            for c in columns
            if c.is_whole and (headers.COUNT.fits(c.name) or FAILURES.fits(c.name) or c.name.lower() in ("n", "number"))
        ),
        None,
    )
    is_starred = any(word in _NO_BOUND for column in (start, end) for word in column.words)
    later = start.known[start.known > 0]
    tiles = count is not None and len(later) > 0 and np.isin(later, end.numbers).mean() >= 0.5
    if not (is_starred or tiles) or start.is_year:
        return None
    for column in (start, end):
        if table.frame[column.name].dtype == pl.String:
            table.replace_cells(table.text(column.name).replace(_NO_BOUND, None))
    survey.claim("last_ok", start.name, "each row is an interval between two inspections")
    survey.claim("time", end.name, "each row is an interval between two inspections")
    low = table.numbers(start.name, required=False).fill_null(0)
    high = table.numbers(end.name, required=False, infinite=True)
    number = pl.repeat(1.0, len(low), eager=True)
    if count:
        survey.claim("count", count.name, "its name")
        number = _read_counts(table, count.name)
    frame = pl.DataFrame({"low": low, "high": high.set(high.is_infinite().fill_null(False), None), "n": number})
    table.ledger.reject((low < 0) | (low > high), f"{quoted(start.name)} is not between 0 and the end", low)
    table.ledger.reject(frame["high"].fill_null(low) <= 0, "the row has no time")
    table.note(f"Units failed between {quoted(start.name)} and {quoted(end.name)}. Those with no end did not fail.")
    frame = frame.with_row_index()
    out, on = frame.drop_nulls("high"), frame.filter(pl.col("high").is_null())
    if on.is_empty() and count:
        _require_units(survey, count.name, float(out["n"].sum()))
    last_ok = out.select(pl.when(pl.col("low") < pl.col("high")).then("low")).to_series()
    failures = _lives(out["index"], out["high"], last_ok, out["n"], Kind.INTERVAL_CENSORED)
    return Counted(
        pl.concat([failures, _lives(on["index"], on["low"], None, on["n"], Kind.RUNNING)]), table.unit(end.name)
    )


def _holds_failure_counts(column: Profile) -> bool:
    if not column.is_whole or not FAILURES.fits(column.name) or column.known.min() < 0:
        return False
    return bool(column.known.max() > 2 or (column.known.max() == 2 and headers.STATUS.rank(column.name) != 0))


def _failure_counts(survey: Survey) -> Counted | None:
    """Failures counted at each age: of a number that were inspected then, or of a population that is not given."""
    table, columns = survey.table, survey.free()
    unfailed = next((c for c in columns if c.is_whole and _UNFAILED.fits(c.name) and not c.is_binary), None)
    failed = next((c for c in columns if _holds_failure_counts(c) and not c.is_year and c is not unfailed), None)
    inspected = next(
        (c for c in columns if c.is_whole and _INSPECTED.fits(c.name) and not headers.TIME.fits(c.name)), None
    )
    others = [c for c in columns if c not in (failed, inspected, unfailed)]
    if failed is None or any(c.is_date or weigh("status", c).weight >= 8 for c in others):
        return None
    if (time := survey.of("time")) is None:
        times = sorted(
            (c for c in others if weigh("time", c).weight > NEVER or c.is_identifier),
            key=lambda c: -weigh("time", c).weight,
        )
        if not times or (len(times) > 1 and not headers.TIME.fits(times[0].name)):
            return None
        survey.claim("time", (time := times[0]).name, "it is the age beside the counts")
    survey.claim("count", failed.name, "it counts failures")
    groups = [table.column(name, "by") for name in survey.choices.by] + [
        table.column(name, "covariate") for name in survey.choices.covariates
    ]
    frame = pl.DataFrame({"time": table.numbers(time.name), "failed": _read_counts(table, failed.name)})
    frame = frame.with_columns(group=table.frame.select(set(groups)).hash_rows() if groups else 0).with_row_index()
    if inspected:
        survey.claim("inspected", inspected.name, "it counts the units that were looked at")
        frame = frame.with_columns(seen=_read_counts(table, inspected.name))
        table.ledger.reject(frame["failed"] > frame["seen"], f"more failed than {quoted(inspected.name)} has")
    elif inspected := unfailed:
        survey.claim("inspected", inspected.name, "it counts the units that were found sound")
        frame = frame.with_columns(seen=_read_counts(table, inspected.name) + frame["failed"])
    table.ledger.leave_out((frame["time"] == 0) & (frame["failed"] == 0), "the age is zero")
    table.ledger.reject(frame["time"] <= 0, f"{quoted(time.name)} is not above zero", frame["time"])
    frame = frame.filter(table.ledger.kept).sort("time")
    previous = pl.col("time").shift(fill_value=0).over("group")
    lives = (
        _inspected(survey, frame.with_columns(previous=previous))
        if inspected
        else _found(survey, frame.with_columns(previous=previous))
    )
    return Counted(lives, table.unit(time.name))


def _inspected(survey: Survey, frame: pl.DataFrame) -> pl.DataFrame:
    left = pl.col("seen") - pl.col("failed")
    frame = frame.with_columns(left=left, lost=left - pl.col("seen").shift(-1, fill_value=0).over("group"))
    inner = frame.filter(~pl.col("group").is_last_distinct())["lost"]
    is_at_risk = {"risk", "entering"} & set(words_of(survey.table.used["inspected"]))
    if len(inner) and (inner >= 0).all() and (is_at_risk or ((inner == 0).all() and frame["seen"].n_unique() > 1)):
        survey.table.note("The same units were followed, so each row's failures came after the row before.")
        since, survivors, kind = frame["previous"], frame["lost"], Kind.INTERVAL_CENSORED
    else:
        survey.table.note("Each row is a separate lot, inspected once: its failures came at some time before that age.")
        since, survivors, kind = frame["previous"] * 0, frame["left"], Kind.LEFT_CENSORED
    failures = _lives(frame["index"], frame["time"], since, frame["failed"], kind)
    return pl.concat([failures, _lives(frame["index"], frame["time"], None, survivors, Kind.RUNNING)])


def _found(survey: Survey, frame: pl.DataFrame) -> pl.DataFrame:
    table, column = survey.table, survey.table.used["count"]
    if {"cumulative", "cum", "cumul"} & set(words_of(column)):
        frame = frame.with_columns(pl.col("failed") - pl.col("failed").shift(fill_value=0).over("group"))
        if (frame["failed"] < 0).any():
            raise InputError(f"In {table.name}, {quoted(column)} falls, which a running total cannot. Correct it.")
    _require_units(survey, column, float(frame["failed"].sum()))
    is_exact = frame["failed"].median() == 1 or (frame["previous"] == frame["time"]).any()
    if not is_exact:
        table.note(f"The failures in {quoted(column)} were taken to have come since the age of the row before.")
    since, kind = (None, Kind.FAILURE) if is_exact else (frame["previous"], Kind.INTERVAL_CENSORED)
    found = _lives(frame["index"], frame["time"], since, frame["failed"], kind)
    # The survivors ran until the last inspection, even if it found nothing.
    last = frame.tail(1)
    return pl.concat([found, _lives(last["index"], last["time"], None, [1], Kind.RUNNING).with_columns(count=0.0)])


def _require_units(survey: Survey, column: str, total: float) -> None:
    if survey.choices.units is None:
        raise doubt(
            f"In {survey.table.name}, {quoted(column)} counts {counted(int(total), 'failure')}, and nothing says how "
            f"many units did not fail.",
            ("N units were in use in all", {"units": Placeholder("N")}),
            ("every unit failed", {"units": int(total)}),
        )


def check_survivors(survey: Survey, lives: pl.DataFrame) -> None:
    """Counts with no status, at evenly spaced ages, are what inspections found: the survivors are missing."""
    table = survey.table
    if "count" in table.used and survey.is_open("status") and "last_ok" not in lives.columns:
        lives = lives.filter(table.ledger.kept)
        steps = lives["time"].sort().diff().drop_nulls()
        if len(steps) > 1 and steps.n_unique() == 1 and lives["failed"].all() and (lives["count"] > 1).any():
            _require_units(survey, table.used["count"], float(lives["count"].sum()))


def add_survivors(survey: Survey, lives: pl.DataFrame) -> pl.DataFrame:
    """Make up the population that `units` gives with units that outlived the table."""
    table, units = survey.table, survey.choices.units
    if units is None:
        return lives
    if survey.choices.by or survey.choices.covariates:
        raise InputError(
            f"{option('units')} is one population. With groups or covariates, add a row of survivors for each."
        )
    lives = lives if "count" in lives.columns else lives.with_columns(count=1.0)
    listed_units = int(lives["count"].sum())
    if (
        isinstance(units, bool)
        or not isinstance(units, int | float | np.integer)
        or units % 1
        or not listed_units <= units <= 1e12
    ):
        raise InputError(
            f"{option('units')} must be a whole number, and at least the {listed_units:,} in {table.name}."
        )
    oldest = lives.sort("time").tail(1)
    rest = oldest.select(
        "place", "time", count=float(units - listed_units), failed=False, kind=pl.lit(int(Kind.RUNNING), pl.Int8)
    )
    if units > listed_units:
        table.note(
            f"The other {units - listed_units:,.0f} units count as running at {oldest['time'][0]:,.10g}, the last age."
        )
    return pl.concat([lives, rest], how="diagonal").filter(pl.col("count") > 0)
