"""The figures of every report, as SVG images that need no other file."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from .._text import figure, printable

BLUE, ORANGE, GREEN, GREY = "#1f5f99", "#c4620a", "#2e7d4f", "#56626e"
STYLE = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "svg.fonttype": "none",
    "svg.hashsalt": "wearout",
}


class Picture(NamedTuple):
    title: str
    caption: str
    source: str
    wide: bool = False


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        # The browser draws the text, with fonts for any script.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def label(text: object, longest: int = 38) -> str:
    """A user's text for a figure: short, and never a formula."""
    whole = printable(str(text))
    return (whole if len(whole) <= longest else f"{whole[: longest - 1]}…").replace("$", r"\$")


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
