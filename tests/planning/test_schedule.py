"""`plan --setup-cost`."""

import re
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


def test_a_bad_setup_cost_is_named(run):
    assert "--setup-cost is -1" in run(*FLAGS, "--setup-cost", -1, "--json", status=2)


def test_a_visit_is_paid_with_each_change(records):
    visited, dearer = (
        wo.plan(records, failure_cost=4000, setup_cost=900, step=60, resamples=0, **costs).to_dict()["schedule"]
        for costs in ({"preventive_cost": 300, "visit_cost": 100}, {"preventive_cost": 400})
    )
    assert visited["services"] == dearer["services"] != []
    assert visited["cost_rate"] == pytest.approx(dearer["cost_rate"])


def test_current_practice_changes_all_parts_at_each_stop(records):
    plan = planned(records, 600, step=30, current_interval=365)
    found = plan.to_dict()
    blocks = [
        wo.BlockReplacement(
            law_of(group), **{name: group["costs"][name] for name in ("preventive_cost", "failure_cost")}
        )
        for group in found["groups"]
    ]
    expected = 600 / 365 + sum(block.cost_rate(365) for block in blocks)
    assert found["schedule"]["current_cost_rate"] == pytest.approx(expected, rel=1e-3)
    assert "Against changing all parts every 365 days" in " ".join(str(plan).split())


def machines_with(**columns):
    """A log of three parts in each of 120 machines, of which a third run hot."""
    random, rows = np.random.default_rng(0), []
    for machine, (part, scale) in product(range(120), [("Belt", 100), ("Seal", 110), ("Filter", 90)]):
        site, left = "hot" if machine % 3 == 0 else "cool", 400.0
        while True:
            lives = {
                "wear": scale * (0.5 if site == "hot" else 1) * random.weibull(4),
                "shock": random.exponential(500),
            }
            mode = min(lives, key=lives.get)
            failed = lives[mode] < left
            rows.append((f"M{machine}", part, site, min(lives[mode], left), int(failed), mode if failed else None))
            if not failed:
                break
            left -= lives[mode]
    frame = pl.DataFrame(rows, ["asset", "component", "site", "age", "failed", "cause"], orient="row")
    return wo.read_records(frame.drop("cause" if "mode" not in columns else "site"), **columns)


@pytest.mark.parametrize(
    ("reading", "costs"),
    [({"covariates": ["site"]}, {}), ({"mode": "cause"}, {"mode_costs": {"wear": 60, "shock": 5}})],
    ids=["covariates", "modes"],
)
def test_a_simulated_fleet_spends_that_with_covariates_and_mode_costs_too(reading, costs):
    options = {"preventive_cost": 1, "failure_cost": 40, "setup_cost": 6, "law": "weibull", "resamples": 0}
    plan = wo.plan(machines_with(**reading), **options, **costs)
    schedule = plan.to_dict()["schedule"]
    assert (schedule["recommended"], schedule["machines"]) == (True, 120)
    period = 24 * schedule["interval"]
    spent = wo.forecast(plan.assets, period=period, periods=2, runs=20).periods["spending"][1]
    assert spent / period == pytest.approx(120 * schedule["cost_rate"], rel=0.02)


def test_a_range_of_one_interval_is_given_as_that(run, tmp_path):
    run(*FLAGS[:-1], 200, "--setup-cost", 600, "--step", 30, "--report", tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "the best interval is 300 days and" in page
    assert not re.search(r"\b(\d+) to \1 days", page)


def test_the_page_of_one_part_does_not_say_to_replace_all_of_the_machines_parts(records):
    assert "Every 900 days, replace all parts of this kind." in planned(records, 600, step=30).report()
