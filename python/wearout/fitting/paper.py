"""The vertical axes of probability paper, as functions of the cumulative hazard."""

import numpy as np

from .._numbers import Array
from ..laws import LogLogistic, Lognormal, Weibull

# The logarithm of the age under each of these laws is the score on its paper.
_STANDARD = {"extreme": Weibull(1, 1), "logistic": LogLogistic(1, 1), "normal": Lognormal(0, 1)}


def score(paper: str, cumulative_hazard: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(
            np.log(
                _STANDARD[paper]._evaluate("inverse_cumulative_hazard", "t", np.clip(cumulative_hazard, 1e-300, 600))
            )
        )


def share(paper: str, scores: Array) -> Array:
    """The share that has failed at these scores."""
    with np.errstate(over="ignore"):
        return np.asarray(_STANDARD[paper].cdf(np.exp(scores)))
