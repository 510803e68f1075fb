"""Lives that come from several populations."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, warn
from .._numbers import PROBABILITY, Numbers, per_asset, place, shown, unwrapped
from .._values import Values
from .base import SUM_TOLERANCE, Law
from .composite import Composite, listing, named_parts


class Mixture(Composite):
    """Each unit comes from one of several populations, such as a weak batch among sound ones.

    F = Σ wᵢ·Fᵢ (Meeker and Escobar, 1998).

    Args:
        laws: The life distribution of each population. Array parameters describe a fleet.
        weights: The share of each population, as a number or as an array over the fleet. The shares add up to 1.

    >>> import wearout as wo
    >>> life = wo.Mixture([wo.Exponential(1 / 100), wo.Gamma(4, 500)], [0.2, 0.8])
    >>> round(life.mean()), round(life.cdf(300), 3)
    (1620, 0.193)
    """

    name = "mixture"
    laws: tuple[Law, ...]
    weights: tuple[Values, ...]

    def __init__(self, laws: Iterable[Any], weights: Iterable[ArrayLike]) -> None:
        parts = named_parts(laws)
        listed = list(weights) if isinstance(weights, Iterable) and not isinstance(weights, str) else []
        if len(listed) != len(parts):
            raise InputError(
                f"weights is {shown(weights)}. Give a list with one share for each of the {len(parts)} laws."
            )
        shares = per_asset(**{f"weights[{index}]": (weight, PROBABILITY) for index, weight in enumerate(listed)})
        self._hold(**parts, **shares)
        first, *others = shares.values()
        total = np.asarray(sum(others, first))
        if (off := abs(total - 1) > SUM_TOLERANCE).any():
            where = place(int(np.argmax(off)), off.shape) if off.ndim else ""
            fault = f"The weights{where} add up to {total[off].flat[0]:.8g}, not 1. Divide them by their sum."
            if not off.ndim:
                raise InputError(fault)
            warn(f"{fault} Each such asset is INVALID, and its results are NaN.")
            first = np.where(off, np.nan, first)
        self._keep(laws=tuple(parts.values()), weights=(first, *others))

    @classmethod
    def _trusted(cls, laws: Iterable[Law], weights: Iterable[ArrayLike]) -> Self:
        """A law from unchecked weights. NaN marks an invalid asset without a warning."""
        law = cls.__new__(cls)
        law._keep(laws=tuple(laws), weights=tuple(unwrapped(np.array(one, float, order="C")) for one in weights))
        law._hold(laws=list(law.laws), weights=list(law.weights))
        return law

    @property
    def parameters(self) -> dict[str, Any]:
        return {"laws": self.laws, "weights": self.weights}

    def _recipe(self) -> tuple[str, list[Numbers], Iterable[Law]]:
        return self.name, list(self.weights), self.laws

    def __repr__(self) -> str:
        return f"Mixture([{listing(self.laws)}], [{', '.join(map(shown, self.weights))}])"
