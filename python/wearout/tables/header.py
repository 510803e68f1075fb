"""Finds the header among the first rows of a sheet, below any title."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from statistics import median

from .vocabulary import CURRENCIES, LENGTHS, UNITS, key_of

Row = Sequence[str | None]
HEAD_ROWS = 100
_NO_UNIT = "-–—"
_ANY_UNIT = {*UNITS, *CURRENCIES, *LENGTHS, *_NO_UNIT, "kg", "%", "°c", "bar", "kw", "rpm", "pcs"}
_NUMBER = re.compile(r"[-+(€$£]?\s*[.,]?\d")


def filled(row: Row) -> list[str]:
    """The cells of a row that are not blank."""
    return [cell.strip() for cell in row if cell and cell.strip()]


@dataclass(frozen=True)
class Expected:
    """The headers that a reader hopes for, by which the header's row and the right sheet are found."""

    names: Collection[str] = ()
    """Those that the user gave."""
    is_usual: Callable[[str], bool] = lambda _: False

    def count(self, row: Row) -> int:
        """How many of a row's cells are the usual name of a column."""
        return sum(self.is_usual(cell) for cell in filled(row)[:50] if len(cell) < 80)


def _number_places(row: Row) -> list[int]:
    return [place for place, cell in enumerate(row) if cell and _NUMBER.match(cell.strip())]


def find_header(head: Sequence[Row], expected: Expected) -> int | None:
    """The index of the header, or None if the rows are all data."""
    rows = {index: row for index, row in enumerate(head) if filled(row)}
    if not rows:
        return None
    usual_width = median(len(filled(row)) for row in list(rows.values())[len(rows) // 2 :])
    wanted = {key_of(name) for name in expected.names}
    wide = [index for index, row in rows.items() if 2 * len(filled(row)) > usual_width][:30]
    wordy = [index for index in wide if not _number_places(rows[index])]

    def merit(index: int) -> tuple[int, int, int, int]:
        cells = filled(rows[index])
        return sum(key_of(cell) in wanted for cell in cells), expected.count(cells), len(set(cells)), -index

    first, last = wide[0], max(rows)
    starts_with_data = _number_places(rows[first]) == _number_places(rows[last]) != []
    if not wordy:
        return None if starts_with_data else first
    best = max(wordy, key=merit)
    if best != first and not any(merit(best)[:2]) and _number_places(rows[first]):
        # A row of words among rows of data, such as a missing value, is not a header.
        return None if starts_with_data else best
    return best


def is_units_row(row: Row) -> bool:
    """Whether a row holds only units, as some sheets have below the header."""
    cells = [cell.casefold() for cell in filled(row)]
    return bool(cells) and all(cell in _ANY_UNIT or cell[0] + cell[-1] in ("()", "[]") for cell in cells)


def with_units(names: Sequence[str], units: Row) -> list[str]:
    """The names, each with its unit from the row below in brackets."""
    bare = ((unit or "").strip("()[] " + _NO_UNIT) for unit in units)
    return column_names([f"{name} ({unit})" if unit else name for name, unit in zip(names, bare, strict=True)])


def column_names(header: Row) -> list[str]:
    """Distinct, trimmed names for a header's cells."""
    names: dict[str, None] = {}
    for place, cell in enumerate(header, 1):
        name = " ".join((cell or "").split()) or f"column {place}"
        # Polars would take the last two kinds of name for patterns.
        while name in names or name == "*" or name[0] + name[-1] == "^$":
            name += f" ({place})"
        names[name] = None
    return list(names)
