"""Repairs that are abandoned when they take too long."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE
from .._values import Values
from ..laws import Law
from .base import LimitPolicy


class RepairTimeLimit(LimitPolicy):
    """A repair renews the unit, but is abandoned after `limit` for a new one that takes `lead_time`.

    `repair_time` is a law.

    With Ḡ the survival of the repair time and B = ∫₀ᴸḠ, a cycle lasts μ + B + lead_time·Ḡ(L). It costs
    repair_cost_rate·B + replacement_cost·Ḡ(L), and its downtime (Nakagawa and Osaki, 1974).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        repair_time: The law of the time that a repair takes.
        replacement_cost: The cost of a replacement.
        repair_cost_rate: The cost of each unit of that time.
        downtime_cost_rate: The cost of each unit of time that the unit is down.
        lead_time: The time that a new unit takes to come.
        repaired_life: The law of the life after a finished repair (Nguyen and Murthy). By default, that of a new unit.

    >>> import wearout as wo
    >>> policy = wo.RepairTimeLimit(
    ...     wo.Weibull(2.5, 10), repair_time=wo.Lognormal(0, 1.2), repair_cost_rate=5, replacement_cost=10
    ... )
    >>> round(policy.optimize().limit, 2)
    2.84
    """

    name = "repair_time_limit"
    life: Law
    repair_time: Law
    replacement_cost: Values
    repair_cost_rate: Values
    downtime_cost_rate: Values
    lead_time: Values

    def __init__(
        self,
        life: Any,
        *,
        repair_time: Any,
        replacement_cost: ArrayLike,
        repair_cost_rate: ArrayLike = 0.0,
        downtime_cost_rate: ArrayLike = 0.0,
        lead_time: ArrayLike = 0.0,
        repaired_life: Any = None,
    ) -> None:
        self._take(
            {"life": life, "repair_time": repair_time}
            | ({} if repaired_life is None else {"repaired_life": repaired_life}),
            replacement_cost=(replacement_cost, NOT_NEGATIVE),
            repair_cost_rate=(repair_cost_rate, NOT_NEGATIVE),
            downtime_cost_rate=(downtime_cost_rate, NOT_NEGATIVE),
            lead_time=(lead_time, NOT_NEGATIVE),
        )
