"""Cuts each socket's history into lives, from one change of part to the next."""

import polars as pl

from .._text import counted, listed, option, quoted
from ..tables.dates import date_text
from ..tables.table import Table
from .events import RENEWALS, Log
from .layout import Choices
from .lives import moment
from .status import Kind

OWN_LAST_ENTRY = "last"
"""As the `end`, this stops the observation of each asset at its own last row."""


def cut_into_lives(table: Table, choices: Choices, log: Log, listed_sockets: pl.DataFrame | None) -> pl.DataFrame:
    """The socket's columns with `socket`, `time`, `failed`, `kind`, `cost`, `downtime` and `row`, in order of time.

    An event that ends a life of unknown age has a null `time`: it still has a cost.
    """
    sockets = _windows(table, choices, log, listed_sockets)
    events = log.events.join(sockets, on=log.socket).filter(pl.col("kind").is_in(RENEWALS))
    for outside, reason in (
        (pl.col("at") < pl.col("start"), "the event is before the start of observation"),
        (
            pl.col("at").floor() > pl.col("end") if log.dated else pl.col("at") > pl.col("end"),
            "the event is after the end of observation",
        ),
    ):
        if len(rows := events.filter(outside)["row"]):
            table.ledger.leave_out(table.ledger.rows.is_in(rows.implode()), reason)
            events = events.filter(~outside.fill_null(False))

    still_running = sockets.with_columns(at="end", kind=pl.lit(int(Kind.RUNNING), pl.Int8))
    history = pl.concat([events, still_running], how="diagonal").drop(*log.socket, "end").sort("socket", "at", "kind")
    opens = pl.col("socket").ne_missing(pl.col("socket").shift())
    lives = history.with_columns(
        time=pl.col("at") - pl.when(opens).then("start").otherwise(pl.col("at").shift()),
        failed=pl.col("kind") == Kind.FAILURE,
        first=opens,
    )
    # An installation begins the first life, whatever the start, and a change at the very start ends none.
    no_life = (pl.col("first") & (pl.col("kind") == Kind.INSTALLATION)) | (pl.col("time") <= 0)
    if at_start := lives.filter(pl.col("failed"), pl.col("time") <= 0)["row"].sort().to_list():
        table.note(f"A failure with no running time before it only begins a life: row {listed(at_start, 5)}.")
    unknown = lives.filter(pl.col("time").is_null(), pl.col("kind") <= Kind.SUSPENSION)
    if unknown.height:
        number = counted(unknown.height, "first life", "first lives")
        table.note(
            f"The log does not say when the first part in a socket was fitted, so {number} "
            f"of unknown length ({unknown['failed'].sum():,} ending in failure) could not be used. If all parts were "
            f"new at a known {'date' if log.dated else 'reading'}, give it with {option('start')}."
        )
    lives = lives.with_columns(time=pl.when(~no_life).then("time"))
    names = sockets.select(log.socket)[lives["socket"]]
    return names.hstack(lives.select("socket", "time", "failed", "kind", "cost", "downtime", "row"))


def _windows(table: Table, choices: Choices, log: Log, listed_sockets: pl.DataFrame | None) -> pl.DataFrame:
    """Every socket with its number, and the `start` (null if unknown) and `end` of its observation."""
    marked = log.events.with_columns(closed=pl.when(pl.col("kind") == Kind.RUNNING).then("at"))
    sockets = marked.group_by(log.socket).agg(pl.col("at", "closed").max())
    sockets = sockets.select(*log.socket, closed=pl.when(pl.col("closed") == pl.col("at")).then("closed"))
    if listed_sockets is None:
        sockets = sockets.with_columns(start=pl.lit(None, pl.Float64), end=pl.lit(None, pl.Float64))
    else:
        unseen = listed_sockets.join(sockets, on=log.socket, how="anti").height
        table.note(f"The asset list adds {counted(unseen, 'socket')} that never had a change.")
        sockets = sockets.join(listed_sockets, on=log.socket, how="full", coalesce=True)
    sockets = sockets.join(log.readings, on="asset", how="left")

    def show(value: float) -> str:
        return date_text(value) if log.dated else f"a reading of {value:,.10g}"

    start: float | None = None
    if choices.start is not None:
        start = moment(table, choices.start, "start", log.dated)
        table.note(f"Parts count as new at {show(start)}.")
    elif choices.cumulative:
        start = 0.0
    elif listed_sockets is not None and sockets["start"].has_nulls():
        start = log.readings.select(pl.col("first").min()).item() if log.dated else 0.0
        table.note(
            f"Where the asset list gives no start, parts count as new at {show(start)}. If they were older, the first "
            f"lives are too short. {option('start')} sets another."
        )

    end = pl.col("last")
    open_ended = sockets.filter(pl.col("end").is_null(), pl.col("closed").is_null())
    if choices.end not in (None, OWN_LAST_ENTRY):
        end = pl.lit(until := moment(table, str(choices.end), "end", log.dated))
        table.note(f"Parts still in place count as running until {show(until)}.")
        sockets = sockets.with_columns(pl.col("end", "closed").clip(upper_bound=until))
    elif log.dated and choices.end is None:
        end = pl.lit(until := log.readings.select(pl.col("last").max()).item())
        if open_ended.height:
            table.note(
                f"Parts still in place ran until {show(until)}, the log's last date. {option('end')} sets another."
            )
            _note_silent_assets(table, log, open_ended, until)
    elif open_ended.height and not choices.cumulative:
        table.note("Parts still in place ran until their asset's last row in the log.")
    sockets = sockets.with_columns(pl.col("start").fill_null(pl.lit(start)), end=pl.coalesce("end", "closed", end))
    if lost := sockets["end"].null_count():
        table.note(f"{counted(lost, 'socket')} could not be counted: the asset list gives no end or present reading.")
    return sockets.drop_nulls("end").sort(log.socket).select(*log.socket, "start", "end").with_row_index("socket")


def _note_silent_assets(table: Table, log: Log, open_ended: pl.DataFrame, until: float) -> None:
    """Point out busy assets that fall silent, since taking a retired one for running would lengthen its lives."""
    activity = log.events.group_by("asset").agg(events=pl.len(), longest=pl.col("at").sort().diff().max())
    silent = (
        activity.join(log.readings, on="asset")
        .join(open_ended, on="asset", how="semi")
        .filter(pl.col("events") >= 15, until - pl.col("last") > 2 * pl.col("longest"))["asset"]
        .sort()
    )
    if len(silent):
        table.note(
            f"The log has nothing on {listed(map(quoted, silent.head(5)), 5, len(silent))} for a long time before its "
            f"end. If they left service, use {option('end', OWN_LAST_ENTRY)}, or an asset list with their end dates."
        )
