"""What a fit of repairable systems gives."""

from math import exp, inf, isnan
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._core import fitting as core
from .._errors import InputError, NoEstimateError, warn
from .._numbers import OPEN_PROBABILITY, Array, choice, scalar
from .._plotting import axes
from .._status import Status
from ..fitting.problem import aicc, normal_score
from ..laws import Weibull
from .counting import MeanCumulative, laplace, mean_cumulative
from .likelihood import EFFICIENCY, NAMES, PREVENTIVE, SCALE, SHAPE, Likelihood

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..policies import Policy

TITLES = {"power_law": "Power law", "ara": "Age reduction", "ari": "Intensity reduction"}
# Repairs count as minimal while taking them so adds at most this share to the failures that the model expects.
NEARLY_MINIMAL = 0.1
_BINS = 400


class RepairableFit:
    """The result of `fit_repairable`.

    >>> import wearout as wo
    >>> found = wo.fit_repairable(None, [420, 560, 710, 880, 930, 1000], [1, 1, 1, 1, 1, 0])
    >>> round(found.policy(replacement_cost=900, repair_cost=100).optimize().interval)
    1072
    """

    model: str
    memory: float
    law: Weibull
    """The life of a new unit, whose hazard is the base intensity."""
    shape: float
    scale: float
    efficiency: float
    """The share that a repair removes: 0 is as bad as old, and 1 as good as new."""
    preventive_efficiency: float
    """The same for a preventive action. It is NaN if there was none."""
    status: Status
    """`AT_LIMIT` if an efficiency came out at 0 or 1, and otherwise `OPTIMAL`."""
    units: int
    failures: float
    log_likelihood: float
    aicc: float
    """Akaike's criterion, corrected for the number of failures. Lower is better."""
    ranking: dict[str, float] | None = None
    """Under `model="auto"`, the AICc of each model and memory from best to worst."""
    trend_statistic: float
    """Laplace's. It is standard normal without a trend, and positive where failures come ever faster."""
    trend_p_value: float

    def __init__(self, likelihood: Likelihood, value: float, point: Array) -> None:
        self._likelihood, self._point, history = likelihood, point, likelihood.events
        self.model, self.memory = likelihood.model, likelihood.memory
        self.shape, self.efficiency, self.preventive_efficiency, self.scale = map(self._natural, range(4), point)
        self.law = Weibull(self.shape, self.scale)
        self.status = Status.AT_LIMIT if likelihood.at_limit(point) else Status.OPTIMAL
        self.units, self.failures, self.log_likelihood = len(history.ends), likelihood.failures, value
        self.aicc = float(aicc(np.array(value), len(likelihood.free), np.array(self.failures)))
        self.trend_statistic, self.trend_p_value = laplace(history)

    def _natural(self, index: int, value: float) -> float:
        if index in (EFFICIENCY, PREVENTIVE):
            return float(value)
        with np.errstate(over="ignore"):
            return float(np.exp(value)) * (self._likelihood.events.span if index == SCALE else 1)

    def confidence_interval(
        self, confidence: float = 0.95, *, method: str = "fisher"
    ) -> dict[str, tuple[float, float]]:
        """The two-sided interval of each fitted parameter.

        Args:
            confidence: The level of the bounds.
            method: "fisher" or "likelihood_ratio". At a limit, where Fisher's theory fails, the ratio is always used.

        Returns:
            The low and the high bound, by the parameter's name.

        >>> import wearout as wo
        >>> found = wo.fit_repairable(None, [420, 560, 710, 880, 930, 1000], [1, 1, 1, 1, 1, 0])
        >>> [round(bound, 2) for bound in found.confidence_interval(0.9)["shape"]]
        [1.2, 5.24]
        """
        score, likelihood, point = (
            normal_score(scalar("confidence", confidence, OPEN_PROBABILITY)),
            self._likelihood,
            self._point,
        )
        by_ratio = choice("method", method, ("fisher", "likelihood_ratio")) != "fisher"
        errors = None if by_ratio else likelihood.standard_errors(point)

        def bound(index: int, side: int) -> float:
            if errors is None:
                return self._natural(index, likelihood.ratio_bound(point, index, side, score))
            value = point[index] + side * score * errors[likelihood.free.index(index)]
            return self._natural(index, value if index in (SHAPE, SCALE) else min(max(value, 0), 1))

        order = (SHAPE, SCALE, EFFICIENCY, PREVENTIVE)
        return {NAMES[index]: (bound(index, -1), bound(index, 1)) for index in order if index in likelihood.free}

    def mean_cumulative(self, confidence: float = 0.95) -> MeanCumulative:
        """The mean failures of a unit up to each time, from the records alone.

        Args:
            confidence: The level of the bounds.

        Returns:
            A table with `time`, `at_risk`, `failures`, `mean`, `lower` and `upper`, and `to_frame()`.

        >>> import wearout as wo
        >>> found = wo.fit_repairable(None, [420, 560, 710, 880, 930, 1000], [1, 1, 1, 1, 1, 0])
        >>> found.mean_cumulative().mean
        array([1., 2., 3., 4., 5.])
        """
        return mean_cumulative(self._likelihood.events, scalar("confidence", confidence, OPEN_PROBABILITY))

    def _excess_if_minimal(self) -> float:
        """How many more failures the units would have had, as a share, had repairs been minimal."""
        minimal = self._point.copy()
        minimal[EFFICIENCY] = 0
        history, repairs = self._likelihood.events, self._likelihood.repairs
        return core.repair_sums(history, repairs(minimal))[1] / core.repair_sums(history, repairs(self._point))[1] - 1

    def policy(
        self, *, replacement_cost: ArrayLike, repair_cost: ArrayLike, maintenance_cost: ArrayLike | None = None
    ) -> "Policy":
        """`MinimalRepair` of this law, or with `maintenance_cost`, `ImperfectMaintenance` with the fitted age factor.

        Args:
            replacement_cost: The cost of a new machine.
            repair_cost: That of a repair.
            maintenance_cost: That of preventive work that does not renew.

        Returns:
            The policy, whose `optimize` gives the schedule.

        Raises:
            NoEstimateError: If the fitted repairs are too far from minimal for those policies.

        >>> import wearout as wo
        >>> found = wo.fit_repairable(None, [420, 560, 710, 880, 930, 1000], [1, 1, 1, 1, 1, 0])
        >>> round(found.policy(replacement_cost=900, repair_cost=100).optimize().interval)
        1072
        """
        from .. import policies

        if abs(excess := self._excess_if_minimal()) > NEARLY_MINIMAL:
            raise NoEstimateError(
                f"The repairs are too far from minimal for these policies: each removes {self.efficiency:.0%} of the "
                f"{'intensity' if self.model == 'ari' else 'age'}, and minimal ones would have given {abs(excess):.0%} "
                f"{'more' if excess > 0 else 'fewer'} failures. For a schedule that holds roughly, within the ages on "
                'record, use model="power_law".'
            )
        if self.efficiency > 0:
            warn(f"The policy takes repairs as minimal, which changes the expected failures by {excess:+.1%}.")
        if maintenance_cost is None:
            return policies.MinimalRepair(self.law, preventive_cost=replacement_cost, repair_cost=repair_cost)
        if isnan(self.preventive_efficiency):
            raise InputError(
                "The records have no preventive action, so its effect is unknown. Leave out maintenance_cost, or fit "
                "with preventive= or preventive_efficiency=."
            )
        if self.model == "ari" or self.memory != inf:
            raise InputError('A schedule of maintenance needs age reduction: fit with model="power_law", memory=inf.')
        return policies.ImperfectMaintenance(
            self.law,
            age_factor=1 - self.preventive_efficiency,
            replacement_cost=replacement_cost,
            repair_cost=repair_cost,
            maintenance_cost=maintenance_cost,
        )

    def _expected(self) -> tuple[Array, Array]:
        """Times, and the mean cumulative failures that the model expects by each, given every unit's past."""
        history, edges = self._likelihood.events, np.linspace(0, 1, _BINS + 1)
        expected = np.array(core.expected_by_bin(history, self._likelihood.repairs(self._point), _BINS))

        def time_before(limits: Array) -> Array:
            """For each edge, the sum of the limits, each cut off at that edge."""
            limits = np.sort(limits / history.span)
            over = np.searchsorted(limits, edges)
            return np.asarray(np.r_[0, np.cumsum(limits)][over] + edges * (len(limits) - over))

        at_risk = np.diff(time_before(history.spells[1]) - time_before(history.spells[0])) * _BINS
        means = np.divide(expected, at_risk, out=np.zeros(_BINS), where=at_risk > 1e-9)
        return edges * history.span, np.r_[0, np.cumsum(means)] * exp(-self.shape * self._point[SCALE])

    def plot(self, ax: "Axes | None" = None, *, confidence: float = 0.95) -> "Axes":
        """The mean cumulative failures with their bounds, and what the model expects.

        Args:
            ax: The matplotlib axes to draw on. By default, new ones.
            confidence: The level of the bounds.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> found = wo.fit_repairable(None, [420, 560, 710, 880, 930, 1000], [1, 1, 1, 1, 1, 0])
        >>> ax = found.plot()
        """
        seen, ax = self.mean_cumulative(confidence), axes(ax)
        shown = np.unique(np.linspace(0, len(seen.time) - 1, 2000).astype(int))
        time = np.r_[0, seen.time[shown], self._likelihood.events.span]
        mean, lower, upper = (np.r_[0, values[shown], values[-1]] for values in (seen.mean, seen.lower, seen.upper))
        ax.step(time, mean, where="post", color="0.15", linewidth=1, label="Records")
        label = f"{100 * confidence:g}% bounds"
        ax.fill_between(time, lower, upper, step="post", color="0.5", alpha=0.2, linewidth=0, label=label)
        ax.plot(*self._expected(), label=TITLES[self.model])
        ax.set(xlabel="Time since new", ylabel="Mean failures of a unit so far", xlim=(0, time[-1]), ylim=(0, None))
        ax.xaxis.set_major_formatter("{x:,.10g}")
        ax.grid(alpha=0.3)
        ax.legend(loc="upper left")
        return ax

    def __repr__(self) -> str:
        names = ["shape", "scale"] + ["efficiency"] * (self.model != "power_law")
        names += ["preventive_efficiency"] * (not isnan(self.preventive_efficiency))
        memory = f", memory {self.memory:g}" if len(names) > 2 else ""
        return (
            f"{TITLES[self.model]}{memory}: {', '.join(f'{name}={getattr(self, name):.5g}' for name in names)}\n"
            f"  from {self.failures:,.0f} failures of {self.units:,} unit{'s' * (self.units > 1)}\n"
            f"  log-likelihood {self.log_likelihood:.2f}, AICc {self.aicc:.2f}, "
            f"Laplace's trend statistic {self.trend_statistic:.2f} (p = {self.trend_p_value:.2g})"
        )
