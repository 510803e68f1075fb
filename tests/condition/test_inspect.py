"""`fit_markov` and `wearout inspect`."""

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose

from tests.support import LINERS, ROOT

RATINGS = ROOT / "examples" / "culvert_ratings.csv"
COSTS = ["--inspection-cost", 50, "--preventive-cost", 800, "--failure-cost", 12000]
RATES = np.array([0.2, 0.35, 0.5])


def rated(units, seed):
    random = np.random.default_rng(seed)
    moves = random.exponential(1 / RATES, (units, 3)).cumsum(axis=1)
    times = np.c_[np.zeros(units), random.integers(1, 5, (units, 5)).cumsum(axis=1)]
    states = (times[:, :, None] > moves[:, None, :]).sum(axis=2)
    return np.repeat(np.arange(units), 6), times.ravel(), states.ravel()


def test_the_rates_are_found_and_their_bounds_hold_them():
    fits = [wo.fit_markov(*rated(150, seed)) for seed in range(30)]
    assert_allclose(np.mean([fit.rates for fit in fits], axis=0), RATES, rtol=0.05)
    low, high = np.moveaxis([fit.confidence_interval(0.9) for fit in fits], 1, 0)
    assert 0.8 < np.mean((low < RATES) & (high > RATES)) < 0.98
    assert_allclose(fits[0].life.mean(), np.sum(1 / fits[0].rates), rtol=1e-6)


def test_two_states_at_even_times_have_a_closed_form():
    fit = wo.fit_markov(np.repeat(range(10), 2), [0, 5] * 10, [0, 1] * 3 + [0, 0] * 7)
    assert_allclose(
        [fit.rates[0], fit.log_likelihood], [-np.log(0.7) / 5, 3 * np.log(0.3) + 7 * np.log(0.7)], rtol=1e-7
    )


def test_the_decision_of_a_fit_costs_what_units_played_through_time_cost():
    fit, random = wo.fit_markov(*rated(150, 0)), np.random.default_rng(1)
    best = fit.decision(1.5, preventive_cost=10, failure_cost=25, inspection_cost=0.5).optimize()
    assert best.actions.tolist() == ["leave", "leave", "replace", "replace"]
    _, worn, fails = random.exponential(1 / fit.rates, (400_000, 3)).cumsum(axis=1).T
    seen = np.ceil(worn / 1.5) * 1.5
    costs = np.where(seen < fails, 10 + 0.5 * seen / 1.5, 25 + 0.5 * np.floor(fails / 1.5))
    assert_allclose(best.cost_rate, costs.sum() / np.minimum(seen, fails).sum(), rtol=0.006)


def test_a_failure_is_not_charged_for_a_rating():
    fit = wo.fit_markov(np.repeat(range(10), 2), [0, 5] * 10, [0, 1] * 3 + [0, 0] * 7)
    cost = fit.decision(5, preventive_cost=9, failure_cost=20, inspection_cost=4).cost_rate(["leave", "replace"])
    assert_allclose(cost, fit.rates[0] * (20 + 4 * 0.7 / 0.3), rtol=1e-6)


def test_a_rating_that_improves_names_its_row(run, saved):
    with pytest.raises(wo.InputError, match=r"state\[2\] is 0, which is better") as caught:
        wo.fit_markov([1, 1, 1], [0, 1, 2], [0, 1, 0])
    assert caught.value.row == 2
    columns = {"unit": list("aaaabbb"), "age": [0, 1, 2, 3, 0, 1, 2], "rating": [1, 2, 1, 2, 1, 1, 2]}
    message = run("inspect", saved(**columns), *COSTS, status=2)
    assert "improves with no repair" in message
    assert "row 4" in message.lower()
    assert "--repaired" in message
    assert run("inspect", saved(**columns, repaired=[0, 0, 1, 0, 0, 0, 0]), *COSTS, "--json")["states"][0]["rate"] > 0


def test_ratings_may_count_down_or_be_words(run, saved):
    unit, time, state = rated(60, 3)
    words = np.array(["good", "fair", "poor", "failed"])
    plans = [
        run("inspect", saved(unit=unit, age=time, rating=rating), *COSTS, *flags, "--json")
        for rating, flags in [(state + 1, []), (9 - state, []), (words[state], ["--states", ",".join(words)])]
    ]
    assert plans[0]["policies"] == plans[1]["policies"] == plans[2]["policies"]
    assert [state["rating"] for state in plans[1]["states"]] == list("9876")
    assert "--states" in run("inspect", saved(unit=unit, age=time, rating=words[state]), *COSTS, status=2)


def test_the_interval_for_ratings_is_the_cheapest(run):
    costs = ["--inspection-cost", 400, "--preventive-cost", 20000, "--failure-cost", 150000]
    best = run("inspect", RATINGS, *costs, "--json")
    rates = [run("inspect", RATINGS, *costs, "--interval", best["interval"] * f, "--json") for f in (0.9, 1.1)]
    assert best["recommended"] == "inspection"
    assert all(other["policies"][0]["cost_rate"] > best["policies"][0]["cost_rate"] for other in rates)
    assert run("inspect", RATINGS, *costs, "--step", 365, "--json")["interval"] % 365 == 0


def test_a_mean_life_a_pf_interval_and_three_costs_are_enough(run, tmp_path):
    flags = ["inspect", "--mean-life", 1500, "--pf-interval", 60, *COSTS]
    found = {one["policy"]: one for one in run(*flags, "--json")["policies"]}
    assert_allclose(found["run_to_failure"]["cost_rate"], 12000 / 1500)
    assert (
        found["inspection"]["cost_rate"]
        < found["half_pf_interval"]["cost_rate"]
        < found["age_replacement"]["cost_rate"]
    )
    text = run(*flags, "--plot", tmp_path / "costs.png")
    assert "What was assumed" in text
    assert "never misses" in text
    assert (tmp_path / "costs.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("changes", "policy"),
    [({"inspection_cost": 5000}, "run_to_failure"), ({"inspection_cost": 900, "shape": 6}, "age_replacement")],
)
def test_inspections_that_do_not_pay_are_not_advised(changes, policy):
    plan = wo.plan_inspection(mean_life=1500, pf_interval=60, preventive_cost=800, failure_cost=12000, **changes)
    assert plan.to_frame()["policy"][0] == policy


def test_a_target_for_a_hidden_failure_is_near_the_rule_of_thumb(run):
    found = run("inspect", "--hidden", "--mean-life", 50, "--availability", 0.999, "--json")
    assert_allclose([found["interval"], found["availability"]], [2 * 0.001 * 50, 0.999], rtol=1e-3)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "--mean-life"),
        (["--mean-life", 50, "--pf-interval", 60, *COSTS], "one unit"),
        (["--hidden", "--mean-life", 50], "--availability"),
        (["--hidden", "--mean-life", 50, "--test-time", 1, "--availability", 0.999], "The highest is"),
        (["--hidden", "--mean-life", 50, "--availability", 99], "--availability"),
        (["--hidden", "--mean-life", 50, "--availability", 0.9, *COSTS], "has no use"),
        ([LINERS, "--pf-interval", 30, *COSTS], "`wearout fit`"),
        ([LINERS], "`wearout fit`"),
    ],
)
def test_mistakes_name_their_remedy(run, flags, words):
    assert words in run("inspect", *flags, status=2)
