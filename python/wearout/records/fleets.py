"""Reads a table with one row for each asset, whole or in pieces."""

import hashlib
import io
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from .._errors import InputError
from .._text import listed, printable, quoted
from .._threads import refuse_if_forked
from ..tables.dates import check_calendar
from ..tables.frames import from_frame
from ..tables.header import column_names
from ..tables.ledger import Ledger
from ..tables.table import Format, Table
from .opening import open_table

BLOCK_BYTES = 1 << 24
"""A longer text file is read in blocks of this size."""
_TEXT = (pl.String, pl.Categorical, pl.Enum)
_SAMPLE = 2000
# Beta and eta mean a Weibull law only as a pair: alone, "età" is an age.
_OTHER_NAMES = ({"beta": "shape", "eta": "scale"}, {"pm cost": "preventive_cost"}, {"cm cost": "failure_cost"})
_TIMES = ("scale", "location", "age", "elapsed", "interval", "min_interval", "max_interval", "min_age", "step")
_READ_WHOLE = (b"PK", b"\xff\xfe", b"\xfe\xff")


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
                hint = f"Did you mean {close[0]}?" if close else f"The arguments are {listed(sorted(known), 60)}."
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


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{name} cannot be read ({cause}). Check that it is whole, and within reach.") from None


@dataclass(frozen=True)
class Piece:
    """Some rows. Those of a Parquet file are not read until they are wanted, which may be on another machine."""

    name: str
    rows: pl.LazyFrame
    size: int
    form: Format
    columns: Columns | None
    """The arguments that are still to be found and parsed."""

    def read(self) -> pl.DataFrame:
        with _reading(self.name):
            frame = self.rows.collect()
        check_calendar(frame, self.name)
        if self.columns is None:
            return frame
        ledger = Ledger(self.name, pl.int_range(1, frame.height + 1, dtype=pl.UInt32, eager=True))
        return arguments_of(Table(frame, ledger, self.form, []), self.columns)


class Source:
    """A path, an open file, a frame or a mapping of columns."""

    def __init__(self, source: Any, columns: Columns, form: Format | None = None) -> None:
        refuse_if_forked()
        self._columns, self._form = columns, form or Format()
        self.notes: list[str] = []
        is_path = isinstance(source, str | os.PathLike) and source != "-"
        self.path = Path(source).expanduser().absolute() if is_path else None
        self.name = printable(self.path.name) if self.path else "the table"
        self._lazy: pl.LazyFrame | None = None
        self._frame: pl.DataFrame | None = None
        with _reading(self.name):
            start = b""
            if self.path and self.path.is_file():
                with self.path.open("rb") as file:
                    start = file.read(4)
            if self.path and (start == b"PAR1" or self.path.is_dir()):
                self._lazy = _plainly_named(pl.scan_parquet(self.path, glob=False))
            elif isinstance(source, pl.DataFrame | pl.LazyFrame):
                self._lazy = _plainly_named(source.lazy())
            elif isinstance(source, Mapping) or hasattr(source, "iloc"):
                self._lazy = from_frame(_broadcast(source)).lazy()
            elif not (self.path and start and self.path.stat().st_size > BLOCK_BYTES) or start.startswith(_READ_WHOLE):
                self._frame = self._parsed(open_table(source, self._form, columns.numbers))
        if not self.size:
            raise InputError(f"{self.name} has no rows of data.")

    def _parsed(self, table: Table, rows_before: int = 0) -> pl.DataFrame:
        table.name = table.ledger.name = self.name if self.path else table.name
        left_out = set_aside_on_opening(table, rows_before)
        frame = arguments_of(table, self._columns)
        notes = [*table.notes, *left_out]
        self.notes += [note for note in notes if note not in self.notes][: max(20 - len(self.notes), 0)]
        return frame

    @cached_property
    def size(self) -> int:
        """The number of rows, or of lines for a long text file."""
        if self._frame is not None:
            return self._frame.height
        with _reading(self.name):
            if self._lazy is not None:
                return int(self._lazy.select(pl.len()).collect().item())
            return sum(block.count(b"\n") for block in self._blocks()) - 1

    def _blocks(self) -> Iterator[bytes]:
        assert self.path
        with self.path.open("rb") as file:
            while block := file.read(BLOCK_BYTES) + file.readline():
                # A quoted cell may hold line breaks. A stray quote never closes, so the search is short.
                quotes, more = block.count(b'"'), list[bytes]()
                while quotes % 2 and len(more) < 200:
                    more.append(file.readline())
                    quotes += more[-1].count(b'"')
                yield b"".join([block, *more])

    def _frames(self) -> Iterator[pl.DataFrame]:
        if self._frame is not None:
            yield self._frame
            return
        header, rows_before = b"", 0
        for block in (block for block in self._blocks() if not block.isspace()):
            table = open_table(io.BytesIO(header + block), self._form, self._columns.numbers)
            if not header:
                header = b"".join(io.BytesIO(block).readlines(1 << 20)[: table.ledger.rows[0] - 1])
            yield self._parsed(table, rows_before)
            rows_before += table.ledger.rows[-1] - header.count(b"\n")

    def pieces(self, size: int) -> Iterator[Piece]:
        """The rows in order, at most `size` at a time."""
        if self._lazy is not None:
            for start in range(0, self.size, size):
                rows = self._lazy.slice(start, size)
                # A slice of a frame in memory would carry the whole frame to a worker.
                rows = rows if self.path else rows.collect().lazy()
                yield Piece(self.name, rows, min(size, self.size - start), self._form, self._columns)
            return
        for frame in self._frames():
            for part in frame.iter_slices(size):
                yield Piece(self.name, part.lazy(), part.height, self._form, None)

    def whole(self) -> pl.DataFrame:
        return pl.concat([piece.read() for piece in self.pieces(self.size)], how="diagonal", rechunk=True)

    def header(self) -> list[str]:
        return next(self.pieces(_SAMPLE)).read().columns

    def remarks(self, values: Mapping[str, Any], varied: Collection[str] = ()) -> list[str]:
        return remarks([name for name in self.header() if name not in varied], self._columns, self.notes, values)

    def fingerprint(self) -> str:
        """Differs if the content does."""
        digest = hashlib.sha256(repr(self._form).encode())
        if self.path and (self.path.is_file() or self.path.is_dir()):
            for path in sorted(filter(Path.is_file, [self.path, *self.path.rglob("*")])):
                with path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        else:
            for frame in (piece.read() for piece in self.pieces(1 << 20)):
                digest.update(repr(frame.schema).encode() + frame.hash_rows().to_numpy().tobytes())
        return digest.hexdigest()


def _plainly_named(rows: pl.LazyFrame) -> pl.LazyFrame:
    names = rows.collect_schema().names()
    return rows.rename({old: new for old, new in zip(names, column_names(names), strict=True) if old != new})


def _broadcast(source: Any) -> Any:
    """In a mapping of columns, one value stands for a whole column."""
    if not isinstance(source, Mapping):
        return source
    size = max((len(values) for values in source.values() if not np.isscalar(values)), default=1)
    return {name: [values] * size if np.isscalar(values) else values for name, values in source.items()}
