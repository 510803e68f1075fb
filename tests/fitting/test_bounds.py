import numpy as np
import pytest
import wearout as wo
from scipy import stats

from tests.fitting.reference import TRUE, log_likelihood, maximum, natural, sample, working

CASES = [*TRUE.items(), ("weibull3", {"shape": 2.5, "scale": 3.0, "location": 4.0})]
Z = stats.norm.ppf(0.95)


def fitted(name, true, **known):
    records = sample(name.removesuffix("3"), true, 150, 3, ("count", "entry", "last_ok"))
    found = wo.fit(**records, law=name, **known)
    return records, found, {key: found.law.parameters[key] for key in true}


@pytest.mark.parametrize(("name", "true"), CASES, ids=dict(CASES))
def test_fisher_intervals_match_a_numerical_hessian(name, true):
    records, found, best = fitted(name, true)
    centre, steps = working(best), 2e-4 * np.eye(len(best))

    def value(x):
        return log_likelihood(name.removesuffix("3"), natural(best, centre + x), **records)

    hessian = [[(value(u + v) - value(u - v) - value(v - u) + value(-u - v)) / 16e-8 for u in steps] for v in steps]
    margins = Z * np.sqrt(np.diag(np.linalg.inv(-np.array(hessian))))
    low, high = natural(best, centre - margins), natural(best, centre + margins)
    high["location"] = min(high.get("location", 0), records["time"][records["failed"]].min())
    assert found.confidence_interval(0.9) == {key: pytest.approx((low[key], high[key]), rel=2e-4) for key in best}


@pytest.mark.parametrize(("name", "true"), CASES, ids=dict(CASES))
def test_the_profile_has_fallen_by_half_a_chi_square_at_each_bound(name, true):
    records, found, best = fitted(name, true)
    for key, bounds in found.confidence_interval(0.9, method="likelihood_ratio").items():
        assert bounds[0] < best[key] < bounds[1]
        for bound in bounds:
            value = maximum(name.removesuffix("3"), best, records, **{key: bound})[1]
            assert found.log_likelihood - value == pytest.approx(Z**2 / 2, abs=1e-6)


@pytest.mark.parametrize("name", ["weibull", "gamma", "gompertz"])
def test_a_known_shape_has_no_interval(name):
    records, found, best = fitted(name, TRUE[name], shape=1.5)
    ((key, bounds),) = found.confidence_interval(0.9, method="likelihood_ratio").items()
    values = [log_likelihood(name, best | {key: bound}, **records) for bound in bounds]
    assert values == pytest.approx([found.log_likelihood - Z**2 / 2] * 2)
    assert found.confidence_interval(0.9)["scale"] == pytest.approx(bounds, rel=0.01)


def test_a_bound_that_the_likelihood_never_reaches_is_open():
    found = wo.fit([2, 3, 8, 9], [1, 0, 1, 0], last_ok=[0] * 4, count=[2, 3, 4, 2])
    assert found.confidence_interval(method="likelihood_ratio")["shape"][0] == 0


@pytest.mark.parametrize("name", TRUE)
def test_intervals_cover_the_truth(name):
    true, rows = TRUE[name], 600
    records = {key: column.reshape(rows, -1) for key, column in sample(name, true, rows * 120, 0).items()}
    found = wo.fit(**records, law=name)
    # 0.045 is 3.7 standard errors of a share of 0.9 in 600, which allows for the number of these checks.
    for method in ("fisher", "likelihood_ratio"):
        for key, (low, high) in found.confidence_interval(0.9, method=method).items():
            assert np.mean((low < true[key]) & (true[key] < high)) == pytest.approx(0.9, abs=0.045)
    (low, high), share = found.cdf_bounds(1.5, 0.9), type(found.law)(**true).cdf(1.5)
    assert np.mean((low < share) & (share < high)) == pytest.approx(0.9, abs=0.045)


def test_bounds_of_the_exponential_cdf_have_a_closed_form():
    low, high = wo.fit([2, 3, 4, 11], law="exponential").cdf_bounds([0, 5], 0.9)
    assert [*low, *high] == pytest.approx([0, -np.expm1(-np.exp(-Z / 2)), 0, -np.expm1(-np.exp(Z / 2))])


def test_rank_regression_gets_the_intervals_of_the_likelihood():
    time = [500, 600, 700, 800]
    assert wo.fit(time, method="rry").confidence_interval() == wo.fit(time).confidence_interval()
    with pytest.raises(wo.NoEstimateError, match="come from the likelihood"):
        wo.fit(time, law="weibull3", method="rry").confidence_interval()
