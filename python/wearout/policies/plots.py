"""The cost curve of any policy."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError
from .._numbers import Array
from .._plotting import axes
from ..laws import Discrete

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 240


def _grid(policy: Any, best: float) -> Array:
    """Values of the decision around its best, or over a life where it has none."""
    laws = policy._laws()
    life = laws[-1 if "limit" in policy._decisions else 0]
    longest = 2.5 * best if 0 < best < np.inf else float(np.max(life.ppf(0.995)))
    if isinstance(life, Discrete):
        periods = max(round(longest / life.step), 4)
        return life.step * np.unique(np.linspace(1, periods, _POINTS).round())
    return np.linspace(longest / 25, longest, _POINTS)


def plot_cost(policy: Any, ax: "Axes | None") -> "Axes":
    """The cost against the policy's main decision, with its other decisions at their best."""
    if policy._shape:
        raise InputError(f"This policy describes a fleet of shape {policy._shape}. Plot the policy of one asset.")
    ax, best = axes(ax), policy.optimize()
    name = "limit" if "limit" in policy._decisions else "interval"
    value, cost = getattr(best, name), getattr(best, policy._cost_name)
    grid = _grid(policy, value)
    costs = np.broadcast_to(policy._curve(grid, best), grid.shape)
    (line,) = ax.plot(grid, costs, label=policy.name.replace("_", " ").capitalize())
    if value < np.inf:
        ax.plot(value, cost, "o", color=line.get_color())
    if len(ax.lines) <= 2:
        ax.set(
            xlabel=name.capitalize(),
            ylabel="Cost per unit of time" if policy._cost_name == "cost_rate" else "Total cost",
        )
        plain = cost / (1 - best.saving) if 0 < best.saving < 1 and cost > 0 else cost
        spread = max(abs(cost), abs(plain))
        ax.set_ylim(min(0, cost - 0.2 * spread), max(cost, plain) + 0.8 * spread or 1)
        ax.grid(alpha=0.3)
    ax.set_xlim(0, max(grid[-1], ax.dataLim.x1))
    ax.legend()
    return ax
