"""Arguments that vary by stage or with age, and the base of the policies that have stages."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import (
    NOT_NEGATIVE,
    NOT_NEGATIVE_OR_INFINITE,
    POSITIVE_OR_INFINITE,
    Array,
    Numbers,
    Range,
    checked,
    floats,
    place,
    shown,
    whole_number,
)
from .._values import Values, as_values
from .base import DEFAULT_CYCLES, Policy
from .results import Optimum, Simulation

DEFAULT_STAGES = 50
MOST_STAGES = 1000
STAGES = Range(1, MOST_STAGES, f"a whole number from 1 to {MOST_STAGES:,}", whole=True)


class PerStage:
    """A value that varies by stage: a list, or a function of the stage k, counted from 1.

    Args:
        values: One for each stage, or the function.

    >>> import wearout as wo
    >>> wo.PerStage([0.1, 0.2]).at(2), wo.PerStage(lambda k: k / (k + 1)).at(3)
    (0.2, 0.75)
    """

    def __init__(self, values: Iterable[Any] | Callable[[int], Any]) -> None:
        if callable(values):
            self._values: tuple[Any, ...] | Callable[[int], Any] = values
        elif isinstance(values, Iterable) and not isinstance(values, str) and (listed := tuple(values)):
            self._values = listed
        else:
            raise InputError(f"PerStage got {values!r}. Give a list with a value for each stage, or a function of k.")

    @property
    def _length(self) -> float:
        return np.inf if callable(self._values) else len(self._values)

    def at(self, stage: int) -> Any:
        """The value of this stage."""
        stage = whole_number("stage", stage, 1, int(min(self._length, MOST_STAGES)))
        return self._values(stage) if callable(self._values) else self._values[stage - 1]

    def __repr__(self) -> str:
        return (
            f"PerStage({'<function>' if callable(self._values) else '[' + ', '.join(map(shown, self._values)) + ']'})"
        )


class ByAge:
    """A value that varies with the effective age: linear between the given ages, and level outside them.

    Args:
        ages: Effective ages, ascending.
        values: The value at each.

    >>> import wearout as wo
    >>> wo.ByAge([0, 10], [0.1, 0.5]).at(5)
    0.3...
    """

    def __init__(self, ages: ArrayLike, values: ArrayLike) -> None:
        self.ages, self.values = (
            np.asarray(checked("ages", ages, NOT_NEGATIVE)),
            np.asarray(checked("values", values, NOT_NEGATIVE)),
        )
        if self.ages.ndim != 1 or self.ages.shape != self.values.shape or len(self.ages) < 2:
            shapes = f"ages has the shape {self.ages.shape} and values {self.values.shape}"
            raise InputError(f"{shapes}. Give two lists of one length, with two ages or more.")
        if (bad := np.flatnonzero(np.diff(self.ages) <= 0)).size:
            raise InputError(f"ages[{bad[0] + 1}] is {self.ages[bad[0] + 1]:g}. Each age must exceed the one before.")

    def at(self, age: ArrayLike) -> Values:
        """The value at this age."""
        return as_values(np.interp(floats("age", age), self.ages, self.values))

    def __repr__(self) -> str:
        return f"ByAge({shown(self.ages)}, {shown(self.values)})"


def by_column(intervals: ArrayLike, allowed: Range = NOT_NEGATIVE_OR_INFINITE) -> list[Numbers]:
    """Schedules along the last axis as Rust takes them: a column for each place, with −1 for the NaN of padding."""
    rows = floats("intervals", intervals)
    if rows.ndim == 0 or rows.shape[-1] == 0:
        raise InputError("intervals is not a list. Give one length for each stage, or use interval for a single one.")
    padding = np.flip(np.logical_and.accumulate(np.flip(np.isnan(rows), -1), axis=-1), -1)
    # A row of NaN alone is an invalid asset's, and stays so.
    invalid = padding[..., :1]
    if (bad := np.flatnonzero(~(padding | allowed.holds(rows)) | (invalid & (rows.ndim == 1)))).size:
        found = f"intervals{place(bad[0], rows.shape)} is {rows.flat[bad[0]]:g}"
        raise InputError(f"{found}. It must be {allowed.description}, with NaN only after the last.")
    columns: Array = np.ascontiguousarray(np.moveaxis(np.where(padding & ~invalid, -1, rows), -1, 0))
    return list(columns) if rows.ndim > 1 else list(map(float, columns))


def one_schedule(interval: object, intervals: object) -> None:
    if (interval is None) == (intervals is None):
        raise InputError("Give either interval, the same for all, or intervals, with one length for each.")


class StagedPolicy(Policy):
    """A policy whose decisions are a number of stages and their interval."""

    _decisions: ClassVar = {"interval": NOT_NEGATIVE_OR_INFINITE, "stages": STAGES}

    def _most_stages(self, stages: object, max_stages: int | None) -> float | None:
        if stages is not None:
            return None
        return float(DEFAULT_STAGES if max_stages is None else whole_number("max_stages", max_stages, 1, MOST_STAGES))

    def _presented(self, fields: dict[str, Any], given: Mapping[str, Any]) -> Optimum:
        stages = fields["stages"]
        fields["stages"] = int(stages) if isinstance(stages, float) else np.fmax(stages, 0).astype(np.int64)
        return Optimum(
            {"stages": fields["stages"]} | fields, {} if "intervals" in fields else {"intervals": _even_intervals}
        )


def _even_intervals(best: Any) -> Array:
    stages = np.asarray(best.stages)[..., None]
    return np.where(np.arange(stages.max(initial=1)) < stages, np.asarray(best.interval)[..., None], np.nan)


class PeriodicPolicy(StagedPolicy):
    """A staged policy with one interval for all stages."""

    def cost_rate(self, interval: ArrayLike, stages: ArrayLike) -> Values:
        """The long-run cost per unit of time. A column of stages and a row of intervals give the whole surface."""
        return self._cost(interval=interval, stages=stages)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        stages: ArrayLike | None = None,
        max_stages: int | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The best number of stages, up to `max_stages` (by default 50), and their interval."""
        return self._optimize(
            interval=interval,
            stages=stages,
            max_stages=self._most_stages(stages, max_stages),
            step=step,
            min_interval=min_interval,
            max_interval=max_interval,
        )

    def simulate(
        self, interval: ArrayLike, stages: ArrayLike, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None
    ) -> Simulation:
        """The cost rate of this many cycles, simulated event by event."""
        return self._simulate(cycles, seed, interval=interval, stages=stages)


def positive_intervals(interval: ArrayLike | None, intervals: ArrayLike | None) -> dict[str, Any]:
    one_schedule(interval, intervals)
    return {"interval": interval} if intervals is None else {"intervals": by_column(intervals, POSITIVE_OR_INFINITE)}
