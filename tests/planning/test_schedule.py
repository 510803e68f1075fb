"""`plan --setup-cost`."""

from itertools import product

import numpy as np
import polars as pl
import pytest
import wearout as wo

from tests.support import ROOT

EXAMPLES = ROOT / "examples"
FLAGS = ["plan", EXAMPLES / "pump_log.csv", "--assets", EXAMPLES / "pumps.csv", "--end", "2025-12-31"]
FLAGS += ["--costs", EXAMPLES / "pump_costs.csv", "--resamples", 0]


@pytest.fixture(scope="module")
def records():
    return wo.read_records(EXAMPLES / "pump_log.csv", assets=EXAMPLES / "pumps.csv", end="2025-12-31")


def planned(records, setup_cost, **options):
    return wo.plan(records, costs=EXAMPLES / "pump_costs.csv", setup_cost=setup_cost, resamples=0, **options)


def law_of(group):
    return wo.Weibull(group["law"]["shape"], group["law"]["scale"])


def test_no_other_schedule_is_cheaper(records):
    found = planned(records, 600, step=30).to_dict()
    bases, multiples = 30.0 * np.arange(1, 25), [*range(1, 13), np.inf]
    rates = [
        wo.BlockReplacement(
            law_of(group), **{name: group["costs"][name] for name in ("preventive_cost", "failure_cost")}
        ).cost_rate(np.outer(multiples, bases))
        for group in found["groups"]
    ]
    least = min(np.min(600 / bases + sum(own)) for own in product(*rates))
    assert found["schedule"]["recommended"]
    assert found["schedule"]["cost_rate"] == pytest.approx(least, rel=1e-3)


def test_the_saving_is_against_the_best_for_each_part_alone(records):
    found = planned(records, 600).to_dict()
    alone = sum(
        wo.AgeReplacement(
            law_of(group), preventive_cost=costs["preventive_cost"] + 600, failure_cost=costs["failure_cost"]
        )
        .optimize()
        .cost_rate
        for group in found["groups"]
        for costs in [group["costs"]]
    )
    assert found["schedule"]["saving"] == pytest.approx(1 - found["schedule"]["cost_rate"] / alone, abs=1e-3)


def test_a_simulated_fleet_spends_what_the_schedule_says(records):
    plan = planned(records, 600, step=30)
    schedule = plan.to_dict()["schedule"]
    period = 120 * schedule["interval"]
    spent = wo.forecast(plan.assets, period=period, periods=2, runs=100).periods["spending"][1]
    assert (schedule["machines"], spent / period) == (14, pytest.approx(14 * schedule["cost_rate"], rel=0.01))
    assert plan.saving_rate == pytest.approx(14 * (schedule["run_to_failure_cost_rate"] - schedule["cost_rate"]))
    assert set(plan.schedule.select("group", "interval").rows()) == set(
        plan.to_frame().filter(policy="block_replacement").select("group", "interval").rows()
    )


def test_the_work_on_a_machine_falls_due_at_its_stops(records):
    plan = planned(records, 600, step=30)
    due = plan.due.with_columns(pl.col("due_in").clip(0))
    stops = due.select((pl.col("due_in") - pl.col("due_in").min().over("asset")) / plan.schedule["interval"][0])[
        "due_in"
    ]
    assert np.allclose(stops, stops.round())
    assert stops.max() > 0
    assert due.filter(~pl.col("overdue")).select((pl.col("age") + pl.col("due_in") <= pl.col("interval")).all()).item()
    keys = ("asset", "component")
    assert np.allclose(wo.forecast(plan.assets, period=90, runs=10).due.sort(keys)["due_in"], due.sort(keys)["due_in"])


def test_two_of_a_part_in_each_machine_count_twice():
    log = pl.read_csv(EXAMPLES / "pump_log.csv").filter(component="Seal")
    twice = pl.concat([log.with_columns(position=pl.lit(side)) for side in ("left", "right")])
    one, two = (
        wo.plan(source, setup_cost=cost, preventive_cost=400, failure_cost=3200, resamples=0, **more).to_dict()[
            "schedule"
        ]
        for source, cost, more in ((log, 300, {}), (twice, 600, {"position": "position"}))
    )
    assert (two["interval"], two["cost_rate"]) == pytest.approx((one["interval"], 2 * one["cost_rate"]), rel=1e-5)


def test_cheap_stops_leave_each_part_its_own_plan_and_dear_ones_none(run):
    assert "would cost" in run(*FLAGS, "--setup-cost", 1)
    cheap, dear = (run(*FLAGS, "--setup-cost", cost, "--json") for cost in (1, 1e6))
    assert not cheap["schedule"]["recommended"]
    assert "age_replacement" in {group["recommended"] for group in cheap["groups"]}
    assert (dear["schedule"]["services"], {group["recommended"] for group in dear["groups"]}) == (
        [],
        {"run_to_failure"},
    )


@pytest.mark.parametrize("cost", [1, 600])
def test_the_report_has_the_calendar(run, tmp_path, cost):
    assert "Service Change When" in run(*FLAGS, "--setup-cost", cost, "--report", tmp_path / "plan.html")
    assert "changed at that stop" in (tmp_path / "plan.html").read_text("utf-8")


def test_options_that_a_schedule_cannot_use_are_named(run):
    assert "--visit-cost" in run(*FLAGS, "--setup-cost", 600, "--visit-cost", 5, "--json", status=2)
    assert "--setup-cost is -1" in run(*FLAGS, "--setup-cost", -1, "--json", status=2)
