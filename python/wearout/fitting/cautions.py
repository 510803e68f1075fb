"""The warnings about a fitted law, in plain words, and when each is due."""

import math

from .._cautions import Caution
from .._text import counted, figure, measure, option
from .checks import immune_gain, laplace_trend, misfit
from .group import FitOptions, GroupFit
from .samples import condensed

FEW_FAILURES = 10
_SIGNIFICANT = 0.01
_TREND_LIMIT = 2.576  # The two-sided normal quantile at that level.
# With thousands of failures every law is "significantly" wrong, so a misfit must also be large enough to matter.
_MISPLACED_LIMIT = 0.05
_CLEAR_GAIN, _GAIN_A_FAILURE = 4.0, 0.02
# The failures that a law must expect after the last one, for the slow search for immune parts to be worth making.
_LONG_QUIET = 3.0
# The laws that have no wear-out at a shape of 1 or less.
_SHAPE_ONE_IS_RANDOM = ("weibull", "gamma", "loglogistic")


def about_fit(fit: GroupFit, settings: FitOptions, unit: str | None) -> list[Caution]:
    """What stands against a fitted law."""
    assert fit.law is not None
    cautions, failures = [], fit.sample.failures
    if not failures:
        message = (
            f"There is no failure, so the law is only a lower bound on the life, at {100 * settings.confidence:g}% "
            "confidence (Weibayes). The parts may last far longer."
        )
        return [Caution("no_failures", message)]
    if failures < FEW_FAILURES:
        remedy = f" If the shape is known from like parts, give it with {option('shape')}." * ("shape" in fit.ranges)
        message = f"The law rests on only {counted(failures, 'failure')}, and one more could change it much.{remedy}"
        cautions.append(Caution("few_failures", message))

    low, high = fit.ranges.get("shape", (math.nan, math.nan))
    if fit.law.name in _SHAPE_ONE_IS_RANDOM and low <= 1 < high:
        message = (
            f"The shape is not clearly above 1 ({figure(low, 3)} to {figure(high, 3)}), so the records do not show "
            "whether the part wears out. If it does not, replacing it early only wastes parts."
        )
        cautions.append(Caution("shape_unclear", message))

    off = misfit(fit.sample, fit.law)
    if off and off.p_value < _SIGNIFICANT and off.misplaced > _MISPLACED_LIMIT:
        remedy = f"Try {option('law', 'auto')}, or separate" if settings.law != "auto" else "Separate"
        message = (
            f"The law fits poorly: it expects {figure(off.expected, 2)} failures at ages {figure(off.ages[0], 3)} to "
            f"{measure(off.ages[1], unit, 3)}, and there were {off.observed:,.0f}. {remedy} unlike parts or failure "
            f"modes with {option('by')}."
        )
        cautions.append(Caution("poor_fit", message))
    elif fit.rival and fit.rival[1] > max(_CLEAR_GAIN, _GAIN_A_FAILURE * failures):
        message = (
            f"The law fits poorly beside the {fit.rival[0]} law, whose log-likelihood is higher by "
            f"{fit.rival[1]:,.1f}. Try {option('law', 'auto')}."
        )
        cautions.append(Caution("poor_fit", message))
    elif off and not off.observed and off.expected > _LONG_QUIET and _has_immune_parts(fit):
        message = (
            f"The law fits poorly: failures stop at an age of {measure(off.ages[0], unit, 3)}, as if only some of the "
            f"parts had a defect. Separate unlike parts or failure modes with {option('by')}."
        )
        cautions.append(Caution("poor_fit", message))

    trend = laplace_trend(fit.sample)
    if trend is not None and abs(trend) > _TREND_LIMIT:
        message = (
            f"Failures come {'ever sooner' if trend > 0 else 'ever later'} as the log goes on (Laplace's test, "
            f"{trend:+.1f}). So the work does not leave the part as good as new, or conditions have changed, and one "
            "law does not describe all of these lives."
        )
        cautions.append(Caution("trend", message))
    return cautions


def _has_immune_parts(fit: GroupFit) -> bool:
    assert fit.law is not None
    return immune_gain(condensed(fit.sample), fit.law) > max(_CLEAR_GAIN, _GAIN_A_FAILURE * fit.sample.failures)
