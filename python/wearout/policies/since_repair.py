"""Replacement by the time since the last repair."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE, Range
from .._values import Values
from ..laws import Law
from .base import IntervalPolicy, continuous_law


class ReplacementSinceRepair(IntervalPolicy):
    """Replace once the unit has run `interval` since its last minimal repair, or at a major failure.

    With p the major fraction, a cycle outlasts t with S(t) = 1{t < T}·R(t) + (1 − p)·∫h(s)·S(s)·R(t)/R(s) ds over the
    last T, and has A = ∫hS failures. The cost rate is [c_p·(1 − pA) + c_f·pA + repair_cost·(1 − p)·A] / ∫S (Block,
    Langberg and Savits, 1993). The saving is against replacing at major failures only.

    Args:
        life: The life distribution. It must have no last age, and its hazard must not fall to 0.
        preventive_cost: c_p, the cost of a planned replacement.
        failure_cost: c_f, the whole cost of a major failure.
        repair_cost: The cost of each minimal repair.
        major_fraction: The probability that a failure is major, at least 0.0001.

    >>> import wearout as wo
    >>> costs = {"preventive_cost": 2, "failure_cost": 10, "repair_cost": 1}
    >>> round(wo.ReplacementSinceRepair(wo.Weibull(2.5, 10), **costs, major_fraction=0.3).optimize().cost_rate, 4)
    0.5209
    """

    name = "replacement_since_repair"
    life: Law
    preventive_cost: Values
    failure_cost: Values
    repair_cost: Values
    major_fraction: Values

    def __init__(
        self,
        life: Any,
        *,
        preventive_cost: ArrayLike,
        failure_cost: ArrayLike,
        repair_cost: ArrayLike,
        major_fraction: ArrayLike,
    ) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            preventive_cost=(preventive_cost, POSITIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            repair_cost=(repair_cost, NOT_NEGATIVE),
            major_fraction=(major_fraction, Range(1e-4, 1, "a number from 0.0001 to 1")),
        )
