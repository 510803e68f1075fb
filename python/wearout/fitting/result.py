"""What a fit of a life law gives."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError, NoEstimateError
from .._numbers import OPEN_PROBABILITY, Array, Numbers, choice, scalar, shown, unwrapped
from .._status import Status
from .bounds import cdf_bounds, parameter_bounds
from .models import METHODS
from .problem import Estimates, Problem
from .reasons import Lack, reason

if TYPE_CHECKING:
    import polars
    from matplotlib.axes import Axes

_STATUSES = np.full(len(Lack), Status.INVALID, np.int8)
_STATUSES[[Lack.NONE, Lack.BOUND, Lack.NOT_CONVERGED]] = Status.OPTIMAL, Status.AT_LIMIT, Status.NOT_CONVERGED


class Fit:
    """The result of `fit`. For groups, the law has array parameters and each number is an array.

    >>> import wearout as wo
    >>> found = wo.fit([410, 620, 750, 900, 900], [1, 1, 1, 0, 0])
    >>> found.failures, found.suspensions, found.status
    (3.0, 2.0, <Status.OPTIMAL: 0>)
    >>> found.confidence_interval()["shape"]
    (1.066..., 7.939...)
    """

    law: Any
    """The fitted law, with NaN parameters for a group that has no estimate."""
    method: str
    groups: NDArray[Any] | None
    """The labels of `by` in ascending order, which is that of the results."""
    failures: Numbers
    suspensions: Numbers
    log_likelihood: Numbers
    aicc: Numbers
    """Akaike's criterion, corrected for the number of units. Lower is better."""
    ranking: dict[str, float] | None
    """Under `law="auto"`, the AICc of each law from best to worst, with NaN for one that has no estimate."""

    def __init__(self, problem: Problem, found: Estimates, ranking: dict[str, float] | None = None) -> None:
        self._problem, self._found, self._name = problem, found, problem.name
        self.law = problem.model.build(found.working.reshape(*problem.lives.shape, 3), problem.shapes)
        self.method, self.groups, self.ranking = problem.method, problem.lives.labels, ranking
        self.failures, self.suspensions = self._shaped(found.failures), self._shaped(found.suspensions)
        self.log_likelihood, self.aicc = self._shaped(found.log_likelihood), self._shaped(problem.aicc(found))

    def _shaped(self, values: Array) -> Numbers:
        return unwrapped(values.reshape(self._problem.lives.shape).copy())

    @property
    def status(self) -> Status | NDArray[np.int8]:
        """`OPTIMAL`, `AT_LIMIT` for a Weibayes bound, and `INVALID` or `NOT_CONVERGED` for a group without a law."""
        statuses = _STATUSES[self._found.lacks].reshape(self._problem.lives.shape)
        return statuses if statuses.ndim else Status(int(statuses))

    @property
    def reason(self) -> str | NDArray[np.object_]:
        """Why the status is not `OPTIMAL`, and what to do about it. It is empty where it is."""
        texts = np.array([reason(lack, self._name, self.method) for lack in Lack], dtype=object)[self._found.lacks]
        return texts.reshape(self._problem.lives.shape) if self._problem.lives.shape else str(texts[0])

    def group(self, label: Any) -> "Fit":
        """The fit of one group: by its label, or by its index if the records came in rows."""
        lives = self._problem.lives
        if not lives.shape:
            raise InputError("This fit has no groups. Fit with by=, or with one row of records for each group.")
        try:
            if self.groups is None:
                index = int(np.arange(lives.size).reshape(lives.shape)[label])
            else:
                index = np.flatnonzero(self.groups == label).item()
        except (IndexError, TypeError, ValueError):
            known = f"rows have the shape {lives.shape}" if self.groups is None else f"groups are {shown(self.groups)}"
            raise InputError(f"There is no group {label!r}. The {known}.") from None
        if (lack := self._found.lacks[index]) not in (Lack.NONE, Lack.BOUND):
            raise NoEstimateError(reason(lack, self._name, self.method))
        return Fit(self._problem.group(index), Estimates._make(column[index : index + 1] for column in self._found))

    def confidence_interval(
        self, confidence: float = 0.95, *, method: str = "fisher"
    ) -> dict[str, tuple[Numbers, Numbers]]:
        """The two-sided interval of each fitted parameter.

        `method` is "fisher", or "likelihood_ratio", which is slower and more accurate with few failures. Both come
        from the likelihood, also after rank regression. A Weibayes fit gets the one-sided bound.
        """
        confidence = scalar("confidence", confidence, OPEN_PROBABILITY)
        by_ratio = choice("method", method, ("fisher", "likelihood_ratio")) != "fisher"
        bounds = parameter_bounds(self._problem, self._found, confidence, by_ratio)
        return {name: (self._shaped(low), self._shaped(high)) for name, (low, high) in bounds.items()}

    def cdf_bounds(self, t: ArrayLike, confidence: float = 0.95) -> tuple[Numbers, Numbers]:
        """The two-sided Fisher interval of the share that fails by age t."""
        low, high = cdf_bounds(self._problem, self._found, t, scalar("confidence", confidence, OPEN_PROBABILITY))
        return unwrapped(low), unwrapped(high)

    def plot(self, ax: "Axes | None" = None, *, confidence: float = 0.95) -> "Axes":
        """The probability plot: the failures, the fitted law and its bounds, on that law's paper."""
        from .plots import probability_plot

        if self._problem.lives.shape:
            raise InputError("This fit has groups. Plot one of them, as in fit.group(label).plot().")
        return probability_plot(self, ax, confidence)

    def to_frame(self) -> "polars.DataFrame":
        """A Polars frame with one row for each group."""
        import polars

        size = self._problem.lives.size
        numbers = {name: getattr(self.law, name) for name in self._problem.model.columns}
        numbers |= {name: getattr(self, name) for name in ("failures", "suspensions", "log_likelihood", "aicc")}
        columns: dict[str, Any] = {} if self.groups is None else {"group": self.groups.tolist()}
        columns |= {"law": [self.law.name] * size, **{name: np.ravel(value) for name, value in numbers.items()}}
        columns["status"] = np.array([status.name.lower() for status in Status])[np.ravel(self.status)]
        return polars.DataFrame({**columns, "reason": np.ravel(self.reason).tolist()}, strict=False)

    def __repr__(self) -> str:
        lives, found = self._problem.lives, self._found
        counts = f"{found.failures.sum():,.10g} failures and {found.suspensions.sum():,.10g} suspensions"
        lines = [repr(self.law), f"  by {METHODS[self.method]}, from {counts}"]
        if lives.shape:
            lacking = np.isnan(found.log_likelihood).sum()
            lines[1] += f" in {lives.size:,} groups" + (f", of which {lacking:,} have no estimate" if lacking else "")
        elif self.reason:
            lines[1] = f"  {self.reason}"
        else:
            lines.append(f"  log-likelihood {self.log_likelihood:.2f}, AICc {self.aicc:.2f}")
        return "\n".join(lines)
