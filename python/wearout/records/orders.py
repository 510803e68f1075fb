"""Leaves out the orders that are no work done: the cancelled, the open, and those of the future."""

import datetime

import numpy as np
import polars as pl

from .._errors import InputError
from .._text import listed, option, quoted
from ..tables.dates import date_text
from ..tables.table import NO_COLUMN
from . import headers
from .choices import doubt
from .clock import marks_completion
from .evidence import holds_order_states
from .profile import Profile, Survey
from .words import NO, YES, Kind, State, code_of, state_of


def leave_out_by_state(survey: Survey) -> None:
    """Find the column that says how far each order has come, and keep the orders that were done."""
    table, choices = survey.table, survey.choices
    is_log = choices.meter or any(
        c.is_date or headers.METER.fits(c.name) for c in map(survey.__getitem__, table.frame.columns)
    )
    if choices.order_status == NO_COLUMN or not (is_log or choices.order_status or choices.done):
        return
    rows = table.ledger.kept.sum()
    found = sorted(filter(holds_order_states, survey.free()), key=_rank)
    done = {code_of(word) for word in choices.done}
    if done and survey.is_open("order_status"):
        found = sorted((c for c in survey.free() if c.share(lambda word: code_of(word) in done)), key=_rank)
        if not found:
            raise InputError(f"No column has {listed(map(quoted, choices.done))}. Check {option('done')}.")
    if found and survey.is_open("order_status"):
        survey.claim("order_status", found.pop(0).name, "its words say how far each order has come")
    if column := table.used.get("order_status"):
        _keep_done(survey, column, done)
    for other in found:
        cells = table.text(other.name)
        _leave_out(survey, cells, [word for word in _values(cells) if state_of(word) == State.CANCELLED], "cancelled")
    for flag in survey.free():
        for role, answers, what in (
            (headers.CANCELLED, {"1", "x", *YES}, "cancelled"),
            (headers.COMPLETED, {"0", *NO}, "still open"),
        ):
            if role.fits(flag.name) and not flag.is_date and (flag.is_binary or flag.distinct == 1):
                cells = table.text(flag.name)
                words = [word for word in _values(cells) if code_of(word) in answers]
                table.ledger.leave_out(cells.is_in(words), f"{quoted(flag.name)} says that the order is {what}")
    if table.ledger.kept.sum() != rows:
        table.ledger.settle(choices.skip_bad_rows)
        survey.resample()


def _rank(column: Profile) -> int:
    rank = headers.ORDER_STATUS.rank(column.name)
    return 9 if rank is None else rank


def _values(cells: pl.Series) -> list[str]:
    return cells.drop_nulls().unique().sort().head(10_000).to_list()


def _keep_done(survey: Survey, column: str, done: set[str]) -> None:
    cells = survey.table.text(column)
    states = {word: State.DONE if code_of(word) in done else state_of(word) for word in _values(cells)}
    if (unknown := [word for word, state in states.items() if state is None]) and not done:
        known = [word for word, state in states.items() if state == State.DONE]
        raise doubt(
            f"In {survey.table.name}, {quoted(column)} has {listed(map(quoted, unknown))}, and it is not known whether "
            "such an order was done.",
            ("they were", {"done": unknown[:8]}),
            *[("they were not", {"done": known[:1]})] * bool(known),
        )
    for state, what in ((State.CANCELLED, "cancelled"), (State.OPEN, "still open"), (None, "not done")):
        _leave_out(survey, cells, [word for word in states if states[word] == state], what)


def _leave_out(survey: Survey, cells: pl.Series, words: list[str], what: str) -> None:
    if words:
        survey.table.ledger.leave_out(cells.is_in(words), f"the order is {what} ({listed(map(quoted, words), 5)})")


def leave_out_unfinished(survey: Survey) -> None:
    """Where no column gives the state, an order with no date of completion is open."""
    table = survey.table
    if "date" not in table.used or not survey.is_open("order_status"):
        return
    dates = [column for column in (survey[table.used["date"]], *survey.free()) if column.is_date]
    ends = [column for column in dates if marks_completion(column)]
    if ends and len(dates) > 1 and max(column.filled for column in ends) >= 0.5:
        blank = pl.DataFrame([table.text(column.name).is_null() for column in ends]).select(pl.all_horizontal(pl.all()))
        if blank.to_series().any():
            names = listed(quoted(column.name) for column in ends)
            table.ledger.leave_out(blank.to_series(), f"the order is still open (it has no {names})")
            survey.resample()


def leave_out_future(survey: Survey, days: pl.Series, kinds: pl.Series) -> None:
    """Leave out what is dated after today, unless failures run on through it, as in a log with shifted dates."""
    table, today = survey.table, (datetime.date.today() - datetime.date(1970, 1, 1)).days
    # A day's grace covers every time zone.
    future = (days >= today + 2).fill_null(False) & table.ledger.kept
    if not future.any() or survey.choices.end not in (None, "last"):
        return
    failures = np.sort(days.filter(table.ledger.kept & (kinds == Kind.FAILURE)).drop_nulls().to_numpy())
    past, ahead = failures[failures < today + 2], failures[failures >= today + 2]
    if len(ahead) >= 3 and (len(past) < 2 or ahead[0] - past[-1] <= 2 * np.diff(past).max()):
        table.note(f"Failures are dated up to {date_text(ahead[-1])}, which is after today. They were all used.")
    else:
        table.ledger.leave_out(future, "the order is dated in the future")


def check_unknown_states(survey: Survey, key: list[str]) -> None:
    """Ask about a column that is called a status, is not used, and may mark orders that were never done."""
    if not survey.is_open("order_status"):
        return
    for column in survey.free():
        if headers.ORDER_STATUS.fits(column.name) and 1 < column.distinct <= 20 and column.share_of() < 0.8:
            earlier, later = survey.successive(key, None)
            if (column.hashes[earlier] != column.hashes[later]).any():
                commonest = next(iter(column.words))
                raise doubt(
                    f"In {survey.table.name}, {quoted(column.name)} has {listed(map(quoted, column.words))}, and may "
                    "mark orders that were not done.",
                    (f"only {quoted(commonest)} means done", {"order_status": column.name, "done": commonest}),
                    ("all were done", {"order_status": NO_COLUMN}),
                )
