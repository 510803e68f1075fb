"""Reads an FMECA sheet: a row for each failure mode, with its scores or with a frequency and a cost."""

import polars as pl

from .._errors import InputError
from .._text import listed, quoted
from ..records import headers
from ..records.reading import count_scores, has_clock
from ..records.records import GROUP_SEPARATOR
from ..records.words import is_beside_the_point
from ..tables.table import Table
from ..tables.vocabulary import Role, key_of

_MODE = Role(
    "mode",
    "failuremode mode potentialfailuremode mododiguasto mododefallo mododefalla fehlerart ausfallart modededefaillance "
    "| failure fault name",
    "mode modes",
    "effect effects cause causes id no",
)
_FREQUENCY = Role(
    "frequency",
    "frequency freq failurerate failuresperyear frequenza frecuencia haufigkeit frequence | failures rate",
    "frequency failures",
    "cost inspection",
)
_COST = Role(
    "failure_cost",
    f"failurecost costperfailure costoffailure {headers.COST.headers}",
    headers.COST.words,
    "center centre code preventive",
)
_CAUSE = Role("cause", "", "cause causes causa causas ursache fehlerursache mechanism", "", "ursache")
_WEAR_OUT = Role("wear_out", "wearout wearsout agerelated wear usura desgaste verschleiss usure")
_WARNING = Role("warning_signal", "warningsignal warning warningsign giveswarning preavviso aviso vorwarnung")
_ANSWERS = dict.fromkeys(["yes", "y", "true", "1", "x", "si", "ja", "oui", "vero", "wahr", "vrai"], True)
_ANSWERS |= dict.fromkeys(["no", "n", "false", "0", "nein", "non", "falso", "falsch", "faux"], False)
_HIGHEST_SCORE = 10


def is_fmeca(table: Table) -> bool:
    """Whether the rows are failure modes, and not lives or events."""
    if has_clock(table):
        return False
    if count_scores(table) >= 2:
        return True
    return bool(table.candidates(_FREQUENCY) and table.candidates(_COST)) and not table.candidates(headers.DATE)


def read_fmeca(table: Table, skip_bad_rows: bool) -> pl.DataFrame:
    """`mode`, then `frequency` and `failure_cost` if the sheet has both or else the scores, and two answers."""
    names = [column for role in (headers.COMPONENT, _MODE) if (column := _claim(table, role, numeric=False))]
    if not names:
        raise InputError(f'{table.name} needs a column "failure mode" or "component". {table.describe_columns()}')
    has_costs = all(any(map(table.holds_numbers, table.candidates(role))) for role in (_FREQUENCY, _COST))
    # A sheet names an item once, beside all of its modes, and a mode with its severity once, beside all of its causes.
    name, cause = table.text(names[-1]), _claim(table, _CAUSE, numeric=False)
    # A row under a new item, with no mode, continues nothing.
    item = table.text(names[0]).forward_fill()
    continues = name.is_null() & (item == item.shift()) & table.text(cause or names[-1]).is_not_null()
    mode_number = (~continues.fill_null(False)).cum_sum()

    def carried(values: pl.Series) -> pl.Series:
        rows = pl.DataFrame({"value": values, "mode": mode_number})
        return rows.select(pl.col("value").forward_fill().over("mode")).to_series()

    numbers: dict[str, pl.Series | pl.Expr] = {}
    for role in (_FREQUENCY, _COST) if has_costs else headers.FMECA_SCORES:
        column = _claim(table, role, numeric=True)
        # "Detection" may say how a mode is found, but grades in words are a score that must not be dropped.
        is_graded = any(any(map(is_beside_the_point, table.text(c).drop_nulls())) for c in table.candidates(role))
        if column is None and role.name == "detection" and not is_graded:
            table.note("There is no score for detection, so the modes are ranked by severity × occurrence.")
            numbers[role.name] = pl.lit(None, pl.Float64)
            continue
        if column is None:
            raise InputError(
                f"{table.name} has no {role.name} column of numbers. An FMECA sheet needs severity and occurrence, "
                f"or frequency and cost. {table.describe_columns()}"
            )
        values = table.numbers(column, required=False)
        numbers[role.name] = values = carried(values) if role.name in ("severity", "failure_cost") else values
        table.ledger.reject(values.is_null(), f"{quoted(column)} is empty")
        if has_costs:
            table.ledger.reject(values < 0, f"{quoted(column)} is negative", values)
        else:
            outside = ~values.is_between(1, _HIGHEST_SCORE)
            table.ledger.reject(outside, f"{quoted(column)} is not a score from 1 to {_HIGHEST_SCORE}", values)
    answers = {role.name: _answers(table, role) for role in (_WEAR_OUT, _WARNING)}
    parts = [*(table.text(column).forward_fill() for column in names[:-1]), carried(name)]
    table.ledger.reject(parts[-1].is_null(), f"{quoted(names[-1])} is empty")
    table.ledger.settle(skip_bad_rows)
    mode = pl.concat_str(map(pl.lit, parts), separator=GROUP_SEPARATOR, ignore_nulls=True)
    if cause:
        own = pl.concat_str(mode, pl.lit(table.text(cause)), separator=GROUP_SEPARATOR, ignore_nulls=True)
        mode = pl.when(mode.is_duplicated()).then(own).otherwise(mode)
    return pl.select(mode=mode).with_columns(**numbers, **answers).filter(table.ledger.kept)


def _claim(table: Table, role: Role, *, numeric: bool) -> str | None:
    """The first column that fits best. A sheet repeats its scores on the right, for after the remedy."""
    found = [column for column in table.candidates(role) if not numeric or table.holds_numbers(column)]
    if found:
        table.used[role.name] = found[0]
    if len(found) > 1:
        table.note(f"Of {listed(map(quoted, found))}, the first was taken for the {role.name}.")
    return table.used.get(role.name)


def _answers(table: Table, role: Role) -> pl.Series | pl.Expr:
    """Yes or no, and null where the sheet does not say."""
    if (column := _claim(table, role, numeric=False)) is None:
        return pl.lit(None, pl.Boolean)
    cells = table.text(column)
    known = {cell: _ANSWERS.get(key_of(cell)) for cell in cells.drop_nulls().unique()}
    answers = pl.Series([known.get(cell) for cell in cells], dtype=pl.Boolean)
    table.ledger.reject(answers.is_null() & cells.is_not_null(), f"{quoted(column)} is not yes or no", cells)
    return answers
