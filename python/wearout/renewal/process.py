"""The failures of one socket in which each failed unit is replaced at once."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._core import renewal as core
from .._core.laws import Table
from .._errors import InputError
from .._native import fleet, fleet_of_models, report
from .._numbers import (
    NOT_NEGATIVE,
    NOT_NEGATIVE_OR_INFINITE,
    Range,
    choice,
    per_asset,
    shown,
    whole_number,
)
from .._values import Values, as_values
from ..laws import Law
from ..laws.base import TableLaw
from ..laws.from_scipy import as_law

_WHOLE = Range(0, 2**53, "a whole number, 0 or more", whole=True)
_MOST_PHASES = 20_000


class RenewalProcess:
    """A socket in which each failed unit is replaced at once by a new one. The first unit has this `age` at time 0.

    The expected failures solve M(t) = F(t) + ∫₀ᵗM(t − s) dF(s) (Cox, 1962).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        age: The age of the first unit.

    >>> import wearout as wo
    >>> process = wo.RenewalProcess(wo.Gamma(2, 1))
    >>> process.expected_failures([7, 900]).round(6)
    array([  3.25, 449.75])
    """

    def __init__(self, life: Any, *, age: ArrayLike = 0.0) -> None:
        self.life = as_law("life", life)
        self.age = per_asset(age=(age, NOT_NEGATIVE))["age"]
        fleet(self._model())

    def _model(self) -> dict[str, Any]:
        return {"life": self.life, "age": self.age}

    def _evaluate(self, function: str, t: ArrayLike, **others: float) -> Values:
        values, reasons = core.evaluate(
            fleet_of_models(self._model(), {"function": function, **per_asset(t=(t, NOT_NEGATIVE)), **others})
        )
        report(reasons, values.shape)
        return as_values(values)

    def _check_new(self, what: str) -> None:
        if np.any(np.greater(self.age, 0)):
            raise InputError(f"{what} holds only for a new first unit. Leave out age, or use expected_failures(t).")

    def expected_failures(
        self, t: ArrayLike, *, method: Literal["exact", "ross"] = "exact", phases: int = 100
    ) -> Values:
        """The renewal function M(t).

        Args:
            t: A time, or an array that broadcasts against the law's parameters.
            method: "exact" is within 1e-7 relative. "ross" is Ross's approximation.
            phases: Those of that approximation.

        Returns:
            The mean number of failures by time t.

        >>> import wearout as wo
        >>> round(wo.RenewalProcess(wo.Gamma(2, 1)).expected_failures(7), 4)
        3.25
        """
        if choice("method", method, ("exact", "ross")) == "exact":
            return self._evaluate("expected", t)
        self._check_new("Ross's approximation")
        return self._evaluate("ross", t, phases=float(whole_number("phases", phases, 1, _MOST_PHASES)))

    def density(self, t: ArrayLike) -> Values:
        """The renewal density: the rate of failures at time t.

        Args:
            t: A time, or an array that broadcasts against the law's parameters.

        Returns:
            The slope of M(t).

        >>> import wearout as wo
        >>> round(wo.RenewalProcess(wo.Gamma(2, 1)).density(7), 4)
        0.5
        """
        return self._evaluate("density", t)

    def variance(self, t: ArrayLike) -> Values:
        """The variance of the number of failures by time t.

        Args:
            t: A time, or an array that broadcasts against the law's parameters.

        Returns:
            The variance, within 1e-6 relative.

        >>> import wearout as wo
        >>> round(wo.RenewalProcess(wo.Exponential(0.5)).variance(6), 4)
        3.0
        """
        return self._evaluate("variance", t)

    def _count(self, count: ArrayLike, t: ArrayLike, *, cumulative: bool) -> Values:
        given = per_asset(count=(count, _WHOLE), t=(t, NOT_NEGATIVE))
        packed = fleet_of_models(self._model() | {"t": given["t"]}, {"count": given["count"]})
        values, reasons = core.count(cumulative, packed)
        report(reasons, values.shape)
        return as_values(values)

    def pmf(self, count: ArrayLike, t: ArrayLike) -> Values:
        """The probability of exactly `count` failures by time t.

        Args:
            count: A whole number of failures, or an array.
            t: A time, or an array that broadcasts against the law's parameters.

        Returns:
            The probability, within 1e-7.

        >>> import wearout as wo
        >>> wo.RenewalProcess(wo.Exponential(0.5)).pmf([0, 1, 2], 2).round(4)
        array([0.3679, 0.3679, 0.1839])
        """
        return self._count(count, t, cumulative=False)

    def cdf(self, count: ArrayLike, t: ArrayLike) -> Values:
        """The probability of at most `count` failures by time t.

        Args:
            count: A whole number of failures, or an array.
            t: A time, or an array that broadcasts against the law's parameters.

        Returns:
            The probability, within 1e-7.

        >>> import wearout as wo
        >>> wo.RenewalProcess(wo.Exponential(0.5)).cdf([0, 1, 2], 2).round(4)
        array([0.3679, 0.7358, 0.9197])
        """
        return self._count(count, t, cumulative=True)

    def bounds(self, t: ArrayLike) -> tuple[Values, Values]:
        """A lower and an upper bound of M(t) that need no renewal equation.

        Args:
            t: A time, or an array that broadcasts against the law's parameters.

        Returns:
            The two bounds. They need a new first unit.

        >>> import wearout as wo
        >>> [round(bound, 2) for bound in wo.RenewalProcess(wo.Gamma(2, 1)).bounds(7)]
        [2.51, 3.49]
        """
        self._check_new("This bound")
        return self._evaluate("lower_bound", t), self._evaluate("upper_bound", t)

    def asymptote(self, t: ArrayLike) -> Values:
        """The line that M(t) approaches: t/μ + (σ² − μ²)/2μ² from a new unit.

        Args:
            t: A time, or an array that broadcasts against the law's parameters.

        Returns:
            The height of that line at time t.

        >>> import wearout as wo
        >>> round(wo.RenewalProcess(wo.Gamma(2, 1)).asymptote(7), 4)
        3.25
        """
        return self._evaluate("asymptote", t)

    def current_age(self, t: ArrayLike = np.inf) -> Law:
        """The law of the age of the unit in service at time t, by default in the long run.

        Args:
            t: A time, or an array that broadcasts against the law's parameters.

        Returns:
            A law, with array parameters for a fleet or for several times.

        >>> import wearout as wo
        >>> round(wo.RenewalProcess(wo.Gamma(2, 1)).current_age().mean(), 4)
        1.5
        """
        return Recurrence(self, t, backward=True)

    def residual_life(self, t: ArrayLike = np.inf) -> Law:
        """The law of the time from t to the next failure, by default in the long run.

        Args:
            t: A time, or an array that broadcasts against the law's parameters.

        Returns:
            A law, with array parameters for a fleet or for several times.

        >>> import wearout as wo
        >>> round(wo.RenewalProcess(wo.Exponential(0.5)).residual_life(3).mean(), 4)
        2.0
        """
        return Recurrence(self, t, backward=False)

    def long_run_mean_age(self) -> Values:
        """E[X²]/2μ: the mean age of the unit in service in the long run, and also its mean residual life.

        Returns:
            That mean.

        >>> import wearout as wo
        >>> round(wo.RenewalProcess(wo.Gamma(2, 1)).long_run_mean_age(), 4)
        1.5
        """
        return self._evaluate("long_run_mean_age", 0.0)

    def __repr__(self) -> str:
        return f"RenewalProcess(life={self.life!r}, age={shown(self.age)})"


class Recurrence(TableLaw):
    """The time back to a process's last failure, or on to its next."""

    name = "recurrence"
    _given: dict[str, Any]
    _backward: bool

    def __init__(self, process: RenewalProcess, t: ArrayLike, *, backward: bool) -> None:
        given = process._model() | per_asset(t=(t, NOT_NEGATIVE_OR_INFINITE))
        self._keep(_given=given, _backward=backward, _shape=fleet(given)[0])
        self._native()

    @property
    def parameters(self) -> dict[str, Any]:
        return self._given | {"backward": self._backward}

    def _build(self) -> list[Table | None]:
        return core.recurrence(self._backward, fleet(self._given))
