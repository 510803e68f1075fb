"""Solves each row of a frame under each scenario of a grid, and picks the best of several policies."""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from math import prod
from operator import or_
from typing import Any

import numpy as np
import polars as pl

from .._core.policies import LEAST_SAVING
from .._errors import InputError
from .._numbers import floats
from .._status import Status
from .._text import listed, option, quoted
from ..policies import EconomicLife, JointMaintenance, Policy, RunToFailure
from ..records.fleets import Columns
from ..tables.vocabulary import key_of
from . import machines
from .rows import Rows, batch_of, extended, groups_for, statuses
from .signatures import VARIANTS, policy_named, signature_of

MOST_SCENARIOS = 10**9
# Chunks grow while they are quick, so that a slow policy still shows progress and a fast one has little overhead.
_FIRST_CHUNK, _LARGEST_CHUNK, _QUICK_SECONDS = 1 << 11, 1 << 17, 0.2
_COUNTS = ("stages",)


@dataclass(frozen=True)
class Job:
    """What a sweep does with each row."""

    policies: tuple[type[Policy], ...]
    vary: dict[str, pl.Series]
    values: Mapping[str, Any]
    variants: frozenset[str]

    @classmethod
    def of(cls, policy: Any, vary: Mapping[str, Any], values: Mapping[str, Any], variants: Iterable[str]) -> "Job":
        given = policy if isinstance(policy, list | tuple) else [policy]
        # Run to failure goes first, to win its ties with the policies that fall back on it.
        policies = tuple(sorted(dict.fromkeys(map(policy_named, given)), key=lambda kind: kind is not RunToFailure))
        if not policies:
            raise InputError('No policy is given. Name one, such as "age_replacement".')
        if len(policies) > 1 and (total := [kind.name for kind in policies if kind._cost_name != "cost_rate"]):
            raise InputError(
                f"{total[0]} has a total cost, which no other policy's can be compared with. Sweep it alone."
            )
        if len(policies) > 1 and (
            apart := [kind.name for kind in policies if kind in (EconomicLife, JointMaintenance)]
        ):
            raise InputError(f"{apart[0]} has a cost that no other policy's can be compared with. Sweep it alone.")
        columns, own = cls(policies, {}, values, VARIANTS).columns, _variants(policies)
        if unknown := sorted(set(variants) - own.keys()):
            known = f"The choices are {listed(own)}." if own else "These policies have none."
            raise InputError(f"There is no variant {quoted(unknown[0])}. {known}", argument="variants")
        asked = frozenset(variants).union(name for name in own if own[name] & {*values, *vary})
        Columns(columns.numbers, columns.words).check(vary)
        if both := vary.keys() & values.keys():
            raise InputError(f"{both.pop()} is both varied and given one value. Leave one of them out.")
        job = cls(policies, {name: _levels(name, levels, columns) for name, levels in vary.items()}, values, asked)
        if job.scenarios > MOST_SCENARIOS:
            raise InputError(f"There are {job.scenarios:.3g} scenarios, and the limit is 1e9. Vary fewer values.")
        return job

    @property
    def columns(self) -> Columns:
        return reduce(or_, (signature_of(kind, self.variants).columns() for kind in self.policies))

    @property
    def is_joint(self) -> bool:
        """Whether rows are parts of machines, which have to be solved together."""
        return self.policies[0] is JointMaintenance

    def unasked(self, header: Iterable[str]) -> list[str]:
        """A note for each variant whose columns the table has, and which the call does not name."""
        keys = set(map(key_of, header))
        return [
            f"The columns for {name} are not used. {option('variants', name)} reads them."
            for name, columns in _variants(self.policies).items()
            if name not in self.variants
            and any(key_of(column) in keys for column in columns if column.startswith(name))
        ]

    @property
    def scenarios(self) -> int:
        return prod(map(len, self.vary.values()))

    def chunks(self, assets: pl.DataFrame, size: int = _FIRST_CHUNK) -> Iterator[pl.DataFrame]:
        """The results, asset by asset, with the last of `vary` changing fastest."""
        assets, start, total = assets.drop(*self.vary, strict=False), 0, assets.height * self.scenarios
        while start < total:
            began, end = time.perf_counter(), total if self.is_joint else min(start + size, total)
            solved = self._solved(self._crossed(assets, start, end))
            if time.perf_counter() - began < _QUICK_SECONDS:
                size = min(8 * size, _LARGEST_CHUNK)
            start = end
            yield solved

    def _crossed(self, assets: pl.DataFrame, start: int, end: int) -> pl.DataFrame:
        if not self.vary:
            return assets.slice(start, end - start)
        first, start = divmod(start, self.scenarios)
        rest, varied = np.arange(start, end - first * self.scenarios, dtype=np.uint32), []
        for levels in reversed(self.vary.values()):
            whole = rest // len(levels)
            varied.append(levels.gather(rest - whole * len(levels)))
            rest = whole
        return pl.DataFrame([*(assets.slice(first)[rest] if assets.width else []), *reversed(varied)])

    def _solved(self, frame: pl.DataFrame) -> pl.DataFrame:
        rows = Rows(frame, self.values, self.variants)
        if self.is_joint:
            return self._extended(rows, machines.optima(rows, self.vary), machines.RESULTS, [])
        cost = self.policies[0]._cost_name
        names = [*dict.fromkeys(name for kind in self.policies for name in kind._decisions), cost, "saving"]
        names[-2:-2] = ["deadline"] * ("deadline_cost" in self.columns.numbers and rows.whole().has("deadline_cost"))
        names[-2:-2] = ["intervals"] * ("schedule" in self.columns.words and rows.whole().has("schedule"))
        if len(self.policies) > 1:
            _check_comparable(self.policies, rows)
        best, winner = _optima(self.policies[0], rows, names), np.zeros(frame.height, np.uint32)
        for place, kind in enumerate(self.policies[1:], 1):
            other = _optima(kind, rows, names)
            # A policy without a cost may have been the best, so it takes the row with its status.
            wins = (other[cost] < best[cost] - LEAST_SAVING * np.abs(best[cost])) | np.isnan(other[cost])
            winner[wins] = place
            best = {name: _where(wins, other[name], best[name]) for name in best}
        chosen = pl.Series("policy", [kind.name for kind in self.policies])
        return self._extended(rows, best, names, [chosen.gather(winner)] if len(chosen) > 1 else [])

    def _extended(self, rows: Rows, best: dict[str, Any], names: list[str], labels: list[pl.Series]) -> pl.DataFrame:
        rows.mark_invalid("an argument is not valid", best["status"] == Status.INVALID)
        if (invalid := rows.invalid).any():
            best = {name: _where(invalid, _blank(name, 1), values) for name, values in best.items()}
        columns = [label.set(pl.Series(invalid), None) for label in labels] + [
            _column(name, best[name]) for name in names
        ]
        return extended(rows.frame, [*columns, statuses(best["status"]), rows.reasons()], self.columns.numbers)


def _variants(policies: tuple[type[Policy], ...]) -> dict[str, frozenset[str]]:
    """Each variant of these policies, with the names that only it reads."""

    def names(*variants: str) -> frozenset[str]:
        columns = reduce(or_, (signature_of(kind, frozenset(variants)).columns() for kind in policies))
        return columns.numbers | columns.words | columns.laws

    return {variant: own for variant in sorted(VARIANTS) if (own := names(variant) - names())}


def _levels(name: str, levels: Any, columns: Columns) -> pl.Series:
    if name in columns.words:
        found = pl.Series(name, [str(level) for level in np.atleast_1d(levels)], pl.String)
    else:
        found = pl.Series(name, floats(name, list(levels) if isinstance(levels, range) else levels).ravel())
    if found.is_empty():
        raise InputError(f"{name} is varied over no values. Give one or more.")
    return found


def _check_comparable(policies: tuple[type[Policy], ...], rows: Rows) -> None:
    """A discounted cost rate is not a long-run average."""
    discounting = ["discount_rate" in signature_of(kind).costs for kind in policies]
    if any(discounting) and not all(discounting):
        reason = f"{policies[discounting.index(False)].name} has no discount_rate, so the costs cannot be compared"
        if "discount_rate" not in rows.frame.columns and rows.values.get("discount_rate", 0):
            raise InputError(f"{reason}. Sweep each policy alone.")
        rows.whole().mark_invalid(reason, rows.whole().get("discount_rate", 0.0) > 0)


def _blank(name: str, size: int) -> Any:
    if name == "status":
        return np.full(size, Status.INVALID, np.uint8)
    return np.full((size, 1) if name == "intervals" else size, np.nan)


def _widened(schedules: Any, width: int) -> Any:
    return np.pad(schedules, [(0, 0), (0, max(width - schedules.shape[1], 0))], constant_values=np.nan)


def _where(mask: Any, chosen: Any, other: Any) -> Any:
    if other.ndim == 1:
        return np.where(mask, chosen, other)
    return np.where(mask[:, None], _widened(chosen, other.shape[1]), _widened(other, chosen.shape[1]))


def _optima(kind: type[Policy], rows: Rows, names: list[str]) -> dict[str, Any]:
    names, size = [*names, "status"], rows.frame.height
    found: dict[str, Any] = {}
    for group in groups_for(kind, rows.whole()):
        with group.isolated():
            best = batch_of(kind, group).optimize()
            for name in names:
                if (values := getattr(best, name, None)) is None:
                    continue
                if name != "intervals" and isinstance(group.index, slice) and np.shape(values) == (size,):
                    found[name] = values
                    continue
                column = found[name] if name in found else _blank(name, size)
                if name == "intervals":
                    column = _widened(column, values.shape[-1])
                    values = _widened(np.atleast_2d(values), column.shape[1])
                column[group.index], found[name] = values, column
    return {name: found[name] if name in found else _blank(name, size) for name in names}


def _column(name: str, values: Any) -> pl.Series:
    if values.ndim == 2:
        return pl.Series(name, values).arr.to_list().list.eval(pl.element().drop_nans())
    return pl.Series(name, values).cast(pl.Int64, strict=False) if name in _COUNTS else pl.Series(name, values)
