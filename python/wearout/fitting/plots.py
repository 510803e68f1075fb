"""The probability plot of a fit."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import (
    FixedLocator,
    FuncFormatter,
    MaxNLocator,
    NullLocator,
)

from .._errors import NoEstimateError
from .._numbers import Array
from .._plotting import axes
from .._text import printable
from .bounds import cdf_bounds
from .covariates import Regression
from .lives import Lives
from .modes import Modes
from .paper import score, share
from .points import points
from .problem import Estimates, FitProblem
from .reasons import Lack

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


def _shown_lives(problem: FitProblem, found: Estimates) -> Lives:
    """With covariates, the lives rescaled to the plotted law."""
    if isinstance(problem, Modes):
        # The mode with the most failures stands for all.
        part, own = max(problem.parts.values(), key=lambda part: part[1].failures[0])
        return replace(_shown_lives(part, own), failed=problem.lives.failed)
    return problem.standardised(found.working[0]) if isinstance(problem, Regression) else problem.lives


def probability_plot(problem: FitProblem, found: Estimates, ax: Axes | None, confidence: float) -> Axes:
    law, lives = problem.model.build(found.working[0], problem.shapes), _shown_lives(problem, found)
    is_bound = found.lacks[0] == Lack.BOUND
    paper, location = problem.model.paper, getattr(law, "location", 0.0)
    ages, shares = points(lives, law, problem.plotting_position)
    if len(ages) > _MOST_POINTS:
        heights = _height(paper, shares)
        kept = np.unique(np.searchsorted(heights, np.linspace(heights[0], heights[-1], _MOST_POINTS)))
        ages, shares = ages[kept], shares[kept]
    oldest = lives.time[lives.weights > 0].max() - location
    youngest = ages[0] - location if len(ages) else oldest / 10
    if logarithmic := law.name not in ("normal", "gompertz"):
        margin = (oldest / youngest) ** 0.08 if oldest > youngest else 2
        grid = np.geomspace(youngest / margin, oldest * margin, 200)
    else:
        margin = 0.08 * ((oldest - youngest) or oldest)
        grid = np.linspace(max(youngest - margin, youngest / 2), oldest + margin, 200)

    curve, band = np.asarray(law.cdf(grid + location)), None
    # After rank regression the likelihood may have no maximum, and then there are no bounds to draw.
    with suppress(NoEstimateError):
        lower, upper = cdf_bounds(problem, found, grid + location, confidence)
        # The share failed never falls, though the delta method's bounds may, near a location.
        band = np.maximum.accumulate(lower), np.minimum.accumulate(np.flip(upper))[::-1]
    ax, title = axes(ax), problem.model.title
    label = f"{title[0].upper()}{title[1:]} {'bound' if is_bound else 'fit'}"
    (line,) = ax.plot(grid, curve, label=label)
    if band is not None and not is_bound:
        ax.fill_between(
            grid, *band, color=line.get_color(), alpha=0.18, linewidth=0, label=f"{100 * confidence:g}% bounds"
        )
    for mode, (part, own) in problem.parts.items() if isinstance(problem, Modes) else ():
        # A label is the user's text: never a formula, nor hidden by a leading underscore.
        label = " " + printable(str(mode)).replace("$", r"\$")
        ax.plot(grid, part.model.build(own.working[0]).cdf(grid + location), "--", linewidth=1, label=label)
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
