"""`fit_degradation`, and the predictions of its result."""

from contextlib import suppress
from functools import cached_property
from math import nan, sqrt
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, NoEstimateError, warn
from .._numbers import FINITE, NOT_NEGATIVE, OPEN_PROBABILITY, Array, checked, choice, place, scalar
from .._plotting import axes
from .._text import option
from ..fitting.columns import Flags
from ..laws import Law
from .curves import Curves
from .models import MODELS, Calibrated, Checks, Histories, ModelName, Predictor, check
from .readings import Monitored, Readings, Rows, Scale, monitored
from .remaining import RemainingLife
from .similarity import Similarity
from .sliding import Sliding

if TYPE_CHECKING:
    import polars
    from matplotlib.axes import Axes

FEWEST = 3


def fit_degradation(
    unit: ArrayLike | None,
    time: ArrayLike,
    value: ArrayLike,
    *,
    threshold: float | None,
    model: ModelName = "exponential",
    offset: float | None = None,
) -> "DegradationFit":
    """Learns how a wear signal moves, from the histories of some units. They need not have failed.

    The linear model is signal = φ + θ·t + noise, and the exponential one φ + θ·exp(β·t + noise). Each unit has its own
    line, from a normal prior (Gebraeel and others, 2005). The others match a unit to past ones (Wang and others, 2008).

    Args:
        unit: The unit of each reading, or `None` if `value` has one row for each unit.
        time: The unit's age at each reading. Readings may be uneven and in any order.
        value: The signal, which may rise or fall. NaN is a gap.
        threshold: The value at which a unit has failed, or `None` if each history ended in a failure.
        model: "linear", "exponential", "similarity" or "sliding". "auto" chooses among them by leaving whole units
            out, and calibrates the ranges on those units.
        offset: The exponential model's φ, if it is known.

    Returns:
        The model, whose `remaining_life` takes the readings of a unit in service.

    >>> import wearout as wo
    >>> wear = [[0.0, 1.1, 1.9, 3.0], [0.1, 1.2, 2.5, 3.6], [0.0, 0.8, 1.7, 2.4], [0.1, 1.0, 2.1, 3.2]]
    >>> found = wo.fit_degradation(None, [0, 100, 200, 300], wear, threshold=5, model="linear")
    >>> round(found.remaining_life([0, 100, 200], [0.0, 1.3, 2.5]).median(), -1)
    210.0
    """
    threshold = None if threshold is None else scalar("threshold", threshold, FINITE)
    choice("model", model, ("auto", *MODELS))
    if offset is not None and model != "exponential":
        raise InputError(
            f"{option('model', model)} has no offset. Leave that out, or use {option('model', 'exponential')}."
        )
    offset = None if offset is None else scalar("offset", offset, FINITE)
    return DegradationFit(monitored(time, value, unit).readings, threshold, model, offset)


def direction(histories: Readings, threshold: float) -> float:
    """1 if the signal must rise to the threshold, and −1 if it must fall. It raises unless the signal does that."""
    if (usable := int((histories.sizes >= 3).sum())) < FEWEST:
        raise NoEstimateError(
            f"Learning how units differ needs at least {FEWEST} units with 3 readings or more, and there "
            f"{'is' if usable == 1 else 'are'} {usable}. Add histories, and check that unit names each reading's unit."
        )
    histories = histories.where((histories.sizes >= 3)[histories.units])
    start = float(np.median(histories.value[histories.firsts]))
    time, value = (
        column - (histories.total(column) / histories.sizes)[histories.units]
        for column in (histories.time, histories.value)
    )
    spreads = histories.total(time * time)
    slopes = histories.total(time * value) / spreads
    noise = sqrt(((value - slopes[histories.units] * time) ** 2).sum() / (histories.sizes - 2).sum())
    side, scores = np.sign(np.median(slopes)), slopes * np.sqrt(spreads)
    beyond_noise = side * scores.sum() > 3 * noise * sqrt(usable) + 1e-12 * abs(histories.value).max()
    agree = side * slopes.mean() > 2.5 * slopes.std(ddof=1) / sqrt(usable) or (side * scores > 3 * noise).all()
    if not (beyond_noise and agree):
        raise NoEstimateError(
            "The signal has no clear trend with age, so it cannot tell the remaining life. "
            "Use another signal, or fit a law to the lives with fit."
        )
    if side * (threshold - start) <= 0:
        raise InputError(
            f"threshold is {threshold:.10g}, but the signal starts near {start:.8g} and "
            f"{'rises' if side > 0 else 'falls'}, so new units have crossed it already. "
            f"Give a threshold {'above' if side > 0 else 'below'} that.",
            argument="threshold",
        )
    return float(side)


class DegradationFit:
    """The result of `fit_degradation`.

    >>> import wearout as wo
    >>> wear = [[0.0, 1.1, 1.9, 3.0], [0.1, 1.2, 2.5, 3.6], [0.0, 0.8, 1.7, 2.4], [0.1, 1.0, 2.1, 3.2]]
    >>> round(wo.fit_degradation(None, [0, 100, 200, 300], wear, threshold=5, model="linear").life.median(), -1)
    490.0
    """

    model: str
    threshold: float
    """Where the histories ended in failure, the typical signal then."""
    units: int
    """The number of histories."""
    life: Law
    """The law of a new unit's life."""

    # A fit that an earlier version pickled has none of these.
    _ended_in_failure = False
    _curvature: float | None = None
    _lives: Array | None = None

    def __init__(
        self,
        histories: Readings,
        threshold: float | None,
        model: str,
        offset: float | None = None,
        lives: Array | None = None,
    ) -> None:
        # `lives` are those of measured wear, where the signal only estimates it.
        self._ended_in_failure = threshold is None
        usable = histories.where((histories.sizes > 1)[histories.units])
        lives = histories.time[histories.lasts] if threshold is None else lives
        self._lives = None if lives is None else lives[histories.sizes > 1]
        threshold = _final_level(usable) if threshold is None else threshold
        side, histories = direction(histories, threshold), usable
        start, end = sorted([min(histories.value.min(), threshold), max(histories.value.max(), threshold)])[
            :: int(side)
        ]
        self._scale = scale = Scale(float(np.median(histories.time[histories.lasts])), start, end - start)
        self._histories, self.threshold, self.units = histories, threshold, len(histories)
        if offset is not None:
            if (start - offset) * (end - offset) <= 0:
                raise InputError(
                    f"offset is {offset:g}, but the readings and the threshold run from {start:g} to {end:g}. "
                    "Give an offset outside that range, or leave it to be learnt.",
                    argument="offset",
                )
            self._curvature = float(np.log((end - offset) / (start - offset)))
        predictors = {}
        for name in MODELS if model == "auto" else [model]:
            # One model's failure never stops the others.
            with suppress(*[NoEstimateError] if model == "auto" and name != "linear" else []):
                predictors[name] = self._scaled.predictor(name, self._curvature)
        # The sliding model's own spread says little, so it is calibrated even where it was named.
        checks = None
        if model in ("auto", "sliding"):
            self._checks = checks = check(self._scaled, predictors)
        self.model = (
            next(iter(checks.models))
            if checks
            else "exponential"
            if "exponential" in predictors
            else next(iter(predictors))
        )
        plain = predictors[self.model]
        self._predictor = Calibrated(plain, checks.models[self.model].calibration) if checks else plain
        self.life = plain.law(plain.new_unit, np.zeros(()), np.zeros(()), scale.duration)

    @property
    def _scaled(self) -> Histories:
        readings = self._scale.applied(self._histories)
        lives = None if self._lives is None else self._lives / self._scale.duration
        return Histories(readings, self._scale.signal(self.threshold), lives)

    @property
    def _plain(self) -> Predictor:
        return self._predictor.plain if isinstance(self._predictor, Calibrated) else self._predictor

    @cached_property
    def _checks(self) -> Checks | None:
        return check(self._scaled, {self.model: self._plain}, self._curvature)

    @property
    def coverage(self) -> float:
        """The share of held-out units' 90% ranges that held the truth. NaN with too few histories to check."""
        if self._checks is None:
            return nan
        own = self._checks.models[self.model]
        return own.coverage if isinstance(self._predictor, Calibrated) else own.raw_coverage

    @property
    def comparison(self) -> "polars.DataFrame":
        """How each model that was tried fared on held-out units, the best first.

        `error` is the mean absolute error of the median, and `relative_error`, which decides, weighs late errors more.
        `raw_coverage` and `coverage` are those of the 90% ranges before and after calibration.
        """
        import polars

        names = ("error", "relative_error", "raw_coverage", "coverage")
        rows = [
            (model, own.typical_error * self._scale.duration, own.error, own.raw_coverage, own.coverage)
            for model, own in (self._checks.models if self._checks else {}).items()
        ]
        return polars.DataFrame(rows, {"model": polars.String, **dict.fromkeys(names, polars.Float64)}, orient="row")

    @property
    def parameters(self) -> dict[str, float]:
        """What was learnt, in the signal's own terms. `docs/remaining-life.md` names each."""
        duration, origin, span = self._scale
        if isinstance(plain := self._plain, Sliding):
            matching = plain.matching
            return {"forgetting_rate": matching.forgetting / duration, "sharpness": matching.sharpness}
        if isinstance(plain, Similarity):
            library = plain.library
            return {"neighbours": library.neighbours, "forgetting_rate": library.forgetting / duration}
        curvature, mean, covariance, variance, wandering = plain.path
        stretch, shift, named = span, origin, {}
        if curvature:
            distance = span / np.expm1(curvature)
            # ln θ lies σ²/2 above the mean logarithm of a reading.
            stretch, shift = curvature, np.log(abs(distance)) + curvature**2 * variance * (1 - wandering) / 2
            named = {"offset": origin - distance}
        deviations = np.sqrt(np.diagonal(covariance))
        named |= {
            "intercept": shift + stretch * mean[0],
            "intercept_sd": abs(stretch) * deviations[0],
            "slope": stretch * mean[1] / duration,
            "slope_sd": abs(stretch) * deviations[1] / duration,
            "correlation": covariance[0][1] / deviations.prod() if deviations.all() else nan,
            "noise_sd": abs(stretch) * sqrt(variance * (1 - wandering)),
            "wander_sd": abs(stretch) * sqrt(variance * wandering / duration),
        }
        return {name: float(value) for name, value in named.items()}

    def remaining_life(
        self, time: ArrayLike, value: ArrayLike, *, unit: ArrayLike | None = None, age: ArrayLike | None = None
    ) -> Law:
        """The law of the life that is left after a unit's last reading, given that it still works.

        Args:
            time: The ages at its readings so far.
            value: Those readings. For a fleet, give a row for each unit, with NaN for each gap.
            unit: Or give flat lists, with the unit of each reading. The law is then in ascending order of the units.
            age: The unit's age now, if that is after its last reading.

        Returns:
            A law whose ages count from now, with array parameters for a fleet.

        >>> import wearout as wo
        >>> wear = [[0.0, 1.1, 1.9, 3.0], [0.1, 1.2, 2.5, 3.6], [0.0, 0.8, 1.7, 2.4], [0.1, 1.0, 2.1, 3.2]]
        >>> found = wo.fit_degradation(None, [0, 100, 200, 300], wear, threshold=5, model="linear")
        >>> round(found.remaining_life([0, 100, 200], [0.0, 1.3, 2.5]).median(), -1)
        210.0
        """
        units = monitored(time, value, unit)
        for odd, words in (
            (~units.is_read, "has no reading, so its law is NaN"),
            (self._has_crossed(units), "has reached the threshold at its last reading. Take it as due now"),
        ):
            if not odd.ndim and not units.is_read:
                raise InputError("value has no reading. For the law of a new unit, use .life.")
            if odd.any():
                first = int(odd.argmax())
                name = place(first, odd.shape) if units.labels is None else repr(units.labels.item(first))
                others = f" So it is with {odd.sum() - 1:,} more." if odd.sum() > 1 else ""
                warn(f"{f'Unit {name}' if odd.ndim else 'The unit'} {words}.{others}")
        return self._remaining(units, age)

    def _has_crossed(self, units: Monitored) -> Flags:
        last = _spread(units.readings.value[units.readings.lasts], units.is_read)
        return np.asarray((last - self.threshold) * self._scale.span >= 0) & (self._lives is None)

    def _remaining(self, units: Monitored, age: ArrayLike | None = None) -> RemainingLife:
        readings = units.readings
        outlooks = _spread(self._predictor.outlooks(self._scale.applied(readings), readings.lasts), units.is_read)
        read_at = _spread(readings.time[readings.lasts], units.is_read)
        now = read_at if age is None else _age_now(age, read_at)
        return self._predictor.law(outlooks, read_at, now, self._scale.duration)

    def _after(self, readings: Readings, rows: Rows, *, are_histories: bool = False) -> RemainingLife:
        """The life left just after each of these rows, from the readings up to that one."""
        outlooks = self._predictor.outlooks(self._scale.applied(readings), rows, are_histories=are_histories)
        return self._predictor.law(outlooks, readings.time[rows], readings.time[rows], self._scale.duration)

    def plot(
        self,
        time: ArrayLike | None = None,
        value: ArrayLike | None = None,
        *,
        unit: ArrayLike | None = None,
        ax: "Axes | None" = None,
        confidence: float = 0.9,
    ) -> "Axes":
        """The histories against the threshold. With units' readings, also their paths and when each will cross.

        Args:
            time, value, unit: The readings of units in service, as in `remaining_life`.
            ax: The matplotlib axes to draw on. By default, new ones.
            confidence: The level of the bounds.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> wear = [[0.0, 1.1, 1.9, 3.0], [0.1, 1.2, 2.5, 3.6], [0.0, 0.8, 1.7, 2.4], [0.1, 1.0, 2.1, 3.2]]
        >>> found = wo.fit_degradation(None, [0, 100, 200, 300], wear, threshold=5, model="linear")
        >>> ax = found.plot([0, 100, 200], [0.0, 1.3, 2.5])
        """
        if (time is None) != (value is None):
            raise InputError("Give both time and value, or neither.")
        return self._draw(None if time is None or value is None else monitored(time, value, unit), ax, confidence)

    def _draw(self, units: Monitored | None, ax: "Axes | None", confidence: float) -> "Axes":
        from .plots import histories_plot, units_plot

        confidence = scalar("confidence", confidence, OPEN_PROBABILITY)
        ax = histories_plot(axes(ax), self._histories, self.threshold, self._ended_in_failure)
        if units is not None:
            law = self._after(units.readings, units.readings.lasts)
            units_plot(ax, units, law, confidence, self.threshold, self._scale.span)
        ax.autoscale_view()
        ax.set(xlabel="Age", ylabel="Signal", xlim=(0, None))
        ax.xaxis.set_major_formatter("{x:,.10g}")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
        return ax

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value:.4g}" for name, value in self.parameters.items())
        low, median, high = np.asarray(self.life.ppf([0.05, 0.5, 0.95]))
        return (
            f"{self.model.capitalize()} wear to {self.threshold:g}, from {self.units:,} histories\n  {listed}\n"
            f"  a new unit lasts {median:.4g} (90% from {low:.4g} to {high:.4g})"
        )


def _final_level(histories: Readings) -> float:
    """The typical signal at failure."""
    if not len(histories):
        raise NoEstimateError("No unit has two readings. Add histories, and check that unit names each reading's unit.")
    return float(np.median(Curves(histories).points.value[histories.lasts]))


def _spread(values: Array, is_read: Flags) -> Array:
    """From the units that have readings to all, with NaN for the others."""
    spread = np.full((is_read.size, *values.shape[1:]), nan)
    spread[is_read.ravel()] = values
    return spread.reshape(is_read.shape + values.shape[1:])


def _age_now(age: Any, read_at: Array) -> Array:
    ages = np.asarray(checked("age", age, NOT_NEGATIVE))
    if ages.ndim and ages.shape != read_at.shape:
        raise InputError(f"age has the shape {ages.shape}. Give one number, or one for each unit: {read_at.shape}.")
    if (early := ages < read_at).any():
        first = int(early.argmax())
        raise InputError(
            f"age{place(first, ages.shape) if ages.ndim else ''} is {ages.flat[first if ages.ndim else 0]:g}, which is "
            f"before the last reading, at {read_at.flat[first]:g}. Leave out age, or the later readings."
        )
    return ages
