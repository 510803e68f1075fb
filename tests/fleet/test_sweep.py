"""A sweep gives what each policy gives when it is called directly."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import wearout as wo
from polars.testing import assert_frame_equal
from wearout.fleet import scenarios, signatures

COSTS = {"preventive_cost": 1, "failure_cost": 8}
LIFE = {"shape": [2.5, 3.5], "scale": [10.0, 7.0]}
SECOND = wo.Weibull(2, 30)
# The arguments of each policy. A law stands for columns with a prefix.
ARGUMENTS = {
    "run_to_failure": {"failure_cost": 8},
    "age_replacement": COSTS | {"discount_rate": 0.01},
    "block_replacement": COSTS,
    "minimal_repair": {"preventive_cost": 3, "repair_cost": 1},
    "opportunistic_replacement": COSTS | {"opportunity_rate": 0.5},
    "deferred_replacement": {"replacement_cost": 2, "downtime_cost_rate": 8},
    "modified_block_replacement": COSTS | {"visit_cost": 0.2},
    "chance_maintenance": {"maintenance_cost": 1, "repair_cost": 2, "success_probability": 0.8},
    "dependent_modes": {"unmaintainable": SECOND, "maintenance_cost": 1, "replacement_cost": 9, "repair_cost": 2},
    "geometric_process": {"replacement_cost": 20, "life_ratio": 1.1, "repair_time": 1, "repair_cost_rate": 5}
    | {"maintenance_time": 0.2, "maintenance_cost_rate": 2},
    "imperfect_maintenance": {"maintenance_cost": 1, "replacement_cost": 9, "repair_cost": 2, "hazard_factor": 1.2}
    | {"unmaintainable": SECOND},
    "finite_horizon_replacement": COSTS | {"horizon": 12},
    "inspection": {"inspection_cost": 1, "downtime_cost_rate": 5},
    "delay_time_inspection": COSTS | {"delay": wo.Weibull(2, 3), "inspection_cost": 0.1},
    "failure_finding": {"test_time": 0.05},
    "group_replacement": {"units": 6, "replacement_cost": 16, "downtime_cost_rate": 2},
    "failure_count_replacement": {"preventive_cost": 5, "repair_cost": 1, "visit_cost": 0.1},
    "quasi_renewal_maintenance": {
        "life_ratio": 1.2,
        "imperfect_repair_cost": 2,
        "maintenance_cost": 5,
        "repair_cost": 4,
    },
    "extended_block_replacement": {"preventive_cost": 5, "early": "repair", "repair_cost": 4, "downtime_cost_rate": 2},
    "replacement_since_repair": COSTS | {"repair_cost": 1, "major_fraction": 0.3},
    "repair_cost_rate_limit": {"replacement_cost": 12, "repair_cost": 2},
    "repair_or_replace": COSTS | {"repair_cost": 2},
    "repair_cost_limit": {"repair_cost": wo.Weibull(1.2, 2), "replacement_cost": 5},
    "repair_time_limit": {"repair_time": wo.Weibull(0.6, 1), "repair_cost_rate": 5, "replacement_cost": 10},
}
BUILT_IN = [kind for name in wo.__all__ if isinstance(kind := getattr(wo, name), type) and issubclass(kind, wo.Policy)]


def swept(table, policy="age_replacement", **arguments):
    return wo.sweep(table, policy, **arguments).to_frame()


def best(life, **costs):
    return wo.AgeReplacement(life, **COSTS | costs).optimize()


# A table of trucks or of machines has a layout of its own, which test_variants.py covers.
@pytest.mark.parametrize(
    "kind",
    [kind for kind in BUILT_IN if kind not in (wo.Policy, wo.JointMaintenance, wo.EconomicLife)],
    ids=lambda kind: kind.name,
)
def test_every_policy(kind):
    columns = dict(LIFE)
    for name, value in ARGUMENTS[kind.name].items():
        is_law = isinstance(value, wo.Law)
        columns |= {f"{name}_{key}": part for key, part in value.parameters.items()} if is_law else {name: value}
    expected = kind(wo.Weibull(**LIFE), **ARGUMENTS[kind.name]).optimize().to_frame().drop("intervals", strict=False)
    assert_frame_equal(swept(columns, kind.name).select(expected.columns), expected, check_exact=True)


def test_a_users_own_policy_is_found_by_name():
    class WithCrew(wo.Policy):
        name = "with_crew"

        def __init__(self, life, *, parts_cost, crew_cost=2.0):
            self._hold(
                {"inner": wo.AgeReplacement(life, preventive_cost=parts_cost, failure_cost=parts_cost + crew_cost)}
            )

        def optimize(self, *, step=None):
            return self.inner.optimize(step=step)

    found = swept(LIFE | {"parts_cost": [1, -1]}, "with_crew", crew_cost=7)
    assert found["interval"][0] == best(wo.Weibull(2.5, 10)).interval
    assert found["status"].to_list() == ["OPTIMAL", "INVALID"]
    assert signatures.policy_named("With crew") is WithCrew


def test_the_grid_is_asset_by_asset_across_chunks(monkeypatch):
    monkeypatch.setattr(scenarios, "_LARGEST_CHUNK", 1000)
    scales, costs = np.linspace(5, 50, 301), np.linspace(2, 50, 7)
    found = swept(
        {"scale": scales, "failure_cost": 0}, preventive_cost=1, vary={"failure_cost": costs, "shape": [2, 3, 4]}
    )
    expected = best(wo.Weibull([2, 3, 4], scales[:, None, None]), failure_cost=costs[:, None])
    assert found.columns == ["scale", "failure_cost", "shape", "interval", "cost_rate", "saving", "status", "reason"]
    assert np.array_equal(found["interval"], expected.interval.ravel())


def test_laws_differ_by_row():
    table = {
        "law": ["Weibull", "lognormal", "gamma", "weibull", "log-logistic", "cauchy", None, "exponential"],
        "shape": [2.5, None, 4, 3, 5, 1, 2, None],
        "scale": [10, None, 3, 10, 9, 1, 2, None],
        "location": [None, None, None, 2, None, None, None, None],
        "mu": [None, 2, None, None, None, None, None, None],
    }
    found = swept(table, sigma=0.3, **COSTS)
    laws = [wo.Weibull(2.5, 10), wo.Lognormal(2, 0.3), wo.Gamma(4, 3), wo.Weibull(3, 10, 2), wo.LogLogistic(5, 9)]
    assert found["interval"][:5].to_list() == [best(law).interval for law in laws]
    starts = ['There is no law "cauchy"', "law is empty", "The exponential law needs rate"]
    assert [reason[: len(start)] for reason, start in zip(found["reason"][5:], starts, strict=True)] == starts


def test_a_bad_row_has_its_reason_and_spoils_no_other(tmp_path):
    lines = ["Asset;Shape;Scale (h);Max interval;status", "007;2,5;10;;on", "008;-1;10;;on", "009;2,5;;;off"]
    lines += ["1e3;two;10;;on", "=A1;2,5;10;2,5;on", "012;2,5;10;0,5;on"]
    (tmp_path / "fleet.csv").write_text("\n".join(lines))
    done = wo.sweep(tmp_path / "fleet.csv", "age_replacement", min_interval=1, **COSTS)
    found = done.to_frame()
    assert found["Asset"].to_list() == ["007", "008", "009", "1e3", "=A1", "012"]
    assert found["input_status"][2] == "off"
    assert found["status"].to_list() == ["OPTIMAL", "INVALID", "INVALID", "INVALID", "AT_LIMIT", "INVALID"]
    assert found["interval"][0] == pytest.approx(best(wo.Weibull(2.5, 10)).interval, rel=1e-9)
    assert found["interval"].is_nan().to_list() == (found["status"] == "INVALID").to_list()
    reasons = ["shape must be a number from 0.01 to 1e9", "scale is empty", '"Shape" is not a number']
    assert found["reason"][1:4].to_list() == reasons
    assert found["reason"][5].startswith("no interval meets")
    assert (done.statuses["INVALID"], sum(done.reasons.values())) == (4, 4)


def test_a_location_in_words_is_no_failure_free_period():
    found = swept(LIFE | {"location": ["Plant 2", "Quay"]}, **COSTS)
    assert found["input_location"].to_list() == ["Plant 2", "Quay"]
    assert found["interval"].to_list() == best(wo.Weibull(**LIFE)).interval.tolist()


def test_the_cheapest_policy_takes_each_row():
    table = {"shape": [3, 3, 0.8, 3], "scale": 10, "repair_cost": [0.5, 50, 50, -1]}
    found = swept(table, ["age_replacement", "minimal_repair"], max_interval=1000, **COSTS)
    assert found["policy"].to_list() == ["minimal_repair", "age_replacement", "age_replacement", None]
    assert found["interval"][0] == pytest.approx(10)
    assert found["reason"][3].startswith("repair_cost must be")
    assert swept(table, ["age_replacement", "run_to_failure"], **COSTS)["policy"][2] == "run_to_failure"


def test_arguments_of_optimize_may_differ_by_row():
    costs = {"maintenance_cost": 1, "replacement_cost": 9, "repair_cost": 2, "hazard_factor": 1.2}
    table = {
        "schedule": ["periodic", "sequential", "daily", None],
        "max_stages": [2, 3, 3, None],
        "stages": [None] * 3 + [4],
    }
    found = swept(table, "imperfect_maintenance", shape=2.5, scale=10, **costs)
    policy = wo.ImperfectMaintenance(wo.Weibull(2.5, 10), **costs)
    calls = [policy.optimize(max_stages=2), policy.optimize("sequential", max_stages=3), policy.optimize(stages=4)]
    assert found["intervals"][[0, 1, 3]].to_list() == [call.intervals.tolist() for call in calls]
    assert found["stages"].to_list() == [2, 3, None, 4]
    assert "'daily'" in found["reason"][2]


def test_a_held_interval_is_priced_and_an_empty_one_is_found():
    found = swept(pd.DataFrame({"interval": [2.0, np.nan]}), life=wo.Weibull(2.5, 10), **COSTS)
    policy = wo.AgeReplacement(wo.Weibull(2.5, 10), **COSTS)
    assert found["cost_rate"].to_list() == [policy.cost_rate(2), policy.optimize().cost_rate]


@pytest.mark.parametrize(
    ("policy", "arguments", "message"),
    [
        ("age", COSTS, "There is no policy"),
        ("age_replacement", {"preventive_cost": 1}, "needs failure_cost"),
        ("age_replacement", COSTS | {"failure_costs": 1}, "Did you mean failure_cost"),
        ("age_replacement", COSTS | {"failure_cost": -1}, "failure_cost is -1"),
        ("age_replacement", COSTS | {"failure_cost": [5, 6]}, "several values"),
        ("age_replacement", COSTS | {"vary": {"failure_cost": [1]}}, "both varied"),
        ("age_replacement", COSTS | {"vary": {"step": []}}, "no values"),
        (["age_replacement", "inspection"], COSTS, "total cost"),
        (["age_replacement", "block_replacement"], COSTS | {"discount_rate": 0.1}, "cannot be compared"),
    ],
)
@pytest.mark.parametrize("more", [{}, {"law": ["weibull", "gamma"], "max_interval": [None, 5]}], ids=["one", "groups"])
def test_refusals(policy, arguments, message, more):
    with pytest.raises(wo.InputError, match=message):
        wo.sweep(pl.DataFrame(LIFE | more), policy, **arguments)
