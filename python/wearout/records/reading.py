"""`read_records`: from any table to lives."""

from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from .._errors import InputError
from .._text import option
from ..tables.sources import read_table
from ..tables.table import Format, Table
from . import layout
from .assets import list_sockets
from .downtime import read_downtime
from .events import read_log
from .histories import cut_into_lives
from .layout import Choices
from .lives import read_ages, read_lives
from .records import Records
from .side_by_side import stack_pair
from .status import read_kinds


def read_records(
    source: object,
    *,
    time: str | None = None,
    status: str | None = None,
    failed: object = None,
    preventive: object = None,
    count: str | None = None,
    entry: str | None = None,
    last_ok: str | None = None,
    by: str | Iterable[str] | None = None,
    asset: str | None = None,
    component: str | None = None,
    position: str | None = None,
    date: str | None = None,
    meter: str | None = None,
    cumulative: bool | None = None,
    start: object = None,
    end: object = None,
    assets: object = None,
    cost: str | None = None,
    downtime: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    skip_bad_rows: bool = False,
) -> Records:
    """Read lives, or a log of work, from CSV, TSV, xlsx, Parquet, a pandas or Polars frame, or a dict of columns.

    Columns are found by their usual names. An option is needed only where the file leaves doubt, and then the
    `InputError` names it. The name "none" turns off the search for a column.

    Args:
        source: A path, an open file or a frame.
        time, status, count, entry, last_ok: The columns of a list of lives, as in `fit`.
        failed, preventive: A status value, or several, that mean a failure or a planned change.
        by: The column, or columns, whose values form groups. A log is also grouped by its component.
        asset, component, position: The columns of a log that name the socket.
        date, meter: The column of a log that says when.
        cumulative: Whether `time` is each asset's clock since new, and not the age of a part.
        start, end: The date or reading at which all parts were new, and at which observation ended. In a list of
            lives, the columns of fitting and removal. `end="last"` ends each asset at its own last row.
        assets: A table of all assets, with any that the log never mentions, and optionally their start and end.
        cost: The column of each order's cost.
        downtime: The column of each repair's duration, or of the moment of return to service.
        sheet, encoding: The workbook's sheet, and the text's encoding.
        decimal: "point" or "comma".
        date_order: "dmy", "mdy" or "ymd".
        skip_bad_rows: Leave out the rows that cannot be used, and list them in `.left_out`, instead of raising.

    >>> import wearout as wo
    >>> log = {
    ...     "pump": ["A", "A", "B"],
    ...     "date": ["2024-03-01", "2024-09-01", "2024-06-15"],
    ...     "work": ["breakdown", "preventive", "breakdown"],
    ... }
    >>> records = wo.read_records(log, asset="pump", start="2024-01-01", end="2024-12-31")
    >>> records.time, records.failed
    (array([ 60., 184., 121., 166., 199.]), array([ True, False, False,  True, False]))
    """
    choices = Choices(
        time=time,
        status=status,
        failed=_texts(failed),
        preventive=_texts(preventive),
        count=count,
        entry=entry,
        last_ok=last_ok,
        by=_texts(by),
        asset=asset,
        component=component,
        position=position,
        date=date,
        meter=meter,
        cumulative=cumulative,
        start=None if start is None else str(start),
        end=None if end is None else str(end),
        cost=cost,
        downtime=downtime,
        skip_bad_rows=skip_bad_rows,
    )
    table = read_table(source, Format(sheet, encoding, decimal, date_order), choices.column_names())
    if not (time or status or date or meter):
        stack_pair(table)
    layout.assign_roles(table, choices)
    layout.find_cost_column(table, choices)
    layout.find_downtime_column(table, choices)
    used = table.used
    is_log = "date" in used or "meter" in used or bool(cumulative)
    kinds = None
    if "status" in used:
        kinds = read_kinds(table, used["status"], choices.failed, choices.preventive, log=is_log)
    if is_log:
        return Records(table, *lives_in_log(table, choices, kinds, assets))

    layout.find_life_columns(table, choices)
    ages, life_kinds, unit = read_ages(table, choices, kinds)
    plain = "time" in used and not {"count", "entry", "last_ok"} & set(used)
    if cumulative is None and plain and layout.looks_cumulative(table, ages, life_kinds):
        return Records(table, *lives_in_log(table, replace(choices, cumulative=True), kinds, assets, ages))
    log_options = {"assets": assets, "component": component, "position": position, "start": start}
    for name, value in (log_options | {"end": end if "time" in used else None}).items():
        if value is not None and name not in {"start", "end"} & set(used):
            raise InputError(
                f"{option(name)} applies to a log of events, but {table.name} was read as a list of lives. "
                f"For a log, name its {option('date')} or {option('meter')} column. For groups, use {option('by')}."
            )
    groups = {f"by {place}": table.column(name, "by") for place, name in enumerate(choices.by)}
    lives = read_lives(table, ages, life_kinds)
    lives = lives.with_columns(row=table.ledger.rows, **{key: table.labels(name) for key, name in groups.items()})
    lives = lives.with_columns(downtime=read_downtime(table))
    table.ledger.settle(skip_bad_rows)
    return Records(table, lives.filter(table.ledger.kept), groups, unit)


def lives_in_log(
    table: Table, choices: Choices, kinds: pl.Series | None, assets: object, clock: pl.Series | None = None
) -> tuple[pl.DataFrame, dict[str, str], str | None]:
    """The lives, the grouping columns and the unit of time, as `Records` takes them."""
    if "time" in table.used:
        table.used["meter"] = table.used.pop("time")
    if "meter" not in table.used and choices.cumulative:
        raise InputError(f"{option('cumulative', True)} needs a column of times. Name it with {option('time')}.")
    for name in ("count", "entry", "last_ok", "start", "end"):
        if name in table.used:
            raise InputError(f"A column for {option(name)} applies to a list of lives, but {table.name} is a log.")
    layout.find_log_columns(table, choices)
    log = read_log(table, choices, kinds, clock)
    sockets = None
    if assets is not None:
        listing = read_table(assets, replace(table.form, sheet=None), log.sources.values())
        sockets = list_sockets(listing, log, table.notes, choices.skip_bad_rows)
    lives = cut_into_lives(table, choices, log, sockets)
    if lives["time"].count() == 0:
        raise InputError(" ".join([f"No life of known length is left in {table.name}.", *table.notes]))
    keys = {column: key for key, column in log.sources.items()}
    grouping = [table.column(name, "by") for name in choices.by] + [log.sources.get("component")]
    return lives, {keys[column]: column for column in grouping if column is not None}, log.unit


def _texts(values: object) -> tuple[str, ...]:
    if values is None:
        return ()
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return tuple(dict.fromkeys(map(str, values if several and isinstance(values, Iterable) else [values])))
