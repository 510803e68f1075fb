"""`fit`: checks the request, chooses the law, and reports what has no estimate."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, NoEstimateError, warn
from .._numbers import OPEN_PROBABILITY, POSITIVE, Array, Shape, choice, scalar
from .columns import numbers
from .lives import lives
from .models import LAWS, METHODS, MODELS
from .problem import Estimates, Problem
from .reasons import Lack, reason
from .result import Fit

# Another law replaces the Weibull only if its AICc is lower by more than this.
CLEARLY_BETTER = 4.0


def fit(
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
) -> Fit:
    """Fits a life law to the ages at which units failed, or were last seen working.

    Args:
        time: The age of each unit. With two axes, each row is fitted on its own.
        failed: True for a failure and False for a suspension. By default all failed.
        law: "weibull", "weibull3" (with a location), "exponential", "gamma", "lognormal", "normal", "loglogistic"
            or "gompertz". "auto" keeps the Weibull unless another law's AICc is lower by more than 4.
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

    Raises:
        NoEstimateError: If one sample does not determine the law. Among groups, such a group is `INVALID` instead.

    >>> import wearout as wo
    >>> wo.fit([410, 620, 750, 900, 900], [1, 1, 1, 0, 0]).law
    Weibull(shape=2.90966, scale=902.871)
    """
    records = lives(time, failed, count, entry, last_ok, by)
    law, method = choice("law", law, LAWS), choice("method", method, METHODS)
    position = choice("plotting_position", plotting_position, ("benard", "hazen"))
    shapes = None if shape is None else _shapes(shape, records.shape)
    problem = Problem(records, "weibull" if law == "auto" else law, method, shapes, position)
    _check(problem, law, confidence)
    ranking = None
    if law == "auto":
        problem, found, ranking = _choose(problem)
    else:
        found = problem.solve()
    if confidence is not None:
        found = problem.with_bounds(found, scalar("confidence", confidence, OPEN_PROBABILITY))
    _report(problem, found)
    return Fit(problem, found, ranking)


def _shapes(shape: ArrayLike, groups: Shape) -> Array:
    shapes = numbers("shape", shape, POSITIVE)
    try:
        return np.ascontiguousarray(np.broadcast_to(shapes, groups)).reshape(-1)
    except ValueError:
        wanted = f", or one for each group: {groups}" if groups else ""
        raise InputError(f"shape is an array of shape {shapes.shape}. Give one number{wanted}.") from None


def _check(problem: Problem, law: str, confidence: float | None) -> None:
    if problem.shapes is not None and (law == "auto" or "shape" not in problem.model.columns):
        with_shape = ", ".join(repr(name) for name, model in MODELS.items() if "shape" in model.columns)
        raise InputError(f"law={law!r} has no shape to fix. Leave out shape, or choose one of {with_shape}.")
    if confidence is not None and not problem.has_weibayes:
        raise InputError(
            'confidence gives the Weibayes bound, which needs a Weibull with a known shape, or law="exponential". '
            "For the intervals of a fit, call its confidence_interval()."
        )
    if problem.method == "mle":
        return
    records = problem.lives
    for obstacle, applies in {
        f"law={law!r}": not problem.model.has_ranks,
        "late entry": records.entry is not None,
        "failures between checks (last_ok)": records.last_ok is not None,
        "counts that are not whole numbers": records.count is not None and (records.count % 1).any(),
    }.items():
        if applies:
            raise InputError(f'Rank regression does not work with {obstacle}. Use method="mle".')


def _choose(weibull: Problem) -> tuple[Problem, Estimates, dict[str, float]]:
    """One law for all groups, by the sum of AICc over those that the Weibull fits, or else that any law fits."""
    names = [name for name, model in MODELS.items() if model.has_ranks or weibull.method == "mle"]
    problems = {name: replace(weibull, name=name) for name in names}
    found = {name: problem.solve() for name, problem in problems.items()}
    scores = {name: problems[name].aicc(found[name]) for name in names}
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


def _report(problem: Problem, found: Estimates) -> None:
    if not (lacking := np.flatnonzero((found.lacks != Lack.NONE) & (found.lacks != Lack.BOUND))).size:
        return
    why = reason(found.lacks[lacking[0]], problem.name, problem.method)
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
                "Pass confidence=0.9 to get the law at that bound."
            )
    raise NoEstimateError(why)
