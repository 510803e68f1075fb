"""The bootstrap's ranges cover the truth about as often as they say."""

import numpy as np
import pytest
import wearout as wo
from scipy import stats
from wearout.fitting.groups import fit_groups
from wearout.fitting.samples import Sample, condensed
from wearout.planning.bootstrap import plausible_laws
from wearout.planning.model import PlanOptions

COSTS = {"preventive_cost": 1.0, "failure_cost": 4.0}


def observed(random, life, longest=1.2):
    seen = random.uniform(0, longest, len(life))
    return {"time": np.minimum(life, seen), "failed": life < seen}


def test_ninety_percent_ranges_cover_the_truth():
    random, samples, size = np.random.default_rng(1), 300, 80
    table = observed(random, random.weibull(2.5, samples * size)) | {"sample": np.repeat(np.arange(samples), size)}
    plan = wo.plan(table, by="sample", **COSTS, resamples=400)
    truth = wo.AgeReplacement(wo.Weibull(2.5, 1), **COSTS).optimize()
    for name in ("interval", "saving"):
        low, high = np.transpose([getattr(group.uncertainty, name) for group in plan._groups])
        # Three standard errors of a share of 0.9 in 300 samples.
        assert np.mean((low <= getattr(truth, name)) & (getattr(truth, name) <= high)) == pytest.approx(0.9, abs=0.052)


def test_random_failures_are_seldom_taken_for_wear():
    random, samples, size = np.random.default_rng(2), 200, 40
    table = observed(random, random.exponential(1, samples * size), 2) | {"sample": np.repeat(np.arange(samples), size)}
    plan = wo.plan(table, by="sample", **COSTS, resamples=400)
    assert np.mean([group.uncertainty.probability_pays > 0.9 for group in plan._groups]) <= 0.1
    assert np.mean([group.recommended is group.leading and group.evidence == "good" for group in plan._groups]) <= 0.05


@pytest.mark.parametrize(
    "life",
    [
        wo.Weibull(2.5, 1),
        wo.Exponential(1),
        wo.Gamma(4, 0.25),
        wo.Lognormal(0, 0.5),
        wo.Normal(1, 0.25),
        wo.LogLogistic(4, 1),
        wo.Gompertz(0.05, 0.3),
    ],
    ids=lambda life: life.name,
)
def test_with_many_records_the_thinned_bootstrap_gives_fishers_intervals(life):
    random = np.random.default_rng(3)
    table, settings = observed(random, life.rvs(20_000, random), 2), PlanOptions(law=life.name, resamples=1000)
    laws = plausible_laws(fit_groups(wo.read_records(table), settings)[0], settings)
    for name, (low, high) in wo.fit(**table, law=life.name).confidence_interval(0.9).items():
        assert np.quantile(laws.parameters[name], [0.05, 0.95]) == pytest.approx([low, high], abs=0.1 * (high - low))


def test_the_range_of_a_lognormal_mean_is_students():
    logs = stats.norm.ppf((np.arange(12) + 0.5) / 12)
    settings = PlanOptions(law="lognormal", resamples=20_000)
    laws = plausible_laws(fit_groups(wo.read_records({"time": np.exp(logs)}), settings)[0], settings)
    student = stats.t.interval(0.9, 11, 0, stats.sem(logs))
    assert np.quantile(laws.mu, [0.05, 0.95]) == pytest.approx(student, rel=0.03)


def test_condensing_keeps_every_unit_and_ignores_the_order_of_rows():
    random = np.random.default_rng(4)
    sample = Sample(random.integers(1, 900, 5000) * 1.0, random.random(5000) < 0.02, random.integers(1, 9, 5000) * 1.0)
    first, second = condensed(sample), condensed(sample.take(random.permutation(5000)))
    assert (first.failures, first.suspensions) == (sample.failures, sample.suspensions)
    assert len(first.time) < 450
    np.testing.assert_equal(first.arguments(), second.arguments())
