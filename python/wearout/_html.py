"""What results show in a notebook. Users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from ._text import figure, printable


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
