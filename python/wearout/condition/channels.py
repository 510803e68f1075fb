"""Makes many sensors' readings fit to regress on: without constant or corrupt channels, and on one scale."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import InputError, NoEstimateError
from .._numbers import Array, floats
from .._text import counted, listed, percent, quoted
from ..fitting.columns import same_length

_WILD = 100.0
"""A reading this many times further from the median than nine in ten are is a fault of the instrument."""
_MOST_LOST = 0.2
# Operating regimes are clusters whose radius is below this share of the whole spread.
_TIGHT, _MOST_REGIMES = 0.15, 12


def columns_of(signals: Any) -> dict[str, Array]:
    """From a frame, a dict of columns, or an array with a column for each channel, which are then numbered from 1."""
    names = signals if isinstance(signals, Mapping) else getattr(signals, "columns", None)
    if names is None:
        if (table := floats("signals", signals)).ndim != 2:
            raise InputError("signals is no table. Give a frame, or an array with a column for each sensor.")
        return {str(place): column for place, column in enumerate(table.T, 1)}
    if not len(names):
        raise InputError("signals has no columns. Give one for each sensor.")
    columns = {str(name): floats(f"signals[{name!r}]", signals[name]) for name in names}
    same_length(**{f"signals[{name!r}]": column for name, column in columns.items()})
    return columns


def _sound_range(values: Array) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    if not len(finite):
        return 0, 0
    middle = np.median(finite)
    # A channel that mostly rests at one value has only its size to go by.
    reach = _WILD * (np.quantile(np.abs(finite - middle), 0.9) or abs(middle) or 1)
    return float(middle - reach), float(middle + reach)


def _regimes(points: Array) -> Array:
    """The centres of the operating regimes, by farthest-point clustering. There is one unless they stand well apart."""
    points = points[:: max(len(points) // 5000, 1)]
    distances = [np.linalg.norm(points - points[0], axis=1)]
    spread = np.sqrt(points.var(axis=0).sum())
    while (nearest := np.min(distances, axis=0)).max() > _TIGHT * spread:
        if len(distances) == _MOST_REGIMES:
            return np.atleast_2d(points.mean(axis=0))
        distances.append(np.linalg.norm(points - points[nearest.argmax()], axis=1))
    own = np.argmin(distances, axis=0)
    centres = np.array([points[own == regime].mean(axis=0) for regime in range(len(distances))])
    apart = np.linalg.norm(centres[:, None] - centres, axis=-1) + np.diag([np.inf] * len(centres))
    # A trend cut into pieces gives clusters that touch.
    is_clear = apart.min() > 2.5 * np.linalg.norm(points - centres[own], axis=1).max() and np.bincount(own).min() >= 10
    return centres if is_clear else points.mean(axis=0, keepdims=True)


class Channels:
    """Each channel is standardised within each operating regime, so that a change of load is not taken for wear."""

    def __init__(self, columns: Mapping[str, Array]) -> None:
        self.left_out: dict[str, str] = {}
        self.ranges: dict[str, tuple[float, float]] = {}
        for name, values in columns.items():
            low, high = _sound_range(values)
            sound = values[(low <= values) & (values <= high)]
            if (lost := 1 - len(sound) / len(values)) > _MOST_LOST:
                self.left_out[name] = f"corrupt: {percent(lost)} of its readings are missing or wild"
            elif np.ptp(sound) <= 1e-12 * np.abs(sound).max():
                self.left_out[name] = "constant"
            else:
                self.ranges[name] = low, high
        self._check_any()
        table = self._sound(columns)
        self._middle, self._spread = np.nanmean(table, axis=0), np.nanstd(table, axis=0)
        whole = ((table - self._middle) / self._spread)[~np.isnan(table).any(axis=1)]
        self.centres = _regimes(whole) if len(whole) else np.zeros((1, table.shape[1]))
        regime = self._regime_of(table)
        own = [np.ma.masked_invalid(table[regime == place]) for place in range(len(self.centres))]
        self._means, self._deviations = (
            np.array([getattr(one, how)(axis=0).filled(0) for one in own]) for how in ("mean", "std")
        )
        self._deviations[self._deviations <= 1e-9 * self._spread] = np.inf
        self._varies = np.isfinite(self._deviations).any(axis=0)
        self.left_out |= dict.fromkeys(
            np.array([*self.ranges])[~self._varies].tolist(), "constant within each operating regime"
        )
        self.names = [name for name in self.ranges if name not in self.left_out]
        self.wild = int(
            (np.isnan(table) & ~np.isnan(np.column_stack([columns[name] for name in self.ranges]))).any(axis=1).sum()
        )
        self._check_any()

    def _check_any(self) -> None:
        if not self.ranges.keys() - self.left_out.keys():
            reasons = listed(f"{quoted(name)} is {reason}" for name, reason in self.left_out.items())
            raise NoEstimateError(f"No channel can show wear: {reasons}.")

    def _sound(self, columns: Mapping[str, Array]) -> Array:
        if absent := [name for name in self.ranges if name not in columns]:
            raise InputError(
                f"signals lacks {counted(len(absent), 'channel')} of the index: {listed(map(quoted, absent))}."
            )
        table, (low, high) = (
            np.column_stack([columns[name] for name in self.ranges]),
            np.transpose([*self.ranges.values()]),
        )
        return np.where((low <= table) & (table <= high), table, np.nan)

    def _regime_of(self, table: Array) -> np.ndarray:
        scaled = (table - self._middle) / self._spread
        return np.asarray(np.argmin([np.nansum((scaled - centre) ** 2, axis=1) for centre in self.centres], axis=0))

    def standardised(self, columns: Mapping[str, Array]) -> Array:
        """A column for each of `names`, with NaN for each missing or wild reading."""
        table = self._sound(columns)
        regime = self._regime_of(table)
        return np.asarray(((table - self._means[regime]) / self._deviations[regime])[:, self._varies])
