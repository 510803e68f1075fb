"""Judges predictions on units that were held out, and sets the width of their ranges by how they fared."""

from typing import NamedTuple

import numpy as np

from .._numbers import Array
from ..fitting.problem import normal_score
from .readings import Readings, Rows
from .remaining import RemainingLife

FEWEST_LIVES = 5
LEAST_SPREAD = 1e-4
CHECKED_CONFIDENCE = 0.9
HEAD_START = 0.05
"""Calibrated laws are lognormal in the life left plus this share of a typical life. Errors are then relative when much
is left, and absolute near the end, where a ratio would make every range far too long."""
_SCORE = normal_score(CHECKED_CONFIDENCE)
_TRIALS_A_STAGE, _MOST_STAGES = 60, 8


def evenly(items: Rows, most: int) -> Rows:
    return items[np.linspace(0, len(items) - 1, min(most, len(items))).astype(np.intp)]


class Trials(NamedTuple):
    """Readings after which the life left is known. Each unit weighs the same."""

    rows: Rows
    units: Rows
    left: Array
    weights: Array

    def mean(self, values: Array) -> float:
        return float(self.weights @ values / self.weights.sum())

    def error(self, median: Array) -> float:
        """The mean error, relative to the life left plus a tenth of a typical life, since late ones matter most."""
        return self.mean(np.minimum(np.abs(median - self.left) / (self.left + 0.1), 10))

    def take(self, index: np.ndarray) -> "Trials":
        return Trials._make(column[index] for column in self)


def trials_of(histories: Readings, lives: Array, most: int) -> Trials:
    rows = evenly(np.flatnonzero(histories.time < lives[histories.units]), most)
    units = histories.units[rows]
    return Trials(rows, units, lives[units] - histories.time[rows], 1 / np.bincount(units)[units])


def _quantile(values: Array, weights: Array, share: float) -> float:
    return float(np.quantile(values, min(share, 1), weights=weights, method="inverted_cdf"))


class Calibration(NamedTuple):
    """Corrects a lognormal outlook, by an amount that depends on the life that it says is left."""

    stages: Array
    """The mean outlook in each stage."""
    shifts: Array
    floor: float
    """A spread that every outlook has at least, since a model can be sure and wrong."""
    widenings: Array

    def applied(self, outlooks: Array) -> Array:
        centre, spread = outlooks[..., 0], np.hypot(outlooks[..., 1], self.floor)
        shift, widening = (np.interp(centre, self.stages, values) for values in (self.shifts, self.widenings))
        return np.stack([centre + shift, np.maximum(spread * widening, LEAST_SPREAD)], axis=-1)


def calibrated(outlooks: Array, trials: Trials) -> Calibration:
    """In each stage, the medians become unbiased, and nine in ten of the 90% ranges hold the truth (conformal)."""
    centre, truth, units = outlooks[:, 0], np.log(trials.left + HEAD_START), len(np.unique(trials.units))
    count = min(max(len(truth) // _TRIALS_A_STAGE, 1), _MOST_STAGES)
    stages = np.array_split(np.argsort(centre, kind="stable"), count)
    middles = np.array([centre[stage].mean() for stage in stages])
    # The median of a few units is mostly chance, so it is trusted only in part.
    shifts = units / (units + 10) * np.array([_quantile((truth - centre)[s], trials.weights[s], 0.5) for s in stages])
    missed = np.abs(truth - centre - np.interp(centre, middles, shifts))
    floor = max(_quantile(missed, trials.weights, 0.25), LEAST_SPREAD)
    scores = missed / np.hypot(outlooks[:, 1], floor) / _SCORE
    # A new unit is one more among these, which a small sample's own quantile does not allow for.
    share = CHECKED_CONFIDENCE * (1 + 0.5 / units)
    return Calibration(
        middles, shifts, floor, np.array([_quantile(scores[s], trials.weights[s], share) for s in stages])
    )


def calibrated_law(outlooks: Array, elapsed: Array, duration: float) -> RemainingLife:
    numbers = [outlooks[..., 0] + np.log(duration), outlooks[..., 1]]
    return RemainingLife("lognormal", numbers, elapsed + HEAD_START * duration)


def holds(law: RemainingLife, left: Array) -> Array:
    """Whether each 90% range has the truth."""
    return np.asarray(np.abs(np.asarray(law.cdf(left)) - 0.5) <= CHECKED_CONFIDENCE / 2, float)
