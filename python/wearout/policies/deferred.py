"""Replacement that waits for the next visit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._native import shape_of
from .._numbers import COUNT, NOT_NEGATIVE, OPEN_PROBABILITY, POSITIVE, Array, Numbers, common_shape, per_asset
from .._values import Values
from ..laws import Law
from .base import IntervalPolicy

_MOST_UNITS = 1e12


class DeferredReplacement(IntervalPolicy):
    """A failed unit waits for the visit every `interval`, at which all units are renewed.

    The cost rate is [replacement_cost + downtime_cost_rate·∫₀ᵀF]/T (Nakagawa, 2005).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        replacement_cost: The cost of a replacement.
        downtime_cost_rate: The cost of each unit of time that the unit is down.

    >>> import wearout as wo
    >>> policy = wo.DeferredReplacement(wo.Weibull(2.5, 10), replacement_cost=2, downtime_cost_rate=8)
    >>> round(policy.optimize().interval, 2), policy.units_needed(10, interval=6, confidence=0.95)
    (3.9, 17)
    """

    name = "deferred_replacement"
    life: Law
    replacement_cost: Values
    downtime_cost_rate: Values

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
