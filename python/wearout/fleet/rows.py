"""Turns the rows of a frame into laws and policies, and keeps the reason of each row that has no answer."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._numbers import FAULTS, Faults, Range, per_asset
from .._status import Status
from .._text import listed, quoted
from ..policies import Policy
from ..records.fleets import FAULT, set_aside
from .law_text import is_written, parsed
from .signatures import REQUIRED, defaults_of, law_columns, law_named, numbered, signature_of

Index: TypeAlias = slice | NDArray[Any]
_STATUSES = pl.Series("status", [status.name for status in Status], pl.Enum([status.name for status in Status]))


def statuses(codes: NDArray[Any]) -> pl.Series:
    return _STATUSES.gather(codes)


def extended(frame: pl.DataFrame, columns: list[pl.Series], replacing: Collection[str] = ()) -> pl.DataFrame:
    """The frame with results after its own columns. One whose name a result takes is kept as `input_NAME`."""
    names = {column.name for column in columns}
    frame = frame.drop(FAULT, *(name for name in replacing if name in names), strict=False)
    for name in [name for name in frame.columns if name in names]:
        frame = set_aside(frame, name)
    return frame.hstack(columns)


class MissingColumnError(InputError):
    """Every row needs an argument that is not there."""


class Rows:
    """A frame, and the `values` that stand in for its missing columns and empty cells."""

    # Rows that an earlier version pickled ask for none.
    variants: frozenset[str] = frozenset()

    def __init__(self, frame: pl.DataFrame, values: Mapping[str, Any], variants: frozenset[str] = frozenset()) -> None:
        self.frame, self.values, self.variants = frame, values, variants
        self._codes = np.zeros(frame.height, np.uint32)
        self._reasons: dict[str | None, int] = {None: 0}
        if FAULT in frame.columns:
            for reason in frame[FAULT].drop_nulls().unique():
                self.mark_invalid(reason, (frame[FAULT] == reason).arg_true().to_numpy())

    def mark_invalid(self, reason: str, where: Index) -> None:
        """Marks rows invalid. Each keeps its first reason."""
        codes = self._codes[where]
        self._codes[where] = np.where(codes, codes, self._reasons.setdefault(reason, len(self._reasons)))

    @property
    def invalid(self) -> NDArray[np.bool_]:
        return self._codes.astype(bool)

    def reasons(self) -> pl.Series:
        if len(self._reasons) == 1:
            return pl.Series("reason", dtype=pl.String).clear(self.frame.height)
        return pl.Series("reason", list(self._reasons), pl.String).gather(self._codes)

    def whole(self) -> "Group":
        return Group(self, slice(None), self.frame.height)


@dataclass(frozen=True)
class Group:
    """Rows that one call can solve."""

    rows: Rows
    index: Index
    size: int
    shared: dict[str, Any] = field(default_factory=dict)
    """The cells that these rows have in common. `None` is empty."""

    def has(self, name: str) -> bool:
        return name in self.rows.values or (name in self.rows.frame.columns and self.shared.get(name, 0) is not None)

    def _cells(self, name: str) -> pl.Series:
        cells = self.rows.frame[name]
        return cells if isinstance(self.index, slice) else cells.gather(self.index)

    def split(self, choices: Collection[str], optional: Collection[str] = ()) -> Iterator["Group"]:
        """Groups that agree in these choices, and in which of the optional cells are empty."""
        present = [name for name in self.rows.frame.columns if name not in self.shared]
        keys = [self._cells(name) for name in present if name in choices]
        for name in (name for name in present if name in optional and name not in choices):
            empty = self._cells(name).cast(pl.Float64).is_nan().fill_null(True)
            keys += [empty] if empty.any() else []
        if not keys:
            yield self
            return
        places = pl.Series("(row)", np.arange(self.rows.frame.height)[self.index])
        grouped = pl.DataFrame([*keys, places]).group_by([key.name for key in keys], maintain_order=True).agg("(row)")
        for cells, index in zip(grouped.drop("(row)").iter_rows(named=True), grouped["(row)"], strict=True):
            shared = {name: cell for name, cell in cells.items() if name in choices}
            shared |= {name: None for name, cell in cells.items() if name not in choices and cell}
            yield Group(self.rows, index.to_numpy(), len(index), self.shared | shared)

    def mark_invalid(self, reason: str, mask: Any = True) -> None:
        if (mask := np.broadcast_to(mask, self.size)).any():
            self.rows.mark_invalid(reason, mask if isinstance(self.index, slice) else self.index[mask])

    @contextmanager
    def collecting_faults(self, prefix: str = "") -> Iterator[None]:
        """Within this block, the faults of assets go to their rows, and raise no warning."""
        faults: Faults = []
        token = FAULTS.set(faults)
        try:
            yield
        finally:
            FAULTS.reset(token)
        for reason, mask in faults:
            self.mark_invalid(prefix + reason, mask)

    @contextmanager
    def isolated(self) -> Iterator[None]:
        """An error that these rows' own cells may have caused spoils only them."""
        try:
            yield
        except InputError as error:
            is_given = error.argument in self.rows.values and error.argument not in self.rows.frame.columns
            if not self.shared or is_given or isinstance(error, MissingColumnError):
                raise
            self.mark_invalid(str(error).rstrip("."))

    def get(self, name: str, default: Any = REQUIRED, *, needed_by: str = "", chosen_in: str = "") -> Any:
        """An argument: an array with a number for each row, or one value for all.

        `chosen_in` is the column that may name what it is `needed_by`, in which case other rows may not need it.
        """
        value = self.rows.values.get(name, default)
        if self.shared.get(name) is not None:
            return self.shared[name]
        if name in self.rows.frame.columns and name not in self.shared:
            cells = self._cells(name).cast(pl.Float64)
            if value is REQUIRED and cells.null_count():
                self.mark_invalid(f"{name} is empty", cells.is_null().to_numpy())
            numbers = cells.to_numpy()
            return numbers if value is REQUIRED or value is None else np.where(np.isnan(numbers), value, numbers)
        if value is REQUIRED:
            columns = listed((quoted(column) for column in self.rows.frame.columns if column != FAULT), 20)
            raise (InputError if chosen_in in self.shared else MissingColumnError)(
                f"{needed_by} needs {name}. Add a column of that name, or give one value for all rows."
                + (f" The columns are {columns}." if columns and chosen_in not in self.shared else ""),
                argument=name,
            )
        return value

    def number(self, name: str, allowed: Range, default: Any = REQUIRED, *, needed_by: str = "") -> Any:
        """An argument as an array with NaN in each row where it is out of range."""
        with self.collecting_faults():
            found = per_asset(**{name: (self.get(name, default, needed_by=needed_by), allowed)})[name]
        return np.broadcast_to(found, self.size).copy()

    def by_year(self, name: str) -> NDArray[np.float64] | None:
        """An argument from its numbered columns, for rows that were split by which of those are empty."""
        present = list(map(self.has, names := numbered(name)))
        if not (count := sum(present)):
            if name in self.rows.frame.columns or (
                names[0] in self.rows.frame.columns and name not in self.rows.values
            ):
                raise InputError(
                    f"{name} needs a value for each year, in the columns {names[0]}, {names[1]} and so on."
                )
            return None
        if not all(present[:count]):
            raise InputError(f"{names[present.index(False)]} is empty, though a later year is not.")
        return np.stack([np.broadcast_to(self.get(year), self.size) for year in names[:count]], axis=-1)

    def law(self, name: str = "life", prefix: str = "") -> Any:
        """The law of rows that were split by their `law` column."""
        if name in self.rows.values:
            return self.rows.values[name]
        column = f"{prefix}law"
        if column in self.shared and not self.has(column):
            raise InputError(f"{column} is empty.")
        if is_written(cell := self.get(column, "weibull")):
            return parsed(cell)
        kind = law_named(cell)
        need = {"needed_by": f"The {kind.name} law", "chosen_in": column}
        given = {key: self.get(prefix + key, value, **need) for key, value in defaults_of(kind).items()}
        with self.collecting_faults(prefix):
            return kind(**given)


@dataclass(frozen=True)
class Batch:
    """The policy of a group of rows, and the arguments of its `optimize`."""

    group: Group
    policy: Any
    options: dict[str, Any]

    def optimize(self, **changes: Any) -> Any:
        with self.group.collecting_faults():
            return self.policy.optimize(**self.options | changes)


def groups_for(kind: type[Policy], within: Group) -> Iterator[Group]:
    signature = signature_of(kind, within.rows.variants)
    choices = {f"{prefix}law" for name, (prefix, _) in signature.laws.items() if name not in within.rows.values}
    optional = {name for name, default in (signature.costs | signature.options).items() if default is None}
    for prefix, default in signature.laws.values():
        optional |= law_columns(prefix).numbers if default is None else set()
    return within.split(choices | signature.choices, optional.union(*map(numbered, signature.lists)))


def batch_of(kind: Any, group: Group) -> Batch:
    """For one of `groups_for`."""
    signature, need = signature_of(kind, group.rows.variants), {"needed_by": kind.name, "chosen_in": "policy"}
    arguments = {name: years for name in signature.lists if (years := group.by_year(name)) is not None}
    for name, (prefix, default) in signature.laws.items():
        columns = law_columns(prefix)
        if default is REQUIRED or any(map(group.has, {name} | columns.numbers - signature.costs.keys())):
            arguments[name] = group.law(name, prefix)
    arguments |= {
        name: group.get(name, default, **need) for name, default in signature.costs.items() if name not in arguments
    }
    options = {name: group.get(name, default, **need) for name, default in signature.options.items()}
    with group.collecting_faults():
        return Batch(group, kind(**arguments), options)
