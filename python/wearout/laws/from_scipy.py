"""Tabulates SciPy's laws once, so that Rust never calls back into Python."""

import hashlib
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np

from .._core import laws as core
from .._errors import InputError, warn
from .._numbers import Array, place
from .base import MOST_PERIODS, Discrete, Law, TableLaw
from .tables import Listed

_TOLERANCE = 1e-12
_WORST_ACCEPTED = 1e-8
_RESOLUTION = 1e-11
_MOST_PANELS = 20_000
_TABULATING = threading.RLock()
_MOST_LAWS = 10_000
_EPSILON = float(np.finfo(float).eps)
_TAILS = 10.0 ** -np.array([0.5, 1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 24, 40, 70, 120, 200, 290])
_NODES = (np.array(core.NODES) + 1) / 2


class _Samples(NamedTuple):
    start: float
    end: float
    edges: list[float]
    ln_cumulative: Array


class _Source:
    """One SciPy law, conditional on a positive life, as a function of the position on its Weibull plot."""

    def __init__(self, law: Any) -> None:
        classic = hasattr(law, "isf")
        self.cdf: Callable[[Any], Array] = law.cdf
        self.logsf: Callable[[Any], Array] = law.logsf if classic else law.logccdf
        self.ppf: Callable[[Any], Array] = law.ppf if classic else law.icdf
        self.isf: Callable[[Any], Array] = law.isf if classic else law.iccdf
        low, self.end = map(float, law.support())
        self.start = max(low, 0.0)
        self.negative = float(self.cdf(0.0)) if low < 0 else 0.0

    def position(self, age: Array) -> Any:
        return np.log((age - self.start) / (self.end - age if self.end < np.inf else 1))

    def age(self, position: Array) -> Any:
        if self.end < np.inf:
            return self.start + (self.end - self.start) / (1 + np.exp(-position))
        return self.start + np.exp(position)

    def cumulative_hazard(self, age: Array) -> Array:
        failed = (self.cdf(age) - self.negative) / (1 - self.negative)
        return np.where(failed < 0.5, -np.log1p(-failed), np.log1p(-self.negative) - self.logsf(age))

    def resolves(self, age: Array) -> Any:
        """Whether floats are dense enough at these ages to tell their distance from the ends."""
        return (np.minimum(age - self.start, self.end - age) > _RESOLUTION * age) & (age > 1e-290) & (age < 1e290)

    def first_edges(self) -> Array:
        """Quantiles, as far into each tail as SciPy's functions agree with each other."""
        kept = 1 - self.negative
        early = self._agreeing(lambda q: self.ppf(self.negative + kept * q), -np.log1p(-_TAILS))
        late = self._agreeing(lambda q: self.isf(kept * q), -np.log(_TAILS))
        if len(late) == len(_TAILS) and self.end == np.inf:
            # Minimal repair counts failures far beyond the last survivor.
            farther = self.start + (late[-1] - self.start) * 2.0 ** np.arange(1, 40)
            late.extend(
                farther[np.logical_and.accumulate(self.resolves(farther) & (self.cumulative_hazard(farther) < 1e12))]
            )
        # A density may be infinite at an end, with much of its mass beyond the last quantile that floats resolve.
        ends = np.array([self.start * (1 + 2 * _RESOLUTION), self.end * (1 - 2 * _RESOLUTION)])
        ends = ends[self.resolves(ends) & (self.cumulative_hazard(ends) > 1e-8) & (self.cumulative_hazard(ends) < 18)]
        return np.unique(np.asarray(self.position(np.array([*early, *late, *ends])), dtype=np.float64))

    def _agreeing(self, quantile: Callable[[float], Array], levels: Array) -> list[float]:
        ages = []
        for tail, expected in zip(_TAILS, levels, strict=True):
            try:
                age = np.asarray(quantile(tail))
            except (ArithmeticError, RuntimeError, ValueError):
                break
            if not (self.resolves(age) and abs(self.cumulative_hazard(age) - expected) < 1e-3 * min(expected, 1)):
                break
            ages.append(float(age))
        return ages


def _sample(source: _Source) -> _Samples:
    """Halves each panel until a polynomial follows ln H on it, or until only SciPy's rounding is left."""
    edges = source.first_edges()
    if len(edges) < 3:
        raise InputError("SciPy gives no usable quantiles of this law at positive ages. Check its parameters.")
    low, high, before = edges[:-1], edges[1:], np.full(len(edges) - 1, np.inf)
    kept: list[tuple[Array, Array]] = []
    while low.size:
        ages = source.age(low[:, None] + (high - low)[:, None] * _NODES)
        cumulative = source.cumulative_hazard(ages)
        values = np.log(cumulative)
        error = np.array(core.panel_errors(values))
        nearest_end = np.minimum(ages - source.start, source.end - ages)
        rounding = _EPSILON * (ages / nearest_end).max(axis=1) * np.ptp(values, axis=1) / (high - low)
        in_probability = error * (cumulative * np.exp(-cumulative)).max(axis=1)
        stalled = (in_probability < 10 * _EPSILON) & (error > before / 8)
        done = (error < _TOLERANCE * np.maximum(1, abs(values).max(axis=1) / 10) + rounding) | stalled
        if 2 * low.size > _MOST_PANELS or len(kept) > 60:
            if not (done | (in_probability < _WORST_ACCEPTED)).all():
                raise InputError(
                    f"This SciPy law cannot be tabulated to {_WORST_ACCEPTED:g}: its cdf is noisy or jumps. "
                    "Give it as a life table, with wo.Discrete."
                )
            done[:] = True
        kept.append((low[done], values[done]))
        low, high, middle = low[~done], high[~done], (low + high)[~done] / 2
        low, high, before = np.r_[low, middle], np.r_[middle, high], np.tile(error[~done], 2)
    lows, samples = (np.concatenate(part) for part in zip(*kept, strict=True))
    order = np.argsort(lows)
    return _Samples(source.start, source.end, [*lows[order].tolist(), float(edges[-1])], samples[order])


def _members(law: Any, shape: tuple[int, ...]) -> list[Any]:
    """The scalar laws of one with array parameters."""
    if not shape:
        return [law]
    if not hasattr(law, "dist") or np.prod(shape) > _MOST_LAWS:
        raise InputError(
            f"A SciPy law with array parameters must be frozen, as stats.gamma(a) is, and hold at most "
            f"{_MOST_LAWS:,} assets, because each is tabulated. Use a wearout law, such as wo.Gamma, for a fleet."
        )

    def member(index: tuple[int, ...]) -> Any:
        named = {name: np.broadcast_to(value, shape)[index] for name, value in law.kwds.items()}
        return law.dist(*(np.broadcast_to(value, shape)[index] for value in law.args), **named)

    return [member(index) for index in np.ndindex(shape)]


class _ThisThread:
    """Stands for the pattern of a filter of warnings, and matches whatever is raised on the thread that made it."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def match(self, _: str) -> bool:
        return threading.get_ident() == self._thread


@contextmanager
def _quietly() -> Iterator[None]:
    """SciPy warns of the overflows that probing its far tails is meant to find.

    `catch_warnings` would silence the other threads too, and two at once would leave the process silent for good.
    SciPy itself uses it for some laws, hence the lock.
    """
    filters: Any = warnings.filters
    with _TABULATING:
        filters.insert(0, own := ("ignore", _ThisThread(), Warning, None, 0))
        try:
            yield
        finally:
            current: Any = warnings.filters
            for held in (filters, current):
                with suppress(ValueError):
                    held.remove(own)


class Tabulated(TableLaw):
    """A continuous SciPy law, as a table."""

    name = "tabulated"
    source: Any
    _samples: list[_Samples | None]

    def __init__(self, name: str, law: Any) -> None:
        shape = np.broadcast_shapes(*map(np.shape, law.support()))
        with _quietly(), np.errstate(all="ignore"):
            sources = [_Source(member) for member in _members(law, shape)]
            samples = [_sample(source) if source.end > 0 else None for source in sources]
        if None in samples:
            fault = "has invalid parameters, or no positive lives"
            if not shape:
                raise InputError(f"{name} {fault}. Check the arguments of the SciPy law.")
            warn(f"{name}{place(samples.index(None), shape)} {fault}. Each such asset is INVALID.")
        elif (negative := max(source.negative for source in sources)) > 1e-3:
            warn(f"{name} gives {negative:.2%} of the lives below 0. It is truncated at 0, as wo.Normal is.")
        self._keep(source=law, _samples=samples, _shape=shape)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"source": self.source}

    def digest(self) -> str:
        """Equal for laws that have the same table."""
        found = [one and (*one[:3], one[3].tolist()) for one in self._samples]
        return hashlib.sha256(repr(found).encode()).hexdigest()

    def _build(self) -> list[core.Table | None]:
        return [samples and core.tabulated(*samples) for samples in self._samples]

    def __getstate__(self) -> dict[str, Any]:
        # Pickle cannot name the classes that `stats.make_distribution` makes. The table is all that is needed.
        is_local = "<locals>" in type(self.source).__qualname__
        return super().__getstate__() | ({"source": f"Tabulated({self.digest()[:16]})"} if is_local else {})

    def __repr__(self) -> str:
        if not hasattr(self.source, "dist"):
            return self.source if isinstance(self.source, str) else repr(self.source)
        named = (f"{name}={value}" for name, value in self.source.kwds.items())
        return f"{self.source.dist.name}({', '.join([*map(str, self.source.args), *named])})"


def _life_table(name: str, law: Any) -> Discrete:
    first = np.min(law.support()[0])
    if hasattr(law, "isf"):
        oldest = np.max(law.isf(1e-15))
    else:
        # The inverse of SciPy's newer discrete laws is not to be relied on so far out.
        ages = (min(2.0**power, MOST_PERIODS) for power in range(25))
        oldest = min(next((age for age in ages if np.max(law.ccdf(age)) < 1e-15), np.inf), np.max(law.support()[1]))
    if not (first >= 1 and first == int(first) and oldest <= MOST_PERIODS):
        raise InputError(
            f"{name} is a discrete SciPy law from {first:g} to {oldest:g}. Its values must be periods from 1 to "
            f"{MOST_PERIODS:,}: shift it with loc=, or use wo.Discrete."
        )
    periods = np.arange(1, oldest + 1).reshape(-1, *[1] * np.ndim(law.mean()))
    return Discrete(np.moveaxis(law.pmf(periods), 0, -1))


def as_law(name: str, value: Any) -> Law:
    """The argument as a law of ours."""
    if isinstance(value, Law):
        return value
    if isinstance(value, list | tuple) and value:
        # One SciPy law that is listed many times is tabulated once.
        places = {id(item): index for index, item in reversed(list(enumerate(value)))}
        laws = {key: as_law(f"{name}[{index}]", value[index]) for key, index in reversed(places.items())}
        return Listed(name, [laws[id(item)] for item in value])
    lacks_parameters = getattr(value, "numargs", None) or isinstance(value, type)
    if lacks_parameters or not (hasattr(value, "cdf") and hasattr(value, "support")):
        remedy = (
            "Pass its .law." if hasattr(value, "law") else "Give one such as wo.Weibull(2, 1000) or a frozen SciPy law."
        )
        kind = "class" if isinstance(value, type) else type(value).__name__
        raise InputError(f"{name} is a {kind}, not a life law. {remedy}")
    is_new_style = any(kind.__name__ == "DiscreteDistribution" for kind in type(value).__mro__)
    if is_new_style or (hasattr(value, "isf") and hasattr(getattr(value, "dist", value), "pmf")):
        return _life_table(name, value)
    return Tabulated(name, value)
