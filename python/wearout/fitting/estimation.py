"""`fit`: checks the request, chooses the law, and reports what has no estimate."""

import os
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import laws
from .._errors import InputError, NoEstimateError, warn
from .._numbers import FAULTS, OPEN_PROBABILITY, POSITIVE, Array, Shape, choice, floats, scalar
from .._text import option, quoted
from .columns import flags, numbers
from .covariates import LAWS_WITH_COVARIATES, Design, Regression
from .lives import Lives, lives
from .models import LAWS, METHODS, MODELS, TWO_POPULATIONS, LawName, Method
from .modes import Modes, ended_by_others, failures_by_mode
from .populations import Populations
from .problem import Estimates, FitProblem
from .reasons import HAS_LAW, Lack, reason
from .result import Fit
from .rounding import ROUNDINGS, Rounded, rounding_of
from .shared_shape import Belief, belief_of, with_shared_shape

# Another law replaces the Weibull only if its AICc is lower by more than this.
CLEARLY_BETTER = 4.0


class _Options(TypedDict, total=False):
    method: Method
    count: ArrayLike | None
    entry: ArrayLike | None
    last_ok: ArrayLike | None
    shape: ArrayLike | None
    by: ArrayLike | None
    confidence: float | None
    plotting_position: Literal["benard", "hazen"]
    covariates: Any
    pool: bool
    shape_range: tuple[float, float] | None
    rounded: Rounded


@overload
def fit(
    time: ArrayLike,
    failed: ArrayLike | None = ...,
    *,
    law: Literal["weibull", "weibull3"] = ...,
    mode: None = ...,
    **options: Unpack[_Options],
) -> Fit[laws.Weibull]: ...
@overload
def fit(
    time: ArrayLike, failed: ArrayLike | None = ..., *, law: Literal["exponential"], **options: Unpack[_Options]
) -> Fit[laws.Exponential]: ...
@overload
def fit(
    time: ArrayLike, failed: ArrayLike | None = ..., *, law: Literal["gamma"], **options: Unpack[_Options]
) -> Fit[laws.Gamma]: ...
@overload
def fit(
    time: ArrayLike, failed: ArrayLike | None = ..., *, law: Literal["lognormal"], **options: Unpack[_Options]
) -> Fit[laws.Lognormal]: ...
@overload
def fit(
    time: ArrayLike, failed: ArrayLike | None = ..., *, law: Literal["normal"], **options: Unpack[_Options]
) -> Fit[laws.Normal]: ...
@overload
def fit(
    time: ArrayLike, failed: ArrayLike | None = ..., *, law: Literal["loglogistic"], **options: Unpack[_Options]
) -> Fit[laws.LogLogistic]: ...
@overload
def fit(
    time: ArrayLike, failed: ArrayLike | None = ..., *, law: Literal["gompertz"], **options: Unpack[_Options]
) -> Fit[laws.Gompertz]: ...
@overload
def fit(
    time: ArrayLike, failed: ArrayLike | None = ..., *, law: Literal["weibull_mixture"], **options: Unpack[_Options]
) -> Fit[laws.Mixture]: ...
@overload
def fit(
    time: ArrayLike, failed: ArrayLike | None = ..., *, law: Literal["limited_weibull"], **options: Unpack[_Options]
) -> Fit[laws.LimitedWeibull]: ...
@overload
def fit(
    time: ArrayLike,
    failed: ArrayLike | None = ...,
    *,
    law: LawName = ...,
    mode: ArrayLike | None = ...,
    **options: Unpack[_Options],
) -> Fit[laws.Law]: ...
def fit(  # type: ignore[misc, unused-ignore]
    time: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    law: str = "weibull",
    method: str = "mle",
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    last_ok: ArrayLike | None = None,
    shape: ArrayLike | None = None,
    by: ArrayLike | None = None,
    confidence: float | None = None,
    plotting_position: str = "benard",
    mode: ArrayLike | None = None,
    covariates: Any = None,
    pool: bool = False,
    shape_range: tuple[float, float] | None = None,
    rounded: str = "no",
) -> Fit[Any]:
    """Fits a life law to the ages at which units failed, or were last seen working.

    The likelihood is L = Πf(t) over the failures, times ΠR(t) over the suspensions. An interval gives R(last_ok) −
    R(t), and late entry divides by R(entry) (Meeker and Escobar, 1998).

    Args:
        time: The age of each unit. With two axes, each row is fitted on its own.
        failed: True for a failure and False for a suspension. By default all failed.
        law: "weibull", "weibull3" (with a location), "exponential", "gamma", "lognormal", "normal", "loglogistic"
            or "gompertz". "auto" keeps the Weibull unless the AICc of another of these is lower by more than 4.
            "weibull_mixture" is two populations, and under "limited_weibull" only a share of the units can fail.
        method: "mle" for maximum likelihood. "rry" and "rrx" are rank regression of y on x, and of x on y.
        count: The number of units that each record stands for.
        entry: The age at which observation of each unit began.
        last_ok: For a failure found at `time`, the last age at which the unit worked: 0 if never seen, NaN if the
            failure's age is exact.
        shape: A known shape, or one for each group.
        by: A label for each record. Each group is fitted on its own.
        confidence: With a known Weibull shape, or the exponential, records without a failure give the lower bound
            of the life at this confidence (Weibayes).
        plotting_position: "benard" for (rank − 0.3)/(n + 0.4), or "hazen" for (rank − 0.5)/n.
        mode: The failure mode of each record. Each mode is fitted on all the records, with the other failures as
            suspensions, and the law is their series. The labels of suspensions are ignored.
        covariates: A frame or a dict of columns, such as load or site, in which ln scale is linear. A column of
            words is a set of categories. For the Weibull, lognormal, log-logistic and exponential laws.
        pool: Give all groups one shape, and each its own scale.
        shape_range: The low and the high shape that you are 90% sure of. It is a normal prior on ln shape.
        rounded: "up", "nearest" or "down" fits each failure as an interval of the ages' common step. "auto" takes
            them as rounded up if they are tied on a coarse step, or bunched at inspection rounds.

    Returns:
        The law, its likelihood, and the means to bound and plot it.

    Raises:
        NoEstimateError: If one sample does not determine the law. Among groups, such a group is `INVALID` instead.

    >>> import wearout as wo
    >>> wo.fit([410, 620, 750, 900, 900], [1, 1, 1, 0, 0]).law
    Weibull(shape=2.90966, scale=902.871)
    """
    if isinstance(time, str | os.PathLike) or hasattr(type(time), "in_service"):
        raise InputError("`fit` takes the ages as numbers. For a file or records, use `fit_records`.", argument="time")
    law, method = choice("law", law, LAWS), choice("method", method, METHODS)
    position = choice("plotting_position", plotting_position, ("benard", "hazen"))
    records = lives(time, failed, count, entry, last_ok, by)
    if choice("rounded", rounded, ROUNDINGS) != "no" and records.last_ok is None:
        time, last_ok = _as_intervals(time, failed, count, rounded)
        records = lives(time, failed, count, entry, last_ok, by)
    request = _Request(
        law,
        method,
        None if shape is None else _shapes(shape, records.shape),
        position,
        None if confidence is None else scalar("confidence", confidence, OPEN_PROBABILITY),
        covariates,
        bool(pool),
        None if shape_range is None else belief_of(shape_range),
    )
    request.check(records)
    if mode is None:
        return Fit(*request.fit(records))
    if by is None and records.shape:
        raise InputError(f"{option('mode')} needs flat lists of records. For groups, use {option('by')}.")
    parts = {}
    failing = np.broadcast_to(True if failed is None else flags("failed", failed, "a failure"), np.shape(time))
    checked, entered = (None if ages is None else floats("ages", ages) for ages in (last_ok, entry))
    for name, own in failures_by_mode(mode, failing).items():
        try:
            ages = ended_by_others(floats("time", time), failing & ~own, checked, entered)
            parts[name] = request.fit(lives(ages, own, count, entry, last_ok, by))[:2]
        except NoEstimateError as error:
            raise NoEstimateError(f"The mode {quoted(name)} has no estimate. {error}") from None
    if not parts:
        return Fit(*request.fit(records))
    modes = Modes(records, "weibull", method, None, position, parts)
    return Fit(modes, modes.solve())


def _as_intervals(time: ArrayLike, failed: ArrayLike | None, count: ArrayLike | None, rounded: str) -> tuple[Any, Any]:
    given = [floats("time", time), True if failed is None else flags("failed", failed, "a failure")]
    ages, failing, counts = np.broadcast_arrays(*given, floats("count", 1 if count is None else count))
    rounding = rounding_of(ages, failing, counts, rounded)
    return rounding.intervals(ages, failing) if rounding else (time, None)


def _shapes(shape: ArrayLike, groups: Shape) -> Array:
    shapes = numbers("shape", shape, POSITIVE)
    try:
        return np.ascontiguousarray(np.broadcast_to(shapes, groups)).reshape(-1)
    except ValueError:
        wanted = f", or one for each group: {groups}" if groups else ""
        raise InputError(f"shape is an array of shape {shapes.shape}. Give one number{wanted}.") from None


@dataclass(frozen=True)
class _Request:
    law: str
    method: str
    shapes: Array | None
    plotting_position: str
    confidence: float | None
    covariates: Any
    pool: bool
    belief: Belief | None

    def check(self, records: Lives) -> None:
        law = option("law", self.law)
        shaped = [name for name, model in MODELS.items() if "shape" in model.columns and name not in TWO_POPULATIONS]
        given = {"shape": self.shapes is not None, "pool": self.pool, "shape_range": self.belief is not None}
        for name in (name for name, is_given in given.items() if is_given):
            allowed = [other for other in shaped if name == "shape" or other != "weibull3"]
            if self.law not in allowed:
                remedy = f"Leave out {option(name).rstrip('=')}, or choose one of {', '.join(map(repr, allowed))}."
                raise InputError(f"{law} has no shape to {'fix' if name == 'shape' else 'share'}. {remedy}")
            if name != "shape" and given["shape"]:
                raise InputError(f"A known {option('shape')} leaves {option(name)} nothing to do. Give one of them.")
        if self.pool and not records.shape:
            raise InputError(f"{option('pool', True)} shares a shape among groups. Name them with {option('by')}.")
        if self.covariates is not None and records.shape:
            raise InputError("Covariates are for one sample. Make the group one more covariate, or fit each alone.")
        if self.covariates is not None and self.law not in (*LAWS_WITH_COVARIATES, "auto"):
            raise InputError(f"{law} takes no covariates. Choose one of {', '.join(map(repr, LAWS_WITH_COVARIATES))}.")
        has_weibayes = self.law == "exponential" or (self.law == "weibull" and any(given.values()))
        if self.confidence is not None and (not has_weibayes or self.covariates is not None):
            raise InputError(
                "confidence gives the Weibayes bound, which needs a Weibull with a known shape, or "
                f"{option('law', 'exponential')}. For the intervals of a fit, call its confidence_interval()."
            )
        if self.method == "mle":
            return
        for obstacle, applies in {
            law: self.law != "auto" and not MODELS[self.law].has_ranks,
            "late entry": records.entry is not None,
            "failures between checks (last_ok)": records.last_ok is not None,
            "counts that are not whole numbers": records.count is not None and (records.count % 1).any(),
            "covariates": self.covariates is not None,
            "a shape that is shared or believed": self.pool or self.belief is not None,
        }.items():
            if applies:
                raise InputError(f"Rank regression does not work with {obstacle}. Use {option('method', 'mle')}.")

    def fit(self, records: Lives) -> tuple[FitProblem, Estimates, dict[str, float] | None]:
        design = None if self.covariates is None else Design(self.covariates, records)

        def posed(name: str) -> FitProblem:
            plain = records, name, self.method, self.shapes, self.plotting_position
            if design is not None:
                return Regression(*plain, design, self.belief)
            if self.pool or self.belief:
                return with_shared_shape(FitProblem(*plain), self.belief, self.pool)
            return Populations(*plain) if name in TWO_POPULATIONS else FitProblem(*plain)

        ranking = None
        if self.law == "auto":
            names = [name for name in MODELS if name not in TWO_POPULATIONS] if design is None else LAWS_WITH_COVARIATES
            usable = [name for name in names if MODELS[name].has_ranks or self.method == "mle"]
            problem, found, ranking = _choose({name: posed(name) for name in usable})
        else:
            found = (problem := posed(self.law)).solve()
        if self.confidence is not None:
            found = problem.with_bounds(found, self.confidence)
        _report(problem, found)
        return problem, found, ranking


def _choose(problems: dict[str, FitProblem]) -> tuple[FitProblem, Estimates, dict[str, float]]:
    """One law for all groups, by the sum of AICc over those that the Weibull fits, or else that any law fits."""
    found = {name: problem.solve() for name, problem in problems.items()}
    scores = {name: problems[name].aicc(found[name]) for name in problems}
    judged = np.isfinite(scores["weibull"])
    if not judged.any():
        judged = np.sum(~np.isnan(list(scores.values())), axis=0) > 0
    totals = {name: float(score[judged].sum()) if judged.any() else np.nan for name, score in scores.items()}
    ranking = dict(sorted(totals.items(), key=lambda item: (np.isnan(item[1]), np.nan_to_num(item[1]))))
    best = next(iter(ranking))
    # Too few records make an AICc infinite, which says nothing against the law.
    if np.isnan(totals[best]) or totals["weibull"] <= totals[best] + CLEARLY_BETTER or totals["weibull"] == np.inf:
        best = "weibull"
    return problems[best], found[best], ranking


def _report(problem: FitProblem, found: Estimates) -> None:
    # For so few values, this kind compares directly, and is the quicker.
    if not (lacking := np.flatnonzero(~np.isin(found.lacks, HAS_LAW, kind="sort"))).size:
        return
    why = reason(found.lacks[lacking[0]], problem.name, problem.method)
    if problem.lives.shape and FAULTS.get() is not None:
        return
    if problem.lives.shape:
        warn(
            f"{lacking.size:,} of {problem.lives.size:,} groups have no estimate, and their parameters are NaN. "
            f"The first is {problem.lives.name(lacking[0])}. {why}"
        )
        return
    if found.lacks[0] == Lack.NO_FAILURE and problem.has_weibayes:
        ((name, bound),) = (
            item for item in problem.model.natural(problem.weibayes(0.9)[0]).items() if item[0] != "shape"
        )
        if np.isfinite(bound):
            why = (
                f"There is no failure, so the {name} has no estimate. With 90% confidence it is "
                f"{'at most' if name == 'rate' else 'at least'} {bound:.6g} (Weibayes). "
                f"Pass {option('confidence', 0.9)} to get the law at that bound."
            )
    raise NoEstimateError(why)
