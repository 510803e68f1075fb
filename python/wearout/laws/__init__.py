"""Life laws."""

from .base import Law
from .discrete import Discrete
from .parametric import Exponential, Gamma, Gompertz, LogLogistic, Lognormal, Normal, Weibull

__all__ = ["Discrete", "Exponential", "Gamma", "Gompertz", "Law", "LogLogistic", "Lognormal", "Normal", "Weibull"]
