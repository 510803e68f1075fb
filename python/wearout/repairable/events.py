"""The failures and preventive actions of some units, checked and in order."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, Array, Range, check_pairing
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
    resumes: Flags | None = None
    """Where a unit was not watched since its previous row, or since new. None if all were watched throughout."""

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

    @cached_property
    def spells(self) -> tuple[Array, Array, NDArray[np.intp]]:
        """The start and the end of each spell of observation, and each row's spell."""
        resumes = np.zeros(len(self.time), bool) if self.resumes is None else self.resumes
        opens = resumes.copy()
        opens[self.offsets[:-1]] = True
        return (
            np.where(resumes, self.time, 0)[opens],
            self.time[np.roll(opens, -1)],
            np.cumsum(opens.astype(np.intp)) - 1,
        )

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
    start: ArrayLike | None = None,
) -> Events:
    check_pairing(time=time, unit=unit, failed=failed, preventive=preventive, count=count, start=start)
    times = numbers("time", time, NOT_NEGATIVE)
    planned = np.zeros(times.shape, bool) if preventive is None else flags("preventive", preventive, "preventive work")
    starting = np.zeros(times.shape, bool) if start is None else flags("start", start, "the start of a spell")
    same_length(time=times, preventive=planned, start=starting)
    failing = ~planned & ~starting if failed is None else flags("failed", failed, "a failure")
    labels: NDArray[Any] = np.zeros(times.shape, int) if unit is None else labels_of("unit", unit)
    counts = np.ones(times.shape) if count is None else numbers("count", count, _WHOLE)
    same_length(time=times, unit=labels, preventive=planned, failed=failing, count=counts)
    _refuse(failing & planned, times, "and that row is marked both failed and preventive. Give each a row of its own.")
    _refuse(starting & (failing | planned), times, "and that row both starts a spell and is an event. Give each a row.")
    _refuse(failing & (times == 0) & (counts > 0), times, "but a failure needs a time above 0. Leave that row out.")

    units = in_time_order(grouping("unit", labels), times)
    rows = units.sort(np.arange(len(times)))
    ending = ~(failing | planned | starting)
    firsts, offsets = instants(times[rows], units.offsets)
    source = np.maximum.reduceat(np.where(planned[rows], rows, -1), firsts)
    failures = np.add.reduceat((failing * counts)[rows], firsts)
    time = times[rows][firsts]
    starts, ends = (np.logical_or.reduceat(marks[rows], firsts) for marks in (starting, ending))
    unseen = _unseen(time, starts, ends, offsets)
    lost = np.zeros(len(times), bool)
    lost[rows] = (unseen & ~starts).repeat(_sizes(np.r_[firsts, len(rows)]))
    _refuse(
        lost,
        times,
        "which is after an earlier row ended that unit's observation, or before one began it. Times must be "
        "cumulative, and a row that is neither a failure nor preventive ends the observation.",
    )
    has_end = ends[offsets[1:].astype(np.intp) - 1]
    return Events(time, failures, source >= 0, offsets, has_end, source, unseen if unseen.any() else None)


def _sizes(offsets: NDArray[Any]) -> NDArray[np.intp]:
    return np.diff(offsets).astype(np.intp)


def _unseen(time: Array, starts: Flags, ends: Flags, offsets: NDArray[np.uintp]) -> Flags:
    """Whether a unit was out of sight just before each instant. It is watched from new unless a start comes first."""
    first, place = offsets[:-1].astype(np.intp), np.arange(len(time))
    sizes = _sizes(offsets)
    first_start, first_end = (np.minimum.reduceat(np.where(marks, place, len(time)), first) for marks in (starts, ends))
    # An end and a start at one instant leave no gap.
    before = np.r_[-1, np.maximum.accumulate(np.where(starts != ends, place, -1))[:-1]]
    return np.where(before >= first.repeat(sizes), ends[before], (first_start < first_end).repeat(sizes)) & (time > 0)
