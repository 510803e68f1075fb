"""Reads the readings of a wear signal: one in each row, or a column for each unit."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._numbers import Array
from .._text import counted, figure, listed, option, quoted
from ..tables.table import Table
from ..tables.vocabulary import Role
from . import headers

# Instruments write 9.9e37 for a reading out of range.
_LARGEST = 1e30
_UNIT = Role(
    "unit",
    "unit unitid specimen tool case sample " + headers.ASSET.headers,
    "unit specimen tool " + headers.ASSET.words,
    headers.ASSET.unless + " wear",
)
_VALUE = Role(
    "value",
    "value reading signal wear measurement valore usura valor desgaste messwert wert verschleiss valeur usure",
    "value reading signal wear thickness depth vibration usura desgaste verschleiss usure",
)
_WEAR = Role("wear", "")


@dataclass(frozen=True)
class Signals:
    names: list[str]
    """The units, in the order of the file."""
    unit: NDArray[Any]
    """The index in `names` of each reading's unit."""
    time: Array
    value: Array
    time_column: str | None
    value_column: str | None
    time_unit: str | None
    value_unit: str | None
    account: list[str]
    """What was read, and then what was assumed or left out."""
    sensors: dict[str, Array] = field(default_factory=dict)
    """With several sensors, their readings. `value` is then the measured wear, or NaN."""


def _value_column(table: Table, named: str | None) -> str:
    if found := table.find(_VALUE, named):
        return found
    if len(numeric := [column for column in table.free_columns() if table.holds_numbers(column)]) != 1:
        raise table.missing(_VALUE)
    return table.require(_VALUE, numeric[0])


def _only_names(table: Table) -> str | None:
    """A unit may be called anything, such as "Wheel", if no other column holds names."""
    names = [one for one in table.free_columns() if not table.holds_numbers(one) and not table.holds_dates(one)]
    # Remarks are text too, but most readings have none.
    names = [one for one in names if not table.text(one).filter(table.ledger.kept).has_nulls()]
    names = [one for one in names if 1 < table.text(one).n_unique() <= table.frame.height / 2]
    if len(names) > 1 and (time := table.used.get("time") or table.used.get("date")):
        # A unit is read once at a time, but an inspector reads many.
        names = [one for one in names if not table.frame.select(one, time).is_duplicated().any()]
    if len(names) != 1 or len(table.free_columns()) + len(table.used) < 3:
        return None
    return table.require(_UNIT, names[0])


def _numbers(table: Table, column: str, *, required: bool) -> pl.Series:
    values = table.numbers(column, required=required)
    table.ledger.reject(values.abs() > _LARGEST, f"{quoted(column)} is too large for a measurement", values)
    return values


def _ages(table: Table, column: str, *, required: bool) -> pl.Series:
    if table.holds_dates(column):
        raise InputError(
            f"In {table.name}, {quoted(column)} holds dates. Name a column of each unit's age with {option('time')}."
        )
    ages = _numbers(table, column, required=required)
    table.ledger.reject(ages < 0, f"{quoted(column)} is negative", ages)
    return ages


def _ages_of_units(table: Table, column: str, units: pl.Series) -> pl.Series:
    """As `_ages`. Dates become the days since each unit's first reading."""
    if not table.holds_dates(column):
        return _ages(table, column, required=True)
    table.note(f"{quoted(column)} holds dates, so each unit's age counts from its first reading.")
    days = pl.DataFrame({"unit": units, "day": table.dates(column), "kept": table.ledger.kept})
    return days.select(pl.col("day") - pl.col("day").filter("kept").min().over("unit")).to_series()


def _refuse_renewals(table: Table, frame: pl.DataFrame) -> None:
    """Dates run on past a replacement, where ages would start again. It shows as a leap back, and wear that goes on."""
    step = pl.col("value").diff().over("unit")
    back = -step * step.sign().sum().sign() > (pl.col("value").max() - pl.col("value").min()) / 2
    leaps = frame.sort("unit", "time").with_columns(step=step, back=back)
    # One wild reading leaps there and back.
    lasts = (pl.col("step") + pl.col("step").shift(-1).fill_null(0)).abs() > pl.col("step").abs() / 2
    follows = (pl.col("step") + pl.col("step").shift(1).fill_null(0)).abs() > pl.col("step").abs() / 2
    if (renewed := leaps.filter("back", lasts, follows)).height:
        unit, day = renewed.select("unit", "time").row(0)
        raise InputError(
            f"In {table.name}, {quoted(unit)} seems to have been renewed {figure(day)} days after its first reading. "
            "Give each part that was fitted there a name of its own."
        )


def find_unit(table: Table, named: str | None, remedy: str = "") -> str:
    """The column that says which unit was read."""
    if (unit := table.find(_UNIT, named) or _only_names(table)) is None:
        raise InputError(f"{table.missing(_UNIT)} {remedy}".rstrip())
    table.ledger.reject(table.text(unit).is_null(), f"{quoted(unit)} is empty")
    return unit


def _unit_and_time(table: Table, named: dict[Role, str | None]) -> tuple[str, str]:
    for role, name in named.items():
        if name is not None:
            table.find(role, name)
    if not table.find(headers.TIME) and len(dated := list(filter(table.holds_dates, table.free_columns()))) == 1:
        table.find(headers.TIME, dated[0])
    unit = find_unit(table, None, f"If each unit has a column of its own, use {option('wide', True)}.")
    return unit, table.require(headers.TIME)


def _long(table: Table, unit: str | None, time: str | None, value: str | None) -> pl.DataFrame:
    unit, time = _unit_and_time(table, {_UNIT: unit, headers.TIME: time, _VALUE: value})
    value = _value_column(table, None)
    values = _numbers(table, value, required=False)
    table.ledger.leave_out(values.is_null(), f"{quoted(value)} is empty, which is a gap")
    ages = _ages_of_units(table, time, units := table.labels(unit))
    frame = pl.DataFrame({"unit": units, "time": ages, "value": values}).filter(table.ledger.kept)
    if table.holds_dates(time):
        _refuse_renewals(table, frame)
    return frame


def _wide(table: Table, time: str | None, value: str | None) -> pl.DataFrame:
    """One column is shared: the times of all units' readings, or the values that each reached at its own times."""
    if time is not None and value is not None:
        raise InputError(f"With {option('wide', True)}, give only one of {option('time')} and {option('value')}.")
    if value is None:
        shared = {"time": _ages(table, table.require(headers.TIME, time), required=True)}
        units = [{"value": _numbers(table, column, required=False)} for column in table.free_columns()]
    else:
        shared = {"value": _numbers(table, table.require(_VALUE, value), required=True)}
        units = [{"time": _ages(table, column, required=False)} for column in table.free_columns()]
    if not units:
        raise InputError(f"{table.name} has no column for any unit. {table.describe_columns()}")
    frames = (
        pl.DataFrame(shared | own).with_columns(unit=pl.lit(name)).filter(table.ledger.kept)
        for name, own in zip(table.free_columns(), units, strict=True)
    )
    return pl.concat(frames).drop_nulls()


def read_signals(
    table: Table, unit: str | None, time: str | None, value: str | None, *, wide: bool, skip_bad_rows: bool
) -> Signals:
    frame = _wide(table, time, value) if wide else _long(table, unit, time, value)
    return _signals(table, frame, skip_bad_rows)


def read_sensors(
    table: Table, unit: str | None, time: str | None, wear: str | None, sensors: Sequence[str], *, skip_bad_rows: bool
) -> Signals:
    """Readings of the named sensors, or else of every other column of numbers, and of any measured wear."""
    unit, time = _unit_and_time(table, {_UNIT: unit, headers.TIME: time, _WEAR: wear})
    names = [table.column(name, "signal") for name in sensors] or [*filter(table.holds_numbers, table.free_columns())]
    if not names:
        raise InputError(f"{table.name} has no column of readings. {table.describe_columns()}")
    measured = _numbers(table, table.used["wear"], required=False) if wear else pl.Series([np.nan] * table.frame.height)
    units = table.labels(unit)
    frame = pl.DataFrame({"unit": units, "time": _ages_of_units(table, time, units), "value": measured})
    # A cell that is no number is a gap: the wear index names the channels that have many.
    readings = {name: table.optional_numbers(name).filter(table.ledger.kept).to_numpy() for name in names}
    return replace(_signals(table, frame.filter(table.ledger.kept), skip_bad_rows), sensors=readings)


def _signals(table: Table, frame: pl.DataFrame, skip_bad_rows: bool) -> Signals:
    table.ledger.settle(skip_bad_rows)
    if frame.is_empty():
        raise InputError(f"{table.name} has no reading. {table.describe_columns()}")
    names = frame["unit"].unique(maintain_order=True)
    columns = listed(f"{role} {quoted(column)}" for role, column in table.used.items())
    time_column = table.used.get("time")
    is_dated = time_column is not None and table.holds_dates(time_column)
    return Signals(
        names.to_list(),
        frame["unit"].cast(pl.Enum(names)).to_physical().to_numpy().astype(np.intp),
        frame["time"].to_numpy(),
        frame["value"].to_numpy(),
        "Days since the first reading" if is_dated else time_column,
        table.used.get("value"),
        "days" if is_dated else time_column and table.unit(time_column),
        table.length_unit(table.used.get("value", "")),
        [
            f"Read {counted(frame.height, 'reading')} of {counted(len(names), 'unit')} from {table.name}: {columns}.",
            *table.notes,
            *(f"Left out, because {omission}." for omission in table.ledger.omissions),
        ],
    )
