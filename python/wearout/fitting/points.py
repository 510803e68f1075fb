"""Where the records lie on a probability plot."""

import numpy as np

from .._core import fitting as core
from .._numbers import Array
from ..laws import Law
from .lives import Lives
from .nonparametric import product_limit

_MOST_ROUNDS = 2000


def _turnbull(records: Lives, last_ok: Array) -> tuple[Array, Array]:
    """The ages at which failures were found, and the share failed by each, from Turnbull's self-consistent estimate."""
    entry = np.zeros_like(records.time) if records.entry is None else records.entry
    exact = records.failed & ~(last_ok < records.time)
    low = np.where(records.failed, np.where(exact, np.nextafter(records.time, 0), last_ok), records.time)
    high = np.where(records.failed, records.time, np.inf)
    # Each cell holds the probability of the ages up to its own, from the one before.
    cells = np.r_[np.unique(np.r_[records.time, entry[entry > entry.min()]]), np.inf]
    spans = np.searchsorted(cells, [entry, np.maximum(low, entry), high], side="right")
    spans, index = np.unique(spans[:, records.weights > 0], axis=1, return_inverse=True)
    (seen, first, end), weights = spans, np.bincount(index.ravel(), records.weights[records.weights > 0])
    size = len(cells) + 1
    mass = np.full(len(cells), 1 / len(cells))
    for _ in range(min(_MOST_ROUNDS, 20 + 10**8 // (10 * len(weights)))):
        left = np.r_[np.cumsum(mass[::-1])[::-1], 0]
        inside, unseen = weights / np.maximum(left[first] - left[end], 1e-300), weights / np.maximum(left[seen], 1e-300)
        gains = np.cumsum(
            np.bincount(first, inside, size) - np.bincount(end, inside, size) - np.bincount(seen, unseen, size)
        )
        expected = mass * np.maximum(gains[:-1] + unseen.sum(), 0)
        mass, before = expected / expected.sum(), mass
        if abs(mass - before).max() < 1e-9:
            break
    shown = np.isin(cells, records.time[records.failed & (records.weights > 0)])
    return cells[shown], np.cumsum(mass)[shown]


def points(records: Lives, law: Law, plotting_position: str) -> tuple[Array, Array]:
    """Ages, and the share that the records alone say has failed by each."""
    if records.last_ok is not None:
        ages, shares = _turnbull(records, records.last_ok)
    elif records.entry is None and not (records.weights % 1).any():
        return core.plotting_positions(records, plotting_position)
    else:
        ages, _, _, survival = product_limit(records)
        shares = 1 - (survival + np.r_[1, survival[:-1]]) / 2
    # The records say nothing of the ages before the first entry, so the law stands in for those.
    unseen = 0.0 if records.entry is None else law.cdf(records.entry[records.weights > 0].min())
    shares = unseen + (1 - unseen) * shares
    inside = (shares > 1e-12) & (shares < 1 - 1e-6)
    return ages[inside], shares[inside]
