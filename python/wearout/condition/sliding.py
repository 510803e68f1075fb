"""The sliding model: a unit's latest readings are slid along each history, since units begin to wear at different ages.

Each history and each time before its failure is a candidate for where the unit stands. A candidate weighs more as its
curve matches the readings, and as the life that it implies is like its own. The law is the lognormal through the times
left. Its settings are those that best predict each history from the others.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from .._errors import NoEstimateError
from .._numbers import Array
from .curves import Curves
from .readings import Readings, Rows
from .remaining import RemainingLife
from .scoring import FEWEST_LIVES, LEAST_SPREAD, evenly, trials_of

_MOST_HISTORIES, _TIMES_LEFT, _LAGS, _TUNING_TRIALS, _ROWS_AT_ONCE = 150, 80, 48, 500, 250


@dataclass(frozen=True)
class Matching:
    forgetting: float
    """The rate at which the weight of a reading falls with its age, in typical lives."""
    levelling: float
    """The share of a constant offset between a unit and a history that is forgiven."""
    sharpness: float
    """A candidate's weight falls as this power of its mean squared residual."""
    looseness: float
    """How far an implied life may be from the history's own, in deviations of ln life."""


class Sliding:
    def __init__(self, histories: Readings, lives: Array) -> None:
        if len(kept := evenly(np.flatnonzero(lives > 0), _MOST_HISTORIES)) < FEWEST_LIVES:
            raise NoEstimateError(
                f"The sliding model needs {FEWEST_LIVES} histories that end in failure or move towards the threshold, "
                f"and there are {len(kept)}. Add units, or use the linear or the exponential model."
            )
        self._curves, self._kept, self._lives = Curves(histories), kept, lives[kept]
        self._left = np.geomspace(min(np.median(histories.gaps) / 3, 0.01), 1.3 * self._lives.max(), _TIMES_LEFT)
        logs = np.log(self._lives)
        self.new_unit = np.array([logs.mean(), max(logs.std(ddof=1), LEAST_SPREAD)])
        trials, errors = trials_of(histories, lives, _TUNING_TRIALS), {}
        for forgetting, levelling in product((2, 6, 18, 54), (0, 0.9)):
            misfits = self._misfits(histories, trials.rows, forgetting, levelling, are_histories=True)
            for looseness in (0.7, 3):
                prior = self._prior(histories.time[trials.rows], looseness)
                for sharpness in (3, 8, 20, 50):
                    median = np.exp(self._weighed(prior - np.float32(sharpness) * misfits)[:, 0])
                    errors[Matching(forgetting, levelling, sharpness, looseness)] = trials.error(median)
        self.matching = min(errors, key=errors.__getitem__)

    def _table(self, lags: Array) -> Array:
        """Each candidate's curve at these times before now. Before its first reading, a history is level."""
        tables = []
        for unit, life in zip(self._kept.tolist(), self._lives, strict=True):
            first = self._curves.points.time[self._curves.points.firsts[unit]]
            tables.append(self._curves.at(unit, np.maximum(life - self._left[:, None] - lags, first)))
        return np.concatenate(tables)

    def _misfits(
        self, readings: Readings, rows: Rows, forgetting: float, levelling: float, *, are_histories: bool
    ) -> Array:
        """The logarithm of each candidate's weighted squared residuals, for each row."""
        # The lags are closest where the readings weigh most.
        lags = np.linspace(0, 1, _LAGS) ** 2 * min(4 / forgetting, 2)
        weights, sums, squares = np.zeros((len(rows), _LAGS)), np.zeros((len(rows), _LAGS)), np.zeros(len(rows))
        for place, row in enumerate(rows.tolist()):
            own = slice(readings.firsts[readings.units[row]], row + 1)
            ago, value = readings.time[row] - readings.time[own], readings.value[own]
            weight, nearest = (
                np.exp(-forgetting * ago) * (ago <= lags[-1]),
                np.searchsorted((lags[1:] + lags[:-1]) / 2, ago),
            )
            weights[place], sums[place] = (np.bincount(nearest, each, _LAGS) for each in (weight, weight * value))
            squares[place] = weight @ value**2
        table, total = self._table(lags).T, weights.sum(axis=1, keepdims=True)
        residuals = squares[:, None] + np.c_[weights, -2 * sums] @ np.r_[table**2, table]
        if levelling:
            residuals -= levelling * (sums.sum(axis=1, keepdims=True) - weights @ table) ** 2 / total
        # Readings without noise would otherwise give all the weight to one chance match.
        misfits = np.log((np.maximum(residuals, 0) / total + 1e-6).astype(np.float32))
        misfits = misfits.reshape(len(rows), len(self._kept), _TIMES_LEFT)
        if are_histories:
            misfits[readings.units[rows, None] == self._kept] = np.inf
        return np.asarray(misfits)

    def _prior(self, ages: Array, looseness: float) -> Array:
        """Up to a constant, the log-density of ln(time left) that each history's life suggests at these ages."""
        life = np.log(ages[:, None, None] + self._left).astype(np.float32)
        distance = (life - np.log(self._lives, dtype=np.float32)[:, None]) / np.float32(
            looseness * max(self.new_unit[1], 0.01)
        )
        return np.asarray(np.log(self._left, dtype=np.float32) - life - distance**2 / 2)

    def _weighed(self, log_weights: Array) -> Array:
        weights = np.exp(np.maximum(log_weights - log_weights.max(axis=(1, 2), keepdims=True), -60)).sum(axis=1)
        shares, logs = weights / weights.sum(axis=1, keepdims=True, dtype=float), np.log(self._left)
        # The spread comes from the moments of the time itself, which the shortest times do not inflate. Each time
        # left also stands for its whole cell of the grid.
        variance = np.log(shares @ self._left**2 / (shares @ self._left) ** 2).clip(0) + (logs[1] - logs[0]) ** 2 / 12
        return np.column_stack([shares @ logs, np.sqrt(variance)])

    def outlooks(self, readings: Readings, rows: Rows, *, are_histories: bool = False) -> Array:
        """The law of ln(time left) just after each of these rows. A history is not its own candidate."""
        found, (forgetting, levelling, sharpness, looseness) = [np.empty((0, 2))], vars(self.matching).values()
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[start : start + _ROWS_AT_ONCE]
            misfits = self._misfits(readings, some, forgetting, levelling, are_histories=are_histories)
            found.append(self._weighed(self._prior(readings.time[some], looseness) - np.float32(sharpness) * misfits))
        return np.concatenate(found)

    def law(self, outlooks: Array, read_at: Array, age: Array, duration: float) -> RemainingLife:
        return RemainingLife("lognormal", [outlooks[..., 0] + np.log(duration), outlooks[..., 1]], age - read_at)
