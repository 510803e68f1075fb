"""The account of every row that is not used, so that none is dropped in silence."""

from dataclasses import dataclass, field

import polars as pl

from .._errors import InputError
from .._text import counted, listed, option, quoted


@dataclass
class Omission:
    """Rows that were left out for one reason."""

    reason: str
    rows: pl.Series
    examples: list[str] = field(default_factory=list)
    remedy: str = ""

    def __str__(self) -> str:
        rows = self.rows.head(5).to_list()
        shown = [f"{row} ({value})" for row, value in zip(rows, self.examples, strict=False)] or rows
        return f"{self.reason}: row{'s' * (len(self.rows) > 1)} {listed(shown, 5, len(self.rows))}"


class Ledger:
    """Which rows of a table are still in use. A row counts under the first reason that removes it."""

    def __init__(self, name: str, rows: pl.Series) -> None:
        self.name = name
        self.rows = rows
        """Each row's number, as a spreadsheet shows it. Frames and Parquet files count from 1."""
        self.kept = pl.repeat(True, len(rows), eager=True)
        self.rows_read = len(rows)
        self.omissions: list[Omission] = []
        self._faults: list[Omission] = []

    def renumber(self, rows: pl.Series) -> None:
        """Follow a table that was rebuilt from these of its rows."""
        self.rows, self.kept = rows, pl.repeat(True, len(rows), eager=True)

    def leave_out(self, where: pl.Series, reason: str) -> None:
        """Remove rows that are in order but have no part in the result."""
        self._remove(where, reason, None)

    def reject(self, where: pl.Series, reason: str, values: pl.Series | None = None, remedy: str = "") -> None:
        """Remove faulty rows. `settle` then refuses the table, unless bad rows may be skipped."""
        if omission := self._remove(where, reason, values):
            omission.remedy = remedy
            self._faults.append(omission)

    def settle(self, skip_bad_rows: bool, *, can_skip: bool = True) -> None:
        """Raise one error that names all the faults so far, unless they may be skipped and some row is left."""
        if self._faults and not (skip_bad_rows and self.kept.any()):
            total = counted(sum(len(fault.rows) for fault in self._faults), "row")
            lines = [f"  {fault}. {fault.remedy}".rstrip() for fault in self._faults]
            skip = f", or go on without them with {option('skip_bad_rows', True)}" * (can_skip and self.kept.any())
            raise InputError(
                "\n".join([f"{self.name} has {total} that cannot be used.", *lines, f"Correct them{skip}."]),
                row=min(int(fault.rows[0]) for fault in self._faults),
            )
        if not self.kept.any():
            reasons = "".join(f"\n  {omission}" for omission in self.omissions)
            raise InputError(f"{self.name} has no rows to use.{reasons}")

    @property
    def faults(self) -> list[Omission]:
        """The omissions of rows that were rejected."""
        return self._faults

    def account(self) -> list[str]:
        """A sentence for each reason that rows were left out."""
        return [f"Left out {counted(len(omission.rows), 'row')} where {omission}." for omission in self.omissions]

    def _remove(self, where: pl.Series, reason: str, values: pl.Series | None) -> Omission | None:
        hit = where.fill_null(False) & self.kept
        if not hit.any():
            return None
        self.kept = self.kept & ~hit
        examples = [] if values is None else [quoted(value) for value in values.filter(hit).head(5)]
        self.omissions.append(Omission(reason, self.rows.filter(hit), examples))
        return self.omissions[-1]
