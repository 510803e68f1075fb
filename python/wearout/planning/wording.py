"""The sentences and cells of a plan, which the terminal and the page share."""

import math

import polars as pl

from .._evidence import COSTLY, NEAR_BEST
from .._text import counted, figure, listed, measure, percent
from ..fitting.models import MODELS
from ..report.findings import Cells
from ..report.wording import chance, doubts, interval, per, span, title
from .assets import YEAR_OF_HOURS, FleetTotals
from .cautions import rival_name
from .comparison import AGE, MINIMAL_REPAIR, MODIFIED_BLOCK, RUN_TO_FAILURE
from .model import GroupPlan, Option, PlanOptions
from .schedule import Schedule


def action(best: Option, unit: str | None) -> str:
    """What to do."""
    every = interval(best.interval, unit)
    if best.policy == RUN_TO_FAILURE:
        return "Run to failure: replace a part only when it fails."
    if best.policy == AGE:
        return f"Replace each part at an age of {every}, or when it fails."
    if best.policy == MINIMAL_REPAIR:
        renewal = f"and replace it at an age of {every}" if math.isfinite(best.interval) else "and plan no replacement"
        return f"Repair a part when it fails, {renewal}."
    which = f"each part older than {measure(best.min_age, unit)}" if best.min_age else "all parts of this kind"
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
        if amounts["preventive_cost"] > amounts["failure_cost"]:
            text += " Check that the two costs are not swapped."
    elif not plan.baseline.cost_rate:
        text = "Under this law some parts last indefinitely, so planned replacement only brings in new weak ones."
    else:
        text = "Failures do not rise enough with age for planned replacement to pay."
    if (mode := plan.driving_mode) and math.isfinite(best.interval):
        text += f" The failure mode that drives the plan is {mode}."
    if now := plan.current:
        today = f"the current interval of {measure(now.interval, unit)}"
        if now.saving >= NEAR_BEST:
            text += f" Against {today}, this plan saves {percent(now.saving)}."
        else:
            text += f" {today.capitalize()} costs at most {NEAR_BEST:.0%} more, so there is no need to change it."
    return text + (f" The evidence is weak: {doubts(plan.warnings)}." if plan.warnings else "")


def certainty(plan: GroupPlan, options: PlanOptions, unit: str | None) -> list[str]:
    """How sure the plan is, and how much room it leaves."""
    lines, planned = [], plan.recommended.policy != RUN_TO_FAILURE and math.isfinite(plan.recommended.interval)
    if sure := plan.uncertainty:
        level, (least, most) = f"{100 * options.confidence:g}%", map(percent, sure.saving)
        if planned:
            ends = span(sure.interval, unit)
            lines.append(f"With {level} confidence, the best interval is {ends} and it saves {least} to {most}.")
        elif sure.saving[1] >= NEAR_BEST:
            lines.append(f"With {level} confidence, {title(sure.policy).lower()} saves {least} to {most}.")
        lines.append(f"The probability that prevention pays at all is {chance(sure.probability_pays)}.")
    elif options.resamples:
        lines.append("The records are too few to give a range for the interval or the saving.")
    if plan.rivals and (worst := plan.rivals[0].extra_cost) <= COSTLY:
        others = listed(dict.fromkeys(MODELS[rival.law].title for rival in plan.rivals if not rival.rounded))
        under = f"the other laws that the records allow ({others})" if others else "other ways of rounding the ages"
        lines.append(f"Under {under}, this plan costs at most {percent(max(worst, 0.001))} more than the best.")
    if plan.windows:
        stretches = (span(stretch, unit) for stretch in plan.windows)
        ends = ", or ".join(f"from {text}" if " to " in text or "more" in text else f"of {text}" for text in stretches)
        lines.append(f"Any interval {ends} costs within {NEAR_BEST:.0%} of the best.")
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
        "setup_cost": "shared stop",
    }
    return ", ".join(
        f"{names[name]} {figure(plan.costs.amounts[name])}" for name in names if name in plan.costs.amounts
    )


def _saving(share: float) -> str:
    return percent(share) if math.isfinite(share) else ""


def policy_table(plan: GroupPlan, unit: str | None) -> Cells:
    """The header and rows that compare the policies."""
    rows = [
        [
            title(option.policy),
            interval(option.interval, unit) if option.policy != RUN_TO_FAILURE else "",
            figure(option.cost_rate),
            _saving(option.saving) if option.policy != RUN_TO_FAILURE else "",
        ]
        for option in plan.options
    ]
    if now := plan.current:
        saving = 1 - now.cost_rate / plan.baseline.cost_rate if plan.baseline.cost_rate else -math.inf
        rows.append(["Current practice", interval(now.interval, unit), figure(now.cost_rate), _saving(saving)])
    return ["Policy", "Interval", f"Cost {per(unit)}", "Saving"], rows


def ranking_table(plans: list[GroupPlan], unit: str | None) -> Cells:
    """The header and rows that compare groups, all of which have a plan."""
    header = ["Group", "Policy", "Failures", "Interval", "Saving"]
    ranged, current = any(plan.uncertainty for plan in plans), any(plan.current for plan in plans)
    rows = []
    for plan in plans:
        best, sure = plan.recommended, plan.uncertainty
        row = [str(plan.fit.group), title(best.policy), f"{plan.fit.counts[0]:,}"]
        row += ["", ""] if best.policy == RUN_TO_FAILURE else [interval(best.interval, unit), percent(best.saving)]
        if ranged:
            row.append(" to ".join(map(percent, sure.saving)) if sure and sure.saving[1] >= NEAR_BEST else "")
        if plan.current:
            row.append(percent(plan.current.saving))
        rows.append([*row, plan.evidence])
    optional = {"Range": ranged, "Against current": current}
    return [*header, *(name for name, is_shown in optional.items() if is_shown), "Evidence"], rows


def assumptions(plans: list[GroupPlan], options: PlanOptions) -> list[str]:
    """What the figures take for granted."""
    compared = {option.policy for plan in plans for option in plan.options}
    lines = [
        "A replacement makes the part as good as new, and takes no time. Any cost of downtime is in the costs given.",
        "The parts of a group share one life law, fail independently, and will work as they have in the records.",
        "Parts that were removed early or are still running were no closer to failure than others of their age.",
        "Costs are long-run averages for one part, without discounting.",
    ]
    if MINIMAL_REPAIR in compared:
        lines.append("A repair leaves the part as old as it was. Repairing for ever is costed over the ages on record.")
    if MODIFIED_BLOCK in compared:
        lines.append("Planned work needs a visit on the calendar, and each part bears the cost given for a visit.")
    if any("setup_cost" in plan.costs.amounts for plan in plans):
        lines.append("All machines keep one schedule. A part is changed at its service, however lately it failed.")
    if options.shape is not None:
        lines.append(f"The shape, {figure(options.shape)}, is taken as known. The ranges allow for no error in it.")
    if drawn := sorted({options.resamples_for(plan.leading.policy) for plan in plans if plan.uncertainty}):
        number = " or ".join(f"{size:,}" for size in drawn)
        lines.append(
            f"Ranges come from {number} resamples of the records (seed {options.seed}). They allow for "
            "the limited number of records, but not for wrong costs. Rival laws are priced apart."
        )
    return lines


def sensitivity_table(plan: GroupPlan, unit: str | None) -> Cells:
    """The header and rows that show the leading policy at other costs of a failure."""
    rows = [
        [
            figure(case.factor * plan.costs.amounts["failure_cost"]),
            figure(case.failure_cost_ratio, 3),
            interval(case.interval, unit),
            _saving(case.saving),
            _saving(case.extra_cost),
        ]
        for case in plan.sensitivity
    ]
    kept = f"Extra cost of keeping {interval(plan.leading.interval, unit)}"
    return ["Cost of a failure", "Times a planned change", "Best interval", "Saving", kept], rows


def rival_table(plan: GroupPlan, unit: str | None) -> Cells:
    rows = [
        [
            rival_name(rival).removeprefix("the "),
            interval(rival.interval, unit),
            percent(rival.extra_cost) if rival.extra_cost < 5 else "many times",
        ]
        for rival in plan.rivals
    ]
    return ["If the truth is", "Best interval", "Extra cost of this plan"], [
        [name[0].upper() + name[1:], *rest] for name, *rest in rows
    ]


def overview(plans: list[GroupPlan]) -> str:
    """In how many groups planned work pays."""
    paying = sum(not plan.error and plan.recommended is not plan.baseline for plan in plans)
    unplanned = sum(bool(plan.error) for plan in plans)
    text = f"Planned work pays in {paying or 'none'} of {counted(len(plans), 'group')}."
    return f"{text} {unplanned:,} could not be planned." if unplanned else text


def schedule(found: Schedule, plans: list[GroupPlan], unit: str | None) -> list[str]:
    """What to do, and what that saves."""
    if not found.services:
        return ["No schedule of services pays.", "A stop costs more than the failures that it would prevent."]
    every = measure(found.interval, unit, 3)
    if not found.recommended:
        if found.saving >= 0:
            return [f"The best schedule, with a stop every {every}, would save less than {NEAR_BEST:.0%}.", ""]
        return [
            "Each planned change above pays for a stop of its own.",
            f"The best common schedule, with a stop every {every}, would cost {percent(-found.saving)} more.",
        ]
    against = f"{percent(1 - found.cost_rate / found.run_to_failure_cost_rate)} less than running to failure"
    if found.separate_cost_rate < found.run_to_failure_cost_rate:
        against = f"{percent(found.saving)} less than stopping for each part alone, and {against}"
    doubtful = listed(str(plan.fit.group or "the part") for plan in plans if plan.warnings)
    today = ""
    if found.current_interval and found.current_cost_rate:
        saved = percent(max(1 - found.cost_rate / found.current_cost_rate, 0))
        today = f" Against changing all parts every {measure(found.current_interval, unit)}, it saves {saved}."
    return [
        f"Stop each machine every {every} for the services below. In between, replace the parts that fail.",
        f"That costs {against}.{today}" + (f" The evidence is weak for {doubtful}." if doubtful else ""),
    ]


def service_table(found: Schedule, unit: str | None) -> Cells:
    rows = [
        [
            one.name,
            ", ".join(group or "The part" for group in one.groups),
            "Every stop" if one.multiple == 1 else f"Every {one.multiple:,} stops",
            measure(one.interval, unit),
        ]
        for one in found.services
    ]
    return ["Service", "Change", "When", "Interval"], rows


def schedule_costs(found: Schedule, unit: str | None) -> Cells:
    plain = found.run_to_failure_cost_rate
    rates = {"One schedule": found.cost_rate, "A stop for each part": found.separate_cost_rate}
    rates |= {"Current practice": found.current_cost_rate} if found.current_cost_rate else {}
    rows = [[name, figure(rate), percent(1 - rate / plain) if plain else ""] for name, rate in rates.items()]
    return ["For one machine", f"Cost {per(unit)}", "Saving"], [*rows, ["Run to failure", figure(plain), ""]]


def fleet(totals: FleetTotals, unit: str | None) -> list[str]:
    """What the parts in service save together, and how many need work now."""
    if not totals.saving_rate > 0:
        return []
    saved = f"{figure(totals.saving_rate, 3)} {per(unit)}"
    if math.isfinite(totals.yearly_saving):
        saved = f"{_money(totals.yearly_saving)} a year"
    elif unit == "h":
        saved += f", or {_money(totals.saving_rate * YEAR_OF_HOURS)} in a year of continuous running"
    lines = [f"Over the {counted(totals.parts, 'part')} in service, the plan saves {saved}."]
    if totals.overdue:
        lines.append(f"{counted(totals.overdue, 'part is', 'parts are')} overdue.")
    if totals.unknown_age:
        lines.append(f"The age of {counted(totals.unknown_age, 'part')} is unknown, so no work is listed for them.")
    return lines


def _money(amount: float) -> str:
    return figure(float(f"{amount:.3g}"), 3)


def due_table(due: pl.DataFrame, unit: str | None, most: int) -> tuple[Cells, int, str]:
    """The most overdue parts and those that come next, how many columns are words, and what is left out."""
    # Like parts of one asset that are of one age share a row.
    alike = [name for name in due.columns if name != "units"]
    due = due.group_by(alike, maintain_order=True).agg(pl.col("units").sum()).select(due.columns)
    late, coming = due.filter("overdue"), due.filter(~pl.col("overdue"))
    first = late.head(most - min(coming.height, most // 2))
    shown = pl.concat([first, coming.head(most - first.height)])
    names = [name for name in due.columns[: due.columns.index("units")] if due[name].null_count() < due.height]
    names = [
        name for name in names if name != "group" or "component" not in names or not due[name].equals(due["component"])
    ]
    numbers = [
        name for name in ("units", "due_date") if name in due.columns and (name != "units" or due[name].max() != 1)
    ]
    rows = [
        [
            *(
                "" if row[name] is None else figure(row[name]) if isinstance(row[name], float) else str(row[name])
                for name in names
            ),
            measure(row["age"], unit),
            f"overdue by {measure(-row['due_in'], unit, 3)}"
            if row["overdue"]
            else f"in {measure(row['due_in'], unit, 3)}"
            if row["due_in"]
            else "now",
            *(figure(row[name]) if name == "units" else str(row[name] or "") for name in numbers),
        ]
        for row in shown.to_dicts()
    ]
    header = [
        *(name[0].upper() + name[1:] for name in names),
        "Age",
        "Due",
        *({"units": "Parts", "due_date": "Date"}[name] for name in numbers),
    ]
    hidden = {"overdue": late[first.height :], "later": coming[shown.height - first.height :]}
    rest = listed(f"{figure(float(parts['units'].sum()))} {kind}" for kind, parts in hidden.items() if parts.height)
    return (header, rows), len(names), f"Not shown: {rest}." if rest else ""
