"""Finds what the workbook reader takes for empty cells: errors, formulas with no value, and merged cells."""

import io
import posixpath
import re
import struct
import zipfile
from typing import NamedTuple
from xml.etree.ElementTree import fromstring

import polars as pl

_OPENING = r"<(?:\w+:)?c\s[^>]*"
_FORMULA = r"<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)"
_ERROR = rf"""{_OPENING}\bt=["']e["'][^>]*>(?:{_FORMULA})?<(?:\w+:)?v>[^<]*"""
_NOT_CALCULATED = rf"{_OPENING}>{_FORMULA}(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?</(?:\w+:)?c>"
_RARE_ERROR = re.compile(rb"v>#(?!N/A<|REF!<|VALUE!<|NUM!<|NULL!<|DIV/0!<)[A-Z_]+[!?]?<")
_PLACE = re.compile(r"""\br=["']([A-Za-z]+)(\d+)""")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# A cell's row, column and format, then an error as a constant (BOOLERR) or as a formula's result (FORMULA).
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00(.{4})..(.)\x01|\x06\x00..(.{4})..\x02\x00(.)\x00\x00\x00\xff\xff", re.S)


class Marks(NamedTuple):
    """Rows and columns count from 0."""

    faults: list[tuple[int, int, str]]
    """The row, the column, and the text that stands for the cell."""
    merged: list[tuple[int, int, int]]
    """The first and last row, and the first column."""


def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def _shown(error: str) -> str:
    """As typed text, "#N/A" would count as a blank."""
    return f"{error} (error)" if error == "#N/A" else error


def with_plain_errors(data: bytes) -> bytes:
    """An xlsx file with #N/A for #NAME?, #SPILL! and the like, at any one of which the reader gives up."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if not any(_RARE_ERROR.search(archive.read(name)) for name in names if "worksheets/" in name.lower()):
            return data
        with zipfile.ZipFile(plain := io.BytesIO(), "w") as copy:
            for name in dict.fromkeys(names):
                copy.writestr(name, _RARE_ERROR.sub(b"v>#N/A<", archive.read(name)))
    return plain.getvalue()


def xlsx_marks(data: bytes, sheet: str) -> Marks:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name.lower(): name for name in archive.namelist()}
        book, links = (
            fromstring(archive.read(members[name])) for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
        entry = next(entry for entry in book.findall(".//{*}sheet") if entry.get("name") == sheet)
        link = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
        target = next(one.get("Target", "") for one in links if one.get("Id") == link)
        xml = archive.read(members[posixpath.normpath(posixpath.join("/xl", target))[1:].lower()])
    text, faults = pl.Series([xml.decode(errors="ignore")]), []
    for cell in text.str.extract_all(f"{_ERROR}|{_NOT_CALCULATED}")[0]:
        opening, is_error = cell.partition(">")[0], not cell.endswith(">")
        # A formula may well come to an empty text.
        if (place := _PLACE.search(opening)) and not re.search(r"""\bt=["']str""", opening):
            shown = _shown(cell.rpartition(">")[2]) if is_error else "#(a formula that was never calculated)"
            faults.append((int(place[2]) - 1, column_number(place[1]), shown))
    merged = [
        (int(first) - 1, int(last) - 1, column_number(left.decode())) for left, first, last in _MERGED.findall(xml)
    ]
    return Marks(faults, merged)


def xls_marks(data: bytes) -> Marks:
    """The errors of all the sheets. One is believed only where the chosen sheet has no value."""
    faults = []
    for place, code, formula_place, formula_code in _XLS_ERROR.findall(data):
        if error := _XLS_ERRORS.get((code or formula_code)[0]):
            row, column = struct.unpack("<HH", place or formula_place)
            faults.append((row, column, _shown(error)))
    return Marks(faults, [])
