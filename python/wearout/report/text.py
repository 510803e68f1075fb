"""Prose and tables as plain text, for a terminal or a `str`. Users' text is never taken for markup."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from .._evidence import Caution
from .._text import listed, printable

WIDEST = 100
_FIGURES = re.compile(r"[\d.,]+|s\b")
"""With the ending of a plural, which goes with a figure."""


def _width(cell: str) -> int:
    if cell.isascii():
        return len(cell)
    from rich.cells import cell_len

    return cell_len(cell)


@dataclass(frozen=True)
class Text:
    write: Callable[[str], object]
    width: int = WIDEST
    embolden: Callable[[str], str] = str

    def say(self, text: str = "", *, indent: int = 0, bullet: str = "", bold: bool = False) -> None:
        """A wrapped paragraph."""
        lines = textwrap.wrap(
            printable(text),
            self.width,
            initial_indent=" " * indent + bullet,
            subsequent_indent=" " * (indent + len(bullet)),
            break_long_words=False,
            break_on_hyphens=False,
        )
        self.write(self.embolden("\n".join(lines)) if bold else "\n".join(lines))

    def items(self, lines: Iterable[str], heading: str = "") -> None:
        """A list. With no items, it has no heading either."""
        for index, line in enumerate(lines):
            if heading and not index:
                self.say()
                self.say(heading, bold=True)
            self.say(line, indent=2, bullet="- ")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1, indent: int = 2) -> None:
        """Aligned columns, the first `left` of them flush left. No cell is ever cut short or folded."""
        cells = [[printable(cell) for cell in row] for row in (header, *rows)]
        widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
        for index, row in enumerate(cells):
            gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
            padded = [cell + gaps[place] if place < left else gaps[place] + cell for place, cell in enumerate(row)]
            line = (" " * indent + "  ".join(padded)).rstrip()
            self.write(line if index else self.embolden(line))

    def account(self, lines: Sequence[str]) -> None:
        """What was read: a headline and its details."""
        if lines:
            self.say(lines[0])
            self.items(lines[1:])
            self.say()

    def warnings(
        self, warnings: Sequence[Sequence[Caution]], groups: Sequence[str | None], heading: str = "Warnings"
    ) -> None:
        """Each group's warnings. Of those that differ only in figures, the first stands in full for the others."""
        kinds = defaultdict(list)
        for group, cautions in zip(groups, warnings, strict=True):
            for caution in cautions:
                kinds[caution.code, _FIGURES.sub("", caution.message)].append((group, caution.message))
        lines = []
        for (group, message), *others in kinds.values():
            lines += [("" if group is None else f"{group}: ") + text for text in [message, *_own(group, others)]]
            if alike := dict.fromkeys(other for other, _ in others if other != group):
                lines[-1] += f" Likewise {listed(alike, 6)}."
        self.items(lines, heading)

    def errors(self, heading: str, errors: Mapping[str | None, str | None]) -> None:
        """Why some groups have no result, once for each reason."""
        reasons = defaultdict(list)
        for group, error in errors.items():
            if error:
                reasons[error].append(group)
        self.items((f"{listed(groups, 20)}: {error}" for error, groups in reasons.items()), heading)


def _own(group: str | None, messages: list[tuple[str | None, str]]) -> list[str]:
    return [message for other, message in messages if other == group]
