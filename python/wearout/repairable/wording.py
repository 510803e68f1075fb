"""The plan for repairable systems in words, as JSON and as a frame."""

from dataclasses import asdict
from math import isfinite, isnan
from typing import Any

import polars as pl

from .._text import counted, figure, measure, p_value, percent
from ..planning.model import PlanOptions
from ..records import account
from ..report import wording
from ..report.findings import Cells
from ..report.laws import range_cells
from .log import Repairs
from .planning import MachinePlan, RepairSchedule
from .result import TITLES

ASSUMPTIONS = [
    "All machines of a group are alike, and each time counts from when that machine was new.",
    "A repair leaves a machine as it was just before the failure. Maintenance takes away a fixed share of its age.",
    "Work takes no time, a replacement is the same kind of machine, and costs are not discounted.",
    "Ranges allow for the limited number of failures, but not for a wrong model or for machines that differ.",
]
_COSTS = {"preventive_cost": "a new machine", "repair_cost": "a repair", "maintenance_cost": "a maintenance"}


def headline(repairs: Repairs) -> str:
    records, events = repairs
    actions = counted(int(events["preventive"].sum()), "preventive action")
    return (
        f"Read {counted(account.rows_read(records), 'row')} of {account.source_name(records)}: "
        f"{counted(records.failures, 'failure')} and "
        f"{actions} on {counted(events['unit'].n_unique(), 'machine')}."
    )


def action(plan: MachinePlan, unit: str | None) -> str:
    if not plan.schedules:
        return "No schedule: the repairs are too far from minimal."
    if not isfinite((best := plan.schedules[0]).interval):
        return "Repair each failure, and plan no replacement."
    if best.is_open_ended:
        return f"Maintain each machine every {measure(best.interval, unit)}, and plan no replacement."
    replace = f"at an age of {measure(best.replacement_age, unit)}"
    if best.stages == 1:
        return f"Repair each failure, and replace each machine {replace}."
    return f"Maintain each machine every {measure(best.interval, unit)}, and replace it {replace}."


def outcome(plan: MachinePlan, unit: str | None) -> str:
    if not plan.schedules:
        return plan.warnings[0].message
    if not isfinite((best := plan.schedules[0]).interval):
        return "Failures do not come faster with age, so a new machine would be no better."
    text = f"That costs {figure(best.cost_rate)} {wording.per(unit)}"
    text += f", {percent(best.saving)} less than without maintenance." if best.stages > 1 else "."
    if now := plan.current:
        saving = percent(1 - best.cost_rate / now.cost_rate)
        text += f" Against the current interval of {measure(now.interval, unit)}, it saves {saving}."
    return f"{text} The evidence is weak: {wording.doubts(plan.warnings)}." if plan.warnings else text


def certainty(plan: MachinePlan, options: PlanOptions, unit: str | None) -> list[str]:
    if not (sure := plan.uncertainty):
        return []
    level, ends = f"With {100 * options.confidence:g}% confidence", wording.span(sure.interval, unit)
    if sure.policy == "minimal_repair":
        pays = f"The probability that replacement pays at any age is {wording.chance(sure.probability_pays)}."
        return [f"{level}, the best age of replacement is {ends}.", pays] if isfinite(sure.interval[0]) else [pays]
    return [
        f"{level}, the best interval is {ends} and it saves {' to '.join(map(percent, sure.saving))}.",
        f"The probability that maintenance pays at all is {wording.chance(sure.probability_pays)}.",
    ]


def costs(plan: MachinePlan) -> str:
    return "Costs: " + ", ".join(f"{figure(amount)} for {_COSTS[name]}" for name, amount in plan.costs.items()) + "."


def schedule_table(plan: MachinePlan, unit: str | None) -> Cells:
    def row(schedule: RepairSchedule) -> list[str]:
        every = wording.interval(schedule.interval, unit) if schedule.stages > 1 else "never"
        cost = figure(schedule.cost_rate) if isfinite(schedule.interval) else ""
        age = wording.interval(schedule.replacement_age, unit)
        return [wording.title(schedule.policy), every, age, cost]

    return ["Policy", "Maintain every", "Replace at", f"Cost {wording.per(unit)}"], [*map(row, plan.schedules)]


def parameter_table(plan: MachinePlan, options: PlanOptions, unit: str | None) -> Cells:
    units = {"scale": unit}
    rows = [
        [wording.title(name), measure(getattr(plan.fit, name), units.get(name)), wording.span(ends, units.get(name))]
        for name, ends in plan.ranges.items()
    ]
    return ["Parameter", "Estimate", f"{100 * options.confidence:g}% range"], rows


def model(plan: MachinePlan) -> str:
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
    return f"{text} Laplace's test shows {trend} over time ({p_value(fit.trend_p_value)})."


def ranking_table(plan: MachinePlan) -> Cells:
    def title(name: str) -> str:
        return TITLES.get(name) or f"{TITLES[name[:3]]}, memory {name[4:].replace('inf', 'unlimited')}"

    scores = (plan.ranking or {}).items()
    rows = [[title(name), "no estimate" if isnan(aicc) else f"{aicc:,.1f}"] for name, aicc in scores]
    return ["Model", "AICc (lower is better)"], rows


def _current(plan: MachinePlan) -> dict[str, Any] | None:
    """As in any plan, the saving is the recommendation's against today's practice."""
    if (now := plan.current) is None:
        return None
    named = {name: getattr(now, name) for name in ("policy", "interval", "stages", "cost_rate")}
    return named | {"saving": 1 - plan.schedules[0].cost_rate / now.cost_rate}


def entry(plan: MachinePlan) -> dict[str, Any]:
    found = {"group": plan.group, "failures": plan.failures}
    if plan.error or (fit := plan.fit) is None:
        return found | {"error": plan.error}
    named = (
        "model",
        "memory",
        "efficiency",
        "preventive_efficiency",
        "trend_statistic",
        "trend_p_value",
        "log_likelihood",
    )
    return found | {
        "units": fit.units,
        "law": {"name": "weibull", "shape": fit.shape, "scale": fit.scale},
        **{name: getattr(fit, name) for name in (*named, "aicc")},
        "confidence_interval": plan.ranges,
        "ranking": plan.ranking,
        "costs": plan.costs,
        "policies": [asdict(schedule) for schedule in plan.schedules],
        "recommended": plan.schedules[0].policy if plan.schedules else None,
        "evidence": plan.evidence,
        "uncertainty": plan.uncertainty and asdict(plan.uncertainty),
        "current": _current(plan),
        "warnings": [warning._asdict() for warning in plan.warnings],
    }


def frame(plans: list[MachinePlan]) -> pl.DataFrame:
    """One row for each group."""

    def row(plan: MachinePlan) -> dict[str, Any]:
        named = ("model", "shape", "scale", "efficiency", "preventive_efficiency")
        fitted = {name: getattr(plan.fit, name) for name in named if plan.fit}
        best = asdict(plan.schedules[0]) if plan.schedules else {}
        values = {
            "group": plan.group,
            "failures": plan.failures,
            "policy": best.pop("policy", None),
            **best,
            **range_cells("interval", plan.uncertainty.interval if plan.uncertainty else None),
            **range_cells("saving", plan.uncertainty.saving if plan.uncertainty else None),
            **fitted,
            "evidence": plan.evidence,
        }
        values |= {"warnings": " ".join(warning.message for warning in plan.warnings) or None, "error": plan.error}
        return {
            name: None if isinstance(value, float) and not isfinite(value) else value for name, value in values.items()
        }

    return pl.DataFrame([*map(row, plans)], infer_schema_length=None)
