"""Reads a table in which each row is the life of a part, or of several alike."""

import polars as pl

from .._errors import InputError
from .._text import option, quoted
from ..tables.dates import date_text
from ..tables.table import Table
from ..tables.vocabulary import key_of
from .layout import Choices, is_dated
from .status import Kind


def read_ages(table: Table, choices: Choices, kinds: pl.Series | None) -> tuple[pl.Series, pl.Series, str | None]:
    """Each row's age and kind, and the unit. The age is a column, or the span from a start to an end."""
    if "time" in table.used:
        column = table.used["time"]
        open_ended = "last_ok" in table.used
        ages = table.numbers(column, required=not open_ended, infinite=open_ended)
        if kinds is None and not open_ended:
            table.note(f"There is no status column, so every row counts as a failure. {option('status')} names one.")
        return ages, _failed_if(ages.is_finite()) if kinds is None else kinds, table.unit(column)

    first, last = table.used["start"], table.used["end"]
    dated = is_dated(table, first)
    read = table.dates if dated else table.numbers
    start, end = read(first), read(last, required=False)
    if kinds is None:
        table.note(f"There is no status column, so every row with a value in {quoted(last)} counts as a failure.")
        kinds = _failed_if(end.is_not_null())
    table.ledger.reject(end.is_null() & (kinds <= Kind.PREVENTIVE), f"{quoted(last)} is empty for a removed part")
    if end.filter(table.ledger.kept).has_nulls():
        if choices.end is not None and table.lookup(choices.end) is None:
            now = moment(table, choices.end, "end", dated)
        elif dated:
            now = pl.concat([start.filter(table.ledger.kept), end.filter(table.ledger.kept)]).to_frame().max().item()
            table.note(f"Parts still in place ran until {date_text(now)}, the last date. {option('end')} sets another.")
            table.ledger.leave_out(end.is_null() & (start == now), "the part was fitted on the last day")
        else:
            now = None
            table.ledger.reject(end.is_null(), f"{quoted(last)} is empty", remedy="Enter the meter's present reading.")
        end = end if now is None else end.fill_null(now)
    return end - start, kinds, "days" if dated else table.unit(first)


def moment(table: Table, value: str, flag: str, dated: bool) -> float:
    """A date or a meter reading that the user gave with the option `flag`."""
    if dated:
        return table.date(value, flag)
    reading = pl.Series([value]).cast(pl.Float64, strict=False)
    if not reading.is_finite().fill_null(False).all():
        raise InputError(f"Ages come from a meter here, so {option(flag)} needs a reading, not {quoted(value)}.")
    return float(reading[0])


def read_lives(table: Table, ages: pl.Series, kinds: pl.Series) -> pl.DataFrame:
    """The columns `time`, `failed`, `kind` and any of `count`, `entry`, `last_ok`, `cost`, for every row."""
    ledger, used = table.ledger, table.used
    ledger.reject(kinds >= Kind.INSTALLATION, "the status is neither a failure nor a suspension", _statuses(table))
    failed = kinds <= Kind.INTERVAL_CENSORED
    lives = pl.DataFrame({"time": ages, "failed": failed, "kind": kinds})
    if "last_ok" in used or kinds.is_in([Kind.LEFT_CENSORED, Kind.INTERVAL_CENSORED]).any():
        lives = _with_bounds(table, lives)
    time = lives["time"]
    subject = (
        quoted(used["time"]) if "time" in used else f"the time from {quoted(used['start'])} to {quoted(used['end'])}"
    )
    ledger.reject(time == 0, f"{subject} is zero")
    ledger.reject(time < 0, f"{subject} is negative", time)

    if column := used.get("count"):
        count = table.numbers(column)
        ledger.reject(
            (count < 0) | (count % 1 != 0) | (count > 1e12), f"{quoted(column)} is not a number of units", count
        )
        ledger.leave_out(count == 0, f"{quoted(column)} is zero")
        lives = lives.with_columns(count=count)
    if column := used.get("entry"):
        entry = table.numbers(column, required=False).fill_null(0)
        ledger.reject(entry < 0, f"{quoted(column)} is negative", entry)
        ledger.reject(entry >= time, f"{quoted(column)} is not before {subject}", entry)
        lives = lives.with_columns(entry=entry)
        if "last_ok" in lives.columns:
            # The part was working when observation began.
            lives = lives.with_columns(pl.col("last_ok").clip(lower_bound=pl.col("entry")))
    if "cost" in used:
        lives = lives.with_columns(cost=table.optional_numbers(used["cost"]))
    return lives


def _with_bounds(table: Table, lives: pl.DataFrame) -> pl.DataFrame:
    """Add `last_ok` for failures that were found at an inspection."""
    column, kind, upper = table.used.get("last_ok"), pl.col("kind"), pl.col("time")
    lower = table.numbers(column, required=False) if column else pl.lit(None, pl.Float64)
    # Beside "upper", an empty "lower" is the usual way to write left censoring. An empty "last_ok" is an exact time.
    open_below = key_of(column or "").startswith("lower") and "status" not in table.used
    bounded = lives.with_columns(lower=lower).with_columns(
        time=pl.when(~pl.col("failed") & ~upper.is_finite().fill_null(False)).then("lower").otherwise(upper),
        last_ok=pl.when((kind == Kind.LEFT_CENSORED) | (pl.col("failed") & pl.col("lower").is_null() & open_below))
        .then(0.0)
        .when(pl.col("failed") & (pl.col("lower") != upper))
        .then("lower"),
    )
    time, last_ok = bounded["time"], bounded["last_ok"]
    table.ledger.reject(~time.is_finite().fill_null(False), "the row has no time")
    table.ledger.reject((last_ok < 0) | (last_ok > time), f"{quoted(column)} is not between 0 and the time", last_ok)
    table.ledger.reject(
        (bounded["kind"] == Kind.INTERVAL_CENSORED) & bounded["lower"].is_null(),
        "an interval has no start",
        remedy=f"{option('last_ok')} names the column of the last age at which the part worked.",
    )
    return bounded.drop("lower")


def _failed_if(failed: pl.Series) -> pl.Series:
    return pl.select(pl.when(failed).then(int(Kind.FAILURE)).otherwise(int(Kind.RUNNING)).cast(pl.Int8)).to_series()


def _statuses(table: Table) -> pl.Series | None:
    return table.frame[table.used["status"]] if "status" in table.used else None
