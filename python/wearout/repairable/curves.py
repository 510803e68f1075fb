"""Mean cumulative failures from one maintenance to the next, and the ω that links two such curves."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import optimize

from .._numbers import Array
from .counting import steps

_MOST_POINTS = 400
_TABLE = 8192
# A smaller gap between "as bad as old" and "as good as new", relative to the curve, is no ageing at all.
_LEAST_AGEING = 1e-3


class Interval(NamedTuple):
    """The same interval between maintenances in each unit of a cohort. Times count from its start."""

    lengths: Array
    time: Array
    failures: Array

    def mean_cumulative(self) -> tuple[Array, Array]:
        """Up to the time at which half of the units have left."""
        times, at_risk, failures = steps(self.time, self.failures, self.lengths)
        end = np.quantile(self.lengths, 0.5, method="higher")
        mean, times = np.cumsum(failures / at_risk)[times <= end], times[times <= end]
        if not len(times) or times[-1] < end:
            times, mean = np.r_[times, end], np.r_[mean, mean[-1] if len(mean) else 0]
        kept = np.unique(np.linspace(0, len(times) - 1, _MOST_POINTS).astype(int))
        return times[kept], mean[kept]


def _power_curve(time: Array, shape: float, head_start: float) -> Array:
    """((t + γ)/α)^β − (γ/α)^β, with the α that makes it 1 at t = 1."""
    floor = (head_start / (1 + head_start)) ** shape
    return np.asarray((((time + head_start) / (1 + head_start)) ** shape - floor) / (1 - floor))


def _extended(time: Array, mean: Array, to: Array) -> Array:
    """The least-squares curve through the points, at other times. Its height has a closed form."""
    to, time, height = to / time[-1], time / time[-1], mean[-1]

    def fitted(point: Array, at: Array) -> Array:
        curve = _power_curve(time, *point)
        return np.asarray(_power_curve(at, *point) * (curve @ mean) / (curve @ curve))

    def residuals(point: Array) -> Array:
        return np.asarray((fitted(point, time) - mean) / height)

    starts = np.array([(shape, head_start) for shape in (0.6, 1.2, 2, 3, 5) for head_start in (0.01, 0.3, 2)])
    start = min(starts, key=lambda point: float((residuals(point) ** 2).sum()))
    return fitted(optimize.least_squares(residuals, start, bounds=([0.05, 0], [20, 20]), gtol=1e-12).x, to)


def omega(intervals: list[Interval]) -> tuple[float, float]:
    """The ω of the maintenance before the last interval, and its weight in a pooled least squares.

    The curve is fitted to the first interval, and carried through the others. Both are NaN where there is no answer.
    """
    time, mean = intervals[0].mean_cumulative()
    if len(time) < 3:
        return np.nan, np.nan
    # The table is finest near 0, where a power of time bends most.
    table = sum(interval.lengths.max() for interval in intervals) * np.linspace(0, 1, _TABLE) ** 2
    curve = _extended(time, mean, table)
    for before, after in pairwise(intervals):
        length, (time, mean) = before.lengths.mean(), after.mean_cumulative()
        ageing = np.interp(table + length, table, curve) - np.interp(length, table, curve) - curve
        as_new, gap = np.interp(time, table, curve), np.interp(time, table, ageing)
        if gap @ gap <= _LEAST_AGEING**2 * (as_new @ as_new):
            return np.nan, np.nan
        found = gap @ (mean - as_new) / (gap @ gap)
        curve = curve + found * ageing
    return float(found), float(gap @ gap / len(gap) * len(after.lengths))
