"""Repair or replacement, by the estimated cost of the repair."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import POSITIVE
from .._values import Values
from ..laws import Law
from .base import LimitPolicy, continuous_law


class RepairCostLimit(LimitPolicy):
    """Repair minimally if the estimate is at most `limit`, and otherwise replace. `repair_cost` is a law.

    >>> import wearout as wo
    >>> policy = wo.RepairCostLimit(wo.Weibull(2.5, 10), repair_cost=wo.Exponential(1 / 3), replacement_cost=12)
    >>> round(policy.optimize().limit, 2)
    3.24
    """

    name = "repair_cost_limit"
    life: Law
    repair_cost: Law
    replacement_cost: Values

    def __init__(self, life: Any, *, repair_cost: Any, replacement_cost: ArrayLike) -> None:
        laws = {"life": continuous_law("life", life, self), "repair_cost": repair_cost}
        self._take(laws, replacement_cost=(replacement_cost, POSITIVE))
