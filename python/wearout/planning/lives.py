"""`fit_records`: the first half of a plan, which needs no costs."""

import math
from typing import TYPE_CHECKING, Any

import polars as pl

from .._errors import InputError, NoEstimateError
from .._numbers import Span
from .._plotting import axes
from .._text import counted, listed, measure, quoted
from ..fitting import Fit
from ..fitting.cautions import remedies
from ..fitting.group import FitOptions, GroupFit
from ..fitting.groups import fit_groups, in_series
from ..fitting.models import LawName, Method
from ..fitting.rounding import Rounded
from ..records import Records, account
from ..records.options import as_records
from ..report import laws, wording
from ..report.findings import Cells, Findings
from ..report.text import Text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 10


def fit_records(
    source: object,
    *,
    law: LawName = "weibull",
    method: Method = "mle",
    shape: float | None = None,
    shape_range: tuple[float, float] | None = None,
    pool: bool = False,
    rounded: Rounded = "auto",
    confidence: float = 0.9,
    **reading: Any,
) -> "RecordsFit":
    """Fit a life distribution to each group of some records, with its ranges and warnings, as `wearout fit` does.

    Args:
        source: A path, an open file, a frame, or what `read_records` returns.
        law: As in `fit`.
        method: "mle", or "rry" or "rrx" for rank regression.
        shape: A shape that is known.
        shape_range: The low and the high shape that you are 90% sure of.
        pool: Give all groups one shape.
        rounded: How the ages were rounded: "up", "nearest", "down" or "no". "auto" notices coarse ages, and takes
            them as rounded up.
        confidence: The level of every range.
        **reading: The arguments of `read_records`, such as `by`, `mode` and `covariates`.

    Returns:
        The fits. A group without an estimate has an `error` in it, and stops no other.

    >>> import wearout as wo
    >>> wo.fit_records("examples/cylinder_liners.csv")
    <RecordsFit: Weibull, shape 2.976, scale 25,992 h. The part wears out.>
    """
    options = FitOptions(law, method, shape, confidence, pool, shape_range, rounded)
    records = as_records(source, reading)
    return RecordsFit(records, options, fit_groups(records, options, modes_as_groups=True))


class RecordsFit(Findings):
    """The result of `fit_records`. Print it to read what `wearout fit` prints.

    >>> import wearout as wo
    >>> wo.fit_records("examples/cylinder_liners.csv").group().law
    Weibull(shape=2.97..., scale=25992.3)
    """

    records: Records
    """What was read."""

    def __init__(self, records: Records, options: FitOptions, fits: list[GroupFit]) -> None:
        self.records, self._options, self._fits = records, options, fits
        self._fitted, self._unit = [fit for fit in fits if not fit.error], records.time_unit

    def group(self, label: str | None = None) -> Fit[Any]:
        """The `Fit` of one group, which is that of its modes if it has any.

        Args:
            label: The group's name. A single group needs none.

        Returns:
            The fit, with its law, bounds and plot.

        >>> import wearout as wo
        >>> wo.fit_records("examples/pump_log.csv").group("Seal").law.name
        'weibull'
        """
        chosen = [fit for fit in self._fits if label in (None, fit.group)]
        if len(chosen) != 1:
            known = listed(quoted(fit.group) for fit in self._fits)
            raise InputError(f"label is {label!r}. The groups are {known}.", argument="label")
        if (alone := (in_series(chosen[0]) if chosen[0].modes else chosen[0]).alone) is None:
            raise NoEstimateError(chosen[0].error)
        return alone()

    def _b10(self, fit: GroupFit) -> tuple[float, Span | None]:
        assert fit.law is not None
        assert fit.alone is not None
        try:
            low, high = fit.alone().quantile_bounds(0.1, self._options.confidence)
        except NoEstimateError:
            return float(fit.law.ppf(0.1)), None
        return float(fit.law.ppf(0.1)), None if math.isnan(low) else (float(low), float(high))

    def _availability(self, fit: GroupFit) -> dict[str, float]:
        known = account.availabilities(self.records)
        return known[fit.group]._asdict() if fit.group in known else {}

    def to_frame(self) -> pl.DataFrame:
        """A row for each group: its law, the range of each parameter, and its B10 life with a range.

        Returns:
            A Polars frame, as `--output` writes it.

        >>> import wearout as wo
        >>> round(wo.fit_records("examples/cylinder_liners.csv").to_frame()["b10"].item())
        12203
        """
        rows = []
        for fit in self._fits:
            row = laws.law_cells(fit) | self._availability(fit)
            row |= {one["name"]: one["estimate"] for one in laws.entry(fit).get("coefficients", [])}
            for name, ends in fit.ranges.items():
                row |= laws.range_cells(name, ends)
            row |= {"log_likelihood": fit.log_likelihood, "aicc": fit.aicc}
            if not fit.error:
                age, bounds = self._b10(fit)
                row |= {"b10": age} | laws.range_cells("b10", bounds)
            rows.append(row | laws.remarks(fit))
        return laws.frame_of(rows)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The probability plot. With several groups, the share of each that survives.

        Args:
            ax: The matplotlib axes to draw on. By default, new ones.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> ax = wo.fit_records("examples/cylinder_liners.csv").plot()
        """
        import numpy as np

        from ..report.figures import finish, label

        if len(self._fitted) == 1:
            return self.group(self._fitted[0].group).plot(ax, confidence=self._options.confidence)
        ax, ages = axes(ax), np.linspace(0, max(fit.sample.oldest for fit in self._fitted), 200)
        for fit in self._fitted[:_MOST_CURVES]:
            assert fit.law is not None
            ax.plot(ages, fit.law.sf(ages), label=f" {label(fit.group)}")
        ax.set(xlabel=f"Age ({self._unit})" if self._unit else "Age", ylabel="Share still working", ylim=(0, 1.02))
        finish(ax, loc="center left", bbox_to_anchor=(1, 0.5))
        return ax

    def _document(self) -> dict[str, Any]:
        groups = [laws.entry(fit) | self._availability(fit) for fit in self._fits]
        for entry, fit in zip(groups, self._fits, strict=True):
            if not fit.error:
                entry["b10"], entry["b10_confidence_interval"] = self._b10(fit)
        return {"groups": groups, "confidence": self._options.confidence, "records": account.summary(self.records)}

    def _account(self) -> list[str]:
        return account.lines(self.records)

    def _verdict(self) -> tuple[list[str], Cells]:
        unit, fit = self._unit, self._fits[0]
        if len(self._fits) > 1:
            rows = [
                [
                    str(fit.group),
                    laws.law(fit, unit),
                    *(f"{count:,}" for count in fit.counts),
                    wording.age(fit.law.mean(), unit),
                ]
                for fit in self._fitted
                if fit.law is not None
            ]
            headline = f"{len(rows):,} of {counted(len(self._fits), 'group')} have a law."
            return [headline], (["Group", "Law", "Failures", "Suspensions", "Mean life"], rows)
        rows = []
        for name, value in fit.parameters.items():
            own = laws.parameter_unit(fit, name, unit)
            rows.append([name, measure(value, own), wording.span(fit.ranges[name], own) if name in fit.ranges else ""])
        headline = ("" if fit.group is None else f"{fit.group}: ") + f"{laws.law(fit, unit)}. {laws.ageing(fit)}"
        return [headline.rstrip()], (["Parameter", "Estimate", f"{100 * self._options.confidence:g}% range"], rows)

    def _describe(self, text: Text) -> None:
        ((headline,), table), fitted, options = self._verdict(), self._fitted, self._options
        if len(self._fits) == 1:
            text.say(headline, bold=True)
            text.say()
            text.table(*table)
            self._describe_one(text, fitted[0])
        else:
            text.table(*table, left=2, indent=0)
        basis = laws.shared_shape(fitted, options.pool, options.shape_range)
        for part, fit in {fit.part: fit for fit in fitted}.items():
            basis += [line if part is None else f"{part}: {line}" for line in laws.effects(fit, options.confidence)]
        text.items(basis, "What this rests on")
        for fit in (fit for fit in fitted if fit.modes):
            text.say()
            text.say("Each failure mode, on all the records" + (f" of {fit.group}" if fit.group else ""), bold=True)
            text.table(*laws.mode_table(fit, self._unit), left=2)
            text.say(f"Together, the modes give a mean life of {wording.age(in_series(fit).law.mean(), self._unit)}.")  # type: ignore[union-attr]
        self._describe_availability(text)
        names = [fit.group if len(self._fits) > 1 else None for fit in fitted]
        text.warnings([fit.notes for fit in fitted], names, "Notes")
        text.warnings([fit.warnings for fit in fitted], names)
        warnings = (warning for fit in fitted for warning in fit.warnings)
        text.items(remedies(warnings, options, len({fit.part for fit in self._fits})).values(), "What would help")
        text.errors("No fit", {fit.group: fit.error for fit in self._fits})

    def _describe_one(self, text: Text, fit: GroupFit) -> None:
        assert fit.law is not None
        (tenth, bounds), unit = self._b10(fit), self._unit
        text.say()
        sentences = [f"The mean life is {wording.age(fit.law.mean(), unit)}."]
        if math.isfinite(tenth):
            half = f", and half by {wording.age(median, unit)}" if math.isfinite(median := fit.law.median()) else ""
            sentences.append(f"A tenth of the parts fail by {wording.age(tenth, unit)} (B10){half}.")
        if bounds:
            sentences.append(
                f"With {100 * self._options.confidence:g}% confidence, B10 is {wording.span(bounds, unit)}."
            )
        text.say(" ".join(sentences))
        text.say(
            f"Log-likelihood {fit.log_likelihood:,.2f}"
            + (f", AICc {fit.aicc:,.2f}." if math.isfinite(fit.aicc) else ".")
        )
        if fit.ranking:
            text.say()
            scores = {name: "no estimate" if math.isnan(aicc) else f"{aicc:,.2f}" for name, aicc in fit.ranking.items()}
            text.table(["Law", "AICc (lower is better)"], list(scores.items()))

    def _describe_availability(self, text: Text) -> None:
        records, rows = self.records, []
        named = ["Group"] if account.grouping_columns(records) else []
        for group in account.group_names(records):
            if found := account.availabilities(records).get(group):
                times = [measure(value, self._unit) if math.isfinite(value) else "-" for value in found[:3]]
                rows.append([*(str(group) for _ in named), *times, wording.nines(found.availability)])
        if rows:
            text.say()
            text.table(
                [*named, "MTTF", "MTTR", "MTBF", "Availability"], rows, left=len(named), indent=0 if named else 2
            )
