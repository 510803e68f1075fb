"""The clues by which a column earns a role. To teach the reader something new, add a line here.

A clue's weight is roughly the logarithm of the odds that it gives. A column's weights for a role add up. `status`,
`clock` and `sockets` then add what only whole readings of the table can show, and take the best reading if it leads
every different one by `MARGIN`. Otherwise they ask.
"""

import re
from collections.abc import Callable
from math import inf
from typing import NamedTuple

from ..tables.vocabulary import Role, words_of
from . import headers
from .profile import Profile
from .words import SURVIVORS, Kind, State, is_a_kind_of_cost, is_beside_the_point, kind_of, names_a_part, state_of

MARGIN = 4.0
"""Odds of about 50 to 1."""
NEVER = -inf
Test = Callable[[Profile], object]


class Clue(NamedTuple):
    weight: float
    reason: str
    holds: Test


class Evidence(NamedTuple):
    weight: float
    reasons: tuple[str, ...] = ()
    """The clues in favour."""

    def plus(self, weight: float, reason: str = "") -> "Evidence":
        return Evidence(self.weight + weight, (*self.reasons, reason) if reason and weight > 0 else self.reasons)

    def __str__(self) -> str:
        return "; ".join(dict.fromkeys(self.reasons))


def weigh(role: str, column: Profile) -> Evidence:
    """The sum of the clues that a column has this role."""
    found = Evidence(0)
    for clue in CLUES[role]:
        if clue.holds(column):
            found = found.plus(clue.weight, clue.reason)
            if found.weight == NEVER:
                break
    return found


def why_unused(column: Profile) -> str:
    """What a column with no role seems to be."""
    if not column.filled:
        return "it is empty"
    if column.distinct == 1:
        return "it has one value"
    if column.is_date or column.is_year:
        return "it is not the date of the work"
    if headers.UNRELATED.fits(column.name):
        return "by its name, it does not change the lives"
    if not column.repeats and (column.is_identifier or headers.ORDER.fits(column.name) or not column.is_number):
        return "it identifies or describes the row"
    if headers.is_known(column.name):
        return "by its name, it does not change the lives"
    return (
        "its numbers are no age or meter" if column.is_number and not column.repeats else "the values give it no role"
    )


def _named(*roles: Role) -> Test:
    return lambda column: any(role.fits(column.name) for role in roles)


def _header(role: Role, *weights: float) -> list[Clue]:
    """A clue for each rank of header that the role knows, from the plainest to a mere word in a longer one."""
    return [
        Clue(weight, "its name", lambda column, rank=rank: role.rank(column.name) == rank)  # type: ignore[misc]
        for rank, weight in enumerate(weights)
    ]


def _is_foreign(role: Role) -> Test:
    """Whether the header says that the column is something else."""
    return lambda column: headers.is_known(column.name) and not role.fits(column.name)


def _is_a_quantity(column: Profile) -> bool:
    roles = (headers.TIME, headers.METER, headers.COUNT, headers.DOWNTIME, headers.JOB_LENGTH, headers.YEAR, _MONEY)
    return column.is_number and any(role.fits(column.name) for role in roles) and not headers.ASSET.fits(column.name)


def _could_name_a_kind(column: Profile) -> bool:
    """Headers such as "system", "type" or "failure" may stand over the names of parts."""
    return bool(_named(headers.ASSET, headers.STATUS)(column)) and not headers.ORDER_STATUS.fits(column.name)


def holds_order_states(column: Profile) -> bool:
    """Whether a column says how far each order has come."""
    if column.is_number or column.share_of(Kind.FAILURE) or column.share(state_of) < 0.5:
        return False
    return column.share(lambda word: state_of(word) in (State.DONE, State.CANCELLED)) > 0


def holds_parts(column: Profile) -> bool:
    return column.share(names_a_part) >= 0.5


def _names_failures(column: Profile) -> bool:
    return column.share_of(Kind.FAILURE, Kind.INTERVAL_CENSORED) > 0


def _asks_of_a_failure(header: str) -> bool:
    return any(len(word) > 2 and kind_of(word) in (Kind.FAILURE, Kind.PREVENTIVE) for word in words_of(header))


def _has_a_plain_status(column: Profile) -> bool:
    """Whether some cells are status words, other than letters that may as well name machines."""
    plain = (Kind.FAILURE, Kind.SUSPENSION, Kind.RUNNING, Kind.PREVENTIVE)
    return column.share(lambda word: len(word) > 1 and word.casefold() != "right" and kind_of(word) in plain) >= 0.1


def _cannot_be_names(role: Role) -> Test:
    """Whether a column that the header does not vouch for is unlike the names of things."""

    def test(column: Profile) -> bool:
        if role.fits(column.name):
            return column.filled == 0 or (role.rank(column.name) != 0 and column.is_date)
        if column.distinct < 2 or column.is_date or (column.is_number and not column.is_whole):
            return True
        is_measure = column.share(re.compile(r"^\d+:\d\d|^[\d.,]+ \D|^[€$£]").match) > 0.5
        return is_measure or not column.repeats or holds_order_states(column) or column.share(kind_of) >= 0.8

    return test


def _is_code(word: str) -> bool:
    return bool(re.fullmatch(r"(?=.*\d)(?:\S{3,}|[^\W\d]\d|\S+ \S+)", word)) and not names_a_part(word)


def _is_numbered_part(word: str) -> bool:
    """A name such as "Pump 7" is a machine's, where "Pump" alone or "comp2" is a part's."""
    return names_a_part(word) and bool(re.search(r"\d", word)) and not word.casefold().startswith(("comp", "part"))


_UNLIKE_NAMES = [
    Clue(NEVER, "", lambda c: c.distinct > 1 and c.share(is_a_kind_of_cost) >= 0.8),
    Clue(-10, "", lambda c: c.share(is_beside_the_point) >= 0.5),
    Clue(-5, "", lambda c: c.share(lambda word: len(word.split()) > 2) >= 0.5),
    Clue(-4, "", lambda c: c.is_binary),
]
_MONEY = Role("money", "", "cost costs price", "", "cost kosten")
_DUE = Role(
    "due", "", "due next deadline expected target scadenza vencimiento vencimento echeance", "", "duedate fallig targ"
)

CLUES: dict[str, list[Clue]] = {
    "status": [
        Clue(NEVER, "", lambda c: c.filled == 0 or c.is_date or holds_order_states(c)),
        Clue(NEVER, "", lambda c: holds_parts(c) and not c.share_of()),
        Clue(NEVER, "", lambda c: c.is_number and c.distinct > 12 and headers.STATUS.rank(c.name) != 0),
        Clue(12, "its words are kinds of event", lambda c: _names_failures(c) and c.share_of() >= 0.8),
        Clue(8, "its words are kinds of event", lambda c: c.distinct <= 20 and _has_a_plain_status(c)),
        *_header(headers.STATUS, 8, 5, 4),
        Clue(5, "its name", lambda c: headers.names_kind_of_work(c.name)),
        Clue(5, "its name", lambda c: c.is_binary and not _named(headers.STATUS)(c) and _asks_of_a_failure(c.name)),
        Clue(10, "survivors stand among its modes", lambda c: _named(headers.MODE)(c) and c.share_of(*SURVIVORS)),
        Clue(3, "it holds yes and no", lambda c: c.is_binary),
        Clue(-8, "", lambda c: _named(headers.UNRELATED, headers.ASSET)(c) and not headers.names_kind_of_work(c.name)),
    ],
    "time": [
        Clue(NEVER, "", lambda c: not c.is_number or c.is_date or c.is_year),
        Clue(NEVER, "", lambda c: headers.NOMINAL.fits(c.name) or (headers.ALLOWED.fits(c.name) and c.repeats)),
        Clue(NEVER, "", lambda c: not headers.TIME.fits(c.name) and (c.is_binary or c.is_identifier)),
        Clue(NEVER, "", lambda c: not headers.TIME.fits(c.name) and _named(*headers.ROLES, headers.ORDER, _MONEY)(c)),
        Clue(
            NEVER,
            "",
            lambda c: (
                headers.TIME.rank(c.name) != 0
                and _named(headers.START, headers.METER, headers.LAST_OK, headers.ENTRY, headers.DOWNTIME)(c)
            ),
        ),
        Clue(NEVER, "", lambda c: not headers.TIME.fits(c.name) and c.distinct == 1 < len(c.known) - 2),
        Clue(2, "it holds numbers", lambda c: True),
        *_header(headers.TIME, 10, 5, 6),
        Clue(10, "its name", lambda c: headers.TIME.fits(c.name) and headers.LIFE.fits(c.name)),
        Clue(4, "its name", lambda c: not headers.is_known(c.name) and headers.LIFE.fits(c.name)),
        Clue(-6, "", lambda c: headers.TIME.rank(c.name) != 0 and headers.END.fits(c.name)),
        Clue(-1, "", _is_foreign(headers.TIME)),
    ],
    "date": [
        Clue(NEVER, "", lambda c: not c.is_date and not c.is_year),
        Clue(0.1, "it holds dates", lambda c: True),
        Clue(7, "its name", lambda c: headers.DATE.rank(c.name) == 0),
        Clue(8, "its name says that it happened", _named(headers.HAPPENED, headers.REMOVED)),
        Clue(2, "", _named(headers.BEGAN, headers.REPORTED, headers.FINISHED)),
        Clue(1.5, "it is the start of the work", _named(headers.BEGAN)),
        Clue(0.2, "the rows follow it", lambda c: c.rises),
        Clue(-10, "", _named(headers.INTENDED)),
        Clue(-8, "", _named(_DUE)),
        Clue(-18, "", _named(headers.CLERICAL)),
        Clue(-14, "", _named(headers.INSTALLED)),
        Clue(-10, "", lambda c: c.is_year),
    ],
    "asset": [
        Clue(NEVER, "", _is_a_quantity),
        Clue(-13, "", lambda c: _is_foreign(headers.ASSET)(c) and not headers.PLACE.fits(c.name)),
        Clue(NEVER, "", lambda c: headers.ORDER.fits(c.name) and headers.ASSET.rank(c.name) != 0),
        Clue(NEVER, "", _cannot_be_names(headers.ASSET)),
        *_header(headers.ASSET, 22, 14, 8, 14),
        Clue(-9, "", lambda c: headers.ASSET.rank(c.name) == 2 and not c.repeats and c.distinct == c.cells.count()),
        Clue(3, "a few names recur", lambda c: c.repeats),
        Clue(3, "they look like tags", lambda c: c.share(lambda w: _is_code(w) or _is_numbered_part(w)) >= 0.8),
        Clue(-2, "", lambda c: c.distinct <= 5 and c.lies_between(0, 5)),
        Clue(-4, "", lambda c: c.share(lambda word: names_a_part(word) and not _is_numbered_part(word)) >= 0.5),
        Clue(-8, "", lambda c: c.filled < 0.8),
        Clue(-2, "", lambda c: headers.PLACE.rank(c.name) == 1 and not headers.ASSET.fits(c.name)),
        *_UNLIKE_NAMES,
    ],
    "component": [
        Clue(NEVER, "", lambda c: (_is_a_quantity(c) or _named(headers.ORDER)(c)) and not _named(headers.COMPONENT)(c)),
        Clue(-3, "", _is_foreign(headers.COMPONENT)),
        Clue(-7, "", lambda c: _is_foreign(headers.COMPONENT)(c) and not _could_name_a_kind(c)),
        Clue(NEVER, "", _cannot_be_names(headers.COMPONENT)),
        *_header(headers.COMPONENT, 28, 22, 17, 20),
        Clue(8, "it names parts", lambda c: c.share(lambda w: names_a_part(w) and not _is_numbered_part(w)) >= 0.5),
        Clue(-2, "", lambda c: c.is_number),
        Clue(-5, "", lambda c: c.distinct > 40 and not headers.COMPONENT.fits(c.name)),
        Clue(-5, "", lambda c: c.filled < 0.8 and not headers.COMPONENT.fits(c.name)),
        *_UNLIKE_NAMES,
    ],
    "position": [
        Clue(NEVER, "", lambda c: _is_foreign(headers.POSITION)(c) and not headers.PLACE.fits(c.name)),
        Clue(NEVER, "", _cannot_be_names(headers.POSITION)),
        *_header(headers.POSITION, 26),
        Clue(4, "it names places", _named(headers.PLACE)),
        Clue(-6, "", lambda c: True),
        *_UNLIKE_NAMES,
    ],
}
