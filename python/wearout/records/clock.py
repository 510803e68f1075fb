"""Finds where a table keeps time, which decides what it is: a list of ages, a list of spans, or a log."""

from math import lgamma, log
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._numbers import Array
from .._text import listed, option, quoted
from ..tables.table import NO_COLUMN
from ..tables.vocabulary import HOURS, YEAR_DAYS
from . import headers
from .choices import doubt
from .evidence import MARGIN, NEVER, Evidence, weigh
from .profile import Profile, Survey
from .sockets import likely_key, regularity
from .words import Kind

_FEWEST_GAPS = 4
_JOB_SHARE = 0.02
"""What lasts less than this share of the time between an asset's rows, or of the whole table's, is a job."""
_LONGEST_JOB_HOURS = 72
_LONGEST_CADENCE_DAYS = 31
_NO_DATE_OF_WORK = -12
"""A date that weighs less is not used unless the user names it."""


class Reading(NamedTuple):
    """One way to read the table: the columns that keep time, by role."""

    columns: dict[str, str]
    evidence: Evidence
    meaning: str


class _Context:
    """What the rest of the table says of any column of times."""

    def __init__(self, survey: Survey) -> None:
        self.survey, status = survey, survey.of("status")
        self.key = likely_key(survey)
        self.recurs = any(survey[name].repeats for name in self.key[:1])
        self.names_work = status is not None and bool(
            headers.names_kind_of_work(status.name) or status.share_of(Kind.PREVENTIVE, Kind.OTHER_WORK)
        )
        self.names_survivors = status is not None and not self.names_work
        self.names_survivors &= bool(status and (status.is_binary or status.share_of(Kind.SUSPENSION, Kind.RUNNING)))
        self.dates = ranked_dates(survey)
        self.date = self.dates[0][0] if self.dates else None

    def steps(self, clock: Profile, *columns: Profile) -> list[Array]:
        """For rows of one socket that follow each other on a clock, each column's earlier and later values."""
        pairs = self.survey.successive(self.key, clock) if self.key else (self.survey.rows[:0],) * 2
        values = np.array([column.at(rows) for column in columns for rows in pairs])
        return list(values[:, np.isfinite(values).all(axis=0)])


def ranked_dates(survey: Survey) -> list[tuple[Profile, Evidence]]:
    """The columns that could say when the work was done, the best first."""
    found = [(column, clues) for column in survey.free() if (clues := weigh("date", column)).weight > NEVER]
    if len(found) < 2:
        return found
    most = max(column.distinct / column.filled for column, _ in found if column.filled)
    first = min(found, key=lambda pair: np.nanmean([*pair[0].moments, 1e9]))[0]

    numbers = [c for c in survey.free() if c.is_whole and not c.is_date and c.distinct == len(c.cells) > 10]

    def beside_the_others(column: Profile, clues: Evidence) -> Evidence:
        has_gaps = column.filled < 1 and not (marks_completion(column) and "order_status" not in survey.table.used)
        is_of_the_asset = column.distinct < most * column.filled / 2
        if abs(clues.weight) < 1 and (column.rises or any(_goes_with(column, number) for number in numbers)):
            clues = clues.plus(MARGIN + 0.5, "the orders follow it")
        return clues.plus(0.1 * (column is first) - 10 * has_gaps - 12 * is_of_the_asset)

    return sorted(((c, beside_the_others(c, clues)) for c, clues in found), key=lambda pair: -pair[1].weight)


def _goes_with(date: Profile, number: Profile) -> bool:
    """Whether orders are numbered in the order of a date."""
    return bool((np.diff(date.moments[np.argsort(number.numbers)]) >= 0).all())


def marks_completion(column: Profile) -> bool:
    """Whether a date stays blank until the work is done."""
    return headers.DONE_ON.fits(column.name) and column.is_date


def has_cadence(survey: Survey, key: list[str], date: Profile) -> bool:
    """Whether each unit has a row every day, week or month, whatever happens to it."""
    earlier, later = survey.successive(key, date)
    gaps = date.at(later) - date.at(earlier)
    if len(gaps := gaps[np.isfinite(gaps)]) < 8 or not 0 < (usual := np.median(gaps)) <= _LONGEST_CADENCE_DAYS:
        return False
    return bool(np.mean(abs(gaps - usual) <= 0.11 * usual) >= 0.75)


def find_clock(survey: Survey) -> None:
    """Claim `time`, or `start` and `end`, for a list of lives; or `date` or `meter` for a log."""
    table, choices = survey.table, survey.choices
    if {"time", "date", "meter"} & set(table.used) or {"start", "end"} <= set(table.used):
        return
    context = _Context(survey)
    ages = [] if choices.time == NO_COLUMN else _ages(context)
    meters = [reading for reading in ages if "meter" in reading.columns]
    has_age = any(reading.evidence.weight >= 7 and "time" in reading.columns for reading in ages)
    readings = [*ages, *([] if has_age else _spans(context)), *([] if meters else _logs(context))]
    readings = [reading for reading in readings if reading.evidence.weight > -MARGIN]
    if context.date and not has_age and all({"time", "date"} & set(reading.columns) for reading in readings):
        _refuse_a_register(context, context.date)
    if choices.cumulative:
        readings = [reading for reading in readings if {"time", "meter"} & set(reading.columns)] or readings
    if "end" in table.used:
        readings = [reading for reading in readings if "start" in reading.columns]
    if not readings:
        raise table.missing(headers.TIME)
    best, *others = sorted(readings, key=lambda reading: -reading.evidence.weight)
    if rivals := [other for other in others if best.evidence.weight - other.evidence.weight < MARGIN]:
        raise _ask(context, [best, *rivals[:4]])
    for role, column in best.columns.items():
        if role not in table.used:
            survey.claim(role, column, str(best.evidence))
    if "meter" in best.columns and context.date and context.date.is_date and survey.is_open("date"):
        survey.claim("date", context.date.name, str(context.dates[0][1]))
    elif "date" in best.columns:
        _check_that_work_is_dated(context)


def _ages(context: _Context) -> list[Reading]:
    found = []
    for column in context.survey.free():
        if (clues := weigh("time", column)).weight == NEVER:
            continue
        if context.date and not context.names_survivors and _is_time_since(context.date, column):
            continue
        if context.date and headers.TIME.fits(column.name) and context.survey.choices.cumulative is None:
            if _rises_with_the_dates(context, context.date, column) and not _could_be_ages(context, column):
                clues = clues.plus(MARGIN, "it rises with the dates of each asset")
                found.append(Reading({"meter": column.name}, clues, f"{quoted(column.name)} is the asset's meter"))
                continue
            clues = clues.plus(*_beside_dates(context, context.date, column))
        elif context.date and column.is_whole and column.rises and column.distinct == len(column.known):
            continue  # It numbers the orders.
        found.append(Reading({"time": column.name}, clues, f"{quoted(column.name)} is the part's age"))
    return found


def _is_time_since(date: Profile, column: Profile) -> bool:
    """Whether a column is the age of each order on the day of the export."""
    known = np.isfinite(date.moments + column.numbers)
    days, ages = date.moments[known], column.numbers[known]
    if headers.INSTALLED.fits(date.name) or len(days) <= _FEWEST_GAPS or not days.std() or not ages.std():
        return False
    is_of_an_order = headers.REPORTED.fits(date.name) or headers.DATE.rank(date.name) == 0
    return is_of_an_order and bool(np.corrcoef(days, ages)[0, 1] < -0.999)


def _could_be_ages(context: _Context, column: Profile) -> bool:
    """Parts that were all new together also fail at ages that rise with the dates."""
    status = context.survey.of("status")
    is_life = headers.LIFE.fits(column.name) and "running" not in column.name.casefold()
    return not context.names_work and (is_life or bool(status and status.share_of(Kind.SUSPENSION)))


def _rises_with_the_dates(context: _Context, date: Profile, column: Profile) -> bool:
    before, after = context.steps(date, column)
    # Each rise halves the odds that these are separate lives.
    return bool((after > before).sum() >= 10 and (after >= before).mean() > 0.97)


def _beside_dates(context: _Context, date: Profile, column: Profile) -> tuple[float, str]:
    """How a column of times compares with the time between its asset's rows."""
    before, after, earlier, later = context.steps(date, column, date)
    gaps, unit = later - earlier, context.survey.table.unit(column.name)
    is_life, hours = headers.LIFE.fits(column.name), HOURS.get(unit or "h")
    if len(gaps) >= _FEWEST_GAPS:
        if (before == after).all():
            return NEVER, ""
        if len(gaps) > 2 * _FEWEST_GAPS and gaps.std() and after.std() and np.corrcoef(gaps, after)[0, 1] > 0.8:
            return 10, "it follows the time since the asset's last row"
        if hours and not is_life and np.median(after) * hours < _JOB_SHARE * 24 * np.median(gaps):
            return -14, ""
        ratio = np.median(after) * hours / (24 * np.median(gaps) or 1) if hours and unit else 1
        if ratio > 3 and not context.names_survivors and (after >= before).all():
            return -12, ""  # It is older than the last change, so it is the asset's age.
        return 4 * bool(not context.names_work and ratio > 0.25), ""
    is_long = np.nanmax(date.moments) - np.nanmin(date.moments) > YEAR_DAYS and len(column.known) > _FEWEST_GAPS
    is_brief = hours and np.median(column.known) * hours < _LONGEST_JOB_HOURS and unit is not None
    return -6 * bool(is_long and is_brief and not is_life and not context.names_survivors), ""


def _logs(context: _Context) -> list[Reading]:
    survey = context.survey
    clues = Evidence(6).plus(4 * context.recurs, "assets recur").plus(4 * context.names_work, "the rows are work")
    clues = clues.plus(-6 * context.names_survivors)
    if context.names_survivors and context.date and context.key and has_cadence(survey, context.key, context.date):
        clues = clues.plus(2, "each asset has rows at regular dates")
    if survey.choices.meter is None:
        meters = [column for column in survey.free() if headers.METER.fits(column.name) and column.is_number]
        meters = [
            c for c in meters if headers.METER.rank(c.name) == min(headers.METER.rank(m.name) or 0 for m in meters)
        ]
        if meters:
            clues = Evidence(clues.weight + 4 * context.names_survivors, ("its name",))
            return [Reading({"meter": c.name}, clues, f"{quoted(c.name)} is the asset's meter") for c in meters]
    if context.date is None or survey.choices.date is not None:
        return []
    clues = Evidence(clues.weight, context.dates[0][1].reasons)
    return [Reading({"date": context.date.name}, clues, f"{quoted(context.date.name)} is when the work was done")]


def _spans(context: _Context) -> list[Reading]:
    survey = context.survey
    moments = [column for column in survey.free() if column.is_date or column.is_number or not column.filled]
    dates = [column for column in moments if column.is_date or column.is_year]
    of_work = (headers.HAPPENED, headers.INTENDED, headers.REPORTED)
    starts = [survey[survey.table.used["start"]]] if "start" in survey.table.used else []
    starts = starts or [c for c in moments if headers.INSTALLED.fits(c.name) and c.filled]
    starts = starts or [c for c in moments if headers.START.fits(c.name) and not any(r.fits(c.name) for r in of_work)]
    ends = [survey[survey.table.used["end"]]] if "end" in survey.table.used else []
    ends = ends or [c for c in moments if headers.END.fits(c.name) and not headers.INTENDED.fits(c.name) and c.filled]
    ends = ends or [c for c in dates if c not in starts and not headers.INTENDED.fits(c.name)]
    if len(dates) == 2 and not starts and not any(r.fits(c.name) for c in dates for r in (*of_work, headers.DONE_ON)):
        dates.sort(key=lambda column: np.nanmedian(column.moments))
        starts, ends = dates[:1], dates[1:]
    found = []
    for start, end in ((start, end) for start in starts for end in ends if start is not end and start.filled):
        if (start.is_date or start.is_year) == (end.is_date or end.is_year) and not headers.CLERICAL.fits(end.name):
            meaning = f"a part was in place from {quoted(start.name)} to {quoted(end.name)}"
            found.append(Reading({"start": start.name, "end": end.name}, _as_span(context, start, end), meaning))
    return found


def _as_span(context: _Context, start: Profile, end: Profile) -> Evidence:
    is_fitting = headers.INSTALLED.fits(start.name) or "start" in context.survey.table.used
    is_named = is_fitting or headers.START.fits(start.name)
    clues = Evidence(4).plus(
        8 * is_named + 6 * is_fitting + MARGIN * (headers.END.rank(end.name) == 0 and is_fitting), "its name"
    )
    clues = clues.plus(4 * (end.filled < 1 and is_fitting) + 4 * context.names_survivors)
    lengths = end.moments - start.moments
    if not (start.is_date or start.is_year) or not len(lengths := lengths[np.isfinite(lengths)]):
        return clues
    began, next_began, ended, _ = context.steps(start, start, end)
    if is_fitting and len(began) and (began == next_began).all() and len(lengths) == len(end.cells):
        return Evidence(NEVER)  # Each row repeats when its asset was installed.
    if len(began) > 1:
        gap = np.median(next_began - began)
        if np.median(ended - began) >= gap / 2 > 0 and (ended <= next_began + 1).mean() >= 0.8:
            return clues.plus(12, "each span follows the last one of its asset")
        is_job = np.median(lengths) < 10 * _JOB_SHARE * gap
    else:
        is_job = np.median(lengths) <= min(_JOB_SHARE * (np.nanmax(start.moments) - np.nanmin(start.moments)), 31)
        is_job |= np.median(lengths) < 1 and context.names_work
    is_alike = len(lengths) > 3 and np.ptp(lengths) == 0
    if (is_job or is_alike) and not is_fitting:
        return Evidence(NEVER)
    return clues.plus(-8 * (context.names_work and not is_named) + 2 * (not context.recurs), "")


def _refuse_a_register(context: _Context, date: Profile) -> None:
    if headers.INSTALLED.fits(date.name) and not np.not_equal(*context.steps(date, date)).any():
        status = context.survey.of("status")
        lack = "no failure date" if status is not None and status.share_of(Kind.FAILURE) else "no failure"
        raise InputError(
            f"{context.survey.table.name} is a register: {quoted(date.name)} says when each asset was installed, but "
            f"it has {lack}. Add a column with the date of each failure, or give it beside a log of failures with "
            f"{option('assets')}."
        )


def _check_that_work_is_dated(context: _Context) -> None:
    date, clues = context.dates[0]
    if clues.weight <= _NO_DATE_OF_WORK and not headers.INSTALLED.fits(date.name):
        raise doubt(
            f"{context.survey.table.name} has no date at which the work was done: {quoted(date.name)} seems to be "
            "another. Export that too.",
            (f"the work was done on {quoted(date.name)}", {"date": date.name}),
        )


def check_other_dates(survey: Survey, key: list[str]) -> None:
    """Ask if the headers leave open which date is that of the work, and the lives depend on it."""
    used, date = survey.table.used, survey[survey.table.used["date"]]
    del used["date"]
    ranked = ranked_dates(survey)
    used["date"] = date.name
    own = next((clues.weight for column, clues in ranked if column is date), None)
    rivals = [c for c, clues in ranked if own is not None and c is not date and own - clues.weight < MARGIN]
    if not rivals:
        return
    earlier, later = survey.successive(key, date)
    life = np.nanmedian([*(date.at(later) - date.at(earlier))] or [0])
    differing = []
    for rival in rivals:
        offsets = (rival.moments - date.moments)[np.isfinite(rival.moments - date.moments)]
        # An order's own dates, known by name, may differ by more than two that could be anything.
        share = 0.15 if all(map(_is_of_an_order, (date, rival))) else 0.03
        if not len(offsets) or np.quantile(abs(offsets - np.median(offsets)), 0.9) > max(share * life, 0.5):
            differing.append(rival.name)
    if differing:
        columns = [date.name, *differing]
        raise doubt(
            f"In {survey.table.name}, {listed(map(quoted, columns))} could each be the date column, and the lives "
            "depend on it.",
            *((f"the work was done on {quoted(column)}", {"date": column}) for column in columns[:4]),
        )
    survey.reasons["date"] += f"; {listed(quoted(rival.name) for rival in rivals)} would give nearly the same lives"


def _is_of_an_order(column: Profile) -> bool:
    roles = (headers.HAPPENED, headers.FINISHED, headers.REPORTED, headers.BEGAN, headers.INTENDED)
    return any(role.fits(column.name) for role in roles)


def _ask(context: _Context, readings: list[Reading]) -> InputError:
    name = context.survey.table.name
    ages = [reading.columns["time"] for reading in readings if "time" in reading.columns]
    columns = list(dict.fromkeys(column for reading in readings for column in reading.columns.values()))
    if len(ages) == len(readings):
        question = f"In {name}, {listed(map(quoted, ages))} could each be the time column."
    elif ages:
        question = f"{name} could be a list of lives or a log of work, and {quoted(ages[0])} several things."
        as_meter = Reading({"meter": ages[0]}, Evidence(0), f"{quoted(ages[0])} is the asset's meter")
        readings = sorted([*readings, as_meter], key=lambda r: ("time" not in r.columns, "meter" not in r.columns))
    elif any("start" in reading.columns for reading in readings) and context.date:
        question = f"In {name}, {listed(map(quoted, columns))} could each be the date column, or bound a life."
    else:
        question = f"In {name}, {listed(map(quoted, columns))} could each say when a part was changed."
    return doubt(question, *((reading.meaning, reading.columns) for reading in readings))


def looks_cumulative(survey: Survey, time: Array, kinds: Array) -> bool:
    """Whether times that passed for lives are readings of each asset's clock. Raises where that is in doubt."""
    table, column = survey.table, survey.table.used["time"]
    if not (key := likely_key(survey)) or (
        weigh("asset", survey[key[0]]).weight == NEVER and "asset" not in table.used
    ):
        rows = survey.sample
        if len(rows) > 5 and (kinds[rows] == Kind.FAILURE).all() and (np.diff(time[rows]) > 0).all():
            table.note(f"{quoted(column)} only rises. If it is one unit's clock, add {option('cumulative', True)}.")
        return False
    rows, things = survey.histories(key, np.flatnonzero(table.ledger.kept.to_numpy()))
    order = np.argsort(things, kind="stable")
    is_sorted = bool((np.diff(time[rows]) >= 0).all())
    rows, (_, starts, sizes) = rows[order], np.unique(things[order], return_index=True, return_counts=True)
    steps = np.diff(time[rows], prepend=np.nan)
    steps[starts] = np.nan
    if not len(rows) or (steps < 0).any():
        return False
    # The odds against lives falling in this order by chance.
    if sum(lgamma(rises + 2) for rises in np.add.reduceat(steps > 0, starts)) < log(100):
        return False
    ends = kinds[rows] != Kind.FAILURE
    number, is_last = np.add.reduceat(ends, starts, dtype=int), ends[starts + sizes - 1]
    if ((number == 1) & is_last).all() and (sizes > 1).sum() >= 8:
        table.note(
            f"{quoted(column)} was read as the clock of each {quoted(key[0])}, since each one's rows rise to a single "
            f"end of observation. {option('cumulative', False)} reads them as separate lives."
        )
        return True
    # Sorted lives fall anywhere, where the readings of a clock are a life apart.
    is_sorted &= regularity(things[order], time[rows]) < MARGIN
    is_dated = any(other.is_date for other in survey.free())
    is_log = np.isin(kinds[rows], (Kind.PREVENTIVE, Kind.OTHER_WORK)).any()
    if not is_dated and not is_log and (is_sorted or (number > is_last).any()):
        return False  # A list of lives that was sorted.
    if not is_dated and is_sorted and not np.isin(kinds[rows], Kind.OTHER_WORK).any():
        return False
    raise doubt(
        f"In {table.name}, {quoted(column)} rises within each {quoted(key[0])}, as a clock or meter would.",
        ("it is one", {"cumulative": True}),
        ("each row is a separate life", {"cumulative": False}),
    )
