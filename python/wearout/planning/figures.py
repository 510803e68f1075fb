"""The figures of a report, as SVG images that need no other file."""

import math

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes

from .._text import figure
from ..report.figures import STYLE, Picture, as_source, finish, new_axes
from . import wording
from .choices import RUN_TO_FAILURE, Problem
from .model import GroupPlan, PlanOptions

_COLOURS = {
    "age_replacement": "#1f5f99",
    "block_replacement": "#c4620a",
    "modified_block_replacement": "#1f5f99",
    "minimal_repair": "#2e7d4f",
}
_GREY = "#56626e"


def draw_figures(plan: GroupPlan, settings: PlanOptions, unit: str | None) -> list[Picture]:
    """The probability plot, the hazard and the cost curves of one group."""
    assert plan.fit.alone is not None
    in_unit = f" ({unit})" if unit else ""
    with matplotlib.style.context(["default", STYLE]):
        probability, hazard, costs = new_axes(4.4, 3.4), new_axes(4.4, 3.4), new_axes(9, 3)
        plan.fit.alone().plot(ax=probability, confidence=settings.confidence)
        probability.set(xlabel=probability.get_xlabel() + in_unit)
        _draw_hazard(hazard, plan, unit)
        hazard.set(xlabel=f"Age{in_unit}")
        _draw_costs(costs, plan, unit)
        costs.set(xlabel=f"Interval{in_unit}", ylabel=f"Cost {wording.per(unit)}")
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
    for ages, style, label in (
        (np.linspace(oldest / 100, oldest, 150), "-", "Ages on record"),
        (np.linspace(oldest, last, 50), ":", "Beyond the records"),
    ):
        ax.plot(ages, span * plan.fit.law.hazard(ages), style, color=_COLOURS["age_replacement"], label=label)
    if math.isfinite(planned):
        ax.axvline(planned, color=_GREY, linestyle="--", linewidth=1, label="Planned interval")
    ax.set(xlim=(0, last), ylim=(0, 1.1 * ax.get_ylim()[1]))
    finish(ax)


def _draw_costs(ax: Axes, plan: GroupPlan, unit: str | None) -> None:
    life = plan.fit.law
    assert life is not None
    problem = Problem(life, plan.costs.amounts, plan.fit.sample.oldest)
    marks = [option.interval for option in [*plan.options, plan.current] if option and math.isfinite(option.interval)]
    last = max([1.3 * mark for mark in marks] + [min([2 * float(life.mean())] + [3 * mark for mark in marks])])
    intervals = np.linspace(0, last if math.isfinite(last) else 2 * plan.fit.sample.oldest, 161)[1:]
    top = 1.8 * plan.baseline.cost_rate
    for option in plan.options:
        if option.policy == RUN_TO_FAILURE:
            ax.axhline(option.cost_rate, color=_GREY, linestyle="--", linewidth=1.2, label="Run to failure")
            continue
        colour, label = _COLOURS[option.policy], wording.title(option.policy)
        # Dashes as well as colours, for a printer that has only black.
        style = {"block_replacement": "-.", "minimal_repair": ":"}.get(option.policy, "-")
        if math.isfinite(option.interval):
            label += f", best at {wording.interval(option.interval, unit)}"
            ax.plot(option.interval, option.cost_rate, "o", color=colour, zorder=3)
        # The least age to replace keeps its share of the interval. A fixed one would draw a sawtooth.
        share = option.min_age / option.interval if option.min_age and math.isfinite(option.interval) else 0
        rates = problem.cost_rate(option.policy, intervals, None if option.min_age is None else share * intervals)
        ax.plot(intervals, rates, style, color=colour, label=label)
        top = max(top, 1.15 * float(np.nanmin(rates)))
    if plan.window:
        low, high = plan.window
        ax.axvspan(low, min(high, last), color="#1f5f99", alpha=0.1, linewidth=0, label="Within 1% of the best cost")
    if now := plan.current:
        ax.plot(now.interval, now.cost_rate, "s", color="black", zorder=3, label="Current practice")
        top = max(top, 1.1 * now.cost_rate)
    ax.set(xlim=(0, intervals[-1]), ylim=(0, top))
    finish(ax, loc="center left", bbox_to_anchor=(1, 0.5))
