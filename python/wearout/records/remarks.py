"""What a log says in prose or in ticks: that some work changed no part, and which part the rest changed."""

import polars as pl

from .._text import listed, option, quoted
from ..tables.table import NO_COLUMN
from . import headers
from .choices import doubt
from .events import RENEWALS
from .evidence import MARGIN
from .profile import Profile, Rows, Survey
from .sockets import ROLES, regularity
from .words import CHANGES_A_PART, CHANGES_NO_PART, NO, YES, Kind, code_of, parts_in

_MOST_REMARKS = 20_000
"""A column with more different remarks is not searched for the names of parts."""


def _prose(survey: Survey) -> list[Profile]:
    return [column for column in survey.free() if column.filled and not column.is_number and not column.is_date]


def _is_idle(cells: pl.Series) -> pl.Series:
    return (cells.str.contains(CHANGES_NO_PART) & ~cells.str.contains(CHANGES_A_PART)).fill_null(False)


def leave_out_idle_work(survey: Survey, kinds: pl.Series) -> None:
    """Leave out the orders that only inspected, greased or adjusted, whatever their kind of work."""
    table, given = survey.table, survey.choices.action
    if given == NO_COLUMN:
        return
    renewals, is_planned = kinds.is_in(RENEWALS).fill_null(False), (kinds == Kind.PREVENTIVE).fill_null(False)
    if given:
        return _leave_out(survey, table.column(given, "action"), renewals, f"{option('action')} names it")
    planned, failed = (is_planned.gather(survey.sample), (kinds == Kind.FAILURE).gather(survey.sample))
    for column in _prose(survey):
        idle, changes = _is_idle(column.cells), column.cells.str.contains(CHANGES_A_PART)
        if headers.ACTION.fits(column.name) and changes.any() and (idle & renewals.gather(survey.sample)).any():
            return _leave_out(survey, column.name, renewals, "its name; it tells changes of parts from other work")
        # Words that stand beside the failures as well say nothing of the planned work.
        if (idle & planned).any() and 10 * (idle & failed).sum() <= failed.sum():
            rounds = (idle & planned).sum()
            if ((changes & planned).any() and 3 * rounds >= planned.sum()) or rounds > 3 * failed.sum():
                return _leave_out(survey, column.name, is_planned, "it tells planned changes from other planned work")
            table.note(
                f"Planned work counts as a change of part, though {quoted(column.name)} has "
                f"{quoted(column.cells.filter(idle & planned)[0])}. {option('action', column.name)} leaves that out."
            )


def _leave_out(survey: Survey, column: str, among: pl.Series, reason: str) -> None:
    table = survey.table
    survey.claim("action", column, reason)
    cells = table.text(column)
    idle = _is_idle(cells) & among & table.ledger.kept
    words = listed(map(quoted, cells.filter(idle).unique(maintain_order=True).head(4)), 3)
    table.ledger.leave_out(idle, f"{quoted(column)} names no change of part ({words})")
    table.ledger.settle(survey.choices.skip_bad_rows)
    survey.resample()


def find_unlisted_parts(survey: Survey, clock: Profile, changes: Rows) -> None:
    """In a log with no column of components, look for them in ticked columns and in the remarks."""
    if not survey.is_open("component") or survey.choices.by:
        return
    table = survey.table
    ticked = [c.name for c in survey.free() if parts_in(c.name) and c.filled and _holds_ticks(c)]
    if len(ticked) > 1:
        raise doubt(
            f"In {table.name}, {listed(map(quoted, ticked))} seem to mark the parts that were changed. Give each "
            "change a row, with its part in one column.",
            ("every row renews the whole asset", {"component": NO_COLUMN}),
        )
    key = [table.used[role] for role in ROLES if role in table.used]
    for column in (*_prose(survey), *filter(None, [survey.of("action")])):
        named = {word: one for word in column.words if len(one := parts_in(word)) == 1}
        if len(found := sorted(set().union(*named.values()))) < 2 or column.share(named.get) < 0.5:
            continue
        rows, things = survey.histories(key, changes)
        parts = _parts(table.text(column.name))
        if parts is not None and parts.gather(changes).count() >= 0.95 * len(changes):
            times, each = clock.at(rows), things + parts.gather(rows).hash().to_numpy()
            if regularity(each, times) - regularity(things, times) > 1.5 * MARGIN:
                table.replace_cells(parts.alias(name := f"part in {column.name}"))
                survey.claim("component", name, "changes come at the most even intervals with the part that it names")
                return survey.resample()
        return table.note(
            f"{quoted(column.name)} names several parts ({listed(found, 4)}), but each row counts as renewing the "
            f"whole asset. To plan them apart, add a column of parts, and name it with {option('component')}."
        )


def _holds_ticks(column: Profile) -> bool:
    return {code_of(word) for word in column.words} <= {"0", "1", "x", *YES, *NO}


def _parts(cells: pl.Series) -> pl.Series | None:
    """The one part that each remark names."""
    if len(remarks := cells.drop_nulls().unique()) > _MOST_REMARKS:
        return None
    names = {remark: min(parts) for remark in remarks if len(parts := parts_in(remark)) == 1}
    return cells.replace_strict(names, default=None, return_dtype=pl.String)
