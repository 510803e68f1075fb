"""How names of columns are compared, and the usual names of units in the main European languages."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")
_UNSTROKED = str.maketrans("łŁøØ", "lLoO")
MISSING = ["", "na", "n/a", "n.a.", "#n/a", "nan", "nat", "null", "none", "n/d", "-", "--", "–", "—", "?"]


def words_of(name: str) -> list[str]:
    """The words of a name, in lower case and without accents."""
    plain = name if name.isascii() else unicodedata.normalize("NFKD", name).translate(_UNSTROKED)
    plain = plain if name.isascii() else "".join(c for c in plain if not unicodedata.combining(c))
    return [word.casefold() for word in _WORD_BREAK.split(plain) if word]


def key_of(name: str) -> str:
    """What is left of a name when case, accents and punctuation do not count."""
    return "".join(words_of(name))


def without_brackets(name: str) -> str:
    """A header without its unit or remark: "Age" for "Age (h)"."""
    return _BRACKETS.sub(" ", name)


@dataclass(frozen=True)
class Role:
    """What a column is for, and the headers by which it is recognised."""

    name: str
    """The option that names the column outright."""
    headers: str
    """Whole headers, as keys. A `|` starts a group of less likely ones."""
    words: str = ""
    """Words that give the role away within a longer header."""
    unless: str = ""
    """Words that rule such a longer header out."""
    stems: str = ""
    """Parts of words that give the role away, where a language or a database runs its words together."""

    def rank(self, header: str) -> int | None:
        """How well a header fits, 0 being best, or None if it does not."""
        return _rank(self, header)

    def fits(self, header: str) -> bool:
        return _rank(self, header) is not None


@lru_cache(maxsize=4096)
def _rank(role: Role, header: str) -> int | None:
    key, groups = key_of(without_brackets(header)), role.headers.split("|")
    for rank, group in enumerate(groups):
        if key in group.split():
            return rank
    words = set(words_of(header))
    is_hinted = words & set(role.words.split()) or any(stem in key for stem in role.stems.split())
    return len(groups) if is_hinted and not words & set(role.unless.split()) else None


_UNITS = {
    "h": "h hr hrs hour hours ore ora horas stunden std heures betriebsstunden betriebsstundenzahler hourmeter smu "
    "contaore horometro horimetro hora uren uur godziny godz timmar",
    "minutes": "min mins minutes minuti minutos minuten",
    "days": "d day days giorni gg dias tage jours dagen dni",
    "weeks": "week weeks settimane semanas wochen semaines",
    "months": "month months mesi meses monate mois maanden",
    "years": "yr yrs year years anni anos jahre ans annees jaren",
    "cycles": "cycle cycles cicli ciclos zyklen",
    "kilocycles": "kilocycles",
    "km": "km kms kilometres kilometers kilometer chilometri kilometros kilometerstand",
    "miles": "mi miles",
}
UNITS = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_LENGTHS = {"mm": "mm", "µm": "μm um micron microns", "cm": "cm", "inches": "in inch inches", "mils": "mil mils thou"}
LENGTHS = {word: unit for unit, words in _LENGTHS.items() for word in words.split()}
CURRENCIES = ["€", "$", "£", "¥", "eur", "euro", "usd", "gbp", "chf", "aud", "cad", "r$", "brl", "zł", "pln", "kr"]
YEAR_DAYS = 365.25
HOURS = {"minutes": 1 / 60, "h": 1.0, "days": 24.0, "weeks": 168.0, "months": 2 * YEAR_DAYS, "years": 24 * YEAR_DAYS}
"""The length of each unit of time."""


def unit_in(header: str) -> str | None:
    """The unit of time or use that a header names, if it names one plainly."""
    words = words_of(header)
    if any(word.isdigit() or word in ("k", "x1000", "thousand", "thousands", "million", "millions") for word in words):
        return None
    return next((UNITS[word] for word in reversed(words) if word in UNITS), None)


def length_in(header: str) -> str | None:
    """The unit of length that a header ends with, as wear has."""
    return LENGTHS.get("".join(words_of(header)[-1:]))
