"""Each group's costs: from a table of costs, or else as given, or else from the records."""

from collections.abc import Mapping
from dataclasses import dataclass

from .._errors import InputError
from .._text import option
from ..records import Records

LOST_PRODUCTION = "Work orders seldom include lost production, so a failure may cost more."
_WORK = {"preventive_cost": "a planned change", "failure_cost": "a failure"}


@dataclass(frozen=True)
class Costs:
    """What work costs in one group."""

    amounts: dict[str, float]
    """By argument name: `preventive_cost` and `failure_cost`, and `repair_cost` and `visit_cost` where given."""
    notes: list[str]
    """Where a cost was taken from the records, how."""
    error: str | None = None


def gather_costs(
    records: Records, given: Mapping[str, float], table: Mapping[str, Mapping[str, float]] | None
) -> dict[str | None, Costs]:
    """The costs of every group. Raises if there is nowhere for one of the two main costs to come from."""
    logged = {} if records._costs is None else {row["group"]: row for row in records._costs.iter_rows(named=True)}
    if table is None and not logged and (absent := [name for name in _WORK if name not in given]):
        raise InputError(
            f"A plan needs the cost of {' and of '.join(_WORK[name] for name in absent)}. Give "
            f"{' and '.join(map(option, absent))}, or a table of costs by group with {option('costs')}."
        )
    costs = {}
    for group in records._groups["group"]:
        amounts, notes, error = {**given, **(table or {}).get(group, {})}, [], None
        orders = logged.get(group, {})
        for name, work in _WORK.items():
            if name in amounts:
                continue
            if orders.get(name) is None:
                error = f"The cost of {work} is not known. Give {option(name)}, or a row in {option('costs')}."
                continue
            amounts[name] = orders[name]
            used, total = orders[f"{name} used"], orders[f"{name} of"]
            others = f" (the other {total - used:,} have no cost above zero)" if used < total else ""
            notes.append(f"The cost of {work} is the mean of {used:,} in the records{others}.")
            if name == "failure_cost":
                notes.append(LOST_PRODUCTION)
        if not error and not min(amounts[name] for name in _WORK) > 0:
            error = "The costs of a planned change and of a failure must both be above zero."
        costs[group] = Costs(amounts, notes, error)
    return costs
