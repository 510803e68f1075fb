"""Paths of wear against the threshold."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .._numbers import OPEN_PROBABILITY, scalar
from .._plotting import axes
from .._text import printable
from .readings import Fleet, Readings

if TYPE_CHECKING:
    from .degradation import DegradationFit

_MOST_PATHS = 300
_MOST_NAMED = 8


def _paths(readings: Readings, units: list[int], color: str, label: str) -> LineCollection:
    lines = [np.c_[readings.time[rows], readings.value[rows]] for rows in map(readings.rows, units[:_MOST_PATHS])]
    return LineCollection(lines, colors=color, linewidths=0.7, label=label)


def paths_plot(fit: "DegradationFit", units: Fleet | None, ax: Axes | None, confidence: float) -> Axes:
    confidence, ax = scalar("confidence", confidence, OPEN_PROBABILITY), axes(ax)
    ax.add_collection(_paths(fit._histories, list(range(fit.units)), "0.82", "Histories"))
    ax.axhline(fit.threshold, color="0.15", linewidth=1, label="Threshold")
    if units is not None:
        readings = units.readings
        shares = np.c_[[(1 - confidence) / 2, 0.5, (1 + confidence) / 2]]
        left = np.asarray(fit._after(readings, readings.lasts).ppf(shares))
        urgent = np.argsort(left[1]).tolist()
        names = np.flatnonzero(units.is_read) if units.labels is None else units.labels[units.is_read]
        if others := urgent[_MOST_NAMED:]:
            ax.add_collection(_paths(readings, others, "0.45", "Less urgent units"))
        for rank, unit in enumerate(urgent[:_MOST_NAMED]):
            time, value = readings.time[readings.rows(unit)], readings.value[readings.rows(unit)]
            # matplotlib would read a dollar sign as mathematics, and hide a name that starts with an underscore.
            name = " " + printable(str(names[unit])).replace("$", r"\$")[:30] if units.is_read.ndim else "Readings"
            (line,) = ax.plot(time, value, marker=".", markersize=4, linewidth=1.2, label=name)
            low, median, high = time[-1] + left[:, unit]
            ax.plot([time[-1], median], [value[-1], fit.threshold], ":", color=line.get_color())
            # The ranges are stacked beyond the threshold, so that none hides another.
            height = fit.threshold + 0.025 * (rank + 1) * fit._scale.span
            ax.plot([low, median, high], [height] * 3, marker="o", markevery=[1], markersize=4, color=line.get_color())
        ax.plot([], [], marker="o", markersize=4, color="0.15", label=f"Median and {100 * confidence:g}% range")
    ax.autoscale_view()
    ax.set(xlabel="Age", ylabel="Signal", xlim=(0, None))
    ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return ax
