"""How often to look: for a defect, for a hidden failure, or at a unit's condition."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import gamma, inf, isfinite
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError, NoEstimateError
from .._evidence import NEAR_BEST, Caution
from .._numbers import Array
from .._text import counted, figure, listed, measure, option, percent
from ..laws import Weibull
from ..policies import AgeReplacement, DelayTimeInspection, FailureFinding
from ..records.ratings import Ratings
from ..report.findings import Cells
from ..report.wording import interval as interval_text
from ..report.wording import nines
from ..systems import Standby
from .ratings import MarkovFit, fit_markov

_USUAL_PF_SHAPE, _FEW_MOVES = 3.0, 10


class Alternative(NamedTuple):
    policy: str
    interval: float
    cost_rate: float
    """For a hidden failure, the unavailability."""
    saving: float


@dataclass
class Advice:
    kind: str
    sentences: list[str]
    options: list[Alternative]
    """The recommended one first."""
    assumptions: list[str]
    curve: tuple[Array, Array]
    """Intervals of inspection, and their cost rates."""
    details: dict[str, Any] = field(default_factory=dict)
    table: Cells | None = None
    warnings: list[Caution] = field(default_factory=list)


def _with_mean(shape: float, mean: float) -> Weibull:
    return Weibull(shape, mean / gamma(1 + 1 / shape))


def _curve(cost_rate: Callable[[Array], Any], *marks: float) -> tuple[Array, Array]:
    intervals = np.linspace(0, 3 * max(mark for mark in marks if isfinite(mark)), 151)[1:]
    return intervals, np.asarray(cost_rate(intervals))


def _ranked(rates: dict[str, tuple[float, float]], baseline: float) -> list[Alternative]:
    """The cheapest first, and running to failure before any that saves too little to be worth the work."""
    options = [Alternative("run_to_failure", inf, baseline, 0.0)]
    options += [Alternative(name, every, rate, 1 - rate / baseline) for name, (every, rate) in rates.items()]
    ranked = sorted(options, key=lambda option: -round(option.saving, 6))
    return ranked if ranked[0].saving >= NEAR_BEST else [options[0], *(one for one in ranked if one is not options[0])]


def _ageing(shape: float | None, what: str) -> str:
    if shape is None:
        return (
            f"{what} come at random, at any age. If they come with wear, give its Weibull shape with {option('shape')}."
        )
    return f"{what} follow a Weibull law with the shape {figure(shape)}."


def for_defects(
    mean_life: float,
    pf_interval: float,
    costs: dict[str, float],
    shape: float | None,
    pf_shape: float | None,
    detection: float | None,
    step: float | None,
    unit: str | None,
) -> Advice:
    if pf_interval >= mean_life:
        raise InputError(
            f"{option('pf_interval')} is {pf_interval:g} and {option('mean_life')} {mean_life:g}. The P–F interval is "
            "the last part of a life, so it must be shorter. Check that both have one unit."
        )
    defect, delay = (
        _with_mean(shape or 1, mean_life - pf_interval),
        _with_mean(pf_shape or _USUAL_PF_SHAPE, pf_interval),
    )
    policy = DelayTimeInspection(defect, delay, **costs, detection_probability=detection or 1.0)
    best, half = policy.optimize(step=step), pf_interval / 2
    by_age = AgeReplacement(
        Standby(defect, delay), preventive_cost=costs["preventive_cost"], failure_cost=costs["failure_cost"]
    ).optimize(step=step)
    rates: dict[str, tuple[float, float]] = {
        "inspection": (best.interval, best.cost_rate),
        "half_pf_interval": (half, policy.cost_rate(half)),
        "age_replacement": (by_age.interval, by_age.cost_rate),
    }
    baseline = float(policy.cost_rate(inf))
    # The rule of thumb is there to compare with: it ignores the step.
    options = _ranked({name: rate for name, rate in rates.items() if name != "half_pf_interval"}, baseline)
    options.append(
        Alternative("half_pf_interval", half, rates["half_pf_interval"][1], 1 - rates["half_pf_interval"][1] / baseline)
    )
    chosen = options[0]
    actions = {
        "inspection": f"Inspect every {interval_text(chosen.interval, unit, 3)}, and replace a part that has a defect.",
        "age_replacement": f"Do not inspect: replace each part at an age of {interval_text(chosen.interval, unit, 3)}.",
        "run_to_failure": "Run to failure: inspections would cost more than they save.",
    }
    names = {
        "run_to_failure": "running to failure",
        "half_pf_interval": "inspecting at half the P–F interval",
        "age_replacement": "the best age replacement",
        "inspection": "the best inspections",
    }
    gains = [
        (1 - chosen.cost_rate / one.cost_rate, names[one.policy])
        for one in options[1:]
        if isfinite(one.interval) or one.policy == "run_to_failure"
    ]
    compared = listed(f"{percent(gain)} less than {name}" for gain, name in sorted(gains, reverse=True) if gain > 0)
    early, late = (measure(age, unit, 2) for age in np.asarray(delay.ppf([0.05, 0.95])).tolist())
    assumptions = [
        _ageing(shape, "Defects"),
        f"The P–F interval is {measure(pf_interval, unit)} on average, and {early} to {late} for 90% of defects."
        + ("" if pf_shape else f" If it varies less, give a {option('pf_shape')} above {_USUAL_PF_SHAPE:g}."),
        f"An inspection finds {percent(detection)} of the defects that are there."
        if detection
        else f"An inspection never misses a defect. If it can, give {option('detection_probability')}.",
        "Every failure begins as a defect that can be found. A replacement renews the part, and takes no time.",
    ]
    sentences = [actions[chosen.policy], *([f"That costs {compared}."] if compared else [])]
    return Advice("delay_time", sentences, options, assumptions, _curve(policy.cost_rate, best.interval, half))


def for_hidden_failures(
    mean_life: float,
    shape: float | None,
    times: dict[str, float],
    availability: float | None,
    step: float | None,
    unit: str | None,
) -> Advice:
    if availability is None and not times.get("test_time"):
        raise InputError(
            f"Tests that take no time are best done without end. Give a target with {option('availability')}, or how "
            f"long a test keeps the unit out of service with {option('test_time')}."
        )
    policy = FailureFinding(_with_mean(shape or 1, mean_life), **times)
    best = policy.optimize(step=step)
    options = [Alternative("best_availability", best.interval, best.cost_rate, np.nan)] if best.interval > 0 else []
    if availability is not None:
        if best.availability < availability:
            raise NoEstimateError(
                f"No interval reaches an availability of {availability:g}. The highest is {best.availability:.6g}. "
                "Shorten the test or the repair, or add a second unit."
            )
        every = policy.longest_interval(availability=availability, step=step)
        options.insert(0, Alternative("target_availability", every, policy.cost_rate(every), np.nan))
    chosen = options[0]
    why = "the highest that testing can give" if availability is None else "and a longer interval would miss the target"
    sentences = [
        f"Test every {measure(chosen.interval, unit, 3)}.",
        f"The unit is then available {nines(1 - chosen.cost_rate)} of the time, {why}.",
    ]
    taken = (
        f"{name.removesuffix('_time')} takes {measure(times[name], unit) if times.get(name) else 'no time'}"
        for name in ("test_time", "repair_time")
    )
    assumptions = [
        _ageing(shape, "Failures"),
        "A failure stays hidden until a test, which always finds it, and leaves the unit as good as new.",
        f"A {', and a '.join(taken)}.",
    ]
    curve = _curve(policy.cost_rate, *(one.interval for one in options))
    return Advice("failure_finding", sentences, options, assumptions, curve, {"availability": 1 - chosen.cost_rate})


def _best_interval(fit: MarkovFit, costs: dict[str, float], step: float | None) -> tuple[Array, Array]:
    """Intervals and their least cost rates, crowded about the best."""
    intervals, rates = np.sum(1 / fit.rates) * np.geomspace(1e-4, 8, 120), np.empty(0)
    for _ in range(4):
        if step is not None:
            intervals = np.unique(np.r_[np.floor(intervals / step), np.ceil(intervals / step)].clip(1) * step)
        rates = np.asarray(fit.decision(intervals, **costs).optimize().cost_rate)
        around = intervals[max(int(rates.argmin()) - 1, 0) : rates.argmin() + 2]
        found, intervals = intervals, np.geomspace(around[0], around[-1], 21)
    return found, rates


def for_ratings(ratings: Ratings, costs: dict[str, float], interval: float | None, step: float | None) -> Advice:
    fit, labels, unit = fit_markov(*ratings[:4]), ratings.labels, ratings.time_unit
    mean_life, is_chosen = float(np.sum(1 / fit.rates)), interval is None
    if interval is None:
        intervals, rates = _best_interval(fit, costs, step)
        interval = float(intervals[rates.argmin()])
    best = fit.decision(interval, **costs).optimize()
    by_age = AgeReplacement(
        fit.life, preventive_cost=costs["preventive_cost"], failure_cost=costs["failure_cost"]
    ).optimize(step=step)
    options = _ranked(
        {"inspection": (interval, best.cost_rate), "age_replacement": (by_age.interval, by_age.cost_rate)},
        costs["failure_cost"] / mean_life,
    )
    chosen, actions = options[0], best.actions.tolist()
    first = actions.index("replace")
    if first == 0:
        rule = "replace it whatever its rating"
    else:
        rule = (
            f"replace it at a rating of {labels[first]} or worse"
            if first < len(labels) - 1
            else "replace it only when it fails"
        )
    sentences = {
        "inspection": [f"Rate each unit every {measure(interval, unit, 3)}, and {rule}."],
        "age_replacement": [
            f"Do not rate the units: replace each at an age of {interval_text(chosen.interval, unit, 3)}."
        ],
        "run_to_failure": ["Run to failure: rating the units would cost more than it saves."],
    }[chosen.policy]
    sentences += [f"That costs {percent(chosen.saving)} less than running to failure."] if chosen.saving > 0 else []
    if chosen.policy != "inspection" and not is_chosen:
        sentences.append(f"If a unit is rated every {measure(interval, unit, 3)} all the same, {rule}.")
    low, high = fit.confidence_interval(0.9)
    rows = [
        [label, measure(1 / rate, unit, 3), f"{figure(1 / fast, 2)} to {figure(1 / slow, 2)}", action.capitalize()]
        for label, rate, slow, fast, action in zip(labels, fit.rates, low, high, actions, strict=False)
    ]
    assumptions = [
        "A unit passes through the ratings in turn, and stays in each for a random time, whatever its age.",
        f"A rating of {labels[-1]} is a failure, which shows at once. Ratings are right, and a replacement renews.",
    ]
    is_pair = (ratings.unit[1:] == ratings.unit[:-1]) & ~ratings.repaired[1:]
    moves = [
        int(np.sum(is_pair & (ratings.state[:-1] <= state) & (state < ratings.state[1:])))
        for state in range(len(fit.rates))
    ]
    warnings = []
    if min(moves) < _FEW_MOVES:
        scarce = labels[int(np.argmin(moves))]
        message = f"The stay at a rating of {scarce} rests on only {counted(min(moves), 'move')} out of it."
        warnings.append(Caution("few_moves", message))
    states = [
        {"rating": label, "rate": rate, "action": action}
        for label, rate, action in zip(labels, [*fit.rates.tolist(), None], actions, strict=True)
    ]
    return Advice(
        "condition_states",
        sentences,
        options,
        assumptions,
        _curve(lambda every: fit.decision(every, **costs).optimize().cost_rate, min(interval, mean_life)),
        {"states": states, "log_likelihood": fit.log_likelihood},
        (["Rating", "Mean stay", "90% range", "Best action"], [*rows, [labels[-1], "", "", "Replace"]]),
        warnings,
    )
