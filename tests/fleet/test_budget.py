"""Budgets against closed forms and brute force."""

import numpy as np
import polars as pl
import pytest
import wearout as wo
from scipy import integrate, optimize, stats

KINDS = {"age_replacement": wo.AgeReplacement, "block_replacement": wo.BlockReplacement}


def random_fleet(seed, size):
    random = np.random.default_rng(seed)
    ranges = {"shape": (2, 5), "scale": (5, 20), "preventive_cost": (0.5, 2), "failure_cost": (6, 20)}
    return pl.DataFrame({name: random.uniform(*ends, size) for name, ends in ranges.items()})


def rates(row, policy, interval):
    """The whole and the preventive cost rate of one asset."""
    life = wo.Weibull(row["shape"], row["scale"])
    costs = (row["failure_cost"], 0)
    return [
        KINDS[policy](life, preventive_cost=row["preventive_cost"], failure_cost=c).cost_rate(interval) for c in costs
    ]


def brute_force(fleet, policy, budget, step=None):
    cost, spent = np.zeros(()), np.zeros(())
    for row in fleet.to_dicts():
        grid = np.arange(1, 60) * step if step else row["scale"] * np.geomspace(0.2, 6, 130)
        whole, preventive = rates(row, policy, np.append(grid, np.inf))
        cost, spent = np.add.outer(cost, whole), np.add.outer(spent, preventive)
    return cost[spent <= budget].min()


def checked(fleet, policy, budget, **values):
    found = wo.allocate(fleet, budget, policy=policy, **values)
    again = np.sum([rates(row, policy, row["interval"]) for row in found.assets.to_dicts()], axis=0)
    assert [found.cost_rate, found.preventive_cost_rate] == pytest.approx(again, rel=1e-9, abs=1e-15)
    assert found.preventive_cost_rate <= budget
    return found


@pytest.mark.parametrize("share", [0.05, 0.4, 0.9])
@pytest.mark.parametrize("seed", range(3))
def test_age_replacement_is_exact(seed, share):
    fleet = random_fleet(seed, 3)
    budget = share * wo.allocate(fleet, 1e9).preventive_cost_rate
    found = checked(fleet, "age_replacement", budget)
    assert found.cost_rate <= brute_force(fleet, "age_replacement", budget)
    assert found.gap < 1e-10 * found.cost_rate
    assert found.preventive_cost_rate == pytest.approx(budget, rel=1e-9)


def test_it_matches_a_general_optimiser():
    fleet = random_fleet(7, 4)

    def totals(intervals):
        return np.sum([rates(row, "age_replacement", t) for row, t in zip(fleet.to_dicts(), intervals, strict=True)], 0)

    within = {"type": "ineq", "fun": lambda intervals: 0.4 - totals(intervals)[1]}
    best = optimize.minimize(lambda t: totals(t)[0], 0.7 * fleet["scale"].to_numpy(), constraints=within, tol=1e-13)
    assert wo.allocate(fleet, 0.4).assets["interval"].to_numpy() == pytest.approx(best.x, rel=1e-4)


@pytest.mark.parametrize(("policy", "step"), [("block_replacement", None), ("age_replacement", 2)])
@pytest.mark.parametrize("share", [0.1, 0.3, 0.5, 0.7])
@pytest.mark.parametrize("seed", range(3))
def test_where_intervals_jump_the_bound_holds(policy, step, seed, share):
    fleet = random_fleet(seed, 3)
    budget = share * wo.allocate(fleet, 1e9, policy=policy).preventive_cost_rate
    found, least = checked(fleet, policy, budget, step=step), brute_force(fleet, policy, budget, step)
    assert found.cost_rate - found.gap <= least * (1 + 1e-9)
    # With jumps this is a knapsack, and only the gap is promised. The worst of these 24 is 0.18% above the best.
    assert found.cost_rate <= 1.002 * least
    assert step is None or all(interval % step == 0 for interval in found.assets["interval"] if interval < np.inf)


def test_equal_assets_that_jump_together_share_the_budget():
    fleet = {"shape": np.full(1000, 3), "scale": 10, "preventive_cost": 1, "failure_cost": 6}
    found = wo.allocate(fleet, 50, policy="block_replacement")
    assert found.preventive_cost_rate > 49.8
    assert 0 < (found.assets["status"] == "RUN_TO_FAILURE").sum() < 1000
    assert found.gap < 1e-3 * found.cost_rate


@pytest.mark.parametrize("size", [5, 120_000])
def test_minimal_repair_has_its_closed_form(size):
    # With shape 2, T = scale·√((1 + λ)·c_p/c_r), and spending falls as 1/√(1 + λ).
    scale, units = np.linspace(10, 50, size), np.arange(size) % 3 + 1
    free = (units * 4 / (2 * scale)).sum()
    fleet = {"shape": 2, "scale": scale, "units": units, "preventive_cost": 4, "repair_cost": 1, "interval": 1}
    found = wo.allocate(fleet, free / 3, policy="minimal_repair")
    assert found.assets["interval"].to_numpy() == pytest.approx(6 * scale, rel=1e-3)
    assert found.cost_rate == pytest.approx(free / 3 + 3 * free, rel=1e-9)
    assert found.assets["input_interval"][0] == 1
    if size == 5:
        budget, cost = found.curve["budget"].to_numpy(), found.curve["cost_rate"].to_numpy()
        assert cost == pytest.approx(budget + free**2 / budget)
        assert budget[-1] == pytest.approx(free)
        assert np.diff(budget, prepend=0).max() < 0.15 * free


def test_an_ample_budget_changes_nothing():
    fleet = random_fleet(1, 5)
    found = wo.allocate(fleet, 1e6)
    assert found.assets["interval"].equals(wo.sweep(fleet, "age_replacement").to_frame()["interval"])
    assert (found.multiplier, found.gap, set(found.assets["status"])) == (0, 0, {"OPTIMAL"})


def test_limits_hold_and_may_make_a_budget_too_small():
    fleet = random_fleet(1, 5)
    assert checked(fleet, "age_replacement", 0.6, max_interval=9).assets["interval"].max() == 9
    with pytest.raises(wo.InputError, match="longest intervals allowed need"):
        wo.allocate(fleet, 0.01, max_interval=9)


def test_a_bad_row_takes_none_of_the_budget():
    fleet = random_fleet(1, 4)
    with pytest.warns(wo.WearoutWarning, match="1 invalid row"):
        found = wo.allocate(pl.concat([fleet, fleet.head(1).with_columns(shape=-1.0)]), 0.3)
    assert found.cost_rate == pytest.approx(wo.allocate(fleet, 0.3).cost_rate, rel=1e-12)
    assert found.assets["status"][4] == "INVALID"


def test_a_forecast_within_a_budget_spends_it_in_the_long_run():
    fleet = random_fleet(2, 5).with_columns(age=0)
    ahead = wo.forecast(fleet, period=1000, periods=2, budget=0.4, runs=500)
    assert ahead.periods["spending"][1] / 1000 == pytest.approx(ahead.allocation.cost_rate, rel=0.01)


@pytest.mark.parametrize("budget", [0.06, 0.15])
def test_a_budget_caps_the_money_spent_whatever_the_discount(budget):
    asset = {"shape": [3], "scale": 10, "preventive_cost": 1, "failure_cost": 5, "discount_rate": 0.1}
    plan, life = wo.allocate(asset, budget=budget), stats.weibull_min(3, scale=10)
    spent = lambda age: life.sf(age) / integrate.quad(life.sf, 0, age)[0]  # noqa: E731
    assert spent(plan.assets["interval"][0]) == pytest.approx(plan.preventive_cost_rate, rel=1e-9)
    assert budget * (1 - 1e-6) < plan.preventive_cost_rate <= budget
