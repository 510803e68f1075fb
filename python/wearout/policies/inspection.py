"""Checks for a hidden failure."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import (
    POSITIVE,
    choice,
)
from .._values import Values
from ..laws import Law
from .base import DEFAULT_CYCLES, Policy
from .results import Optimum, Simulation
from .stages import positive_intervals


class Inspection(Policy):
    """A failure stays hidden until the next check. The total cost is that of the checks, and of the time it hid.

    With checks at t₁, t₂, … and t₀ = 0, that is Σ R(tₖ)·[inspection_cost + downtime_cost_rate·(tₖ₊₁ − tₖ)] −
    downtime_cost_rate·μ, where μ is the mean life (Barlow, Hunter and Proschan, 1963).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        inspection_cost: The cost of each check.
        downtime_cost_rate: The cost of each unit of time that a failure stays hidden.

    >>> import wearout as wo
    >>> policy = wo.Inspection(wo.Weibull(2.5, 10), inspection_cost=1, downtime_cost_rate=8)
    >>> round(policy.optimize().interval, 2), policy.optimize(schedule="sequential").intervals[:3].round(2)
    (1.49, array([4.34, 1.73, 1.37]))
    """

    name = "inspection"
    _cost_name: ClassVar = "total_cost"
    _decisions: ClassVar = {"interval": POSITIVE}
    life: Law
    inspection_cost: Values
    downtime_cost_rate: Values

    def __init__(self, life: Any, *, inspection_cost: ArrayLike, downtime_cost_rate: ArrayLike) -> None:
        self._take(
            {"life": life},
            inspection_cost=(inspection_cost, POSITIVE),
            downtime_cost_rate=(downtime_cost_rate, POSITIVE),
        )

    def total_cost(self, interval: ArrayLike | None = None, *, intervals: ArrayLike | None = None) -> Values:
        """The expected cost with a check every `interval`, or after each of `intervals`, whose last repeats."""
        return self._cost(**positive_intervals(interval, intervals))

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
        return self._simulate(cycles, seed, **positive_intervals(interval, intervals))
