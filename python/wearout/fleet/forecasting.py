"""The failures, planned replacements, spares and spending to expect in each period."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from .. import _html
from .._core import forecast as core
from .._errors import InputError
from .._native import Fleet, fleet
from .._numbers import NOT_NEGATIVE, POSITIVE, Array, Range, scalar, whole_number
from ..policies import BlockReplacement, ModifiedBlockReplacement, RunToFailure
from ..records.fleet_source import Source
from ..records.fleets import Columns
from ..report.findings import json_rows
from ..tables.table import Format
from .budget import Allocation
from .due import funded, hazard_ahead
from .portfolio import COLUMNS as POLICY_COLUMNS
from .portfolio import MOST_IN_JSON, FleetResult, Portfolio, read
from .rows import Batch

COLUMNS = POLICY_COLUMNS | Columns(frozenset(["age", "elapsed"]))
QUANTITIES = ("failures", "planned", "spares", "spending")
MOST_PERIODS, MOST_TALLIES = 10_000, 20_000_000
_MOST_LIVES, _MOST_EVENTS = 1e5, 1e11
# By default there are as many runs as this many events allow, within these bounds.
_USUAL_EVENTS, _FEWEST_RUNS, _MOST_RUNS, _USUAL_TALLIES = 3e7, 200, 100_000, 2_000_000
_CONFIDENCE = Range(0.5, 0.999, "from 0.5 to 0.999, such as 0.9")


@dataclass(frozen=True)
class ForecastOptions:
    period: float
    periods: int
    confidence: float
    budget: float | None
    period_budget: float | None
    runs: int | None
    seed: int


class Forecast(FleetResult):
    """What a fleet will need. Each of `failures`, `planned`, `spares` and `spending` has a mean, `_low` and `_high`.

    >>> import wearout as wo
    >>> fleet = {"shape": 3, "scale": 1000, "age": [100, 450], "preventive_cost": 1, "failure_cost": 5}
    >>> ahead = wo.forecast(fleet, period=100, periods=4)
    >>> ahead.due["age"].to_list(), ahead.due["period"].to_list()
    ([450], [1])
    """

    periods: pl.DataFrame
    """A row for each `period`, counted from 1, with its `start` and `end`."""
    total: dict[str, float]
    """The same quantities over all the periods together."""
    runs: int
    """How many times the fleet was simulated."""
    allocation: Allocation | None
    """The intervals that a `budget` chose."""

    def __init__(self, assets: Portfolio, settings: ForecastOptions) -> None:
        self._fleet, self._settings, whole = assets, settings, assets.rows.whole()
        self._age = whole.number("age", NOT_NEGATIVE, needed_by="A forecast")
        self.allocation = None if settings.budget is None else Allocation(assets, settings.budget)
        if self.allocation:
            self._interval, self._rate = self.allocation._interval, self.allocation.assets["cost_rate"].to_numpy()
        else:
            self._interval, self._rate = assets.each(_interval_and_rate, 2)
        self._due, self._passed_over = assets.each(self._due_in, 2)
        (events,) = assets.each(lambda batch: (core.events(self._native(batch, self._due), *self._calendar),), 1)
        assets.rows.mark_invalid(
            "no unit of this law reaches the age. Check it, and its unit of time", np.isinf(events)
        )
        assets.rows.mark_invalid(
            "the periods span more than 100,000 lives. Check their unit of time", events > _MOST_LIVES
        )
        assets.rows.mark_invalid("the search for an interval did not converge", np.isnan(events))
        assets.account()
        self._due[assets.rows.invalid] = np.nan

        due = self._due
        if settings.period_budget is not None:
            # Work that is overdue moves to the very end of this period, so a little more takes it into the next.
            due = np.where(self._funded == 0, np.maximum(due + settings.period, settings.period * (1 + 1e-9)), due)
        self.runs = self._runs(float(((events + 1) * assets.units)[~assets.rows.invalid].sum()))
        fleets = [self._native(batch, due) for batch in assets.batches]
        tallies = core.simulate(fleets, *self._calendar, self.runs, settings.seed)
        number = np.arange(1, settings.periods + 1)
        ends = {"period": number, "start": (number - 1) * settings.period, "end": number * settings.period}
        self.periods = pl.DataFrame(ends | _summary(tallies, settings.confidence))
        self.total = {name: float(value) for name, value in _summary(tallies.sum(1), settings.confidence).items()}

    @property
    def _calendar(self) -> tuple[float, int]:
        return self._settings.period, self._settings.periods

    def _due_in(self, batch: Batch) -> tuple[Array, Any]:
        """The time to the next planned replacement, and the part of it that follows a visit which comes too early."""
        group, spent = batch.group, self._age[batch.group.index]
        if isinstance(batch.policy, BlockReplacement | ModifiedBlockReplacement) and group.has("elapsed"):
            spent = group.number("elapsed", NOT_NEGATIVE, spent)
        interval = self._interval[group.index]
        visit = np.maximum(interval - spent, 0)
        if not isinstance(batch.policy, ModifiedBlockReplacement):
            return visit, 0.0
        with np.errstate(invalid="ignore"):
            too_young = batch.options["min_age"] / core.ALLOWANCE - self._age[group.index] - visit
            passed_over = np.where(too_young > 0, np.ceil(too_young / interval) * interval, 0)
        # A unit that is never old enough is still visited.
        return visit + np.minimum(passed_over, 1e6 * interval), np.minimum(passed_over, 1e6 * interval)

    def _native(self, batch: Batch, due: Array) -> Fleet:
        state = {
            "age": self._age,
            "interval": self._interval,
            "due_in": due - self._passed_over,
            "units": self._fleet.units,
        }
        own = {name: values[batch.group.index] for name, values in state.items()}
        own |= {name: values for name, values in batch.options.items() if name == "min_age"}
        return fleet({**batch.policy._arguments, **own, "policy": batch.policy.name})

    def _runs(self, events: float) -> int:
        runs, periods = self._settings.runs, self._settings.periods
        if runs is None:
            runs = int(max(min(_USUAL_EVENTS / max(events, 1), _MOST_RUNS, _USUAL_TALLIES / periods), _FEWEST_RUNS))
        if runs * events > _MOST_EVENTS:
            raise InputError(
                f"{runs:,} runs would simulate {runs * events:.2g} events, and the limit is 1e11. "
                "Give fewer runs or fewer periods."
            )
        return runs

    def _work_within(self, periods: int) -> list[Array]:
        """The risk, the cost of deferral and the price of each row's next job, or NaN if it comes later."""
        period = self._settings.period
        due = np.where(self._due <= period * periods * core.ALLOWANCE, self._due, np.nan)

        def work(batch: Batch) -> tuple[Any, ...]:
            if isinstance(policy := batch.policy, RunToFailure):
                return np.nan, np.nan, np.nan
            index = batch.group.index
            age, time = self._age[index], due[index]
            risk = np.where(time == 0, 0, -np.expm1(-hazard_ahead(policy.life, age, time)))
            found = risk, policy._deferral_cost(age + time, period, self._rate[index]), policy.preventive_cost
            return tuple(np.where(np.isnan(time), np.nan, values) for values in found)

        return self._fleet.each(work, 3)

    @cached_property
    def _ranked(self) -> tuple[Any, Array]:
        """The rows that are due in the first period, dearest to defer for their price first, and those prices."""
        _, deferral, price = self._work_within(1)
        rows = np.flatnonzero(~np.isnan(price))
        rows = rows[np.argsort(-deferral[rows] / price[rows], kind="stable")]
        return rows, price[rows] * self._fleet.units[rows]

    @cached_property
    def _funded(self) -> Array:
        assert self._settings.period_budget is not None
        (rows, prices), paid = self._ranked, np.full(len(self._due), np.nan)
        paid[rows] = funded(prices, self._settings.period_budget)
        return paid

    @cached_property
    def assets(self) -> pl.DataFrame:
        """The table, with each asset's `interval`, the time `due_in` to its next planned replacement, and `reason`."""
        return self._fleet.frame(interval=self._interval, due_in=self._due)

    @cached_property
    def due(self) -> pl.DataFrame:
        """The assets whose next planned replacement falls within the periods, the soonest first.

        `risk` is the probability of a failure before then, and `deferral_cost` is the expected extra cost of doing
        it one period late. With a `period_budget`, the first period's work is in order of merit, and has `funded`.
        """
        risk, deferral, price = self._work_within(self._settings.periods)
        period = pl.Series(np.maximum(np.ceil(self._due / (self._settings.period * core.ALLOWANCE)), 1))
        columns = {"interval": self._interval, "due_in": self._due, "period": period.cast(pl.Int64, strict=False)}
        columns |= {"risk": risk, "deferral_cost": deferral}
        rows = np.flatnonzero(~np.isnan(price))
        rows = rows[np.lexsort((-deferral[rows], self._due[rows]))]
        if self._settings.period_budget is not None:
            columns["funded"] = pl.Series(self._funded, nan_to_null=True).cast(pl.Boolean)
            rows[: len(self._ranked[0])] = self._ranked[0]
        return self._fleet.frame(**columns).drop("reason")[rows]

    def _document(self) -> dict[str, Any]:
        settings = {"confidence": self._settings.confidence, "seed": self._settings.seed, "runs": self.runs}
        tables = {
            "total": self.total,
            "periods": self.periods.to_dicts(),
            "due": json_rows(self.due.head(MOST_IN_JSON)),
        }
        return settings | tables | (self.allocation._document() if self.allocation else {})

    def _repr_html_(self) -> str:
        return _html.frame(self.periods, "Periods") + _html.frame(self.due, "Due")

    def __repr__(self) -> str:
        totals = ", ".join(f"{name}={self.total[name]:.4g}" for name in QUANTITIES)
        return f"Forecast(periods={self.periods.height}, {totals})"


def _interval_and_rate(batch: Batch) -> tuple[Any, Any]:
    best = batch.optimize()
    if np.any(getattr(batch.policy, "discount_rate", 0)):
        # A forecast is in money as it is spent.
        return best.interval, batch.policy._with(discount_rate=0.0).cost_rate(best.interval)
    return best.interval, best.cost_rate


def _summary(tallies: Array, confidence: float) -> dict[str, Any]:
    """The mean and the range over the runs, which are the first axis."""
    tail = (1 - confidence) / 2
    mean, (low, high) = tallies.mean(0), np.quantile(tallies, [tail, 1 - tail], axis=0, method="inverted_cdf")
    parts = {"": mean, "_low": low, "_high": high}
    return {name + end: part[..., place] for place, name in enumerate(QUANTITIES) for end, part in parts.items()}


def forecast(
    table: Any,
    *,
    period: float,
    periods: int = 12,
    confidence: float = 0.9,
    budget: float | None = None,
    period_budget: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **values: Any,
) -> Forecast:
    """The failures, planned replacements, spares and spending of a fleet in each of the periods to come.

    The table is that of `sweep`, with each asset's `age`, and perhaps its `policy` and `interval`. By default those
    are age replacement and its best interval. `budget` caps the long-run preventive spending for each unit of time,
    as in `allocate`. `period_budget` caps the planned work of the first period, and the rest waits for the second.

    Args:
        table: A path or a frame with a row for each asset, such as a plan's `assets`.
        period: The length of a period.
        periods: Their number.
        confidence: The level of the ranges.
        budget: The cap on the long-run rate of planned spending.
        period_budget: The cap on the first period's planned work.
        runs: How often the fleet is simulated. By default, as often as its size allows in about a second.
        seed: The seed of the simulation.
        sheet, encoding, decimal: How a file is written, as in `read_records`.
        **values: One value for a column that the table lacks, or for its empty cells.

    Returns:
        The means and ranges by period, and the list of what is due.

    >>> import wearout as wo
    >>> ahead = wo.forecast({"law": "exponential", "rate": [0.1, 0.3], "age": 0}, period=10, periods=3,
    ...                     policy="run_to_failure", failure_cost=50)
    >>> ahead.periods["failures"].round(1).to_list(), ahead.total["spares_high"]
    ([4.0, 4.0, 4.0], 18.0)
    """
    periods = whole_number("periods", periods, 1, MOST_PERIODS)
    if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**64:
        raise InputError(f"seed is {seed!r}. Give a whole number from 0 to 2**64 - 1.")
    settings = ForecastOptions(
        scalar("period", period, Range(POSITIVE.low, 1e300, POSITIVE.description)),
        periods,
        scalar("confidence", confidence, _CONFIDENCE),
        None if budget is None else scalar("budget", budget, POSITIVE),
        None if period_budget is None else scalar("period_budget", period_budget, NOT_NEGATIVE),
        None if runs is None else whole_number("runs", runs, 10, MOST_TALLIES // periods),
        int(seed),
    )
    source = Source(table, COLUMNS, Format(sheet, encoding, decimal))
    return Forecast(read(source, COLUMNS, values, budget is not None), settings)
