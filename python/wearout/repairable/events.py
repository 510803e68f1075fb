"""The failures and preventive actions of some units, checked and in order."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, Array, Range
from ..fitting.columns import Flags, element, flags, grouping, in_time_order, instants, labels_of, numbers, same_length

_WHOLE = Range(0, 2**53, "a whole number, 0 or more", whole=True)


@dataclass(frozen=True)
class Events:
    """One row for each instant at which something happened to a unit. A unit's last row ends its observation."""

    time: Array
    failures: Array
    """Those of one instant share one repair, which comes before any preventive action of that instant."""
    preventive: Flags
    offsets: NDArray[np.uintp]
    has_end: Flags
    """For each unit, whether its end was given, and is not just its last event."""
    source: NDArray[np.intp]
    """The caller's row of each preventive action."""

    @cached_property
    def span(self) -> float:
        return float(self.time.max())

    @cached_property
    def scaled_time(self) -> Array:
        return self.time / self.span

    @cached_property
    def last_rows(self) -> NDArray[np.intp]:
        return self.offsets[1:].astype(np.intp) - 1

    @cached_property
    def units(self) -> NDArray[np.intp]:
        return np.arange(len(self.has_end)).repeat(np.diff(self.last_rows, prepend=-1))

    @property
    def ends(self) -> Array:
        return self.time[self.last_rows]

    def shows_effect(self, of_work: Flags) -> bool:
        """Whether any unit was observed after such work."""
        return bool(np.delete(of_work & (self.time > 0), self.last_rows).any())


def _refuse(bad: Flags, time: Array, remedy: str) -> None:
    if bad.any():
        raise InputError(f"{element('time', time, bad.argmax())}, {remedy}")


def events(
    unit: ArrayLike | None,
    time: ArrayLike,
    failed: ArrayLike | None,
    preventive: ArrayLike | None,
    count: ArrayLike | None,
) -> Events:
    times = numbers("time", time, NOT_NEGATIVE)
    planned = np.zeros(times.shape, bool) if preventive is None else flags("preventive", preventive, "preventive work")
    failing = ~planned if failed is None else flags("failed", failed, "a failure")
    labels: NDArray[Any] = np.zeros(times.shape, int) if unit is None else labels_of("unit", unit)
    counts = np.ones(times.shape) if count is None else numbers("count", count, _WHOLE)
    same_length(time=times, unit=labels, preventive=planned, failed=failing, count=counts)
    _refuse(failing & planned, times, "and that row is marked both failed and preventive. Give each a row of its own.")
    _refuse(failing & (times == 0) & (counts > 0), times, "but a failure needs a time above 0. Leave that row out.")

    units = in_time_order(grouping("unit", labels), times)
    rows = units.sort(np.arange(len(times)))
    ends = np.minimum.reduceat(np.where(failing | planned, np.inf, times)[rows], units.starts)
    late = np.zeros(len(times), bool)
    late[rows] = times[rows] > ends.repeat(units.sizes)
    _refuse(
        late,
        times,
        "which is after an earlier row ended that unit's observation. Times must be cumulative, and each unit has at "
        "most one row that is neither a failure nor preventive.",
    )
    firsts, offsets = instants(times[rows], units.offsets)
    source = np.maximum.reduceat(np.where(planned[rows], rows, -1), firsts)
    failures = np.add.reduceat((failing * counts)[rows], firsts)
    return Events(times[rows][firsts], failures, source >= 0, offsets, np.isfinite(ends), source)
