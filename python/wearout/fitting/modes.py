"""Failure modes that compete in one part. Each is fitted on all the records, and the part's law is their series."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._numbers import Array
from ..laws import Law, Weibull
from ..systems import Series
from .columns import Flags, grouping, is_missing, labels_of, same_length
from .models import Model
from .problem import Approximation, Estimates, FitProblem
from .reasons import Lack

_MOST_MODES = 100


def failures_by_mode(mode: ArrayLike, failed: Flags) -> dict[Any, Flags]:
    """Which records failed in each mode. The labels of suspensions are ignored."""
    labels = labels_of("mode", mode)
    same_length(time=failed, mode=labels)
    rows = np.flatnonzero(failed)
    for row, label in zip(rows.tolist(), labels[rows].tolist(), strict=True):
        if is_missing(label) or label == "":
            remedy = 'Give each failure a mode, such as "unknown".'
            raise InputError(f"mode[{row}] is missing, and that unit failed. {remedy}", argument="mode", row=row)
    names = grouping("mode", labels[rows]).labels.tolist() if len(rows) else []
    if len(names) > _MOST_MODES:
        raise InputError(f"mode has {len(names):,} labels, and the limit is {_MOST_MODES}. Merge like modes.")
    own = np.zeros((len(names), len(failed)), bool)
    own[:, rows] = [labels[rows] == name for name in names]
    return dict(zip(names, own, strict=True))


def ended_by_others(time: Array, others: Flags, last_ok: Array | None, entry: Array | None) -> Array:
    """The ages for one mode's fit. Another mode's failure between two checks suspends the unit halfway."""
    if last_ok is None:
        return time
    since = np.maximum(last_ok, 0 if entry is None else entry)
    return np.where(others & (since < time), (since + time) / 2, time)


@dataclass(frozen=True)
class _InSeries(Model):
    parts: tuple[tuple[Model, slice], ...] = ()

    def natural(self, working: Array) -> dict[str, Array]:
        values = (value for model, own in self.parts for value in model.natural(working[..., own]).values())
        return dict(zip(self.columns, values, strict=True))

    def build(self, working: Array, shapes: Array | None = None) -> Law:
        return Series(*(model.build(working[..., own]) for model, own in self.parts))


@dataclass(frozen=True)
class Modes(FitProblem):
    """The likelihood is the product of the modes' own, so their estimates stand side by side and are independent."""

    parts: dict[Any, tuple[FitProblem, Estimates]]

    def _spans(self) -> list[slice]:
        ends = np.cumsum([0, *(found.working.shape[1] for _, found in self.parts.values())]).tolist()
        return [slice(start, end) for start, end in pairwise(ends)]

    @property
    def model(self) -> Model:
        models = [(part.model, own) for (part, _), own in zip(self.parts.values(), self._spans(), strict=True)]
        columns = {
            f"{mode}: {name}": own.start + column
            for mode, (model, own) in zip(self.parts, models, strict=True)
            for name, column in model.columns.items()
        }
        return _InSeries(Weibull, "series of the modes", columns, "extreme", False, tuple(models))

    @property
    def free(self) -> list[str]:
        return [f"{mode}: {name}" for mode, (part, _) in self.parts.items() for name in part.free]

    @property
    def has_weibayes(self) -> bool:
        return False

    def group(self, index: int) -> "Modes":
        parts = {mode: (part.group(index), found.group(index)) for mode, (part, found) in self.parts.items()}
        return replace(self, lives=self.lives.group(index), parts=parts)

    def at(self, values: Any) -> "Modes":
        return replace(self, parts={mode: (part.at(values), found) for mode, (part, found) in self.parts.items()})

    def solve(self) -> Estimates:
        each = [found for _, found in self.parts.values()]
        failures = sum(found.failures for found in each)
        # A mode that is only bounded leaves the part with a law, and any other lack does not.
        lacks = _first_lack([np.where(found.lacks == Lack.BOUND, np.uint8(0), found.lacks) for found in each])
        return Estimates(
            np.asarray(failures),
            each[0].failures + each[0].suspensions - failures,
            np.hstack([found.working for found in each]),
            np.sum([found.log_likelihood for found in each], axis=0),
            lacks,
        )

    def support(self, point: Array) -> float:
        return sum(part.support(point[own]) for (part, _), own in zip(self.parts.values(), self._spans(), strict=True))

    def uncertainty(self, score: float | None = None) -> Approximation:
        each = [part.uncertainty(score) for part, _ in self.parts.values()]
        centre = np.hstack([normal.centre for normal in each])
        covariance = np.zeros((*centre.shape, centre.shape[1]))
        for normal, own in zip(each, self._spans(), strict=True):
            covariance[:, own, own] = normal.covariance
        known = [normal.bounds for normal in each if normal.bounds is not None]
        bounds = np.concatenate(known, axis=-1) if len(known) == len(each) else None
        return Approximation(centre, covariance, bounds, _first_lack([normal.lacks for normal in each]))


def _first_lack(lacks: list[NDArray[np.uint8]]) -> NDArray[np.uint8]:
    """Of each group's modes, the first lack that leaves no law, or else any."""
    stacked = np.array(lacks)
    rank = np.where(stacked == Lack.SHAPE_AT_LIMIT, 1, 2) * (stacked != Lack.NONE)
    return np.asarray(np.take_along_axis(stacked, rank.argmax(axis=0)[None], axis=0)[0])
