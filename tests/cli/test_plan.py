"""`wearout plan`, against a reference written with SciPy."""

import numpy as np
import polars as pl
import pytest
import wearout as wo
from scipy import integrate, optimize, stats

from tests.support import LINERS, ROOT, outside_data

COSTS = ("--preventive-cost", 20_000, "--failure-cost", 80_000)
PUMPS = (ROOT / "examples/pump_log.csv", "--assets", ROOT / "examples/pumps.csv", "--end", "2025-12-31")


def age_cost(law, interval, failure_cost=80_000):
    life = stats.weibull_min(law["shape"], scale=law["scale"])
    return (20_000 * life.sf(interval) + failure_cost * life.cdf(interval)) / integrate.quad(life.sf, 0, interval)[0]


def quantiles(shape, size):
    return 1000 * stats.weibull_min.ppf((np.arange(size) + 0.5) / size, shape)


def codes(group):
    return {warning["code"] for warning in group["warnings"]}


def test_the_liners_give_the_known_answer(run):
    (group,) = run("plan", LINERS, *COSTS, "--json")["groups"]
    assert (group["group"], group["failures"], group["suspensions"]) == (None, 24, 240)
    assert group["law"] == {
        "name": "weibull",
        "shape": pytest.approx(2.976, abs=5e-4),
        "scale": pytest.approx(25992.3, abs=0.1),
    }
    age, block, never = group["policies"]
    assert (age["policy"], block["policy"], never["interval"]) == ("age_replacement", "block_replacement", None)
    assert [age["interval"], age["cost_rate"], age["saving"]] == pytest.approx([14395.5, 2.137, 0.380], rel=1e-3)
    assert (group["recommended"], group["evidence"], group["warnings"]) == ("age_replacement", "good", [])
    printed = run("plan", LINERS, *COSTS)
    assert "Replace each part at an age of 14,396 h" in printed
    assert "38% less than running to failure" in printed


def test_window_sensitivity_and_current_interval(run):
    (group,) = run("plan", LINERS, *COSTS, "--current-interval", 8000, "--json")["groups"]
    law, best = group["law"], group["policies"][0]
    assert group["window"][0] < best["interval"] < group["window"][1]
    assert [age_cost(law, end) / best["cost_rate"] for end in group["window"]] == pytest.approx([1.01, 1.01])
    assert group["current"]["saving"] == pytest.approx(1 - best["cost_rate"] / age_cost(law, 8000))
    for case in group["sensitivity"]:
        cost = 20_000 * case["failure_cost_ratio"]
        found = optimize.minimize_scalar(lambda t, cost=cost: age_cost(law, t, cost), bounds=(5e3, 5e4))
        assert case["interval"] == pytest.approx(found.x, rel=1e-5)
        assert case["extra_cost"] == pytest.approx(age_cost(law, best["interval"], cost) / found.fun - 1, abs=1e-8)


def test_the_seed_alone_decides_the_ranges(run, saved):
    def ranges(path, *flags):
        return run("plan", path, *COSTS, "--json", *flags)["groups"][0]["uncertainty"]

    shuffled = saved(**pl.read_csv(LINERS).sample(fraction=1, shuffle=True, seed=1).to_dict())
    first = ranges(LINERS)
    assert first["resamples"] == 2000
    assert first["interval"] == pytest.approx(ranges(shuffled)["interval"], rel=1e-8)
    assert first["interval"] != pytest.approx(ranges(LINERS, "--seed", 1)["interval"], rel=1e-8)
    assert ranges(LINERS, "--resamples", 0) is None


def test_a_step_gives_a_round_interval(run):
    (group,) = run("plan", LINERS, *COSTS, "--step", 1000, "--json")["groups"]
    assert group["policies"][0]["interval"] == min(range(1000, 30_000, 1000), key=lambda t: age_cost(group["law"], t))


def test_a_repair_cost_adds_minimal_repair(run):
    (group,) = run("plan", LINERS, *COSTS, "--repair-cost", 10_000, "--json")["groups"]
    shape, scale = group["law"]["shape"], group["law"]["scale"]
    assert group["recommended"] == "minimal_repair"
    assert group["policies"][0]["interval"] == pytest.approx(scale * (2 / (shape - 1)) ** (1 / shape))


def test_repairs_under_a_falling_hazard_are_not_free(run, saved):
    hours = quantiles(0.6, 60)
    (group,) = run("plan", saved(hours=hours), *COSTS, "--repair-cost", 70_000, "--json")["groups"]
    repair = next(option for option in group["policies"] if option["policy"] == "minimal_repair")
    expected = 70_000 * (hours[-1] / group["law"]["scale"]) ** group["law"]["shape"] / hours[-1]
    assert (repair["interval"], repair["cost_rate"]) == (None, pytest.approx(expected))


def test_a_visit_cost_compares_the_calendar_policies(run):
    (group,) = run("plan", LINERS, *COSTS, "--visit-cost", 2000, "--resamples", 100, "--json")["groups"]
    modified, block, _ = group["policies"]
    life = wo.Weibull(group["law"]["shape"], group["law"]["scale"])
    assert [modified["policy"], block["policy"]] == ["modified_block_replacement", "block_replacement"]
    assert 0 < modified["min_age"] < modified["interval"]
    charged = wo.BlockReplacement(life, preventive_cost=22_000, failure_cost=80_000)
    assert block["cost_rate"] == pytest.approx(charged.optimize().cost_rate)


def test_early_failures_are_run_to_failure_with_good_evidence(run, saved):
    path = saved(hours=quantiles(0.6, 60))
    (group,) = run("plan", path, *COSTS, "--json")["groups"]
    assert (group["recommended"], group["evidence"]) == ("run_to_failure", "good")
    assert group["uncertainty"]["probability_pays"] < 0.01
    assert "Failures grow rarer with age" in run("plan", path, *COSTS)


@pytest.mark.parametrize(
    ("code", "columns"),
    [
        ("few_failures", {"hours": quantiles(4, 6)}),
        ("shape_unclear", {"hours": quantiles(1.1, 20)}),
        ("poor_fit", {"hours": np.r_[quantiles(5, 60), 8 * quantiles(5, 60)]}),
        ("poor_fit", {"hours": np.exp(stats.norm.ppf((np.arange(80) + 0.5) / 80))}),
        ("poor_fit", {"hours": [*range(100, 112), 90_000], "failed": [True] * 12 + [False], "count": [1] * 12 + [900]}),
        ("may_not_pay", {"hours": quantiles(1.6, 10)}),
        ("beyond_records", {"hours": np.minimum(quantiles(3, 900), 300), "failed": quantiles(3, 900) < 300}),
        ("trend", {"meter": np.cumsum(quantiles(2, 30)[::-1])}),
        ("trend", {"meter": np.cumsum(quantiles(2, 30))}),
    ],
)
def test_each_doubt_is_raised_and_weakens_the_recommendation(run, saved, code, columns):
    path = saved(**columns)
    # A law that fits poorly is kept only if it was named.
    flags = [*COSTS, *(["--law", "weibull"] if code == "poor_fit" else [])]
    assert code in codes(run("plan", path, *flags, "--json")["groups"][0])
    assert "The evidence is weak" in run("plan", path, *flags)


def test_three_failures_get_no_range(run, saved):
    assert "too few to give a range" in run("plan", saved(hours=[80, 100, 120]), *COSTS)


def test_no_failure_needs_a_shape_and_then_gives_a_bound(run, saved):
    path = saved(hours=[100, 200], status=["S", "S"])
    assert "--shape 2" in run("plan", path, *COSTS, status=2)
    (group,) = run("plan", path, *COSTS, "--shape", 2, "--json")["groups"]
    assert group["law"]["scale"] == pytest.approx(np.sqrt((100**2 + 200**2) / np.log(10)))
    assert "no_failures" in codes(group)


def test_a_group_gets_what_it_would_alone_and_one_without_a_fit_stops_no_other(run, saved):
    parts = {"10": quantiles(3, 30)[::-1], "9": quantiles(0.7, 25)[::-1], "007": [5.0]}
    path = saved(part=[name for name, hours in parts.items() for _ in hours], hours=np.concatenate([*parts.values()]))
    groups = run("plan", path, *COSTS, "--by", "part", "--json")["groups"]
    assert [(group["group"], "error" in group) for group in groups] == [("007", True), ("9", False), ("10", False)]
    (alone,) = run("plan", saved("one.csv", hours=parts["10"]), *COSTS, "--json")["groups"]
    assert groups[2]["policies"][0] == pytest.approx(alone["policies"][0])
    assert groups[2]["uncertainty"]["saving"] == pytest.approx(alone["uncertainty"]["saving"])
    assert "No plan - 007:" in run("plan", path, *COSTS, "--by", "part")


def test_costs_come_from_the_table_then_the_flags_then_the_log(run, saved):
    table = saved(Component=["SEAL"], **{"Preventive cost": [111]})
    groups = run("plan", *PUMPS, "--costs", table, "--preventive-cost", 222, "--json")["groups"]
    log = pl.read_csv(PUMPS[0]).unique().filter(work="Breakdown")
    for group in groups:
        assert group["costs"] == {
            "preventive_cost": 111 if group["group"] == "Seal" else 222,
            "failure_cost": pytest.approx(log.filter(component=group["group"])["cost"].mean()),
        }
    from_log = run("plan", *PUMPS, "--json")["groups"]
    assert [group["group"] for group in from_log if "error" not in group] == ["Seal"]


@pytest.mark.parametrize(
    ("suffix", "read"), [("csv", pl.read_csv), ("xlsx", pl.read_excel), ("parquet", pl.read_parquet)]
)
def test_the_output_has_the_recommendations_ranked_by_saving(run, tmp_path, suffix, read):
    path = tmp_path / f"plan.{suffix}"
    groups = run("plan", *PUMPS, "--costs", ROOT / "examples/pump_costs.csv", "--output", path, "--json")["groups"]
    table = read(path)
    assert table["group"][0] == "Seal"
    assert table["saving"].drop_nulls().is_sorted(descending=True)
    assert table.select("group", "policy", "interval").row(-1) == ("Sensor", "run_to_failure", None)
    seal = next(group for group in groups if group["group"] == "Seal")
    assert table["interval"][0] == pytest.approx(seal["policies"][0]["interval"])


@pytest.mark.parametrize(
    "law", ["weibull3", "exponential", "gamma", "lognormal", "normal", "loglogistic", "gompertz", "auto"]
)
def test_every_law_goes_through(run, saved, law):
    flags = ("--law", law, "--repair-cost", 60_000, "--resamples", 100, "--json")
    (group,) = run("plan", saved(hours=200 + quantiles(2.5, 40)), *COSTS, *flags)["groups"]
    low, high = group["uncertainty"]["saving"]
    assert low - 1e-9 <= max(option["saving"] for option in group["policies"]) <= high + 1e-9


@pytest.mark.parametrize(
    "arguments",
    [
        *("alloy_t7987", "bearing_cage", "circuit_breaker", "electronics", "genfan", "heat_exchanger"),
        *("ic_limited_failure", "power_transformer", "valve_seats"),
        "amc_ambassador --failed -1 --cumulative",
        "offroad_engines_toledo --failed -1 --cumulative",
    ],
)
def test_published_data_runs_unedited(run, arguments):
    name, *flags = arguments.split()
    (group,) = run("plan", outside_data(f"{name}.csv"), *flags, *COSTS, "--json")["groups"]
    assert group["uncertainty"]["resamples"] > 1900


def test_real_work_orders_give_a_plan_for_each_asset_and_system(run):
    flags = ("--failed", "PM01", "--preventive", "PM02", "--date", "BscStartDate", "--end", "last", *COSTS, "--json")
    for name, by, wanted in (("raw", "Asset", set("ABCDE")), ("cleaned", "MajorSystem", {"Bucket", "Engine"})):
        groups = run("plan", outside_data(f"excavator_{name}.csv"), "--by", by, *flags)["groups"]
        assert wanted <= {group["group"] for group in groups if "recommended" in group}
