"""Finds and reads the columns that say what happened: the status or kind of work, and the failure mode."""

import re
from itertools import pairwise

import numpy as np
import polars as pl

from .._errors import InputError
from .._text import listed, option, quoted
from ..tables.table import ERROR_CELL, NO_COLUMN, Table
from ..tables.vocabulary import words_of
from . import headers
from .choices import doubt
from .evidence import MARGIN, Evidence, weigh
from .profile import Profile, Survey
from .words import (
    NO,
    NOTIFICATIONS,
    SURVIVORS,
    YES,
    Kind,
    code_of,
    could_be_a_mode,
    is_beside_the_point,
    kind_of,
    mentions,
    names_a_part,
)

_NOT_FAILED_STEMS = (
    "cens",
    "zens",
    "susp",
    "sosp",
    "running",
    "surviv",
    "alive",
    "working",
    "active",
    "ok",
    "prevent",
    "planned",
    "scheduled",
)
_NEGATIONS = ("no", "not", "non", "never", "without", "kein", "nicht", "ohne", "sin", "senza", "sans", "sem")
_MOST_MODES = 30


def find_status(survey: Survey) -> None:
    """Claim the column that tells failures from the rest. Its content outranks its header."""
    if not survey.is_open("status"):
        return
    wanted = {code_of(word) for word in survey.choices.failed}

    def judge(column: Profile) -> Evidence:
        clues = weigh("status", column)
        if any(code_of(word) in wanted and not _is_code(code_of(word)) for word in column.words):
            return Evidence(max(clues.weight, 0) + 30, (f"it has the words of {option('failed')}",))
        return clues.plus(12 * _is_notification_type(column), "it holds SAP's types of notification")

    ranked = sorted(((column, judge(column)) for column in survey.free(reserved=True)), key=lambda p: -p[1].weight)
    ranked = [(c, clues) for c, clues in ranked if c.name not in survey.reserved or headers.MODE.fits(c.name)]
    if not ranked or ranked[0][1].weight < MARGIN:
        mode = survey.of("mode")
        if mode and survey.choices.mode and (mode.filled < 1 or mode.share_of(*SURVIVORS)):
            survey.claim("status", mode.name, "it has a mode for each failure")
        return
    (best, clues), *others = ranked
    rivals = [c for c, other in others if clues.weight - other.weight < MARGIN and other.weight >= MARGIN]
    if rivals := [rival for rival in rivals if not _agree(best, rival)]:
        names = [column.name for column in (best, *rivals)]
        raise doubt(
            f"In {survey.table.name}, {listed(map(quoted, names))} could each be the status column.",
            *((f"{quoted(name)} tells failures from the rest", {"status": name}) for name in names[:4]),
        )
    survey.claim("status", best.name, str(clues))


def _is_notification_type(column: Profile) -> bool:
    return headers.NOTIFICATION_TYPE.fits(column.name) and column.share(lambda w: code_of(w) in NOTIFICATIONS) > 0.5


def _agree(best: Profile, other: Profile) -> bool:
    """Whether two columns split the rows alike, or the second has only one value."""
    pairs = pl.DataFrame({"best": best.cells, "other": other.cells}).unique()
    return other.distinct == 1 == other.filled or pairs.height == pairs["best"].n_unique() == pairs["other"].n_unique()


def check_no_status(survey: Survey, *, log: bool) -> None:
    """Before every row is taken for a failure, ask about any column that could say otherwise."""
    table, choices = survey.table, survey.choices
    if not survey.is_open("status"):
        return
    mode = survey.of("mode")
    if mode and mode.filled < 1 and not log:
        raise doubt(
            f"In {table.name}, some rows have no {quoted(mode.name)}, and no column is the status.",
            ("those parts did not fail", {"mode": mode.name}),
            ("every row is a failure", {"status": NO_COLUMN}),
        )
    for column in survey.free():
        if not log and "time" in table.used and not column.filled and headers.STATUS.rank(column.name) == 0:
            raise doubt(
                f"In {table.name}, {quoted(column.name)} is empty, so nothing says which parts failed.",
                ("every row is a failure", {"status": NO_COLUMN}),
            )
        if column.is_binary or _could_be_a_status(survey, column, log=log):
            likely = (word for word in column.words if not mentions(word, *SURVIVORS, Kind.OTHER_WORK))
            guess = {"failed": "1" if "1" in column.words else next(likely, next(iter(column.words)))}
            raise doubt(
                f"{table.name} has no column that is plainly the status, but {quoted(column.name)} has "
                f"{listed(map(quoted, column.words))}.",
                (f"{quoted(guess['failed'])} is a failure", {"status": column.name, **guess}),
                ("every row is a failure", {"status": NO_COLUMN}),
            )
    if choices.failed or choices.preventive:
        raise table.missing(headers.STATUS)


def _could_be_a_status(survey: Survey, column: Profile, *, log: bool) -> bool:
    others = (Kind.PREVENTIVE, Kind.OTHER_WORK) if log else SURVIVORS
    if not column.is_number and column.share(lambda word: mentions(word, *others)) >= 0.1:
        return True
    values = column.distinct + (column.filled < 1)
    if not 1 < values <= (8 if log else 4) or column.is_date or headers.is_known(column.name):
        return False
    if not column.repeats or column.share(lambda word: names_a_part(word) or is_beside_the_point(word)) >= 0.5:
        return False
    if log:
        earlier, later = survey.successive([survey.table.used[r] for r in ("asset",) if r in survey.table.used], None)
        return bool((column.hashes[earlier] != column.hashes[later]).any())
    return (
        column.is_whole and column.lies_between(-1, 2)
        if column.is_number
        else column.share(lambda word: word[-1].isdigit()) < 0.5
    )


def find_mode(survey: Survey, kinds: pl.Series | None = None) -> None:
    """Claim the column of failure modes: by its name or, given the kinds, because only the failures have one."""
    if not survey.is_open("mode"):
        return
    status = survey.of("status")
    columns = [
        c for c in (*survey.free(reserved=True), status) if c and not c.is_date and 0 < c.distinct <= _MOST_MODES
    ]
    named = [
        c for c in columns if headers.MODE.fits(c.name) and c.share_of() < 0.999 and not (c is status and c.is_binary)
    ]
    if named:
        survey.claim("mode", min(named, key=lambda c: headers.MODE.rank(c.name) or 0).name, "its name")
    elif kinds is not None:
        failed = (kinds.gather(survey.sample) <= Kind.INTERVAL_CENSORED).fill_null(False).to_numpy()
        for column in columns:
            is_label = column is not status and not column.is_number and column.distinct > 1 and column.repeats
            if is_label and not headers.is_known(column.name) and not failed.all():
                has_mode = [cell is not None and kind_of(cell) not in SURVIVORS for cell in column.cells]
                if np.array_equal(has_mode, failed):
                    return survey.claim("mode", column.name, "the failures have a label in it, and nothing else has")


def read_kinds(survey: Survey, *, log: bool) -> pl.Series | None:
    """The `Kind` of each row, if there is a status. The user's own words add to the usual ones."""
    table, failed, preventive = survey.table, survey.choices.failed, survey.choices.preventive
    if (column := table.used.get("status")) is None:
        return None
    cells = table.text(column)
    every = values = cells.drop_nulls().unique(maintain_order=True).head(10_001).to_list()
    if not table.ledger.kept.all():
        values = cells.filter(table.ledger.kept).drop_nulls().unique(maintain_order=True).to_list()
    if len(every) > 10_000:
        raise InputError(f"{quoted(column)} has too many values for a status. Name another with {option('status')}.")
    keys = {value: code_of(value) for value in values}
    given = {code_of(word): Kind.PREVENTIVE for word in preventive} | {code_of(word): Kind.FAILURE for word in failed}
    for flag, words in (("failed", failed), ("preventive", preventive)):
        if words and not {code_of(word) for word in words} & set(map(code_of, every)):
            raise InputError(
                f"No row has {listed(map(quoted, words))} in {quoted(column)}, whose values are "
                f"{listed(map(quoted, values))}. Check {option(flag)}."
            )

    meanings = _codes(table, column, set(keys.values()), given)
    meanings |= (NOTIFICATIONS if _is_notification_type(survey[column]) and not failed else {}) | given
    kinds = {value: meanings.get(key, kind_of(value)) for value, key in keys.items()}
    if log:
        # In a work order, C may be "corrective".
        kinds |= {value: None for value, key in keys.items() if key == "c" and key not in meanings}
    holds_modes = table.used.get("mode") == column and not failed
    if holds_modes and (modes := [value for value, kind in kinds.items() if kind is None and could_be_a_mode(value)]):
        kinds |= dict.fromkeys(modes, Kind.FAILURE)
        table.note(f"In {quoted(column)}, {listed(map(quoted, modes))} counted as modes of failure.")
    unknown = [value for value, kind in kinds.items() if kind is None]
    # Among numeric codes a stray word is a fault, not one more way to say "did not fail".
    others = [value for value in unknown if not all(map(_is_code, given)) or _is_code(keys[value])] if failed else []
    others = [value for value in others if not re.match(ERROR_CELL, value)]
    kinds |= dict.fromkeys(others, Kind.OTHER_WORK if log else Kind.SUSPENSION)
    if others and not log:
        table.note(f"In {quoted(column)}, {listed(map(quoted, others))} counted as not failed.")

    known = {value: int(kind) for value, kind in kinds.items() if kind is not None}
    result = cells.replace_strict(list(known), list(known.values()), default=None, return_dtype=pl.Int8)
    is_blank = cells.is_null() & table.ledger.kept
    if is_blank.any() and (set(kinds.values()) == {Kind.FAILURE} or (holds_modes and survey.choices.mode)):
        result = result.fill_null(
            is_blank.replace_strict({True: _blank_kind(survey, values, log=log)}, default=None)
        ).cast(pl.Int8)
    table.ledger.reject(is_blank & result.is_null(), f"{quoted(column)} is empty")
    if unread := [value for value in unknown if value not in known]:
        question = _ask_about(survey, kinds, log=log)
        # Skipping them would most likely lose every failure, or every survivor.
        if not failed and (Kind.FAILURE not in known.values() or cells.is_in(unread).mean() > 0.2):  # type: ignore[operator]
            raise question
        remedy = "" if failed else str(question)
        table.ledger.reject(result.is_null(), f"{quoted(column)} is not a known status", cells, remedy)
    return result


def _blank_kind(survey: Survey, marks: list[str], *, log: bool) -> int | None:
    """What an empty cell means where only the failures are marked."""
    table, column = survey.table, survey.table.used["status"]
    if not survey.choices.failed and not survey.choices.mode:
        if log:
            return None
        raise doubt(
            f"In {table.name}, {quoted(column)} marks failures and is otherwise empty. Fill in those cells, or say "
            "what they mean.",
            ("empty means not failed", {"failed": marks[:8] if len(marks) > 1 else marks[0]}),
        )
    table.note(f"In {quoted(column)}, an empty cell counted as not failed.")
    return int(Kind.OTHER_WORK if log else Kind.SUSPENSION)


def _ask_about(survey: Survey, kinds: dict[str, Kind | None], *, log: bool) -> InputError:
    """The question about status words that are not known."""
    column = survey[survey.table.used["status"]]
    unknown = sorted((word for word, kind in kinds.items() if kind is None), key=lambda w: (not w[-1].isdigit(), w))
    failures = [word for word, kind in kinds.items() if kind == Kind.FAILURE]
    answers: list[tuple[str, dict[str, object]]] = []
    first, second = unknown[0], unknown[min(1, len(unknown) - 1)]
    if log and not failures and first != second:
        when = f"{quoted(first)} is a failure and {quoted(second)} a planned change"
        answers.append((when, {"failed": first, "preventive": second}))
    else:
        answers.append((f"{quoted(first)} is a failure", {"failed": first}))
    if failures and log:
        answers.append((f"{quoted(first)} is a planned change", {"preventive": first}))
    if failures:
        answers.append(("no such row changes a part" if log else "no such part failed", {"failed": failures[0]}))
    elif column.share_of(*SURVIVORS) and not log and first != second:
        answers.insert(0, ("these are modes of failure", {"mode": column.name}))
    return doubt(
        f"In {survey.table.name}, {quoted(column.name)} has {listed(map(quoted, unknown))}, and it is not known "
        f"whether {'that means' if len(unknown) == 1 else 'these mean'} a failure.",
        *answers,
    )


def _is_code(key: str) -> bool:
    return key.lstrip("-").isdigit()


def _codes(table: Table, column: str, keys: set[str], given: dict[str, Kind]) -> dict[str, Kind]:
    """The meaning of 1 and 0, or yes and no, which depends on the header."""
    yes, no = set(YES), set(NO)
    if keys == {"t", "f"}:
        no.add("f")
    if keys == {"s", "n"}:
        yes.add("s")
    if "f" not in keys:
        yes.discard("t")
    failures = {key for key, kind in given.items() if kind == Kind.FAILURE}
    if failures & ({"0"} | no):
        return dict.fromkeys({"1"} | yes, Kind.SUSPENSION)
    if any(map(_is_code, failures)) or failures & yes:
        return dict.fromkeys({"0"} | no, Kind.SUSPENSION)

    words = words_of(column)
    negated = any(word.startswith(_NOT_FAILED_STEMS) for word in words)
    negated |= any(a in _NEGATIONS and kind_of(b) == Kind.FAILURE for a, b in pairwise(words))
    names_failure = any(kind_of(word) == Kind.FAILURE for word in words)
    if keys & {"0", "1"} and (negated or ("2" in keys and "0" not in keys) or "0" in words):
        raise doubt(
            f"In {table.name}, the column {quoted(column)} holds {listed(sorted(keys))}, and tools differ on which "
            "means a failure.",
            *((f"{key} does", {"failed": key}) for key in sorted(keys)[:2]),
        )
    if negated:
        return dict.fromkeys(yes, Kind.SUSPENSION) | dict.fromkeys(no, Kind.FAILURE)
    if keys & {"0", "1"} and not names_failure:
        table.note(f"In {quoted(column)}, 1 is a failure and 0 is not. {option('failed', '0')} reverses that.")
    yes |= {"x"} if names_failure and keys == {"x"} else set()
    return dict.fromkeys({"1"} | yes, Kind.FAILURE) | dict.fromkeys({"0"} | no, Kind.SUSPENSION)
