"""Fits of two populations: a mixture of Weibull laws, and a limited failure population."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._core import fitting as core
from .._numbers import Array
from .problem import Approximation, Estimates, FitProblem
from .reasons import Lack


def unpacked(rows: Array, lacks: NDArray[np.uint8], size: int) -> tuple[Estimates, Approximation]:
    """From the core's rows for a likelihood of `size` parameters."""
    working, covariance = rows[:, 3 : 3 + size], rows[:, 3 + size :].reshape(-1, size, size)
    return Estimates(rows[:, 0], rows[:, 1], working, rows[:, 2], lacks), Approximation(
        working, covariance, None, lacks
    )


@dataclass(frozen=True)
class Populations(FitProblem):
    near: tuple[float, ...] | None = None
    """Where the search starts, in place of its own several starts. A resample keeps to its sample's maximum."""

    @cached_property
    def _fitted(self) -> tuple[Estimates, Approximation]:
        near, size = None if self.near is None else list(self.near), len(self.model.columns)
        return unpacked(*core.populations(self.lives, self.name == "weibull_mixture", near), size)

    def solve(self) -> Estimates:
        found, normal = self._fitted
        is_held = (normal.covariance.diagonal(axis1=1, axis2=2) == 0).any(axis=1)
        return found._replace(lacks=np.where(is_held, np.uint8(Lack.SHAPE_AT_LIMIT), found.lacks))

    def uncertainty(self, score: float | None = None) -> Approximation:
        return self._fitted[1]
