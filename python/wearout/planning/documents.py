"""Fits and plans as JSON documents, and as frames with one row for each group."""

from dataclasses import asdict
from typing import Any

import polars as pl

from ..fitting.group import FitOptions, GroupFit
from ..records import Records
from . import wording
from .model import GroupPlan, Option, Plan


def fit_document(records: Records, fits: list[GroupFit], settings: FitOptions) -> dict[str, Any]:
    """What `wearout fit --json` prints."""
    groups = [_fit(fit) | _availability(records, fit) for fit in fits]
    return {"groups": groups, "confidence": settings.confidence, "records": records._summary()}


def plan_document(plan: Plan) -> dict[str, Any]:
    """What `wearout plan --json` prints."""
    return {
        "groups": [_plan(group) for group in plan.groups],
        "criticality": None if plan.criticality is None else plan.criticality.to_dicts(),
        "confidence": plan.settings.confidence,
        "seed": plan.settings.seed,
        "records": plan.records._summary(),
    }


def _availability(records: Records, fit: GroupFit) -> dict[str, float]:
    return records._availability[fit.group]._asdict() if fit.group in records._availability else {}


def _fit(fit: GroupFit) -> dict[str, Any]:
    entry = {"group": fit.group, "failures": fit.sample.failures, "suspensions": fit.sample.suspensions}
    if fit.law is None:
        return entry | {"error": fit.error}
    return entry | {
        "law": {"name": fit.law.name, **wording.parameters(fit)},
        "confidence_interval": fit.ranges,
        "log_likelihood": fit.log_likelihood,
        "aicc": fit.aicc,
        "ranking": fit.ranking,
        "warnings": [warning._asdict() for warning in fit.warnings],
    }


def _plan(plan: GroupPlan) -> dict[str, Any]:
    if plan.error:
        return _fit(plan.fit) | {"error": plan.error}
    return _fit(plan.fit) | {
        "costs": plan.costs.amounts,
        "policies": [_option(option) for option in plan.options],
        "recommended": plan.recommended.policy,
        "evidence": plan.evidence,
        "uncertainty": plan.uncertainty and asdict(plan.uncertainty),
        "window": plan.window,
        "sensitivity": [asdict(case) for case in plan.sensitivity],
        "current": plan.current and asdict(plan.current),
        "warnings": [warning._asdict() for warning in plan.warnings],
    }


def _option(option: Option) -> dict[str, Any]:
    return {name: value for name, value in vars(option).items() if value is not None}


def fit_frame(records: Records, fits: list[GroupFit]) -> pl.DataFrame:
    """What `wearout fit --output` writes."""
    rows = []
    for fit in fits:
        row = _law_cells(fit) | _availability(records, fit)
        for name, ends in fit.ranges.items():
            row |= _range_cells(name, ends)
        rows.append(row | {"log_likelihood": fit.log_likelihood, "aicc": fit.aicc} | _remarks(fit))
    return _frame(rows)


def plan_frame(plan: Plan) -> pl.DataFrame:
    """What `wearout plan --output` writes: the recommendations, ranked by saving."""
    rows = []
    for group in plan.ranked():
        row = _law_cells(group.fit) | group.costs.amounts
        if not group.error:
            best, sure = group.recommended, group.uncertainty
            row |= _option(best) | {"run_to_failure_cost_rate": group.baseline.cost_rate}
            row |= _range_cells("window", group.window)
            if sure:
                row |= _range_cells("interval", sure.interval) | _range_cells("saving", sure.saving)
                row |= {"probability_pays": sure.probability_pays}
            if group.current:
                row |= {f"current_{name}": value for name, value in vars(group.current).items() if name != "policy"}
            row["evidence"] = group.evidence
        rows.append(row | _remarks(group))
    return _frame(rows)


def _law_cells(fit: GroupFit) -> dict[str, Any]:
    cells = {"group": fit.group, "failures": fit.sample.failures, "suspensions": fit.sample.suspensions}
    return cells if fit.law is None else {**cells, "law": fit.law.name, **wording.parameters(fit)}


def _range_cells(name: str, ends: tuple[float, float] | None) -> dict[str, float]:
    return dict(zip((f"{name}_low", f"{name}_high"), ends or (float("nan"),) * 2, strict=True))


def _remarks(group: GroupFit | GroupPlan) -> dict[str, str | None]:
    return {"warnings": " ".join(warning.message for warning in group.warnings) or None, "error": group.error}


def _frame(rows: list[dict[str, Any]]) -> pl.DataFrame:
    """An infinite or undefined number is an empty cell, as it is null in JSON."""
    frame, last = pl.from_dicts(rows, infer_schema_length=None), ["warnings", "error"]
    numbers = pl.col(pl.Float64)
    frame = frame.with_columns(pl.when(numbers.is_finite()).then(numbers), pl.col("group", *last).cast(pl.String))
    return frame.select(pl.exclude(last), *last)
