"""Laws made from the laws of independent parts."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from .._core.laws import Table, tables
from .._errors import InputError
from .._native import shape_of
from .._numbers import NOT_NEGATIVE, Numbers, Range, common_shape, per_asset, shown
from ..laws import Discrete, Law
from ..laws.from_scipy import as_law
from ..laws.tables import Listed, TableLaw

_MOST_SHOWN = 6


def continuous(name: str, law: Law) -> Law:
    """The law, unless it is a life table: a system of those would be neither a table nor continuous."""
    if any(isinstance(one, Discrete) for one in (law.laws if isinstance(law, Listed) else [law])):
        raise InputError(
            f"{name} is a life table, and a system needs continuous laws. Fit a law to that part, and use the "
            "system's .discretize(step) if you need a table."
        )
    return law


def _parts(laws: Any) -> dict[str, Law]:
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


def _listing(laws: tuple[Law, ...]) -> str:
    more = [f"... {len(laws) - _MOST_SHOWN:,} more"] * (len(laws) > _MOST_SHOWN)
    return ", ".join([*map(repr, laws[:_MOST_SHOWN]), *more])


class System(TableLaw):
    """Rust keeps what it works out of a single system. A fleet is built asset by asset, and takes no memory."""

    @abstractmethod
    def _recipe(self) -> tuple[str, Numbers, Iterable[Law]]:
        """Rust's name for the family, its one parameter and the parts."""

    def _hold(self, **arguments: Any) -> None:
        self._keep(_shape=common_shape({name: shape_of(value) for name, value in arguments.items()}))

    def _unbuilt(self) -> object:
        family, parameter, parts = self._recipe()
        return family, [parameter], [part._native() for part in parts]

    def _build(self) -> list[Table | None]:
        return tables((self._shape, {"life": self._unbuilt()}))

    def _native(self) -> object:
        return self._unbuilt() if self._shape else self._tables

    def _identities(self) -> list[Any]:
        _, parameter, parts = self._recipe()
        return [parameter, *(values for part in parts if part._shape for values in part._identities())]


class Chain(System):
    laws: tuple[Law, ...]
    _flat: tuple[Law, ...]

    def __init__(self, *laws: Any) -> None:
        # Elsewhere a list of laws is a fleet, but nobody means a fleet of systems of one part.
        parts = _parts(laws[0] if len(laws) == 1 and isinstance(laws[0], Iterable) else laws)
        # A chain that was built up in a loop is still one level deep for Rust.
        flat = (one for law in parts.values() for one in (law._flat if isinstance(law, type(self)) else [law]))
        self._keep(laws=tuple(parts.values()), _flat=tuple(flat))
        self._hold(**parts)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"laws": self.laws}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({_listing(self.laws)})"


class Series(Chain):
    """Fails with the first of its parts. Each argument is a part of its own, even where two have one law.

    >>> import wearout as wo
    >>> wo.Series(wo.Exponential(0.001), wo.Exponential(0.003)).hazard(100)
    0.004
    """

    name = "series"

    def _recipe(self) -> tuple[str, Numbers, Iterable[Law]]:
        return "k_out_of_n", float(len(self._flat)), self._flat


class Parallel(Chain):
    """All parts run from the start, and the system fails with the last of them.

    >>> import wearout as wo
    >>> pump = wo.Exponential(1e-6)
    >>> print(f"{wo.Parallel(pump, pump, pump).cdf(1):.3g}")
    1e-18
    """

    name = "parallel"

    def _recipe(self) -> tuple[str, Numbers, Iterable[Law]]:
        return "k_out_of_n", 1.0, self._flat


class KOutOfN(System):
    """Works while at least `k` of its parts work. The parts may be unlike.

    >>> import wearout as wo
    >>> round(wo.KOutOfN(2, [wo.Exponential(3e-6)] * 3).mean())
    277778
    """

    name = "k_out_of_n"
    k: Numbers
    laws: tuple[Law, ...]

    def __init__(self, k: ArrayLike, laws: Iterable[Any]) -> None:
        parts = _parts(laws)
        allowed = Range(1, len(parts), f"a whole number from 1 to {len(parts):,}, the number of parts", whole=True)
        self._keep(**per_asset(k=(k, allowed)), laws=tuple(parts.values()))
        self._hold(k=self.k, **parts)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"k": self.k, "laws": self.laws}

    def _recipe(self) -> tuple[str, Numbers, Iterable[Law]]:
        return self.name, self.k, self.laws

    def __repr__(self) -> str:
        return f"KOutOfN({shown(self.k)}, [{_listing(self.laws)}])"


class Standby(System):
    """The spare takes over when the main part fails. While it waits it does not age, but fails at `dormant_rate`.

    >>> import wearout as wo
    >>> round(wo.Standby(wo.Exponential(0.01), wo.Exponential(0.02)).mean(), 6)
    150.0
    """

    name = "standby"
    main: Law
    spare: Law
    dormant_rate: Numbers

    def __init__(self, main: Any, spare: Any, dormant_rate: ArrayLike = 0.0) -> None:
        laws = {name: continuous(name, as_law(name, law)) for name, law in (("main", main), ("spare", spare))}
        self._keep(**laws, **per_asset(dormant_rate=(dormant_rate, NOT_NEGATIVE)))
        self._hold(**self.parameters)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"main": self.main, "spare": self.spare, "dormant_rate": self.dormant_rate}

    def _recipe(self) -> tuple[str, Numbers, Iterable[Law]]:
        return self.name, self.dormant_rate, (self.main, self.spare)

    def _native(self) -> object:
        # Each asset's convolution is too dear to repeat, so a fleet keeps them too.
        return self._tables
