"""Reads numbers as people type them: 1,234.5, 1.234,5, 1 234,5, 1'234.5, "€ 20" or "350 h"."""

from collections.abc import Callable

import polars as pl

from .vocabulary import CURRENCIES, LENGTHS, UNITS

# Numbers that are valid where the point, or the comma, is the decimal mark. The second grouping is India's.
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_VALID = {
    "point": rf"^[+-]?(?:\d*|[1-9]\d{{0,2}}(?:,\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:\.\d*)?{_EXPONENT}$",
    "comma": rf"^[+-]?(?:\d*|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?{_EXPONENT}$",
}
TWO_READINGS = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_SPACED = r"^[+-]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?$"
_WITH_UNIT = r"^(?<before>[^\d\s.,+-]*)\s*(?<number>[+-]?[\d.,](?:[\d.,'’ ]*\d)?)\s*(?<after>[^\d\s.,]*)\.?$"
_PRICED_WITH_POINTS = ("£", "$", "gbp", "usd")
"""Nobody writes three pounds as £3,000."""
_SAMPLE = 2_000


def parse_numbers(text: pl.Series, decimal: str | None, settle: Callable[[pl.Series], str]) -> tuple[pl.Series, str]:
    """The values of trimmed cells, null where unreadable, and the unit typed beside them or "".

    `settle` is asked for the decimal mark when the column alone allows both readings.
    """
    values = text.cast(pl.Float64, strict=False)
    plain = values.null_count() == text.null_count()
    if plain and decimal == "point":
        return values, ""
    if plain and not text.str.contains(".", literal=True).any():
        return values, ""
    if plain and decimal is None and not text.head(_SAMPLE).str.contains(_VALID["comma"]).all():
        return values, ""

    text, unit = (text, "") if plain else _bare(text)
    mark = decimal or decimal_mark(text)
    if mark is None and unit in _PRICED_WITH_POINTS and not text.str.contains(r"\.\d{3}|,\d\d?$").any():
        mark = "point"
    if mark is None:
        mark = settle(text) if text.str.contains(TWO_READINGS).any() else "point"
    digits = text.str.replace_all("," if mark == "point" else ".", "", literal=True)
    if mark == "comma":
        digits = digits.str.replace(",", ".", literal=True)
    readable = text.str.contains(_VALID[mark]) | values.is_infinite()
    return pl.select(pl.when(readable).then(digits.cast(pl.Float64, strict=False))).to_series(), unit


def decimal_mark(text: pl.Series) -> str | None:
    """The decimal mark that these cells prove, "point" or "comma", or None."""
    point, comma = (text.str.contains(_VALID[mark]) for mark in ("point", "comma"))
    for_point, for_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if for_point or for_comma:
        # Where cells disagree, those like 1,250 could follow either side.
        if for_point and for_comma and text.str.contains(TWO_READINGS).any():
            return None
        return "point" if for_point >= for_comma else "comma"
    # A format with three fixed decimals would not write 950, and a free one would not write 1.250.
    doubtful = text.filter(text.str.contains(TWO_READINGS))
    if doubtful.str.ends_with("0").any() and text.str.contains(r"^[1-9]\d\d$").any():
        commas = doubtful.str.contains(",", literal=True)
        if text.str.contains(r"^\d{4,}$").any() or commas.any() != commas.all():
            return None
        return "point" if commas.all() else "comma"
    return None


def _bare(text: pl.Series) -> tuple[pl.Series, str]:
    """The cells without spaces between thousands and without the column's unit. Any other unit stays, unreadable."""
    odd = text.str.contains(r"[^0-9.,eE+-]").fill_null(False)
    if not odd.any():
        return text, ""
    cells = text.filter(odd).str.normalize("NFKC").str.replace("−", "-", literal=True)
    parts = cells.str.extract_groups(_WITH_UNIT).struct.unnest()
    known = UNITS | LENGTHS | {currency: currency for currency in CURRENCIES}
    units = (parts["before"] + parts["after"]).str.to_lowercase().replace_strict(known, default=None)
    unit = str(units.drop_nulls().mode().sort()[0]) if units.count() else ""
    cells = parts["number"].zip_with(units.eq_missing(unit), cells)
    cells = cells.str.replace_all("[ '’]", "").zip_with(cells.str.contains(_SPACED), cells)
    return text.clone().scatter(odd.arg_true(), cells), unit
