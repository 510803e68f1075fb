"""Writes output files whole or not at all, and tables in which users' text stays text."""

import datetime
import io
import math
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from .._errors import InputError
from .._text import listed, printable, quoted
from .._threads import refuse_if_forked
from .limits import check_limit
from .remote import Url

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
SHEET_ROWS = 1_048_575
_CELL_CHARACTERS, _CELL_DIGITS = 32_767, 15
_CELL_FORMATS: dict[object, str] = {
    pl.Date: "yyyy-mm-dd",
    pl.Datetime: "yyyy-mm-dd hh:mm:ss",
    pl.Time: "hh:mm:ss",
    pl.Duration: "[h]:mm:ss",
}
_TEXT = (pl.String, pl.Categorical, pl.Enum)
_FORMULA = r"^(?:\s*[=+@-]|[\t\r])"
# Signed numbers, plant designations such as =A1-K2, and a dash for a blank. None of them can call anything.
_HARMLESS = r"^\s*(?:[+-][\d.,]+(?:[eE][+-]?\d+)?|(?:[=+-][A-Za-z][\w.]*)+|-+)\s*$"


def check_destination(path: Path, suffixes: Iterable[str] = (), inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any long work, a path that cannot be written or that would overwrite an input."""
    name = printable(str(path))
    if url := Url.of(path):
        raise InputError(f"Cannot write {url}: only a sweep writes to a URL. Give a path on this machine.")
    check_suffix(name, path.suffix, list(suffixes))
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {name}: its folder does not exist.")
    if path.exists() and not path.is_file():
        raise InputError(f"Cannot write {name}: it is not an ordinary file.")
    if path.exists() and any(source and source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{name} is also an input, and would be lost. Choose another name.")


def check_suffix(name: str, suffix: str, suffixes: Sequence[str]) -> None:
    if suffixes and suffix.lower() not in suffixes:
        raise InputError(f"Cannot tell the format of {name}. The extensions for it are {listed(suffixes)}.")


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
    refuse_if_forked()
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
                hours = (pl.col(pl.Duration).dt.total_microseconds() / 3.6e9).cast(pl.String) + " h"
                guarded.with_columns(hours).write_csv(file, include_header=False, separator=separator)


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
    return frame.with_columns(*text, pl.selectors.float().fill_nan(None))


def _fit_for_cells(cells: pl.Series) -> list[pl.Series]:
    """A column as a sheet can hold it: as text where a number or a date would change, and in parts where too long."""
    kind = cells.dtype
    if isinstance(kind, pl.Datetime) and kind.time_zone:
        return [cells.dt.to_string("%Y-%m-%dT%H:%M:%S%.f%:z")]
    if kind in (pl.Date, pl.Datetime) and (cells.cast(pl.Date) < datetime.date(1900, 3, 1)).any():
        return [cells.cast(pl.String)]
    if kind.is_integer() or kind.is_decimal():
        digits = cells.cast(pl.String).str.replace_all(r"\.0*$|\D", "").str.strip_chars_start("0").str.len_bytes()
        return [cells.cast(pl.String) if (digits > _CELL_DIGITS).any() else cells]
    if kind.base_type() not in _TEXT:
        return [cells]
    cells = cells.cast(pl.String)
    # A character beyond the basic plane counts twice.
    size = _CELL_CHARACTERS // (2 if cells.str.contains(r"[\x{10000}-\x{10FFFF}]").any() else 1)
    longest = cells.str.len_chars().to_frame().max().item() or 0
    rest = [
        cells.str.slice(start, size).replace("", None).alias(f"{cells.name} (continued {part})")
        for part, start in enumerate(range(size, longest, size), 1)
    ]
    return [cells.str.slice(0, size), *rest]


def _workbook(frame: pl.DataFrame) -> bytes:
    import xlsxwriter

    parts = [_fit_for_cells(cells) for cells in frame]
    columns, buffer = [*(first for first, *_ in parts), *(part for _, *rest in parts for part in rest)], io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        for place, cells in enumerate(columns):
            # `write` would take some text for a formula or a link.
            sheet.write_string(0, place, cells.name, bold)
            shown = _CELL_FORMATS.get(cells.dtype.base_type())
            style = book.add_format({"num_format": shown}) if shown else None
            for row, value in enumerate(cells, 1):
                if isinstance(value, str):
                    sheet.write_string(row, place, value)
                elif isinstance(value, float) and math.isinf(value):
                    # A sheet has no such number. This is how CSV has it, and an empty cell would mean "not given".
                    sheet.write_string(row, place, str(value))
                elif value is not None:
                    sheet.write(row, place, value, style)
        sheet.freeze_panes(1, 0)
        sheet.autofit(300)
    return buffer.getvalue()
