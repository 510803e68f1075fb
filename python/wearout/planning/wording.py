"""The sentences and cells of a plan, which the terminal and the page share."""

import math

from .._text import figure, measure, percent
from ..fitting.group import GroupFit
from ..report.wording import age as age
from ..report.wording import chance
from ..report.wording import interval as interval
from ..report.wording import per as per
from ..report.wording import span as span
from ..report.wording import title as title
from .choices import NEAR_BEST, RUN_TO_FAILURE
from .model import GroupPlan, Option, PlanOptions

_LAW_TITLES = {"loglogistic": "Log-logistic"}
_IN_TIME = ("scale", "location")
_DOUBTS = {
    "few_failures": "few failures",
    "shape_unclear": "wear-out not shown",
    "poor_fit": "poor fit",
    "trend": "trend in the log",
    "beyond_records": "beyond the records",
    "at_limit": "at a limit",
    "not_converged": "not converged",
    "may_not_pay": "may not pay",
    "unstable_fit": "unstable fit",
    "no_failures": "no failures",
}


def doubts(group: GroupPlan | GroupFit) -> str:
    """The warnings in a word or two each."""
    return ", ".join(_DOUBTS[warning.code] for warning in group.warnings)


def law_title(name: str) -> str:
    return _LAW_TITLES.get(name, name.capitalize())


def parameters(fit: GroupFit) -> dict[str, float]:
    """The law's parameters, without a location that was not fitted."""
    assert fit.law is not None
    return {name: value for name, value in fit.law.parameters.items() if name != "location" or value}


def parameter_unit(fit: GroupFit, name: str, unit: str | None) -> str | None:
    assert fit.law is not None
    return unit if name in _IN_TIME or fit.law.name == "normal" else None


def law(fit: GroupFit, unit: str | None) -> str:
    """The law in a phrase: "Weibull, shape 2.976, scale 25,992 h"."""
    assert fit.law is not None
    values = (f"{name} {measure(value, parameter_unit(fit, name, unit))}" for name, value in parameters(fit).items())
    return ", ".join([law_title(fit.law.name), *values])


def ageing(fit: GroupFit) -> str:
    """What the law says of wear, where its shape settles that."""
    low, high = fit.ranges.get("shape", (math.nan, math.nan))
    if fit.law is None or fit.law.name not in ("weibull", "gamma"):
        return ""
    return "The part wears out." if low > 1 else "Failures grow rarer with age." if high < 1 else ""


def action(best: Option, unit: str | None) -> str:
    """What to do."""
    every = interval(best.interval, unit)
    if best.policy == RUN_TO_FAILURE:
        return "Run to failure: replace a part only when it fails."
    if best.policy == "age_replacement":
        return f"Replace each part at an age of {every}, or when it fails."
    if best.policy == "minimal_repair":
        renewal = f"and replace it at an age of {every}" if math.isfinite(best.interval) else "and plan no replacement"
        return f"Repair a part when it fails, {renewal}."
    which = f"each part older than {measure(best.min_age, unit)}" if best.min_age else "all parts"
    return f"Every {every}, replace {which}. In between, replace those that fail."


def outcome(plan: GroupPlan, unit: str | None) -> str:
    """What the action saves or why nothing does, and whether the evidence is weak."""
    best, amounts = plan.recommended, plan.costs.amounts
    if best.policy != RUN_TO_FAILURE:
        text = f"That costs {percent(best.saving)} less than running to failure."
    elif plan.leading.saving > 0:
        text = f"Planned replacement would save less than {NEAR_BEST:.0%}."
    elif amounts["preventive_cost"] + amounts.get("visit_cost", 0) >= amounts["failure_cost"]:
        text = "A planned change costs no less than a failure, so it cannot pay."
        text += " Check that the two costs are not swapped." * (amounts["preventive_cost"] > amounts["failure_cost"])
    else:
        text = "Failures do not rise enough with age for planned replacement to pay."
    if now := plan.current:
        today = f"the current interval of {measure(now.interval, unit)}"
        if now.saving >= NEAR_BEST:
            text += f" Against {today}, this plan saves {percent(now.saving)}."
        else:
            text += f" {today.capitalize()} costs at most {NEAR_BEST:.0%} more, so there is no need to change it."
    return text + (f" The evidence is weak: {doubts(plan)}." if plan.warnings else "")


def certainty(plan: GroupPlan, settings: PlanOptions, unit: str | None) -> list[str]:
    """How sure the plan is, and how much room it leaves."""
    lines, planned = [], plan.recommended.policy != RUN_TO_FAILURE and math.isfinite(plan.recommended.interval)
    if sure := plan.uncertainty:
        level, (least, most) = f"{100 * settings.confidence:g}%", map(percent, sure.saving)
        if planned:
            ends = span(sure.interval, unit)
            lines.append(f"With {level} confidence, the best interval is {ends} and it saves {least} to {most}.")
        elif sure.saving[1] >= NEAR_BEST:
            lines.append(f"With {level} confidence, {title(sure.policy).lower()} saves {least} to {most}.")
        lines.append(f"The probability that prevention pays at all is {chance(sure.probability_pays)}.")
    elif settings.resamples:
        lines.append("The records are too few to give a range for the interval or the saving.")
    if plan.window:
        ends = span(plan.window, unit)
        lines.append(f"Any interval from {ends} costs within {NEAR_BEST:.0%} of the best.")
    cheap, dear = plan.sensitivity[:1], plan.sensitivity[-1:]
    cases = [
        f"{interval(float(f'{case.interval:.3g}'), unit, 3)} (saving {percent(case.saving)})"
        if math.isfinite(case.interval)
        else "never"
        for case in cheap + dear
    ]
    if planned and cases:
        lines.append(f"If a failure cost half as much, the best interval would be {cases[0]}; if twice, {cases[1]}.")
    elif dear and dear[0].saving >= NEAR_BEST and math.isfinite(dear[0].interval):
        lines.append(f"If a failure cost twice as much, the best interval would be {cases[1]}.")
    return lines


def costs(plan: GroupPlan) -> str:
    """The costs in a phrase."""
    names = {
        "preventive_cost": "planned change",
        "failure_cost": "failure",
        "repair_cost": "repair",
        "visit_cost": "visit",
    }
    return ", ".join(
        f"{names[name]} {figure(plan.costs.amounts[name])}" for name in names if name in plan.costs.amounts
    )


def policy_table(plan: GroupPlan, unit: str | None) -> tuple[list[str], list[list[str]]]:
    """The header and rows that compare the policies."""
    rows = [
        [
            title(option.policy),
            interval(option.interval, unit) if option.policy != RUN_TO_FAILURE else "",
            figure(option.cost_rate),
            percent(option.saving) if option.policy != RUN_TO_FAILURE else "",
        ]
        for option in plan.options
    ]
    if now := plan.current:
        saving = 1 - now.cost_rate / plan.baseline.cost_rate
        rows.append(["Current practice", interval(now.interval, unit), figure(now.cost_rate), percent(saving)])
    return ["Policy", "Interval", f"Cost {per(unit)}", "Saving"], rows


def ranking_table(plans: list[GroupPlan], unit: str | None) -> tuple[list[str], list[list[str]]]:
    """The header and rows that compare groups, all of which have a plan."""
    header = ["Group", "Policy", "Failures", "Interval", "Saving"]
    ranged, current = any(plan.uncertainty for plan in plans), any(plan.current for plan in plans)
    rows = []
    for plan in plans:
        best, sure = plan.recommended, plan.uncertainty
        row = [str(plan.fit.group), title(best.policy), f"{plan.fit.sample.failures:,}"]
        row += ["", ""] if best.policy == RUN_TO_FAILURE else [interval(best.interval, unit), percent(best.saving)]
        if ranged:
            row.append(" to ".join(map(percent, sure.saving)) if sure and sure.saving[1] >= NEAR_BEST else "")
        if plan.current:
            row.append(percent(plan.current.saving))
        rows.append([*row, plan.evidence])
    return header + ["Range"] * ranged + ["Against current"] * current + ["Evidence"], rows


def assumptions(plans: list[GroupPlan], settings: PlanOptions) -> list[str]:
    """What the figures take for granted."""
    compared = {option.policy for plan in plans for option in plan.options}
    lines = [
        "A replacement makes the part as good as new, and takes no time. Any cost of downtime is in the costs given.",
        "The parts of a group share one life law, fail independently, and will work as they have in the records.",
        "Parts that were removed early or are still running were no closer to failure than others of their age.",
        "Costs are long-run averages for one part, without discounting.",
    ]
    if "minimal_repair" in compared:
        lines.append("A repair leaves the part as old as it was. Repairing for ever is costed over the ages on record.")
    if "modified_block_replacement" in compared:
        lines.append("Planned work needs a visit on the calendar, and each part bears the cost given for a visit.")
    if settings.shape is not None:
        lines.append(f"The shape, {figure(settings.shape)}, is taken as known. The ranges allow for no error in it.")
    if drawn := sorted({settings.resamples_for(plan.leading.policy) for plan in plans if plan.uncertainty}):
        number = " or ".join(f"{size:,}" for size in drawn)
        lines.append(
            f"Ranges come from {number} resamples of the records (seed {settings.seed}). They allow for "
            "the limited number of records, but not for a wrong law or wrong costs."
        )
    return lines


def sensitivity_table(plan: GroupPlan, unit: str | None) -> tuple[list[str], list[list[str]]]:
    """The header and rows that show the leading policy at other costs of a failure."""
    rows = [
        [
            figure(case.factor * plan.costs.amounts["failure_cost"]),
            figure(case.failure_cost_ratio, 3),
            interval(case.interval, unit),
            percent(case.saving),
            percent(case.extra_cost),
        ]
        for case in plan.sensitivity
    ]
    kept = f"Extra cost of keeping {interval(plan.leading.interval, unit)}"
    return ["Cost of a failure", "Times a planned change", "Best interval", "Saving", kept], rows
