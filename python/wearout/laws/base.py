"""What every law can do."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from .._core import laws as core
from .._errors import InputError
from .._native import Native, Recipe, fleet, shape_of
from .._numbers import (
    NOT_NEGATIVE,
    POSITIVE,
    PROBABILITY,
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

if TYPE_CHECKING:
    from . import Discrete

MOST_PERIODS = 10_000_000
# A life table ends where this share of the units is left, and counts them in its last period.
_NEGLIGIBLE_TAIL = 1e-15
# Shares are often typed from print, with six digits or more.
SUM_TOLERANCE = 1e-6
_KINDS: dict[str, Any] = {}
"""Each class of law by its name, so that this module needs none of those that build on it."""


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

    def __init_subclass__(cls) -> None:
        _KINDS.setdefault(getattr(cls, "name", ""), cls)

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The arguments that make this law."""

    def _evaluate(self, function: str, name: str = "t", at: ArrayLike = 0.0) -> Values:
        values = at if type(at) is float else floats(name, at)
        shape, packed = fleet({"life": self, name: values})
        return as_values(core.evaluate((shape, {"function": function, "life": packed["life"], "at": values})))

    def sf(self, t: ArrayLike) -> Values:
        """The probability of outliving age t: the reliability R."""
        return self._evaluate("sf", "t", t)

    def cdf(self, t: ArrayLike) -> Values:
        """The probability of failing by age t."""
        return self._evaluate("cdf", "t", t)

    def pdf(self, t: ArrayLike) -> Values:
        """The density of the life at age t."""
        return self._evaluate("pdf", "t", t)

    def hazard(self, t: ArrayLike) -> Values:
        """The failure rate of the units that reach age t."""
        return self._evaluate("hazard", "t", t)

    def cumulative_hazard(self, t: ArrayLike) -> Values:
        """−ln R(t), which is also the expected number of failures by age t under minimal repair."""
        return self._evaluate("cumulative_hazard", "t", t)

    def mean_residual_life(self, t: ArrayLike) -> Values:
        """The mean life that is left to a unit of age t."""
        return self._evaluate("mean_residual_life", "t", t)

    def ppf(self, q: ArrayLike) -> Values:
        """The age by which the share q has failed. `ppf(0.1)` is the B10 life."""
        with np.errstate(divide="ignore"):
            return self._evaluate("inverse_cumulative_hazard", "q", -np.log1p(-checked("q", q, PROBABILITY)))

    def isf(self, q: ArrayLike) -> Values:
        """The age that the share q outlives."""
        with np.errstate(divide="ignore"):
            return self._evaluate("inverse_cumulative_hazard", "q", np.abs(np.log(checked("q", q, PROBABILITY))))

    def mean(self) -> Values:
        """The mean life."""
        return self._evaluate("mean")

    def median(self) -> Values:
        """The age by which half of the units have failed."""
        return self.ppf(0.5)

    def var(self) -> Values:
        """The variance of the life."""
        return self._evaluate("var")

    def std(self) -> Values:
        """The standard deviation of the life."""
        return as_values(np.asarray(np.sqrt(self.var())))

    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: int | np.random.Generator | None = None
    ) -> Values:
        """Random lives. As in SciPy, `size` is the shape of the result, and by default that of the fleet."""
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
        """The life table with periods of this length. Each failure counts at the end of its period."""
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
        table: Discrete = _KINDS["discrete"](np.moveaxis(np.maximum(pmf, 0), 0, -1), step)
        return table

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


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second, equal_nan=True)
    return bool(first == second)
