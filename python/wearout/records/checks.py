"""The last defence: lives that no part could have stop the reading, unless the user named their columns."""

import datetime

import numpy as np
import polars as pl

from .._text import measure, quoted
from . import headers
from .choices import doubt
from .profile import Survey
from .words import Kind

_BRIEF_DAYS = 3
_FEWEST_ROWS = 8


def check_ages(survey: Survey, ages: pl.Series) -> None:
    """Ages that only number the rows, or that are years or a spreadsheet's dates."""
    table, column = survey.table, survey.of("time")
    if column is None or survey.choices.time or "count" in table.used or len(ages) < 4:
        return
    answer = ("they are ages all the same", {"time": column.name})
    if len(ages) >= _FEWEST_ROWS and (ages.diff().drop_nulls() == 1).all():
        raise doubt(f"In {table.name}, {quoted(column.name)} only counts the rows, so it holds no ages.", answer)
    if headers.TIME.fits(column.name):
        return
    if column.is_whole and column.lies_between(1900, datetime.date.today().year):
        raise doubt(f"In {table.name}, the numbers in {quoted(column.name)} could be years of the calendar.", answer)
    has_labels = any(
        other.repeats and other.distinct > 1 and not headers.UNRELATED.fits(other.name) for other in survey.free()
    )
    status = survey.of("status")
    is_of_work = status is None or not (status.is_binary or status.share_of(Kind.SUSPENSION, Kind.RUNNING))
    if column.is_whole and has_labels and is_of_work and (ages.diff().drop_nulls() > 0).all():
        raise doubt(f"In {table.name}, {quoted(column.name)} rises with the row, as the numbers of orders do.", answer)
    is_narrow = np.ptp(column.known) < 0.15 * column.known.max()
    if column.lies_between(36_500, 50_000) and is_narrow:
        dates = ("they are", {"date": column.name})
        raise doubt(f"In {table.name}, the numbers in {quoted(column.name)} could be dates.", dates, answer)


def check_brevity(survey: Survey, lives: pl.Series, days: float) -> None:
    """Lives of hours in a table that covers `days`: they are the lengths of jobs, or many sockets taken for one."""
    table, choices, used = survey.table, survey.choices, survey.table.used
    if len(lives := lives.drop_nulls()) < 4 or days < 180:
        return
    usual = float(np.quantile(lives.head(100_000).to_numpy(), 0.75))
    if usual >= min(_BRIEF_DAYS, 0.005 * days):
        return
    hours = measure(max(24 * usual, 1), "h", 2)
    found = f"Most lives in {table.name} come out under {hours}, in records of {days:,.0f} days"
    if "date" not in used and not (choices.start and choices.end):
        first, last = used["start"], used["end"]
        raise doubt(
            f"{found}: {quoted(first)} and {quoted(last)} may be the start and end of a job.",
            ("they are", {"date": first}),
            ("parts do last so little", {"start": first, "end": last}),
        )
    if "date" in used and not (choices.date and choices.asset):
        raise doubt(
            f"{found}: several machines may have been taken for one. {table.describe_columns()} Name the one that "
            "tells them apart.",
            ("parts do last so little", {"date": used["date"], "asset": used.get("asset", "none")}),
        )
