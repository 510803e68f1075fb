"""One service schedule for the parts of a machine."""

from collections.abc import Mapping
from typing import Any, ClassVar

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


class _Part(Native):
    """The laws of one part in each machine."""

    def __init__(self, built: list[Any], shape: Shape) -> None:
        valid = np.array([table is not None for table in built], bool)
        places = np.where(valid, np.cumsum(valid) - 1.0, np.nan).reshape(shape)
        self._chosen, self._shape = Chosen([table for table in built if table is not None], places), shape

    def _native(self) -> Chosen:
        return self._chosen


class JointMaintenance(Policy):
    """The parts of one machine share a stop every `interval`, and part i is replaced at every `multiples[i]`-th stop.

    The cost rate is setup_cost/T + Σ φᵢ(kᵢ·T), where φᵢ is the part's own cost rate. A multiple of `inf` is a part that
    is never replaced on schedule. The saving is measured against each part paying for a stop of its own.

    Args:
        policy: A `BlockReplacement` or `MinimalRepair` whose last axis is the parts. Other axes are machines.
        setup_cost: The cost of one stop, whatever is replaced at it.

    >>> import wearout as wo
    >>> parts = wo.MinimalRepair(wo.Weibull([2.5, 1.8, 3.5], [10, 35, 22]), preventive_cost=[1, 2, 4], repair_cost=9)
    >>> best = wo.JointMaintenance(parts, setup_cost=1.5).optimize()
    >>> best.multiples
    array([1., 4., 3.])
    """

    name = "joint_maintenance"
    _is_for_one_asset = False
    _decisions: ClassVar = {"interval": POSITIVE_OR_INFINITE}
    policy: BlockReplacement | MinimalRepair
    setup_cost: Values

    def __init__(self, policy: BlockReplacement | MinimalRepair, setup_cost: ArrayLike) -> None:
        if not isinstance(policy, BlockReplacement | MinimalRepair):
            raise InputError(
                f"policy is a {type(policy).__name__}. Give a BlockReplacement or a MinimalRepair with an array "
                "element for each part: only those replace by the clock, and so can share a stop."
            )
        if policy._shape[-1:] == (0,):
            raise InputError("policy has no parts. Give its law and costs an element for each part.")
        setup = per_asset(setup_cost=(setup_cost, POSITIVE))
        shape = common_shape({"the machines": policy._shape[:-1], "setup_cost": np.shape(setup["setup_cost"])})
        self._hold({"policy": policy, **setup}, {"machines": np.empty(shape)})

    def _model(self, given: Mapping[str, Any]) -> dict[str, Any]:
        shape = self.policy._shape or (1,)
        built = tables((shape, fleet({"life": self.policy.life})[1]))
        costs = {
            name: np.broadcast_to(value, shape) for name, value in self.policy._arguments.items() if name != "life"
        }
        return {
            "life": [_Part(built[part :: shape[-1]], shape[:-1]) for part in range(shape[-1])],
            **{
                name: [unwrapped(np.array(one, order="C")) for one in np.moveaxis(cost, -1, 0)]
                for name, cost in costs.items()
            },
            "setup_cost": self.setup_cost,
        }

    def _is_scheduled(self, given: Mapping[str, Any]) -> bool:
        return True

    def _presented(self, fields: dict[str, Any], given: Mapping[str, Any]) -> Optimum:
        multiples = fields["intervals"]
        own = {"multiples": multiples, "intervals": multiples * np.asarray(fields["interval"])[..., None]}
        return Optimum({"interval": fields["interval"]} | own | fields | own)

    def _decision(self, interval: ArrayLike, multiples: ArrayLike | None) -> dict[str, Any]:
        if multiples is None:
            return {"interval": interval}
        given, parts = np.atleast_1d(floats("multiples", multiples)), (self.policy._shape or (1,))[-1]
        if given.shape[-1] != parts or not (COUNT_OR_NEVER.holds(given) | np.isnan(given).all(-1, keepdims=True)).all():
            raise InputError(
                f"multiples is {shown(given)}. Give {COUNT_OR_NEVER.description}, for each of the {parts:,} parts."
            )
        return {"interval": interval, "intervals": by_column(given)}

    def _laws(self) -> list[Law]:
        return []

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
