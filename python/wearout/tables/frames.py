"""Turns pandas, Dask and Polars frames and mappings of columns into Polars frames, each column in its own type."""

import datetime
import decimal
import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from .._errors import InputError
from .._text import quoted
from .header import column_names
from .numbers import TWO_READINGS


def plainly_named(frame: pl.DataFrame) -> pl.DataFrame:
    frame = frame.clone()
    frame.columns = column_names(frame.columns)
    return frame


def is_dask(source: object) -> bool:
    return hasattr(type(source), "npartitions") and hasattr(type(source), "compute")


def from_frame(source: Any) -> pl.DataFrame:
    if isinstance(source, pl.LazyFrame | pl.DataFrame):
        return plainly_named(source.lazy().collect())
    source = source.compute() if is_dask(source) else source
    if not isinstance(source, Mapping) and not hasattr(source, "iloc"):
        remedy = " Give its .assets, the table of the parts in service." if hasattr(type(source), "assets") else ""
        raise InputError(f"Expected a path, or a pandas or Polars frame, but got {type(source).__name__}.{remedy}")
    if hasattr(source, "iloc"):
        source = source.to_frame() if source.ndim == 1 else source
        # An index with no name is kept if it holds names, and not the numbers of rows.
        if any(source.index.names) or source.index.dtype.kind not in "iu":
            source = source.reset_index(allow_duplicates=True)
    items = list(source.items())
    columns = [_from_column(name, values) for name, values in items]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"The columns differ in length: {', '.join(str(len(column)) for column in columns)}.")
    return pl.DataFrame(dict(zip(column_names([str(name) for name, _ in items]), columns, strict=True)))


def _from_column(name: object, values: Any) -> pl.Series:
    if hasattr(values, "iloc"):
        return _from_pandas(values)
    if isinstance(values, pl.Series):
        return values
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "mM":
        is_days = values.dtype == np.dtype("M8[D]")
        return pl.Series(values if is_days else values.astype(f"{values.dtype.kind}8[us]"))
    if isinstance(values, np.ndarray) and values.ndim and values.dtype != object:
        return pl.Series(values)
    try:
        return _from_objects([values] if isinstance(values, str) else list(values))
    except TypeError:
        raise InputError(
            f"The column {quoted(name)} is {quoted(values)}. Give a list with a value for each row."
        ) from None


def _from_pandas(values: Any) -> pl.Series:
    """Convert one column, without the pyarrow that Polars would need for a pandas frame."""
    dtype = values.dtype
    if zone := getattr(dtype, "tz", None):
        moments = _from_pandas(values.dt.tz_convert("UTC").dt.tz_localize(None)).dt.replace_time_zone("UTC")
        try:
            return moments.dt.convert_time_zone(str(zone))
        except pl.exceptions.PolarsError:
            return moments  # A bare offset has no name.
    if isinstance(dtype, np.dtype) and dtype.kind in "mM":
        return pl.Series(values.to_numpy().astype(f"{dtype.kind}8[{'ns' if dtype.name.endswith('[ns]') else 'us'}]"))
    if isinstance(dtype, np.dtype) and dtype.kind in "iufb":
        return pl.Series(values.to_numpy(), nan_to_null=True)
    missing = values.isna().to_numpy()
    if dtype.kind in "iufb" and hasattr(dtype, "numpy_dtype"):
        filled = pl.Series(values.to_numpy(dtype.numpy_dtype, na_value=dtype.numpy_dtype.type(0)))
        return filled.scatter(np.flatnonzero(missing), None)
    objects = values.to_numpy(object, copy=True)
    objects[missing] = None
    cells = _from_objects(objects.tolist())
    return cells.cast(pl.Categorical) if dtype.name == "category" and cells.dtype == pl.String else cells


def _from_objects(cells: list[Any]) -> pl.Series:
    """In the one type that they all have, or else as text."""
    kinds = set(map(type, cells)) - {type(None)}
    if any(issubclass(kind, np.generic) for kind in kinds):
        cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
        kinds = set(map(type, cells)) - {type(None)}
    if kinds <= {str}:
        return pl.Series(cells, dtype=pl.String)
    if len(kinds) > 1 and all(issubclass(kind, numbers.Real | decimal.Decimal) for kind in kinds):
        return pl.Series([None if cell is None else float(cell) for cell in cells], dtype=pl.Float64)
    if len(kinds) == 1 or all(issubclass(kind, datetime.date) for kind in kinds):
        try:
            if (typed := pl.Series(cells, strict=False)).dtype != pl.Object and typed.count() == len(
                cells
            ) - cells.count(None):
                return typed
        except (pl.exceptions.PolarsError, TypeError, ValueError, OverflowError):
            pass
    return pl.Series(list(map(_as_text, cells)), dtype=pl.String)


def _as_text(cell: object) -> str | None:
    if cell is None:
        return None
    text = str(cell)
    # A fourth decimal shows that the point of a true number is no mark for thousands.
    return text + "0" if not isinstance(cell, str) and re.match(TWO_READINGS, text) else text
