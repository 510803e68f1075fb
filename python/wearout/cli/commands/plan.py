"""`wearout plan`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ..._errors import InputError
from ..._text import counted, option
from ..options import FileOptions, Files, Json, LawOptions, Output, RecordOptions, Report, Seed, check_ranges, flag
from ..printing import print_account, print_errors, print_json, print_table, print_warnings, progress, say

if TYPE_CHECKING:
    from ...planning.model import GroupPlan, Plan

_COSTS, _DECISION = "Costs", "Decision"
_MOST_RESAMPLES = 1_000_000


def command(
    file: Files,
    *,
    preventive_cost: Annotated[float | None, flag(_COSTS, "COST", "The cost of a planned change.")] = None,
    failure_cost: Annotated[float | None, flag(_COSTS, "COST", "The whole cost of a failure, with the part.")] = None,
    repair_cost: Annotated[
        float | None, flag(_COSTS, "COST", "The cost of a repair that does not renew. Adds minimal repair.")
    ] = None,
    visit_cost: Annotated[
        float | None, flag(_COSTS, "COST", "Planned work needs a visit on a calendar, at this cost for each part.")
    ] = None,
    maintenance_cost: Annotated[
        float | None, flag(_COSTS, "COST", "With --repairable, the cost of preventive work that does not renew.")
    ] = None,
    costs: Annotated[Path | None, flag(_COSTS, "FILE", "A table of these costs for each component or group.")] = None,
    repairable: Annotated[
        bool,
        flag(
            _DECISION, None, "The log is of machines that are repaired, not of parts that are replaced.", "--repairable"
        ),
    ] = False,
    criticality: Annotated[
        bool, flag(_DECISION, None, "Only rank the failure modes, of a log or an FMECA sheet.", "--criticality")
    ] = False,
    warning_signal: Annotated[
        list[str] | None, flag(_DECISION, "NAME", "A failure mode that shows before it comes. Repeatable.")
    ] = None,
    current_interval: Annotated[float | None, flag(_DECISION, "TIME", "Compare with the interval in use.")] = None,
    step: Annotated[float | None, flag(_DECISION, "TIME", "Choose only multiples of this interval.")] = None,
    resamples: Annotated[int, flag(_DECISION, "N", "The bootstrap's resamples. 0 leaves it out.")] = 2000,
    seed: Seed = 0,
    json: Json = False,
    output: Output = None,
    report: Report = None,
    fitting: LawOptions,
    reading: RecordOptions,
    files: FileOptions,
) -> None:
    """Find the best replacement policy from failure records or a log of work, and say what it saves."""
    from ... import _numbers
    from ...planning import documents as tables
    from ...planning.model import PlanOptions
    from ...planning.plan import make_plan
    from ...records.costs import read_costs
    from ...tables.output import TABLE_SUFFIXES, check_destination, write_table

    given = check_ranges(
        _numbers.POSITIVE, preventive_cost=preventive_cost, failure_cost=failure_cost, repair_cost=repair_cost
    )
    given |= check_ranges(_numbers.NOT_NEGATIVE, visit_cost=visit_cost, maintenance_cost=maintenance_cost)
    check_ranges(_numbers.POSITIVE, current_interval=current_interval, step=step)
    if resamples:
        check_ranges(
            _numbers.Range(100, _MOST_RESAMPLES, f"0, or from 100 to {_MOST_RESAMPLES:,}"), resamples=resamples
        )
    for path, suffixes in ((output, TABLE_SUFFIXES), (report, (".html", ".htm"))):
        if path:
            check_destination(path, suffixes, [*file, costs, reading.assets])

    settings = PlanOptions(
        **asdict(fitting), step=step, current_interval=current_interval, resamples=resamples, seed=seed
    )
    if repairable and (criticality or warning_signal):
        unused = option("criticality", True) if criticality else option("warning_signal")
        raise InputError(f"{unused} has no use with {option('repairable', True)}. Leave one of them out.")
    if criticality:
        from ..criticality import rank

        choices = given | {"current_interval": current_interval, "step": step}
        if idle := [name for name, value in choices.items() if value is not None and name != "failure_cost"]:
            raise InputError(f"{option(idle[0])} has no use with {option('criticality', True)}. Leave one of them out.")
        return rank(file, reading, files, failure_cost, costs, warning_signal or [], settings, json, output, report)
    if repairable:
        from ..repairable import plan as plan_repairable

        return plan_repairable(file, reading, files, given, costs, settings, json=json, output=output, report=report)
    if maintenance_cost is not None:
        raise InputError(f"{option('maintenance_cost')} needs {option('repairable', True)}.")
    records = reading.read(file, files)
    if not json:
        print_account(records)
    cost_table = read_costs(files.read(costs, main=False), records) if costs else None
    plan = make_plan(
        records, given, settings, cost_table, partial(progress, description="Resampling"), warning_signal or []
    )
    if output:
        write_table(tables.plan_frame(plan), output)
    if report:
        from ...planning.page import write_page

        write_page(plan, report, partial(progress, description="Drawing"))

    if json:
        print_json(tables.plan_document(plan))
    elif len(plan.groups) == 1:
        _print_one(plan.groups[0], plan)
    else:
        _print_ranking(plan)
    if not json and (output or report):
        say()
        say(f"Wrote {' and '.join(str(path) for path in (output, report) if path)}.")


def _print_one(group: "GroupPlan", plan: "Plan") -> None:
    from ...planning import wording

    unit, name = plan.records.time_unit, group.fit.group
    say(("" if name is None else f"{name}: ") + wording.action(group.recommended, unit), bold=True)
    say(wording.outcome(group, unit))
    say()
    print_table(*wording.policy_table(group, unit))
    say()
    say(f"Life: {wording.law(group.fit, unit)}. {wording.ageing(group.fit)}")
    say(" ".join([f"Costs: {wording.costs(group)}.", *group.costs.notes]))
    if lines := wording.certainty(group, plan.settings, unit):
        say()
        say("How sure this is", bold=True)
        for line in lines:
            say(line, indent=2, bullet="- ")
    print_warnings([group.warnings], [None])


def _print_ranking(plan: "Plan") -> None:
    from ...planning import wording
    from ...planning.costs import LOST_PRODUCTION

    planned = [group for group in plan.ranked() if not group.error]
    paying = sum(group.recommended is not group.baseline for group in planned)
    unplanned = len(plan.groups) - len(planned)
    others = f" {unplanned:,} could not be planned." * bool(unplanned)
    say(f"Planned work pays in {paying or 'none'} of {counted(len(plan.groups), 'group')}.{others}", bold=True)
    say()
    print_table(*wording.ranking_table(planned, plan.records.time_unit), left=2)
    if any(group.costs.notes for group in planned):
        say()
        say(f"Costs that were not given are the means of those above zero in each group's records. {LOST_PRODUCTION}")
    print_warnings([group.warnings for group in planned], [group.fit.group for group in planned])
    print_errors("No plan", {group.fit.group: group.error for group in plan.groups})
