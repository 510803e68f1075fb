"""The records of each group, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._core import fitting as core
from .._numbers import Array
from ..records import Records, account
from ..records.records import GROUP_SEPARATOR
from .lives import COLUMNS, Lives
from .modes import ended_by_others


@dataclass(frozen=True)
class Sample:
    """The lives of one group. In a log, those of a socket are together and in order of time."""

    time: Array
    failed: NDArray[np.bool_]
    count: Array | None = None
    entry: Array | None = None
    last_ok: Array | None = None
    socket: NDArray[np.integer[Any]] | None = None
    mode: NDArray[Any] | None = None
    row: NDArray[np.intp] | None = None
    """Each life's place in the records, by which its covariates are found."""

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
        return {name: values for name in COLUMNS if (values := getattr(self, name)) is not None}

    def lives(self) -> Lives:
        return Lives(self.time, self.failed, self.count, self.entry, self.last_ok, len(self.time))

    def of_mode(self, own: NDArray[np.bool_]) -> "Sample":
        """With the other failures as suspensions."""
        return replace(self, time=ended_by_others(self.time, self.failed & ~own, self.last_ok, self.entry), failed=own)

    def take(self, index: slice | NDArray[Any]) -> "Sample":
        return Sample(**{name: values[index] for name, values in vars(self).items() if values is not None})


def joined(samples: Sequence[Sample]) -> dict[str, Any]:
    """The keyword arguments that give these samples to `fit` as groups, in their order."""
    arguments = {"by": np.repeat(np.arange(len(samples)), [len(sample.time) for sample in samples])}
    for name, usual in {"time": 0, "failed": 0, "count": 1.0, "entry": 0.0, "last_ok": np.nan}.items():
        columns = [getattr(sample, name) for sample in samples]
        if any(column is not None for column in columns):
            sized = zip(columns, samples, strict=True)
            arguments[name] = np.concatenate([np.full(len(one.time), usual) if c is None else c for c, one in sized])
    return arguments


def parts_and_modes(records: Records) -> dict[str | None, tuple[str | None, str | None]]:
    """For each group, the part that it belongs to, and its failure mode if the records are grouped by that."""
    cells, mode = account.group_cells(records), records.columns.get("mode", "")
    # In a log that is grouped by mode, each mode has a clock of its own, so its lives are no part's.
    if mode not in account.grouping_columns(records) or "socket" in account.lives_frame(records).columns:
        return {group: (group, None) for group in cells}
    return {
        group: (GROUP_SEPARATOR.join(cell for column, cell in own.items() if column != mode) or None, own[mode])
        for group, own in cells.items()
    }


def parts_of(records: Records) -> dict[str | None, str | None]:
    return {group: part for group, (part, _) in parts_and_modes(records).items()}


def split(records: Records) -> dict[str | None, Sample]:
    """The lives of each part."""
    lives, parts = account.lives_frame(records), parts_of(records)
    columns = {name: lives[name].to_numpy() for name in (*COLUMNS, "socket") if name in lives.columns}
    whole = Sample(**columns, mode=records.mode, row=np.arange(lives.height) if records.covariates else None)
    names = {part: code for code, part in enumerate(dict.fromkeys(parts.values()))}
    if len(names) == 1:
        return dict.fromkeys(names, whole)
    own = lives["group"].cast(pl.Enum(account.group_names(records))).to_physical().to_numpy()
    codes = np.array([names[part] for part in parts.values()])[own]
    sizes = np.bincount(codes, minlength=len(names))
    ends = np.cumsum(sizes)
    whole = whole.take(core.group_order(codes, np.r_[0, ends].astype(np.uintp)))
    return {part: whole.take(slice(end - size, end)) for part, size, end in zip(names, sizes, ends, strict=True)}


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
    return replace(rows.take(first), count=np.add.reduceat(np.concatenate(counts), first), socket=None, mode=None)
