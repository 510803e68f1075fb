"""Markov chains with a dense matrix."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core import renewal as core
from .._errors import InputError
from .._numbers import PROBABILITY, Array, checked, floats, place, whole_number
from ..laws import Discrete

_SUM_TOLERANCE = 1e-9


def _check_size(states: int) -> None:
    if states > core.MOST_STATES:
        raise InputError(
            f"The chain has {states:,} states, and the limit for a dense matrix is {core.MOST_STATES:,}. "
            "Merge states, or use a life table with a longer step."
        )


def stochastic(name: str, values: Array) -> Array:
    """The values, each row of which must be a distribution."""
    checked(name, values, PROBABILITY._replace(high=1 + _SUM_TOLERANCE))
    sums = values.sum(axis=-1, keepdims=True)
    if (bad := np.flatnonzero(abs(sums - 1) > _SUM_TOLERANCE)).size:
        by_columns = values.ndim >= 2 and np.allclose(values.sum(axis=-2), 1)
        remedy = "Its columns do: transpose it." if by_columns else "Divide it by its sum if that is only rounding."
        matrix, row = divmod(int(bad[0]), values.shape[-2] if values.ndim > 1 else 1)
        where = (
            name
            if values.ndim == 1
            else f"Row {row} of {name}{place(matrix, values.shape[:-2]) if values.ndim > 2 else ''}"
        )
        raise InputError(
            f"{where} sums to {sums.flat[bad[0]]:.12g}, not 1, so it is not stochastic. {remedy}",
            argument=name,
            row=row,
        )
    return np.asarray(values / sums)


class MarkovChain:
    """A chain in which `matrix[i, j]` is the probability of a step from state i to state j.

    After n steps, the distribution is p(n) = p(0)·Pⁿ (Howard, 1960).

    Args:
        matrix: Square, with rows that add up to 1.

    >>> import wearout as wo
    >>> chain = wo.MarkovChain([[0.9, 0.1], [0.4, 0.6]])
    >>> chain.stationary(), chain.distribution(1, start=1)
    (array([0.8, 0.2]), array([0.4, 0.6]))
    """

    def __init__(self, matrix: Any) -> None:
        _check_size(max(getattr(matrix, "shape", None) or [len(matrix) if isinstance(matrix, list | tuple) else 0]))
        values = floats("matrix", matrix.toarray() if hasattr(matrix, "toarray") else matrix)
        if values.ndim != 2 or values.shape[0] != values.shape[1] or not values.size:
            raise InputError(f"matrix has the shape {values.shape}. Give a square one, with a row for each state.")
        self.matrix = stochastic("matrix", values)
        self.matrix.flags.writeable = False

    @classmethod
    def from_law(cls, life: Discrete) -> Self:
        """The chain of a life table's ages, in periods: a unit fails back to age 0, or grows one period older.

        Args:
            life: A `Discrete` law.

        Returns:
            The chain, with a state for each period.

        >>> import wearout as wo
        >>> wo.MarkovChain.from_law(wo.Discrete([0.2, 0.8])).matrix.tolist()
        [[0.2, 0.8], [1.0, 0.0]]
        """
        if not isinstance(life, Discrete) or life._shape:
            raise InputError(f"life is {life!r}. Give one life table, such as law.discretize(step).")
        states = round(float(life.ppf(1)) / life.step)
        _check_size(states)
        hazard = np.minimum(np.asarray(life.hazard(life.step * np.arange(1, states + 1))) * life.step, 1)
        matrix = np.diag(1 - hazard[:-1], 1)
        matrix[:, 0] += hazard
        return cls(matrix)

    def power(self, steps: int) -> Array:
        """The probabilities of each move in this many steps.

        Args:
            steps: A whole number, 0 or more.

        Returns:
            The matrix to that power.

        >>> import wearout as wo
        >>> chain = wo.MarkovChain([[0.9, 0.1], [0.4, 0.6]])
        >>> chain.power(2).round(2).tolist()
        [[0.85, 0.15], [0.6, 0.4]]
        """
        power, square = np.eye(len(self.matrix)), self.matrix
        for position, bit in enumerate(reversed(f"{whole_number('steps', steps, 0, 2**53):b}")):
            if position:
                square = square @ square
                # Rounding would otherwise grow with the exponent.
                square /= square.sum(axis=1, keepdims=True)
            if bit == "1":
                power = power @ square
        return power

    def distribution(self, steps: int, start: ArrayLike = 0) -> Array:
        """The probability of each state after this many steps.

        Args:
            steps: A whole number, 0 or more.
            start: The first state, or the probability of each.

        Returns:
            A probability for each state.

        >>> import wearout as wo
        >>> chain = wo.MarkovChain([[0.9, 0.1], [0.4, 0.6]])
        >>> chain.distribution(2, start=1)
        array([0.6, 0.4])
        """
        states, steps = len(self.matrix), whole_number("steps", steps, 0, 2**53)
        current = floats("start", start)
        if current.ndim == 0:
            current = np.eye(1, states, whole_number("start", start, 0, states - 1))[0]
        if current.shape != (states,):
            raise InputError(f"start has the shape {current.shape}. Give a state, or {states} probabilities.")
        current = stochastic("start", current)
        if steps > states:
            return current @ self.power(steps)
        for _ in range(steps):
            current = current @ self.matrix
        return current

    @cached_property
    def _closed_classes(self) -> list[NDArray[np.intp]]:
        """The sets of states that the chain never leaves, and within which it goes everywhere."""
        from scipy.sparse import csgraph

        steps = self.matrix > 0
        count, labels = csgraph.connected_components(steps, connection="strong")
        leaking = labels[(steps & (labels[:, None] != labels)).any(axis=1)]
        classes = (np.flatnonzero(labels == label) for label in np.setdiff1d(np.arange(count), leaking))
        return sorted(classes, key=lambda states: states[0])

    def stationary(self) -> Array:
        """The long-run share of the steps that the chain spends in each state.

        Returns:
            A share for each state.

        >>> import wearout as wo
        >>> chain = wo.MarkovChain([[0.9, 0.1], [0.4, 0.6]])
        >>> chain.stationary()
        array([0.8, 0.2])
        """
        recurrent, *others = self._closed_classes
        if others:
            raise InputError(
                f"The chain has no single stationary distribution: states {recurrent[0]} and {others[0][0]} never "
                "lead to each other. Use distribution(steps, start), or make a chain of one closed class."
            )
        shares = np.zeros(len(self.matrix))
        shares[recurrent] = core.stationary(np.ascontiguousarray(self.matrix[np.ix_(recurrent, recurrent)]))
        return shares

    def mean_time_to_absorption(self) -> Array:
        """The mean number of steps from each state to an absorbing one. It is `inf` where that is not certain.

        Returns:
            A mean for each state.

        >>> import wearout as wo
        >>> wo.MarkovChain([[0.9, 0.1, 0], [0, 0.8, 0.2], [0, 0, 1]]).mean_time_to_absorption()
        array([15.,  5.,  0.])
        """
        from scipy.sparse import csgraph

        absorbing = [states[0] for states in self._closed_classes if len(states) == 1]
        if not absorbing:
            raise InputError(
                "The chain has no absorbing state. Give each state that ends the process a 1 on the diagonal."
            )
        times = np.zeros(len(self.matrix))
        if traps := [states[0] for states in self._closed_classes if len(states) > 1]:
            times[np.isfinite(csgraph.dijkstra(self.matrix.T > 0, indices=traps, min_only=True))] = np.inf
        passing = np.setdiff1d(np.flatnonzero(times == 0), absorbing)
        merged = np.zeros((len(passing) + 1,) * 2)
        merged[1:, 0] = self.matrix[np.ix_(passing, absorbing)].sum(axis=1)
        merged[1:, 1:] = self.matrix[np.ix_(passing, passing)]
        times[passing] = core.absorption_times(merged)[1:]
        return times

    def __repr__(self) -> str:
        return f"MarkovChain({len(self.matrix)} states)"
