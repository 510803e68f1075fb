import pickle
import subprocess
import sys

import numpy as np
import pytest
import wearout as wo
from scipy import optimize, stats

from tests.fitting.reference import SCIPY, TRUE, log_likelihood, maximum, sample

EVERYTHING = ("count", "entry", "last_ok")


@pytest.mark.parametrize("kinds", [(), ("count", "entry"), EVERYTHING], ids=str)
@pytest.mark.parametrize("name", TRUE)
def test_matches_a_search_on_scipys_likelihood(name, kinds):
    records = sample(name, TRUE[name], 60, 1, kinds)
    found = wo.fit(**records, law=name)
    parameters, best = maximum(name, TRUE[name], records)
    assert {key: found.law.parameters[key] for key in parameters} == pytest.approx(parameters, rel=1e-5)
    assert found.log_likelihood == pytest.approx(best, abs=1e-8)
    size, free = np.sum(records.get("count", 60)), len(parameters)
    assert found.aicc == pytest.approx(-2 * best + 2 * free * size / (size - free - 1))


def test_matches_scipys_fit_of_censored_data():
    data = stats.CensoredData([3.1, 4.4, 6.0], left=[2.5], right=[5.0, 7.5], interval=[[3, 5], [6, 9]])
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    last_ok = [np.nan, np.nan, np.nan, 0, np.nan, np.nan, 3, 6]
    law = wo.fit([3.1, 4.4, 6, 2.5, 5, 7.5, 5, 9], [1, 1, 1, 1, 0, 0, 1, 1], last_ok=last_ok).law
    assert (law.shape, law.scale) == pytest.approx((shape, scale), rel=1e-4)


def test_complete_samples_have_closed_forms():
    time = np.random.default_rng(0).lognormal(3, 0.4, 100_000)
    law = wo.fit(time, law="lognormal").law
    assert (law.mu, law.sigma) == pytest.approx((np.log(time).mean(), np.log(time).std()), rel=1e-12)
    assert wo.fit(time, law="exponential").law.rate == pytest.approx(1 / time.mean(), rel=1e-13)
    assert wo.fit(time, shape=3).law.scale == pytest.approx(np.mean(time**3) ** (1 / 3), rel=1e-13)
    assert wo.fit(time, law="gamma").law.shape == pytest.approx(stats.gamma.fit(time, floc=0)[0], rel=1e-7)


@pytest.mark.parametrize("kinds", [(), EVERYTHING], ids=str)
@pytest.mark.parametrize("name", ["weibull", "gamma", "loglogistic", "gompertz"])
def test_a_known_shape_is_kept(name, kinds):
    records = sample(name, TRUE[name], 30, 2, kinds)
    found = wo.fit(**records, law=name, shape=1.7)
    parameters, best = maximum(name, TRUE[name], records, shape=1.7)
    assert found.law.shape == 1.7
    assert (found.law.scale, found.log_likelihood) == pytest.approx((parameters["scale"], best), rel=1e-5)


@pytest.mark.parametrize("kinds", [(), EVERYTHING], ids=str)
def test_three_parameters_match_a_local_search(kinds):
    true = {"shape": 2.5, "scale": 3.0, "location": 1.5}
    records = sample("weibull", true, 300, 3, kinds)
    found = wo.fit(**records, law="weibull3")
    parameters, best = maximum("weibull", true, records)
    assert found.law.parameters == pytest.approx(parameters, rel=1e-4)
    assert found.log_likelihood == pytest.approx(best, abs=1e-8)


@pytest.mark.parametrize("unit", [1e-9, 3600, 1e15])
@pytest.mark.parametrize("name", [*TRUE, "weibull3"])
def test_the_unit_of_time_changes_nothing_else(name, unit):
    true = TRUE.get(name, {"shape": 2.5, "scale": 3.0, "location": 1.5})
    for kinds in ((), EVERYTHING):
        records = sample(name.removesuffix("3"), true, 200, 3, kinds)
        scaled = {key: value if key in ("failed", "count") else value * unit for key, value in records.items()}
        ages = wo.fit(**scaled, law=name).law.ppf([0.1, 0.9]) / unit
        assert ages == pytest.approx(wo.fit(**records, law=name).law.ppf([0.1, 0.9]), rel=1e-8)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "normal", "loglogistic", "gamma"])
def test_a_tight_cluster_keeps_its_digits(name):
    time = 1e9 + np.array([1, 4, 6, 7, 11]) * 1e5
    found = wo.fit(time, law=name)
    assert found.law.median() == pytest.approx(np.median(time), abs=time.std() / 2)
    assert found.log_likelihood == pytest.approx(log_likelihood(name, found.law.parameters, time, True), abs=1e-6)


def test_the_weibull_shape_solves_its_equation_to_full_precision():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        records = sample("weibull", {"shape": 10 ** rng.uniform(-0.5, 2), "scale": 1.0}, 5 + seed, seed)
        logs = np.log(records["time"] / records["time"].max())
        if (mean := logs[records["failed"]].sum() / max(records["failed"].sum(), 1)) < 0:
            score = lambda k, x=logs, mean=mean: 1 / k + mean - np.average(x, weights=np.exp(k * x))  # noqa: E731
            assert wo.fit(**records).law.shape == pytest.approx(optimize.brentq(score, 1e-3, 1e6), rel=1e-11)


def test_an_interval_without_width_is_an_exact_failure():
    time = np.array([3.0, 5, 6, 9])
    exact = wo.fit(time).law
    for width in (0, 1e-13, 1e-7):
        assert wo.fit(time, last_ok=time * (1 - width)).law.shape == pytest.approx(exact.shape, rel=1e-6)


@pytest.mark.parametrize("name", TRUE)
def test_rows_that_say_nothing_change_nothing(name):
    plain = wo.fit([3, 5, 6, 9], [1, 1, 0, 1], law=name).law
    time, failed = [3, 5, 6, 9, 0, 1e9, 1e-9, 50], [1, 1, 0, 1, 0, 1, 1, 0]
    padded = wo.fit(time, failed, count=[1, 1, 1, 1, 1, 0, 0, 1], entry=[0] * 7 + [50], law=name).law
    assert padded.parameters == pytest.approx(plain.parameters, rel=1e-9)


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_threads_do_not_change_a_long_sum(name):
    records, before = sample(name, TRUE[name], 150_000, 0, ("entry",)), wo.get_threads()
    try:
        laws = [wo.set_threads(threads) or wo.fit(**records, law=name).law for threads in (1, 3)]
    finally:
        wo.set_threads(before)
    assert laws[0] == laws[1]
    assert laws[0].mean() == pytest.approx(SCIPY[name](**TRUE[name]).mean(), rel=0.01)


def test_auto_keeps_the_weibull_unless_another_law_is_clearly_better():
    few = wo.fit(**sample("lognormal", TRUE["lognormal"], 12, 1), law="auto")
    assert few.law.name == "weibull"
    assert next(iter(few.ranking)) != "weibull"
    many = wo.fit(**sample("lognormal", TRUE["lognormal"], 3000, 0), law="auto")
    assert many.law.name == next(iter(many.ranking)) == "lognormal"
    assert many.aicc == np.nanmin(list(many.ranking.values()))


def test_auto_goes_on_past_laws_without_an_estimate():
    found = wo.fit([70, 95, 130], [0, 0, 1], law="auto")
    assert found.law.rate == pytest.approx(1 / 295)
    assert np.isnan(found.ranking["weibull"])
    with pytest.raises(wo.NoEstimateError, match="no failure"):
        wo.fit([70, 95], [0, 0], law="auto")


def test_a_fit_is_apart_from_its_input_and_can_be_pickled():
    time = np.array([3.0, 5, 6, 9])
    found = wo.fit(time)
    before = found.confidence_interval()
    time[0] = 100
    assert pickle.loads(pickle.dumps(found)).confidence_interval() == before
    assert "by maximum likelihood, from 4 failures and 0 suspensions" in repr(found)


def test_fitting_loads_no_heavy_library():
    code = "import sys, wearout as wo; wo.fit([3, 5, 9]).confidence_interval(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy", "polars", "matplotlib"} & set(loaded)
