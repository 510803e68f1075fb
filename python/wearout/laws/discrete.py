"""Life tables."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._core import laws as core
from .._errors import InputError, warn
from .._numbers import NOT_NEGATIVE, POSITIVE, PROBABILITY, Array, checked, floats, place, scalar
from .base import MOST_PERIODS, SUM_TOLERANCE
from .tables import TableLaw


def _table(name: str, values: ArrayLike) -> Array:
    table = floats(name, values, copy=True)
    if table.ndim == 0 or table.shape[-1] == 0:
        raise InputError(f"{name} has no periods. Give a list with one probability for each period.")
    if table.shape[-1] > MOST_PERIODS:
        raise InputError(f"{name} has {table.shape[-1]:,} periods. The limit is {MOST_PERIODS:,}: use longer ones.")
    if table.ndim == 1:
        checked(name, table, PROBABILITY)
    return table


class Discrete(TableLaw):
    """A life table: `pmf[k − 1]` is the probability of failing in period k, which counts at age k·step.

    With more than one axis, the last is the period and the others are the fleet. `pdf` and `hazard` give the
    period's probabilities divided by `step`.

    Args:
        pmf: The probability of failing in each period. They add up to 1.
        step: The length of a period.

    >>> import wearout as wo
    >>> life = wo.Discrete([0.2, 0.3, 0.5], step=100)
    >>> life.sf([50, 100, 250])
    array([1. , 0.8, 0.5])
    """

    name = "discrete"
    pmf: Array
    step: float

    def __init__(self, pmf: ArrayLike, step: float = 1.0) -> None:
        table = _table("pmf", pmf)
        total = table.sum(axis=-1, keepdims=True)
        valid = PROBABILITY.holds(table).all(axis=-1, keepdims=True) & (abs(total - 1) <= SUM_TOLERANCE)
        if table.ndim == 1 and not valid:
            raise InputError(
                f"pmf sums to {total[0]:.8g}, not 1. Add a last period for the units that outlive the others, "
                "or divide by the sum."
            )
        if not valid.all():
            first = place(int(np.argmin(valid)), table.shape[:-1])
            warn(f"pmf{first} is not a list of probabilities that sum to 1. Each such asset is INVALID.")
        table /= np.where(valid, np.where(abs(total - 1) > 1e-14, total, 1), np.nan)
        table.flags.writeable = False
        self._keep(pmf=table, step=scalar("step", step, POSITIVE), _shape=table.shape[:-1])

    @classmethod
    def from_hazard(cls, hazards: ArrayLike, step: float = 1.0) -> Self:
        """From the probability of failing in each period, given survival to its start. The last must be 1.

        >>> import wearout as wo
        >>> wo.Discrete.from_hazard([0.2, 0.5, 1]).pmf
        array([0.2, 0.4, 0.4])
        """
        table = _table("hazards", hazards)
        survival = np.cumprod(1 - table, axis=-1)
        if table.ndim == 1 and survival[-1] > SUM_TOLERANCE:
            raise InputError(
                f"hazards leaves {survival[-1]:.3g} of the units alive after its last period. "
                "Add periods until one has the hazard 1."
            )
        table[..., 1:] *= survival[..., :-1]
        return cls(table, step)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"pmf": self.pmf, "step": self.step}

    def remaining(self, age: ArrayLike) -> "Discrete":
        """The life table that is left to a unit which has outlived `age`, a whole number of periods."""
        periods = np.asarray(checked("age", age, NOT_NEGATIVE)) / self.step
        if (abs(periods - periods.round()) > 1e-9 * periods).any():
            raise InputError(f"age is not a multiple of the life table's step, {self.step:g}. Give whole periods.")
        shape, length = self._check_reached(periods.round() * self.step), self.pmf.shape[-1]
        later = np.broadcast_to(periods.round().astype(int)[..., None] + np.arange(length), (*shape, length))
        pmf = np.take_along_axis(np.broadcast_to(self.pmf, later.shape), later % length, -1) * (later < length)
        return Discrete((pmf / pmf.sum(-1, keepdims=True))[..., : length - int(periods.round().min())], self.step)

    def _build(self) -> list[core.Table | None]:
        rows = self.pmf.reshape(-1, self.pmf.shape[-1])
        return [None if np.isnan(row[0]) else core.discrete(row, self.step) for row in rows]
