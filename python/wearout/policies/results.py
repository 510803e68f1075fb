"""What `optimize` and `simulate` return."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._native import Reasons
from .._numbers import Array, shown
from .._status import Status
from .._values import Counts, Statuses, Values

if TYPE_CHECKING:
    import polars as pl

_MOST_SHOWN = 20
# The fields that have a list for each asset.
_LISTS = ("intervals", "multiples")


class Result:
    """Named values: numbers for one asset, and arrays for a fleet."""

    def __init__(self, fields: dict[str, Any], deferred: dict[str, Callable[[Any], Any]] | None = None) -> None:
        self.__dict__.update(fields)
        self._names = list(fields)
        # What costs time and memory, and is seldom wanted, is computed on first use.
        self._deferred = deferred or {}

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name.startswith("_"):
                raise AttributeError(name)
            if name not in self._deferred:
                raise AttributeError(f"This result has no {name}. It has {', '.join([*self._names, *self._deferred])}.")
            self.__dict__[name] = value = self._deferred[name](self)
            return value

    def to_frame(self) -> "pl.DataFrame":
        """A Polars frame with one row for each asset, in C order. `status` is by name, and lists stay lists."""
        import polars as pl

        def column(name: str, values: Any) -> pl.Series:
            if name == "status":
                names = [status.name for status in Status]
                return pl.Series(name, names, pl.Enum(names)).gather(np.ravel(values))
            if name == "actions":
                return pl.Series(name, values.reshape(-1, values.shape[-1]).tolist(), pl.List(pl.String))
            if name in _LISTS:
                rows = pl.Series(name, values.reshape(-1, values.shape[-1])).arr.to_list()
                return rows.list.eval(pl.element().drop_nans())
            return pl.Series(name, np.ravel(values))

        return pl.DataFrame([column(name, self.__dict__[name]) for name in self._names])

    def _repr_html_(self) -> str:
        """A row for each of the first assets."""
        from .._html import table

        shape = np.shape(self.__dict__[self._names[-1]])
        count = int(np.prod(shape))

        def cell(name: str, asset: int) -> object:
            value = np.asarray(self.__dict__[name])[np.unravel_index(asset, shape)]
            if name == "actions":
                return ", ".join(map(str, value))
            if name in _LISTS:
                return shown(value[~np.isnan(value)])
            return Status(value).name if name == "status" else value.item()

        rows = [[cell(name, asset) for name in self._names] for asset in range(min(count, _MOST_SHOWN))]
        return table([self._names, *rows], f"The first {len(rows)} of {count:,} assets" if count > len(rows) else "")

    def __repr__(self) -> str:
        values = ((name, self.__dict__[name]) for name in self._names)
        listed = (f"{name}={value.name if isinstance(value, Status) else shown(value)}" for name, value in values)
        return f"{type(self).__name__}({', '.join(listed)})"


class Optimum(Result):
    """The best decision of a policy. It has the policy's decisions by name, then its cost, `saving` and `status`.

    >>> import wearout as wo
    >>> wo.AgeReplacement(wo.Weibull(2.5, 1000), preventive_cost=1, failure_cost=5).optimize()
    Optimum(interval=493.047, cost_rate=0.00346204, saving=0.385651, status=OPTIMAL)
    """

    interval: Values
    cost_rate: Values
    total_cost: Values
    saving: Values
    """1 − cost / the cost of the plain alternative, or NaN where there is none."""
    status: Statuses
    """A `Status`, or an array of their values."""
    availability: Values
    min_age: Values
    stages: Counts
    intervals: Array
    multiples: Array
    time_left: Array
    level: Values
    limit: Values
    failures: Values
    repair_until: Values
    repairs: Values
    switch_time: Values
    deadline: Values
    actions: NDArray[np.object_]
    _reasons: Reasons


class Simulation(Result):
    """A simulated `cost_rate` (or `total_cost`), and its `standard_error`.

    >>> import wearout as wo
    >>> simulated = wo.RunToFailure(wo.Exponential(0.1), failure_cost=5).simulate(seed=1)
    >>> abs(simulated.cost_rate - 0.5) < 4 * simulated.standard_error
    True
    """

    cost_rate: Values
    total_cost: Values
    standard_error: Values
