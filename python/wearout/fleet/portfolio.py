"""A fleet held in memory, in which each row has a policy of its own."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from .._errors import InputError, warn
from .._numbers import Array
from .._text import counted, is_command, listed
from ..policies import AgeReplacement, BlockReplacement, MinimalRepair, ModifiedBlockReplacement, RunToFailure
from ..records.fleet_source import Source
from ..records.fleets import Columns, set_aside
from ..renewal.stock import UNITS
from ..report.findings import plain
from .rows import Batch, Rows, batch_of, extended, groups_for
from .signatures import checked_values, policy_named, signature_of

POLICIES = (RunToFailure, AgeReplacement, BlockReplacement, ModifiedBlockReplacement, MinimalRepair)
COLUMNS = reduce(
    or_, (signature_of(kind).columns() for kind in POLICIES), Columns(frozenset(["units"]), frozenset(["policy"]))
)
MOST_IN_JSON = 1000


class Origin(NamedTuple):
    """The name of a table, what was decided in reading it, and its columns that are no arguments."""

    name: str
    notes: Sequence[str]
    labels: Sequence[str]


class Portfolio:
    """The rows as `batches`, each of which one call solves. `units` is the number of like assets in a row."""

    # A fleet that an earlier version pickled has no account of its reading.
    origin = Origin("the table", (), ())

    def __init__(self, frame: pl.DataFrame, values: Mapping[str, Any]) -> None:
        self.rows = Rows(frame, values)
        self.units: Array = self.rows.whole().number("units", UNITS, 1.0)
        self.batches: list[Batch] = []
        for alike in self.rows.whole().split(["policy"]):
            with alike.isolated():
                if "policy" in alike.shared and not alike.has("policy"):
                    raise InputError("policy is empty.")
                if (kind := policy_named(alike.get("policy", AgeReplacement))) not in POLICIES:
                    names = listed(known.name for known in POLICIES)
                    raise InputError(f"Forecasts and budgets are for {names}, and not for {kind.name}.")
                for group in groups_for(kind, alike):
                    with group.isolated():
                        if kind is ModifiedBlockReplacement and not group.has("min_age"):
                            raise InputError(f"{kind.name} needs its min_age here, as a plan or a sweep gives it.")
                        self.batches.append(batch_of(kind, group))

    def each(self, compute: Callable[[Batch], tuple[Any, ...]], count: int) -> list[Array]:
        """The `count` results of each batch, joined in the order of the rows. They are NaN in an invalid row."""
        columns = [np.full(self.rows.frame.height, np.nan) for _ in range(count)]
        for batch in self.batches:
            with batch.group.isolated(), batch.group.collecting_faults():
                for column, values in zip(columns, compute(batch), strict=True):
                    column[batch.group.index] = values
        if (invalid := self.rows.invalid).any():
            for column in columns:
                column[invalid] = np.nan
        return columns

    def frame(self, **columns: Any) -> pl.DataFrame:
        """The rows with these results, and the reason of each that has none."""
        results = [pl.Series(name, values) for name, values in columns.items()]
        return extended(self.rows.frame, [*results, self.rows.reasons()], ["interval"])

    def account(self) -> None:
        """Warns that the totals leave out the invalid rows, or raises if they are all."""
        if (bad := np.flatnonzero(self.rows.invalid)).size:
            reason = self.rows.reasons()[int(bad[0])]
            if bad.size == self.rows.frame.height:
                raise InputError(f"No row can be used. The first: {reason}.")
            # The command lists them in a section of their own.
            if not is_command():
                left_out = counted(bad.size, "invalid row")
                warn(f"The totals leave out {left_out}. The first is row {bad[0] + 1:,}: {reason}.")


class FleetResult(ABC):
    """What a forecast and an allocation say of their table."""

    _fleet: Portfolio

    @property
    def rows(self) -> int:
        """The number of rows that were read."""
        return self._fleet.rows.frame.height

    @property
    def reasons(self) -> dict[str, int]:
        """The number of rows that the totals leave out for each reason, the commonest first."""
        return dict(
            self._fleet.rows.reasons().drop_nulls().value_counts().sort("count", "reason", descending=True).rows()
        )

    @property
    def notes(self) -> list[str]:
        """What was assumed or decided in reading."""
        return list(self._fleet.origin.notes)

    @abstractmethod
    def _document(self) -> dict[str, Any]: ...

    def to_dict(self) -> dict[str, Any]:
        """What `wearout forecast` prints with `--json`. Lists of assets stop at 1,000 rows.

        Returns:
            A dict of JSON's own types.

        >>> import wearout as wo
        >>> wo.allocate("examples/fleet.csv", budget=8).to_dict()["rows"]
        8
        """
        return dict(plain({"rows": self.rows, "reasons": self.reasons, "notes": self.notes} | self._document()))


def read(source: Source, columns: Columns, values: Mapping[str, Any], choose_intervals: bool) -> Portfolio:
    values, frame = checked_values(values, columns), source.whole()
    source.check_units(values, has_period=True)
    if choose_intervals and "interval" in values:
        raise InputError("A budget chooses the intervals. Leave out interval, or bound it with max_interval.")
    if choose_intervals and "interval" in frame.columns:
        # The intervals in use stay in the result, as input_interval.
        frame = set_aside(frame, "interval")
    fleet, arguments = Portfolio(frame, values), columns.numbers | columns.words
    labels = [name for name in source.header() if name not in arguments]
    fleet.origin = Origin(source.name, source.remarks(values), labels)
    return fleet
