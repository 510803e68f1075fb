"""Failure costs that depend on the failure mode."""

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._errors import InputError
from .._native import shape_of
from .._numbers import NOT_NEGATIVE, per_asset, shown
from ..laws import Law
from .base import Policy


class PerMode:
    """The cost of a failure by each mode of a `Series`. By the age T, failures cost Σ cₘ·∫₀ᵀ hₘ·R.

    Args:
        values: A cost for each law of the series, in its order: a number, or an array over the fleet.

    >>> import wearout as wo
    >>> life = wo.Series(wo.Exponential(0.01), wo.Exponential(0.03))
    >>> round(wo.RunToFailure(life, failure_cost=wo.PerMode([500, 100])).cost_rate(), 9)
    8.0
    """

    def __init__(self, values: Iterable[ArrayLike]) -> None:
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable) or not (listed := list(values)):
            raise InputError(f"PerMode got {values!r}. Give a list with a cost for each law of the series.")
        costs = per_asset(**{f"PerMode[{index}]": (cost, NOT_NEGATIVE) for index, cost in enumerate(listed)})
        self.values, self._shape = tuple(costs.values()), shape_of(list(costs.values()))

    def __repr__(self) -> str:
        return f"PerMode([{', '.join(map(shown, self.values))}])"


def _modes(life: Law, costs: PerMode) -> list[Law]:
    modes = list(life.parameters["laws"]) if life.name == "series" else [life]
    if len(modes) != len(costs.values):
        found = f"a Series of {len(modes)} laws" if life.name == "series" else f"a {type(life).__name__}"
        raise InputError(
            f"failure_cost lists {len(costs.values)} modes, but life is {found}. "
            "Give wo.Series with one law for each mode, in the same order."
        )
    return modes


class WithModes(Policy):
    """A policy whose `failure_cost` may be `PerMode`."""

    def _take(self, laws: Mapping[str, Any], **numbers: Any) -> None:
        cost, allowed = numbers["failure_cost"]
        if not isinstance(cost, PerMode):
            return super()._take(laws, **numbers)
        super()._take(laws, **numbers | {"failure_cost": (0.0, allowed)})
        _modes(self._arguments["life"], cost)
        self._hold(self._arguments | {"failure_cost": cost})

    def _model(self, given: Mapping[str, Any]) -> dict[str, Any]:
        if not isinstance(cost := self._arguments["failure_cost"], PerMode):
            return self._arguments
        modes = {"modes": _modes(self._arguments["life"], cost), "mode_costs": list(cost.values)}
        return self._arguments | {"failure_cost": 0.0} | modes
