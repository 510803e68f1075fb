"""Policies with an end, which have a total cost instead of a cost rate."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, POSITIVE, POSITIVE_OR_INFINITE, Array, Numbers, choice
from .base import DEFAULT_CYCLES, Policy
from .results import Optimum, Simulation
from .stages import by_column, one_schedule


def _decision(interval: ArrayLike | None, intervals: ArrayLike | None) -> dict[str, Any]:
    one_schedule(interval, intervals)
    return {"interval": interval} if intervals is None else {"intervals": by_column(intervals, POSITIVE_OR_INFINITE)}


class FiniteHorizonReplacement(Policy):
    """Age replacement until a `horizon`, with each unit's planned age chosen from the time that is left.

    A failure at the horizon is paid for, and nothing is replaced preventively there.

    >>> import wearout as wo
    >>> life = wo.Weibull(3, 100).discretize(8)
    >>> best = wo.FiniteHorizonReplacement(life, preventive_cost=20, failure_cost=100, horizon=400).optimize()
    >>> best.interval, round(best.total_cost, 2), best.time_left[8:11], best.intervals[8:11]
    (48.0, 223.28, array([72., 80., 88.]), array([40., 40., 48.]))
    """

    name = "finite_horizon_replacement"
    _cost_name: ClassVar = "total_cost"
    _decisions: ClassVar = {"interval": POSITIVE_OR_INFINITE}

    def __init__(self, life: Any, *, preventive_cost: ArrayLike, failure_cost: ArrayLike, horizon: ArrayLike) -> None:
        self._take(
            {"life": life},
            preventive_cost=(preventive_cost, POSITIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            horizon=(horizon, POSITIVE),
        )

    def total_cost(self, interval: ArrayLike) -> Numbers:
        """The expected cost until the horizon if every unit has this planned age."""
        return self._cost(interval=interval)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
        min_reliability: ArrayLike | None = None,
    ) -> Optimum:
        """The rule with the least total cost. `.interval` is the first unit's planned age.

        A unit that is fitted with `.time_left[i]` to go has the planned age `.intervals[i]`, or none if that is `inf`.
        """
        return self._optimize(
            interval=interval,
            step=step,
            min_interval=min_interval,
            max_interval=max_interval,
            min_reliability=min_reliability,
        )

    def _presented(self, fields: dict[str, Any], given: Mapping[str, Any]) -> Optimum:
        return Optimum(fields, {"time_left": partial(_time_left, self.horizon)})

    def simulate(
        self,
        interval: ArrayLike | None = None,
        *,
        intervals: ArrayLike | None = None,
        cycles: int = DEFAULT_CYCLES,
        seed: int | None = None,
    ) -> Simulation:
        """The mean cost of this many runs to the horizon, with one planned age or with an optimum's `intervals`."""
        return self._simulate(cycles, seed, **_decision(interval, intervals))


def _time_left(horizon: Numbers, best: Any) -> Array:
    steps = np.where(np.isnan(best.intervals), np.nan, np.arange(1, best.intervals.shape[-1] + 1))
    return np.asarray(steps * np.asarray(horizon)[..., None] / np.fmax.reduce(steps, axis=-1, keepdims=True))


class Inspection(Policy):
    """A failure stays hidden until the next check. The total cost is that of the checks, and of the time it hid.

    >>> import wearout as wo
    >>> policy = wo.Inspection(wo.Weibull(2.5, 10), inspection_cost=1, downtime_cost_rate=8)
    >>> round(policy.optimize().interval, 2), policy.optimize(schedule="sequential").intervals[:3].round(2)
    (1.49, array([4.34, 1.73, 1.37]))
    """

    name = "inspection"
    _cost_name: ClassVar = "total_cost"
    _decisions: ClassVar = {"interval": POSITIVE}

    def __init__(self, life: Any, *, inspection_cost: ArrayLike, downtime_cost_rate: ArrayLike) -> None:
        self._take(
            {"life": life},
            inspection_cost=(inspection_cost, POSITIVE),
            downtime_cost_rate=(downtime_cost_rate, POSITIVE),
        )

    def total_cost(self, interval: ArrayLike | None = None, *, intervals: ArrayLike | None = None) -> Numbers:
        """The expected cost with a check every `interval`, or after each of `intervals`, whose last repeats."""
        return self._cost(**_decision(interval, intervals))

    def optimize(
        self,
        schedule: Literal["periodic", "sequential"] = "periodic",
        *,
        interval: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The best `.interval` between checks, or the best `.intervals` until a billionth of the units is left."""
        if choice("schedule", schedule, ("periodic", "sequential")) != "periodic" and interval is not None:
            raise InputError(
                "interval has no meaning in the schedule 'sequential'. Leave it out, or choose 'periodic'."
            )
        return self._optimize(
            schedule=schedule, interval=interval, step=step, min_interval=min_interval, max_interval=max_interval
        )

    def _presented(self, fields: dict[str, Any], given: Mapping[str, Any]) -> Optimum:
        return Optimum(
            {name: value for name, value in fields.items() if name != "interval" or "intervals" not in fields}
        )

    def simulate(
        self,
        interval: ArrayLike | None = None,
        *,
        intervals: ArrayLike | None = None,
        cycles: int = DEFAULT_CYCLES,
        seed: int | None = None,
    ) -> Simulation:
        """The mean cost of this many random lives."""
        return self._simulate(cycles, seed, **_decision(interval, intervals))
