"""The variants of the classical policies, against their simpler relatives and sums by hand."""

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from scipy import stats

LIFE = wo.Weibull(2.5, 10)
COSTS = {"preventive_cost": 1, "failure_cost": 6}
BLOCK = wo.ExtendedBlockReplacement
STAGED = {"maintenance_cost": 2, "replacement_cost": 12, "repair_cost": 3}
TIMED = {"repair_time": wo.Weibull(0.5, 1), "replacement_cost": 5, "repair_cost_rate": 1, "downtime_cost_rate": 2}
ESTIMATED = {"repair_cost": wo.Exponential(0.25), "replacement_cost": 12}
CHANCE = {"maintenance_cost": 5, "repair_cost": 4, "success_probability": 0.8}
CASES = {
    "used": (BLOCK, COSTS | {"late": "used", "used_cost": 3}),
    "repair, wait": (BLOCK, {"preventive_cost": 5, "early": "repair", "repair_cost": 4, "downtime_cost_rate": 2}),
    "count": (wo.FailureCountReplacement, {"preventive_cost": 5, "repair_cost": 2, "visit_cost": 0.1}),
    "quasi": (wo.QuasiRenewalMaintenance, CHANCE | {"life_ratio": 1.2, "imperfect_repair_cost": 3}),
    "group": (wo.GroupReplacement, {"units": 6, "replacement_cost": 16, "downtime_cost_rate": 2}),
    "deadline": (wo.OpportunisticReplacement, COSTS | {"opportunity_rate": 0.3, "deadline_cost": 2}),
    "age reduction": (wo.ImperfectMaintenance, STAGED | {"age_reduction": 3}),
    "cost rate limit": (wo.RepairCostRateLimit, {"replacement_cost": 12, "repair_cost": 2}),
}


def built(case, life=LIFE):
    return CASES[case][0](life, **CASES[case][1])


def test_each_reduces_to_its_simpler_relative():
    age, block = (kind(LIFE, **COSTS).cost_rate(7) for kind in (wo.AgeReplacement, wo.BlockReplacement))
    repair = wo.MinimalRepair(LIFE, preventive_cost=5, repair_cost=4).cost_rate(7)
    deferred = wo.DeferredReplacement(LIFE, replacement_cost=16, downtime_cost_rate=12).cost_rate(7)
    counted = wo.RepairOrReplace(LIFE, preventive_cost=1, failure_cost=7, repair_cost=2).cost_rate(failures=3)
    pairs = [
        (built("used").cost_rate(7, 7), block),
        (BLOCK(LIFE, **COSTS, late="replace").cost_rate(7, 3), block),
        (built("repair, wait").cost_rate(7, np.inf), repair),
        (
            wo.FailureCountReplacement(LIFE, preventive_cost=5, repair_cost=2).cost_rate([0.002, 0.004], 3) @ [2, -1],
            counted,
        ),
        (built("quasi").cost_rate(7, 0), wo.ChanceMaintenance(LIFE, **CHANCE).cost_rate(7)),
        (built("group").cost_rate(7, np.inf), deferred),
        (built("deadline").cost_rate(3), wo.OpportunisticReplacement(LIFE, **COSTS, opportunity_rate=0.3).cost_rate(3)),
        (built("age reduction").cost_rate(2.5, 4), wo.ImperfectMaintenance(LIFE, **STAGED).cost_rate(2.5, 4)),
        (wo.ReplacementSinceRepair(LIFE, **COSTS, repair_cost=1, major_fraction=1).cost_rate(7), age),
        (built("cost rate limit").cost_rate(0), 12 / LIFE.mean()),
        (
            wo.RepairCostLimit(LIFE, **ESTIMATED, renewal_probability=0).cost_rate(5),
            wo.RepairCostLimit(LIFE, **ESTIMATED).cost_rate(5),
        ),
        (
            wo.RepairTimeLimit(LIFE, **TIMED, repaired_life=LIFE).cost_rate(2),
            wo.RepairTimeLimit(LIFE, **TIMED).cost_rate(2),
        ),
        (wo.AgeReplacement(LIFE, **COSTS, slip=stats.uniform(2, 1e-4)).cost_rate(5), age),
        (wo.AgeReplacement(LIFE, **COSTS, running_cost=0.25).cost_rate(7), age + 0.25),
    ]
    assert_allclose(*zip(*pairs, strict=True), rtol=1e-5)


def test_units_that_never_fail_still_cost_to_run():
    life = wo.LimitedWeibull(2.5, 10, 0.2)
    assert wo.AgeReplacement(life, **COSTS, running_cost=0.3).cost_rate(np.inf) == 0.3
    # Long after the weak ones have gone, the cost rate is (a + 0.4·T²/10⁴)/(b + 0.8·T).
    best = wo.AgeReplacement(life, **COSTS, running_cost=wo.ByAge([0, 1e4], [0, 1])).optimize()
    a, b = 2 + 0.1 * (LIFE.var() + LIFE.mean() ** 2) / 1e4, 0.2 * LIFE.mean()
    assert_allclose(best.interval, max(np.roots([0.32e-4, 0.8e-4 * b, -0.8 * a])), rtol=1e-7)


def test_an_economic_life_by_hand(ax):
    truck = wo.EconomicLife([100, 300], [10, 40, 90, 200], [60, 40, 20, 0])
    assert_allclose(truck.cost_rate(3), [(100 + 140 - 20) / 3, (300 + 140 - 20) / 3])
    assert truck.optimize().interval.tolist() == [1, 3]
    assert truck.optimize(min_interval=2).status.tolist() == [wo.Status.AT_LIMIT, wo.Status.OPTIMAL]
    assert_allclose(wo.EconomicLife(100, [10], [60], 0.1).plot(ax).lines[0].get_ydata(), 110 + 10 - 60)
    assert wo.EconomicLife(100, [10, 10]).optimize().status == wo.Status.AT_LIMIT


def test_an_economic_life_is_played_year_by_year_and_keeps_to_its_limits():
    with pytest.warns(wo.WearoutWarning, match=r"running_costs\[1\] is -5"):
        trucks = wo.EconomicLife(200, [[10, 40, 90, 200], [10, -5, 90, 200]], [60, 40, 20, 0], 0.1)
    kept = np.arange(1, 5)[:, None]
    assert_allclose(trucks.simulate(kept).cost_rate, trucks.cost_rate(kept))
    assert trucks.optimize().status.tolist() == [wo.Status.OPTIMAL, wo.Status.INVALID]
    assert [trucks.optimize(**given).interval[0] for given in ({}, {"step": 2}, {"interval": 4})] == [3, 2, 4]
    with pytest.raises(wo.InputError, match="no year meets"):
        wo.EconomicLife(200, [10, 40]).optimize(step=3)


def test_age_reduction_by_hand_with_any_schedule():
    policy = wo.ImperfectMaintenance(LIFE, **STAGED, age_reduction=wo.PerStage([3, 9]), hazard_factor=2)
    starts, ends = LIFE.cumulative_hazard([[0, 2, 0], [5, 6, 7]])
    assert_allclose(policy.cost_rate(intervals=[5, 4, 7]), (16 + 3 * (ends - starts) @ [1, 2, 4]) / 16)
    # Age is never worth carrying over, and the last stage ends where its repairs cost the cost rate.
    best = built("age reduction").optimize("sequential", stages=3)
    assert_allclose([*best.intervals[:2], 3 * LIFE.hazard(best.intervals[2])], [3, 3, best.cost_rate], rtol=1e-5)


@pytest.mark.parametrize("major", [1e-4, 0.3])
def test_replacement_since_repair_under_a_constant_hazard(major):
    # Each run ends in a failure with the same chance.
    intervals = np.array([1e-3, 0.5, 4, 12])
    failed = -np.expm1(-intervals)
    cost = 1 - failed + failed * (6 * major + 2 * (1 - major))
    policy = wo.ReplacementSinceRepair(wo.Exponential(1), **COSTS, repair_cost=2, major_fraction=major)
    assert_allclose(policy.cost_rate(intervals), cost / failed, rtol=1e-8)


def test_block_replacement_with_a_cost_for_each_mode():
    steady = wo.Series(wo.Exponential(0.1), wo.Exponential(0.3))
    assert_allclose(wo.BlockReplacement(steady, preventive_cost=1, failure_cost=wo.PerMode([9, 2])).cost_rate(5), 1.7)
    life = wo.Series(LIFE, wo.Weibull(0.6, 40))
    alike = wo.BlockReplacement(life, preventive_cost=1, failure_cost=wo.PerMode([6, 6])).optimize()
    assert_allclose(alike.cost_rate, wo.BlockReplacement(life, **COSTS).optimize().cost_rate, rtol=1e-8)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: BLOCK(LIFE, **COSTS, late="used"), "used_cost is needed"),
        (lambda: BLOCK(LIFE, **COSTS, late="replace", repair_cost=1), "repair_cost has no use"),
        (lambda: built("count", wo.Lognormal(2, 1)).optimize(), "falls to 0"),
        (lambda: built("count", LIFE.discretize(1)), "life table"),
        (lambda: built("used", wo.Discrete([0.5, 0.5], 1)).cost_rate(2, 1), "no used ones"),
        (lambda: wo.ImperfectMaintenance(LIFE, **STAGED, age_reduction=1, age_factor=0.5), "age_factor"),
        (lambda: wo.OpportunisticReplacement(LIFE, **COSTS, opportunity_rate=1).cost_rate(1, 2), "deadline_cost"),
        (lambda: wo.EconomicLife(9, [1, 2], [3, 2, 1]), "one length"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(wo.InputError, match=words):
        call()
