"""Lives read from a user's file, with the account of how they were read."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._text import counted, listed, printable, quoted
from ..tables.ledger import Omission
from ..tables.table import Table
from .downtime import availability
from .status import Kind

GROUP_SEPARATOR = " / "
_FIT_COLUMNS = ("time", "failed", "count", "entry", "last_ok")


class Records:
    """The lives that `read_records` found, in the form that `fit` takes. Print it to see what was read.

    >>> import wearout as wo
    >>> records = wo.read_records({"Hours": [410, 950, 1200], "Status": ["F", "F", "S"]})
    >>> records
    Records(2 failures, 1 suspension)
    >>> records.time, records.failed
    (array([ 410.,  950., 1200.]), array([ True,  True, False]))
    """

    __module__ = "wearout"

    time: NDArray[np.float64]
    """The age at failure or suspension."""
    failed: NDArray[np.bool_]
    count: NDArray[np.float64] | None
    """The number of units in each record, if the file has it."""
    entry: NDArray[np.float64] | None
    """The age at which observation began, if the file has it."""
    last_ok: NDArray[np.float64] | None
    """For a failure found at an inspection, the last age at which the part worked. NaN for other records."""
    failures: int
    suspensions: int
    time_unit: str | None
    """The unit of `time`, if the file shows it."""
    columns: dict[str, str]
    """The column that was used for each role."""
    notes: list[str]
    """What was assumed or decided in reading."""

    def __init__(self, table: Table, lives: pl.DataFrame, by: dict[str, str], unit: str | None) -> None:
        # `by` maps the grouping columns of `lives` to the table's own names for them.
        self._name = table.name
        self._rows = table.ledger.rows_read
        self._by = list(by.values())
        self._omissions: list[Omission] = table.ledger.omissions
        self._unused = [column for column in table.free_columns() if column not in self._by]
        self.time_unit, self.notes = unit, table.notes
        self.columns = dict(sorted(table.used.items(), key=lambda pair: table.frame.columns.index(pair[1])))

        label = pl.concat_str(list(by), separator=GROUP_SEPARATOR) if len(by) > 1 else pl.col(list(by))
        lives = lives.with_columns(label.alias("group")) if by else lives
        self._groups = _groups(lives, list(by))
        self._costs = _mean_costs(lives) if "cost" in table.used else None
        self._availability = availability(table, lives, unit) if "downtime" in table.used else {}
        # The group of each failure at an unknown age, which is no record but still happened.
        self._ageless = lives["group"].filter(lives["failed"] & lives["time"].is_null()) if by else None
        self._lives = lives.drop_nulls("time").select(
            pl.col(name) for name in ("row", "group", *_FIT_COLUMNS, "socket") if name in lives.columns
        )
        for name in _FIT_COLUMNS:
            setattr(self, name, self._lives[name].to_numpy() if name in lives.columns else None)
        weight = pl.col("count").cast(pl.Int64) if "count" in lives.columns else pl.col("failed").is_not_null()
        totals = self._lives.select(a=weight.filter("failed").sum(), b=weight.filter(~pl.col("failed")).sum())
        self.failures, self.suspensions = totals.row(0)

    @property
    def group(self) -> NDArray[np.object_] | None:
        """The group of each record, if there are groups."""
        return self._lives["group"].to_numpy() if self._by else None

    @property
    def left_out(self) -> pl.DataFrame:
        """Each `row` of the source that was not used, and the `reason`."""
        parts = [omission.rows.to_frame().with_columns(reason=pl.lit(omission.reason)) for omission in self._omissions]
        return pl.concat([pl.DataFrame(schema={"row": pl.UInt32, "reason": pl.String}), *parts]).sort("row")

    def to_frame(self) -> pl.DataFrame:
        """The records as a Polars frame. `row` is the source's row, and null for a part that a log leaves running."""
        return self._lives.drop("socket", strict=False)

    def __len__(self) -> int:
        return self._lives.height

    def __repr__(self) -> str:
        groups = f", {counted(self._groups.height, 'group')}" if self._by else ""
        return f"Records({counted(self.failures, 'failure')}, {counted(self.suspensions, 'suspension')}{groups})"

    def __str__(self) -> str:
        return "\n".join([self._headline(), *(f"  {line}" for line in self._details())])

    def _headline(self) -> str:
        groups = f" in {counted(self._groups.height, 'group')}" if self._by else ""
        return (
            f"Read {counted(self._rows, 'row')} of {self._name}: {counted(self.failures, 'failure')} and "
            f"{counted(self.suspensions, 'suspension')}{groups}."
        )

    def _details(self) -> list[str]:
        roles = [f"{role} = {quoted(column)}" for role, column in self.columns.items()]
        roles += [f"groups = {listed(map(quoted, self._by))}"] * bool(self._by)
        unused = f" Not used: {listed(map(quoted, self._unused), 5)}." if self._unused else ""
        omitted = [f"Left out {counted(len(rows.rows), 'row')} where {rows}." for rows in self._omissions]
        return [printable(line) for line in (f"Columns: {', '.join(roles)}.{unused}", *omitted, *self.notes)]

    def _summary(self) -> dict[str, Any]:
        """The account of the reading, for JSON."""
        left_out = [
            {"reason": omission.reason, "count": len(omission.rows), "rows": omission.rows.head(1000).to_list()}
            for omission in self._omissions
        ]
        return {
            "rows": self._rows,
            "columns": self.columns,
            "by": self._by,
            "time_unit": self.time_unit,
            "failures": self.failures,
            "suspensions": self.suspensions,
            "left_out": left_out,
            "notes": self.notes,
        }


def _groups(lives: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    """Each `group` and its parts `by 0`, `by 1`..., in the order that a person would sort them: 2 before 10."""
    if not by:
        return pl.DataFrame({"group": [None]}, schema={"group": pl.String})
    groups = lives.select("group", *(pl.col(key).alias(f"by {place}") for place, key in enumerate(by))).unique("group")
    padded = pl.col("group").str.to_lowercase().str.replace_all(r"\d+", "0" * 20 + "${0}")
    return groups.sort(padded.str.replace_all(r"0*(\d{20})", "${1}"), "group")


def _mean_costs(lives: pl.DataFrame) -> pl.DataFrame:
    """For each group, the mean cost of a failure and of a planned change, and the orders that they rest on."""
    means: dict[str, pl.Expr] = {}
    for name, kinds in (("failure_cost", [Kind.FAILURE]), ("preventive_cost", [Kind.PREVENTIVE, Kind.SUSPENSION])):
        costs = pl.col("cost").filter(pl.col("kind").is_in(kinds))
        # A cost of zero or less is a gap or a credit in the books, not the price of the work.
        means |= {name: costs.filter(costs > 0).mean(), f"{name} used": (costs > 0).sum(), f"{name} of": costs.len()}
    if "group" in lives.columns:
        return lives.group_by("group").agg(**means)
    return lives.select(group=pl.lit(None, pl.String), **means)
