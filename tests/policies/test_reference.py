"""Every quick route is held to the plain reference scan, over seeded random laws and options."""

import inspect
import os

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from wearout import _core
from wearout._native import fleet

from tests.policies.recipes import RECIPES, Draw
from tests.policies.test_properties import cost_of, is_beyond_reach, name_of
from tests.support import by_reference

SEEDS = int(os.environ.get("WEAROUT_TEST_SEEDS", "2"))


def options_for(policy, random):
    """Some of the limits and the step that the policy takes, in eighths as the life tables are."""
    low = random.integers(1, 14) / 8
    options = {
        "step": random.integers(1, 5) / 8,
        "min_interval": low,
        "max_interval": low + random.integers(4, 14) / 8,
        "stages": random.integers(1, 9),
    }
    takes = inspect.signature(policy.optimize).parameters
    return {name: value for name, value in options.items() if name in takes and random.random() < 0.35}


@pytest.mark.parametrize("recipe", RECIPES, ids=name_of)
def test_every_policy_with_every_law_and_option(recipe):
    for seed in range(SEEDS):
        for place, kind in enumerate(recipe.kinds):
            policy = recipe.policy(**recipe.arguments(Draw(kind, [seed, place])))
            options = options_for(policy, np.random.default_rng([seed, place, 1])) | recipe.options
            if options.get("schedule", "").endswith("limit"):
                options.pop("step", None)
            quick, plain = policy.optimize(**options), by_reference(policy.optimize, **options)
            where = f"{policy} with {options}: {quick} against {plain}"
            assert_allclose(cost_of(policy, quick), cost_of(policy, plain), rtol=recipe.accuracy, err_msg=where)
            assert_allclose(quick.saving, plain.saving, atol=10 * recipe.accuracy, err_msg=where)
            assert quick.status == plain.status, where


FAMILIES = {
    "weibull": lambda x, y: wo.Weibull(0.9 + 10 ** (3.5 * x - 1.5), 1),
    "weibull3": lambda x, y: wo.Weibull(0.9 + 10 ** (2.5 * x - 1.3), 1, 10 ** (5 * y - 4)),
    "nearly exponential": lambda x, y: wo.Weibull(1 + x**2, 1, y),
    "gamma": lambda x, y: wo.Gamma(0.8 + 10 ** (4 * x - 1.5), 1),
    "lognormal": lambda x, y: wo.Lognormal(y, 10 ** (2.3 * x - 2)),
    "normal": lambda x, y: wo.Normal(10 ** (3 * x - 1) - 0.3, 1),
    "loglogistic": lambda x, y: wo.LogLogistic(0.99 + 10 ** (4 * x - 2), 1),
    "gompertz": lambda x, y: wo.Gompertz(10 ** (0.6 - 9 * x**2), 1),
    "two modes": lambda x, y: wo.Series(wo.Weibull(1.05 + 9 * x**2, 1), wo.Weibull(0.4 + 2 * y, 5)),
    "mixture": lambda x, y: wo.Mixture(
        [wo.Weibull(0.5 + 9 * x, 0.2), wo.Gamma(1 + 30 * y, 0.1)], [0.3 * y, 1 - 0.3 * y]
    ),
}


def age(life, cost, **others):
    return wo.AgeReplacement(life, preventive_cost=1, failure_cost=cost, **others)


# Each takes a law, a cost, and a time of about a life. With it stand the assets to draw, and the accuracy.
FLEETS = {
    "age": (lambda life, cost, time: age(life, cost), 600, 1e-10),
    "age, downtime": (
        lambda life, cost, time: age(life, cost, preventive_time=time / 30, failure_time=time[::-1] / 9),
        300,
        1e-10,
    ),
    "age, discounted": (lambda life, cost, time: age(life, cost, discount_rate=time[::-1] ** 3 / time**4), 60, 1e-10),
    "minimal repair": (
        lambda life, cost, time: wo.MinimalRepair(life, preventive_cost=3, repair_cost=cost),
        300,
        1e-10,
    ),
    "deferred": (
        lambda life, cost, time: wo.DeferredReplacement(life, replacement_cost=1, downtime_cost_rate=cost / time),
        200,
        1e-10,
    ),
    "chance": (
        lambda life, cost, time: wo.ChanceMaintenance(
            life, maintenance_cost=1, repair_cost=cost, success_probability=0.6
        ),
        40,
        1e-9,
    ),
    "block": (lambda life, cost, time: wo.BlockReplacement(life, preventive_cost=1, failure_cost=cost), 40, 1e-8),
    "opportunistic": (
        lambda life, cost, time: wo.OpportunisticReplacement(
            life, preventive_cost=1, failure_cost=cost, opportunity_rate=5 / time
        ),
        30,
        1e-10,
    ),
    "inspection": (
        lambda life, cost, time: wo.Inspection(life, inspection_cost=1, downtime_cost_rate=cost / time),
        15,
        1e-9,
    ),
    "slip": (lambda life, cost, time: age(life, cost, slip=wo.Gamma(1.5, time[::-1] / time.max() * time / 3)), 8, 1e-9),
    "deadline": (
        lambda life, cost, time: wo.OpportunisticReplacement(
            life, preventive_cost=1, failure_cost=cost, opportunity_rate=2 / time, deadline_cost=0.8 * cost[::-1] ** 0.2
        ),
        6,
        1e-9,
    ),
    "group": (
        lambda life, cost, time: wo.GroupReplacement(
            life, units=5, replacement_cost=30, downtime_cost_rate=cost / time
        ),
        4,
        1e-9,
    ),
    "age reduction": (
        lambda life, cost, time: wo.ImperfectMaintenance(
            life, maintenance_cost=1, replacement_cost=1 + cost[::-1] ** 0.5, repair_cost=cost, age_reduction=time / 3
        ),
        4,
        1e-9,
    ),
    "quasi-renewal": (
        lambda life, cost, time: wo.QuasiRenewalMaintenance(
            life,
            life_ratio=1.2,
            imperfect_repair_cost=wo.PerStage([1, 3, 2, 2, 5, 1, 4, 8]),
            maintenance_cost=cost[::-1] ** 0.5,
            repair_cost=cost,
            success_probability=0.8,
        ),
        4,
        1e-9,
    ),
    "failure count": (
        lambda life, cost, time: wo.FailureCountReplacement(
            life, preventive_cost=cost**0.4, repair_cost=2, visit_cost=0.3 * cost[::-1] ** -0.3
        ),
        2,
        1e-9,
    ),
    "cost rate limit": (
        lambda life, cost, time: wo.RepairCostRateLimit(
            life, replacement_cost=8 * cost**0.2 * life.median() ** 2, repair_cost=4 * life.median() ** 2
        ),
        1,
        1e-9,
    ),
    "used units": (
        lambda life, cost, time: wo.ExtendedBlockReplacement(
            life, preventive_cost=1, failure_cost=cost, late="used", used_cost=0.6 * cost
        ),
        1,
        1e-8,
    ),
}
# Repairs without a planned end refuse a hazard that falls to 0, which some laws of these families have.
UNENDING = ("failure count", "cost rate limit")
WEARING = ("nearly exponential", "gamma", "normal", "gompertz", "two modes")


@pytest.mark.parametrize(
    ("name", "family"), [(name, family) for name in FLEETS for family in (WEARING if name in UNENDING else FAMILIES)]
)
def test_fleets_of_wide_parameters(name, family):
    build, assets, accuracy = FLEETS[name]
    random = np.random.default_rng(3)
    life = FAMILIES[family](*random.uniform(size=(2, assets * SEEDS)))
    times = life.median() * 10 ** random.uniform(-1, 0.4, (4, assets * SEEDS))
    cost = 0.9 + 10 ** random.uniform(-1.5, 4, assets * SEEDS)
    if name == "inspection" and family == "loglogistic":
        life = wo.LogLogistic(life.shape + 1, 1)
    policy = build(life, cost, times[0])
    for options in [{}, {"step": times[1] / 2}, {"min_interval": times[2], "max_interval": times[2] + 3 * times[3]}]:
        quick, plain = policy.optimize(**options), by_reference(policy.optimize, **options)
        assert_allclose(cost_of(policy, quick), cost_of(policy, plain), rtol=2 * accuracy, err_msg=str([*options]))
        assert_allclose(quick.saving, plain.saving, atol=2 * accuracy, rtol=2 * accuracy)
        # Where the cost is level, any interval on it is as good, at a limit or not.
        differs = quick.status != plain.status
        chosen = [best.limit if hasattr(best, "limit") else best.interval for best in (quick, plain)]
        assert not np.isclose(*chosen, rtol=1e-9, atol=0)[differs].any()
        failed = quick.status >= wo.Status.NOT_CONVERGED
        assert not failed.any() or (is_beyond_reach(policy, quick, options.get("max_interval", np.inf)) | ~failed).all()


def test_an_argument_that_nothing_reads_is_refused():
    arguments = {"life": wo.Weibull(2, 1), "preventive_cost": 1.0, "repair_cost": 1.0}
    with pytest.raises(wo.InputError, match="nothing reads the argument stepp"):
        _core.policies.optimize("minimal_repair", fleet(arguments | {"stepp": 1.0}), False)
    with pytest.raises(wo.InputError, match="needs the argument failure_cost"):
        _core.policies.optimize("block_replacement", fleet(arguments), False)
