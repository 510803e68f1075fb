"""The best schedule for a fitted machine, or for an array of them, with no cap on the stages."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._numbers import Numbers
from .._status import Status
from ..laws import Weibull
from ..policies import ImperfectMaintenance, MinimalRepair
from ..policies.stages import MOST_STAGES


class Schedules(NamedTuple):
    """The machine is maintained every `interval`, and replaced after `stages` of them, which may be infinite."""

    interval: Any
    stages: Any
    cost_rate: Any
    status: Any


class Machine(NamedTuple):
    life: Weibull
    age_factor: Numbers
    """The share of its age that a maintenance leaves."""
    costs: Mapping[str, float]

    def _replaced(self) -> MinimalRepair:
        return MinimalRepair(
            self.life, preventive_cost=self.costs["preventive_cost"], repair_cost=self.costs["repair_cost"]
        )

    def _maintained(self) -> ImperfectMaintenance:
        return ImperfectMaintenance(
            self.life,
            age_factor=self.age_factor,
            replacement_cost=self.costs["preventive_cost"],
            repair_cost=self.costs["repair_cost"],
            maintenance_cost=self.costs["maintenance_cost"],
        )

    def _never_replaced(self) -> MinimalRepair:
        """The age settles at a·T/(1 − a) after each maintenance, so a stage has (1 − aᵝ)/(1 − a)ᵝ·H(T) failures."""
        shape, factor = self.life.shape, np.minimum(self.age_factor, 1 - 1e-9)
        scale = self.life.scale * (1 - factor) / (1 - factor**shape) ** (1 / shape)
        cost = max(self.costs["maintenance_cost"], 1e-9 * self.costs["repair_cost"])
        return MinimalRepair(Weibull(shape, scale), preventive_cost=cost, repair_cost=self.costs["repair_cost"])

    def without_maintenance(self, **limits: Any) -> Schedules:
        best = self._replaced().optimize(**limits)
        return Schedules(best.interval, np.ones_like(best.interval), best.cost_rate, best.status)

    def with_maintenance(self, **limits: Any) -> Schedules:
        best = self._maintained().optimize(**limits)
        if np.any(best.status == Status.AT_LIMIT):
            best = self._maintained().optimize(**limits, max_stages=MOST_STAGES)
        endless = self._never_replaced().optimize(**limits)
        finite = Schedules(best.interval, best.stages, best.cost_rate, best.status)
        is_endless = (endless.cost_rate < best.cost_rate) & np.isfinite(endless.interval)
        pairs: Any = zip((endless.interval, np.inf, endless.cost_rate, endless.status), finite, strict=True)
        return Schedules._make(np.where(is_endless, *pair)[()] for pair in pairs)

    def cost_rate(self, interval: Numbers, stages: float) -> Any:
        if stages == 1:
            return self._replaced().cost_rate(interval)
        if np.isinf(stages):
            return self._never_replaced().cost_rate(interval)
        return self._maintained().cost_rate(interval, stages=int(stages))
