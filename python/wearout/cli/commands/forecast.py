"""`wearout forecast`."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ..._errors import InputError, WearoutWarning
from ..._text import counted, figure, option, percent
from ..fleet import FleetFile, ValueOptions, cell, json_rows, print_notes, print_reasons, working
from ..options import FormatOptions, Json, Seed, flag
from ..printing import print_json, print_table, say

if TYPE_CHECKING:
    from ...fleet.budget import Allocation
    from ...fleet.forecasting import Forecast

_FORECAST, _BUDGET, _OUTPUT = "Forecast", "Budget", "Output"
_MOST_LISTED, _MOST_IN_JSON = 15, 1000
_TOTALS = ("cost_rate", "preventive_cost_rate", "multiplier", "gap")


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
    runs: Annotated[int | None, flag(_FORECAST, "N", "How many times to play the fleet.")] = None,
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
    from ..._numbers import POSITIVE
    from ...fleet.budget import Allocation
    from ...fleet.forecasting import COLUMNS, Forecast, settings_of
    from ...fleet.portfolio import read
    from ...records.fleet_source import Source
    from ...tables.output import TABLE_SUFFIXES, check_destination, write_table
    from ..options import check_ranges

    if period is None and (budget is None or period_budget is not None or due):
        raise InputError(f"Give {option('period')}, the length of a period in the unit of the laws and the ages.")
    check_ranges(POSITIVE, period=period, budget=budget)
    settings = settings_of(period or 1, periods, confidence, budget, period_budget, runs, seed)
    for path in filter(None, (output, due)):
        check_destination(path, TABLE_SUFFIXES, [file])
    if output and due and output.resolve() == due.resolve():
        raise InputError(f"{option('output')} and {option('due')} are the same file. Give two names.")
    values = given.values(COLUMNS) | ({"policy": policy} if policy else {})
    source = Source(str(file), COLUMNS, files.form())
    fleet = read(source, COLUMNS, values, budget is not None)
    with warnings.catch_warnings(), working("Forecasting" if period else "Allocating"):
        # The invalid rows have a section of their own.
        warnings.simplefilter("ignore", WearoutWarning)
        ahead = Forecast(fleet, settings) if period else None
        allocation = ahead.allocation if ahead else Allocation(fleet, budget or 0)
        fleet.account()
    reasons = dict(fleet.rows.reasons().drop_nulls().value_counts().sort("count", "reason", descending=True).rows())
    notes = source.remarks(values)
    if output:
        write_table(ahead.periods if ahead else allocation.assets, output)  # type: ignore[union-attr]
    if due and ahead:
        write_table(ahead.due, due)

    if json:
        document: dict[str, Any] = {"rows": fleet.rows.frame.height, "reasons": reasons, "notes": notes}
        if ahead:
            document |= {"confidence": confidence, "seed": seed, "runs": ahead.runs, "total": ahead.total}
            document |= {"periods": ahead.periods.to_dicts(), "due": json_rows(ahead.due.head(_MOST_IN_JSON))}
        if allocation:
            tables = {"curve": allocation.curve.to_dicts(), "assets": json_rows(allocation.assets.head(_MOST_IN_JSON))}
            document["allocation"] = {name: getattr(allocation, name) for name in _TOTALS} | tables
        print_json(document)
        return
    say(f"Read {counted(fleet.rows.frame.height, 'row')} of {source.name}.")
    print_notes(notes)
    labels = [name for name in source.header() if name not in COLUMNS.numbers | COLUMNS.words][:2]
    if allocation:
        _print_allocation(allocation, labels, with_assets=not ahead)
    if ahead:
        _print_periods(ahead, confidence)
        _print_due(ahead, labels)
    print_reasons("Left out of the totals", reasons)
    if output or due:
        say()
        say(f"Wrote {' and '.join(str(path) for path in (output, due) if path)}.")


def _print_allocation(found: "Allocation", labels: list[str], *, with_assets: bool) -> None:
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


def _print_due(ahead: "Forecast", labels: list[str]) -> None:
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


def _print_list(frame: Any, flag_name: str, total: int | None = None) -> None:
    say()
    header = [name.replace("_", " ").capitalize() for name in frame.columns]
    print_table(header, [list(map(cell, row)) for row in frame.head(_MOST_LISTED).rows()])
    if (more := (total or frame.height) - _MOST_LISTED) > 0:
        say(f"{counted(more, 'row')} not shown. {option(flag_name)} writes all.")
