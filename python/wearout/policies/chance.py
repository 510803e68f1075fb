"""Maintenance that succeeds only some of the time."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE, Range
from .._values import Values
from ..laws import Law
from .base import IntervalPolicy, continuous_law

SUCCESS_PROBABILITY = Range(1e-3, 1, "a number from 0.001 to 1")


class ChanceMaintenance(IntervalPolicy):
    """Maintenance every `interval` renews the unit with `success_probability`, and otherwise does nothing.

    The cost rate is [maintenance_cost + repair_cost·q²·Σⱼ(1 − q)^(j−1)·H(jT)]/T (Nakagawa, 1979; compare Brown and
    Proschan, 1983).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        maintenance_cost: The cost of each maintenance.
        repair_cost: The cost of each minimal repair.
        success_probability: q, that a maintenance renews the unit.

    >>> import wearout as wo
    >>> policy = wo.ChanceMaintenance(wo.Weibull(2.5, 10), maintenance_cost=1, repair_cost=6, success_probability=0.7)
    >>> round(policy.optimize().interval, 3)
    2.736
    """

    name = "chance_maintenance"
    life: Law
    maintenance_cost: Values
    repair_cost: Values
    success_probability: Values

    def __init__(
        self, life: Any, *, maintenance_cost: ArrayLike, repair_cost: ArrayLike, success_probability: ArrayLike
    ) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            maintenance_cost=(maintenance_cost, POSITIVE),
            repair_cost=(repair_cost, NOT_NEGATIVE),
            success_probability=(success_probability, SUCCESS_PROBABILITY),
        )
