"""The plan as one self-contained HTML page."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from ..criticality.page import section
from ..report.page import MOST_SECTIONS, render
from . import wording
from .figures import draw_figures
from .model import GroupPlan, Plan


def write_page(plan: Plan, path: Path, progress: Callable[[Sequence[GroupPlan]], Iterable[GroupPlan]] = iter) -> None:
    """Write the report of a plan."""
    planned = [group for group in plan.ranked() if not group.error]
    unit = plan.records.time_unit
    render(
        "planning/page.html",
        path,
        wording=wording,
        records=plan.records,
        settings=plan.settings,
        unit=unit,
        several=len(plan.groups) > 1,
        criticality=None if plan.criticality is None else section(plan.criticality),
        planned=planned,
        paying=[group for group in planned if group.recommended is not group.baseline],
        unplanned=[group for group in plan.groups if group.error],
        sections=[(group, draw_figures(group, plan.settings, unit)) for group in progress(planned[:MOST_SECTIONS])],
    )
