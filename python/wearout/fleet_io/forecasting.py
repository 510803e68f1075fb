"""`wo.forecast` and `wo.allocate`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, POSITIVE, Range, scalar, whole_number
from ..fleet import outlook, portfolio
from ..fleet.budget import Allocation
from ..fleet.outlook import MOST_PERIODS, MOST_TALLIES, Forecast, Settings
from ..fleet.portfolio import Portfolio
from ..fleet.rows import set_aside
from ..fleet.signatures import Columns
from .source import Source, checked_values

_CONFIDENCE = Range(0.5, 0.999, "from 0.5 to 0.999, such as 0.9")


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
    **values: Any,
) -> Forecast:
    """The failures, planned replacements, spares and spending of a fleet in each of the periods to come.

    The table is that of `sweep`, with each asset's `age`, and perhaps its `policy` and `interval`. By default those
    are age replacement and its best interval. `budget` caps the long-run preventive spending for each unit of time,
    as in `allocate`. `period_budget` caps the planned work of the first period, and the rest waits for the second.

    >>> import wearout as wo
    >>> ahead = wo.forecast({"law": "exponential", "rate": [0.1, 0.3], "age": 0}, period=10, periods=3,
    ...                     policy="run_to_failure", failure_cost=50)
    >>> ahead.periods["failures"].round(1).to_list(), ahead.total["spares_high"]
    ([4.0, 4.0, 4.0], 18.0)
    """
    settings = settings_of(period, periods, confidence, budget, period_budget, runs, seed)
    return Forecast(read(Source(table, outlook.COLUMNS), outlook.COLUMNS, values, budget is not None), settings)


def allocate(table: Any, budget: float, **values: Any) -> Allocation:
    """Every asset's interval for the least total cost, with at most `budget` a unit of time spent on planned work.

    The table is that of `forecast`, and needs no ages.

    >>> import wearout as wo
    >>> fleet = {"shape": 2, "scale": [100, 200], "preventive_cost": 10, "repair_cost": 10}
    >>> wo.allocate(fleet, budget=0.1, policy="minimal_repair").assets["interval"].round(2).to_list()
    [150.0, 300.0]
    """
    budget = scalar("budget", budget, POSITIVE)
    fleet = read(Source(table, portfolio.COLUMNS), portfolio.COLUMNS, values, True)
    allocation = Allocation(fleet, budget)
    fleet.account()
    return allocation


def settings_of(
    period: float,
    periods: int,
    confidence: float,
    budget: float | None,
    period_budget: float | None,
    runs: int | None,
    seed: int,
) -> Settings:
    periods = whole_number("periods", periods, 1, MOST_PERIODS)
    if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**64:
        raise InputError(f"seed is {seed!r}. Give a whole number from 0 to 2**64 - 1.")
    return Settings(
        scalar("period", period, Range(POSITIVE.low, 1e300, POSITIVE.description)),
        periods,
        scalar("confidence", confidence, _CONFIDENCE),
        None if budget is None else scalar("budget", budget, POSITIVE),
        None if period_budget is None else scalar("period_budget", period_budget, NOT_NEGATIVE),
        None if runs is None else whole_number("runs", runs, 10, MOST_TALLIES // periods),
        int(seed),
    )


def read(source: Source, columns: Columns, values: Mapping[str, Any], choose_intervals: bool) -> Portfolio:
    values, frame = checked_values(values, columns), source.whole()
    if choose_intervals and "interval" in values:
        raise InputError("A budget chooses the intervals. Leave out interval, or bound it with max_interval.")
    if choose_intervals and "interval" in frame.columns:
        # The intervals in use stay in the result, as input_interval.
        frame = set_aside(frame, "interval")
    return Portfolio(frame, values)
