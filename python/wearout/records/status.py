"""Reads a column that says what happened: a failure, a suspension, or a kind of work."""

from collections.abc import Sequence
from enum import IntEnum

import polars as pl

from .._errors import InputError
from .._text import listed, option, quoted
from ..tables.table import Table
from ..tables.vocabulary import key_of, words_of


class Kind(IntEnum):
    """What a row records."""

    FAILURE = 0
    LEFT_CENSORED = 1
    INTERVAL_CENSORED = 2
    PREVENTIVE = 3
    SUSPENSION = 4
    """The part had not failed, and the row does not say whether it was removed."""
    RUNNING = 5
    INSTALLATION = 6
    OTHER_WORK = 7


_WORDS = {
    Kind.FAILURE: "f fail failed fails failure failures fault faulty broken broke breakdown dead died exact event "
    "uncensored corrective cm unplanned unscheduled emergency "
    "guasto guasta guasti rotto rotta rottura fallito avaria correttiva correttivo "
    "fallo falla fallado fallada fallido averia averiado averiada roto rota correctivo correctiva "
    "ausfall ausgefallen defekt kaputt storung schaden korrektiv ungeplant "
    "panne enpanne defaillance defaillant defaillante casse cassee echec correctif curatif",
    Kind.LEFT_CENSORED: "left leftcensored",
    Kind.INTERVAL_CENSORED: "interval intervalcensored",
    Kind.PREVENTIVE: "pm preventive preventative planned scheduled overhaul preventiva preventivo programmata "
    "programmato programado programada planificado praventiv praeventiv vorbeugend geplant preventif planifie",
    Kind.SUSPENSION: "s c susp suspended suspension suspend cens censor censored right rightcensored "
    "notfailed nofailure unfailed sospeso sospesa sospensione censurato censurata suspendido suspendida censurado "
    "censurada zensiert suspendiert ausgesetzt nichtausgefallen suspendu suspendue censure censuree",
    Kind.RUNNING: "running stillrunning working operating operational inservice inuse active alive ok good survived "
    "survivor end endofobservation retired sold funzionante infunzione inservizio inesercizio inmarcia attivo "
    "operativo funcionando enfuncionamiento enservicio enmarcha enoperacion activo lauft laeuft laufend inbetrieb "
    "intakt funktioniert aktiv enservice enmarche enfonctionnement fonctionne actif",
    Kind.INSTALLATION: "install installed installation fitted new commissioned commissioning installazione installato "
    "montaggio instalacion instalado einbau inbetriebnahme pose miseenservice",
    Kind.OTHER_WORK: "inspection inspect check reading meterreading lubrication cleaning ispezione controllo lettura "
    "inspeccion lectura inspektion prufung ablesung controle releve",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_FILLERS = (
    "maintenance replacement change repair work manutenzione sostituzione cambio mantenimiento instandhaltung "
    "wartung austausch remplacement"
)
_YES = {"true", "yes", "y", "t", "si", "ja", "oui", "vero", "verdadero", "wahr", "vrai"}
_NO = {"false", "no", "n", "nein", "non", "falso", "falsch", "faux"}
_NOT_FAILED_STEMS = ("cens", "zens", "susp", "sosp", "running", "surviv", "alive", "working", "active", "ok", "prevent")


def kind_of(value: str) -> Kind | None:
    """What a status word means, if it is a usual one."""
    return _KINDS.get("".join(word for word in words_of(value) if word not in _FILLERS.split()))


def holds_status_words(table: Table, column: str) -> bool:
    """Whether a column is plainly a status, whatever its header says."""
    if table.frame[column].dtype not in (pl.String, pl.Categorical, pl.Enum):
        return False
    values = table.text(column, sample=True).drop_nulls()
    if values.n_unique() > 20:
        return False
    known = {value: kind for value in values.unique() if (kind := kind_of(value)) is not None}
    return Kind.FAILURE in known.values() and values.is_in(list(known)).sum() >= 0.8 * len(values)


def is_binary(table: Table, column: str) -> bool:
    """Whether a column's first cells are ones and zeros, or yes and no, with both present."""
    if table.frame[column].dtype.is_nested():
        return False
    keys = {_key(value) for value in table.text(column, sample=True).drop_nulls().unique().head(7)}
    return len(keys) > 1 and keys <= {"0", "1"} | _YES | _NO


def read_kinds(table: Table, column: str, failed: Sequence[str], preventive: Sequence[str], *, log: bool) -> pl.Series:
    """The `Kind` of each row. `failed` and `preventive` are the user's own words, which add to the usual ones."""
    cells = table.text(column)
    values = cells.filter(table.ledger.kept).drop_nulls().unique(maintain_order=True).to_list()
    if len(values) > 10_000:
        raise InputError(f"{quoted(column)} has too many values for a status. Name another with {option('status')}.")
    keys = {value: _key(value) for value in values}
    given = {_key(word): Kind.PREVENTIVE for word in preventive} | {_key(word): Kind.FAILURE for word in failed}
    for flag, words in (("failed", failed), ("preventive", preventive)):
        if words and not {_key(word) for word in words} & set(keys.values()):
            raise InputError(
                f"No row has {listed(map(quoted, words))} in {quoted(column)}, whose values are "
                f"{listed(map(quoted, values))}. Check {option(flag)}."
            )

    meanings = _codes(table, column, set(keys.values()), given) | given
    kinds = {value: meanings.get(key, kind_of(value)) for value, key in keys.items()}
    if log:
        # In a work order, C may be "corrective".
        kinds |= {value: None for value, key in keys.items() if key == "c" and key not in meanings}
    unknown = [value for value, kind in kinds.items() if kind is None]
    # Among numeric codes a stray word is a fault, not one more way to say "did not fail".
    others = [value for value in unknown if not all(map(_is_code, given)) or _is_code(keys[value])] if failed else []
    kinds |= dict.fromkeys(others, Kind.OTHER_WORK if log else Kind.SUSPENSION)
    if others and not log:
        table.note(f"In {quoted(column)}, {listed(map(quoted, others))} counted as not failed.")

    known = {value: int(kind) for value, kind in kinds.items() if kind is not None}
    result = cells.replace_strict(list(known), list(known.values()), default=None, return_dtype=pl.Int8)
    if not log and cells.has_nulls() and set(kinds.values()) == {Kind.FAILURE}:
        # Only the failures are marked. Skipping the other rows would lose every suspension.
        if not failed:
            raise InputError(
                f"In {table.name}, {quoted(column)} marks failures and is otherwise empty. If empty means not failed, "
                f"use {option('failed', values[0])}. If not, fill in those cells."
            )
        table.note(f"In {quoted(column)}, an empty cell counted as not failed.")
        result = result.fill_null(int(Kind.SUSPENSION))
    table.ledger.reject(cells.is_null() & result.is_null(), f"{quoted(column)} is empty")
    remedy = f"Its values are {listed(map(quoted, values))}. Name those that mean a failure with {option('failed')}"
    remedy += f", and a planned change with {option('preventive')}." if log else "."
    table.ledger.reject(result.is_null(), f"{quoted(column)} is not a known status", cells, "" if failed else remedy)
    unread = [value for value in unknown if value not in known]
    if unread and Kind.FAILURE not in known.values():
        # Skipping these rows would most likely skip every failure.
        raise InputError(f"No value of {quoted(column)} in {table.name} is known to mean a failure. {remedy}")
    return result


def _key(value: str) -> str:
    try:
        return f"{float(value.replace(',', '.')) + 0:.15g}"
    except ValueError:
        return key_of(value) or value


def _is_code(key: str) -> bool:
    return key.lstrip("-").isdigit()


def _codes(table: Table, column: str, keys: set[str], given: dict[str, Kind]) -> dict[str, Kind]:
    """The meaning of 1 and 0, or yes and no, which depends on the header."""
    yes, no = set(_YES), set(_NO)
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
    if keys & {"0", "1"} and (negated or ("2" in keys and "0" not in keys) or "0" in words):
        raise InputError(
            f"In {table.name}, the column {quoted(column)} holds {listed(sorted(keys))}, and tools differ on which "
            f"means a failure. Say which, as in {' or '.join(option('failed', key) for key in sorted(keys)[:2])}."
        )
    if negated:
        return dict.fromkeys(yes, Kind.SUSPENSION) | dict.fromkeys(no, Kind.FAILURE)
    if keys & {"0", "1"} and not any(kind_of(word) == Kind.FAILURE for word in words):
        table.note(f"In {quoted(column)}, 1 is a failure and 0 is not. {option('failed', '0')} reverses that.")
    return dict.fromkeys({"1"} | yes, Kind.FAILURE) | dict.fromkeys({"0"} | no, Kind.SUSPENSION)
