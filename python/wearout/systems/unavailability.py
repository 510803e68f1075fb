"""The probability that a part is failed at a time, where it is repaired or tested and so has no life law.

The models and their arguments are those of the Open-PSA Model Exchange Format. Each function takes arrays.
"""

from typing import Any

import numpy as np

from .._numbers import Array


def exponential(rate: Any, t: Any) -> Any:
    return -np.expm1(-np.where(rate > 0, rate * t, 0))


def weibull(scale: Any, shape: Any, shift: Any, t: Any) -> Any:
    return -np.expm1(-((np.maximum(t - shift, 0) / scale) ** shape))


def repaired(on_demand: Any, rate: Any, repair_rate: Any, t: Any) -> Any:
    """From `on_demand` at the start towards λ/(λ + μ), at the rate λ + μ."""
    total = np.add(rate, repair_rate)
    settled = exponential(total, t)
    return on_demand * (1 - settled) + np.where(total > 0, rate / total, 0) * settled


def periodic_test(*arguments: Any) -> Any:
    """With 4 arguments tests and repairs take no time, and with 5 only tests. A test due at t is not yet made."""
    if len(arguments) == 4:
        rate, interval, first, t = arguments
        return exponential(rate, np.where(t <= first, t, interval - (first - t) % interval))
    if len(arguments) == 5:
        rate, repair_rate, interval, first, t = arguments
        arguments = (rate, 0, repair_rate, interval, first, 0, 0, 1, 1, 0, t)
    return np.vectorize(_tested, [float])(*arguments)


def _tested(
    rate: float,
    test_rate: float,
    repair_rate: float,
    interval: float,
    first: float,
    test_failure: float,
    duration: float,
    is_available: float,
    coverage: float,
    bad_restart: float,
    t: float,
) -> float:
    """A chain of three states: working, failed unnoticed, and in repair."""
    if t <= first or not np.isfinite(t):
        return float(exponential(rate, t)) if t <= first else np.nan

    def waiting(time: float) -> Array:
        slower, gap = min(rate, repair_rate), abs(rate - repair_rate)
        mended = float(exponential(repair_rate, time))
        spread = float(exponential(gap, time)) / gap if gap else time
        works = (1 - bad_restart) * repair_rate * np.exp(-slower * time) * spread
        fails = float(exponential(rate, time))
        return np.array([[1 - fails, fails, 0], [0, 1, 0], [works, mended - works, 1 - mended]])

    def testing(time: float) -> Array:
        """A part in repair is not tested. What a test finds goes into repair at its end."""
        fails, outcome = (
            test_failure + (1 - test_failure) * float(exponential(test_rate, time)),
            [1 - coverage, coverage],
        )
        return np.array([[1 - fails, *np.multiply(fails, outcome)], [0, *outcome], waiting(time)[2]])

    since = interval - (first - t) % interval
    cycle = testing(duration) @ waiting(interval - duration)
    state = waiting(first)[0] @ np.linalg.matrix_power(cycle, round((t - first - since) / interval))
    if since > duration:
        return float((state @ testing(duration) @ waiting(since - duration))[1:].sum())
    after = state @ testing(since)
    return float(after[1:].sum() if is_available else 1 - state[2] * waiting(since)[2, 0])
