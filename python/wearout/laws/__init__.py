"""Life laws."""

from .base import Discrete, Law
from .mixture import Mixture
from .parametric import Exponential, Gamma, Gompertz, LimitedWeibull, LogLogistic, Lognormal, Normal, Weibull

__all__ = [
    "Discrete",
    "Exponential",
    "Gamma",
    "Gompertz",
    "Law",
    "LimitedWeibull",
    "LogLogistic",
    "Lognormal",
    "Mixture",
    "Normal",
    "Weibull",
]
