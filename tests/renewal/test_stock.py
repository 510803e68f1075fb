import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats


def simulated(life, horizon, age, interval, runs=200_000):
    random = np.random.default_rng(1)
    first = life.isf(random.uniform(size=runs) * life.sf(age)) if age < interval else np.full(runs, age)
    lives = np.minimum(life.rvs((40, runs), random), interval)
    times = np.cumsum(np.vstack([np.maximum(np.minimum(first, interval) - age, 0), lives]), axis=0)
    return (times <= horizon + 1e-9).sum(axis=0)


@pytest.mark.parametrize(
    ("life", "age", "interval"),
    [
        (wo.Weibull(2.5, 10), 8, np.inf),
        (wo.Weibull(2.5, 10), 0, 5),
        (wo.Weibull(0.7, 10), 2, 6),
        (wo.Weibull(1.5, 5, 2), 1, 7),
        (wo.Lognormal(2, 0.5), 9, 6),
        (wo.Weibull(2, 8).discretize(2), 5, 8),
        (wo.Weibull(2, 8).discretize(2), 10, 8),
    ],
)
def test_one_socket_matches_simulation(life, age, interval):
    counts = simulated(life, 25, age, interval)
    stocks = np.arange(15)
    found = wo.spares(life, 25, ages=age, interval=interval)
    assert_allclose(found.cdf(stocks), (counts[:, None] <= stocks).mean(axis=0), atol=4 * 0.5 / len(counts) ** 0.5)
    assert abs(found.mean - counts.mean()) < 4 * counts.std() / len(counts) ** 0.5


def test_unlike_exponential_sockets_sum_to_a_poisson_law():
    random = np.random.default_rng(0)
    rates, ages = random.choice(np.geomspace(0.01, 3, 40), 100_000), random.uniform(0, 5, 100_000)
    found = wo.spares(wo.Exponential(rates), 2, ages=ages, confidence=[0.5, 0.99])
    total = stats.poisson(2 * rates.sum())
    assert_array_equal(found.stock, total.ppf([0.5, 0.99]))
    assert_allclose(found.probability, total.cdf(found.stock), rtol=1e-6)


def test_an_age_policy_on_an_exponential_life():
    # Only a unit that never fails can make do with the two planned changes, the second exactly at the horizon.
    assert_allclose(wo.spares(wo.Exponential(0.1), 0.6, interval=0.3).cdf(1), 0, atol=1e-9)
    assert_allclose(wo.spares(wo.Exponential(1), 1.5, interval=1).cdf(1), np.exp(-1.5) * 1.5, rtol=1e-8)


def test_a_list_of_laws_is_the_sum_of_its_sockets():
    found = wo.spares([wo.Exponential(1), stats.expon(scale=2), wo.Gamma(1, 4)], 3, units=[2, 4, 0])
    assert_allclose(found.cdf(np.arange(30)), stats.poisson(12).cdf(np.arange(30)), atol=1e-8)


def test_nothing_to_replace():
    assert wo.spares(wo.Weibull(2, 1), 0).stock == wo.spares(wo.Weibull(2, 1, 5), 4, units=9).stock == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"confidence": 95}, "confidence is 95"),
        ({"units": 2.5}, "units is 2.5"),
        ({"ages": [1, -1]}, r"ages\[1\] is -1"),
        ({"ages": [1, 2], "units": [1, 2, 3]}, "do not broadcast"),
        ({"horizon": 1e9}, "limit of 100,000 lives"),
        ({"ages": np.zeros(2_000_000)}, "limit is 1,000,000"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(wo.InputError, match=message):
        wo.spares(wo.Weibull(2, 1), **{"horizon": 3} | arguments)
