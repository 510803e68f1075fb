"""How sure a plan is: the records are resampled, and each resample goes through the fit and the optimiser.

A fit to few failures overstates the shape, and a fit to a resample overstates it again, so plain percentiles promise
savings that are not there. Each resample is therefore turned round: the truth is taken to stand to the estimate as
the estimate stands to the resample's fit, in location and spread. This is the bootstrap-t, in the form of
generalised pivotal quantities.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import NoEstimateError, WearoutWarning
from .._numbers import Array
from ..fitting import fit
from ..fitting.group import GroupFit
from ..fitting.samples import condensed
from ..laws import Law
from .choices import Problem
from .model import GroupPlan, PlanOptions, Uncertainty

_RESAMPLES_AT_ONCE = 4000
_FEWEST_ESTIMATES = 20

_Coordinates = tuple[Callable[..., tuple[Any, Any]], Callable[[Array, Array], tuple[Array, ...]]]
_SHAPE_SCALE: _Coordinates = (
    lambda shape, scale, **_: (np.log(scale), 1 / shape),
    lambda centre, spread: (1 / spread, np.exp(centre)),
)
_MU_SIGMA: _Coordinates = (lambda mu, sigma: (mu, sigma), lambda centre, spread: (centre, spread))
# From a law's parameters to a centre and a spread, and back. The gamma and Gompertz laws have these only nearly.
_COORDINATES: dict[str, _Coordinates] = {
    "weibull": _SHAPE_SCALE,
    "loglogistic": _SHAPE_SCALE,
    "lognormal": _MU_SIGMA,
    "normal": _MU_SIGMA,
    "exponential": (lambda rate: (np.log(rate), 1.0), lambda centre, _: (np.exp(centre),)),
    "gamma": (
        lambda shape, scale: (np.log(shape * scale), shape**-0.5),
        lambda centre, spread: (spread**-2, np.exp(centre) * spread**2),
    ),
    "gompertz": (
        lambda shape, scale: (-scale * np.log(shape), scale),
        lambda centre, spread: (np.exp(-centre / spread), spread),
    ),
}


def bootstrap(plan: GroupPlan, settings: PlanOptions) -> Uncertainty | None:
    """The ranges of the leading policy, or None if hardly any resample has an estimate."""
    leading = plan.leading
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # Resamples without an estimate are expected. They are counted, and the plan warns if they are many.
        warnings.simplefilter("ignore", WearoutWarning)
        try:
            laws = plausible_laws(plan.fit, replace(settings, resamples=settings.resamples_for(leading.policy)))
        except NoEstimateError:
            return None
        problem = Problem(laws, plan.costs.amounts, plan.fit.sample.oldest, settings.step)
        best = problem.best(leading.policy)
        solved = np.isfinite(best.saving)
        if solved.sum() < _FEWEST_ESTIMATES:
            return None
        interval_pays = np.nan
        if np.isfinite(leading.interval):
            cost_rate = problem.cost_rate(leading.policy, leading.interval, leading.min_age)
            interval_pays = float(np.mean((cost_rate < problem.run_to_failure())[solved]))

    def ends(values: Array) -> tuple[float, float]:
        # No interpolation, since an interval may be infinite.
        tail = (1 - settings.confidence) / 2
        low, high = np.quantile(values[solved], [tail, 1 - tail], method="nearest")
        return float(low), float(high)

    pays = (np.isfinite(best.interval) & (best.saving > 0))[solved].mean()
    return Uncertainty(
        leading.policy, ends(best.interval), ends(best.saving), float(pays), interval_pays, int(solved.sum())
    )


def plausible_laws(fitted: GroupFit, settings: PlanOptions) -> Law:
    """An array of laws that could have given the records, one for each resample, with NaN where it has no estimate."""
    assert fitted.law is not None
    sample = condensed(fitted.sample)
    if len(sample.time) == 1:
        raise NoEstimateError("Records that are all alike cannot be resampled.")
    model: dict[str, Any] = {"law": fitted.law_name, "method": settings.method, "shape": settings.shape}
    # Every group starts from the seed, so that its ranges do not depend on the other groups.
    random = np.random.default_rng(settings.seed)
    batches = []
    for done in range(0, settings.resamples, _RESAMPLES_AT_ONCE):
        size = min(settings.resamples - done, _RESAMPLES_AT_ONCE)
        parameters = fit(
            **replace(sample, count=_resampled_counts(random, sample.weights, size)).arguments(), **model
        ).law.parameters
        batches.append({name: np.broadcast_to(values, size) for name, values in parameters.items()})
    resampled = {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}

    # Resamples scatter about the fit to the condensed records, which may be a little off the fit to all of them.
    estimate, origin = fitted.law.parameters, fit(**sample.arguments(), **model).law.parameters
    kind = type(fitted.law)
    if fitted.law_name not in _COORDINATES:
        # With a third parameter there is no pivot, and the percentiles are plain ones.
        return kind(**{name: np.maximum(resampled[name] + estimate[name] - origin[name], 0) for name in estimate})
    forth, back = _COORDINATES[fitted.law_name]
    (centre, spread), (centre_0, spread_0), (centres, spreads) = (forth(**p) for p in (estimate, origin, resampled))
    return kind(*back(centre + (centre_0 - centres) * spread / spreads, spread * spread_0 / spreads))


def _resampled_counts(random: np.random.Generator, weights: Array, size: int) -> Array:
    """How often each record is drawn, in one row for each resample."""
    total, width = int(weights.sum()), len(weights)
    if total > 4 * width:
        return random.multinomial(total, weights / total, size).astype(float)
    # With few units to a record, drawing the units themselves is several times quicker.
    drawn = np.repeat(np.arange(width), weights.astype(int))[random.integers(total, size=(size, total))]
    drawn += width * np.arange(size)[:, None]
    return np.bincount(drawn.ravel(), minlength=size * width).reshape(size, width).astype(float)
