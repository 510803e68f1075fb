"""The risk that a unit runs until its replacement, and which of the work that is due a cap pays for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._numbers import Array


def hazard_ahead(life: Any, age: Any, time: Any) -> Any:
    """The cumulative hazard of the time to come. It is infinite for a unit that has outlived its law."""
    with np.errstate(invalid="ignore"):
        found = life.cumulative_hazard(age + time) - life.cumulative_hazard(age)
    return np.where(np.isnan(found), np.inf, found)


def funded(prices: Array, cap: float) -> NDArray[np.bool_]:
    """Goes down a ranked list and pays for each job that still fits."""
    paid, waiting, left = np.zeros(len(prices), bool), np.arange(len(prices)), cap * (1 + 1e-12)
    while len(waiting := waiting[prices[waiting] <= left]):
        count = int(np.searchsorted(np.cumsum(prices[waiting]), left, side="right"))
        paid[waiting[:count]], left = True, left - prices[waiting[:count]].sum()
        waiting = waiting[count:]
    return paid
