"""Repair or replacement, by what repairs have cost for the unit's age."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import POSITIVE
from .._values import Values
from ..laws import Law
from .base import LimitPolicy, continuous_law


class RepairCostRateLimit(LimitPolicy):
    """Replace at failure k if k·repair_cost/age is at least `limit`, and otherwise repair minimally (Beichelt).

    The chance of running with k repairs solves Sₖ′ = h·(Sₖ₋₁·1{t > k·repair_cost/limit} − Sₖ), from S₀ = R. The cost
    rate is (replacement_cost + repair_cost·the expected repairs) / Σ∫Sₖ, and the saving is against replacing at each
    failure.

    Args:
        life: The life distribution. It must have no last age, and its hazard must not fall to 0.
        replacement_cost: The cost of a replacement.
        repair_cost: The cost of each minimal repair.

    >>> import wearout as wo
    >>> round(wo.RepairCostRateLimit(wo.Weibull(2.5, 10), replacement_cost=12, repair_cost=2).optimize().cost_rate, 4)
    1.1683
    """

    name = "repair_cost_rate_limit"
    life: Law
    replacement_cost: Values
    repair_cost: Values

    def __init__(self, life: Any, *, replacement_cost: ArrayLike, repair_cost: ArrayLike) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            replacement_cost=(replacement_cost, POSITIVE),
            repair_cost=(repair_cost, POSITIVE),
        )
