"""Age replacement at opportunities that come at random."""

from collections.abc import Mapping
from math import inf
from typing import Any

from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, POSITIVE, POSITIVE_OR_INFINITE
from .._values import Values
from ..laws import Law
from .base import DEFAULT_CYCLES, IntervalPolicy
from .results import Optimum, Simulation


class OpportunisticReplacement(IntervalPolicy):
    """Replace at failure, or at the first opportunity after the age `interval`. Opportunities come at random.

    The cost rate is that of age replacement, with its cost and its length each averaged over a planned age of T plus an
    exponential wait (Dekker and Dijkstra, 1992).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        preventive_cost: c_p, the cost of a planned replacement.
        failure_cost: c_f, the whole cost of a failure, with the part.
        opportunity_rate: The mean number of opportunities in a unit of time.
        deadline_cost: The cost of replacing at the age `deadline`, if no opportunity came. By default there is none.

    >>> import wearout as wo
    >>> life = wo.Weibull(2.5, 10)
    >>> policy = wo.OpportunisticReplacement(life, preventive_cost=1, failure_cost=8, opportunity_rate=0.5)
    >>> round(policy.optimize().interval, 2)
    2.51
    """

    name = "opportunistic_replacement"
    life: Law
    preventive_cost: Values
    failure_cost: Values
    opportunity_rate: Values

    def __init__(
        self,
        life: Any,
        *,
        preventive_cost: ArrayLike,
        failure_cost: ArrayLike,
        opportunity_rate: ArrayLike,
        deadline_cost: ArrayLike | None = None,
    ) -> None:
        self._take(
            {"life": life},
            preventive_cost=(preventive_cost, NOT_NEGATIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            opportunity_rate=(opportunity_rate, POSITIVE),
            **({} if deadline_cost is None else {"deadline_cost": (deadline_cost, NOT_NEGATIVE)}),
        )
        if deadline_cost is not None:
            self.__dict__["_decisions"] = self._decisions | {"deadline": POSITIVE_OR_INFINITE}

    def _in_core(self, given: Mapping[str, Any]) -> str:
        return self.name + "_with_deadline" * ("deadline" in self._decisions)

    def _deadline(self, deadline: ArrayLike | None, default: float | None) -> dict[str, Any]:
        if "deadline" in self._decisions:
            return {"deadline": default if deadline is None else deadline}
        if deadline is not None:
            raise InputError("deadline needs the cost of a replacement at it. Give deadline_cost.", argument="deadline")
        return {}

    def cost_rate(self, interval: ArrayLike, deadline: ArrayLike | None = None) -> Values:
        """The long-run cost per unit of time. `inf` is never intervening."""
        return self._cost(interval=interval, **self._deadline(deadline, inf))

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        deadline: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
        min_reliability: ArrayLike | None = None,
    ) -> Optimum:
        """The best `interval`, which the limits bind, and with a `deadline_cost` the best `deadline`."""
        limits = {"step": step, "min_interval": min_interval, "max_interval": max_interval}
        return self._optimize(
            interval=interval, min_reliability=min_reliability, **limits, **self._deadline(deadline, None)
        )

    def simulate(
        self,
        interval: ArrayLike,
        deadline: ArrayLike | None = None,
        *,
        cycles: int = DEFAULT_CYCLES,
        seed: int | None = None,
    ) -> Simulation:
        """The cost rate of this many cycles, simulated event by event."""
        return self._simulate(cycles, seed, interval=interval, **self._deadline(deadline, inf))
