"""Tables for the variants of the policies, for economic lives, and for the parts of machines."""

import numpy as np
import polars as pl
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

LIFE = wo.Weibull(2.5, 10)
ASSET = {"shape": [2.5], "scale": [10.0]}
COSTS = {"preventive_cost": 1, "failure_cost": 6}
TIMED = {"repair_time": wo.Weibull(0.5, 1), "replacement_cost": 5, "repair_cost_rate": 1, "downtime_cost_rate": 2}
# The policy, its plain arguments, the variant's columns, and the value that those stand for.
VARIANTS = {
    "slip": (wo.AgeReplacement, COSTS, {"slip_law": "gamma", "slip_shape": 2, "slip_scale": 1}, wo.Gamma(2, 1)),
    "running_cost": (wo.AgeReplacement, COSTS, {"Running cost": 0.2}, 0.2),
    "deadline_cost": (wo.OpportunisticReplacement, COSTS | {"opportunity_rate": 0.3}, {"deadline_cost": 2}, 2),
    "age_reduction": (
        wo.ImperfectMaintenance,
        {"maintenance_cost": 2, "replacement_cost": 12, "repair_cost": 3},
        {"age_reduction": 3},
        3,
    ),
    "renewal_probability": (
        wo.RepairCostLimit,
        {"repair_cost": wo.Exponential(0.25), "replacement_cost": 12},
        {"renewal_probability": 0.3},
        0.3,
    ),
    "repaired_life": (
        wo.RepairTimeLimit,
        TIMED,
        {"repaired_life_shape": 2, "repaired_life_scale": 7},
        wo.Weibull(2, 7),
    ),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variants_columns_are_carried_along_unless_the_call_names_it(variant):
    policy, arguments, columns, value = VARIANTS[variant]
    for own in (columns, dict.fromkeys([*columns, "deadline"], "see the notes")):
        plain = wo.sweep(ASSET | own, policy, **arguments)
        assert_frame_equal(plain.to_frame().drop(*own), wo.sweep(ASSET, policy, **arguments).to_frame())
        assert plain.to_frame().select(*own).row(0, named=True) == own
        assert any(f'variants="{variant}"' in note for note in plain.notes)
    best = policy(LIFE, **arguments, **{variant: value}).optimize()
    assert best.cost_rate != plain.to_frame()["cost_rate"].item()
    for table, options in ((ASSET | columns, {"variants": variant}), (ASSET, {variant: value})):
        found = wo.sweep(table, policy, **arguments, **options).to_frame()
        assert found["cost_rate"].item() == best.cost_rate
        assert variant != "deadline_cost" or found["deadline"].item() == best.deadline


def test_forecasts_and_budgets_carry_them_along_too():
    table, own = ASSET | {"age": [1.0]}, {"slip": "no. 4", "slip_rate": 3.0, "running_cost": 0.2}
    for call in (
        lambda table: wo.forecast(table, period=5, runs=50, **COSTS).periods,
        lambda table: wo.allocate(table, budget=0.1, **COSTS).assets.drop(*own, strict=False),
    ):
        assert_frame_equal(call(table | own), call(table))
    with pytest.raises(wo.InputError, match="running_cost"):
        wo.forecast(table, period=1, running_cost=1, **COSTS)
    with pytest.raises(wo.InputError, match="choices are running_cost and slip"):
        wo.sweep(table, "age_replacement", variants="deadline_cost", **COSTS)


def test_a_subclass_keeps_an_argument_of_its_own_with_such_a_name():
    class Manned(wo.AgeReplacement):
        def __init__(self, life, *, running_cost):
            super().__init__(life, preventive_cost=running_cost, failure_cost=6)

    found = wo.sweep(ASSET | {"running_cost": 1}, Manned).to_frame()
    assert found["cost_rate"].item() == wo.AgeReplacement(LIFE, **COSTS).optimize().cost_rate


def test_trucks_with_different_numbers_of_years():
    trucks = {
        "price": [100, 300, 100, 100],
        "Running cost 1": [10, 10, 10, -1],
        "Running cost 2": [40, 40, None, 40],
        "Running cost 3": [90, None, 90, 90],
    }
    done = wo.sweep(trucks, "economic_life")
    found = done.to_frame()
    assert_allclose(found["cost_rate"], [75, 175, np.nan, np.nan])
    assert found["status"].to_list() == ["OPTIMAL", "AT_LIMIT", "INVALID", "INVALID"]
    assert "running_cost_2 is empty" in found["reason"][2]
    varied = wo.sweep({"price": [100]}, "economic_life", running_costs=[10], vary={"interest_rate": [0, 0.1]})
    assert_allclose(varied.to_frame()["cost_rate"], [110, 120])


PARTS = pl.DataFrame(
    {
        "machine": ["a", "b", "a", "b", "a", "c", "c"],
        "law": ["weibull", "weibull", "gamma", "weibull", "weibull", "weibull", "weibull"],
        "shape": [2.5, 3, 6, 4, 3.5, 2, -1],
        "scale": [10, 8, 6, 30, 22, 5, 5],
        "preventive_cost": 1.0,
        "failure_cost": [9, 9, 9, 9, None, 9, 9],
        "repair_cost": [None, None, None, None, 4, None, None],
    }
)


def test_each_machine_gets_its_schedule_under_each_scenario():
    found = wo.sweep(PARTS, "joint_maintenance", vary={"setup_cost": [0.5, 3]}).to_frame()
    parts = [wo.BlockReplacement(life, preventive_cost=1, failure_cost=9) for life in (LIFE, wo.Gamma(6, 6))]
    parts.append(wo.MinimalRepair(wo.Weibull(3.5, 22), preventive_cost=1, repair_cost=4))
    for cost in (0.5, 3):
        best, rows = wo.JointMaintenance(parts, cost).optimize(), found.filter(machine="a", setup_cost=cost)
        assert rows["multiple"].to_list() == best.multiples.tolist()
        assert_allclose(rows["cost_rate"], best.cost_rate, rtol=1e-9)
    assert set(found.filter(machine="b")["status"]) == {"OPTIMAL"}
    assert set(found.filter(machine="c")["reason"]) == {
        "another part of this machine is not valid",
        "shape must be a number from 0.01 to 1e9",
    }


def test_assets_whose_names_recur_are_machines():
    right = wo.sweep(PARTS, "joint_maintenance", setup_cost=1).to_frame().drop("machine")
    found = wo.sweep(PARTS.rename({"machine": "Asset"}), "joint_maintenance", setup_cost=1).to_frame()
    assert found.drop("Asset").equals(right)
    parts = PARTS.head(5).drop("machine").with_row_index("asset")
    assert wo.sweep(parts, "joint_maintenance", setup_cost=1).to_frame()["interval"].n_unique() == 1


def test_a_machine_has_one_setup_cost_and_is_not_split():
    costs = pl.Series("setup_cost", [1, 1, None, 2, None, None, None])
    found = wo.sweep(PARTS.with_columns(costs).head(5), "joint_maintenance").to_frame()
    assert set(found.filter(machine="a")["status"]) == {"OPTIMAL"}
    assert "setup_cost differs" in found.filter(machine="b")["reason"][0]
    with pytest.raises(wo.InputError, match="one partition"):
        wo.sweep(PARTS, "joint_maintenance", setup_cost=1, partition_rows=4)
