"""The plan for repairable systems in words, as JSON and as a frame."""

from dataclasses import asdict
from math import isfinite, isnan
from typing import Any

import polars as pl

from .._text import counted, figure, measure, percent
from ..planning.model import PlanOptions
from ..report import wording
from .log import Repairs
from .planning import RepairPlan, Schedule
from .result import TITLES

Table = tuple[list[str], list[list[str]]]
ASSUMPTIONS = [
    "All machines of a group are alike, and each time counts from when that machine was new.",
    "A repair leaves a machine as it was just before the failure. Maintenance takes away a fixed share of its age.",
    "Work takes no time, a replacement is the same kind of machine, and costs are not discounted.",
]
_COSTS = {"preventive_cost": "a new machine", "repair_cost": "a repair", "maintenance_cost": "a maintenance"}


def headline(repairs: Repairs) -> str:
    records, events = repairs
    actions = counted(int(events["preventive"].sum()), "preventive action")
    return (
        f"Read {counted(records._rows, 'row')} of {records._name}: {counted(records.failures, 'failure')} and "
        f"{actions} on {counted(events['unit'].n_unique(), 'machine')}."
    )


def action(plan: RepairPlan, unit: str | None) -> str:
    if not plan.schedules:
        return "No schedule: the repairs are too far from minimal."
    if not isfinite((best := plan.schedules[0]).interval):
        return "Repair each failure, and plan no replacement."
    if best.is_open_ended:
        return f"Maintain each machine every {measure(best.interval, unit)}, and plan no replacement yet."
    replace = f"at an age of {measure(best.replacement_age, unit)}"
    if best.stages == 1:
        return f"Repair each failure, and replace each machine {replace}."
    return f"Maintain each machine every {measure(best.interval, unit)}, and replace it {replace}."


def outcome(plan: RepairPlan, unit: str | None) -> str:
    if not plan.schedules:
        return plan.warnings[0].message
    if not isfinite((best := plan.schedules[0]).interval):
        return "Failures do not come faster with age, so a new machine would be no better."
    text = f"That costs {figure(best.cost_rate)} {wording.per(unit)}"
    text += f", {percent(best.saving)} less than without maintenance." if best.stages > 1 else "."
    if now := plan.current:
        saving = percent(1 - best.cost_rate / now.cost_rate)
        text += f" Against the current interval of {measure(now.interval, unit)}, it saves {saving}."
    return text + " The evidence is weak: see the warnings." * bool(plan.warnings)


def costs(plan: RepairPlan) -> str:
    return "Costs: " + ", ".join(f"{figure(amount)} for {_COSTS[name]}" for name, amount in plan.costs.items()) + "."


def schedule_table(plan: RepairPlan, unit: str | None) -> Table:
    def row(schedule: Schedule) -> list[str]:
        every = wording.interval(schedule.interval, unit) if schedule.stages > 1 else "never"
        cost = figure(schedule.cost_rate) if isfinite(schedule.interval) else ""
        age = wording.interval(schedule.replacement_age, unit) + " or later" * schedule.is_open_ended
        return [wording.title(schedule.policy), every, age, cost]

    return ["Policy", "Maintain every", "Replace at", f"Cost {wording.per(unit)}"], [*map(row, plan.schedules)]


def parameter_table(plan: RepairPlan, settings: PlanOptions, unit: str | None) -> Table:
    units = {"scale": unit}
    rows = [
        [wording.title(name), measure(getattr(plan.fit, name), units.get(name)), wording.span(ends, units.get(name))]
        for name, ends in plan.ranges.items()
    ]
    return ["Parameter", "Estimate", f"{100 * settings.confidence:g}% range"], rows


def model(plan: RepairPlan) -> str:
    fit = plan.fit
    assert fit is not None
    text = f"{TITLES[fit.model]}, from {counted(plan.failures, 'failure')} of {counted(fit.units, 'machine')}."
    if isnan(fit.trend_statistic):
        return text
    trend = (
        "no clear trend"
        if fit.trend_p_value > 0.05
        else f"failures coming {'faster' if fit.trend_statistic > 0 else 'slower'}"
    )
    chance = "< 0.001" if fit.trend_p_value < 0.001 else f"= {fit.trend_p_value:.2g}"
    return f"{text} Laplace's test shows {trend} over time (p {chance})."


def ranking_table(plan: RepairPlan) -> Table:
    def title(name: str) -> str:
        return TITLES.get(name) or f"{TITLES[name[:3]]}, memory {name[4:].replace('inf', 'unlimited')}"

    scores = (plan.ranking or {}).items()
    rows = [[title(name), "no estimate" if isnan(aicc) else f"{aicc:,.1f}"] for name, aicc in scores]
    return ["Model", "AICc (lower is better)"], rows


def _evidence(plan: RepairPlan) -> str | None:
    return None if plan.error else "weak" if plan.warnings else "good"


def _current(plan: RepairPlan) -> dict[str, Any] | None:
    """As in any plan, the saving is the recommendation's against today's practice."""
    if (now := plan.current) is None:
        return None
    named = {name: getattr(now, name) for name in ("policy", "interval", "stages", "cost_rate")}
    return named | {"saving": 1 - plan.schedules[0].cost_rate / now.cost_rate}


def _entry(plan: RepairPlan) -> dict[str, Any]:
    entry = {"group": plan.group, "failures": plan.failures}
    if plan.error or (fit := plan.fit) is None:
        return entry | {"error": plan.error}
    named = (
        "model",
        "memory",
        "efficiency",
        "preventive_efficiency",
        "trend_statistic",
        "trend_p_value",
        "log_likelihood",
    )
    return entry | {
        "units": fit.units,
        "law": {"name": "weibull", "shape": fit.shape, "scale": fit.scale},
        **{name: getattr(fit, name) for name in (*named, "aicc")},
        "confidence_interval": plan.ranges,
        "ranking": plan.ranking,
        "costs": plan.costs,
        "policies": [asdict(schedule) for schedule in plan.schedules],
        "recommended": plan.schedules[0].policy if plan.schedules else None,
        "evidence": _evidence(plan),
        "current": _current(plan),
        "warnings": [warning._asdict() for warning in plan.warnings],
    }


def document(repairs: Repairs, plans: list[RepairPlan], settings: PlanOptions) -> dict[str, Any]:
    """What `wearout plan --repairable --json` prints."""
    return {"groups": [*map(_entry, plans)], "confidence": settings.confidence, "records": repairs.records._summary()}


def frame(plans: list[RepairPlan]) -> pl.DataFrame:
    """One row for each group."""

    def row(plan: RepairPlan) -> dict[str, Any]:
        named = ("model", "shape", "scale", "efficiency", "preventive_efficiency")
        fitted = {name: getattr(plan.fit, name) for name in named if plan.fit}
        best = asdict(plan.schedules[0]) if plan.schedules else {}
        values = {
            "group": plan.group,
            "failures": plan.failures,
            "policy": best.pop("policy", None),
            **best,
            **fitted,
            "evidence": _evidence(plan),
        }
        values |= {"warnings": " ".join(warning.message for warning in plan.warnings) or None, "error": plan.error}
        return {
            name: None if isinstance(value, float) and not isfinite(value) else value for name, value in values.items()
        }

    return pl.DataFrame([*map(row, plans)], infer_schema_length=None)
