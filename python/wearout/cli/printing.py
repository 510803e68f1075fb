"""What commands print: prose, tables, JSON and progress. Users' text is never taken for markup."""

import json
import math
import shutil
import sys
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from rich.cells import cell_len

from .._text import listed, printable

if TYPE_CHECKING:
    from .._cautions import Caution
    from ..records import Records

Item = TypeVar("Item")
_WIDEST = 100


def say(text: str = "", *, indent: int = 0, bullet: str = "", bold: bool = False) -> None:
    """Print a paragraph, wrapped to the terminal."""
    lines = textwrap.wrap(
        printable(text),
        max(min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST), 40),
        initial_indent=" " * indent + bullet,
        subsequent_indent=" " * (indent + len(bullet)),
        break_long_words=False,
        break_on_hyphens=False,
    )
    print(_bold("\n".join(lines)) if bold else "\n".join(lines))


def complain(text: str) -> None:
    """Print to standard error."""
    print("\n".join(map(printable, text.split("\n"))), file=sys.stderr)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1, indent: int = 2) -> None:
    """Print aligned columns, the first `left` of them flush left. No cell is ever cut short or folded."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for index, row in enumerate(cells):
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = [cell + gaps[place] if place < left else gaps[place] + cell for place, cell in enumerate(row)]
        line = (" " * indent + "  ".join(padded)).rstrip()
        print(line if index else _bold(line))


def print_json(document: object) -> None:
    """Print strict JSON, in which an infinite or undefined number is null."""
    print(json.dumps(_finite(document), indent=2, allow_nan=False))


def print_account(records: "Records") -> None:
    """Say what was read."""
    say(records._headline())
    for line in records._details():
        say(line, indent=2, bullet="- ")
    say()


def print_warnings(warnings: Sequence[Sequence["Caution"]], groups: Sequence[str | None]) -> None:
    """Print each group's warnings. Of those of one kind, the first stands in full for the others."""
    kinds = defaultdict(list)
    for group, cautions in zip(groups, warnings, strict=True):
        for caution in cautions:
            kinds[caution.code].append((group, caution.message))
    if kinds:
        say()
        say("Warnings", bold=True)
    for (group, message), *others in kinds.values():
        also = f" Likewise {listed((other for other, _ in others), 6)}." if others else ""
        say(("" if group is None else f"{group}: ") + message + also, indent=2, bullet="- ")


def print_errors(heading: str, errors: Mapping[str | None, str | None]) -> None:
    """Print why some groups have no result, once for each reason."""
    reasons = defaultdict(list)
    for group, error in errors.items():
        if error:
            reasons[error].append(group)
    if reasons:
        say()
        say(heading, bold=True)
    for error, groups in reasons.items():
        say(f"{listed(groups, 20)}: {error}", indent=2, bullet="- ")


def progress(items: Sequence[Item], description: str) -> Iterator[Item]:
    """Go through the items, with a bar on standard error if that is a terminal."""
    if len(items) < 2 or not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import track

    yield from track(items, description, console=Console(stderr=True), transient=True)


def _bold(text: str) -> str:
    from rich.console import Console

    console = Console()
    return f"\x1b[1m{text}\x1b[0m" if console.color_system and not console.legacy_windows else text


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
