"""The laws that a few numbers describe."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .._native import Recipe
from .._numbers import FINITE, NOT_NEGATIVE, POSITIVE, Numbers, Range, common_shape, per_asset, unwrapped
from .._values import Values
from .base import Law

# Beyond these, lives are too alike for floats to tell apart, or too spread for floats to hold their mean.
_WEIBULL_SHAPES = Range(0.01, 1e9, "a number from 0.01 to 1e9")
_GAMMA_SHAPES = Range(0.01, 1e8, "a number from 0.01 to 1e8")
_LOG_SPREAD = Range(1e-9, 20, "a number from 1e-9 to 20. It is the standard deviation of ln t, not of t")
_LOG_MEDIAN = Range(-400, 400, "a number from -400 to 400. It is the mean of ln t, not of t")


class Parametric(Law):
    _ranges: ClassVar[dict[str, Range]]

    def __init__(self, *values: ArrayLike) -> None:
        self._hold(per_asset(**{name: (values[i], allowed) for i, (name, allowed) in enumerate(self._ranges.items())}))

    def _hold(self, parameters: dict[str, Numbers]) -> None:
        shapes = {name: value.shape for name, value in parameters.items() if isinstance(value, np.ndarray)}
        self.__dict__.update(parameters, _shape=common_shape(shapes))

    @classmethod
    def _trusted(cls, **parameters: ArrayLike) -> Self:
        """A law from all of its parameters, unchecked. NaN marks an invalid asset without a warning."""
        law = cls.__new__(cls)
        arrays = {name: np.array(parameters[name], dtype=np.float64, order="C") for name in cls._ranges}
        for array in arrays.values():
            array.flags.writeable = False
        law._hold({name: unwrapped(array) for name, array in arrays.items()})
        return law

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: self.__dict__[name] for name in self._ranges}

    def _native(self) -> Recipe:
        return Recipe(self.name, [self.__dict__[name] for name in self._ranges])

    def _identities(self) -> list[Any]:
        return list(self.parameters.values())

    def __getitem__(self, index: Any) -> Self:
        """The law of one asset of a fleet, or of several."""
        if not self._shape:
            raise TypeError("This law describes one asset, so it has no index.")
        picked = {
            name: value if isinstance(value, float) else np.broadcast_to(value, self._shape)[index]
            for name, value in self.parameters.items()
        }
        return self._trusted(**picked)


class Weibull(Parametric):
    """H(t) = ((t − location)/scale)^shape. A shape above 1 is wear-out, and `location` is a failure-free period.

    Args:
        shape: β. Below 1 the hazard falls, and above 1 it rises (Weibull, 1951).
        scale: η, the characteristic life, by which 63% have failed, counted from the location.
        location: γ, the age before which nothing fails.

    >>> import wearout as wo
    >>> wo.Weibull(shape=2, scale=1000).sf(500)
    0.7788...
    """

    name = "weibull"
    _ranges: ClassVar = {"shape": _WEIBULL_SHAPES, "scale": POSITIVE, "location": NOT_NEGATIVE}
    shape: Values
    scale: Values
    location: Values

    def __init__(self, shape: ArrayLike, scale: ArrayLike, location: ArrayLike = 0.0) -> None:
        super().__init__(shape, scale, location)

    def __repr__(self) -> str:
        return super().__repr__().replace(", location=0)", ")")


class LimitedWeibull(Parametric):
    """A limited failure population: only a share of the units can fail at all.

    F(t) = share·(1 − exp(−(t/scale)^shape)) (Meeker and Escobar, 1998).
    The mean life is infinite, so in the long run failures cost nothing and no planned replacement pays.

    Args:
        shape: The Weibull shape of the units that can fail.
        scale: Their characteristic life.
        share: The share of the units that can fail, above 0 and at most 1.

    >>> import wearout as wo
    >>> life = wo.LimitedWeibull(shape=2, scale=100, share=0.25)
    >>> round(life.cdf(1e6), 6), life.mean()
    (0.25, inf)
    """

    name = "limited_weibull"
    _ranges: ClassVar = {
        "shape": _WEIBULL_SHAPES,
        "scale": POSITIVE,
        "share": Range(POSITIVE.low, 1, "above 0, and at most 1"),
    }
    shape: Values
    scale: Values
    share: Values

    def __init__(self, shape: ArrayLike, scale: ArrayLike, share: ArrayLike) -> None:
        super().__init__(shape, scale, share)

    def _native(self) -> Recipe:
        return Recipe("limited", [self.share], [Recipe(Weibull.name, [self.shape, self.scale])])


class Exponential(Parametric):
    """A constant failure rate: age does not matter.

    R(t) = exp(−rate·t) (Meeker and Escobar, 1998).

    Args:
        rate: Failures for each unit of time: 1/MTTF.

    >>> import wearout as wo
    >>> wo.Exponential(rate=0.002).mean()
    500.0
    """

    name = "exponential"
    _ranges: ClassVar = {"rate": POSITIVE}
    rate: Values

    def __init__(self, rate: ArrayLike) -> None:
        super().__init__(rate)

    def _native(self) -> Recipe:
        return Recipe(Weibull.name, [1.0, 1 / self.rate])

    @classmethod
    def from_b10(cls, b10: ArrayLike, cycle_rate: ArrayLike) -> Self:
        """The law of a part rated for `b10` cycles, at `cycle_rate` cycles in a unit of time: 0.1·cycle_rate/b10.

        Args:
            b10: The cycles by which a tenth of the parts fail.
            cycle_rate: The cycles in a unit of time.

        Returns:
            The law, in that unit of time.

        >>> import wearout as wo
        >>> wo.Exponential.from_b10(2_000_000, cycle_rate=10)
        Exponential(rate=5e-07)
        """
        given = per_asset(b10=(b10, POSITIVE), cycle_rate=(cycle_rate, POSITIVE))
        common_shape({name: np.shape(value) for name, value in given.items()})
        return cls._from_rate(0.1 * given["cycle_rate"] / given["b10"])

    @classmethod
    def from_fit_rate(cls, fit_rate: ArrayLike) -> Self:
        """The law, in hours, of a part rated in FIT: failures in 10⁹ hours.

        Args:
            fit_rate: The failures in 10⁹ hours.

        Returns:
            The law.

        >>> import wearout as wo
        >>> wo.Exponential.from_fit_rate(250)
        Exponential(rate=2.5e-07)
        """
        return cls._from_rate(per_asset(fit_rate=(fit_rate, POSITIVE))["fit_rate"] / 1e9)

    @classmethod
    def _from_rate(cls, rate: Numbers) -> Self:
        """The bad elements of an array have had their warning."""
        return cls(rate) if isinstance(rate, float) else cls._trusted(rate=rate)


class _ShapeAndScale(Parametric):
    _ranges: ClassVar = {"shape": POSITIVE, "scale": POSITIVE}
    shape: Values
    scale: Values

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        super().__init__(shape, scale)


class Gamma(_ShapeAndScale):
    """The time to the `shape`-th shock, when shocks come `scale` apart on average.

    f(t) = (t/scale)^(shape − 1)·exp(−t/scale)/(scale·Γ(shape)) (Meeker and Escobar, 1998).

    Args:
        shape: Above 1, the hazard rises towards 1/scale.
        scale: The mean life over the shape.

    >>> import wearout as wo
    >>> wo.Gamma(shape=4, scale=100).mean()
    400.0
    """

    name = "gamma"
    _ranges: ClassVar = {"shape": _GAMMA_SHAPES, "scale": POSITIVE}


class LogLogistic(_ShapeAndScale):
    """For a shape above 1 the hazard rises, and then falls to 0.

    R(t) = 1/(1 + (t/scale)^shape) (Meeker and Escobar, 1998).

    Args:
        shape: A higher one gives lives that vary less.
        scale: The median life.

    >>> import wearout as wo
    >>> wo.LogLogistic(shape=4, scale=300).sf(300)
    0.5
    """

    name = "loglogistic"
    _ranges: ClassVar = {"shape": _WEIBULL_SHAPES, "scale": POSITIVE}


class Gompertz(_ShapeAndScale):
    """The hazard grows e-fold in each `scale`.

    H(t) = shape·(e^(t/scale) − 1) (Meeker and Escobar, 1998).

    Args:
        shape: The hazard of a new unit, times the scale.
        scale: The time in which the hazard grows e-fold.

    >>> import wearout as wo
    >>> wo.Gompertz(shape=0.5, scale=10).hazard(0)
    0.05
    """

    name = "gompertz"


class _MuAndSigma(Parametric):
    _ranges: ClassVar = {"mu": FINITE, "sigma": POSITIVE}
    mu: Values
    sigma: Values

    def __init__(self, mu: ArrayLike, sigma: ArrayLike) -> None:
        super().__init__(mu, sigma)


class Lognormal(_MuAndSigma):
    """The logarithm of the life is normal, with mean `mu` and deviation `sigma`.

    F(t) = Φ((ln t − mu)/sigma) (Meeker and Escobar, 1998).

    Args:
        mu: The mean of ln t. The median life is exp(mu).
        sigma: The standard deviation of ln t.

    >>> import wearout as wo
    >>> round(wo.Lognormal(mu=5, sigma=0.4).median(), 1)
    148.4
    """

    name = "lognormal"
    _ranges: ClassVar = {"mu": _LOG_MEDIAN, "sigma": _LOG_SPREAD}


class Normal(_MuAndSigma):
    """The normal law truncated at 0. `mu` and `sigma` are those of the law before truncation.

    R(t) = Φ((mu − t)/sigma)/Φ(mu/sigma) (Barlow and Proschan, 1965).

    Args:
        mu: The mean.
        sigma: The standard deviation.

    >>> import wearout as wo
    >>> round(wo.Normal(mu=100, sigma=80).mean(), 1)
    116.3
    """

    name = "normal"
