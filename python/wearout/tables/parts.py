"""A Parquet file, or a folder of them, that is read a range of rows at a time, here or on another machine."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote

import polars as pl

from .._errors import InputError
from .remote import Url
from .sources import check_finished, data_files, parquet_files


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turns a fault of Polars or of the disk into a message."""
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{name} cannot be read ({cause}). Check that it is whole, and within reach.") from None


def _changed(name: str) -> InputError:
    return InputError(f"{name} changed while it was being read. Run this again when it is at rest.")


class Stamps(NamedTuple):
    """The sizes and times of some files, which show whether they have changed."""

    name: str
    files: dict[Path, tuple[int, int]]

    @classmethod
    def of(cls, name: str, paths: list[Path]) -> "Stamps":
        return cls(name, {path: ((facts := path.stat()).st_size, facts.st_mtime_ns) for path in paths})

    def check(self) -> None:
        """A file that is gone has a message of its own."""
        if all(path.exists() for path in self.files) and Stamps.of(self.name, list(self.files)) != self:
            raise _changed(self.name) from None


@dataclass(frozen=True)
class LocalRows:
    """Rows that only this process can read, or in stamped files that every reader sees at the same path."""

    lazy: pl.LazyFrame
    stamps: Stamps

    @classmethod
    def scan(cls, path: Path, name: str) -> "LocalRows":
        files = parquet_files(path) if path.is_dir() else [path]
        return cls(pl.scan_parquet(files, glob=False, hive_partitioning=path.is_dir()), Stamps.of(name, files))

    def count(self) -> int:
        return int(self.lazy.select(pl.len()).collect().item())

    def slice(self, start: int, size: int) -> "LocalRows":
        rows = self.lazy.slice(start, size)
        # A slice of a frame in memory would carry the whole frame to a worker.
        return LocalRows(rows if self.stamps.files else rows.collect().lazy(), self.stamps)

    def collect(self) -> pl.DataFrame:
        self.stamps.check()
        try:
            return self.lazy.collect()
        finally:
            # A change is the cause of whatever else went wrong.
            self.stamps.check()


class _RemoteFile(NamedTuple):
    url: Url
    stamp: str
    groups: list[int]
    """The rows in each row group."""
    folders: dict[str, object]
    """The columns that the names of its folders give, such as site=North."""


@dataclass(frozen=True)
class RemoteRows:
    """Rows in an object store. A range of them fetches only its own row groups."""

    files: list[_RemoteFile]
    folder_types: pl.Schema
    start: int = 0
    size: int | None = None

    @classmethod
    def scan(cls, url: Url, stamps: dict[str, str]) -> "RemoteRows":
        check_finished(str(url), stamps)
        if not (names := data_files(list(stamps))):
            raise InputError(f"Cannot read {url}: there is no such file, and no Parquet file below it.")
        folders, files = _folder_columns(names), []
        for place, name in enumerate(names):
            own = url / name if name else url
            with own.reached("read") as (system, path), system.open(path, cache_type="none") as file:
                from pyarrow import parquet

                footer = parquet.read_metadata(file)
            groups = [footer.row_group(group).num_rows for group in range(footer.num_row_groups)]
            values = folders.row(place, named=True) if folders.width else {}
            files.append(_RemoteFile(own, stamps[name], groups, values))
        return cls(files, folders.schema)

    def count(self) -> int:
        return sum(sum(file.groups) for file in self.files)

    def slice(self, start: int, size: int) -> "RemoteRows":
        files, first, skipped = [], 0, 0
        for file in self.files:
            if first + sum(file.groups) <= start:
                skipped += sum(file.groups)
            elif first < start + size:
                files.append(file)
            first += sum(file.groups)
        return RemoteRows(files, self.folder_types, start - skipped, size)

    def collect(self) -> pl.DataFrame:
        end = self.count() if self.size is None else self.start + self.size
        frames, first, skipped = [], 0, 0
        for file in self.files:
            wanted = []
            for group, rows in enumerate(file.groups):
                if first + rows <= self.start:
                    skipped += rows
                elif first < end:
                    wanted.append(group)
                first += rows
            frames.append(self._fetch(file, wanted))
        return pl.concat(frames).slice(self.start - skipped, self.size)

    def _fetch(self, file: _RemoteFile, groups: list[int]) -> pl.DataFrame:
        try:
            with file.url.reached("read") as (system, path), system.open(path, cache_type="none") as opened:
                from pyarrow import parquet

                frame = pl.DataFrame(parquet.ParquetFile(opened, pre_buffer=True).read_row_groups(groups))
        finally:
            if file.url.stamp() != file.stamp:
                raise _changed(str(file.url)) from None
        return frame.with_columns(
            **{name: pl.lit(value, self.folder_types[name]) for name, value in file.folders.items()}
        )

    def digest(self) -> bytes:
        """The store's own marks of the content stand for it, which would be slow to fetch twice."""
        return hashlib.sha256(repr([file[1:] for file in self.files]).encode()).digest()


def _folder_columns(names: list[str]) -> pl.DataFrame:
    """A row for each file, with numbers and dates typed as Polars types them in a local folder."""
    pairs = [dict(part.split("=", 1) for part in PurePosixPath(name).parts[:-1] if "=" in part) for name in names]
    columns = []
    for key in dict.fromkeys(key for own in pairs for key in own):
        cells = pl.Series(key, [own.get(key) and unquote(own[key]) for own in pairs], pl.String)
        cells = cells.replace("__HIVE_DEFAULT_PARTITION__", None)
        typed = [cells.cast(kind, strict=False) for kind in (pl.Int64, pl.Float64)]
        typed.append(cells.str.to_date("%F", strict=False))
        columns.append(next((one for one in typed if one.count() == cells.count()), cells))
    return pl.DataFrame(columns)
