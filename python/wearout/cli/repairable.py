"""`wearout plan --repairable`."""

from dataclasses import asdict
from pathlib import Path

from .._errors import InputError
from .._text import option
from ..planning.model import PlanOptions
from ..records.costs import read_costs
from ..repairable import wording as words
from ..repairable.log import read_repairs
from ..repairable.planning import RepairPlan, plan_repairs
from ..tables.output import write_table
from .options import FileOptions, RecordOptions
from .printing import print_errors, print_json, print_table, print_warnings, say


def plan(
    file: list[Path],
    reading: RecordOptions,
    files: FileOptions,
    given: dict[str, float],
    costs: Path | None,
    settings: PlanOptions,
    *,
    json: bool,
    output: Path | None,
    report: Path | None,
) -> None:
    unused = [name for name in ("law", "method", "shape") if getattr(settings, name) != getattr(PlanOptions(), name)]
    unused += ["visit_cost"] * ("visit_cost" in given) + ["failure_cost"] * (
        {"failure_cost", "repair_cost"} <= set(given)
    )
    if unused:
        raise InputError(f"{option(unused[0])} has no use with {option('repairable', True)} here. Leave it out.")
    repairs = read_repairs(file, **asdict(reading), **asdict(files))
    if not json:
        say(words.headline(repairs))
        for line in repairs.records._details():
            say(line, indent=2, bullet="- ")
    table = read_costs(files.read(costs, main=False), repairs.records) if costs else None
    plans = plan_repairs(repairs, given, settings, table)
    if output:
        write_table(words.frame(plans), output)
    if report:
        from ..repairable.page import write_page

        write_page(repairs, plans, settings, report)
    if json:
        print_json(words.document(repairs, plans, settings))
        return
    for group in plans:
        if not group.error:
            _print(group, settings, repairs.records.time_unit, in_full=len(plans) == 1)
    scheduled = [group for group in plans if group.schedules]
    print_warnings([group.warnings for group in scheduled], [group.group for group in scheduled])
    print_errors("No plan", {group.group: group.error for group in plans})
    if output or report:
        say()
        say(f"Wrote {' and '.join(str(path) for path in (output, report) if path)}.")


def _print(plan: RepairPlan, settings: PlanOptions, unit: str | None, *, in_full: bool) -> None:
    say()
    say(("" if plan.group is None else f"{plan.group}: ") + words.action(plan, unit), bold=True)
    say(words.outcome(plan, unit))
    if not in_full:
        return
    if len(plan.schedules) > 1:
        say()
        print_table(*words.schedule_table(plan, unit))
    say()
    say(words.costs(plan))
    say(words.model(plan))
    say()
    print_table(*words.parameter_table(plan, settings, unit))
