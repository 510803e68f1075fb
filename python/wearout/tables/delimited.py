"""Splits CSV and its relatives into a grid of text cells."""

import csv
import re
from dataclasses import dataclass

import polars as pl

from .._errors import InputError
from .._text import counted, listed
from .header import HEAD_ROWS, Expected, filled, find_header
from .limits import check_shape

_SEPARATORS = "\t;|,"
_NO_SEPARATOR = "\x1f"
_LONGEST_CELL_LINES = 200
SPARE_COLUMNS = 2
"""Columns read beyond the header's, to catch rows that have too many cells."""


@dataclass
class Grid:
    """A file's cells, one row for each that a spreadsheet would show."""

    cells: pl.DataFrame
    header: int | None
    separator: str
    overflow: pl.Series | None
    """The first cell of each row that lies past the header's last, if any row has one."""


def read_delimited(data: bytes, name: str, expected: Expected, notes: list[str]) -> Grid:
    """Split UTF-8 text at the separator that gives its rows an even width."""
    lines = data[: 1 << 20].decode(errors="ignore").split("\n")[:HEAD_ROWS]
    declared = re.fullmatch(r'"?sep=([ -~\t])"?', lines[0].rstrip(" "))
    if declared:
        lines[0], data = "", data[len(lines[0]) :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _evenness(lines, mark, expected))
    if not declared and _evenness(lines, separator, expected)[0] == 0:
        separator = _NO_SEPARATOR
        if _is_spaced(lines):
            rows = pl.read_lines(data).to_series().str.strip_chars().str.replace_all(" +", "\t")
            return read_delimited(rows.str.join("\n").item().encode(), name, expected, notes)

    head = [_split(line, separator) for line in lines]
    header = find_header(head, expected)
    width = len(head[header]) if header is not None else max(map(len, head))
    check_shape(name, data.count(b"\n"), width)
    if b'"' in data:
        data = _mend_quotes(data, separator, width, notes)
    widest = max(width, *map(len, head)) + SPARE_COLUMNS
    try:
        cells = pl.read_csv(
            data,
            has_header=False,
            separator=separator,
            schema={str(place): pl.String for place in range(widest)},
            truncate_ragged_lines=True,
            missing_columns="insert",
        )
    except pl.exceptions.PolarsError as error:
        raise InputError(f"{name} cannot be read as CSV: {str(error).splitlines()[0]}. Export it again.") from None
    if b'"' in data:
        # A cell of several lines moves the rows, and may be in the header itself.
        header = find_header(cells.head(HEAD_ROWS).rows(), expected)
        if header is not None:
            last = max(place for place, cell in enumerate(cells.row(header), 1) if cell)
            width = max(width, last)
    beyond = [pl.col(name).str.strip_chars().replace("", None) for name in cells.columns[width:] if cells[name].count()]
    overflow = cells.select(pl.coalesce(beyond)).to_series() if beyond else None
    return Grid(cells.select(cells.columns[:width]), header, separator, overflow)


def _is_spaced(lines: list[str]) -> bool:
    """Whether spaces part the columns, as instruments write them, and not the thousands or the words of one."""
    rows = [line.split() for line in lines if line.strip()]
    if len(rows) < 2 or len({len(row) for row in rows}) > 1 or len(rows[0]) < 2 or any("\t" in line for line in lines):
        return False
    is_number = re.compile(r"[+-]?\.?\d[\d.,eE+-]*").fullmatch
    is_grouped = all(re.fullmatch(r"\d{1,3}( \d{3})+([.,]\d*)?", " ".join(row)) for row in rows[1:])
    return (
        not is_grouped
        and all(sum(bool(is_number(cell)) for cell in row) >= 2 for row in rows[1:])
        and not rows[-1][1].isalpha()
    )


def _split(line: str, separator: str) -> list[str]:
    """The cells of one line. Quotes that do not pair up are kept as text."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=separator != " ", strict=True), [])
    except csv.Error:
        mark = re.escape(separator)
        cells = re.findall(f'(?:^|{mark})(?: *"([^"]*)" *(?={mark}|$)|([^{mark}]*))', line)
        return [inside or bare for inside, bare in cells]


def _evenness(lines: list[str], separator: str, expected: Expected) -> tuple[float, int]:
    """The share of rows that are as wide as the header under this separator, and the known names in that header."""
    rows = [row for line in lines if filled(row := _split(line, separator))]
    if not any(len(row) > 1 for row in rows):
        return (0 if rows else 1), 0
    header = find_header(rows, expected)
    if header is None and len(rows[0]) == 1:
        return 0, 0  # One column of numbers with decimal commas, under its name.
    top = header or 0
    width, body = len(rows[top]), rows[top + 1 :] or rows[top:]
    if width == 1:
        return 0, 0
    share = sum(1 if len(row) == width else 0.5 * (len(row) > 1) for row in body) / len(body)
    return round(share, 1), 0 if header is None else expected.count(rows[header])


def _mend_quotes(data: bytes, separator: str, width: int, notes: list[str]) -> bytes:
    """Rewrite the lines whose quotes break the rules, so that a stray quote cannot swallow the rows after it."""
    mark = f"\\x{ord(separator):02x}"
    cell = f'(?:"(?:[^"]|"")*"|[^"{mark}\\n]*)'
    record = f"^{cell}(?:{mark}{cell})*$"
    lines = pl.read_lines(data).to_series()
    suspects = (~lines.str.contains(record)).arg_true().to_list()
    if not suspects:
        return data

    well_formed, text = re.compile(record), lines.to_list()
    stray, resume = [], 0
    for index in suspects:
        if index < resume:
            continue
        if text[index].count('"') % 2:
            ahead = range(index + 1, min(index + _LONGEST_CELL_LINES, len(text)))
            close = next((later for later in ahead if text[later].count('"') % 2), index)
            span = text[index : close + 1]
            all_rows = width > 2 and all(line.count(separator) >= width - 1 for line in span)
            if not all_rows and well_formed.match("\n".join(span)):
                resume = close + 1
                continue
            stray.append(index + 1)
        text[index] = separator.join('"' + part.replace('"', '""') + '"' for part in _split(text[index], separator))
    if stray:
        notes.append(f"An unpaired quote was kept as text on {counted(len(stray), 'line')}: {listed(stray, 5)}.")
    return "\n".join(text).encode()
