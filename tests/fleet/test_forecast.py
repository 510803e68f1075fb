"""Forecasts against closed forms, renewal theory and a simulation that is written apart."""

import numpy as np
import polars as pl
import pytest
import wearout as wo
from polars.testing import assert_frame_equal
from scipy import integrate, stats

COSTS = {"preventive_cost": 2, "failure_cost": 11, "repair_cost": 3}
MIXED = [
    ("age_replacement", stats.weibull_min(3, scale=10), 4.0, 7.0),
    ("age_replacement", stats.gamma(4, scale=2), 9.0, 6.5),
    ("block_replacement", stats.weibull_min(2, scale=6), 2.5, 8.0),
    ("minimal_repair", stats.weibull_min(2.5, scale=5), 3.0, 7.5),
    ("run_to_failure", stats.gamma(0.7, scale=8), 5.0, np.inf),
]


def played(runs, period, periods):
    """Failures, planned replacements, spares and spending of MIXED, with SciPy's laws."""
    random, tallies = np.random.default_rng(3), np.zeros((runs, periods, 4))
    for policy, law, age, interval in MIXED:
        now, born, due = np.zeros(runs), np.full(runs, -age), np.full(runs, max(interval - age, 0))
        while (now <= period * periods).any():
            fails_at = born + law.isf(law.sf(now - born) * random.random(runs))
            failed, now = fails_at < due, np.minimum(fails_at, due)
            renewed = ~failed | (policy != "minimal_repair")
            cost = np.where(failed, 3 if policy == "minimal_repair" else 11, 2)
            rows = np.flatnonzero(now <= period * periods)
            events = np.column_stack([failed, ~failed, renewed, cost])
            tallies[rows, np.maximum(np.ceil(now[rows] / period).astype(int) - 1, 0)] += events[rows]
            born = np.where(renewed, now, born)
            due = np.where(~failed | (policy == "age_replacement"), now + interval, due)
    return tallies


def test_a_mixed_fleet_matches_an_independent_simulation():
    rows = [
        {"policy": policy, "law": law.dist.name.removesuffix("_min"), "shape": law.args[0], **law.kwds}
        | {"age": age, "interval": interval}
        for policy, law, age, interval in MIXED
    ]
    ahead, tallies = wo.forecast(pl.DataFrame(rows), period=3, periods=7, **COSTS), played(20_000, 3, 7)
    for place, name in enumerate(["failures", "planned", "spares", "spending"]):
        sample = np.column_stack([tallies[..., place], tallies[..., place].sum(1)])
        mean, low, high = (
            np.append(ahead.periods[name + end], ahead.total[name + end]) for end in ("", "_low", "_high")
        )
        assert np.all(
            np.abs(mean - sample.mean(0)) <= 4.5 * sample.std(0) * np.sqrt(1 / 20_000 + 1 / ahead.runs) + 1e-9
        )
        for level, end in ((0.05, low), (0.95, high)):
            assert np.all(((sample < end).mean(0) < level + 0.007) & ((sample <= end).mean(0) > level - 0.007))


def test_a_large_constant_hazard_fleet_is_poisson():
    fleet = {"rate": np.full(500, 0.01), "age": np.arange(500), "units": 4}
    ahead = wo.forecast(fleet, period=10, periods=3, law="exponential", policy="run_to_failure", failure_cost=1)
    error = np.sqrt(200 / ahead.runs)
    assert ahead.periods["failures"].to_numpy() == pytest.approx(200, abs=4 * error)
    assert ahead.periods["failures_high"].to_numpy() == pytest.approx(stats.poisson(200).ppf(0.95), abs=1)
    assert ahead.due.is_empty()


@pytest.mark.parametrize("life", [wo.Weibull(2.5, 10), wo.Weibull(2.5, 10).discretize(1)], ids=["smooth", "table"])
def test_spares_match_the_exact_distribution(life):
    ages = [0, 3, 5, 8]
    total = wo.forecast({"age": ages}, period=5, periods=4, life=life, interval=7, **COSTS).total
    exact = wo.spares(life, 20, ages=ages, interval=7, confidence=[0.05, 0.95])
    assert total["spares"] == pytest.approx(exact.mean, abs=0.015)
    assert [total["spares_low"], total["spares_high"]] == exact.stock.tolist()


def test_spending_settles_at_the_cost_rate_with_downtimes():
    costs = {"preventive_cost": 2, "failure_cost": 11, "preventive_time": 1, "failure_time": 4}
    ahead = wo.forecast({"shape": [2], "scale": 10, "age": 0}, period=400, periods=2, runs=5000, **costs)
    rate = wo.AgeReplacement(wo.Weibull(2, 10), **costs).optimize().cost_rate
    assert ahead.periods["spending"][1] / 400 == pytest.approx(rate, rel=0.005)


def test_a_block_keeps_its_calendar():
    fleet = {"shape": 2, "scale": 0.2, "age": [0.05, 0.05], "elapsed": [0.2, None], "interval": 0.3}
    ahead = wo.forecast(fleet, period=0.1, periods=7, policy="block_replacement", **COSTS)
    assert ahead.periods["planned"].to_list() == [1, 0, 1, 1, 0, 1, 1]


def test_the_seed_alone_decides():
    def periods(threads, seed):
        wo.set_threads(threads)
        try:
            return wo.forecast({"shape": [2, 3], "scale": 9, "age": 1}, period=2, seed=seed, runs=999, **COSTS).periods
        finally:
            wo.set_threads(None)

    assert_frame_equal(periods(1, 5), periods(3, 5), check_exact=True)
    assert not periods(1, 5).equals(periods(1, 6))


def test_invalid_rows_are_left_out_with_a_warning():
    fleet = {"shape": [3, -1, 3, 3, 3, 3], "scale": [10, 10, 10, 10, 1e-9, 10], "age": [1, 1, None, 1e9, 0, 1]}
    fleet["policy"] = ["age_replacement"] * 3 + ["run_to_failure"] * 2 + ["inspection"]
    with pytest.warns(wo.WearoutWarning, match="leave out 5 invalid rows"):
        ahead = wo.forecast(fleet, period=2, runs=500, **COSTS)
    words = ["shape must", "age is empty", "reaches the age", "100,000 lives", "not for inspection"]
    assert all(word in reason for word, reason in zip(words, ahead.assets["reason"][1:], strict=True))
    assert ahead.total == wo.forecast({"shape": 3, "scale": 10, "age": 1}, period=2, runs=500, **COSTS).total


@pytest.mark.parametrize("policy", ["age_replacement", "block_replacement", "minimal_repair"])
def test_the_cost_of_deferral(policy):
    life, age, delay = wo.Weibull(3, 10), 14.0, 4.0
    (due,) = wo.forecast({"age": [age]}, period=delay, life=life, policy=policy, runs=10, **COSTS).due.to_dicts()
    rate = wo.sweep({"shape": [3], "scale": 10}, policy, vary={}, **_costs_of(policy)).to_frame()["cost_rate"][0]
    served = integrate.quad(life.sf, age, age + delay)[0] / life.sf(age)
    expected = {
        "age_replacement": 9 * (1 - life.sf(age + delay) / life.sf(age)) - rate * served,
        "block_replacement": 11 * wo.RenewalProcess(life, age=age).expected_failures(delay) - rate * delay,
        "minimal_repair": 3 * (1.8**3 - 1.4**3) - rate * delay,
    }
    assert (due["due_in"], due["period"], due["risk"]) == (0, 1, 0)
    assert due["deferral_cost"] == pytest.approx(expected[policy], rel=1e-6)


def _costs_of(policy):
    return {name: COSTS[name] for name in ("preventive_cost", "repair_cost" if "repair" in policy else "failure_cost")}


def test_a_cap_pays_for_the_work_that_is_dearest_to_defer():
    fleet = {"asset": list("abcde"), "age": [70, 90, 80, 60, 30], "preventive_cost": [2, 2, 2, 0.5, 2]}
    common = {"shape": 4, "scale": 1000, "interval": 50, "failure_cost": 1e7, "period": 10, "periods": 3}
    ahead = wo.forecast(fleet, period_budget=3, **common)
    assert ahead.due.select("asset", "funded").rows() == [
        ("d", True),
        ("b", True),
        ("c", False),
        ("a", False),
        ("e", None),
    ]
    assert ahead.periods["planned"].to_list() == pytest.approx([2, 3, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"period": 0}, "period is 0"),
        ({"periods": 10**6}, "periods is"),
        ({"age": None}, "needs age"),
        ({"units": 1e9}, "limit is 1e11"),
        ({"policy": "inspection"}, "not for inspection"),
        ({"budget": 1, "interval": 3}, "A budget chooses"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(wo.InputError, match=message):
        wo.forecast({"shape": [2], "scale": [9]}, **COSTS | {"period": 1, "age": 0} | change)


def test_visits_that_pass_a_young_unit_over_cost_what_their_policy_does():
    costs, rule = {"preventive_cost": 1, "failure_cost": 6, "visit_cost": 0.1}, {"interval": 2, "min_age": 7}
    fleet = {"shape": [3], "scale": [10], "age": [0], "units": [50]}
    values = costs | rule | {"policy": "modified_block_replacement"}
    ahead = wo.forecast(fleet, period=200, periods=2, runs=200, **values)
    expected = 50 * wo.ModifiedBlockReplacement(wo.Weibull(3, 10), **costs).cost_rate(**rule)
    assert ahead.periods["spending"][1] / 200 == pytest.approx(expected, rel=0.01)
    assert ahead.due["due_in"][0] == 8
    assert wo.allocate(fleet, 4, **costs, min_age=7, policy=values["policy"]).preventive_cost_rate <= 4
