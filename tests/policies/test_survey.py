"""The variants of the classical policies, against simulation, brute force and their simpler relatives."""

import inspect
import pickle

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

LIFE = wo.Weibull(2.5, 10)
LAWS = {
    "weibull": LIFE,
    "steep": wo.Weibull(6, 9),
    "gamma": wo.Gamma(9, 1),
    "bathtub": wo.Series(wo.Weibull(0.7, 150), wo.Weibull(3, 10)),
}
COSTS = {"preventive_cost": 1, "failure_cost": 6}
BLOCK, TIMES, COUNTS = wo.ExtendedBlockReplacement, np.linspace(0.6, 18, 30), np.arange(1.0, 9)
STAGED = {"maintenance_cost": 2, "replacement_cost": 12, "repair_cost": 3}
TIMED = {"repair_time": wo.Weibull(0.5, 1), "replacement_cost": 5, "repair_cost_rate": 1, "downtime_cost_rate": 2}
ESTIMATED = {"repair_cost": wo.Exponential(0.25), "replacement_cost": 12}
# The class, its arguments, a decision to simulate, and a grid of the second decision.
CASES = {
    "used": (BLOCK, COSTS | {"late": "used", "used_cost": 3}, (8, 5), TIMES[:12:2]),
    "replace, wait": (BLOCK, COSTS | {"downtime_cost_rate": 4}, (14, 11), TIMES[:12:2]),
    "repair, replace": (BLOCK, COSTS | {"early": "repair", "late": "replace", "repair_cost": 5}, (12, 7), TIMES),
    "repair, wait": (
        BLOCK,
        {"preventive_cost": 5, "early": "repair", "repair_cost": 4, "downtime_cost_rate": 2},
        (12, 7),
        TIMES,
    ),
    "count": (wo.FailureCountReplacement, {"preventive_cost": 5, "repair_cost": 2, "visit_cost": 0.1}, (2, 3), COUNTS),
    "quasi": (
        wo.QuasiRenewalMaintenance,
        {
            "life_ratio": 1.2,
            "imperfect_repair_cost": 3,
            "maintenance_cost": 5,
            "repair_cost": 4,
            "success_probability": 0.8,
        },
        (2, 2),
        COUNTS - 1,
    ),
    "group": (wo.GroupReplacement, {"units": 6, "replacement_cost": 16, "downtime_cost_rate": 2}, (8, 3), COUNTS),
    "deadline": (wo.OpportunisticReplacement, COSTS | {"opportunity_rate": 0.3, "deadline_cost": 2}, (3, 7), TIMES),
    "age reduction": (wo.ImperfectMaintenance, STAGED | {"age_reduction": 3}, (5, 3), COUNTS),
    "since repair": (wo.ReplacementSinceRepair, COSTS | {"repair_cost": 1, "major_fraction": 0.3}, (6,), None),
    "cost rate limit": (wo.RepairCostRateLimit, {"replacement_cost": 12, "repair_cost": 2}, (0.5,), None),
    "renewing repairs": (wo.RepairCostLimit, ESTIMATED | {"renewal_probability": 0.3}, (5,), None),
    "repaired life": (wo.RepairTimeLimit, TIMED | {"repaired_life": wo.Weibull(2.5, 7)}, (2,), None),
    "slip": (wo.AgeReplacement, COSTS | {"slip": wo.Gamma(2, 1), "discount_rate": 0.05, "failure_time": 1}, (4,), None),
    "running cost": (
        wo.AgeReplacement,
        COSTS | {"running_cost": wo.ByAge([2, 6], [0.1, 1]), "discount_rate": 0.05},
        (8,),
        None,
    ),
}
every_case = pytest.mark.parametrize("case", CASES)
every_law = pytest.mark.parametrize("law", LAWS)


def built(case, life=LIFE):
    return CASES[case][0](life, **CASES[case][1])


def main_decision(policy):
    return next(iter(inspect.signature(policy.cost_rate).parameters))


def costs_on(case, policy, values):
    second = CASES[case][3]
    return policy.cost_rate(values) if second is None else policy.cost_rate(values, second[:, None])


@every_law
@every_case
def test_simulation_agrees(case, law):
    policy, decision = built(case, LAWS[law]), CASES[case][2]
    played = policy.simulate(*decision, cycles=100_000, seed=1)
    assert abs(played.cost_rate - policy.cost_rate(*decision)) < 4 * played.standard_error < 0.05 * played.cost_rate


@every_law
@every_case
def test_no_decision_on_a_grid_beats_the_optimum(case, law):
    policy = built(case, LAWS[law])
    best, grid = policy.optimize(), TIMES[:16] if case == "used" else TIMES / 15 if case == "cost rate limit" else TIMES
    assert best.status not in (wo.Status.NOT_CONVERGED, wo.Status.INVALID)
    assert best.cost_rate <= costs_on(case, policy, grid).min() * (1 + 1e-6)
    names = [name for name in inspect.signature(policy.cost_rate).parameters if name != "intervals"]
    assert_allclose(policy.cost_rate(*(getattr(best, name) for name in names)), best.cost_rate, rtol=1e-9)


@every_case
def test_steps_and_limits_give_the_best_of_what_they_allow(case):
    policy, step = built(case), 0.1 if case == "cost rate limit" else 1.5
    best = policy.optimize(step=step, min_interval=2 * step, max_interval=6 * step)
    each = policy.optimize(**{main_decision(policy): step * np.arange(2, 7)})
    assert_allclose(best.cost_rate, each.cost_rate.min(), rtol=1e-7)


@every_case
def test_a_fleet_gives_what_its_assets_give_and_can_be_pickled_and_plotted(case, ax):
    fleet = pickle.loads(pickle.dumps(built(case, wo.Weibull([2.5, 4], [10, 7])))).optimize()
    assert_array_equal(fleet.cost_rate, [built(case, life).optimize().cost_rate for life in (LIFE, wo.Weibull(4, 7))])
    if case != "used":
        assert 1 - 1e-6 <= np.nanmin(built(case).plot(ax).lines[0].get_ydata()) / fleet.cost_rate[0] < 1.02


def test_each_reduces_to_its_simpler_relative():
    age, block = (kind(LIFE, **COSTS).cost_rate(7) for kind in (wo.AgeReplacement, wo.BlockReplacement))
    repair = wo.MinimalRepair(LIFE, preventive_cost=5, repair_cost=4).cost_rate(7)
    chance = {"maintenance_cost": 5, "repair_cost": 4, "success_probability": 0.8}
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
        (built("quasi").cost_rate(7, 0), wo.ChanceMaintenance(LIFE, **chance).cost_rate(7)),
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


def test_an_economic_life_by_hand(ax):
    truck = wo.EconomicLife([100, 300], [10, 40, 90, 200], [60, 40, 20, 0])
    assert_allclose(truck.cost_rate(3), [(100 + 140 - 20) / 3, (300 + 140 - 20) / 3])
    assert truck.optimize().interval.tolist() == [1, 3]
    assert truck.optimize(min_interval=2).status.tolist() == [wo.Status.AT_LIMIT, wo.Status.OPTIMAL]
    assert_allclose(wo.EconomicLife(100, [10], [60], 0.1).plot(ax).lines[0].get_ydata(), 110 + 10 - 60)
    assert wo.EconomicLife(100, [10, 10]).optimize().status == wo.Status.AT_LIMIT


def test_a_sweep_keeps_the_deadline():
    found = wo.sweep({"shape": [2.5], "scale": [10]}, "opportunistic_replacement", **CASES["deadline"][1]).to_frame()
    assert found["deadline"][0] == built("deadline").optimize().deadline


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: BLOCK(LIFE, **COSTS, late="used"), "used_cost is needed"),
        (lambda: BLOCK(LIFE, **COSTS, late="replace", repair_cost=1), "repair_cost has no use"),
        (lambda: built("count", wo.Lognormal(2, 1)).optimize(), "falls to 0"),
        (lambda: built("age reduction").optimize("sequential"), "only the periodic"),
        (lambda: wo.ImperfectMaintenance(LIFE, **STAGED, age_reduction=1, age_factor=0.5), "age_factor"),
        (lambda: wo.OpportunisticReplacement(LIFE, **COSTS, opportunity_rate=1).cost_rate(1, 2), "deadline_cost"),
        (lambda: wo.EconomicLife(9, [1, 2], [3, 2, 1]), "one length"),
        (
            lambda: wo.forecast({"shape": [2], "scale": [9], "age": [1]}, period=1, running_cost=1, **COSTS),
            "running_cost",
        ),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(wo.InputError, match=words):
        call()
