"""Confidence intervals of a fit's parameters, of its distribution function and of its quantiles."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, NoEstimateError
from .._numbers import Array
from .models import LOCATION, PLACE
from .paper import score, share
from .problem import Approximation, Estimates, FitProblem, normal_score
from .reasons import Lack, reason

Function = Callable[[Array], Any]
# The step of the differences in the delta method, and the furthest that a bound is sought, in standard errors.
_STEP, _FURTHEST = 1e-4, 60.0


def _approximation(problem: FitProblem, found: Estimates, ratio_score: float | None = None) -> Approximation:
    normal = problem.uncertainty(ratio_score)
    if not problem.lives.shape and normal.lacks[0] and found.lacks[0] != Lack.BOUND:
        raise NoEstimateError(f"The intervals come from the likelihood. {reason(normal.lacks[0], problem.name, 'mle')}")
    return normal


def _first_failures(problem: FitProblem) -> Array:
    groups = map(problem.lives.group, range(problem.lives.size))
    return np.array([group.time.min(where=group.failed & (group.weights > 0), initial=np.inf) for group in groups])


def _delta_method(function: Function, problem: FitProblem, normal: Approximation) -> tuple[Array, Array]:
    """A function of the working estimates, and its standard error."""
    shape, size = problem.lives.shape, normal.centre.shape[-1]
    centre, covariance = normal.centre.reshape(*shape, size), normal.covariance.reshape(*shape, size, size)
    slopes = {}
    with np.errstate(invalid="ignore", divide="ignore"):
        for column in (problem.model.columns[name] for name in problem.free):
            step = _STEP * np.sqrt(covariance[..., column, column]) + 1e-300
            move = step[..., None] * np.eye(size)[column]
            slopes[column] = (function(centre + move) - function(centre - move)) / (2 * step)
        variance = sum(slopes[i] * covariance[..., i, j] * slopes[j] for i in slopes for j in slopes)
        return np.asarray(function(centre)), np.sqrt(np.maximum(variance, 0))


def _ratio_bounds(function: Function, problem: FitProblem, normal: Approximation, width: float) -> Array:
    """For each group, the least and the greatest value of a function where the likelihood is within width²/2."""
    bounds = np.full((problem.lives.size, 2), np.nan)
    free = [problem.model.columns[name] for name in problem.free]
    for index in np.flatnonzero(normal.lacks == Lack.NONE).tolist():
        own = problem.group(index) if problem.lives.shape else problem
        # In these coordinates the region is nearly a ball, of the radius `width`.
        variances, directions = np.linalg.eigh(normal.covariance[index][np.ix_(free, free)])
        kept = variances > 1e-14 * variances[-1]
        axes = np.eye(normal.centre.shape[1])[:, free] @ (directions[:, kept] * np.sqrt(variances[kept]))
        bounds[index] = [_extreme(function, own, normal.centre[index], axes, side * width) for side in (-1, 1)]
    return bounds


def _extreme(function: Function, problem: FitProblem, centre: Array, axes: Array, reach: float) -> float:
    from scipy.optimize import minimize

    def value(move: Array) -> float:
        return float(function(centre + axes @ move))

    def slack(move: Array) -> float:
        # The signed root of the ratio is nearly linear, which suits the solver.
        fall = np.nan_to_num(top - problem.support(centre + axes @ move), nan=1e6, posinf=1e6)
        return float(abs(reach) - np.sqrt(2 * max(fall, 0)))

    top, size = problem.support(centre), axes.shape[1]
    slope = np.array([value(_STEP * move) - value(-_STEP * move) for move in np.eye(size)]) / (2 * _STEP)
    if not (error := float(np.linalg.norm(slope))) > 0:
        return np.nan
    search: Any = minimize
    found = search(
        lambda move: -np.sign(reach) * value(move) / error,
        reach * slope / error / 2,
        method="SLSQP",
        jac="3-point",
        bounds=[(-_FURTHEST, _FURTHEST)] * size,
        constraints={"type": "ineq", "fun": slack},
        options={"ftol": 1e-11, "maxiter": 300},
    )
    if np.abs(found.x).max() > 0.99 * _FURTHEST and slack(found.x) > -1e-4:
        return float(np.sign(reach) * np.inf)
    return value(found.x) if abs(slack(found.x)) < 1e-4 else np.nan


def parameter_bounds(problem: FitProblem, found: Estimates, confidence: float, by_ratio: bool) -> dict[str, Array]:
    """For each fitted parameter, the low and the high bound of each group."""
    width = normal_score(confidence)
    normal = _approximation(problem, found, width if by_ratio else None)
    errors = np.sqrt(normal.covariance.diagonal(axis1=1, axis2=2))
    # A parameter that is held at a limit of the search has no interval.
    bounds = normal.centre[:, None] + [[-width], [width]] * np.where(errors > 0, errors, np.nan)[:, None]
    if by_ratio and normal.bounds is not None:
        bounds = normal.bounds
    elif by_ratio:
        for column in (problem.model.columns[name] for name in problem.free):
            bounds[..., column] = _ratio_bounds(itemgetter(column), problem, normal, width)
    elif "location" in problem.free:
        bounds[..., LOCATION] = bounds[..., LOCATION].clip(0, _first_failures(problem)[:, None])
    if (bounded := found.lacks == Lack.BOUND).any():
        bounds[bounded, 0, PLACE], bounds[bounded, 1, PLACE] = problem.weibayes(confidence)[bounded, PLACE], np.inf
    natural = problem.model.natural(bounds)
    return {name: np.sort(natural[name], axis=1).T for name in problem.free}


def cdf_bounds(problem: FitProblem, found: Estimates, t: ArrayLike, confidence: float) -> tuple[Array, Array]:
    """By the delta method on the law's probability paper, where the error is closest to normal."""
    model, shape, normal = problem.model, problem.lives.shape, _approximation(problem, found)
    middle, error = _delta_method(
        lambda working: score(model.paper, np.asarray(model.build(working).cumulative_hazard(t))), problem, normal
    )
    started = np.asarray(model.build(normal.centre.reshape(*shape, -1)).cdf(t)) != 0
    low, high = (share(model.paper, middle + side * normal_score(confidence) * error) * started for side in (-1, 1))
    if (bounded := (found.lacks == Lack.BOUND).reshape(shape)).any():
        worst = model.build(problem.weibayes(confidence).reshape(*shape, 3)).cdf(t)
        low, high = np.where(bounded, 0, low), np.where(bounded, worst, high)
    return np.asarray(low), np.asarray(high)


def quantile_bounds(
    problem: FitProblem, found: Estimates, shares: Any, confidence: float, by_ratio: bool
) -> tuple[Array, Array]:
    """By Fisher's information they are symmetric in the logarithm of the age."""
    model, shape, normal = problem.model, problem.lives.shape, _approximation(problem, found)
    width = normal_score(confidence)

    def ln_age(working: Array) -> Any:
        return np.log(model.build(working).ppf(shares))

    middle, error = _delta_method(ln_age, problem, normal)
    low, high = np.exp(middle - width * error), np.exp(middle + width * error)
    if by_ratio:
        if middle.shape != shape or np.ndim(shares):
            raise InputError("The likelihood ratio bounds one age at a time. Give one share, and single covariates.")
        low, high = np.exp(_ratio_bounds(ln_age, problem, normal, width).T).reshape(2, *shape)
    if (bounded := (found.lacks == Lack.BOUND).reshape(shape)).any():
        least = model.build(problem.weibayes(confidence).reshape(*shape, 3)).ppf(shares)
        low, high = np.where(bounded, least, low), np.where(bounded, np.inf, high)
    return np.asarray(low), np.asarray(np.where(np.isposinf(middle), np.inf, high))
