"""What must hold for every policy, with every kind of law."""

import inspect
import os
import pickle
import warnings

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal

from tests.policies.recipes import RECIPES, Draw

# Set WEAROUT_TEST_SEEDS for a longer hunt.
SEEDS = range(int(os.environ.get("WEAROUT_TEST_SEEDS", "2")))
TIMES = ("interval", "intervals", "min_age", "repair_until", "switch_time", "deadline")
COUNTS = ("stages", "failures", "repairs")


def name_of(recipe):
    return " ".join(filter(None, [recipe.policy.__name__, recipe.options.get("schedule", ""), recipe.label]))


every_recipe = pytest.mark.parametrize("recipe", RECIPES, ids=name_of)
every_law = pytest.mark.parametrize(
    ("recipe", "kind"),
    [pytest.param(recipe, kind, id=f"{name_of(recipe)}, {kind}") for recipe in RECIPES for kind in recipe.kinds],
)


def solved(recipe, *draw, **limits):
    policy = recipe.policy(**recipe.arguments(Draw(*draw)))
    return policy, policy.optimize(**recipe.options, **limits)


def cost_name(policy):
    return "total_cost" if hasattr(policy, "total_cost") else "cost_rate"


def cost_of(policy, result):
    return getattr(result, cost_name(policy))


def decision_of(policy, best):
    """The arguments with which the policy's cost function gives the optimum."""
    names = inspect.signature(getattr(policy, cost_name(policy))).parameters
    if "intervals" in names and not hasattr(best, "interval"):
        return {"intervals": best.intervals}
    return {name: getattr(best, name) for name in names if name != "intervals" and hasattr(best, name)}


def is_beyond_reach(policy, best, highest=np.inf):
    """Where a search may fail: under a limit that could be the best, a unit gets too many repairs to follow."""
    if not isinstance(policy, wo.RepairCostRateLimit):
        return np.False_
    with warnings.catch_warnings(action="ignore", category=wo.WearoutWarning):
        return np.isnan(policy.cost_rate(np.minimum(np.atleast_1d(best.cost_rate) * (1 - 1e-6), highest)))


def rivals(policy, decision, random, count):
    """Other decisions: on a dense grid where there is one to make, and at random where there are several."""
    step = getattr(getattr(policy, "repair_time", getattr(policy, "life", None)), "step", None)
    others = {}
    for name, value in decision.items():
        if name == "intervals":
            noise = random.normal(size=(count, len(value))) * np.geomspace(1e-3, 1, count)[:, None]
            values = (np.minimum(value, 30) + 0.01 * (value == 0)) * np.exp(noise)
        elif name in COUNTS:
            others[name] = random.integers(1, 13, count)
            continue
        else:
            spread = np.geomspace(1e-3, 30, count // 2)
            near = (value if 0 < value < np.inf else 1) * np.geomspace(0.7, 1.4, count - count // 2)
            values = np.r_[random.permutation(spread), random.permutation(near)]
        others[name] = np.ceil(values / step) * step if step else values
    return others


def test_every_public_policy_has_a_recipe():
    public = {value for value in map(wo.__getattr__, wo.policies.__all__) if isinstance(value, type)}
    # Proof tests have no money to scale, so test_inspections.py holds them to the other properties.
    # A machine's schedule is built on other policies, and an economic life on no law. They have tests of their own.
    apart = {wo.Policy, wo.FailureFinding, wo.JointMaintenance, wo.EconomicLife}
    assert {policy for policy in public if issubclass(policy, wo.Policy)} - apart == {r.policy for r in RECIPES}


@every_law
def test_no_other_decision_beats_the_optimum(recipe, kind):
    for seed in SEEDS:
        policy, best = solved(recipe, kind, seed)
        cost, least = getattr(policy, cost_name(policy)), cost_of(policy, best)
        assert best.status not in (wo.Status.NOT_CONVERGED, wo.Status.INVALID)
        decision = decision_of(policy, best)
        # A finite horizon's optimum is a whole rule, of which the cost function takes one constant age.
        if not hasattr(policy, "horizon"):
            assert_allclose(cost(**decision), least, rtol=1e-9)
        if recipe.unrestricted:
            others = rivals(policy, decision, np.random.default_rng(seed), 1000 if recipe.accuracy < 1e-6 else 40)
            if recipe.trusted:
                others = {name: values[recipe.trusted(policy, others)] for name, values in others.items()}
            assert np.min(cost(**others)) >= least - recipe.accuracy * abs(least), (seed, policy, best)


@every_law
def test_units_of_time_and_money_change_nothing_else(recipe, kind):
    for seed, time, money in zip(SEEDS, [3e7, 1e-5] * len(SEEDS), [1e-4, 7e9] * len(SEEDS), strict=False):
        (policy, plain), (_, scaled) = solved(recipe, kind, seed), solved(recipe, kind, seed, time, money)
        per_time = time if cost_name(policy) == "cost_rate" else 1
        assert_allclose(cost_of(policy, scaled) * per_time / money, cost_of(policy, plain), rtol=recipe.accuracy)
        assert_allclose(scaled.saving, plain.saving, atol=recipe.accuracy)
        assert scaled.status == plain.status
        # A finite horizon's rule jumps where two plans tie.
        for name in set(TIMES) & set(vars(plain)) - ({"intervals"} if hasattr(policy, "horizon") else set()):
            assert_allclose(
                getattr(scaled, name) / time,
                getattr(plain, name),
                rtol=recipe.accuracy**0.5,
                atol=1e-7,
                err_msg=f"{seed} {plain} {scaled}",
            )


def stacked(values):
    if isinstance(values[0], wo.Series):
        return wo.Series(*map(stacked, zip(*(law.laws for law in values), strict=True)))
    if isinstance(values[0], wo.Law):
        return type(values[0])(**{name: [law.parameters[name] for law in values] for name in values[0].parameters})
    return values if isinstance(values[0], float) else values[0]


@every_recipe
def test_an_array_gives_what_its_scalars_give_on_any_number_of_threads(recipe):
    kind = recipe.kinds[0]
    draws = [recipe.arguments(Draw(kind, seed)) for seed in range(5)]
    together = {name: stacked([draw[name] for draw in draws]) for name in draws[0] if kind != "table" or name != "life"}
    fleet = recipe.policy(**{"life": [draw["life"] for draw in draws]} | together if kind == "table" else together)
    singles = [recipe.policy(**draw).optimize(**recipe.options) for draw in draws]
    for threads in (1, 3, None):
        wo.set_threads(threads)
        best = fleet.optimize(**recipe.options)
        for name in best.to_frame().columns:
            for index, single in enumerate(singles):
                value = getattr(best, name)[index]
                assert_array_equal(value[~np.isnan(value)] if name == "intervals" else value, getattr(single, name))
    if not hasattr(fleet, "horizon"):
        assert_allclose(getattr(fleet, cost_name(fleet))(**decision_of(fleet, best)), cost_of(fleet, best), rtol=1e-9)


@every_law
def test_simulation_agrees_within_four_standard_errors(recipe, kind):
    for seed in SEEDS:
        policy, best = solved(recipe, kind, seed)
        # Somewhat later than the optimum, which may leave too few failures to sample, or have no cycle at all.
        decision = decision_of(policy, best)
        decision |= {
            name: np.where(np.isinf(decision[name]), 1.5, decision[name] + 0.25)
            for name in {*TIMES, "limit"} & set(decision)
        }
        played = policy.simulate(**decision, cycles=20_000, seed=seed)
        expected = getattr(policy, cost_name(policy))(**decision)
        assert abs(cost_of(policy, played) - expected) < 4 * played.standard_error, (seed, policy, decision)
        assert played.standard_error < 0.1 * abs(expected)


@every_recipe
def test_a_seed_gives_one_result_on_any_number_of_threads(recipe):
    policy, best = solved(recipe, recipe.kinds[0], 0)
    results = []
    for threads, seed in [(1, 5), (3, 5), (None, 6)]:
        wo.set_threads(threads)
        results.append(cost_of(policy, policy.simulate(**decision_of(policy, best), cycles=20_000, seed=seed)))
    assert results[0] == results[1] != results[2]


@pytest.mark.parametrize(
    "recipe", [r for r in RECIPES if r.unrestricted and r.policy is not wo.RunToFailure], ids=name_of
)
def test_steps_and_limits_give_the_best_of_what_they_allow(recipe):
    name = "limit" if "limit" in inspect.signature(recipe.policy.optimize).parameters else "interval"
    for seed, (low, high) in enumerate([(0, np.inf), (0.9, 3.1), (0.1, 0.3)]):
        limits = {"step": 0.125, "min_interval": low, "max_interval": high}
        policy, best = solved(recipe, recipe.kinds[seed % len(recipe.kinds)], seed, **limits)
        chosen = getattr(best, "intervals" if recipe.options.get("schedule", "periodic") != "periodic" else name)
        # At a horizon, a unit with less time left than the limit needs no plan.
        unplanned = np.isinf(chosen) & hasattr(policy, "horizon")
        assert np.all(unplanned | (low <= chosen) & (chosen <= high) & (np.round(chosen * 8) == chosen * 8))
        allowed = [value for value in np.arange(1, 33) / 8 if low <= value <= high]
        decision = {name: allowed} | ({"stages": np.arange(1, 13)[:, None]} if hasattr(best, "stages") else {})
        if recipe.trusted:
            best_of_each = policy.optimize(**decision)
            flat = {key: np.ravel(value) for key, value in decision_of(policy, best_of_each).items()}
            held = np.where(recipe.trusted(policy, flat), np.ravel(cost_of(policy, best_of_each)), np.inf)
        else:
            held = cost_of(policy, policy.optimize(**decision, **limits))
        assert cost_of(policy, best) <= held.min() + recipe.accuracy * abs(held.min())


@every_recipe
def test_a_bad_element_spoils_only_its_own_asset(recipe):
    arguments = recipe.arguments(Draw(recipe.kinds[0], 0))
    alone = recipe.policy(**arguments).optimize(**recipe.options)
    name = next(name for name, value in arguments.items() if name.endswith("cost") and isinstance(value, float))
    with pytest.warns(wo.WearoutWarning, match=rf"{name}\[0\] is -1") as warned:
        policy = recipe.policy(**arguments | {name: [-1, arguments[name]]})
    best = policy.optimize(**recipe.options)
    assert len(warned) == 1
    assert_array_equal(best.status, [wo.Status.INVALID, alone.status])
    assert_array_equal(cost_of(policy, best), [np.nan, cost_of(policy, alone)])
    with pytest.raises(wo.InputError, match=f"{name} is -1"):
        recipe.policy(**arguments | {name: -1})


@every_recipe
def test_policy_and_optimum_can_be_pickled_shown_and_plotted(recipe, ax):
    policy, best = pickle.loads(pickle.dumps(solved(recipe, recipe.kinds[0], 0)))
    assert repr(policy.optimize(**recipe.options)) == repr(best)
    assert repr(policy).startswith(f"{recipe.policy.__name__}(")
    curve = policy.plot(ax).lines[0].get_ydata()
    least = cost_of(policy, policy.optimize())
    assert -recipe.accuracy <= (curve.min() - least) / abs(least) < (0.2 if hasattr(policy, "horizon") else 0.02)
