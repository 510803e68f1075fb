"""Decides what a table is, a list of lives or a log of events, and which column plays which role."""

import math
from dataclasses import dataclass

import polars as pl

from .._errors import InputError
from .._text import listed, option, quoted
from ..tables import vocabulary as roles
from ..tables.table import NO_COLUMN, Table
from ..tables.vocabulary import key_of, words_of
from .status import Kind, holds_status_words, is_binary, kind_of

_COUNT_IF_REPEATED = roles.Role("count", "n number num numero nombre")
_DATE_WORDS = set(roles.DATE.words.split())


@dataclass(frozen=True)
class Choices:
    """What the user said of the table's content. `read_records` describes each."""

    time: str | None = None
    status: str | None = None
    failed: tuple[str, ...] = ()
    preventive: tuple[str, ...] = ()
    count: str | None = None
    entry: str | None = None
    last_ok: str | None = None
    by: tuple[str, ...] = ()
    asset: str | None = None
    component: str | None = None
    position: str | None = None
    date: str | None = None
    meter: str | None = None
    cumulative: bool | None = None
    start: str | None = None
    end: str | None = None
    cost: str | None = None
    downtime: str | None = None
    skip_bad_rows: bool = False

    def column_names(self) -> list[str]:
        """The columns that the user named."""
        named = (self.time, self.status, self.count, self.entry, self.last_ok, self.asset, self.date, self.meter)
        return [name for name in (*named, self.component, self.cost, self.downtime, *self.by) if name]


def assign_roles(table: Table, choices: Choices) -> None:
    """Fill `table.used`. It then has `time`, or `start` and `end`, for lives; or `date` or `meter` for a log."""
    for role in roles.ROLES:
        name = getattr(choices, role.name)
        # `start` and `end` may be a moment instead of a column.
        if name is not None and (role not in (roles.START, roles.END) or table.lookup(name)):
            table.find(role, name)
    if choices.time and (choices.date or choices.meter) and len({"time", "date", "meter"} & set(table.used)) > 1:
        raise InputError(
            f"{option('time')} reads each row as a life, and {option('date')} or {option('meter')} as an event in a "
            "log. Give one or the other."
        )
    if not table.used and count_scores(table) == len(roles.FMECA_SCORES) and not has_clock(table):
        raise InputError(
            f"{table.name} is an FMECA sheet, not failure records. "
            "Rank it with wo.criticality, or with `wearout plan --criticality`."
        )
    _find_status(table, choices)
    if choices.time != NO_COLUMN and not {"time", "date", "meter"} & set(table.used):
        _find_clock(table, choices)
    if not ({"time", "date", "meter"} & set(table.used) or {"start", "end"} <= set(table.used)):
        raise table.missing(roles.TIME)
    if "status" not in table.used and choices.status is None:
        flags = [column for column in _unclaimed(table, choices) if is_binary(table, column)]
        if flags:
            raise InputError(
                f"{table.name} has no column that is plainly the status. If it is {quoted(flags[0])}, use "
                f"{option('status', flags[0])}. If every row is a failure, use {option('status', NO_COLUMN)}."
            )
        if choices.failed or choices.preventive:
            raise table.missing(roles.STATUS)


def count_scores(table: Table) -> int:
    """How many of severity, occurrence and detection have a column of numbers."""
    return sum(any(map(table.holds_numbers, table.candidates(role))) for role in roles.FMECA_SCORES)


def has_clock(table: Table) -> bool:
    """Whether a free column is plainly a life or a meter."""
    return any(role.rank(column) == 0 for role in (roles.TIME, roles.METER) for column in table.free_columns())


def _unclaimed(table: Table, choices: Choices) -> list[str]:
    grouping = {table.lookup(name) for name in choices.by}
    return [column for column in table.free_columns() if column not in grouping]


def _find_status(table: Table, choices: Choices) -> None:
    if choices.status is not None:
        return
    free = _unclaimed(table, choices)
    named = [column for column in table.candidates(roles.STATUS) if column in free and not table.holds_dates(column)]
    wanted = {key_of(word) for word in choices.failed if not word.lstrip("-").isdigit()}

    def has_wanted(column: str) -> bool:
        return table.frame[column].dtype == pl.String and any(
            key_of(value) in wanted for value in table.text(column, sample=True).drop_nulls().unique()
        )

    # Content outranks the header: a work order's "Status" is often "Closed", beside a "Type" that says "Breakdown".
    telling = [column for column in free if wanted and has_wanted(column)]
    telling = telling or [column for column in free if holds_status_words(table, column)]
    found = [column for column in named if column in telling] or telling
    found = found or [column for column in named if is_binary(table, column)] or named
    if found and table.find(roles.STATUS, fits=found.__contains__) is None:
        if len(found) > 1:
            raise InputError(
                f"In {table.name}, {listed(map(quoted, found))} could each be the status column. "
                f"Choose one, as in {option('status', found[0])}."
            )
        table.used["status"] = found[0]


def _find_clock(table: Table, choices: Choices) -> None:
    """Find where the table keeps time."""
    free = _unclaimed(table, choices)
    marks = {role.name: table.candidates(role) for role in (roles.START, roles.END, roles.METER, roles.LAST_OK)}
    others = (*marks.values(), table.candidates(roles.ENTRY))

    def is_life(column: str) -> bool:
        elsewhere = roles.TIME.rank(column) != 0 and any(column in found for found in others)
        return column in free and not elsewhere and table.holds_numbers(column)

    is_work_order = _names_work(table)
    if time := table.find(roles.TIME, fits=is_life):
        dated = [column for column in table.candidates(roles.DATE) if table.holds_dates(column)]
        located = table.candidates(roles.ASSET) and _has_work_header(table)
        plainly_life = {"life", "lifetime", "age", "ttf", "tbf", "running", "failure"} & set(words_of(time))
        if is_work_order and (dated or located) and not plainly_life and choices.cumulative is None:
            by_date = f", or {option('date', dated[0])} to work from the dates alone" if dated else ""
            raise InputError(
                f"{table.name} looks like a log of work, in which {quoted(time)} could be several things. Use "
                f"{option('time', time)} if it is the part's age, {option('meter', time)} if it is the asset's "
                f"meter{by_date}."
            )
        return

    def is_moment(column: str) -> bool:
        return table.holds_dates(column) or table.holds_numbers(column)

    # In a work order, the start and the end are those of the job.
    spans = all(name in table.used or any(map(is_moment, marks[name])) for name in ("start", "end"))
    of_a_job = is_work_order and any("start" in words_of(column) for column in marks["start"])
    if spans and (not of_a_job or "start" in table.used):
        table.find(roles.START, fits=is_moment)
        table.find(roles.END, fits=is_moment)
        return
    if choices.meter is None and table.find(roles.METER, fits=table.holds_numbers):
        return
    if choices.date is None:
        if table.find(roles.DATE, fits=is_moment):
            return
        dated = [column for column in free if table.holds_dates(column)]
        if len(dated) == 1:
            table.used["date"] = dated[0]
            return
    claimed = {column for role in roles.ROLES if role != roles.TIME for column in table.candidates(role)}
    numeric = [c for c in free if c not in claimed and table.holds_numbers(c) and not is_binary(table, c)]
    if len(numeric) == 1:
        table.used["time"] = numeric[0]


def _has_work_header(table: Table) -> bool:
    return key_of(table.used.get("status", "")) in roles.KIND_OF_WORK.split()


def _names_work(table: Table) -> bool:
    """Whether the status column speaks of kinds of work, by its header or its words."""
    if "status" not in table.used:
        return False
    words = table.text(table.used["status"], sample=True).drop_nulls().unique()
    return _has_work_header(table) or any(kind_of(word) in (Kind.PREVENTIVE, Kind.OTHER_WORK) for word in words)


def find_life_columns(table: Table, choices: Choices) -> None:
    """Claim the optional columns of a list of lives."""
    free = _unclaimed(table, choices)
    for role in (roles.COUNT, roles.ENTRY, roles.LAST_OK):
        if getattr(choices, role.name) is None:
            table.find(role, fits=lambda column: column in free and table.holds_numbers(column))
    if choices.count is None:
        # "n" or "number" may just number the rows.
        table.find(
            _COUNT_IF_REPEATED,
            fits=lambda c: c in free and table.holds_numbers(c) and table.text(c, sample=True).is_duplicated().any(),
        )


def find_cost_column(table: Table, choices: Choices) -> None:
    """Claim the column of costs, if one alone fits. A table with several is still good for its lives."""
    found = [column for column in table.candidates(roles.COST) if table.holds_numbers(column)]
    best = [column for column in found if roles.COST.rank(column) == roles.COST.rank(found[0])]
    if choices.cost is None and len(best) == 1:
        table.used["cost"] = best[0]


def find_downtime_column(table: Table, choices: Choices) -> None:
    """Claim the column of repair times, or of the dates of return to service, if one alone fits."""
    is_dated = "date" in table.used
    found = table.candidates(roles.DOWNTIME)
    found = [column for column in found if table.holds_numbers(column) or (is_dated and table.holds_dates(column))]
    if choices.downtime is None and len(found) == 1:
        table.used["downtime"] = found[0]
    elif choices.downtime is None and found:
        table.note(f"{listed(map(quoted, found))} could each be the downtime. {option('downtime')} names one.")


def find_log_columns(table: Table, choices: Choices) -> None:
    """Claim the columns of a log that say where each event took place."""
    grouping = [table.column(name, "by") for name in choices.by]
    for role in (roles.COMPONENT, roles.ASSET, roles.POSITION):
        if getattr(choices, role.name) is None and table.find(role, fits=grouping.__contains__) is None:
            table.find(role)
    if choices.date is None and "meter" in table.used:
        dated = [column for column in table.candidates(roles.DATE) if table.holds_dates(column)]
        if dated:
            table.used["date"] = dated[0]


def is_dated(table: Table, column: str) -> bool:
    """Whether a column of moments holds dates, as opposed to readings of a meter."""
    return table.holds_dates(column) or bool(_DATE_WORDS & set(words_of(column)))


def looks_cumulative(table: Table, time: pl.Series, kinds: pl.Series) -> bool:
    """Whether times that passed for lives are readings of each asset's clock. Raises where that is in doubt."""
    asset = table.used.get("asset") or next(iter(table.candidates(roles.ASSET)), None)
    column, sample = table.used["time"], 100_000
    events = pl.DataFrame({"time": time.head(sample), "failed": kinds.head(sample) == Kind.FAILURE})
    kept = table.ledger.kept.head(sample)
    if asset is None:
        if events["failed"].all() and events.height > 5 and (events["time"].diff() > 0).all():
            table.note(f"{quoted(column)} only rises. If it is one unit's clock, add {option('cumulative', True)}.")
        return False
    socket = [asset, *table.candidates(roles.COMPONENT)[:1], *table.candidates(roles.POSITION)[:1]]
    events = events.with_columns(asset=table.frame.head(sample).select(list(set(socket))).hash_rows()).filter(kept)
    ends = ~pl.col("failed")
    assets = events.group_by("asset").agg(
        size=pl.len(),
        rises=(pl.col("time").diff() >= 0).all(),
        distinct=pl.col("time").n_unique(),
        closed=(ends.sum() == 1) & ends.last(),
        mixed=ends.any() & ~ends.all(),
        early_end=ends.head(pl.len() - 1).any(),
    )
    # The odds against lives falling in this order by chance.
    log_odds = sum(math.lgamma(size + 1) for size in assets["distinct"].filter(assets["distinct"] > 1))
    if not assets["rises"].all() or log_odds < math.log(100):
        return False
    if assets["closed"].all() and assets["mixed"].sum() >= 8:
        table.note(
            f"{quoted(column)} was read as the clock of each {quoted(asset)}, since each one's rows rise to a single "
            f"end of observation. {option('cumulative', False)} reads them as separate lives."
        )
        return True
    dated = any(table.holds_dates(other) for other in table.candidates(roles.DATE))
    if not dated and (events["time"].is_sorted() or (assets["early_end"].any() and not _has_changes(kinds))):
        return False  # A list of lives that was sorted.
    raise InputError(
        f"In {table.name}, {quoted(column)} rises within each {quoted(asset)}, as a clock or meter would. Use "
        f"{option('cumulative', True)} if it is one, or {option('cumulative', False)} if each row is a separate life."
    )


def _has_changes(kinds: pl.Series) -> bool:
    return (kinds == Kind.PREVENTIVE).any()
