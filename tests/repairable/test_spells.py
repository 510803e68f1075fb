"""Machines that were watched only in spells, and failures that come several at a time."""

import io

import numpy as np
import polars as pl
import pytest
import wearout as wo
from scipy import optimize
from wearout.repairable.log import read_repairs

from tests.support import outside_data


def fit(source):
    return wo.fit_repairable(**read_repairs(source).events.drop("group").to_dict())


def test_the_vehicles_give_the_published_power_law():
    found = fit(outside_data("vehicles_in_windows.csv"))
    assert (found.shape, found.scale) == pytest.approx((2.5086, 4686.7), rel=3e-5)


SPELLS = {"A": [(0, 10, [6]), (50, 60, [51, 52, 57])], "B": [(20, 30, [23, 28]), (30, 55, [40, 53, 54])]}
LOG = pl.DataFrame(
    [
        (machine, time, event)
        for machine, spells in SPELLS.items()
        for start, end, failures in spells
        for time, event in [(start, "Start"), *((time, "Fail") for time in failures), (end, "End")]
    ],
    ["machine", "hours", "event"],
    orient="row",
)


def test_spells_against_the_likelihood_written_out():
    starts, ends, failures = zip(*(spell for spells in SPELLS.values() for spell in spells), strict=True)
    starts, ends, times = np.array(starts), np.array(ends), np.concatenate(failures)

    def loss(shape):
        return len(times) * np.log((ends**shape - starts**shape).sum() / shape) - (shape - 1) * np.log(times).sum()

    found = fit(LOG)
    assert found.shape == pytest.approx(
        optimize.minimize_scalar(loss, bounds=(0.5, 5), options={"xatol": 1e-8}).x, rel=1e-5
    )
    assert found.units == 2
    assert found.mean_cumulative().at_risk.tolist() == [1, 1, 1, 1, 2, 2, 2, 2, 1]
    watched = [(0, 10, [6]), (50, 60, [51, 52, 57]), (20, 55, [23, 28, 40, 53, 54])]
    excess = sum(time - (start + end) / 2 for start, end, times in watched for time in times)
    spread = sum(len(times) * (end - start) ** 2 / 12 for start, end, times in watched) ** 0.5
    assert found.trend_statistic == pytest.approx(excess / spread)
    assert np.isfinite(found.plot().lines[-1].get_ydata()).all()


def test_what_spells_cannot_show_is_refused():
    events = read_repairs(LOG).events.drop("group").to_dict()
    with pytest.raises(wo.NoEstimateError, match="watched in spells"):
        wo.fit_repairable(**events, model="ara")
    with pytest.raises(wo.InputError, match="after an earlier row ended"):
        wo.fit_repairable(None, [1, 2, 3, 4], [0, 0, 1, 0], start=[1, 0, 0, 0])


def test_counts_and_repeated_rows_are_the_same_failures():
    counted = "engine,days,count,event\nK1,210,1,failure\nK1,520,2,failure\nK1,790,3,failure\nK1,900,0,end"
    repeated = "engine,days,event\n" + "".join(f"K1,{d},failure\n" for d in [210, 520, 520, *[790] * 3]) + "K1,900,end"
    shape = 6 / np.log(900 / np.array([210, 520, 520, 790, 790, 790])).sum()
    for text in (counted, repeated):
        assert read_repairs(io.StringIO(text)).records.failures == 6
        assert fit(io.StringIO(text)).shape == pytest.approx(shape, rel=1e-6)
