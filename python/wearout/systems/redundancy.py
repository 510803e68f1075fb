"""Laws made from the laws of independent parts."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from .._native import PackedLaw
from .._numbers import NOT_NEGATIVE, Numbers, Range, per_asset, shown
from ..laws import Law
from ..laws.composite import Composite, continuous, listing, named_parts
from ..laws.from_scipy import as_law


class Chain(Composite):
    laws: tuple[Law, ...]
    _flat: tuple[Law, ...]

    def __init__(self, *laws: Any) -> None:
        # Elsewhere a list of laws is a fleet, but nobody means a fleet of systems of one part.
        parts = named_parts(laws[0] if len(laws) == 1 and isinstance(laws[0], Iterable) else laws)
        # A chain that was built up in a loop is still one level deep for Rust.
        flat = (one for law in parts.values() for one in (law._flat if isinstance(law, type(self)) else [law]))
        self._keep(laws=tuple(parts.values()), _flat=tuple(flat))
        self._hold(**parts)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"laws": self.laws}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({listing(self.laws)})"


class Series(Chain):
    """Fails with the first of its parts. Each argument is a part of its own, even where two have one law.

    R = ΠRᵢ (Barlow and Proschan, 1965).

    Args:
        *laws: The life distribution of each part.

    >>> import wearout as wo
    >>> wo.Series(wo.Exponential(0.001), wo.Exponential(0.003)).hazard(100)
    0.004
    """

    name = "series"

    def _recipe(self) -> tuple[str, list[Numbers], Iterable[Law]]:
        return "k_out_of_n", [float(len(self._flat))], self._flat


class Parallel(Chain):
    """All parts run from the start, and the system fails with the last of them.

    F = ΠFᵢ (Barlow and Proschan, 1965).

    Args:
        *laws: The life distribution of each part.

    >>> import wearout as wo
    >>> pump = wo.Exponential(1e-6)
    >>> print(f"{wo.Parallel(pump, pump, pump).cdf(1):.3g}")
    1e-18
    """

    name = "parallel"

    def _recipe(self) -> tuple[str, list[Numbers], Iterable[Law]]:
        return "k_out_of_n", [1.0], self._flat


class KOutOfN(Composite):
    """Works while at least `k` of its parts work. The parts may be unlike.

    For n like parts, R = Σ C(n, j)·Rᵢ^j·Fᵢ^(n − j) over j from k to n (Barlow and Proschan, 1965).

    Args:
        k: How many parts must work.
        laws: The life distribution of each part.

    >>> import wearout as wo
    >>> round(wo.KOutOfN(2, [wo.Exponential(3e-6)] * 3).mean())
    277778
    """

    name = "k_out_of_n"
    k: Numbers
    laws: tuple[Law, ...]

    def __init__(self, k: ArrayLike, laws: Iterable[Any]) -> None:
        parts = named_parts(laws)
        allowed = Range(1, len(parts), f"a whole number from 1 to {len(parts):,}, the number of parts", whole=True)
        self._keep(**per_asset(k=(k, allowed)), laws=tuple(parts.values()))
        self._hold(k=self.k, **parts)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"k": self.k, "laws": self.laws}

    def _recipe(self) -> tuple[str, list[Numbers], Iterable[Law]]:
        return self.name, [self.k], self.laws

    def __repr__(self) -> str:
        return f"KOutOfN({shown(self.k)}, [{listing(self.laws)}])"


class Standby(Composite):
    """The spare takes over when the main part fails. While it waits it does not age, but fails at `dormant_rate`.

    R(t) = R₁(t) + ∫₀ᵗexp(−dormant_rate·s)·R₂(t − s) dF₁(s) (Barlow and Proschan, 1965).

    Args:
        main: The life distribution of the part that runs first.
        spare: That of the spare, from when it takes over.
        dormant_rate: The spare's failure rate while it waits.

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

    def _recipe(self) -> tuple[str, list[Numbers], Iterable[Law]]:
        return self.name, [self.dormant_rate], (self.main, self.spare)

    def _native(self) -> PackedLaw:
        # Each asset's convolution is too dear to repeat, so a fleet keeps them too.
        return self._tables
