import numpy as np
import pytest
import wearout as wo

from benches import baselines, closed_forms

SEQUENTIAL = "Sequential schedules, Weibull fleet"
PERIODIC = "Periodic (N, T), Weibull fleet"
MODEL = {"maintenance_cost": 1, "replacement_cost": 10, "hazard_factor": 1.1, "age_factor": 0.2}
GENERAL = {
    "gamma law": lambda shape, scale, cost: (wo.Gamma(2 * shape, scale), {"repair_cost": 5 * cost}),
    "major failures": lambda shape, scale, cost: (
        wo.Weibull(shape, scale),
        {"repair_cost": cost, "major_fraction": 0.3, "major_cost": 4 * cost},
    ),
    "gamma law and major failures": lambda shape, scale, cost: (
        wo.Gamma(2 * shape, scale),
        {"repair_cost": cost, "major_fraction": 0.3, "major_cost": 20 * cost},
    ),
}


def solve(schedule, shape, scale, repair_cost):
    return wo.ImperfectMaintenance(wo.Weibull(shape, scale), repair_cost=repair_cost, **MODEL).optimize(
        schedule, max_stages=20
    )


@pytest.fixture(scope="module")
def fleet(sized):
    return baselines.fleet(sized(100_000))


@pytest.mark.parametrize(("work", "schedule"), [(SEQUENTIAL, "sequential"), (PERIODIC, "periodic")])
def test_closed_form_route(race, fleet, work, schedule):
    race(work, "wearout", lambda: solve(schedule, *fleet), rounds=20)


def test_general_optimiser(race, note, fleet, sized):
    some = [column[: sized(40)] for column in fleet]
    found = race(
        SEQUENTIAL,
        "baseline",
        lambda: list(map(baselines.sequential_hybrid, *some)),
        share=len(some[0]) / len(fleet[0]),
        rounds=1,
    )
    excess = np.array(found)[:, 0] / solve("sequential", *some).cost_rate - 1
    note(SEQUENTIAL, f"the baseline's cost is higher by {excess.min():.1e} to {excess.max():.1e}")


def test_numpy_closed_form(race, note, fleet):
    _, _, cost = race(PERIODIC, "NumPy closed form", lambda: closed_forms.periodic_hybrid(*fleet))
    note(
        PERIODIC,
        f"largest relative difference in cost: {np.max(abs(cost / solve('periodic', *fleet).cost_rate - 1)):.1e}",
    )


@pytest.mark.parametrize("schedule", ["periodic", "sequential"])
@pytest.mark.parametrize("model", GENERAL)
def test_general_route(race, sized, schedule, model):
    life, arguments = GENERAL[model](*baselines.fleet(sized(200)))
    policy = wo.ImperfectMaintenance(life, **MODEL, **arguments)
    race(
        "General route, for each 1,000 assets",
        f"{schedule}, {model}",
        lambda: policy.optimize(schedule, max_stages=20),
        share=sized(200) / 1000,
        rounds=3,
    )
