"""Reads moments: dates, years of the calendar, and readings of a meter."""

import polars as pl

from .._errors import InputError
from .._text import option, quoted
from ..tables.table import Table
from . import headers
from .profile import NO_YEAR, YEARS, Survey, middle_of


def is_dated(survey: Survey, column: str) -> bool:
    """Whether a column of moments holds dates or years, as opposed to readings of a meter."""
    profile = survey[column]
    return profile.is_date or profile.is_year or headers.DATE.fits(column)


def read_days(survey: Survey, column: str, *, required: bool = True) -> pl.Series:
    """Days since 1970. A bare year stands for its middle."""
    table = survey.table
    if not survey[column].is_year:
        return table.dates(column, required=required)
    table.note(f"{quoted(column)} gives only the year, so the middle of that year was taken.")
    return middle_of(read_years(table, column, required=required))


def join_date_parts(survey: Survey) -> None:
    """Where the date of the work is a year, complete it from any columns of the month and the day."""
    table, year = survey.table, survey.of("date")
    if year is None or not year.is_year:
        return
    month, day = (
        next((c.name for c in survey.free() if role.fits(c.name) and not c.is_date), None)
        for role in (headers.MONTH, headers.DAY)
    )
    if month is None:
        return
    day = day if day and survey[day].lies_between(1, 31) else None
    parts = [year.name, month, *filter(None, [day])]
    cells = table.text(year.name) + "-" + table.text(month) + "-" + (table.text(day) if day else "15")
    table.replace_cells(cells.alias(name := "-".join(parts)))
    table.frame = table.frame.drop(parts)
    survey.claim("date", name, "its parts are in columns of their own")
    if day is None:
        table.note(f"{quoted(month)} gives no day, so the middle of each month was taken.")
    survey.resample()


def read_years(table: Table, column: str, *, required: bool) -> pl.Series:
    years = table.numbers(column, required=required)
    years = years if required else years.replace(NO_YEAR, None)
    table.ledger.reject(~years.is_between(*YEARS), f"{quoted(column)} is not a year", years)
    return years


def moment(table: Table, value: str, flag: str, dated: bool) -> float:
    """A date or a meter reading that the user gave with the option `flag`."""
    if dated:
        return table.date(value, flag)
    reading = pl.Series([value]).cast(pl.Float64, strict=False)
    if not reading.is_finite().fill_null(False).all():
        raise InputError(f"Ages come from a meter here, so {option(flag)} needs a reading, not {quoted(value)}.")
    return float(reading[0])
