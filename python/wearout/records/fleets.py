"""What the columns of a table with one row for each asset mean."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import polars as pl

from .._errors import InputError
from .._text import listed, quoted
from ..tables.table import Table

_TEXT = (pl.String, pl.Categorical, pl.Enum)
# Beta and eta mean a Weibull law only as a pair: alone, "età" is an age.
_OTHER_NAMES = ({"beta": "shape", "eta": "scale"}, {"pm cost": "preventive_cost"}, {"cm cost": "failure_cost"})
_TIMES = ("scale", "location", "age", "elapsed", "interval", "min_interval", "max_interval", "min_age", "step")
_SCALED = (*_TIMES, "mu", "rate", "discount_rate", "horizon")


FAULT = "(fault)"
"""A column in which the reader says why it could not read a row."""


def set_aside(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    free = name
    while free in frame.columns:
        free = f"input_{free}"
    return frame.rename({name: free})


@dataclass(frozen=True)
class Columns:
    """The names that some work reads from a table."""

    numbers: frozenset[str] = frozenset()
    words: frozenset[str] = frozenset()
    laws: frozenset[str] = frozenset()
    """Arguments that a `Law` may be given for, in place of columns."""

    def __or__(self, other: "Columns") -> "Columns":
        return Columns(self.numbers | other.numbers, self.words | other.words, self.laws | other.laws)

    def check(self, names: Iterable[str]) -> None:
        """Refuses a value that nothing would read."""
        known = self.numbers | self.words | self.laws
        for name in names:
            if name not in known:
                close = get_close_matches(name, known, 1, 0.8)
                shown = sorted({re.sub(r"_\d+$", "_N", one) for one in known})
                hint = f"Did you mean {close[0]}?" if close else f"The arguments are {listed(shown, 60)}."
                raise InputError(f"{quoted(name)} is not an argument here. {hint}")


def holds_asset(table: Table) -> pl.Series:
    """Which rows of a table that has just been opened are assets. A faulty one is, and totals are not."""
    rows = table.ledger.kept
    for fault in table.ledger.faults:
        rows = rows | table.ledger.rows.is_in(fault.rows.implode())
    return rows


def arguments_of(table: Table, columns: Columns) -> pl.DataFrame:
    """The table with its arguments under their own names and parsed. Every other column stays as it is."""
    data = holds_asset(table)
    if not data.any():
        raise InputError(f"{table.name} has no rows of data.")
    found = {column: name for name in sorted(columns.numbers | columns.words) if (column := table.lookup(name))}
    found |= _under_other_names(table, columns, found.values())
    frame, site = table.cells, table.lookup("location")
    if site in found and frame[site].dtype.base_type() in _TEXT and not _has_numbers(table, site):
        # It says where the asset stands, and is no failure-free period.
        del found[site]
        frame = set_aside(frame, site) if site == "location" else frame
    for column, name in found.items():
        if name in columns.words:
            frame = frame.with_columns(table.text(column).replace("", None))
        elif not frame[column].dtype.is_numeric():
            frame = frame.with_columns(table.numbers(column, required=False, infinite=True))
    _check_time_units(table, found)
    frame = frame.rename(found)
    if table.ledger.faults:
        reason = pl.coalesce(
            pl.when(table.ledger.rows.is_in(fault.rows.implode())).then(pl.lit(fault.reason))
            for fault in table.ledger.faults
        )
        frame = frame.with_columns(reason.alias(FAULT))
    return frame if data.all() else frame.filter(data)


def _under_other_names(table: Table, columns: Columns, present: Collection[str]) -> dict[str, str]:
    """The argument that each column of a trade's own name holds, where no column has the argument's."""
    found: dict[str, str] = {}
    for names in _OTHER_NAMES:
        headers = list(map(table.lookup, names))
        if all(headers) and all(name in columns.numbers and name not in present for name in names.values()):
            found |= dict(zip(map(str, headers), names.values(), strict=True))
    if table.lookup("law"):
        found = {column: name for column, name in found.items() if name not in ("shape", "scale")}
    for column, name in found.items():
        table.note(f"Read {quoted(column)} as {name}.")
    return found


def _check_time_units(table: Table, found: Mapping[str, str]) -> None:
    units = {unit: column for column, name in found.items() if name in _TIMES and (unit := table.unit(column))}
    if len(units) > 1:
        mixed = listed(f"{quoted(column)} is in {unit}" for unit, column in units.items())
        raise InputError(f"In {table.name}, {mixed}. Convert them to one unit.")
    if durations := durations_of(table, found):
        scaled = [column for column, name in found.items() if name in _SCALED and table.frame[column].count()]
        refuse_durations(table.name, durations, [quoted(column) for column in scaled if not table.unit(column)])
        table.note(f"The durations in {listed(map(quoted, durations))} were read as hours, the unit of every result.")


def durations_of(table: Table, found: Iterable[str]) -> list[str]:
    return [column for column in found if table.cells[column].dtype == pl.Duration]


def refuse_durations(name: str, durations: list[str], plain: list[str]) -> None:
    """Durations are read as hours, and nothing says that a plain number beside them is."""
    if durations and plain:
        raise InputError(
            f"In {name}, {quoted(durations[0])} holds durations, but the unit of {listed(plain)} is not known. Convert "
            "the durations to numbers in that unit, as with .dt.total_days() in Polars or .dt.days in pandas."
        )


def scaled_values(values: Iterable[str], columns: Columns) -> list[str]:
    """Of the arguments that were given as values, those that depend on the unit of time."""
    return [name for name in values if name in _SCALED or name in columns.laws]


def _has_numbers(table: Table, column: str) -> bool:
    cells = table.text(column, sample=True).drop_nulls()
    return cells.is_empty() or bool(cells.str.contains(r"^[+-]?[.,]?\d").mean() > 0.5)  # type: ignore[operator]


def remarks(header: list[str], columns: Columns, notes: list[str], values: Mapping[str, Any]) -> list[str]:
    """What a user should know of how a table was read."""
    used = [name for name in header if name in columns.numbers | columns.words]
    both = (name for name in header if name in values)
    return [
        *[f"Arguments from columns: {listed(used, 40)}."] * bool(used),
        *notes,
        *(f"The column {quoted(name)} is used. The value given fills its empty cells." for name in both),
    ]


def set_aside_on_opening(table: Table, rows_before: int = 0) -> list[str]:
    """A sentence for each kind of row that is no asset, such as the totals."""
    return [
        f"Left out where {replace(omission, rows=omission.rows + rows_before)}."
        for omission in table.ledger.omissions
        if not any(omission is fault for fault in table.ledger.faults)
    ]
