"""Passes a job's reading options on to the readers."""

import inspect
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from .._errors import InputError
from .._text import option, quoted
from ..tables.table import Format, Table
from .opening import open_table
from .reading import read_records
from .records import Records

_FORMAT = ("encoding", "decimal", "date_order")
"""The options that also say how a second table is written."""


def given_options(reading: Mapping[str, Any]) -> dict[str, Any]:
    """The options of `read_records` that were given. Any other name is refused."""
    known = inspect.signature(read_records).parameters
    for name in reading:
        if name not in known or name == "source":
            close = get_close_matches(name, [*known, "preventive_cost", "failure_cost", "repair_cost"], 1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise InputError(f"{quoted(name)} is not an argument here, nor of read_records.{hint}", argument=name)
    return {name: value for name, value in reading.items() if value is not known[name].default}


def as_records(source: object, reading: Mapping[str, Any]) -> Records:
    given = given_options(reading)
    if not isinstance(source, Records):
        return read_records(source, **given)
    if idle := [name for name in given if name not in _FORMAT]:
        raise InputError(f"The records are read already. Give {option(idle[0])} to read_records.", argument=idle[0])
    return source


def second_table(source: object, reading: Mapping[str, Any]) -> Table:
    """A table beside the records, such as their costs."""
    return open_table(source, Format(None, *(reading.get(name) for name in _FORMAT)))
