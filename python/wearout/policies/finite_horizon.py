"""Age replacement for a plant with a known end."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._numbers import (
    NOT_NEGATIVE,
    POSITIVE,
    POSITIVE_OR_INFINITE,
    Array,
    Numbers,
)
from .._values import Values
from ..laws import Law
from .base import DEFAULT_CYCLES, Policy
from .results import Optimum, Simulation
from .stages import positive_intervals


class FiniteHorizonReplacement(Policy):
    """Age replacement until a `horizon`, with each unit's planned age chosen from the time that is left.

    A failure at the horizon is paid for, and nothing is replaced preventively there.

    The least cost with the time s left is V(s) = min over T of ∫₀ᵀ[c_f + V(s − t)] dF(t) + R(T)·[c_p + V(s − T)], found
    by dynamic programming (Barlow and Proschan, 1965).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        preventive_cost: c_p, the cost of a planned replacement.
        failure_cost: c_f, the whole cost of a failure, with the part.
        horizon: The time until the plant closes.

    >>> import wearout as wo
    >>> life = wo.Weibull(3, 100).discretize(8)
    >>> best = wo.FiniteHorizonReplacement(life, preventive_cost=20, failure_cost=100, horizon=400).optimize()
    >>> best.interval, round(best.total_cost, 2), best.time_left[8:11], best.intervals[8:11]
    (48.0, 223.28, array([72., 80., 88.]), array([40., 40., 48.]))
    """

    name = "finite_horizon_replacement"
    _cost_name: ClassVar = "total_cost"
    _decisions: ClassVar = {"interval": POSITIVE_OR_INFINITE}
    life: Law
    preventive_cost: Values
    failure_cost: Values
    horizon: Values

    def __init__(self, life: Any, *, preventive_cost: ArrayLike, failure_cost: ArrayLike, horizon: ArrayLike) -> None:
        self._take(
            {"life": life},
            preventive_cost=(preventive_cost, POSITIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            horizon=(horizon, POSITIVE),
        )

    def total_cost(self, interval: ArrayLike) -> Values:
        """The expected cost until the horizon if every unit has this planned age."""
        return self._cost(interval=interval)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
        min_reliability: ArrayLike | None = None,
    ) -> Optimum:
        """The rule with the least total cost. `.interval` is the first unit's planned age.

        A unit that is fitted with `.time_left[i]` to go has the planned age `.intervals[i]`, or none if that is `inf`.
        """
        return self._optimize(
            interval=interval,
            step=step,
            min_interval=min_interval,
            max_interval=max_interval,
            min_reliability=min_reliability,
        )

    def _is_scheduled(self, given: Mapping[str, Any]) -> bool:
        return True

    def _presented(self, fields: dict[str, Any], given: Mapping[str, Any]) -> Optimum:
        return Optimum(fields, {"time_left": partial(_time_left, self.horizon)})

    def simulate(
        self,
        interval: ArrayLike | None = None,
        *,
        intervals: ArrayLike | None = None,
        cycles: int = DEFAULT_CYCLES,
        seed: int | None = None,
    ) -> Simulation:
        """The mean cost of this many runs to the horizon, with one planned age or with an optimum's `intervals`."""
        return self._simulate(cycles, seed, **positive_intervals(interval, intervals))


def _time_left(horizon: Numbers, best: Any) -> Array:
    steps = np.where(np.isnan(best.intervals), np.nan, np.arange(1, best.intervals.shape[-1] + 1))
    return np.asarray(steps * np.asarray(horizon)[..., None] / np.fmax.reduce(steps, axis=-1, keepdims=True))
