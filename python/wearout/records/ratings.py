"""Reads condition ratings: a row for each time that a unit was rated."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._numbers import Array
from .._text import counted, figure, listed, option, quoted
from ..tables.table import Table
from ..tables.vocabulary import Role
from . import headers
from .signals import find_unit

_RATING = Role(
    "rating",
    "rating state condition grade score class conditionstate conditionrating zustand note stato estado etat",
    "rating condition grade state zustand",
    "date",
)
_REPAIRED = Role("repaired", "repaired repair replaced renewed rehabilitated maintained")
_NO = ["", "0", "0.0", "no", "n", "false", "nein", "non"]
_MOST_STATES = 30


class Ratings(NamedTuple):
    unit: NDArray[Any]
    time: Array
    state: Array
    """From the best, 0."""
    repaired: NDArray[np.bool_]
    labels: list[str]
    """The file's own name for each state."""
    time_unit: str | None
    account: list[str]


def read_ratings(
    table: Table,
    unit: str | None,
    time: str | None,
    rating: str | None,
    repaired: str | None,
    states: list[str],
    skip_bad_rows: bool,
) -> Ratings:
    """`states` are the ratings from best to worst. By default they are numbers, which run the way that most move."""
    for role, named in ((headers.TIME, time), (_RATING, rating), (_REPAIRED, repaired)):
        if named is not None:
            table.find(role, named)
    rating, mended = table.require(_RATING), table.find(_REPAIRED)
    time = table.used.get("time") or table.find(headers.DATE) or table.require(headers.TIME)
    unit = find_unit(table, unit)
    is_dated = table.holds_dates(time)
    moments = table.dates(time) if is_dated else table.numbers(time)
    table.ledger.leave_out(table.text(rating).is_null(), f"{quoted(rating)} is empty")
    if states:
        codes = (
            table.text(rating)
            .str.to_lowercase()
            .replace_strict([name.lower() for name in states], range(len(states)), default=None)
        )
        table.ledger.reject(codes.is_null(), f"{quoted(rating)} is not one of {option('states')}", table.text(rating))
    elif table.holds_numbers(rating):
        codes = table.numbers(rating)
    else:
        words = listed(map(quoted, table.text(rating).drop_nulls().unique(maintain_order=True)))
        raise InputError(
            f"{quoted(rating)} holds words: {words}. List them from the best to the worst with {option('states')}."
        )
    is_mended = ~table.text(mended).str.to_lowercase().fill_null("").is_in(_NO) if mended else False
    rows = pl.DataFrame({"unit": table.labels(unit), "time": moments, "code": codes.cast(pl.Float64)})
    rows = rows.with_columns(repaired=is_mended, row=pl.int_range(pl.len()))
    table.ledger.settle(skip_bad_rows)
    rows = rows.filter(table.ledger.kept).sort("unit", "time", maintain_order=True)
    change = rows.select(pl.col("code").diff().over("unit").fill_null(0) * ~pl.col("repaired")).to_series().to_numpy()
    side = 1 if states or np.sign(change).sum() >= 0 else -1
    improves = np.zeros(table.frame.height, bool)
    improves[rows["row"].filter(pl.Series(side * change < 0))] = True
    remedy = f"Mark each repair in a column, and name that with {option('repaired')}."
    table.ledger.reject(pl.Series(improves), f"{quoted(rating)} improves with no repair", table.text(rating), remedy)
    table.ledger.settle(skip_bad_rows)
    # The rating after a skipped one starts afresh.
    rows = rows.with_columns(repaired=pl.col("repaired") | pl.Series(side * change < 0))
    levels = np.arange(len(states)) if states else np.unique(side * rows["code"].to_numpy())
    if not 2 <= len(levels) <= _MOST_STATES:
        raise InputError(f"{quoted(rating)} has {counted(len(levels), 'value')}. Give from 2 to {_MOST_STATES} states.")
    labels = states or [figure(float(side * level)) for level in levels]
    headline = f"Read {counted(rows.height, 'rating')} of {counted(rows['unit'].n_unique(), 'unit')} from {table.name}."
    columns = ", ".join(f"{role} = {quoted(column)}" for role, column in table.used.items())
    order = f"The best rating is {labels[0]}, and the worst, {labels[-1]}, is taken as a failure."
    return Ratings(
        rows["unit"].to_numpy(),
        rows["time"].to_numpy() - rows["time"].to_numpy().min(),
        np.searchsorted(levels, side * rows["code"].to_numpy()).astype(float),
        rows["repaired"].to_numpy(),
        labels,
        "days" if is_dated or "date" in table.used else table.unit(time),
        [headline, f"Columns: {columns}.", order, *table.ledger.account(), *table.notes],
    )
