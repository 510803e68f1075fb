"""Tests of whether the records bear out the model."""

import math
from typing import NamedTuple

import numpy as np

from .._numbers import Array
from ..laws import Gamma, Law
from .samples import Sample

_MOST_BANDS = 8
_FAILURES_A_BAND = 5


class Misfit(NamedTuple):
    """How the failures in bands of age differ from what a law expects."""

    p_value: float
    misplaced: float
    """The share of the failures that would have to move to another band to match the law."""
    ages: tuple[float, float]
    """The band that is furthest off."""
    observed: float
    expected: float


def misfit(sample: Sample, law: Law) -> Misfit | None:
    """A chi-squared test for censored lives, joined with a test of the span after the last failure.

    A band expects as many failures as the hazard that the units gathered in it (Akritas; Hjort). With k bands and a
    fitted scale, k − 1 degrees of freedom are on the safe side, and more so with failures between inspections.
    """
    if sample.failures < 2:
        return None
    last_failure = float(sample.time[sample.failed].max())
    edges = _band_edges(sample)
    weights, failed = sample.weights, sample.failed
    until = np.asarray(law.cumulative_hazard(sample.time))
    since = None if sample.entry is None else np.asarray(law.cumulative_hazard(sample.entry))
    # A failure between two inspections is spread over that span as the law would have it.
    spans = np.flatnonzero(failed & (sample.last_ok < sample.time)) if sample.last_ok is not None else np.array([], int)
    low = np.asarray(law.cumulative_hazard(sample.last_ok[spans])) if sample.last_ok is not None else np.array([])
    width = np.maximum(until[spans] - low, 1e-12)
    until[spans] = low
    exact = weights * failed
    exact[spans] = 0

    observed, expected = [0.0], [0.0]
    for edge in [*np.asarray(law.cumulative_hazard([*edges, last_failure])), math.inf]:
        gathered = np.minimum(until, edge) - (0 if since is None else np.minimum(since, edge))
        inside, whole = np.clip(edge - low, 0, width), -np.expm1(-width)
        observed.append(float(exact @ (until <= edge) + weights[spans] @ (-np.expm1(-inside) / whole)))
        within = weights[spans] @ ((-np.expm1(-inside) - inside * (1 - whole)) / whole)
        expected.append(float(weights @ gathered + within))
    # The hazard that survivors gather after the last failure is at most exponential with mean 1.
    quiet = float(expected[-1] - expected[-2])
    tests = [Misfit(math.exp(-quiet), quiet / sample.failures, (last_failure, sample.oldest), 0.0, quiet)]
    if len(edges) >= 2:
        seen, due = np.diff(np.delete(observed, -2)), np.maximum(np.diff(np.delete(expected, -2)), 1e-300)
        deviance = 2 * (seen * np.log(np.maximum(seen, 1e-300) / due) - seen + due)
        p_value = float(Gamma(len(edges) / 2, 2).sf(max(deviance.sum(), 0)))
        worst, bounds = int(np.argmax(deviance)), [0.0, *edges.tolist(), sample.oldest]
        misplaced = float(np.abs(seen - due).sum() / (2 * seen.sum()))
        tests.append(Misfit(p_value, misplaced, (bounds[worst], bounds[worst + 1]), seen[worst], due[worst]))
    return min(tests)._replace(p_value=min(len(tests) * min(tests).p_value, 1))


def _band_edges(sample: Sample) -> Array:
    """Ages that cut the failures into bands of like size."""
    ages, place = np.unique(sample.time[sample.failed], return_inverse=True)
    reached = np.cumsum(np.bincount(place, sample.weights[sample.failed]))
    bands = min(sample.failures // _FAILURES_A_BAND, _MOST_BANDS)
    if bands < 3:
        return np.array([])
    cuts = np.unique(np.searchsorted(reached, reached[-1] * np.arange(1, bands) / bands))
    cuts = cuts[cuts < len(ages) - 1]
    # Halfway between failures, so that ages rounded to days or years fall on the right side.
    return np.asarray((ages[cuts] + ages[cuts + 1]) / 2)


def laplace_trend(sample: Sample) -> float | None:
    """Laplace's statistic for a log: standard normal under renewal, and above 0 where failures come ever sooner.

    The plain test assumes a constant failure rate, and would mistake wear-out for a trend. So it is scaled by the
    spread of each socket's own times between failures (Lewis and Robinson), which makes it a test of their order.
    """
    if sample.socket is None:
        return None
    gaps = sample.time[sample.failed]
    _, first, socket, sizes = np.unique(
        sample.socket[sample.failed], return_index=True, return_inverse=True, return_counts=True
    )
    order = np.arange(len(gaps)) - first[socket]
    centred = gaps - (np.bincount(socket, gaps) / sizes)[socket]
    variance = float(np.bincount(socket, centred**2) @ (sizes * (sizes + 1.0) / 12))
    if variance <= 1e-20 * float(gaps @ gaps):
        return None
    return float(centred @ ((sizes[socket] - 1) / 2 - order)) / math.sqrt(variance)
