"""Turns a table with failures in one column and suspensions in another into one with a status."""

import polars as pl

from .._text import listed, quoted
from ..tables.table import Table
from ..tables.vocabulary import Role
from . import headers

_FAILURES = Role("failures", "failuretimes", "failure failures failed guasti fallos ausfalle pannes", "cost date")
_SUSPENSIONS = Role(
    "suspensions",
    "suspensiontimes running",
    "suspension suspensions suspended censored survivors sospensioni censurati suspensiones zensiert",
    "cost date failure failures",
)


def stack_pair(table: Table) -> None:
    """Stack such a pair, if the table has one. Beside a column of times they hold counts, and otherwise times."""

    def fits(column: str) -> bool:
        return table.holds_numbers(column) and not table.text(column, sample=True).is_in(["0", "1", "0.0", "1.0"]).all()

    found = [list(filter(fits, table.candidates(role))) for role in (_FAILURES, _SUSPENSIONS)]
    if len(found[0]) == 1 and not found[1]:
        ages = [column for column in filter(fits, table.candidates(headers.TIME)) if column not in found[0]]
        # "Hours at failure" beside "Current hours": each row has one or the other.
        found[1] = [c for c in ages if (table.text(c).is_null() ^ table.text(found[0][0]).is_null()).all()]
    if [len(columns) for columns in found] != [1, 1] or found[0] == found[1]:
        return
    pair = {"failed": found[0][0], "suspended": found[1][0]}
    others = [column for column in table.frame.columns if column not in pair.values()]
    if any(headers.STATUS.rank(column) == 0 or headers.COUNT.rank(column) == 0 for column in others):
        return
    are_counts = any(headers.TIME.rank(column) is not None and table.holds_numbers(column) for column in others)
    name = "count" if are_counts else "time"
    parts, places = [], []
    for status, column in pair.items():
        values = table.numbers(column, required=False)
        present = (values != 0 if are_counts else values.is_not_null()).fill_null(False) & table.ledger.kept
        part = table.frame.with_columns(values.alias(name), status=pl.lit(status)).drop(pair.values())
        parts.append(part.filter(present))
        places.append(present.arg_true())
    table.note(f"{listed(map(quoted, pair.values()))} hold the {name}s of failures and of suspensions.")
    table.rebuild(pl.concat(parts), pl.concat(places))
