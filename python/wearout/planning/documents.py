"""A plan's groups in JSON, and as a frame."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import polars as pl

from ..report import laws
from .model import GroupPlan, Option, PlanOptions


def entry(plan: GroupPlan, options: PlanOptions) -> dict[str, Any]:
    fit = laws.entry(plan.fit, was_chosen=options.law is None or plan.fit.law_name == "series")
    if plan.error:
        return fit | {"error": plan.error}
    for mode in fit["modes"]:
        mode["failure_cost"] = plan.costs.of_modes.get(mode["mode"], plan.costs.amounts["failure_cost"])
    return fit | {
        "costs": plan.costs.amounts,
        "policies": [_option(option) for option in plan.options],
        "recommended": plan.recommended.policy,
        "driving_mode": plan.driving_mode,
        "evidence": plan.evidence,
        "uncertainty": plan.uncertainty and asdict(plan.uncertainty),
        "rivals": [asdict(rival) for rival in plan.rivals],
        "window": plan.window,
        "windows": plan.windows,
        "sensitivity": [asdict(case) for case in plan.sensitivity],
        "current": plan.current and asdict(plan.current),
        "warnings": [warning._asdict() for warning in plan.warnings],
        "remedies": list(plan.remedies),
    }


def _option(option: Option) -> dict[str, Any]:
    return {name: value for name, value in vars(option).items() if value is not None}


def frame(plans: Sequence[GroupPlan]) -> pl.DataFrame:
    rows = []
    for group in plans:
        row = laws.law_cells(group.fit) | group.costs.amounts
        if not group.error:
            best, sure = group.recommended, group.uncertainty
            row |= _option(best) | {"run_to_failure_cost_rate": group.baseline.cost_rate}
            row |= laws.range_cells("window", group.window)
            row |= laws.range_cells("interval", sure.interval if sure else None) | laws.range_cells(
                "saving", sure.saving if sure else None
            )
            row |= {"probability_pays": sure.probability_pays} if sure else {}
            if group.current:
                row |= {f"current_{name}": value for name, value in vars(group.current).items() if name != "policy"}
            row |= {"driving_mode": group.driving_mode} if group.fit.modes else {}
            row["evidence"] = group.evidence
        rows.append(row | laws.remarks(group))
    return laws.frame_of(rows)
