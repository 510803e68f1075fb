"""One service schedule for the parts of a machine."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._core.laws import tables
from .._errors import InputError
from .._native import Chosen, Native, fleet
from .._numbers import (
    POSITIVE,
    POSITIVE_OR_INFINITE,
    Array,
    Shape,
    common_shape,
    floats,
    per_asset,
    shown,
    unwrapped,
)
from .._values import Values
from ..laws import Law
from .base import COUNT_OR_NEVER, DEFAULT_CYCLES, Policy
from .block import BlockReplacement
from .minimal_repair import MinimalRepair
from .results import Optimum, Simulation
from .stages import by_column

Part: TypeAlias = BlockReplacement | MinimalRepair


class _Laws(Native):
    """The laws of one part in each machine."""

    def __init__(self, built: list[Any], shape: Shape) -> None:
        valid = np.array([table is not None for table in built], bool)
        places = np.where(valid, np.cumsum(valid) - 1.0, np.nan).reshape(shape)
        self._chosen, self._shape = Chosen([table for table in built if table is not None], places), shape

    def _native(self) -> Chosen:
        return self._chosen


def _split(policy: Part) -> list[dict[str, Any]]:
    """The arguments of each part along the last axis."""
    shape = policy._shape or (1,)

    def each(value: Any) -> list[Any]:
        if isinstance(value, list):
            return list(zip(*map(each, value), strict=True))
        if not isinstance(value, Law):
            return [unwrapped(np.array(one, order="C")) for one in np.moveaxis(np.broadcast_to(value, shape), -1, 0)]
        built = tables((shape, fleet({"life": value})[1]))
        return [_Laws(built[part :: shape[-1]], shape[:-1]) for part in range(shape[-1])]

    model = policy._model({})
    return [dict(zip(model, values, strict=True)) for values in zip(*map(each, model.values()), strict=True)]


class JointMaintenance(Policy):
    """The parts of one machine share a stop every `interval`, and part i is replaced at every `multiples[i]`-th stop.

    The cost rate is setup_cost/T + Σ φᵢ(kᵢ·T), where φᵢ is the part's own cost rate. A multiple of `inf` is a part that
    is never replaced on schedule. The saving is measured against each part paying for a stop of its own.

    Args:
        policy: A `BlockReplacement` or `MinimalRepair` whose last axis is the parts, or a list with one of them for
            each part. Other axes are machines.
        setup_cost: The cost of one stop, whatever is replaced at it.

    >>> import wearout as wo
    >>> parts = wo.MinimalRepair(wo.Weibull([2.5, 1.8, 3.5], [10, 35, 22]), preventive_cost=[1, 2, 4], repair_cost=9)
    >>> best = wo.JointMaintenance(parts, setup_cost=1.5).optimize()
    >>> best.multiples
    array([1., 4., 3.])
    """

    name = "joint_maintenance"
    _decisions: ClassVar = {"interval": POSITIVE_OR_INFINITE}
    policy: Part | tuple[Part, ...]
    setup_cost: Values

    def __init__(self, policy: Part | Sequence[Part], setup_cost: ArrayLike) -> None:
        listed = tuple(policy) if isinstance(policy, list | tuple) else None
        for one in (policy,) if listed is None else listed:
            if not isinstance(one, Part):
                raise InputError(
                    f"policy is a {type(one).__name__}. Give a BlockReplacement or a MinimalRepair with an array "
                    "element for each part: only those replace by the clock, and so can share a stop."
                )
        setup = per_asset(setup_cost=(setup_cost, POSITIVE))
        shapes = {"the machines": policy._shape[:-1]} if isinstance(policy, Part) else {}
        shapes |= {f"policy[{index}]": one._shape for index, one in enumerate(listed or ()) if one._shape}
        shape = common_shape(shapes | {"setup_cost": np.shape(setup["setup_cost"])})
        self._hold({"policy": policy if listed is None else listed, **setup}, {"machines": np.empty(shape)})
        if not self._count:
            raise InputError("policy has no parts. Give its law and costs an element for each part.")

    @property
    def _count(self) -> int:
        return len(self.policy) if isinstance(self.policy, tuple) else (self.policy._shape or (1,))[-1]

    def _model(self, given: Mapping[str, Any]) -> dict[str, Any]:
        parts = [one._model({}) for one in self.policy] if isinstance(self.policy, tuple) else _split(self.policy)
        model = {
            "life": [part["life"] for part in parts],
            "preventive_cost": [part["preventive_cost"] for part in parts],
            "failure_cost": [part.get("repair_cost", part.get("failure_cost", 0.0)) for part in parts],
            "is_repaired": [float("repair_cost" in part) for part in parts],
            "modes": [mode for part in parts for mode in part.get("modes", ())],
            "mode_costs": [cost for part in parts for cost in part.get("mode_costs", ())],
            "mode_parts": [float(index) for index, part in enumerate(parts) for _ in part.get("modes", ())],
        }
        return {name: values for name, values in model.items() if values} | {"setup_cost": self.setup_cost}

    def _is_scheduled(self, given: Mapping[str, Any]) -> bool:
        return True

    def _presented(self, fields: dict[str, Any], given: Mapping[str, Any]) -> Optimum:
        multiples = fields["intervals"]
        own = {"multiples": multiples, "intervals": multiples * np.asarray(fields["interval"])[..., None]}
        return Optimum({"interval": fields["interval"]} | own | fields | own)

    def _decision(self, interval: ArrayLike, multiples: ArrayLike | None) -> dict[str, Any]:
        if multiples is None:
            return {"interval": interval}
        given, parts = np.atleast_1d(floats("multiples", multiples)), self._count
        if given.shape[-1] != parts or not (COUNT_OR_NEVER.holds(given) | np.isnan(given).all(-1, keepdims=True)).all():
            raise InputError(
                f"multiples is {shown(given)}. Give {COUNT_OR_NEVER.description}, for each of the {parts:,} parts."
            )
        return {"interval": interval, "intervals": by_column(given)}

    def _laws(self) -> list[Law]:
        return [(self.policy[0] if isinstance(self.policy, tuple) else self.policy).life]

    def _curve(self, values: Array, best: Optimum) -> Values:
        return self.cost_rate(values)

    def cost_rate(self, interval: ArrayLike, multiples: ArrayLike | None = None) -> Values:
        """The long-run cost per unit of time.

        Args:
            interval: The time between two stops.
            multiples: For each part, the stops from one replacement to the next. By default the best for this interval.

        Returns:
            The cost rate of the whole machine.
        """
        return self._cost(**self._decision(interval, multiples))

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The schedule with the least cost rate, which is the global optimum.

        Args:
            interval: A time between stops that is held fixed.
            step: The time between stops is a multiple of this.
            min_interval: The least time between stops.
            max_interval: The greatest.

        Returns:
            The `.interval` between stops, and each part's `.multiples` of it and own `.intervals`.
        """
        return self._optimize(interval=interval, step=step, min_interval=min_interval, max_interval=max_interval)

    def simulate(
        self,
        interval: ArrayLike,
        multiples: ArrayLike | None = None,
        *,
        cycles: int = DEFAULT_CYCLES,
        seed: int | None = None,
    ) -> Simulation:
        """The cost rate of this many cycles of each part, simulated failure by failure. See `cost_rate`."""
        chosen = self.optimize(interval=interval).multiples if multiples is None else multiples
        return self._simulate(cycles, seed, **self._decision(interval, chosen))
