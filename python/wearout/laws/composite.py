"""What the laws that are made of other laws share."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any, Self

import numpy as np

from .._core.laws import Table, tables
from .._errors import InputError
from .._native import PackedLaw, Recipe, shape_of
from .._numbers import Numbers, Shape, common_shape, unwrapped
from .base import Discrete, Law, TableLaw
from .from_scipy import as_law
from .tables import Listed

_MOST_SHOWN = 6


def continuous(name: str, law: Law) -> Law:
    """The law, unless it is a life table: a whole made of those would be neither a table nor continuous."""
    if any(isinstance(one, Discrete) for one in (law.laws if isinstance(law, Listed) else [law])):
        raise InputError(
            f"{name} is a life table, and a system needs continuous laws. Fit a law to that part, and use the "
            "system's .discretize(step) if you need a table."
        )
    return law


def named_parts(laws: Any) -> dict[str, Law]:
    if not isinstance(laws, Iterable) or isinstance(laws, str):
        raise InputError(f"laws is a {type(laws).__name__}. Give a list with a law for each part, such as [law] * 3.")
    if not (given := list(laws)):
        raise InputError("A system needs at least one part. Give a law for each.")
    # One SciPy law that is listed many times is tabulated once.
    known: dict[int, Law] = {}
    for index, law in enumerate(given):
        if id(law) not in known:
            known[id(law)] = continuous(f"laws[{index}]", as_law(f"laws[{index}]", law))
    return {f"laws[{index}]": known[id(law)] for index, law in enumerate(given)}


def listing(laws: tuple[Law, ...]) -> str:
    more = [f"... {len(laws) - _MOST_SHOWN:,} more"] if len(laws) > _MOST_SHOWN else []
    return ", ".join([*map(repr, laws[:_MOST_SHOWN]), *more])


def _picked(value: Any, shape: Shape, index: Any) -> Any:
    """A parameter of a fleet of this shape, for some of its assets."""
    if isinstance(value, tuple):
        return tuple(_picked(item, shape, index) for item in value)
    if isinstance(value, np.ndarray):
        return unwrapped(np.array(np.broadcast_to(value, shape)[index], order="C"))
    if not isinstance(value, Law) or not value._shape:
        return value
    own = np.unravel_index(np.arange(np.prod(value._shape)).reshape(value._shape), value._shape)
    return value[tuple(np.broadcast_to(axis, shape)[index] for axis in own)]  # type: ignore[index]


class Composite(TableLaw):
    """Rust keeps what it works out of a single such law. A fleet is built asset by asset, and takes no memory."""

    @abstractmethod
    def _recipe(self) -> tuple[str, list[Numbers], Iterable[Law]]:
        """Rust's name for the kind, its numbers and its parts."""

    def _hold(self, **arguments: Any) -> None:
        self._keep(_shape=common_shape({name: shape_of(value) for name, value in arguments.items()}))

    def _unbuilt(self) -> Recipe:
        kind, numbers, parts = self._recipe()
        return Recipe(kind, numbers, [part._native() for part in parts])

    def _build(self) -> list[Table | None]:
        return tables((self._shape, {"life": self._unbuilt()}))

    def _native(self) -> PackedLaw:
        return self._unbuilt() if self._shape else self._tables

    def _identities(self) -> list[Any]:
        _, numbers, parts = self._recipe()
        return [*numbers, *(values for part in parts if part._shape for values in part._identities())]

    def __getitem__(self, index: Any) -> Self:
        """The law of one asset of a fleet, or of several."""
        if not self._shape:
            raise TypeError("This law describes one asset, so it has no index.")
        law, state = object.__new__(type(self)), self.__getstate__()
        shape = np.broadcast_to(0, state.pop("_shape"))[index].shape
        law._keep(**{name: _picked(value, self._shape, index) for name, value in state.items()}, _shape=shape)
        return law
