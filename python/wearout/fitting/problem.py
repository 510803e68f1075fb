"""One law to be fitted to some records: the calls into the Rust core."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import fitting as core
from .._errors import InputError
from .._numbers import Array
from .._text import option
from .lives import Lives
from .models import MODELS, PLACE, SLOPE, Model
from .reasons import Lack


def normal_score(confidence: float) -> float:
    """The half-width of a two-sided interval, in standard errors."""
    return -NormalDist().inv_cdf((1 - confidence) / 2)


def aicc(log_likelihood: Array, parameters: float, size: Array) -> Array:
    """Akaike's criterion for small samples. It is infinite without two more records than parameters."""
    with np.errstate(divide="ignore"):
        correction = 2 * parameters * (parameters + 1) / np.maximum(size - parameters - 1, 0)
    return np.asarray(2 * parameters - 2 * log_likelihood + correction)


class Estimates(NamedTuple):
    """Each has one row for each group."""

    failures: Array
    suspensions: Array
    working: Array
    log_likelihood: Array
    lacks: NDArray[np.uint8]

    def group(self, index: int) -> "Estimates":
        return Estimates._make(column[index : index + 1] for column in self)


class Approximation(NamedTuple):
    """The normal approximation to the likelihood of each group, and the bounds by its ratio if they were asked for."""

    centre: Array
    covariance: Array
    bounds: Array | None
    """Low and high on the second axis."""
    lacks: NDArray[np.uint8]


@dataclass(frozen=True)
class FitProblem:
    lives: Lives
    name: str
    method: str
    shapes: Array | None
    plotting_position: str

    @property
    def model(self) -> Model:
        return MODELS[self.name]

    @property
    def free(self) -> list[str]:
        return [name for name in self.model.columns if name != "shape" or self.shapes is None]

    @property
    def has_weibayes(self) -> bool:
        return self.name == "exponential" or (self.name == "weibull" and self.shapes is not None)

    def group(self, index: int) -> "FitProblem":
        shapes = None if self.shapes is None else self.shapes[index : index + 1]
        return replace(self, lives=self.lives.group(index), shapes=shapes)

    def solve(self) -> Estimates:
        models = self.model.for_core(self.shapes, self.lives.size)
        rows, lacks = core.estimate(self.lives, models, self.method, self.plotting_position)
        return Estimates(rows[:, 0], rows[:, 1], rows[:, 2:5], rows[:, 5], lacks)

    def aicc(self, found: Estimates) -> Array:
        return aicc(found.log_likelihood, len(self.free), found.failures + found.suspensions)

    def uncertainty(self, score: float | None = None) -> Approximation:
        rows, lacks = core.uncertainty(self.lives, self.model.for_core(self.shapes, self.lives.size), score)
        return Approximation(rows[:, :3], rows[:, 3:12].reshape(-1, 3, 3), rows[:, 12:].reshape(-1, 3, 2).mT, lacks)

    def at(self, values: Mapping[str, Any]) -> "FitProblem":
        """The same problem, whose law is that at these covariates."""
        raise InputError(f"This fit has no covariates, so it has one law for all. Fit with {option('covariates')}.")

    def support(self, point: Array) -> float:
        """What the estimate maximises, at one working point of a single group."""
        return self.lives.log_likelihood(self.model.build(point))

    def weibayes(self, confidence: float) -> Array:
        """For each group, the law under which no failure at all has the chance 1 − confidence."""
        # If every unit had failed, the estimate would be the law that expects that many. Any other follows from it.
        lives = self.lives
        entry = 0 if lives.entry is None else lives.entry.reshape(-1, lives.width or 1)
        observed = (lives.time.reshape(-1, lives.width or 1) > entry).reshape(-1)
        found = replace(self, lives=replace(lives, failed=observed, last_ok=None), method="mle").solve()
        working = found.working.copy()
        with np.errstate(divide="ignore"):
            working[:, PLACE] += np.log(found.failures / -np.log1p(-confidence)) / np.exp(working[:, SLOPE])
        return working

    def with_bounds(self, found: Estimates, confidence: float) -> Estimates:
        """Puts the Weibayes bound in the place of each estimate that lacks a failure."""
        bounds = self.weibayes(confidence)
        bounded = (found.lacks == Lack.NO_FAILURE) & np.isfinite(bounds[:, PLACE])
        return found._replace(
            working=np.where(bounded[:, None], bounds, found.working),
            log_likelihood=np.where(bounded, np.log1p(-confidence), found.log_likelihood),
            lacks=np.where(bounded, np.uint8(Lack.BOUND), found.lacks),
        )
