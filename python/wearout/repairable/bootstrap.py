"""How sure a schedule is. Each failure gets a random weight, and each such resample is fitted and optimised.

Under minimal repair the failures are a Poisson process, whose counts vary as these weights do. So one machine is
enough, but the machines are taken to be alike.
"""

from dataclasses import replace

import numpy as np

from .._numbers import Array
from ..laws import Weibull
from .likelihood import PREVENTIVE, SCALE, SHAPE, Likelihood
from .result import RepairableFit

MOST_RESAMPLES = 500
_STEP, _MOST_ROUNDS = 1e-4, 12


def _nearest_maximum(likelihood: Likelihood, start: Array, searched: list[int]) -> Array:
    """By Newton's method on differences, over the shape and any efficiency. The scale has a closed form."""
    point, moves = start.copy(), np.eye(4)[searched] * _STEP
    point[SCALE] = np.nan
    low, high = np.transpose([likelihood.limits(index) for index in searched])
    for _ in range(_MOST_ROUNDS):
        # Differences must stay inside the limits.
        point[searched] = point[searched].clip(low + 2 * _STEP, high - 2 * _STEP)
        middle = likelihood.at(point)[0]
        up, down = (np.array([likelihood.at(point + side * move)[0] for move in moves]) for side in (1, -1))
        slope, information = (up - down) / (2 * _STEP), np.diag(2 * middle - up - down) / _STEP**2
        pushes_out = np.where(slope > 0, high - point[searched], point[searched] - low) < 3 * _STEP
        if len(searched) == 2 and not pushes_out.any():
            cross = (up.sum() - middle - likelihood.at(point + moves.sum(axis=0))[0]) / _STEP**2
            information += cross * (1 - np.eye(2))
        sizes, directions = np.linalg.eigh(information)
        step = directions @ (directions.T @ (slope * ~pushes_out) / np.maximum(np.abs(sizes), 1e-9))
        point[searched] += step * min(1, 0.25 / (np.abs(step).max() or 1))
        if np.abs(step).max() < 1e-3:
            point[searched] = point[searched].clip(low, high)
            point[SCALE] = likelihood.at(point)[1]
            return point
    return np.full(4, np.nan)


def plausible_machines(fit: RepairableFit, resamples: int, seed: int) -> tuple[Weibull, Array]:
    """Laws and age factors that could have given the records, with NaN where a resample has no estimate."""
    likelihood, random = fit._likelihood, np.random.default_rng(seed)
    history, searched = likelihood.events, [index for index in likelihood.free if index != SCALE]
    weighted = (replace(history, failures=random.gamma(history.failures)) for _ in range(resamples))
    points = np.array([_nearest_maximum(replace(likelihood, events=one), fit._point, searched) for one in weighted])
    life = Weibull(np.exp(points[:, SHAPE]), np.exp(points[:, SCALE]) * history.span)
    return life, 1 - points[:, PREVENTIVE]
