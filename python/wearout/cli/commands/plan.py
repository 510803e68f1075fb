"""`wearout plan`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from ..._errors import InputError
from ..._text import option
from ...report.findings import PAGE_SUFFIXES, Findings
from ..fleet import assignments, number
from ..options import FileOptions, Files, Json, LawOptions, Output, RecordOptions, Report, Seed, flag, typed
from ..printing import deliver, print_account, terminal

_COSTS, _DECISION = "Costs", "Decision"
_FOR_PARTS = ("visit_cost", "setup_cost", "mode_cost", "pool", "shape_range", "rounded", "assets_output")
# The options that each other job has no use for.
_IDLE = {
    "repairable": (*_FOR_PARTS, "criticality", "warning_signal"),
    "criticality": (*_FOR_PARTS, "preventive_cost", "repair_cost", "maintenance_cost", "current_interval", "step"),
}


def command(
    context: typer.Context,
    file: Files,
    *,
    preventive_cost: Annotated[float | None, flag(_COSTS, "COST", "The cost of a planned change.")] = None,
    failure_cost: Annotated[float | None, flag(_COSTS, "COST", "The whole cost of a failure, with the part.")] = None,
    costs: Annotated[Path | None, flag(_COSTS, "FILE", "A table of the costs for each component or group.")] = None,
    setup_cost: Annotated[
        float | None, flag(_COSTS, "COST", "The cost of stopping a machine. Gives one schedule for all its parts.")
    ] = None,
    repair_cost: Annotated[
        float | None, flag(_COSTS, "COST", "The cost of a repair that does not renew. Adds minimal repair.")
    ] = None,
    visit_cost: Annotated[
        float | None, flag(_COSTS, "COST", "Planned work needs a visit on a calendar, at this cost for each part.")
    ] = None,
    maintenance_cost: Annotated[
        float | None, flag(_COSTS, "COST", "With --repairable, the cost of preventive work that does not renew.")
    ] = None,
    mode_cost: Annotated[
        list[str] | None, flag(_COSTS, "MODE=COST", "The cost of a failure in one failure mode. Repeatable.")
    ] = None,
    current_interval: Annotated[float | None, flag(_DECISION, "TIME", "Compare with the interval in use.")] = None,
    step: Annotated[float | None, flag(_DECISION, "TIME", "Choose only multiples of this interval.")] = None,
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
    resamples: Annotated[int, flag(_DECISION, "N", "The bootstrap's resamples. 0 leaves it out.")] = 2000,
    report: Report = None,
    output: Output = None,
    assets_output: Annotated[
        Path | None, flag("Output", "FILE", "Also write a row for each part in service, for forecast and sweep.")
    ] = None,
    json: Json = False,
    seed: Seed = 0,
    fitting: LawOptions,
    reading: RecordOptions,
    files: FileOptions,
) -> None:
    """Find the best replacement policy from failure records or a log of work, and say what it saves."""
    import wearout as wo

    from ...tables.output import TABLE_SUFFIXES, check_destination, write_table

    if job := "repairable" if repairable else "criticality" if criticality else None:
        idle = typed(context, _IDLE[job])
        idle += [
            name
            for name in ("law", "method", "shape")
            if repairable and getattr(fitting, name) != getattr(LawOptions, name)
        ]
        if idle:
            raise InputError(f"{option(idle[0])} has no use with {option(job, True)}. Leave one of them out.")
    elif maintenance_cost is not None:
        raise InputError(f"{option('maintenance_cost')} needs {option('repairable', True)}.")
    for path, suffixes in ((output, TABLE_SUFFIXES), (assets_output, TABLE_SUFFIXES), (report, PAGE_SUFFIXES)):
        if path:
            check_destination(path, suffixes, [*file, costs, reading.assets])
    if output and assets_output and output.resolve() == assets_output.resolve():
        raise InputError(f"{option('output')} and {option('assets_output')} are the same file. Give two names.")

    found: Findings
    common: dict[str, Any] = {"failure_cost": failure_cost, "costs": costs, "confidence": fitting.confidence}
    decision: dict[str, Any] = {"preventive_cost": preventive_cost, "repair_cost": repair_cost, "step": step}
    decision |= {"current_interval": current_interval, "resamples": resamples, "seed": seed}
    law, how = asdict(fitting), asdict(reading) | asdict(files)
    if repairable:
        found = wo.plan_repairable(file, maintenance_cost=maintenance_cost, **common, **decision, **how)
    elif criticality:
        law = {name: law[name] for name in ("law", "method", "shape")}
        found = wo.criticality_ranking(file, warning_signal=warning_signal or (), **common, **law, **how)
    else:
        # The account of the reading comes first, since it may explain a refusal.
        records = reading.read(file, files)
        if not json:
            print_account(records)
        own = {
            mode: number(option("mode_cost"), cost)
            for mode, cost in assignments("mode_cost", mode_cost, "wear=900", as_names=False).items()
        }
        common |= law | {"law": fitting.law if typed(context, ["law"]) else None}
        common |= {name: how[name] for name in ("encoding", "decimal", "date_order")}
        found = wo.plan(
            records,
            visit_cost=visit_cost,
            setup_cost=setup_cost,
            mode_costs=own,
            warning_signal=warning_signal or (),
            **common,
            **decision,
        )
        if assets_output:
            write_table(found.assets, assets_output)
    if job and not json:
        terminal().account(found._account())
    deliver(found, json=json, output=output, report=report, others=[assets_output])
