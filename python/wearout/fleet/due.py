"""What putting off a planned replacement costs, and which of the work that is due a cap pays for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._numbers import Array
from ..policies import BlockReplacement, MinimalRepair
from ..renewal import RenewalProcess

# Gauss–Legendre on [0, 1], for integrals over the delay.
_NODES, _WEIGHTS = (np.array(np.polynomial.legendre.leggauss(12)) + np.array([[1], [0]])) / 2


def exposure(life: Any, age: Any, time: Any) -> Any:
    """The cumulative hazard of the time to come. It is infinite for a unit that has outlived its law."""
    with np.errstate(invalid="ignore"):
        found = life.cumulative_hazard(age + time) - life.cumulative_hazard(age)
    return np.where(np.isnan(found), np.inf, found)


def deferral_cost(policy: Any, age: Array, delay: float, cost_rate: Array) -> Any:
    """The expected extra cost of replacing a unit of this age `delay` later, with all later work moved too.

    The unit may fail meanwhile. Against that, each moment that it serves puts off costs that run at `cost_rate`.
    """
    life, ahead = policy.life, exposure(policy.life, age, delay)
    if isinstance(policy, MinimalRepair):
        return policy.repair_cost * ahead - cost_rate * delay
    risk = -np.expm1(-ahead)
    if isinstance(policy, BlockReplacement):
        # The unit that replaces a failed one may fail too: ∫ M(delay − x) dF(x), by parts.
        left = delay * _NODES[:, None] ** 2
        again = RenewalProcess(life).density(left) * -np.expm1(-exposure(life, age, delay - left))
        return policy.failure_cost * (risk + 2 * delay * (_WEIGHTS * _NODES) @ again) - cost_rate * delay
    with np.errstate(invalid="ignore"):
        served = life.mean_residual_life(age) - (1 - risk) * life.mean_residual_life(age + delay)
    # The difference has no digits left where the delay is slight beside the life, and the hazard is then level.
    served = np.where(np.isfinite(served) & (risk > 1e-6), served, delay * (1 - risk / 2))
    # A unit that fails before a visit is mostly too young for it, so visits defer as age replacement does.
    longer = getattr(policy, "failure_time", 0) - getattr(policy, "preventive_time", 0)
    return (policy.failure_cost - policy.preventive_cost - cost_rate * longer) * risk - cost_rate * served


def funded(prices: Array, cap: float) -> NDArray[np.bool_]:
    """Goes down a ranked list and pays for each job that still fits."""
    paid, waiting, left = np.zeros(len(prices), bool), np.arange(len(prices)), cap * (1 + 1e-12)
    while len(waiting := waiting[prices[waiting] <= left]):
        count = int(np.searchsorted(np.cumsum(prices[waiting]), left, side="right"))
        paid[waiting[:count]], left = True, left - prices[waiting[:count]].sum()
        waiting = waiting[count:]
    return paid
