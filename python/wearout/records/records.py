"""Lives read from a user's file, with the account of how they were read."""

import datetime
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .. import _html
from .._errors import InputError
from .._text import counted, listed, printable, quoted
from ..tables.ledger import Omission
from ..tables.table import Table
from .covariates import COVARIATE
from .downtime import availability
from .exported import FoundLives, export
from .words import Kind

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
    end: datetime.date | None = None
    """The date at which the ages of `in_service` hold, if the file has dates."""
    # Records that an earlier version pickled have neither.
    _found: FoundLives | None = None
    _roles: tuple[tuple[str, str, str], ...] = ()

    def __init__(self, table: Table, found: FoundLives, reasons: dict[str, str]) -> None:
        lives, by, unit = found.frame, found.by, found.unit
        self._name, self._rows = table.name, table.ledger.rows_read
        self._by = list(by.values())
        self._omissions: list[Omission] = table.ledger.omissions
        self.time_unit, self.notes = unit, table.notes
        if found.end is not None:
            self.end = datetime.date(1970, 1, 1) + datetime.timedelta(days=found.end // 1)
        places = {column: place for place, column in enumerate(table.frame.columns)}
        used = sorted(table.used.items(), key=lambda pair: places.get(pair[1], 0))
        self.columns = {role: column for role, column in used if " " not in role}
        self._roles = _roles(table, found, reasons)
        self._unused = [column for column, role, _ in self._roles if not role]

        label = pl.concat_str(list(by), separator=GROUP_SEPARATOR) if len(by) > 1 else pl.col(list(by))
        lives = lives.with_columns(label.alias("group")) if by else lives
        self._found = found._replace(frame=lives)
        self._groups = _groups(lives, list(by))
        self._costs = _mean_costs(lives) if "cost" in table.used else None
        self._availability = availability(table, lives, dated=found.dated) if "downtime" in lives.columns else {}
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

    @cached_property
    def mode(self) -> NDArray[np.object_] | None:
        """The failure mode of each record, if the file has them. That of a suspension means nothing."""
        return self._labels("mode").get("")

    @cached_property
    def covariates(self) -> dict[str, NDArray[Any]]:
        """For each column named by `covariates=`, its value for each record: floats, or words."""
        return self._labels(COVARIATE)

    def _labels(self, prefix: str) -> dict[str, NDArray[Any]]:
        if self._found is None:
            return {}
        frame = self._found.frame
        known = frame["time"].is_not_null()
        names = (name for name in frame.columns if name.startswith(prefix))
        return {name.removeprefix(prefix): frame[name].filter(known).to_numpy() for name in names}

    @cached_property
    def in_service(self) -> pl.DataFrame:
        """A row for each part now in service: `asset`, `component`, `group`, `age`, `count` and any covariates.

        `age` is null where the records do not show it. In a list of lives, the parts in service are the suspensions
        that were not removed, and `asset` is the row if no column names it.
        """
        if self._found is not None:
            parts = self._found.frame.filter("in_service")
        else:
            parts = self._lives.filter(
                pl.col("row").is_null() if "socket" in self._lives.columns else ~pl.col("failed")
            )

        def first(*names: str, default: object = None) -> pl.Expr:
            return next((pl.col(name) for name in names if name in parts.columns), pl.lit(default))

        covariates = [name for name in parts.columns if name.startswith(COVARIATE)]
        chosen = {
            "asset": first("asset", "socket", "row").cast(pl.String).fill_null(pl.col("row").cast(pl.String)),
            "component": first("component").cast(pl.String),
            "group": first("group").cast(pl.String),
            "age": first("age", "time").cast(pl.Float64),
            "count": first("count", default=1).cast(pl.Int64),
        }
        for name in covariates:
            own = name.removeprefix(COVARIATE)
            chosen[name if own in chosen else own] = pl.col(name)
        return parts.with_columns(**chosen).select(list(chosen))

    @property
    def left_out(self) -> pl.DataFrame:
        """Each `row` of the source that was not used, and the `reason`."""
        parts = [omission.rows.to_frame().with_columns(reason=pl.lit(omission.reason)) for omission in self._omissions]
        return pl.concat([pl.DataFrame(schema={"row": pl.UInt32, "reason": pl.String}), *parts]).sort("row")

    @property
    def roles(self) -> pl.DataFrame:
        """Each `column` of the source, its `role` (null if it is not used) and the `reason`."""
        rows = [(column, role or None, reason) for column, role, reason in self._roles]
        rows = rows or [(column, role, "") for role, column in self.columns.items()]
        return pl.DataFrame(rows, dict.fromkeys(("column", "role", "reason"), pl.String), orient="row")

    def history(self, asset: str | None = None) -> pl.DataFrame:
        """Every life as it was understood, with the rows that it came from.

        Args:
            asset: Only the lives of this asset.

        Returns:
            A frame that `read_records` reads back to the same records. It also has the lives of unknown length.

        >>> import wearout as wo
        >>> log = {"pump": ["A", "A"], "date": ["2024-03-01", "2024-09-01"], "work": ["preventive", "breakdown"]}
        >>> wo.read_records(log).history().select("life (days)", "ended by", "from row", "to row").row(1)
        (184.0, 'failure', 1, 2)
        """
        if self._found is None:
            raise InputError(
                "These records were stored by an earlier version, without their history. Read the file again."
            )
        lives = export(self._found)
        if asset is None:
            return lives
        names = lives["asset"].drop_nulls().unique().sort() if "asset" in lives.columns else pl.Series(dtype=pl.String)
        if asset not in names:
            known = f"Their assets are {listed(map(quoted, names))}" if len(names) else "They name none"
            raise InputError(f"The records have no asset {quoted(asset)}. {known}.", argument="asset")
        return lives.filter(asset=asset)

    def to_dict(self, asset: str | None = None) -> dict[str, Any]:
        """What `wearout records` prints with `--json`: the account, the roles, and up to 1,000 lives of one asset.

        Args:
            asset: The asset whose history is given. By default, the one that has most lives.

        Returns:
            A dict of JSON's own types.

        >>> import wearout as wo
        >>> wo.read_records("examples/cylinder_liners.csv").to_dict()["records"]["columns"]
        {'time': 'hours', 'status': 'status'}
        """
        lives = self._sample_history(asset).head(1000)
        rows = lives.with_columns(pl.col("^date$").cast(pl.String)).to_dicts()
        return {"records": self._summary(), "roles": self.roles.to_dicts(), "history": rows}

    def _sample_history(self, asset: str | None) -> pl.DataFrame:
        """The lives of this asset, or else of the one that has most. If none has several, all of them."""
        lives = self.history(asset)
        if (
            asset is not None
            or "asset" not in lives.columns
            or (names := lives["asset"].drop_nulls()).is_unique().all()
        ):
            return lives
        return lives.filter(asset=names.mode().min())

    def to_frame(self) -> pl.DataFrame:
        """The records as a table. `row` is the source's row, and null for a part that a log leaves running.

        Returns:
            A Polars frame with a row for each life.

        >>> import wearout as wo
        >>> wo.read_records({"Hours": [410, 950], "Status": ["F", "S"]}).to_frame().select("time", "failed").rows()
        [(410.0, True), (950.0, False)]
        """
        return self._lives.drop("socket", strict=False)

    def __len__(self) -> int:
        return self._lives.height

    def __repr__(self) -> str:
        groups = f", {counted(self._groups.height, 'group')}" if self._by else ""
        return f"Records({counted(self.failures, 'failure')}, {counted(self.suspensions, 'suspension')}{groups})"

    def __str__(self) -> str:
        return "\n".join([self._headline(), *(f"  {line}" for line in self._details())])

    def _repr_html_(self) -> str:
        details = "".join(f"<li>{_html.text(line)}</li>" for line in self._details())
        return f"<p><b>{_html.text(self._headline())}</b></p><ul>{details}</ul>"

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


def _roles(table: Table, found: FoundLives, reasons: dict[str, str]) -> tuple[tuple[str, str, str], ...]:
    """Each column of the table, with its role ("" if it has none) and the reason."""
    covariates = [
        table.lookup(name.removeprefix(COVARIATE)) for name in found.frame.columns if name.startswith(COVARIATE)
    ]
    rows = []
    for column in table.frame.columns:
        roles = [role for role, name in table.used.items() if name == column]
        why = "; ".join(dict.fromkeys(reasons.get(role) or "named by an option" for role in roles))
        roles = [role.split()[0] for role in roles] + ["groups"] * (column in found.by.values() and not roles)
        roles += ["covariate"] * (column in covariates)
        rows.append(
            (column, ", ".join(roles), why or ("named by an option" if roles else reasons.get(f"not {column}", "")))
        )
    return tuple(rows)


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
