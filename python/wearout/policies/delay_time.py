"""Inspections that look for a defect before it fails."""

from typing import Any

from numpy.typing import ArrayLike

from .._numbers import NOT_NEGATIVE, POSITIVE, Range
from .._values import Values
from ..laws import Law
from .base import IntervalPolicy, continuous_law
from .results import Optimum

_DETECTION = Range(0.01, 1, "a number from 0.01 to 1")


class DelayTimeInspection(IntervalPolicy):
    """Inspect every `interval` for a defect, which fails after a delay: the P–F interval (Christer's delay time).

    With n(u, t) inspections between u and t, and r the detection probability, a cycle outlasts t with the probability
    S(t) = R(t) + ∫₀ᵗ f(u)·Ḡ(t − u)·(1 − r)^n(u,t) du. It has ΣS(kT⁻) inspections, and ends at one with the probability
    r·Σ(S(kT⁻) − R(kT)). The cost rate is the cost of a cycle over ∫S, and the saving is against never inspecting.

    Args:
        defect: The law of the age at which a defect can first be found, with the density f and the survival R.
        delay: The law of the time from then to the failure, with the survival Ḡ.
        inspection_cost: The cost of each inspection.
        preventive_cost: The cost of replacing a unit whose defect was found.
        failure_cost: The whole cost of a failure.
        detection_probability: That an inspection finds a defect that is there.
        discount_rate: For each unit of time. The cost rate is then the level one of the same present value.

    >>> import wearout as wo
    >>> costs = {"inspection_cost": 0.2, "preventive_cost": 2, "failure_cost": 12}
    >>> round(wo.DelayTimeInspection(wo.Weibull(2.5, 10), wo.Weibull(2, 3), **costs).optimize().cost_rate, 4)
    0.4213
    """

    name = "delay_time_inspection"
    defect: Law
    delay: Law
    inspection_cost: Values
    preventive_cost: Values
    failure_cost: Values
    detection_probability: Values
    discount_rate: Values

    def __init__(
        self,
        defect: Any,
        delay: Any,
        *,
        inspection_cost: ArrayLike,
        preventive_cost: ArrayLike,
        failure_cost: ArrayLike,
        detection_probability: ArrayLike = 1.0,
        discount_rate: ArrayLike = 0.0,
    ) -> None:
        self._take(
            {"defect": continuous_law("defect", defect, self), "delay": continuous_law("delay", delay, self)},
            inspection_cost=(inspection_cost, POSITIVE),
            preventive_cost=(preventive_cost, NOT_NEGATIVE),
            failure_cost=(failure_cost, NOT_NEGATIVE),
            detection_probability=(detection_probability, _DETECTION),
            discount_rate=(discount_rate, NOT_NEGATIVE),
        )

    def optimize(  # type: ignore[override]
        self,
        *,
        interval: ArrayLike | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The interval with the least cost rate, among the multiples of `step` that meet the limits."""
        return self._optimize(interval=interval, step=step, min_interval=min_interval, max_interval=max_interval)
