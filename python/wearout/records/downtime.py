"""Repair times, and the mean times and the availability that follow from them."""

import math
from typing import NamedTuple

import polars as pl

from .._text import counted, quoted
from ..tables.table import Table
from ..tables.vocabulary import HOURS


class Availability(NamedTuple):
    """In the unit of the lives. NaN where the records do not give one."""

    mttf: float
    mttr: float
    mtbf: float
    availability: float


def _holds_ends(table: Table) -> bool:
    return "date" in table.used and table.holds_dates(table.used["downtime"])


def read_downtime(table: Table) -> pl.Series | pl.Expr:
    """Each row's downtime in the column's own unit, or in days if it holds dates. A bad one is null, with a note."""
    if (column := table.used.get("downtime")) is None:
        return pl.lit(None, pl.Float64)
    if _holds_ends(table):
        values = table.dates(column, required=False) - table.dates(table.used["date"], required=False)
    else:
        values = table.optional_numbers(column)
    if negative := int((values < 0).sum()):
        table.note(f"In {quoted(column)}, {counted(negative, 'downtime')} below zero could not be used.")
    return values.set((values < 0).fill_null(False), None)


def downtime_factor(table: Table, unit: str | None) -> float | None:
    """What takes a downtime to the unit of the lives, if that is known."""
    column = table.used["downtime"]
    own = "days" if _holds_ends(table) else table.unit(column)
    if own is None and unit is None:
        table.note(f"{quoted(column)} was taken to be in the same unit as the lives.")
        return 1.0
    if own is not None and own == unit:
        return 1.0
    if own in HOURS and unit in HOURS:
        return HOURS[own] / HOURS[unit]
    if unit is not None and unit not in HOURS:
        table.note(f"Lives in {unit} cannot be compared with a downtime, so there is no MTTR or availability.")
    else:
        bare = column if unit else table.used.get("time") or table.used.get("meter") or column
        table.note(f"For MTTR and availability, put the unit of time in the header, as in {quoted(f'{bare} (h)')}.")
    return None


def availability(table: Table, lives: pl.DataFrame, *, dated: bool) -> dict[str | None, Availability]:
    """For each group: uptime over failures, and the downtime of failures over the repairs that have one."""
    absent = {"group": pl.lit(None, pl.String), "count": pl.lit(1.0), "entry": pl.lit(0.0)}
    lives = lives.with_columns(**{name: value for name, value in absent.items() if name not in lives.columns})
    down, count, failed = pl.col("downtime"), pl.col("count"), pl.col("failed")
    timed = failed & down.is_not_null()
    if untimed := lives.select((failed & ~timed).sum()).item():
        table.note(f"MTTR leaves out {counted(untimed, 'failure')} with no downtime.")
    mttr = (down * count).filter(timed).sum() / count.filter(timed).sum()

    uptime = pl.col("time") - pl.col("entry").fill_null(0).fill_nan(0)
    if dated:
        # The calendar runs on during the work that begins a life, where a meter stops.
        stopped = pl.coalesce(down, pl.when(failed).then(mttr.over("group").fill_nan(0)), 0)
        lives = lives.with_columns(stopped=stopped)
        uptime = (uptime - pl.col("stopped").shift(fill_value=0).over("socket")).clip(lower_bound=0)
    lives = lives.with_columns(uptime=uptime)
    failures = count.filter(failed & pl.col("time").is_not_null()).sum()
    means = lives.group_by("group").agg(mttf=(pl.col("uptime") * count).sum() / failures, mttr=mttr)
    return {group: _from_means(up, repair) for group, up, repair in means.iter_rows()}


def _from_means(mttf: float, mttr: float) -> Availability:
    mttf = mttf if math.isfinite(mttf) else math.nan
    return Availability(mttf, mttr, mttf + mttr, mttf / (mttf + mttr) if mttf + mttr else math.nan)
