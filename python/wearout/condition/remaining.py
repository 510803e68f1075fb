"""The law of the life that a unit has left."""

from typing import Any

import numpy as np

from .._native import Recipe
from .._numbers import Array, Numbers, unwrapped
from ..laws import Law


class RemainingLife(Law):
    """A law of the Rust core, from some time after its start, for a unit that still works then."""

    name = "remaining_life"
    _family: str
    _numbers: list[Numbers]
    _elapsed: Numbers

    def __init__(self, family: str, numbers: list[Array], elapsed: Array) -> None:
        elapsed, *numbers = (np.array(values, order="C") for values in np.broadcast_arrays(elapsed, *numbers))
        self._keep(
            _family=family, _numbers=[*map(unwrapped, numbers)], _elapsed=unwrapped(elapsed), _shape=elapsed.shape
        )

    @property
    def parameters(self) -> dict[str, Any]:
        return {"family": self._family, "numbers": np.array(self._numbers), "elapsed": self._elapsed}

    def _identities(self) -> list[Any]:
        return [*self._numbers, self._elapsed]

    def _native(self) -> Recipe:
        return Recipe("residual", [self._elapsed], [Recipe(self._family, self._numbers)])

    def __getitem__(self, index: Any) -> "RemainingLife":
        """The law of one unit of a fleet, or of several."""
        if not self._shape:
            raise TypeError("This law describes one unit, so it has no index.")
        *numbers, elapsed = (np.asarray(values)[index] for values in self._identities())
        return RemainingLife(self._family, numbers, elapsed)

    def __repr__(self) -> str:
        if self._shape:
            return f"RemainingLife(of {np.prod(self._shape):,} units)"
        low, median, high = np.asarray(self.ppf([0.05, 0.5, 0.95]))
        return f"RemainingLife(median {median:.4g}, 90% from {low:.4g} to {high:.4g})"
