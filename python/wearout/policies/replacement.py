"""Run to failure, and the policies that replace by age or by the clock."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, POSITIVE, Numbers, choice, unwrapped
from .._status import Status
from .base import DEFAULT_CYCLES, IntervalPolicy, Policy, continuous_law
from .results import Optimum, Simulation


class RunToFailure(Policy):
    """Replace at failure only.

    >>> import wearout as wo
    >>> wo.RunToFailure(wo.Gamma(4, 100), failure_cost=800).cost_rate()
    2.0
    """

    name = "run_to_failure"

    def __init__(self, life: Any, *, failure_cost: ArrayLike) -> None:
        self._take({"life": life}, failure_cost=(failure_cost, NOT_NEGATIVE))

    def cost_rate(self) -> Numbers:
        """The long-run cost per unit of time."""
        return self._cost()

    def optimize(self) -> Optimum:
        """There is nothing to choose. The result has the form of the other policies', to compare them."""
        return self._optimize()

    def simulate(self, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None) -> Simulation:
        """The cost rate of this many random lives."""
        return self._simulate(cycles, seed)


class AgeReplacement(IntervalPolicy):
    """Replace at failure, or when the unit reaches the age `interval`.

    `failure_cost` is the whole cost of a failure. The two times are the downtimes of the two kinds of replacement.
    With a continuous `discount_rate`, the cost rate is the level stream that has the same present value.

    >>> import wearout as wo
    >>> policy = wo.AgeReplacement(wo.Weibull(2.976, 25_992), preventive_cost=20_000, failure_cost=80_000)
    >>> best = policy.optimize()
    >>> round(best.interval), round(best.saving, 2)
    (14395, 0.38)
    """

    name = "age_replacement"

    def __init__(
        self,
        life: Any,
        *,
        preventive_cost: ArrayLike,
        failure_cost: ArrayLike,
        preventive_time: ArrayLike = 0.0,
        failure_time: ArrayLike = 0.0,
        discount_rate: ArrayLike = 0.0,
    ) -> None:
        self._take(
            {"life": life},
            preventive_cost=(preventive_cost, POSITIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            preventive_time=(preventive_time, NOT_NEGATIVE),
            failure_time=(failure_time, NOT_NEGATIVE),
            discount_rate=(discount_rate, NOT_NEGATIVE),
        )

    def _downtime(self) -> "AgeReplacement":
        """The policy whose cost rate is this one's downtime per unit of uptime."""
        # Adding 0 times each cost carries over the fleet's shape, and its invalid assets.
        blank = 0 * (self.preventive_cost + self.failure_cost + self.discount_rate)
        times = {"preventive_cost": self.preventive_time + blank, "failure_cost": self.failure_time}
        return self._with(**times, preventive_time=0.0, failure_time=0.0, discount_rate=0.0)

    def availability(self, interval: ArrayLike) -> Numbers:
        """The long-run share of the time in which the unit is up."""
        return 1 / (1 + self._downtime().cost_rate(interval))

    def _availability_of(self, best: Optimum) -> Numbers:
        solved, interval = ~np.isnan(best.interval), best.interval
        return unwrapped(np.where(solved, self.availability(np.where(solved, interval, np.inf)), np.nan))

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
            unwrapped(np.where(solved, v, np.nan)) for v in (priced.cost_rate, priced.saving)
        )
        return best


class BlockReplacement(IntervalPolicy):
    """Replace at failure, and every `interval` whatever the unit's age.

    >>> import wearout as wo
    >>> best = wo.BlockReplacement(wo.Weibull(2.5, 1000), preventive_cost=1, failure_cost=5).optimize()
    >>> round(best.interval, 1)
    478.4
    """

    name = "block_replacement"

    def __init__(self, life: Any, *, preventive_cost: ArrayLike, failure_cost: ArrayLike) -> None:
        self._take(
            {"life": life}, preventive_cost=(preventive_cost, POSITIVE), failure_cost=(failure_cost, NOT_NEGATIVE)
        )


class MinimalRepair(IntervalPolicy):
    """Replace every `interval`. In between, a repair leaves the hazard as it was.

    >>> import wearout as wo
    >>> wo.MinimalRepair(wo.Weibull(2, 1000), preventive_cost=100, repair_cost=25).optimize()
    Optimum(interval=2000, cost_rate=0.1, saving=nan, status=OPTIMAL)
    """

    name = "minimal_repair"

    def __init__(self, life: Any, *, preventive_cost: ArrayLike, repair_cost: ArrayLike) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            preventive_cost=(preventive_cost, POSITIVE),
            repair_cost=(repair_cost, NOT_NEGATIVE),
        )


class OpportunisticReplacement(IntervalPolicy):
    """Replace at failure, or at the first opportunity after the age `interval`. Opportunities come at random.

    >>> import wearout as wo
    >>> life = wo.Weibull(2.5, 10)
    >>> policy = wo.OpportunisticReplacement(life, preventive_cost=1, failure_cost=8, opportunity_rate=0.5)
    >>> round(policy.optimize().interval, 2)
    2.51
    """

    name = "opportunistic_replacement"

    def __init__(
        self, life: Any, *, preventive_cost: ArrayLike, failure_cost: ArrayLike, opportunity_rate: ArrayLike
    ) -> None:
        self._take(
            {"life": life},
            preventive_cost=(preventive_cost, NOT_NEGATIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            opportunity_rate=(opportunity_rate, POSITIVE),
        )
