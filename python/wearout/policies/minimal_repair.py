"""Periodic replacement with minimal repair."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE
from .._values import Values
from ..laws import Law
from .base import IntervalPolicy, continuous_law


class MinimalRepair(IntervalPolicy):
    """Replace every `interval`. In between, a repair leaves the hazard as it was.

    The cost rate is [c_p + repair_cost·H(T)]/T, with H the cumulative hazard (Barlow and Hunter, 1960).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        preventive_cost: c_p, the cost of a planned replacement.
        repair_cost: The cost of each minimal repair.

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
