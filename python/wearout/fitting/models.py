"""The laws that can be fitted, and how their parameters come from those of the Rust core."""

from typing import NamedTuple

import numpy as np

from .._numbers import Array
from ..laws import Exponential, Gamma, Gompertz, LogLogistic, Lognormal, Normal, Weibull
from ..laws.parametric import Parametric

SLOPE, PLACE, LOCATION = range(3)


class Model(NamedTuple):
    law: type[Parametric]
    title: str
    columns: dict[str, int]
    """The column of the core's estimate that each fitted parameter comes from."""
    paper: str
    """The standard law whose quantiles make the vertical axis of its probability plot."""
    has_ranks: bool = True
    """Whether it is a straight line there, so that rank regression can fit it."""

    def for_core(self, shapes: Array | None, groups: int) -> tuple[str, bool, Array | None]:
        if self.law is Exponential:
            return "weibull", False, np.ones(groups)
        return self.law.name, "location" in self.columns, shapes

    def natural(self, working: Array) -> dict[str, Array]:
        """The parameters from the last axis of `working`, which has logarithms for those that are positive."""
        values = {name: working[..., column] for name, column in self.columns.items()}
        with np.errstate(over="ignore"):
            return {
                name: value if name in ("mu", "location") else np.exp(-value if name == "rate" else value)
                for name, value in values.items()
            }

    def build(self, working: Array, shapes: Array | None = None) -> Parametric:
        """A known shape goes in as it was given, without the rounding of a logarithm."""
        parameters = self.natural(working)
        if shapes is not None:
            parameters["shape"] = np.where(np.isnan(working[..., PLACE]), np.nan, shapes.reshape(working.shape[:-1]))
        return self.law._trusted(**{"location": np.zeros(()), **parameters})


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
}
LAWS = (*MODELS, "auto")
METHODS = {"mle": "maximum likelihood", "rry": "rank regression on y", "rrx": "rank regression on x"}
