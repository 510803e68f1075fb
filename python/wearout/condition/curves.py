"""A smooth curve through each history, which goes on in a straight line beyond its ends."""

from dataclasses import replace

import numpy as np

from .._core import fitting as core
from .._numbers import Array
from .readings import Readings

# A life is not taken from a curve that must be carried further than so many times its history.
_FARTHEST = 20


class Curves:
    def __init__(self, histories: Readings) -> None:
        smoothed, self.slopes = core.smooth(histories)
        self.points = replace(histories, value=smoothed)

    def at(self, unit: int, times: Array) -> Array:
        time, value = self.points.time[self.points.rows(unit)], self.points.value[self.points.rows(unit)]
        third = max(len(time) // 3, 1)
        first_slope = (value[third] - value[0]) / (time[third] - time[0])
        beyond = first_slope * np.minimum(times - time[0], 0) + self.slopes[unit] * np.maximum(times - time[-1], 0)
        return np.asarray(np.interp(times, time, value) + beyond)

    def lives(self, threshold: float) -> Array:
        """When each curve reaches the threshold, or NaN if it is not seen to be on its way there."""
        ends, crossed = self.points.crossings(threshold)
        with np.errstate(divide="ignore", invalid="ignore"):
            left = np.where(crossed, 0, (threshold - self.points.value[self.points.lasts]) / self.slopes)
        return np.where((left >= 0) & (left < _FARTHEST * ends), ends + left, np.nan)

    def mean_crossing(self, threshold: float) -> float:
        """When the mean of the curves reaches the threshold."""
        latest = 2 * np.nanmax(self.lives(threshold), initial=self.points.time.max())
        times = np.linspace(0, latest, 4097)
        mean = sum(self.at(unit, times) for unit in range(len(self.points))) / len(self.points)
        (when,), (crossed,) = Readings(times, np.asarray(mean), np.array([0, len(times)], np.uintp)).crossings(
            threshold
        )
        return float(when) if crossed else np.inf
