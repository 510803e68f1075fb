"""One schedule of services for a machine whose parts share the cost of a stop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import isfinite
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
import polars as pl

from .._evidence import NEAR_BEST
from .._numbers import quietly
from ..fitting.group import GroupFit
from ..policies import BlockReplacement, JointMaintenance
from ..records import Records
from .assets import in_service_by_part, nearest_levels
from .comparison import BLOCK
from .costs import Costs
from .deciding import compared, concluded, decide
from .model import GroupPlan, PlanOptions


class Service(NamedTuple):
    """The groups that are changed at every `multiple`-th stop."""

    name: str
    multiple: int
    interval: float
    groups: list[str | None]


@dataclass(frozen=True)
class Schedule:
    """Field names are the keys of its JSON. Rates are for one machine."""

    setup_cost: float
    machines: int
    interval: float
    services: list[Service]
    cost_rate: float
    separate_cost_rate: float
    """With the best policy for each part alone, and a stop for each planned change."""
    run_to_failure_cost_rate: float
    saving: float
    """Against separate stops."""
    recommended: bool
    current_interval: float | None = None
    current_cost_rate: float | None = None
    """With all parts changed at each stop."""


def _machines(records: Records, plans: Sequence[GroupPlan]) -> tuple[int, np.ndarray]:
    """Their number, and each group's parts in one. Records that do not tell machines apart have one of each part."""
    parts = in_service_by_part(records)
    counts = dict(parts.group_by("group").agg(pl.col("count").sum()).rows())
    in_service = np.array([counts.get(plan.fit.part, 0) for plan in plans], float)
    shares = _shares(plans, parts)
    if {"asset", "date"} <= set(records.columns) or parts["asset"].n_unique() < parts.height:
        machines = parts["asset"].n_unique()
        return machines, shares * np.where(in_service > 0, in_service / max(machines, 1), 1)
    return int(in_service.max()), shares


def _shares(plans: Sequence[GroupPlan], parts: pl.DataFrame) -> np.ndarray:
    """The share of each group in its part. The levels of covariates have those in service that are most like them."""
    shares = np.ones(len(plans))
    for part in {plan.fit.part for plan in plans if plan.fit.level}:
        places = [place for place, plan in enumerate(plans) if plan.fit.part == part]
        own = parts.filter(pl.col("group").eq_missing(part))
        kinds, nearest = nearest_levels([plans[place] for place in places], own)
        alike = (own.join(kinds.filter(nearest == level), on=kinds.columns) for level in range(len(places)))
        counts = np.array([rows["count"].sum() for rows in alike], float)
        shares[places] = counts / counts.sum() if counts.any() else 1 / len(places)
    return shares


def _services(plans: Sequence[GroupPlan], intervals: Sequence[float], base: float) -> list[Service]:
    groups: dict[int, list[str | None]] = {}
    for plan, interval in zip(plans, intervals, strict=True):
        if isfinite(interval):
            groups.setdefault(round(interval / base), []).append(plan.fit.group)
    return [
        Service(ascii_uppercase[place % 26] * (1 + place // 26), multiple, multiple * base, groups[multiple])
        for place, multiple in enumerate(sorted(groups))
    ]


def _with(costs: Mapping[str | None, Costs], setup_cost: float, *, is_shared: bool) -> dict[str | None, Costs]:
    def changed(own: Costs) -> Costs:
        if own.error or is_shared:
            return replace(own, amounts=own.amounts | {"setup_cost": setup_cost})
        note = "That of a planned change includes a stop of its own."
        amounts = own.amounts | {"preventive_cost": own.amounts["preventive_cost"] + setup_cost}
        return replace(own, amounts=amounts, notes=[*own.notes, note])

    return {part: changed(own) for part, own in costs.items()}


def _block(plan: GroupPlan, costs: Costs, count: float) -> BlockReplacement:
    """The policy of all such parts of one machine, without the stop that `plan` has them pay for."""
    alone = plan.comparison().with_failure_cost_times(count)
    planned = {name: count * costs.amounts.get(name, 0.0) for name in ("preventive_cost", "visit_cost")}
    policy: BlockReplacement = replace(alone, costs={**alone.costs, **planned}).policy(BLOCK)
    return policy


def decide_jointly(
    records: Records,
    fits: Sequence[GroupFit],
    costs: Mapping[str | None, Costs],
    options: PlanOptions,
    setup_cost: float,
) -> tuple[list[GroupPlan], Schedule]:
    """The schedule, and each group's plan: within the schedule, unless separate stops cost less."""
    plans = compared(fits, _with(costs, setup_cost, is_shared=False), options)
    alone = [plan for plan in plans if not plan.error]
    machines, parts = _machines(records, alone)
    blocks = [_block(plan, costs[plan.fit.part], count) for plan, count in zip(alone, parts, strict=True) if count]
    joint, now = JointMaintenance(blocks, setup_cost), options.current_interval
    with quietly():
        best = joint.optimize(step=options.step)
        current = None if now is None else float(joint.cost_rate(now, np.ones(len(blocks))))
    base, cost_rate = float(best.interval), float(best.cost_rate)
    apart, plain = (
        float(parts @ [getattr(plan, name).cost_rate for plan in alone]) for name in ("recommended", "baseline")
    )
    listed, intervals = [plan for plan, count in zip(alone, parts, strict=True) if count], best.intervals.tolist()
    if is_best := isfinite(base) and cost_rate <= apart * (1 + 1e-9) and cost_rate < (1 - NEAR_BEST) * plain:
        # With the stops given, each part is a block replacement on that step, with its own ranges and evidence.
        plans = decide(fits, _with(costs, setup_cost, is_shared=True), replace(options, step=base), records.time_unit)
        listed = [plan for plan in plans if not plan.error]
        intervals = [plan.recommended.interval for plan in listed]
        cost_rate = setup_cost / base + float(parts @ [plan.recommended.cost_rate for plan in listed])
    else:
        plans = concluded(plans, options, records.time_unit)
    saving = 1 - cost_rate / apart if apart else 0.0
    services = _services(listed, intervals, base)
    return plans, Schedule(setup_cost, machines, base, services, cost_rate, apart, plain, saving, is_best, now, current)


def with_stops(assets: pl.DataFrame, schedule: Schedule) -> pl.DataFrame:
    """The parts in service with an even share of the stops in their costs, so that a forecast adds up.

    A machine stops when its first part is due, and each other part goes at the last stop that is not too late for it.
    """
    left, base = pl.col("interval") - pl.col("age"), schedule.interval
    first = left.min().over("asset").clip(0, base)
    due_in = pl.when(left < 0).then(left).otherwise(first + base * ((left - first) / base + 1e-9).floor())
    is_changed = pl.col("interval").is_not_null()
    rate = schedule.machines * schedule.setup_cost / schedule.interval / pl.col("units").filter(is_changed).sum()
    return assets.drop("setup_cost", strict=False).with_columns(
        pl.col("preventive_cost") + (rate * pl.col("interval")).fill_null(0),
        pl.col("cost_rate") + pl.when(is_changed).then(rate).otherwise(0),
        elapsed=pl.col("interval") - due_in,
    )


def frame(services: Sequence[Service]) -> pl.DataFrame:
    rows = [(one.name, one.multiple, one.interval, group) for one in services for group in one.groups]
    columns = {"service": pl.String, "multiple": pl.Int64, "interval": pl.Float64, "group": pl.String}
    return pl.DataFrame(rows, columns, orient="row")
