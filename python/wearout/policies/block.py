"""Replacement at failure, and by the clock."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE
from .._values import Values
from ..laws import Law
from .base import IntervalPolicy
from .modes import PerMode, WithModes


class BlockReplacement(WithModes, IntervalPolicy):
    """Replace at failure, and every `interval` whatever the unit's age.

    The cost rate is [c_p + c_f·M(T)]/T, with M the renewal function (Barlow and Proschan, 1965).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        preventive_cost: c_p, the cost of a planned replacement.
        failure_cost: c_f, the whole cost of a failure, with the part, or `PerMode` for a `Series`.

    >>> import wearout as wo
    >>> best = wo.BlockReplacement(wo.Weibull(2.5, 1000), preventive_cost=1, failure_cost=5).optimize()
    >>> round(best.interval, 1)
    478.4
    """

    name = "block_replacement"
    life: Law
    preventive_cost: Values
    failure_cost: Values | PerMode

    def __init__(self, life: Any, *, preventive_cost: ArrayLike, failure_cost: ArrayLike | PerMode) -> None:
        self._take(
            {"life": life}, preventive_cost=(preventive_cost, POSITIVE), failure_cost=(failure_cost, NOT_NEGATIVE)
        )

    def _in_core(self, given: Mapping[str, Any]) -> str:
        return self.name + "_with_modes" * isinstance(self.failure_cost, PerMode)

    def _model(self, given: Mapping[str, Any]) -> dict[str, Any]:
        model = super()._model(given)
        return {name: value for name, value in model.items() if name != "failure_cost" or "modes" not in model}
