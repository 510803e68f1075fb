"""Opens a table of records, or several files as one table."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import polars as pl

from .._errors import InputError
from .._text import listed, option, quoted
from ..tables.header import Expected
from ..tables.ledger import Ledger
from ..tables.sources import read_table
from ..tables.table import Format, Table
from ..tables.vocabulary import key_of
from . import headers
from .choices import Choices, doubt
from .clock import ranked_dates
from .evidence import MARGIN, weigh
from .profile import Profile, Survey

_SOURCE = "(file)"
"""The column that says what each file's rows are, where the files themselves have none."""
_NAMES = {
    "failure": "fail breakdown fault corrective ausfall storung guast averia falla fallo falha panne awari storing",
    "planned change": "change replace maint prevent planned renewal wechsel wartung sostituz cambio remplac troca",
    "suspension": "suspen censor running surviv inservice",
}
_DAY_MICROSECONDS = 86_400e6


def open_table(source: object, form: Format | None = None, names: Collection[str] = ()) -> Table:
    """Any file or frame, with its header found by the usual names of columns and by `names`."""
    return read_table(source, form, Expected(names, headers.is_usual))


def open_records(source: object, form: Format, choices: Choices) -> tuple[Table, Choices]:
    """One source, or a list of them as one table. `failed` may name a file, and is then taken out of the choices."""
    if not isinstance(source, list | tuple) or not all(map(_is_source, source)):
        return open_table(source, form, choices.column_names()), choices
    if not source:
        raise InputError("The list of files is empty. Give at least one.")
    tables = [open_table(one, form, choices.column_names()) for one in source]
    if len(tables) == 1:
        return tables[0], choices
    for place, table in enumerate(tables, 1):
        if [other.name for other in tables].count(table.name) > 1 or table.name == "the table":
            table.name = table.ledger.name = (
                f"table {place}" if table.name == "the table" else f"{table.name} ({place})"
            )
    names = [table.name for table in tables]
    rest = replace(choices, failed=tuple(word for word in choices.failed if word not in names))
    return _joined([Survey(table, rest) for table in tables], [w for w in choices.failed if w in names]), rest


def _is_source(item: object) -> bool:
    return isinstance(item, str | os.PathLike | Table | dict) or hasattr(item, "read") or hasattr(item, "columns")


def _joined(surveys: list[Survey], failing: Sequence[str]) -> Table:
    first = surveys[0]
    statuses = [_status_of(survey) for survey in surveys]
    status = next((column.name for column in statuses if column), _SOURCE)
    frames, rows, notes, offset = [], [], [], 0
    for survey, own_status in zip(surveys, statuses, strict=True):
        table, names = survey.table, _aligned(survey, first, own_status)
        frame = pl.DataFrame([_plain(survey, column).alias(name) for column, name in names.items()])
        if own_status:
            frame = frame.with_columns(table.text(own_status.name).alias(status))
        table.ledger.settle(first.choices.skip_bad_rows)
        frames.append(frame.filter(table.ledger.kept))
        rows.append(table.ledger.rows.filter(table.ledger.kept) + offset)
        notes += [f"In {table.name}: {note}" for note in (*table.ledger.account(), *table.notes)]
        if offset:
            notes.append(f"The rows of {table.name} are numbered on: its row 2 is row {offset + 2:,} here.")
        offset += table.ledger.rows[-1]
    for place, kind in _kinds_of_files(surveys, frames, statuses, failing).items():
        frames[place] = frames[place].with_columns(pl.lit(kind).alias(status))
        notes.append(f"Each row of {surveys[place].table.name} was taken for a {kind}.")
    ledger = Ledger(listed(survey.table.name for survey in surveys), pl.concat(rows))
    return Table(pl.concat(frames, how="diagonal_relaxed"), ledger, first.table.form, notes)


def _status_of(survey: Survey) -> Profile | None:
    if survey.choices.status and (named := survey.table.lookup(survey.choices.status)):
        return survey[named]
    weights = {column.name: weigh("status", column).weight for column in survey.free()}
    best = survey[max(weights, key=weights.__getitem__)] if weights else None
    if best is None or weights[best.name] < MARGIN:
        return None
    # Under "failure", a file of failures may name the part that failed.
    is_of_parts = key_of(best.name).startswith("fail") and not best.share_of() and not best.is_binary
    return None if is_of_parts else best


def _aligned(survey: Survey, first: Survey, status: Profile | None) -> dict[str, str]:
    """For each column but the status, its name in the first file: by the same name, values or role."""
    own = [column for column in survey.free(reserved=True) if column is not status]
    if survey is first:
        return {column.name: column.name for column in own}
    names = {column.name: found for column in own if (found := first.table.lookup(column.name))}
    dates = [ranked_dates(one)[:1] for one in (survey, first)]
    if all(dates) and dates[0][0][0].name not in names and dates[1][0][0].name not in names.values():
        names[dates[0][0][0].name] = dates[1][0][0].name
    for column in (column for column in own if column.name not in names):
        likeness = {c.name: _likeness(column, c) for c in first.free(reserved=True) if c.name not in names.values()}
        if likeness and max(likeness.values()) >= 0.5:
            names[column.name] = max(likeness, key=likeness.__getitem__)
    for one, matched in ((survey, set(names)), (first, set(names.values()))):
        for column in one.free():
            is_vital = any(weigh(role, column).weight >= 2 * MARGIN for role in ("asset", "component", "time"))
            if is_vital and column.name not in matched and column is not status:
                other = first if one is survey else survey
                raise InputError(
                    f"{one.table.name} has the column {quoted(column.name)}, and {other.table.name} has none like it. "
                    f"Give it the same name in both. A list of all assets is given with {option('assets')}."
                )
    return {column.name: column.name for column in own if column.name not in names.values()} | names


def _likeness(column: Profile, other: Profile) -> float:
    if column.is_date or other.is_date:
        return 0
    roles = (headers.ASSET, headers.COMPONENT, headers.POSITION, headers.METER, headers.TIME, headers.COST)
    shared = column.cells.drop_nulls().is_in(other.cells.drop_nulls().implode())
    overlap = int(shared.sum()) / max(len(shared), 1) if other.repeats or not other.is_number else 0
    return overlap + any(role.fits(column.name) and role.fits(other.name) for role in roles)


def _plain(survey: Survey, name: str) -> pl.Series:
    """A column in a form that does not depend on how its own file writes dates and numbers."""
    table, column = survey.table, survey[name]
    if column.is_date:
        return (table.dates(name, required=False) * _DAY_MICROSECONDS).round().cast(pl.Int64).cast(pl.Datetime("us"))
    if column.is_number and (headers.TIME.fits(name) or column.cells.str.contains("[.,]").any()):
        return table.optional_numbers(name)
    return table.text(name) if column.filled else pl.Series(values=[None] * table.frame.height)


def _kinds_of_files(
    surveys: list[Survey], frames: list[pl.DataFrame], statuses: list[Profile | None], failing: Sequence[str]
) -> dict[int, str]:
    """What the rows are in each file that has no status: by the user's word, by its names, or by its rows."""
    bare = [place for place, status in enumerate(statuses) if status is None]
    names = [survey.table.name for survey in surveys]
    other = "planned change" if any(ranked_dates(survey) for survey in surveys) else "suspension"
    if failing:
        return {place: "failure" if names[place] in failing else other for place in bare}
    kinds = {place: _told_by_names(surveys[place].table) for place in bare}
    if len(surveys) == len(bare) == 2 and list(kinds.values()).count(None) == 1:
        known = next(kind for kind in kinds.values() if kind)
        return {place: kind or (other if known == "failure" else "failure") for place, kind in kinds.items()}
    if len(surveys) == len(bare) == 2 and not any(kinds.values()):
        small, large = sorted(bare, key=lambda place: frames[place].height)
        shared = [name for name, kind in frames[small].schema.items() if frames[large].schema.get(name) == kind]
        repeated = frames[small].join(frames[large], on=shared, how="semi").height if len(shared) > 1 else 0
        if frames[large].height > frames[small].height and repeated >= 0.8 * frames[small].height:
            # Each failure led to a change, so the file of changes repeats it.
            return {small: "failure", large: other}
    if unknown := [names[place] for place, kind in kinds.items() if kind is None]:
        raise doubt(
            f"Nothing in {listed(unknown)} says whether the rows are failures.",
            *((f"only those of {name} are", {"failed": name}) for name in unknown[:3]),
            *[("all are", {"failed": unknown})] * (len(unknown) > 1),
        )
    return {place: str(kind) for place, kind in kinds.items()}


def _told_by_names(table: Table) -> str | None:
    for names in (table.frame.columns, [re.sub(r"\.\w+$", "", table.name)]):
        text = " ".join(map(key_of, names)).replace("unplanned", "failure").replace("changedate", "")
        kinds = [kind for kind, stems in _NAMES.items() if any(stem in text for stem in stems.split())]
        if len(kinds) == 1:
            return kinds[0]
    return None
