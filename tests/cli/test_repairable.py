import numpy as np
import polars as pl
import pytest
import wearout as wo

from tests.repairable.simulated import simulate
from tests.support import LINERS, ROOT, outside_data

LOG = ROOT / "examples" / "compressor_log.csv"
COSTS = ("--repairable", "--preventive-cost", 40_000, "--repair-cost", 2500)


def test_the_command_gives_the_schedule_that_python_gives(run):
    asset, meter, work = pl.read_csv(LOG)
    fit = wo.fit_repairable(asset, meter, work == "failure", work == "preventive")
    policy = fit.policy(replacement_cost=40_000, repair_cost=2500, maintenance_cost=3000)
    (group,) = run("plan", LOG, *COSTS, "--maintenance-cost", 3000, "--current-interval", 4000, "--json")["groups"]
    assert group["recommended"] == "imperfect_maintenance"
    # Replacement never pays here, so the plan is the limit of ever more stages.
    best, current = policy.optimize(stages=1000), policy.optimize(stages=1000, interval=4000)
    assert (group["policies"][0]["interval"], group["policies"][0]["stages"]) == (
        pytest.approx(best.interval, rel=0.01),
        None,
    )
    assert group["current"]["saving"] == pytest.approx(1 - best.cost_rate / current.cost_rate, abs=0.01)
    stepped = run("plan", LOG, *COSTS, "--maintenance-cost", 3000, "--step", 500, "--json")["groups"][0]
    assert stepped["policies"][0]["interval"] % 500 == 0


def test_without_the_cost_of_maintenance_the_plan_says_what_it_leaves_out(run):
    (group,) = run("plan", LOG, *COSTS, "--json")["groups"]
    shape, scale = group["law"]["shape"], group["law"]["scale"]
    assert group["policies"][0]["interval"] == pytest.approx(scale * (16 / (shape - 1)) ** (1 / shape))
    assert [warning["code"] for warning in group["warnings"]] == ["no_maintenance_cost"]


def test_dates_need_a_start_and_an_installation_begins_a_new_machine(run, saved):
    days = np.array([100, 190, 240, 260, 400, 470, 490, 500])
    work = ["failure"] * 3 + ["installation"] + ["failure"] * 3 + ["running"]
    log = saved(asset=["A"] * 8, date=(np.datetime64("2020-01-01") + days).astype(str), work=work)
    assert "--start" in run("plan", log, *COSTS, status=2)
    (group,) = run("plan", log, *COSTS, "--start", "2020-01-01", "--json")["groups"]
    fit = wo.fit_repairable([1] * 4 + [2] * 4, [100, 190, 240, 260, 140, 210, 230, 240], [1, 1, 1, 0] * 2)
    assert (group["units"], group["law"]["shape"]) == (2, pytest.approx(fit.shape))


def test_groups_go_their_own_way_in_the_report_and_the_table(run, saved, tmp_path):
    frames = [
        pl.DataFrame(dict(zip(("asset", "hours", "failed"), columns, strict=False))).with_columns(kind=pl.lit(name))
        for name, columns in {
            "<script>": simulate(30, 1, model="ara", memory=1, shape=2.5, scale=150),
            "renewed": simulate(30, 1, model="ara", memory=1, shape=3, scale=90, efficiency=0.97),
            "young": simulate(30, 1, model="ara", memory=1, shape=0.6, scale=50),
            "idle": ([1], [300.0], [False]),
        }.items()
    ]
    log, page, table = (
        saved(**pl.concat(frames).rename({"kind": "site"}).to_dict()),
        tmp_path / "a.html",
        tmp_path / "a.csv",
    )
    printed = run("plan", log, *COSTS, "--by", "site", "--report", page, "--output", table)
    for words in (
        "<script>: Repair each failure, and replace",
        "without --repairable",
        "plan no replacement",
        "idle: There",
    ):
        assert words in printed
    assert "<script>" not in page.read_text("utf-8")
    assert page.read_text("utf-8").count("<img") == 4
    assert pl.read_csv(table)["policy"].to_list() == ["minimal_repair", None, None, "minimal_repair"]


def test_off_road_engines_are_too_far_from_minimal_repair(run):
    (group,) = run("plan", outside_data("offroad_engines_toledo.csv"), "--failed", -1, *COSTS, "--json")["groups"]
    assert (group["recommended"], group["warnings"][0]["code"]) == (None, "repairs_not_minimal")
    assert group["efficiency"] == pytest.approx(0.5285, abs=1e-4)


def test_mistakes_get_a_remedy(run):
    assert "separate lives" in run("plan", LINERS, *COSTS, status=2)
    assert "--repair-cost" in run("plan", LOG, "--repairable", status=2)
    assert "--law" in run("plan", LOG, *COSTS, "--law", "gamma", status=2)
    assert "needs --repairable" in run("plan", LOG, "--maintenance-cost", 1, status=2)
