"""The policies that a plan chooses among, on one law or an array of laws."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import policies
from .._numbers import Array, Numbers
from ..laws import Law

RUN_TO_FAILURE = "run_to_failure"
NEAR_BEST = 0.01
"""Costs within this share of the least are as good as it, for any practical purpose."""


class Decision(NamedTuple):
    """The optimum of one policy for each law."""

    interval: Array
    cost_rate: Array
    saving: Array
    """Against running to failure."""
    status: NDArray[Any]
    min_age: Array | None

    def take(self, index: Any) -> "Decision":
        return Decision._make(None if column is None else column[index] for column in self)


@dataclass(frozen=True)
class Problem:
    """Laws and costs that broadcast against each other."""

    life: Law
    costs: Mapping[str, Numbers]
    oldest: Numbers
    """The greatest age in the records."""
    step: float | None = None

    def names(self) -> list[str]:
        """The policies with planned work that these costs allow, the simplest first."""
        calendar = ["block_replacement", "modified_block_replacement"]
        names = calendar if "visit_cost" in self.costs else ["age_replacement", "block_replacement"]
        return names + ["minimal_repair"] * ("repair_cost" in self.costs)

    def policy(self, name: str) -> Any:
        """The named policy. One that changes every part at a visit pays for the visit with the change."""
        life, preventive, failure = self.life, self.costs["preventive_cost"], self.costs["failure_cost"]
        visit = self.costs.get("visit_cost", 0.0)
        if name == "minimal_repair":
            return policies.MinimalRepair(
                life, preventive_cost=preventive + visit, repair_cost=self.costs["repair_cost"]
            )
        if name == "modified_block_replacement":
            return policies.ModifiedBlockReplacement(
                life, preventive_cost=preventive, failure_cost=failure, visit_cost=visit
            )
        kind = policies.AgeReplacement if name == "age_replacement" else policies.BlockReplacement
        return kind(life, preventive_cost=preventive + visit, failure_cost=failure)

    def run_to_failure(self) -> Array:
        """The cost rate that every saving is measured against."""
        return np.asarray(policies.RunToFailure(self.life, failure_cost=self.costs["failure_cost"]).cost_rate())

    def best(self, name: str) -> Decision:
        """The optimum of the named policy."""
        found = self.policy(name).optimize(step=self.step)
        interval, cost_rate = np.asarray(found.interval), np.asarray(found.cost_rate)
        if name == "minimal_repair":
            # Under a falling hazard, repairing for ever tends to cost nothing. Charge it for the ages on record.
            repairs = np.asarray(self.life.cumulative_hazard(self.oldest)) / self.oldest
            cost_rate = np.where(np.isinf(interval), self.costs["repair_cost"] * repairs, cost_rate)
            saving = 1 - cost_rate / self.run_to_failure()
        else:
            saving = np.asarray(found.saving)
        min_age = np.asarray(found.min_age) if name == "modified_block_replacement" else None
        return Decision(interval, cost_rate, saving, np.asarray(found.status), min_age)

    def cost_rate(self, name: str, interval: Numbers, min_age: Numbers | None = None) -> Array:
        """The cost rate of the named policy at a given decision."""
        extra = {} if min_age is None else {"min_age": min_age}
        return np.asarray(self.policy(name).cost_rate(interval, **extra))

    def with_failure_cost_times(self, factor: Numbers) -> "Problem":
        """The same problem with dearer or cheaper failures, repaired ones included."""
        dearer = {name: cost * factor for name, cost in self.costs.items() if name in ("failure_cost", "repair_cost")}
        return replace(self, costs={**self.costs, **dearer})

    def take(self, index: Any) -> "Problem":
        """Some of an array of problems."""
        costs = {name: np.asarray(cost)[index] for name, cost in self.costs.items()}
        return Problem(self.life[index], costs, np.asarray(self.oldest)[index], self.step)  # type: ignore[index]


def window(problem: Problem, name: str, best: Decision) -> Array:
    """The ends, as two rows, of the stretch of intervals around a finite optimum that cost within 1% of it."""
    ceiling = best.cost_rate * (1 + NEAR_BEST)
    direction = np.array([[-1.0], [1.0]])

    def within(distance: Array) -> NDArray[np.bool_]:
        return problem.cost_rate(name, best.interval * np.exp(direction * distance), best.min_age) <= ceiling

    # Walk outwards in small steps, since the cost of block replacement can come down again further on.
    inner, outer = np.zeros((2, len(ceiling))), np.full((2, len(ceiling)), np.inf)
    for distance in np.geomspace(0.02, 7, 32):
        open_ended = np.isinf(outer)
        if not open_ended.any():
            break
        holds = within(np.where(open_ended, distance, inner))
        inner, outer = np.where(open_ended & holds, distance, inner), np.where(open_ended & ~holds, distance, outer)
    closed = np.isfinite(outer)
    for _ in range(18):
        middle = np.where(closed, (inner + outer) / 2, 0)
        holds = within(middle)
        inner, outer = np.where(closed & holds, middle, inner), np.where(closed & ~holds, middle, outer)
    return np.asarray(best.interval * np.exp(direction * np.where(closed, inner, np.inf)))
