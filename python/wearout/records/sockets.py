"""Finds the columns of a log that say where each event took place: the asset, the component and the position.

Each choice of columns cuts the log into different lives, so whole choices are weighed. The header and the look of a
column give the prior. The dates give the rest: parts that wear are changed at more even intervals than chance would
have it, and both pooling sockets and splitting them by a chance label make the intervals less even.
"""

from itertools import product
from math import lgamma, log
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._numbers import Array
from .._text import listed, quoted
from ..tables.table import NO_COLUMN
from . import headers
from .choices import doubt
from .evidence import MARGIN, NEVER, Evidence, weigh
from .profile import Profile, Rows, Survey

ROLES = ("asset", "component", "position")
_MOST_CANDIDATES = 6
_MOST_FROM_DATES = 12.0
"""However long the log, its dates can raise a doubt about a plain header, but cannot overrule it."""
_TRUST = 0.7
"""The odds from the dates are discounted, since the best of many namings looks even by luck."""
_GAMMA_SHAPES = np.array([1, 1.5, 2.5, 4, 8, 16])
_SHORTEST = 0.05
"""As a share of its socket's mean. A second order for one job must not outweigh the rest."""


class Naming(NamedTuple):
    """One way to name the sockets."""

    columns: dict[str, str]
    evidence: dict[str, Evidence]
    weight: float


def regularity(things: NDArray[np.uint64], times: Array) -> float:
    """The log-odds that each thing's events are a gamma renewal process, against a Poisson one.

    Given a thing's first and last event, its intervals as shares of their sum are Dirichlet with the gamma's shape.
    That frees the odds from each thing's rate and from the length of the log.
    """
    known = np.isfinite(times)
    things, times = things[known], times[known]
    if (times % 1 == 0).all():
        # Whole days in a busy log would pass for even intervals.
        times = times + np.random.default_rng(0).random(len(times))
    order = np.lexsort((times, things))
    same = things[order][1:] == things[order][:-1]
    gaps = np.diff(times[order])[same] + 1e-9
    _, thing, sizes = np.unique(things[order][1:][same], return_inverse=True, return_counts=True)
    size = sizes[thing]
    logs = np.log(np.maximum(gaps / np.bincount(thing, gaps)[thing], _SHORTEST / size)).sum()
    groups = list(zip(*np.unique(sizes, return_counts=True), strict=True))
    odds = [
        (shape - 1) * logs + sum(n * (lgamma(k * shape) - k * lgamma(shape) - lgamma(k)) for k, n in groups)
        for shape in _GAMMA_SHAPES
    ]
    return float(np.logaddexp.reduce(odds)) - log(len(odds))


def likely_key(survey: Survey) -> list[str]:
    """The columns that most likely name a socket, by their headers and looks alone."""
    key = [name for role, name in survey.table.used.items() if role in ROLES]
    for role in filter(survey.is_open, ROLES):
        weights = {c.name: weigh(role, c).weight for c in survey.free(reserved=True) if c.name not in key}
        if weights and max(weights.values()) >= (1 if role == "asset" else MARGIN):
            key.append(max(weights, key=weights.__getitem__))
    return key


class _Weighing:
    def __init__(self, survey: Survey, clock: Profile, changes: Rows, failed: NDArray[np.bool_]) -> None:
        self.survey, self.clock, self.changes, self.failed = survey, clock, changes, failed
        used = survey.table.used
        groups = (survey.table.column(name, "by") for name in survey.choices.by)
        self.fixed = [*(used[role] for role in ROLES if role in used), *(c for c in groups if c != used.get("mode"))]
        self.orders = [column.name for column in survey.free() if headers.ORDER.fits(column.name) and column.repeats]
        self._regularity: dict[frozenset[str], float] = {}
        self._sockets: dict[frozenset[str], int] = {}

    def candidates(self, role: str) -> list[tuple[str | None, Evidence]]:
        found = []
        for column in self.survey.free(reserved=True):
            evidence = weigh(role, column)
            is_spoken_for = column.name in self.survey.reserved and evidence.weight < 10
            if evidence.weight > NEVER and not is_spoken_for:
                if evidence.weight < 8:
                    evidence = evidence.plus(-8 * self._follows_work(column))
                    evidence = evidence.plus(3 * (role == "asset" and self._is_described(column)), "it has attributes")
                found.append((column.name, evidence))
        found.sort(key=lambda pair: -pair[1].weight)
        return [*found[:_MOST_CANDIDATES], (None, Evidence(0))]

    def _follows_work(self, column: Profile) -> bool:
        """Whether a column's value tells a failure from other work, as a priority or a description does."""
        rows = self.survey.sample
        failed, values = self.failed[rows], column.hashes[rows]
        rarer = min(failed.sum(), (~failed).sum())
        # NumPy 2.0 overflows on hashes if it is left to choose the method.
        return bool(rarer >= 4 and not np.isin(values[failed], values[~failed], kind="sort").any() and column.repeats)

    def _is_described(self, column: Profile) -> bool:
        """Whether another column has one value for each of this one's, as a model or a site has for an asset."""
        if len(column.cells) < column.distinct + 12:
            return False
        others = (
            other for other in self.survey.free()[:30] if 1 < other.distinct <= column.distinct and other is not column
        )
        return any(
            pl.DataFrame({"a": column.cells, "b": other.cells}).n_unique() == column.distinct for other in others
        )

    def sockets(self, *columns: str) -> int:
        """How many sockets these columns make, with those that the user named."""
        key = frozenset([*self.fixed, *columns])
        if key not in self._sockets:
            self._sockets[key] = pl.Series(self.survey.things(key)[self.changes]).n_unique()
        return self._sockets[key]

    def regularity(self, naming: Naming) -> float:
        key = frozenset([*self.fixed, *naming.columns.values()])
        if key not in self._regularity:
            rows, things = self.survey.histories(list(key), self.changes)
            self._regularity[key] = regularity(things, self.clock.at(rows))
        return self._regularity[key]

    def namings(self) -> list[Naming]:
        """Those that the dates could still make the best, with their weights before the dates are heard."""
        roles, found = list(filter(self.survey.is_open, ROLES)), []
        for picks in product(*map(self.candidates, roles)):
            chosen = {role: pick for role, pick in zip(roles, picks, strict=True) if pick[0] is not None}
            columns = {role: str(column) for role, (column, _) in chosen.items()}
            if len(set(columns.values())) == len(columns):
                evidence = {role: clues for role, (_, clues) in chosen.items()}
                found.append(Naming(columns, evidence, sum(clues.weight for clues in evidence.values())))
        kept: list[Naming] = []
        for naming in sorted(found, key=lambda naming: -naming.weight):
            if kept and naming.weight + 2 < max(other.weight for other in kept) - _MOST_FROM_DATES - MARGIN:
                break
            if (weight := naming.weight + self._as_a_whole(naming)) > NEVER:
                kept.append(naming._replace(weight=weight))
        return kept

    def _as_a_whole(self, naming: Naming) -> float:
        """What the columns' relations add, for those that no header vouches for."""
        columns, weight = naming.columns, 0.0
        every = {role: name for role, name in self.survey.table.used.items() if role in ROLES} | columns
        for role in (role for role in columns if not getattr(headers, role.upper()).fits(columns[role])):
            column, others = columns[role], [name for other, name in columns.items() if other != role]
            sockets, without = self.sockets(column, *others), self.sockets(*others)
            if role != "asset" and (sockets == without or (role == "position" and sockets < 1.2 * without)):
                # It describes the asset, which may have moved now and then.
                return NEVER
            if role == "position" and "component" not in every and not headers.PLACE.fits(column):
                return NEVER
            if role == "position" and any(self.sockets(order, column) > self.sockets(order) for order in self.orders):
                return NEVER  # It tells the lines of an order apart.
            weight -= 4 * (sockets > 0.7 * len(self.changes) and role != "asset")
            if role != "asset" and "asset" not in every:
                weight -= 3
            elif role == "component" and self.sockets(column) == sockets:
                weight -= 4  # Each value belongs to one asset, so it is more likely the machine itself.
        if "asset" in columns and "component" in columns:
            weight += 2 * (self.survey[columns["asset"]].distinct > self.survey[columns["component"]].distinct)
        return weight

    def differ(self, first: Naming, second: Naming) -> bool:
        """Whether two namings give other lives, or other groups."""
        one, other = list(first.columns.values()), list(second.columns.values())
        if not self.sockets(*one) == self.sockets(*other) == self.sockets(*one, *other):
            return True
        parts = [naming.columns.get("component") for naming in (first, second)]
        if parts[0] is None or parts[1] is None:
            return False
        return not self.sockets(parts[0]) == self.sockets(parts[1]) == self.sockets(parts[0], parts[1])


def find_sockets(survey: Survey, clock: Profile, changes: Rows, failed: NDArray[np.bool_]) -> None:
    """Claim the columns that name the sockets. `changes` are the rows that renew a part."""
    weighing = _Weighing(survey, clock, changes, failed)
    namings = priors = weighing.namings()
    if len(namings) > 1:
        most = max(map(weighing.regularity, namings))
        namings = [
            naming._replace(
                weight=naming.weight + max(_TRUST * (weighing.regularity(naming) - most), -_MOST_FROM_DATES)
            )
            for naming in namings
        ]
    best, *others = sorted(namings, key=lambda naming: -naming.weight)
    if rivals := [other for other in others if best.weight - other.weight < MARGIN and weighing.differ(best, other)]:
        raise _ask(survey, [best, *rivals[:3]])
    prior = next(naming for naming in priors if naming.columns == best.columns)
    by_dates = any(prior.weight - other.weight < MARGIN and weighing.differ(best, other) for other in priors)
    for role, column in best.columns.items():
        clues = best.evidence[role].plus(by_dates, "changes come at the most even intervals with it")
        survey.claim(role, column, str(clues))


def _ask(survey: Survey, namings: list[Naming]) -> Exception:
    disputed = [role for role in ROLES if len({naming.columns.get(role) for naming in namings}) > 1]
    columns = dict.fromkeys(naming.columns[role] for naming in namings for role in disputed if role in naming.columns)
    answers = []
    for naming in namings:
        parts = [f"{quoted(naming.columns[role])} is the {role}" for role in disputed if role in naming.columns]
        options = {role: naming.columns.get(role, NO_COLUMN) for role in ROLES[:2] if survey.is_open(role)}
        options |= {"position": naming.columns.get("position", NO_COLUMN)} if "position" in disputed else {}
        answers.append((listed(parts) or f"no column is the {' or the '.join(disputed)}", options))
    return doubt(
        f"In {survey.table.name}, {listed(map(quoted, columns))} could {'each ' * (len(columns) > 1)}be the "
        f"{' or the '.join(disputed)} column, and the lives depend on it.",
        *answers,
    )
