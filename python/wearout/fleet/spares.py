"""`plan_spares` and its result."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import FINITE, NOT_NEGATIVE, POSITIVE, Range, floats, scalar
from .._plotting import axes
from .._text import counted, figure, is_command, listed, measure, option
from ..fitting.group import FitOptions, GroupFit
from ..fitting.models import LawName, Method
from ..records import Records, account
from ..records.choices import Choices
from ..records.fleets import arguments_of, holds_asset, remarks, set_aside_on_opening
from ..records.opening import open_table
from ..records.options import as_records, given_options
from ..records.reading import FORMAT
from ..records.records import GROUP_SEPARATOR
from ..renewal.stock import UNITS, Spares, spares
from ..report import laws
from ..report.findings import Cells, Findings
from ..report.text import Text
from ..tables.table import Format, Table
from .rows import MissingColumnError
from .sockets import COLUMNS, sockets

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CONFIDENCE = Range(0.5, 0.999999, "from 0.5 to 0.999999, such as 0.95")
_OTHER_LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999)
_MOST_CURVES = 10


class Stock(NamedTuple):
    """The need of one group of sockets, at several `levels` of confidence, of which one was `asked` for."""

    units: int
    need: Spares
    levels: list[float]
    asked: int

    @property
    def stock(self) -> int:
        return int(self.need.stock[self.asked])

    @property
    def probability(self) -> float:
        return float(self.need.probability[self.asked])

    def cells(self) -> dict[str, Any]:
        return {"units": self.units, "stock": self.stock, "probability": self.probability, "mean": self.need.mean}

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"confidence": level, "stock": int(stock), "probability": float(probability)}
            for level, stock, probability in zip(self.levels, self.need.stock, self.need.probability, strict=True)
        ]


class SparesPlan(Findings):
    """The result of `plan_spares`. Print it to read what `wearout spares` prints.

    >>> import wearout as wo
    >>> wo.plan_spares(shape=2.5, scale=10, horizon=25, units=16).to_frame()["stock"].item()
    44
    """

    def __init__(
        self,
        stocks: dict[str | None, Stock],
        horizon: float,
        confidence: float,
        *,
        notes: list[str],
        lines: list[str],
        records: Records | None = None,
        fits: Iterable[GroupFit] = (),
    ) -> None:
        self._stocks, self._horizon, self._confidence = stocks, horizon, confidence
        self._notes, self._lines, self._records, self._fits = notes, lines, records, list(fits)
        self._has_groups = max(len(self._fits), len(stocks)) > 1
        self._unit = None if records is None else records.time_unit

    def _groups(self) -> list[dict[str, Any]]:
        found = {group: {**stock.cells(), "levels": stock.rows()} for group, stock in self._stocks.items()}
        return [
            {"group": fit.group, "error": fit.error}
            if fit.law is None
            else {"group": fit.group, "law": laws.law_entry(fit), **found[fit.group]}
            | {"warnings": [caution._asdict() for caution in fit.warnings]}
            for fit in self._fits
        ] or [{"group": group, **own} for group, own in found.items()]

    def to_frame(self) -> pl.DataFrame:
        """A row for each `group`: its `units` and `stock`, the `probability` that it is enough and the `mean` need.

        Returns:
            A Polars frame, as `--output` writes it.

        >>> import wearout as wo
        >>> wo.plan_spares("examples/pump_log.csv", horizon=365, units=14).to_frame()["group"].to_list()
        ['Bearing', 'Impeller', 'Seal', 'Sensor']
        """
        names = ("group", "units", "stock", "probability", "mean", "error")
        rows = [{name: group.get(name) for name in names} for group in self._groups()]
        return pl.from_dicts(rows, infer_schema_length=None).with_columns(pl.col("group", "error").cast(pl.String))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The probability that a stock is enough, against that stock.

        Args:
            ax: The matplotlib axes to draw on. By default, new ones.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> ax = wo.plan_spares(shape=2.5, scale=10, horizon=25, units=16).plot()
        """
        from ..report.figures import finish, label

        ax = axes(ax)
        for group, found in list(self._stocks.items())[:_MOST_CURVES]:
            most = int(found.need.stock[-1]) + 1
            held = np.unique(np.linspace(max(2 * int(found.need.stock[0]) - most - 1, 0), most, 400).round())
            name = f"Hold {found.stock:,}" if group is None else f" {label(group)}: hold {found.stock:,}"
            (curve,) = ax.step(held, found.need.cdf(held), where="post", label=name)
            ax.plot(found.stock, found.probability, "o", color=curve.get_color())
        ax.set(xlabel="Spares held", ylabel="Probability of enough", ylim=(0, 1.02))
        finish(ax, loc="center left", bbox_to_anchor=(1, 0.5))
        ax.locator_params(axis="x", integer=True)
        return ax

    def _document(self) -> dict[str, Any]:
        read = None if self._records is None else account.summary(self._records)
        settings = {"horizon": self._horizon, "confidence": self._confidence}
        return {**settings, "groups": self._groups(), "notes": self._notes, "records": read}

    def _account(self) -> list[str]:
        return self._lines

    def _verdict(self) -> tuple[list[str], Cells]:
        horizon = measure(self._horizon, self._unit)
        if self._has_groups:
            rows = [
                [str(group), f"{one.units:,}", figure(one.need.mean, 3), f"{one.stock:,}", _share(one.probability)]
                for group, one in self._stocks.items()
            ]
            return [f"Spares to last {horizon}"], (["Group", "Sockets", "Mean need", "Stock", "Is enough"], rows)
        (one,) = self._stocks.values()
        sentences = [
            f"Hold {counted(one.stock, 'spare')} for {counted(one.units, 'socket')} over {horizon}.",
            f"That is enough with a probability of {_share(one.probability)}. "
            f"The mean need is {figure(one.need.mean, 3)}.",
        ]
        levels = {f"{level['stock']:,}": _share(level["probability"]) for level in one.rows()}
        return sentences, (["Stock", "Is enough"], list(levels.items()))

    def _describe(self, text: Text) -> None:
        (sentences, table), has_groups = self._verdict(), self._has_groups
        for place, sentence in enumerate(sentences):
            text.say(sentence, bold=not place)
        if not has_groups:
            text.say()
        text.table(*table, left=int(has_groups))
        if fitted := [fit for fit in self._fits if not fit.error]:
            named = "those of `wearout fit`" if has_groups else laws.law(fitted[0], self._unit)
            text.say()
            text.say(f"The fitted {'laws are' if has_groups else 'law is'} taken as exact: {named}.")
            text.warnings([fit.warnings for fit in fitted], [fit.group if has_groups else None for fit in fitted])
        text.errors("No fit", {fit.group: fit.error for fit in self._fits})


def _share(probability: float) -> str:
    return f"{min(probability, 0.999999):.{1 if probability < 0.999 else 2 if probability < 0.9999 else 4}%}"


def plan_spares(
    source: object = None,
    *,
    horizon: float,
    units: int | None = None,
    ages: ArrayLike | None = None,
    running: bool = False,
    interval: float | None = None,
    confidence: float = 0.95,
    law: LawName | None = None,
    method: Method = "mle",
    shape: float | None = None,
    scale: float | None = None,
    parameters: Mapping[str, float] | None = None,
    **reading: Any,
) -> SparesPlan:
    """Find the least stock that lasts a horizon, from records, a table of sockets or a law, as `wearout spares` does.

    Args:
        source: Failure records as for `fit_records`, or a table of sockets with their laws, such as a plan's
            `assets`. Without one, give the law's parameters.
        horizon: The time that the stock must last.
        units: The sockets in service, or in each row of a table. By default 1.
        ages: The age of each part in service, or one age for all. By default they are new.
        running: The sockets are the parts that the records leave running, at their ages.
        interval: The age at which a part is replaced anyway.
        confidence: The probability that the stock is enough.
        law, method, shape: As in `fit`. The law is by default the Weibull.
        scale, parameters: A known scale, or other known parameters by name. Nothing is then fitted.
        **reading: The arguments of `read_records`.

    Returns:
        The stock for each group. The rows of a table of sockets draw on one, unless `by` parts them.

    >>> import wearout as wo
    >>> wo.plan_spares("examples/cylinder_liners.csv", horizon=6000, running=True)
    <SparesPlan: Hold 53 spares for 240 sockets over 6,000 h.>
    """
    for name, value in {"horizon": horizon, "interval": interval, "shape": shape, "scale": scale}.items():
        if value is not None:
            scalar(name, value, POSITIVE)
    count = None if units is None else int(scalar("units", units, UNITS))
    horizon, confidence = float(horizon), scalar("confidence", confidence, _CONFIDENCE)
    old = [] if ages is None else [scalar("ages", age, NOT_NEGATIVE) for age in floats("ages", ages).flat]
    if running and (count is not None or old):
        raise InputError(f"{option('running')} gives the sockets. Leave out {option('units')} and {option('ages')}.")
    if len(old) > 1 and count is not None:
        raise InputError(
            f"Each of {option('ages')} is one socket. Leave out {option('units')}, or give one age for all."
        )
    known = {name: scalar(name, value, FINITE) for name, value in (parameters or {}).items()}
    COLUMNS.check(known)
    known |= {} if scale is None else {"scale": scale}
    if source is None and not known:
        raise InputError(f"Give a file, or the law, as in {option('shape', 2.5)} {option('scale', 1000)}.")

    options, table = given_options(reading), None
    by = Choices.of({"by": options.pop("by", None)}).by
    if not (source is None or isinstance(source, Records | list | tuple) or set(options) - {*FORMAT, "skip_bad_rows"}):
        source = table = open_table(source, Format(*map(options.get, FORMAT)), by)
    if known or (table and _is_sockets(table, law)):
        if running or (source is not None and (old or not table)):
            raise InputError("With the law given, a file is a table of sockets. Give their ages in its age column.")
        if method != "mle":
            raise InputError(f"With the law given, nothing is fitted. Leave out {option('method')}.")
        given = known | {"law": law, "shape": shape, "units": count, "interval": interval}
        groups, notes = _sockets_of(table, old, by, given, bool(options.get("skip_bad_rows")))
        lines = [f"Read {counted(table.frame.height, 'row')} of {table.name}.", *notes] if table else []
        stocks = {group: _stock(arguments, horizon, confidence) for group, arguments in groups.items()}
        return SparesPlan(stocks, horizon, confidence, notes=notes, lines=lines)

    from ..fitting.groups import fit_groups

    how, records = FitOptions(law or "weibull", method, shape), as_records(source, reading)
    fits, stocks, stated = fit_groups(records, how), {}, {"units": 1 if count is None else count, "ages": old or None}
    for fit in (fit for fit in fits if fit.law is not None):
        held = _running(records, fit.group) if running else stated
        stocks[fit.group] = _stock({"life": fit.law, "interval": interval, **held}, horizon, confidence)
    return SparesPlan(
        stocks, horizon, confidence, notes=records.notes, lines=account.lines(records), records=records, fits=fits
    )


def _is_sockets(table: Table, law: str | None) -> bool:
    """Records may have a column such as "rate" too, but not a whole law."""
    whole = (["scale"], ["beta", "eta"], ["mu", "sigma"], ["rate"] if law == "exponential" else ["law", "rate"])
    return any(all(map(table.lookup, names)) for names in whole)


def _stock(arguments: dict[str, Any], horizon: float, confidence: float) -> Stock:
    levels = sorted({confidence, *_OTHER_LEVELS})
    units = int(np.sum(arguments["units"] * np.ones_like(1 if arguments["ages"] is None else arguments["ages"])))
    return Stock(units, spares(horizon=horizon, confidence=levels, **arguments), levels, levels.index(confidence))


def _sockets_of(
    table: Table | None, ages: list[float], by: Sequence[str], given: dict[str, Any], skip_bad_rows: bool
) -> tuple[dict[str | None, dict[str, Any]], list[str]]:
    """The arguments of `spares` for each group of a table's rows, or else for these ages, and the notes on them."""
    values = {name: value for name, value in given.items() if value is not None}
    left_out = set_aside_on_opening(table) if table else []
    numbers = table.ledger.rows.filter(holds_asset(table)) if table else pl.Series(range(1, len(ages or [0]) + 1))
    frame = arguments_of(table, COLUMNS) if table else pl.DataFrame({"age": ages or [0.0]})
    try:
        arguments, reasons = sockets(frame, values)
    except MissingColumnError as error:
        if table:
            raise
        how = option("parameters", "NAME=VALUE" if is_command() else None)
        remedy = f"Give it with {how}, or name another {option('law')}."
        raise InputError(f"The {values.get('law', 'weibull')} law needs {error.argument}. {remedy}") from None
    notes = remarks(frame.columns, COLUMNS, [*table.notes, *left_out], values) if table else []
    if "interval" not in {*frame.columns, *values}:
        notes.append(f"Parts are replaced only when they fail. {option('interval')} adds planned changes.")
    faults = [
        f"{reason}: row{'s' * (len(rows) > 1)} {listed(rows.head(5), 5, len(rows))}"
        for reason in reasons.drop_nulls().unique(maintain_order=True)
        for rows in [numbers.filter(reasons.eq_missing(reason))]
    ]
    if faults and not (skip_bad_rows and reasons.null_count()):
        remedy = f"Correct them, or go on without them with {option('skip_bad_rows', True)}."
        raise InputError("\n  ".join([f"Some sockets cannot be used. {remedy}", *faults]))
    notes += [f"Left out where {one}." for one in faults]
    if not (table and by):
        if table and (kinds := table.lookup("component")) and table.labels(kinds).n_unique() > 1:
            notes.append(f"All rows draw on one stock. {option('by', kinds)} gives one for each kind of part.")
        return {None: arguments}, notes
    parts = pl.DataFrame({name: table.labels(table.column(name, "by")) for name in by}).filter(holds_asset(table))
    labels = parts.select(pl.concat_str(pl.all(), separator=GROUP_SEPARATOR)).to_series()
    names = labels.filter(reasons.is_null()).unique().sort()
    return {name: sockets(frame.filter(labels == name), values)[0] for name in names}, notes


def _running(records: Records, group: str | None) -> dict[str, Any]:
    """In a log, the parts that it leaves in service. In a list of lives, every suspension."""
    parts = records.in_service.filter(pl.col("group").eq_missing(group))
    if parts.is_empty() or parts["age"].null_count():
        fault = "leave no part running" if parts.is_empty() else "do not show the age of every part"
        where = "" if group is None else f" in {group}"
        raise InputError(f"The records {fault}{where}. Give {option('units')} or {option('ages')}.")
    return {"units": parts["count"].to_numpy(), "ages": parts["age"].to_numpy()}
