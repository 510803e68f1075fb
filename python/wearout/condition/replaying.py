"""`replay`: tries policies on histories that they have not learnt from."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError, NoEstimateError, warn
from .._numbers import FINITE, NOT_NEGATIVE, POSITIVE, Array, Range, checked, choice, floats, scalar, whole_number
from ..fitting.tabular import Tabular
from .degradation import FEWEST, DegradationFit, direction
from .models import MODELS
from .readings import Readings, monitored
from .rules import Units, cost_rate, in_blocks, plain_rules, predictive_rules

Name: TypeAlias = tuple[str, str | None]
"""A policy, and its model if it has one."""

_RATIO = Range(1e-9, 1, "the cost of a planned replacement over that of a failure, above 0 and at most 1")
_AGE_POLICIES = ("run_to_failure", "age_replacement", "mean_wear_age")


@dataclass(frozen=True, repr=False, eq=False)
class Replay(Tabular):
    """The result of `replay`: one row for each noise, cost ratio and policy.

    >>> import numpy as np, wearout as wo
    >>> wear = np.linspace(0.7, 1.3, 20)[:, None] * np.arange(16)
    >>> tried = wo.replay(None, np.arange(16), wear, threshold=10, cost_ratio=0.25, model="linear")
    >>> tried.to_frame().filter(policy="run_to_failure").select("failures", "replacements").row(0)
    (20, 0)
    """

    noise: Array
    cost_ratio: Array
    policy: NDArray[np.str_]
    model: NDArray[Any]
    """That of a predictive policy, and otherwise `None`."""
    failures: NDArray[np.intp]
    replacements: NDArray[np.intp]
    """The planned ones."""
    time_worked: Array
    cost_rate: Array
    """In units of a failure's cost."""
    saving: Array
    """Against running to failure."""
    coverage: Array
    """The share of a model's 90% ranges that held the true life, with each failed unit weighing the same."""

    def predictive_saving(self) -> dict[tuple[float, float], float]:
        """For each noise and cost ratio, what the best predictive policy saves over the best age policy.

        Returns:
            The saving as a share, by the pair (noise, cost ratio).

        >>> import wearout as wo
        >>> wear = [[speed * age / 20 for age in range(16)] for speed in range(14, 27)]
        >>> list(wo.replay(None, range(16), wear, threshold=10, cost_ratio=0.25, model="linear").predictive_saving())
        [(0.0, 0.25)]
        """
        is_age, is_predictive = np.isin(self.policy, _AGE_POLICIES), np.not_equal(self.model, np.array(None))
        savings = {}
        for noise, ratio in dict.fromkeys(zip(self.noise.tolist(), self.cost_ratio.tolist(), strict=True)):
            rows = (self.noise == noise) & (self.cost_ratio == ratio)
            best = self.cost_rate[rows & is_predictive].min() if (rows & is_predictive).any() else np.nan
            savings[noise, ratio] = float(1 - best / self.cost_rate[rows & is_age].min())
        return savings


def replay(
    unit: ArrayLike | None,
    time: ArrayLike,
    value: ArrayLike,
    *,
    threshold: float,
    cost_ratio: ArrayLike = (0.25, 0.5, 0.75),
    model: str | Sequence[str] = ("linear", "exponential", "similarity"),
    noise: ArrayLike = 0.0,
    step: float | None = None,
    folds: int = 5,
    seed: int = 0,
    seen: ArrayLike | None = None,
) -> Replay:
    """What each policy would have cost on these histories, each tried on units that it did not learn from.

    The histories are those of `fit_degradation`. A unit fails when its readings cross the threshold. One whose record
    ends before that is replaced then at the latest, at the planned cost.

    Args:
        unit, time, value, threshold: The histories, and the signal at which a unit has failed.
        cost_ratio: The cost of a planned replacement over that of a failure, or several.
        model: The models of the predictive policies.
        noise: The standard deviation of an error that is added to what the policies see, or several.
        step: The interval between readings. Only the first at or after each multiple of it is seen. By default all are.
        folds: The units are dealt into so many parts, and each is held out in turn.
        seed: For the deal and the noise.
        seen: What the policies see at each reading in place of `value`, such as a wear index's `held_out`. `value`
            still says when a unit failed. Readings that lack either are left out.

    Returns:
        A row for each noise, cost ratio and policy.

    >>> import numpy as np, wearout as wo
    >>> wear = np.linspace(0.7, 1.3, 20)[:, None] * np.arange(16)
    >>> wo.replay(None, np.arange(16), wear, threshold=10, cost_ratio=0.25).predictive_saving()
    {(0.0, 0.25): 0.2...}
    """
    threshold = scalar("threshold", threshold, FINITE)
    ratios, noises = _several("cost_ratio", cost_ratio, _RATIO), _several("noise", noise, NOT_NEGATIVE)
    models = list(dict.fromkeys(choice("model", name, MODELS) for name in np.ravel(np.array(model, dtype=object))))
    step = None if step is None else scalar("step", step, POSITIVE)
    folds, rng = whole_number("folds", folds, 2, 10**6), np.random.default_rng(whole_number("seed", seed, 0, 2**53))
    if seen is not None:
        value, seen = _paired(floats("value", value), floats("seen", seen))
    histories = monitored(time, value, unit).readings
    side = direction(histories, threshold)
    shown = None if seen is None else side * monitored(time, seen, unit).readings.value
    units = _units(replace(histories, value=side * histories.value), side * threshold, step, shown)
    size = len(units.ends)
    if size - -(-size // min(folds, size)) < FEWEST:
        raise NoEstimateError(f"{size} units in {folds} folds leave fewer than {FEWEST} to learn from. Add histories.")
    units = _dealt(units, rng.permutation(size))
    errors, rows = rng.standard_normal(len(units.readings.time)), []
    for deviation in noises:
        blurred = replace(units, readings=replace(units.readings, value=units.readings.value + deviation * errors))
        planned, coverage = cross_validate(blurred, side * threshold, ratios, models, min(folds, size))
        outcomes = {name: units.outcome(ages) for name, ages in planned.items()}
        costs = {name: cost_rate(outcome, ratios) for name, outcome in outcomes.items()}
        for index, ratio in enumerate(ratios):
            for name, outcome in outcomes.items():
                (failures, replacements, worked), cost = outcome[index], costs[name][index]
                result = cost, 1 - cost / costs["run_to_failure", None][index], coverage.get(name[1], np.nan)
                rows.append((deviation, ratio, *name, int(failures), int(replacements), worked, *result))
    return Replay(*map(np.array, zip(*rows, strict=True)))


def _paired(value: Array, seen: Array) -> tuple[Array, Array]:
    if value.shape != seen.shape:
        raise InputError(f"seen has the shape {seen.shape} but value {value.shape}. Give one for each reading.")
    is_gap = np.isnan(value) | np.isnan(seen)
    return np.where(is_gap, np.nan, value), np.where(is_gap, np.nan, seen)


def _several(name: str, values: ArrayLike, allowed: Range) -> Array:
    if not (found := np.unique(checked(name, values, allowed))).size:
        raise InputError(f"{name} is empty. Give at least one number.")
    return found


def _units(histories: Readings, threshold: float, step: float | None, seen: Array | None = None) -> Units:
    """The truth of each unit, and the readings that were taken of it up to the one that shows it failed."""
    ends, failed = histories.crossings(threshold)
    if not (working := ends > histories.time[histories.firsts]).all():
        warn(f"Units that have only one reading, or start beyond the threshold, are left out: {(~working).sum():,}.")
    if not (failed & working).any():
        raise NoEstimateError(
            "No history reaches the threshold, so there is no failure to prevent. Lower the threshold."
        )
    if unfinished := (working & ~failed).sum():
        warn(
            f"{unfinished:,} of {working.sum():,} histories end before the threshold. Each counts as a planned "
            "replacement at its last reading, unless a policy acts sooner."
        )
    truth, histories = histories, histories if seen is None else replace(histories, value=seen)
    if step is not None:
        is_due = np.r_[True, np.diff(np.floor(histories.time / step + 1e-9)) > 0]
        is_due[histories.firsts] = is_due[truth.first_where(truth.value >= threshold)[0]] = True
        histories = histories.where(is_due)
    last = histories.first_where(histories.time >= ends[histories.units])[0]
    return Units(histories.where(np.arange(len(histories.time)) <= last[histories.units]), ends, failed).chosen(working)


def _dealt(units: Units, order: NDArray[np.intp]) -> Units:
    readings = units.readings
    rows = np.argsort(np.argsort(order)[readings.units], kind="stable")
    offsets = np.r_[0, np.cumsum(readings.sizes[order])].astype(np.uintp)
    return Units(Readings(readings.time[rows], readings.value[rows], offsets), units.ends[order], units.failed[order])


def _coverage(model: DegradationFit, units: Units) -> Array:
    """For each unit that failed, the share of its readings after which the 90% range held the truth."""
    readings = units.readings
    left = units.ends[readings.units] - readings.time
    inside = abs(np.asarray(model._after(readings, np.arange(len(left))).cdf(left)) - 0.5) <= 0.45
    return np.asarray((readings.total(1.0 * (inside & (left > 0))) / readings.total(1.0 * (left > 0)))[units.failed])


def cross_validate(
    units: Units, threshold: float, ratios: Array, models: list[str], folds: int
) -> tuple[dict[Name, Array], dict[str | None, float]]:
    """Each policy's planned age for each ratio and unit, and each model's coverage."""
    planned: dict[Name, list[Array]] = defaultdict(list)
    covered: dict[str | None, list[Array]] = {model: [] for model in models}
    fold_of = np.arange(len(units.ends)) * folds // len(units.ends)
    for fold in range(folds):
        training, held_out = units.chosen(fold_of != fold), units.chosen(fold_of == fold)
        for policy, rule in plain_rules(training, threshold, ratios):
            planned[policy, None].append(rule(held_out.readings))
        for model in filter(covered.__contains__, models):
            try:
                fitted = DegradationFit(training.readings, threshold, model)
            except (NoEstimateError, InputError) as error:
                warn(f"The {model} model is left out, since a fold has no fit. {error}")
                del covered[model]
                continue
            covered[model].append(_coverage(fitted, held_out))
            for policy, rule in predictive_rules(training, fitted, ratios):
                planned[policy, model].append(rule(held_out.readings))
    ages = {name: np.hstack(parts) for name, parts in planned.items() if len(parts) == folds}
    ages["block_replacement", None] = in_blocks(units, ages["block_replacement", None])
    return ages, {model: float(np.concatenate(shares).mean()) for model, shares in covered.items()}
