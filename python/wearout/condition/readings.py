"""Readings of a wear signal, checked and in order, and the scale on which the models see them."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._numbers import Array, Shape, check_pairing, floats
from ..fitting.columns import Flags, element, grouping, in_time_order, instants, labels_of, same_length

Rows: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True)
class Readings:
    """Each unit's readings at strictly rising times. Every unit here has at least one."""

    time: Array
    value: Array
    offsets: NDArray[np.uintp]

    @cached_property
    def firsts(self) -> Rows:
        return self.offsets[:-1].astype(np.intp)

    @cached_property
    def sizes(self) -> Rows:
        return np.diff(self.offsets).astype(np.intp)

    @property
    def lasts(self) -> Rows:
        return self.firsts + self.sizes - 1

    @cached_property
    def units(self) -> Rows:
        return np.arange(len(self)).repeat(self.sizes)

    @property
    def gaps(self) -> Array:
        """The times from one reading of a unit to its next."""
        return np.delete(np.diff(self.time), self.lasts[:-1])

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def rows(self, unit: int) -> slice:
        return slice(*self.offsets[unit : unit + 2].tolist())

    def total(self, values: NDArray[Any]) -> NDArray[Any]:
        """The sum over each unit's rows."""
        return np.add.reduceat(values, self.firsts)

    def first_where(self, holds: Flags) -> tuple[Rows, Flags]:
        """Each unit's first row at which something holds, or else its last row, and whether there is one."""
        rows = np.minimum.reduceat(np.where(holds, np.arange(len(holds)), len(holds)), self.firsts)
        return np.minimum(rows, self.lasts), rows < len(holds)

    def crossings(self, threshold: float) -> tuple[Array, Flags]:
        """When each rising signal first reaches the threshold, between two readings. Without that, when it ends."""
        rows, crossed = self.first_where(self.value >= threshold)
        between = crossed & (rows > self.firsts)
        before = rows - between
        rise = np.where(between, self.value[rows] - self.value[before], np.inf)
        return self.time[rows] - (self.time[rows] - self.time[before]) * (self.value[rows] - threshold) / rise, crossed

    def where(self, kept: Flags) -> "Readings":
        """Only these rows, and only the units that then have any."""
        ends = np.cumsum(kept)[self.lasts]
        return Readings(self.time[kept], self.value[kept], np.unique(np.r_[0, ends]).astype(np.uintp))


class Monitored(NamedTuple):
    """Some units, and the readings of those that have any."""

    readings: Readings
    is_read: Flags
    """In the shape of the results: whether each unit has a reading."""
    labels: NDArray[Any] | None


def _check(time: Array, value: Array) -> None:
    if np.isinf(value).any():
        raise InputError(
            f"{element('value', value, np.isinf(value).argmax())}. Give a finite reading, or NaN for a gap."
        )
    if not 0 <= time.min() <= time.max() < np.inf:
        time, value = np.broadcast_arrays(time, value)
        if (bad := ~((time >= 0) & (time < np.inf)) & ~np.isnan(value)).any():
            raise InputError(f"{element('time', time, bad.argmax())}. Give the unit's age at each reading, 0 or more.")


def monitored(time: ArrayLike, value: ArrayLike, unit: ArrayLike | None) -> Monitored:
    """From flat lists with the unit of each reading, or from one row for each unit. NaN is a gap."""
    check_pairing(time=time, value=value, unit=unit)
    times, values = np.atleast_1d(floats("time", time), floats("value", value))
    same_length(time=np.empty(times.shape[-1], "V0"), value=np.empty(values.shape[-1], "V0"))
    try:
        *shape, width = np.broadcast_shapes(times.shape, values.shape)
    except ValueError:
        raise InputError(
            f"time has the shape {times.shape} but value {values.shape}. Give a row for each unit."
        ) from None
    if not prod(shape):
        raise InputError("value is empty. Give at least one reading.")
    _check(times, values)
    if unit is None:
        times, values = (np.broadcast_to(column, (*shape, width)).reshape(-1, width) for column in (times, values))
        if (times[:, 1:] < np.fmax.accumulate(times, axis=1)[:, :-1]).any():
            order = np.argsort(times, axis=1)
            times, values = np.take_along_axis(times, order, 1), np.take_along_axis(values, order, 1)
        offsets = np.arange(0, times.size + 1, width, dtype=np.uintp)
        return _tidied(Readings(times.ravel(), values.ravel(), offsets), tuple(shape), None)
    same_length(time=times, value=values, unit=(labels := labels_of("unit", unit)))
    units = in_time_order(grouping("unit", labels), np.nan_to_num(times) if np.isnan(times.min()) else times)
    return _tidied(Readings(units.sort(times), units.sort(values), units.offsets), units.labels.shape, units.labels)


def _tidied(readings: Readings, shape: Shape, labels: NDArray[Any] | None) -> Monitored:
    """Without gaps, and with the mean of the readings that share a time."""
    is_read = np.ones(shape, bool)
    if (missing := np.isnan(readings.value)).any():
        is_read = ~np.logical_and.reduceat(missing, readings.firsts).reshape(shape)
        readings = readings.where(~missing)
    if (readings.time[1:] == readings.time[:-1]).any():
        firsts, offsets = instants(readings.time, readings.offsets)
        means = np.add.reduceat(readings.value, firsts) / np.diff(firsts, append=len(readings.time))
        readings = Readings(readings.time[firsts], means, offsets)
    return Monitored(readings, is_read, labels)


class Scale(NamedTuple):
    """On it, a typical history lasts 1, and the signal rises, from 0 to 1 at most."""

    duration: float
    origin: float
    span: float
    """Negative for a signal that falls."""

    def signal(self, value: Any) -> Any:
        return (value - self.origin) / self.span

    def applied(self, readings: Readings) -> Readings:
        return replace(readings, time=readings.time / self.duration, value=self.signal(readings.value))
