"""The parts in service under a plan: their laws, what is due, and what the whole fleet saves."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from math import inf, isfinite, nan
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._numbers import quietly
from ..fitting.group import GroupFit
from ..fitting.samples import parts_of
from ..fleet.law_text import written
from ..laws import Law
from ..laws.parametric import Parametric
from ..laws.stacking import one_of
from ..records import Records
from ..systems import Series
from ..tables.vocabulary import HOURS, YEAR_DAYS
from .comparison import AGE, BLOCK, MODIFIED_BLOCK, RUN_TO_FAILURE, Comparison
from .model import GroupPlan, Option

_DAYS = {unit: hours / 24 for unit, hours in HOURS.items()}
YEAR_OF_HOURS = HOURS["years"]
_FIRST = ("asset", "component", "position", "group")
_LAST = ("policy", "interval", "min_age", "cost_rate", "run_to_failure_cost_rate", "evidence")


def days_in_unit(records: Records) -> float | None:
    """None for use, such as cycles. Hours are running hours, unless they were reckoned from dates."""
    is_dated = bool({"date", "start"} & set(records.columns)) and not {"meter", "time"} & set(records.columns)
    return _DAYS.get(records.time_unit or "") if is_dated or records.time_unit not in ("h", "minutes") else None


def _law_cells(law: Law) -> dict[str, Any]:
    if not isinstance(law, Parametric):
        return {"law": written(law)}
    return {"law": law.name} | {name: value for name, value in law.parameters.items() if name != "location" or value}


def _cells(plan: GroupPlan, law: Law, best: Option, baseline: float) -> dict[str, Any]:
    costs = dict(plan.costs.amounts)
    if best.policy != MODIFIED_BLOCK:
        costs["preventive_cost"] += costs.pop("visit_cost", 0)
    if plan.costs.of_modes and isfinite(best.interval) and best.policy in (AGE, BLOCK):
        # A table has one cost for a failure: the mean of those that still happen under this plan.
        alike = Comparison(law, plan.costs.amounts, 0.0)
        cheap, dear = (alike.with_failure_cost_times(factor).cost_rate(best.policy, best.interval) for factor in (1, 2))
        costs["failure_cost"] *= float(1 + (best.cost_rate - cheap) / (dear - cheap))
    decision = {"policy": best.policy, "interval": best.interval if isfinite(best.interval) else None}
    decision |= {} if best.min_age is None else {"min_age": best.min_age}
    rates = {"cost_rate": best.cost_rate, "run_to_failure_cost_rate": baseline, "evidence": plan.evidence}
    return _law_cells(law) | costs | decision | rates


def _law_at(fit: GroupFit, values: pl.DataFrame) -> Law:
    if fit.law_name == "series":
        return Series(*(_law_at(mode, values) for mode in fit.modes.values()))
    assert fit.level is not None
    law: Law = fit.level.regression.law_at(**{name: values[name].to_numpy() for name in fit.level.values})
    return law


def nearest_levels(levels: Sequence[GroupPlan], parts: pl.DataFrame) -> tuple[pl.DataFrame, NDArray[np.intp]]:
    """The kinds of part by their covariates, and the place of the level that is most like each, or −1."""
    fitted = [level.fit.level.values for level in levels if level.fit.level]
    kinds = parts.select(*fitted[0]).drop_nulls().unique(maintain_order=True)
    distances = np.zeros((kinds.height, len(levels)))
    for name in fitted[0]:
        own, theirs = kinds[name].to_numpy()[:, None], np.array([values[name] for values in fitted], dtype=object)
        is_words = isinstance(theirs[0], str)
        distances += (
            np.where(own == theirs, 0, inf) if is_words else np.abs(own - theirs.astype(float)) / (np.ptp(theirs) or 1)
        )
    return kinds, np.where(np.isfinite(distances.min(axis=1)), distances.argmin(axis=1), -1)


def _with_covariates(levels: list[GroupPlan], parts: pl.DataFrame, step: float | None) -> list[dict[str, Any]]:
    """Each kind of part gets its own law, and the policy of the level that is most like it."""
    (kinds, nearest), rows = nearest_levels(levels, parts), []
    for place, plan in enumerate(levels):
        if (own_kinds := kinds.filter(pl.Series(nearest == place))).is_empty():
            continue
        comparison, chosen = plan.comparison(step, _law_at(plan.fit, own_kinds)), plan.recommended
        with quietly():
            baselines = comparison.run_to_failure().tolist()
            best = None if chosen.policy == RUN_TO_FAILURE else comparison.best(chosen.policy)
        for index, (values, baseline) in enumerate(zip(own_kinds.to_dicts(), baselines, strict=True)):
            option = Option.of(chosen.policy, best, index) if best else Option(RUN_TO_FAILURE, inf, baseline, 0, "")
            rows.append(values | _cells(plan, one_of(comparison.life, index), option, baseline))
    return rows


def in_service_by_part(records: Records) -> pl.DataFrame:
    """The parts in service. Where the groups are failure modes, `group` is the part that has them."""
    part_of = {group: part for group, part in parts_of(records).items() if group != part}
    return records.in_service.with_columns(pl.col("group").cast(pl.String).replace(part_of))


def assets_of(records: Records, plans: Sequence[GroupPlan], step: float | None) -> pl.DataFrame:
    """A row for each part in service. One without a plan, or of an unknown age, has nulls there."""
    parts = in_service_by_part(records).rename({"count": "units"}).with_columns(age_known=pl.col("age").is_not_null())
    levels, rows = defaultdict(list), []
    for plan in (plan for plan in plans if not plan.error):
        levels[plan.fit.part].append(plan)
    frames = []
    for part, (first, *others) in levels.items():
        assert first.fit.law is not None
        if first.fit.level is None:
            rows.append({"group": part} | _cells(first, first.fit.law, first.recommended, first.baseline.cost_rate))
            continue
        own = parts.with_row_index("(row)").filter(pl.col("group").eq_missing(part))
        if found := _with_covariates([first, *others], own, step):
            keys = list(first.fit.level.values)
            frames.append(own.select("(row)", *keys).join(_frame(found), on=keys).drop(keys))
    if rows:
        own = parts.with_row_index("(row)").select("(row)", "group")
        frames.append(own.join(_frame(rows).cast({"group": pl.String}), on="group", nulls_equal=True).drop("group"))
    empty = pl.DataFrame(schema={"(row)": pl.UInt32, "law": pl.String, "policy": pl.String, "evidence": pl.String})
    empty = empty.with_columns(pl.lit(None, pl.Float64).alias(name) for name in _LAST if name.endswith(("val", "rate")))
    planned = pl.concat([empty, *frames], how="diagonal_relaxed")
    if clash := set(records.covariates) & set(planned.columns):
        raise InputError(f'A covariate is named "{clash.pop()}", as a column of the plan is. Rename it.')
    joined = parts.with_row_index("(row)").join(planned, on="(row)", how="left", maintain_order="left").drop("(row)")
    first_names, last_names = ([name for name in names if name in joined.columns] for names in (_FIRST, _LAST))
    return joined.select(*first_names, pl.exclude(*first_names, *last_names), *last_names)


def _frame(rows: list[dict[str, Any]]) -> pl.DataFrame:
    return pl.from_dicts(rows, infer_schema_length=None).cast({"interval": pl.Float64})


def due_of(assets: pl.DataFrame, records: Records) -> pl.DataFrame:
    """The parts with planned work ahead, the most overdue first. Under visits, a part is due from its least age on."""
    limit = pl.coalesce("min_age", "interval") if "min_age" in assets.columns else pl.col("interval")
    names = [
        name for name in (*_FIRST, *records.covariates, "units", "age", "policy", "interval") if name in assets.columns
    ]
    spent = pl.col("elapsed" if "elapsed" in assets.columns else "age")
    due = assets.select(*names, due_in=limit - spent, evidence="evidence").drop_nulls("due_in")
    due = due.with_columns(overdue=pl.col("due_in") < 0).sort("due_in", maintain_order=True)
    if (days := days_in_unit(records)) is None or not isinstance(records.end, date):
        return due
    # No calendar reaches further than a few thousand years.
    ahead = pl.when((pl.col("due_in") * days).abs() < 1e6).then(
        (pl.col("due_in") * days).floor().cast(pl.Int64, strict=False)
    )
    today = records.end.date() if isinstance(records.end, datetime) else records.end
    return due.with_columns(due_date=pl.lit(today) + pl.duration(days=ahead))


@dataclass(frozen=True)
class FleetTotals:
    """Over the parts in service that have a plan. Rates are money for each unit of time."""

    parts: int
    unknown_age: int
    overdue: int
    cost_rate: float
    saving_rate: float
    """Against running to failure."""
    yearly_saving: float
    """NaN where the unit of time is one of use."""


def totals_of(assets: pl.DataFrame, due: pl.DataFrame, records: Records) -> FleetTotals:
    planned, units = assets.drop_nulls("policy"), pl.col("units").cast(pl.Float64)
    cost_rate, baseline = (
        planned.select((units * pl.col(name)).sum()).item() for name in ("cost_rate", "run_to_failure_cost_rate")
    )
    unknown, overdue = planned.filter(~pl.col("age_known")), due.filter("overdue")
    parts, unknown_age, late = (int(rows["units"].sum()) for rows in (planned, unknown, overdue))
    days = days_in_unit(records)
    return FleetTotals(
        parts,
        unknown_age,
        late,
        cost_rate,
        baseline - cost_rate,
        (baseline - cost_rate) * YEAR_DAYS / days if days else nan,
    )
