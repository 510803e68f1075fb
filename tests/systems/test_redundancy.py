"""System laws against enumeration of all states, closed forms and SciPy's quadrature."""

import itertools
import pickle

import mpmath as mp
import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

PARTS = [
    wo.Weibull(2, 10),
    wo.Weibull(0.6, 30),
    wo.Weibull(1.5, 8, 2),
    wo.Exponential(0.05),
    wo.Gamma(3, 4),
    wo.Lognormal(2.3, 0.5),
    wo.LogLogistic(3, 9),
    wo.Normal(11, 3),
    wo.Gompertz(0.05, 4),
    stats.triang(0.4, loc=1, scale=25),
]
AGES = np.array([0.01, 0.7, 2.5, 6, 12, 19, 40])


def enumerated(k, parts, t):
    """F, R and f as sums over every state of the parts."""
    failed, working, density = np.zeros((3, len(t)))
    for state in itertools.product([False, True], repeat=len(parts)):
        odds = [part.sf(t) if up else part.cdf(t) for part, up in zip(parts, state, strict=True)]
        (working if sum(state) >= k else failed)[:] += np.prod(odds, axis=0)
        for index in np.flatnonzero(state) if sum(state) == k else []:
            density += np.prod([*odds[:index], parts[index].pdf(t), *odds[index + 1 :]], axis=0)
    return failed, working, density


def quad(f, low, high, points=()):
    inner = [point for point in points if low < point < high]
    edges = [low, *sorted(inner), high]
    return sum(integrate.quad(f, a, b, epsabs=0, epsrel=1e-10, limit=200)[0] for a, b in itertools.pairwise(edges))


@pytest.mark.parametrize("seed", range(25))
def test_k_out_of_n_matches_enumeration(seed):
    random = np.random.default_rng(seed)
    parts = [PARTS[index] for index in random.integers(len(PARTS), size=random.integers(1, 6))]
    k = int(random.integers(1, len(parts) + 1))
    system = wo.KOutOfN(k, parts)
    assert_allclose([system.cdf(AGES), system.sf(AGES), system.pdf(AGES)], enumerated(k, parts, AGES), rtol=1e-8)
    assert_allclose(system.mean(), quad(system.sf, 0, np.inf, [1, 2, 11, 26, 100]), rtol=1e-9)
    shares = [1e-4, 0.1, 0.5, 0.999]
    assert_allclose(system.cdf(system.ppf(shares)), shares, rtol=1e-9)


def test_systems_nest():
    a, b, c, d = PARTS[:4]
    system = wo.Series(a, wo.Parallel(b, wo.Series(c, d)))
    assert_allclose(system.sf(AGES), a.sf(AGES) * (1 - b.cdf(AGES) * (1 - c.sf(AGES) * d.sf(AGES))), rtol=1e-13)
    chain = wo.Series(d)
    for _ in range(1500):
        chain = wo.Series(chain, d)
    assert_allclose(chain.mean(), 20 / 1501, rtol=1e-10)


def test_both_tails_keep_their_precision():
    three = wo.Parallel([wo.Exponential(1.0)] * 3)
    assert_allclose(three.cdf([1e-6, 1e-40]), np.expm1([-1e-6, -1e-40]) ** 3 * -1, rtol=1e-14)
    assert_allclose(three.ppf(1e-90), 1e-30, rtol=1e-10)
    assert_allclose(three.cumulative_hazard([600, 1e5, 1e30]), np.array([600, 1e5, 1e30]) - np.log(3), rtol=1e-15)
    assert_allclose(wo.Series([wo.Exponential(1e-18)] * 2).cdf(0.5), 1e-18, rtol=1e-14)


@pytest.mark.parametrize(
    ("system", "first", "last"),
    [
        (wo.Series(wo.Exponential(2), wo.Weibull(2, 1)), 2, np.inf),
        (wo.Parallel(wo.Exponential(2), wo.Weibull(2, 1)), 0, 2),
        (wo.Parallel(wo.Weibull(0.5, 4), wo.Weibull(0.5, 4)), 0.25, 0),
        (wo.Parallel(wo.Weibull(0.3, 4), wo.Weibull(0.4, 4)), np.inf, 0),
        (wo.Parallel(wo.Weibull(0.7, 4), wo.Weibull(2, 4)), 0, 0),
        (wo.KOutOfN(2, [wo.Exponential(rate) for rate in (1, 2, 4)]), 0, 3),
        (wo.Standby(wo.Exponential(2), wo.Exponential(3), 0.5), 0, 2),
        (wo.Standby(wo.Gamma(0.5, 4), wo.Gamma(0.5, 4)), 0.25, 0.25),
    ],
    ids=repr,
)
def test_the_hazard_has_its_limits_at_both_ends(system, first, last):
    assert_allclose(system.hazard([0, np.inf]), [first, last], rtol=1e-7)


def test_the_hazard_is_right_where_survival_underflows():
    ages = np.array([30, 1e3, 1e6, 1e8, 1e9, 1e100, 1e200])
    assert_allclose(wo.KOutOfN(2, [wo.Weibull(2, 1)] * 4).hazard(ages), 4 * ages, rtol=1e-13)
    # Two parts that are about as likely to be the last.
    hazards, odds = np.array([2 * 40.0, 40.02]), np.array([1, np.exp(-0.8)])
    assert_allclose(wo.Parallel(wo.Weibull(2, 1), wo.Exponential(40.02)).hazard(40), hazards @ odds / odds.sum(), 1e-11)


@pytest.mark.parametrize("k", [1, 500, 990, 1000])
def test_a_thousand_parts_match_the_binomial_and_the_poisson_binomial(k):
    like = wo.KOutOfN(k, [wo.Exponential(1.0)] * 1000)
    assert_allclose(like.mean(), np.sum(1 / np.arange(k, 1001)), rtol=1e-10)
    ages = like.ppf([1e-18, 0.01, 0.5, 0.9999])
    assert_allclose(like.cdf(ages), stats.binom.sf(1000 - k, 1000, -np.expm1(-ages)), rtol=1e-9)
    assert_allclose(like.pdf(ages), k * stats.binom.pmf(1000 - k, 1000, -np.expm1(-ages)), rtol=1e-7)
    shapes, scales = np.linspace(1, 4, 1000), np.linspace(15, 5, 1000)
    unlike = wo.KOutOfN(k, map(wo.Weibull, shapes, scales))
    assert_allclose(stats.poisson_binom(wo.Weibull(shapes, scales).sf(unlike.ppf(0.3))).cdf(k - 1), 0.3, rtol=1e-9)


@pytest.mark.parametrize("shapes", [(0.3, 0.4), (1, 1), (2, 5.5), (200, 0.7)])
def test_gamma_lives_in_standby_add_their_shapes(shapes):
    system, total = wo.Standby(*(wo.Gamma(shape, 3) for shape in shapes)), wo.Gamma(sum(shapes), 3)
    ages = np.r_[total.ppf([1e-100, 1e-18, 0.01, 0.5]), total.isf([0.01, 1e-30, 1e-300]), 3e4]
    assert_allclose(system.cumulative_hazard(ages), total.cumulative_hazard(ages), rtol=1e-9)
    assert_allclose(system.hazard(ages), total.hazard(ages), rtol=1e-7)
    assert_allclose([system.mean(), system.var()], [total.mean(), total.var()], rtol=1e-9)


@pytest.mark.parametrize("index", range(len(PARTS)))
@pytest.mark.parametrize("rate", [0, 0.04])
def test_standby_matches_quadrature(index, rate):
    main, spare = PARTS[index], PARTS[(3 * index + 2) % len(PARTS)]
    system = wo.Standby(main, spare, rate)
    for t in (4.5, 27):
        corners = [1, 2, 11, 26, t - 1, t - 2, t - 11, t - 26]
        rescued = quad(lambda s, t=t: main.pdf(s) * np.exp(-rate * s) * spare.sf(t - s), 0, t, corners)
        assert_allclose(system.sf(t), main.sf(t) + rescued, rtol=1e-8)
    lasts = quad(lambda s: main.pdf(s) * np.exp(-rate * s), 0, np.inf, [1, 2, 11, 26])
    assert_allclose(system.mean(), main.mean() + lasts * spare.mean(), rtol=1e-8)


def test_standby_of_narrow_delayed_bounded_and_nested_lives():
    for main, spare in [
        (wo.Weibull(50, 1), wo.Exponential(1e-3)),
        (wo.Weibull(0.4, 1, 5), wo.Weibull(0.5, 2, 3)),
        (stats.uniform(0, 2), stats.uniform(1, 3)),
        (wo.Standby(wo.Weibull(3, 1), wo.Weibull(2, 2)), wo.Parallel(wo.Weibull(4, 1), wo.Lognormal(0, 1))),
    ]:
        system = wo.Standby(main, spare)
        assert_allclose([system.mean(), system.var()], [main.mean() + spare.mean(), main.var() + spare.var()], 1e-8)
    # The closed form for two Rayleigh lives, far past the underflow of survival.
    cumulative = -mp.log(mp.exp(-3600) + 60 * mp.sqrt(mp.pi / 2) * mp.exp(-1800) * mp.erf(60 / mp.sqrt(2)))
    assert_allclose(wo.Standby(wo.Weibull(2, 1), wo.Weibull(2, 1)).cumulative_hazard(60), float(cumulative), rtol=1e-11)


@pytest.mark.parametrize(
    "system", [wo.Standby(PARTS[2], PARTS[0], 0.05), wo.KOutOfN(2, PARTS[:4]), wo.KOutOfN(30, PARTS * 4)], ids=repr
)
def test_policies_and_renewals_take_a_system(system):
    policy = wo.AgeReplacement(system, preventive_cost=1, failure_cost=9)
    best = policy.optimize()
    cost = (1 + 8 * system.cdf(best.interval)) / quad(system.sf, 0, best.interval, [1, 2, 4, 11])
    assert_allclose(best.cost_rate, cost, rtol=1e-8)
    played = policy.simulate(best.interval, cycles=100_000, seed=1)
    assert abs(played.cost_rate - cost) < 4 * played.standard_error
    block = wo.BlockReplacement(system, preventive_cost=1, failure_cost=9)
    played = block.simulate(40, cycles=20_000, seed=1)
    assert abs(played.cost_rate - block.cost_rate(40)) < 4 * played.standard_error


def test_array_parameters_broadcast_and_a_bad_one_spoils_one_asset():
    with pytest.warns(wo.WearoutWarning, match=r"scale\[1\]"):
        fleet = wo.Weibull(2, [5, -1, 9])
    other = wo.Exponential(0.1)
    for make in (wo.Series, wo.Parallel, wo.Standby):
        singles = [make(wo.Weibull(2, scale), other).mean() for scale in (5, 9)]
        assert_array_equal(make(fleet, other).mean(), [singles[0], np.nan, singles[1]])
    grid = wo.KOutOfN([[1], [2]], [fleet, other])
    assert_array_equal(grid.sf(4), [wo.Parallel(fleet, other).sf(4), wo.Series(fleet, other).sf(4)])


def test_a_system_is_a_value():
    for make in (lambda: wo.Series(*PARTS[:2]), lambda: wo.KOutOfN(2, PARTS[:3]), lambda: wo.Standby(*PARTS[:2], 0.1)):
        system = make()
        mean, copy = system.mean(), pickle.loads(pickle.dumps(system))
        assert (copy, hash(copy), copy.mean()) == (make(), hash(make()), mean)
        assert eval(repr(system), {name: getattr(wo, name) for name in wo.__all__}) == system
        with pytest.raises(AttributeError, match="immutable"):
            system.laws = ()
    assert wo.Series(PARTS[:2]) == wo.Series(*PARTS[:2]) != wo.Parallel(*PARTS[:2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (wo.Series, "at least one part"),
        (lambda: wo.Parallel(PARTS[0], 0.9), r"laws\[1\] is a float"),
        (lambda: wo.KOutOfN(4, PARTS[:3]), "k is 4.*from 1 to 3"),
        (lambda: wo.KOutOfN(2, PARTS[0]), "Give a list"),
        (lambda: wo.Series(PARTS[0], wo.Discrete([0.5, 0.5])), r"laws\[1\] is a life table"),
        (lambda: wo.Standby(PARTS[0], stats.geom(0.2)), "spare is a life table"),
        (lambda: wo.Standby(*PARTS[:2], -1), "dormant_rate is -1"),
        (lambda: wo.Series(wo.Exponential([1, 2]), wo.Exponential([1, 2, 3])), "do not broadcast"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(wo.InputError, match=message):
        make()


def test_the_first_and_the_last_failure_add_up_to_both_lives():
    for a, b in [(stats.uniform(0.0432, 0.0432), wo.Gamma(0.6056, 0.1527)), *itertools.pairwise(PARTS)]:
        assert_allclose(wo.Series(a, b).mean() + wo.Parallel(a, b).mean(), a.mean() + b.mean(), rtol=1e-10)
    assert wo.Parallel(wo.LogLogistic(0.9, 1), PARTS[0]).mean() == np.inf


def test_spares_and_the_renewal_function_of_a_standby_pair_are_those_of_its_gamma_law():
    pair, gamma = wo.Standby(wo.Exponential(0.5), wo.Exponential(0.5)), wo.Gamma(2, 2)
    times = np.array([1.0, 10, 100])
    assert_allclose(wo.RenewalProcess(pair).expected_failures(times), times / 4 + np.expm1(-times) / 4, rtol=1e-8)
    assert repr(wo.spares(pair, horizon=30, units=12)) == repr(wo.spares(gamma, horizon=30, units=12))
