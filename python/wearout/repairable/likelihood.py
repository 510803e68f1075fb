"""The likelihood of a repairable system: its maximum, and the intervals around that.

A point is (ln shape, efficiency, preventive efficiency, ln scale), with the scale in units of the longest time.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import inf, log

import numpy as np
from scipy import optimize

from .._core import fitting as core
from .._numbers import Array
from .events import Events

SHAPE, EFFICIENCY, PREVENTIVE, SCALE = range(4)
NAMES = ("shape", "efficiency", "preventive_efficiency", "scale")
FLATTEST, STEEPEST = 0.01, 50.0
# The likelihood can have several peaks in an efficiency, and is often sharpest near 1.
_STARTS = (0.0, 0.15, 0.35, 0.6, 0.8, 0.93, 0.99, 1.0)
_LOWEST = -1e30


@dataclass(frozen=True)
class Likelihood:
    events: Events
    model: str
    memory: float
    known: dict[int, float]
    """The coordinates that are held."""

    @cached_property
    def failures(self) -> float:
        return float(self.events.failures.sum())

    @property
    def free(self) -> list[int]:
        return [index for index in range(4) if index not in self.known]

    def limits(self, index: int) -> tuple[float, float]:
        # With a falling base intensity, taking some of it away would leave a negative one.
        shapes = (0.0 if self.model == "ari" else log(FLATTEST), log(STEEPEST))
        return {SHAPE: shapes, SCALE: (-50.0, 50.0)}.get(index, (0.0, 1.0))

    def repairs(self, point: Array) -> tuple[bool, bool, float, float, float]:
        return self.model == "ari", self.memory == inf, np.exp(point[SHAPE]), point[EFFICIENCY], point[PREVENTIVE]

    def at(self, point: Array) -> tuple[float, float]:
        """The log-likelihood and ln scale. A NaN scale stands for the best one, which has a closed form."""
        intensities, expected = core.repair_sums(self.events, self.repairs(point))
        if not expected > 0:
            return _LOWEST, np.nan
        shape = np.exp(point[SHAPE])
        scale = log(expected / self.failures) / shape if np.isnan(point[SCALE]) else point[SCALE]
        expected = np.exp(min(log(expected) - shape * scale, 60))
        return float(intensities - self.failures * (shape * scale + log(self.events.span)) - expected), float(scale)

    def _moved(self, point: Array, indices: list[int], values: Array | tuple[float, ...]) -> Array:
        moved = point.copy()
        moved[SCALE], moved[indices], moved[list(self.known)] = np.nan, values, list(self.known.values())
        return moved

    def maximise(self, start: Array) -> tuple[float, Array]:
        """The nearest peak: its log-likelihood and its point."""
        searched = [index for index in self.free if index != SCALE]
        point = self._moved(start, [], ())

        def loss(values: Array) -> float:
            return -self.at(self._moved(start, searched, values))[0] / self.failures

        if searched:
            found = optimize.minimize(
                loss,
                start[searched],
                method="L-BFGS-B",
                jac="3-point",
                bounds=[self.limits(index) for index in searched],
                options={"ftol": 1e-14, "gtol": 1e-8},
            )
            point = self._moved(start, searched, found.x)
        value, point[SCALE] = self.at(point)
        return value, point

    def peak(self) -> tuple[float, Array]:
        """The highest peak, from the best few points of a grid of efficiencies, each at its best shape."""
        efficiencies = [index for index in (EFFICIENCY, PREVENTIVE) if index in self.free]

        def best_shape(values: tuple[float, ...]) -> tuple[float, Array]:
            def point(shape: float) -> Array:
                return self._moved(np.zeros(4), [SHAPE, *efficiencies], (shape, *values))

            found = optimize.minimize_scalar(
                lambda shape: -self.at(point(shape))[0],
                bounds=self.limits(SHAPE),
                method="bounded",
                options={"xatol": 3e-3},
            )
            return -float(found.fun), point(float(found.x))

        grid = sorted(map(best_shape, product(_STARTS, repeat=len(efficiencies))), key=lambda found: -found[0])
        # A start that is far below the best cannot hide a higher peak between its neighbours.
        starts = [point for value, point in grid[:4] if value > grid[0][0] - 10]
        return max(map(self.maximise, starts), key=lambda found: found[0])

    def at_limit(self, point: Array) -> list[int]:
        return [index for index in self.free if min(abs(point[index] - end) for end in self.limits(index)) < 1e-6]

    def standard_errors(self, point: Array) -> Array | None:
        """Of the free coordinates, from the observed information. There are none at a limit or on a ridge."""
        if self.at_limit(point):
            return None
        sizes = [min(1e-4, *(abs(point[index] - end) / 20 for end in self.limits(index))) for index in self.free]
        moves = np.eye(4)[self.free] * np.c_[sizes]

        def bend(first: Array, second: Array) -> float:
            return sum(u * v * self.at(point + u * first + v * second)[0] for u, v in product((1, -1), repeat=2))

        information = (
            -np.array([[bend(first, second) for first in moves] for second in moves]) / np.outer(sizes, sizes) / 4
        )
        if np.linalg.eigvalsh(information)[0] <= 0:
            return None
        return np.asarray(np.sqrt(np.linalg.inv(information).diagonal()))

    def ratio_bound(self, point: Array, index: int, side: int, score: float) -> float:
        """Where the best log-likelihood has fallen by score²/2 as one coordinate moves, or else its limit."""
        top, end, start = self.at(point)[0], self.limits(index)[side > 0], point

        def excess(value: float) -> float:
            nonlocal start
            best, start = replace(self, known=self.known | {index: value}).maximise(start)
            return float(np.sqrt(2 * max(top - best, 0)) - score)

        inner, step = float(point[index]), score / np.sqrt(self.failures) / 2
        while inner != end:
            outer = inner + side * step if step < abs(end - inner) else end
            if (beyond := excess(outer)) > 0:
                # The ends keep the values that they had, since each search starts where the last one ended.
                ends = {inner: -1.0, outer: beyond}
                return float(optimize.brentq(lambda x, ends=ends: ends.get(x) or excess(x), inner, outer, xtol=1e-7))
            inner, step = outer, 1.5 * step
        return end if index in (EFFICIENCY, PREVENTIVE) or end == 0 else side * inf
