"""Policies that decide at each failure whether to repair or to replace."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, NOT_NEGATIVE_OR_INFINITE, POSITIVE, PROBABILITY, Numbers, Range
from .base import DEFAULT_CYCLES, Policy, continuous_law
from .results import Optimum, Simulation


class RepairOrReplace(Policy):
    """Repair minimally, and replace at the age `interval` or at the first failure that is not worth repairing.

    That is a major failure, the minor one that is number `failures`, or any after the age `repair_until`.

    >>> import wearout as wo
    >>> policy = wo.RepairOrReplace(wo.Weibull(2.5, 10), preventive_cost=5, failure_cost=6, repair_cost=2)
    >>> best = policy.optimize()
    >>> round(best.interval, 1), round(best.repair_until, 1)
    (18.3, 8.8)
    """

    name = "repair_or_replace"
    _decisions: ClassVar = {
        "interval": NOT_NEGATIVE_OR_INFINITE,
        "failures": Range(1, np.inf, "a whole number, 1 or more, or inf", whole=True),
        "repair_until": NOT_NEGATIVE_OR_INFINITE,
    }

    def __init__(
        self,
        life: Any,
        *,
        preventive_cost: ArrayLike,
        failure_cost: ArrayLike,
        repair_cost: ArrayLike,
        major_fraction: ArrayLike = 0.0,
    ) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            preventive_cost=(preventive_cost, POSITIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            repair_cost=(repair_cost, NOT_NEGATIVE),
            major_fraction=(major_fraction, PROBABILITY),
        )

    def cost_rate(
        self, interval: ArrayLike = np.inf, failures: ArrayLike = np.inf, repair_until: ArrayLike = np.inf
    ) -> Numbers:
        """The long-run cost per unit of time. `inf` turns a rule off."""
        return self._cost(interval=interval, failures=failures, repair_until=repair_until)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        failures: ArrayLike | None = None,
        repair_until: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
        min_reliability: ArrayLike | None = None,
    ) -> Optimum:
        """The best of the three decisions together. Give `inf` for a rule that is not to be used."""
        return self._optimize(
            interval=interval,
            failures=failures,
            repair_until=repair_until,
            step=step,
            min_interval=min_interval,
            max_interval=max_interval,
            min_reliability=min_reliability,
        )

    def simulate(
        self,
        interval: ArrayLike = np.inf,
        failures: ArrayLike = np.inf,
        repair_until: ArrayLike = np.inf,
        *,
        cycles: int = DEFAULT_CYCLES,
        seed: int | None = None,
    ) -> Simulation:
        """The cost rate of this many cycles, played failure by failure."""
        return self._simulate(cycles, seed, interval=interval, failures=failures, repair_until=repair_until)


class LimitPolicy(Policy):
    """A policy whose one decision is a limit on each repair."""

    _decisions: ClassVar = {"limit": NOT_NEGATIVE_OR_INFINITE}

    def cost_rate(self, limit: ArrayLike) -> Numbers:
        """The long-run cost per unit of time. At 0 every failure is a replacement, and at `inf` none is."""
        return self._cost(limit=limit)

    def optimize(
        self,
        *,
        limit: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The `.limit` with the least cost rate. `step`, `min_interval` and `max_interval` bind it."""
        return self._optimize(limit=limit, step=step, min_interval=min_interval, max_interval=max_interval)

    def simulate(self, limit: ArrayLike, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None) -> Simulation:
        """The cost rate of this many cycles, played event by event."""
        return self._simulate(cycles, seed, limit=limit)


class RepairCostLimit(LimitPolicy):
    """Repair minimally if the estimate is at most `limit`, and otherwise replace. `repair_cost` is a law.

    >>> import wearout as wo
    >>> policy = wo.RepairCostLimit(wo.Weibull(2.5, 10), repair_cost=wo.Exponential(1 / 3), replacement_cost=12)
    >>> round(policy.optimize().limit, 2)
    3.24
    """

    name = "repair_cost_limit"

    def __init__(self, life: Any, *, repair_cost: Any, replacement_cost: ArrayLike) -> None:
        laws = {"life": continuous_law("life", life, self), "repair_cost": repair_cost}
        self._take(laws, replacement_cost=(replacement_cost, POSITIVE))


class RepairTimeLimit(LimitPolicy):
    """A repair renews the unit, but is abandoned after `limit` for a new one that takes `lead_time`.

    `repair_time` is a law.

    >>> import wearout as wo
    >>> policy = wo.RepairTimeLimit(
    ...     wo.Weibull(2.5, 10), repair_time=wo.Lognormal(0, 1.2), repair_cost_rate=5, replacement_cost=10
    ... )
    >>> round(policy.optimize().limit, 2)
    2.84
    """

    name = "repair_time_limit"

    def __init__(
        self,
        life: Any,
        *,
        repair_time: Any,
        replacement_cost: ArrayLike,
        repair_cost_rate: ArrayLike = 0.0,
        downtime_cost_rate: ArrayLike = 0.0,
        lead_time: ArrayLike = 0.0,
    ) -> None:
        self._take(
            {"life": life, "repair_time": repair_time},
            replacement_cost=(replacement_cost, NOT_NEGATIVE),
            repair_cost_rate=(repair_cost_rate, NOT_NEGATIVE),
            downtime_cost_rate=(downtime_cost_rate, NOT_NEGATIVE),
            lead_time=(lead_time, NOT_NEGATIVE),
        )
