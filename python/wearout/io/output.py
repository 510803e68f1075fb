"""Writes output files whole or not at all, and tables in which users' text stays text."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from .._errors import InputError
from .._text import listed, printable
from .limits import check_limit

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
SHEET_ROWS = 1_048_575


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
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {printable(str(path))}: {error.strerror or error}.") from None
    finally:
        scratch.unlink(missing_ok=True)


def write_table(frame: pl.DataFrame, path: Path) -> None:
    """Write CSV, TSV, xlsx or Parquet, as the extension says."""
    check_destination(path, TABLE_SUFFIXES)
    suffix = path.suffix.lower()
    with written_whole(path) as scratch:
        if suffix == ".parquet":
            frame.write_parquet(scratch)
        elif suffix == ".xlsx":
            check_limit("The result", frame.height, SHEET_ROWS, "rows", "Write CSV or Parquet")
            scratch.write_bytes(_workbook(frame))
        else:
            # A spreadsheet would run a cell such as =1+1. The apostrophe is its own mark for text.
            guarded = frame.with_columns(pl.col(pl.String).str.replace(r"^(\s*[=+@-]|[\t\r])", "'$1"))
            guarded.write_csv(scratch, separator="," if suffix == ".csv" else "\t")


def _workbook(frame: pl.DataFrame) -> bytes:
    import io

    import xlsxwriter

    buffer = io.BytesIO()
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
