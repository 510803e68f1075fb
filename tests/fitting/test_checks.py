"""The tests of fit and of trend raise few false alarms, and catch real faults."""

import itertools

import numpy as np
import pytest
import wearout as wo
from wearout.fitting.checks import laplace_trend, misfit
from wearout.fitting.group import FitOptions
from wearout.fitting.groups import fit_groups
from wearout.fitting.samples import Sample

from tests.support import outside_data


def p_value(sample):
    return misfit(sample, wo.fit(**sample.arguments()).law).p_value


def censored(random, life):
    seen = random.uniform(0, 2, len(life))
    return Sample(np.minimum(life, seen), life < seen)


def late_entry(random, life):
    entry = random.uniform(0, 0.6, len(life))
    return Sample(life, np.ones(len(life), bool), entry=entry).take(life > entry)


def inspected(_, life):
    found = np.ceil(life * 8) / 8
    return Sample(np.minimum(found, 1.25), found <= 1.25, last_ok=np.where(found <= 1.25, found - 1 / 8, np.nan))


@pytest.mark.parametrize("observe", [censored, late_entry, inspected])
def test_a_true_law_is_seldom_rejected_and_a_mixture_is(observe):
    random = np.random.default_rng(1)
    true = [p_value(observe(random, random.weibull(2.5, 150))) for _ in range(200)]
    assert np.mean(np.less(true, 0.05)) <= 0.05
    mixed = np.r_[0.25 * random.weibull(4, 250), random.weibull(6, 250)]
    assert p_value(observe(random, mixed)) < 1e-3


def test_the_trend_statistic_is_standard_over_all_orders_of_the_lives():
    values = [
        laplace_trend(Sample(np.array([*first, *second]), np.ones(7, bool), socket=np.repeat([0, 1], [4, 3])))
        for first in itertools.permutations([1.0, 2.0, 5.0, 9.0])
        for second in itertools.permutations([30.0, 35.0, 37.0])
    ]
    assert (np.mean(values), np.var(values)) == pytest.approx((0, 1), abs=1e-12)


def test_the_trend_statistic_is_laplaces_over_the_coefficient_of_variation():
    gaps = np.diff(1000 * np.sort(np.random.default_rng(1).uniform(size=400)) ** 0.5, prepend=0)
    times, n = np.cumsum(gaps), len(gaps)
    laplace = (times[:-1].mean() - times[-1] / 2) / (times[-1] / np.sqrt(12 * (n - 1)))
    found = laplace_trend(Sample(gaps, np.ones(n, bool), socket=np.zeros(n, int)))
    assert found == pytest.approx(laplace / (gaps.std(ddof=1) / gaps.mean()), rel=1 / n)
    assert found > 2.6


def test_meekers_integrated_circuits_get_a_warning():
    (fit,) = fit_groups(wo.read_records(outside_data("ic_limited_failure.csv")), FitOptions())
    assert [warning.code for warning in fit.warnings] == ["poor_fit"]
