"""The figures of a plan for repairable systems."""

from math import isfinite

import numpy as np
from matplotlib.axes import Axes

from ..report import wording
from ..report.figures import Picture, as_source, finish, new_axes, styled
from .planning import MachinePlan


def has_costs(plan: MachinePlan) -> bool:
    return bool(plan.schedules) and isfinite(plan.schedules[0].interval)


def draw_costs(ax: Axes, plan: MachinePlan, unit: str | None) -> Axes:
    # Replacement alone may lie far beyond the recommended interval.
    last = min(2.5 * max(one.interval for one in plan.schedules), 12 * plan.schedules[0].interval)
    intervals = np.linspace(0, last, 201)[1:]
    for schedule in plan.schedules:
        label = (
            "Replacement only" if schedule.policy == "minimal_repair" else f"Maintenance, in {schedule.stages} stages"
        )
        (line,) = ax.plot(
            intervals,
            plan.machine.cost_rate(intervals, schedule.stages),
            "--" if schedule.policy == "minimal_repair" else "-",
            label="Maintenance, with no replacement" if schedule.is_open_ended else label,
        )
        ax.plot(schedule.interval, schedule.cost_rate, "o", color=line.get_color())
    ax.set(xlim=(0, intervals[-1]), ylim=(0, 2.2 * max(schedule.cost_rate for schedule in plan.schedules)))
    ax.set(xlabel=f"Interval ({unit})" if unit else "Interval", ylabel=f"Cost {wording.per(unit)}")
    finish(ax, loc="best")
    return ax


def draw_failures(ax: Axes, plan: MachinePlan, confidence: float, unit: str | None) -> Axes:
    assert plan.fit is not None
    plan.fit.plot(ax, confidence=confidence)
    ax.set(xlabel=f"Age ({unit})" if unit else "Age", ylabel="Mean failures of a machine so far")
    finish(ax, loc="upper left")
    return ax


def pictures(plan: MachinePlan, confidence: float, unit: str | None) -> list[Picture]:
    with styled():
        caption = "A curve that bends upward means ageing. If the model fits, its line follows the records."
        found = [
            Picture("Failures over time", caption, as_source(draw_failures(new_axes(4.4, 3.4), plan, confidence, unit)))
        ]
        if has_costs(plan):
            costs = as_source(draw_costs(new_axes(4.4, 3.4), plan, unit))
            found.append(Picture("Cost of each policy", "A dot marks a policy's best interval.", costs))
    return found
