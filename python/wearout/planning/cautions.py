"""The warnings, in plain words, and when each is due."""

import math

from .._cautions import Caution
from .._status import Status
from .._text import measure, percent
from .choices import RUN_TO_FAILURE
from .model import GroupPlan, PlanOptions

FEWEST_TO_RESAMPLE = 4
"""Resamples of fewer failures are all much alike, and would give ranges that are far too narrow."""


def about_plan(plan: GroupPlan, settings: PlanOptions, unit: str | None) -> list[Caution]:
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
