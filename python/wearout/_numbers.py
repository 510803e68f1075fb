"""Turns what users pass into floats or arrays of floats, and checks their range."""

import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._core import copy_within
from ._errors import InputError, warn

Array: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = float | Array
Span: TypeAlias = tuple[float, float]
Shape: TypeAlias = tuple[int, ...]
Faults: TypeAlias = list[tuple[str, NDArray[np.bool_]]]

FAULTS: ContextVar[Faults | None] = ContextVar("the faults of assets", default=None)
"""While this holds a list, each reason for invalid assets goes there with their mask, in place of a warning."""


@contextmanager
def quietly() -> Iterator[None]:
    """Within this block, assets and groups without a result are expected, and raise no warning in this thread."""
    token = FAULTS.set([])
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        FAULTS.reset(token)


class Range(NamedTuple):
    """The values that an argument may take, both ends included."""

    low: float
    high: float
    description: str
    whole: bool = False

    def holds(self, values: Array) -> NDArray[np.bool_]:
        inside = (values >= self.low) & (values <= self.high)
        return inside & (values == np.floor(values)) if self.whole else inside


_TINY, _HUGE = float(np.finfo(float).tiny), float(np.finfo(float).max)
FINITE = Range(-_HUGE, _HUGE, "a finite number")
POSITIVE = Range(_TINY, _HUGE, "a finite number above 0")
NOT_NEGATIVE = Range(0, _HUGE, "a finite number, 0 or more")
POSITIVE_OR_INFINITE = Range(_TINY, inf, "a number above 0, or inf")
NOT_NEGATIVE_OR_INFINITE = Range(0, inf, "0 or more, or inf")
PROBABILITY = Range(0, 1, "a number from 0 to 1")
OPEN_PROBABILITY = Range(_TINY, 1 - 2**-53, "a number between 0 and 1, such as 0.95")
COUNT = Range(1, 2**53, "a whole number, 1 or more", whole=True)


def place(index: int, shape: Shape) -> str:
    """A flat index as users write it: `[3]` or `[1, 2]`."""
    return str([int(axis) for axis in np.unravel_index(index, shape)])


def is_masked(value: object) -> bool:
    """Whether this is a masked array, without loading NumPy's module for them, which takes as long as a large solve."""
    return "numpy.ma" in sys.modules and isinstance(value, np.ma.MaskedArray)


def floats(name: str, value: Any, *, copy: bool = False) -> Array:
    """A C-ordered array of floats. Missing values become NaN, and text, dates and complex numbers are refused."""
    try:
        if is_masked(value):
            value = np.ma.filled(value.astype(float), np.nan)
        if type(getattr(value, "dtype", None)).__name__ in ("Int128", "UInt128"):
            value = value.cast(float)  # Polars has these, and NumPy has not.
        array = np.asarray(value)
        if value is None or array.dtype.kind not in "fiubO":
            raise TypeError
        if array.dtype.kind == "O":
            if any(isinstance(item, str | bytes) for item in array.flat):
                raise TypeError
            missing = [type(item).__name__ == "NAType" for item in array.flat]
            array = np.where(np.reshape(missing, array.shape), np.nan, array)
        return np.array(array, dtype=np.float64, order="C", copy=copy or None)
    except (TypeError, ValueError, OverflowError):
        kind = f"{type(value).__name__} {getattr(value, 'dtype', '')}".lower()
        if "timedelta" in kind or "duration" in kind:
            raise InputError(f"{name} holds durations. Divide them by one day or one hour, to give numbers.") from None
        if "censoreddata" in kind:
            raise InputError(
                f"{name} is SciPy's CensoredData. Give the times, with failed= for which are failures and last_ok= "
                "for the starts of intervals."
            ) from None
        shown = text if len(text := repr(value)) <= 60 else f"{text[:57]}..."
        raise InputError(f"{name} is {shown}. Give a number, or a list or array of numbers.", argument=name) from None


def _screened(name: str, value: Any, allowed: Range) -> tuple[Numbers, str]:
    """A float, or a read-only copy of an array with NaN for each bad element, and what was wrong with the first."""
    values, fault = floats(name, value), ""
    if values.ndim == 0:
        if not allowed.holds(values):
            raise InputError(f"{name} is {values:g}. It must be {allowed.description}.", argument=name)
        return float(values), ""
    values, in_range = copy_within(values if values.flags.aligned else values.copy(), allowed.low, allowed.high)
    if (allowed.whole or not in_range) and (bad := np.flatnonzero(~allowed.holds(values))).size:
        others = f" (the first of {bad.size:,} bad values)" if bad.size > 1 else ""
        found = f"{name}{place(bad[0], values.shape)} is {values.flat[bad[0]]:g}{others}"
        fault = f"{found}. It must be {allowed.description}."
        values.flat[bad] = np.nan
    values.flags.writeable = False
    return values, fault


def check_pairing(**columns: Any) -> None:
    """Columns are paired by position. Warns where pandas, which pairs by index, would pair them otherwise."""
    indexed = [(name, cells.index) for name, cells in columns.items() if hasattr(cells, "iloc")]
    for name, index in indexed[1:]:
        first, own = indexed[0]
        if len(index) == len(own) and not index.equals(own) and index.isin(own).all():
            warn(
                f"{first} and {name} have their pandas index in different orders, and are paired by position. "
                f"To pair them by index, give {name}.reindex({first}.index)."
            )
            return


def per_asset(**arguments: tuple[Any, Range]) -> dict[str, Numbers]:
    """Checks arguments that have a value for each asset.

    A bad scalar raises. A bad element becomes NaN, so that it spoils only its own asset, with one warning for all.
    """
    numbers: dict[str, Numbers] = {}
    faults, columns = "", {}
    for name, (value, allowed) in arguments.items():
        # Plain numbers skip NumPy, which would cost a single asset more than solving it does.
        if (
            (type(value) is float or type(value) is int)
            and allowed.low <= value <= allowed.high <= _HUGE
            and not allowed.whole
        ):
            numbers[name] = float(value)
        else:
            (numbers[name], fault), columns[name] = _screened(name, value, allowed), value
            if fault and (collected := FAULTS.get()) is not None:
                collected.append((f"{name} must be {allowed.description}", np.asarray(np.isnan(numbers[name]))))
            else:
                faults += f"{fault} " if fault else ""
    if len(columns) > 1:
        check_pairing(**columns)
    if faults:
        warn(f"{faults}Each asset with a bad value is INVALID, and its results are NaN.")
    return numbers


def checked(name: str, value: Any, allowed: Range) -> Numbers:
    """Checks an argument that is one thing, such as a table, so that any bad element raises."""
    values, fault = _screened(name, value, allowed)
    if fault:
        raise InputError(fault, argument=name, row=int(np.isnan(values).argmax()))
    return values


def scalar(name: str, value: Any, allowed: Range) -> float:
    number = checked(name, value, allowed)
    if not isinstance(number, float):
        raise InputError(f"{name} is an array of shape {number.shape}. Give one number.", argument=name)
    return number


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    return int(scalar(name, value, Range(low, high, f"a whole number from {low:,} to {high:,}", whole=True)))


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}. Choose one of {', '.join(map(repr, choices))}.", argument=name)
    return value


def common_shape(shapes: Mapping[str, Shape]) -> Shape:
    """The shape that the named arguments broadcast to."""
    if not any(shapes.values()):
        return ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(
            f"These shapes do not broadcast: {listed}. Give one value for each asset, or put values to compare "
            "on an axis of their own, as in values[:, None]."
        ) from None


def unwrapped(values: Array) -> Numbers:
    """Scalars in give floats out."""
    return float(values) if values.ndim == 0 else values


def shown(value: object) -> str:
    """A short form of an argument or a result, for a `repr`."""
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, np.ndarray):
        text = np.array2string(value, threshold=6, edgeitems=2, separator=", ", formatter={"float_kind": shown})
        return " ".join(text.split())
    return repr(value)
