"""What results show in a notebook. Users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from ._text import figure, printable

if TYPE_CHECKING:
    import polars

_MOST_ROWS = 30


def text(value: object) -> str:
    """A value as a cell or a sentence."""
    if isinstance(value, float):
        return "" if value != value else figure(value)
    return "" if value is None else escape(printable(str(value)))


def table(rows: Iterable[Sequence[object]], caption: str = "") -> str:
    """A table whose header is the first of the rows."""
    header, *body = rows
    lines = ["".join(f"<th>{text(cell)}</th>" for cell in header)]
    lines += ["".join(f"<td>{text(cell)}</td>" for cell in row) for row in body]
    title = f"<caption>{text(caption)}</caption>" if caption else ""
    return f"<table>{title}{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def head(rows: Sequence[Sequence[object]], caption: str = "", total: int | None = None) -> str:
    """The header and the first rows of a table that has `total` rows."""
    if (total := len(rows) - 1 if total is None else total) > _MOST_ROWS:
        caption = f"{caption} (the first {_MOST_ROWS} of {total:,} rows)".strip()
    return table(rows[: _MOST_ROWS + 1], caption)


def frame(rows: "polars.DataFrame", caption: str = "") -> str:
    return head([rows.columns, *rows.head(_MOST_ROWS).rows()], caption, rows.height)
