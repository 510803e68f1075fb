"""The models of wear, and the choice among them by leaving whole units out."""

from contextlib import suppress
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._errors import InputError, NoEstimateError
from .._numbers import Array
from .curves import Curves
from .paths import Paths
from .readings import Readings, Rows
from .remaining import RemainingLife
from .scoring import HEAD_START, Calibration, Trials, calibrated, calibrated_law, holds, trials_of
from .similarity import Similarity
from .sliding import Sliding

ModelName: TypeAlias = Literal["auto", "linear", "exponential", "similarity", "sliding"]
MODELS = ("linear", "exponential", "similarity", "sliding")
Predictor: TypeAlias = Paths | Similarity | Sliding
FEWEST_TO_CHECK = 6
_FOLDS, _MOST_TRIALS, _MOST_CHECKED = 5, 3000, 300
_ONE_DEVIATION = np.c_[[0.158655, 0.5, 0.841345]]


class Histories(NamedTuple):
    """On the models' scale."""

    readings: Readings
    threshold: float
    lives: Array | None = None
    """Where they are known by other means than the signal. NaN for a unit that did not fail."""

    def predictor(self, model: str, curvature: float | None = None) -> Predictor:
        if model in ("linear", "exponential"):
            return Paths(self.readings, self.threshold, 0.0 if model == "linear" else curvature)
        lives = Curves(self.readings).lives(self.threshold) if self.lives is None else self.lives
        return Similarity(self.readings, lives) if model == "similarity" else Sliding(self.readings, lives)

    def chosen(self, kept: np.ndarray) -> "Histories":
        lives = None if self.lives is None else self.lives[kept]
        return Histories(self.readings.where(kept[self.readings.units]), self.threshold, lives)

    def true_lives(self) -> Array:
        if self.lives is not None:
            return self.lives
        ends, crossed = self.readings.crossings(self.threshold)
        return np.where(crossed & (ends > self.readings.time[self.readings.firsts]), ends, np.nan)


def as_lognormal(predictor: Predictor, readings: Readings, rows: Rows, *, are_histories: bool = False) -> Array:
    """The mean and the deviation of ln(life left + head start) just after these rows."""
    outlooks, ages = predictor.outlooks(readings, rows, are_histories=are_histories), readings.time[rows]
    return _summary(predictor.law(outlooks, ages, ages, 1.0))


class Calibrated(NamedTuple):
    """A model whose ranges were set on held-out units."""

    plain: Predictor
    calibration: Calibration

    def outlooks(self, readings: Readings, rows: Rows, *, are_histories: bool = False) -> Array:
        return self.calibration.applied(as_lognormal(self.plain, readings, rows, are_histories=are_histories))

    def law(self, outlooks: Array, read_at: Array, age: Array, duration: float) -> RemainingLife:
        return calibrated_law(outlooks, age - read_at, duration)


class Check(NamedTuple):
    """How a model fared on units that it had not learnt from."""

    error: float
    """Relative, as `Trials.error`."""
    typical_error: float
    """The mean absolute error of the median, in typical lives."""
    raw_coverage: float
    coverage: float
    """After calibration, which for each unit rested on the others."""
    calibration: Calibration


class Checks(NamedTuple):
    units: int
    level: float
    """The threshold that they were predicted to reach: the real one, unless too few have reached that."""
    models: dict[str, Check]


def _checkable(histories: Histories) -> Histories | None:
    """With the highest level that enough histories have reached, if that is at least halfway to the threshold."""
    if np.isfinite(histories.true_lives()).sum() >= FEWEST_TO_CHECK:
        return histories
    readings = histories.readings
    peaks, start = (
        np.sort(np.maximum.reduceat(readings.value, readings.firsts))[::-1],
        np.median(readings.value[readings.firsts]),
    )
    if histories.lives is not None or len(peaks) < FEWEST_TO_CHECK:
        return None
    lowered = histories._replace(threshold=float(peaks[max(2 * len(peaks) // 3, FEWEST_TO_CHECK) - 1]))
    is_far_enough = (
        histories.threshold - start
    ) / 2 <= lowered.threshold - start and lowered.threshold < histories.threshold
    return lowered if is_far_enough and np.isfinite(lowered.true_lives()).sum() >= FEWEST_TO_CHECK else None


def _held_out(
    histories: Histories, model: str, trials: Trials, known: Predictor | None, curvature: float | None
) -> tuple[Array, Array]:
    """Each trial's outlook, and whether the model's own range held the truth."""
    readings, folds = histories.readings, np.arange(len(histories.readings)) % _FOLDS
    outlooks, inside = np.empty((len(trials.rows), 2)), np.empty(len(trials.rows))
    # The models with a library of histories can leave out any one of them.
    is_library = model in ("similarity", "sliding")
    for fold in [None] if is_library else range(_FOLDS):
        own = np.ones(len(trials.rows), bool) if is_library else folds[trials.units] == fold
        if own.any():
            predictor = (
                (known or histories.predictor(model))
                if is_library
                else histories.chosen(folds != fold).predictor(model, curvature)
            )
            rows = trials.rows[own]
            raw = predictor.outlooks(readings, rows, are_histories=True)
            law = predictor.law(raw, readings.time[rows], readings.time[rows], 1.0)
            outlooks[own], inside[own] = _summary(law), holds(law, trials.left[own])
    return outlooks, inside


def _summary(law: RemainingLife) -> Array:
    low, median, high = np.log(np.minimum(law.ppf(_ONE_DEVIATION), 1e9) + HEAD_START)
    return np.column_stack([median, (high - low) / 2])


def check(histories: Histories, predictors: dict[str, Predictor], curvature: float | None = None) -> Checks | None:
    """None if too few histories have gone far enough to check any model."""
    if (checked := _checkable(histories)) is None:
        return None
    if (size := len(checked.readings)) > _MOST_CHECKED:
        failed_first = np.argsort(np.isnan(checked.true_lives()), kind="stable")
        checked = checked.chosen(
            np.isin(np.arange(size), failed_first[: _MOST_CHECKED // 2])
            | (np.arange(size) % -(-2 * size // _MOST_CHECKED) == 0)
        )
    trials, found = trials_of(checked.readings, checked.true_lives(), _MOST_TRIALS), {}
    folds = np.unique(trials.units, return_inverse=True)[1] % (2 * _FOLDS)
    for model, predictor in predictors.items():
        with suppress(NoEstimateError, InputError):
            outlooks, inside = _held_out(checked, model, trials, predictor if checked is histories else None, curvature)
            if not np.isfinite(outlooks).all():
                continue
            corrected = np.empty_like(outlooks)
            for own in (folds == fold for fold in np.unique(folds)):
                corrected[own] = calibrated(outlooks[~own], trials.take(~own)).applied(outlooks[own])
            law = calibrated_law(corrected, np.zeros(()), 1.0)
            median = np.asarray(law.median())
            found[model] = Check(
                trials.error(median),
                trials.mean(np.abs(median - trials.left)),
                trials.mean(inside),
                trials.mean(holds(law, trials.left)),
                calibrated(outlooks, trials),
            )
    ranked = dict(sorted(found.items(), key=lambda item: item[1].error))
    return Checks(len(np.unique(trials.units)), checked.threshold, ranked) if ranked else None
