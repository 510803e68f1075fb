"""The plan for repairable systems: when to replace each, and how often to maintain it before that."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf, isfinite

import polars as pl

from .._cautions import Caution
from .._errors import InputError, NoEstimateError
from .._numbers import Span
from .._status import Status
from .._text import counted, measure, option, percent
from ..fitting.cautions import FEW_FAILURES
from ..planning.choices import NEAR_BEST
from ..planning.model import PlanOptions
from ..records import Records
from .estimation import candidates, choose
from .events import events
from .log import Repairs
from .result import NEARLY_MINIMAL, TITLES, RepairableFit

# Above this efficiency, a repair is better planned for as a replacement.
_NEARLY_RENEWS = 0.8


@dataclass(frozen=True)
class Schedule:
    """A policy at its best. The machine is maintained every `interval`, and replaced after `stages` of them."""

    policy: str
    interval: float
    stages: int
    cost_rate: float
    saving: float
    """Against replacement without maintenance."""
    status: str

    @property
    def replacement_age(self) -> float:
        return self.interval * self.stages

    @property
    def is_open_ended(self) -> bool:
        """Whether yet more stages would cost less, so that the age of replacement is only where the search ended."""
        return self.stages > 1 and self.status == Status.AT_LIMIT.name


@dataclass
class RepairPlan:
    group: str | None
    failures: int
    costs: dict[str, float]
    fit: RepairableFit | None = None
    """The power law that the schedules rest on, or the model that rules them out."""
    ranges: dict[str, Span] = field(default_factory=dict)
    ranking: dict[str, float] | None = None
    schedules: list[Schedule] = field(default_factory=list)
    """The recommended one first. There are none if the repairs are too far from minimal."""
    current: Schedule | None = None
    warnings: list[Caution] = field(default_factory=list)
    error: str | None = None


def plan_repairs(
    repairs: Repairs, given: Mapping[str, float], settings: PlanOptions, table: Mapping[str, Mapping[str, float]] | None
) -> list[RepairPlan]:
    """Plan every group that can be planned. The others carry an error, and if all do, this raises."""
    records, plans = repairs.records, []
    parts = repairs.events.partition_by("group", as_dict=True)
    for group in records._groups["group"]:
        rows = parts.get((group,), repairs.events.clear())
        plans.append(plan := RepairPlan(group, int(rows["count"].sum()), {}))
        try:
            plan.costs = _costs({**given, **(table or {}).get(group, {})}, records, group)
            _plan(plan, rows, settings, records.time_unit)
        except (InputError, NoEstimateError) as error:
            plan.error = str(error)
    if all(plan.error for plan in plans):
        raise InputError(str(plans[0].error))
    return plans


def _costs(amounts: dict[str, float], records: Records, group: str | None) -> dict[str, float]:
    """Each failure is repaired, so the cost of a failure stands in for that of a repair, as given or as logged."""
    logged = {} if records._costs is None else dict(records._costs.select("group", "failure_cost").rows())
    repair = amounts.get("repair_cost") or amounts.get("failure_cost") or logged.get(group)
    if not (repair and amounts.get("preventive_cost")):
        raise InputError(
            f"A plan needs the cost of a new machine, {option('preventive_cost')}, and that of a repair, "
            f"{option('repair_cost')}. For a schedule of maintenance, add {option('maintenance_cost')}."
        )
    maintenance = {name: amounts[name] for name in ("maintenance_cost",) if name in amounts}
    return {"preventive_cost": amounts["preventive_cost"], "repair_cost": repair, **maintenance}


def _plan(plan: RepairPlan, rows: pl.DataFrame, settings: PlanOptions, unit: str | None) -> None:
    if not plan.failures:
        raise NoEstimateError("There is no failure, so there is nothing to fit.")
    history = events(rows["unit"], rows["time"], rows["failed"], rows["preventive"], rows["count"], rows["start"])
    fits = candidates(history, [1.0, inf], {})
    best, minimal = choose(fits), fits["power_law"]
    assert minimal is not None
    excess, plan.ranking = best._excess_if_minimal(), best.ranking
    plan.fit = fit = best if abs(excess) > NEARLY_MINIMAL else minimal
    plan.ranges = fit.confidence_interval(settings.confidence)
    if fit is not minimal:
        plan.warnings = [Caution("repairs_not_minimal", _not_minimal(fit, excess))]
        return
    _schedule(plan, fit, settings, is_maintained=bool(history.preventive.any()))
    _warn(plan, fit, best, history.span, unit)


def _not_minimal(fit: RepairableFit, excess: float) -> str:
    what = "failure rate" if fit.model == "ari" else "age"
    what += " gained since the previous one" if fit.memory == 1 else ""
    renews = fit.model == "ara" and fit.efficiency > _NEARLY_RENEWS
    remedy = f" They nearly renew, so plan without {option('repairable', True)}." * renews
    return (
        f"Each repair removes {percent(fit.efficiency)} of the {what}. Minimal repairs would have given "
        f"{percent(abs(excess))} {'more' if excess > 0 else 'fewer'} failures than are on record, so neither minimal "
        f"repair nor imperfect maintenance applies.{remedy}"
    )


def _schedule(plan: RepairPlan, fit: RepairableFit, settings: PlanOptions, *, is_maintained: bool) -> None:
    costs = {"replacement_cost": plan.costs["preventive_cost"], "repair_cost": plan.costs["repair_cost"]}
    policies = [fit.policy(**costs)]
    if is_maintained and "maintenance_cost" in plan.costs and fit.shape > 1:
        policies.append(fit.policy(**costs, maintenance_cost=plan.costs["maintenance_cost"]))
    optima = [policy.optimize(step=settings.step) for policy in policies]
    if settings.current_interval is not None:
        optima.append(policies[-1].optimize(interval=settings.current_interval))
    found = [
        Schedule(
            policy.name,
            best.interval,
            int(getattr(best, "stages", 1)),
            best.cost_rate,
            1 - best.cost_rate / optima[0].cost_rate if optima[0].cost_rate else 0.0,
            best.status.name,
        )
        for policy, best in zip([*policies, policies[-1]], optima, strict=False)
    ]
    plan.current = found.pop() if settings.current_interval is not None else None
    plan.schedules = found[::-1] if found[-1].saving >= NEAR_BEST else found


def _warn(plan: RepairPlan, fit: RepairableFit, best: RepairableFit, oldest: float, unit: str | None) -> None:
    chosen, is_maintained = plan.schedules[0], "preventive_efficiency" in plan.ranges
    low, high = plan.ranges["shape"]
    doubts = {
        "few_failures": (plan.failures < FEW_FAILURES, f"The fit rests on only {counted(plan.failures, 'failure')}."),
        "shape_unclear": (low <= 1 <= high, "The records do not clearly show that failures come faster with age."),
        "poor_fit": (best is not fit, f"{TITLES[best.model]} with memory {best.memory:g} fits clearly better."),
        "beyond_records": (
            isfinite(chosen.interval) and chosen.replacement_age > oldest and not chosen.is_open_ended,
            f"No machine on record has run beyond {measure(oldest, unit)}, so the age of replacement is extrapolated.",
        ),
        "at_limit": (
            chosen.is_open_ended,
            f"Replacement does not pay within the {chosen.stages} intervals searched, since in this model maintenance "
            f"keeps a machine young for ever. The records show that only up to {measure(oldest, unit)}.",
        ),
        "no_maintenance_cost": (
            is_maintained and "maintenance_cost" not in plan.costs,
            f"The log has preventive work, but this plan has none. Give {option('maintenance_cost')} to schedule it.",
        ),
        "no_maintenance": (
            not is_maintained and "maintenance_cost" in plan.costs,
            "The log has no preventive work, so its effect is unknown and none is scheduled.",
        ),
    }
    plan.warnings = [Caution(code, message) for code, (holds, message) in doubts.items() if holds]
