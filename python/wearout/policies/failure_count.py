"""Replacement at a visit, by the number of failures so far."""

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE, POSITIVE_OR_INFINITE, Range
from .._values import Values
from ..laws import Law
from .base import CountPolicy, continuous_law


class FailureCountReplacement(CountPolicy):
    """Repair minimally. A visit every `interval` replaces the unit if it has had at least `failures` failures.

    With Pₖ the probability of fewer failures by kT, the cost rate is [c_p + ΣPₖ·(repair_cost·(H((k + 1)T) − H(kT)) +
    visit_cost)] / (T·ΣPₖ) (Nakagawa, 1986). Where visits are nearly free, the search stops at about 300 of them in a
    cycle, and the status is `AT_LIMIT`.

    Args:
        life: The life distribution. It must have no last age, and its hazard must not fall to 0.
        preventive_cost: c_p, the cost of a replacement.
        repair_cost: The cost of each minimal repair.
        visit_cost: The cost of each visit.

    >>> import wearout as wo
    >>> policy = wo.FailureCountReplacement(wo.Weibull(2.5, 10), preventive_cost=5, repair_cost=1, visit_cost=0.1)
    >>> round(policy.optimize(interval=2).cost_rate, 4)
    0.5841
    """

    name = "failure_count_replacement"
    _decisions: ClassVar = {
        "interval": POSITIVE_OR_INFINITE,
        "failures": Range(1, 1e4, "a whole number from 1 to 10,000", whole=True),
    }
    life: Law
    preventive_cost: Values
    repair_cost: Values
    visit_cost: Values

    def __init__(
        self, life: Any, *, preventive_cost: ArrayLike, repair_cost: ArrayLike, visit_cost: ArrayLike = 0.0
    ) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            preventive_cost=(preventive_cost, POSITIVE),
            repair_cost=(repair_cost, POSITIVE),
            visit_cost=(visit_cost, NOT_NEGATIVE),
        )
