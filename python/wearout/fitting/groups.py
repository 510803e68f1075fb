"""Fits a law to every group. A group without an estimate gets a reason, and never stops the others."""

import warnings
from contextlib import suppress
from functools import partial

import numpy as np

from .._errors import NoEstimateError, WearoutWarning
from .._status import Status
from .._text import listed, option, respelled
from ..records import Records
from .cautions import about_fit
from .estimation import fit
from .group import FitOptions, GroupFit
from .samples import Sample, split

_MANY_FAILURES = 200
"""With this many in every group, Fisher's intervals are as good as the likelihood ratio's, and far quicker."""


def fit_groups(records: Records, settings: FitOptions) -> list[GroupFit]:
    """The fit of each group, with its warnings. Raises if none has an estimate."""
    whole, samples = split(records)
    fits = [GroupFit(group, sample) for group, sample in samples.items()]
    with_lives = [fitted for fitted in fits if len(fitted.sample.time)]
    if settings.law == "auto":
        # Unlike components need not share a kind of law.
        for fitted in with_lives:
            _fit_together([fitted], fitted.sample, settings)
    else:
        _fit_together(with_lives, whole, settings)
    for fitted in fits:
        if fitted.law is not None:
            fitted.warnings = about_fit(fitted, settings, records.time_unit)
        elif not len(fitted.sample.time):
            fitted.error = f"No life has a known length. {option('start')} or {option('assets')} may give it one."
        elif not fitted.sample.failures:
            fitted.error = (
                "There is no failure, so the records give only a lower bound on the life. To work from that bound, "
                f"give a Weibull shape known from like parts, as in {option('shape', '2')}."
            )
    if all(fitted.error for fitted in fits):
        groups = f"No group can be fitted ({listed((fitted.group for fitted in fits), 4)}). The first: "
        raise NoEstimateError(groups * (len(fits) > 1) + str(fits[0].error))
    return fits


def _fit_together(fits: list[GroupFit], lives: Sample, settings: FitOptions) -> None:
    """Fill in the fits, whose samples are the consecutive parts of `lives`."""
    has_bound = settings.law == "exponential" or (settings.law == "weibull" and settings.shape is not None)
    codes = np.repeat(np.arange(len(fits)), [len(fitted.sample.time) for fitted in fits])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WearoutWarning)
        found = fit(
            **lives.arguments(),
            by=codes,
            law=settings.law,
            method=settings.method,
            shape=settings.shape,
            confidence=settings.confidence if has_bound else None,
        )
        method = "fisher" if np.min(found.failures) >= _MANY_FAILURES else "likelihood_ratio"
        ranges = {}
        # After rank regression, the likelihood may have no maximum to build intervals on.
        with suppress(NoEstimateError):
            ranges = found.confidence_interval(settings.confidence, method=method)
        rival, gains = "weibull" if settings.law == "lognormal" else "lognormal", np.full(len(fits), np.nan)
        if settings.method == "mle" and settings.shape is None and settings.law != "auto":
            gains = np.asarray(fit(**lives.arguments(), by=codes, law=rival).log_likelihood - found.log_likelihood)
    ends = {name: np.array(pair).T.tolist() for name, pair in ranges.items()}
    columns = (found.status, found.reason, found.log_likelihood, found.aicc)
    for index, (fitted, status, reason, log_likelihood, aicc) in enumerate(
        zip(fits, *(np.asarray(column).tolist() for column in columns), strict=True)
    ):
        if status not in (Status.OPTIMAL, Status.AT_LIMIT):
            fitted.error = respelled(reason)
            continue
        fitted.law, fitted.law_name, fitted.ranking = found.law[index], found._name, found.ranking
        fitted.log_likelihood, fitted.aicc, fitted.alone = log_likelihood, aicc, partial(found.group, index)
        fitted.rival = rival, float(gains[index])
        fitted.ranges = {name: tuple(pairs[index]) for name, pairs in ends.items() if not np.isnan(pairs[index]).any()}
