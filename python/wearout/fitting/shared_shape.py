"""A shape that rests on more than a group's own records: on like groups, or on an engineer's belief."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, NoEstimateError
from .._numbers import POSITIVE, Array
from .._text import option
from ..laws import Gamma
from .columns import numbers
from .lives import Lives
from .models import PLACE, SLOPE
from .problem import Approximation, Estimates, FitProblem, aicc, normal_score

# In ln shape: the step of differences, the longest step of Newton's method, and the shapes that it searches.
_STEP, _LONGEST_STEP, _SEARCHED = 1e-3, 0.7, (log(0.02), log(500))


class Belief(NamedTuple):
    """A normal prior on ln shape."""

    centre: float
    spread: float


def belief_of(shape_range: ArrayLike) -> Belief:
    ends = numbers("shape_range", shape_range, POSITIVE)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise InputError(
            f"shape_range is {ends.tolist()}. Give the low and high shapes that you are 90% sure of, as 2 and 4.",
            argument="shape_range",
        )
    low, high = np.log(ends).tolist()
    return Belief((low + high) / 2, (high - low) / (2 * normal_score(0.9)))


@dataclass(frozen=True)
class SharedShape(FitProblem):
    """`shapes` are estimates here. Each group's scale is then fitted as if its shape were known."""

    belief: Belief | None
    pool: Lives | None
    """The records of all the groups that share the shape."""
    shape_errors: Array
    """The standard error of each ln shape."""

    @property
    def free(self) -> list[str]:
        return list(self.model.columns)

    def group(self, index: int) -> "SharedShape":
        assert self.shapes is not None
        one = slice(index, index + 1)
        return replace(
            self, lives=self.lives.group(index), shapes=self.shapes[one], shape_errors=self.shape_errors[one]
        )

    def aicc(self, found: Estimates) -> Array:
        sharers = 1 if self.pool is None else self.pool.size
        return aicc(found.log_likelihood, 1 + 1 / sharers, found.failures + found.suspensions)

    def _at(self, lives: Lives, ln_shape: ArrayLike) -> Estimates:
        shapes = np.exp(np.broadcast_to(ln_shape, lives.size))
        return FitProblem(lives, self.name, "mle", shapes, self.plotting_position).solve()

    def _outside(self, ln_shape: Array) -> Array:
        """What the belief and the pool add to the log-likelihood."""
        total = np.zeros_like(ln_shape)
        if self.belief:
            total -= ((ln_shape - self.belief.centre) / self.belief.spread) ** 2 / 2
        return total + (0 if self.pool is None else np.nansum(self._at(self.pool, ln_shape[0]).log_likelihood))

    def _profile(self, ln_shape: Array) -> Array:
        own = 0 if self.pool is not None else np.nan_to_num(self._at(self.lives, ln_shape).log_likelihood)
        return own + self._outside(ln_shape)

    def support(self, point: Array) -> float:
        ln_shape = point[SLOPE : SLOPE + 1]
        in_pool = 0 if self.pool is None else self._at(self.lives, ln_shape).log_likelihood[0]
        return super().support(point) + float(self._outside(ln_shape)[0] - in_pool)

    def uncertainty(self, score: float | None = None) -> Approximation:
        assert self.shapes is not None
        known = super().uncertainty()
        lower, higher = (self._at(self.lives, np.log(self.shapes) + side * _STEP).working for side in (-1, 1))
        # The scale follows the shape along the ridge of the likelihood.
        along = (higher - lower) / (2 * _STEP) * self.shape_errors[:, None]
        covariance = along[:, :, None] * along[:, None]
        covariance[:, PLACE, PLACE] += known.covariance[:, PLACE, PLACE]
        return known._replace(covariance=covariance, bounds=None)

    def settled(self) -> "SharedShape":
        """With the shapes that maximise the profile, by Newton's method within a bracket."""
        size = self.lives.size if self.pool is None else 1
        at = np.full(size, self.belief.centre if self.belief else 0.0).clip(*_SEARCHED)
        low, high = (np.full(size, end) for end in _SEARCHED)
        for _ in range(80):
            below, middle, above = (self._profile(at + side * _STEP) for side in (-1, 0, 1))
            slope, information = (above - below) / (2 * _STEP), (2 * middle - above - below) / _STEP**2
            low, high = np.where(slope > 0, at, low), np.where(slope < 0, at, high)
            step = slope / np.maximum(information, np.abs(slope) / _LONGEST_STEP + 1e-300)
            moved = np.where((low <= at + step) & (at + step <= high), at + step, (low + high) / 2)
            at, before = moved, at
            if np.abs(at - before).max() < 1e-7:
                break
        if not self.belief and not (information[0] > 1e-3 and _SEARCHED[0] + 0.01 < at[0] < _SEARCHED[1] - 0.01):
            raise NoEstimateError(
                "Even together, the groups have too few failures to show a shape. Give the shapes that you believe in "
                f"with {option('shape_range')}, or a known one with {option('shape')}."
            )
        shapes, errors = (np.broadcast_to(each, self.lives.size).copy() for each in (np.exp(at), information**-0.5))
        return replace(self, shapes=shapes, shape_errors=errors)

    @cached_property
    def agreement(self) -> float:
        """The p-value of the likelihood-ratio test that the groups have one shape. NaN if too few can say."""
        assert self.pool is not None
        own = FitProblem(self.pool, self.name, "mle", None, self.plotting_position).solve()
        judged = (own.failures >= 3) & np.isfinite(own.log_likelihood)
        if judged.sum() < 2:
            return np.nan
        shared = replace(self, lives=self.pool, belief=None).settled().solve().log_likelihood
        # Bartlett's correction: a small sample's ratio is too large, by about 1.8/n for a complete one.
        ratio = (2 * (own.log_likelihood - shared) / (1 + 1.8 / own.failures.clip(1)))[judged].sum()
        return float(Gamma((judged.sum() - 1) / 2, 2).sf(max(ratio, 0)))


def with_shared_shape(problem: FitProblem, belief: Belief | None, pool: bool) -> SharedShape:
    lives = problem.lives
    unsettled = SharedShape(
        lives, problem.name, "mle", None, problem.plotting_position, belief, lives if pool else None, np.empty(0)
    )
    return unsettled.settled()
