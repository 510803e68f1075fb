import mpmath
import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, special, stats

from benches import baselines

LIFE = wo.Weibull(2.5, 1000)
AGE = wo.AgeReplacement(LIFE, preventive_cost=1, failure_cost=5)


@pytest.fixture(scope="module")
def million():
    random = np.random.default_rng(2)
    return [
        np.exp(random.uniform(np.log(low), np.log(high), 10**6)) for low, high in [(0.3, 100), (1e-6, 1e12), (0.5, 1e6)]
    ]


def age_reference(shape, ratio):
    """The least cost rate for a scale of 1, by bisection at 40 digits."""
    with mpmath.workdps(40):
        a, ratio = 1 / mpmath.mpf(shape), mpmath.mpf(ratio)
        low, high = mpmath.mpf(-40), mpmath.mpf(5)
        for _ in range(50 if shape > 1 and ratio > 1 else 0):
            u = mpmath.exp((low + high) / 2)
            beyond = u ** (1 - a) * mpmath.gammainc(a, 0, u) + mpmath.expm1(-u) > 1 / (ratio - 1)
            low, high = (low, mpmath.log(u)) if beyond else (mpmath.log(u), high)
        u = mpmath.exp(high)
        return float(
            min(ratio / mpmath.gamma(1 + a), (1 - (ratio - 1) * mpmath.expm1(-u)) / (a * mpmath.gammainc(a, 0, u)))
        )


def block_reference(shape, ratio):
    """The least cost rate for a scale of 1, from the midpoint scheme on a fine grid around each candidate."""

    def cost(interval, points=2001):
        t = np.linspace(0, interval, points)
        return (1 + ratio * baselines.renewal_function(lambda x: -np.expm1(-(x**shape)), t)[1:]) / t[1:], t[1:]

    costs, t = cost(min(6, 3 * (max(shape - 1, 0.01) * ratio) ** (-1 / shape)), 8001)
    near = np.argmin(costs) + np.array([-2, 0, 2])
    found = optimize.minimize_scalar(
        lambda interval: cost(interval, 8001)[0][-1],
        bounds=t[near[[0, 2]].clip(0, len(t) - 1)],
        options={"xatol": 1e-6 * t[near[1]]},
    )
    return min(found.fun, ratio / special.gamma(1 + 1 / shape))


@pytest.mark.parametrize(
    ("policy", "reference", "sample", "accuracy"),
    [(wo.AgeReplacement, age_reference, 150, 1e-10), (wo.BlockReplacement, block_reference, 25, 1e-6)],
)
def test_a_million_random_assets_are_solved_and_match_a_slow_reference(million, policy, reference, sample, accuracy):
    shape, scale, ratio = million
    best = policy(wo.Weibull(shape, scale), preventive_cost=1, failure_cost=ratio).optimize()
    assert not np.isnan([best.interval, best.cost_rate, best.saving]).any()
    assert set(np.unique(best.status)) == {wo.Status.OPTIMAL, wo.Status.RUN_TO_FAILURE}
    assert_array_equal(np.isinf(best.interval), best.saving == 0)
    marginal = np.flatnonzero((shape > 1) & (shape < 2) & (ratio > 1) & (ratio < 12))
    chosen = np.r_[np.arange(sample), marginal[:sample]]
    expected = [reference(shape[index], ratio[index]) for index in chosen]
    assert_allclose((best.cost_rate * scale)[chosen], expected, rtol=accuracy)


def test_block_replacement_looks_beyond_a_shallow_first_dip():
    policy = wo.BlockReplacement(wo.Weibull(1.0516, 1, 0.1933), preventive_cost=1, failure_cost=6)
    t = np.linspace(0, 3, 30_001)
    expected = (1 + 6 * baselines.renewal_function(stats.weibull_min(1.0516, 0.1933).cdf, t)[1:]) / t[1:]
    assert policy.optimize().cost_rate == pytest.approx(expected.min(), rel=1e-5)


def test_uniform_lives_have_closed_forms():
    life = stats.uniform(0, 1)
    assert_allclose(
        wo.AgeReplacement(life, preventive_cost=1, failure_cost=2).optimize().interval, 3**0.5 - 1, rtol=1e-8
    )
    # M(T) = e^T − 1, so the optimum solves (T − 1)·e^T + 1 = c_p/c_f.
    interval = 1 + special.lambertw(-0.9 / np.e).real
    assert_allclose(
        wo.BlockReplacement(life, preventive_cost=1, failure_cost=10).optimize().interval, interval, rtol=1e-7
    )


@pytest.mark.parametrize(("preventive_time", "failure_time"), [(150, 0), (150, 400), (0, 400)])
def test_discounting_and_downtime_together_agree_with_integrals(preventive_time, failure_time):
    rate, life = 2e-3, stats.weibull_min(2.5, scale=1000)

    def cost(interval):
        failed, uptime = (
            integrate.quad(lambda t, f=f: np.exp(-rate * t) * f(t), 0, interval)[0] for f in (life.pdf, life.sf)
        )
        planned = np.exp(-rate * interval) * life.sf(interval)
        down = -(planned * np.expm1(-rate * preventive_time) + failed * np.expm1(-rate * failure_time)) / rate
        return (planned + 9 * failed) / (uptime + down)

    expected = optimize.minimize_scalar(cost, bounds=(50, 2000), options={"xatol": 1e-4})
    times = {"preventive_time": preventive_time, "failure_time": failure_time}
    best = wo.AgeReplacement(LIFE, preventive_cost=1, failure_cost=9, discount_rate=rate, **times).optimize()
    assert_allclose(best.interval, expected.x, rtol=1e-5)
    assert_allclose(best.cost_rate, expected.fun, rtol=1e-10)


def test_the_deeper_of_two_dips_wins():
    life = stats.rv_histogram(([0.15, 0, 0.85], [1, 1.1, 3, 3.1]), density=False)()
    best = wo.AgeReplacement(life, preventive_cost=1, failure_cost=[5, 30]).optimize()
    assert_allclose(best.interval, [3, 1], rtol=1e-7)


def test_limits_set_the_status():
    assert AGE.optimize(max_interval=300).interval == 300
    assert_array_equal(AGE.optimize(min_interval=[100, 600], max_interval=700).status, [0, wo.Status.AT_LIMIT])
    assert_allclose(LIFE.sf(AGE.optimize(min_reliability=0.99).interval), 0.99)
    stepped = AGE.optimize(step=[100, 100, 800], max_interval=[500, 450, np.inf])
    assert_array_equal([stepped.interval, stepped.status], [[500, 400, 800], [0, wo.Status.AT_LIMIT, 0]])
    # The optimum is at 493. A limit holds two steps back where one step is cheaper, and one step never.
    stepped = AGE.optimize(step=[500, 250, 800], min_interval=[1000, 500, 800])
    assert_array_equal([stepped.interval, stepped.status], [[1000, 500, 800], [wo.Status.AT_LIMIT, 0, 0]])
    forced = wo.AgeReplacement(wo.Exponential(1), preventive_cost=1, failure_cost=5).optimize(max_interval=2)
    assert (forced.interval, forced.status) == (2, wo.Status.AT_LIMIT)
    assert forced.saving < 0


def test_limits_that_cannot_be_met_are_refused():
    with pytest.raises(wo.InputError, match="no interval meets"):
        AGE.optimize(min_interval=310, max_interval=390, step=100)
    with pytest.warns(wo.WearoutWarning, match=r"asset at \[1\]: no interval meets"):
        assert_array_equal(AGE.optimize(min_interval=[0, 500], max_interval=400).interval, [400, np.nan])


def test_availability():
    policy = wo.AgeReplacement(LIFE, preventive_cost=1, failure_cost=5, preventive_time=2, failure_time=50)
    ages = np.linspace(100, 900, 8001)
    up = 400 * special.gamma(0.4) * special.gammainc(0.4, (ages / 1000) ** 2.5)
    expected = up / (up + 2 * LIFE.sf(ages) + 50 * LIFE.cdf(ages))
    best = policy.optimize(objective="availability")
    assert_allclose(policy.availability(ages), expected, rtol=1e-12)
    assert_allclose([best.interval, best.availability], [ages[expected.argmax()], expected.max()], rtol=3e-4)
    assert best.cost_rate == policy.cost_rate(best.interval)
    assert policy.optimize().availability < best.availability
    assert AGE.optimize().availability == 1
    with pytest.raises(wo.InputError, match="preventive_time is 0"):
        AGE.optimize(objective="availability")


def test_discounting_an_exponential_life():
    policy = wo.AgeReplacement(wo.Exponential(2), preventive_cost=1, failure_cost=5, discount_rate=[1e-12, 0.5, 1e4])
    assert_allclose(policy.optimize().cost_rate, 10, rtol=1e-10)


@pytest.mark.parametrize("life", [wo.Lognormal(0, 0.8), stats.lognorm(0.8), wo.LogLogistic(2, 1)], ids=repr)
def test_minimal_repair_stops_at_the_peak_of_a_hazard_that_falls_to_zero(life):
    policy = wo.MinimalRepair(life, preventive_cost=50, repair_cost=1)
    ages = np.linspace(0.5, 3, 25001)
    best = policy.optimize()
    assert best.status == wo.Status.AT_LIMIT
    assert_allclose(best.interval, ages[policy.life.hazard(ages).argmax()], rtol=2e-4)


def test_minimal_repair_without_wear_never_replaces():
    best = wo.MinimalRepair(wo.Weibull([0.5, 1], 10), preventive_cost=1, repair_cost=3).optimize()
    assert_allclose([best.interval, best.cost_rate, best.status], [[np.inf] * 2, [0, 0.3], [1, 1]])
    with pytest.raises(wo.InputError, match="simulation is too long"):
        wo.MinimalRepair(LIFE, preventive_cost=1, repair_cost=3).simulate(np.inf)


def test_life_tables_take_whole_periods_and_no_minimal_repair():
    table = wo.Discrete([0.1, 0.2, 0.7], step=10)
    policy = wo.AgeReplacement(table, preventive_cost=1, failure_cost=9)
    assert policy.optimize(min_reliability=[0.9, 0.7], min_interval=[0, 15]).interval.tolist() == [10, 20]
    # Left free this would run on, and only 70% reach the age of 20.
    assert wo.AgeReplacement(table, preventive_cost=1, failure_cost=1.1).optimize(min_reliability=0.8).interval == 10
    with pytest.raises(wo.InputError, match="multiple of the life table's step"):
        policy.cost_rate(15)
    with pytest.raises(wo.InputError, match="needs the hazard within a period"):
        wo.MinimalRepair(table, preventive_cost=1, repair_cost=1)


def test_arrays_broadcast_and_make_a_frame():
    policy = wo.BlockReplacement(wo.Weibull([2, 3], 1), preventive_cost=1, failure_cost=[[1], [10], [20]])
    assert policy.optimize().to_frame()["status"].to_list() == ["RUN_TO_FAILURE"] * 2 + ["OPTIMAL"] * 4
    intervals = np.array([0.5, 4, 9])[:, None, None]
    single = wo.BlockReplacement(wo.Weibull(3, 1), preventive_cost=1, failure_cost=10)
    assert_array_equal(policy.cost_rate(intervals)[:, 1, 1], single.cost_rate(intervals.ravel()))
    assert wo.AgeReplacement(wo.Weibull([], 1), preventive_cost=1, failure_cost=2).optimize().interval.shape == (0,)
    with pytest.raises(wo.InputError, match=r"life \(2,\), failure_cost \(3,\)"):
        wo.RunToFailure(wo.Weibull([2, 3], 1), failure_cost=[1, 2, 3])


def test_results_show_as_tables_in_a_notebook():
    assert "<th>interval</th>" in (page := AGE.optimize()._repr_html_())
    assert "<td>OPTIMAL</td>" in page
    fleet = wo.AgeReplacement(wo.Weibull(np.linspace(0.5, 4, 30), 1), preventive_cost=1, failure_cost=5)
    assert (page := fleet.optimize()._repr_html_()).count("<tr>") == 21
    assert "20 of 30 assets" in page
    assert "<td>RUN_TO_FAILURE</td>" in page


def test_a_limit_that_is_a_multiple_of_the_step_is_reached_despite_rounding():
    policy = wo.AgeReplacement(wo.Weibull(2.5, 10), preventive_cost=1, failure_cost=5)
    assert policy.optimize(step=0.1, max_interval=0.3).interval == pytest.approx(0.3)
