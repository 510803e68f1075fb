import itertools

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

LIFE = wo.Weibull(2.5, 10)
COSTS = {"preventive_cost": 5, "failure_cost": 6.5, "repair_cost": 2}


@pytest.mark.parametrize("major", [0, 1e-12, 1e-7, 0.3, 1])
@pytest.mark.parametrize("failures", [1, 2, 5, np.inf])
def test_repair_or_replace_matches_its_integrals(major, failures):
    def running(t, count):
        cumulative = LIFE.cumulative_hazard(t)
        return np.exp(-major * cumulative) * (
            1 if count == np.inf else stats.poisson.cdf(count - 1, (1 - major) * cumulative)
        )

    def quad(f, low, high):
        return integrate.quad(f, low, high, epsabs=0, epsrel=1e-12)[0]

    repairs = quad(lambda t: (1 - major) * LIFE.hazard(t) * running(t, failures - 1), 0, 14)
    late = running(14, failures) / LIFE.sf(14)
    length = quad(lambda t: running(t, failures), 0, 14) + late * quad(LIFE.sf, 14, 18)
    expected = (6.5 - 1.5 * late * LIFE.sf(18) + 2 * repairs) / length
    assert_allclose(
        wo.RepairOrReplace(LIFE, **COSTS, major_fraction=major).cost_rate(18, failures, 14), expected, rtol=1e-10
    )


@pytest.mark.parametrize("replacement", [2, 9.5, 70])
def test_the_best_count_of_failures_has_makabes_closed_form(replacement):
    counts = np.arange(1, 200)
    rates = (replacement + 0.9 * (counts - 1)) / (10 * special.poch(counts, 0.4))
    policy = wo.RepairOrReplace(LIFE, preventive_cost=1, failure_cost=replacement, repair_cost=0.9)
    best = policy.optimize(interval=np.inf, repair_until=np.inf)
    assert best.failures == counts[rates.argmin()]
    assert_allclose(best.cost_rate, rates.min(), rtol=1e-10)


def test_all_three_decisions_meet_tahara_and_nishidas_conditions():
    best = wo.RepairOrReplace(LIFE, **COSTS).optimize()
    assert best.failures == np.inf
    assert_allclose(
        [1.5 * LIFE.hazard(best.interval), best.cost_rate * best.repair_until],
        [best.cost_rate, 2 * LIFE.cumulative_hazard(best.repair_until) + 6.5 - 2],
        rtol=1e-6,
    )


def test_with_a_constant_hazard_the_cost_limit_is_the_price_of_a_replacement():
    best = wo.RepairCostLimit(wo.Exponential(1), repair_cost=wo.Lognormal(2, 1), replacement_cost=12).optimize()
    assert_allclose(best.limit, 12, rtol=1e-6)


def test_limits_of_zero_on_tables():
    prices = wo.Discrete([0.5, 0.5], step=100)
    best = wo.RepairCostLimit(LIFE, repair_cost=prices, replacement_cost=12).optimize()
    assert (best.limit, best.status, best.cost_rate) == (0, wo.Status.RUN_TO_FAILURE, pytest.approx(12 / LIFE.mean()))
    assert wo.RepairTimeLimit(LIFE, repair_time=prices, repair_cost_rate=9, replacement_cost=1).optimize().limit == 0


def test_constant_opportunities_are_age_replacement():
    costs = {"preventive_cost": 1, "failure_cost": 8}
    best = wo.OpportunisticReplacement(LIFE, **costs, opportunity_rate=1e9).optimize()
    assert_allclose(best.cost_rate, wo.AgeReplacement(LIFE, **costs).optimize().cost_rate, rtol=1e-9)


def test_maintenance_that_always_works_is_minimal_repair():
    best = wo.ChanceMaintenance(LIFE, maintenance_cost=1, repair_cost=6, success_probability=1).optimize()
    assert_allclose(best.interval, 10 * (1 / 9) ** 0.4, rtol=1e-12)


def test_chance_maintenance_of_a_weibull_law_of_shape_two():
    # The mean square of a geometric count is (2 − q)/q².
    q = np.array([0.002, 0.3])
    best = wo.ChanceMaintenance(wo.Weibull(2, 1), maintenance_cost=1, repair_cost=6, success_probability=q).optimize()
    assert_allclose(best.cost_rate, 2 * np.sqrt(6 * (2 - q) / q), rtol=1e-11)


def test_chance_maintenance_of_a_gompertz_law_is_a_geometric_series_that_may_diverge():
    policy = wo.ChanceMaintenance(wo.Gompertz(0.1, 1), maintenance_cost=1, repair_cost=6, success_probability=0.7)
    intervals = np.linspace(0.1, 1.15, 10_000)
    expected = (1 + 0.6 * (0.49 / (np.exp(-intervals) - 0.3) - 0.7)) / intervals
    assert_allclose(policy.cost_rate(intervals[::100]), expected[::100], rtol=1e-11)
    assert_allclose(policy.optimize().cost_rate, expected.min(), rtol=1e-7)
    assert policy.cost_rate(1.3) == np.inf


def test_independent_modes_are_imperfect_maintenance():
    costs, other = {"maintenance_cost": 1, "replacement_cost": 6, "repair_cost": 3}, wo.Weibull(2, 30)
    surface = np.linspace(1, 9, 5), np.arange(1, 8)[:, None]
    expected = wo.ImperfectMaintenance(LIFE, **costs, unmaintainable=other).cost_rate(*surface)
    assert_allclose(wo.DependentModes(LIFE, other, **costs).cost_rate(*surface), expected, rtol=1e-13)


def test_a_geometric_process_without_maintenance_has_lams_closed_form():
    policy = wo.GeometricProcess(
        LIFE, replacement_cost=90, life_ratio=1.1, repair_time=2, repair_ratio=0.9, repair_cost_rate=5, reward_rate=8
    )
    up, down = LIFE.mean() * np.cumsum(1.1 ** -np.arange(20)), np.r_[0, np.cumsum(2 / 0.9 ** np.arange(19))]
    rates = (90 + 5 * down - 8 * up) / (up + down)
    best = policy.optimize(interval=np.inf)
    assert (best.stages, best.cost_rate) == (rates.argmin() + 1, pytest.approx(rates.min(), rel=1e-12))
    assert best.saving == pytest.approx((rates[0] - rates.min()) / abs(rates[0]))


@pytest.mark.parametrize("life", [LIFE, wo.Weibull(1.3, 8, 2), wo.Lognormal(2, 0.3), wo.Weibull(20, 10)], ids=repr)
@pytest.mark.parametrize("limits", [{}, {"step": 2}, {"max_interval": 3}, {"min_interval": 7}], ids=str)
def test_a_finite_horizon_is_the_limit_of_fine_tables_and_its_rule_earns_its_cost(life, limits):
    def solve(law):
        policy = wo.FiniteHorizonReplacement(law, preventive_cost=1, failure_cost=7, horizon=23)
        return policy, policy.optimize(**limits)

    policy, best = solve(life)
    expected = 2 * solve(life.discretize(0.005))[1].total_cost - solve(life.discretize(0.01))[1].total_cost
    assert_allclose(best.total_cost, expected, rtol=1e-5)
    played = policy.simulate(intervals=best.intervals, cycles=200_000, seed=1)
    assert abs(played.total_cost - best.total_cost) < 4 * played.standard_error + 1e-9
    assert best.time_left[-1] == pytest.approx(23)


def test_a_long_horizon_costs_what_age_replacement_does():
    costs = {"preventive_cost": 1, "failure_cost": 7}
    totals = wo.FiniteHorizonReplacement(LIFE, **costs, horizon=[300, 400]).optimize().total_cost
    assert_allclose(np.diff(totals) / 100, wo.AgeReplacement(LIFE, **costs).optimize().cost_rate, rtol=1e-5)


def test_inspecting_an_exponential_life():
    policy = wo.Inspection(wo.Exponential(1), inspection_cost=[1e-7, 0.01, 3], downtime_cost_rate=1)
    expected = [optimize.brentq(lambda x, c=c: np.expm1(x) - x - c, 0, 9, xtol=1e-15) for c in (1e-7, 0.01, 3)]
    assert_allclose(policy.optimize().total_cost, np.expm1(expected), rtol=1e-9)
    free = wo.Inspection(wo.Exponential(1), inspection_cost=0.01, downtime_cost_rate=1).optimize("sequential")
    assert_allclose(free.intervals[:50], expected[1], rtol=1e-5)


def test_sequential_checks_of_a_uniform_life_have_barlows_closed_form():
    # n is the greatest with n(n − 1) < 2·d·life/c, and each gap is c/d shorter than the one before.
    best = wo.Inspection(stats.uniform(0, 100), inspection_cost=2, downtime_cost_rate=1).optimize("sequential")
    assert_allclose(best.intervals, 19 - 2 * np.arange(10), rtol=1e-6)


def test_sequential_checks_meet_barlows_recursion():
    best = wo.Inspection(LIFE, inspection_cost=1, downtime_cost_rate=8).optimize("sequential")
    times = np.r_[0, np.cumsum(best.intervals)][:26]
    assert_allclose(np.diff(times)[1:], -np.diff(LIFE.sf(times[:-1])) / LIFE.pdf(times[1:-1]) - 1 / 8, rtol=1e-6)


def test_sequential_checks_of_a_table_match_brute_force():
    policy = wo.Inspection(
        wo.Discrete([0.3, 0.02, 0.08, 0.05, 0.3, 0.05, 0.2]), inspection_cost=1, downtime_cost_rate=1.5
    )
    subsets = (subset for count in range(7) for subset in itertools.combinations(range(1, 7), count))
    expected = min(policy.total_cost(intervals=np.diff([0, *subset, 7])) for subset in subsets)
    assert_allclose(policy.optimize("sequential").total_cost, expected, rtol=1e-13)


def test_inspecting_a_heavy_tail():
    life = wo.LogLogistic(2, 1)
    # Σ 1/(1 + k²T²) over k from 0 is (1 + x·coth x)/2 with x = π/T.
    expected = (1 + 8 * 0.5) * (1 + 2 * np.pi / np.tanh(2 * np.pi)) / 2 - 8 * np.pi / 2
    assert_allclose(wo.Inspection(life, inspection_cost=1, downtime_cost_rate=8).total_cost(0.5), expected, rtol=1e-10)
