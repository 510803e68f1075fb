"""Checks columns of records, and sorts their rows into groups."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core import fitting as core
from .._errors import InputError
from .._numbers import Array, Range, checked, floats, place

Flags: TypeAlias = NDArray[np.bool_]


def numbers(name: str, value: Any, allowed: Range) -> Array:
    """A copy, so that a result does not change with the caller's array."""
    return np.asarray(checked(name, value, allowed))


def flags(name: str, value: Any, meaning: str) -> Flags:
    remedy = f"Give True or 1 for {meaning}, and False or 0 otherwise"
    if isinstance(value, np.ndarray) and value.dtype == bool and not np.ma.isMaskedArray(value):
        return np.array(value, order="C")
    try:
        values = floats(name, value)
    except InputError:
        raise InputError(f'{name} does not hold numbers. {remedy}, as in status == "failed".') from None
    if (bad := np.flatnonzero((values != 0) & (values != 1))).size:
        raise InputError(f"{element(name, values, bad[0])}. {remedy}.")
    return np.asarray(values == 1)


def element(name: str, values: Array, index: int | np.integer[Any]) -> str:
    """`time[3] is -2`, for a flat index."""
    return f"{name}{place(int(index), values.shape) if values.ndim else ''} is {values.flat[index]:g}"


def same_length(**columns: NDArray[Any] | None) -> int:
    """The length of columns that must be plain lists of the same records."""
    given = {name: column for name, column in columns.items() if column is not None}
    for name, column in given.items():
        if column.ndim != 1:
            raise InputError(f"{name} has the shape {column.shape}. Give a list with one value for each record.")
    (first, size), *others = ((name, len(column)) for name, column in given.items())
    for name, length in others:
        if length != size:
            raise InputError(f"{first} has {size:,} values but {name} has {length:,}. Give one for each record.")
    if not size:
        raise InputError(f"{first} is empty. Give at least one record.")
    return size


class Grouping(NamedTuple):
    labels: NDArray[Any]
    """Each label once, in ascending order."""
    offsets: NDArray[np.uintp]
    """Where each group starts in the sorted rows, and where the last one ends."""
    order: NDArray[np.intp] | None
    """The rows in that order, unless they already are."""

    @property
    def sizes(self) -> NDArray[np.intp]:
        return np.diff(self.offsets).astype(np.intp)

    @property
    def starts(self) -> NDArray[np.intp]:
        return self.offsets[:-1].astype(np.intp)

    @property
    def codes(self) -> NDArray[np.intp]:
        """The group of each sorted row."""
        return np.arange(len(self.labels)).repeat(self.sizes)

    def sort(self, column: NDArray[Any]) -> NDArray[Any]:
        return column if self.order is None else column.take(self.order)


def labels_of(name: str, value: Any) -> NDArray[Any]:
    # Making an array of text would take longer than all that follows.
    if isinstance(value, list) and value and set(map(type, value)) == {str}:
        return np.array(value, dtype=object)
    try:
        labels = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} is not a plain list. Give one label for each record.") from None
    # NumPy turns a NaN among words into the word "nan".
    if labels.dtype.kind == "U" and isinstance(value, list | tuple) and (labels == "nan").any():
        return np.array(value, dtype=object)
    return labels


def is_missing(label: Any) -> bool:
    return label is None or type(label).__name__ == "NAType" or bool(label != label)


def _codes(name: str, labels: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]] | None:
    """`np.unique` with its inverse, by a table or a hash where those will do. `None` if a label is missing."""
    if labels.dtype.kind == "i" and int(labels.max()) - (low := int(labels.min())) < 4 * len(labels):
        shifted = labels.astype(np.intp, copy=False) - low
        present = np.bincount(shifted) > 0
        return np.flatnonzero(present) + low, shifted if present.all() else (np.cumsum(present) - 1)[shifted]
    if labels.dtype.kind not in "OUST":
        return None if (labels != labels).any() else np.unique(labels, return_inverse=True)
    if (
        labels.dtype.kind in "OU"
        and labels.size
        and labels.itemsize
        and (words := core.number_words(np.ascontiguousarray(labels)))
    ):
        found = labels[words[1]].astype(object)
        order = np.array(sorted(range(len(found)), key=found.tolist().__getitem__))
        return found[order], np.argsort(order)[words[0]]
    listed = labels.tolist()
    try:
        if any(map(is_missing, seen := set(listed))):
            return None
        distinct = sorted(seen, key=lambda label: (isinstance(label, str), label))
    except TypeError:
        raise InputError(f"{name} has labels that cannot be sorted. Give numbers or text.") from None
    code = {label: index for index, label in enumerate(distinct)}
    return np.fromiter(distinct, object), np.fromiter(map(code.__getitem__, listed), np.intp, len(listed))


def _run_starts(labels: NDArray[Any]) -> NDArray[np.intp] | None:
    """Records mostly come in runs of one group, and then only the first of each run needs a look."""
    first = labels[:1000]
    try:
        if np.count_nonzero(first[1:] != first[:-1]) > len(first) // 2:
            return None
        return np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    except TypeError:
        return None


def grouping(name: str, labels: NDArray[Any]) -> Grouping:
    """Keeps the order of the rows within each group."""
    starts = _run_starts(labels)
    if (coded := _codes(name, labels if starts is None else labels[starts])) is None:
        row = next(row for row, label in enumerate(labels) if is_missing(label))
        raise InputError(f"{name}[{row}] is missing. Give each record a label, or leave that record out.")
    distinct, codes = coded
    lengths = None if starts is None else np.diff(starts, append=len(labels))
    offsets = np.r_[0, np.cumsum(np.bincount(codes, lengths))].astype(np.uintp)
    if (codes[1:] >= codes[:-1]).all():
        return Grouping(distinct, offsets, None)
    return Grouping(distinct, offsets, core.group_order(codes if lengths is None else codes.repeat(lengths), offsets))


def in_time_order(units: Grouping, time: Array) -> Grouping:
    """The same groups, each sorted by time."""
    falls = np.diff(sorted_time := units.sort(time)) < 0
    falls[units.starts[1:] - 1] = False
    if not falls.any():
        return units
    order = np.lexsort((sorted_time, units.codes))
    return units._replace(order=order if units.order is None else units.order[order])


def instants(time: Array, offsets: NDArray[np.uintp]) -> tuple[NDArray[np.intp], NDArray[np.uintp]]:
    """Merges a unit's rows of one time: the first row of each instant, and the offsets among the instants."""
    is_new = np.r_[True, time[1:] != time[:-1], True]
    is_new[offsets] = True
    firsts = np.flatnonzero(is_new[: len(time)])
    return firsts, offsets if len(firsts) == len(time) else np.searchsorted(firsts, offsets).astype(np.uintp)
