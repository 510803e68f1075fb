"""Reads an asset list, which adds the sockets that a log never mentions and says when each was observed."""

from collections.abc import Sequence

import polars as pl

from .._errors import InputError
from .._text import counted, listed, option, quoted
from ..tables.table import Table, label_key, tag_key
from ..tables.vocabulary import Role
from . import headers
from .choices import Choices
from .covariates import COVARIATE, read_covariate
from .events import Log
from .moments import is_dated, read_days
from .profile import Survey

_ROLES = {"asset": headers.ASSET, "component": headers.COMPONENT, "position": headers.POSITION}


def list_sockets(
    assets: Table, log: Log, notes: list[str], skip_bad_rows: bool, covariates: Sequence[str] = ()
) -> pl.DataFrame:
    """The listed sockets, in the log's spelling, with their `start` and `end` (null where not given) and covariates."""
    if "asset" not in log.sources:
        raise InputError(f"An asset list needs a log that names its assets. Name that column with {option('asset')}.")
    columns = {}
    for key, source in log.sources.items():
        found = assets.lookup(source) or (_naming(assets, log) if key == "asset" else None)
        found = found or (assets.find(_ROLES[key]) if key in _ROLES else None)
        if found is None and key == "asset" and assets.frame.width == 1:
            found = assets.frame.columns[0]
        if found is not None:
            columns[key] = assets.used[key] = found
        elif key not in ("component", "position"):
            raise InputError(f"{assets.name} needs the column {quoted(source)} too. {assets.describe_columns()}")
    assets.ledger.reject(assets.text(columns["asset"]).is_null(), f"{quoted(columns['asset'])} is empty")
    if (count := assets.find(headers.COUNT, fits=assets.holds_numbers)) is not None:
        remedy = "Give each socket its own row, with a position that the log has too."
        quantity = assets.numbers(count)
        assets.ledger.reject(quantity != 1, f"{quoted(count)} is not 1", quantity, remedy)

    spelled = pl.concat([log.events.select(log.socket), log.readings.select("asset")], how="diagonal")
    sockets = pl.DataFrame(
        {key: _respell(assets.labels(column), spelled[key].drop_nulls().unique()) for key, column in columns.items()}
    ).with_columns(start=_moments(assets, log, headers.START), end=_moments(assets, log, headers.END))
    sockets = sockets.with_columns(read_covariate(assets, name) for name in covariates)
    assets.ledger.reject(sockets["end"] < sockets["start"], "the end is before the start")
    assets.ledger.settle(skip_bad_rows)
    notes.extend([*assets.notes, *(f"In {assets.name}, left out where {row}." for row in assets.ledger.omissions)])
    if unused := [name for name in assets.free_columns() if name not in map(assets.lookup, covariates)]:
        notes.append(f"Not used from {assets.name}: {listed(map(quoted, unused))}.")
    grouped = sockets.filter(assets.ledger.kept).group_by(*columns)
    sockets = grouped.agg(pl.min("start"), pl.max("end"), *(pl.first(COVARIATE + name) for name in covariates))

    strangers = log.readings.join(sockets, on="asset", how="anti")["asset"].sort()
    if len(strangers):
        names = listed(map(quoted, strangers.head(5)), 5, len(strangers))
        notes.append(f"{counted(len(strangers), 'asset')} of the log, still counted, not in {assets.name}: {names}.")

    # What the list leaves open, every asset is taken to have: each component and position that the log shows.
    if unlisted := [key for key in log.socket if key not in columns]:
        shared = [key for key in ("component",) if key in columns]
        seen = log.events.select(*shared, *unlisted).unique()
        sockets = sockets.join(seen, on=shared, how="left") if shared else sockets.join(seen, how="cross")
        sockets = sockets.with_columns(pl.col(unlisted).fill_null(""))
        names = listed(quoted(log.sources[key]) for key in unlisted)
        notes.append(f"Each asset in {assets.name} is taken to have every {names} that the log shows.")
    return sockets


def _naming(assets: Table, log: Log) -> str | None:
    """The one column that has most of the log's assets, whatever it is called."""
    names = log.readings.select(tag_key(pl.col("asset")))["asset"]
    columns = [name for name, kind in assets.frame.schema.items() if not kind.is_nested()]
    keys = {name: pl.select(tag_key(pl.lit(assets.text(name)))).to_series() for name in columns}
    found = [name for name, cells in keys.items() if 2 * names.is_in(cells.implode()).sum() > len(names)]
    return found[0] if len(found) == 1 else None


def _respell(labels: pl.Series, spellings: pl.Series) -> pl.Series:
    key_for = tag_key if spellings.name == "asset" else label_key
    known = spellings.to_frame("label").with_columns(key=key_for(pl.col("label")))
    return pl.select(key_for(pl.lit(labels)).replace_strict(known["key"], known["label"], default=labels)).to_series()


def _moments(assets: Table, log: Log, role: Role) -> pl.Series | pl.Expr:
    """The list's starts or ends, from a column on the same clock as the log."""

    survey = Survey(assets, Choices())

    def fits(column: str) -> bool:
        return is_dated(survey, column) if log.dated else survey[column].is_number and not is_dated(survey, column)

    column = assets.find(role, fits=fits)
    if column is None and role == headers.END and not log.dated:
        column = assets.find(headers.METER, fits=fits) or assets.find(headers.TIME, fits=fits)
    if column is None:
        return pl.lit(None, pl.Float64)
    return read_days(survey, column, required=False) if log.dated else assets.numbers(column, required=False)
