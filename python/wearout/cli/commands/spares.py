"""`wearout spares`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..._errors import InputError
from ..._text import counted, figure, listed, measure, option
from ..fleet import print_notes
from ..options import FileOptions, Json, Output, RecordOptions, check_ranges, flag
from ..printing import print_account, print_errors, print_json, print_table, print_warnings, say

if TYPE_CHECKING:
    from ...records import Records
    from ...tables.table import Table

_STOCK, _LAW = "Stock", "Life law"
_OTHER_LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999)


def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="Failure records, or a table of sockets. Without one, give the law."),
    ] = None,
    *,
    horizon: Annotated[float, flag(_STOCK, "TIME", "The time that the stock must last.")],
    units: Annotated[int | None, flag(_STOCK, "N", "The sockets in service, or in each row. By default, 1.")] = None,
    age: Annotated[list[float] | None, flag(_STOCK, "TIME", "The age of a part in service. Repeatable.")] = None,
    running: Annotated[
        bool, flag(_STOCK, None, "The sockets are the parts that the records leave running.", "--running")
    ] = False,
    interval: Annotated[float | None, flag(_STOCK, "TIME", "The age at which a part is replaced anyway.")] = None,
    confidence: Annotated[float, flag(_STOCK, "LEVEL", "The probability that the stock is enough.")] = 0.95,
    law: Annotated[str | None, flag(_LAW, "NAME", "As for `wearout fit`. By default, weibull.")] = None,
    method: Annotated[str, flag(_LAW, "NAME", "mle (likelihood), or rry or rrx (rank regression).")] = "mle",
    shape: Annotated[float | None, flag(_LAW, "NUMBER", "Take the shape as known.")] = None,
    scale: Annotated[float | None, flag(_LAW, "TIME", "Take the scale as known too, and fit nothing.")] = None,
    others: Annotated[
        list[str] | None, flag(_LAW, "NAME=VALUE", "Another known parameter, such as rate=0.002. Repeatable.", "--set")
    ] = None,
    json: Json = False,
    output: Output = None,
    reading: RecordOptions,
    files: FileOptions,
) -> None:
    """Find the least stock of spare parts that lasts a horizon with a given confidence."""
    import polars as pl

    from ... import _numbers
    from ...fitting.group import FitOptions
    from ...fleet.sockets import COLUMNS
    from ...renewal.stock import UNITS
    from ...report import laws as wording
    from ...tables.output import TABLE_SUFFIXES, check_destination, write_table
    from ..fleet import assignments, number

    check_ranges(_numbers.POSITIVE, horizon=horizon, interval=interval, shape=shape, scale=scale)
    check_ranges(UNITS, units=units)
    check_ranges(_numbers.Range(0.5, 0.999999, "from 0.5 to 0.999999, such as 0.95"), confidence=confidence)
    for one in age or []:
        check_ranges(_numbers.NOT_NEGATIVE, age=one)
    if output:
        check_destination(output, TABLE_SUFFIXES, [file, reading.assets])
    if running and (units is not None or age):
        raise InputError(f"{option('running')} gives the sockets. Leave out {option('units')} and {option('age')}.")
    if len(age or []) > 1 and units is not None:
        raise InputError(f"Each {option('age')} is one socket. Leave out {option('units')}, or give one age for all.")
    known = {name: number(name, text) for name, text in assignments("set", others, "rate=0.002").items()}
    COLUMNS.check(known)
    known |= {} if scale is None else {"scale": scale}
    if not file and not known:
        raise InputError(f"Give a file, or the law, as in {option('shape', '2.5')} {option('scale', '1000')}.")

    table = files.read(file) if file and (known or str(file) != "-") and reading == RecordOptions() else None
    if known or (table and _is_sockets(table, law)):
        if running or (file and (age or not table)):
            raise InputError("With the law given, a file is a table of sockets. Give their ages in its age column.")
        if method != "mle":
            raise InputError(f"With the law given, nothing is fitted. Leave out {option('method')}.")
        given = known | {"law": law, "shape": shape, "units": units, "interval": interval}
        groups, notes = _from_sockets(table, age, given, files.skip_bad_rows, horizon, confidence)
        fits, unit, account = [], None, None
        if not json and table:
            say(f"Read {counted(table.frame.height, 'row')} of {table.name}.")
            print_notes(notes)
            say()
    else:
        from ...fitting.groups import fit_groups
        from ...records.account import summary

        assert file
        records = reading.read(file, files)
        if not json:
            print_account(records)
        fits, unit, notes = (
            fit_groups(records, FitOptions(law or "weibull", method, shape)),
            records.time_unit,
            records.notes,
        )
        groups, account = [], summary(records)
        for fit in fits:
            if fit.law is None:
                groups.append({"group": fit.group, "error": fit.error})
                continue
            sockets = _running(records, fit.group) if running else {"units": 1 if units is None else units, "ages": age}
            found = _stock({"life": fit.law, "interval": interval, **sockets}, horizon, confidence)
            warnings = [caution._asdict() for caution in fit.warnings]
            described = wording.law_entry(fit)
            groups.append({"group": fit.group, "law": described, **found, "warnings": warnings})

    if output:
        names = ("group", "units", "stock", "probability", "mean", "error")
        write_table(pl.DataFrame([{name: group.get(name) for name in names} for group in groups]), output)
    if json:
        print_json({"horizon": horizon, "confidence": confidence, "groups": groups, "notes": notes, "records": account})
        return
    _print([group for group in groups if "error" not in group], measure(horizon, unit), single=len(groups) == 1)
    if fitted := [fit for fit in fits if not fit.error]:
        laws = wording.law(fitted[0], unit) if len(fits) == 1 else "those of `wearout fit`"
        say()
        say(f"The fitted {'law is' if len(fits) == 1 else 'laws are'} taken as exact: {laws}.")
        print_warnings([fit.warnings for fit in fitted], [fit.group if len(fits) > 1 else None for fit in fitted])
    print_errors("No fit", {fit.group: fit.error for fit in fits})
    if output:
        say()
        say(f"Wrote {output}.")


def _is_sockets(table: "Table", law: str | None) -> bool:
    """Records may have a column such as "rate" too, but not a whole law."""
    laws = (["scale"], ["beta", "eta"], ["mu", "sigma"], ["rate"] if law == "exponential" else ["law", "rate"])
    return any(all(map(table.lookup, names)) for names in laws)


def _stock(sockets: dict[str, Any], horizon: float, confidence: float) -> dict[str, Any]:
    import numpy as np

    from ...renewal import spares

    levels = sorted({confidence, *_OTHER_LEVELS})
    found, asked = spares(horizon=horizon, confidence=levels, **sockets), levels.index(confidence)
    rows = [
        {"confidence": level, "stock": int(stock), "probability": float(probability)}
        for level, stock, probability in zip(levels, found.stock, found.probability, strict=True)
    ]
    units = int(np.sum(sockets["units"] * np.ones_like(1 if sockets["ages"] is None else sockets["ages"])))
    chosen = {name: rows[asked][name] for name in ("stock", "probability")}
    return {"units": units, **chosen, "mean": found.mean, "levels": rows}


def _from_sockets(
    table: "Table | None", ages: list[float] | None, given: dict[str, Any], skip: bool, horizon: float, level: float
) -> tuple[list[dict[str, Any]], list[str]]:
    import polars as pl

    from ...fleet.rows import MissingColumnError
    from ...fleet.sockets import COLUMNS, sockets
    from ...records.fleets import arguments_of, holds_asset, remarks, set_aside_on_opening

    values = {name: value for name, value in given.items() if value is not None}
    left_out = set_aside_on_opening(table) if table else []
    numbers = table.ledger.rows.filter(holds_asset(table)) if table else pl.Series(range(1, len(ages or [0]) + 1))
    frame = arguments_of(table, COLUMNS) if table else pl.DataFrame({"age": ages or [0.0]})
    try:
        arguments, reasons = sockets(frame, values)
    except MissingColumnError as error:
        if table:
            raise
        remedy = f"Give it with {option('set', 'NAME=VALUE')}, or name another {option('law')}."
        raise InputError(f"The {values.get('law', 'weibull')} law needs {error.argument}. {remedy}") from None
    notes = remarks(frame.columns, COLUMNS, [*table.notes, *left_out], values) if table else []
    if "interval" not in {*frame.columns, *values}:
        notes.append(f"Parts are replaced only when they fail. {option('interval')} adds planned changes.")
    faults = [
        f"{reason}: row{'s' * (len(rows) > 1)} {listed(rows.head(5), 5, len(rows))}"
        for reason in reasons.drop_nulls().unique(maintain_order=True)
        for rows in [numbers.filter(reasons.eq_missing(reason))]
    ]
    if faults and not (skip and reasons.null_count()):
        remedy = f"Correct them, or go on without them with {option('skip_bad_rows', True)}."
        raise InputError("\n  ".join([f"Some sockets cannot be used. {remedy}", *faults]))
    return [{"group": None, **_stock(arguments, horizon, level)}], notes + [f"Left out where {one}." for one in faults]


def _running(records: "Records", group: str | None) -> dict[str, Any]:
    """In a log, the parts that it leaves in service. In a list of lives, every suspension."""
    import polars as pl

    parts = records.in_service.filter(pl.col("group").eq_missing(group))
    if parts.is_empty() or parts["age"].null_count():
        fault = "leave no part running" if parts.is_empty() else "do not show the age of every part"
        where = "" if group is None else f" in {group}"
        raise InputError(f"The records {fault}{where}. Give {option('units')} or {option('age')}.")
    return {"units": parts["count"].to_numpy(), "ages": parts["age"].to_numpy()}


def _share(probability: float) -> str:
    return f"{min(probability, 0.999999):.{1 if probability < 0.999 else 2 if probability < 0.9999 else 4}%}"


def _print(groups: list[dict[str, Any]], horizon: str, *, single: bool) -> None:
    if not single:
        say(f"Spares to last {horizon}", bold=True)
        rows = [
            [one["group"], f"{one['units']:,}", figure(one["mean"], 3), f"{one['stock']:,}", _share(one["probability"])]
            for one in groups
        ]
        print_table(["Group", "Sockets", "Mean need", "Stock", "Is enough"], rows)
        return
    (found,) = groups
    say(f"Hold {counted(found['stock'], 'spare')} for {counted(found['units'], 'socket')} over {horizon}.", bold=True)
    say(
        f"That is enough with a probability of {_share(found['probability'])}. "
        f"The mean need is {figure(found['mean'], 3)}."
    )
    say()
    levels = {f"{level['stock']:,}": _share(level["probability"]) for level in found["levels"]}
    print_table(["Stock", "Is enough"], list(levels.items()), left=0)
