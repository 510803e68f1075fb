"""The laws that can be fitted, and how their parameters come from the estimates of the Rust core."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from .._numbers import Array
from ..laws import Exponential, Gamma, Gompertz, Law, LimitedWeibull, LogLogistic, Lognormal, Mixture, Normal, Weibull
from ..laws.parametric import Parametric

SLOPE, PLACE, LOCATION = range(3)
LawName: TypeAlias = Literal[
    "weibull",
    "weibull3",
    "exponential",
    "gamma",
    "lognormal",
    "normal",
    "loglogistic",
    "gompertz",
    "weibull_mixture",
    "limited_weibull",
    "auto",
]
Method: TypeAlias = Literal["mle", "rry", "rrx"]


@dataclass(frozen=True)
class Model:
    """Estimates are on a working scale, on which their errors are closest to normal: mostly the logarithm."""

    law: type[Parametric]
    title: str
    columns: dict[str, int]
    """The column of the working estimate that each fitted parameter comes from."""
    paper: str
    """The standard law whose quantiles make the vertical axis of its probability plot."""
    has_ranks: bool = True
    """Whether it is a straight line there, so that rank regression can fit it."""

    def for_core(self, shapes: Array | None, groups: int) -> tuple[str, bool, Array | None]:
        if self.law is Exponential:
            return "weibull", False, np.ones(groups)
        return self.law.name, "location" in self.columns, shapes

    def natural(self, working: Array) -> dict[str, Array]:
        """The parameters, from the last axis of `working`."""
        with np.errstate(over="ignore"):
            return {name: self._natural(name, working[..., column]) for name, column in self.columns.items()}

    def _natural(self, name: str, value: Array) -> Array:
        if name == "share":
            return np.asarray(1 / (1 + np.exp(-value)))
        return value if name in ("mu", "location") else np.exp(-value if name == "rate" else value)

    def build(self, working: Array, shapes: Array | None = None) -> Law:
        """A known shape goes in as it was given, without the rounding of a logarithm."""
        parameters = self.natural(working)
        if shapes is not None:
            parameters["shape"] = np.where(np.isnan(working[..., PLACE]), np.nan, shapes.reshape(working.shape[:-1]))
        return self.law._trusted(**{"location": np.zeros(()), **parameters})


class _TwoWeibulls(Model):
    def build(self, working: Array, shapes: Array | None = None) -> Law:
        found = self.natural(working)
        laws = [Weibull._trusted(shape=found[f"shape_{k}"], scale=found[f"scale_{k}"], location=0) for k in (1, 2)]
        # A group without an estimate has had its warning, and its laws are NaN.
        share = np.nan_to_num(found["share"], nan=0.5)
        return Mixture._trusted(laws, [share, 1 - share])


_SHAPE_AND_SCALE = {"shape": SLOPE, "scale": PLACE}
_MU_AND_SIGMA = {"mu": PLACE, "sigma": SLOPE}
MODELS = {
    "weibull": Model(Weibull, "Weibull", _SHAPE_AND_SCALE, "extreme"),
    "weibull3": Model(Weibull, "three-parameter Weibull", {**_SHAPE_AND_SCALE, "location": LOCATION}, "extreme"),
    "exponential": Model(Exponential, "exponential", {"rate": PLACE}, "extreme"),
    "gamma": Model(Gamma, "gamma", _SHAPE_AND_SCALE, "extreme", has_ranks=False),
    "lognormal": Model(Lognormal, "lognormal", _MU_AND_SIGMA, "normal"),
    "normal": Model(Normal, "normal", _MU_AND_SIGMA, "normal"),
    "loglogistic": Model(LogLogistic, "log-logistic", _SHAPE_AND_SCALE, "logistic"),
    "gompertz": Model(Gompertz, "Gompertz", {"shape": PLACE, "scale": SLOPE}, "extreme", has_ranks=False),
    "weibull_mixture": _TwoWeibulls(
        Weibull,
        "Weibull mixture",
        {"share": 0, "shape_1": 1, "scale_1": 2, "shape_2": 3, "scale_2": 4},
        "extreme",
        has_ranks=False,
    ),
    "limited_weibull": Model(
        LimitedWeibull, "limited Weibull", {"shape": 1, "scale": 2, "share": 0}, "extreme", has_ranks=False
    ),
}
TWO_POPULATIONS = ("weibull_mixture", "limited_weibull")
LAWS: tuple[str, ...] = get_args(LawName)
METHODS = {"mle": "maximum likelihood", "rry": "rank regression on y", "rrx": "rank regression on x"}
