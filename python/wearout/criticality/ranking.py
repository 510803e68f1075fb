"""The criticality table: which failure modes to work on first, and with what kind of policy."""

from collections import Counter
from collections.abc import Iterable, Mapping

import polars as pl

from .._errors import InputError, NoEstimateError, warn
from .._numbers import NOT_NEGATIVE, scalar
from .._text import listed, option, quoted
from ..fitting.group import FitOptions, GroupFit
from ..fitting.groups import fit_groups
from ..fitting.samples import split
from ..records import Records, read_records
from ..records.opening import open_table
from ..tables.table import Format
from ..tables.vocabulary import key_of
from .sheet import is_fmeca, read_fmeca

VITAL_SHARE = 0.8
"""The modes that reach this share of the total, from the top, are never left to fail."""
_SEVERE, _EASY_TO_DETECT = 7, 3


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
    """Rank failure modes by frequency × cost, or by severity × occurrence × detection, and suggest a kind of policy.

    Args:
        source: An FMECA sheet or a log of work, as a file or a frame, or the `Records` of a log. In a log, each
            group is a mode.
        failure_cost: For a log, the cost of a failure, or that of each mode by name. By default, the log's mean.
        warning_signal: The modes that show before they come.
        sheet, encoding, decimal, skip_bad_rows: As in `read_records`.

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
    if not isinstance(source, Records):
        table = open_table(source, Format(sheet, encoding, decimal))
        if is_fmeca(table):
            if failure_cost is not None:
                raise unused_with_sheet(table.name, "failure_cost")
            modes = read_fmeca(table, skip_bad_rows)
            # A frame has no place for an account of the reading.
            if remarks := [*table.ledger.account(), *table.notes]:
                warn(" ".join(remarks))
            return rank(modes, warning_signal)
        source = read_records(table, skip_bad_rows=skip_bad_rows)
        if skip_bad_rows and (remarks := table.ledger.account()):
            warn(" ".join(remarks))
    if isinstance(failure_cost, Mapping):
        names = _matched(failure_cost, source._groups["group"].drop_nulls(), "failure_cost")
        return rank_records(
            source, None, {names[name]: cost for name, cost in failure_cost.items()}, warning_signal, FitOptions()
        )
    return rank_records(source, failure_cost, {}, warning_signal, FitOptions())


def unused_with_sheet(name: str, argument: str) -> InputError:
    return InputError(f"{name} is an FMECA sheet, which is ranked by its own columns. Leave out {option(argument)}.")


def rank_records(
    records: Records,
    common: float | None,
    own: Mapping[str, float],
    warning_signal: str | Iterable[str],
    settings: FitOptions,
) -> pl.DataFrame:
    """A mode's cost is its `own`, or else the `common` one, or else the mean in the records."""
    if not records._by:
        raise InputError(
            f"{records._name} has no components or failure modes to rank. Read it with {option('by')} for their column."
        )
    costs = {} if records._costs is None else dict(records._costs.select("group", "failure_cost").iter_rows())
    if common is not None:
        costs = dict.fromkeys(records._groups["group"], scalar("failure_cost", common, NOT_NEGATIVE))
    costs |= {name: scalar(f"failure_cost[{name!r}]", cost, NOT_NEGATIVE) for name, cost in own.items()}
    try:
        fits = fit_groups(records, settings)
    except NoEstimateError:
        fits = [GroupFit(group, sample) for group, sample in split(records)[1].items()]
    ranked = rank_groups(records, fits, costs, warning_signal)
    if len(unknown := ranked.filter(pl.col("criticality").is_null())["mode"]):
        fault = f"The cost of a failure is not known for {listed(map(quoted, unknown))}"
        if len(unknown) == ranked.height:
            raise InputError(f"{fault}. Add a column of costs to the records, or give {option('failure_cost')}.")
        warn(f"{fault}. Such modes come last, with no criticality and no suggestion.")
    return ranked


def rank_groups(
    records: Records,
    fits: list[GroupFit],
    costs: Mapping[str | None, float | None],
    warning_signal: str | Iterable[str],
) -> pl.DataFrame:
    """The table for the groups of some records, whose frequency is their number of failures."""
    ageless = Counter([] if records._ageless is None else records._ageless)
    rows = [
        (fit.group, fit.sample.failures + ageless[fit.group], costs.get(fit.group), _wears_out(fit), None)
        for fit in fits
    ]
    schema = pl.Schema(
        {
            "mode": pl.String,
            "frequency": pl.Float64,
            "failure_cost": pl.Float64,
            "wear_out": pl.Boolean,
            "warning_signal": pl.Boolean,
        }
    )
    return rank(pl.DataFrame(rows, schema, orient="row"), warning_signal)


def _wears_out(fit: GroupFit) -> bool | None:
    """Whether the records show it: by the whole range of the shape, or else by a hazard that doubles."""
    if fit.law is None:
        return None
    if fit.law.name in ("weibull", "gamma"):
        return bool(fit.ranges.get("shape", [fit.law.parameters["shape"]])[0] > 1)
    return bool(fit.law.hazard(fit.law.median()) > 2 * fit.law.hazard(fit.law.ppf(0.05)))


def _matched(names: Iterable[str], modes: Iterable[str], argument: str) -> dict[str, str]:
    """The mode that each name means, whatever its case and punctuation."""
    modes = list(modes)
    known = {key_of(mode): mode for mode in modes}
    matched = {name: name if name in modes else known.get(key_of(str(name))) for name in names}
    for name, mode in matched.items():
        if mode is None:
            raise InputError(
                f"{quoted(name)} in {option(argument)} is not one of the modes: {listed(map(quoted, modes))}."
            )
    return {name: str(mode) for name, mode in matched.items()}


def rank(modes: pl.DataFrame, warning_signal: str | Iterable[str]) -> pl.DataFrame:
    """Adds `criticality`, `share`, `cumulative_share` and `suggestion`, and puts the most critical first."""
    named = _matched(
        [warning_signal] if isinstance(warning_signal, str) else warning_signal, modes["mode"], "warning_signal"
    )
    value, warns = pl.col("criticality"), pl.col("warning_signal")
    if "severity" in modes.columns:
        product = pl.col("severity") * pl.col("occurrence") * pl.col("detection").fill_null(1)
        harm, is_cheap = "severity", pl.col("severity") < _SEVERE
        warns = warns.fill_null(pl.col("detection") <= _EASY_TO_DETECT)
    else:
        product = pl.when(pl.col("frequency") == 0).then(0.0).otherwise(pl.col("frequency") * pl.col("failure_cost"))
        harm, is_cheap = "failure_cost", pl.col("failure_cost") <= pl.col("failure_cost").median()
    # Modes of equal criticality stand or fall together.
    above = (pl.col("cumulative_share") - pl.col("share")).min().over("criticality")
    is_minor = (above >= VITAL_SHARE - 1e-12) | (value == 0)
    suggestion = (
        pl.when(value.is_null() | pl.col(harm).is_null())
        .then(None)
        .when(is_minor & is_cheap)
        .then(pl.lit("run_to_failure"))
        .when("wear_out")
        .then(pl.lit("cyclic"))
        .when("warning_signal")
        .then(pl.lit("monitoring"))
        .otherwise(pl.lit("redundancy_or_redesign"))
    )
    return (
        modes.with_columns(
            criticality=product,
            warning_signal=pl.when(pl.col("mode").is_in(list(named.values()))).then(True).otherwise(warns),
        )
        .sort("criticality", harm, descending=True, nulls_last=True, maintain_order=True)
        .with_columns(
            share=(value / value.sum()).fill_nan(0), cumulative_share=(value.cum_sum() / value.sum()).fill_nan(0)
        )
        .with_columns(suggestion=suggestion)
    )
