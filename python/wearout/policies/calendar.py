"""Policies for a plant that is visited on a calendar."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._native import shape_of
from .._numbers import (
    COUNT,
    NOT_NEGATIVE,
    NOT_NEGATIVE_OR_INFINITE,
    OPEN_PROBABILITY,
    POSITIVE,
    Array,
    Numbers,
    common_shape,
    per_asset,
)
from .base import DEFAULT_CYCLES, IntervalPolicy, Policy
from .results import Optimum, Simulation

_MOST_UNITS = 1e12


class DeferredReplacement(IntervalPolicy):
    """A failed unit waits for the visit every `interval`, at which all units are renewed.

    >>> import wearout as wo
    >>> policy = wo.DeferredReplacement(wo.Weibull(2.5, 10), replacement_cost=2, downtime_cost_rate=8)
    >>> round(policy.optimize().interval, 2), policy.units_needed(10, interval=6, confidence=0.95)
    (3.9, 17)
    """

    name = "deferred_replacement"

    def __init__(self, life: Any, *, replacement_cost: ArrayLike, downtime_cost_rate: ArrayLike = 0.0) -> None:
        self._take(
            {"life": life},
            replacement_cost=(replacement_cost, POSITIVE),
            downtime_cost_rate=(downtime_cost_rate, NOT_NEGATIVE),
        )

    def units_needed(self, working: ArrayLike, interval: ArrayLike, *, confidence: ArrayLike | None = None) -> Any:
        """The least number of units to install so that `working` of them are still up at the visit.

        That holds on average, or with the probability `confidence`. The result is an `int`, or an array of floats.
        """
        wanted = {} if confidence is None else {"confidence": (confidence, OPEN_PROBABILITY)}
        given = per_asset(working=(working, COUNT), interval=(interval, NOT_NEGATIVE), **wanted)
        shape = common_shape({name: shape_of(value) for name, value in {"life": self.life, **given}.items()})
        survival = np.asarray(self.life.sf(given["interval"]))
        with np.errstate(divide="ignore", over="ignore"):
            units = np.ceil(given["working"] / survival * (1 - 1e-14))
        units = np.where(units > _MOST_UNITS, np.inf, units)
        if confidence is not None:
            units = _units_for_confidence(units, given["working"], survival, given["confidence"])
        if not shape and units == np.inf:
            raise InputError(
                f"interval is {given['interval']:g}, which only {survival:.3g} of the units outlive. "
                f"The limit is {_MOST_UNITS:g} units: give a shorter interval."
            )
        return units if shape else int(units)


def _units_for_confidence(on_average: Array, working: Numbers, survival: Array, confidence: Numbers) -> Array:
    from scipy import stats

    # The units that fail before enough have survived follow the negative binomial law.
    reachable = np.isfinite(on_average)
    spare = stats.nbinom.ppf(confidence, working, np.where(reachable, survival, 1))
    return np.where(reachable, working + spare, on_average)


class ModifiedBlockReplacement(Policy):
    """Replace at failure. Every `interval`, a visit replaces each unit whose age is at least `min_age`.

    `visit_cost` is paid for each visit, whether or not it replaces the unit.

    >>> import wearout as wo
    >>> life = wo.Weibull(3, 100).discretize(8)
    >>> wo.ModifiedBlockReplacement(life, preventive_cost=20, failure_cost=100, visit_cost=6).optimize()
    Optimum(interval=56, min_age=24, cost_rate=0.719755, saving=0.328484, status=OPTIMAL)
    """

    name = "modified_block_replacement"
    _decisions: ClassVar = {"interval": NOT_NEGATIVE_OR_INFINITE, "min_age": NOT_NEGATIVE_OR_INFINITE}

    def __init__(
        self, life: Any, *, preventive_cost: ArrayLike, failure_cost: ArrayLike, visit_cost: ArrayLike = 0.0
    ) -> None:
        self._take(
            {"life": life},
            preventive_cost=(preventive_cost, POSITIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            visit_cost=(visit_cost, NOT_NEGATIVE),
        )

    def cost_rate(self, interval: ArrayLike, min_age: ArrayLike) -> Numbers:
        """The long-run cost per unit of time."""
        return self._cost(interval=interval, min_age=min_age)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        min_age: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The best `interval` and `min_age` together. The step and the limits bind the interval."""
        return self._optimize(
            interval=interval, min_age=min_age, step=step, min_interval=min_interval, max_interval=max_interval
        )

    def simulate(
        self, interval: ArrayLike, min_age: ArrayLike, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None
    ) -> Simulation:
        """The cost rate of this many cycles, each of which ends with a planned replacement."""
        return self._simulate(cycles, seed, interval=interval, min_age=min_age)
