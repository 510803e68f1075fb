"""What the other packages may ask of `Records` beyond its public attributes."""

from typing import Any

import polars as pl

from .downtime import Availability
from .records import Records


def source_name(records: Records) -> str:
    return records._name


def rows_read(records: Records) -> int:
    return records._rows


def grouping_columns(records: Records) -> list[str]:
    """The table's own names of the columns that form the groups."""
    return records._by


def group_names(records: Records) -> pl.Series:
    """In the order that a person would sort them. Without groups, there is one null."""
    return records._groups["group"]


def group_cells(records: Records) -> dict[str | None, dict[str, str]]:
    """For each group, its value in each grouping column."""
    return {group: dict(zip(records._by, cells, strict=True)) for group, *cells in records._groups.rows()}


def lines(records: Records) -> list[str]:
    """The headline, and then the details."""
    return [headline(records), *details(records)]


def lives_frame(records: Records) -> pl.DataFrame:
    """As `to_frame`, with each life's `socket` for a log."""
    return records._lives


def mean_costs(records: Records) -> pl.DataFrame | None:
    """For each `group`, its mean `failure_cost` and `preventive_cost`, if the table has costs."""
    return records._costs


def availabilities(records: Records) -> dict[str | None, Availability]:
    return records._availability


def ageless_failures(records: Records) -> pl.Series | None:
    """The group of each failure at an unknown age."""
    return records._ageless


def sample_history(records: Records, asset: str | None) -> pl.DataFrame:
    return records._sample_history(asset)


def headline(records: Records) -> str:
    return records._headline()


def details(records: Records) -> list[str]:
    """The columns used, the rows left out and the notes, as sentences."""
    return records._details()


def summary(records: Records) -> dict[str, Any]:
    """The account of the reading, for JSON."""
    return records._summary()
