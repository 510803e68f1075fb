"""Each group's costs: from a table of costs, or else as given, or else from the records."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._numbers import NOT_NEGATIVE, POSITIVE, scalar
from .._text import counted, figure, listed, option, quoted
from ..fitting.group import GroupFit
from ..fitting.groups import OTHER_MODES
from ..fitting.samples import parts_and_modes, parts_of
from ..policies import PerMode, RunToFailure
from ..records import Records, account
from ..tables.vocabulary import key_of

LOST_PRODUCTION = "Work orders seldom include lost production, so a failure may cost more."
NOT_LISTED = "The table of costs has none for this group."
_WORK = {"preventive_cost": "a planned change", "failure_cost": "a failure"}
_MAY_BE_FREE = ("visit_cost", "maintenance_cost")


@dataclass(frozen=True)
class Costs:
    """What work costs in one group."""

    amounts: dict[str, float]
    """By argument name: `preventive_cost` and `failure_cost`, and `repair_cost` and `visit_cost` where given."""
    notes: list[str]
    """Where a cost was taken from the records, how."""
    error: str | None = None
    of_modes: dict[str, float] = field(default_factory=dict)
    """The cost of a failure in each mode, where they differ. `failure_cost` is then their mean."""


def checked_costs(**costs: float | None) -> dict[str, float]:
    """Those that were given."""
    if by_group := [name for name, cost in costs.items() if isinstance(cost, Mapping)]:
        raise InputError(
            f"{by_group[0]} is one number for all groups. For each its own, give a table, as in "
            f"costs={{'component': ['Seal', 'Bearing'], '{by_group[0]}': [400, 900]}}.",
            argument=by_group[0],
        )
    allowed = {name: NOT_NEGATIVE if name in _MAY_BE_FREE else POSITIVE for name in costs}
    return {name: scalar(name, cost, allowed[name]) for name, cost in costs.items() if cost is not None}


def _logged(records: Records) -> dict[str | None, dict[str, Any]]:
    """For each part, the sums of its orders' costs, how many have one, and how many there are."""
    sums: dict[str | None, dict[str, Any]] = defaultdict(lambda: defaultdict(int))
    parts = parts_of(records)
    for row in [] if (means := account.mean_costs(records)) is None else means.iter_rows(named=True):
        for name in _WORK:
            own = sums[parts[row["group"]]]
            own[name] += (row[name] or 0) * row[f"{name} used"]
            own[f"{name} used"] += row[f"{name} used"]
            own[f"{name} of"] += row[f"{name} of"]
    return sums


def _by_part(
    records: Records, table: Mapping[str, Mapping[str, float]]
) -> tuple[dict[str | None, dict[str, float]], dict[str | None, dict[str, float]]]:
    """A table's costs for each part, and where its rows are modes, for a failure in each mode."""
    amounts: dict[str | None, dict[str, float]] = defaultdict(dict)
    of_modes: dict[str | None, dict[str, float]] = defaultdict(dict)
    for group, (part, mode) in parts_and_modes(records).items():
        for name, cost in table.get(str(group), {}).items():
            if name == "failure_cost" and mode is not None:
                of_modes[part][mode] = cost
            else:
                # One change renews all the modes, so it costs what the dearest does.
                amounts[part][name] = max(cost, amounts[part].get(name, cost))
    return amounts, of_modes


def _matched(mode_costs: Mapping[str, float], records: Records) -> dict[str, float]:
    """Under the records' own spelling of each mode."""
    if mode_costs and records.mode is None:
        raise InputError(
            f"{account.source_name(records)} has no failure modes to cost. Name their column with {option('mode')}."
        )
    modes = [] if records.mode is None else sorted(set(filter(None, records.mode[records.failed].tolist())))
    known = {key_of(mode): mode for mode in modes} | {mode: mode for mode in modes}
    matched = {}
    for name, cost in mode_costs.items():
        if (mode := known.get(name) or known.get(key_of(str(name)))) is None:
            raise InputError(f"{quoted(name)} is not one of the failure modes: {listed(map(quoted, modes))}.")
        matched[mode] = scalar(f"The cost of {quoted(name)}", cost, POSITIVE)
    return matched


def _how_to_give(name: str, logged: Mapping[str | None, Mapping[str, Any]]) -> str:
    if any(sums[f"{name} used"] for sums in logged.values()):
        return (
            f"Give it in a table for {option('costs')}, with the columns of the group and {name}. "
            f"{option(name)} would also replace the costs that the records give for the other groups."
        )
    return f"Give {option(name)}, or a row in {option('costs')}."


def gather_costs(
    records: Records,
    given: Mapping[str, float],
    table: Mapping[str, Mapping[str, float]] | None,
    mode_costs: Mapping[str, float],
) -> dict[str | None, Costs]:
    """The costs of every part. Raises if there is nowhere for one of the two main costs to come from."""
    logged, (listed_costs, of_modes) = _logged(records), _by_part(records, table or {})
    mode_costs = _matched(mode_costs, records)
    absent = [name for name in _WORK if name not in given and not (name == "failure_cost" and mode_costs)]
    if table is None and not logged and absent:
        raise InputError(
            f"A plan needs the cost of {' and of '.join(_WORK[name] for name in absent)}. Give "
            f"{' and '.join(map(option, absent))}, or a table of costs by group with {option('costs')}."
        )
    costs = {}
    for part in dict.fromkeys(parts_of(records).values()):
        amounts, own, notes, error = {**given, **listed_costs[part]}, mode_costs | of_modes[part], [], None
        if table is not None and not listed_costs[part] and not of_modes[part]:
            notes.append(NOT_LISTED)
        for name, work in _WORK.items():
            used, total = (logged[part][f"{name} {count}"] if part in logged else 0 for count in ("used", "of"))
            if name not in amounts and used:
                amounts[name] = logged[part][name] / used
                others = f" (leaving out {total - used:,} with no cost above zero)" if used < total else ""
                notes.append(f"The cost of {work} is the mean over {counted(used, 'row')} of the records{others}.")
                notes += [LOST_PRODUCTION] if name == "failure_cost" else []
            elif name not in amounts and not (name == "failure_cost" and own):
                error = f"The cost of {work} is not known. {_how_to_give(name, logged)}"
        if not error and not min([*(amounts.get(name, 1) for name in _WORK), *own.values()]) > 0:
            error = "The costs of a planned change and of a failure must both be above zero."
        costs[part] = Costs(amounts, notes, error, own)
    return costs


def for_modes(costs: Costs, fit: GroupFit) -> Costs:
    """With a cost for each mode of this fit. Modes that were fitted as one get their mean by failures."""
    sample, usual = fit.sample, costs.amounts.get("failure_cost", np.nan)
    if not costs.of_modes or costs.error or fit.law is None or sample.mode is None:
        return replace(costs, of_modes={})
    modes = sample.mode[sample.failed].tolist()
    each = np.zeros(len(sample.time))
    each[sample.failed] = [costs.of_modes.get(mode, usual) for mode in modes]
    if unknown := sorted({str(mode) for mode in modes if np.isnan(costs.of_modes.get(mode, usual))}):
        remedy = f"Give {option('failure_cost')} for the modes that have no cost of their own."
        return replace(costs, error=f"The cost of a failure is not known for {listed(map(quoted, unknown))}. {remedy}")
    failing = {name: mode.sample.failed for name, mode in fit.modes.items()} or {OTHER_MODES: sample.failed}
    means = {name: float(sample.weights[own] @ each[own] / sample.weights[own].sum()) for name, own in failing.items()}
    if np.allclose(list(means.values()), first := next(iter(means.values())), rtol=1e-12, atol=0):
        return replace(costs, amounts=costs.amounts | {"failure_cost": first}, of_modes={})
    if "visit_cost" in costs.amounts:
        remedy = f"Leave out {option('visit_cost')}, or give one cost for all failures."
        return replace(costs, error=f"Modes with their own costs are planned by age, and not on a calendar. {remedy}")
    mean = RunToFailure(fit.law, failure_cost=PerMode(list(means.values()))).cost_rate() * fit.law.mean()
    note = f"A failure costs {listed(f'{figure(cost)} for {name}' for name, cost in means.items())}."
    return Costs(
        costs.amounts | {"failure_cost": float(np.nan_to_num(mean, nan=first))}, [*costs.notes, note], None, means
    )
