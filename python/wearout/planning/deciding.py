"""Decides for each group. Groups with one build of law and the same kinds of cost are solved together, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil, log

import numpy as np

from .._errors import InputError
from .._evidence import Caution
from .._numbers import quietly
from .._progress import progress
from .._status import Status
from .._text import counted
from ..fitting.cautions import remedies
from ..fitting.group import GroupFit
from ..fitting.groups import in_series
from ..laws import Exponential, Weibull
from .bootstrap import bootstrap, resamples_of
from .cautions import about_plan
from .comparison import RUN_TO_FAILURE, Comparison, Decision, batches
from .costs import Costs, for_modes
from .model import Challenge, Current, GroupPlan, Option, PlanOptions, Sensitivity
from .window import near_best

COST_FACTORS = np.array([0.5, 0.75, 1.0, 1.5, 2.0])


def decide(
    fits: Sequence[GroupFit], costs: Mapping[str | None, Costs], options: PlanOptions, unit: str | None
) -> list[GroupPlan]:
    """Plan every group that can be planned. The others carry an error, and if all do, this raises."""
    return concluded(compared(fits, costs, options), options, unit)


def compared(fits: Sequence[GroupFit], costs: Mapping[str | None, Costs], options: PlanOptions) -> list[GroupPlan]:
    """The plans without their evidence, which takes far longer."""
    bases = [in_series(fit) if fit.modes else _no_longer_than_unfailed(fit, options) for fit in fits]
    plans = [GroupPlan(fit, for_modes(costs[fit.part], fit)) for fit in bases]
    if not (planned := [plan for plan in plans if not plan.error]):
        raise InputError(next(str(plan.error) for plan in plans if not plan.fit.error))
    with quietly():
        for rows, comparison in batches([plan.comparison(options.step) for plan in planned]):
            _compare([planned[row] for row in rows], comparison, options)
    return plans


def concluded(plans: list[GroupPlan], options: PlanOptions, unit: str | None) -> list[GroupPlan]:
    """Adds the rival laws, the ranges and the warnings."""
    planned, parts = [plan for plan in plans if not plan.error], len({plan.fit.part for plan in plans})
    with quietly():
        _challenge(planned, options)
    for plan in progress(planned, "Resampling"):
        plan.uncertainty = bootstrap(plan, options) if resamples_of(plan, options) else None
        plan.warnings = about_plan(plan, options, unit)
        plan.remedies = remedies(plan.warnings, options, 1 if plan.fit.level else parts)
    return plans


def _no_longer_than_unfailed(fit: GroupFit, options: PlanOptions) -> GroupFit:
    """Without a failure the law is a lower bound. The estimate from one or two lies above it, though they are bad news.

    The bound is the estimate from −ln(1 − confidence) failures. The count rises evenly from there.
    """
    law, failures = fit.law, fit.sample.failures
    if not options.has_weibayes or not 0 < failures < (least := -log(1 - options.confidence)) or fit.level:
        return fit
    assert isinstance(law, Weibull | Exponential)
    counted_as = least + failures * (1 - least / ceil(least))
    if isinstance(law, Exponential):
        law = Exponential(law.rate * counted_as / failures)
    else:
        law = Weibull(law.shape, law.scale * (failures / counted_as) ** (1 / law.shape))
    message = (
        f"With only {counted(failures, 'failure')}, the life is taken to be a little shorter than the same running "
        f"time would have shown with none: its lower bound at {100 * options.confidence:g}% confidence (Weibayes)."
    )
    parameters = {name: law.parameters[name] for name in fit.parameters}
    return replace(fit, law=law, parameters=parameters, notes=[*fit.notes, Caution("lower_bound", message)])


def _compare(plans: list[GroupPlan], comparison: Comparison, options: PlanOptions) -> None:
    names = comparison.names()
    decisions = {name: comparison.best(name) for name in names}
    for index, (plan, baseline) in enumerate(zip(plans, comparison.run_to_failure(), strict=True)):
        found = [Option(RUN_TO_FAILURE, np.inf, float(baseline), 0.0, Status.RUN_TO_FAILURE.name)]
        found += [Option.of(name, decision, index) for name, decision in decisions.items()]
        # Rounding leaves the simpler policy first where two come to the same thing.
        plan.options = sorted(found, key=lambda option: -np.nan_to_num(round(option.saving, 6), nan=-np.inf))

    if options.current_interval is not None:
        for plan, rate in zip(plans, comparison.cost_rate(names[0], options.current_interval).tolist(), strict=True):
            plan.current = Current(names[0], options.current_interval, rate, 1 - plan.recommended.cost_rate / rate)

    for name, decision in decisions.items():
        led = np.array([plan.leading.policy == name for plan in plans])
        planned = np.array([plan.recommended is plan.leading for plan in plans]) & np.isfinite(decision.interval)
        for chosen, best in ((led & planned, decision), (led & ~planned, None)):
            if (rows := np.flatnonzero(chosen)).size:
                _probe([plans[row] for row in rows], comparison.take(rows), name, best and best.take(rows))


def _probe(plans: list[GroupPlan], comparison: Comparison, name: str, best: Decision | None) -> None:
    """Find how much the cost of a failure matters, and the interval too if `best` is a plan to keep one."""
    varied = comparison.with_failure_cost_times(COST_FACTORS[:, None])
    other = varied.best(name)
    extra = np.full(other.interval.shape, np.nan)
    if best is not None:
        extra = np.maximum(varied.cost_rate(name, best.interval, best.min_age) / other.cost_rate - 1, 0)
        for plan, windows in zip(plans, near_best(comparison, name, best), strict=True):
            plan.windows = windows
    ratio = varied.costs["failure_cost"] / varied.costs["preventive_cost"]
    table = np.stack(np.broadcast_arrays(COST_FACTORS[:, None], ratio, other.interval, other.saving, extra), axis=-1)
    for plan, rows in zip(plans, table.swapaxes(0, 1).tolist(), strict=True):
        plan.sensitivity = [Sensitivity(*row) for row in rows]


def _challenge(plans: Sequence[GroupPlan], options: PlanOptions) -> None:
    """Price each recommendation under each rival law that the records cannot rule out."""
    cases = [(plan, rival) for plan in plans for rival in plan.fit.rivals if rival.is_plausible]
    singles = [plan.comparison(options.step, rival.law) for plan, rival in cases]
    kinds = [(plan.leading.policy, plan.recommended.policy) for plan, _ in cases]
    for rows, comparison in batches(singles, kinds):
        (leading, policy), chosen = kinds[rows[0]], [cases[row][0].recommended for row in rows]
        min_ages = None if chosen[0].min_age is None else np.array([option.min_age for option in chosen])
        cost_rate = comparison.cost_rate(policy, np.array([option.interval for option in chosen]), min_ages)
        best, baseline = comparison.best(leading), comparison.run_to_failure()
        pays = best.cost_rate < baseline
        least = np.where(pays, best.cost_rate, baseline)
        extra = np.where(cost_rate <= least, 0, cost_rate / least - 1)
        for row, interval, share in zip(
            rows, np.where(pays, best.interval, np.inf).tolist(), extra.tolist(), strict=True
        ):
            plan, rival = cases[row]
            if not np.isnan(share):
                plan.rivals.append(Challenge(rival.name, rival.mode, rival.rounded, rival.gain, interval, share))
    for plan in plans:
        plan.rivals.sort(key=lambda rival: -rival.extra_cost)
