"""What the commands that read a table of assets share."""

import sys
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._errors import InputError
from .._text import counted, figure, option, quoted
from .options import PLAIN_NUMBER, flag
from .printing import say

if TYPE_CHECKING:
    from ..records.fleets import Columns

_VALUES = "Values for missing columns"
_MOST_REASONS = 8

FleetFile = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="One row for each asset: a table's path or URL, or - for standard input."),
]


def assignments(flag_name: str, texts: list[str] | None, example: str, *, as_names: bool = True) -> dict[str, str]:
    """The values of a repeatable NAME=VALUE option. `as_names` spells the keys as arguments."""
    found: dict[str, str] = {}
    for text in texts or []:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"{quoted(text)} is not NAME=VALUE. Write it as in {option(flag_name, example)}.")
        if (name := name.replace("-", "_") if as_names else name) in found:
            raise InputError(f"{option(flag_name)} has {name} twice. Give it once.")
        found[name] = value
    return found


def number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{name} is {quoted(text)}. {PLAIN_NUMBER}") from None


@dataclass(frozen=True)
class ValueOptions:
    """Arguments that are the same for every asset."""

    law: Annotated[str | None, flag(_VALUES, "NAME", "The kind of law. By default, weibull.")] = None
    preventive_cost: Annotated[float | None, flag(_VALUES, "COST", "The cost of a planned change.")] = None
    failure_cost: Annotated[float | None, flag(_VALUES, "COST", "The whole cost of a failure.")] = None
    repair_cost: Annotated[float | None, flag(_VALUES, "COST", "The cost of a minimal repair.")] = None
    step: Annotated[float | None, flag(_VALUES, "TIME", "Intervals are multiples of this.")] = None
    others: Annotated[
        list[str] | None, flag(_VALUES, "NAME=VALUE", "Any argument of the law or the policy. Repeatable.", "--set")
    ] = None

    def values(self, columns: "Columns") -> dict[str, Any]:
        named = {name: value for name, value in asdict(self).items() if value is not None and name != "others"}
        others = assignments("set", self.others, "max_interval=5000")
        columns.check(others)
        if both := named.keys() & others.keys():
            raise InputError(f"{both.pop()} is given twice. Give it once.")
        return named | {name: text if name in columns.words else number(name, text) for name, text in others.items()}


def working(description: str) -> AbstractContextManager[object]:
    """Shows a spinner on standard error, if that is a terminal."""
    from rich.console import Console

    return Console(stderr=True).status(description) if sys.stderr.isatty() else nullcontext()


def print_notes(notes: list[str]) -> None:
    for note in notes:
        say(note, indent=2, bullet="- ")


def print_reasons(heading: str, reasons: Mapping[str, int]) -> None:
    if reasons:
        say()
        say(heading, bold=True)
        print_notes([f"{counted(rows, 'row')}: {reason}." for reason, rows in list(reasons.items())[:_MOST_REASONS]])
    if len(reasons) > _MOST_REASONS:
        say("The output has the other reasons.", indent=2)


def cell(value: object) -> str:
    """A value of a result, for a printed table."""
    if isinstance(value, list):
        return " ".join(map(cell, value[:4])) + " ..." * (len(value) > 4)
    if isinstance(value, float):
        return "" if value != value else figure(value)
    return "" if value is None else str(value)
