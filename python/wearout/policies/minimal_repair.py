"""Periodic replacement with minimal repair."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE
from .._values import Values
from ..laws import Law
from .base import IntervalPolicy, continuous_law


class MinimalRepair(IntervalPolicy):
    """Replace every `interval`. In between, a repair leaves the hazard as it was.

    >>> import wearout as wo
    >>> wo.MinimalRepair(wo.Weibull(2, 1000), preventive_cost=100, repair_cost=25).optimize()
    Optimum(interval=2000, cost_rate=0.1, saving=nan, status=OPTIMAL)
    """

    name = "minimal_repair"
    life: Law
    preventive_cost: Values
    repair_cost: Values

    def __init__(self, life: Any, *, preventive_cost: ArrayLike, repair_cost: ArrayLike) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            preventive_cost=(preventive_cost, POSITIVE),
            repair_cost=(repair_cost, NOT_NEGATIVE),
        )
