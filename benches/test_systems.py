"""System laws in policies, and the Aralia fault trees. Each round builds its law anew, table and all."""

import numpy as np
import pytest
import wearout as wo
from scipy import stats

from tests.support import outside_data

TREES = {"chinese": 392, "baobab1": 46_188, "baobab2": 4_805}
LAWS = {
    "a plain Weibull": lambda scale: wo.Weibull(2, scale),
    "2 out of 3": lambda scale: wo.KOutOfN(2, [wo.Weibull(2, scale), wo.Exponential(0.025), wo.Weibull(3, 14)]),
    "series of parallel": lambda scale: wo.Series(
        wo.Exponential(0.025), wo.Parallel(wo.Weibull(2, scale), wo.Weibull(3, 14))
    ),
    "standby": lambda scale: wo.Standby(wo.Weibull(2, scale), wo.Weibull(3, 14), 0.01),
}


@pytest.mark.parametrize("name", TREES)
def test_tree(race, note, name):
    path = outside_data(f"fault_tree_{name}.xml")

    def solve():
        tree = wo.FaultTree.from_open_psa(path)
        return tree.probability(), tree.birnbaum(), tree.minimal_cut_sets()

    work = f"{name}: read, probability, importance and all cut sets"
    probability, _, sets = race(work, "wearout", solve)
    note(work, f"{len(sets):,} cut sets, probability {probability:.10g}")
    assert len(sets) == TREES[name]


@pytest.mark.parametrize("name", ["das9601", "edf9204", "edfpa14o"])
def test_hard_tree(race, note, name):
    path = outside_data(f"fault_tree_{name}.xml")

    def solve():
        tree = wo.FaultTree.from_open_psa(path)
        return tree.probability(), tree.birnbaum(), tree.cut_set_bound()

    work = f"{name}: read, probability, importance and the bound from all cut sets"
    note(work, f"probability {race(work, 'wearout', solve, rounds=2)[0]:.10g}")


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("policy", [wo.AgeReplacement, wo.BlockReplacement])
def test_fleet_of_systems(race, sized, policy, name):
    scales = np.linspace(5, 20, sized(1000))
    part = scales[::20] if name == "standby" else scales
    best = race(
        f"{policy.__name__} of {len(scales):,} systems",
        name,
        lambda: policy(LAWS[name](part), preventive_cost=1, failure_cost=6).optimize(),
        share=len(part) / len(scales),
        rounds=2,
    )
    assert np.isfinite(best.cost_rate).all()


@pytest.mark.parametrize("k", [500, 950])
def test_a_thousand_unlike_parts(race, note, sized, k):
    shapes, scales = np.linspace(1, 4, 1000), np.linspace(15, 5, 1000)
    parts = list(map(wo.Weibull, shapes, scales))
    ages = wo.KOutOfN(k, parts).ppf(np.linspace(0.001, 0.999, sized(10_000)))
    work = f"{k} out of 1,000 unlike parts at {len(ages):,} ages"
    ours = race(work, "wearout", lambda: wo.KOutOfN(k, parts).cdf(ages), rounds=2)
    reference = stats.poisson_binom(wo.Weibull(shapes, scales).sf(ages[::100, None])).cdf(k - 1)
    note(work, f"largest relative gap to SciPy's Poisson binomial: {np.abs(ours[::100] / reference - 1).max():.1e}")
