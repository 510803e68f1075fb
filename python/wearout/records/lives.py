"""Reads a table in which each row is the life of a part, or of several alike."""

from typing import NamedTuple

import polars as pl

from .._errors import InputError
from .._text import counted, listed, option, quoted
from ..tables.dates import date_text
from ..tables.table import NO_COLUMN, Table
from ..tables.vocabulary import UNITS, YEAR_DAYS, Role, key_of
from . import headers
from .choices import doubt
from .moments import is_dated, moment, read_days, read_years
from .profile import Survey
from .words import Kind

_COUNT_IF_REPEATED = Role("count", "n no number num numero nombre units")


class Ages(NamedTuple):
    """For every row of the table."""

    time: pl.Series
    kind: pl.Series
    unit: str | None
    end: float | None = None
    """The day until which the parts still in place ran, if the table has dates."""


def find_life_columns(survey: Survey) -> None:
    """Claim the optional columns of a list of lives."""
    table, free = survey.table, {column.name for column in survey.free() if column.is_number}
    for role in (headers.COUNT, headers.ENTRY, headers.LAST_OK):
        if survey.is_open(role.name) and table.find(role, fits=free.__contains__):
            survey.reasons[role.name] = "its name"
    if not survey.is_open("count") or "time" not in table.used:
        return
    for column in survey.free():
        # "n" or "number" may just number the rows.
        if column.is_whole and column.distinct < len(column.known):
            if _COUNT_IF_REPEATED.fits(column.name):
                return survey.claim("count", column.name, "its name; its numbers repeat")
            is_like_counts = (
                column.known.min() == 1
                and (column.known == 1).mean() >= 0.4
                and column.known.max() > column.distinct + 1
            )
            if is_like_counts and not headers.is_known(column.name):
                raise doubt(
                    f"In {table.name}, {quoted(column.name)} could be the number of units in each row.",
                    ("it is", {"count": column.name}),
                    ("each row is one unit", {"count": NO_COLUMN}),
                )


def read_ages(survey: Survey, kinds: pl.Series | None) -> Ages:
    """Each row's age and kind. The age is a column, or the span from a start to an end."""
    table = survey.table
    if "time" not in table.used:
        return _read_spans(survey, kinds)
    column, open_ended = table.used["time"], "last_ok" in table.used
    _check_one_unit(survey, column)
    ages = table.numbers(column, required=not open_ended, infinite=open_ended)
    if kinds is None and not open_ended:
        table.note(f"There is no status column, so every row counts as a failure. {option('status')} names one.")
    return Ages(ages, _failed_if(ages.is_finite()) if kinds is None else kinds, table.unit(column))


def _check_one_unit(survey: Survey, time: str) -> None:
    """Refuse ages whose unit another column gives, and changes from row to row."""
    for column in survey.free():
        units = {UNITS.get(key_of(word)) if len(word) > 1 or word == "h" else None for word in column.words}
        if len(units) > 1 and None not in units:
            raise InputError(
                f"In {survey.table.name}, {quoted(column.name)} has {listed(map(quoted, column.words))}, so "
                f"{quoted(time)} mixes units. Convert it to one, or keep them apart with {option('by', column.name)}."
            )


def _read_spans(survey: Survey, kinds: pl.Series | None) -> Ages:
    table = survey.table
    first, last = table.used["start"], table.used["end"]
    in_years = survey[first].is_year and (survey[last].is_year or not survey[last].filled)
    dated = is_dated(survey, first) and not in_years
    if in_years:
        start, end = read_years(table, first, required=True), read_years(table, last, required=False)
    elif dated:
        start, end = read_days(survey, first), read_days(survey, last, required=False)
    else:
        start, end = table.numbers(first), table.numbers(last, required=False)
    if kinds is None:
        table.note(f"There is no status column, so every row with a value in {quoted(last)} counts as a failure.")
        kinds = _failed_if(end.is_not_null())
    table.ledger.reject(end.is_null() & (kinds <= Kind.PREVENTIVE), f"{quoted(last)} is empty for a removed part")
    kinds = kinds.set((end.is_not_null() & (kinds == Kind.SUSPENSION)).fill_null(False), int(Kind.RETIRED))
    if in_years and (brief := ((end == start) & table.ledger.kept).fill_null(False)).any():
        table.note(f"{counted(int(brief.sum()), 'part')} came out in the year of fitting. Each counts as half a year.")
        end = end + brief / 2
    now = None
    if end.filter(table.ledger.kept).has_nulls():
        now = _present(survey, start, end, dated=dated, in_years=in_years)
        end = end if now is None else end.fill_null(now)
    unit = "years" if in_years else "days" if dated else table.unit(first)
    return Ages(end - start, kinds, unit, now if dated else None)


def _present(survey: Survey, start: pl.Series, end: pl.Series, *, dated: bool, in_years: bool) -> float | None:
    """The moment until which the parts with no end ran."""
    table, given = survey.table, survey.choices.end
    if given is not None and table.lookup(given) is None:
        if in_years and not given.isdigit():
            return float((moment(table, given, "end", True) + 0.5) // YEAR_DAYS + 1970)
        return moment(table, given, "end", dated)
    if not dated and not in_years:
        reason = f"{quoted(table.used['end'])} is empty"
        table.ledger.reject(end.is_null(), reason, remedy="Enter the meter's present reading.")
        return None
    now = pl.concat([start.filter(table.ledger.kept), end.filter(table.ledger.kept)]).to_frame().max().item()
    shown, what = (f"{now:.0f}", "year") if in_years else (date_text(now), "date")
    table.note(f"Parts still in place ran until {shown}, the last {what}. {option('end')} sets another.")
    table.ledger.leave_out(
        end.is_null() & (start >= now), f"the part was fitted {'in the last year' if in_years else 'on the last day'}"
    )
    return float(now // 1 if in_years else now)


def read_lives(table: Table, ages: pl.Series, kinds: pl.Series) -> pl.DataFrame:
    """The columns `place`, `time`, `failed`, `kind` and any of `count`, `entry` and `last_ok`, for every row."""
    ledger, used = table.ledger, table.used
    ledger.reject(kinds >= Kind.INSTALLATION, "the status is neither a failure nor a suspension", _statuses(table))
    _check_units(table)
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
    return lives.with_row_index("place")


def _check_units(table: Table) -> None:
    """The ages of one row must be in one unit. A duration has none to share with a plain number."""
    units = {
        table.used[role]: table.unit(table.used[role]) for role in ("time", "entry", "last_ok") if role in table.used
    }
    durations = [column for column in units if table.frame[column].dtype == pl.Duration]
    if len(set(units.values()) - (set() if durations else {None})) > 1:
        states = {column: f"is in {unit}" if unit else "has no unit" for column, unit in units.items()}
        states |= dict.fromkeys(durations, "holds durations")
        told = listed(f"{quoted(column)} {state}" for column, state in states.items())
        raise InputError(f"In {table.name}, {told}. Convert them to numbers in one unit.")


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
