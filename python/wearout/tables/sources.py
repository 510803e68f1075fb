"""Opens any file or frame as a `Table`."""

import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Any

import polars as pl

from .._errors import InputError
from .._text import counted, printable
from .._threads import refuse_if_forked
from .dates import check_calendar
from .delimited import read_delimited
from .encoding import to_utf8
from .frames import from_frame, plainly_named
from .header import Expected, column_names, filled, is_units_row, with_units
from .ledger import Ledger
from .limits import MAX_FILE_BYTES, check_limit, check_shape
from .remote import Url
from .table import Format, Table

_TOTAL = r"(?i)^\s*(?:grand |sub)?(?:totals?|totale|totali|totaux|sum|summe|gesamt|somma|suma|average|mean)\s*:?\s*$"
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF": "a PDF. Export the table as CSV or xlsx",
}


def read_table(source: object, form: Format | None = None, expected: Expected | None = None) -> Table:
    """Read a path ("-" is standard input), an open file, a pandas or Polars frame, or a mapping of columns.

    The format is told by content, not by extension.
    """
    if isinstance(source, Table):
        return source
    refuse_if_forked()
    form, expected = form or Format(), expected or Expected()
    if not isinstance(source, str | os.PathLike) and not hasattr(type(source), "read"):
        return _table(from_frame(source), "the table", 0, form, [])

    if isinstance(source, str | os.PathLike) and (folder := Path(source).expanduser()).is_dir():
        name = printable(folder.absolute().name)
        return _table(_from_parquet(parquet_files(folder), name), name, 0, form, [])

    name, data = _load(source)
    data = _unpacked(data, name) if data.startswith(b"\x1f\x8b") else data
    notes: list[str] = []
    if data.startswith(b"PAR1"):
        return _table(_from_parquet(io.BytesIO(data), name), name, 0, form, notes)
    if data.startswith(WORKBOOK_SIGNATURES):
        from .workbook import read_workbook

        sheet = read_workbook(data, name, form.sheet, expected, notes)
        table = _table(sheet.cells, name, sheet.rows_above, form, notes)
        places = table.ledger.rows - (sheet.rows_above + 1)
        table.exact = {column: values.gather(places) for column, values in sheet.exact.items()}
        return table
    for signature, description in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"{name} is {description}.")

    data = to_utf8(data, name, form.encoding, notes)
    if not data or data.isspace():
        raise InputError(f"{name} is empty.")
    grid = read_delimited(data, name, expected, notes)
    cells = grid.cells
    header = [None] * cells.width if grid.header is None else cells.row(grid.header)
    names, top = column_names(header), 0 if grid.header is None else grid.header + 1
    if above := sum(bool(filled(row)) for row in cells.head(grid.header or 0).rows()):
        notes.append(f"The header is row {top}, below {counted(above, 'row')} of title.")
    if 0 < top < cells.height and is_units_row(units := cells.row(top)):
        names = with_units(names, units)
        top += 1
    cells = cells.slice(top).rename(dict(zip(cells.columns, names, strict=True)))
    return _table(cells, name, top, form, notes, grid.separator, None if grid.overflow is None else grid.overflow[top:])


def _table(
    frame: pl.DataFrame,
    name: str,
    rows_above: int,
    form: Format,
    notes: list[str],
    separator: str = "",
    overflow: pl.Series | None = None,
) -> Table:
    """Number the rows, drop the empty ones, and set aside totals and repeated headers."""
    check_calendar(frame, name)
    rows = pl.int_range(rows_above + 1, rows_above + 1 + frame.height, dtype=pl.UInt32, eager=True).alias("row")
    blank = rows if overflow is None else rows.filter(overflow.is_null())
    blank = blank - (rows_above + 1)
    for column in frame.iter_columns():
        cells = column if len(blank) == frame.height else column.gather(blank)
        blank = blank.filter(
            cells.str.strip_chars().fill_null("") == "" if cells.dtype == pl.String else cells.is_null()
        )
    if len(blank) == frame.height:
        raise InputError(f"{name} has no rows of data.")
    if len(blank):
        used = pl.repeat(True, frame.height, eager=True).scatter(blank, False)
        frame, rows, overflow = (
            frame.filter(used),
            rows.filter(used),
            None if overflow is None else overflow.filter(used),
        )

    ledger = Ledger(name, rows)
    texts = [column for column in frame.iter_columns() if column.dtype == pl.String]
    if rows_above and len(texts) > 1:
        ledger.leave_out((texts[0] == texts[0].name) & (texts[1] == texts[1].name), "the header is repeated")
    if rows_above and _ends_with_totals(texts):
        ledger.leave_out(rows == rows[-1], "the totals are given")
    if overflow is not None:
        remedy = "Put quotes around a cell that holds the separator."
        ledger.reject(overflow.is_not_null(), "there are more cells than the header has", overflow, remedy)
    table = Table(frame, ledger, form, notes, separator)
    if not ledger.kept.all():
        # Rows that are not data must not count as evidence of how the file is written.
        masked = (pl.when(ledger.kept).then(pl.nth(place)).alias(name) for place, name in enumerate(frame.columns))
        table.frame = frame.select(masked)
    return table


def _ends_with_totals(texts: list[pl.Series]) -> bool:
    label = pl.Series(filled([column[-1] for column in texts])[:1], dtype=pl.String)
    # "Total" is a name like any other if the rows above have it too.
    return label.str.contains(_TOTAL).any() and sum(cells.tail(1000).str.contains(_TOTAL).sum() for cells in texts) == 1


def _load(source: Any) -> tuple[str, bytes]:
    if isinstance(source, str | os.PathLike) and os.fspath(source) == "-":
        source = sys.stdin.buffer
    if url := Url.of(source):
        data = url.read(MAX_FILE_BYTES + 1)
        check_limit(url.name, len(data), MAX_FILE_BYTES, "bytes or more")
        return url.name, data
    is_open = hasattr(source, "read")
    name = "the input" if is_open else printable(Path(source).name or str(source))
    try:
        if is_open:
            data = source.read(MAX_FILE_BYTES + 1)
        else:
            path = Path(source).expanduser()
            check_limit(name, path.stat().st_size, MAX_FILE_BYTES, "bytes")
            with path.open("rb") as file:
                # A pipe or a device has no size to check beforehand.
                data = file.read(-1 if path.is_file() else MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {name if is_open else printable(str(source))}: {cause}.") from None
    check_limit(name, len(data), MAX_FILE_BYTES, "bytes or more")
    return name, data.encode() if isinstance(data, str) else data


def _unpacked(data: bytes, name: str) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} cannot be unpacked ({error}). Copy or export it again.") from None
    check_limit(name, len(data), MAX_FILE_BYTES, "bytes or more when unpacked")
    return data


def parquet_files(folder: Path) -> list[Path]:
    """A folder's data files, in order."""
    names = [path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*")) if path.is_file()]
    check_finished(printable(str(folder)), names)
    if not (names := data_files(names)):
        raise InputError(f"Cannot read {printable(str(folder))}: it is a folder with no Parquet file.")
    return [folder / name for name in names]


def data_files(names: list[str]) -> list[str]:
    """Of the paths in a folder, those of Parquet files: not the hidden ones, or the marks that writers leave."""
    names = [name for name in names if not re.search(r"(?:^|/)[._][^/=]*(?:/|$)", name)]
    named = [name for name in names if name.lower().endswith((".parquet", ".pq", ".parq"))]
    return named or [name for name in names if "." not in name.rpartition("/")[2]]


def check_finished(name: str, entries: Collection[str]) -> None:
    """A folder of our own keeps its manifest until its last part is written."""
    if "manifest.json" in entries and (name.endswith(".partial") or "_WEAROUT_SWEEP" in entries):
        raise InputError(f"{name} is an unfinished sweep. Run that sweep again to finish it.")


def _from_parquet(source: io.BytesIO | list[Path], name: str) -> pl.DataFrame:
    try:
        scan = pl.scan_parquet(source, glob=False, hive_partitioning=isinstance(source, list))
        check_shape(name, scan.select(pl.len()).collect().item(), len(scan.collect_schema()))
        return plainly_named(scan.collect())
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{name} cannot be read as Parquet ({cause}). Export it again.") from None
