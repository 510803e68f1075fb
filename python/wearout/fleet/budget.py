"""Chooses every interval for the least total cost, within a cap on the rate of preventive spending.

A policy can add a multiplier λ times that spending to its cost. So one batch solve answers each λ, and gives a lower
bound on the cost of every plan within the budget. The spending is the money that goes out, and is never discounted.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import exp, expm1, inf, log, log1p
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .. import _html
from .._errors import InputError
from .._numbers import POSITIVE, Array, scalar, shown
from .._status import Status
from ..policies import AgeReplacement, ModifiedBlockReplacement, RunToFailure
from ..records.fleet_source import Source
from ..report.findings import json_rows
from ..tables.table import Format
from .portfolio import COLUMNS, MOST_IN_JSON, FleetResult, Portfolio, read
from .rows import Batch, statuses

_TOLERANCE = 1e-12
"""A search ends when no multiplier could raise the lower bound by this share of the cost."""
_LARGEST_MULTIPLIER = 1e15
_MOST_TRIALS = 200
_CURVE_POINTS = 20
_CANDIDATES, _TOP_UPS = 256, 8
_TOTALS = ("cost_rate", "preventive_cost_rate", "multiplier", "gap")
_FEW_ROWS = 20_000
"""Up to this many rows, the others are solved again around the assets whose intervals jump."""


@dataclass(frozen=True)
class Allotment:
    """An interval for each row, with its cost rate and preventive spending, and their totals."""

    multiplier: float
    interval: Array
    costs: Array
    spending: Array
    weights: Array

    @cached_property
    def cost(self) -> float:
        return float((self.costs * self.weights).sum())

    @cached_property
    def spent(self) -> float:
        return float((self.spending * self.weights).sum())

    def floor(self, budget: float) -> float:
        """No plan within the budget costs less, if this one is the multiplier's own."""
        return self.cost + self.multiplier * (self.spent - budget)

    def taking(self, other: "Allotment", rows: NDArray[np.bool_]) -> "Allotment":
        names = ("interval", "costs", "spending")
        return replace(self, **{name: np.where(rows, getattr(other, name), getattr(self, name)) for name in names})


def _held(batch: Batch) -> dict[str, Any]:
    """The decisions beside the interval, which a budget leaves as they are."""
    return {"min_age": batch.options["min_age"]} if isinstance(batch.policy, ModifiedBlockReplacement) else {}


def _at(batch: Batch, multiplier: float, **limits: Any) -> tuple[Any, Any, Any]:
    policy = batch.policy
    if isinstance(policy, RunToFailure):
        return inf, policy.cost_rate(), 0.0
    best = replace(batch, policy=policy._charged(multiplier)).optimize(**limits)
    if isinstance(policy, AgeReplacement) and not np.any(policy.discount_rate):
        # The preventive share of a cycle's cost needs no second integral.
        # It is worked out in place, because fresh arrays cost a large fleet more than the solver does.
        spending = np.asarray(policy.life.cumulative_hazard(best.interval))
        with np.errstate(over="ignore", invalid="ignore"):
            np.expm1(spending, out=spending)
            spending *= np.asarray(policy.failure_cost)
        # Free failures without end are NaN so far.
        np.fmin(spending, inf, out=spending)
        spending += policy.preventive_cost * (1 + multiplier)
        np.divide(policy.preventive_cost, spending, out=spending)
        spending *= best.cost_rate
    else:
        spending = policy._spending().cost_rate(best.interval, **_held(batch))
    return best.interval, best.cost_rate - multiplier * spending, spending


class BudgetProblem:
    def __init__(self, fleet: Portfolio) -> None:
        self.fleet = fleet
        if any(batch.options.get("objective", "cost") != "cost" for batch in fleet.batches):
            raise InputError("A budget is spent for the least cost. Leave out objective.")
        self.free = self.plan(0.0)

    def plan(self, multiplier: float) -> Allotment:
        valid = ~self.fleet.rows.invalid
        interval, costs, spending = self.fleet.each(lambda batch: _at(batch, multiplier), 3)
        weights = self.fleet.units
        if (unsolved := np.isnan(costs)).any():
            if multiplier and (lost := np.flatnonzero(unsolved & valid)).size:
                raise InputError(
                    f"Asset {lost[0] + 1:,} has no best interval at {1 + multiplier:.3g} times its preventive cost, "
                    "which so small a budget implies. Raise the budget, or give that asset a max_interval."
                )
            self.fleet.rows.mark_invalid("the search for an interval did not converge", unsolved)
            costs, spending, weights = (np.where(unsolved, 0, values) for values in (costs, spending, weights))
        return Allotment(multiplier, interval, costs, spending, weights)

    def bracket(
        self, budget: float, held: tuple[Allotment, Any] | None = None, tolerance: float = _TOLERANCE
    ) -> tuple[Allotment, Allotment]:
        """The plans on either side of the budget, at multipliers that nothing is gained by parting."""

        def trial(multiplier: float) -> Allotment:
            plan = self.plan(multiplier) if multiplier else self.free
            return plan.taking(*held) if held else plan

        over = before = last = trial(0.0)
        within = over if over.spent <= budget else None
        opening = None if within or held else self._opening(budget)
        for count in range(_MOST_TRIALS):
            guess = _secant(before, last, budget)
            if opening and count < 2 and last.spent > 0:
                # The second step overshoots, so that the budget lies between the two.
                start, slope = opening
                step = 1.2 * slope * log(budget / last.spent) if count else 0
                guess = max(expm1(min(log1p(start) + step, 34)), 1e-9)
            elif within is None:
                if over.multiplier >= _LARGEST_MULTIPLIER:
                    break
                # Where spending hardly answers to the price, the secant is no guide.
                reach = log1p(over.multiplier)
                stalled = over is not before and abs(last.spent - budget) > 0.5 * abs(before.spent - budget)
                guess = expm1(2 * reach + 0.01) if stalled and reach < 30 else guess
                guess = min(guess if guess > over.multiplier else 2 * over.multiplier + 1e-9, _LARGEST_MULTIPLIER)
            elif within is over:
                return over, within
            else:
                # Where the two plans' lines cross. That finds a jump, which the secant only creeps up on.
                crossing = (within.cost - over.cost) / (over.spent - within.spent)
                gain = over.cost + crossing * (over.spent - budget) - max(over.floor(budget), within.floor(budget))
                if gain <= tolerance * within.cost or not over.multiplier < crossing < within.multiplier:
                    return over, within
                closing = abs(last.spent - budget) < 0.5 * abs(before.spent - budget)
                guess = guess if closing and over.multiplier < guess < within.multiplier else crossing
            before, last = last, trial(guess)
            if last.spent > budget:
                over = max(over, last, key=lambda plan: plan.multiplier)
            else:
                within = last
        if within is None:
            raise InputError(
                f"The budget is {budget:g}, but the longest intervals allowed need {over.spent:.6g}. "
                "Raise it, or relax max_interval and min_reliability."
            )
        return over, within

    def _opening(self, budget: float) -> tuple[float, float] | None:
        """For a large fleet, the multiplier of a sample, and how its logarithm moves with that of the budget."""
        if (size := len(self.free.costs)) <= 5 * _FEW_ROWS:
            return None
        rows = np.sort(np.random.default_rng(0).choice(size, _FEW_ROWS // 2, replace=False))
        sample = BudgetProblem(Portfolio(self.fleet.rows.frame[rows], self.fleet.rows.values))
        try:
            multiplier = sample.bracket(budget * sample.free.spent / self.free.spent, tolerance=1e-6)[1].multiplier
        except InputError:
            return None
        here, there = sample.plan(multiplier), sample.plan((1 + multiplier) * exp(0.02) - 1)
        return (multiplier, 0.02 / log(there.spent / here.spent)) if 0 < there.spent < here.spent else None

    def solve(self, budget: float) -> tuple[Allotment, float]:
        """The plan, and a lower bound on the cost of any within the budget."""
        over, within = self.bracket(budget, tolerance=_TOLERANCE if len(self.free.costs) <= _FEW_ROWS else 1e-9)
        if within is over:
            return within, within.cost
        floor = max(over.floor(budget), within.floor(budget))
        mixed = _filled(over, within, budget)
        best = self._topped_up(mixed, over, budget)
        jumps = over.spending - within.spending > 1e-3 * over.spending
        if best.cost - floor > 1e-9 * best.cost and len(jumps) <= _FEW_ROWS:
            # The asset that did not fit either goes without or is paid for, and the others make up the difference.
            misfit = jumps & (mixed.spending < over.spending)
            forced = mixed.taking(over, misfit & (np.cumsum(misfit) == 1))
            for held in (mixed, forced):
                try:
                    ends = self.bracket(budget, (held, jumps))
                except InputError:
                    continue
                best = min(best, self._topped_up(_filled(*ends, budget), ends[0], budget), key=lambda plan: plan.cost)
        return replace(best, multiplier=within.multiplier), floor

    def _topped_up(self, plan: Allotment, over: Allotment, budget: float) -> Allotment:
        """Gives what is left to the asset that gains most by it, among those that most want more."""
        if budget - plan.spent <= _TOLERANCE * budget:
            return plan
        wish = (over.spending - plan.spending) * plan.weights
        rows = np.argpartition(-wish, min(_CANDIDATES, len(wish)) - 1)[:_CANDIDATES]
        rows = np.sort(rows[plan.weights[rows] > 0])
        few, weights = Portfolio(self.fleet.rows.frame[rows], self.fleet.rows.values), plan.weights[rows]
        for _ in range(_TOP_UPS):
            allowance = plan.spending[rows] + (budget * (1 - 1e-14) - plan.spent) / weights
            offers = few.each(lambda batch, most=allowance: _within(batch, most[batch.group.index]), 3)  # type: ignore[misc]
            gains = np.where(offers[2] <= allowance, (plan.costs[rows] - offers[1]) * weights, 0)
            if gains[best := int(np.argmax(gains))] <= _TOLERANCE * plan.cost:
                break
            interval, costs, spending = columns = plan.interval.copy(), plan.costs.copy(), plan.spending.copy()
            for column, offer in zip(columns, offers, strict=True):
                column[rows[best]] = offer[best]
            plan = replace(plan, interval=interval, costs=costs, spending=spending)
        return plan


def _secant(before: Allotment, last: Allotment, budget: float) -> float:
    """Spending is nearly a power of 1 + λ. The aim is just inside the budget."""
    if min(before.spent, last.spent) <= 0 or (before is not last and before.spent == last.spent):
        return -1.0
    run = log1p(last.multiplier) - log1p(before.multiplier)
    slope = -1.0 if before is last else run / log(last.spent / before.spent)
    return expm1(min(log1p(last.multiplier) + slope * log(budget * (1 - 1e-13) / last.spent), 40))


def _filled(over: Allotment, within: Allotment, budget: float) -> Allotment:
    """Moves rows to their dearer plan while that fits. All gain about λ for each unit spent, so the large go first."""
    extra, left = (over.spending - within.spending) * within.weights, budget * (1 - 1e-14) - within.spent
    moved = np.zeros(len(extra), bool)
    waiting = np.flatnonzero((extra > 0) & (extra <= left))
    if len(waiting) <= _FEW_ROWS:
        waiting = waiting[np.argsort(-extra[waiting], kind="stable")]
    while len(waiting) and left > _TOLERANCE * budget:
        count = int(np.searchsorted(np.cumsum(extra[waiting]), left, side="right"))
        moved[waiting[:count]], left = True, left - extra[waiting[:count]].sum()
        waiting = waiting[count:][extra[waiting[count:]] <= left]
    return within.taking(over, moved)


def _within(batch: Batch, allowance: Array) -> tuple[Any, Any, Any]:
    """The best interval that spends no more than this. Spending falls as the interval grows."""
    if isinstance(batch.policy, RunToFailure):
        return _at(batch, 0.0)
    policy = batch.policy
    ends: tuple[Any, Any] = 1e-130, 1e130
    if isinstance(policy, ModifiedBlockReplacement):
        # Its cost is slow to find at extreme intervals. No visit spends more than a replacement and itself.
        longest = 2 * (policy.preventive_cost + policy.visit_cost) / allowance
        ends = longest / 100, longest
    with batch.group.collecting_faults():
        fitting = policy._spending()._crossing(allowance * (1 - 1e-14), *ends, **_held(batch))
    least, most = batch.options["min_interval"], batch.options["max_interval"]
    shortest = np.minimum(np.maximum(fitting, 0 if least is None else least), inf if most is None else most)
    return _at(batch, 0.0, min_interval=shortest)


class Allocation(FleetResult):
    """The intervals that cost least within a budget, and the fleet's totals for each unit of time.

    >>> import wearout as wo
    >>> fleet = {"shape": [2.5, 3.5], "scale": [1000, 400], "preventive_cost": [100, 60], "failure_cost": 600}
    >>> plan = wo.allocate(fleet, budget=0.3)
    >>> round(plan.preventive_cost_rate, 6), plan.gap < 1e-9
    (0.3, True)
    """

    assets: pl.DataFrame
    """The table, with each asset's `interval`, `cost_rate`, `preventive_cost_rate`, `status` and `reason`."""
    cost_rate: float
    """The whole cost, of failures and of planned work."""
    preventive_cost_rate: float
    multiplier: float
    """What one more unit of budget would take off the whole cost. It is 0 if the budget is ample."""
    gap: float
    """No plan within the budget is cheaper by more than this."""

    def __init__(self, fleet: Portfolio, budget: float) -> None:
        self._problem = BudgetProblem(fleet)
        plan, floor = self._problem.solve(budget)
        self._interval, invalid = plan.interval, fleet.rows.invalid
        self.cost_rate, self.preventive_cost_rate, self.multiplier = plan.cost, plan.spent, plan.multiplier
        self.gap = max(plan.cost - floor, 0.0)
        (own,) = fleet.each(lambda batch: (batch.optimize().status,), 1)
        status = np.where(plan.interval == self._problem.free.interval, own, Status.AT_LIMIT)
        status = np.where(np.isinf(plan.interval), Status.RUN_TO_FAILURE, status)
        self.assets = fleet.frame(
            interval=plan.interval,
            cost_rate=np.where(invalid, np.nan, plan.costs),
            preventive_cost_rate=np.where(invalid, np.nan, plan.spending),
            status=statuses(np.where(invalid, Status.INVALID, status).astype(np.uint8)),
        )

    @cached_property
    def _fleet(self) -> Portfolio:  # type: ignore[override]
        return self._problem.fleet

    @cached_property
    def curve(self) -> pl.DataFrame:
        """The least `cost_rate` against the `budget`, with its `multiplier`, up to the budget that needs no cap."""
        free, least = self._problem.free, self._problem.plan(_LARGEST_MULTIPLIER).spent
        plans, step = [free], 0.1
        # Each step aims at an even share of the range. Every point is exact, wherever it falls.
        while (last := plans[-1]).spent - least > (share := (free.spent - least) / _CURVE_POINTS) > 0:
            plans.append(self._problem.plan(min((1 + last.multiplier) * exp(step) - 1, _LARGEST_MULTIPLIER)))
            fall = last.spent - plans[-1].spent
            step *= min(max(share / fall, 0.5), 2) if fall > 0 else 2
        points = [(plan.spent, plan.cost, plan.multiplier) for plan in plans]
        points.append((self.preventive_cost_rate, self.cost_rate, self.multiplier))
        frame = pl.DataFrame(points, ["budget", "cost_rate", "multiplier"], orient="row")
        return frame.unique("budget", keep="first").sort("budget")

    def _document(self) -> dict[str, Any]:
        tables = {"curve": self.curve.to_dicts(), "assets": json_rows(self.assets.head(MOST_IN_JSON))}
        return {"allocation": {name: getattr(self, name) for name in _TOTALS} | tables}

    def _repr_html_(self) -> str:
        return _html.table([_TOTALS, [getattr(self, name) for name in _TOTALS]]) + _html.frame(self.assets, "Assets")

    def __repr__(self) -> str:
        return f"Allocation({', '.join(f'{name}={shown(getattr(self, name))}' for name in _TOTALS)})"


def allocate(
    table: Any,
    budget: float,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **values: Any,
) -> Allocation:
    """Every asset's interval for the least total cost, with at most `budget` a unit of time spent on planned work.

    The table is that of `forecast`, and needs no ages.

    Args:
        table: A path or a frame with a row for each asset.
        budget: The cap on planned spending, for each unit of time.
        sheet, encoding, decimal: How a file is written, as in `read_records`.
        **values: One value for a column that the table lacks, or for its empty cells.

    Returns:
        Each asset's interval, the totals, and what more budget would be worth.

    >>> import wearout as wo
    >>> fleet = {"shape": 2, "scale": [100, 200], "preventive_cost": 10, "repair_cost": 10}
    >>> wo.allocate(fleet, budget=0.1, policy="minimal_repair").assets["interval"].round(2).to_list()
    [150.0, 300.0]
    """
    budget = scalar("budget", budget, POSITIVE)
    fleet = read(Source(table, COLUMNS, Format(sheet, encoding, decimal)), COLUMNS, values, True)
    allocation = Allocation(fleet, budget)
    fleet.account()
    return allocation
