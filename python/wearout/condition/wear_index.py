"""`fit_wear_index`: one wear signal from many sensors, by ridge regression."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._errors import NoEstimateError
from .._numbers import NOT_NEGATIVE, Array, check_pairing, floats
from .._text import counted, figure, listed, quoted
from ..fitting.columns import Grouping, grouping, in_time_order, labels_of, numbers, same_length
from .channels import Channels, columns_of

_FEWEST_UNITS, _MOST_FOLDS = 4, 20
_PENALTIES = np.geomspace(1e-6, 30, 16)
_CAPS = (0.3, 0.45, 0.6, 0.8, 1.0)
"""Of the life left, in median lives. Before that, a unit is taken to show no wear."""
_BASELINE = 0.05
"""A unit's own baseline is its readings in this share of a typical history, and at least its first."""


class _Ridge:
    """The sums of each fold, from which the regression on any set of folds follows."""

    def __init__(self, inputs: Array, target: Array, folds: np.ndarray) -> None:
        self.inputs, self.target, self.folds = np.c_[np.ones(len(inputs)), inputs], target, folds
        table = np.c_[self.inputs, target]
        own = (table[(folds == fold) & ~np.isnan(table).any(axis=1)] for fold in range(folds.max() + 1))
        self.sums = np.array([rows.T @ rows for rows in own])

    def weights(self, used: np.ndarray, penalties: Array) -> Array:
        """A row for each penalty. The intercept comes first, and has none."""
        sums = self.sums[used].sum(axis=0)
        count, means = sums[0, 0] or 1, sums[0, 1:] / (sums[0, 0] or 1)
        covariance = sums[1:, 1:] / count - np.outer(means, means)
        sizes, directions = np.linalg.eigh(covariance[:-1, :-1])
        slopes = (directions.T @ covariance[:-1, -1] / (np.maximum(sizes, 0) + penalties[:, None])) @ directions.T
        return np.column_stack([means[-1] - slopes @ means[:-1], slopes])

    def unexplained(self, used: np.ndarray) -> Array:
        """For each penalty, the share of the target's variance that is left when each used fold is held out."""
        squares = np.zeros(len(_PENALTIES))
        for fold in np.flatnonzero(used):
            others = used & (np.arange(len(used)) != fold)
            weights = np.c_[self.weights(others, _PENALTIES), -np.ones(len(_PENALTIES))]
            squares += ((weights @ self.sums[fold]) * weights).sum(axis=1)
        sums = self.sums[used].sum(axis=0)
        return np.asarray(squares / max(sums[-1, -1] - sums[0, -1] ** 2 / (sums[0, 0] or 1), 1e-300))


class _Setting(NamedTuple):
    is_relative: bool
    cap: float


def _best(ridges: dict[_Setting, _Ridge], used: np.ndarray) -> tuple[_Setting, Array]:
    scores = {setting: ridge.unexplained(used) for setting, ridge in ridges.items()}
    setting = min(scores, key=lambda setting: scores[setting].min())
    return setting, ridges[setting].weights(used, _PENALTIES[[scores[setting].argmin()]])[0]


def _held_out(ridges: dict[_Setting, _Ridge]) -> tuple[Array, float]:
    """Each fold's estimates from the others, which also chose the settings, and their root mean squared error."""
    folds = next(iter(ridges.values())).folds
    estimates, targets = np.empty(len(folds)), np.empty(len(folds))
    for fold in range(folds.max() + 1):
        setting, weights = _best(ridges, np.arange(folds.max() + 1) != fold)
        own = folds == fold
        estimates[own], targets[own] = ridges[setting].inputs[own] @ weights, ridges[setting].target[own]
    return estimates, float(np.sqrt(np.nanmean((estimates - targets) ** 2)))


def _in_order(unit: ArrayLike, time: ArrayLike, columns: dict[str, Array]) -> tuple[Grouping, Array]:
    check_pairing(time=time, unit=unit)
    ages, labels = numbers("time", time, NOT_NEGATIVE), labels_of("unit", unit)
    same_length(time=ages, unit=labels, signals=next(iter(columns.values())))
    return in_time_order(grouping("unit", labels), ages), ages


class WearIndex:
    """The result of `fit_wear_index`.

    >>> import numpy as np, wearout as wo
    >>> unit, hours = np.divmod(np.arange(60), 10)
    >>> signals = {"heat": 50 + hours * (1 + unit / 9), "volts": [230] * 60}
    >>> wo.fit_wear_index(unit, hours, signals, wear=hours * (1 + unit / 9)).left_out
    {'volts': 'constant'}
    """

    weights: dict[str, float]
    """What one standard deviation of each channel adds to the index."""
    left_out: dict[str, str]
    """The constant and the corrupt channels, each with the reason."""
    held_out: Array
    """The index at each reading of the histories, from a fit that did not see its unit. NaN where it was corrupt."""
    error: float
    """The root mean squared error of those against the target."""
    time_error: float
    """That of a straight line in time alone. The sensors add nothing unless `error` is lower."""

    def __init__(self, unit: ArrayLike, time: ArrayLike, signals: Any, wear: ArrayLike | None) -> None:
        columns = columns_of(signals)
        units, ages = _in_order(unit, time, columns)
        if len(units.labels) < _FEWEST_UNITS:
            raise NoEstimateError(
                f"A wear index is checked by leaving units out, which needs {_FEWEST_UNITS} of them, and there "
                f"{'is' if len(units.labels) == 1 else 'are'} {len(units.labels)}. Add histories, or use one sensor."
            )
        codes = np.empty(len(ages), np.intp)
        codes[units.sort(np.arange(len(ages)))] = units.codes
        ends = np.maximum.reduceat(units.sort(ages), units.starts)
        self._channels, self._typical = Channels(columns), float(np.median(ends)) or 1.0
        if wear is None:
            targets = {cap: 1 - np.minimum((ends[codes] - ages) / (cap * self._typical), 1) for cap in _CAPS}
        else:
            same_length(time=ages, wear=(measured := floats("wear", wear)))
            targets = {np.nan: np.where(np.isfinite(measured), measured, np.nan)}
            if len(np.unique(codes[np.isfinite(measured)])) < _FEWEST_UNITS or np.nanstd(targets[np.nan]) == 0:
                raise NoEstimateError(f"wear must vary, and be measured on at least {_FEWEST_UNITS} units.")
        # Units fail at a level of their signals, not at a rise. So only measured wear may count from a baseline.
        kinds, folds = (False,) if wear is None else (False, True), codes % _MOST_FOLDS
        inputs = {kind: self._inputs(columns, units, ages, kind) for kind in kinds}
        ridges = {
            _Setting(kind, cap): _Ridge(inputs[kind], targets[cap], folds) for kind, cap in product(inputs, targets)
        }
        self._setting, self._weights = _best(ridges, np.ones(folds.max() + 1, bool))
        self.weights = dict(zip(self._channels.names, self._weights[1:].tolist(), strict=True))
        self.left_out, self._is_measured = self._channels.left_out, wear is not None
        # Estimates against different caps would not be on one scale.
        self.held_out, self.error = _held_out({key: one for key, one in ridges.items() if key.cap is self._setting.cap})
        clock = np.where(np.isnan(self.held_out), np.nan, ages / self._typical)
        self.time_error = _held_out({self._setting: _Ridge(clock, targets[self._setting.cap], folds)})[1]

    def _inputs(self, columns: dict[str, Array], units: Grouping, ages: Array, is_relative: bool) -> Array:
        """Each reading uses only its own unit's past. One with most of its channels lost is NaN."""
        order, table = units.sort(np.arange(len(ages))), self._channels.standardised(columns)
        table, ages, codes = table[order], ages[order], units.codes
        is_lost = np.isnan(table).mean(axis=1) > 0.2
        table[is_lost] = np.nan
        # A gap in one channel takes its unit's last reading, or else the channel's mean.
        last = np.maximum.accumulate(np.where(np.isnan(table), -1, np.arange(len(ages))[:, None]), axis=0)
        table = np.where(last >= units.starts[codes, None], np.take_along_axis(table, last, axis=0), 0)
        if is_relative:
            first = np.minimum.reduceat(np.where(is_lost, np.inf, ages), units.starts)[codes]
            is_early = (~is_lost & (ages <= first + _BASELINE * self._typical))[:, None]
            running = np.cumsum(both := np.c_[table, np.ones(len(ages))] * is_early, axis=0)
            running -= (running - both)[units.starts][codes]
            table = table - running[:, :-1] / np.maximum(running[:, -1:].round(), 1)
        table[is_lost] = np.nan
        return np.asarray(table[np.argsort(order)])

    def estimate(self, unit: ArrayLike, time: ArrayLike, signals: Any) -> Array:
        """The index at each of these readings, in their order. It is NaN where a reading is corrupt.

        Give each unit's readings from new, since the index may count from the unit's own first ones.

        Args:
            unit, time, signals: The readings, as in `fit_wear_index`.

        Returns:
            A value for each reading.

        >>> import wearout as wo
        >>> import numpy as np
        >>> unit, hours = np.divmod(np.arange(60), 10)
        >>> wear = hours * (1 + unit / 9)
        >>> index = wo.fit_wear_index(unit, hours, {"heat": 50 + 2 * wear}, wear)
        >>> index.estimate([7, 7], [0, 5], {"heat": [50, 62]}).round(2).tolist()
        [0.0, 6.0]
        """
        columns = columns_of(signals)
        inputs = self._inputs(columns, *_in_order(unit, time, columns), self._setting.is_relative)
        return np.asarray(self._weights[0] + inputs @ self._weights[1:])

    def _notes(self) -> list[str]:
        target = (
            "the measured wear"
            if self._is_measured
            else f"the last {figure(self._setting.cap * self._typical, 3)} of each life"
        )
        lines = [
            f"The wear index weighs {counted(len(self.weights), 'channel')} to follow {target}. On units that it had "
            f"not seen, its error is {figure(self.error, 2)}, against {figure(self.time_error, 2)} from time alone."
        ]
        for reason in dict.fromkeys(self.left_out.values()):
            names = listed((quoted(name) for name, why in self.left_out.items() if why == reason), 30)
            lines.append(f"Left out as {reason}: {names}.")
        if (regimes := len(self._channels.centres)) > 1:
            lines.append(f"The readings fall into {regimes} operating regimes, and each is standardised on its own.")
        if wild := self._channels.wild:
            lines.append(f"Wild values in {counted(wild, 'reading')} are taken as gaps.")
        return lines

    def __repr__(self) -> str:
        return "\n".join(self._notes())


def fit_wear_index(unit: ArrayLike, time: ArrayLike, signals: Any, wear: ArrayLike | None = None) -> WearIndex:
    """Makes one wear signal from many, by ridge regression. Every setting is chosen by leaving whole units out.

    Args:
        unit: The unit of each reading.
        time: The unit's age then.
        signals: A frame, a dict of columns or an array, with a column for each sensor. NaN is a gap.
        wear: The wear that was measured, with NaN where it was not. Without it, each history must have ended in a
            failure, and the index rises from 0 to 1 over the last part of a life.

    Returns:
        The index. Its `held_out` is the signal for `fit_degradation`, and its `estimate` that of units in service.

    >>> import numpy as np, wearout as wo
    >>> unit, hours = np.divmod(np.arange(60), 10)
    >>> wear = hours * (1 + unit / 9)
    >>> index = wo.fit_wear_index(unit, hours, {"heat": 50 + 2 * wear}, wear)
    >>> index.estimate([7, 7], [0, 5], {"heat": [50, 62]}).round(2).tolist()
    [0.0, 6.0]
    """
    return WearIndex(unit, time, signals, wear)
