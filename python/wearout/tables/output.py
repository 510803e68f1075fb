"""Writes output files whole or not at all, and tables in which users' text stays text."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from .._errors import InputError
from .._text import listed, printable, quoted
from .limits import check_limit

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
SHEET_ROWS = 1_048_575
_TEXT = (pl.String, pl.Categorical, pl.Enum)
_FORMULA = r"^(?:\s*[=+@-]|[\t\r])"
# Signed numbers, plant designations such as =A1-K2, and a dash for a blank. None of them can call anything.
_HARMLESS = r"^\s*(?:[+-][\d.,]+(?:[eE][+-]?\d+)?|(?:[=+-][A-Za-z][\w.]*)+|-+)\s*$"


def check_destination(path: Path, suffixes: Iterable[str] = (), inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any long work, a path that cannot be written or that would overwrite an input."""
    name, suffixes = printable(str(path)), list(suffixes)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot tell the format of {name}. The extensions for it are {listed(suffixes)}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {name}: its folder does not exist.")
    if path.exists() and not path.is_file():
        raise InputError(f"Cannot write {name}: it is not an ordinary file.")
    if path.exists() and any(source and source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{name} is also an input, and would be lost. Choose another name.")


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Give a scratch path to write to, which takes the place of `path` only if the block ends without error."""
    check_destination(path)
    target = path.resolve()
    scratch = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.partial")
    try:
        yield scratch
        flush_to_disk(scratch)
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {printable(str(path))}: {error.strerror or error}.") from None
    finally:
        scratch.unlink(missing_ok=True)


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_table(frame: pl.DataFrame, path: Path) -> None:
    """Write CSV, TSV, xlsx or Parquet, as the extension says."""
    check_destination(path, TABLE_SUFFIXES)
    suffix = path.suffix.lower()
    with written_whole(path) as scratch:
        if suffix == ".parquet":
            frame.write_parquet(scratch)
        elif suffix == ".xlsx":
            check_limit("The result", frame.height, SHEET_ROWS, "rows", "Write CSV or Parquet")
            scratch.write_bytes(_workbook(_flat(frame)))
        else:
            write_text([frame], scratch, suffix)


def write_text(frames: Iterable[pl.DataFrame], path: Path, suffix: str) -> None:
    """Write the frames as one CSV or TSV file, in which no cell is a formula."""
    separator = "," if suffix == ".csv" else "\t"
    with path.open("wb") as file:
        for place, frame in enumerate(frames):
            header = [] if place else [pl.DataFrame([frame.columns], orient="row")]
            for rows in (*header, _flat(frame)):
                text = (name for name, kind in rows.schema.items() if kind.base_type() in _TEXT)
                guarded = rows.with_columns(_guarded(rows[name].cast(pl.String)) for name in text)
                guarded.write_csv(file, include_header=False, separator=separator)


def _guarded(cells: pl.Series) -> pl.Series:
    """An apostrophe is a spreadsheet's own mark for text."""
    signed = cells.str.contains(_FORMULA)
    if not signed.any():
        return cells
    return ("'" + cells).zip_with(signed & ~cells.str.contains(_HARMLESS), cells).alias(cells.name)


def _flat(frame: pl.DataFrame) -> pl.DataFrame:
    """Lists as text, and NaN as an empty cell."""
    lists = [name for name, kind in frame.schema.items() if isinstance(kind, pl.List) and not kind.inner.is_nested()]
    for name, kind in frame.schema.items():
        if (kind.is_nested() and name not in lists) or kind in (pl.Binary, pl.Object):
            raise InputError(f"The column {quoted(name)} holds more than text, numbers and dates. Write Parquet.")
    text = (pl.col(name).cast(pl.List(pl.String)).list.join(" ") for name in lists)
    return frame.with_columns(*text, pl.col(pl.Float64).fill_nan(None))


def _workbook(frame: pl.DataFrame) -> bytes:
    import io

    import xlsxwriter

    floats = pl.col(pl.Float64, pl.Float32)
    frame, buffer = frame.with_columns(pl.when(floats.is_finite()).then(floats)), io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True, "in_memory": True}
    with xlsxwriter.Workbook(buffer, options) as book:
        sheet = book.add_worksheet()
        # Even with the options above, `write` takes {=...} for an array formula.
        sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
        sheet.write_row(0, 0, frame.columns, book.add_format({"bold": True}))
        for index, row in enumerate(frame.iter_rows(), 1):
            sheet.write_row(index, 0, row)
        sheet.freeze_panes(1, 0)
        sheet.autofit(300)
    return buffer.getvalue()
