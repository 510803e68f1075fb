"""Lives that depend on load, site or supplier: ln scale is linear in the covariates (accelerated failure time)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import fitting as core
from .._errors import InputError, NoEstimateError
from .._numbers import FINITE, Array, common_shape
from .._text import listed, quoted
from .columns import grouping, labels_of, numbers, same_length
from .lives import Lives
from .models import LOCATION, MODELS, PLACE, SLOPE, Model
from .populations import unpacked
from .problem import Approximation, Estimates, FitProblem
from .shared_shape import Belief

LAWS_WITH_COVARIATES = ("weibull", "lognormal", "loglogistic", "exponential")
FIRST_COEFFICIENT = LOCATION + 1
_MOST_COLUMNS = 200


class Covariate(NamedTuple):
    name: str
    levels: tuple[Any, ...] | None
    """For a column of words. The first is the reference, and each other has a coefficient."""

    @property
    def terms(self) -> list[str]:
        return [self.name] if self.levels is None else [f"{self.name}={level}" for level in self.levels[1:]]

    def columns(self, values: Any) -> list[Array]:
        if self.levels is None:
            return [numbers(self.name, values, FINITE)]
        labels = np.asarray(values, dtype=object)
        if (unknown := ~np.any([labels == level for level in self.levels], axis=0)).any():
            raise InputError(
                f"{self.name} is {quoted(labels[unknown][0])}, which the records do not have. They have "
                f"{listed(map(quoted, self.levels))}.",
                argument=self.name,
            )
        return [np.asarray(labels == level, float) for level in self.levels[1:]]


def is_words(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "UST" or (values.dtype.kind == "O" and any(type(item) is str for item in values.flat))


class Design:
    """The covariates of some records, as columns of numbers."""

    def __init__(self, given: Any, lives: Lives) -> None:
        names = given if isinstance(given, Mapping) else getattr(given, "columns", None)
        if names is None or not len(names):
            raise InputError('covariates has no columns. Give a frame, or a dict such as {"load": loads}.')
        if not lives.failed.any():
            raise NoEstimateError("There is no failure, so the covariates have no effect to estimate. Leave them out.")
        values = {str(name): labels_of(str(name), given[name]) for name in names}
        same_length(time=lives.time, **{f"covariates[{name!r}]": column for name, column in values.items()})
        self.covariates = [
            Covariate(name, tuple(grouping(name, column).labels.tolist()) if is_words(column) else None)
            for name, column in values.items()
        ]
        self.terms = [term for covariate in self.covariates for term in covariate.terms]
        if len(self.terms) > _MOST_COLUMNS:
            widest = max(self.covariates, key=lambda covariate: len(covariate.terms))
            raise InputError(
                f"The covariates have {len(self.terms):,} coefficients, and the limit is {_MOST_COLUMNS}. Merge the "
                f"levels of {quoted(widest.name)}, or make them groups that share one shape."
            )
        for covariate in self.covariates:
            _check_varies(covariate, values[covariate.name], lives)
        self.matrix = self.rows(values)
        self.means, self.spreads = self.matrix.mean(axis=0), self.matrix.std(axis=0)
        self.standardised = np.c_[np.ones(len(self.matrix)), (self.matrix - self.means) / self.spreads]
        triangle = np.asarray(np.linalg.qr(self.standardised, mode="r"))
        lengths = np.abs(np.r_[triangle.diagonal(), np.zeros(len(self.terms))])[1 : len(self.terms) + 1]
        if (repeats := lengths < 1e-7 * len(self.matrix) ** 0.5).any():
            raise NoEstimateError(
                f"{quoted(self.terms[repeats.argmax()])} follows from the other covariates, so its own effect is "
                "unknown. Leave one of them out."
            )

    def rows(self, values: Mapping[str, Any]) -> Array:
        """The terms of these values, on a last axis."""
        names = [covariate.name for covariate in self.covariates]
        if set(values) != set(names):
            given = listed(map(quoted, values)) or "none"
            raise InputError(f"The covariates are {listed(map(quoted, names))}, and you gave {given}. Give each one.")
        common_shape({name: np.shape(value) for name, value in values.items()})
        columns = [column for covariate in self.covariates for column in covariate.columns(values[covariate.name])]
        return np.stack(np.broadcast_arrays(*columns), axis=-1)


def _check_varies(covariate: Covariate, values: NDArray[Any], lives: Lives) -> None:
    name = quoted(covariate.name)
    if (values == values[0]).all():
        raise NoEstimateError(f"{name} is the same in every record, so its effect is unknown. Leave it out.")
    for level in covariate.levels or ():
        if not (lives.failed & (values == level)).any():
            raise NoEstimateError(
                f"No part with {name} = {quoted(level)} has failed, so its effect has no estimate. Merge that level "
                "with another, or make the levels groups that share one shape (pool)."
            )


@dataclass(frozen=True)
class _Shifted(Model):
    """The law at covariates that lie `offsets` from their means."""

    offsets: Array | float = 0.0

    def _natural(self, name: str, value: Array) -> Array:
        return value if self.columns[name] >= FIRST_COEFFICIENT else super()._natural(name, value)

    def build(self, working: Array, shapes: Array | None = None) -> Any:
        place = working[..., PLACE] + (working[..., FIRST_COEFFICIENT:] * self.offsets).sum(axis=-1)
        moved = np.stack(np.broadcast_arrays(working[..., SLOPE], place, 0.0), axis=-1)
        own = {name: column for name, column in self.columns.items() if column < FIRST_COEFFICIENT}
        return Model(self.law, self.title, own, self.paper).build(moved)


@dataclass(frozen=True)
class Regression(FitProblem):
    """The working estimate is that of the law at the covariates' means, and then the coefficients."""

    design: Design
    belief: Belief | None
    offsets: Array | float = 0.0

    @property
    def model(self) -> Model:
        plain, terms = MODELS[self.name], self.design.terms
        if clash := set(terms) & set(plain.columns):
            raise InputError(f"A covariate is named {quoted(clash.pop())}, as a parameter of the law is. Rename it.")
        columns = plain.columns | {term: FIRST_COEFFICIENT + index for index, term in enumerate(terms)}
        return _Shifted(plain.law, plain.title, columns, plain.paper, False, self.offsets)

    @property
    def has_weibayes(self) -> bool:
        return False

    def at(self, values: Mapping[str, Any]) -> "Regression":
        moved = replace(self, offsets=self.design.rows(values) - self.design.means)
        vars(moved)["_fitted"] = self._fitted
        return moved

    def support(self, point: Array) -> float:
        each = replace(self, offsets=self.design.matrix - self.design.means).model.build(point)
        prior = ((point[SLOPE] - self.belief.centre) / self.belief.spread) ** 2 / 2 if self.belief else 0
        return self.lives.log_likelihood(each) - float(prior)

    def standardised(self, working: Array) -> Lives:
        """The lives that the parts would have had at this problem's covariates."""
        factor = np.exp((self.offsets - (self.design.matrix - self.design.means)) @ working[FIRST_COEFFICIENT:])
        ages = {name: getattr(self.lives, name) for name in ("time", "entry", "last_ok")}
        return replace(self.lives, **{name: age * factor for name, age in ages.items() if age is not None})

    @cached_property
    def _fitted(self) -> tuple[Estimates, Approximation]:
        design, lives, terms = self.design, self.lives, len(self.design.terms)
        known = 1.0 if self.name == "exponential" else None if self.shapes is None else float(self.shapes[0])
        prior = self.belief or (Belief(0, np.inf) if known is None else Belief(np.log(known), 0))
        # The exponential law's estimate is a start that does not depend on the unit of time.
        at_risk = lives.weights @ (lives.time - (0 if lives.entry is None else lives.entry))
        place = np.log(at_risk / float(lives.weights @ lives.failed))
        start, law = [prior.centre, float(place), *[0.0] * terms], self.model.for_core(None, 1)[0]
        rows, lacks = core.regression(lives, law, design.standardised.ravel(), prior, start)
        found, normal = unpacked(rows, lacks, terms + 2)
        # From the core's coordinates: the lognormal's slope is ln sigma, and coefficients are per unit.
        scaling = np.diag([-1 if self.name == "lognormal" else 1, 1, *1 / design.spreads])
        change = np.insert(scaling, LOCATION, 0, axis=0)
        working, covariance = found.working @ change.T, change @ normal.covariance @ change.T
        return found._replace(working=working), normal._replace(centre=working, covariance=covariance)

    def solve(self) -> Estimates:
        return self._fitted[0]

    def uncertainty(self, score: float | None = None) -> Approximation:
        return self._fitted[1]
