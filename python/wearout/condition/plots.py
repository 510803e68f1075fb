"""Paths of wear against the threshold."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..laws import Law
from ..report.figures import label
from .readings import Monitored, Readings

_MOST_PATHS = 300
_MOST_NAMED = 8


def _paths(readings: Readings, units: list[int], color: str, name: str) -> LineCollection:
    lines = [np.c_[readings.time[rows], readings.value[rows]] for rows in map(readings.rows, units[:_MOST_PATHS])]
    return LineCollection(lines, colors=color, linewidths=0.7, label=name)


def histories_plot(ax: Axes, histories: Readings, threshold: float, ended_in_failure: bool) -> Axes:
    ax.add_collection(_paths(histories, list(range(len(histories))), "0.82", "Histories"))
    ax.axhline(threshold, color="0.15", linewidth=1, label="Typical at failure" if ended_in_failure else "Threshold")
    return ax


def units_plot(ax: Axes, units: Monitored, law: Law, confidence: float, threshold: float, span: float) -> None:
    """The most urgent units' paths, and when each will fail."""
    readings, left = units.readings, np.asarray(law.ppf(np.c_[[(1 - confidence) / 2, 0.5, (1 + confidence) / 2]]))
    urgent = np.argsort(left[1]).tolist()
    names = np.flatnonzero(units.is_read) if units.labels is None else units.labels[units.is_read]
    if others := urgent[_MOST_NAMED:]:
        ax.add_collection(_paths(readings, others, "0.45", "Less urgent units"))
    for rank, unit in enumerate(urgent[:_MOST_NAMED]):
        time, value = readings.time[readings.rows(unit)], readings.value[readings.rows(unit)]
        # matplotlib would hide a name that starts with an underscore.
        name = f" {label(names[unit], 30)}" if units.is_read.ndim else "Readings"
        (line,) = ax.plot(time, value, marker="." if len(time) < 60 else "", markersize=4, linewidth=1.2, label=name)
        low, median, high = time[-1] + left[:, unit]
        ax.plot([time[-1], median], [value[-1], threshold], ":", color=line.get_color())
        # The ranges are stacked beyond the threshold, so that none hides another.
        height = threshold + 0.025 * (rank + 1) * span
        ax.plot([low, median, high], [height] * 3, marker="o", markevery=[1], markersize=4, color=line.get_color())
    ax.plot([], [], marker="o", markersize=4, color="0.15", label=f"Median and {100 * confidence:g}% range")
