"""Rates each past maintenance from a fleet's failures before and after it."""

from dataclasses import dataclass
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .._errors import InputError, NoEstimateError
from .._numbers import NOT_NEGATIVE, OPEN_PROBABILITY, Array, Range, floats, scalar
from ..fitting.columns import Flags, element, grouping, labels_of, same_length
from ..fitting.tabular import Tabular
from .curves import Interval, omega
from .events import Events, events

# The jackknife leaves out each of so many parts of the fleet in turn.
_PARTS = 20
_FEWEST_FOR_BOUNDS = 5


@dataclass(frozen=True, repr=False, eq=False)
class MaintenanceEfficiency(Tabular):
    """The result of `maintenance_efficiency`: one row for each maintenance, or for each level of one.

    >>> import wearout as wo
    >>> rated = wo.maintenance_efficiency(
    ...     None, [1, 2, 3, 3, 4, 5, 6], preventive=[0, 0, 0, 1, 0, 0, 0], count=[1, 3, 5, 0, 7, 9, 11]
    ... )
    >>> rated.omega.round(3), rated.rating.tolist()
    (array([1.]), ['as bad as old'])
    """

    maintenance: NDArray[np.intp]
    """Its number in each unit's history, from 1."""
    level: NDArray[Any] | None
    units: NDArray[np.intp]
    omega: Array
    """0 is as good as new, and 1 as bad as old."""
    lower: Array
    """The confidence bounds of ω, by a jackknife over the units. They are NaN for fewer than five."""
    upper: Array
    rating: NDArray[np.str_]
    cost: Array | None
    """The mean cost for one unit."""
    levels: dict[Any, float]
    """The one ω that best fits all maintenances of each level."""
    cost_slope: float
    """The change of ω for each unit of money, by least squares. It is negative where spending more achieves more."""
    cost_correlation: float


def _rating(value: float, tolerance: float) -> str:
    limits = {
        "better than new": value < -tolerance,
        "as good as new": value <= tolerance,
        "imperfect": value < 1 - tolerance,
        "as bad as old": value <= 1 + tolerance,
        "worse than old": value > 1 + tolerance,
    }
    return next((rating for rating, holds in limits.items() if holds), "not rated")


class _Fleet:
    """The units' histories, cut at each maintenance. Interval k follows maintenance k."""

    def __init__(self, history: Events) -> None:
        self.history = history
        before: NDArray[np.intp] = np.r_[0, np.cumsum(history.preventive)[:-1]]
        self.interval = before - before[history.offsets[:-1]][history.units]
        is_first = np.r_[True, history.preventive[:-1] | (np.diff(history.units) > 0)]
        began = np.where(self.interval > 0, np.r_[0, history.time[:-1]], 0)
        self.elapsed = history.time - began[is_first][np.cumsum(is_first) - 1]
        self.is_last = np.r_[is_first[1:], True]

    def cut(self, interval: int, cohort: Flags) -> Interval:
        rows = (self.interval == interval) & cohort[self.history.units]
        failed = rows & (self.history.failures > 0)
        return Interval(self.elapsed[rows & self.is_last], self.elapsed[failed], self.history.failures[failed])

    def omega(self, maintenance: int, memory: float, units: NDArray[np.intp]) -> tuple[float, float]:
        cohort = np.zeros(len(self.history.ends), bool)
        cohort[units] = True
        return omega([self.cut(index, cohort) for index in range(int(max(maintenance - memory, 0)), maintenance + 1)])

    def margin(self, maintenance: int, memory: float, units: NDArray[np.intp], confidence: float) -> float:
        if (parts := min(len(units), _PARTS)) < _FEWEST_FOR_BOUNDS:
            return nan
        values = [self.omega(maintenance, memory, np.delete(units, np.s_[part::parts]))[0] for part in range(parts)]
        return float(special.stdtrit(parts - 1, (1 + confidence) / 2) * np.sqrt((parts - 1) * np.var(values)))


class _Row(NamedTuple):
    maintenance: int
    level: Any
    units: int
    omega: float
    weight: float
    margin: float
    cost: float


def _cost_relation(omegas: Array, costs: Array) -> tuple[float, float]:
    known = ~np.isnan(omegas + costs)
    if known.sum() < 2 or np.ptp(costs[known]) <= 1e-12 * costs[known].max() or not np.ptp(omegas[known]):
        return nan, nan
    (of_cost, both), (_, of_omega) = np.cov(costs[known], omegas[known])
    return float(both / of_cost), float(both / np.sqrt(of_cost * of_omega))


def maintenance_efficiency(
    unit: ArrayLike | None,
    time: ArrayLike,
    failed: ArrayLike | None = None,
    preventive: ArrayLike | None = None,
    *,
    count: ArrayLike | None = None,
    level: ArrayLike | None = None,
    cost: ArrayLike | None = None,
    memory: float = 1,
    tolerance: float = 0.1,
    confidence: float = 0.95,
) -> MaintenanceEfficiency:
    """Rates a fleet's first maintenance, its second and so on, by the failures that came before and after each.

    The records are those of `fit_repairable`.

    M is the curve of failures before a maintenance, and W that curve carried on as if none had been done. ω is the
    least-squares solution of M_next = M + ω·(W − M).

    Args:
        unit, time, failed, preventive, count: The records.
        confidence: The level of the ranges.
        level: The kind of each preventive action. Other rows may hold anything.
        cost: The cost of each preventive action, or NaN where it is unknown.
        memory: How many intervals back the curve of failures is fitted. `inf` goes back to when the units were new.
        tolerance: An ω so close to 0 is rated as good as new, and so close to 1 as bad as old.

    Returns:
        A row for each maintenance, with its `omega` and `rating`.

    >>> import wearout as wo
    >>> wo.maintenance_efficiency(
    ...     None, [1, 2, 3, 3, 4, 5, 6], preventive=[0, 0, 0, 1, 0, 0, 0], count=[1, 3, 5, 0, 4, 6, 8]
    ... ).omega.round(3)
    array([0.5])
    """
    history = events(unit, time, failed, preventive, count)
    memory = scalar("memory", memory, Range(1, inf, "a whole number, 1 or more, or inf", whole=True))
    tolerance = scalar("tolerance", tolerance, Range(0, 0.5, "a number from 0 to 0.5"))
    confidence = scalar("confidence", confidence, OPEN_PROBABILITY)
    size = len(np.asarray(time))
    levels = np.zeros(size, int) if level is None else labels_of("level", level)
    costs = np.full(size, nan) if cost is None else floats("cost", cost)
    same_length(time=np.empty(size), level=levels, cost=costs)
    if not history.shows_effect(history.preventive):
        raise NoEstimateError("No unit was observed after a maintenance. Mark each one's row with preventive.")
    actions = np.setdiff1d(np.flatnonzero(history.preventive), history.last_rows)
    sources = history.source[actions]
    if (bad := sources[~NOT_NEGATIVE.holds(np.nan_to_num(costs[sources], posinf=inf))]).size:
        raise InputError(f"{element('cost', costs, bad[0])}. It must be {NOT_NEGATIVE.description}, or NaN.")
    # The other rows borrow a valid level, so that a missing one is reported at its own row.
    kinds = grouping("level", np.where(np.isin(np.arange(size), sources), levels, levels[sources[:1]]))
    codes = np.empty(size, np.intp)
    codes[kinds.sort(np.arange(size))] = kinds.codes

    fleet, rows = _Fleet(history), []
    keys = np.c_[fleet.interval[actions] + 1, codes[sources]]
    for number, code in np.unique(keys, axis=0).tolist():
        chosen = (keys == (number, code)).all(axis=1)
        units, paid = history.units[actions[chosen]], costs[sources[chosen]]
        value, weight = fleet.omega(number, memory, units)
        margin = nan if np.isnan(value) else fleet.margin(number, memory, units, confidence)
        mean_cost = nan if np.isnan(paid).all() else float(np.nanmean(paid))
        rows.append(_Row(number, kinds.labels.item(code), len(units), value, weight, margin, mean_cost))
    return _table(rows, tolerance, has_levels=level is not None, has_costs=cost is not None)


def _table(rows: list[_Row], tolerance: float, *, has_levels: bool, has_costs: bool) -> MaintenanceEfficiency:
    numbers, _, units, omegas, weights, margins, costs = map(np.array, zip(*rows, strict=True))
    if not (rated := ~np.isnan(omegas)).any():
        raise NoEstimateError(
            "No maintenance can be rated. That needs failures at three times or more in the interval before it, "
            "at a rate that changes with age. Pool more units."
        )
    levels = np.fromiter((row.level for row in rows), object)
    pooled = {
        level if has_levels else None: float(np.average(omegas[own], weights=weights[own])) if own.any() else nan
        for level in dict.fromkeys(levels)
        for own in [rated & (levels == level)]
    }
    return MaintenanceEfficiency(
        numbers,
        levels if has_levels else None,
        units,
        omegas,
        omegas - margins,
        omegas + margins,
        np.array([_rating(value, tolerance) for value in omegas]),
        costs if has_costs else None,
        pooled,
        *_cost_relation(omegas, costs),
    )
