"""Two failure modes, of which one provokes the other."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE, Range
from .._values import Values
from ..laws import Law
from .base import continuous_law
from .stages import PeriodicPolicy


class DependentModes(PeriodicPolicy):
    """Maintenance every `interval` renews one failure mode, and the last of `stages` replaces the system.

    Each failure of the other mode multiplies the first one's hazard in later periods by `acceleration`, and at once
    provokes `trigger` + `trigger_slope`·hazard of its failures. All failures are minimally repaired.

    With H and h the cumulative hazard and hazard of each mode, period k has H_m(T)·exp((acceleration − 1)·H_u(kT)) +
    ∫₀ᵀ(trigger + trigger_slope·h_m(t))·h_u(kT + t) dt maintainable failures (Zequeira and Bérenguer, 2006; Castro,
    2009).

    Args:
        maintainable: The law of the mode that maintenance renews.
        unmaintainable: The law of a failure mode that maintenance does not touch.
        maintenance_cost: The cost of each maintenance.
        replacement_cost: The cost of a replacement.
        repair_cost: The cost of each minimal repair.
        unmaintainable_repair_cost: The cost of repairing that mode. By default, `repair_cost`.
        acceleration: The factor on its hazard for each earlier failure of the other mode.
        trigger: The failures of it that each of those provokes at once.
        trigger_slope: How that number grows with its hazard.

    >>> import wearout as wo
    >>> wo.DependentModes(
    ...     wo.Weibull(2.5, 10), wo.Weibull(2, 30), maintenance_cost=1, replacement_cost=6, repair_cost=3, trigger=0.2
    ... ).optimize().stages
    6
    """

    name = "dependent_modes"
    maintainable: Law
    unmaintainable: Law
    maintenance_cost: Values
    replacement_cost: Values
    repair_cost: Values
    unmaintainable_repair_cost: Values
    acceleration: Values
    trigger: Values
    trigger_slope: Values

    def __init__(
        self,
        maintainable: Any,
        unmaintainable: Any,
        *,
        maintenance_cost: ArrayLike,
        replacement_cost: ArrayLike,
        repair_cost: ArrayLike,
        unmaintainable_repair_cost: ArrayLike | None = None,
        acceleration: ArrayLike = 1.0,
        trigger: ArrayLike = 0.0,
        trigger_slope: ArrayLike = 0.0,
    ) -> None:
        laws = {"maintainable": maintainable, "unmaintainable": unmaintainable}
        own_price = (
            {}
            if unmaintainable_repair_cost is None
            else {"unmaintainable_repair_cost": (unmaintainable_repair_cost, NOT_NEGATIVE)}
        )
        self._take(
            {name: continuous_law(name, law, self) for name, law in laws.items()},
            maintenance_cost=(maintenance_cost, NOT_NEGATIVE),
            replacement_cost=(replacement_cost, POSITIVE),
            repair_cost=(repair_cost, NOT_NEGATIVE),
            **own_price,
            acceleration=(acceleration, Range(1, POSITIVE.high, "a finite number, 1 or more")),
            trigger=(trigger, NOT_NEGATIVE),
            trigger_slope=(trigger_slope, NOT_NEGATIVE),
        )
