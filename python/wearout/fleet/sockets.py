"""The arguments of `spares`, from a frame with one row for each kind of socket."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, POSITIVE_OR_INFINITE
from ..policies import AgeReplacement, RunToFailure
from ..records.fleets import Columns
from ..renewal.stock import MOST_SOCKETS, UNITS
from .rows import Rows
from .signatures import law_columns, policy_named

COLUMNS = law_columns() | Columns(frozenset(["age", "units", "interval"]), frozenset(["policy"]))


def sockets(frame: pl.DataFrame, values: Mapping[str, Any]) -> tuple[dict[str, Any], pl.Series]:
    """`life`, `units`, `ages` and `interval` of the valid rows, and the reason of each row that is not."""
    if frame.height > MOST_SOCKETS:
        raise InputError(
            f"There are {frame.height:,} rows, and the limit is {MOST_SOCKETS:,}. Count equal ones in units."
        )
    rows = Rows(frame, values)
    whole, laws = rows.whole(), []
    for group in whole.split(["law"]):
        with group.isolated():
            laws.append((group, group.law()))
    units, ages = whole.number("units", UNITS, 1.0), whole.number("age", NOT_NEGATIVE, 0.0)
    interval = whole.number("interval", POSITIVE_OR_INFINITE, np.inf)
    for group in whole.split(["policy"]):
        with group.isolated():
            if group.has("policy"):
                if (kind := policy_named(group.get("policy"))) is RunToFailure:
                    interval[group.index] = np.inf
                elif kind is not AgeReplacement:
                    raise InputError(f"spares does not count {kind.name}. Use forecast for it.")
                elif np.isnan(stated := group.get("interval", np.nan)).any():
                    group.mark_invalid("age_replacement needs its interval", np.isnan(stated))
    valid = ~rows.invalid
    if len(laws) == 1 and isinstance(laws[0][0].index, slice):
        life = laws[0][1][valid] if laws[0][1]._shape else laws[0][1]
    else:
        each = np.empty(frame.height, object)
        for group, law in laws:
            each[group.index] = [law[place] if law._shape else law for place in range(group.size)]
        life = list(each[valid])
    return {"life": life, "units": units[valid], "ages": ages[valid], "interval": interval[valid]}, rows.reasons()
