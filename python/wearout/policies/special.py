"""Three models of imperfect maintenance that the general one does not cover."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE, Range
from .base import IntervalPolicy, continuous_law
from .stages import PeriodicPolicy


class DependentModes(PeriodicPolicy):
    """Maintenance every `interval` renews one failure mode, and the last of `stages` replaces the system.

    Each failure of the other mode multiplies the first one's hazard in later periods by `acceleration`, and at once
    provokes `trigger` + `trigger_slope`·hazard of its failures. All failures are minimally repaired.

    >>> import wearout as wo
    >>> wo.DependentModes(
    ...     wo.Weibull(2.5, 10), wo.Weibull(2, 30), maintenance_cost=1, replacement_cost=6, repair_cost=3, trigger=0.2
    ... ).optimize().stages
    6
    """

    name = "dependent_modes"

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


class ChanceMaintenance(IntervalPolicy):
    """Maintenance every `interval` renews the unit with `success_probability`, and otherwise does nothing.

    >>> import wearout as wo
    >>> policy = wo.ChanceMaintenance(wo.Weibull(2.5, 10), maintenance_cost=1, repair_cost=6, success_probability=0.7)
    >>> round(policy.optimize().interval, 3)
    2.736
    """

    name = "chance_maintenance"

    def __init__(
        self, life: Any, *, maintenance_cost: ArrayLike, repair_cost: ArrayLike, success_probability: ArrayLike
    ) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            maintenance_cost=(maintenance_cost, POSITIVE),
            repair_cost=(repair_cost, NOT_NEGATIVE),
            success_probability=(success_probability, Range(1e-3, 1, "a number from 0.001 to 1")),
        )


class GeometricProcess(PeriodicPolicy):
    """Maintenance at the age `interval` renews the unit, but each failure divides later lives by `life_ratio`.

    Each failure also divides the mean durations of repairs and of maintenance by their ratios. The failure that ends
    the last of `stages` replaces the system. The cost rate is net of `reward_rate`, and may be negative.

    >>> import wearout as wo
    >>> times = {"repair_time": 8, "maintenance_time": 1}
    >>> life = wo.Weibull(2.5, 100)
    >>> policy = wo.GeometricProcess(life, replacement_cost=3000, life_ratio=1.1, reward_rate=30, **times)
    >>> policy.optimize().stages
    8
    """

    name = "geometric_process"

    def __init__(
        self,
        life: Any,
        *,
        replacement_cost: ArrayLike = 0.0,
        life_ratio: ArrayLike = 1.0,
        repair_time: ArrayLike = 0.0,
        repair_ratio: ArrayLike = 1.0,
        repair_cost_rate: ArrayLike = 0.0,
        maintenance_time: ArrayLike = 0.0,
        maintenance_ratio: ArrayLike = 1.0,
        maintenance_cost_rate: ArrayLike = 0.0,
        replacement_time: ArrayLike = 0.0,
        replacement_cost_rate: ArrayLike = 0.0,
        reward_rate: ArrayLike = 0.0,
    ) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            replacement_cost=(replacement_cost, NOT_NEGATIVE),
            life_ratio=(life_ratio, POSITIVE),
            repair_time=(repair_time, NOT_NEGATIVE),
            repair_ratio=(repair_ratio, POSITIVE),
            repair_cost_rate=(repair_cost_rate, NOT_NEGATIVE),
            maintenance_time=(maintenance_time, NOT_NEGATIVE),
            maintenance_ratio=(maintenance_ratio, POSITIVE),
            maintenance_cost_rate=(maintenance_cost_rate, NOT_NEGATIVE),
            replacement_time=(replacement_time, NOT_NEGATIVE),
            replacement_cost_rate=(replacement_cost_rate, NOT_NEGATIVE),
            reward_rate=(reward_rate, NOT_NEGATIVE),
        )
