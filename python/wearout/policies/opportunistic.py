"""Age replacement at opportunities that come at random."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE
from .._values import Values
from ..laws import Law
from .base import IntervalPolicy


class OpportunisticReplacement(IntervalPolicy):
    """Replace at failure, or at the first opportunity after the age `interval`. Opportunities come at random.

    >>> import wearout as wo
    >>> life = wo.Weibull(2.5, 10)
    >>> policy = wo.OpportunisticReplacement(life, preventive_cost=1, failure_cost=8, opportunity_rate=0.5)
    >>> round(policy.optimize().interval, 2)
    2.51
    """

    name = "opportunistic_replacement"
    life: Law
    preventive_cost: Values
    failure_cost: Values
    opportunity_rate: Values

    def __init__(
        self, life: Any, *, preventive_cost: ArrayLike, failure_cost: ArrayLike, opportunity_rate: ArrayLike
    ) -> None:
        self._take(
            {"life": life},
            preventive_cost=(preventive_cost, NOT_NEGATIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            opportunity_rate=(opportunity_rate, POSITIVE),
        )
