"""Makes the plan. Groups with one kind of law and the same kinds of cost are solved together, as arrays."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from .._errors import InputError
from .._status import Status
from ..criticality.ranking import rank_groups
from ..fitting.groups import fit_groups
from ..records import Records
from .bootstrap import bootstrap
from .cautions import FEWEST_TO_RESAMPLE, about_plan
from .choices import RUN_TO_FAILURE, Decision, Problem, window
from .costs import gather_costs
from .model import Current, GroupPlan, Option, Plan, PlanOptions, Sensitivity

COST_FACTORS = np.array([0.5, 0.75, 1.0, 1.5, 2.0])
Progress = Callable[[Sequence[GroupPlan]], Iterable[GroupPlan]]


def make_plan(
    records: Records,
    costs: Mapping[str, float],
    settings: PlanOptions,
    cost_table: Mapping[str, Mapping[str, float]] | None = None,
    progress: Progress = iter,
    warning_signal: Iterable[str] = (),
) -> Plan:
    """Plan every group that can be planned. The others carry an error, and if all do, this raises."""
    group_costs = gather_costs(records, costs, cost_table)
    plans = [GroupPlan(fit, group_costs[fit.group]) for fit in fit_groups(records, settings)]
    batches = defaultdict(list)
    for plan in plans:
        if not plan.error:
            batches[type(plan.fit.law), frozenset(plan.costs.amounts)].append(plan)
    if not batches:
        raise InputError(next(str(plan.error) for plan in plans if not plan.fit.error))
    for batch in batches.values():
        _compare(batch, settings)
    for plan in progress([plan for plan in plans if not plan.error]):
        if settings.resamples and plan.fit.sample.failures >= FEWEST_TO_RESAMPLE:
            plan.uncertainty = bootstrap(plan, settings)
        plan.warnings = plan.fit.warnings + about_plan(plan, settings, records.time_unit)
    failure_costs = {group: found.amounts.get("failure_cost") for group, found in group_costs.items()}
    ranking = (
        rank_groups(records, [plan.fit for plan in plans], failure_costs, warning_signal) if len(plans) > 1 else None
    )
    return Plan(records, settings, plans, ranking)


def problem_of(plans: Sequence[GroupPlan], step: float | None = None) -> Problem:
    """The groups' laws and costs as arrays."""
    laws = [plan.fit.law for plan in plans if plan.fit.law is not None]
    life = type(laws[0])(**{name: np.array([law.parameters[name] for law in laws]) for name in laws[0].parameters})
    costs = {name: np.array([plan.costs.amounts[name] for plan in plans]) for name in plans[0].costs.amounts}
    return Problem(life, costs, np.array([plan.fit.sample.oldest for plan in plans]), step)


def _compare(plans: list[GroupPlan], settings: PlanOptions) -> None:
    problem = problem_of(plans, settings.step)
    names = problem.names()
    decisions = {name: problem.best(name) for name in names}
    for index, (plan, baseline) in enumerate(zip(plans, problem.run_to_failure(), strict=True)):
        options = [Option(RUN_TO_FAILURE, np.inf, float(baseline), 0.0, Status.RUN_TO_FAILURE.name)]
        options += [_option(name, decision, index) for name, decision in decisions.items()]
        # Rounding leaves the simpler policy first where two come to the same thing.
        plan.options = sorted(options, key=lambda option: -np.nan_to_num(round(option.saving, 6), nan=-np.inf))

    if settings.current_interval is not None:
        for plan, rate in zip(plans, problem.cost_rate(names[0], settings.current_interval).tolist(), strict=True):
            plan.current = Current(names[0], settings.current_interval, rate, 1 - plan.recommended.cost_rate / rate)

    for name, decision in decisions.items():
        led = np.array([plan.leading.policy == name for plan in plans])
        planned = np.array([plan.recommended is plan.leading for plan in plans]) & np.isfinite(decision.interval)
        for chosen, best in ((led & planned, decision), (led & ~planned, None)):
            if (rows := np.flatnonzero(chosen)).size:
                _probe(
                    [plans[row] for row in rows], problem.take(rows), name, None if best is None else best.take(rows)
                )


def _probe(plans: list[GroupPlan], problem: Problem, name: str, best: Decision | None) -> None:
    """Find how much the cost of a failure matters, and the interval too if `best` is a plan to keep one."""
    varied = problem.with_failure_cost_times(COST_FACTORS[:, None])
    other = varied.best(name)
    extra = np.full(other.interval.shape, np.nan)
    if best is not None:
        extra = np.maximum(varied.cost_rate(name, best.interval, best.min_age) / other.cost_rate - 1, 0)
        for plan, (low, high) in zip(plans, window(problem, name, best).T.tolist(), strict=True):
            plan.window = low, high
    ratio = varied.costs["failure_cost"] / varied.costs["preventive_cost"]
    table = np.stack(np.broadcast_arrays(COST_FACTORS[:, None], ratio, other.interval, other.saving, extra), axis=-1)
    for plan, rows in zip(plans, table.swapaxes(0, 1).tolist(), strict=True):
        plan.sensitivity = [Sensitivity(*row) for row in rows]


def _option(name: str, decision: Decision, index: int) -> Option:
    interval, cost_rate, saving = (float(column[index]) for column in decision[:3])
    min_age = None if decision.min_age is None else float(decision.min_age[index])
    return Option(name, interval, cost_rate, saving, Status(decision.status[index]).name, min_age)
