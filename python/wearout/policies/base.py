"""What every policy shares: its arguments, and the three calls into Rust."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from .._core import policies as core
from .._errors import InputError
from .._native import fleet, fleet_of_models, report, shape_of
from .._numbers import (
    NOT_NEGATIVE,
    NOT_NEGATIVE_OR_INFINITE,
    POSITIVE,
    POSITIVE_OR_INFINITE,
    PROBABILITY,
    Array,
    Numbers,
    Range,
    Shape,
    common_shape,
    floats,
    per_asset,
    shown,
    unwrapped,
    whole_number,
)
from .._status import Status
from .._values import Values, as_values
from ..laws import Discrete, Law
from ..laws.from_scipy import as_law
from .plots import plot_cost
from .results import Optimum, Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DEFAULT_CYCLES = 100_000
COUNT_OR_NEVER = Range(1, np.inf, "a whole number, 1 or more, or inf", whole=True)
_STATUSES = tuple(Status)
_LIMITS = {
    "step": POSITIVE,
    "min_interval": NOT_NEGATIVE,
    "max_interval": POSITIVE_OR_INFINITE,
    "min_reliability": PROBABILITY,
}


def continuous_law(name: str, value: Any, policy: object) -> Law:
    """The law of a policy that needs the hazard within a period."""
    law = as_law(name, value)
    if isinstance(law, Discrete):
        raise InputError(
            f"{name} is a life table, but {type(policy).__name__} needs the hazard within a period. "
            "Give a continuous law, such as the one that wo.fit returns."
        )
    return law


def _unchecked(**numbers: ArrayLike) -> dict[str, Numbers]:
    return {name: unwrapped(floats(name, value)) for name, value in numbers.items()}


class Policy:
    """The base of all policies. Each has `cost_rate` (or `total_cost`), `optimize` and `simulate`.

    >>> import wearout as wo
    >>> policy = wo.RunToFailure(wo.Exponential(0.1), failure_cost=5)
    >>> isinstance(policy, wo.Policy), policy.name, policy.failure_cost
    (True, 'run_to_failure', 5.0)
    """

    name: ClassVar[str]
    """The policy's name in flags, columns and JSON."""
    _cost_name: ClassVar[str] = "cost_rate"
    _decisions: ClassVar[dict[str, Range]] = {"interval": NOT_NEGATIVE_OR_INFINITE}
    _arguments: dict[str, Any]
    _shape: Shape

    def _take(self, laws: Mapping[str, Any], **numbers: tuple[ArrayLike, Range]) -> None:
        """Checks the arguments, and makes each an attribute."""
        self._hold({name: as_law(name, law) for name, law in laws.items()} | per_asset(**numbers))

    def _hold(self, arguments: dict[str, Any], of_first_stage: dict[str, Any] | None = None) -> None:
        shapes = {
            name: shape_of(value) for name, value in (of_first_stage or arguments).items() if type(value) is not float
        }
        self.__dict__.update(arguments, _arguments=arguments, _shape=common_shape(shapes))

    def _with(self, **changes: Any) -> Self:
        """This policy with other values of some arguments, which are taken as checked."""
        policy = object.__new__(type(self))
        policy._hold(self._arguments | changes)
        return policy

    if TYPE_CHECKING:
        # Each policy has these, with arguments of its own.
        def cost_rate(self, *args: Any, **kwargs: Any) -> Values: ...
        def optimize(self, *args: Any, **kwargs: Any) -> Optimum: ...
        def simulate(self, *args: Any, **kwargs: Any) -> Simulation: ...

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A policy is immutable. Make a new one with the {name} that you want.")

    def _checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Decisions and limits as numbers, without those that are `None`. Other arguments pass as they are."""
        present = {name: value for name, value in given.items() if value is not None}
        if not present:
            return present
        ranges = self._decisions | _LIMITS
        return present | per_asset(**{name: (value, ranges[name]) for name, value in present.items() if name in ranges})

    def _decided(self, decision: Mapping[str, Any]) -> dict[str, Any]:
        if missing := [name for name, value in decision.items() if value is None]:
            raise InputError(f"{missing[0]} is None. Give a number, or use optimize() to find the best.")
        return self._checked(decision)

    def _in_core(self, given: Mapping[str, Any]) -> str:
        """The name in Rust, where an optional argument may choose another model."""
        return self.name

    def _model(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The policy's own arguments as Rust takes them, for a call with these decisions and limits."""
        return self._arguments

    def _cost(self, **decision: Any) -> Values:
        return self._evaluate("cost", self._decided(decision))

    def _evaluate(self, question: Literal["cost", "deferral_cost", "crossing"], given: Mapping[str, Any]) -> Values:
        values, reasons = core.evaluate(self._in_core(given), question, fleet_of_models(self._model(given), given))
        report(reasons, values.shape)
        return as_values(values)

    def _deferral_cost(self, age: ArrayLike, delay: float, cost_rate: ArrayLike) -> Values:
        """The expected extra cost of replacing a unit of this age `delay` later, with all later work moved too."""
        return self._evaluate("deferral_cost", _unchecked(age=age, delay=delay, cost_rate=cost_rate))

    def _crossing(self, ceiling: ArrayLike, dearer: ArrayLike, cheaper: ArrayLike, **held: ArrayLike) -> Values:
        """The interval between a dearer and a cheaper one at which the cost meets a ceiling, and does not pass it."""
        return self._evaluate("crossing", _unchecked(ceiling=ceiling, dearer=dearer, cheaper=cheaper, **held))

    def _spending(self) -> Self:
        """The policy whose cost rate is the money that this one really spends on planned work."""
        return self._with(
            **dict.fromkeys(self._arguments.keys() & {"failure_cost", "repair_cost", "discount_rate"}, 0.0)
        )

    def _charged(self, price: float) -> Self:
        """The policy whose cost rate is this one's, plus this price times that spending."""
        if np.any(self._arguments.get("discount_rate", 0)):
            return self._with(spending_price=price) if price else self
        planned = self._arguments.keys() & {"preventive_cost", "visit_cost"}
        return self._with(**{name: self._arguments[name] * (1 + price) for name in planned})

    def _optimize(self, **decisions_and_limits: Any) -> Optimum:
        given = self._checked(decisions_and_limits)
        columns, status, reasons = core.optimize(
            self._in_core(given), fleet(self._model(given) | given), self._is_scheduled(given)
        )
        report(reasons, status.shape)
        columns[self._cost_name] = columns["cost"]
        names = [*self._decisions, "intervals", self._cost_name, "saving"]
        fields: dict[str, Any] = {name: as_values(columns[name]) for name in names if name in columns}
        optimum = self._presented(fields | {"status": status if status.ndim else _STATUSES[status]}, given)
        optimum._reasons = reasons
        return optimum

    def _is_scheduled(self, given: Mapping[str, Any]) -> bool:
        """Whether the optimum of this call has a list of `intervals`."""
        return bool(given.get("schedule", "periodic") != "periodic")

    def _presented(self, fields: dict[str, Any], given: Mapping[str, Any]) -> Optimum:
        """An optimum as users get it, from the columns that Rust filled for this call."""
        return Optimum(fields)

    def _simulate(self, cycles: int, seed: int | None, **decision: Any) -> Simulation:
        cycles = whole_number("cycles", cycles, 2, 10**11)
        if seed is None:
            seed = int.from_bytes(os.urandom(8))
        elif not isinstance(seed, int | np.integer) or not 0 <= seed < 2**64:
            raise InputError(f"seed is {seed!r}. Give a whole number from 0 to 2**64 - 1, or None.")
        given = self._decided(decision)
        mean, error, reasons = core.simulate(self._in_core(given), fleet(self._model(given) | given), cycles, int(seed))
        report(reasons, mean.shape)
        return Simulation({self._cost_name: as_values(mean), "standard_error": as_values(error)})

    def _laws(self) -> list[Law]:
        return [value for value in self._arguments.values() if isinstance(value, Law)]

    def _curve(self, values: Array, best: Optimum) -> Numbers:
        """The cost at these values of the interval or limit, with the other decisions as in `best`."""
        held = {name: getattr(best, name) for name in self._decisions}
        return self._cost(**held | {"limit" if "limit" in held else "interval": values})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the cost against the interval and marks the optimum, on these matplotlib axes or on new ones."""
        return plot_cost(self, ax)

    def __repr__(self) -> str:
        listed = (f"{name}={shown(value)}" for name, value in self._arguments.items())
        return f"{type(self).__name__}({', '.join(listed)})"


class IntervalPolicy(Policy):
    """A policy whose one decision is an interval."""

    def cost_rate(self, interval: ArrayLike) -> Values:
        """The long-run cost per unit of time. `inf` is never intervening."""
        return self._cost(interval=interval)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
        min_reliability: ArrayLike | None = None,
    ) -> Optimum:
        """The interval with the least cost rate, among the multiples of `step` that meet the limits.

        `min_reliability` is the least probability that a new unit outlives the interval.
        """
        return self._optimize(
            interval=interval,
            step=step,
            min_interval=min_interval,
            max_interval=max_interval,
            min_reliability=min_reliability,
        )

    def simulate(self, interval: ArrayLike, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None) -> Simulation:
        """The cost rate of this many cycles, simulated event by event."""
        return self._simulate(cycles, seed, interval=interval)


class LimitPolicy(Policy):
    """A policy whose one decision is a limit on each repair."""

    _decisions: ClassVar = {"limit": NOT_NEGATIVE_OR_INFINITE}

    def cost_rate(self, limit: ArrayLike) -> Values:
        """The long-run cost per unit of time. At 0 every failure is a replacement, and at `inf` none is."""
        return self._cost(limit=limit)

    def optimize(
        self,
        *,
        limit: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The `.limit` with the least cost rate. `step`, `min_interval` and `max_interval` bind it."""
        return self._optimize(limit=limit, step=step, min_interval=min_interval, max_interval=max_interval)

    def simulate(self, limit: ArrayLike, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None) -> Simulation:
        """The cost rate of this many cycles, simulated event by event."""
        return self._simulate(cycles, seed, limit=limit)


class CountPolicy(Policy):
    """A policy whose decisions are an interval and a number of failures."""

    def cost_rate(self, interval: ArrayLike, failures: ArrayLike) -> Values:
        """The long-run cost per unit of time."""
        return self._cost(interval=interval, failures=failures)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        failures: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The best `interval` and `failures` together. The step and the limits bind the interval."""
        return self._optimize(
            interval=interval, failures=failures, step=step, min_interval=min_interval, max_interval=max_interval
        )

    def simulate(
        self, interval: ArrayLike, failures: ArrayLike, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None
    ) -> Simulation:
        """The cost rate of this many cycles, simulated failure by failure."""
        return self._simulate(cycles, seed, interval=interval, failures=failures)
