"""Reads the usual spellings of dates, as days since 1970."""

import datetime
import re
from collections.abc import Callable

import polars as pl

from .._errors import InputError
from .._text import quoted
from .vocabulary import words_of

_MONTH_NAMES = [
    "jan january gen gennaio ene enero januar janner janv janvier",
    "feb february febbraio febrero februar fev fevr fevrier",
    "mar march marzo mrz marz maerz mars",
    "apr april aprile abr abril avr avril",
    "may mag maggio mayo mai",
    "jun june giu giugno junio juni juin",
    "jul july lug luglio julio juli juil juillet",
    "aug august ago agosto aou aout",
    "sep sept september set settembre septiembre septembre",
    "oct october ott ottobre octubre okt oktober octobre",
    "nov november novembre noviembre",
    "dec december dic dicembre diciembre dez dezember decembre",
]
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_CLOCK = (
    r"(?:t|,? +)(?<hour>\d{1,2}):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d(?:\.\d+)?))? *(?<half>[ap])?(?:\.?m\.?)?"
    r" *(?:z|utc|gmt|(?<sign>[+-])(?<zone_hour>\d\d):?(?<zone_minute>\d\d)?)?$"
)
_THREE_PARTS = r"^(?<a>\d+|[a-z]+)(?<gap>[ ./,-]+)(?<b>\d+|[a-z]+)[ ./,-]+(?<c>\d+)\.?$"
_FILLERS = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +|\b(?:de|of) "
_ISO_FORMATS = {10: "%Y-%m-%d", 19: "%Y-%m-%d %H:%M:%S"}
_SPREADSHEET_1970 = 25_569
_DAY_MICROSECONDS = 86_400e6
DATE_ORDERS = ("dmy", "mdy", "ymd")
_TICKS_A_DAY = {None: 1.0, "ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}
UNIX_TIMES = {86_400: (6e8, 4e9), 86_400_000: (6e11, 4e12)}
"""By its ticks in a day, the Unix times of the years 1989 to 2096."""
_CALENDAR = (-719_162, 2_932_897)  # In days since 1970.


def days_of(values: pl.Series) -> pl.Series:
    """Days since 1970 of typed dates, or of numbers that are serial dates, Unix times or like 20240131."""
    if values.dtype.is_temporal():
        return _divided(values.dt.epoch("us"), _DAY_MICROSECONDS)
    number = values.cast(pl.Float64, strict=False)
    packed = number.cast(pl.Int64, strict=False).cast(pl.String).str.to_date("%Y%m%d", strict=False)
    days = pl.select(
        pl.when(number.is_between(10_000, 80_000))
        .then(number - _SPREADSHEET_1970)
        .when(number.is_between(19_000_101, 21_991_231))
        .then(packed.cast(pl.Float64))
    ).to_series()
    for ticks, span in UNIX_TIMES.items():
        if (is_unix := number.is_between(*span)).any():
            days = _divided(number, ticks).zip_with(is_unix, days)
    return days


def _divided(values: pl.Series, divisor: float) -> pl.Series:
    # Polars multiplies by the reciprocal, which can leave midnight a hair inside the day before.
    return values // int(divisor) + (values % int(divisor)) / divisor


def names_a_month(text: str) -> bool:
    """Whether a label is a month, such as "Feb", "Feb-24" or "2024-02"."""
    return any(word in _MONTHS for word in words_of(text)) or bool(
        re.fullmatch(r"\d{4}-\d\d(-01.*)?|\d\d?/\d{4}", text)
    )


def date_text(days: float) -> str:
    """A day since 1970 as 2024-01-31."""
    return (datetime.date(1970, 1, 1) + datetime.timedelta(days=days // 1)).isoformat()


def parse_dates(text: pl.Series, order: str | None, settle: Callable[[str, list[str]], str]) -> pl.Series:
    """Days since 1970 of trimmed cells, null where unreadable.

    `settle` is given an example and the possible orders when the column alone does not show which it has.
    """
    first = text.drop_nulls().head(1).to_list()
    if first and len(first[0]) in _ISO_FORMATS and text.str.contains(r"^(?:19|2[01])\d\d-").all():
        iso = text.str.to_datetime(_ISO_FORMATS[len(first[0])], time_unit="us", strict=False)
        if iso.null_count() == text.null_count():
            return days_of(iso)

    parts = _parts(text)
    if order is None:
        orders, example = _possible_orders(parts)
        order = orders[0] if len(orders) == 1 else settle(example, orders)
    days = parts.select(_day(order) + pl.col("clock")).to_series().fill_null(days_of(parts["cell"]))
    return text.replace_strict(parts["cell"], days, default=None, return_dtype=pl.Float64)


def date_order(text: pl.Series) -> str | None:
    """The order of day, month and year that these cells prove, or None."""
    orders, example = _possible_orders(_parts(text))
    return orders[0] if example and len(orders) == 1 else None


def _parts(text: pl.Series) -> pl.DataFrame:
    """Each distinct cell, cut into its three parts and its time of day."""
    plain = pl.col("cell").str.normalize("NFKD").str.replace_all(r"\p{M}", "").str.to_lowercase()
    date = plain.str.replace(_CLOCK, "").str.replace_all(_FILLERS, "").str.replace(r"(\d)(?:st|nd|rd|th|er)\b", "$1")

    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Float64).fill_null(0)

    hour = (number("hour") % 12 + 12 * (pl.col("half") == "p")).fill_null(number("hour"))
    zone = (number("zone_hour") + number("zone_minute") / 60) * (1 - 2 * pl.col("sign").eq_missing("-"))
    clock = (hour - zone + number("minute") / 60 + number("second") / 3600) / 24
    return (
        text.drop_nulls()
        .unique(maintain_order=True)
        .to_frame("cell")
        .with_columns(date=date.str.extract_groups(_THREE_PARTS), time=plain.str.extract_groups(_CLOCK))
        .unnest("date", "time")
        .select("cell", "a", "b", "c", "gap", clock=pl.when(number("hour") <= 24).then(clock))
    )


def _day(order: str) -> pl.Expr:
    """The day of each cell. `order` applies only where no month's name or leading year fixes it."""

    def read(order: str) -> pl.Expr:
        day, month, year = (pl.col("abc"[order.index(part)]) for part in "dmy")
        month = month.replace_strict(_MONTHS, default=month.cast(pl.Int64, strict=False), return_dtype=pl.Int64)
        number, short = year.cast(pl.Int64, strict=False), year.str.len_chars() == 2
        full = pl.when(short).then(number + 1900 + 100 * (number < 69)).when(number.is_between(1800, 2199)).then(number)
        return pl.format("{}-{}-{}", full, month, day).str.to_date("%Y-%m-%d", strict=False).cast(pl.Float64)

    return (
        pl.when(pl.col("a").str.contains(r"^\d{4}$"))
        .then(read("ymd"))
        .when(pl.col("a").is_in(list(_MONTHS)))
        .then(read("mdy"))
        .when(pl.col("b").is_in(list(_MONTHS)))
        .then(read("ymd" if order == "ymd" else "dmy"))
        .otherwise(read(order))
    )


def _possible_orders(parts: pl.DataFrame) -> tuple[list[str], str]:
    """The orders that the cells leave open, and a cell that depends on the order ("" if none does)."""
    numeric = parts.filter(pl.col("a").str.contains(r"^\d\d?$"), pl.col("b").str.contains(r"^\d\d?$"))
    dashes = numeric.select(((pl.col("gap") == "-") & (pl.col("c").str.len_chars() == 2)).any()).item()
    orders = list(DATE_ORDERS if dashes else DATE_ORDERS[:2])
    readings = numeric.select("cell", "gap", **{order: _day(order) for order in orders})
    readings = readings.filter(pl.any_horizontal(pl.col(orders).is_not_null()))
    differing = readings.filter(pl.any_horizontal(pl.col(order).ne_missing(pl.col("dmy")) for order in orders))
    if differing.is_empty():
        return ["dmy"], ""
    possible = [order for order in orders if not readings[order].has_nulls()]
    if "dmy" in possible and (readings["gap"] == ".").all():
        possible = ["dmy"]  # No country writes the month first with points.
    return possible, differing["cell"][0]


def check_calendar(frame: pl.DataFrame, name: str) -> None:
    """Refuse typed dates outside the years 1 to 9999, at which Polars would panic as soon as one is shown."""
    for cells in frame.iter_columns():
        if cells.dtype in (pl.Date, pl.Datetime):
            days = cells.to_physical() / _TICKS_A_DAY[getattr(cells.dtype, "time_unit", None)]
            if (~days.is_between(*_CALENDAR, closed="left")).any():
                raise InputError(f"In {name}, {quoted(cells.name)} has a date outside the years 1 to 9999. Correct it.")
