"""What the result of every job offers: a frame, JSON, text, a figure and a page."""

import json
import math
import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import _html
from .text import Text

if TYPE_CHECKING:
    import polars as pl
    from matplotlib.axes import Axes

PAGE_SUFFIXES = (".html", ".htm")
Cells = tuple[Sequence[str], Sequence[Sequence[str]]]
"""A table's header and rows."""


def plain(value: Any) -> Any:
    """A document in JSON's own types, in which an infinite or undefined number is None."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value.isoformat() if isinstance(value, date) else value


def json_rows(frame: "pl.DataFrame") -> Any:
    """The rows in JSON's own types, whatever the table's columns hold."""
    return json.loads(json.dumps(frame.to_dicts(), default=str))


class Findings(ABC):
    """Print it to read what the command prints."""

    @abstractmethod
    def to_frame(self) -> "pl.DataFrame": ...

    @abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes": ...

    @abstractmethod
    def _document(self) -> dict[str, Any]: ...

    @abstractmethod
    def _account(self) -> list[str]:
        """What was read: a headline and its details."""

    @abstractmethod
    def _verdict(self) -> tuple[list[str], Cells]:
        """The main sentences, the first of which can stand alone, and the main table."""

    @abstractmethod
    def _describe(self, text: Text) -> None:
        """All that follows the account."""

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`.

        Returns:
            A dict of JSON's own types, in which an infinite or undefined number is None.

        >>> import wearout as wo
        >>> wo.fit_records("examples/cylinder_liners.csv").to_dict()["groups"][0]["failures"]
        24
        """
        return dict(plain(self._document()))

    def __str__(self) -> str:
        lines: list[str] = []
        text = Text(lines.append)
        text.account(self._account())
        self._describe(text)
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._verdict()[0][0]}>"

    def _repr_html_(self) -> str:
        from .figures import as_source, new_axes, styled

        (first, *others), (header, rows) = self._verdict()
        with styled():
            image = as_source(self.plot(new_axes(8, 3.4)))
        sentences = [f"<b>{_html.text(first)}</b>", *map(_html.text, others)]
        figure = f'<img src="{image}" alt="{_html.text(first)}" style="max-width: 100%">'
        return f"<div>{''.join(f'<p>{line}</p>' for line in sentences)}{_html.head([header, *rows])}{figure}</div>"


class Page(str):
    """A page's HTML. As the last value of a notebook's cell, it must not fill the screen."""

    def __repr__(self) -> str:
        return f"<An HTML page of {len(self):,} characters>"


class Reported(Findings):
    """Findings that have a page."""

    @abstractmethod
    def _page(self) -> str: ...

    def report(self, path: str | os.PathLike[str] | None = None) -> str:
        """A self-contained HTML page.

        Args:
            path: A file to which it is also written.

        Returns:
            The page.

        >>> import wearout as wo
        >>> wo.criticality_ranking("examples/pump_fmeca.csv").report()[:15]
        '<!DOCTYPE html>'
        """
        from ..tables.output import check_destination, written_whole

        if path is not None:
            check_destination(Path(path), PAGE_SUFFIXES, [])
        page = self._page()
        if path is not None:
            with written_whole(Path(path)) as scratch:
                scratch.write_text(page, encoding="utf-8")
        return Page(page)
