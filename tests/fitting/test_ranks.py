import numpy as np
import pytest
import wearout as wo
from scipy import special

from tests.fitting.reference import TRUE, log_likelihood, sample

PAPERS = {"weibull": lambda f: np.log(-np.log1p(-f)), "lognormal": special.ndtri, "loglogistic": special.logit}


def plotted(time, failed, shift=0.3):
    """Johnson's ranks, one record at a time."""
    rank, size, points = 0, len(time), []
    for before, (age, suspended) in enumerate(sorted(zip(time, ~np.asarray(failed, bool), strict=True))):
        if not suspended:
            rank += (size + 1 - rank) / (size + 1 - before)
            points.append((age, (rank - shift) / (size + 1 - 2 * shift)))
    return np.array(points).T


@pytest.mark.parametrize(("position", "shift"), [("benard", 0.3), ("hazen", 0.5)])
@pytest.mark.parametrize("method", ["rry", "rrx"])
@pytest.mark.parametrize("name", PAPERS)
def test_matches_least_squares_on_expanded_rows(name, method, position, shift):
    records = sample(name, TRUE[name], 25, 0, ("count",))
    records["time"] = records["time"].round(1)
    records["count"][np.flatnonzero(records["failed"])[0]] = 9001
    ages, shares = plotted(*(records[key].repeat(records["count"]) for key in ("time", "failed")), shift)
    x, y = np.log(ages), PAPERS[name](shares)
    line = np.polyval(np.polyfit(x, y, 1), x) if method == "rry" else y
    x = x if method == "rry" else np.polyval(np.polyfit(y, x, 1), y)
    found = wo.fit(**records, law=name, method=method, plotting_position=position)
    assert found.law.ppf(0.5) == pytest.approx(np.exp(np.polyval(np.polyfit(line, x, 1), PAPERS[name](0.5))), rel=1e-9)
    middle = len(x) // 3
    assert PAPERS[name](found.law.cdf(np.exp(x[middle]))) == pytest.approx(line[middle], rel=1e-8)
    assert found.log_likelihood == pytest.approx(log_likelihood(name, found.law.parameters, **records))


def test_huge_counts_are_not_expanded():
    fits = [wo.fit([1, 2, 3], count=np.array([3, 5, 2]) * size, method="rrx").law for size in (10**8, 10**14)]
    assert fits[0].parameters == pytest.approx(fits[1].parameters, rel=1e-6)


def test_the_location_leaves_no_curvature():
    time = wo.Weibull(1.8, 100, 60).rvs(40, 3)
    law = wo.fit(time, law="weibull3", method="rry").law
    ages, shares = plotted(time, np.ones(40))
    curvature, slope, _ = np.polyfit(np.log(ages - law.location), PAPERS["weibull"](shares), 2)
    assert (curvature, slope) == pytest.approx((0, law.shape), abs=1e-9)


def test_a_known_shape_fixes_the_slope():
    ages, shares = plotted([3, 5, 8, 9], [1, 0, 1, 0])
    scale = np.exp(np.mean(np.log(ages) - PAPERS["weibull"](shares) / 2))
    assert wo.fit([3, 5, 8, 9], [1, 0, 1, 0], shape=2, method="rry").law.scale == pytest.approx(scale)


def test_the_normal_is_a_line_in_the_age():
    ages, shares = plotted([93, 100, 104, 111], [1] * 4)
    law = wo.fit(ages, law="normal", method="rrx").law
    assert (law.sigma, law.mu) == pytest.approx(np.polyfit(special.ndtri(shares), ages, 1))


@pytest.mark.parametrize(("time", "law"), [([5, 5], "weibull"), ([5, 7, 7], "weibull3")])
def test_too_few_points(time, law):
    with pytest.raises(wo.NoEstimateError, match="two different ages"):
        wo.fit(time, law=law, method="rry")
