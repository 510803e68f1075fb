"""The policies of a replay. Each learns from some units, and gives the age at which it would replace others."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import TypeAlias

import numpy as np

from .._errors import NoEstimateError
from .._numbers import Array
from ..fitting import fit
from ..fitting.columns import Flags
from ..policies import AgeReplacement, BlockReplacement
from .curves import Curves
from .degradation import DegradationFit
from .readings import Readings

Rule: TypeAlias = Callable[[Readings], Array]
"""From readings to the planned age of each unit, with a row for each cost ratio. `inf` is never."""

# The risks of failing before the next reading that may be too high. A model that is wrong may need a tiny one.
_RISKS = np.r_[np.geomspace(1e-14, 0.05, 90), np.linspace(0.08, 0.98, 31)]
_ALARMS = 128


@dataclass(frozen=True)
class Units:
    """Readings of a rising signal, and what became of each unit."""

    readings: Readings
    ends: Array
    failed: Flags
    """Otherwise its record ends short of the threshold, which counts as a planned replacement."""

    def chosen(self, units: Flags) -> "Units":
        return Units(self.readings.where(units[self.readings.units]), self.ends[units], self.failed[units])

    def outcome(self, planned: Array) -> Array:
        """Failures, planned replacements and time worked, on a new last axis in place of the units'."""
        failures = (self.failed & (planned >= self.ends)).sum(axis=-1)
        return np.stack([failures, len(self.ends) - failures, np.minimum(planned, self.ends).sum(axis=-1)], axis=-1)


def cost_rate(outcomes: Array, ratios: Array) -> Array:
    """In units of a failure's cost."""
    with np.errstate(divide="ignore"):
        return np.asarray((outcomes[..., 0] + ratios * outcomes[..., 1]) / outcomes[..., 2])


def first_alarm(readings: Readings, signal: Array, levels: Array) -> Array:
    """For each level, the age of each unit's first reading at which the signal reaches it."""
    alarms = (readings.first_where(signal >= level) for level in levels)
    return np.array([np.where(raised, readings.time[rows], inf) for rows, raised in alarms])


def _best_levels(training: Units, signal: Array, levels: Array, ratios: Array) -> Array:
    """For each ratio, the level of least cost. Among equals the middle one leaves most room on both sides."""
    levels = np.r_[levels, inf]
    costs = cost_rate(training.outcome(first_alarm(training.readings, signal, levels)), ratios[:, None])
    equals = (np.flatnonzero(row <= row.min() * (1 + 1e-12)) for row in costs)
    return np.asarray(levels[[best[len(best) // 2] for best in equals]])


def at_ages(ages: Array) -> Rule:
    return lambda readings: np.tile(ages[:, None], len(readings))


def calendar_intervals(training: Units, ratios: Array) -> tuple[Array, Array]:
    """The best age and the best block interval under a Weibull law. Without an estimate, neither acts."""
    try:
        life = fit(training.ends, training.failed).law
    except NoEstimateError:
        return np.full(len(ratios), inf), np.full(len(ratios), inf)
    age, block = (kind(life, preventive_cost=ratios, failure_cost=1) for kind in (AgeReplacement, BlockReplacement))
    return age.optimize().interval, block.optimize().interval


def in_blocks(units: Units, intervals: Array) -> Array:
    """The planned ages of units that follow each other in one socket, which is visited at each one's interval."""
    planned, since_visit = np.empty_like(intervals), np.zeros(len(intervals))
    for unit, end in enumerate(units.ends):
        since_visit = np.where(since_visit < intervals[:, unit], since_visit, 0)
        planned[:, unit] = intervals[:, unit] - since_visit
        since_visit = np.where(planned[:, unit] >= end, since_visit + end, 0)
    return planned


def plain_rules(training: Units, threshold: float, ratios: Array) -> Iterator[tuple[str, Rule]]:
    """The policies that need no model of wear. That of blocks gives its interval, for `in_blocks`."""
    age, block = calendar_intervals(training, ratios)
    yield "run_to_failure", at_ages(np.full(len(ratios), inf))
    yield "block_replacement", at_ages(block)
    yield "age_replacement", at_ages(age)
    histories = training.readings.where((training.readings.sizes > 1)[training.readings.units])
    span = histories.time.max()
    mean_age = span * Curves(replace(histories, time=histories.time / span)).mean_crossing(threshold)
    yield "mean_wear_age", at_ages(np.full(len(ratios), mean_age))
    signal = training.readings.value
    candidates = np.linspace(np.median(signal[training.readings.firsts]), max(signal.max(), threshold), _ALARMS)
    levels = _best_levels(training, signal, candidates, ratios)
    yield "alarm", lambda readings: first_alarm(readings, readings.value, levels)


def predictive_rules(training: Units, model: DegradationFit, ratios: Array) -> Iterator[tuple[str, Rule]]:
    """The next reading is not known in advance, so its time is taken to vary as in the training units."""
    gaps = training.readings.gaps
    usual = float(np.median(gaps))
    waits, weights = np.unique(np.quantile(gaps, np.linspace(0, 1, 9)[1:]), return_counts=True)

    def risks(readings: Readings, *, are_histories: bool = False) -> Array:
        law = model._after(readings, np.arange(len(readings.time)), are_histories=are_histories)
        return np.asarray(np.average(law.cdf(waits[:, None]), axis=0, weights=weights))

    def by_median(readings: Readings) -> Array:
        # The median is within one interval exactly when the risk in that interval is above one half.
        risk = np.asarray(model._after(readings, np.arange(len(readings.time))).cdf(usual))
        return first_alarm(readings, risk, np.full(len(ratios), 0.5))

    yield "predictive_median", by_median
    seen = training.chosen(training.readings.sizes > 1)
    levels = _best_levels(seen, risks(seen.readings, are_histories=True), _RISKS, ratios)
    yield "predictive_risk", lambda readings: first_alarm(readings, risks(readings), levels)
