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
