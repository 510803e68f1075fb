"""Reads tables whose rows are readings of a clock, and not events: a row for each unit and day, or for each job done.

A run of rising readings is one life. It ends where the unit's rows end, or where its clock falls back.
"""

import numpy as np
import polars as pl

from .._numbers import Array
from .._text import counted, listed, option, quoted
from . import headers
from .choices import doubt
from .clock import has_cadence
from .counts import Counted
from .evidence import NEVER, weigh
from .profile import Profile, Survey
from .sockets import likely_key
from .words import Kind

_READINGS = [Kind.SUSPENSION, Kind.RUNNING, Kind.OTHER_WORK]


def _is_even(steps: Array) -> bool:
    """Whether steps are more alike than those between sorted lives, of which under half are this near their median."""
    middle = np.median(steps) if len(steps) else 0
    return bool(middle > 0 and np.mean((middle / 2 <= steps) & (steps <= 2 * middle)) >= 0.85)


def _rises(survey: Survey, key: list[str], date: Profile | None, clock: Profile) -> bool:
    """Whether a column rises from row to row far more often than separate lives would."""
    earlier, later = survey.successive(key, date)
    steps = clock.at(later) - clock.at(earlier)
    steps = steps[np.isfinite(steps) & (steps != 0)]
    return bool((steps > 0).sum() - len(steps) / 2 >= 3 * np.sqrt((len(steps) + 1) / 12) and np.mean(steps > 0) > 0.65)


def are_mostly_readings(survey: Survey, kinds: pl.Series) -> bool:
    return bool(kinds.gather(survey.sample).is_in(_READINGS).sum() >= 0.6 * len(survey.sample))


def read_snapshots(survey: Survey, kinds: pl.Series | None) -> Counted | None:
    """The lives, if the rows are readings and a unit's clock ends or falls back with each life."""
    table, choices = survey.table, survey.choices
    if choices.cumulative is not None or {"count", "entry", "last_ok", "start"} & set(table.used):
        return None
    if kinds is not None and not are_mostly_readings(survey, kinds):
        return None
    if any(role.fits(c.name) for c in survey.free() for role in (headers.COUNT, headers.ENTRY, headers.LAST_OK)):
        return None
    key = list(dict.fromkeys([*likely_key(survey), *(table.column(name, "by") for name in choices.by)]))
    date = survey.of("date") or next((column for column in survey.free() if column.is_date), None)
    clock = survey.of("meter") or survey.of("time")
    is_regular = date is not None and bool(key) and kinds is not None and has_cadence(survey, key, date)
    if clock is None and is_regular and choices.meter is None and choices.date is None:
        clock = _find_meter(survey, key, date)
    if clock is None or not _rises(survey, key, date, clock):
        return None

    everything = np.arange(table.frame.height)
    rows = pl.DataFrame(
        {
            "clock": table.peek_numbers(clock.name, everything),
            "day": table.peek_dates(date.name, everything) if date else everything,
            "kind": pl.repeat(int(Kind.RUNNING), len(everything), dtype=pl.Int8, eager=True)
            if kinds is None
            else kinds,
        }
    ).with_columns(unit=table.frame.select(key).hash_rows() if key else 0)
    rows = _in_runs(rows.with_row_index("place").filter(table.ledger.kept).drop_nulls(["clock", "day"]))
    failed, resets = rows["kind"] == Kind.FAILURE, (rows["opens"] & ~rows["new_unit"]).sum()
    inside = failed & ~rows["closes"]
    is_even = _is_even(rows.filter(~pl.col("opens"))["step"].to_numpy())
    if kinds is None:
        if not (is_even and resets >= 2):
            return None
    elif not resets and (inside.any() or not key):
        return None  # The meter runs on through the repairs, as in any log.
    elif not (is_regular or "meter" in table.used or (is_even and (resets >= 2 or not resets))):
        if inside.any() or failed.sum() < 3 or (not resets and choices.time):
            return None
        raise doubt(
            f"In {table.name}, {quoted(clock.name)} rises from row to row until each failure, as a clock would.",
            ("the rows are readings of it", {"meter": clock.name}),
            ("each row is a separate life", {"cumulative": False}),
        )
    elif inside.any() and not is_even:
        return None
    return _read_runs(survey, clock, date, key, rows, has_status=kinds is not None)


def _find_meter(survey: Survey, key: list[str], date: Profile | None) -> Profile | None:
    columns = [
        c for c in survey.free() if c.is_number and (weigh("time", c).weight > NEVER or not headers.is_known(c.name))
    ]
    rising = [column for column in columns if not column.rises and _rises(survey, key, date, column)]
    if len(rising) > 1:
        raise doubt(
            f"{survey.table.name} has a row for each unit and day, and {listed(quoted(c.name) for c in rising)} could "
            "each be the meter.",
            *((f"{quoted(column.name)} is the unit's age", {"meter": column.name}) for column in rising[:4]),
        )
    return rising[0] if rising else None


def _in_runs(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows in order, with where each run `opens` and `closes`."""
    new_unit = pl.col("unit").ne_missing(pl.col("unit").shift())
    rows = rows.sort("unit", "day", "place").with_columns(new_unit=new_unit, step=pl.col("clock").diff())
    # A meter that slips a little has not been reset.
    rows = rows.with_columns(opens=pl.col("new_unit") | (pl.col("clock") < pl.col("clock").shift() * 0.7))
    rows = rows.with_columns(closes=pl.col("opens").shift(-1, fill_value=True))
    after_reset = pl.col("opens") & ~pl.col("new_unit") & ~pl.col("kind").is_in(_READINGS)
    if 2 * rows.select(after_reset.sum()).item() > rows.select((~pl.col("kind").is_in(_READINGS)).sum()).item():
        # The change is noted on the first row of the new part.
        moved = pl.when(after_reset.shift(-1)).then(pl.col("kind").shift(-1)).when(after_reset).then(int(Kind.RUNNING))
        rows = rows.with_columns(kind=moved.otherwise("kind").cast(pl.Int8))
    return rows


def _read_runs(
    survey: Survey, clock: Profile, date: Profile | None, key: list[str], rows: pl.DataFrame, *, has_status: bool
) -> Counted:
    table = survey.table
    table.used.pop("time", None)
    survey.claim("meter", clock.name, "it rises from row to row within each life")
    if date and "date" not in table.used:
        survey.claim("date", date.name, "it puts the readings in order")
    if key and survey.is_open("asset") and weigh("asset", survey[key[0]]).weight > NEVER:
        survey.claim("asset", key[0], "the meter rises within each of its values")
    values = table.numbers(clock.name, required=False)
    table.ledger.reject(values < 0, f"{quoted(clock.name)} is negative", values)
    table.ledger.leave_out(values.is_null(), f"{quoted(clock.name)} has no reading")
    if date:
        table.dates(date.name)
    rows = rows.with_columns(clock=values.gather(rows["place"])).with_columns(step=pl.col("clock").diff())
    step = rows.filter(~pl.col("opens"))["step"].median()
    first = pl.when("opens").then(
        pl.when(pl.col("new_unit") & (pl.col("clock") > 2.5 * pl.lit(step))).then("clock").otherwise(0.0)
    )
    is_last = pl.col("new_unit").shift(-1, fill_value=True)
    has_left = (pl.col("day") < pl.max("day") - 2 * pl.col("day").diff().filter(~pl.col("new_unit")).median()) & (
        date is not None
    )
    kind = (
        pl.when(~pl.col("kind").is_in(_READINGS))
        .then("kind")
        .when(~is_last)
        .then(int(Kind.PREVENTIVE if has_status else Kind.FAILURE))
        .when(has_left)
        .then(int(Kind.RETIRED))
        .otherwise(int(Kind.RUNNING))
    )
    if inside := rows.filter(pl.col("kind") == Kind.FAILURE, ~pl.col("closes"))["place"].to_list():
        is_inside = pl.repeat(False, table.frame.height, eager=True).scatter(inside, True)
        table.ledger.leave_out(is_inside, f"{quoted(clock.name)} ran on after the failure, so the part was not changed")
    lives = rows.with_columns(entry=first.forward_fill(), kind=kind.cast(pl.Int8)).filter("closes")
    lives = lives.select("place", "kind", "entry", time="clock", failed=pl.col("kind") == Kind.FAILURE)
    unseen = lives.filter(pl.col("time") <= pl.col("entry"))["place"]
    table.ledger.leave_out(
        pl.repeat(False, table.frame.height, eager=True).scatter(unseen, True), "the unit has one reading only"
    )
    table.note(
        f"The rows were taken for readings of {quoted(clock.name)}. Each of {counted(lives.height, 'run')} of rising "
        f"readings is one life{'' if has_status else ', and each reset a failure'}. "
        f"{option('cumulative', False)} with {option('time', clock.name)} reads each row as a life."
    )
    if not (lives["entry"] > 0).any():
        return Counted(lives.drop("entry").sort("place"), table.unit(clock.name))
    table.note("A unit that was not new at its first reading counts as observed from that age.")
    return Counted(lives.sort("place"), table.unit(clock.name))
