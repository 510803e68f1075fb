"""What `remaining_life` gives: the units in service, the most urgent first."""

import re
from math import isnan
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from .._evidence import Caution
from .._text import counted, figure, is_command, measure, option, percent
from ..records.signals import Signals
from ..report.findings import Cells, Findings
from ..report.text import Text
from .degradation import DegradationFit
from .models import FEWEST_TO_CHECK, Calibrated
from .readings import Monitored
from .wear_index import WearIndex

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LISTED = 40
_NEAR_THRESHOLD, _LEAST_COVERAGE = 0.75, 0.8


class Prognosis(Findings):
    """The result of `remaining_life`. Print it to read what `wearout rul` prints.

    >>> import wearout as wo
    >>> found = wo.remaining_life("examples/bush_wear_histories.csv", "examples/bush_wear_current.csv", threshold=6)
    >>> found.fit.model, 0.85 < found.fit.coverage < 0.95
    ('exponential', True)
    """

    fit: DegradationFit
    """The model of the wear."""
    wear_index: WearIndex | None
    """What made one signal of several sensors."""

    def __init__(
        self,
        fit: DegradationFit,
        index: WearIndex | None,
        read: list[Signals],
        units: Monitored,
        horizon: float,
        confidence: float,
    ) -> None:
        self.fit, self.wear_index, self._read, self._units = fit, index, read, units
        self._horizon, self._confidence, self._unit = horizon, confidence, read[0].time_unit
        assert units.labels is not None
        law, crossed, readings = fit._remaining(units), fit._has_crossed(units), units.readings
        median, lower, upper = np.where(crossed, 0, law.ppf(np.c_[[0.5, (1 - confidence) / 2, (1 + confidence) / 2]]))
        risk = np.where(crossed, 1, law.cdf(horizon))
        columns = {"unit": units.labels.tolist(), "age": readings.time[readings.lasts]}
        columns |= {"value": readings.value[readings.lasts], "crossed": crossed, "remaining_life": median}
        columns |= {"remaining_life_low": lower, "remaining_life_high": upper, "risk": risk}
        # Risks too small to show would otherwise decide the order.
        self._frame = pl.DataFrame(columns)[np.lexsort((median, -risk.round(3)))]

    def to_frame(self) -> pl.DataFrame:
        """A row for each `unit`, with its median `remaining_life`, the ends of its range, and its `risk`.

        Returns:
            A Polars frame, the most urgent unit first.

        >>> import wearout as wo
        >>> files = "examples/bush_wear_histories.csv", "examples/bush_wear_current.csv"
        >>> wo.remaining_life(*files, threshold=6, model="exponential").to_frame()["unit"][0]
        'M02'
        """
        return self._frame

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The histories, the most urgent units' paths, and when each will fail.

        Args:
            ax: The matplotlib axes to draw on. By default, new ones.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> files = "examples/bush_wear_histories.csv", "examples/bush_wear_current.csv"
        >>> ax = wo.remaining_life(*files, threshold=6, model="exponential").plot()
        """
        ax, past = self.fit._draw(self._units, ax, self._confidence), self._read[0]
        ax.set_xlabel(
            "Age" if re.fullmatch(r"(column \d+)?", past.time_column or "") else str(past.time_column), parse_math=False
        )
        ax.set_ylabel("Wear index" if self.wear_index else past.value_column or "Signal", parse_math=False)
        return ax

    def _warnings(self) -> list[Caution]:
        fit, warnings = self.fit, []
        values = fit._histories.value
        start = np.median(values[fit._histories.firsts])
        # A mistyped threshold, like a true one that no unit came near, gives narrow ranges that rest on nothing.
        if start != fit.threshold and (reached := np.max((values - start) / (fit.threshold - start))) < _NEAR_THRESHOLD:
            message = (
                f"No history gets more than {percent(reached)} of the way to the threshold, so the lives rest on the "
                f"model alone, and the ranges do not allow for that. Check {option('threshold')}."
            )
            warnings.append(Caution("beyond_records", message))
        if isnan(fit.coverage):
            message = (
                f"The ranges are unchecked, and may be far too narrow: a check needs {FEWEST_TO_CHECK} histories that "
                "failed, or that got at least halfway to the threshold."
            )
            warnings.append(Caution("ranges_unchecked", message))
        elif fit.coverage < _LEAST_COVERAGE:
            remedy = (
                "" if self._is_calibrated else f" Leave out {option('model')}, to have a model chosen and calibrated."
            )
            message = f"The 90% ranges are too narrow: they held only {fit.coverage:.0%} of the true lives.{remedy}"
            warnings.append(Caution("ranges_too_narrow", message))
        return warnings

    @property
    def _is_calibrated(self) -> bool:
        return isinstance(self.fit._predictor, Calibrated)

    def _check(self) -> str:
        if (checks := self.fit._checks) is None:
            return ""
        scale, ranges = self.fit._scale, "calibrated 90% ranges" if self._is_calibrated else "90% ranges"
        text = f"On {counted(checks.units, 'history', 'histories')}, each held out in turn, the {ranges} held "
        text += f"the true life {self.fit.coverage:.0%} of the time."
        if checks.level == scale.signal(self.fit.threshold):
            return text
        level = figure(scale.origin + scale.span * checks.level, 3)
        return f"{text} Too few have reached the threshold, so this is for the time to reach {level}."

    def _document(self) -> dict[str, Any]:
        fit, index = self.fit, self.wear_index
        return {
            "model": fit.model,
            "threshold": None if fit._ended_in_failure else fit.threshold,
            "horizon": self._horizon,
            "confidence": self._confidence,
            "parameters": fit.parameters,
            "calibrated": self._is_calibrated,
            "coverage": fit.coverage,
            "comparison": fit.comparison.to_dicts(),
            "wear_index": index
            and {
                "error": index.error,
                "time_error": index.time_error,
                "weights": [{"channel": name, "weight": weight} for name, weight in index.weights.items()],
                "left_out": [{"channel": name, "reason": reason} for name, reason in index.left_out.items()],
            },
            "units": self._frame.to_dicts(),
            "notes": self._account(),
            "warnings": [warning._asdict() for warning in self._warnings()],
        }

    def _account(self) -> list[str]:
        return [
            *(line for signals in self._read for line in signals.account),
            *(self.wear_index._notes() if self.wear_index else ()),
        ]

    def _verdict(self) -> tuple[list[str], Cells]:
        def life(row: dict[str, Any]) -> list[str]:
            if row["crossed"]:
                return ["none", "", "at the threshold"]
            risk = "under 0.1%" if row["risk"] < 0.001 else "over 99%" if row["risk"] > 0.99 else percent(row["risk"])
            ends = " to ".join(figure(row[f"remaining_life_{end}"], 3) for end in ("low", "high"))
            return [measure(row["remaining_life"], unit, 3), ends, risk]

        unit, rows = self._unit, self._frame.head(_MOST_LISTED).to_dicts()
        header = ["Unit", "Age", "Wear index" if self.wear_index else "Reading", "Median life left"]
        header += [f"{100 * self._confidence:g}% range", f"Risk in {measure(self._horizon, unit)}"]
        first = "at the threshold" if rows[0]["crossed"] else f"with about {life(rows[0])[0]} left"
        sentences = [
            f"The most urgent of {counted(self._frame.height, 'unit')} is {rows[0]['unit']}, {first}.",
            self._check(),
        ]
        cells = [[row["unit"], measure(row["age"], unit), figure(row["value"]), *life(row)] for row in rows]
        return [*filter(None, sentences), *(warning.message for warning in self._warnings())], (header, cells)

    def _describe(self, text: Text) -> None:
        fit, unit = self.fit, self._unit
        text.table(*self._verdict()[1])
        if (more := self._frame.height - _MOST_LISTED) > 0:
            where = f"{option('output')} writes" if is_command() else ".to_frame() has"
            text.say(f"{counted(more, 'less urgent unit')} not shown. {where} all.", indent=2)
        text.say()
        risk = "failing" if fit._ended_in_failure else f"reaching {figure(fit.threshold)}"
        text.say(
            f"Times count from each unit's last reading. The risk is that of {risk}. Under the {fit.model} model, a "
            f"new unit's median life is {measure(float(fit.life.median()), unit, 3)}. {self._check()}"
        )
        if fit.comparison.height > 1:
            text.say()
            rows = [
                [model.capitalize(), measure(error, unit, 3), *map(percent, shares)]
                for model, error, *shares in fit.comparison.rows()
            ]
            text.table(["Model", "Mean error", "Relative error", "Ranges held", "Once calibrated"], rows)
        text.warnings([self._warnings()], [None])
