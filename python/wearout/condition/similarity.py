"""The similarity model: a lognormal law through the lives of the nearest histories.

How many are near, how fast old readings are forgotten and how wide the law must be are all settled by predicting
each history from the others.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._core import fitting as core
from .._errors import NoEstimateError
from .._numbers import Array
from .curves import Curves
from .readings import Readings, Rows
from .remaining import RemainingLife
from .scoring import FEWEST_LIVES, LEAST_SPREAD, evenly

MOST_HISTORIES = 1000
_GRID = 2048
_MOST_TRIALS = 10_000
_WIDENINGS = np.geomspace(0.2, 8, 97)


@dataclass(frozen=True)
class Library:
    curves: Array
    grid_step: float
    log_lives: Array
    forgetting: float = 0.0
    neighbours: int = 3


class Similarity:
    def __init__(self, histories: Readings, lives: Array) -> None:
        curves = Curves(histories)
        if len(kept := evenly(np.flatnonzero(lives > 0), MOST_HISTORIES)) < FEWEST_LIVES:
            raise NoEstimateError(
                f"The similarity model needs {FEWEST_LIVES} histories that reach the threshold or move towards it, and "
                f"there are {len(kept)}. Add units, or use the linear or the exponential model."
            )
        times = np.linspace(0, max(1.2 * lives[kept].max(), histories.time.max()), _GRID)
        table = np.ascontiguousarray(np.transpose([curves.at(unit, times) for unit in kept]))
        self.library = library = Library(table, times[1], np.log(lives[kept]))
        self.new_unit = np.array([library.log_lives.mean(), max(library.log_lives.std(ddof=1), LEAST_SPREAD)])
        self.columns = np.full(len(histories), -1, np.intp)
        self.columns[kept] = np.arange(len(kept))

        alive = (self.columns >= 0)[histories.units] & (histories.time < lives[histories.units])
        trials = evenly(np.flatnonzero(alive), min(_MOST_TRIALS, 3 * 10**6 // len(kept)))
        age, life = histories.time[trials], lives[histories.units[trials]]

        def error(library: Library) -> float:
            """Of ln(life), relative to the share of the life that is left, since late predictions matter most."""
            centre = self._nearest(library, histories, trials, are_histories=True)[:, 0]
            return float(np.mean(abs(centre - np.log(life)) / (1.1 - age / life)))

        counts = [count for count in (4, 7, 12, 20, 35, 60) if count < len(kept)]
        options = [replace(library, forgetting=rate, neighbours=count) for rate in (0, 3, 10, 30) for count in counts]
        self.library = min(options, key=error)
        self._calibrate(self._nearest(self.library, histories, trials, are_histories=True), age, life)

    def _nearest(self, library: Library, readings: Readings, rows: Rows, *, are_histories: bool) -> Array:
        found = core.neighbour_outlooks(
            library, self.columns if are_histories else None, readings, rows.astype(np.uintp)
        )
        found[:, 1] = np.maximum(found[:, 1], LEAST_SPREAD)
        return found

    def _calibrate(self, nearest: Array, age: Array, life: Array) -> None:
        """For some stages of life, the widening at which nine in ten of the 90% ranges hold the truth."""
        progress = age / np.exp(nearest[:, 0])
        stages = np.array_split(np.argsort(progress, kind="stable"), min(max(len(age) // 100, 1), 6))
        law = RemainingLife("lognormal", [nearest[:, 0], nearest[:, 1] * _WIDENINGS[:, None]], age)
        inside = abs(np.asarray(law.cdf(life - age)) - 0.5) <= 0.45
        coverages = [inside[:, stage].mean(axis=1) for stage in stages]
        self.stages = np.array([np.median(progress[stage]) for stage in stages])
        self.widenings = _WIDENINGS[[np.argmin(abs(np.maximum.accumulate(coverage) - 0.9)) for coverage in coverages]]

    def outlooks(self, readings: Readings, rows: Rows, *, are_histories: bool = False) -> Array:
        """The law of the whole life just after each of these rows. A history is not its own neighbour."""
        found = self._nearest(self.library, readings, rows, are_histories=are_histories)
        found[:, 1] *= np.interp(readings.time[rows] / np.exp(found[:, 0]), self.stages, self.widenings)
        return found

    def law(self, outlooks: Array, read_at: Array, age: Array, duration: float) -> RemainingLife:
        return RemainingLife("lognormal", [outlooks[..., 0] + np.log(duration), outlooks[..., 1]], age)
