import pickle

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from scipy import stats
from wearout.laws.from_scipy import as_law

LAWS = {
    "weibull": stats.weibull_min(2.5, scale=1e9),
    "weibull with a pole": stats.weibull_min(0.5, 3, 10),
    "steep": stats.weibull_min(300),
    "gamma": stats.gamma(0.4),
    "inverse gaussian": stats.invgauss(0.2, scale=900),
    "lognormal": stats.lognorm(1.5),
    "uniform": stats.uniform(0, 40000),
    "shifted uniform": stats.uniform(5, 2),
    "triangular": stats.triang(0.3, scale=1e-5),
    "beta": stats.beta(0.6, 0.8),
    "pareto": stats.pareto(2.5),
    "narrow normal": stats.norm(1e4, 1),
    "fatigue": stats.fatiguelife(0.5),
    "log-logistic": stats.fisk(3),
    "histogram": stats.rv_histogram(([3, 0, 5, 2], [0, 1, 2, 4, 5]), density=False)(),
}


@pytest.mark.parametrize("scipys", LAWS.values(), ids=LAWS)
def test_the_table_has_its_stated_accuracy(scipys):
    ours = as_law("life", scipys)
    ages = scipys.ppf(np.r_[1e-3, np.random.default_rng(0).uniform(1e-3, 1, 300), 1 - 1e-4])
    assert_allclose(ours.cdf(ages), scipys.cdf(ages), rtol=1e-10)
    assert_allclose(ours.sf(ages), scipys.sf(ages), rtol=1e-10)
    assert_allclose(ours.pdf(ages), scipys.pdf(ages), rtol=1e-7)
    assert_allclose(ours.ppf(scipys.cdf(ages)), ages, rtol=1e-9)
    assert_allclose(ours.mean(), scipys.mean(), rtol=1e-9)
    assert pickle.loads(pickle.dumps(ours)).mean() == ours.mean()


@pytest.mark.parametrize(
    ("scipys", "final_hazard"),
    [
        (stats.expon(scale=4), 0.25),
        (stats.gamma(3, scale=2), 0.5),
        (stats.weibull_min(1.02), np.inf),
        (stats.weibull_min(0.98), 0),
        (stats.lognorm(0.4), 0),
        (stats.fisk(3), 0),
    ],
)
def test_the_tail_keeps_its_kind(scipys, final_hazard):
    assert_allclose(as_law("life", scipys).hazard(np.inf), final_hazard, rtol=0.01)


def test_an_infinite_mean_stays_infinite():
    assert as_law("life", stats.pareto(0.9)).mean() == as_law("life", stats.pareto(1)).mean() == np.inf


def test_negative_lives_are_cut_off_with_a_warning():
    with pytest.warns(wo.WearoutWarning, match="15.87% of the lives below 0"):
        ours = as_law("life", stats.norm(1, 1))
    assert_allclose(ours.sf([0.5, 3]), stats.truncnorm(-1, np.inf, 1, 1).sf([0.5, 3]), rtol=1e-10)


def test_array_parameters_and_other_kinds_of_scipy_law():
    assert_allclose(as_law("life", stats.gamma([2, 3], scale=[[1], [10]])).mean(), [[2, 3], [20, 30]], rtol=1e-10)
    assert_allclose(as_law("life", stats.Uniform(a=1, b=3)).mean(), 2, rtol=1e-10)
    assert_allclose(as_law("life", stats.geom(0.25)).mean(), 4, rtol=1e-10)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (stats.gamma, "not a life law"),
        (3.0, "not a life law"),
        (stats.gamma(-1), "invalid parameters"),
        (stats.uniform(-5, 1), "no positive lives"),
        (stats.poisson(3), "periods from 1"),
    ],
)
def test_what_is_no_life_law_is_refused(value, message):
    with pytest.raises(wo.InputError, match=message):
        as_law("life", value)


def test_a_law_of_a_local_class_can_be_pickled():
    life = wo.RunToFailure(stats.make_distribution(stats.gamma)(a=3), failure_cost=1).life
    assert pickle.loads(pickle.dumps(life)).sf(2.0) == pytest.approx(stats.gamma(3).sf(2), rel=1e-9)
