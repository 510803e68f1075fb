"""The largest inputs that are read into memory."""

from .._errors import InputError

MAX_FILE_BYTES = 2**31
MAX_ROWS = 50_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 500_000_000
MAX_WORKBOOK_BYTES = 2**29
MAX_WORKBOOK_CELLS = 30_000_000


def check_limit(name: str, amount: int, limit: int, what: str, remedy: str = "Split it, or keep fewer columns") -> None:
    """Refuse an input that has more than `limit` of something."""
    if amount > limit:
        raise InputError(f"{name} has {amount:,} {what}, and the limit is {limit:,}. {remedy}.")


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large to hold."""
    check_limit(name, rows, MAX_ROWS, "rows")
    check_limit(name, columns, MAX_COLUMNS, "columns")
    check_limit(name, rows * columns, MAX_CELLS, "cells")
