import mpmath
import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

from benches import baselines
from tests.support import by_reference


def gamma_sums(shape, t, location=0.0):
    """P[N(t) ≥ n] for n from 1, where a sum of gamma lives is a gamma life."""
    n = np.arange(1, 1.2 * t / (shape + location) + 50 * (t**0.5 + 5) / shape + 9)
    return special.gammainc(n * shape, np.maximum(t - n * location, 0))


@pytest.mark.parametrize(
    ("life", "shape", "location"),
    [
        *[(wo.Gamma(shape, 1), shape, 0) for shape in (0.15, 0.5, 1.5, 4, 600)],
        (wo.Weibull(1, 1, 3), 1, 3),
        (stats.gamma(0.3, 1), 0.3, 1),
        (stats.gamma(2.2, 0.3), 2.2, 0.3),
    ],
)
def test_matches_gamma_sums_from_a_thousandth_of_a_life_to_ten_thousand(life, shape, location):
    times = np.r_[(shape + location) * np.geomspace(1e-3, 1e4, 60), location * np.r_[1:5, 1.000001:5]]
    expected = [gamma_sums(shape, t, location).sum() for t in times]
    assert_allclose(wo.RenewalProcess(life).expected_failures(times), expected, rtol=1e-7, atol=1e-300)


def weibull_series(shape, t, terms):
    """Smith and Leadbetter's series, at a precision that outlasts its cancellation."""
    with mpmath.workdps(120):
        moments = [mpmath.gamma(k * mpmath.mpf(shape) + 1) for k in range(terms + 1)]
        scaled, weights = [moment / mpmath.factorial(k) for k, moment in enumerate(moments)], [0]
        for k in range(1, terms + 1):
            weights.append(scaled[k] - mpmath.fsum(scaled[j] * weights[k - j] for j in range(1, k)))
        return [
            float(-mpmath.fsum(weights[k] / moments[k] * (-(mpmath.mpf(x) ** shape)) ** k for k in range(1, terms + 1)))
            for x in t
        ]


@pytest.mark.parametrize(("shape", "longest"), [(0.3, 20), (0.7, 8), (1.01, 9), (2.5, 3.5), (30, 1.11)])
def test_matches_the_weibull_series_at_high_precision(shape, longest):
    times = np.r_[1e-3, np.linspace(0.03, 1, 15)] * longest
    assert_allclose(
        wo.RenewalProcess(wo.Weibull(shape, 1)).expected_failures(times), weibull_series(shape, times, 260), rtol=1e-9
    )


def test_a_steep_law_matches_the_fine_midpoint_scheme_through_its_swings():
    def on_grid(points):
        return baselines.renewal_function(lambda x: -np.expm1(-(x**30)), np.linspace(0, 60, points + 1))[
            :: points // 600
        ]

    expected = (4 * on_grid(240_000) - on_grid(120_000)) / 3
    process = wo.RenewalProcess(wo.Weibull(30, 1))
    assert_allclose(process.expected_failures(np.linspace(0, 60, 601))[9:], expected[9:], rtol=1e-8)
    mean, square = special.gamma(1 + np.array([1, 2]) / 30)
    assert_allclose(
        [process.expected_failures(1e4), process.asymptote(1e4)], 1e4 / mean + square / 2 / mean**2 - 1, rtol=1e-11
    )


@pytest.mark.parametrize(
    "life",
    [wo.Lognormal(1, sigma) for sigma in (0.05, 0.12, 0.3, 0.6, 1, 2)]
    + [wo.Weibull(1.05, 1, 0.01), wo.Weibull(2.2, 1, 0.3), wo.Weibull(40, 1, 0.1), wo.Gamma(1.1, 1), wo.Gamma(30, 1)],
    ids=repr,
)
def test_the_series_and_the_shared_tables_match_collocation(life):
    times = life.median() * np.linspace(0.05, 4, 80)
    expected = by_reference(wo.RenewalProcess(life).expected_failures, times)
    assert_allclose(wo.RenewalProcess(life).expected_failures(times), expected, rtol=2e-9, atol=1e-11)


def test_uniform_lives():
    times = np.array([0.5, 1, 1.7, 2])
    expected = np.exp(times) - 1 - np.maximum(times - 1, 0) * np.exp(times - 1)
    assert_allclose(wo.RenewalProcess(stats.uniform()).expected_failures(times), expected, rtol=1e-9)


@pytest.mark.parametrize(("shape", "t"), [(0.5, 0.2), (0.5, 40), (3, 0.01), (3, 10), (50, 1000), (2, 9000)])
def test_density_variance_and_distribution_match_gamma_sums(shape, t):
    process, at_least = wo.RenewalProcess(wo.Gamma(shape, 1)), gamma_sums(shape, t)
    counts = np.arange(len(at_least))
    pmf = -np.diff(np.r_[1, at_least])
    assert_allclose(process.density(t), stats.gamma.pdf(t, shape * (counts + 1)).sum(), rtol=1e-7)
    assert_allclose(process.variance(t), pmf @ (counts - at_least.sum()) ** 2, rtol=1e-6)
    assert_allclose(process.cdf(counts, t), 1 - at_least, atol=1e-7)
    assert_allclose(process.pmf(counts, t), pmf, atol=1e-8)


def test_an_old_first_unit():
    # At age a, a life of two exponential phases is still in the first with probability 1/(1 + a).
    process, times, fresh = wo.RenewalProcess(wo.Gamma(2, 1), age=3), np.array([1e-6, 0.4, 5, 60]), 1 / 4
    phases = np.arange(300)[:, None]
    weights = np.r_[fresh * stats.poisson.pmf(phases, times), (1 - fresh) * stats.poisson.pmf(phases, times)]
    counts = np.r_[phases // 2, (phases + 1) // 2]
    mean = (weights * counts).sum(axis=0)
    assert_allclose(process.expected_failures(times), mean, rtol=1e-8)
    assert_allclose(process.variance(times), (weights * (counts - mean) ** 2).sum(axis=0), rtol=1e-7)
    assert_allclose(process.cdf(2, times), (weights * (counts <= 2)).sum(axis=0), atol=1e-9)
    assert_allclose(process.asymptote(60), mean[-1], rtol=1e-12)


def test_age_and_residual_life_of_a_poisson_process():
    process, spans = wo.RenewalProcess(wo.Exponential(2)), np.array([0.1, 1, 1.4])
    for law in (process.current_age(1.5), process.residual_life(1.5), process.current_age(), process.residual_life()):
        assert_allclose([law.sf(spans), law.pdf(spans) / 2], [np.exp(-2 * spans)] * 2, rtol=1e-7)
        assert_allclose(law.median(), np.log(2) / 2, rtol=1e-8)
    assert process.current_age(1.5).sf(1.5) == 0
    assert_allclose(process.current_age(1.5).mean(), -np.expm1(-3) / 2, rtol=1e-8)


@pytest.mark.parametrize("life", [wo.Weibull(2.5, 1), wo.Discrete([0.2, 0.3, 0.5], 0.5)], ids=repr)
def test_residual_life_meets_walds_identity_and_its_long_run_mean(life):
    process = wo.RenewalProcess(life)
    times = np.array([0.3, 1.5, 2.2])
    assert_allclose(
        process.residual_life(times).mean(), life.mean() * (process.expected_failures(times) + 1) - times, rtol=1e-8
    )
    expected = (life.var() + life.mean() ** 2) / (2 * life.mean())
    assert_allclose([process.long_run_mean_age(), process.current_age().mean()], expected, rtol=1e-9)


def test_age_on_a_life_table():
    law = wo.RenewalProcess(wo.Discrete([0.2, 0.3, 0.5])).current_age(2)
    assert_allclose(law.sf([0, 0.5, 1, 2]), [0.66, 0.66, 0.5, 0])


@pytest.mark.parametrize(
    "life", [wo.Weibull(3, 1), wo.Weibull(0.6, 1), wo.Lognormal(0, 1), wo.Weibull(1, 1, 1)], ids=repr
)
def test_the_bounds_hold(life):
    process, times = wo.RenewalProcess(life), np.geomspace(0.05, 50, 40)
    lower, upper = process.bounds(times)
    expected = process.expected_failures(times)
    assert (lower <= expected + 1e-12).all()
    assert (expected <= upper + 1e-12).all()
    assert (upper - lower).max() < 5


def test_ross_is_the_renewal_function_at_an_erlang_time():
    # For two exponential phases M(t) = t/2 − (1 − e^(−2t))/4, and an Erlang time has a closed Laplace transform.
    for phases in (1, 7, 400):
        expected = 3 / 2 - (1 - (1 + 2 * 3 / phases) ** -phases) / 4
        found = wo.RenewalProcess(wo.Gamma(2, 1)).expected_failures(3, method="ross", phases=phases)
        assert_allclose(found, expected, rtol=1e-9)


def test_recursion_chain_and_equation_agree():
    life, horizon = wo.Weibull(2.5, 1), 3
    gaps = []
    for step in (0.04, 0.02, 0.01):
        table, periods = life.discretize(step), round(horizon / step)
        chain, process = wo.MarkovChain.from_law(table), wo.RenewalProcess(table)
        by_chain = sum(chain.distribution(steps)[0] for steps in range(1, periods + 1))
        assert_allclose(process.expected_failures(horizon), by_chain, rtol=1e-12)
        counts = np.arange(60)
        assert_allclose(process.pmf(counts, horizon) @ (counts - by_chain) ** 2, process.variance(horizon), rtol=1e-9)
        assert_allclose(chain.stationary()[0] / step, process.density(1000), rtol=1e-10)
        gaps.append(by_chain - wo.RenewalProcess(life).expected_failures(horizon))
    assert_allclose(gaps[1] / gaps[2], 2, rtol=0.02)
    assert abs(8 * gaps[2] - 6 * gaps[1] + gaps[0]) / 3 < 1e-5


def test_arrays_give_what_their_scalars_give():
    shapes, times = [0.7, 2, 9], np.array([[0.2], [30], [4]])
    singles = [[wo.RenewalProcess(wo.Weibull(shape, 1)).expected_failures(t) for shape in shapes] for t in times[:, 0]]
    assert_array_equal(wo.RenewalProcess(wo.Weibull(shapes, 1)).expected_failures(times), singles)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wo.RenewalProcess(wo.Discrete([0.5, 0.5], 1e-9)).expected_failures(1), "limit is 5e7 periods"),
        (lambda: wo.RenewalProcess(wo.Weibull(2, 1)).cdf(3, 1e9), "limit of 100,000 lives"),
        (lambda: wo.RenewalProcess(wo.Weibull(2, 1)).expected_failures(-1), "t is -1"),
        (lambda: wo.RenewalProcess(stats.uniform(), age=2).expected_failures(1), "no unit of this law reaches"),
        (lambda: wo.RenewalProcess(wo.Weibull(2, 1), age=1).bounds(1), "only for a new first unit"),
    ],
)
def test_refusals_name_their_cause(call, message):
    with pytest.raises(wo.InputError, match=message):
        call()
