"""`fit_markov`: how fast units move from one condition state to the next, from ratings at uneven times."""

from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, NoEstimateError
from .._numbers import (
    NOT_NEGATIVE,
    OPEN_PROBABILITY,
    POSITIVE,
    Array,
    Range,
    check_pairing,
    checked,
    common_shape,
    per_asset,
    scalar,
    shown,
)
from ..fitting.columns import flags, grouping, in_time_order, labels_of, numbers, same_length
from ..fitting.problem import normal_score
from ..laws import Exponential, Law
from ..policies.markov_decision import MarkovDecision
from ..renewal import MarkovChain
from ..systems import Standby

_STATES = Range(0, 30, "a whole number from 0, the best state, to at most 30", whole=True)
# A state that lasts under this share of the shortest time between ratings cannot be told from one that lasts no time.
_FLEETING = 0.01
_IMAGINARY = 1e-20


def _generator(rates: Any) -> Any:
    return np.diag(rates, 1) - np.diag(np.r_[rates, 0])


def _exponential(matrices: Any) -> Any:
    from scipy.linalg import expm

    return expm(matrices)


class MarkovFit:
    """The result of `fit_markov`.

    >>> import wearout as wo
    >>> found = wo.fit_markov([1, 1, 2, 2, 3, 3], [0, 5, 0, 5, 0, 5], [0, 1, 0, 0, 0, 0])
    >>> found.chain(5).matrix.round(3).tolist()
    [[0.667, 0.333], [0.0, 1.0]]
    """

    rates: Array
    """Of leaving each state but the worst, for the next."""
    log_likelihood: float

    def __init__(self, rates: Array, log_likelihood: float, information: Array) -> None:
        self.rates, self.log_likelihood, self._information = rates, log_likelihood, information

    @cached_property
    def life(self) -> Law:
        """The law of the time from the best state to the worst."""
        stays: list[Law] = [Exponential(rate) for rate in self.rates]
        return reduce(Standby, stays)

    def confidence_interval(self, confidence: float = 0.95) -> tuple[Array, Array]:
        """The low and the high bound of each rate, by Fisher's information on its logarithm.

        Args:
            confidence: The level of the bounds.

        Returns:
            Two arrays, each with a value for each state but the worst.

        >>> import wearout as wo
        >>> found = wo.fit_markov([1, 1, 1, 2, 2, 2], [0, 4, 9, 0, 5, 8], [0, 1, 2, 0, 0, 1])
        >>> low, high = found.confidence_interval(0.9)
        >>> low.round(2), high.round(2)
        (array([0.07, 0.03]), array([0.8, 1. ]))
        """
        score = normal_score(scalar("confidence", confidence, OPEN_PROBABILITY))
        factor = np.exp(score * np.sqrt(np.linalg.inv(self._information).diagonal()))
        return self.rates / factor, self.rates * factor

    def chain(self, step: float) -> MarkovChain:
        """The chain of the states at this interval, which `MarkovDecision` takes.

        Args:
            step: The time from one rating to the next.

        Returns:
            The chain whose matrix is exp(Q·step).

        >>> import wearout as wo
        >>> found = wo.fit_markov([1, 1, 1, 2, 2, 2], [0, 4, 9, 0, 5, 8], [0, 1, 2, 0, 0, 1])
        >>> found.chain(2).matrix[0].round(2)
        array([0.62, 0.32, 0.06])
        """
        return MarkovChain(_exponential(_generator(self.rates) * scalar("step", step, POSITIVE)).clip(0, 1))

    def decision(
        self,
        interval: ArrayLike,
        *,
        preventive_cost: ArrayLike,
        failure_cost: ArrayLike,
        inspection_cost: ArrayLike = 0.0,
    ) -> MarkovDecision:
        """Whether to `"leave"` or `"replace"` a unit in each state, when it is rated at this interval.

        The worst state is a failure. It shows at once, the unit is replaced, and the interval starts again.

        Args:
            interval: The time from one rating to the next. An array gives a decision for each.
            preventive_cost: The cost of a replacement before the worst state.
            failure_cost: That of a failure, with its replacement.
            inspection_cost: That of a rating.

        Returns:
            The process, whose `optimize` gives the action in each state.

        >>> import wearout as wo
        >>> found = wo.fit_markov([1, 1, 1, 2, 2, 2], [0, 4, 9, 0, 5, 8], [0, 1, 2, 0, 0, 1])
        >>> found.decision(1, preventive_cost=10, failure_cost=200).optimize().actions
        array(['leave', 'replace', 'replace'], dtype=object)
        """
        size, intervals = len(self.rates) + 1, np.asarray(checked("interval", interval, POSITIVE))
        given = {"preventive_cost": preventive_cost, "failure_cost": failure_cost, "inspection_cost": inspection_cost}
        costs = per_asset(**{name: (value, NOT_NEGATIVE) for name, value in given.items()})
        common_shape({"interval": intervals.shape} | {name: np.shape(value) for name, value in costs.items()})
        preventive, failure, inspection = (np.asarray(value)[..., None] for value in costs.values())
        # One more column gathers the time that is spent before failure (Van Loan).
        widened = np.pad(_generator(self.rates), (0, 1))
        widened[: size - 1, size] = 1
        ahead = _exponential(widened * intervals[..., None, None])
        moves, lasts = ahead[..., :size, :size].clip(0, 1), ahead[..., :size, size]
        is_failed, rated = np.arange(size) == size - 1, inspection * moves[..., :-1].sum(axis=-1)
        return MarkovDecision(
            {"leave": moves, "replace": np.broadcast_to(moves[..., :1, :], moves.shape)},
            {
                "leave": np.where(is_failed, np.inf, rated),
                "replace": np.where(is_failed, failure, preventive) + rated[..., :1],
            },
            {"leave": np.where(is_failed, 1, lasts), "replace": lasts[..., :1]},
        )

    def __repr__(self) -> str:
        return f"MarkovFit(rates={shown(self.rates)}, log_likelihood={self.log_likelihood:.2f})"


def fit_markov(unit: ArrayLike, time: ArrayLike, state: ArrayLike, repaired: ArrayLike | None = None) -> MarkovFit:
    """Fits a chain of condition states to ratings taken at uneven times.

    Each state leads to the next at its own rate, so the moves in a time Δ have the probabilities P = exp(QΔ)
    (Kalbfleisch and Lawless, 1985).

    Args:
        unit: The unit of each rating.
        time: When it was rated. Rows may come in any order.
        state: The rating, from the best state 0 to the worst.
        repaired: True where the unit was repaired or replaced since its previous rating.

    Returns:
        The rates, the chain at any interval, and the law of the time to the worst state.

    >>> import wearout as wo
    >>> wo.fit_markov([1, 1, 1, 2, 2, 2], [0, 4, 9, 0, 5, 8], [0, 1, 2, 0, 0, 1]).rates.round(2).tolist()
    [0.24, 0.17]
    """
    from scipy.optimize import minimize

    check_pairing(time=time, state=state, unit=unit, repaired=repaired)
    times, states, labels = (
        numbers("time", time, NOT_NEGATIVE),
        numbers("state", state, _STATES),
        labels_of("unit", unit),
    )
    mended = np.zeros(times.shape, bool) if repaired is None else flags("repaired", repaired, "a repair")
    same_length(time=times, state=states, unit=labels, repaired=mended)
    units = in_time_order(grouping("unit", labels), times)
    rows = units.sort(np.arange(len(times)))
    is_pair = (np.diff(units.codes) == 0) & ~mended[rows[1:]]
    before, after = rows[:-1][is_pair], rows[1:][is_pair]
    gaps, start, end = times[after] - times[before], states[before].astype(int), states[after].astype(int)
    for is_bad, fault in ((end < start, "is better than"), ((gaps == 0) & (end != start), "is at the same time as")):
        if is_bad.any():
            row, last = int(after[is_bad].min()), int(before[is_bad][after[is_bad].argmin()])
            raise InputError(
                f"state[{row}] is {states[row]:g}, which {fault} that unit's previous rating, {states[last]:g}. "
                "Correct it, or mark that row as repaired. State 0 is the best.",
                argument="state",
                row=row,
            )
    gaps, start, end, size = gaps[gaps > 0], start[gaps > 0], end[gaps > 0], int(states.max())
    passed = np.array([np.sum((start <= state) & (state < end)) for state in range(max(size, 1))])
    if not passed.all():
        state = int(passed.argmin())
        raise NoEstimateError(
            f"No unit is seen to leave state {state}, so its rate is unknown. Number the states from 0 without gaps, "
            "and rate each unit at least twice."
        )
    (distinct, place), scale = np.unique(gaps, return_inverse=True), float(np.median(gaps))

    def log_likelihood(logs: Any) -> Any:
        chances = _exponential(_generator(np.exp(logs)) * (distinct / scale)[:, None, None])[place, start, end]
        return np.log(np.where(chances.real > 1e-300, chances, 1e-300)).sum()

    def loss(logs: Array) -> tuple[float, Array]:
        # An imaginary step gives each derivative without a difference.
        moved = np.array([log_likelihood(logs + 1j * _IMAGINARY * move) for move in np.eye(size)])
        return -moved[0].real / len(gaps), -moved.imag / _IMAGINARY / len(gaps)

    spent = [np.sum(((start <= state) & (state <= end)) * gaps / scale / (end - start + 1)) for state in range(size)]
    fastest = np.log(scale / distinct[0] / _FLEETING)
    search: Any = minimize
    found = search(
        loss,
        np.minimum(np.log(passed / spent), fastest),
        jac=True,
        method="L-BFGS-B",
        bounds=[(-40, fastest)] * size,
        options={"ftol": 1e-15, "gtol": 1e-10},
    )
    information = np.array([loss(found.x + 1e-5 * move)[1] - loss(found.x - 1e-5 * move)[1] for move in np.eye(size)])
    information *= len(gaps) / 2e-5
    # Where no unit is ever found in a state, the likelihood only levels out as that state gets shorter.
    if (unknown := (found.x > fastest - 1e-3) | (information.diagonal() < 0.02)).any():
        raise NoEstimateError(
            f"Units pass through state {unknown.argmax()} too quickly for these ratings to time it. Merge it with a "
            "neighbour, or add ratings at shorter intervals."
        )
    return MarkovFit(np.exp(found.x) / scale, -found.fun * len(gaps), information)
