"""The plan as one self-contained HTML page."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import jinja2

from .. import _text
from .._core import __version__
from ..io.output import written_whole
from ..planning.model import GroupPlan, Plan
from . import wording
from .criticality import section
from .figures import draw_figures

MOST_SECTIONS = 30
"""Groups past this rank are in the table only. Their figures would take long to draw, and nobody would print them."""


def render(template: str, path: Path, **values: object) -> None:
    """Write a page. Figures are images, so no text of the user's is ever inside markup that is not escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__.rpartition(".")[0]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: _text.printable(value) if type(value) is str else value,
    )
    page = environment.get_template(template).render(version=__version__, text=_text, wording=wording, **values)
    with written_whole(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def write_page(plan: Plan, path: Path, progress: Callable[[Sequence[GroupPlan]], Iterable[GroupPlan]] = iter) -> None:
    """Write the report of a plan."""
    planned = [group for group in plan.ranked() if not group.error]
    unit = plan.records.time_unit
    render(
        "plan.html",
        path,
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
