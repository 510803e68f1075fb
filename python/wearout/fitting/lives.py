"""Records of lives, checked and laid out for the Rust core."""

from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, Array, Shape, check_pairing, floats, place
from ..laws import Law
from .columns import Flags, flags, grouping, labels_of, numbers, same_length

COLUMNS = ("time", "failed", "count", "entry", "last_ok")


@dataclass(frozen=True)
class Lives:
    """Flat columns. Without `offsets`, each group has `width` rows, and a column that short is shared by all."""

    time: Array
    failed: Flags
    count: Array | None
    entry: Array | None
    last_ok: Array | None
    width: int
    shape: Shape = ()
    """That of the results: () for one sample."""
    offsets: NDArray[np.uintp] | None = None
    labels: NDArray[Any] | None = None

    @property
    def size(self) -> int:
        return prod(self.shape)

    @property
    def weights(self) -> Array:
        return np.ones(len(self.time)) if self.count is None else self.count

    def name(self, index: int) -> str:
        return f"row {place(index, self.shape)}" if self.labels is None else f"group {self.labels.item(index)!r}"

    def log_likelihood(self, law: Law) -> float:
        """That of one sample under any law, or under one for each record."""
        entry = np.zeros(len(self.time)) if self.entry is None else self.entry
        worked = self.time if self.last_ok is None else np.where(self.failed, self.last_ok, np.nan)
        worked = np.maximum(np.where(np.isnan(worked), self.time, worked), entry)
        before, until = np.asarray(law.cumulative_hazard(worked)), np.asarray(law.cumulative_hazard(self.time))
        with np.errstate(all="ignore"):
            failing = np.log(np.where(worked < self.time, -np.expm1(before - until), law.hazard(self.time)))
            terms = np.where(self.failed, failing, 0) - before + law.cumulative_hazard(entry)
        return float(self.weights @ np.where(self.weights > 0, terms, 0))

    def group(self, index: int) -> "Lives":
        start, end = (
            (index * self.width, (index + 1) * self.width) if self.offsets is None else self.offsets[index:][:2]
        )

        def cut(column: Any) -> Any:
            return column if column is None or len(column) == self.width else column[start:end]

        return Lives(**{name: cut(getattr(self, name)) for name in COLUMNS}, width=int(end - start))


def _shape(columns: dict[str, NDArray[Any]]) -> Shape:
    if not columns["time"].ndim:
        raise InputError(f"time is {columns['time']:g}. Give a list with the age of each unit.")
    # Along the records nothing is stretched: a list of one is a mistake there.
    same_length(**{name: np.empty(column.shape[-1], "V0") for name, column in columns.items() if column.ndim})
    try:
        return np.broadcast_shapes(*(column.shape for column in columns.values()))
    except ValueError:
        listed = ", ".join(f"{name} {column.shape}" for name, column in columns.items())
        raise InputError(f"These shapes do not match: {listed}. Give one row for each group, or one for all.") from None


def _refuse(bad: Flags, columns: dict[str, NDArray[Any]], names: tuple[str, ...], remedy: str) -> None:
    if bad.any():
        where = place(first := int(bad.argmax()), bad.shape)
        values = (f"{name}{where} is {np.broadcast_to(columns[name], bad.shape).flat[first]:g}" for name in names)
        raise InputError(f"{' and '.join(values)}. {remedy}", argument=names[0], row=first)


def _check_ages(columns: dict[str, NDArray[Any]]) -> None:
    time, failed = columns["time"], columns["failed"]
    if not time.all():
        remedy = "A failure needs an age above 0. Leave out a unit that was dead on arrival, or give the first age "
        _refuse(failed & (time == 0), columns, ("time",), f"{remedy}at which it was found failed, with last_ok=0.")
    if (entry := columns.get("entry")) is not None:
        remedy = "entry is the age at which observation began, so it cannot be later than time."
        _refuse(entry > time, columns, ("entry", "time"), remedy)
        remedy = "A failure must come after observation began. If the ages are rounded, make entry half a step earlier."
        _refuse(failed & (entry == time), columns, ("entry", "time"), remedy)
    if (last_ok := columns.get("last_ok")) is not None:
        remedy = "last_ok is an age from 0 to time at which the unit still worked, or NaN for an exact failure."
        _refuse((last_ok < 0) | (last_ok > time), columns, ("last_ok", "time"), remedy)


def lives(
    time: ArrayLike,
    failed: ArrayLike | None,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    last_ok: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> Lives:
    check_pairing(time=time, failed=failed, count=count, entry=entry, last_ok=last_ok, by=by)
    columns: dict[str, NDArray[Any]] = {"time": numbers("time", time, NOT_NEGATIVE)}
    columns["failed"] = np.array(True) if failed is None else flags("failed", failed, "a failure")
    for name, value in (("count", count), ("entry", entry)):
        if value is not None:
            columns[name] = numbers(name, value, NOT_NEGATIVE)
    if last_ok is not None:
        columns["last_ok"] = floats("last_ok", last_ok, copy=True)
    *groups, width = shape = _shape(columns)
    _check_ages(columns)
    if "entry" in columns and not columns["entry"].any():
        del columns["entry"]
    if "last_ok" in columns and not (columns["failed"] & (columns["last_ok"] < columns["time"])).any():
        del columns["last_ok"]

    flat: dict[str, Any] = dict.fromkeys(COLUMNS)
    for name, column in columns.items():
        whole = column if column.size == width else np.broadcast_to(column, shape if column.ndim else width)
        flat[name] = np.ascontiguousarray(whole).reshape(-1)
    if by is None:
        if groups and width == 1 and prod(groups) > 1:
            raise InputError(f"The records have the shape {shape}: one in each row. For one sample, give flat lists.")
        return Lives(**flat, width=width, shape=tuple(groups))
    if groups:
        raise InputError(f"The records have the shape {shape}, so each row is a group already. Leave out by.")
    same_length(time=flat["time"], by=(labels := labels_of("by", by)))
    found = grouping("by", labels)
    flat = {name: column if column is None else found.sort(column) for name, column in flat.items()}
    return Lives(**flat, width=0, shape=found.labels.shape, offsets=found.offsets, labels=found.labels)
