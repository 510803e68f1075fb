"""Lives that shorten with each failure."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE
from .._values import Values
from ..laws import Law
from .base import continuous_law
from .stages import PeriodicPolicy


class GeometricProcess(PeriodicPolicy):
    """Maintenance at the age `interval` renews the unit, but each failure divides later lives by `life_ratio`.

    Each failure also divides the mean durations of repairs and of maintenance by their ratios. The failure that ends
    the last of `stages` replaces the system. The cost rate is net of `reward_rate`, and may be negative.

    After n − 1 failures the life has the law F(life_ratio^(n−1)·t) (Lam, 1988).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        replacement_cost: The cost of a replacement.
        life_ratio: Each failure divides later lives by this.
        repair_time: The mean duration of the first repair.
        repair_ratio: Each failure divides that by this.
        repair_cost_rate: The cost of each unit of time under repair.
        maintenance_time: The mean duration of a maintenance before the first failure.
        maintenance_ratio: Each failure divides that by this.
        maintenance_cost_rate: The cost of each unit of time under maintenance.
        replacement_time: The duration of a replacement.
        replacement_cost_rate: The cost of each unit of that time.
        reward_rate: What each unit of uptime earns.

    >>> import wearout as wo
    >>> times = {"repair_time": 8, "maintenance_time": 1}
    >>> life = wo.Weibull(2.5, 100)
    >>> policy = wo.GeometricProcess(life, replacement_cost=3000, life_ratio=1.1, reward_rate=30, **times)
    >>> policy.optimize().stages
    8
    """

    name = "geometric_process"
    life: Law
    replacement_cost: Values
    life_ratio: Values
    repair_time: Values
    repair_ratio: Values
    repair_cost_rate: Values
    maintenance_time: Values
    maintenance_ratio: Values
    maintenance_cost_rate: Values
    replacement_time: Values
    replacement_cost_rate: Values
    reward_rate: Values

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
