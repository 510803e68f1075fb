"""Mixtures, limited failure populations, and the life that is left."""

import pickle

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, stats

MIXTURE = wo.Mixture([wo.Weibull(0.7, 40), wo.Weibull(4, 900)], [0.15, 0.85])
TWINS = [stats.weibull_min(0.7, scale=40), stats.weibull_min(4, scale=900)]
AGES = np.array([1e-9, 3, 200, 850, 1500, 9000])


def mixed(method, *at):
    return 0.15 * getattr(TWINS[0], method)(*at) + 0.85 * getattr(TWINS[1], method)(*at)


def test_a_mixture_is_the_weighted_sum_of_its_parts():
    for method in ("sf", "cdf", "pdf"):
        assert_allclose(getattr(MIXTURE, method)(AGES), mixed(method, AGES), rtol=1e-12)
    assert_allclose(MIXTURE.isf(mixed("sf", AGES[1:])), AGES[1:], rtol=1e-10)
    assert_allclose([MIXTURE.mean(), MIXTURE.var()], [mixed("mean"), mixed("moment", 2) - mixed("mean") ** 2])
    left = integrate.quad(lambda t: mixed("sf", t), 850, 2e4, points=[1500], epsabs=0)[0] / mixed("sf", 850)
    assert_allclose(MIXTURE.mean_residual_life(850), left, rtol=1e-8)
    # Where both survivals underflow, only the longer tail is left.
    assert_allclose(MIXTURE.hazard(1e7), wo.Weibull(0.7, 40).hazard(1e7), rtol=1e-12)
    assert_array_equal([MIXTURE.sf(0), MIXTURE.sf(np.inf), MIXTURE.hazard(np.inf)], [1, 0, 0])


def test_age_replacement_of_a_mixture_finds_the_deeper_of_its_minima():
    life = wo.Mixture([wo.Weibull(8, 100), wo.Weibull(8, 1000)], [0.1, 0.9])
    ages = np.linspace(0, 1500, 300_001)
    sf = 0.1 * np.exp(-((ages / 100) ** 8)) + 0.9 * np.exp(-((ages / 1000) ** 8))
    costs = (1 + np.array([[19], [299]]) * (1 - sf[1:])) / integrate.cumulative_trapezoid(sf, ages)
    best = wo.AgeReplacement(life, preventive_cost=1, failure_cost=[20, 300]).optimize()
    assert_allclose(best.cost_rate, costs.min(axis=1), rtol=1e-8)
    assert best.interval[0] > 500 > 100 > best.interval[1]


def test_a_fleet_of_mixtures_broadcasts_and_has_an_index():
    fleet = wo.Mixture([wo.Weibull([0.7, 1, 2], 40), wo.Weibull(4, 900)], [[[0.15], [1]], [[0.85], [0]]])
    assert fleet[0, 0] == MIXTURE == pickle.loads(pickle.dumps(MIXTURE))
    assert fleet[1] == pickle.loads(pickle.dumps(fleet))[1]
    assert_allclose(fleet.mean()[1], wo.Weibull([0.7, 1, 2], 40).mean())
    assert fleet.sf(200)[0, 0] == MIXTURE.sf(200)
    assert wo.Series(fleet, wo.Gamma([2, 3, 4], 9))[0, 1:].sf(5).shape == (2,)


def test_bad_weights_are_named():
    with pytest.raises(wo.InputError, match=r"add up to 0\.9, not 1"):
        wo.Mixture(MIXTURE.laws, [0.1, 0.8])
    with pytest.raises(wo.InputError, match="one share for each of the 2 laws"):
        wo.Mixture(MIXTURE.laws, 0.1)
    with pytest.warns(wo.WearoutWarning, match=r"weights\[1\] add up to 1.5"):
        assert_array_equal(np.isnan(wo.Mixture(MIXTURE.laws, [[0.5, 1], 0.5]).mean()), [False, True])


def test_a_limited_population_has_survivors_for_ever():
    life, twin = wo.LimitedWeibull(2, 500, 0.3), stats.weibull_min(2, scale=500)
    assert_allclose([life.cdf(AGES), life.pdf(AGES)], [0.3 * twin.cdf(AGES), 0.3 * twin.pdf(AGES)], rtol=1e-12)
    assert_allclose(life.ppf([0.1, 0.5]), [twin.ppf(1 / 3), np.inf])
    assert life.mean() == life.var() == np.inf
    assert wo.LimitedWeibull(2, 500, 1).mean() == wo.Weibull(2, 500).mean()
    costs = {"preventive_cost": 1, "failure_cost": 50}
    for policy in (
        wo.AgeReplacement(life, **costs),
        wo.BlockReplacement(life, **costs),
        wo.RunToFailure(life, failure_cost=5),
    ):
        best = policy.optimize()
        assert (best.interval, best.cost_rate, best.status) == (np.inf, 0, wo.Status.RUN_TO_FAILURE)
    for policy in (wo.AgeReplacement(life, **costs), wo.BlockReplacement(life, **costs)):
        simulated = policy.simulate(900, seed=1)
        assert abs(simulated.cost_rate - policy.cost_rate(900)) < 4 * simulated.standard_error
    # The socket has a geometric number of failures in all.
    assert_allclose(wo.RenewalProcess(life).expected_failures(1e5), 0.3 / 0.7, rtol=1e-7)
    with pytest.raises(wo.InputError, match="never fail"):
        wo.MinimalRepair(life, preventive_cost=1, repair_cost=1).optimize()


@pytest.mark.parametrize(
    "life",
    [
        wo.Weibull(2, 900, 400),
        wo.Lognormal(6, 0.5),
        MIXTURE,
        wo.Discrete([0.1, 0.2, 0.3, 0.4], 300),
        wo.Series(stats.uniform(0, 1000)),
    ],
    ids=repr,
)
def test_the_remaining_life_is_conditional_on_the_age(life):
    ages, times = np.array([[0], [300], [600]]), np.array([0, 50, 300, 390])
    left = life.remaining(ages)
    assert_allclose(left.sf(times), life.sf(ages + times) / life.sf(ages), rtol=1e-10)
    assert_allclose(left.mean(), life.mean_residual_life(ages), rtol=1e-9)
    assert_allclose(life.remaining(300).isf(0.45), life.isf(0.45 * life.sf(300)) - 300, rtol=1e-9)
    policy = wo.AgeReplacement(life.remaining(300), preventive_cost=1, failure_cost=9)
    assert policy.optimize().cost_rate <= policy.cost_rate([300, 600, np.inf]).min() * (1 + 1e-10)
    with pytest.raises(wo.InputError, match=r"age\[1\] is 3e\+300, which no unit"):
        wo.Weibull(2, 1).remaining([1, 3e300])


@pytest.mark.parametrize("discount_rate", [0, 2e-3])
def test_each_failure_mode_has_its_own_cost(discount_rate):
    modes, costs = [wo.Weibull(3, 800), wo.Weibull(0.6, 5000), wo.Lognormal(7, 0.4)], [30, 4, 12]
    life = wo.Series(*modes)

    def rate(age):
        def running(t):
            return np.exp(-discount_rate * t) * np.prod([mode.sf(t) for mode in modes])

        def failing(t):
            return running(t) * sum(cost * mode.hazard(t) for cost, mode in zip(costs, modes, strict=True))

        return (running(age) + integrate.quad(failing, 0, age, epsrel=1e-12)[0]) / integrate.quad(running, 0, age)[0]

    policy = wo.AgeReplacement(life, preventive_cost=1, failure_cost=wo.PerMode(costs), discount_rate=discount_rate)
    best, expected = policy.optimize(), optimize.minimize_scalar(rate, bounds=(50, 900))
    assert_allclose([best.cost_rate, best.saving], [expected.fun, 1 - expected.fun / rate(4000)], rtol=1e-8)
    simulated = policy.simulate(best.interval, seed=2)
    assert abs(simulated.cost_rate - best.cost_rate) < 4 * simulated.standard_error
    if not discount_rate:
        assert_allclose(wo.RunToFailure(life, failure_cost=wo.PerMode(costs)).cost_rate(), rate(4000), rtol=1e-8)
    with pytest.raises(wo.InputError, match="lists 2 modes, but life is a Series of 3"):
        wo.RunToFailure(life, failure_cost=wo.PerMode([1, 2]))


def test_the_survivors_of_a_limited_population_serve_until_their_planned_age():
    life = wo.LimitedWeibull(1, 500, 0.3)
    served = 0.3 * 500 * -np.expm1(-2) + 0.7 * 1000
    cost_rate = wo.AgeReplacement(life, preventive_cost=1, failure_cost=1).cost_rate(1000)
    assert cost_rate == pytest.approx(1 / served, rel=1e-9)
