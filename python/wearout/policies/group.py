"""Renewal of a whole group, whose failed units stand idle."""

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from .._numbers import POSITIVE, POSITIVE_OR_INFINITE, Range
from .._values import Values
from ..laws import Law
from .base import COUNT_OR_NEVER, CountPolicy


class GroupReplacement(CountPolicy):
    """Failed units stand idle. All are renewed at the age `interval`, or sooner at failure number `failures`.

    With bⱼ(t) the binomial probability that j have failed, and sums over j below `failures`, the cost rate is
    [replacement_cost + downtime_cost_rate·∫₀ᵀΣj·bⱼ] / ∫₀ᵀΣbⱼ. The saving is against waiting until all have failed.

    Args:
        life: The life distribution of one unit.
        units: How many there are, up to 1,000.
        replacement_cost: The cost of renewing them all.
        downtime_cost_rate: The cost of each idle unit, for each unit of time.

    >>> import wearout as wo
    >>> lamps = wo.GroupReplacement(wo.Weibull(2.5, 10), units=6, replacement_cost=16, downtime_cost_rate=2)
    >>> round(lamps.optimize().cost_rate, 4)
    3.1641
    """

    name = "group_replacement"
    _decisions: ClassVar = {
        "interval": POSITIVE_OR_INFINITE,
        "failures": COUNT_OR_NEVER,
    }
    life: Law
    units: Values
    replacement_cost: Values
    downtime_cost_rate: Values

    def __init__(
        self, life: Any, *, units: ArrayLike, replacement_cost: ArrayLike, downtime_cost_rate: ArrayLike
    ) -> None:
        self._take(
            {"life": life},
            units=(units, Range(1, 1000, "a whole number from 1 to 1,000", whole=True)),
            replacement_cost=(replacement_cost, POSITIVE),
            downtime_cost_rate=(downtime_cost_rate, POSITIVE),
        )
