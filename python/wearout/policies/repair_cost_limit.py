"""Repair or replacement, by the estimated cost of the repair."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import POSITIVE, PROBABILITY
from .._values import Values
from ..laws import Law
from .base import LimitPolicy, continuous_law


class RepairCostLimit(LimitPolicy):
    """Repair minimally if the estimate is at most `limit`, and otherwise replace. `repair_cost` is a law.

    With C the estimate and p = P(C > L), the cost rate is [replacement_cost + E(C; C ≤ L)/p] / ∫₀^∞ exp(−p·H)
    (Drinkwater and Hastings, 1967; Cléroux, Dubuc and Tilquin, 1979).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        repair_cost: The law of the cost of a repair.
        replacement_cost: The cost of a replacement.
        renewal_probability: That a repair renews the unit (Yun and Bai). By default none does.

    >>> import wearout as wo
    >>> policy = wo.RepairCostLimit(wo.Weibull(2.5, 10), repair_cost=wo.Exponential(1 / 3), replacement_cost=12)
    >>> round(policy.optimize().limit, 2)
    3.24
    """

    name = "repair_cost_limit"
    life: Law
    repair_cost: Law
    replacement_cost: Values

    def __init__(
        self, life: Any, *, repair_cost: Any, replacement_cost: ArrayLike, renewal_probability: ArrayLike | None = None
    ) -> None:
        laws = {"life": continuous_law("life", life, self), "repair_cost": repair_cost}
        renewal = {} if renewal_probability is None else {"renewal_probability": (renewal_probability, PROBABILITY)}
        self._take(laws, replacement_cost=(replacement_cost, POSITIVE), **renewal)
