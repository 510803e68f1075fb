"""Minimal repair until a failure is not worth repairing."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, NOT_NEGATIVE_OR_INFINITE, POSITIVE, PROBABILITY
from .._values import Values
from ..laws import Law
from .base import COUNT_OR_NEVER, DEFAULT_CYCLES, Policy, continuous_law
from .results import Optimum, Simulation


class RepairOrReplace(Policy):
    """Repair minimally, and replace at the age `interval` or at the first failure that is not worth repairing.

    That is a major failure, the minor one that is number `failures`, or any after the age `repair_until`.

    With p the major fraction and K a Poisson count of mean (1 − p)·H(t), a cycle outlasts t with the probability
    exp(−p·H)·P(K < failures) (Tahara and Nishida, 1975; Nakagawa, 1984).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        preventive_cost: c_p, the cost of a planned replacement.
        failure_cost: c_f, the whole cost of a failure, with the part.
        repair_cost: The cost of each minimal repair.
        major_fraction: The probability that a failure is major.

    >>> import wearout as wo
    >>> policy = wo.RepairOrReplace(wo.Weibull(2.5, 10), preventive_cost=5, failure_cost=6, repair_cost=2)
    >>> best = policy.optimize()
    >>> round(best.interval, 1), round(best.repair_until, 1)
    (18.3, 8.8)
    """

    name = "repair_or_replace"
    _decisions: ClassVar = {
        "interval": NOT_NEGATIVE_OR_INFINITE,
        "failures": COUNT_OR_NEVER,
        "repair_until": NOT_NEGATIVE_OR_INFINITE,
    }
    life: Law
    preventive_cost: Values
    failure_cost: Values
    repair_cost: Values
    major_fraction: Values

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
    ) -> Values:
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
        """The cost rate of this many cycles, simulated failure by failure."""
        return self._simulate(cycles, seed, interval=interval, failures=failures, repair_until=repair_until)
