"""`read_records`: from any table to lives."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from .._errors import InputError
from .._text import listed, option, quoted
from ..tables.table import Format, Table
from . import headers
from .checks import check_ages, check_brevity
from .choices import Choices
from .clock import find_clock, looks_cumulative
from .counts import Counted, add_survivors, check_survivors, read_counted, split_marks
from .covariates import read_covariate
from .downtime import downtime_factor, read_downtime
from .evidence import why_unused
from .exported import FoundLives, is_exported, read_exported
from .lives import find_life_columns, read_ages, read_lives
from .logs import lives_in_log
from .opening import open_records
from .orders import leave_out_by_state, leave_out_unfinished
from .profile import Survey
from .records import Records
from .side_by_side import stack_pair
from .snapshots import read_snapshots
from .status import check_no_status, find_mode, find_status, read_kinds
from .words import Kind

FORMAT = ("sheet", "encoding", "decimal", "date_order")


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
    mode: str | None = None,
    units: int | None = None,
    by: str | Iterable[str] | None = None,
    covariates: str | Iterable[str] | None = None,
    asset: str | None = None,
    component: str | None = None,
    position: str | None = None,
    date: str | None = None,
    meter: str | None = None,
    cumulative: bool | None = None,
    order_status: str | None = None,
    done: object = None,
    action: str | None = None,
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
    """Read lives, or a log of work, from CSV, TSV, a workbook, Parquet, a pandas or Polars frame, or a dict of columns.

    Each column's role is decided from its values, with its header as a hint. An option is needed only where the file
    leaves doubt, and then the `InputError` names it. The name "none" turns off the search for a column.

    Args:
        source: A path, an open file or a frame, or a list of them, such as the changes and the failures.
        time, status, count, entry, last_ok: The columns of a list of lives, as in `fit`.
        failed, preventive: A status value, or several, that mean a failure or a planned change. `failed` may also
            name those of several files that hold failures.
        mode: The column of failure modes.
        units: The whole population, for a table that lists only what failed.
        by: The column, or columns, whose values form groups. A log is also grouped by its component.
        covariates: Columns that may bear on the life, in the table or in `assets`.
        asset, component, position: The columns of a log that name the socket.
        date, meter: The column of a log that says when.
        cumulative: Whether `time` is each asset's clock since new, and not the age of a part.
        order_status, done: The column that says how far each order has come, and its values that mean done.
        action: The column that says what was done. An order that only inspects, greases or adjusts changes no part.
        start, end: The date or reading at which all parts were new, and at which observation ended. In a list of
            lives, the columns of fitting and removal. `end="last"` ends each asset at its own last row.
        assets: A table of all assets, with any that the log never mentions, and optionally their start and end.
        cost: The column of each order's cost.
        downtime: The column of each repair's duration, or of the moment of return to service.
        sheet, encoding: The workbook's sheet, and the text's encoding.
        decimal: "point" or "comma".
        date_order: "dmy", "mdy" or "ymd".
        skip_bad_rows: Leave out the rows that cannot be used, and list them in `.left_out`, instead of raising.

    Returns:
        The lives, with the account of how they were read.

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
    options = {name: value for name, value in locals().items() if name not in ("source", "assets")}
    table, choices = open_with(source, options)
    if is_exported(table) and not set(choices.column_names()) - set(choices.by):
        lives = read_exported(table, choices.by, choices.covariates, skip_bad_rows)
        return Records(table, lives, dict.fromkeys(table.used, "`wearout records` wrote it"))
    if not (time or status or date or meter):
        stack_pair(table)
    if not (status or date or meter):
        split_marks(table)
    survey = begin_survey(table, choices)
    return finish(survey, _read(survey, assets))


def open_with(source: object, options: dict[str, Any]) -> tuple[Table, Choices]:
    """The table and the choices, from the options of `read_records` other than `assets`."""
    form = Format(*(options.get(name) for name in FORMAT))
    return open_records(
        source, form, Choices.of({name: value for name, value in options.items() if name not in FORMAT})
    )


def begin_survey(table: Table, choices: Choices) -> Survey:
    """Give the columns that the user named their roles."""
    for role in headers.ROLES:
        name = getattr(choices, role.name)
        # `start` and `end` may be a moment instead of a column.
        if name is not None and (role not in (headers.START, headers.END) or table.lookup(name)):
            table.find(role, name)
    if choices.time and len({"time", "date", "meter"} & set(table.used)) > 1 and "time" in table.used:
        raise InputError(
            f"{option('time')} reads each row as a life, and {option('date')} or {option('meter')} as an event in a "
            "log. Give one or the other."
        )
    is_dated = any(map(table.holds_dates, table.frame.columns[:50] if count_scores(table) == 2 else ()))
    if not table.used and count_scores(table) >= 2 and not has_clock(table) and not is_dated:
        raise InputError(
            f"{table.name} is an FMECA sheet, not failure records. "
            "Rank it with wo.criticality, or with `wearout plan --criticality`."
        )
    table.ledger.settle(skip_bad_rows=True)
    return Survey(table, choices)


def count_scores(table: Table) -> int:
    """How many of severity, occurrence and detection have a column of numbers."""
    return sum(any(map(table.holds_numbers, table.candidates(role))) for role in headers.FMECA_SCORES)


def has_clock(table: Table) -> bool:
    """Whether a free column is plainly a life or a meter."""
    return any(role.rank(column) == 0 for role in (headers.TIME, headers.METER) for column in table.free_columns())


def find_roles(survey: Survey) -> None:
    """Claim the columns that any table may have, and leave out the orders that were not done."""
    leave_out_by_state(survey)
    find_status(survey)
    find_mode(survey)
    find_clock(survey)
    leave_out_unfinished(survey)
    table = survey.table
    costs = [column for column in table.candidates(headers.COST) if survey[column].is_number]
    # A table with several is still good for its lives.
    if (
        survey.is_open("cost")
        and costs
        and [headers.COST.rank(c) for c in costs].count(headers.COST.rank(costs[0])) == 1
    ):
        survey.claim("cost", costs[0], "its name")
    found = table.candidates(headers.DOWNTIME)
    found = [
        column for column in found if survey[column].is_number or ("date" in table.used and survey[column].is_date)
    ]
    if survey.is_open("downtime") and len(found) == 1:
        survey.claim("downtime", found[0], "its name")
    elif survey.is_open("downtime") and found:
        table.note(f"{listed(map(quoted, found))} could each be the downtime. {option('downtime')} names one.")


def finish(survey: Survey, lives: FoundLives) -> Records:
    """The records, with their downtimes in the unit of the lives and a reason for each column that is not used."""
    table = survey.table
    factor = downtime_factor(table, lives.unit) if "downtime" in table.used else None
    frame = (
        lives.frame.drop("downtime", strict=False)
        if factor is None
        else lives.frame.with_columns(pl.col("downtime") * factor)
    )
    unused = {f"not {column.name}": why_unused(column) for column in survey.free()[:200]}
    return Records(table, lives._replace(frame=frame), survey.reasons | unused)


def _read(survey: Survey, assets: object) -> FoundLives:
    table, choices, used = survey.table, survey.choices, survey.table.used
    if counted := read_counted(survey):
        return _listed(survey, counted, assets)
    find_roles(survey)
    is_log = "date" in used or "meter" in used or bool(choices.cumulative)
    status = survey.of("status")
    if "time" in used and choices.cumulative is None and status and status.share_of(Kind.WATCH_BEGINS):
        survey.choices, is_log = replace(choices, cumulative=True), True
    if not is_log:
        find_life_columns(survey)
    kinds = read_kinds(survey, log=is_log)
    if assets is None and (runs := read_snapshots(survey, kinds)):
        return _listed(survey, runs, assets)
    if is_log:
        return lives_in_log(survey, kinds, assets)

    find_mode(survey, kinds)
    check_no_status(survey, log=False)
    ages = read_ages(survey, kinds)
    plain = "time" in used and not {"count", "entry", "last_ok"} & set(used)
    if choices.cumulative is None and plain and looks_cumulative(survey, ages.time.to_numpy(), ages.kind.to_numpy()):
        survey.choices = replace(choices, cumulative=True)
        return lives_in_log(survey, kinds, assets, ages.time)
    lives = read_lives(table, ages.time, ages.kind)
    check_ages(survey, ages.time.filter(table.ledger.kept))
    if "start" in used and ages.unit == "days":
        starts = survey[used["start"]].moments
        removed = ages.time.filter(table.ledger.kept & (ages.kind <= Kind.PREVENTIVE))
        check_brevity(survey, removed, np.ptp([*starts[np.isfinite(starts)]] or [0]))
    check_survivors(survey, lives)
    return _listed(survey, Counted(lives, ages.unit), assets)._replace(end=ages.end)


def _listed(survey: Survey, counted: Counted, assets: object) -> FoundLives:
    """Lives that each come from one row, with what else that row says."""
    table, choices, used = survey.table, survey.choices, survey.table.used
    for_logs = {"assets": assets, "start": choices.start, "end": choices.end if "start" not in used else None}
    for_logs |= {} if "meter" in used else {"component": choices.component, "position": choices.position}
    for name, value in for_logs.items():
        if value is not None and value != "none" and name not in {"start", "end"} & set(used):
            raise InputError(
                f"{option(name)} applies to a log of events, but {table.name} was read as a list of lives. "
                f"For a log, name its {option('date')} or {option('meter')} column. For groups, use {option('by')}."
            )
    groups = {f"by {place}": table.column(name, "by") for place, name in enumerate(choices.by)}
    labels = groups | {role: used[role] for role in ("mode", "component") if role in used}
    rows = pl.DataFrame({"row": table.ledger.rows, **{key: table.labels(column) for key, column in labels.items()}})
    if asset := used.get("asset") or _identifier(survey):
        rows = rows.with_columns(
            asset=table.frame[asset] if table.frame[asset].dtype == pl.String else table.text(asset)
        )
    if "cost" in used:
        rows = rows.with_columns(cost=table.optional_numbers(used["cost"]))
    if "downtime" in used:
        rows = rows.with_columns(downtime=read_downtime(table))
    for name in choices.covariates:
        rows = rows.with_columns(values := read_covariate(table, name))
        table.ledger.reject(values.is_null(), f"{quoted(name)} is empty")
    table.ledger.settle(choices.skip_bad_rows)
    lives = (
        counted.lives
        if table.ledger.kept.all()
        else counted.lives.filter(table.ledger.kept.gather(counted.lives["place"]))
    )
    lives = add_survivors(survey, lives)
    in_order = lives.height == rows.height and lives["place"].is_sorted() and "count" not in lives.columns
    lives = lives.hstack(rows if in_order else rows[lives["place"]]).drop("place")
    if "last_ok" in lives.columns and "last_ok" not in used and not lives["last_ok"].count():
        lives = lives.drop("last_ok")
    return FoundLives(
        lives.with_columns(in_service=pl.col("kind").is_in([Kind.SUSPENSION, Kind.RUNNING])), groups, counted.unit
    )


def _identifier(survey: Survey) -> str | None:
    """The column that names each row's unit, in a list of lives."""
    columns = [column for column in survey.free(reserved=True) if column.filled and not column.is_date]
    named = sorted((c for c in columns if headers.ASSET.fits(c.name)), key=lambda c: headers.ASSET.rank(c.name) or 0)
    distinct = (c for c in columns if c.distinct == len(c.cells) > 2 and (c.is_identifier or not c.is_number))
    tags = (c for c in distinct if not headers.UNRELATED.fits(c.name) and c.share(lambda word: " " not in word) > 0.5)
    return next((column.name for column in (*named[:1], *(() if named else tags))), None)
