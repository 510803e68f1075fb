"""What a plan consists of. Field names are the keys of its JSON."""

from dataclasses import dataclass, field
from math import isfinite
from numbers import Integral

from .._errors import InputError
from .._evidence import NEAR_BEST, Caution, grade
from .._numbers import POSITIVE, Range, Span, scalar
from .._status import Status
from ..fitting.group import FitOptions, GroupFit
from ..laws import Law
from .comparison import MODIFIED_BLOCK, RUN_TO_FAILURE, Comparison, Decision
from .costs import Costs


@dataclass(frozen=True)
class PlanOptions(FitOptions):
    """How to fit, and what to work out."""

    step: float | None = None
    current_interval: float | None = None
    resamples: int = 2000
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("step", "current_interval"):
            if (value := getattr(self, name)) is not None:
                scalar(name, value, POSITIVE)
        if self.resamples:
            scalar("resamples", self.resamples, Range(100, 10**6, "0, or from 100 to 1,000,000", whole=True))
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"seed is {self.seed!r}. Give a whole number, 0 or more.", argument="seed")

    def resamples_for(self, policy: str) -> int:
        """Fewer for modified block replacement, whose optimum takes some ten thousand times as long as the others'."""
        return min(self.resamples, 200) if policy == MODIFIED_BLOCK else self.resamples


@dataclass(frozen=True)
class Option:
    """A policy at its best."""

    policy: str
    interval: float
    cost_rate: float
    saving: float
    status: str
    min_age: float | None = None

    @classmethod
    def of(cls, policy: str, decision: Decision, index: int) -> "Option":
        interval, cost_rate, saving = (float(column[index]) for column in decision[:3])
        min_age = None if decision.min_age is None else float(decision.min_age[index])
        return cls(policy, interval, cost_rate, saving, Status(decision.status[index]).name, min_age)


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
    probability_costly: float
    """That the recommendation costs over 10% more than the best."""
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


@dataclass(frozen=True)
class Challenge:
    """The recommendation under a rival law that the records cannot rule out."""

    law: str
    mode: str | None
    """The failure mode whose law the rival replaces."""
    rounded: str | None
    """The other way of rounding the ages that it supposes."""
    log_likelihood_gain: float
    interval: float
    """The best under the rival."""
    extra_cost: float
    """The share by which the recommendation then costs more than the best."""


@dataclass
class GroupPlan:
    """The decision for one group."""

    fit: GroupFit
    costs: Costs
    options: list[Option] = field(default_factory=list)
    """Cheapest first. Empty if the group has an error."""
    windows: list[Span] = field(default_factory=list)
    """The stretches of intervals that cost within 1% of the best."""
    rivals: list[Challenge] = field(default_factory=list)
    """The dearest first."""
    remedies: dict[str, str] = field(default_factory=dict)
    sensitivity: list[Sensitivity] = field(default_factory=list)
    current: Current | None = None
    uncertainty: Uncertainty | None = None
    warnings: list[Caution] = field(default_factory=list)

    @property
    def error(self) -> str | None:
        return self.fit.error or self.costs.error

    @property
    def window(self) -> Span | None:
        return (self.windows[0][0], self.windows[-1][1]) if self.windows else None

    def comparison(self, step: float | None = None, life: Law | None = None) -> Comparison:
        """Its policies, under its own law or another of the same modes."""
        law = self.fit.law if life is None else life
        assert law is not None
        return Comparison(law, self.costs.amounts, self.fit.sample.oldest, step, list(self.costs.of_modes.values()))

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
        return grade(self.warnings)

    @property
    def driving_mode(self) -> str | None:
        """The mode whose rising risk makes planned work pay, or where none does, the costliest."""
        modes, age = self.fit.modes, self.recommended.interval

        def weight(name: str) -> float:
            mode = modes[name]
            assert mode.law is not None
            rise = (
                mode.law.hazard(age) - mode.law.cumulative_hazard(age) / age if isfinite(age) else mode.sample.failures
            )
            return float(self.costs.of_modes.get(name, 1.0) * rise)

        return max(modes, key=weight, default=None)
