"""Reads one sheet of an xlsx workbook, after checking that it is safe to unpack."""

import io
import logging
import zipfile
import zlib

import fastexcel
import polars as pl

from .._errors import InputError
from .._text import listed, option, quoted
from .header import HEAD_ROWS, Expected, column_names, filled, find_header, is_units_row, with_units
from .limits import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS, check_limit

# Without a handler, fastexcel's remark on each empty column would be printed.
logging.getLogger("fastexcel").addHandler(logging.NullHandler())

_REMEDY = "Save the table alone as CSV"
_FILLED_CELL = r"""<(?:\w+:)?c\s[^>]*?\br\s*=\s*["'][A-Za-z]+\d+["'](?:[^>]*[^/>])?>"""


def read_workbook(
    data: bytes, name: str, sheet: str | None, expected: Expected, notes: list[str]
) -> tuple[pl.DataFrame, list[str], int]:
    """The rows below the header, the names of their columns, and the number of rows above them."""
    try:
        _check_size(data, name)
        book = fastexcel.read_excel(data)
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
            return text.clear(), names, top
        # Read again with types: as text, numbers lose digits and 1.234 would look ambiguous.
        typed = book.load_sheet(sheet, header_row=None, skip_rows=top, schema_sample_rows=None).to_polars()
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{name} cannot be read as an xlsx workbook ({cause}). {_REMEDY}.") from None
    return typed, names, top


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


def _check_size(data: bytes, name: str) -> None:
    """Refuse a zip bomb, and a sheet whose far corner would make the reader allocate every cell up to it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not any(member.filename.lower() == "xl/workbook.xml" for member in members):
            raise InputError(f"{name} is an archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")
        check_limit(name, sum(member.file_size for member in members), MAX_WORKBOOK_BYTES, "bytes unpacked", _REMEDY)
        for member in members:
            # zipfile stops at the declared size and then checks the sum, so a false size is an error here.
            with archive.open(member) as part:
                rows, columns, tail = 0, 0, b""
                while chunk := part.read(1 << 23):
                    height, width = _extent((tail + chunk).decode(errors="ignore"))
                    rows, columns, tail = max(rows, height), max(columns, width), chunk[-256:]
                    check_limit(name, rows * columns, MAX_WORKBOOK_CELLS, "cells in one sheet's range", _REMEDY)


def _extent(xml: str) -> tuple[int, int]:
    """The last row and column in which a piece of a sheet has a value."""
    tags = pl.Series([xml]).str.extract_all(_FILLED_CELL)[0]
    if tags.is_empty():
        return 0, 0
    places = tags.str.extract_groups(r"""\br\s*=\s*["'](?<column>[A-Za-z]+)(?<row>\d+)""").struct.unnest()
    letters = max(places["column"].str.to_uppercase().unique(), key=lambda column: (len(column), column))[:8]
    width = sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
    return places.select(pl.col("row").cast(pl.Int64, strict=False).fill_null(2**62).max()).item(), width
