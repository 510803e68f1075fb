"""The best action in each condition state."""

import os
from collections.abc import Mapping, Sequence
from math import inf, prod
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core import decisions as core
from .._errors import InputError
from .._numbers import (
    FINITE,
    NOT_NEGATIVE,
    POSITIVE,
    Array,
    Range,
    common_shape,
    floats,
    per_asset,
    whole_number,
)
from .._plotting import axes
from .._status import Status
from .._text import listed, quoted
from .._values import Values, as_values
from ..renewal.markov import MarkovChain, stochastic
from .results import Optimum, Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COST = Range(FINITE.low, inf, "a number, or inf where the action is not allowed")
_RUNS, _DISCOUNTED_RUNS = 50, 4000


class Tables(NamedTuple):
    """Flat, by asset, action and state. One that is the same for all assets stands once."""

    assets: int
    actions: int
    states: int
    transitions: Array
    costs: Array
    times: Array
    discount_rate: Array


class MarkovDecision:
    """The best action in each condition state: a semi-Markov decision process, solved by Howard's policy iteration.

    The cost rate is Σπᵢcᵢ / Σπᵢtᵢ, with π the long-run shares of the states under the chosen actions, for a unit that
    starts in state 0. Replacing from some state on (Derman; Bergman) is the simplest case.

    Args:
        transitions: For each action's name, the probabilities of the next state: a matrix with a row for each
            state, or a `MarkovChain`. The first action is the plain one, against which the saving is measured.
        costs: For each action, its cost in each state, paid as it begins. `inf` forbids it there.
        times: For each action, its duration: one number, or one for each state. By default 1.
        discount_rate: For each unit of time. The cost rate is then the level one of the same present value.

    Further axes before the states make a fleet.

    >>> import wearout as wo
    >>> wear, new = [[0.8, 0.2, 0], [0, 0.5, 0.5], [0, 0, 1]], [[1, 0, 0]] * 3
    >>> inf = float("inf")
    >>> best = wo.MarkovDecision({"leave": wear, "renew": new}, {"leave": [0, 0, inf], "renew": [3, 3, 12]}).optimize()
    >>> best.actions.tolist(), round(best.cost_rate, 6)
    (['leave', 'renew', 'renew'], 0.5)
    """

    def __init__(
        self,
        transitions: Mapping[str, Any],
        costs: Mapping[str, ArrayLike],
        times: Mapping[str, ArrayLike] | None = None,
        discount_rate: ArrayLike = 0.0,
    ) -> None:
        self.names = _action_names(transitions, costs, times or {})
        """The actions, in the order given."""
        matrices = {
            f"transitions[{name!r}]": _matrix(f"transitions[{name!r}]", transitions[name]) for name in self.names
        }
        states = self._states = next(iter(matrices.values())).shape[-1]
        given = {f"costs[{name!r}]": (costs[name], _COST) for name in self.names}
        given |= {f"times[{name!r}]": ((times or {}).get(name, 1.0), POSITIVE) for name in self.names}
        vectors = {name: np.atleast_1d(values) for name, values in per_asset(**given).items()}
        for name, values in (matrices | vectors).items():
            if values.shape[-1] != states and not (name in vectors and values.shape[-1] == 1):
                raise InputError(
                    f"{name} has {values.shape[-1]} states, and the first matrix has {states}. Give each the same."
                )
        rate = np.asarray(per_asset(discount_rate=(discount_rate, NOT_NEGATIVE))["discount_rate"])
        shapes = {name: values.shape[:-2] for name, values in matrices.items()} | {"discount_rate": rate.shape}
        self._shape = common_shape(shapes | {name: values.shape[:-1] for name, values in vectors.items()})
        rows = [np.broadcast_to(values, (*values.shape[:-1], states)) for values in vectors.values()]
        self._transitions = np.stack(np.broadcast_arrays(*matrices.values()), axis=-3)
        halves = rows[: len(self.names)], rows[len(self.names) :]
        self._costs, self._times = (np.stack(np.broadcast_arrays(*half), axis=-2) for half in halves)
        self._discount_rate = rate
        if (stuck := np.isposinf(self._costs).all(axis=-2)).any():
            state = int(stuck.argmax()) % states
            raise InputError(
                f"No action is allowed in state {state}. Give one a finite cost there.", argument="costs", row=state
            )

    def _tables(self, shape: tuple[int, ...]) -> Tables:
        def flat(values: Array, axes: int) -> Array:
            own = values.shape[values.ndim - axes :]
            return np.ascontiguousarray(
                values if values.size == prod(own) else np.broadcast_to(values, shape + own)
            ).ravel()

        tables = (self._transitions, 3), (self._costs, 2), (self._times, 2), (self._discount_rate, 0)
        return Tables(prod(shape), len(self.names), self._states, *(flat(*table) for table in tables))

    def _rules(self, actions: Sequence[str] | NDArray[Any]) -> tuple[tuple[int, ...], NDArray[np.uintp]]:
        chosen = np.asarray(actions, dtype=object)
        matches = np.array([chosen == name for name in self.names])
        if chosen.shape[-1:] != (self._states,) or not matches.any(axis=0).all():
            known = listed(map(quoted, self.names))
            raise InputError(
                f"actions must name one of {known} for each of the {self._states} states.", argument="actions"
            )
        shape = common_shape({"the process": self._shape, "actions": chosen.shape[:-1]})
        return shape, np.broadcast_to(matches.argmax(axis=0), (*shape, self._states)).astype(np.uintp).ravel()

    def cost_rate(self, actions: Sequence[str] | NDArray[Any]) -> Values:
        """The long-run cost for each unit of time, with these actions in the states."""
        shape, rules = self._rules(actions)
        return as_values(core.cost(self._tables(shape), rules).reshape(shape))

    def optimize(self) -> Optimum:
        """The best `actions`, their `cost_rate`, and the `saving` against keeping to the first action."""
        rows = core.optimize(self._tables(self._shape)).reshape(*self._shape, 2 + self._states)
        least, plain, rule = rows[..., 0], rows[..., 1], np.nan_to_num(rows[..., 2:], nan=-1).astype(int)
        with np.errstate(invalid="ignore", divide="ignore"):
            saving = np.where(least == plain, 0, np.where(plain > 0, 1 - least / plain, np.nan))
        is_bad = np.isnan(self._costs + self._times).any(axis=(-2, -1)) | np.isnan(self._discount_rate)
        status = np.where(
            is_bad, Status.INVALID, np.where(np.isnan(least), Status.NOT_CONVERGED, Status.OPTIMAL)
        ).astype(np.int8)
        fields = {"actions": np.array([*self.names, None], dtype=object)[rule], "cost_rate": as_values(least.copy())}
        return Optimum(fields | {"saving": as_values(saving), "status": status if status.ndim else Status(int(status))})

    def simulate(
        self, actions: Sequence[str] | NDArray[Any], *, cycles: int = 100_000, seed: int | None = None
    ) -> Simulation:
        """The `cost_rate` and its `standard_error`, from about this many actions in independent runs from state 0.

        Under discounting each run goes on until later costs no longer count.
        """
        (shape, rules), cycles = self._rules(actions), whole_number("cycles", cycles, 100 * _RUNS, 10**10)
        seed = int.from_bytes(os.urandom(6)) if seed is None else whole_number("seed", seed, 0, 2**53)
        runs = (_DISCOUNTED_RUNS, cycles) if np.all(self._discount_rate > 0) else (_RUNS, cycles // _RUNS)
        cost, time = np.moveaxis(core.simulate(self._tables(shape), rules, runs, seed).reshape(*shape, -1, 2), -1, 0)
        rates = cost / time
        error = rates.std(axis=-1, ddof=1) / np.sqrt(runs[0])
        return Simulation(
            {"cost_rate": as_values(np.asarray(rates.mean(axis=-1))), "standard_error": as_values(np.asarray(error))}
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The cost rate with each action in each state, while the other states keep their best."""
        if self._shape:
            raise InputError("This describes a fleet. Plot the process of one asset.")
        ax, best = axes(ax), self.optimize()
        for name, marker in zip(self.names, "osD^vP" * len(self.names), strict=False):
            rules = np.where(np.eye(self._states, dtype=bool), name, best.actions)
            ax.plot(self.cost_rate(rules), marker, markersize=7, fillstyle="none", label=" " + name.replace("$", r"\$"))
        ax.axhline(best.cost_rate, color="0.4", linestyle="--", linewidth=1, label="The least cost")
        ax.set(xlabel="State in which the action is taken", ylabel="Cost rate")
        ax.locator_params(axis="x", integer=True)
        ax.legend()
        return ax

    def __repr__(self) -> str:
        fleet = f", for {prod(self._shape):,} assets" if self._shape else ""
        return f"MarkovDecision({self._states} states, actions {listed(map(repr, self.names))}{fleet})"


def _action_names(transitions: Any, costs: Any, times: Any) -> list[str]:
    for name, given in {"transitions": transitions, "costs": costs, "times": times}.items():
        if (
            not isinstance(given, Mapping)
            or not (given or name == "times")
            or not all(isinstance(key, str) for key in given)
        ):
            raise InputError(
                f"{name} is no dict by action. Give one such as {{'leave': ..., 'replace': ...}}.", argument=name
            )
    if odd := [*(costs.keys() ^ transitions.keys()), *(times.keys() - transitions.keys())]:
        raise InputError(f"The action {quoted(odd[0])} needs both its transitions and its costs. Check its spelling.")
    return list(transitions)


def _matrix(name: str, given: Any) -> Array:
    values = floats(name, given.matrix if isinstance(given, MarkovChain) else given)
    if values.ndim < 2 or values.shape[-1] != values.shape[-2] or not 0 < values.shape[-1] <= core.MOST_STATES:
        raise InputError(
            f"{name} has the shape {values.shape}. Give a square matrix with a row for each state, of which there "
            f"may be {core.MOST_STATES}."
        )
    return stochastic(name, values)
