"""What every law can do, and the laws that this makes: the life that is left, and the life table."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from .._core import laws as core
from .._errors import InputError, warn
from .._native import Chosen, Native, PackedLaw, Recipe, fleet, shape_of
from .._numbers import (
    NOT_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    Array,
    Numbers,
    Shape,
    checked,
    common_shape,
    floats,
    place,
    scalar,
    shown,
)
from .._values import Values, as_values

MOST_PERIODS = 10_000_000
# A life table ends where this share of the units is left, and counts them in its last period.
_NEGLIGIBLE_TAIL = 1e-15
# Shares are often typed from print, with six digits or more.
SUM_TOLERANCE = 1e-6


class Law(Native):
    """The base of all life laws. A law is immutable. With array parameters it describes a fleet.

    >>> import wearout as wo
    >>> life = wo.Weibull(2, 1000)
    >>> isinstance(life, wo.Law), life.name, life.parameters
    (True, 'weibull', {'shape': 2.0, 'scale': 1000.0, 'location': 0.0})
    >>> life.cumulative_hazard([500, 2000])
    array([0.25, 4.  ])
    """

    name: ClassVar[str]
    """The law's name in `fit`, in columns and in JSON."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The arguments that make this law."""

    def _evaluate(self, function: str, name: str = "t", at: ArrayLike = 0.0) -> Values:
        values = at if type(at) is float else floats(name, at)
        shape, packed = fleet({"life": self, name: values})
        return as_values(core.evaluate((shape, {"function": function, "life": packed["life"], "at": values})))

    def sf(self, t: ArrayLike) -> Values:
        """The probability of outliving age t: the reliability R.

        Args:
            t: An age, or an array that broadcasts against the law's parameters.

        Returns:
            R(t), from 0 to 1.

        >>> import wearout as wo
        >>> round(wo.Weibull(2, 1000).sf(500), 4)
        0.7788
        """
        return self._evaluate("sf", "t", t)

    def cdf(self, t: ArrayLike) -> Values:
        """The probability of failing by age t.

        Args:
            t: An age, or an array that broadcasts against the law's parameters.

        Returns:
            F(t) = 1 − R(t).

        >>> import wearout as wo
        >>> wo.Weibull(2, 1000).cdf([500, 1000]).round(4)
        array([0.2212, 0.6321])
        """
        return self._evaluate("cdf", "t", t)

    def pdf(self, t: ArrayLike) -> Values:
        """The density of the life at age t.

        Args:
            t: An age, or an array that broadcasts against the law's parameters.

        Returns:
            f(t), for each unit of time.

        >>> import wearout as wo
        >>> wo.Exponential(0.002).pdf(0)
        0.002
        """
        return self._evaluate("pdf", "t", t)

    def hazard(self, t: ArrayLike) -> Values:
        """The failure rate of the units that reach age t.

        Args:
            t: An age, or an array that broadcasts against the law's parameters.

        Returns:
            h(t) = f(t)/R(t), for each unit of time.

        >>> import wearout as wo
        >>> wo.Weibull(2, 1000).hazard([500, 1000])
        array([0.001, 0.002])
        """
        return self._evaluate("hazard", "t", t)

    def cumulative_hazard(self, t: ArrayLike) -> Values:
        """−ln R(t), which is also the expected number of failures by age t under minimal repair.

        Args:
            t: An age, or an array that broadcasts against the law's parameters.

        Returns:
            H(t).

        >>> import wearout as wo
        >>> round(wo.Weibull(2, 1000).cumulative_hazard(2000), 6)
        4.0
        """
        return self._evaluate("cumulative_hazard", "t", t)

    def mean_residual_life(self, t: ArrayLike) -> Values:
        """The mean life that is left to a unit of age t.

        Args:
            t: An age, or an array that broadcasts against the law's parameters.

        Returns:
            The integral of R from t on, over R(t).

        >>> import wearout as wo
        >>> round(wo.Exponential(0.002).mean_residual_life(300), 6)
        500.0
        """
        return self._evaluate("mean_residual_life", "t", t)

    def ppf(self, q: ArrayLike) -> Values:
        """The age by which the share q has failed. `ppf(0.1)` is the B10 life.

        Args:
            q: A share from 0 to 1, or an array.

        Returns:
            The age t at which F(t) = q.

        >>> import wearout as wo
        >>> round(wo.Weibull(2, 1000).ppf(0.1))
        325
        """
        with np.errstate(divide="ignore"):
            return self._evaluate("inverse_cumulative_hazard", "q", -np.log1p(-checked("q", q, PROBABILITY)))

    def isf(self, q: ArrayLike) -> Values:
        """The age that the share q outlives.

        Args:
            q: A share from 0 to 1, or an array.

        Returns:
            The age t at which R(t) = q.

        >>> import wearout as wo
        >>> round(wo.Weibull(2, 1000).isf(0.9))
        325
        """
        with np.errstate(divide="ignore"):
            return self._evaluate("inverse_cumulative_hazard", "q", np.abs(np.log(checked("q", q, PROBABILITY))))

    def mean(self) -> Values:
        """The mean life.

        Returns:
            The mean time to failure (MTTF), which may be `inf`.

        >>> import wearout as wo
        >>> round(wo.Weibull(2, 1000).mean())
        886
        """
        return self._evaluate("mean")

    def median(self) -> Values:
        """The age by which half of the units have failed.

        Returns:
            The age t at which F(t) = 0.5.

        >>> import wearout as wo
        >>> round(wo.Weibull(2, 1000).median())
        833
        """
        return self.ppf(0.5)

    def var(self) -> Values:
        """The variance of the life.

        Returns:
            The variance, in the unit of time squared.

        >>> import wearout as wo
        >>> round(wo.Gamma(4, 100).var())
        40000
        """
        return self._evaluate("var")

    def std(self) -> Values:
        """The standard deviation of the life.

        Returns:
            The square root of `var`.

        >>> import wearout as wo
        >>> round(wo.Gamma(4, 100).std())
        200
        """
        return as_values(np.asarray(np.sqrt(self.var())))

    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: "int | np.random.Generator | None" = None
    ) -> Values:
        """Random lives.

        Args:
            size: The shape of the result, as in SciPy. By default, that of the fleet.
            random_state: A seed or a NumPy generator.

        Returns:
            The lives.

        >>> import wearout as wo
        >>> wo.Weibull(2, [100, 1000]).rvs((5, 2), random_state=1).shape
        (5, 2)
        """
        try:
            draws = np.random.default_rng(random_state).standard_exponential(self._shape if size is None else size)
        except (TypeError, ValueError):
            given = f"size is {size!r} and random_state is {random_state!r}"
            raise InputError(f"{given}. Give whole numbers, 0 or more.") from None
        if common_shape({"the law": self._shape, "size": draws.shape}) != draws.shape:
            raise InputError(f"size is {size!r}. It must end in the shape of the law's parameters, {self._shape}.")
        return self._evaluate("inverse_cumulative_hazard", "size", draws)

    def remaining(self, age: ArrayLike) -> "Law":
        """The law of the life that is left to a unit which has reached an age: its R(t) is R(age + t)/R(age).

        Args:
            age: The age of the unit now. An array gives a fleet.

        Returns:
            A law whose ages count from now, and that every policy takes.

        >>> import wearout as wo
        >>> round(wo.Weibull(2, 1000).remaining(300).sf(100), 4)
        0.9324
        """
        ages = checked("age", age, NOT_NEGATIVE)
        return Remaining(self, ages, self._check_reached(ages))

    def _check_reached(self, ages: Numbers) -> Shape:
        """The shape of a fleet with these ages, each of which some unit must reach."""
        shape = common_shape({"the law": self._shape, "age": shape_of(ages)})
        # Beyond this cumulative hazard, what is added to it is lost in rounding.
        if (beyond := np.flatnonzero(self.cumulative_hazard(ages) >= 1e8)).size:
            found = f"age{place(beyond[0], shape) if shape else ''} is {np.broadcast_to(ages, shape).flat[beyond[0]]:g}"
            raise InputError(f"{found}, which no unit of this law reaches. Check the age, and its unit of time.")
        return shape

    def discretize(self, step: float) -> "Discrete":
        """The life table with periods of this length. Each failure counts at the end of its period.

        Args:
            step: The length of a period.

        Returns:
            A `Discrete` law, which ends where 1e-15 of the units are left.

        >>> import wearout as wo
        >>> wo.Exponential(0.1).discretize(10).pmf[:2].round(4)
        array([0.6321, 0.2325])
        """
        step = scalar("step", step, POSITIVE)
        oldest = np.nanmax(self.isf(_NEGLIGIBLE_TAIL), initial=step)
        assets = int(np.prod(self._shape))
        if oldest / step * assets > MOST_PERIODS:
            raise InputError(
                f"step is {step:g}, which makes {oldest / step * assets:.3g} periods up to age {oldest:.4g}. "
                f"The limit is {MOST_PERIODS:,}: use a step of at least {1.01 * oldest * assets / MOST_PERIODS:.3g}."
            )
        ages = step * np.arange(np.ceil(oldest / step) + 1).reshape(-1, *[1] * len(self._shape))
        failed, survival = np.asarray(self.cdf(ages)), np.asarray(self.sf(ages))
        failed[-1], survival[-1] = 1, 0
        # The difference of the smaller numbers is the precise one.
        pmf = np.where(failed[1:] < 0.5, np.diff(failed, axis=0), -np.diff(survival, axis=0))
        return Discrete(np.moveaxis(np.maximum(pmf, 0), 0, -1), step)

    def _identities(self) -> list[Any]:
        """Arrays that agree at two assets only if they have the same law."""
        return [np.arange(float(np.prod(self._shape))).reshape(self._shape)]

    def _keep(self, **attributes: object) -> None:
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A law is immutable. Make a new one with the {name} that you want.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A law is immutable.")

    def __getstate__(self) -> dict[str, Any]:
        # What Rust built from the parameters is built again on demand.
        return {name: value for name, value in self.__dict__.items() if name != "_tables"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self._keep(**state)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Law) or type(other) is not type(self):
            return NotImplemented
        return all(map(_same, self.parameters.values(), other.parameters.values()))

    def __hash__(self) -> int:
        if self._shape:
            raise TypeError("A law with array parameters is not hashable.")
        return hash((self.name, *(tuple(v.flat) if isinstance(v, np.ndarray) else v for v in self.parameters.values())))

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={shown(value)}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({listed})"


class Remaining(Law):
    """The life that is left at an age."""

    name = "remaining"
    life: Law
    age: Numbers

    def __init__(self, life: Law, age: Numbers, shape: Shape) -> None:
        self._keep(life=life, age=age, _shape=shape)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"life": self.life, "age": self.age}

    def _native(self) -> Recipe:
        return Recipe("residual", [self.age], [self.life._native()])

    def __repr__(self) -> str:
        return f"{self.life!r}.remaining({shown(self.age)})"


class TableLaw(Law):
    """A law that Rust builds once, as a table for each asset."""

    @abstractmethod
    def _build(self) -> list[core.Table | None]:
        """The table of each asset in C order, with `None` for an invalid one."""

    @cached_property
    def _tables(self) -> Chosen:
        tables = self._build()
        valid = np.array([table is not None for table in tables])
        index = np.where(valid, np.cumsum(valid) - 1.0, np.nan).reshape(self._shape)
        return Chosen([table for table in tables if table is not None], index)

    def _native(self) -> PackedLaw:
        return self._tables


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

    R(k·step) = 1 − Σpmf[:k] (Barlow and Proschan, 1965).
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

        Args:
            hazards: That probability for each period.
            step: The length of a period.

        Returns:
            The life table.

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
        """The life table that is left to a unit which has outlived `age`, a whole number of periods.

        Args:
            age: The age of the unit now. An array gives a fleet.

        Returns:
            A life table whose periods count from now.

        >>> import wearout as wo
        >>> wo.Discrete([0.2, 0.4, 0.4]).remaining(1).pmf
        array([0.5, 0.5])
        """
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


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second, equal_nan=True)
    return bool(first == second)
