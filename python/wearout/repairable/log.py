"""Reads a log as the history of each machine since new, for systems that are repaired and not replaced."""

from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl

from .._errors import InputError
from .._text import option, quoted
from ..records import Records, headers
from ..records.choices import doubt
from ..records.counts import FAILURES
from ..records.exported import FoundLives
from ..records.logs import lives_in_log
from ..records.profile import Survey
from ..records.reading import begin_survey, find_roles, finish, open_with
from ..records.records import GROUP_SEPARATOR
from ..records.status import read_kinds
from ..records.words import Kind


class Repairs(NamedTuple):
    records: Records
    """The same log as lives, with the account of how it was read."""
    events: pl.DataFrame
    """`group`, and the arguments `unit`, `time`, `failed`, `preventive`, `count` and `start` of `fit_repairable`."""


def read_repairs(source: object, *, assets: object = None, **options: Any) -> Repairs:
    """Read a log, with the options of `read_records`.

    A meter counts from new. Dates need the start of each machine, since a repair does not make its age known.
    """
    table, choices = open_with(source, options)
    if choices.cumulative is False:
        raise InputError(f"A repairable system's times count from new. Leave out {option('cumulative', False)}.")
    survey, used = begin_survey(table, choices), table.used
    _find_counts(survey)
    find_roles(survey)
    kinds = read_kinds(survey, log=True)
    is_dated, is_unsure = not {"time", "meter"} & set(used), "time" in used and not choices.cumulative
    survey.choices = choices if is_dated else replace(choices, cumulative=True)
    lives = lives_in_log(survey, kinds, assets, repairs=True)
    if is_unsure and _falls(survey):
        raise doubt(
            f"In {table.name}, {quoted(used['meter'])} does not rise for each machine, so it may hold separate "
            "lives. Give the times since new.",
            ("they are that already", {"cumulative": True}),
        )
    events = _since_new(lives)
    if events["time"].has_nulls():
        raise InputError(
            f"{table.name} does not say when each machine was new, and its failures depend on its age. Give that date "
            f"with {option('start')}, or each machine's own in a list with {option('assets')}."
        )
    # A row that is no failure stands for one life.
    weighed = lives.frame.with_columns(count=pl.when("failed").then("count").otherwise(1.0))
    return Repairs(finish(survey, lives._replace(frame=weighed)), events)


def _find_counts(survey: Survey) -> None:
    for column in survey.free():
        is_named = headers.COUNT.fits(column.name) or (FAILURES.fits(column.name) and not column.lies_between(-1, 1))
        if survey.is_open("count") and is_named and column.is_whole and column.known.max() > 1:
            survey.claim("count", column.name, "its name")


def _falls(survey: Survey) -> bool:
    """Whether a time is below that of an earlier row of the same machine."""
    table = survey.table
    names = {table.used[role] for role in ("asset", "component", "position") if role in table.used}
    names |= {table.column(name, "by") for name in survey.choices.by}
    machine = table.frame.select(names).hash_rows() if names else 0
    rows = table.numbers(table.used["meter"]).to_frame("time").with_columns(machine=machine).filter(table.ledger.kept)
    return bool(rows.select((pl.col("time").diff().over("machine") < 0).any()).item())


def _since_new(lives: FoundLives) -> pl.DataFrame:
    """Each event at its machine's age, which is null where the log does not say when that machine was new."""
    kind, at = pl.col("kind"), pl.col("at")
    installed, opens = kind == Kind.INSTALLATION, pl.col("socket").is_first_distinct()
    is_new = opens | installed.shift(fill_value=False)
    # The closing row adds nothing where the last event is at the same moment.
    is_idle = (opens & installed) | at.is_null() | (pl.col("row").is_null() & ~opens & (at <= at.shift()))
    return (
        lives.frame.with_columns(
            group=pl.concat_str(list(lives.by), separator=GROUP_SEPARATOR) if lives.by else pl.lit(None, pl.String),
            unit=is_new.cum_sum(),
            origin=pl.when(opens).then("start").otherwise(at.shift()),
        )
        .with_columns(time=at - pl.first("origin").over("unit"), start=kind == Kind.WATCH_BEGINS)
        .filter(~is_idle, (pl.col("time") > 0).fill_null(True) | (pl.col("start") & (pl.col("time") == 0)))
        .select(
            "group",
            "unit",
            "time",
            "failed",
            preventive=kind.is_in([Kind.PREVENTIVE, Kind.SUSPENSION]) & ~pl.col("unit").is_last_distinct(),
            count=pl.col("count").fill_null(0),
            start="start",
        )
    )
