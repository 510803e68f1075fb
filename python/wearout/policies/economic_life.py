"""When to replace an asset that grows dear to run."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._native import report
from .._numbers import FINITE, NOT_NEGATIVE, Array, Range, checked, floats, per_asset
from .._plotting import axes
from .._status import Status
from .._values import Values, as_values
from .base import DEFAULT_CYCLES, Policy
from .results import Optimum, Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LIMITS = ("step", "min_interval", "max_interval")


def _by_year(name: str, values: ArrayLike, allowed: Range) -> Array:
    """A bad value spoils its whole asset."""
    years = floats(name, values)
    if years.ndim < 2:
        return np.asarray(checked(name, years, allowed))
    worst = np.take_along_axis(years, allowed.holds(years).argmin(axis=-1)[..., None], axis=-1)[..., 0]
    return np.asarray(years + 0 * np.asarray(per_asset(**{name: (worst, allowed)})[name])[..., None])


class EconomicLife(Policy):
    """Keep an asset, such as a truck, for the number of years with the least equivalent annual cost.

    With v = 1/(1 + interest_rate), that is the level payment at each year's end whose present value is
    price + Σ costₖ·vᵏ − resaleₙ·vⁿ.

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

    name = "economic_life"
    price: Values
    running_costs: Values
    resale_values: Values
    interest_rate: Values

    def __init__(
        self, price: ArrayLike, running_costs: ArrayLike, resale_values: ArrayLike = 0.0, interest_rate: ArrayLike = 0.0
    ) -> None:
        once = per_asset(
            price=(price, NOT_NEGATIVE), interest_rate=(interest_rate, Range(0, 1, "from 0 to 1, such as 0.1"))
        )
        running, resale = (
            _by_year("running_costs", running_costs, NOT_NEGATIVE),
            _by_year("resale_values", resale_values, FINITE),
        )
        if not running.ndim or not running.shape[-1] or resale.shape[-1:] not in ((), running.shape[-1:]):
            raise InputError(
                "running_costs and resale_values need one value for each year. Give two lists of one length."
            )
        first_year = {"running_costs": running[..., 0], "resale_values": resale[..., 0] if resale.ndim else resale}
        self._hold(once | {"running_costs": running, "resale_values": resale}, once | first_year)

    @property
    def _costs(self) -> Array:
        """The equivalent annual cost of each number of years, along the last axis."""
        bought, rate = (np.asarray(value)[..., None] for value in (self.price, self.interest_rate))
        worth = (1 + rate) ** -np.arange(1.0, np.shape(self.running_costs)[-1] + 1)
        spent = bought + np.cumsum(self.running_costs * worth, axis=-1) - self.resale_values * worth
        return np.asarray(spent / np.cumsum(worth, axis=-1))

    def _years(self, name: str, value: ArrayLike) -> Array:
        last = np.shape(self.running_costs)[-1]
        allowed = Range(1, last, f"a whole number of years from 1 to {last}", whole=True)
        return np.asarray(per_asset(**{name: (value, allowed)})[name])

    def cost_rate(self, interval: ArrayLike) -> Values:
        """The equivalent annual cost of keeping each asset for this many years."""
        kept, costs = self._years("interval", interval), self._costs
        is_last = kept[..., None] == np.arange(1, costs.shape[-1] + 1)
        return as_values(np.asarray(np.where(is_last, costs, 0).sum(axis=-1) + 0 * kept))

    def simulate(self, interval: ArrayLike, *, cycles: int = DEFAULT_CYCLES, seed: int | None = None) -> Simulation:
        """The same from an account that is played year by year. Nothing is random, so all cycles are alike."""
        kept, debt, paid = self._years("interval", interval), np.asarray(self.price), np.zeros(())
        running, resale = np.broadcast_arrays(self.running_costs, self.resale_values)
        for year in range(running.shape[-1]):
            due = running[..., year] - (year + 1 == kept) * resale[..., year]
            debt = np.where(year >= kept, debt, debt * (1 + self.interest_rate) + due)
            paid = np.where(year >= kept, paid, paid * (1 + self.interest_rate) + 1)
        payment = np.asarray(debt / paid + 0 * kept)
        return Simulation({"cost_rate": as_values(payment), "standard_error": as_values(np.asarray(0 * payment))})

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        step: ArrayLike = 1,
        min_interval: ArrayLike = 1,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The best `interval` in years, and its saving against keeping the asset for all the years listed.

        The status is `AT_LIMIT` where a limit binds, and at the last year listed, after which the cost may fall on.
        """
        every = self._costs
        years = np.arange(1, every.shape[-1] + 1)
        limits = self._checked({"step": step, "min_interval": min_interval, "max_interval": max_interval})
        stride, low, high = (np.asarray(limits.get(name, np.inf))[..., None] for name in _LIMITS)
        held = years if interval is None else self._years("interval", interval)[..., None]
        on_step = (years % stride == 0) & (years == held)
        costs = np.where(on_step & (low <= years) & (years <= high), every, np.inf)
        least, best = np.asarray(costs.min(axis=-1)), costs.argmin(axis=-1) + 1.0
        if (unmet := np.flatnonzero(least == np.inf)).size:
            reason = "no year meets min_interval, max_interval and step together. Relax one of them"
            report({reason: unmet.tolist()}, least.shape)
        is_last = (best + stride[..., 0] > years[-1]) & (interval is None)
        status = np.where(
            is_last | (least > np.where(on_step, every, np.inf).min(axis=-1)), Status.AT_LIMIT, Status.OPTIMAL
        )
        status = np.where(np.isfinite(least), status, Status.INVALID).astype(np.uint8)
        with np.errstate(invalid="ignore", divide="ignore"):
            values = {"interval": best, "cost_rate": least, "saving": 1 - least / every[..., -1]}
            values = {name: value + 0 * least for name, value in values.items()}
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
