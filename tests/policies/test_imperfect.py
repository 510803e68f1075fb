import itertools
import operator
import os

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, stats

from benches import baselines
from tests.support import by_reference

LIFE = wo.Weibull(2.5, 10)
COSTS = {"maintenance_cost": 1, "replacement_cost": 6, "repair_cost": 3}
LAWS = [LIFE, wo.Gamma(5, 2), wo.Weibull(1.8, 8, 2), wo.Gompertz(0.02, 3)]
every_law = pytest.mark.parametrize("life", LAWS, ids=repr)


@every_law
def test_one_stage_is_minimal_repair_or_age_replacement(life):
    minimal = wo.ImperfectMaintenance(life, **COSTS, hazard_factor=2).optimize(stages=1)
    aged = wo.ImperfectMaintenance(life, **COSTS, major_fraction=1, major_cost=30).optimize(stages=1)
    for staged, plain in [
        (minimal, wo.MinimalRepair(life, preventive_cost=6, repair_cost=3).optimize()),
        (aged, wo.AgeReplacement(life, preventive_cost=6, failure_cost=36).optimize()),
    ]:
        assert_allclose(staged.cost_rate, plain.cost_rate, rtol=1e-11)
        assert_allclose(staged.interval, plain.interval, rtol=1e-6)


@every_law
@pytest.mark.parametrize("majors", [{}, {"major_fraction": 0.3, "major_cost": 9}], ids=["minor", "major"])
def test_the_hazard_limit_is_the_sequential_optimum_without_an_age_factor(life, majors):
    policy = wo.ImperfectMaintenance(life, **COSTS | {"repair_cost": 9}, hazard_factor=1.2, time_factor=1.03, **majors)
    by_level, free = policy.optimize("hazard_limit"), policy.optimize("sequential")
    assert_allclose(by_level.cost_rate, free.cost_rate, rtol=1e-10)
    assert_allclose(by_level.intervals, free.intervals, rtol=1e-5, atol=1e-6)
    assert_allclose(life.hazard(by_level.intervals[0]), by_level.level, rtol=1e-10)


@pytest.mark.parametrize("route", [operator.call, by_reference], ids=["closed form", "general route"])
@pytest.mark.parametrize(("shape", "factor", "kept"), [(2, 1.2, 0), (1.4, 1.05, 0), (5, 1, 0.3), (3, 1.1, 0.4)])
def test_nakagawas_closed_forms(shape, factor, kept, route):
    policy = wo.ImperfectMaintenance(wo.Weibull(shape, 1), **COSTS, hazard_factor=factor, age_factor=kept)
    stages = np.arange(1, 51)
    work, scales, ends = 5 + stages, factor ** (stages - 1), np.cumsum(float(kept) ** (stages - 1))
    interval = (work / (3 * (shape - 1) * np.cumsum(scales * (ends**shape - (ends - 1) ** shape)))) ** (1 / shape)
    rates = work * shape / ((shape - 1) * stages * interval)
    best = route(policy.optimize)
    assert best.stages == rates.argmin() + 1
    assert_allclose([best.cost_rate, best.saving], [rates.min(), 1 - rates.min() / rates[0]], rtol=1e-11)
    assert_allclose(best.interval, interval[rates.argmin()], rtol=1e-7)

    inner = (1 - kept) * ((1 - kept) / (scales * (1 - factor * kept**shape))) ** (1 / (shape - 1))
    length = np.cumsum(inner) - inner + scales ** (-1 / (shape - 1))
    rates = 3 * shape * (work / (3 * (shape - 1) * length)) ** (1 - 1 / shape)
    best = route(policy.optimize, "sequential")
    assert best.stages == rates.argmin() + 1
    assert_allclose(best.cost_rate, rates.min(), rtol=1e-11)


def random_model(random):
    life = [
        wo.Weibull(random.uniform(1.3, 5), 1),
        wo.Gamma(random.uniform(2, 8), 0.2),
        wo.Weibull(random.uniform(1.1, 3), 1, 0.3),
    ]
    arguments = {
        "maintenance_cost": 10 ** random.uniform(-2, 0),
        "replacement_cost": random.uniform(2, 10),
        "repair_cost": random.uniform(3, 20),
    }
    arguments["hazard_factor"] = (
        wo.PerStage(random.uniform(0.8, 1.6, 5)) if random.random() < 0.3 else random.uniform(1, 1.4)
    )
    arguments["age_factor"] = random.choice([0, random.uniform(), random.uniform(0.8, 1)])
    arguments["time_factor"] = random.choice([1, random.uniform(1, 1.15)])
    if random.random() < 0.5:
        arguments |= {"major_fraction": random.uniform(), "major_cost": random.uniform(5, 60)}
    elif random.random() < 0.5:
        arguments["unmaintainable"] = wo.Weibull(random.uniform(1.5, 4), random.uniform(1, 5))
    return wo.ImperfectMaintenance(life[random.integers(3)], **arguments)


@pytest.mark.parametrize("seed", range(10 * int(os.environ.get("WEAROUT_TEST_SEEDS", "2"))))
def test_no_start_of_a_general_optimiser_beats_the_sequential_optimum(seed):
    random = np.random.default_rng(seed)
    policy = random_model(random)
    best = policy.optimize("sequential", max_stages=6)

    def cost_and_gradient(x):
        costs = policy.cost_rate(intervals=np.vstack([x, x + 1e-7 * np.eye(len(x))]) + 1e-12)
        return np.log(costs[0]), (costs[1:] / costs[0] - 1) / 1e-7

    for stages, _ in itertools.product(range(1, 7), range(4)):
        found = optimize.minimize(
            cost_and_gradient, random.uniform(0, 1, stages) ** 2, jac=True, bounds=[(0, 20)] * stages
        )
        assert best.cost_rate <= np.exp(found.fun) * (1 + 1e-9), (policy, best, found.x)
    for schedule in ("periodic", "hazard_limit", "reliability_limit"):
        assert best.cost_rate <= policy.optimize(schedule, max_stages=6).cost_rate * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("schedule", ["hazard_limit", "reliability_limit"])
def test_no_given_level_beats_the_best_level(seed, schedule):
    policy = random_model(np.random.default_rng(seed))
    best = policy.optimize(schedule, max_stages=6)
    levels = (
        best.level * np.geomspace(0.5, 1.02, 300)
        if schedule == "hazard_limit"
        else best.level ** np.geomspace(0.03, 30, 300)
    )
    levels = levels[(levels > 0) & (levels < (np.inf if schedule == "hazard_limit" else 1))]
    assert best.cost_rate <= policy.optimize(schedule, level=levels, max_stages=6).cost_rate.min(initial=np.inf) * (
        1 + 1e-9
    )


def test_a_level_counts_the_unmaintainable_mode():
    other = wo.Weibull(2, 20)
    policy = wo.ImperfectMaintenance(LIFE, **COSTS, hazard_factor=1.5, age_factor=0.5, unmaintainable=other)
    first, second = policy.optimize("hazard_limit", level=0.2, stages=2).intervals
    assert_allclose(1.5 * LIFE.hazard(first / 2 + second) + other.hazard(first + second), 0.2)
    first, second = policy.optimize("reliability_limit", level=0.8, stages=2).intervals
    assert_allclose(
        (LIFE.sf(first / 2 + second) / LIFE.sf(first / 2)) ** 1.5 * other.sf(first + second) / other.sf(first), 0.8
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_sequential_schedule_on_a_step_matches_brute_force(seed):
    policy = random_model(np.random.default_rng(100 + seed))
    best = policy.optimize("sequential", max_stages=4, step=0.2, max_interval=1.8)
    everything = [list(itertools.product(np.arange(10) * 0.2, repeat=stages))[1:] for stages in range(1, 5)]
    assert_allclose(best.cost_rate, min(policy.cost_rate(intervals=rows).min() for rows in everything), rtol=1e-10)


def test_the_best_number_of_stages_may_lie_beyond_a_worse_one():
    factors = wo.PerStage([60, 1, 1, 0.005, 1, 1, 50, 1])
    policy = wo.ImperfectMaintenance(wo.Gamma(4, 3), **COSTS, hazard_factor=factors)
    each = policy.optimize("sequential", stages=np.arange(1, 10)).cost_rate
    assert each[2] > each[0]
    assert policy.optimize("sequential").cost_rate == pytest.approx(each.min(), rel=1e-10)
    surface = policy.cost_rate(np.geomspace(1, 100, 3000), np.arange(1, 10)[:, None])
    assert policy.optimize().cost_rate == pytest.approx(surface.min(), rel=1e-5)


def test_a_fleet_never_costs_more_than_the_general_optimiser_and_is_padded():
    shape, scale, repair_cost = baselines.fleet(6)
    costs = {"maintenance_cost": 1, "replacement_cost": 10, "repair_cost": repair_cost}
    best = wo.ImperfectMaintenance(wo.Weibull(shape, scale), **costs, hazard_factor=1.1, age_factor=0.2).optimize(
        "sequential", max_stages=20
    )
    theirs = np.array([baselines.sequential_hybrid(*asset)[0] for asset in zip(shape, scale, repair_cost, strict=True)])
    assert (best.cost_rate <= theirs * (1 + 1e-12)).all()
    assert_allclose(best.cost_rate, theirs, rtol=1e-5)
    assert_array_equal(np.isfinite(best.intervals).sum(axis=1), best.stages)
    assert best.to_frame()["intervals"].list.len().to_list() == list(best.stages)


def test_an_unmaintainable_mode_runs_on_the_actual_time_when_stages_end_early():
    other = wo.Weibull(3, 15, 4)
    policy = wo.ImperfectMaintenance(LIFE, **COSTS, major_fraction=1, unmaintainable=other)
    without = wo.ImperfectMaintenance(LIFE, **COSTS, major_fraction=1)

    def mean_of(f, planned):
        return integrate.quad(lambda t: f(t) * LIFE.pdf(t), 0, planned, epsabs=1e-11)[0] + f(planned) * LIFE.sf(planned)

    failures = mean_of(lambda first: mean_of(lambda second: other.cumulative_hazard(first + second), 7), 11)
    expected = without.cost_rate(intervals=[11, 7]) + 3 * failures / (mean_of(float, 11) + mean_of(float, 7))
    assert_allclose(policy.cost_rate(intervals=[11, 7]), expected, rtol=1e-7)


def test_values_that_vary_with_age_and_by_stage():
    fraction, price = wo.ByAge([2, 12], [0.05, 0.6]), wo.ByAge([0, 8], [1, 5])
    policy = wo.ImperfectMaintenance(
        LIFE,
        maintenance_cost=1,
        replacement_cost=6,
        age_factor=0.4,
        major_cost=15,
        major_fraction=fraction,
        repair_cost=wo.PerStage([2, price, price]),
    )

    def rates(age, state):
        running, major = state[0], fraction.at(age)
        failing = running * LIFE.hazard(age)
        return [-major * failing, failing * (15 * major + (1 - major) * (price.at(age) if state[3] else 2)), running, 0]

    first, second = (
        integrate.solve_ivp(rates, span, [1, 0, 0, later], rtol=1e-11, atol=1e-13).y[:, -1]
        for later, span in enumerate([(0, 9), (3.6, 13.6)])
    )
    assert_allclose(policy.cost_rate(intervals=[9, 10]), (7 + first[1] + second[1]) / (first[2] + second[2]), rtol=1e-8)
    best = policy.optimize("sequential")
    found = optimize.minimize(
        lambda x: policy.cost_rate(intervals=abs(x)), [5] * best.stages, method="Nelder-Mead", tol=1e-9
    )
    assert_allclose(best.cost_rate, found.fun, rtol=1e-8)
    played = policy.simulate(intervals=best.intervals, seed=1)
    assert abs(played.cost_rate - best.cost_rate) < 4 * played.standard_error


@pytest.mark.parametrize("schedule", ["periodic", "sequential", "hazard_limit", "reliability_limit"])
def test_statuses(schedule):
    perfect = wo.ImperfectMaintenance(LIFE, **COSTS).optimize(schedule, max_stages=7)
    assert (perfect.stages, perfect.status) == (7, wo.Status.AT_LIMIT)
    useless = wo.ImperfectMaintenance(LIFE, **COSTS, age_factor=1).optimize(schedule)
    assert (useless.stages, useless.status, useless.saving) == (1, wo.Status.OPTIMAL, 0)
    ageless = wo.ImperfectMaintenance(wo.Exponential(0.1), **COSTS, hazard_factor=1.1).optimize(schedule)
    assert (list(ageless.intervals), ageless.status) == ([np.inf], wo.Status.RUN_TO_FAILURE)
    assert_allclose(ageless.cost_rate, 0.3)
    peaked = wo.ImperfectMaintenance(stats.lognorm(0.7), **COSTS | {"repair_cost": 0.01}, hazard_factor=3).optimize(
        schedule
    )
    assert peaked.status == wo.Status.AT_LIMIT


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ({"age_factor": 1.2}, {}, "age_factor is 1.2"),
        ({"hazard_factor": 0}, {}, "hazard_factor is 0"),
        ({"age_factor": wo.PerStage([0.1, -1])}, {}, "age_factor of stage 2 is -1"),
        ({"age_factor": wo.PerStage(lambda k: k / 10)}, {}, "age_factor of stage 11 is 1.1"),
        ({"age_factor": wo.PerStage([0.1, 0.2])}, {"stages": 4}, "allow 3 stages, but 4"),
        ({"life": wo.PerStage([LIFE, LIFE])}, {"max_stages": 3}, "allow 2 stages, but 3"),
        ({"life": LIFE.discretize(1)}, {}, "needs the hazard within a period"),
        ({"replacement_cost": wo.PerStage([1, 2])}, {}, "cannot vary by stage"),
        ({"major_fraction": wo.ByAge([0, 1], [0, 2])}, {}, r"values\[1\] is 2"),
        ({"repair_cost": wo.PerStage([1, 2]), "unmaintainable": LIFE}, {}, "Give unmaintainable_repair_cost"),
        ({}, {"schedule": "weekly"}, "Choose one of"),
        ({}, {"level": 0.9}, "level has no meaning"),
        ({}, {"schedule": "reliability_limit", "level": 90}, "level is 90"),
    ],
)
def test_bad_input_is_named(arguments, options, message):
    with pytest.raises(wo.InputError, match=message):
        wo.ImperfectMaintenance(**{"life": LIFE} | COSTS | arguments).optimize(**options)
