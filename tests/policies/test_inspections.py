"""Inspections for a defect, proof tests, and decisions by condition state."""

from itertools import product

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from scipy import integrate, linalg

from tests.policies.recipes import CONTINUOUS

COSTS = {"inspection_cost": 0.2, "preventive_cost": 2, "failure_cost": 12}


def test_defects_at_random_with_perfect_inspections_have_a_closed_form():
    """Each inspection is then a renewal, so one period stands for all."""
    rate, speed, every = 0.1, 0.7, np.array([0.05, 1, 4, 30])
    found = rate / (speed - rate) * (np.exp(-rate * every) - np.exp(-speed * every))
    survived = np.exp(-rate * every) + found
    length = (speed * -np.expm1(-rate * every) / rate - rate * -np.expm1(-speed * every) / speed) / (speed - rate)
    policy = wo.DelayTimeInspection(wo.Exponential(rate), wo.Exponential(speed), **COSTS)
    assert_allclose(policy.cost_rate(every), (0.2 * survived + 2 * found + 12 * (1 - survived)) / length, rtol=1e-9)
    assert_allclose(policy.cost_rate(np.inf), 12 / (1 / rate + 1 / speed))


@pytest.mark.parametrize(
    "defect", [wo.Weibull(0.7, 10), wo.Lognormal(2, 0.8), wo.LogLogistic(4, 10), wo.Weibull(20, 10)]
)
@pytest.mark.parametrize("discount_rate", [0, 0.08])
def test_missed_defects_and_discounts_agree_with_simulation(defect, discount_rate):
    policy = wo.DelayTimeInspection(
        defect, wo.Weibull(2, 3), **COSTS, detection_probability=0.7, discount_rate=discount_rate
    )
    played = policy.simulate([0.4, 2.5, 9], cycles=200_000, seed=1)
    assert np.all(abs(policy.cost_rate([0.4, 2.5, 9]) - played.cost_rate) < 4 * played.standard_error)
    assert np.all(played.standard_error < 0.006 * played.cost_rate)


def test_narrow_laws_give_several_minima_and_the_best_is_found():
    policy = wo.DelayTimeInspection(wo.Normal(10, 0.25), wo.Normal(1.5, 0.2), **COSTS)
    costs = policy.cost_rate(np.linspace(0.5, 14, 4000))
    assert np.sum((costs[1:-1] < costs[:-2] - 1e-9) & (costs[1:-1] < costs[2:] - 1e-9)) >= 4
    assert costs.min() * (1 - 1e-4) < policy.optimize().cost_rate <= costs.min()
    assert_allclose(policy.optimize(step=0.75).cost_rate, policy.cost_rate(0.75 * np.arange(1, 40)).min())


@pytest.mark.parametrize("kind", CONTINUOUS)
def test_proof_tests_agree_with_an_integral_a_grid_and_simulation(kind):
    policy = wo.FailureFinding(CONTINUOUS[kind](0.4, 1.0), test_time=0.004, repair_time=0.03)
    up = integrate.quad(policy.life.sf, 0, 0.7, points=[0.3], epsabs=1e-12)[0]
    assert_allclose(policy.availability(0.7), up / (0.704 + 0.03 * policy.life.cdf(0.7)), rtol=1e-8)
    played = policy.simulate(0.7, seed=2)
    assert abs(played.cost_rate - policy.cost_rate(0.7)) < 4 * played.standard_error
    best, grid = policy.optimize(), np.geomspace(0.005, 5, 3000)
    assert -1e-12 <= best.availability - policy.availability(grid).max() < 1e-6
    assert_allclose(policy.optimize(step=0.07).availability, policy.availability(0.07 * np.arange(1, 60)).max())
    longest = policy.longest_interval(availability=0.8)
    assert_allclose(policy.availability(longest), 0.8, rtol=1e-10)
    assert np.all(policy.availability(grid[grid > longest]) < 0.8)
    assert_allclose(policy.longest_interval(availability=0.8, step=0.01), np.floor(longest / 0.01) * 0.01)


def test_proof_tests_of_a_fleet_are_those_of_its_assets():
    shapes, times = np.linspace(0.6, 5, 40), np.geomspace(1e-4, 0.3, 40)
    fleet = wo.FailureFinding(wo.Weibull(shapes, 3), times, 0.1).optimize()
    rates = wo.FailureFinding(wo.Weibull(shapes, 3), times, 0.1).cost_rate(np.geomspace(0.005, 9, 4000)[:, None])
    assert_allclose(fleet.cost_rate, rates.min(axis=0), rtol=2e-5)
    assert np.all(fleet.cost_rate <= rates.min(axis=0) * (1 + 1e-12))


def test_an_availability_out_of_reach_is_refused():
    with pytest.raises(wo.InputError, match="no interval reaches this availability"):
        wo.FailureFinding(wo.Exponential(0.1), test_time=1).longest_interval(availability=0.99)


def process(seed, states=4, actions="abc"):
    random = np.random.default_rng(seed)
    return (
        {name: random.dirichlet(np.full(states, 0.5), states) for name in actions},
        {name: random.uniform(0, 10, states) for name in actions},
        {name: random.uniform(0.3, 3, states) for name in actions},
    )


def by_algebra(tables, rule, discount_rate):
    moves, costs, times = (np.array([table[action][state] for state, action in enumerate(rule)]) for table in tables)
    if discount_rate:
        return (
            discount_rate
            * np.linalg.solve(np.eye(len(rule)) - np.exp(-discount_rate * times)[:, None] * moves, costs)[0]
        )
    shares = linalg.null_space(moves.T - np.eye(len(rule)), 1e-10)[:, 0]
    return shares @ costs / (shares @ times)


@pytest.mark.parametrize("discount_rate", [0, 0.1])
@pytest.mark.parametrize("seed", range(5))
def test_the_best_actions_beat_every_other_rule(seed, discount_rate):
    tables = process(seed)
    rates = {rule: by_algebra(tables, rule, discount_rate) for rule in product("abc", repeat=4)}
    decision = wo.MarkovDecision(*tables, discount_rate=discount_rate)
    best = decision.optimize()
    assert tuple(best.actions) == min(rates, key=rates.get)
    assert_allclose(
        [best.cost_rate, best.saving], [min(rates.values()), 1 - min(rates.values()) / rates[tuple("aaaa")]]
    )
    assert_allclose(decision.cost_rate(list(rates)), list(rates.values()))
    played = decision.simulate(best.actions, seed=seed)
    assert abs(played.cost_rate - best.cost_rate) < 4 * played.standard_error < 0.1 * best.cost_rate


def test_a_fleet_of_processes_gives_what_each_gives():
    moves, costs, times = process(0)
    prices = np.array([[0.1], [1], [9]]) * costs["b"]
    fleet = wo.MarkovDecision(moves, costs | {"b": prices}, times).optimize().to_frame()
    singles = [wo.MarkovDecision(moves, costs | {"b": row}, times).optimize().to_frame().row(0) for row in prices]
    assert fleet.rows() == singles
    assert len({tuple(row[0]) for row in singles}) > 1


def test_a_row_that_does_not_add_up_is_named():
    with pytest.raises(wo.InputError, match=r"(?i)row 1 of transitions\['leave'\]|transitions\['leave'\].*row 1"):
        wo.MarkovDecision({"leave": [[0.5, 0.5], [0.2, 0.7]]}, {"leave": [0, 1]})
