"""Reads a log of work as the history of each socket: a place on an asset that holds one part at a time."""

from dataclasses import dataclass

import polars as pl

from .._text import counted, listed, option, quoted
from ..tables.table import NO_COLUMN, Table
from .downtime import read_downtime
from .moments import read_days
from .orders import leave_out_future
from .profile import Survey
from .words import Kind

RENEWALS = [Kind.FAILURE, Kind.PREVENTIVE, Kind.SUSPENSION, Kind.INSTALLATION]


@dataclass
class Log:
    """The usable rows of a log."""

    events: pl.DataFrame
    """The socket's columns, then `at`, `kind`, `cost`, `downtime`, `row` and, for repairs, `count`."""
    readings: pl.DataFrame
    """The `first` and `last` moment at which each `asset` appears, in any kind of row."""
    socket: list[str]
    """The columns that name a socket: `asset`, and any of `component`, `position`, `by 0`, `by 1`..."""
    sources: dict[str, str]
    """The table's own column for each of those."""
    dated: bool
    unit: str | None
    installed: pl.DataFrame | None
    """The socket's columns and the day on which it was `installed`, if the log carries that."""


def read_log(survey: Survey, kinds: pl.Series, clock: pl.Series | None = None, *, repairs: bool = False) -> Log:
    """Parse and check the rows, and merge the orders that describe one event. `clock` is a meter already read.

    In a log of `repairs`, a row may stand for several failures, and so may several rows at one reading.
    """
    table, choices = survey.table, survey.choices
    ledger, used = table.ledger, table.used
    dated = "meter" not in used
    at = clock if clock is not None else read_days(survey, used["date"]) if dated else table.numbers(used["meter"])
    ledger.reject(kinds.is_in([Kind.LEFT_CENSORED, Kind.INTERVAL_CENSORED]), "a log cannot hold a censored failure")

    sources: dict[str, str] = {role: used[role] for role in ("asset", "component", "position") if role in used}
    # Whatever the mode of a failure, the whole part is changed.
    taken = [*sources.values(), used.get("mode")]
    grouping = [column for name in choices.by if (column := table.column(name, "by")) not in taken]
    sources |= {f"by {place}": column for place, column in enumerate(grouping)}
    rows = pl.DataFrame({"at": at, "kind": kinds, "row": ledger.rows}).with_columns(
        **{key: table.labels(column) for key, column in sources.items()},
        cost=table.optional_numbers(used["cost"]) if "cost" in used else pl.lit(None, pl.Float64),
        downtime=read_downtime(table),
    )
    if "asset" in used:
        ledger.reject(table.text(used["asset"]).is_null(), f"{quoted(used['asset'])} is empty")
    else:
        table.note(f"There is no asset column, so the log is taken for one asset's. {option('asset')} names one.")
        rows = rows.with_columns(asset=pl.lit(""))
    days = at if dated else table.dates(used["date"], required=False) if "date" in used else None
    if days is not None:
        leave_out_future(survey, days, kinds)
    if not dated:
        _check_meter(table, rows, days)
    if repairs:
        rows = rows.with_columns(count=_failure_counts(table, kinds))
    installed = read_days(survey, used["start"], required=False) if "start" in used else None
    ledger.settle(choices.skip_bad_rows)

    # Any row shows that its asset was in service, even one that changes no part.
    readings = rows.filter(ledger.kept).group_by("asset").agg(first=pl.col("at").min(), last=pl.col("at").max())
    if "component" in used:
        ledger.leave_out(table.text(used["component"]).is_null(), f"{quoted(used['component'])} has no value")
    if (other := (kinds == Kind.OTHER_WORK) & ledger.kept).any():
        words = table.text(used["status"]).filter(other).unique(maintain_order=True)
        ledger.leave_out(other, f"the work ({listed(map(quoted, words), 5)}) is not a failure or a planned change")
    socket = list(dict.fromkeys(["asset", *sources]))
    day = pl.lit(None, pl.Float64) if days is None else days.floor()
    rows = rows.with_columns(day=day).with_columns(undated_at=pl.when(pl.col("day").is_null()).then("at"))
    each_counts = repairs and (days is None or "count" in used)
    events = _merge_orders(table, rows, socket, "reading" if days is None else "day", each_counts=each_counts)
    ledger.settle(choices.skip_bad_rows)
    starts = None
    if installed is not None:
        starts = rows.with_columns(installed=installed).filter(ledger.kept).group_by(socket).agg(pl.min("installed"))
    return Log(events, readings, socket, sources, dated, "days" if dated else table.unit(used["meter"]), starts)


def _failure_counts(table: Table, kinds: pl.Series) -> pl.Series:
    """The failures that each row stands for."""
    failed = (kinds == Kind.FAILURE).fill_null(False)
    if (column := table.used.get("count")) is None:
        return failed.cast(pl.Float64)
    count = table.numbers(column, required=False)
    is_count = ((count >= 0) & (count % 1 == 0) & (count <= 1e12)).fill_null(False)
    table.ledger.reject(failed & ~is_count, f"{quoted(column)} is not a number of failures", count)
    return count.fill_null(0) * failed


def _check_meter(table: Table, rows: pl.DataFrame, days: pl.Series | None) -> None:
    column = quoted(table.used["meter"])
    table.ledger.reject(rows["at"] < 0, f"{column} is negative", rows["at"])
    if days is None:
        return
    ordered = (
        rows.select("asset", "at", date=days)
        .with_row_index()
        .filter(table.ledger.kept, pl.col("date").is_not_null())
        .sort("asset", "date", "at")
    )
    behind = ordered.filter(pl.col("at") < pl.col("at").cum_max().over("asset"))["index"]
    table.ledger.reject(
        pl.repeat(False, rows.height, eager=True).scatter(behind, True),
        f"{column} is below a reading of an earlier date",
        rows["at"],
        f"If a meter was changed, add the old reading to the new ones, or use {option('date', table.used['date'])} "
        f"with {option('meter', NO_COLUMN)}. If it is the age of each part, use {option('time', table.used['meter'])}.",
    )


def _merge_orders(
    table: Table, rows: pl.DataFrame, socket: list[str], moment: str, *, each_counts: bool
) -> pl.DataFrame:
    """Drop repeated rows, and make one event of the orders on one socket on one day."""
    key = [*socket, "day", "undated_at"]
    sort = pl.when(~pl.col("kind").is_in(RENEWALS)).then("kind").alias("sort")
    # A hash finds the few candidates quickly. They are then compared in full.
    shared = rows.select(*key, sort).hash_rows().is_duplicated() & table.ledger.kept
    # Two failures at one reading look alike, unless the table has more to tell them apart by.
    if shared.any() and not (each_counts and not table.free_columns()):
        plain = table.frame.filter(shared).select(pl.selectors.all() - pl.selectors.nested())
        again = plain.select(~pl.struct(pl.all()).is_first_distinct()).to_series()
        table.ledger.leave_out(shared.clone().scatter(shared.arg_true(), again), "an earlier row is repeated")
    single, several = rows.filter(table.ledger.kept & ~shared), rows.filter(table.ledger.kept & shared)
    counts = [pl.sum("count") if each_counts else pl.max("count")] if "count" in rows.columns else []
    # Kinds are numbered so that the least is the one that counts: a failure before a planned change.
    merged = (
        several.sort("kind", "row")
        .group_by(*key, sort)
        .agg(
            pl.col("at", "kind").min(),
            pl.first("row"),
            *counts,
            *(pl.when(pl.col(name).count() > 0).then(pl.col(name).sum()) for name in ("cost", "downtime")),
        )
    )
    if extra := several.height - merged.height:
        rule = (
            "Each failure among them counts."
            if each_counts
            else ("Such orders are one event, which is a failure if any of them is, and costs their sum.")
        )
        table.note(f"{counted(extra, 'order')} had the same socket and {moment} as another. {rule}")
    columns = [name for name in (*socket, "at", "kind", "cost", "downtime", "row", "count") if name in rows.columns]
    return pl.concat([single.select(columns), merged.select(columns)])
