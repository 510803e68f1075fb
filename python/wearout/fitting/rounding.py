"""Ages in whole years, or at inspection rounds, are intervals. Taken as exact, they invent wear-out."""

from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from .._numbers import Array
from .._text import measure, option

Rounded: TypeAlias = Literal["auto", "up", "nearest", "down", "no"]
ROUNDINGS: tuple[str, ...] = get_args(Rounded)
# How far beyond its recorded age a failure may have come, in steps.
_LATEST = {"up": 0.0, "nearest": 0.5, "down": 1.0}
# A step finer than this share of the median age at failure moves a fitted shape by less than a few per cent.
_COARSE = 1 / 25
# Lives are continuous, so this many failures at one age show that somebody looked only then.
_A_ROUND = 3
# Months are written as years to two or three decimals, so a multiple may be off by this share of a step.
_SLACK = 0.05


class Rounding(NamedTuple):
    direction: str
    step: float | None
    """None for rounds at uneven ages."""
    rounds: Array
    """Ages at which many failures were found."""
    is_guessed: bool = True

    def intervals(self, time: Array, failed: NDArray[np.bool_]) -> tuple[Array, Array]:
        """`time` and `last_ok`."""
        before = np.r_[0, self.rounds][np.searchsorted(self.rounds, time)]
        if self.step is not None:
            # Two busy ages with none in between are rounds that lie further apart than the step.
            before = np.where(np.isin(time, self.rounds) & (before > 0), before, np.inf)
            before = np.where(self._is_quiet(before, time, failed), before, time - self.step)
        shift = _LATEST[self.direction] * (self.step or 0)
        return np.where(failed, time + shift, time), np.where(failed, np.maximum(before + shift, 0), np.nan)

    def _is_quiet(self, before: Array, time: Array, failed: NDArray[np.bool_]) -> NDArray[np.bool_]:
        ages = np.unique(time[np.broadcast_to(failed, time.shape)])
        return np.asarray(np.isfinite(before) & (np.searchsorted(ages, time) == np.searchsorted(ages, before) + 1))

    def note(self, unit: str | None) -> str:
        if self.step is None:
            found = "Failures are bunched at a few ages, as if found at inspections, so each is fitted as an interval "
            return f"{found}since the round before. If the ages are exact, use {option('rounded', 'no')}."
        step = (
            f"whole {unit}" if self.step == 1 and unit and unit != "h" else f"multiples of {measure(self.step, unit)}"
        )
        how = {"up": "rounded up", "nearest": "rounded to the nearest", "down": "rounded down"}[self.direction]
        others = " or ".join(option("rounded", name) for name in (*_LATEST, "no") if name != self.direction)
        found = f"The ages are {step}, so each failure is fitted as an interval, {how}."
        return f"{found} Otherwise, use {others}." if self.is_guessed else found


def _common_step(ages: Array) -> float | None:
    """The longest step of which all these distinct ages are multiples, if it is not far finer than their gaps."""
    closest = float(np.diff(ages, prepend=0).min())
    for parts in range(1, 11):
        # Each age in turn refines the step, so that the error of one written gap does not add up.
        step = closest / parts
        for age in ages[:: max(len(ages) // 8, 1)].tolist():
            step = age / max(round(age / step), 1)
        multiples = ages / step
        if np.abs(multiples - multiples.round()).max() < (_SLACK if len(ages) >= 8 else 1e-6):
            return float(f"{step:.9g}")
    return None


def rounding_of(
    time: Array, failed: Any, count: Array | None, rounded: str, unit: str | None = None
) -> Rounding | None:
    """How the failures' ages were rounded. Under "auto", only if that shows, and is coarse enough to matter."""
    if rounded == "no" or not np.any(failed):
        return None
    ages, place = np.unique(time[failed], return_inverse=True)
    found = np.bincount(place, None if count is None else count[failed])
    failures, step = found.sum(), _common_step(ages) if len(ages) < 10_000 else None
    rounds = ages[found >= _A_ROUND]
    is_bunched = len(ages) >= 3 and failures >= _A_ROUND * len(ages) and 2 * len(rounds) > len(ages)
    if rounded != "auto":
        return Rounding(rounded, step, rounds if step else ages, False)
    median = ages[np.searchsorted(np.cumsum(found), failures / 2)]
    is_tied = len(ages) <= 0.8 * failures or (unit == "years" and step == 1)
    # A single age says nothing of the step, unless it is the unit itself.
    if step is not None and step >= _COARSE * median and is_tied and (len(ages) > 1 or step == 1):
        return Rounding("up", step, rounds)
    if is_bunched and np.median(np.diff(ages)) >= _COARSE * median:
        return Rounding("up", None, ages)
    return None
