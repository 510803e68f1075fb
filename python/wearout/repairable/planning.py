"""The plan for repairable systems: when to replace each, and how often to maintain it before that."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf, isfinite

import numpy as np
import polars as pl

from .._errors import InputError, NoEstimateError
from .._evidence import COSTLY, NEAR_BEST, Caution, grade
from .._numbers import Span, quietly
from .._status import Status
from .._text import counted, measure, option, percent
from ..fitting.cautions import FEW_FAILURES
from ..planning.bootstrap import FEWEST_TO_RESAMPLE, Resampled
from ..planning.cautions import about_ranges
from ..planning.model import PlanOptions, Uncertainty
from ..records import Records, account
from .bootstrap import MOST_RESAMPLES, plausible_machines
from .estimation import candidates, choose
from .events import events
from .log import Repairs
from .result import NEARLY_MINIMAL, TITLES, RepairableFit
from .schedules import Machine, Schedules

# Above this efficiency, a repair is better planned for as a replacement.
_NEARLY_RENEWS = 0.8


@dataclass(frozen=True)
class RepairSchedule:
    """A policy at its best. The machine is maintained every `interval`, and replaced after `stages` of them."""

    policy: str
    interval: float
    stages: float
    """A whole number, or infinite where replacement never pays."""
    cost_rate: float
    saving: float
    """Against replacement without maintenance."""
    status: str

    @property
    def replacement_age(self) -> float:
        return self.interval * self.stages

    @property
    def is_open_ended(self) -> bool:
        return self.stages == inf


@dataclass
class MachinePlan:
    group: str | None
    failures: int
    costs: dict[str, float]
    fit: RepairableFit | None = None
    """The power law that the schedules rest on, or the model that rules them out."""
    ranges: dict[str, Span] = field(default_factory=dict)
    ranking: dict[str, float] | None = None
    schedules: list[RepairSchedule] = field(default_factory=list)
    """The recommended one first. There are none if the repairs are too far from minimal."""
    current: RepairSchedule | None = None
    uncertainty: Uncertainty | None = None
    warnings: list[Caution] = field(default_factory=list)
    error: str | None = None

    @property
    def evidence(self) -> str | None:
        return None if self.error else grade(self.warnings)

    @property
    def machine(self) -> Machine:
        assert self.fit is not None
        return Machine(self.fit.law, 1 - self.fit.preventive_efficiency, self.costs)


def plan_repairs(
    repairs: Repairs, given: Mapping[str, float], options: PlanOptions, table: Mapping[str, Mapping[str, float]] | None
) -> list[MachinePlan]:
    """Plan every group that can be planned. The others carry an error, and if all do, this raises."""
    records, plans = repairs.records, []
    parts = repairs.events.partition_by("group", as_dict=True)
    for group in account.group_names(records):
        rows = parts.get((group,), repairs.events.clear())
        plans.append(plan := MachinePlan(group, int(rows["count"].sum()), {}))
        try:
            plan.costs = _costs({**given, **(table or {}).get(group, {})}, records, group)
            _plan(plan, rows, options, records.time_unit)
        except (InputError, NoEstimateError) as error:
            plan.error = str(error)
    if all(plan.error for plan in plans):
        raise InputError(str(plans[0].error))
    return plans


def _costs(amounts: dict[str, float], records: Records, group: str | None) -> dict[str, float]:
    """Each failure is repaired, so the cost of a failure stands in for that of a repair, as given or as logged."""
    logged = (
        {} if (means := account.mean_costs(records)) is None else dict(means.select("group", "failure_cost").rows())
    )
    repair = amounts.get("repair_cost") or amounts.get("failure_cost") or logged.get(group)
    if not (repair and amounts.get("preventive_cost")):
        raise InputError(
            f"A plan needs the cost of a new machine, {option('preventive_cost')}, and that of a repair, "
            f"{option('repair_cost')}. For a schedule of maintenance, add {option('maintenance_cost')}."
        )
    maintenance = {name: amounts[name] for name in ("maintenance_cost",) if name in amounts}
    return {"preventive_cost": amounts["preventive_cost"], "repair_cost": repair, **maintenance}


def _plan(plan: MachinePlan, rows: pl.DataFrame, options: PlanOptions, unit: str | None) -> None:
    if not plan.failures:
        raise NoEstimateError("There is no failure, so there is nothing to fit.")
    history = events(rows["unit"], rows["time"], rows["failed"], rows["preventive"], rows["count"], rows["start"])
    fits = candidates(history, [1.0, inf], {})
    best, minimal = choose(fits), fits["power_law"]
    assert minimal is not None
    excess, plan.ranking = best._excess_if_minimal(), best.ranking
    plan.fit = fit = best if abs(excess) > NEARLY_MINIMAL else minimal
    plan.ranges = fit.confidence_interval(options.confidence)
    if fit is not minimal:
        plan.warnings = [Caution("repairs_not_minimal", _not_minimal(fit, excess))]
        return
    _schedule(plan, fit, options, is_maintained=bool(history.preventive.any()))
    resamples = min(options.resamples, MOST_RESAMPLES) if plan.failures >= FEWEST_TO_RESAMPLE else 0
    plan.uncertainty = _bootstrap(plan, fit, options, resamples) if resamples else None
    _warn(plan, fit, best, history.span, unit)
    maintains = plan.schedules[0].stages > 1
    plan.warnings += about_ranges(
        plan.uncertainty, resamples, options.confidence, "replacement alone" if maintains else None
    )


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


def _schedule(plan: MachinePlan, fit: RepairableFit, options: PlanOptions, *, is_maintained: bool) -> None:
    machine = plan.machine
    kinds = {"minimal_repair": machine.without_maintenance}
    if is_maintained and "maintenance_cost" in plan.costs and fit.shape > 1:
        kinds["imperfect_maintenance"] = machine.with_maintenance
    plain = machine.without_maintenance(step=options.step).cost_rate

    def schedule(policy: str, best: Schedules) -> RepairSchedule:
        stages, saving = float(best.stages), float(1 - best.cost_rate / plain) if plain else 0.0
        whole = int(stages) if isfinite(stages) else stages
        return RepairSchedule(
            policy, float(best.interval), whole, float(best.cost_rate), saving, Status(int(best.status)).name
        )

    found = [schedule(policy, best(step=options.step)) for policy, best in kinds.items()]
    if options.current_interval is not None:
        plan.current = schedule(found[-1].policy, kinds[found[-1].policy](interval=options.current_interval))
    plan.schedules = found[::-1] if found[-1].saving >= NEAR_BEST else found


def _bootstrap(plan: MachinePlan, fit: RepairableFit, options: PlanOptions, resamples: int) -> Uncertainty | None:
    """The ranges of the recommended schedule. Its saving is against replacement alone."""
    chosen = plan.schedules[0]
    with quietly():
        machines = Machine(*plausible_machines(fit, resamples, options.seed), plan.costs)
        best = plain = machines.without_maintenance(step=options.step)
        if chosen.policy != "minimal_repair":
            best = machines.with_maintenance(step=options.step)
        planned = machines.cost_rate(chosen.interval, chosen.stages)
        # Without ageing, both tend to cost nothing.
        saving = np.where(plain.cost_rate == 0, 0, 1 - best.cost_rate / plain.cost_rate)
    maintains = chosen.policy != "minimal_repair"
    return Resampled(
        best.interval,
        saving,
        pays=np.isfinite(best.interval) & ((saving > 0) | (not maintains)),
        interval_pays=planned < plain.cost_rate if maintains else None,
        is_costly=planned > (1 + COSTLY) * best.cost_rate,
    ).summary(chosen.policy, options.confidence)


def _warn(plan: MachinePlan, fit: RepairableFit, best: RepairableFit, oldest: float, unit: str | None) -> None:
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
            chosen.is_open_ended or chosen.status == Status.AT_LIMIT.name,
            "Replacement never pays in this model, since maintenance keeps a machine young for ever. The records show "
            f"that only up to {measure(oldest, unit)}."
            if chosen.is_open_ended
            else f"The search ended at {chosen.stages:,} stages, so the age of replacement is a limit, not an optimum.",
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
