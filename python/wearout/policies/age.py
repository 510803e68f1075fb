"""Replacement at failure, or at a planned age."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, POSITIVE, choice
from .._status import Status
from .._values import Values, as_values
from ..laws import Law
from .base import IntervalPolicy
from .modes import PerMode, WithModes
from .results import Optimum
from .stages import ByAge


class AgeReplacement(WithModes, IntervalPolicy):
    """Replace at failure, or when the unit reaches the age `interval`.

    `failure_cost` is the whole cost of a failure, or `PerMode` for a `Series`.
    The two times are the downtimes of the two kinds of replacement.
    With a continuous `discount_rate`, the cost rate is the level stream that has the same present value.

    Without downtime or discount, the cost rate is [c_p·R(T) + c_f·F(T)] / ∫₀ᵀR (Barlow and Hunter, 1960).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        preventive_cost: c_p, the cost of a planned replacement.
        failure_cost: c_f, the whole cost of a failure, with the part.
        preventive_time: The downtime of a planned replacement.
        failure_time: That of a failure.
        discount_rate: The continuous rate of discount, for each unit of time.
        slip: The law of how late planned work is done.
        running_cost: The cost of each unit of time in service, or a `ByAge`.

    >>> import wearout as wo
    >>> policy = wo.AgeReplacement(wo.Weibull(2.976, 25_992), preventive_cost=20_000, failure_cost=80_000)
    >>> best = policy.optimize()
    >>> round(best.interval), round(best.saving, 2)
    (14395, 0.38)
    """

    name = "age_replacement"
    life: Law
    preventive_cost: Values
    failure_cost: Values | PerMode
    preventive_time: Values
    failure_time: Values
    discount_rate: Values

    def __init__(
        self,
        life: Any,
        *,
        preventive_cost: ArrayLike,
        failure_cost: ArrayLike | PerMode,
        preventive_time: ArrayLike = 0.0,
        failure_time: ArrayLike = 0.0,
        discount_rate: ArrayLike = 0.0,
        slip: Any = None,
        running_cost: ArrayLike | ByAge | None = None,
    ) -> None:
        running = (
            {}
            if running_cost is None or isinstance(running_cost, ByAge)
            else {"running_cost": (running_cost, NOT_NEGATIVE)}
        )
        self._take(
            {"life": life} | ({} if slip is None else {"slip": slip}),
            preventive_cost=(preventive_cost, POSITIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            preventive_time=(preventive_time, NOT_NEGATIVE),
            failure_time=(failure_time, NOT_NEGATIVE),
            discount_rate=(discount_rate, NOT_NEGATIVE),
            **running,
        )
        if isinstance(running_cost, ByAge):
            self._hold(self._arguments | {"running_cost": running_cost})

    def _in_core(self, given: Mapping[str, Any]) -> str:
        return self.name + "_with_slip" * ("slip" in self._arguments)

    def _model(self, given: Mapping[str, Any]) -> dict[str, Any]:
        model = super()._model(given)
        if "running_cost" not in model:
            return model
        if isinstance(cost := model["running_cost"], ByAge):
            return model | {"running_cost": cost.values.tolist(), "running_cost_ages": cost.ages.tolist()}
        return model | {"running_cost": [cost], "running_cost_ages": [0.0]}

    def _downtime(self) -> "AgeReplacement":
        """The policy whose cost rate is this one's downtime per unit of uptime."""
        # Adding 0 times each cost carries over the fleet's shape, and its invalid assets.
        costs = self.failure_cost.values if isinstance(self.failure_cost, PerMode) else [self.failure_cost]
        blank = 0 * (self.preventive_cost + sum(costs) + self.discount_rate)
        times: dict[str, Any] = {"preventive_cost": self.preventive_time + blank, "failure_cost": self.failure_time}
        times |= {"running_cost": 0.0} if "running_cost" in self._arguments else {}
        return self._with(**times, preventive_time=0.0, failure_time=0.0, discount_rate=0.0)

    def availability(self, interval: ArrayLike) -> Values:
        """The long-run share of the time in which the unit is up."""
        return 1 / (1 + self._downtime().cost_rate(interval))

    def _availability_of(self, best: Optimum) -> Values:
        solved, interval = ~np.isnan(best.interval), best.interval
        return as_values(np.where(solved, self.availability(np.where(solved, interval, np.inf)), np.nan))

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        objective: Literal["cost", "availability"] = "cost",
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
        min_reliability: ArrayLike | None = None,
    ) -> Optimum:
        """The age with the least cost rate, or with the most availability. The result has `.availability` too.

        It is a multiple of `step` within the limits. `min_reliability` is the least probability of reaching it.
        """
        limits = {"step": step, "min_interval": min_interval, "max_interval": max_interval}
        given = {"interval": interval, "min_reliability": min_reliability, **limits}
        if choice("objective", objective, ("cost", "availability")) == "cost":
            best = self._optimize(**given)
        else:
            best = self._most_available(given)
        best._deferred["availability"] = self._availability_of
        return best

    def _most_available(self, given: dict[str, Any]) -> Optimum:
        if np.any(np.equal(self.preventive_time, 0)):
            raise InputError(
                "preventive_time is 0, so replacing ever sooner always gains availability. "
                "Give preventive_time and failure_time, the downtimes of the two kinds of replacement."
            )
        best = self._downtime()._optimize(**given)
        solved = np.not_equal(best.status, Status.INVALID)
        priced = self._optimize(interval=np.where(solved, best.interval, np.inf))
        best.cost_rate, best.saving = (
            as_values(np.where(solved, v, np.nan)) for v in (priced.cost_rate, priced.saving)
        )
        return best
