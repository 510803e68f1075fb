"""`wearout forecast`."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ..._errors import InputError
from ..._text import counted, figure, option, percent
from ..fleet import FleetFile, ValueOptions, cell, print_notes, print_reasons, working
from ..options import FormatOptions, Json, Seed, flag
from ..printing import print_json, print_table, say

if TYPE_CHECKING:
    from ...fleet.budget import Allocation
    from ...fleet.forecasting import Forecast

_FORECAST, _BUDGET, _OUTPUT = "Forecast", "Budget", "Output"
_MOST_LISTED = 15


def command(
    file: FleetFile,
    *,
    period: Annotated[float | None, flag(_FORECAST, "TIME", "The length of a period, in the laws' unit.")] = None,
    periods: Annotated[int, flag(_FORECAST, "N", "How many periods.")] = 12,
    policy: Annotated[
        str | None,
        flag(_FORECAST, "NAME", "age_replacement (the default), block_replacement, minimal_repair or run_to_failure."),
    ] = None,
    confidence: Annotated[float, flag(_FORECAST, "LEVEL", "The level of every range.")] = 0.9,
    runs: Annotated[int | None, flag(_FORECAST, "N", "How many times to simulate the fleet.")] = None,
    budget: Annotated[
        float | None, flag(_BUDGET, "RATE", "Choose intervals that spend at most this a unit of time on planned work.")
    ] = None,
    period_budget: Annotated[float | None, flag(_BUDGET, "COST", "The cap on the first period's planned work.")] = None,
    output: Annotated[
        Path | None, flag(_OUTPUT, "FILE", "Also write the periods, or the intervals if there is no --period.")
    ] = None,
    due: Annotated[Path | None, flag(_OUTPUT, "FILE", "Also write the list of what is due.")] = None,
    json: Json = False,
    seed: Seed = 0,
    given: ValueOptions,
    files: FormatOptions,
) -> None:
    """Forecast a fleet's failures, planned work, spares and spending, or fit its intervals to a budget."""
    import wearout as wo

    from ...fleet.forecasting import COLUMNS
    from ...tables.output import TABLE_SUFFIXES, check_destination, write_table

    for path in filter(None, (output, due)):
        check_destination(path, TABLE_SUFFIXES, [file])
    if output and due and output.resolve() == due.resolve():
        raise InputError(f"{option('output')} and {option('due')} are the same file. Give two names.")
    values: dict[str, Any] = given.values(COLUMNS) | asdict(files) | {"policy": policy, "budget": budget}
    found: Forecast | Allocation
    if period is not None:
        values |= {"periods": periods, "confidence": confidence, "period_budget": period_budget}
        with working("Forecasting"):
            found = wo.forecast(str(file), period=period, runs=runs, seed=seed, **values)
        ahead, allocation, table = found, found.allocation, found.periods
    elif budget is not None and period_budget is None and not due:
        with working("Allocating"):
            found = wo.allocate(str(file), **values)
        ahead, allocation, table = None, found, found.assets
    else:
        raise InputError(f"Give {option('period')}, the length of a period in the unit of the laws and the ages.")
    if output:
        write_table(table, output)
    if due and ahead:
        write_table(ahead.due, due)
    if json:
        print_json(found.to_dict())
        return

    origin = found._fleet.origin
    say(f"Read {counted(found.rows, 'row')} of {origin.name}.")
    print_notes(found.notes)
    if allocation:
        _print_allocation(allocation, origin.labels[:2], with_assets=not ahead)
    if ahead:
        _print_periods(ahead, confidence)
        _print_due(ahead, origin.labels[:2])
    print_reasons("Left out of the totals", found.reasons)
    if output or due:
        say()
        say(f"Wrote {' and '.join(str(path) for path in (output, due) if path)}.")


def _print_allocation(found: "Allocation", labels: Sequence[str], *, with_assets: bool) -> None:
    spent, cost, free = figure(found.preventive_cost_rate), figure(found.cost_rate), found.curve.row(-1, named=True)
    say()
    say(f"For each unit of time, planned work takes {spent} and the whole cost is {cost}.", bold=True)
    if not found.multiplier:
        say("The budget is enough for every asset's best interval.")
    else:
        say(
            f"With no cap they would be {figure(free['budget'])} and {figure(free['cost_rate'])}. One more unit of "
            f"budget would take {figure(found.multiplier, 3)} off the whole cost."
            + f" Intervals jump, so a plan up to {figure(found.gap, 2)} cheaper may exist."
            * (found.gap > 1e-6 * found.cost_rate)
        )
    if with_assets:
        names = [*(name for name in labels if name in found.assets.columns), "interval", "cost_rate"]
        _print_list(found.assets.select(*names, "preventive_cost_rate", "status"), "output")
    say()
    points = found.curve.reverse().gather_every(max(found.curve.height // 7, 1)).reverse()
    print_table(["Budget", "Whole cost"], [[figure(row[0]), figure(row[1])] for row in points.rows()], left=0)


def _print_periods(ahead: "Forecast", confidence: float) -> None:
    from ...fleet.forecasting import QUANTITIES

    def cells(row: dict[str, Any]) -> list[str]:
        return [
            f"{figure(round(row[name], 2) if name != 'spending' else row[name], 3)} "
            f"({figure(row[name + '_low'], 3)} to {figure(row[name + '_high'], 3)})"
            for name in QUANTITIES
        ]

    say()
    rows = [[str(row["period"]), *cells(row)] for row in ahead.periods.to_dicts()]
    print_table(["Period", *map(str.capitalize, QUANTITIES)], [*rows, ["All", *cells(ahead.total)]])
    say()
    say(
        f"Each is the mean and the {100 * confidence:g}% range of {ahead.runs:,} runs. Spares are the new units fitted."
    )


def _print_due(ahead: "Forecast", labels: Sequence[str]) -> None:
    import polars as pl

    say()
    if ahead.due.is_empty():
        say("No planned replacement is due within these periods.")
        return
    say("Due next", bold=True)
    names = (*labels, "age", "interval", "due_in", "period", "risk", "deferral_cost", "funded")
    due = ahead.due.select(name for name in dict.fromkeys(names) if name in ahead.due.columns)
    first = due.head(_MOST_LISTED)
    risks = pl.Series("risk", [percent(risk) for risk in first["risk"]])
    words = pl.col("^funded$").replace_strict({True: "yes", False: "no"}, default=None)
    _print_list(first.with_columns(risks, words), "due", due.height)
    say()
    say("The risk is that of a failure before the work is due. The deferral cost is that of one period's delay.")


def _print_list(frame: Any, flag_name: str, total: int | None = None) -> None:
    say()
    header = [name.replace("_", " ").capitalize() for name in frame.columns]
    print_table(header, [list(map(cell, row)) for row in frame.head(_MOST_LISTED).rows()])
    if (more := (total or frame.height) - _MOST_LISTED) > 0:
        say(f"{counted(more, 'row')} not shown. {option(flag_name)} writes all.")
