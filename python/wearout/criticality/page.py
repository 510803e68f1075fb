"""The criticality table in words, and as a Pareto chart."""

from typing import TYPE_CHECKING, Any, NamedTuple

import polars as pl

from .._text import counted, figure, listed, percent
from .ranking import VITAL_SHARE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..report.figures import Picture

_MOST_BARS, _MOST_ROWS = 15, 200
_HEADERS = {
    "frequency": "Frequency",
    "failure_cost": "Cost of one",
    "severity": "Severity",
    "occurrence": "Occurrence",
    "detection": "Detection",
    "criticality": "Criticality",
}


class _Suggestion(NamedTuple):
    name: str
    reason: str
    colour: str


_SUGGESTIONS = {
    "cyclic": _Suggestion("Cyclic", "it wears out, so work at an interval can prevent it", "#1f5f99"),
    "monitoring": _Suggestion("Monitoring", "it matters, and a signal warns of it", "#2e7d4f"),
    "redundancy_or_redesign": _Suggestion(
        "Redundancy or redesign", "it matters, and neither wear nor a signal is known to foretell it", "#c4620a"
    ),
    "run_to_failure": _Suggestion("Run to failure", "it is cheap, and a small part of the total", "#9aa5af"),
}


def _measure(ranking: pl.DataFrame) -> str:
    if "severity" not in ranking.columns:
        return "frequency × cost"
    return "severity × occurrence × detection" if ranking["detection"].count() else "severity × occurrence"


def summary(ranking: pl.DataFrame) -> str:
    """How few modes make most of the total."""
    known = ranking.drop_nulls("criticality")
    if not known["criticality"].sum():
        return "No mode has both a failure and a cost."
    vital = int((known["cumulative_share"] < VITAL_SHARE - 1e-12).sum()) + 1
    return (
        f"{vital:,} of {counted(known.height, 'mode')} make{'s' * (vital == 1)} "
        f"{percent(known['cumulative_share'][vital - 1])} of the total {_measure(ranking)}."
    )


def table(ranking: pl.DataFrame) -> tuple[list[str], list[list[str]]]:
    """The header and the rows, the first two columns being text."""
    numbers = [name for name in _HEADERS if name in ranking.columns and (name != "detection" or ranking[name].count())]

    def cells(row: dict[str, Any]) -> list[str]:
        suggestion = _SUGGESTIONS[row["suggestion"]].name if row["suggestion"] else "-"
        values = ["-" if row[name] is None else figure(row[name]) for name in numbers]
        return [row["mode"], suggestion, *values, "-" if row["share"] is None else percent(row["share"])]

    return ["Mode", "Suggestion", *map(_HEADERS.__getitem__, numbers), "Share"], list(map(cells, ranking.to_dicts()))


def reasons(ranking: pl.DataFrame) -> list[str]:
    """What each suggestion that was made rests on."""
    made = set(ranking["suggestion"])
    lines = [f"{one.name}: {one.reason}." for key, one in _SUGGESTIONS.items() if key in made]
    if len(wearing := ranking.filter("wear_out", suggestion="run_to_failure")["mode"]):
        lines[-1] += f" But wear shows in {listed(wearing, 4)}, so a plan may find that planned changes pay."
    return lines


def section(ranking: pl.DataFrame) -> dict[str, Any]:
    """What the template `pareto` takes."""
    header, rows = table(ranking.head(_MOST_ROWS))
    cut = f" The table shows the first {_MOST_ROWS}." * (ranking.height > _MOST_ROWS)
    pictures = [_pareto(ranking.drop_nulls("criticality"))] if ranking["criticality"].sum() else []
    return {
        "summary": summary(ranking) + cut,
        "pictures": pictures,
        "header": header,
        "rows": rows,
        "reasons": reasons(ranking),
    }


def _pareto(ranking: pl.DataFrame) -> "Picture":
    from ..report.figures import Picture, as_source, new_axes, styled

    caption = "Each bar is a mode's share, coloured by the kind of policy that suits it. The line adds them up, "
    caption += f"against a dotted mark at {VITAL_SHARE:.0%}."
    with styled():
        ax = new_axes(9, max(0.27 * min(ranking.height, _MOST_BARS + 1) + 0.8, 2))
        return Picture("Pareto chart", caption, as_source(draw_pareto(ax, ranking)), wide=True)


def draw_pareto(ax: "Axes", ranking: pl.DataFrame) -> "Axes":
    from matplotlib.patches import Patch
    from matplotlib.ticker import PercentFormatter

    from ..report.figures import GREY, label

    ranking = ranking.drop_nulls("criticality")
    shown = ranking if ranking.height <= _MOST_BARS + 1 else ranking.head(_MOST_BARS)
    labels, shares, running = (
        [*map(label, shown["mode"])],
        shown["share"].to_list(),
        shown["cumulative_share"].to_list(),
    )
    colours = [_SUGGESTIONS[key].colour if key else "#dde2e7" for key in shown["suggestion"]]
    if others := ranking.height - shown.height:
        labels, colours = [*labels, f"{others:,} others"], [*colours, "#dde2e7"]
        shares, running = [*shares, 1 - running[-1]], [*running, 1.0]
    places = range(len(labels))
    ax.barh(places, shares, height=0.7, color=colours)
    (line,) = ax.plot(running, places, "o-", color="#1c2630", markersize=3.5, linewidth=1, label="Running total")
    ax.axvline(VITAL_SHARE, color=GREY, linestyle=":", linewidth=1)
    ax.set_yticks(places, labels)
    ax.set(xlim=(0, 1.02), ylim=(len(labels) - 0.4, -0.6), xlabel=f"Share of the total {_measure(ranking)}")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    keys = [Patch(color=one.colour, label=one.name) for one in _SUGGESTIONS.values() if one.colour in colours]
    ax.legend(handles=[*keys, line], loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
