"""Histories drawn from each model, with the true life of each unit."""

import numpy as np

THRESHOLD = 10.0


def paths(model, units, seed, *, wander=0.0, noise=1.0):
    """Uneven times, readings and lives. Readings go on past the threshold."""
    rng = np.random.default_rng(seed)
    time = np.cumsum(rng.uniform(2, 8, (units, 45)), axis=1)
    errors, column = noise * rng.standard_normal(time.shape), (units, 1)
    if model == "exponential":
        log_theta, beta, sigma = rng.normal(-1, 0.25, column), rng.normal(0.03, 0.004, column), 0.1 * noise
        value = 2 + np.exp(log_theta + beta * time + 0.1 * errors - sigma**2 / 2)
        return time, value, ((np.log(THRESHOLD - 2) - log_theta) / beta)[:, 0]
    if model == "similarity":
        # One shape of curve that is neither of the others, at each unit's own pace.
        life = rng.lognormal(4.6, 0.2, column)
        return (
            time,
            THRESHOLD * (0.5 + 4 * (time / life - 0.5) ** 3 / 2 + (time / life - 0.5) / 2) + 0.2 * errors,
            life[:, 0],
        )
    start, rate = rng.normal(1, 0.3, column), rng.normal(0.09, 0.015, column)
    drift = wander * np.cumsum(np.sqrt(np.diff(time, prepend=0)) * rng.standard_normal(time.shape), axis=1)
    return time, start + rate * time + drift + 0.3 * errors, ((THRESHOLD - start) / rate)[:, 0]


def until(time, value, ages):
    """The readings up to each unit's age, with gaps after it."""
    return np.where(time <= np.asarray(ages)[..., None], value, np.nan)
