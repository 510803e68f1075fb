"""Opens a table with one row for each asset, wherever it is, and reads it whole or in pieces."""

import hashlib
import io
import os
import shutil
import tempfile
import weakref
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from .._errors import InputError, warn
from .._text import printable
from .._threads import refuse_if_forked
from ..tables.dates import check_calendar
from ..tables.frames import from_frame, is_dask, plainly_named
from ..tables.ledger import Ledger
from ..tables.parts import LocalRows, RemoteRows, Stamps, reading
from ..tables.remote import Url
from ..tables.table import Format, Table
from .fleets import Columns, arguments_of, durations_of, refuse_durations, remarks, scaled_values, set_aside_on_opening
from .opening import open_table

BLOCK_BYTES = 1 << 24
"""A longer text file is read in blocks of this size."""
_SAMPLE = 2000
_READ_WHOLE = (b"PK", b"\xff\xfe", b"\xfe\xff", b"\xd0\xcf", b"\x1f\x8b")


@dataclass(frozen=True)
class Piece:
    """Some rows. Those of a Parquet file are not read until they are wanted, which may be on another machine."""

    name: str
    rows: LocalRows | RemoteRows
    form: Format
    columns: Columns | None
    """The arguments that are still to be found and parsed."""

    def table(self) -> Table:
        with reading(self.name):
            frame = plainly_named(self.rows.collect())
        check_calendar(frame, self.name)
        ledger = Ledger(self.name, pl.int_range(1, frame.height + 1, dtype=pl.UInt32, eager=True))
        return Table(frame, ledger, self.form, [])

    def read(self) -> pl.DataFrame:
        return self.rows.collect() if self.columns is None else arguments_of(self.table(), self.columns)


class Source:
    """A path, a URL, an open file, a frame or a mapping of columns. `client` computes a Dask frame."""

    def __init__(self, source: Any, columns: Columns, form: Format | None = None, client: Any = None) -> None:
        refuse_if_forked()
        self._columns, self._form = columns, form or Format()
        self.notes: list[str] = []
        self.url = Url.of(source)
        is_path = isinstance(source, str | os.PathLike) and os.fspath(source) != "-" and not self.url
        self.path = Path(source).expanduser().absolute() if is_path else None
        self.name = self.url.name if self.url else printable(self.path.name) if self.path else "the table"
        self._rows: LocalRows | RemoteRows | None = None
        self._frame: pl.DataFrame | None = None
        self._text: Path | None = None
        self._stamps = Stamps(self.name, {})
        self._durations: list[str] = []
        with reading(self.name):
            if self.url:
                self._open_url(self.url)
            elif self.path and (self.path.is_file() or self.path.is_dir()):
                self._open_path(self.path)
            else:
                self._open_frame(source, client)
        if not self.size:
            raise InputError(f"{self.name} has no rows of data.")
        first = next(self.pieces(_SAMPLE))
        self._header = (first.read() if first.columns is None else self._parsed(first.table())).columns

    def _scratch(self) -> Path:
        """A folder that lasts as long as this object."""
        folder = tempfile.mkdtemp(prefix="wearout-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)

    def _open_url(self, url: Url) -> None:
        stamps = {"": ""} if url.is_web else url.files()
        if not url.is_web and (list(stamps) != [""] or url.read(4) == b"PAR1"):
            self._rows = RemoteRows.scan(url, stamps)
            return
        url.download(copy := self._scratch() / "table")
        self._open_path(copy)
        if isinstance(self._rows, LocalRows):
            self._rows = LocalRows(self._rows.lazy, Stamps(self.name, {}))

    def _open_path(self, path: Path) -> None:
        start = b""
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(4)
        if start == b"PAR1" or path.is_dir():
            self._rows = LocalRows.scan(path, self.name)
            self._stamps = self._rows.stamps
        else:
            self._stamps = Stamps.of(self.name, [path])
            if path.stat().st_size > BLOCK_BYTES and not start.startswith(_READ_WHOLE):
                self._text = path
            else:
                self._frame = self._parsed(open_table(path, self._form, self._columns.numbers))

    def _open_frame(self, source: Any, client: Any) -> None:
        """A query is run once: run again for each piece, it could give its rows in another order."""
        if isinstance(source, pl.LazyFrame) and pl.Object not in source.collect_schema().values():
            source.sink_parquet(copy := self._scratch() / "table", compression="lz4")
            lazy = pl.scan_parquet(copy, glob=False)
        elif is_dask(source):
            lazy = self._spooled(source, client)
        elif isinstance(source, pl.DataFrame | pl.LazyFrame | Mapping) or hasattr(source, "iloc"):
            lazy = from_frame(_broadcast(source)).lazy()
        else:
            self._frame = self._parsed(open_table(source, self._form, self._columns.numbers))
            return
        self._rows = LocalRows(lazy, self._stamps)

    def _spooled(self, source: Any, client: Any) -> pl.LazyFrame:
        """A Dask frame's partitions, computed together and kept on this machine's disk."""
        if client is None:
            computed = (part.compute() for part in source.persist().to_delayed())
        else:
            computed = (future.result() for future in client.compute(source.to_delayed()))
        folder, scans = self._scratch(), list[pl.LazyFrame]()
        for number, frame in enumerate(map(from_frame, computed)):
            # A column that is empty in one partition takes its type from the others.
            empty = [cells.name for cells in frame if cells.dtype == pl.String and not cells.count()]
            frame.with_columns(**dict.fromkeys(empty)).write_parquet(folder / str(number), compression="lz4")
            scans.append(pl.scan_parquet(folder / str(number), glob=False))
        pl.concat(scans, how="diagonal_relaxed").sink_parquet(folder / "table", compression="lz4")
        return pl.scan_parquet(folder / "table", glob=False)

    def _parsed(self, table: Table, rows_before: int = 0) -> pl.DataFrame:
        table.name = table.ledger.name = self.name if self.path or self.url else table.name
        left_out = set_aside_on_opening(table, rows_before)
        frame = arguments_of(table, self._columns)
        self._durations = durations_of(table, filter(None, map(table.lookup, sorted(self._columns.numbers))))
        notes = [*table.notes, *left_out]
        self.notes += [note for note in notes if note not in self.notes][: max(20 - len(self.notes), 0)]
        return frame

    @cached_property
    def size(self) -> int:
        """The number of rows, or of lines for a long text file."""
        if self._frame is not None:
            return self._frame.height
        with reading(self.name):
            if self._rows is not None:
                return self._rows.count()
            return sum(block.count(b"\n") for block in self._blocks()) - 1

    def _blocks(self) -> Iterator[bytes]:
        assert self._text
        with self._text.open("rb") as file:
            while block := file.read(BLOCK_BYTES) + file.readline():
                # A quoted cell may hold line breaks. A stray quote never closes, so the search is short.
                quotes, more = block.count(b'"'), list[bytes]()
                while quotes % 2 and len(more) < 200:
                    more.append(file.readline())
                    quotes += more[-1].count(b'"')
                self._stamps.check()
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
        if self._rows is not None:
            for start in range(0, self.size, size):
                yield Piece(self.name, self._rows.slice(start, size), self._form, self._columns)
            return
        for frame in self._frames():
            for part in frame.iter_slices(size):
                yield Piece(self.name, LocalRows(part.lazy(), Stamps(self.name, {})), self._form, None)

    def whole(self) -> pl.DataFrame:
        return pl.concat([piece.read() for piece in self.pieces(self.size)], how="diagonal", rechunk=True)

    def header(self) -> list[str]:
        return self._header

    def check_units(self, values: Collection[str], *, has_period: bool = False) -> None:
        """Refuse these arguments, given as plain numbers, beside a table that keeps its times as durations."""
        refuse_durations(self.name, self._durations, scaled_values(values, self._columns))
        if self._durations and has_period:
            warn(f"The durations in {self.name} are read as hours, so a period and a budget count in hours too.")

    def remarks(self, values: Mapping[str, Any], varied: Collection[str] = ()) -> list[str]:
        return remarks([name for name in self.header() if name not in varied], self._columns, self.notes, values)

    def fingerprint(self) -> str:
        """Differs if the content does."""
        digest = hashlib.sha256(repr(self._form).encode())
        if isinstance(self._rows, RemoteRows):
            digest.update(self._rows.digest())
        elif self._stamps.files:
            for path in self._stamps.files:
                # The names of folders such as site=North are columns.
                folders = [part for part in path.parent.parts if "=" in part and self.path != path]
                with path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest() + "/".join(folders).encode())
            self._stamps.check()
        else:
            for frame in (piece.read() for piece in self.pieces(1 << 20)):
                # Categories are hashed by their codes, which say nothing of their names.
                cells = frame.with_columns(pl.col(pl.Categorical).cast(pl.String))
                digest.update(repr(frame.schema).encode() + cells.hash_rows().to_numpy().tobytes())
        return digest.hexdigest()


def _broadcast(source: Any) -> Any:
    """In a mapping of columns, one value stands for a whole column."""
    if not isinstance(source, Mapping):
        return source
    columns = {name: cells.item() if getattr(cells, "shape", None) == () else cells for name, cells in source.items()}
    single = {name for name, cells in columns.items() if np.isscalar(cells) or not hasattr(cells, "__len__")}
    size = max((len(cells) for name, cells in columns.items() if name not in single), default=1)
    return {name: [cells] * size if name in single else cells for name, cells in columns.items()}
