"""The advice holds, or says that it may not, when the life is not one clean Weibull."""

import numpy as np
import pytest
import wearout as wo
from scipy import stats
from wearout._evidence import Caution
from wearout.planning.cautions import about_ranges
from wearout.planning.model import Uncertainty
from wearout.report.text import Text

from benches.advice import SCENARIOS
from tests.support import LINERS, ROOT

COSTS = {"preventive_cost": 1, "failure_cost": 5}
FLAGS = ("--preventive-cost", 1, "--failure-cost", 5)


def shares(size):
    return (np.arange(size) + 0.5) / size


def group(source, **options):
    return wo.plan(source, **COSTS | options).to_dict()["groups"][0]


def codes(entries):
    return {entry["code"] for entry in entries}


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_trial_in_short(name):
    score, bar = SCENARIOS[name].score(100, seed=1), SCENARIOS[name].bar
    assert score.wrong <= bar.wrong
    assert score.good >= bar.good
    assert score.regret <= bar.regret


def test_a_rival_that_disagrees_is_named_and_priced():
    life = stats.lognorm(1, scale=1100).ppf(shares(70))
    found = group({"hours": np.minimum(life, 1000), "failed": life < 1000})
    rival = next(rival for rival in found["rivals"] if rival["law"] == "lognormal")
    policy = wo.AgeReplacement(wo.fit(np.minimum(life, 1000), life < 1000, law="lognormal").law, **COSTS)
    extra = policy.cost_rate(found["policies"][0]["interval"]) / policy.optimize().cost_rate - 1
    assert (found["evidence"], rival["interval"], rival["extra_cost"]) == ("weak", None, pytest.approx(extra))
    assert "rival_disagrees" in codes(found["warnings"])


def test_a_rejected_weibull_gives_way_unless_it_was_named(run, saved):
    path = saved(
        hours=np.r_[stats.weibull_min(1, scale=30).ppf(shares(20)), stats.weibull_min(6, scale=1000).ppf(shares(80))]
    )
    (chosen,), (named,) = (run("plan", path, *FLAGS, *law, "--json")["groups"] for law in ((), ("--law", "weibull")))
    assert (chosen["law"]["name"], codes(chosen["basis"]), chosen["evidence"]) == (
        "weibull_mixture",
        {"weibull_rejected"},
        "good",
    )
    assert {"shape", "scale"} <= set(chosen["law"])
    truth = wo.AgeReplacement(wo.Mixture([wo.Weibull(1, 30), wo.Weibull(6, 1000)], [0.2, 0.8]), **COSTS).optimize()
    assert chosen["policies"][0]["interval"] == pytest.approx(truth.interval, rel=0.02)
    assert (named["law"]["name"], named["evidence"]) == ("weibull", "weak")
    assert "Try --law weibull_mixture" in run("plan", path, *FLAGS, "--law", "weibull")


@pytest.mark.parametrize("idle", [1, 2, 6])
def test_a_few_idle_machines_never_give_confident_advice_to_do_nothing(idle):
    hours = np.r_[stats.weibull_min(3, scale=500).ppf(shares(50)), np.full(idle, 2500)]
    found = group({"hours": hours, "status": ["F"] * 50 + ["S"] * idle}, resamples=0)
    assert found["evidence"] == "weak"
    assert found["law"]["name"] == ("weibull" if idle < 3 else "limited_weibull")


def test_two_sites_with_unlike_lives_are_not_taken_for_parts_that_never_fail():
    sites = [stats.weibull_min(3, scale=scale) for scale in (380, 800)]
    life = np.r_[sites[0].ppf(shares(52)), sites[1].ppf(shares(18))]
    found = group({"hours": np.minimum(life, 770), "failed": life < 770}, resamples=0)
    truth = wo.AgeReplacement(wo.Mixture([wo.Weibull(3, 380), wo.Weibull(3, 800)], [52 / 70, 18 / 70]), **COSTS)
    assert "weibull_rejected" in codes(found["basis"])
    assert truth.cost_rate(found["policies"][0]["interval"] or np.inf) < 1.1 * truth.optimize().cost_rate


def test_a_warning_stands_for_another_group_only_if_it_says_the_same():
    lines = []
    said = ["It is best to run to failure.", "It is best to use 170 days.", "It is best to use 1,200 days."]
    Text(lines.append).warnings([[Caution("rival_disagrees", message)] for message in said], ["a", "b", "c"])
    assert lines[-2:] == ["  - a: It is best to run to failure.", "  - b: It is best to use 170 days. Likewise c."]


def test_whole_years_are_noticed_and_said(run, saved):
    path = saved(years=[1, 2, 3, 1, 2, 3], status=[*"FFFSSS"], count=[30, 18, 8, 90, 80, 70])
    assert "whole years, so each failure is fitted as an interval" in run("fit", path)
    assert run("plan", path, *FLAGS, "--json")["groups"][0]["recommended"] == "run_to_failure"
    assert run("plan", path, *FLAGS, "--rounded", "no", "--json")["groups"][0]["rounded"] is None


@pytest.mark.parametrize("options", [{"shape": 3}, {"shape": 1.5, "confidence": 0.99}, {"shape_range": (2.9, 3.1)}])
def test_bad_news_never_lengthens_the_interval(options):
    hours = [900, 1100, 1200, 1500, 1700, 2000]
    found = [group({"hours": hours, "status": ["S"] * (6 - n) + ["F"] * n}, **options, resamples=0) for n in range(7)]
    intervals = np.array([one["policies"][0]["interval"] for one in found])
    assert (np.diff(intervals) <= 1e-3 * ("shape_range" in options) * intervals[1:]).all()
    assert intervals[-1] < intervals[0]


@pytest.mark.parametrize("law", [None, "gamma", "lognormal", "weibull_mixture"])
def test_a_patch_that_costs_more_than_a_new_part_is_never_recommended(law):
    hours = np.r_[stats.weibull_min(0.5, scale=300).ppf(shares(40)), stats.weibull_min(3, scale=20_000).ppf(shares(12))]
    assert group({"hours": hours}, repair_cost=5.5, law=law, resamples=0)["recommended"] != "minimal_repair"


def test_the_windows_hold_every_cheap_visit_and_no_dear_one():
    costs = {"preventive_cost": 20_000, "failure_cost": 80_000, "visit_cost": 100}
    found = group(LINERS, **costs, resamples=0)
    intervals = np.geomspace(800, 25_000, 45)
    policy = wo.ModifiedBlockReplacement(wo.Weibull(found["law"]["shape"], found["law"]["scale"]), **costs)
    excess = policy.optimize(interval=intervals).cost_rate / found["policies"][0]["cost_rate"] - 1
    inside = np.any([(low <= intervals) & (intervals <= high) for low, high in found["windows"]], axis=0)
    assert excess[inside].max() < 0.0103
    assert excess[~inside].min() > 0.0097
    assert found["window"][1] > 14_300


def test_weak_evidence_names_the_options_that_would_help(run, saved):
    table = {"part": [*"aaaabbbb"], "hours": [520, 410, 900, 700, 260, 150, 420, 300]}
    assert group(table, by="part")["remedies"] == ["pool", "shape_range"]
    assert group(table, by="part", pool=True)["remedies"] == ["shape_range"]
    assert "as in --shape-range 2 4" in run("plan", saved(**table), *FLAGS, "--by", "part")
    assert "90% belief in 2 to 4" in run("plan", saved(**table), *FLAGS, "--shape-range", 2, 4)
    assert group(LINERS)["remedies"] == []


def test_pooling_says_when_the_groups_disagree():
    hours = np.r_[stats.weibull_min(0.8).ppf(shares(30)), stats.weibull_min(4).ppf(shares(30))]
    assert "shapes_differ" in codes(
        group({"part": ["a"] * 30 + ["b"] * 30, "hours": hours}, by="part", pool=True, cumulative=False)["warnings"]
    )


def test_maintenance_without_end_is_not_priced_at_the_cap_on_stages():
    costs = {"preventive_cost": 900_000, "repair_cost": 2500, "maintenance_cost": 3000}
    (found,) = wo.plan_repairable(ROOT / "examples/compressor_log.csv", **costs, resamples=100).to_dict()["groups"]
    life, left = (
        stats.weibull_min(found["law"]["shape"], scale=found["law"]["scale"]),
        1 - found["preventive_efficiency"],
    )
    intervals, age = np.arange(1000.0, 4000), 0
    for _ in range(500):
        age = left * (age + intervals)
    rates = (3000 + 2500 * (life.logsf(age) - life.logsf(age + intervals))) / intervals
    best = found["policies"][0]
    assert (best["interval"], best["cost_rate"]) == (
        pytest.approx(intervals[rates.argmin()], abs=1),
        pytest.approx(rates.min()),
    )
    assert (round(best["interval"]), best["stages"]) == (2191, None)


def test_the_ranges_of_a_repairable_plan_cover_the_truth():
    random, rows = np.random.default_rng(1), []
    for sample, machine in np.ndindex(100, 4):
        hours = np.sort(3000 * random.random(random.poisson(3**2.2)) ** (1 / 2.2))
        rows += [(f"s{sample}", f"m{machine}", at, "failure") for at in hours] + [
            (f"s{sample}", f"m{machine}", 3000.0, "running")
        ]
    log = dict(zip(("site", "asset", "meter", "work"), map(list, zip(*rows, strict=True)), strict=True))
    plans = (
        wo.plan_repairable(log, by="site", preventive_cost=8, repair_cost=1, resamples=100)
        .to_frame()
        .drop_nulls("interval")
    )
    truth = 1000 * (8 / 1.2) ** (1 / 2.2)
    # Three standard errors of a share of 0.9 in 100 samples.
    assert ((plans["interval_low"] <= truth) & (truth <= plans["interval_high"])).mean() == pytest.approx(0.9, abs=0.09)
    assert (plans["evidence"] == "good").mean() > 0.7


@pytest.mark.parametrize(("share", "codes"), [(0.24, []), (0.26, ["interval_unsure"])])
def test_an_interval_is_unsure_if_it_is_costly_in_over_a_quarter_of_the_resamples(share, codes):
    sure = Uncertainty("age_replacement", (50, 200), (0.1, 0.4), 1.0, 1.0, share, 1000)
    assert [warning.code for warning in about_ranges(sure, 1000, 0.9, "running to failure")] == codes
