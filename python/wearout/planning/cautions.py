"""The warnings, in plain words, and when each is due."""

import math

from .._status import Status
from .._text import counted, figure, measure, option, percent
from .bootstrap import condensed
from .checks import immune_gain, laplace_trend, misfit
from .choices import RUN_TO_FAILURE
from .model import Caution, GroupFit, GroupPlan, Settings

FEW_FAILURES = 10
FEWEST_TO_RESAMPLE = 4
"""Resamples of fewer failures are all much alike, and would give ranges that are far too narrow."""
_SIGNIFICANT = 0.01
_TREND_LIMIT = 2.576  # The two-sided normal quantile at that level.
# With thousands of failures every law is "significantly" wrong, so a misfit must also be large enough to matter.
_MISPLACED_LIMIT = 0.05
_CLEAR_GAIN, _GAIN_A_FAILURE = 4.0, 0.02
# The failures that a law must expect after the last one, for the slow search for immune parts to be worth making.
_LONG_QUIET = 3.0
# The laws that have no wear-out at a shape of 1 or less.
_SHAPE_ONE_IS_RANDOM = ("weibull", "gamma", "loglogistic")


def about_fit(fit: GroupFit, settings: Settings, unit: str | None) -> list[Caution]:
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


def about_plan(plan: GroupPlan, settings: Settings, unit: str | None) -> list[Caution]:
    """What stands against a recommendation, beyond the faults of its law."""
    cautions, best, sure, oldest = [], plan.recommended, plan.uncertainty, plan.fit.sample.oldest
    if oldest < best.interval < math.inf:
        message = (
            f"The best interval lies beyond the oldest record ({measure(oldest, unit)}). No part has been seen at "
            "that age, so it rests on the law's formula alone."
        )
        cautions.append(Caution("beyond_records", message))
    if best.status == Status.AT_LIMIT.name:
        message = (
            "The search stopped at the age where this law's hazard peaks, so the interval is a limit, not an optimum."
        )
        cautions.append(Caution("at_limit", message))
    if any(option.status in (Status.NOT_CONVERGED.name, Status.INVALID.name) for option in plan.options):
        cautions.append(Caution("not_converged", "A policy's optimum could not be found to full accuracy."))
    if sure and best.policy != RUN_TO_FAILURE and sure.probability_interval_pays < settings.confidence:
        chance = percent(1 - sure.probability_interval_pays)
        message = f"There is a chance of {chance} that this plan costs more than running to failure."
        cautions.append(Caution("may_not_pay", message))
    drawn = settings.resamples_for(plan.leading.policy) if plan.fit.sample.failures >= FEWEST_TO_RESAMPLE else 0
    if drawn and (lost := 1 - (sure.resamples if sure else 0) / drawn) > 0.05:
        message = f"{percent(lost)} of the resamples gave no estimate, so the true ranges are wider than any shown."
        cautions.append(Caution("unstable_fit", message))
    return cautions
