"""A bar for long work. Only the command shows one."""

import sys
from collections.abc import Iterator, Sequence
from typing import TypeVar

from ._text import is_command

Item = TypeVar("Item")


def progress(items: Sequence[Item], description: str) -> Iterator[Item]:
    """Go through the items, with a bar on standard error if that is a terminal."""
    if len(items) < 2 or not is_command() or not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import track

    yield from track(items, description, console=Console(stderr=True), transient=True)
