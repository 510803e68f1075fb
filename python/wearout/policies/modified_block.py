"""Visits on a calendar that replace only the old units."""

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, NOT_NEGATIVE_OR_INFINITE, POSITIVE
from .._values import Values
from ..laws import Law
from .base import DEFAULT_CYCLES, Policy
from .results import Optimum, Simulation


class ModifiedBlockReplacement(Policy):
    """Replace at failure. Every `interval`, a visit replaces each unit whose age is at least `min_age`.

    `visit_cost` is paid for each visit, whether or not it replaces the unit.

    The cost rate is (visit_cost + c_f·failures + c_p·units replaced at the visit)/T, in the limit cycle of the chain of
    ages (Berg and Epstein, 1976).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        preventive_cost: c_p, the cost of a planned replacement.
        failure_cost: c_f, the whole cost of a failure, with the part.
        visit_cost: The cost of each visit.

    >>> import wearout as wo
    >>> life = wo.Weibull(3, 100).discretize(8)
    >>> wo.ModifiedBlockReplacement(life, preventive_cost=20, failure_cost=100, visit_cost=6).optimize()
    Optimum(interval=56, min_age=24, cost_rate=0.719755, saving=0.328484, status=OPTIMAL)
    """

    name = "modified_block_replacement"
    _decisions: ClassVar = {"interval": NOT_NEGATIVE_OR_INFINITE, "min_age": NOT_NEGATIVE_OR_INFINITE}
    life: Law
    preventive_cost: Values
    failure_cost: Values
    visit_cost: Values

    def __init__(
        self, life: Any, *, preventive_cost: ArrayLike, failure_cost: ArrayLike, visit_cost: ArrayLike = 0.0
    ) -> None:
        self._take(
            {"life": life},
            preventive_cost=(preventive_cost, POSITIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            visit_cost=(visit_cost, NOT_NEGATIVE),
        )

    def cost_rate(self, interval: ArrayLike, min_age: ArrayLike) -> Values:
        """The long-run cost per unit of time."""
        return self._cost(interval=interval, min_age=min_age)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        min_age: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The best `interval` and `min_age` together. The step and the limits bind the interval."""
        return self._optimize(
            interval=interval, min_age=min_age, step=step, min_interval=min_interval, max_interval=max_interval
        )

    def simulate(
        self, interval: ArrayLike, min_age: ArrayLike, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None
    ) -> Simulation:
        """The cost rate of this many cycles, each of which ends with a planned replacement."""
        return self._simulate(cycles, seed, interval=interval, min_age=min_age)
