"""The records of each group, as arrays."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._numbers import Array
from ..records import Records


@dataclass(frozen=True)
class Sample:
    """The lives of one group. In a log, those of a socket are together and in order of time."""

    time: Array
    failed: NDArray[np.bool_]
    count: Array | None = None
    entry: Array | None = None
    last_ok: Array | None = None
    socket: NDArray[np.integer[Any]] | None = None

    @property
    def weights(self) -> Array:
        return np.ones(len(self.time)) if self.count is None else self.count

    @property
    def failures(self) -> int:
        return int(np.count_nonzero(self.failed) if self.count is None else self.count[self.failed].sum())

    @property
    def suspensions(self) -> int:
        return (len(self.time) if self.count is None else int(self.count.sum())) - self.failures

    @property
    def oldest(self) -> float:
        return float(self.time.max(initial=0))

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that give these lives to `fit`."""
        return {name: values for name, values in vars(self).items() if values is not None and name != "socket"}

    def take(self, index: slice | NDArray[Any]) -> "Sample":
        return Sample(**{name: values[index] for name, values in vars(self).items() if values is not None})


def split(records: Records) -> tuple[Sample, dict[str | None, Sample]]:
    """All the lives in order of group, and each group's part of them."""
    lives, groups = records._lives, records._groups["group"]
    sizes = np.array([lives.height])
    if records._by:
        code = lives["group"].cast(pl.Enum(groups)).to_physical()
        lives = lives.drop("group").with_columns(code=code).sort("code", maintain_order=True)
        sizes = np.bincount(code.to_numpy(), minlength=len(groups))
    whole = Sample(**{name: lives[name].to_numpy() for name in Sample.__annotations__ if name in lives.columns})
    ends = np.cumsum(sizes)
    return whole, {
        group: whole.take(slice(end - size, end)) for group, size, end in zip(groups, sizes, ends, strict=True)
    }


_MOST_RECORDS = 300
"""Of failures, and of suspensions. More are thinned to this number, so that the time does not grow with the file."""


def condensed(sample: Sample) -> Sample:
    """The same lives in a few hundred weighted rows, in an order that does not depend on the file's."""
    names = [name for name in sample.arguments() if name not in ("failed", "count")]
    parts, counts = [], []
    for failed in (True, False):
        part = sample.take(sample.failed == failed)
        order = np.lexsort([getattr(part, name) for name in reversed(names)])
        weights = part.weights[order]
        if len(order) > _MOST_RECORDS:
            # Cut the units into equal runs by age, and let the middle unit stand for each.
            reached = np.cumsum(weights)
            edges = np.linspace(0, reached[-1], _MOST_RECORDS + 1).round()
            order, weights = order[np.searchsorted(reached, (edges[:-1] + edges[1:]) / 2)], np.diff(edges)
        parts.append(np.flatnonzero(sample.failed == failed)[order])
        counts.append(weights)
    rows = sample.take(np.concatenate(parts))
    table = np.nan_to_num([rows.failed, *(getattr(rows, name) for name in names)], nan=-1)
    first = np.flatnonzero(np.append(True, np.diff(table).any(axis=0)))
    return replace(rows.take(first), count=np.add.reduceat(np.concatenate(counts), first), socket=None)
