"""What a plan consists of. Field names are the keys of its JSON."""

from dataclasses import dataclass, field

import polars as pl

from .._cautions import Caution
from .._numbers import Span
from ..fitting.group import FitOptions, GroupFit
from ..records import Records
from .choices import NEAR_BEST, RUN_TO_FAILURE
from .costs import Costs


@dataclass(frozen=True)
class PlanOptions(FitOptions):
    """How to fit, and what to work out."""

    step: float | None = None
    current_interval: float | None = None
    resamples: int = 2000
    seed: int = 0

    def resamples_for(self, policy: str) -> int:
        """Fewer for modified block replacement, whose optimum takes some ten thousand times as long as the others'."""
        return min(self.resamples, 200) if policy == "modified_block_replacement" else self.resamples


@dataclass(frozen=True)
class Option:
    """A policy at its best."""

    policy: str
    interval: float
    cost_rate: float
    saving: float
    status: str
    min_age: float | None = None


@dataclass(frozen=True)
class Uncertainty:
    """What the bootstrap says of the leading policy."""

    policy: str
    interval: Span
    saving: Span
    probability_pays: float
    """That the policy, at its best interval, costs less than running to failure."""
    probability_interval_pays: float
    """That it does so at the interval found from the records. NaN if that is infinite."""
    resamples: int
    """Those that gave an estimate."""


@dataclass(frozen=True)
class Sensitivity:
    """The leading policy if failures cost `factor` times as much."""

    factor: float
    failure_cost_ratio: float
    interval: float
    saving: float
    extra_cost: float
    """The share by which keeping the planned interval would then cost more than the best. NaN if it has none."""


@dataclass(frozen=True)
class Current:
    """Today's practice, and what the recommendation saves against it."""

    policy: str
    interval: float
    cost_rate: float
    saving: float


@dataclass
class GroupPlan:
    """The decision for one group."""

    fit: GroupFit
    costs: Costs
    options: list[Option] = field(default_factory=list)
    """Cheapest first. Empty if the group has an error."""
    window: Span | None = None
    sensitivity: list[Sensitivity] = field(default_factory=list)
    current: Current | None = None
    uncertainty: Uncertainty | None = None
    warnings: list[Caution] = field(default_factory=list)

    @property
    def error(self) -> str | None:
        return self.fit.error or self.costs.error

    @property
    def leading(self) -> Option:
        """The cheapest policy other than running to failure, whether or not it pays."""
        return next(option for option in self.options if option.policy != RUN_TO_FAILURE)

    @property
    def baseline(self) -> Option:
        return next(option for option in self.options if option.policy == RUN_TO_FAILURE)

    @property
    def recommended(self) -> Option:
        """The leading policy, unless it saves too little to be worth the planning."""
        return self.leading if self.leading.saving >= NEAR_BEST else self.baseline

    @property
    def evidence(self) -> str:
        """Weak where any warning stands against the recommendation, and else good."""
        return "weak" if self.warnings else "good"


@dataclass(frozen=True)
class Plan:
    """The decisions for all groups, in the order of their names."""

    records: Records
    settings: PlanOptions
    groups: list[GroupPlan]
    criticality: pl.DataFrame | None = None
    """The groups by the cost of their failures, where there are several."""

    def ranked(self) -> list[GroupPlan]:
        """The groups by saving, the greatest first, and those without a plan last."""
        return sorted(self.groups, key=lambda group: 1 if group.error else -group.recommended.saving)
