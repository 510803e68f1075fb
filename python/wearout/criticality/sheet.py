"""Reads an FMECA sheet: a row for each failure mode, with three scores or with a frequency and a cost."""

import polars as pl

from .._errors import InputError
from .._text import listed, quoted
from ..records.layout import count_scores, has_clock
from ..records.records import GROUP_SEPARATOR
from ..tables import vocabulary as roles
from ..tables.table import Table

_MODE = roles.Role(
    "mode",
    "failuremode mode potentialfailuremode mododiguasto mododefallo mododefalla fehlerart ausfallart modededefaillance "
    "| failure fault name",
    "mode modes",
    "effect effects cause causes id no",
)
_FREQUENCY = roles.Role(
    "frequency",
    "frequency freq failurerate failuresperyear frequenza frecuencia haufigkeit frequence | failures rate",
    "frequency failures",
    "cost inspection",
)
_COST = roles.Role(
    "failure_cost",
    f"failurecost costperfailure costoffailure {roles.COST.headers}",
    roles.COST.words,
    "center centre code preventive",
)
_WEAR_OUT = roles.Role("wear_out", "wearout wearsout agerelated wear usura desgaste verschleiss usure")
_WARNING = roles.Role("warning_signal", "warningsignal warning warningsign giveswarning preavviso aviso vorwarnung")
_ANSWERS = dict.fromkeys(["yes", "y", "true", "1", "x", "si", "ja", "oui", "vero", "wahr", "vrai"], True)
_ANSWERS |= dict.fromkeys(["no", "n", "false", "0", "nein", "non", "falso", "falsch", "faux"], False)
_HIGHEST_SCORE = 10


def is_fmeca(table: Table) -> bool:
    """Whether the rows are failure modes, and not lives or events."""
    if has_clock(table):
        return False
    if count_scores(table) >= 2:
        return True
    return bool(table.candidates(_FREQUENCY) and table.candidates(_COST)) and not table.candidates(roles.DATE)


def read_fmeca(table: Table, skip_bad_rows: bool) -> pl.DataFrame:
    """`mode`, then `frequency` and `failure_cost` if the sheet has both or else the scores, and two answers."""
    names = [column for role in (roles.COMPONENT, _MODE) if (column := _claim(table, role, numeric=False))]
    if not names:
        raise InputError(f'{table.name} needs a column "failure mode" or "component". {table.describe_columns()}')
    has_costs = all(any(map(table.holds_numbers, table.candidates(role))) for role in (_FREQUENCY, _COST))
    numbers = {}
    for role in (_FREQUENCY, _COST) if has_costs else roles.FMECA_SCORES:
        if (column := _claim(table, role, numeric=True)) is None:
            raise InputError(
                f"{table.name} has no {role.name} column of numbers. An FMECA sheet needs severity, occurrence and "
                f"detection, or frequency and cost. {table.describe_columns()}"
            )
        numbers[role.name] = values = table.numbers(column)
        if has_costs:
            table.ledger.reject(values < 0, f"{quoted(column)} is negative", values)
        else:
            outside = ~values.is_between(1, _HIGHEST_SCORE)
            table.ledger.reject(outside, f"{quoted(column)} is not a score from 1 to {_HIGHEST_SCORE}", values)
    answers = {role.name: _answers(table, role) for role in (_WEAR_OUT, _WARNING)}
    # A sheet often names an item once, in a merged cell beside all of its modes.
    parts = [*(table.text(column).forward_fill() for column in names[:-1]), table.text(names[-1])]
    table.ledger.reject(parts[-1].is_null(), f"{quoted(names[-1])} is empty")
    table.ledger.settle(skip_bad_rows)
    mode = pl.concat_str(map(pl.lit, parts), separator=GROUP_SEPARATOR, ignore_nulls=True)
    return pl.select(mode=mode).with_columns(**numbers, **answers).filter(table.ledger.kept)


def _claim(table: Table, role: roles.Role, *, numeric: bool) -> str | None:
    """The first column that fits best. A sheet repeats its scores on the right, for after the remedy."""
    found = [column for column in table.candidates(role) if not numeric or table.holds_numbers(column)]
    if found:
        table.used[role.name] = found[0]
    if len(found) > 1:
        table.note(f"Of {listed(map(quoted, found))}, the first was taken for the {role.name}.")
    return table.used.get(role.name)


def _answers(table: Table, role: roles.Role) -> pl.Series | pl.Expr:
    """Yes or no, and null where the sheet does not say."""
    if (column := _claim(table, role, numeric=False)) is None:
        return pl.lit(None, pl.Boolean)
    cells = table.text(column)
    known = {cell: _ANSWERS.get(roles.key_of(cell)) for cell in cells.drop_nulls().unique()}
    answers = pl.Series([known.get(cell) for cell in cells], dtype=pl.Boolean)
    table.ledger.reject(answers.is_null() & cells.is_not_null(), f"{quoted(column)} is not yes or no", cells)
    return answers
