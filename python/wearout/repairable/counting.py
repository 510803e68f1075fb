"""What the counts of failures say without a model: the mean cumulative function and the trend test."""

from dataclasses import dataclass
from math import erfc, nan, sqrt

import numpy as np
from numpy.typing import NDArray

from .._numbers import Array
from ..fitting.nonparametric import at_or_after
from ..fitting.problem import normal_score
from ..fitting.tabular import Tabular
from .events import Events

# Fewer units do not show how units differ, and the counts are taken to be Poisson.
_FEWEST_TO_COMPARE = 10


@dataclass(frozen=True, repr=False, eq=False)
class MeanCumulative(Tabular):
    """The mean number of failures of a unit up to each time, with its confidence bounds."""

    time: Array
    at_risk: Array
    failures: Array
    mean: Array
    lower: Array
    upper: Array


def steps(time: Array, failures: Array, ends: Array) -> tuple[Array, Array, Array]:
    """The distinct times, and at each the units under observation and the failures."""
    times, index = np.unique(time, return_inverse=True)
    return times, at_or_after(ends, np.ones(len(ends)), times), np.bincount(index, failures).astype(float)


def _robust_variance(events: Events, times: Array, at_risk: Array, centring: Array) -> Array:
    """Lawless and Nadeau's Σ (a unit's own weighted count − `centring`)², where both stop at that unit's end."""
    index = np.searchsorted(times, events.time, side="right") - 1
    gain = events.failures / at_risk[index]
    own = np.cumsum(gain)
    own -= np.r_[0, own[events.last_rows[:-1]]][events.units]
    last, final = index[events.last_rows] + 1, own[events.last_rows]
    frozen = np.r_[0, centring][last]

    def accumulated(when: NDArray[np.intp], values: Array) -> Array:
        return np.asarray(np.bincount(np.maximum(when, 0), values, len(times) + 1).cumsum()[:-1], dtype=float)

    squares = accumulated(index, gain * (2 * own - gain))
    active = accumulated(index, gain) - accumulated(last, final)
    ended = accumulated(last, frozen * (frozen - 2 * final))
    return np.asarray(np.maximum(squares + centring * (at_risk * centring - 2 * active) + ended, 0))


def mean_cumulative(events: Events, confidence: float) -> MeanCumulative:
    failed = events.failures > 0
    times, at_risk, failures = steps(events.time[failed], events.failures[failed], events.ends)
    if events.resumes is not None:
        starts, ends, _ = events.spells
        at_risk = at_or_after(ends, np.ones(len(ends)), times) - (
            len(starts) - np.searchsorted(np.sort(starts), times, "right")
        )
    mean, variance = np.cumsum(failures / at_risk), np.cumsum(failures / at_risk**2)
    if len(events.ends) >= _FEWEST_TO_COMPARE and events.resumes is None:
        variance = _robust_variance(events, times, at_risk, variance)
    factor = np.exp(normal_score(confidence) * np.sqrt(variance) / mean)
    return MeanCumulative(times, at_risk, failures, mean, mean / factor, mean * factor)


def laplace(events: Events) -> tuple[float, float]:
    """Laplace's statistic over all units, and its two-sided p-value. A failure that ends observation is left out."""
    failures, (starts, ends, spell) = events.failures.copy(), events.spells
    starts, ends = starts[spell] / events.span, ends[spell] / events.span
    failures[events.last_rows[~events.has_end & ~events.preventive[events.last_rows]]] = 0
    if not (failures * (ends - starts)).any():
        return nan, nan
    statistic = float(failures @ (events.scaled_time - (starts + ends) / 2)) / sqrt(
        failures @ (ends - starts) ** 2 / 12
    )
    return statistic, erfc(abs(statistic) / sqrt(2))
