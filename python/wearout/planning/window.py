"""The intervals that cost within 1% of the best. Calendar policies can have several stretches of them."""

import numpy as np

from .._evidence import NEAR_BEST
from .._numbers import Array, Span
from .comparison import MODIFIED_BLOCK, Comparison, Decision

# Distances from the optimum in ln interval. A stretch is narrowest where it is nearest.
_OUTWARDS = np.r_[np.geomspace(0.02, 0.3, 7), np.arange(0.4, 1.6, 0.1), np.geomspace(1.7, 7, 8)]


def _scanned(name: str, best: Decision) -> Array:
    """Intervals in ascending order, with a column for each optimum."""
    if name != MODIFIED_BLOCK:
        return np.outer(np.exp(np.r_[-_OUTWARDS[::-1], 0, _OUTWARDS]), best.interval)
    # A part is changed at the first, second or a later visit, and each of those has a minimum of its own.
    assert best.min_age is not None
    age = best.min_age + best.interval / 2
    even = np.linspace(np.log(best.interval / 4), np.log(np.maximum(2 * age, 2 * best.interval)), 40)
    return np.sort(np.vstack([np.exp(even), age / np.arange(1, 5)[:, None], best.interval]), axis=0)


def near_best(comparison: Comparison, name: str, best: Decision) -> list[list[Span]]:
    """For each finite optimum, the stretches in ascending order. One that reaches the end of the scan is open."""
    ceiling, grid = best.cost_rate * (1 + NEAR_BEST), _scanned(name, best)
    excess = np.where(grid == best.interval, best.cost_rate, comparison.least_cost_rate(name, grid)) - ceiling
    columns, rows = np.nonzero(np.diff(excess.T <= 0, axis=1))
    is_falling = ~(excess[rows, columns] <= 0)
    dearer, cheaper = grid[rows + ~is_falling, columns], grid[rows + is_falling, columns]
    crossings = comparison.take(columns).crossing(name, ceiling[columns], dearer, cheaper) if len(rows) else dearer
    stretches = []
    for column, own in enumerate(np.split(crossings, np.searchsorted(columns, np.arange(1, len(ceiling))))):
        ends = [*([0.0] if excess[0, column] <= 0 else []), *own.tolist(), np.inf]
        stretches.append(list(zip(ends[::2], ends[1::2], strict=False)))
    return stretches
