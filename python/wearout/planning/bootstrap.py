"""How sure a plan is: the records are resampled, and each resample goes through the fit and the optimiser.

A fit to few failures overstates the shape, and a fit to a resample overstates it again, so plain percentiles promise
savings that are not there. Each resample is therefore turned round: the truth is taken to stand to the estimate as
the estimate stands to the resample's fit, in location and spread. This is the bootstrap-t, in the form of
generalised pivotal quantities.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._errors import NoEstimateError
from .._evidence import COSTLY
from .._numbers import Array, quietly
from ..fitting.columns import Flags
from ..fitting.group import GroupFit
from ..fitting.lives import lives
from ..fitting.models import MODELS, PLACE, TWO_POPULATIONS
from ..fitting.populations import Populations
from ..fitting.problem import FitProblem
from ..fitting.samples import condensed
from ..laws import Law
from ..systems import Series
from .model import GroupPlan, PlanOptions, Uncertainty

FEWEST_TO_RESAMPLE = 4
"""Resamples of fewer failures are all much alike, and would give ranges that are far too narrow."""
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


def bootstrap(plan: GroupPlan, options: PlanOptions) -> Uncertainty | None:
    """The ranges of the leading policy, or None if hardly any resample has an estimate."""
    leading, chosen = plan.leading, plan.recommended
    # Resamples without an estimate are expected. They are counted, and the plan warns if they are many.
    with quietly():
        try:
            laws = plausible_laws(plan.fit, replace(options, resamples=options.resamples_for(leading.policy)))
        except NoEstimateError:
            return None
        comparison = plan.comparison(options.step, laws)
        best, baseline = comparison.best(leading.policy), comparison.run_to_failure()
        planned = comparison.cost_rate(leading.policy, leading.interval, leading.min_age)
    return Resampled(
        best.interval,
        best.saving,
        pays=np.isfinite(best.interval) & (best.saving > 0),
        interval_pays=planned < baseline if np.isfinite(leading.interval) else None,
        is_costly=(planned if chosen is leading else baseline) > (1 + COSTLY) * np.minimum(best.cost_rate, baseline),
    ).summary(leading.policy, options.confidence)


class Resampled(NamedTuple):
    """What each resample says of a policy. `saving` is NaN where it has no estimate."""

    interval: Array
    saving: Array
    pays: Flags
    interval_pays: Flags | None
    is_costly: Flags

    def summary(self, policy: str, confidence: float) -> Uncertainty | None:
        if (solved := np.isfinite(self.saving)).sum() < _FEWEST_ESTIMATES:
            return None
        tail = (1 - confidence) / 2
        # No interpolation, since an interval may be infinite.
        (early, late), (least, most) = (
            np.quantile(values[solved], [tail, 1 - tail], method="nearest").tolist() for values in self[:2]
        )
        pays, interval_pays, costly = (np.nan if flags is None else float(flags[solved].mean()) for flags in self[2:])
        return Uncertainty(policy, (early, late), (least, most), pays, interval_pays, costly, int(solved.sum()))


def plausible_laws(fitted: GroupFit, options: PlanOptions) -> Law:
    """An array of laws that could have given the records, one for each resample, with NaN where it has no estimate."""
    # Every group starts from the seed, so that its ranges do not depend on the other groups.
    random = np.random.default_rng(options.seed)
    if fitted.law_name == "series":
        # The likelihood is the product of the modes' own, so their errors are independent.
        return Series(*(_plausible(mode, options, random) for mode in fitted.modes.values()))
    return _plausible(fitted, options, random)


def _plausible(fitted: GroupFit, options: PlanOptions, random: np.random.Generator) -> Law:
    assert fitted.law is not None
    sample, size, name = condensed(fitted.sample), options.resamples, fitted.law_name
    if len(sample.time) == 1:
        raise NoEstimateError("Records that are all alike cannot be resampled.")
    shape = fitted.parameters.get("shape") if fitted.is_shape_given else None
    shapes = None if shape is None else shape * np.exp(fitted.shape_error * random.standard_normal(size))
    # A resample could lose all of a few failures, so those get random weights instead (Rubin's Bayesian bootstrap).
    is_weighted = fitted.shape_error > 0 or fitted.sample.failures < FEWEST_TO_RESAMPLE or fitted.is_mode
    model = MODELS[name]

    def working(counts: Array, shapes: Array | None) -> Array:
        records = lives(**replace(sample, count=counts).arguments())
        posed = records, name, options.method, shapes, "benard"
        if name not in TWO_POPULATIONS:
            return FitProblem(*posed).solve().working
        assert fitted.alone is not None
        return Populations(*posed, tuple(fitted.alone()._found.working[0])).solve().working

    batches = []
    for done in range(0, size, _RESAMPLES_AT_ONCE):
        number = min(size - done, _RESAMPLES_AT_ONCE)
        if is_weighted and options.method == "mle":
            counts = random.gamma(sample.weights, size=(number, len(sample.time)))
        else:
            counts = _resampled_counts(random, sample.weights, number)
        batches.append(working(counts, None if shapes is None else shapes[done : done + number]))
    resampled = np.concatenate(batches)

    # Resamples scatter about the fit to the condensed records, which may be a little off the fit to all of them.
    origin = working(sample.weights, None if shape is None else np.array([shape]))[0]
    if name in TWO_POPULATIONS:
        return model.build(resampled)
    estimate, origins, drawn = fitted.law.parameters, model.natural(origin), model.natural(resampled)
    if name not in _COORDINATES:
        # With a third parameter there is no pivot, and the percentiles are plain ones.
        return model.law(**{key: np.maximum(drawn[key] + estimate[key] - origins[key], 0) for key in estimate})
    forth, back = _COORDINATES[name]
    (centre, spread), (centre_0, spread_0), (centres, spreads) = (forth(**p) for p in (estimate, origins, drawn))
    if fitted.shape_error:
        # Each shape is a draw from its own posterior already, and the scale is fitted to it.
        return model.law(*back(centres + centre - centre_0, spreads))
    centres, spreads = centre + (centre_0 - centres) * spread / spreads, spread * spread_0 / spreads
    if fitted.level:
        # The rescaled lives take the coefficients as exact, so their error is added.
        missing = max(fitted.level.place_error**2 - np.nanvar(resampled[:, PLACE]), 0)
        centres = centres + np.sqrt(missing) * random.standard_normal(size)
    return model.law(*back(centres, spreads))


def _resampled_counts(random: np.random.Generator, weights: Array, size: int) -> Array:
    """How often each record is drawn, in one row for each resample."""
    total, width = int(weights.sum()), len(weights)
    if total > 4 * width:
        return random.multinomial(total, weights / total, size).astype(float)
    # With few units to a record, drawing the units themselves is several times quicker.
    drawn = np.repeat(np.arange(width), weights.astype(int))[random.integers(total, size=(size, total))]
    drawn += width * np.arange(size)[:, None]
    return np.bincount(drawn.ravel(), minlength=size * width).reshape(size, width).astype(float)


def resamples_of(plan: GroupPlan, options: PlanOptions) -> int:
    """How many a plan gets."""
    fewest = 1 if plan.fit.shape_error else FEWEST_TO_RESAMPLE
    return options.resamples_for(plan.leading.policy) if plan.fit.sample.failures >= fewest else 0
