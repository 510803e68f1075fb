"""Reads one sheet of an xlsx, xls or ods workbook, after checking that it is safe to unpack."""

import datetime
import io
import logging
import subprocess
import sys
import zipfile
import zlib
from typing import IO, Literal, NamedTuple
from xml.etree.ElementTree import ParseError, iterparse

import fastexcel
import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._text import listed, option, quoted
from .cell_marks import Marks, column_number, with_plain_errors, xls_marks, xlsx_marks
from .header import HEAD_ROWS, Expected, column_names, filled, find_header, is_units_row, with_units
from .limits import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS, check_limit

# Without a handler, fastexcel's remark on each empty column would be printed.
logging.getLogger("fastexcel").addHandler(logging.NullHandler())

_REMEDY = "Save the table alone as CSV"
_FILLED_CELL = r"""<(?:\w+:)?c\s[^>]*?\br\s*=\s*["'][A-Za-z]+\d+["'](?:[^>]*[^/>])?>"""
_TRIAL = """
import os, resource, sys, fastexcel
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_DATA, (3 << 30, 3 << 30))
try:
    fastexcel.read_excel(sys.stdin.buffer.read())
except Exception:
    pass
except BaseException:  # A panic.
    os.abort()
"""


class Sheet(NamedTuple):
    cells: pl.DataFrame
    """The rows below the header."""
    rows_above: int
    exact: dict[str, pl.Series]
    """The true numbers of each column that also has text."""


def read_workbook(data: bytes, name: str, sheet: str | None, expected: Expected, notes: list[str]) -> Sheet:
    is_xls = not data.startswith(b"PK")
    try:
        is_xlsx = not is_xls and _check_size(data, name)
        if is_xls:
            _try_in_a_child(data)
        book = fastexcel.read_excel(with_plain_errors(data) if is_xlsx else data)
        sheet, text = _choose_sheet(book, name, sheet, expected)
        if len(book.sheet_names) > 1:
            others = listed(quoted(other) for other in book.sheet_names if other != sheet)
            notes.append(f"Read the sheet {quoted(sheet)}, not {others}. {option('sheet')} chooses.")
        head = text.head(HEAD_ROWS).rows()
        header = find_header(head, expected)
        names = column_names([None] * text.width if header is None else head[header])
        top = 0 if header is None else header + 1
        if header is not None and top < len(head) and is_units_row(head[top]):
            names = with_units(names, head[top])
            top += 1
        if top >= text.height:
            return Sheet(text.clear().rename(dict(zip(text.columns, names, strict=True))), top, {})
        marks = xlsx_marks(data, sheet) if is_xlsx else xls_marks(data) if is_xls else Marks([], [])
        return _typed(book, sheet, names, top, marks)
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ParseError) as error:
        cause = str(error).partition("\n")[0]
        remedy = "Save it as xlsx or CSV, without a password" if is_xls else _REMEDY
        raise InputError(f"{name} cannot be read as an xlsx, xls or ods workbook ({cause}). {remedy}.") from None


def _typed(book: fastexcel.ExcelReader, sheet: str, names: list[str], top: int, marks: Marks) -> Sheet:
    """Read again with types: as text, numbers lose digits and 1.234 would look ambiguous."""

    def load(kind: Literal["float", "boolean"] | None) -> fastexcel.ExcelSheet:
        return book.load_sheet(sheet, header_row=None, skip_rows=top, schema_sample_rows=None, dtypes=kind)

    loaded = load(None)
    columns = {name: _as_durations(cells).alias(name) for name, cells in zip(names, loaded.to_polars(), strict=False)}
    exact: dict[str, pl.Series] = {}
    texts = [place for place, cells in enumerate(columns.values()) if cells.dtype == pl.String]
    if any(columns[names[place]].str.contains(r"^-?\d+\.\d+$").any() for place in texts):
        # The reader takes text such as "1.250" for a float too, but only a true number for a truth value.
        is_number, floats = load("boolean").to_polars(), load("float").to_polars()
        for place in (place for place in texts if is_number[:, place].count()):
            is_true = is_number[:, place].is_not_null() & ~columns[names[place]].is_in(["true", "false"])
            exact[names[place]] = floats[:, place].set(~is_true.fill_null(False), None)

    left, height = loaded.selected_columns[0].absolute_index, loaded.height
    faults: dict[str, dict[int, str]] = {}
    for row, column, text in marks.faults:
        if top <= row < top + height and 0 <= column - left < len(columns):
            faults.setdefault(names[column - left], {})[row - top] = text
    for name, found in faults.items():
        cells = columns[name]
        if rows := [row for row in sorted(found) if cells[row] is None]:
            if cells.dtype == pl.Duration:
                cells = (cells.dt.total_milliseconds() / 3.6e6).cast(pl.String) + " h"
            elif cells.dtype.is_numeric():
                exact[name], cells = cells.cast(pl.Float64), cells.cast(pl.String).str.strip_suffix(".0")
            columns[name] = cells.cast(pl.String).scatter(rows, [found[row] for row in rows])

    sources: dict[str, NDArray[np.intp]] = {}
    for first, last, column in marks.merged:
        if top <= first < top + height and 0 <= column - left < len(columns):
            name = names[column - left]
            sources[name] = sources[name] if name in sources else np.arange(height)
            sources[name][first - top : last - top + 1] = first - top
    for name, places in sources.items():
        columns[name] = columns[name].gather(places)
        exact |= {name: exact[name].gather(places)} if name in exact else {}
    return Sheet(pl.DataFrame(columns), top, exact)


def _as_durations(cells: pl.Series) -> pl.Series:
    """A time formatted as h:mm comes as a moment of the calendar's first days."""
    if cells.dtype == pl.Datetime and cells.count() and (cells < datetime.datetime(1900, 2, 28)).all():
        return cells - datetime.datetime(1899, 12, 31)
    return cells


def _choose_sheet(
    book: fastexcel.ExcelReader, name: str, sheet: str | None, expected: Expected
) -> tuple[str, pl.DataFrame]:
    """The named sheet, or else the first visible one whose header has the most known names (two are enough)."""
    titles = [title for title in book.sheet_names if sheet is None or title.casefold() == sheet.casefold()]
    if not titles:
        raise InputError(f"{name} has no sheet {quoted(sheet)}. It has {listed(map(quoted, book.sheet_names))}.")
    best: tuple[int, str, pl.DataFrame] | None = None
    for title in titles:
        loaded = book.load_sheet(title, header_row=None, skip_rows=0, n_rows=HEAD_ROWS, dtypes="string")
        text = loaded.to_polars()
        head = text.rows()
        if not any(map(filled, head)) or (sheet is None and loaded.visible != "visible"):
            continue
        header = find_header(head, expected)
        known = 0 if header is None else expected.count(head[header])
        if best is None or known > best[0]:
            best = known, title, text
        if known >= 2:
            break
    if best is None:
        raise InputError(f"{name} is empty.")
    return best[1:]


def _try_in_a_child(data: bytes) -> None:
    """A damaged xls file can make the reader panic, or send it round a loop that takes all memory."""
    if sys.platform != "linux" or not sys.executable:
        return
    try:
        ended = subprocess.run([sys.executable, "-P", "-c", _TRIAL], input=data, capture_output=True, timeout=60)
    except subprocess.TimeoutExpired:
        raise RuntimeError("it takes over a minute") from None
    if ended.returncode < 0:
        raise RuntimeError("it is damaged")


def _check_size(data: bytes, name: str) -> bool:
    """Refuse a zip bomb, and a sheet whose far corner would make the reader allocate every cell up to it.

    Returns whether the archive is xlsx, and not ods.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if any(member.header_offset < 0 for member in members):
            raise zipfile.BadZipFile("some of its bytes are missing")
        parts = {member.filename.lower() for member in members}
        if not parts & {"xl/workbook.xml", "content.xml"}:
            raise InputError(f"{name} is an archive, but not a workbook. Unpack it, or save it as xlsx or CSV.")
        check_limit(name, sum(member.file_size for member in members), MAX_WORKBOOK_BYTES, "bytes unpacked", _REMEDY)
        for member in members:
            # zipfile stops at the declared size and then checks the sum, so a false size is an error here.
            with archive.open(member) as part:
                rows, columns, tail = 0, 0, b""
                while chunk := part.read(1 << 23):
                    height, width = _extent((tail + chunk).decode(errors="ignore"))
                    rows, columns, tail = max(rows, height), max(columns, width), chunk[-256:]
                    check_limit(name, rows * columns, MAX_WORKBOOK_CELLS, "cells in one sheet's range", _REMEDY)
        if "xl/workbook.xml" not in parts and "content.xml" in archive.namelist():
            with archive.open("content.xml") as part:
                check_limit(name, _largest_ods_sheet(part), MAX_WORKBOOK_CELLS, "cells in one sheet's range", _REMEDY)
    return "xl/workbook.xml" in parts


def _largest_ods_sheet(content: IO[bytes]) -> int:
    """The cells up to a sheet's last filled row and column. A row or a cell may say that it is repeated."""
    largest = row = column = rows = columns = 0
    for _, element in iterparse(content):
        tag = element.tag.rpartition("}")[2]
        given = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
        repeats = given.get("number-columns-repeated") or given.get("number-rows-repeated") or "1"
        times = int(repeats) if repeats.isdecimal() else 1
        if tag.endswith("table-cell"):
            column += times
            if "value-type" in given:
                columns, rows = max(columns, column), -1
        elif tag == "table-row":
            row, column = row + times, 0
            rows = row if rows < 0 else rows
            largest = max(largest, rows * columns)
            element.clear()
        elif tag == "table":
            row = rows = columns = 0
    return largest


def _extent(xml: str) -> tuple[int, int]:
    """The last row and column in which a piece of a sheet has a value."""
    tags = pl.Series([xml]).str.extract_all(_FILLED_CELL)[0]
    if tags.is_empty():
        return 0, 0
    places = tags.str.extract_groups(r"""\br\s*=\s*["'](?<column>[A-Za-z]+)(?<row>\d+)""").struct.unnest()
    letters = max(places["column"].str.to_uppercase().unique(), key=lambda column: (len(column), column))[:8]
    width = column_number(letters) + 1
    return places.select(pl.col("row").cast(pl.Int64, strict=False).fill_null(2**62).max()).item(), width
