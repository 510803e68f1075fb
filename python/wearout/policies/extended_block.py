"""Block replacement that treats a late failure differently."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, NOT_NEGATIVE_OR_INFINITE, POSITIVE, POSITIVE_OR_INFINITE, choice
from .._values import Values
from ..laws import Law
from .base import DEFAULT_CYCLES, Policy, continuous_law
from .results import Optimum, Simulation

_COSTS = {"replace": "failure_cost", "repair": "repair_cost", "used": "used_cost", "wait": "downtime_cost_rate"}


class ExtendedBlockReplacement(Policy):
    """Replace every `interval`. A failure before the `switch_time` of the period is `early`, and any other is `late`.

    With g the density of the first failure after the switch r, the cost rate is
    [c_p + the early failures' cost + ∫ᵣᵀg(s)·L(T − s) ds]/T, where L(x) is all that a late failure costs with x left.
    New units and then used ones are Tango's policy (1978). Repair and then waiting or replacing are Nakagawa's (1981).
    The saving is against treating every failure as early.

    Args:
        life: The life distribution. With repairs it must be continuous.
        preventive_cost: c_p, the cost of a planned replacement.
        early: "replace" with a new unit, or "repair" minimally.
        late: "replace" with a new unit, fit a "used" one whose age is the interval, or "wait" for the period's end.
        failure_cost: The cost of a failure that gets a new unit.
        repair_cost: That of one that is repaired.
        used_cost: That of one that gets a used unit.
        downtime_cost_rate: The cost of each unit of time that one waits.

    >>> import wearout as wo
    >>> policy = wo.ExtendedBlockReplacement(wo.Weibull(2.5, 10), preventive_cost=2, early="replace", late="used",
    ...                                      failure_cost=5, used_cost=3)
    >>> round(policy.optimize().cost_rate, 4)
    0.4851
    """

    name = "extended_block_replacement"
    _decisions: ClassVar = {"interval": POSITIVE_OR_INFINITE, "switch_time": NOT_NEGATIVE_OR_INFINITE}
    life: Law
    preventive_cost: Values
    early: str
    late: str

    def __init__(
        self,
        life: Any,
        *,
        preventive_cost: ArrayLike,
        early: Literal["replace", "repair"] = "replace",
        late: Literal["replace", "used", "wait"] = "wait",
        failure_cost: ArrayLike | None = None,
        repair_cost: ArrayLike | None = None,
        used_cost: ArrayLike | None = None,
        downtime_cost_rate: ArrayLike | None = None,
    ) -> None:
        words = {
            "early": choice("early", early, ("replace", "repair")),
            "late": choice("late", late, ("replace", "used", "wait")),
        }
        costs = dict(zip(_COSTS.values(), (failure_cost, repair_cost, used_cost, downtime_cost_rate), strict=True))
        for name, cost in costs.items():
            if (cost is None) == (name in (_COSTS[early], _COSTS[late])):
                fault = "is needed. Give it" if cost is None else "has no use. Leave it out"
                raise InputError(f"With early={early!r} and late={late!r}, {name} {fault}.", argument=name)
        given = {name: (cost, NOT_NEGATIVE) for name, cost in costs.items() if cost is not None}
        law = continuous_law("life", life, self) if early == "repair" else life
        self._take({"life": law}, preventive_cost=(preventive_cost, POSITIVE), **given)
        self._hold(self._arguments | words, self._arguments)

    def _model(self, given: Mapping[str, Any]) -> dict[str, Any]:
        own = {name: value for name, value in self._arguments.items() if name not in _COSTS.values()}
        return own | {f"{when}_cost": self._arguments[_COSTS[own[when]]] for when in ("early", "late")}

    def cost_rate(self, interval: ArrayLike, switch_time: ArrayLike) -> Values:
        """The long-run cost per unit of time."""
        return self._cost(interval=interval, switch_time=switch_time)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        switch_time: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The best `interval` and `switch_time` together. The step and the limits bind the interval."""
        return self._optimize(
            interval=interval, switch_time=switch_time, step=step, min_interval=min_interval, max_interval=max_interval
        )

    def simulate(
        self, interval: ArrayLike, switch_time: ArrayLike, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None
    ) -> Simulation:
        """The cost rate of this many cycles, simulated failure by failure."""
        return self._simulate(cycles, seed, interval=interval, switch_time=switch_time)
