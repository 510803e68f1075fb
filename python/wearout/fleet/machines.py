"""Sweeps `JointMaintenance` over a table with a row for each part of each machine."""

from collections.abc import Collection
from typing import Any

import numpy as np

from .._errors import InputError
from .._status import Status
from ..laws.stacking import one_of
from ..policies import BlockReplacement, JointMaintenance, MinimalRepair
from ..records import headers
from .rows import Group, Rows
from .signatures import defaults_of

RESULTS = ["interval", "multiple", "cost_rate", "saving"]


def optima(rows: Rows, varied: Collection[str]) -> dict[str, Any]:
    """Each part's `multiple`, and its machine's other results."""
    size = rows.frame.height
    found = {name: np.full(size, np.nan) for name in RESULTS} | {"status": np.full(size, Status.INVALID, np.uint8)}
    for machine in rows.whole().split([*_machine_column(rows, varied), *varied]):
        with machine.isolated():
            places, parts = _parts(machine)
            if rows._codes[places].any():
                machine.mark_invalid("another part of this machine is not valid")
                continue
            options = {name: _shared(machine, name, None) for name in defaults_of(JointMaintenance.optimize)}
            best = JointMaintenance(parts, _shared(machine, "setup_cost")).optimize(**options)
            for name, column in found.items():
                column[places] = getattr(best, "multiples" if name == "multiple" else name)
    return found


def _machine_column(rows: Rows, varied: Collection[str]) -> list[str]:
    """`machine`, or else a column of assets whose names recur. Without either, all rows are parts of one machine."""
    frame = rows.frame
    if "machine" in frame.columns:
        return ["machine"]
    assets = (name for name in frame.columns if headers.ASSET.rank(name) in (0, 1))
    return [name for name in assets if frame.select(name, *varied).is_duplicated().any()][:1]


def _parts(machine: Group) -> tuple[list[int], list[BlockReplacement | MinimalRepair]]:
    """A part with a `failure_cost` is replaced when it fails, and any other is repaired."""
    places, parts = list[int](), list[BlockReplacement | MinimalRepair]()
    for alike in machine.split(["law"], ["failure_cost"]):
        is_repaired = alike.has("repair_cost") and not alike.has("failure_cost")
        names = ("preventive_cost", "repair_cost" if is_repaired else "failure_cost")
        costs = {name: np.broadcast_to(alike.get(name, needed_by=JointMaintenance.name), alike.size) for name in names}
        with alike.collecting_faults():
            together = (MinimalRepair if is_repaired else BlockReplacement)(alike.law(), **costs)
        places += np.arange(machine.rows.frame.height)[alike.index].tolist()
        for index in range(alike.size):
            own = {name: float(cost[index]) for name, cost in costs.items()}
            parts.append(together._with(life=one_of(together.life, index), **own))
    return places, parts


def _shared(machine: Group, name: str, *default: None) -> Any:
    """A value of the whole machine, which one of its rows is enough to give."""
    column = name in machine.rows.frame.columns
    cells = np.asarray(machine.get(name, *((None,) if column else default), needed_by=JointMaintenance.name), float)
    values = np.unique(cells[~np.isnan(cells)])
    if len(values) > 1 or not (len(values) or default):
        raise InputError(
            f"{name} {'differs among the parts' if len(values) else 'is empty'}. Give a machine one value."
        )
    return float(values[0]) if len(values) else None
