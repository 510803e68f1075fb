"""The probability plot of a fit, and the steps of a Kaplan–Meier estimate."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import (
    FixedLocator,
    FuncFormatter,
    MaxNLocator,
    NullLocator,
    PercentFormatter,
)

from .._errors import NoEstimateError
from .._numbers import Array
from .._plotting import axes
from .paper import score, share
from .points import points

if TYPE_CHECKING:
    from .nonparametric import KaplanMeier
    from .result import Fit

_MOST_POINTS = 2000
_AXIS_CHARACTERS = 42
"""The digits that fit along a small plot."""
# In the order in which they get a place on a crowded axis.
_TICKS = [0.5, 0.1, 0.01, 0.9, 0.99, *(10.0**-n for n in range(3, 13)), 0.999, 0.2, 0.05, 0.02, 0.7, 0.3]
_TICKS += [digit * 10.0**-n for digit in (5, 2) for n in range(3, 13)]


def _height(paper: str, shares: Any) -> Array:
    return score(paper, -np.log1p(-np.clip(shares, 0, 1 - 1e-15)))


def _rule(ax: Axes, paper: str, low: float, high: float) -> None:
    """Makes the vertical axis that of probability paper."""
    ax.set_yscale(
        "function", functions=(lambda shares: _height(paper, shares), lambda scores: share(paper, np.asarray(scores)))
    )
    ax.set_ylim(low, high)
    gap = (_height(paper, high) - _height(paper, low)) / 16
    ticks: list[float] = []
    for tick in _TICKS:
        if low <= tick <= high and (abs(_height(paper, ticks) - _height(paper, tick)) > gap).all():
            ticks.append(tick)
    ax.yaxis.set_major_locator(FixedLocator(sorted(ticks)))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))


def _age_ticks(low: float, high: float) -> list[float]:
    """Round ages on a logarithmic axis, the roundest first, and each only where its label has room."""
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    if high > 10 * low:
        candidates = np.outer([1, 5, 2], powers).ravel()
    else:
        candidates = np.concatenate([MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(low, high) for bins in (4, 8)])
    ticks: dict[float, float] = {}
    for tick in candidates[(low <= candidates) & (candidates <= high)].tolist():
        reach = (len(f"{tick:,.10g}") + 2) / 2 * np.log(high / low) / _AXIS_CHARACTERS
        if all(abs(np.log(tick / other)) > reach + own for other, own in ticks.items()):
            ticks[tick] = reach
    return sorted(ticks)


def probability_plot(fit: "Fit", ax: Axes | None, confidence: float) -> Axes:
    problem, law = fit._problem, fit.law
    paper, location = problem.model.paper, getattr(law, "location", 0.0)
    ages, shares = points(problem.lives, law, problem.plotting_position)
    if len(ages) > _MOST_POINTS:
        heights = _height(paper, shares)
        kept = np.unique(np.searchsorted(heights, np.linspace(heights[0], heights[-1], _MOST_POINTS)))
        ages, shares = ages[kept], shares[kept]
    oldest = problem.lives.time[problem.lives.weights > 0].max() - location
    youngest = ages[0] - location if len(ages) else oldest / 10
    if logarithmic := law.name not in ("normal", "gompertz"):
        margin = (oldest / youngest) ** 0.08 if oldest > youngest else 2
        grid = np.geomspace(youngest / margin, oldest * margin, 200)
    else:
        margin = 0.08 * ((oldest - youngest) or oldest)
        grid = np.linspace(max(youngest - margin, youngest / 2), oldest + margin, 200)

    curve, band = law.cdf(grid + location), None
    # After rank regression the likelihood may have no maximum, and then there are no bounds to draw.
    with suppress(NoEstimateError):
        lower, upper = fit.cdf_bounds(grid + location, confidence)
        # The share failed never falls, though the delta method's bounds may, near a location.
        band = np.maximum.accumulate(lower), np.minimum.accumulate(np.flip(upper))[::-1]
    ax, title = axes(ax), problem.model.title
    label = f"{title[0].upper()}{title[1:]} {'bound' if fit.reason else 'fit'}"
    (line,) = ax.plot(grid, curve, label=label)
    if band is not None and not fit.reason:
        ax.fill_between(
            grid, *band, color=line.get_color(), alpha=0.18, linewidth=0, label=f"{100 * confidence:g}% bounds"
        )
    if len(ages):
        ax.plot(ages - location, shares, "o", color="0.15", markersize=3.5, label="Failures")
    if logarithmic:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(FixedLocator(_age_ticks(grid[0], grid[-1])))
        ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    ax.set_xlim(grid[0], grid[-1])
    seen = shares if len(ages) else curve
    low = max(min(curve[0], seen.min()), seen.min() / 10, 1e-12)
    high = min(max(curve[-1], seen.max()), 1 - (1 - seen.max()) / 10, 1 - 1e-9)
    _rule(ax, paper, *(float(share(paper, _height(paper, end) + pad)) for end, pad in ((low, -0.2), (high, 0.2))))
    ax.set(xlabel=f"Age beyond the location, {location:,.6g}" if location else "Age", ylabel="Share failed")
    ax.grid(alpha=0.3)
    ax.legend(loc="upper left")
    return ax


def survival_plot(estimate: "KaplanMeier", ax: Axes | None) -> Axes:
    ax, ages = axes(ax), np.r_[0, estimate.time, estimate._oldest]
    survival, lower, upper = (
        np.r_[1, values, np.r_[1, values][-1]] for values in (estimate.survival, estimate.lower, estimate.upper)
    )
    (line,) = ax.step(ages, survival, where="post", label="Kaplan–Meier")
    label = f"{100 * estimate.confidence:g}% bounds"
    ax.fill_between(ages, lower, upper, step="post", color=line.get_color(), alpha=0.18, linewidth=0, label=label)
    ax.set(xlabel="Age", ylabel="Share still working", xlim=(0, None), ylim=(0, 1.02))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(alpha=0.3)
    ax.legend(loc="lower left")
    return ax
