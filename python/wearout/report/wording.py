"""The phrases that every report uses."""

import math
from collections.abc import Iterable

from .._evidence import Caution
from .._numbers import Numbers, Span
from .._text import figure, measure

_DOUBTS = {
    "few_failures": "few failures",
    "no_failures": "no failures",
    "shape_unclear": "wear-out not shown",
    "shapes_differ": "unlike shapes",
    "poor_fit": "poor fit",
    "rival_disagrees": "another law disagrees",
    "trend": "trend in the log",
    "beyond_records": "beyond the records",
    "at_limit": "no true optimum",
    "not_converged": "not converged",
    "may_not_pay": "may not pay",
    "interval_unsure": "best plan unsure",
    "unstable_fit": "unstable fit",
    "repairs_not_minimal": "repairs not minimal",
    "no_maintenance": "no maintenance on record",
    "no_maintenance_cost": "no cost of maintenance",
}


def title(policy: str) -> str:
    """A policy's name in words."""
    return policy.replace("_", " ").capitalize()


def per(unit: str | None) -> str:
    """What a cost rate is reckoned by: "per h", "per day"."""
    return f"per {unit.removesuffix('s')}" if unit else "per unit of time"


def interval(value: float, unit: str | None, digits: int = 4) -> str:
    """An interval, which may be that of never intervening."""
    return "never" if math.isinf(value) else measure(value, unit, digits)


def age(value: Numbers, unit: str | None) -> str:
    """A figure of a law, such as its mean, which may be infinite."""
    return "infinite" if math.isinf(value) else measure(float(value), unit)


def span(ends: Span, unit: str | None = None) -> str:
    """A range, to the three digits that it deserves."""
    low, high = (float(f"{end:.3g}") for end in ends)
    if math.isinf(high):
        return f"{measure(low, unit, 3)} or more" if math.isfinite(low) else "never"
    return measure(high, unit, 3) if low == high else f"{figure(low, 3)} to {measure(high, unit, 3)}"


def chance(probability: float) -> str:
    """A probability from resamples, which cannot show certainty."""
    return "over 99%" if probability > 0.99 else "under 1%" if probability < 0.01 else f"{probability:.0%}"


def doubts(warnings: Iterable[Caution]) -> str:
    """The warnings in a word or two each."""
    return ", ".join(dict.fromkeys(_DOUBTS[warning.code] for warning in warnings))


def nines(share: float) -> str:
    """A share with enough decimals to show two digits of what it lacks."""
    if math.isnan(share):
        return "-"
    return f"{share:.{max(-math.floor(math.log10(1 - share)) - 1, 2) if share < 1 else 0}%}"
