"""`wo.plan` and the other jobs as calls, and the way from a plan to the work that is due."""

import datetime
import pickle
import re

import numpy as np
import polars as pl
import pytest
import wearout as wo
from scipy import integrate, stats

from tests.support import LINERS, ROOT

EXAMPLES = ROOT / "examples"
COSTS = {"preventive_cost": 20_000, "failure_cost": 80_000}
FLAGS = ("--preventive-cost", 20_000, "--failure-cost", 80_000)
HOSTILE = "<script>$x_{$</script>"


@pytest.fixture(scope="module")
def pumps():
    records = wo.read_records(EXAMPLES / "pump_log.csv", assets=EXAMPLES / "pumps.csv", end="2025-12-31")
    return wo.plan(records, costs=EXAMPLES / "pump_costs.csv")


def test_a_path_a_frame_and_records_give_one_plan():
    plans = [wo.plan(source, **COSTS) for source in (LINERS, pl.read_csv(LINERS), wo.read_records(LINERS))]
    assert plans[0].to_frame()["interval"][0] == pytest.approx(14_395.5, abs=0.1)
    assert plans[0].to_frame().equals(plans[1].to_frame())
    assert pickle.loads(pickle.dumps(plans[2])).to_frame().equals(plans[0].to_frame())


@pytest.mark.parametrize(
    ("call", "command"),
    [
        (lambda: wo.plan(LINERS, **COSTS, step=500), ("plan", LINERS, *FLAGS, "--step", 500)),
        (lambda: wo.fit_records(LINERS, law="gamma"), ("fit", LINERS, "--law", "gamma")),
        (
            lambda: wo.criticality_ranking(EXAMPLES / "pump_fmeca.csv"),
            ("plan", EXAMPLES / "pump_fmeca.csv", "--criticality"),
        ),
        (
            lambda: wo.plan_repairable(EXAMPLES / "compressor_log.csv", **COSTS, maintenance_cost=9000, resamples=100),
            (
                "plan",
                EXAMPLES / "compressor_log.csv",
                *FLAGS,
                "--repairable",
                "--maintenance-cost",
                9000,
                "--resamples",
                100,
            ),
        ),
    ],
)
def test_each_call_gives_what_its_command_does(run, tmp_path, call, command):
    found = call()
    assert found.to_dict() == run(*command, "--json", "--output", tmp_path / "out.parquet")
    assert found.to_frame().equals(pl.read_parquet(tmp_path / "out.parquet"))
    assert " ".join(str(found).split())[:500] == run(*command)[:500]
    assert found._repr_html_().count('<img src="data:image/svg+xml') == 1
    assert found.plot().has_data()


def test_each_part_in_service_has_its_age_law_and_policy(pumps):
    log = pl.read_csv(EXAMPLES / "pump_log.csv", try_parse_dates=True)
    last = log.filter(asset="P-101", component="Seal")["date"].max()
    part = pumps.assets.filter(asset="P-101", component="Seal").row(0, named=True)
    group = pumps.to_frame().filter(group="Seal").row(0, named=True)
    assert pumps.assets.height == 56
    assert part["age"] == (datetime.date(2025, 12, 31) - last).days
    assert all(part[name] == group[name] for name in ("law", "shape", "scale", "policy", "interval", "failure_cost"))
    due = pumps.due.filter(asset="P-101", component="Seal").row(0, named=True)
    assert due["due_date"] == last + datetime.timedelta(days=int(group["interval"]))
    assert pumps.due["due_in"].is_sorted()
    assert pumps.due["overdue"].sum() == pumps.assets.filter(pl.col("age") > pl.col("interval")).height > 0


def test_the_yearly_saving_is_that_of_all_parts(pumps):
    groups = pumps.to_frame()
    assert pumps.yearly_saving == pytest.approx(
        14 * 365.25 * (groups["run_to_failure_cost_rate"] - groups["cost_rate"]).sum()
    )
    liners = wo.plan(LINERS, **COSTS, resamples=0)
    assert np.isnan(liners.yearly_saving)
    assert liners.saving_rate == pytest.approx(240 * (3.448 - 2.137), rel=1e-3)


def test_the_assets_go_into_the_fleet_functions_as_they_are(pumps):
    due = wo.forecast(pumps.assets, period=90).due
    assert set(due.filter(due_in=0).select("asset", "component").rows()) == set(
        pumps.due.filter("overdue").select("asset", "component").rows()
    )
    swept = wo.sweep(pumps.assets, "age_replacement").to_frame().filter(component="Seal")
    assert swept["cost_rate"][0] == pytest.approx(pumps.to_frame().filter(group="Seal")["cost_rate"][0])
    assert wo.allocate(pumps.assets, 10).preventive_cost_rate == pytest.approx(10, rel=1e-3)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize("extra", [(), ("--law", "weibull_mixture"), ("--law", "lognormal"), ("--visit-cost", 900)])
def test_the_written_assets_are_read_by_the_fleet_commands(run, tmp_path, suffix, extra):
    path = tmp_path / f"assets.{suffix}"
    plan = run("plan", LINERS, *FLAGS, *extra, "--resamples", 0, "--assets-output", path, "--json")
    period = 30 * plan["groups"][0]["policies"][0]["interval"]
    ahead = run("forecast", path, "--period", period, "--periods", 2, "--runs", 30, "--json")
    assert (ahead["rows"], ahead["reasons"]) == (240, {})
    assert ahead["periods"][1]["spending"] / period == pytest.approx(plan["fleet"]["cost_rate"], rel=0.01)


def test_a_part_of_unknown_age_is_never_taken_for_new():
    log = pl.read_csv(EXAMPLES / "pump_log.csv").filter(component="Seal")
    register = {"asset": [*log["asset"].unique().sort(), "P-999"]}
    plan = wo.plan(log, assets=register, end="2025-12-31", preventive_cost=400, failure_cost=3200, resamples=0)
    assert plan.assets.filter(~pl.col("age_known")).select("asset", "age").rows() == [("P-999", None)]
    assert "P-999" not in plan.due["asset"]
    assert "The age of 1 part is unknown" in " ".join(str(plan).split())
    with pytest.warns(wo.WearoutWarning, match="age is empty"):
        wo.forecast(plan.assets, period=90)


def competing(size=150):
    random = np.random.default_rng(1)
    lives = np.array(
        [1000 * random.weibull(4, size), 3000 * random.weibull(0.7, size), random.uniform(100, 1500, size)]
    )
    mode = np.array(["wear", HOSTILE, ""])[lives.argmin(axis=0)]
    return {"age": lives.min(axis=0), "status": np.where(mode == "", "running", "failed"), "mode": mode}


@pytest.mark.parametrize("options", [{}, {"by": "mode"}])
def test_modes_with_their_own_costs_give_one_plan(options):
    plan = wo.plan(competing(), preventive_cost=1, failure_cost=2, mode_costs={"Wear": 9}, law="weibull", **options)
    (group,) = plan.to_dict()["groups"]
    laws = {
        mode["mode"]: stats.weibull_min(mode["law"]["shape"], scale=mode["law"]["scale"]) for mode in group["modes"]
    }
    wear, shock = laws["wear"], laws[HOSTILE]

    def cost(age):
        failing = integrate.quad(lambda t: 9 * wear.pdf(t) * shock.sf(t) + 2 * shock.pdf(t) * wear.sf(t), 0, age)[0]
        return (failing + wear.sf(age) * shock.sf(age)) / integrate.quad(lambda t: wear.sf(t) * shock.sf(t), 0, age)[0]

    best = group["policies"][0]
    assert (group["driving_mode"], best["cost_rate"]) == ("wear", pytest.approx(cost(best["interval"]), rel=1e-6))
    assert min(cost(0.98 * best["interval"]), cost(1.02 * best["interval"])) > best["cost_rate"]
    assert wo.sweep(plan.assets, "age_replacement").to_frame()["cost_rate"][0] == pytest.approx(best["cost_rate"])
    assert "<script>" not in plan.report() + plan._repr_html_()


def test_a_table_of_costs_by_mode_prices_the_modes():
    table = {"mode": ["wear", HOSTILE], "preventive_cost": [1, 0.5], "failure_cost": [9, 2]}
    by_table = wo.plan(competing(), by="mode", costs=table, resamples=0).to_frame()
    by_name = wo.plan(competing(), preventive_cost=1, mode_costs={"wear": 9, HOSTILE: 2}, resamples=0).to_frame()
    assert by_table["interval"].to_list() == pytest.approx(by_name["interval"].to_list())
    with pytest.raises(wo.InputError, match="not known for"):
        wo.plan(competing(), preventive_cost=1, mode_costs={"wear": 9})


def test_rare_modes_are_fitted_together():
    table = competing()
    table["mode"][np.flatnonzero(table["mode"] == "wear")[:3]] = ["leak", "crack", "leak"]
    (group,) = wo.plan(table, **COSTS).to_dict()["groups"]
    assert {mode["mode"]: mode["failures"] for mode in group["modes"]}["(others)"] == 3
    assert sum(mode["failures"] for mode in group["modes"]) == group["failures"]


def test_covariates_give_an_interval_for_each_level_and_a_law_for_each_part():
    random = np.random.default_rng(2)
    load, site = random.uniform(1, 3, 300).round(2), random.choice(["A", "B"], 300)
    life, seen = 3000 * random.weibull(3, 300) * np.exp(-0.5 * load - 0.4 * (site == "B")), random.uniform(0, 2000, 300)
    table = {"hours": np.minimum(life, seen), "failed": life < seen, "load": load, "site": site}
    fit = wo.fit(table["hours"], table["failed"], covariates={"load": load, "site": site})
    plan = wo.plan(table, covariates=["load", "site"], **COSTS, resamples=200)
    assert len(plan.to_dict()["groups"]) == 6
    for group in plan.to_dict()["groups"]:
        law = fit.law_at(**{covariate["name"]: covariate["value"] for covariate in group["covariates"]})
        assert group["policies"][0]["interval"] == pytest.approx(wo.AgeReplacement(law, **COSTS).optimize().interval)
    own = fit.law_at(load=plan.assets["load"], site=plan.assets["site"])
    assert plan.assets["interval"].to_numpy() == pytest.approx(wo.AgeReplacement(own, **COSTS).optimize().interval)
    assert "One more unit of load multiplies the life by 0.6" in re.sub(r"\s+", " ", plan.report())


def test_notebooks_show_tables_and_keep_users_text_as_text():
    fit = wo.fit([1, 2, 4, 3, 5, 9], by=[HOSTILE] * 3 + ["b"] * 3)
    ahead = wo.forecast({"asset": [HOSTILE], "shape": 3, "scale": 9, "age": 8}, period=1, **COSTS)
    plan = wo.plan(
        {"part": [HOSTILE] * 5 + ["b"] * 5, "hours": [17, 12, 31, 25, 14, 60, 22, 48, 35, 41]}, by="part", **COSTS
    )
    for html in (fit._repr_html_(), ahead._repr_html_(), plan._repr_html_()):
        assert "<table>" in html
        assert "&lt;script&gt;" in html
        assert "<script>" not in html


@pytest.mark.parametrize(
    ("options", "argument", "words"),
    [
        ({"preventive_cost": -1}, "preventive_cost", "above 0"),
        ({"law": "weibul"}, "law", "Choose one of"),
        ({"resamples": 5}, "resamples", "from 100"),
        ({"failure_costs": 5}, "failure_costs", "Did you mean failure_cost"),
    ],
)
def test_a_bad_argument_is_named_in_the_message_and_as_data(options, argument, words):
    with pytest.raises(wo.InputError, match=words) as refusal:
        wo.plan(LINERS, **COSTS | options)
    assert pickle.loads(pickle.dumps(refusal.value)).argument == argument


def test_a_bad_row_and_options_for_records_that_are_read_are_refused():
    with pytest.raises(wo.InputError) as refusal:
        wo.plan({"hours": [5, 7, -1, 9]}, **COSTS)
    assert refusal.value.row == 3
    with pytest.raises(wo.InputError, match="read already"):
        wo.plan(wo.read_records(LINERS), by="truck", **COSTS)


@pytest.mark.parametrize(("unit", "in_a_year"), [("days", 365.25), ("weeks", 365.25 / 7), ("months", 12), ("years", 1)])
def test_a_year_is_counted_in_the_unit_of_the_records(unit, in_a_year):
    plan = wo.plan(pl.read_csv(LINERS).rename({"hours": unit}), **COSTS, resamples=0)
    assert plan.yearly_saving == pytest.approx(in_a_year * plan.saving_rate)


def test_parts_that_are_all_changed_at_a_visit_carry_its_cost():
    plan = wo.plan(LINERS, **COSTS, visit_cost=3000, repair_cost=30_000, resamples=0)
    assert plan.assets.select("policy", "preventive_cost").row(0) == ("minimal_repair", 23_000)


def work_orders():
    """Belts have 3 planned changes that cost 100, 200 and nothing known. Photo eyes have none."""
    days = np.datetime64("2020-01-01") + np.cumsum([0, 90, 110, 80, 120, 100, 95, 105, 85])
    return {
        "date": np.tile(days, 2),
        "asset": ["C1"] * 18,
        "component": ["Drive belt"] * 9 + ["Photo eye"] * 9,
        "work type": ["failure"] * 6 + ["preventive"] * 3 + ["failure"] * 9,
        "cost": [900] * 6 + [100, 200, None] + [400] * 9,
    }


def test_a_missing_cost_is_not_mended_by_replacing_those_of_other_groups():
    belt, eye = wo.plan(work_orders(), resamples=0).to_frame().sort("group").iter_rows(named=True)
    assert (belt["preventive_cost"], belt["failure_cost"]) == (150, 900)
    assert "would also replace the costs" in eye["error"]


def test_a_group_that_the_table_of_costs_misses_is_named():
    def planned(*names):
        costs = {"component": names, "preventive_cost": [90] * len(names)}
        return wo.plan(work_orders(), costs=costs, resamples=0)

    assert 'The table of costs has none for "Drive belt".' in str(planned("Photo eye", "Drive Belts"))
    assert "table of costs" not in str(planned("Photo eye", "Drive belt", "Drive belts"))


def test_a_price_with_a_comma_is_in_thousands(tmp_path):
    path = tmp_path / "costs.csv"
    path.write_text('component,preventive_cost,failure_cost\nPhoto eye,£90,\nDrive belt,£180,"£3,000"\n', "utf-8")
    assert wo.plan(work_orders(), costs=path, resamples=0).to_frame().sort("group")["failure_cost"][0] == 3000


def test_the_wrong_kind_of_argument_is_told_the_right_call(pumps):
    for source in (LINERS, str(LINERS), wo.read_records(LINERS)):
        with pytest.raises(wo.InputError, match="fit_records"):
            wo.fit(source)
    with pytest.raises(wo.InputError, match=r"\.assets"):
        wo.forecast(pumps, period=90)
    with pytest.raises(wo.InputError, match="give a table"):
        wo.plan(work_orders(), preventive_cost={"Photo eye": 90})


def test_a_forecast_names_the_first_row_that_has_no_plan():
    parts = wo.plan(work_orders(), resamples=0).assets.sort("component")
    with pytest.warns(wo.WearoutWarning, match="The first is row 2:"):
        wo.forecast(parts, period=90)


def test_the_page_counts_the_rows_behind_a_mean_cost():
    page = wo.plan(work_orders(), resamples=0).report()
    assert "the mean over 2 rows of the records (leaving out 1 with no cost above zero)" in page
