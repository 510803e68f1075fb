"""The criticality table: which failure modes to work on first, and with what kind of policy."""

from collections import Counter
from collections.abc import Iterable, Mapping

import polars as pl

from .._errors import InputError, NoEstimateError, warn
from .._numbers import NOT_NEGATIVE, scalar
from .._text import listed, option, quoted
from ..fitting.cautions import wears_out
from ..fitting.group import FitOptions, GroupFit
from ..fitting.groups import fit_groups, split_by_mode
from ..records import Records, account
from ..tables.vocabulary import key_of

VITAL_SHARE = 0.8
"""The modes that reach this share of the total, from the top, are never left to fail."""
_SEVERE, _EASY_TO_DETECT = 7, 3


def rank_records(
    records: Records,
    common: float | None,
    own: Mapping[str, float],
    warning_signal: str | Iterable[str],
    options: FitOptions,
) -> pl.DataFrame:
    """A mode's cost is its `own`, or else the `common` one, or else the mean in the records."""
    if not account.grouping_columns(records):
        raise InputError(
            f"{account.source_name(records)} has no components or failure modes to rank. "
            f"Read it with {option('by')} for their column."
        )
    costs = (
        {}
        if (means := account.mean_costs(records)) is None
        else dict(means.select("group", "failure_cost").iter_rows())
    )
    if common is not None:
        costs = dict.fromkeys(account.group_names(records), scalar("failure_cost", common, NOT_NEGATIVE))
    costs |= {name: scalar(f"failure_cost[{name!r}]", cost, NOT_NEGATIVE) for name, cost in own.items()}
    try:
        fits = fit_groups(records, options, modes_as_groups=True)
    except NoEstimateError:
        fits = [GroupFit(group, sample) for group, sample in split_by_mode(records).items()]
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
    ageless = Counter([] if (groups := account.ageless_failures(records)) is None else groups)
    rows = [
        (fit.part, fit.sample.failures + ageless[fit.part], costs.get(fit.part), wears_out(fit), None)
        for fit in {fit.part: fit for fit in fits}.values()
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


def matched(names: Iterable[str], modes: Iterable[str], argument: str) -> dict[str, str]:
    """The mode that each name means, whatever its case and punctuation."""
    modes = list(modes)
    known = {key_of(mode): mode for mode in modes}
    found = {name: name if name in modes else known.get(key_of(str(name))) for name in names}
    for name, mode in found.items():
        if mode is None:
            raise InputError(
                f"{quoted(name)} in {option(argument)} is not one of the modes: {listed(map(quoted, modes))}."
            )
    return {name: str(mode) for name, mode in found.items()}


def rank(modes: pl.DataFrame, warning_signal: str | Iterable[str]) -> pl.DataFrame:
    """Adds `criticality`, `share`, `cumulative_share` and `suggestion`, and puts the most critical first."""
    named = matched(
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
