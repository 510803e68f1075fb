import numpy as np
import pytest
import wearout as wo

from benches import baselines

FUNCTION = "Renewal function of Weibull(2, 1) on [0, 10]"
VISITS = "Best interval and least age for the liners"
COSTS = {"preventive_cost": 20_000, "failure_cost": 80_000, "visit_cost": 2000}


def renewals(t):
    return wo.RenewalProcess(wo.Weibull(2, 1)).expected_failures(t)


def best_visits(pmf):
    return wo.ModifiedBlockReplacement(wo.Discrete(pmf), **COSTS).optimize()


@pytest.mark.parametrize(("rival", "points"), [("wearout", 100_000), ("wearout, ten times the points", 1_000_000)])
def test_renewal_function(race, sized, rival, points):
    t = np.linspace(0, 10, sized(points) + 1)
    race(FUNCTION, rival, lambda: renewals(t), rounds=20)


def test_renewal_function_baseline(race, note, sized):
    t = np.linspace(0, 10, sized(100_000) + 1)
    found = race(FUNCTION, "baseline", lambda: baselines.renewal_function(lambda x: -np.expm1(-x * x), t))
    note(FUNCTION, f"largest difference: {np.max(abs(found - renewals(t))):.1e}")


@pytest.mark.parametrize(("rival", "periods"), [("wearout", 175), ("wearout, 1,750 periods", 1750)])
def test_visits(race, rival, periods):
    pmf = baselines.liner_periods(periods)
    race(VISITS, rival, lambda: best_visits(pmf))


def test_visits_baseline(race, note):
    pmf = baselines.liner_periods()
    cost, interval, min_age = race(VISITS, "baseline", lambda: baselines.modified_block(pmf, *COSTS.values()), rounds=1)
    note(VISITS, f"baseline: {interval}, {min_age}, {cost:.3f}; wearout: {best_visits(pmf)}")


@pytest.mark.parametrize("rival", ["wearout", "wearout, each with its own law"])
def test_spares(race, sized, rival):
    shape, _, _ = baselines.fleet(sized(100_000))
    ages = np.random.default_rng(0).uniform(0, 1, len(shape))
    some = len(shape) // 20
    if rival == "wearout":
        race(
            "Spares for sockets of different ages", rival, lambda: wo.spares(wo.Weibull(2.5, 1), 1, ages=ages), rounds=2
        )
    else:
        life = wo.Weibull(shape[:some], 1)
        race(
            "Spares for sockets of different ages",
            rival,
            lambda: wo.spares(life, 1, ages=ages[:some]),
            rounds=1,
            share=0.05,
        )
