"""When to replace an asset that grows dear to run."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import FINITE, NOT_NEGATIVE, Range, checked, common_shape, per_asset
from .._plotting import axes
from .._status import Status
from .._values import Values, as_values
from .results import Optimum

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class EconomicLife:
    """Keep an asset, such as a truck, for the number of years with the least equivalent annual cost.

    With v = 1/(1 + interest_rate), that is the level payment at each year's end whose present value is
    price + Σ costₖ·vᵏ − resaleₙ·vⁿ. Nothing fails and nothing is random, so there is nothing to simulate.

    Args:
        price: The cost of a new asset.
        running_costs: Those of each year, paid at its end. The last axis is the year, and others are a fleet.
        resale_values: What the asset sells for at the end of each year, or one value for all.
        interest_rate: For a year, such as 0.1.

    >>> import wearout as wo
    >>> truck = wo.EconomicLife(20_000, [5000, 6500, 9000, 11_000, 15_000], [10_000, 8000, 5000, 5000, 3000], 0.1)
    >>> truck.optimize().interval, round(truck.optimize().cost_rate)
    (4.0, 12864)
    """

    def __init__(
        self, price: ArrayLike, running_costs: ArrayLike, resale_values: ArrayLike = 0.0, interest_rate: ArrayLike = 0.0
    ) -> None:
        once = per_asset(
            price=(price, NOT_NEGATIVE), interest_rate=(interest_rate, Range(0, 1, "from 0 to 1, such as 0.1"))
        )
        running, resale = (
            np.asarray(checked("running_costs", running_costs, NOT_NEGATIVE)),
            np.asarray(checked("resale_values", resale_values, FINITE)),
        )
        if not running.ndim or not running.shape[-1] or resale.shape[-1:] not in ((), running.shape[-1:]):
            raise InputError(
                "running_costs and resale_values need one value for each year. Give two lists of one length."
            )
        common_shape(
            {name: np.shape(value) for name, value in once.items()}
            | {"running_costs": running.shape[:-1], "resale_values": resale.shape[:-1]}
        )
        bought, rate = (np.asarray(value)[..., None] for value in once.values())
        worth = (1 + rate) ** -np.arange(1.0, running.shape[-1] + 1)
        self._costs = (bought + np.cumsum(running * worth, axis=-1) - resale * worth) / np.cumsum(worth, axis=-1)

    def _years(self, name: str, value: ArrayLike) -> np.ndarray:
        years = self._costs.shape[-1]
        return np.asarray(
            checked(name, value, Range(1, years, f"a whole number of years from 1 to {years}", whole=True))
        )

    def cost_rate(self, interval: ArrayLike) -> Values:
        """The equivalent annual cost of keeping each asset for this many years."""
        is_last = self._years("interval", interval)[..., None] == np.arange(1, self._costs.shape[-1] + 1)
        return as_values(np.where(is_last, self._costs, 0).sum(axis=-1))

    def optimize(self, *, min_interval: ArrayLike = 1, max_interval: ArrayLike | None = None) -> Optimum:
        """The best `interval` in years, and its saving against keeping the asset for all the years listed.

        The status is `AT_LIMIT` where a limit binds, and at the last year listed, after which the cost may fall on.
        """
        last = self._costs.shape[-1]
        low, high = (
            self._years("min_interval", min_interval),
            self._years("max_interval", last if max_interval is None else max_interval),
        )
        if np.any(low > high):
            raise InputError("min_interval is above max_interval. Widen them.", argument="min_interval")
        years = np.arange(1, last + 1)
        costs = np.where((low[..., None] <= years) & (years <= high[..., None]), self._costs, np.inf)
        least, best = np.asarray(costs.min(axis=-1)), costs.argmin(axis=-1) + 1.0
        status = np.where((best == last) | (least > self._costs.min(axis=-1)), Status.AT_LIMIT, Status.OPTIMAL)
        status = np.where(np.isnan(least), Status.INVALID, status).astype(np.uint8)
        with np.errstate(invalid="ignore", divide="ignore"):
            values = {"interval": best + 0 * least, "cost_rate": least, "saving": 1 - least / self._costs[..., -1]}
        fields = {name: as_values(np.asarray(value)) for name, value in values.items()}
        return Optimum({**fields, "status": status if status.ndim else Status(int(status))})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The equivalent annual cost against the years kept, with the best marked."""
        if self._costs.ndim > 1:
            raise InputError("This describes a fleet. Plot the costs of one asset.")
        ax, best = axes(ax), self.optimize()
        (line,) = ax.plot(np.arange(1, len(self._costs) + 1), self._costs, ".-")
        ax.plot(best.interval, best.cost_rate, "o", color=line.get_color(), markersize=9)
        ax.set(xlabel="Years kept", ylabel="Equivalent annual cost")
        ax.locator_params(axis="x", integer=True)
        return ax

    def __repr__(self) -> str:
        return f"EconomicLife({self._costs.shape[-1]} years)"
