"""The figures of a report, as SVG images that need no other file."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from .._numbers import quietly
from .._text import figure
from ..report import wording
from ..report.figures import BLUE, GREEN, GREY, ORANGE, Picture, as_source, finish, label, new_axes, styled
from .comparison import AGE, BLOCK, MINIMAL_REPAIR, MODIFIED_BLOCK, RUN_TO_FAILURE
from .model import GroupPlan, PlanOptions
from .schedule import Schedule

_COLOURS = {AGE: BLUE, BLOCK: ORANGE, MODIFIED_BLOCK: BLUE, MINIMAL_REPAIR: GREEN}
_MOST_BARS, _MOST_ROWS = 15, 30


def draw_figures(plan: GroupPlan, options: PlanOptions, unit: str | None) -> list[Picture]:
    """The probability plot, the hazard and the cost curves of one group."""
    assert plan.fit.alone is not None
    in_unit = f" ({unit})" if unit else ""
    with styled():
        probability, hazard, costs = new_axes(4.4, 3.4), new_axes(4.4, 3.4), new_axes(9, 3)
        plan.fit.alone().plot(ax=probability, confidence=options.confidence)
        probability.set(xlabel=probability.get_xlabel() + in_unit)
        _draw_hazard(hazard, plan, unit)
        hazard.set(xlabel=f"Age{in_unit}")
        draw_costs(costs, plan, unit)
        return [
            Picture(
                "Probability plot",
                "The share of parts that fail by each age. If the law fits, the records follow its line.",
                as_source(probability),
            ),
            Picture(
                "Hazard",
                "The risk of failure for a part that has reached each age. Prevention can pay only if it rises.",
                as_source(hazard),
            ),
            Picture(
                "Cost of each policy",
                "Changing too often wastes parts, and too seldom lets them fail. A dot marks a policy's best interval.",
                as_source(costs),
                wide=True,
            ),
        ]


def _draw_hazard(ax: Axes, plan: GroupPlan, unit: str | None) -> None:
    assert plan.fit.law is not None
    oldest, planned = plan.fit.sample.oldest, plan.recommended.interval
    last = 1.1 * max(oldest, planned if math.isfinite(planned) else 0)
    # Failures per 1,000 h read better than 0.00004 per h.
    span = 10.0 ** max(math.floor(math.log10(oldest)) - 1, 0)
    ax.set_ylabel(
        f"Failures per {figure(span)} {unit or 'units of time'}" if span > 1 else f"Failures {wording.per(unit)}"
    )
    for ages, style, name in (
        (np.linspace(oldest / 100, oldest, 150), "-", "Ages on record"),
        (np.linspace(oldest, last, 50), ":", "Beyond the records"),
    ):
        ax.plot(ages, span * plan.fit.law.hazard(ages), style, color=BLUE, label=name)
    ages, colours = np.linspace(oldest / 100, last, 150), (f"C{place}" for place in range(1, 10))
    for name, mode in plan.fit.modes.items():
        assert mode.law is not None
        ax.plot(ages, span * mode.law.hazard(ages), linewidth=1, color=next(colours), label=f" {label(name, 24)}")
    if math.isfinite(planned):
        ax.axvline(planned, color=GREY, linestyle="--", linewidth=1, label="Planned interval")
    ax.set(xlim=(0, last), ylim=(0, 1.1 * ax.get_ylim()[1]))
    finish(ax)


@quietly()
def draw_costs(ax: Axes, plan: GroupPlan, unit: str | None) -> None:
    life = plan.fit.law
    assert life is not None
    comparison = plan.comparison()
    marks = [option.interval for option in [*plan.options, plan.current] if option and math.isfinite(option.interval)]
    marks += [high for _, high in plan.windows[1:] if math.isfinite(high)]
    last = max([1.3 * mark for mark in marks] + [min([2 * float(life.mean())] + [3 * mark for mark in marks])])
    intervals = np.linspace(0, last if math.isfinite(last) else 2 * plan.fit.sample.oldest, 161)[1:]
    top = 1.8 * plan.baseline.cost_rate
    for option in plan.options:
        if option.policy == RUN_TO_FAILURE:
            ax.axhline(option.cost_rate, color=GREY, linestyle="--", linewidth=1.2, label="Run to failure")
            continue
        colour, name = _COLOURS[option.policy], wording.title(option.policy)
        # Dashes as well as colours, for a printer that has only black.
        style = {BLOCK: "-.", MINIMAL_REPAIR: ":"}.get(option.policy, "-")
        if math.isfinite(option.interval):
            name += f", best at {wording.interval(option.interval, unit)}"
            ax.plot(option.interval, option.cost_rate, "o", color=colour, zorder=3)
        # The least age to replace keeps its share of the interval. A fixed one would draw a sawtooth.
        share = option.min_age / option.interval if option.min_age and math.isfinite(option.interval) else 0
        rates = comparison.cost_rate(option.policy, intervals, None if option.min_age is None else share * intervals)
        ax.plot(intervals, rates, style, color=colour, label=name)
        top = max(top, 1.15 * float(np.nanmin(rates)))
    for place, (low, high) in enumerate(plan.windows):
        name = "" if place else "Within 1% of the best cost"
        ax.axvspan(low, min(high, last), color=BLUE, alpha=0.1, linewidth=0, label=name)
    if now := plan.current:
        ax.plot(now.interval, now.cost_rate, "s", color="black", zorder=3, label="Current practice")
        top = max(top, 1.1 * now.cost_rate)
    ax.set(xlim=(0, intervals[-1]), ylim=(0, top))
    ax.set(xlabel=f"Interval ({unit})" if unit else "Interval", ylabel=f"Cost {wording.per(unit)}")
    finish(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def calendar(schedule: Schedule, unit: str | None) -> Picture:
    with styled():
        ax = new_axes(9, 1.3 + 0.3 * min(sum(len(one.groups) for one in schedule.services), _MOST_ROWS))
        draw_calendar(ax, schedule, unit)
        return Picture("Calendar", "A mark is a part that is changed at that stop.", as_source(ax), wide=True)


def draw_calendar(ax: Axes, schedule: Schedule, unit: str | None) -> None:
    """A row for each part and a column for each stop, until the pattern repeats or the page is full."""
    rows = [(place, one, group) for place, one in enumerate(schedule.services) for group in one.groups]
    multiples = [one.multiple for one in schedule.services]
    cycle = math.lcm(*multiples)
    stops = np.arange(1, max(cycle * -(-6 // cycle) if cycle <= 24 else 24, min(max(multiples), 60)) + 1)
    shown = rows[:_MOST_ROWS]
    for row, (place, one, _) in enumerate(shown):
        due = stops[stops % one.multiple == 0]
        colour = (BLUE, ORANGE, GREEN, GREY)[place % 4]
        ax.plot(due, np.full(len(due), row), "s", color=colour, markersize=min(13, 420 / len(stops)), clip_on=False)
        for stop in due if len(stops) <= 30 else []:
            ax.text(stop, row, one.name, color="white", ha="center", va="center_baseline", size=8, weight="bold")
    ax.set_yticks(range(len(shown)), [label(group or "The part") for *_, group in shown])
    ticks = stops[(stride := -(-len(stops) // 12)) - 1 :: stride]
    ax.set_xticks(ticks, [f"{stop}\n{figure(stop * schedule.interval, 3)}" for stop in ticks])
    ax.set_xticks(stops, minor=True)
    ax.grid(which="both", color="#e6eaee", linewidth=0.6)
    ax.set_axisbelow(True)
    others = f" (the first {len(shown)} of {len(rows):,} parts)" if len(rows) > len(shown) else ""
    ax.set(xlim=(0.4, stops[-1] + 0.6), ylim=(len(shown) - 0.4, -0.6))
    ax.set_xlabel(f"Stop, and {unit or 'time'} from the start{others}")


def draw_savings(ax: Axes, plans: list[GroupPlan], unit: str | None) -> None:
    """A bar for each group's saving, with its range and its interval."""
    shown = plans[:_MOST_BARS]
    for place, plan in enumerate(shown):
        best, sure = plan.recommended, plan.uncertainty
        is_planned, right = best is not plan.baseline, best.saving
        ax.barh(place, best.saving, height=0.6, color="#9db8d2" if plan.warnings else BLUE)
        if sure and is_planned:
            ax.plot([max(sure.saving[0], 0), sure.saving[1]], [place] * 2, "|-", color="black", linewidth=1)
            right = max(right, sure.saving[1])
        text = (
            f"{wording.title(best.policy)}, {wording.interval(best.interval, unit)}" if is_planned else "Run to failure"
        )
        text += " (weak evidence)" if plan.warnings else ""
        ax.annotate(text, (right, place), (6, 0), textcoords="offset points", va="center", color=GREY)
    ax.set_yticks(range(len(shown)), [label(plan.fit.group) for plan in shown])
    others = f" (the first {len(shown)} of {len(plans):,} groups)" if len(plans) > len(shown) else ""
    ax.set(xlim=(0, 1.25), ylim=(len(shown) - 0.4, -0.6), xlabel=f"Saving against running to failure{others}")
    ax.set_xticks(np.linspace(0, 1, 6))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
