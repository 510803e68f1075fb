"""Estimates of survival that assume no law."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, NoEstimateError, warn
from .._numbers import OPEN_PROBABILITY, POSITIVE, Array, floats, scalar
from .._plotting import axes
from .._values import Values, as_values
from ..laws import Discrete
from ..laws.base import MOST_PERIODS
from .lives import Lives, lives
from .problem import normal_score
from .tabular import Tabular

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class KaplanMeier(Tabular):
    """The result of `kaplan_meier`: one row for each age at which units failed.

    >>> import wearout as wo
    >>> wo.kaplan_meier([2, 3, 5, 8], [1, 0, 1, 0]).survival
    array([0.75 , 0.375])
    """

    time: Array
    at_risk: Array
    failures: Array
    survival: Array
    lower: Array
    """The confidence bounds of `survival`, by Greenwood's variance on the scale of ln(−ln R)."""
    upper: Array
    confidence: float
    _oldest: float = field(kw_only=True)

    def sf(self, t: ArrayLike) -> Values:
        """The share that outlives age t. Beyond the oldest record it is NaN, unless all had failed by then.

        Args:
            t: An age, or an array.

        Returns:
            The estimate of R(t).

        >>> import wearout as wo
        >>> wo.kaplan_meier([2, 3, 5, 8], [1, 0, 1, 0]).sf([4, 9])
        array([0.75,  nan])
        """
        ages = floats("t", t)
        values = np.r_[1, self.survival][np.searchsorted(self.time, ages, side="right")]
        return as_values(np.where(np.isnan(ages) | ((ages > self._oldest) & (values > 0)), np.nan, values))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The steps of the survival, with their bounds.

        Args:
            ax: The matplotlib axes to draw on. By default, new ones.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> ax = wo.kaplan_meier([2, 3, 5, 8], [1, 0, 1, 0]).plot()
        """
        ax, ages = axes(ax), np.r_[0, self.time, self._oldest]
        survival, lower, upper = (
            np.r_[1, values, np.r_[1, values][-1]] for values in (self.survival, self.lower, self.upper)
        )
        (line,) = ax.step(ages, survival, where="post", label="Kaplan–Meier")
        label = f"{100 * self.confidence:g}% bounds"
        ax.fill_between(ages, lower, upper, step="post", color=line.get_color(), alpha=0.18, linewidth=0, label=label)
        ax.set(xlabel="Age", ylabel="Share still working", xlim=(0, None), ylim=(0, 1.02))
        ax.yaxis.set_major_formatter(lambda share, _: f"{share:.0%}")
        ax.grid(alpha=0.3)
        ax.legend(loc="lower left")
        return ax


@dataclass(frozen=True, repr=False, eq=False)
class LifeTable(Tabular):
    """The result of `life_table`: one row for each period.

    >>> import wearout as wo
    >>> wo.life_table([1, 2, 2, 3], step=1).law
    Discrete(pmf=[0.25, 0.5, 0.25], step=1)
    """

    time: Array
    """The age at the end of the period."""
    at_risk: Array
    """The units that were observed at some time in it."""
    failures: Array
    suspensions: Array
    pmf: Array
    """f: the probability that a new unit fails in it."""
    cdf: Array
    """F at its end."""
    survival: Array
    """R at its end."""
    hazard: Array
    """The probability of failing in it, for a unit that works at its start."""
    step: float

    @cached_property
    def law(self) -> Discrete:
        """The table as a law. Units that outlive the table fail in one more period, with a warning."""
        if not self.failures.any():
            raise NoEstimateError("There is no failure, so the table gives no law. See Weibayes in fit.")
        if not (left := self.survival[-1]):
            return Discrete(np.trim_zeros(self.pmf, "b"), self.step)
        warn(
            f"The records end at age {self.time[-1]:g} with {left:.1%} of the units still working, and this law has "
            "them all fail in the next period. That understates the mean life and overstates the saving of "
            "prevention. For a law with a tail, use fit(...).law.discretize(step)."
        )
        return Discrete(np.r_[self.pmf, left], self.step)


def _one_sample(time: ArrayLike, failed: ArrayLike | None, count: ArrayLike | None, entry: ArrayLike | None) -> Lives:
    records = lives(time, failed, count, entry)
    if records.shape:
        raise InputError("The records have more than one axis. Give flat lists, for one group at a time.")
    if not records.weights.any():
        raise InputError("count is 0 for every record. Give at least one unit.")
    return records


def at_or_after(ages: Array, weights: Array, at: Array) -> Array:
    """The total weight of the `ages` that are not before each of `at`."""
    order = np.argsort(ages)
    return np.asarray(np.r_[np.cumsum(weights[order][::-1])[::-1], 0][np.searchsorted(ages[order], at)])


def product_limit(records: Lives) -> tuple[Array, Array, Array, Array]:
    """The ages of failures, and at each the units at risk, the failures, and the survival just after."""
    weights = records.weights
    failed = records.failed & (weights > 0)
    ages, index = np.unique(records.time[failed], return_inverse=True)
    failures, at_risk = np.bincount(index, weights[failed]).astype(float), at_or_after(records.time, weights, ages)
    if records.entry is not None:
        at_risk -= at_or_after(records.entry, weights, ages)
    at_risk = np.where(at_risk < failures * (1 + 1e-12), failures, at_risk)
    return ages, at_risk, failures, np.cumprod(1 - failures / at_risk)


def _warn_of_early_end(ages: Array, survival: Array, oldest: float) -> None:
    if (ended := ages[survival == 0]).size and ended[0] < oldest:
        warn(
            f"All units under observation at age {ended[0]:g} failed then, so the estimate is 0 from there on, though "
            "others entered later. Leave out the records before that age, or fit a law."
        )


def kaplan_meier(
    time: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    confidence: float = 0.95,
) -> KaplanMeier:
    """The product-limit estimate of survival. The arguments are those of `fit`.

    With late entry it is conditional on outliving the first entry.

    R(t) = Π(1 − dᵢ/nᵢ) over the ages up to t, with dᵢ failures among nᵢ at risk (Kaplan and Meier, 1958).

    Args:
        time: The age of each record.
        failed: True for a failure, and False for a suspension. By default all failed.
        count: The number of units in each row.
        entry: The age at which each unit was first seen (left truncation).
        confidence: The level of the bounds.

    Returns:
        The steps of the survival, with their bounds.

    >>> import wearout as wo
    >>> wo.kaplan_meier([2, 3, 5, 8], [1, 0, 1, 0]).sf([1, 4, 6])
    array([1.   , 0.75 , 0.375])
    """
    records = _one_sample(time, failed, count, entry)
    confidence = scalar("confidence", confidence, OPEN_PROBABILITY)
    ages, at_risk, failures, survival = product_limit(records)
    _warn_of_early_end(ages, survival, oldest := float(records.time[records.weights > 0].max()))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        error = np.sqrt(np.cumsum(failures / at_risk / (at_risk - failures))) / -np.log(survival)
        lower, upper = (survival ** np.exp(side * normal_score(confidence) * error) for side in (1, -1))
    return KaplanMeier(ages, at_risk, failures, survival, lower, upper, confidence, _oldest=oldest)


def life_table(
    time: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    step: float = 1.0,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> LifeTable:
    """The Kaplan–Meier estimate in periods of length `step`. The other arguments are those of `fit`.

    Period k has the ages above (k − 1)·step, up to k·step.

    Its `survival` is R(t) = Π(1 − dᵢ/nᵢ) at the end of each period (Kaplan and Meier, 1958).

    Args:
        time: The age of each record.
        failed: True for a failure, and False for a suspension. By default all failed.
        step: The length of a period.
        count: The number of units in each row.
        entry: The age at which each unit was first seen (left truncation).

    Returns:
        The probability of failure, the survival and the hazard of each period.

    >>> import wearout as wo
    >>> wo.life_table([80, 150, 160, 190, 250], [1, 0, 1, 1, 1], step=100)
    time  at_risk  failures  suspensions       pmf       cdf  survival    hazard
     100        5         1            0       0.2       0.2       0.8       0.2
     200        4         2            1  0.533333  0.733333  0.266667  0.666667
     300        1         1            0  0.266667         1         0         1
    """
    records, step = _one_sample(time, failed, count, entry), scalar("step", step, POSITIVE)
    weights = records.weights
    if (oldest := float(records.time[weights > 0].max())) / step > MOST_PERIODS:
        raise InputError(
            f"step is {step:g}, which makes {oldest / step:.3g} periods. "
            f"The limit is {MOST_PERIODS:,}: use longer ones."
        )

    def period(ages: Array, rounding: float = -1e-12) -> Any:
        # An age that is a whole number of steps but for rounding belongs to the period that it ends.
        return np.maximum(np.ceil(np.minimum(ages, oldest) / step * (1 + rounding)) - 1, 0).astype(np.intp)

    size = int(period(np.array(oldest))) + 1
    ages, at_risk, failures, survival = product_limit(records)
    _warn_of_early_end(ages, survival, oldest)
    kept = np.ones(size)
    np.multiply.at(kept, period(ages), 1 - failures / at_risk)
    survival = np.cumprod(kept, dtype=np.float64)
    failures, suspensions = (
        np.bincount(period(records.time), weights * flag, size).astype(float)
        for flag in (records.failed, ~records.failed)
    )
    entered = weights.sum()
    if records.entry is not None:
        entered = np.cumsum(np.bincount(period(records.entry, 1e-12), weights, size))[:size]
    at_risk = entered - np.r_[0, np.cumsum(failures + suspensions)[:-1]]
    pmf = np.r_[1, survival[:-1]] * (1 - kept)
    ends = step * np.arange(1.0, size + 1)
    return LifeTable(ends, at_risk, failures, suspensions, pmf, 1 - survival, survival, 1 - kept, step)
