"""Confidence intervals of a fit's parameters and of its distribution function."""

import numpy as np
from numpy.typing import ArrayLike

from .._errors import NoEstimateError
from .._numbers import Array
from .models import LOCATION, PLACE
from .paper import score, share
from .problem import Estimates, Problem, Uncertainty, normal_score
from .reasons import Lack, reason

# The step of the differences in the delta method, in standard errors.
_STEP = 1e-4


def _uncertainty(problem: Problem, found: Estimates, ratio_score: float | None = None) -> Uncertainty:
    doubt = problem.uncertainty(ratio_score)
    if not problem.lives.shape and doubt.lacks[0] and found.lacks[0] != Lack.BOUND:
        raise NoEstimateError(f"The intervals come from the likelihood. {reason(doubt.lacks[0], problem.name, 'mle')}")
    return doubt


def _first_failures(problem: Problem) -> Array:
    groups = map(problem.lives.group, range(problem.lives.size))
    return np.array([group.time.min(where=group.failed & (group.weights > 0), initial=np.inf) for group in groups])


def parameter_bounds(problem: Problem, found: Estimates, confidence: float, by_ratio: bool) -> dict[str, Array]:
    """For each fitted parameter, the low and the high bound of each group."""
    width = normal_score(confidence)
    doubt = _uncertainty(problem, found, width if by_ratio else None)
    bounds = doubt.bounds
    if not by_ratio:
        errors = np.sqrt(doubt.covariance.diagonal(axis1=1, axis2=2))
        bounds = doubt.centre[:, None] + [[-width], [width]] * errors[:, None]
        if "location" in problem.free:
            bounds[..., LOCATION] = bounds[..., LOCATION].clip(0, _first_failures(problem)[:, None])
    if (bounded := found.lacks == Lack.BOUND).any():
        bounds[bounded, 0, PLACE], bounds[bounded, 1, PLACE] = problem.weibayes(confidence)[bounded, PLACE], np.inf
    natural = problem.model.natural(bounds)
    return {name: np.sort(natural[name], axis=1).T for name in problem.free}


def cdf_bounds(problem: Problem, found: Estimates, t: ArrayLike, confidence: float) -> tuple[Array, Array]:
    """By the delta method on the law's probability paper, where the error is closest to normal."""
    model, shape, doubt = problem.model, problem.lives.shape, _uncertainty(problem, found)
    centre, covariance = doubt.centre.reshape(*shape, 3), doubt.covariance.reshape(*shape, 3, 3)

    def height(working: Array) -> Array:
        return score(model.paper, np.asarray(model.build(working).cumulative_hazard(t)))

    middle, rises = height(centre), {}
    for column in (model.columns[name] for name in problem.free):
        step = _STEP * np.sqrt(covariance[..., column, column])
        move = step[..., None] * np.eye(3)[column]
        rises[column] = (height(centre + move) - height(centre - move)) / (2 * step)
    variance = sum(rises[i] * covariance[..., i, j] * rises[j] for i in rises for j in rises)
    margin = normal_score(confidence) * np.sqrt(np.maximum(variance, 0))
    started = np.asarray(model.build(centre).cdf(t)) != 0
    low, high = (share(model.paper, middle + side * margin) * started for side in (-1, 1))
    if (bounded := (found.lacks == Lack.BOUND).reshape(shape)).any():
        worst = model.build(problem.weibayes(confidence).reshape(*shape, 3)).cdf(t)
        low, high = np.where(bounded, 0, low), np.where(bounded, worst, high)
    return np.asarray(low), np.asarray(high)
