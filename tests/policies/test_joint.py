import pickle

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal


def machine(kind, seed, parts):
    random = np.random.default_rng(seed)
    life = wo.Weibull(random.uniform(0.9, 6, parts), 10 ** random.uniform(1, 2, parts))
    failure = "failure_cost" if kind is wo.BlockReplacement else "repair_cost"
    costs = {"preventive_cost": random.uniform(0.5, 4, parts), failure: random.uniform(3, 40, parts)}
    return wo.JointMaintenance(kind(life, **costs), setup_cost=10 ** random.uniform(-1, 1))


def brute_force(joint, bases):
    multiples = np.r_[np.arange(1, 60), np.inf]
    rates = joint.policy.cost_rate(
        np.minimum(bases[:, None, None] * multiples[:, None], np.where(multiples < np.inf, 200, np.inf)[:, None])
    )
    beyond = (bases[:, None] * multiples > 200) & (multiples < np.inf)
    return joint.setup_cost / bases + np.where(beyond[..., None], np.inf, rates).min(axis=1).sum(axis=1)


@pytest.mark.parametrize("kind", [wo.MinimalRepair, wo.BlockReplacement])
@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_the_global_one(kind, seed):
    joint = machine(kind, seed, 2 + seed)
    best, bases = joint.optimize(), np.geomspace(1, 100, 1500)
    assert best.cost_rate <= brute_force(joint, bases).min() * (1 + 1e-9)
    assert_allclose(best.cost_rate, joint.setup_cost / best.interval + joint.policy.cost_rate(best.intervals).sum())
    assert_allclose(joint.cost_rate(best.interval, best.multiples), best.cost_rate)
    stepped = joint.optimize(step=1.5, min_interval=4, max_interval=60)
    assert stepped.cost_rate <= brute_force(joint, np.arange(3, 41) * 1.5).min() * (1 + 1e-9)
    assert stepped.interval % 1.5 == 0
    simulated = joint.simulate(best.interval, cycles=20_000, seed=seed)
    assert abs(simulated.cost_rate - best.cost_rate) < 4 * simulated.standard_error


def test_many_parts_beat_a_dense_scan_of_the_interval():
    joint = machine(wo.MinimalRepair, 1, 200)
    best = joint.optimize()
    assert best.cost_rate <= joint.cost_rate(best.interval * np.geomspace(0.5, 2, 1000)).min() * (1 + 1e-9)
    assert 0 < best.saving < 1


def test_one_part_pays_for_its_own_stops():
    life = wo.Lognormal(3, 0.3)
    alone = wo.BlockReplacement(life, preventive_cost=3, failure_cost=20).optimize()
    best = wo.JointMaintenance(wo.BlockReplacement(life, preventive_cost=1, failure_cost=20), setup_cost=2).optimize()
    assert_allclose([best.interval, best.cost_rate, *best.multiples], [alone.interval, alone.cost_rate, 1], rtol=1e-6)
    assert abs(best.saving) < 1e-9


def test_a_machine_that_does_not_wear_is_never_stopped():
    parts = wo.BlockReplacement(wo.Exponential([0.1, 0.3]), preventive_cost=1, failure_cost=10)
    best = wo.JointMaintenance(parts, setup_cost=1).optimize()
    assert (best.interval, best.status, best.multiples.tolist()) == (np.inf, wo.Status.RUN_TO_FAILURE, [np.inf] * 2)
    assert_allclose(best.cost_rate, 4)


def test_other_axes_are_machines(ax):
    one = machine(wo.MinimalRepair, 2, 4)
    with pytest.warns(wo.WearoutWarning, match=r"setup_cost\[1\] is -1"):
        best = pickle.loads(pickle.dumps(wo.JointMaintenance(one.policy, [one.setup_cost, -1]))).optimize()
    assert_array_equal(best.multiples[0], one.optimize().multiples)
    assert best.to_frame()["status"].to_list() == ["OPTIMAL", "INVALID"]
    assert one.plot(ax).lines[0].get_ydata().min() >= best.cost_rate[0]


def test_bad_arguments_are_named():
    with pytest.raises(wo.InputError, match="policy is a AgeReplacement"):
        wo.JointMaintenance(wo.AgeReplacement(wo.Weibull(2, 1), preventive_cost=1, failure_cost=2), 1)
    with pytest.raises(wo.InputError, match="for each of the 4 parts"):
        machine(wo.MinimalRepair, 2, 4).cost_rate(5, [1, 2, 1.5, 1])


def test_a_list_of_unlike_parts():
    modes = wo.Series(wo.Weibull(3, 30), wo.Exponential(0.01))
    parts = [
        wo.BlockReplacement(modes, preventive_cost=2, failure_cost=wo.PerMode([30, 4])),
        wo.MinimalRepair(wo.Gamma(5, 2), preventive_cost=1, repair_cost=12),
    ]
    joint, bases = wo.JointMaintenance(parts, 0.7), np.geomspace(1, 30, 300)
    best = joint.optimize()
    least = (0.7 / bases + sum(part.cost_rate(np.outer(np.arange(1, 9), bases)).min(axis=0) for part in parts)).min()
    assert least * 0.999 < best.cost_rate <= least
    played = joint.simulate(best.interval, cycles=50_000, seed=1)
    assert abs(played.cost_rate - best.cost_rate) < 4 * played.standard_error
    twice = wo.BlockReplacement(modes, preventive_cost=[2, 2], failure_cost=wo.PerMode([30, 4]))
    assert wo.JointMaintenance(twice, 1).cost_rate(9) == wo.JointMaintenance(parts[:1] * 2, 1).cost_rate(9)
