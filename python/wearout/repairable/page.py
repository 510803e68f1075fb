"""The plan for repairable systems as one self-contained HTML page."""

from math import isfinite
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes

from ..planning.model import PlanOptions
from ..report import wording
from ..report.figures import STYLE, Picture, as_source, finish, new_axes
from ..report.page import MOST_SECTIONS, render
from . import wording as words
from .log import Repairs
from .planning import RepairPlan


def _draw_costs(ax: Axes, plan: RepairPlan) -> None:
    assert plan.fit is not None
    costs = {"replacement_cost": plan.costs["preventive_cost"], "repair_cost": plan.costs["repair_cost"]}
    intervals = np.linspace(0, 2.5 * max(schedule.interval for schedule in plan.schedules), 201)[1:]
    for schedule in plan.schedules:
        if schedule.policy == "minimal_repair":
            rates, style, label = plan.fit.policy(**costs).cost_rate(intervals), "--", "Replacement only"
        else:
            policy = plan.fit.policy(**costs, maintenance_cost=plan.costs["maintenance_cost"])
            rates, style = policy.cost_rate(intervals, stages=schedule.stages), "-"
            label = f"Maintenance, in {schedule.stages} stages"
        (line,) = ax.plot(intervals, rates, style, label=label)
        ax.plot(schedule.interval, schedule.cost_rate, "o", color=line.get_color())
    ax.set(xlim=(0, intervals[-1]), ylim=(0, 2.2 * max(schedule.cost_rate for schedule in plan.schedules)))
    finish(ax, loc="best")


def _figures(plan: RepairPlan, settings: PlanOptions, unit: str | None) -> list[Picture]:
    assert plan.fit is not None
    in_unit = f" ({unit})" if unit else ""
    with matplotlib.style.context(["default", STYLE]):
        ax = plan.fit.plot(new_axes(4.4, 3.4), confidence=settings.confidence)
        ax.set(xlabel=f"Age{in_unit}", ylabel="Mean failures of a machine so far")
        finish(ax, loc="upper left")
        caption = "A curve that bends upward means ageing. If the model fits, its line follows the records."
        pictures = [Picture("Failures over time", caption, as_source(ax))]
        if plan.schedules and isfinite(plan.schedules[0].interval):
            _draw_costs(ax := new_axes(4.4, 3.4), plan)
            ax.set(xlabel=f"Interval{in_unit}", ylabel=f"Cost {wording.per(unit)}")
            pictures.append(Picture("Cost of each policy", "A dot marks a policy's best interval.", as_source(ax)))
    return pictures


def write_page(repairs: Repairs, plans: list[RepairPlan], settings: PlanOptions, path: Path) -> None:
    unit, planned = repairs.records.time_unit, [plan for plan in plans if not plan.error]
    render(
        "repairable/page.html",
        path,
        words=words,
        repairs=repairs,
        records=repairs.records,
        settings=settings,
        unit=unit,
        plans=plans,
        sections=[(plan, _figures(plan, settings, unit)) for plan in planned[:MOST_SECTIONS]],
    )
