"""How many spare parts to hold."""

from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import renewal as core
from .._errors import InputError
from .._native import fleet, shape_of
from .._numbers import (
    NOT_NEGATIVE,
    POSITIVE_OR_INFINITE,
    Array,
    Range,
    checked,
    common_shape,
    floats,
    place,
    shown,
)
from .._values import Counts, Values, as_values
from ..laws import Law
from ..laws.from_scipy import as_law
from ..laws.tables import Picked

MOST_SOCKETS = 1_000_000
UNITS = Range(0, 1e9, "a whole number from 0 to 1e9", whole=True)
_CONFIDENCE = Range(1e-6, 1 - 1e-6, "a probability from 0.000001 to 0.999999, such as 0.95")


@dataclass(frozen=True, repr=False)
class Spares:
    """The least `stock` that is enough with the confidence asked for, and the `probability` that it is.

    `mean` is the expected number of replacements.

    >>> import wearout as wo
    >>> wo.spares(wo.Exponential(0.002), horizon=2000, units=16, confidence=0.99)
    Spares(stock=83, probability=0.990541, mean=64)
    """

    stock: Counts
    probability: Values
    mean: float
    _least: int
    _at_most: Array

    def cdf(self, stock: ArrayLike) -> Values:
        """The probability that this stock is enough.

        Args:
            stock: A number of spares, or an array.

        Returns:
            The probability that the need is at most that.

        >>> import wearout as wo
        >>> wo.spares(wo.Exponential(0.5), horizon=2).cdf([0, 1, 2]).round(4)
        array([0.3679, 0.7358, 0.9197])
        """
        rows = np.floor(checked("stock", stock, NOT_NEGATIVE)) - self._least
        found = self._at_most[np.clip(rows, 0, len(self._at_most) - 1).astype(int)]
        return as_values(np.where(rows < 0, 0.0, found))

    def __repr__(self) -> str:
        return f"Spares(stock={shown(self.stock)}, probability={shown(self.probability)}, mean={shown(self.mean)})"


def _total(life: Law, sockets: dict[str, Any]) -> tuple[int, Array]:
    """The distribution of the replacements in these sockets, with equal ones computed once."""
    shape = common_shape({name: shape_of(value) for name, value in {"life": life, **sockets}.items()})
    if prod(shape) > MOST_SOCKETS:
        raise InputError(
            f"There are {prod(shape):,} sockets, and the limit is {MOST_SOCKETS:,}. Count equal ones in units."
        )
    if (bad := np.flatnonzero(np.isnan(life.sf(0.0)))).size:
        raise InputError(f"life{place(bad[0], life._shape)} is invalid, so there is no total. Mend it or leave it out.")

    def flat(values: Any) -> Any:
        return np.broadcast_to(values, shape).ravel()

    keys = np.column_stack(
        [flat(key) for key in [*life._identities(), sockets["horizon"], sockets["interval"], sockets["ages"]]]
    )
    distinct, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    horizon, interval, age = np.ascontiguousarray(distinct[:, -3:].T)
    # Sorted rows that differ only in age are one model.
    model = np.cumsum((distinct[:, :-1] != np.roll(distinct[:, :-1], 1, axis=0)).any(axis=1), dtype=float)
    laws = Picked(life, flat(np.arange(prod(life._shape)).reshape(life._shape))[first])
    units = np.bincount(group.ravel(), flat(sockets["units"]), len(first)).astype(float)
    return core.replacements(
        fleet({"life": laws, "horizon": horizon, "interval": interval, "age": age, "units": units, "model": model})
    )


def spares(
    life: Any,
    horizon: ArrayLike,
    units: ArrayLike = 1,
    confidence: ArrayLike = 0.95,
    ages: ArrayLike | None = None,
    *,
    interval: ArrayLike | None = None,
) -> Spares:
    """The least stock that covers all replacements within the horizon with this confidence.

    Each element of `life`, `units`, `ages` and `interval` is a kind of socket, and all draw on the one stock.
    `life` may also be a list of laws. `ages` are those of the units now in service, and `interval` is the age at
    which a unit is replaced if it has not failed.

    The need is N = ΣNᵢ, a convolution of the sockets' renewal counts (Cox, 1962).

    Args:
        life: The life distribution of each kind of socket.
        horizon: The time that the stock must last.
        units: The sockets of each kind.
        confidence: The probability that the stock is enough, or several.
        ages: The ages of the units in service. By default they are new.
        interval: The age of planned replacement. By default there is none.

    Returns:
        The stock, the probability that it is enough, and the mean need.

    >>> import wearout as wo
    >>> wo.spares(wo.Weibull(2.5, 10), horizon=25, units=16).stock
    44
    >>> wo.spares([wo.Weibull(2.5, 10), wo.Gamma(3, 4)], horizon=25, ages=[8, 0], interval=9).stock
    8
    """
    levels = checked("confidence", confidence, _CONFIDENCE)
    sockets = {
        "horizon": checked("horizon", horizon, NOT_NEGATIVE),
        "units": checked("units", units, UNITS),
        "ages": checked("ages", 0.0 if ages is None else ages, NOT_NEGATIVE),
        "interval": checked("interval", np.inf if interval is None else interval, POSITIVE_OR_INFINITE),
    }
    least, pmf = _total(as_law("life", life), sockets)
    at_most = np.minimum(np.cumsum(pmf / pmf.sum()), 1)
    rows = np.searchsorted(at_most, floats("confidence", levels) - 1e-12)
    stock: Any = least + rows if rows.ndim else least + int(rows)
    return Spares(
        stock, as_values(at_most[rows]), least + float(np.average(np.arange(len(pmf)), weights=pmf)), least, at_most
    )
