"""Repairs that shorten the life, and then maintenance that may renew."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, NOT_NEGATIVE_OR_INFINITE, POSITIVE, Range, per_asset
from .._values import Values
from ..laws import Law
from .base import DEFAULT_CYCLES, Policy, continuous_law
from .chance import SUCCESS_PROBABILITY
from .results import Optimum, Simulation
from .stages import PerStage

_MOST_REPAIRS = 50


class QuasiRenewalMaintenance(Policy):
    """The first `repairs` failures each divide the life by `life_ratio`. `ChanceMaintenance` then follows.

    With α = 1/life_ratio, N repairs, p the success probability and μ the mean life, the cost rate is [Σcᵢ +
    maintenance_cost/p + repair_cost·Σⱼ p(1 − p)^(j−1)·H(jT/α^N)] / [μ(1 − α^N)/(1 − α) + T/p] (Wang and Pham, 1996).

    Args:
        life: The life distribution of a new unit.
        life_ratio: Each of the first repairs divides the life by this.
        imperfect_repair_cost: cᵢ, the cost of each of them, or a `PerStage`. At most 50, or as many as it lists.
        maintenance_cost: The cost of each maintenance after them.
        repair_cost: The cost of each minimal repair between those.
        success_probability: That a maintenance renews the unit.

    >>> import wearout as wo
    >>> policy = wo.QuasiRenewalMaintenance(wo.Weibull(2.5, 10), life_ratio=1.1, maintenance_cost=5, repair_cost=4,
    ...                                     imperfect_repair_cost=wo.PerStage(lambda k: k), success_probability=0.8)
    >>> round(policy.optimize().cost_rate, 4)
    0.4704
    """

    name = "quasi_renewal_maintenance"
    _decisions: ClassVar = {
        "interval": NOT_NEGATIVE_OR_INFINITE,
        "repairs": Range(0, _MOST_REPAIRS, "a whole number from 0 to 50", whole=True),
    }
    life: Law
    life_ratio: Values
    imperfect_repair_cost: Values | PerStage
    maintenance_cost: Values
    repair_cost: Values
    success_probability: Values

    def __init__(
        self,
        life: Any,
        *,
        life_ratio: ArrayLike,
        imperfect_repair_cost: ArrayLike | PerStage,
        maintenance_cost: ArrayLike,
        repair_cost: ArrayLike,
        success_probability: ArrayLike = 1.0,
    ) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            life_ratio=(life_ratio, Range(1, 100, "a number from 1 to 100")),
            imperfect_repair_cost=(
                0.0 if isinstance(imperfect_repair_cost, PerStage) else imperfect_repair_cost,
                NOT_NEGATIVE,
            ),
            maintenance_cost=(maintenance_cost, POSITIVE),
            repair_cost=(repair_cost, NOT_NEGATIVE),
            success_probability=(success_probability, SUCCESS_PROBABILITY),
        )
        if isinstance(costs := imperfect_repair_cost, PerStage):
            stages = range(1, int(min(costs._length, _MOST_REPAIRS)) + 1)
            listed = per_asset(**{f"imperfect_repair_cost of stage {k}": (costs.at(k), NOT_NEGATIVE) for k in stages})
            self._hold(self._arguments | {"imperfect_repair_cost": PerStage(listed.values())}, self._arguments | listed)

    def _model(self, given: Mapping[str, Any]) -> dict[str, Any]:
        costs = self.imperfect_repair_cost
        each = (
            [costs.at(k + 1) for k in range(int(costs._length))]
            if isinstance(costs, PerStage)
            else [costs] * _MOST_REPAIRS
        )
        if np.any(np.greater(given.get("repairs", 0), len(each))):
            raise InputError(f"imperfect_repair_cost lists {len(each)} repairs. Add values, or ask for fewer repairs.")
        return self._arguments | {"imperfect_repair_cost": each}

    def cost_rate(self, interval: ArrayLike, repairs: ArrayLike) -> Values:
        """The long-run cost per unit of time."""
        return self._cost(interval=interval, repairs=repairs)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        repairs: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The best `interval` and `repairs` together. The step and the limits bind the interval."""
        return self._optimize(
            interval=interval, repairs=repairs, step=step, min_interval=min_interval, max_interval=max_interval
        )

    def simulate(
        self, interval: ArrayLike, repairs: ArrayLike, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None
    ) -> Simulation:
        """The cost rate of this many cycles, simulated failure by failure."""
        return self._simulate(cycles, seed, interval=interval, repairs=repairs)
