"""Reads the columns that may bear on a life, such as a load or a supplier."""

import polars as pl

from ..tables.table import Table

COVARIATE = "covariate: "
"""What a covariate's name begins with among the columns of the lives."""


def read_covariate(table: Table, name: str) -> pl.Series:
    """Floats or words, null where blank."""
    column = table.column(name, "covariate")
    if table.holds_numbers(column):
        return table.numbers(column, required=False).alias(COVARIATE + name)
    return table.labels(column).set(table.text(column).is_null(), None).alias(COVARIATE + name)
