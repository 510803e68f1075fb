"""Fits one kind of law to many samples at once. A sample without an estimate gets a reason, and stops no other."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import NoEstimateError
from .._numbers import quietly
from .._status import Status
from .._text import figure, option
from ..laws.stacking import one_of
from ..records.records import GROUP_SEPARATOR
from .covariates import Regression, is_words
from .estimation import fit
from .group import FitOptions, GroupFit, Level
from .models import MODELS, PLACE, TWO_POPULATIONS
from .problem import normal_score
from .result import Fit
from .samples import Sample, joined
from .shared_shape import SharedShape

Covariates = Mapping[str, NDArray[Any]]
_MANY_FAILURES = 200
"""With this many in every group, Fisher's intervals are as good as the likelihood ratio's, and far quicker."""
_MOST_VALUES, _MOST_LEVELS = 8, 60
_fit: Any = fit


def fit_batch(
    samples: Mapping[str | None, Sample], options: FitOptions, covariates: Covariates
) -> dict[str | None, list[GroupFit]]:
    """Each sample's fit, or with covariates its fit at each level."""
    fits = {group: [GroupFit(group, sample)] for group, sample in samples.items()}
    usable = [fitted for (fitted,) in fits.values() if len(fitted.sample.time)]
    with quietly():
        if covariates:
            for fitted in usable:
                fits[fitted.group] = _at_levels(fitted, options, covariates)
        elif options.law == "auto":
            # Unlike components need not share a kind of law.
            for fitted in usable:
                _fit_together([fitted], options)
        elif usable:
            _fit_together(usable, options)
    for fitted, *_ in fits.values():
        if not len(fitted.sample.time):
            fitted.error = f"No life has a known length. {option('start')} or {option('assets')} may give it one."
        elif fitted.law is None and not fitted.sample.failures:
            fitted.error = (
                "There is no failure, so the records give only a lower bound on the life. To work from that bound, "
                f"give a Weibull shape known from like parts, as in {option('shape', 2)}."
            )
    return fits


def _ranges(found: Fit[Any], confidence: float) -> dict[str, list[list[float]]]:
    is_plain = found._name not in TWO_POPULATIONS and not isinstance(found._problem, SharedShape | Regression)
    by_ratio = is_plain and np.min(found.failures) < _MANY_FAILURES
    # After rank regression, the likelihood may have no maximum to build intervals on.
    with suppress(NoEstimateError):
        ranges = found.confidence_interval(confidence, method="likelihood_ratio" if by_ratio else "fisher")
        return {name: np.array(pair).reshape(2, -1).T.tolist() for name, pair in ranges.items()}
    return {}


def _fill(fits: list[GroupFit], found: Fit[Any], confidence: float) -> None:
    problem, ranges, p_value = found._problem, _ranges(found, confidence), found.pooling_p_value
    own = MODELS[found._name].columns
    parameters = {name: values.tolist() for name, values in found._parameters.items() if name in own}
    columns = (np.ravel(column).tolist() for column in (found.status, found.reason, found.log_likelihood, found.aicc))
    for index, (fitted, status, reason, log_likelihood, aicc) in enumerate(zip(fits, *columns, strict=True)):
        if status not in (Status.OPTIMAL, Status.AT_LIMIT):
            fitted.error = reason
            continue
        fitted.law, fitted.law_name, fitted.ranking = one_of(found.law, index), found._name, found.ranking
        fitted.parameters = {name: values[index] for name, values in parameters.items()}
        fitted.ranges = {
            name: (ends[index][0], ends[index][1]) for name, ends in ranges.items() if not np.isnan(ends[index]).any()
        }
        fitted.log_likelihood, fitted.aicc, fitted.pooling_p_value = log_likelihood, aicc, p_value
        fitted.alone = partial(found.group, index) if problem.lives.shape else partial(Fit, problem, found._found)
        fitted.is_shape_given = problem.shapes is not None
        fitted.shape_error = float(problem.shape_errors[index]) if isinstance(problem, SharedShape) else 0.0


def _fit_together(fits: list[GroupFit], options: FitOptions) -> None:
    bound = options.confidence if options.has_weibayes else None
    try:
        found = _fit(**joined([fitted.sample for fitted in fits]), **options.arguments(), confidence=bound)
    except NoEstimateError as error:
        for fitted in fits:
            fitted.error = str(error)
        return
    _fill(fits, found, options.confidence)


def _levels(columns: Covariates) -> tuple[list[dict[str, Any]], bool]:
    """Each combination on record, or where a covariate is continuous, its low, middle and high values."""
    distinct = {name: np.unique(values).tolist() for name, values in columns.items()}
    smooth = [name for name, values in columns.items() if not is_words(values) and len(distinct[name]) > _MOST_VALUES]
    stepped = [name for name in columns if name not in smooth]
    rows = sorted(set(zip(*(columns[name].tolist() for name in stepped), strict=True))) if stepped else [()]
    usual = {name: [float(f"{at:.3g}") for at in np.quantile(columns[name], [0.1, 0.5, 0.9])] for name in smooth}
    middle = {name: values[1] for name, values in usual.items()}
    # One continuous covariate moves at a time.
    moved = [middle | {name: value} for name in smooth for value in usual[name]] or [{}]
    levels = (dict(zip(stepped, row, strict=True)) | values for row, values in product(rows, moved))
    unique = {tuple(level[name] for name in columns): None for level in levels}
    return [dict(zip(columns, values, strict=True)) for values in unique], not smooth


def _at_levels(whole: GroupFit, options: FitOptions, covariates: Covariates) -> list[GroupFit]:
    sample = whole.sample
    columns = {name: values[sample.row] for name, values in covariates.items()}
    # One group may have had only one supplier.
    columns = {name: values for name, values in columns.items() if (values != values[0]).any()} or columns
    try:
        found = _fit(**sample.arguments(), **options.arguments(), covariates=columns)
    except NoEstimateError as error:
        return [replace(whole, error=str(error))]
    (levels, is_stepped), fits = _levels(columns), []
    if len(levels) > _MOST_LEVELS:
        many = f"The covariates have {len(levels):,} combinations, and the limit is {_MOST_LEVELS}."
        return [replace(whole, error=f"{many} Merge some levels, or leave a covariate out.")]
    for values in levels:
        problem = found._problem.at(values)
        lives = problem.standardised(found._found.working[0])
        names = [f"{name} = {value if isinstance(value, str) else figure(value, 6)}" for name, value in values.items()]
        label = GROUP_SEPARATOR.join(filter(None, [whole.group, ", ".join(names)]))
        fitted = GroupFit(label, replace(sample, time=lives.time, entry=lives.entry, last_ok=lives.last_ok))
        _fill([fitted], Fit(problem, found._found, found.ranking), options.confidence)
        own = sample.take(np.all([columns[name] == value for name, value in values.items()], axis=0))
        slopes = np.r_[0, 1, 0, problem.offsets]
        spread = float(np.sqrt(slopes @ problem.uncertainty().covariance[0] @ slopes))
        fitted.level = Level(
            whole.group, values, found, (own.failures, own.suspensions) if is_stepped else None, spread
        )
        fits.append(_with_own_place(fitted, options.confidence))
    return fits


def _with_own_place(fitted: GroupFit, confidence: float) -> GroupFit:
    """The scale and its range are the level's, and not those at the covariates' means."""
    assert fitted.law is not None
    assert fitted.level is not None
    (name,) = (name for name, column in MODELS[fitted.law_name].columns.items() if column == PLACE)
    fitted.parameters[name] = value = fitted.law.parameters[name]
    margin = np.array([-1, 1]) * normal_score(confidence) * fitted.level.place_error
    low, high = (value + margin if name == "mu" else value * np.exp(margin)).tolist()
    fitted.ranges[name] = low, high
    return fitted
