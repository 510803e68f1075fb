import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from benches import baselines


def dense_rate(table, interval, min_age, costs):
    """The cost per period from the chain over ages, as the limit cycle of P^interval·V."""
    chain = wo.MarkovChain.from_law(table)
    ages = np.arange(len(chain.matrix))
    visit = np.eye(len(ages))[np.where(ages >= min_age, 0, ages)]
    start = wo.MarkovChain(chain.power(interval) @ visit).stationary()
    failures = sum(chain.distribution(steps, start)[0] for steps in range(1, interval + 1))
    replaced = chain.distribution(interval, start)[min_age:].sum()
    return (costs["visit_cost"] + costs["failure_cost"] * failures + costs["preventive_cost"] * replaced) / interval


@pytest.mark.parametrize("seed", range(25))
def test_the_search_matches_dense_brute_force_on_ragged_tables(seed):
    random = np.random.default_rng(seed)
    pmf = random.dirichlet(np.linspace(0.2, random.uniform(0.2, 4), random.integers(5, 32)))
    pmf = (pmf + 1e-9) / (pmf + 1e-9).sum()
    costs = {"preventive_cost": 1, "failure_cost": random.uniform(1.5, 12), "visit_cost": random.uniform(0, 0.6)}
    policy = wo.ModifiedBlockReplacement(wo.Discrete(pmf), **costs)
    expected = min(baselines.modified_block(pmf, *costs.values())[0], costs["failure_cost"] / policy.life.mean())
    assert_allclose(policy.optimize().cost_rate, expected, rtol=1e-10)
    interval, min_age = random.integers(1, 2 * len(pmf)), random.integers(0, len(pmf))
    assert_allclose(policy.cost_rate(interval, min_age), dense_rate(policy.life, interval, min_age, costs), rtol=1e-10)


def test_the_liners_in_175_periods():
    table = wo.Discrete(baselines.liner_periods())
    best = wo.ModifiedBlockReplacement(table, preventive_cost=20_000, failure_cost=80_000, visit_cost=2000).optimize()
    assert (best.interval, best.min_age, round(best.cost_rate, 3)) == (38, 21, 918.858)


def test_a_life_that_never_varies():
    policy = wo.ModifiedBlockReplacement(wo.Discrete([0] * 39 + [1]), preventive_cost=1, failure_cost=9, visit_cost=0.1)
    best = policy.optimize()
    assert (best.interval, best.cost_rate) == (39, pytest.approx(1.1 / 39))
    assert_allclose(policy.cost_rate([80, 60], 10), [18.1 / 80, 10.1 / 60])


@pytest.mark.parametrize("life", [wo.Weibull(3, 10), wo.Weibull(3, 10).discretize(0.5)], ids=["continuous", "table"])
def test_the_two_ends_are_block_and_age_replacement(life):
    costs = {"preventive_cost": 1, "failure_cost": 6}
    policy = wo.ModifiedBlockReplacement(life, **costs)
    assert_allclose(policy.cost_rate([3, 12], 0), wo.BlockReplacement(life, **costs).cost_rate([3, 12]), rtol=1e-12)
    best, by_age = policy.optimize(), wo.AgeReplacement(life, **costs).optimize()
    assert_allclose([best.min_age, best.cost_rate], [by_age.interval, by_age.cost_rate], rtol=1e-10)


@pytest.mark.parametrize(
    "life", [wo.Weibull(1.3, 10), wo.Weibull(2.2, 9, 1), wo.Weibull(8, 10), wo.Lognormal(2, 0.5)], ids=repr
)
def test_a_continuous_law_is_the_limit_of_fine_tables(life):
    costs = {"preventive_cost": 1, "failure_cost": 6, "visit_cost": 0.1}
    interval, min_age = np.array([1, 4, 6, 14]), np.array([4.5, 2.5, 7, 3.5])

    def on_table(step):
        # A table's least age stands for half a period less, so two of them straddle the continuous one.
        policy = wo.ModifiedBlockReplacement(life.discretize(step), **costs)
        return (policy.cost_rate(interval, min_age) + policy.cost_rate(interval, min_age + step)) / 2

    expected = 2 * on_table(0.005) - on_table(0.01)
    assert_allclose(wo.ModifiedBlockReplacement(life, **costs).cost_rate(interval, min_age), expected, rtol=1e-4)


def test_a_table_too_fine_to_search_is_refused():
    policy = wo.ModifiedBlockReplacement(wo.Weibull(2, 1).discretize(1e-4), preventive_cost=1, failure_cost=5)
    with pytest.raises(wo.InputError, match="limit of 20,000 periods"):
        policy.optimize()


def test_deferred_replacement_of_an_exponential_life():
    policy = wo.DeferredReplacement(wo.Exponential(1), replacement_cost=[1e-12, 0.5, 3], downtime_cost_rate=2)
    best = policy.optimize()
    # The optimum solves P[Gamma(2) ≤ T] = replacement_cost/downtime_cost_rate.
    assert_allclose(best.interval, [*stats.gamma(2).ppf([5e-13, 0.25]), np.inf], rtol=1e-9)
    assert_allclose(best.cost_rate, -2 * np.expm1(-best.interval), rtol=1e-9)


def test_units_needed_is_the_least_that_meets_the_binomial_confidence():
    policy = wo.DeferredReplacement(wo.Exponential(1), replacement_cost=1)
    working, interval = np.array([[1], [10], [400]]), np.array([0, 0.1, 3])
    units = policy.units_needed(working, interval=interval, confidence=0.95)
    assert (stats.binom.sf(working - 1, units, np.exp(-interval)) >= 0.95).all()
    assert (stats.binom.sf(working - 1, units - 1, np.exp(-interval)) < 0.95).all()
    assert_array_equal(policy.units_needed(working, interval=np.log(2)), 2 * working)
    with pytest.raises(wo.InputError, match="give a shorter interval"):
        policy.units_needed(3, interval=100)
