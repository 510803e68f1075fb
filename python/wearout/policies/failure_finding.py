"""Proof tests of a hidden failure."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import policies as core
from .._native import fleet, report
from .._numbers import NOT_NEGATIVE, OPEN_PROBABILITY, per_asset
from .._values import Values, as_values
from ..laws import Law
from .base import IntervalPolicy, continuous_law
from .results import Optimum


class FailureFinding(IntervalPolicy):
    """A proof test every `interval` renews a unit whose failure is hidden, such as a relief valve or a standby pump.

    The availability is ∫₀ᵀR / (T + test_time + repair_time·F(T)). The only cost is downtime, so `cost_rate` is the
    unavailability, which is also the mean probability of failure on demand. The optimum has `.availability` too.

    Args:
        life: The law of the time to a hidden failure.
        test_time: How long each test keeps the unit out of service.
        repair_time: How much longer it is out if the test finds it failed.

    >>> import wearout as wo
    >>> valve = wo.FailureFinding(wo.Exponential(0.1))
    >>> round(valve.longest_interval(availability=0.99), 4)
    0.2013
    """

    name = "failure_finding"
    life: Law
    test_time: Values
    repair_time: Values

    def __init__(self, life: Any, test_time: ArrayLike = 0.0, repair_time: ArrayLike = 0.0) -> None:
        self._take(
            {"life": continuous_law("life", life, self)},
            test_time=(test_time, NOT_NEGATIVE),
            repair_time=(repair_time, NOT_NEGATIVE),
        )

    def availability(self, interval: ArrayLike) -> Values:
        """The long-run share of the time in which the unit would work if it were needed."""
        return as_values(1 - np.asarray(self.cost_rate(interval)))

    def longest_interval(self, *, availability: ArrayLike, step: ArrayLike | None = None) -> Values:
        """The longest interval, or multiple of `step`, that reaches this availability. It raises if none does."""
        target = per_asset(availability=(availability, OPEN_PROBABILITY)) | self._checked({"step": step})
        columns, status, reasons = core.optimize("failure_finding_target", fleet(self._arguments | target), False)
        report(reasons, status.shape)
        return as_values(columns["interval"])

    def _presented(self, fields: dict[str, Any], given: Mapping[str, Any]) -> Optimum:
        return Optimum(fields, {"availability": _availability_of})


def _availability_of(best: Optimum) -> Values:
    return as_values(1 - np.asarray(best.cost_rate))
