"""The figures of every report, as SVG images that need no other file."""

import base64
import io
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from .._text import figure

STYLE = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "svg.hashsalt": "wearout",
}


class Picture(NamedTuple):
    title: str
    caption: str
    source: str
    wide: bool = False


def new_axes(width: float, height: float) -> Axes:
    return Figure((width, height), layout="constrained").add_subplot()


def finish(ax: Axes, **legend: object) -> None:
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: figure(value, 3)))
    ax.grid(color="#e6eaee", linewidth=0.6)
    ax.legend(**legend)


def as_source(ax: Axes) -> str:
    image = io.BytesIO()
    assert isinstance(ax.figure, Figure)
    ax.figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
