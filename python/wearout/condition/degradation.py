"""`fit_degradation`, and the predictions of its result."""

from math import nan, sqrt
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, NoEstimateError, warn
from .._numbers import FINITE, NOT_NEGATIVE, Array, checked, choice, place, scalar
from ..fitting.columns import Flags
from ..laws import Law
from .paths import Paths
from .readings import Fleet, Readings, Rows, Scale, fleet
from .remaining import RemainingLife
from .similarity import Similarity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MODELS = ("linear", "exponential", "similarity")
FEWEST = 3


def fit_degradation(
    unit: ArrayLike | None,
    time: ArrayLike,
    value: ArrayLike,
    *,
    threshold: float,
    model: str = "exponential",
    offset: float | None = None,
) -> "DegradationFit":
    """Learns how a wear signal moves, from the histories of some units. They need not have failed.

    Args:
        unit: The unit of each reading, or `None` if `value` has one row for each unit.
        time: The unit's age at each reading. Readings may be uneven and in any order.
        value: The signal, which may rise or fall. NaN is a gap.
        threshold: The value at which a unit has failed.
        model: "linear", "exponential" or "similarity". The exponential model has the linear one as a limit.
        offset: The exponential model's φ, if it is known.

    >>> import wearout as wo
    >>> wear = [[0.0, 1.1, 1.9, 3.0], [0.1, 1.2, 2.5, 3.6], [0.0, 0.8, 1.7, 2.4], [0.1, 1.0, 2.1, 3.2]]
    >>> found = wo.fit_degradation(None, [0, 100, 200, 300], wear, threshold=5, model="linear")
    >>> round(found.remaining_life([0, 100, 200], [0.0, 1.3, 2.5]).median(), -1)
    210.0
    """
    threshold, model = scalar("threshold", threshold, FINITE), choice("model", model, MODELS)
    if offset is not None and model != "exponential":
        raise InputError(f'model={model!r} has no offset. Leave that out, or use model="exponential".')
    offset = None if offset is None else scalar("offset", offset, FINITE)
    return DegradationFit(fleet(time, value, unit).readings, threshold, model, offset)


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
            f"Give a threshold {'above' if side > 0 else 'below'} that."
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
    units: int
    """The number of histories."""
    life: Law
    """The law of a new unit's life."""

    def __init__(self, histories: Readings, threshold: float, model: str, offset: float | None = None) -> None:
        side = direction(histories, threshold)
        histories = histories.where((histories.sizes > 1)[histories.units])
        start, end = sorted([min(histories.value.min(), threshold), max(histories.value.max(), threshold)])[
            :: int(side)
        ]
        self._scale = scale = Scale(float(np.median(histories.time[histories.lasts])), start, end - start)
        self._histories, self.model, self.threshold, self.units = histories, model, threshold, len(histories)
        curvature = None if model == "exponential" else 0.0
        if offset is not None:
            if (start - offset) * (end - offset) <= 0:
                raise InputError(
                    f"offset is {offset:g}, but the readings and the threshold run from {start:g} to {end:g}. "
                    "Give an offset outside that range, or leave it to be learnt."
                )
            curvature = float(np.log((end - offset) / (start - offset)))
        scaled = scale.applied(histories), scale.signal(threshold)
        self._predictor = Similarity(*scaled) if model == "similarity" else Paths(*scaled, curvature)
        self.life = self._predictor.law(self._predictor.new_unit, np.zeros(()), np.zeros(()), scale.duration)

    @property
    def parameters(self) -> dict[str, float]:
        """What was learnt, in the signal's own terms. `docs/remaining-life.md` names each."""
        duration, origin, span = self._scale
        if isinstance(self._predictor, Similarity):
            library = self._predictor.library
            return {"neighbours": library.neighbours, "forgetting_rate": library.forgetting / duration}
        curvature, mean, covariance, variance, wandering = self._predictor.path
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
        """
        units = fleet(time, value, unit)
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

    def _has_crossed(self, units: Fleet) -> Flags:
        last = _spread(units.readings.value[units.readings.lasts], units.is_read)
        return np.asarray((last - self.threshold) * self._scale.span >= 0)

    def _remaining(self, units: Fleet, age: ArrayLike | None = None) -> RemainingLife:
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
        """The histories against the threshold. With units' readings, also their paths and when each will cross."""
        from .plots import paths_plot

        if (time is None) != (value is None):
            raise InputError("Give both time and value, or neither.")
        return paths_plot(self, None if time is None or value is None else fleet(time, value, unit), ax, confidence)

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value:.4g}" for name, value in self.parameters.items())
        low, median, high = np.asarray(self.life.ppf([0.05, 0.5, 0.95]))
        return (
            f"{self.model.capitalize()} wear to {self.threshold:g}, from {self.units:,} histories\n  {listed}\n"
            f"  a new unit lasts {median:.4g} (90% from {low:.4g} to {high:.4g})"
        )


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
