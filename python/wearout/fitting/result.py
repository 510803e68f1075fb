"""What a fit of a life law gives."""

from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar, cast, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _html
from .._errors import InputError, NoEstimateError
from .._numbers import OPEN_PROBABILITY, Array, checked, choice, scalar, shown
from .._status import Status
from .._values import Values, as_values
from ..laws import Law
from .bounds import cdf_bounds, parameter_bounds, quantile_bounds
from .covariates import Regression
from .models import METHODS
from .modes import Modes
from .problem import Estimates, FitProblem
from .reasons import HAS_LAW, Lack, reason
from .shared_shape import SharedShape

if TYPE_CHECKING:
    import polars
    from matplotlib.axes import Axes

AnyLaw = TypeVar("AnyLaw", bound=Law, covariant=True)
IntervalMethod = Literal["fisher", "likelihood_ratio"]
_STATUSES = np.full(len(Lack), Status.INVALID, np.int8)
_STATUSES[[Lack.NONE, Lack.BOUND, Lack.NOT_CONVERGED]] = Status.OPTIMAL, Status.AT_LIMIT, Status.NOT_CONVERGED
_STATUSES[Lack.SHAPE_AT_LIMIT] = Status.AT_LIMIT


class Fit(Generic[AnyLaw]):
    """The result of `fit`. For groups, the law has array parameters and each number is an array.

    >>> import wearout as wo
    >>> found = wo.fit([410, 620, 750, 900, 900], [1, 1, 1, 0, 0])
    >>> found.failures, found.suspensions, found.status
    (3.0, 2.0, <Status.OPTIMAL: 0>)
    >>> found.confidence_interval()["shape"]
    (1.066..., 7.939...)
    """

    law: AnyLaw
    """The fitted law, with NaN parameters for a group that has no estimate. With covariates, that at their means."""
    method: str
    groups: NDArray[Any] | None
    """The labels of `by` in ascending order, which is that of the results."""
    failures: Values
    suspensions: Values
    log_likelihood: Values
    aicc: Values
    """Akaike's criterion, corrected for the number of units. Lower is better."""
    ranking: dict[str, float] | None
    """Under `law="auto"`, the AICc of each law from best to worst, with NaN for one that has no estimate."""

    def __init__(self, problem: FitProblem, found: Estimates, ranking: dict[str, float] | None = None) -> None:
        self._problem, self._found, self._name = problem, found, problem.name
        self.law = self._law_of(problem)
        self.method, self.groups, self.ranking = problem.method, problem.lives.labels, ranking
        self.failures, self.suspensions = self._shaped(found.failures), self._shaped(found.suspensions)
        self.log_likelihood, self.aicc = self._shaped(found.log_likelihood), self._shaped(problem.aicc(found))

    def _law_of(self, problem: FitProblem) -> AnyLaw:
        return cast(AnyLaw, problem.model.build(self._found.working.reshape(*problem.lives.shape, -1), problem.shapes))

    @property
    def _parameters(self) -> dict[str, Array]:
        """Each parameter of the model, for each group."""
        values = self._problem.model.natural(self._found.working)
        return values | ({"shape": np.ravel(self.law.parameters["shape"])} if "shape" in values else {})

    @property
    def modes(self) -> dict[Any, "Fit[Any]"]:
        """The fit of each failure mode on all the records. It is empty without `mode`."""
        parts = self._problem.parts if isinstance(self._problem, Modes) else {}
        return {mode: Fit(*part) for mode, part in parts.items()}

    @property
    def coefficients(self) -> dict[str, float]:
        """What one unit of each covariate adds to ln scale. A level is `"site=B"`, and counts from the first level."""
        terms = self._problem.design.terms if isinstance(self._problem, Regression) else []
        return {term: float(self._parameters[term][0]) for term in terms}

    @property
    def pooling_p_value(self) -> float:
        """Under `pool`, the p-value of the likelihood-ratio test that the groups have one shape. Otherwise NaN."""
        problem = self._problem
        return problem.agreement if isinstance(problem, SharedShape) and problem.pool is not None else np.nan

    def law_at(self, /, **covariates: ArrayLike) -> AnyLaw:
        """The law at these values of all the covariates. Arrays give a fleet.

        Args:
            **covariates: The value of each, by its name.

        Returns:
            A law of the kind that was fitted.

        >>> import wearout as wo
        >>> found = wo.fit([410, 620, 750, 205, 310, 375], covariates={"load": [1, 1, 1, 2, 2, 2]})
        >>> round(found.law_at(load=2).scale / found.law_at(load=1).scale, 3)
        0.5
        """
        return self._law_of(self._problem.at(covariates))

    def _shaped(self, values: Array) -> Values:
        return as_values(values.reshape(self._problem.lives.shape).copy())

    @property
    def status(self) -> Status | NDArray[np.int8]:
        """`OPTIMAL`, `AT_LIMIT` for a Weibayes bound or a mixture's bounded shape,
        and `INVALID` or `NOT_CONVERGED` for a group without a law."""
        statuses = _STATUSES[self._found.lacks].reshape(self._problem.lives.shape)
        return statuses if statuses.ndim else Status(int(statuses))

    @property
    def reason(self) -> str | NDArray[np.object_]:
        """Why the status is not `OPTIMAL`, and what to do about it. It is empty where it is."""
        texts = np.array([reason(lack, self._name, self.method) for lack in Lack], dtype=object)[self._found.lacks]
        return texts.reshape(self._problem.lives.shape) if self._problem.lives.shape else str(texts[0])

    def group(self, label: Any) -> "Fit[AnyLaw]":
        """The fit of one group.

        Args:
            label: Its label, or its index if the records came in rows.

        Returns:
            A fit whose numbers are scalars.

        >>> import wearout as wo
        >>> wo.fit([410, 620, 750, 205, 310], by=["a", "a", "a", "b", "b"]).group("b").failures
        2.0
        """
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
        if (lack := self._found.lacks[index]) not in HAS_LAW:
            raise NoEstimateError(reason(lack, self._name, self.method))
        return Fit(self._problem.group(index), self._found.group(index))

    def confidence_interval(
        self, confidence: float = 0.95, *, method: IntervalMethod = "fisher"
    ) -> dict[str, tuple[Values, Values]]:
        """The two-sided interval of each fitted parameter and coefficient.

        It comes from the likelihood, also after rank regression. A Weibayes fit gets the one-sided bound.

        Args:
            confidence: The level of the bounds.
            method: "fisher", or "likelihood_ratio", which is slower and more accurate with few failures.

        Returns:
            The low and the high bound, by the parameter's name.

        >>> import wearout as wo
        >>> found = wo.fit([410, 620, 750, 900, 900], [1, 1, 1, 0, 0])
        >>> [round(bound, 2) for bound in found.confidence_interval(0.9)["shape"]]
        [1.25, 6.76]
        """
        confidence = scalar("confidence", confidence, OPEN_PROBABILITY)
        by_ratio = choice("method", method, get_args(IntervalMethod)) != "fisher"
        bounds = parameter_bounds(self._problem, self._found, confidence, by_ratio)
        return {name: (self._shaped(low), self._shaped(high)) for name, (low, high) in bounds.items()}

    def cdf_bounds(self, t: ArrayLike, confidence: float = 0.95) -> tuple[Values, Values]:
        """The two-sided Fisher interval of the share that fails by age t.

        Args:
            t: An age, or an array.
            confidence: The level of the bounds.

        Returns:
            The low and the high bound of F(t).

        >>> import wearout as wo
        >>> found = wo.fit([410, 620, 750, 900, 900], [1, 1, 1, 0, 0])
        >>> [round(bound, 2) for bound in found.cdf_bounds(500, 0.9)]
        [0.04, 0.56]
        """
        low, high = cdf_bounds(self._problem, self._found, t, scalar("confidence", confidence, OPEN_PROBABILITY))
        return as_values(low), as_values(high)

    def quantile_bounds(
        self, share: ArrayLike, confidence: float = 0.95, *, method: IntervalMethod = "fisher", **covariates: ArrayLike
    ) -> tuple[Values, Values]:
        """The two-sided interval of the age by which a share of the units fails.

        Args:
            share: That share: 0.1 for the B10 life.
            confidence: The level of the bounds.
            method: As in `confidence_interval`.
            **covariates: The value of each. By default, their means.

        Returns:
            The low and the high age.

        >>> import wearout as wo
        >>> found = wo.fit([410, 620, 750, 900, 900], [1, 1, 1, 0, 0])
        >>> [round(bound) for bound in found.quantile_bounds(0.1, 0.9)]
        [218, 798]
        """
        problem = self._problem.at(covariates) if covariates else self._problem
        by_ratio = choice("method", method, get_args(IntervalMethod)) != "fisher"
        shares, confidence = (
            checked("share", share, OPEN_PROBABILITY),
            scalar("confidence", confidence, OPEN_PROBABILITY),
        )
        low, high = quantile_bounds(problem, self._found, shares, confidence, by_ratio)
        return as_values(low), as_values(high)

    def plot(self, ax: "Axes | None" = None, *, confidence: float = 0.95) -> "Axes":
        """The probability plot: the failures, the fitted law and its bounds, on that law's paper.

        With covariates, each age is rescaled to their means. Failure modes get a line each.

        Args:
            ax: The matplotlib axes to draw on. By default, new ones.
            confidence: The level of the bounds.

        Returns:
            The axes.

        >>> import wearout as wo
        >>> ax = wo.fit([410, 620, 750, 900, 900], [1, 1, 1, 0, 0]).plot()
        """
        from .plots import probability_plot

        if self._problem.lives.shape:
            raise InputError("This fit has groups. Plot one of them, as in fit.group(label).plot().")
        return probability_plot(self._problem, self._found, ax, confidence)

    def to_frame(self) -> "polars.DataFrame":
        """The fit as a table.

        Returns:
            A Polars frame with a row for each group.

        >>> import wearout as wo
        >>> wo.fit([410, 620, 750, 205, 310], by=["a", "a", "a", "b", "b"]).to_frame()["failures"].to_list()
        [3.0, 2.0]
        """
        import polars

        size = self._problem.lives.size
        numbers: dict[str, Any] = self._parameters
        numbers |= {name: getattr(self, name) for name in ("failures", "suspensions", "log_likelihood", "aicc")}
        columns: dict[str, Any] = {} if self.groups is None else {"group": self.groups.tolist()}
        columns |= {"law": [self.law.name] * size, **{name: np.ravel(value) for name, value in numbers.items()}}
        columns["status"] = np.array([status.name.lower() for status in Status])[np.ravel(self.status)]
        return polars.DataFrame({**columns, "reason": np.ravel(self.reason).tolist()}, strict=False)

    def _repr_html_(self) -> str:
        return _html.frame(self.to_frame().drop("reason"), f"Fitted by {METHODS[self.method]}")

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
        lines += [f"  {term}: {value:+.4g} on ln scale" for term, value in self.coefficients.items()]
        lines += [f"  {mode}: {own.law!r}" for mode, own in self.modes.items()]
        return "\n".join(lines)
