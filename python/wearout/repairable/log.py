"""Reads a log as the history of each machine since new, for systems that are repaired and not replaced."""

from dataclasses import replace
from typing import NamedTuple

import polars as pl

from .._errors import InputError
from .._text import option, quoted
from ..records import layout
from ..records.layout import Choices
from ..records.reading import lives_in_log
from ..records.records import GROUP_SEPARATOR, Records
from ..records.status import Kind, read_kinds
from ..tables.table import Table


class Repairs(NamedTuple):
    records: Records
    """The same log as lives, with the account of how it was read."""
    events: pl.DataFrame
    """`group`, and the arguments `unit`, `time`, `failed` and `preventive` of `fit_repairable`."""


def _falls(table: Table, choices: Choices) -> bool:
    """Whether a time is below that of an earlier row of the same machine."""
    names = {table.used[role] for role in ("asset", "component", "position") if role in table.used}
    names |= {table.column(name, "by") for name in choices.by}
    machine = table.frame.select(names).hash_rows() if names else 0
    rows = table.numbers(table.used["meter"]).to_frame("time").with_columns(machine=machine).filter(table.ledger.kept)
    return bool(rows.select((pl.col("time").diff().over("machine") < 0).any()).item())


def read_repairs(table: Table, choices: Choices, assets: object) -> Repairs:
    """A meter counts from new. Dates need the start of each machine, since a repair does not make its age known."""
    if choices.cumulative is False:
        raise InputError(f"A repairable system's times count from new. Leave out {option('cumulative', False)}.")
    layout.assign_roles(table, choices)
    layout.find_cost_column(table, choices)
    used = table.used
    kinds = (
        read_kinds(table, used["status"], choices.failed, choices.preventive, log=True) if "status" in used else None
    )
    is_dated, is_unsure = not {"time", "meter"} & set(used), "time" in used and not choices.cumulative
    lives, by, unit = lives_in_log(table, choices if is_dated else replace(choices, cumulative=True), kinds, assets)
    if is_unsure and _falls(table, choices):
        raise InputError(
            f"In {table.name}, {quoted(used['meter'])} does not rise for each machine, so it may hold separate "
            f"lives. Give the times since new. If they are that already, add {option('cumulative', True)}."
        )
    installed = pl.col("kind") == Kind.INSTALLATION
    has_start = not is_dated or choices.start is not None or assets is not None
    if not has_start and not lives.filter(pl.col("socket").is_first_distinct()).select(installed.all()).item():
        raise InputError(
            f"{table.name} does not say when each machine was new, and its failures depend on its age. Give that date "
            f"with {option('start')}, or each machine's own in a list with {option('assets')}."
        )
    events = (
        lives.with_columns(
            group=pl.concat_str(list(by), separator=GROUP_SEPARATOR) if by else pl.lit(None, pl.String),
            unit=(pl.col("socket").is_first_distinct() | installed.shift(fill_value=False)).cum_sum(),
        )
        .drop_nulls("time")
        .select(
            "group",
            "unit",
            pl.col("time").cum_sum().over("unit"),
            "failed",
            preventive=~pl.col("failed") & ~pl.col("unit").is_last_distinct(),
        )
    )
    return Repairs(Records(table, lives, by, unit), events)
