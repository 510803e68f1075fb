"""What commands print: prose, tables, JSON and progress."""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._text import listed, printable
from ..report.findings import Findings, Reported, plain
from ..report.text import WIDEST, Text

if TYPE_CHECKING:
    from ..records import Records


def terminal() -> Text:
    return Text(print, max(min(shutil.get_terminal_size((WIDEST, 0)).columns, WIDEST), 40), _bold)


def say(text: str = "", **style: Any) -> None:
    terminal().say(text, **style)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], **style: int) -> None:
    terminal().table(header, rows, **style)


def print_account(records: "Records") -> None:
    from ..records import account

    terminal().account(account.lines(records))


def complain(text: str) -> None:
    """Print to standard error."""
    print("\n".join(map(printable, text.split("\n"))), file=sys.stderr)


def print_json(document: object) -> None:
    print(json.dumps(plain(document), indent=2, allow_nan=False))


def deliver(
    found: Findings, *, json: bool, output: Path | None, report: Path | None = None, others: Iterable[Path | None] = ()
) -> None:
    """Write the files that were asked for, and print all that follows the account. `others` are written already."""
    if output:
        from ..tables.output import write_table

        write_table(found.to_frame(), output)
    if report and isinstance(found, Reported):
        found.report(report)
    if json:
        print_json(found.to_dict())
        return
    found._describe(terminal())
    if written := [path for path in (output, report, *others) if path]:
        say()
        say(f"Wrote {listed(written)}.")


def write_picture(found: Findings, path: Path) -> None:
    from ..report.figures import new_axes, styled
    from ..tables.output import written_whole

    with styled(), written_whole(path) as scratch:
        picture: Any = found.plot(new_axes(9, 5)).figure
        picture.savefig(scratch, format=path.suffix[1:].lower(), dpi=130)


def _bold(text: str) -> str:
    if not sys.stdout.isatty() and "FORCE_COLOR" not in os.environ:
        return text
    from rich.console import Console

    console = Console()
    return f"\x1b[1m{text}\x1b[0m" if console.color_system and not console.legacy_windows else text
