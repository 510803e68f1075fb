"""`criticality_ranking` and its result, and `criticality`, which gives the table alone."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import polars as pl

from .._errors import InputError, warn
from .._plotting import axes
from .._text import counted, option, quoted
from ..fitting.group import FitOptions
from ..fitting.models import LawName, Method
from ..records import Records, account
from ..records.costs import read_costs
from ..records.opening import open_table
from ..records.options import as_records, given_options, second_table
from ..report.findings import Cells, Reported
from ..report.text import Text
from ..tables.table import Format, Table
from . import page
from .ranking import matched, rank, rank_records
from .sheet import is_fmeca, read_fmeca

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMAT = ("sheet", "encoding", "decimal", "date_order")


class CriticalityRanking(Reported):
    """The result of `criticality_ranking`. Print it to read what `wearout plan --criticality` prints.

    >>> import wearout as wo
    >>> wo.criticality_ranking("examples/pump_fmeca.csv").to_frame().height
    6
    """

    def __init__(self, ranked: pl.DataFrame, name: str, lines: list[str], remarks: list[str]) -> None:
        self._ranked, self._name, self._lines, self._remarks = ranked, name, lines, remarks

    def to_frame(self) -> pl.DataFrame:
        """A row for each `mode`, the most critical first, with its `criticality`, `share` and `suggestion`.

        Returns:
            A Polars frame, as `--output` writes it.

        >>> import wearout as wo
        >>> wo.criticality_ranking("examples/pump_log.csv").to_frame()["mode"].to_list()
        ['Seal', 'Bearing', 'Impeller', 'Sensor']
        """
        return self._ranked

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The Pareto chart.

        Args:
            ax: The matplotlib axes to draw on. By default, new ones.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> ax = wo.criticality_ranking("examples/pump_fmeca.csv").plot()
        """
        return page.draw_pareto(axes(ax), self._ranked)

    def _document(self) -> dict[str, Any]:
        return {"criticality": self._ranked.to_dicts(), "notes": self._lines}

    def _account(self) -> list[str]:
        return self._lines

    def _verdict(self) -> tuple[list[str], Cells]:
        return [page.summary(self._ranked), *page.reasons(self._ranked)], page.table(self._ranked)

    def _describe(self, text: Text) -> None:
        (summary, *reasons), table = self._verdict()
        text.say(summary, bold=True)
        text.say()
        text.table(*table, left=2)
        text.say()
        text.items(reasons)

    def _page(self) -> str:
        from ..report.page import render

        section = page.section(self._ranked)
        return render("criticality/page.html", name=self._name, account=self._lines, criticality=section)


def criticality_ranking(
    source: object,
    *,
    failure_cost: float | Mapping[str, float] | None = None,
    costs: object = None,
    warning_signal: str | Iterable[str] = (),
    law: LawName = "weibull",
    method: Method = "mle",
    shape: float | None = None,
    confidence: float = 0.9,
    **reading: Any,
) -> CriticalityRanking:
    """Rank failure modes by frequency × cost, or by severity × occurrence × detection (RPN), and suggest a policy.

    Args:
        source: An FMECA sheet or a log of work, as a file or a frame, or the `Records` of a log. In a log, each
            group is a mode.
        failure_cost: For a log, the cost of a failure, or that of each mode by name. By default, the log's mean.
        costs: For a log, a file or a frame with each group's `failure_cost`.
        warning_signal: The modes that show before they come.
        law, method, shape, confidence: As in `fit_records`. The fit says whether a log's mode wears out.
        **reading: The arguments of `read_records`.

    Returns:
        The ranking, with its Pareto chart and its report.

    >>> import wearout as wo
    >>> wo.criticality_ranking("examples/pump_log.csv").to_frame()["mode"][0]
    'Seal'
    """
    options, given, table = FitOptions(law, method, shape, confidence), given_options(reading), None
    files = source if isinstance(source, list | tuple) else [source]
    if not isinstance(source, Records) and len(files) == 1 and set(given) <= {*_FORMAT, "skip_bad_rows"}:
        source = table = open_table(files[0], Format(*map(given.get, _FORMAT)))
        if is_fmeca(table):
            if failure_cost is not None or costs is not None:
                unused = option("failure_cost" if costs is None else "costs")
                raise InputError(
                    f"{table.name} is an FMECA sheet, which is ranked by its own columns. Leave out {unused}."
                )
            return _of_sheet(table, given.get("skip_bad_rows", False), warning_signal)
    records = as_records(source, reading)
    listed = {} if costs is None else read_costs(second_table(costs, reading), records)
    own = {group: found["failure_cost"] for group, found in listed.items() if "failure_cost" in found}
    if isinstance(failure_cost, Mapping):
        names = matched(failure_cost, account.group_names(records).drop_nulls(), "failure_cost")
        own, failure_cost = {names[name]: cost for name, cost in failure_cost.items()} | own, None
    ranked = rank_records(records, failure_cost, own, warning_signal, options)
    remarks = table.ledger.account() if table and given.get("skip_bad_rows") else []
    return CriticalityRanking(ranked, account.source_name(records), account.lines(records), remarks)


def _of_sheet(table: Table, skip_bad_rows: bool, warning_signal: str | Iterable[str]) -> CriticalityRanking:
    ranked = rank(read_fmeca(table, skip_bad_rows), warning_signal)
    remarks = [*table.ledger.account(), *table.notes]
    lines = [
        f"Read {counted(ranked.height, 'failure mode')} from {table.name}.",
        f"Columns: {', '.join(f'{role} = {quoted(column)}' for role, column in table.used.items())}.",
    ]
    return CriticalityRanking(ranked, table.name, lines + remarks, remarks)


def criticality(
    source: object,
    *,
    failure_cost: float | Mapping[str, float] | None = None,
    warning_signal: str | Iterable[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    skip_bad_rows: bool = False,
) -> pl.DataFrame:
    """The table of `criticality_ranking` alone.

    Args:
        source, failure_cost, warning_signal: As in `criticality_ranking`.
        sheet, encoding, decimal, skip_bad_rows: As in `read_records`.

    Returns:
        A row for each mode, the most critical first.

    >>> import wearout as wo
    >>> modes = {
    ...     "failure mode": ["lamp out", "seal leak"],
    ...     "frequency": [1, 3],
    ...     "cost": [20, 900],
    ...     "wear-out": ["no", "yes"],
    ... }
    >>> wo.criticality(modes).select("mode", "criticality", "suggestion").rows()
    [('seal leak', 2700.0, 'cyclic'), ('lamp out', 20.0, 'run_to_failure')]
    """
    reading: dict[str, Any] = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "skip_bad_rows": skip_bad_rows}
    found = criticality_ranking(
        source,
        failure_cost=failure_cost,
        warning_signal=warning_signal,
        **{} if isinstance(source, Records) else reading,
    )
    # A frame has no place for an account of the reading.
    if found._remarks:
        warn(" ".join(found._remarks))
    return found.to_frame()
