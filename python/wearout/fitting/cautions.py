"""The warnings about a fitted law, in plain words, and when each is due."""

import math
from collections.abc import Iterable

from .._evidence import Caution
from .._text import counted, figure, is_command, measure, option, p_value
from .checks import laplace_trend, misfit
from .group import FitOptions, GroupFit
from .models import MODELS
from .rivals import clearly_better, successors

FEW_FAILURES = 10
_FEW_WITH_A_SHAPE = 5
"""The failures then only have to show the scale."""
_SIGNIFICANT = 0.01
_TREND_LIMIT = 2.576  # The two-sided normal quantile at that level.
# With thousands of failures every law is "significantly" wrong, so a misfit must also be large enough to matter.
_MISPLACED_LIMIT = 0.05
_FROM_TOO_FEW = ("few_failures", "shape_unclear", "may_not_pay", "interval_unsure", "unstable_fit")
# The laws that have no wear-out at a shape of 1 or less.
_SHAPE_ONE_IS_RANDOM = ("weibull", "weibull3", "gamma", "loglogistic")


def about_fit(fit: GroupFit, options: FitOptions, unit: str | None, groups: int) -> list[Caution]:
    """What stands against a fitted law."""
    assert fit.law is not None
    cautions, failures = [], fit.counts[0]
    if not fit.sample.failures:
        message = (
            f"There is no failure, so the law is only a lower bound on the life, at {100 * options.confidence:g}% "
            "confidence (Weibayes). The parts may last far longer."
        )
        return [Caution("no_failures", message)]
    if failures < (_FEW_WITH_A_SHAPE if options.has_shape or fit.level else FEW_FAILURES):
        rests = "The law rests on only" if failures == fit.sample.failures else "This level has only"
        message = f"{rests} {counted(failures, 'failure')}, and one more could change it much."
        cautions.append(Caution("few_failures", message))
    if fit.pooling_p_value < _SIGNIFICANT:
        message = (
            f"The {groups:,} groups disagree about the shape (likelihood ratio, {p_value(fit.pooling_p_value)}), so "
            f"one shape does not suit them all. Leave out {option('pool', True)}, or pool only like parts."
        )
        cautions.append(Caution("shapes_differ", message))

    low, high = fit.ranges.get("shape", (math.nan, math.nan))
    if fit.law_name in _SHAPE_ONE_IS_RANDOM and low <= 1 < high:
        message = (
            f"The shape is not clearly above 1 ({figure(low, 3)} to {figure(high, 3)}), so the records do not show "
            "whether the part wears out. If it does not, replacing it early only wastes parts."
        )
        cautions.append(Caution("shape_unclear", message))

    off, better = misfit(fit.sample, fit.law), clearly_better(fit)
    tried = next(
        (f"Try {option('law', rival.name)}" for rival in successors(fit, is_mode=True) if not options.has_shape), ""
    )
    if off and off.p_value < _SIGNIFICANT and off.misplaced > _MISPLACED_LIMIT:
        remedy = f"{tried}, or separate" if tried else "Separate"
        message = (
            f"The law fits poorly: it expects {figure(off.expected, 2)} failures at ages {figure(off.ages[0], 3)} to "
            f"{measure(off.ages[1], unit, 3)}, and there were {off.observed:,.0f}. {remedy} unlike parts with "
            f"{option('by')}, or name the failure modes with {option('mode')}."
        )
        cautions.append(Caution("poor_fit", message))
    elif better:
        message = (
            f"The law fits poorly beside the {MODELS[better[0].name].title} law, whose log-likelihood is higher by "
            f"{better[0].gain:,.1f}.{f' {tried}.' if tried else ''}"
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


def wears_out(fit: GroupFit) -> bool | None:
    """Whether the records show it: by the whole range of the shape, or else by a hazard that doubles."""
    if fit.law is None:
        return None
    if fit.law_name in ("weibull", "weibull3", "gamma"):
        return bool(fit.ranges.get("shape", [fit.parameters["shape"]])[0] > 1)
    young, old = fit.law.ppf(0.05), fit.law.median()
    return bool(math.isfinite(old) and fit.law.hazard(old) > 2 * fit.law.hazard(young))


def remedies(warnings: Iterable[Caution], options: FitOptions, groups: int) -> dict[str, str]:
    """The options that would help with these warnings, each with a sentence."""
    if options.shape is not None or options.law not in (None, "weibull", "gamma", "loglogistic"):
        return {}
    if not any(warning.code in _FROM_TOO_FEW for warning in warnings):
        return {}
    helps = {}
    if groups > 1 and not options.pool:
        helps["pool"] = f"If the groups are like parts, {option('pool', True)} lets them share one shape."
    if options.shape_range is None:
        example = f"{option('shape_range')} 2 4" if is_command() else f"{option('shape_range')}(2, 4)"
        helps["shape_range"] = f"If you know roughly how such parts wear, give the range of the shape, as in {example}."
    return helps
