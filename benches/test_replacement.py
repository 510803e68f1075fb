import subprocess
import sys

import numpy as np
import pytest
import wearout as wo
from scipy import optimize, special

from benches import baselines
from tests.support import ROOT

AGE = "Age replacement, Weibull fleet"
ONE = "Age replacement, one asset"
BLOCK = "Block replacement, Weibull fleet"


def age(shape, scale, failure_cost):
    return wo.AgeReplacement(wo.Weibull(shape, scale), preventive_cost=1, failure_cost=failure_cost).optimize()


def block(shape, scale, failure_cost):
    return wo.BlockReplacement(wo.Weibull(shape, scale), preventive_cost=1, failure_cost=failure_cost).optimize()


@pytest.fixture(scope="module")
def million(sized):
    return baselines.fleet(sized(1_000_000))


def test_age(race, million):
    race(AGE, "wearout", lambda: age(*million), rounds=20)


def test_age_baseline(race, note, million):
    _, cost = race(AGE, "baseline", lambda: baselines.age_replacement(*million))
    note(AGE, f"largest relative difference in cost: {np.max(abs(age(*million).cost_rate / cost - 1)):.1e}")


def in_a_new_process(assets, statements):
    """The number that they print. They have `ours`, `baselines` and a `fleet`, and no memory has yet been freed."""
    start = f"from benches import baselines, test_replacement as ours; fleet = baselines.fleet({assets}); "
    return float(subprocess.check_output([sys.executable, "-c", start + statements], cwd=ROOT))


def test_age_first_call(note, million):
    """Later calls reuse memory that the process has freed. A first one waits for the system to clear it.

    Neither side's imports are timed.
    """
    script = "import time; ours.wo.AgeReplacement; t = time.perf_counter(); {}(*fleet); print(time.perf_counter() - t)"

    def seconds(call):
        return min(in_a_new_process(len(million[0]), script.format(call)) for _ in range(3))

    ours, theirs = seconds("ours.age"), seconds("baselines.age_replacement")
    note(AGE, f"first call of a new process: {ours * 1e3:.1f} ms, baseline {theirs * 1e3:.0f} ms, {theirs / ours:.1f}×")


def test_age_copy(race, million):
    race(AGE, "copying the inputs to outputs", lambda: [column.copy() for column in million], rounds=20)


def test_age_scipy(race, million):
    def one(shape, scale, failure_cost):
        def cost(u):
            served = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, u)
            return (1 - (failure_cost - 1) * np.expm1(-u)) / served

        return optimize.minimize_scalar(cost, bounds=(1e-6, 10)).fun

    some = [column[:200] for column in million]
    race(AGE, "SciPy, asset by asset", lambda: list(map(one, *some)), share=200 / len(million[0]))


def other_library(race, note, million, name, assets, solve):
    """Times a library on the first assets, and says how right its intervals are."""
    some = [column[:assets] for column in million]
    found = race(AGE, name, lambda: solve(*some), share=assets / len(million[0]), rounds=2)
    errors = abs(np.asarray(found, float) / age(*some).interval - 1)
    wrong = np.mean(~(errors < 0.01))
    note(
        AGE,
        f"{name}: {wrong:.0%} of intervals are missing or off by 1% or more, median error {np.nanmedian(errors):.0e}",
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("manner", ["on arrays", "asset by asset"])
def test_age_relife(race, note, million, manner):
    models, policies = pytest.importorskip("relife.lifetime_models"), pytest.importorskip("relife.policies")

    def solve(shape, scale, failure_cost):
        policy = policies.AgeReplacementPolicy(models.Weibull(shape, 1 / scale))
        try:
            return policy.compute_optimal_ar(cf=failure_cost, cp=1.0)
        except RuntimeError:
            return np.nan

    assets, call = (1000, solve) if manner == "on arrays" else (100, np.vectorize(solve, otypes=[float]))
    other_library(race, note, million, f"ReLife, {manner}", assets, call)


@pytest.mark.filterwarnings("ignore")
def test_age_reliability(race, note, million):
    solve = pytest.importorskip("reliability.Repairable_systems").optimal_replacement_time

    def one(shape, scale, failure_cost):
        quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
        return solve(cost_PM=1, cost_CM=failure_cost, weibull_alpha=scale, weibull_beta=shape, q=0, **quiet).ORT

    other_library(race, note, million, "reliability, asset by asset", 10, np.vectorize(one, otypes=[float]))


def test_age_memory(note, million):
    """In a new process, since memory that an earlier call has freed would be used again unseen."""
    script = (
        "import tracemalloc; ours.age(2, 1, 5); tracemalloc.start(); ours.age(*fleet); "
        "print(tracemalloc.get_traced_memory()[1])"
    )
    added, best = in_a_new_process(len(million[0]), script), age(*million)
    inputs = sum(column.nbytes for column in million)
    outputs = sum(column.nbytes for column in (best.interval, best.cost_rate, best.saving, best.status))
    note(
        AGE, f"peak memory of arrays, inputs included: {(inputs + added) / (inputs + outputs):.2f}× inputs plus outputs"
    )


def test_one_asset(race):
    asset = [float(column[0]) for column in baselines.fleet(1)]
    race(ONE, "wearout", lambda: age(*asset), rounds=50, iterations=100)


def test_one_asset_baseline(race):
    asset = baselines.fleet(1)
    race(ONE, "baseline", lambda: baselines.age_replacement(*asset), rounds=50, iterations=100)


def test_block(race, sized):
    fleet = baselines.fleet(sized(10_000))
    race(BLOCK, "wearout", lambda: block(*fleet), rounds=20)


def test_block_baseline(race, note, sized):
    fleet = baselines.fleet(sized(10_000))
    _, cost = race(BLOCK, "baseline", lambda: baselines.block_replacement(*fleet), rounds=3)
    best = block(*fleet)
    excess = (cost / best.cost_rate - 1)[best.status == wo.Status.OPTIMAL]
    note(
        BLOCK,
        f"the baseline's cost is higher by {excess.min():.1e} to {excess.max():.1e}, median {np.median(excess):.1e}",
    )


@pytest.mark.parametrize("module", ["wearout", "numpy"])
def test_import(race, module):
    race(
        "Starting Python and importing",
        module,
        lambda: subprocess.run([sys.executable, "-c", f"import {module}"], check=True),
        rounds=15,
    )
