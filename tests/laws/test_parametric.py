import pickle

import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

TWINS = [
    (wo.Weibull(2.5, 10), stats.weibull_min(2.5, scale=10)),
    (wo.Weibull(0.3, 1e-6), stats.weibull_min(0.3, scale=1e-6)),
    (wo.Weibull(100, 1e12), stats.weibull_min(100, scale=1e12)),
    (wo.Weibull(1.7, 10, 4), stats.weibull_min(1.7, 4, 10)),
    (wo.Exponential(0.02), stats.expon(scale=50)),
    (wo.Gamma(0.3, 7), stats.gamma(0.3, scale=7)),
    (wo.Gamma(4, 100), stats.gamma(4, scale=100)),
    (wo.Gamma(900, 0.1), stats.gamma(900, scale=0.1)),
    (wo.Lognormal(5, 0.4), stats.lognorm(0.4, scale=np.exp(5))),
    (wo.Lognormal(-3, 2.0), stats.lognorm(2.0, scale=np.exp(-3))),
    (wo.Normal(100, 10), stats.truncnorm(-10, np.inf, 100, 10)),
    (wo.Normal(1, 3), stats.truncnorm(-1 / 3, np.inf, 1, 3)),
    (wo.Normal(-4, 2), stats.truncnorm(2, np.inf, -4, 2)),
    (wo.LogLogistic(4, 300), stats.fisk(4, scale=300)),
    (wo.LogLogistic(2.2, 3), stats.fisk(2.2, scale=3)),
    (wo.Gompertz(0.004, 13), stats.gompertz(0.004, scale=13)),
    (wo.Gompertz(3, 13), stats.gompertz(3, scale=13)),
]
twins = pytest.mark.parametrize(("ours", "scipys"), TWINS, ids=[repr(law) for law, _ in TWINS])
SHARES = np.array([1e-4, 0.01, 0.2, 0.5, 0.8, 0.99, 0.9999])


@twins
def test_matches_scipy(ours, scipys):
    ages = scipys.ppf(SHARES)
    for method in ("sf", "cdf", "pdf"):
        assert_allclose(getattr(ours, method)(ages), getattr(scipys, method)(ages), rtol=1e-10)
    assert_allclose(ours.hazard(ages), scipys.pdf(ages) / scipys.sf(ages), rtol=1e-10)
    assert_allclose(ours.cumulative_hazard(ages), -np.log1p(-SHARES), rtol=1e-10)
    assert_allclose(ours.ppf(SHARES), ages, rtol=1e-10)
    assert_allclose(ours.isf(SHARES), scipys.isf(SHARES), rtol=1e-10)
    assert_allclose([ours.mean(), ours.var()], [scipys.mean(), scipys.var()], rtol=1e-8)


@twins
def test_residual_life_is_the_mean_of_the_older_quantiles(ours, scipys):
    for left in (0.9, 0.4, 1e-3):
        mean = integrate.quad(lambda x, q=left: scipys.isf(q * np.exp(-x)) * np.exp(-x), 0, 60, epsabs=0, epsrel=1e-11)
        assert_allclose(ours.mean_residual_life(scipys.isf(left)), mean[0] - scipys.isf(left), rtol=1e-8)


@twins
def test_limits(ours, scipys):
    assert_array_equal(ours.sf([-1, 0, np.inf]), [1, 1, 0])
    assert_array_equal(ours.pdf([-1, np.inf]), [0, 0])
    assert_array_equal(ours.ppf([0, 1]), scipys.support())
    assert ours.hazard(np.inf) >= 0
    assert ours.mean_residual_life(np.inf) >= 0
    assert_allclose(ours.mean_residual_life(0), scipys.mean(), rtol=1e-8)


@pytest.mark.parametrize("law", [law for law, _ in TWINS if getattr(law, "location", 0) == 0], ids=repr)
def test_quantiles_invert_far_into_both_tails(law):
    tails = np.array([1e-80, 1e-18, 1e-9])
    assert_allclose(law.cdf(law.ppf(tails)), tails, rtol=1e-10)
    assert_allclose(law.sf(law.isf(tails)), tails, rtol=1e-10)


@pytest.mark.parametrize(
    ("law", "age", "survival"),
    [
        (wo.Gamma(4, 1), 5000, lambda t: mpmath.gammainc(4, t, regularized=True)),
        (wo.Normal(100, 1), 900, lambda t: mpmath.ncdf(100 - t)),
        (wo.Lognormal(0, 0.1), 500, lambda t: mpmath.ncdf(-10 * mpmath.log(t))),
        (wo.LogLogistic(200, 1), 1000, lambda t: 1 / (1 + t**200)),
    ],
)
def test_hazard_matches_mpmath_where_survival_underflows(law, age, survival):
    with mpmath.workdps(50):
        cumulative = lambda t: -mpmath.log(survival(mpmath.mpf(t)))  # noqa: E731
        expected = [float(cumulative(age)), float(mpmath.diff(cumulative, age))]
    assert_allclose([law.cumulative_hazard(age), law.hazard(age)], expected, rtol=1e-12)


def test_heavy_tails_have_infinite_moments():
    assert wo.LogLogistic(0.9, 1).mean() == wo.LogLogistic(1.5, 1).var() == np.inf


def test_random_lives_follow_the_law_and_the_seed():
    lives = wo.Gamma(3, 2).rvs(5000, random_state=1)
    assert stats.kstest(lives, stats.gamma(3, scale=2).cdf).pvalue > 0.01
    assert_array_equal(lives, wo.Gamma(3, 2).rvs(5000, random_state=1))
    assert wo.Weibull([1, 2, 3], 1).rvs().shape == (3,)


def test_parameters_and_ages_broadcast():
    shape, scale, ages = np.array([1, 2, 3.0])[:, None, None], np.array([[5], [7.0]]), np.arange(1.0, 9)[::2]
    assert_allclose(wo.Weibull(shape, scale).cumulative_hazard(ages), (ages / scale) ** shape)
    assert wo.Weibull(shape, scale)[2, 1, 0] == wo.Weibull(3, 7)
    assert wo.Weibull([], 1).mean().shape == (0,)
    assert type(wo.Weibull(np.float32(2), np.array(3)).sf(1)) is float


@pytest.mark.parametrize("column", [list, pd.Series, pl.Series, lambda values: pd.Series(values, dtype="Int64")])
def test_columns_count_as_arrays(column):
    assert_array_equal(wo.Exponential(column([1, 2])).mean(), [1, 0.5])


def test_a_law_is_immutable_hashable_and_picklable():
    shapes = np.array([1.0, 2.0])
    fleet = wo.Weibull(shapes, 1)
    shapes[0] = 9
    assert fleet == pickle.loads(pickle.dumps(fleet)) == wo.Weibull([1, 2], 1)
    assert len({wo.Weibull(2, 1), wo.Weibull(2.0, 1.0), wo.Gamma(2, 1)}) == 2
    with pytest.raises(AttributeError, match="immutable"):
        fleet.scale = 2
    with pytest.raises(ValueError, match="read-only"):
        fleet.shape[0] = 2
    with pytest.raises(TypeError, match="not hashable"):
        hash(fleet)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wo.Weibull(0, 1), "shape is 0. It must be a number from 0.01 to 1e9"),
        (lambda: wo.Weibull(2, np.nan), "scale is nan"),
        (lambda: wo.Weibull(2, 1, -1), "location is -1"),
        (lambda: wo.Gamma("2", 1), "shape is '2'. Give a number"),
        (lambda: wo.Gamma(None, 1), "shape is None"),
        (lambda: wo.Normal([1, 2], [1, 2, 3]), r"mu \(2,\), sigma \(3,\)"),
        (lambda: wo.Weibull(2, 1).ppf([0.5, 50]), r"q\[1\] is 50"),
        (lambda: wo.Weibull([1, 2], 1).rvs(5), "do not broadcast"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(wo.InputError, match=message):
        make()


def test_bad_elements_spoil_only_their_assets_with_one_warning():
    with pytest.warns(wo.WearoutWarning, match=r"shape\[1\] is -2") as warned:
        fleet = wo.Weibull([1, -2, 1, 1], [1, 1, np.inf, 4])
    assert [warning.filename for warning in warned] == [__file__]
    assert_array_equal(fleet.mean(), [1, np.nan, np.nan, 4])


def test_an_exponential_law_from_a_rating():
    assert_allclose(wo.Exponential.from_b10([1e6, 2e6], cycle_rate=20).rate, [2e-6, 1e-6])
    assert wo.Exponential.from_fit_rate(500).mean() == pytest.approx(2e6)
    with pytest.raises(wo.InputError, match="b10 is 0"):
        wo.Exponential.from_b10(0, 1)
