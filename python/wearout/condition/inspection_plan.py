"""`plan_inspection` and its result."""

from collections.abc import Iterable
from math import isfinite
from typing import TYPE_CHECKING, Any

import polars as pl

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, OPEN_PROBABILITY, POSITIVE, Range, scalar
from .._plotting import axes
from .._text import figure, is_command, listed, option, percent
from ..records.opening import open_table
from ..records.ratings import read_ratings
from ..report import wording
from ..report.findings import Cells, Findings
from ..report.text import Text
from ..tables.table import Format
from .inspections import Advice, for_defects, for_hidden_failures, for_ratings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COSTS = ("inspection_cost", "preventive_cost", "failure_cost")
_SHAPE = Range(0.2, 200, "a number from 0.2 to 200")
_RANGES = {"shape": _SHAPE, "pf_shape": _SHAPE, "availability": OPEN_PROBABILITY, "test_time": NOT_NEGATIVE}
_RANGES |= {"repair_time": NOT_NEGATIVE, "detection_probability": Range(0.01, 1, "a number from 0.01 to 1")}
_TITLES = {
    "half_pf_interval": "Half the P–F interval",
    "target_availability": "The target",
    "best_availability": "The best",
}


class InspectionPlan(Findings):
    """The result of `plan_inspection`. Print it to read what `wearout inspect` prints.

    >>> import wearout as wo
    >>> wo.plan_inspection(mean_life=10, hidden=True, availability=0.99, time_unit="years")
    <InspectionPlan: Test every 0.201 years.>
    """

    def __init__(self, advice: Advice, unit: str | None, lines: list[str]) -> None:
        self._advice, self._unit, self._lines = advice, unit, lines
        self._is_hidden = advice.kind == "failure_finding"

    def to_frame(self) -> pl.DataFrame:
        """A row for each `policy`, the recommended one first, with its `interval`, `cost_rate` and `saving`.

        For a hidden failure, the cost rate is the unavailability.

        Returns:
            A Polars frame, as `--output` writes it.

        >>> import wearout as wo
        >>> plan = wo.plan_inspection(mean_life=10, hidden=True, availability=0.99)
        >>> plan.to_frame()["interval"].round(3).to_list()
        [0.201]
        """
        numbers = pl.col(pl.Float64)
        return pl.DataFrame([one._asdict() for one in self._advice.options]).with_columns(
            pl.when(numbers.is_finite()).then(numbers)
        )

    def _title(self, policy: str) -> str:
        return _TITLES.get(policy) or wording.title(policy)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The cost, or the unavailability, against the interval between inspections, beside the alternatives.

        Args:
            ax: The matplotlib axes to draw on. By default, new ones.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> ax = wo.plan_inspection(mean_life=10, hidden=True, availability=0.99).plot()
        """
        from ..report.figures import BLUE, GREEN, GREY, ORANGE, finish

        ax, (intervals, rates), unit = axes(ax), self._advice.curve, self._unit
        ax.plot(intervals, rates, color=BLUE, label="Tests" if self._is_hidden else "Inspections")
        for one in self._advice.options:
            every = wording.interval(one.interval, unit, 3)
            if one.policy == "run_to_failure":
                ax.axhline(one.cost_rate, color=GREY, linestyle="--", linewidth=1.2, label="Run to failure")
            elif one.policy == "age_replacement" and isfinite(one.interval):
                ax.axhline(one.cost_rate, color=GREEN, linestyle=":", label=f"Age replacement, at {every}")
            elif isfinite(one.interval):
                marker, colour = (
                    ("s", ORANGE) if one.policy in ("half_pf_interval", "target_availability") else ("o", BLUE)
                )
                name = "Planned" if one.policy == "inspection" else self._title(one.policy)
                ax.plot(one.interval, one.cost_rate, marker, color=colour, zorder=3, label=f"{name}, {every}")
        top = max(one.cost_rate for one in self._advice.options) * (3 if self._is_hidden else 1.3)
        ax.set(xlim=(0, intervals[-1]), ylim=(0, top), xlabel=f"Interval ({unit})" if unit else "Interval")
        ax.set_ylabel("Unavailability" if self._is_hidden else f"Cost {wording.per(unit)}")
        finish(ax, loc="center left", bbox_to_anchor=(1, 0.5))
        return ax

    def _document(self) -> dict[str, Any]:
        advice = self._advice
        return {
            "model": advice.kind,
            "recommended": advice.options[0].policy,
            "interval": advice.options[0].interval,
            "policies": [one._asdict() for one in advice.options],
            **advice.details,
            "assumptions": advice.assumptions,
            "warnings": [warning._asdict() for warning in advice.warnings],
            "notes": self._lines,
        }

    def _account(self) -> list[str]:
        return self._lines

    def _verdict(self) -> tuple[list[str], Cells]:
        rows = [
            [
                self._title(one.policy),
                "" if one.policy == "run_to_failure" else wording.interval(one.interval, self._unit, 3),
            ]
            + (
                [wording.nines(1 - one.cost_rate)]
                if self._is_hidden
                else [figure(one.cost_rate), "" if one.policy == "run_to_failure" else percent(one.saving)]
            )
            for one in self._advice.options
        ]
        header = (
            ["Aim", "Interval", "Availability"]
            if self._is_hidden
            else ["Policy", "Interval", f"Cost {wording.per(self._unit)}", "Saving"]
        )
        return [*self._advice.sentences, *(warning.message for warning in self._advice.warnings)], (header, rows)

    def _describe(self, text: Text) -> None:
        advice = self._advice
        for place, sentence in enumerate(advice.sentences):
            text.say(sentence, bold=not place)
        for table in filter(None, [self._verdict()[1], advice.table]):
            text.say()
            text.table(*table)
        unnamed = [] if self._unit else [f"Times are in the unit that you gave. {option('time_unit')} names it."]
        text.items([*advice.assumptions, *unnamed], "What was assumed")
        text.warnings([advice.warnings], [None])


def _without_ratings() -> str:
    fit = "`wearout fit`" if is_command() else "`fit_records`"
    return (
        f"The file is taken to hold condition ratings. If it holds failures or work orders, leave it out, and give the "
        f"mean life that {fit} finds in it as {option('mean_life')}."
    )


def plan_inspection(
    ratings: object = None,
    *,
    inspection_cost: float | None = None,
    preventive_cost: float | None = None,
    failure_cost: float | None = None,
    mean_life: float | None = None,
    shape: float | None = None,
    pf_interval: float | None = None,
    pf_shape: float | None = None,
    detection_probability: float | None = None,
    hidden: bool = False,
    availability: float | None = None,
    test_time: float | None = None,
    repair_time: float | None = None,
    interval: float | None = None,
    step: float | None = None,
    time_unit: str | None = None,
    unit: str | None = None,
    time: str | None = None,
    rating: str | None = None,
    repaired: str | None = None,
    states: Iterable[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    skip_bad_rows: bool = False,
) -> InspectionPlan:
    """Find how often to inspect, as `wearout inspect` does. What you give decides the job.

    A mean life, a P–F interval and three costs give inspections for a defect. A mean life with `hidden` gives proof
    tests. A file of ratings and three costs give the interval, and the rating at which to replace.

    Args:
        ratings: A path, an open file or a frame with a row for each time that a unit was rated.
        inspection_cost, preventive_cost, failure_cost: Of an inspection, of a planned replacement, and of a failure.
        mean_life: The mean time to failure, if nothing is done.
        shape: The Weibull shape of the time to a defect or a hidden failure. By default they come at random.
        pf_interval: The mean time from when a defect can be found to the failure.
        pf_shape: The Weibull shape of that time, by default 3. A higher one varies less.
        detection_probability: That an inspection finds a defect that is there. By default 1.
        hidden: A failure stays hidden until a test.
        availability: For a hidden failure, the target. By default, the highest that tests can give.
        test_time, repair_time: How long a test, and a repair after it, keep the unit out of service.
        interval: For ratings, the interval, where it is not yours to choose.
        step: Choose only multiples of this interval.
        time_unit: The unit of the times, such as "days", for the text.
        unit, time, rating, repaired: The columns of the ratings, where their headers do not tell.
        states: The ratings from the best to the worst, if they are words.
        sheet, encoding, decimal, date_order, skip_bad_rows: As in `read_records`.

    Returns:
        The advice, with the alternatives and what was assumed.

    >>> import wearout as wo
    >>> costs = {"inspection_cost": 50, "preventive_cost": 800, "failure_cost": 12_000}
    >>> wo.plan_inspection(mean_life=1500, pf_interval=60, **costs, time_unit="days")
    <InspectionPlan: Inspect every ... days, and replace a part that has a defect.>
    """
    states = [*map(str.strip, states.split(",") if isinstance(states, str) else map(str, states or ()))]
    numbers = {"inspection_cost": inspection_cost, "preventive_cost": preventive_cost, "failure_cost": failure_cost}
    numbers |= {"mean_life": mean_life, "shape": shape, "pf_interval": pf_interval, "pf_shape": pf_shape, "step": step}
    numbers |= {"detection_probability": detection_probability, "availability": availability, "interval": interval}
    numbers |= {"test_time": test_time, "repair_time": repair_time}
    given = {
        name: scalar(name, value, _RANGES.get(name, POSITIVE)) for name, value in numbers.items() if value is not None
    }
    columns = {"unit": unit, "time": time, "rating": rating, "repaired": repaired, "states": states or None}
    named = [*given, *(name for name, column in columns.items() if column is not None), *(["hidden"] if hidden else [])]

    def check(job: str, needed: tuple[str, ...], *others: str) -> None:
        if idle := [name for name in named if name not in (*needed, *others, "step")]:
            raise InputError(f"{option(idle[0])} has no use in {job}. Leave it out.", argument=idle[0])
        if absent := [name for name in needed if name not in given]:
            elsewhere = (
                f" For a hidden failure, use {option('hidden', True)}, or give a file of ratings."
                if "pf_interval" in absent
                else f" {_without_ratings()}" * (ratings is not None)
            )
            raise InputError(f"For {job}, give {listed(map(option, absent))}.{elsewhere}", argument=absent[0])

    costs, step = {name: given[name] for name in _COSTS if name in given}, given.get("step")
    if ratings is not None:
        if other := [name for name in ("pf_interval", "hidden", "mean_life") if name in named]:
            raise InputError(f"{option(other[0])} has no use with a file. {_without_ratings()}", argument=other[0])
        check("a plan from ratings", _COSTS, "interval", *columns)
        table = open_table(ratings, Format(sheet, encoding, decimal, date_order))
        read = read_ratings(table, unit, time, rating, repaired, states, skip_bad_rows)
        read = read._replace(time_unit=read.time_unit or time_unit)
        return InspectionPlan(for_ratings(read, costs, given.get("interval"), step), read.time_unit, read.account)
    if hidden:
        check(
            "tests of a hidden failure", ("mean_life",), "hidden", "shape", "availability", "test_time", "repair_time"
        )
        times: dict[str, float] = {name: given[name] for name in ("test_time", "repair_time") if name in given}
        advice = for_hidden_failures(
            given["mean_life"], given.get("shape"), times, given.get("availability"), step, time_unit
        )
    else:
        check(
            "inspections for a defect",
            ("mean_life", "pf_interval", *_COSTS),
            "shape",
            "pf_shape",
            "detection_probability",
        )
        advice = for_defects(
            given["mean_life"], given["pf_interval"], costs, shape, pf_shape, detection_probability, step, time_unit
        )
    return InspectionPlan(advice, time_unit, [])
