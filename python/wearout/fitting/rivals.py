"""The other laws that could have given the records, and when one of them should take the Weibull's place."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._numbers import quietly
from ..laws.stacking import one_of
from .covariates import LAWS_WITH_COVARIATES
from .estimation import CLEARLY_BETTER, fit
from .group import FitOptions, GroupFit, Rival
from .models import MODELS
from .samples import Sample, joined

# Each rival, and the fewest failures that it is fitted to.
_RIVALS = {
    "weibull": 4,
    "lognormal": 4,
    "loglogistic": 4,
    "gamma": 4,
    "gompertz": 4,
    "limited_weibull": 8,
    "weibull_mixture": 10,
}
_MOST_RECORDS = 50_000
"""More are thinned evenly. So many tell the laws apart well enough."""
_RULED_OUT = 6.0
"""A law whose AIC is this far above the best has a twentieth of its weight."""
_DOUBTED = 0.0
"""A law with more parameters contains the plain one, so it is never ruled out. It counts once its AIC leads."""
# A law is clearly better with this lead in AIC. With thousands of failures every law is "significantly" wrong, so
# its gain in log-likelihood must also be large enough to matter.
_CLEAR_LEAD, _GAIN_A_FAILURE = 6.0, 0.02
_NEAR_TIE = 2.0
_OUTLIERS = 2
_fit: Any = fit


def _thinned(sample: Sample) -> Sample:
    if len(sample.time) <= _MOST_RECORDS:
        return sample
    # Failures may be rare, so each kind of record is thinned alone, and weighted back.
    kinds = [np.flatnonzero(sample.failed == failed) for failed in (True, False)]
    strides = [-(-2 * len(rows) // _MOST_RECORDS) or 1 for rows in kinds]
    kept = [
        rows[np.argsort(sample.time[rows])][stride // 2 :: stride] for rows, stride in zip(kinds, strides, strict=True)
    ]
    thin = sample.take(np.concatenate(kept))
    return replace(thin, count=thin.weights * np.where(thin.failed, *strides) / strides[0])


def find_rivals(fits: Iterable[GroupFit], options: FitOptions) -> None:
    """Fills in each fit's rivals, the best first."""
    judged = [fitted for fitted in fits if fitted.law is not None and fitted.sample.failures >= min(_RIVALS.values())]
    samples = [_thinned(fitted.sample) for fitted in judged]
    found: list[dict[str, tuple[Any, float]]] = [{} for _ in judged]
    with quietly():
        for name in dict.fromkeys([*_RIVALS, *(fitted.law_name for fitted in judged)]):
            chosen = [
                index
                for index, fitted in enumerate(judged)
                if name == fitted.law_name or fitted.sample.failures >= _RIVALS.get(name, np.inf)
            ]
            if chosen:
                rival = _fit(**joined([samples[index] for index in chosen]), law=name)
                for place, (index, value) in enumerate(zip(chosen, rival.log_likelihood.tolist(), strict=True)):
                    if np.isfinite(value):
                        found[index][name] = one_of(rival.law, place), value
        for fitted, sample, laws in zip(judged, samples, found, strict=True):
            fitted.rivals = _ranked(fitted, sample, laws, options)


def _ranked(fitted: GroupFit, sample: Sample, laws: dict[str, tuple[Any, float]], options: FitOptions) -> list[Rival]:
    assert fitted.law is not None
    size = len(MODELS[fitted.law_name].columns)
    is_free = fitted.law_name in laws and not options.has_shape
    own = laws.pop(fitted.law_name)[1] if is_free else sample.lives().log_likelihood(fitted.law)
    size -= options.has_shape
    rivals = [
        Rival(name, law, value - own, 2 * (value - own - len(MODELS[name].columns) + size))
        for name, (law, value) in laws.items()
    ]
    rivals += _rounded_otherwise(fitted, sample, own) if is_free else []
    is_plain = [len(MODELS[rival.name].columns) <= size for rival in rivals]
    best = max([0.0, *(rival.lead for rival in rivals)])
    best_plain = max([0.0, *(rival.lead for rival, plain in zip(rivals, is_plain, strict=True) if plain)])
    judged = [
        rival._replace(is_plausible=rival.lead > best - _RULED_OUT and (plain or rival.lead > best_plain + _DOUBTED))
        for rival, plain in zip(rivals, is_plain, strict=True)
    ]
    return sorted(judged, key=lambda rival: -rival.lead)


def _rounded_otherwise(fitted: GroupFit, sample: Sample, own: float) -> list[Rival]:
    """Records seldom say which way their ages were rounded."""
    rounding, rivals = fitted.rounding, []
    if not (rounding and rounding.is_guessed and rounding.step and sample.last_ok is not None) or fitted.level:
        return []
    for direction, steps in (("nearest", 0.5), ("down", 1.0)):
        later = np.where(sample.failed, steps * rounding.step, 0)
        other = _fit(
            **joined([replace(sample, time=sample.time + later, last_ok=sample.last_ok + later)]), law=fitted.law_name
        )
        if np.isfinite(gain := float(other.log_likelihood[0]) - own):
            # Moving the failures alone gains likelihood that no law has earned.
            gain = min(gain, 0)
            rivals.append(Rival(fitted.law_name, one_of(other.law, 0), gain, 2 * gain, rounded=direction))
    return rivals


def clearly_better(fitted: GroupFit, lead: float = _CLEAR_LEAD) -> list[Rival]:
    """The rivals beside which the records reject the law in use, the best first."""
    least = _GAIN_A_FAILURE * min(fitted.sample.failures, _MOST_RECORDS // 2)

    def overfit(name: str) -> float:
        """What AICc adds to AIC, with the failures as the size of the sample."""
        size = len(MODELS[name].columns)
        return 2 * size * (size + 1) / max(fitted.sample.failures - size - 1, 1)

    leading = (rival for rival in fitted.rivals if rival.is_plausible and rival.gain > least)
    return [rival for rival in leading if rival.lead - overfit(rival.name) + overfit(fitted.law_name) > lead]


def _outlasts_outliers(fitted: GroupFit, rival: Rival) -> bool:
    """Whether a rival still leads without the oldest units. One idle machine is no second population."""
    sample = _thinned(fitted.sample)
    order = np.argsort(-sample.time, kind="stable")
    kept = np.clip(np.cumsum(sample.weights[order]) - _OUTLIERS, 0, sample.weights[order])
    rest = replace(sample.take(order[kept > 0]), count=kept[kept > 0])
    with quietly():
        own = float(_fit(**joined([rest]), law=fitted.law_name).log_likelihood[0])
    return not rest.lives().log_likelihood(rival.law) < own + 1


def successors(fitted: GroupFit, *, is_mode: bool) -> list[Rival]:
    """The rivals that can be fitted in its place. Each mode is one more chance of a fluke, so it needs more lead."""
    leading = clearly_better(fitted, _CLEAR_LEAD if is_mode else CLEARLY_BETTER)
    able = [rival for rival in leading if not fitted.level or rival.name in LAWS_WITH_COVARIATES]
    # Parts that never fail make running to failure cost nothing in the long run, so a near tie goes to a plain law.
    plain = max((rival.lead for rival in able if len(MODELS[rival.name].columns) <= 2), default=-np.inf)
    able = [rival for rival in able if rival.name != "limited_weibull" or rival.lead > plain + _NEAR_TIE]
    return [rival for rival in able if _outlasts_outliers(fitted, rival)]
