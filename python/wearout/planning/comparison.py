"""The policies that a plan chooses among, on one law or an array of laws."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import policies
from .._numbers import Array, Numbers
from ..laws import Law, Weibull
from ..laws.stacking import build_of, one_of, stacked

RUN_TO_FAILURE, AGE, BLOCK = "run_to_failure", "age_replacement", "block_replacement"
MODIFIED_BLOCK, MINIMAL_REPAIR = "modified_block_replacement", "minimal_repair"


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
class Comparison:
    """Laws and costs that broadcast against each other."""

    life: Law
    costs: Mapping[str, Numbers]
    oldest: Numbers
    """The greatest age in the records."""
    step: float | None = None
    mode_costs: Sequence[Numbers] = ()
    """The cost of a failure in each mode of a series, where they differ."""

    def names(self) -> list[str]:
        """The policies with planned work that these costs allow, the simplest first."""
        if "setup_cost" in self.costs:
            # The stops are paid for, and `step` is the time between them.
            return [BLOCK]
        names = [BLOCK, MODIFIED_BLOCK] if "visit_cost" in self.costs else [AGE] if self.mode_costs else [AGE, BLOCK]
        return [*names, MINIMAL_REPAIR] if "repair_cost" in self.costs else names

    @property
    def _failure_cost(self) -> Any:
        return policies.PerMode(self.mode_costs) if self.mode_costs else self.costs["failure_cost"]

    @property
    def _change_cost(self) -> Numbers:
        """A policy that changes every part at a visit pays for the visit with the change."""
        return self.costs["preventive_cost"] + self.costs.get("visit_cost", 0.0)

    def policy(self, name: str) -> Any:
        if name == MINIMAL_REPAIR:
            repair = self.costs["repair_cost"]
            return policies.MinimalRepair(self.life, preventive_cost=self._change_cost, repair_cost=repair)
        if name == MODIFIED_BLOCK:
            own = {cost: self.costs[cost] for cost in ("preventive_cost", "failure_cost", "visit_cost")}
            return policies.ModifiedBlockReplacement(self.life, **own)
        kind = policies.AgeReplacement if name == AGE else policies.BlockReplacement
        return kind(self.life, preventive_cost=self._change_cost, failure_cost=self._failure_cost)

    def run_to_failure(self) -> Array:
        """The cost rate that every saving is measured against."""
        return np.asarray(policies.RunToFailure(self.life, failure_cost=self._failure_cost).cost_rate())

    def best(self, name: str) -> Decision:
        """The optimum of the named policy."""
        found = self.policy(name).optimize(step=self.step)
        interval, cost_rate = np.asarray(found.interval), np.asarray(found.cost_rate)
        if name == MINIMAL_REPAIR:
            cost_rate = self._fairly_charged(interval, cost_rate)
        baseline = self.run_to_failure()
        with np.errstate(invalid="ignore", divide="ignore"):
            # Where some parts never fail, running to failure costs nothing in the long run.
            saving = np.where(cost_rate == baseline, 0, 1 - cost_rate / baseline)
        saving = saving if name == MINIMAL_REPAIR else np.where(np.isinf(interval) & (cost_rate >= 0), 0, saving)
        min_age = np.asarray(found.min_age) if name == MODIFIED_BLOCK else None
        return Decision(interval, cost_rate, saving, np.asarray(found.status), min_age)

    @property
    def _is_dear(self) -> NDArray[np.bool_]:
        return np.asarray(self.costs["repair_cost"] >= self.costs["failure_cost"])

    def _as_new(self) -> policies.BlockReplacement:
        """A patch that costs as much as a new part gets no credit for being better than one."""
        repair = self.costs["repair_cost"]
        return policies.BlockReplacement(self.life, preventive_cost=self._change_cost, failure_cost=repair)

    def _fairly_charged(self, interval: Numbers, cost_rate: Array) -> Array:
        """Under a falling hazard, minimal repair seems ever cheaper, and better than a new part at any price."""
        repair, is_endless = self.costs["repair_cost"], np.isinf(interval)
        on_record = repair * np.asarray(self.life.cumulative_hazard(self.oldest)) / self.oldest
        cost_rate = np.where(is_endless, on_record, cost_rate)
        if not np.any(self._is_dear):
            return cost_rate
        floor = self._as_new().cost_rate(np.inf if isinstance(self.life, Weibull) else interval)
        is_floored = self._is_dear & (is_endless | (not isinstance(self.life, Weibull)))
        return np.where(is_floored, np.maximum(cost_rate, floor), cost_rate)

    def cost_rate(self, name: str, interval: Numbers, min_age: Numbers | None = None) -> Array:
        """The cost rate of the named policy at a given decision."""
        if name == RUN_TO_FAILURE:
            return self.run_to_failure()
        extra = {} if min_age is None else {"min_age": min_age}
        cost_rate = np.asarray(self.policy(name).cost_rate(interval, **extra))
        return self._fairly_charged(interval, cost_rate) if name == MINIMAL_REPAIR else cost_rate

    def least_cost_rate(self, name: str, interval: Array) -> Array:
        """The same, with any other decision at its best."""
        if name == MODIFIED_BLOCK:
            return np.asarray(self.policy(name).optimize(interval=interval).cost_rate)
        return self.cost_rate(name, interval)

    def crossing(self, name: str, ceiling: Array, dearer: Array, cheaper: Array) -> Array:
        """The interval between a dearer and a cheaper one at which that meets a ceiling."""
        found = np.asarray(self.policy(name)._crossing(ceiling, dearer, cheaper))
        if name != MINIMAL_REPAIR or isinstance(self.life, Weibull) or not np.any(self._is_dear):
            return found
        return np.where(self._is_dear, self._as_new()._crossing(ceiling, found, cheaper), found)

    def with_failure_cost_times(self, factor: Numbers) -> "Comparison":
        """The same with dearer or cheaper failures, repaired ones included."""
        dearer = {name: cost * factor for name, cost in self.costs.items() if name in ("failure_cost", "repair_cost")}
        return replace(self, costs={**self.costs, **dearer}, mode_costs=[cost * factor for cost in self.mode_costs])

    def take(self, index: Any) -> "Comparison":
        """Some of those that `batches` joined."""
        costs = {name: np.asarray(cost)[index] for name, cost in self.costs.items()}
        mode_costs = [np.asarray(cost)[index] for cost in self.mode_costs]
        return Comparison(one_of(self.life, index), costs, np.asarray(self.oldest)[index], self.step, mode_costs)


def batches(
    singles: Sequence[Comparison], kinds: Sequence[Any] | None = None
) -> Iterator[tuple[list[int], Comparison]]:
    """Those with one build of law, the same kinds of cost and one of `kinds` as arrays, with their places."""
    places = defaultdict(list)
    for place, one in enumerate(singles):
        places[build_of(one.life), frozenset(one.costs), len(one.mode_costs), kinds and kinds[place]].append(place)
    for rows in places.values():
        alike = [singles[row] for row in rows]
        costs = {name: np.array([one.costs[name] for one in alike]) for name in alike[0].costs}
        mode_costs = [np.array(same) for same in zip(*(one.mode_costs for one in alike), strict=True)]
        oldest = np.array([one.oldest for one in alike])
        yield rows, Comparison(stacked([one.life for one in alike]), costs, oldest, alike[0].step, mode_costs)
