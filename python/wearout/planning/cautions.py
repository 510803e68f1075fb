"""What stands against a recommendation, in plain words, and when each warning is due."""

import math

from .._evidence import COSTLY, Caution
from .._status import Status
from .._text import measure, percent
from ..fitting.models import MODELS
from ..laws import Law
from .bootstrap import resamples_of
from .comparison import RUN_TO_FAILURE
from .model import Challenge, GroupPlan, PlanOptions, Uncertainty

_UNSEEN = 0.5
"""With this share of the mean life beyond the records, running to failure is priced mostly on ages that nobody saw."""
_LIKELY_COSTLY = 0.25
_OF_ANY_MODE = ("poor_fit", "trend", "shapes_differ")


def _about_law(plan: GroupPlan) -> list[Caution]:
    """Among modes, few failures and an unclear shape matter only in the mode that drives the plan."""
    if plan.fit.law_name != "series":
        return list(plan.fit.warnings)
    return [
        warning._replace(message=f"{name}: {warning.message}")
        for name, mode in plan.fit.modes.items()
        for warning in mode.warnings
        if warning.code in _OF_ANY_MODE or name == plan.driving_mode
    ]


def rival_name(rival: Challenge) -> str:
    title = f"the {MODELS[rival.law].title} law"
    if rival.rounded:
        title = f"ages that were rounded {'to the nearest' if rival.rounded == 'nearest' else rival.rounded}"
    return f"{title} for {rival.mode}" if rival.mode else title


def _disagreement(rival: Challenge, unit: str | None) -> str:
    instead = (
        "run to failure" if math.isinf(rival.interval) else f"use an interval of {measure(rival.interval, unit, 3)}"
    )
    # Where a rival lets parts last almost for ever, the ratio has no digits worth giving.
    extra = f"{percent(rival.extra_cost)} more" if rival.extra_cost < 5 else "many times as much"
    return (
        f"The records cannot rule out {rival_name(rival)}. If that is the truth, it is best to {instead}, and this "
        f"plan costs {extra}."
    )


def _is_mostly_unseen(law: Law, oldest: float) -> bool:
    mean, survival = float(law.mean()), float(law.sf(oldest))
    return math.isinf(mean) or (survival > 1e-9 and survival * float(law.mean_residual_life(oldest)) > _UNSEEN * mean)


def about_plan(plan: GroupPlan, options: PlanOptions, unit: str | None) -> list[Caution]:
    law = plan.fit.law
    assert law is not None
    cautions, best, oldest = _about_law(plan), plan.recommended, plan.fit.sample.oldest
    if plan.rivals and plan.rivals[0].extra_cost > COSTLY:
        cautions.append(Caution("rival_disagrees", _disagreement(plan.rivals[0], unit)))
    if oldest < best.interval < math.inf:
        message = (
            f"The best interval lies beyond the oldest record ({measure(oldest, unit)}). No part has been seen at "
            "that age, so it rests on the law's formula alone."
        )
        cautions.append(Caution("beyond_records", message))
    can_pay = plan.costs.amounts["failure_cost"] > (1 + COSTLY) * plan.costs.amounts["preventive_cost"]
    if math.isinf(best.interval) and can_pay and _is_mostly_unseen(law, oldest):
        share = percent(unseen) if (unseen := float(law.sf(oldest))) < 0.99 else "Over 99%"
        message = (
            f"{share} of the parts outlive the oldest record ({measure(oldest, unit)}), and this plan counts on their "
            "lasting far longer. Wear-out may begin later, and these records could not show it."
        )
        cautions.append(Caution("beyond_records", message))
    if best.status == Status.AT_LIMIT.name:
        message = (
            "The search stopped at the age where this law's hazard peaks, so the interval is a limit, not an optimum."
        )
        cautions.append(Caution("at_limit", message))
    if any(option.status in (Status.NOT_CONVERGED.name, Status.INVALID.name) for option in plan.options):
        cautions.append(Caution("not_converged", "A policy's optimum could not be found to full accuracy."))
    plain = None if best.policy == RUN_TO_FAILURE else "running to failure"
    return cautions + about_ranges(plan.uncertainty, resamples_of(plan, options), options.confidence, plain)


def about_ranges(sure: Uncertainty | None, drawn: int, confidence: float, plain: str | None) -> list[Caution]:
    """What the resamples say against a plan. `plain` is the alternative that it should beat, if it has one."""
    cautions = []
    if sure and plain and sure.probability_interval_pays < confidence:
        chance = percent(1 - sure.probability_interval_pays)
        message = f"There is a chance of {chance} that this plan costs more than {plain}."
        cautions.append(Caution("may_not_pay", message))
    elif sure and sure.probability_costly > _LIKELY_COSTLY:
        chance = percent(sure.probability_costly)
        message = f"There is a chance of {chance} that this plan costs over {COSTLY:.0%} more than the best one."
        cautions.append(Caution("interval_unsure", message))
    if drawn and (lost := 1 - (sure.resamples if sure else 0) / drawn) > 0.05:
        message = f"{percent(lost)} of the resamples gave no estimate, so the true ranges are wider than any shown."
        cautions.append(Caution("unstable_fit", message))
    return cautions
