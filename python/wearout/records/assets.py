"""Reads an asset list, which adds the sockets that a log never mentions and says when each was observed."""

import polars as pl

from .._errors import InputError
from .._text import counted, listed, option, quoted
from ..tables import vocabulary as roles
from ..tables.table import Table, label_key
from .events import Log
from .layout import is_dated

_ROLES = {"asset": roles.ASSET, "component": roles.COMPONENT, "position": roles.POSITION}


def list_sockets(assets: Table, log: Log, notes: list[str], skip_bad_rows: bool) -> pl.DataFrame:
    """The listed sockets, in the log's spelling, with their `start` and `end` (null where not given)."""
    if "asset" not in log.sources:
        raise InputError(f"An asset list needs a log that names its assets. Name that column with {option('asset')}.")
    columns = {}
    for key, source in log.sources.items():
        found = assets.lookup(source) or (assets.find(_ROLES[key]) if key in _ROLES else None)
        if found is None and key == "asset" and assets.frame.width == 1:
            found = assets.frame.columns[0]
        if found is not None:
            columns[key] = assets.used[key] = found
        elif key not in ("component", "position"):
            raise InputError(f"{assets.name} needs the column {quoted(source)} too. {assets.describe_columns()}")
    assets.ledger.reject(assets.text(columns["asset"]).is_null(), f"{quoted(columns['asset'])} is empty")
    if (count := assets.find(roles.COUNT, fits=assets.holds_numbers)) is not None:
        remedy = "Give each socket its own row, with a position that the log has too."
        quantity = assets.numbers(count)
        assets.ledger.reject(quantity != 1, f"{quoted(count)} is not 1", quantity, remedy)

    spelled = pl.concat([log.events.select(log.socket), log.readings.select("asset")], how="diagonal")
    sockets = pl.DataFrame(
        {key: _respell(assets.labels(column), spelled[key].drop_nulls().unique()) for key, column in columns.items()}
    ).with_columns(start=_moments(assets, log, roles.START), end=_moments(assets, log, roles.END))
    assets.ledger.reject(sockets["end"] < sockets["start"], "the end is before the start")
    assets.ledger.settle(skip_bad_rows)
    notes.extend([*assets.notes, *(f"In {assets.name}, left out where {row}." for row in assets.ledger.omissions)])
    if unused := assets.free_columns():
        notes.append(f"Not used from {assets.name}: {listed(map(quoted, unused))}.")
    sockets = sockets.filter(assets.ledger.kept).group_by(*columns).agg(pl.col("start").min(), pl.col("end").max())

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


def _respell(labels: pl.Series, spellings: pl.Series) -> pl.Series:
    known = spellings.to_frame("label").with_columns(key=label_key(pl.col("label")))
    return pl.select(label_key(pl.lit(labels)).replace_strict(known["key"], known["label"], default=labels)).to_series()


def _moments(assets: Table, log: Log, role: roles.Role) -> pl.Series | pl.Expr:
    """The list's starts or ends, from a column on the same clock as the log."""

    def fits(column: str) -> bool:
        return is_dated(assets, column) if log.dated else assets.holds_numbers(column) and not is_dated(assets, column)

    column = assets.find(role, fits=fits)
    if column is None and role == roles.END and not log.dated:
        column = assets.find(roles.METER, fits=fits) or assets.find(roles.TIME, fits=fits)
    if column is None:
        return pl.lit(None, pl.Float64)
    return assets.dates(column, required=False) if log.dated else assets.numbers(column, required=False)
