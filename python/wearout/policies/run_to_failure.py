"""Replacement at failure only."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE
from .._values import Values
from ..laws import Law
from .base import DEFAULT_CYCLES
from .modes import PerMode, WithModes
from .results import Optimum, Simulation


class RunToFailure(WithModes):
    """Replace at failure only.

    The cost rate is c_f over the mean life.

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        failure_cost: c_f, the whole cost of a failure, with the part.

    >>> import wearout as wo
    >>> wo.RunToFailure(wo.Gamma(4, 100), failure_cost=800).cost_rate()
    2.0
    """

    name = "run_to_failure"
    life: Law
    failure_cost: Values | PerMode

    def __init__(self, life: Any, *, failure_cost: ArrayLike | PerMode) -> None:
        self._take({"life": life}, failure_cost=(failure_cost, NOT_NEGATIVE))

    def cost_rate(self) -> Values:
        """The long-run cost per unit of time."""
        return self._cost()

    def optimize(self) -> Optimum:
        """There is nothing to choose. The result has the form of the other policies', to compare them."""
        return self._optimize()

    def simulate(self, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None) -> Simulation:
        """The cost rate of this many random lives."""
        return self._simulate(cycles, seed)
