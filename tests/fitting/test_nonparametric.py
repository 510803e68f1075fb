import numpy as np
import pytest
import wearout as wo
from scipy import stats

from tests.fitting.reference import TRUE, sample


def test_kaplan_meier_matches_scipy():
    records = sample("weibull", TRUE["weibull"], 60, 0, ("count",))
    records["time"] = records["time"].round(1)
    records["failed"][records["time"] == records["time"].max()] = False
    time, failed = (records[key].repeat(records["count"]) for key in ("time", "failed"))
    expected = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    found = wo.kaplan_meier(**records, confidence=0.9)
    assert found.sf(time) == pytest.approx(expected.evaluate(time))
    bounds = expected.confidence_interval(0.9, method="log-log")
    assert found.lower == pytest.approx(bounds.low.evaluate(found.time))
    assert found.upper == pytest.approx(bounds.high.evaluate(found.time))
    assert np.isnan(found.sf(1e9))
    assert found.to_frame().columns == ["time", "at_risk", "failures", "survival", "lower", "upper"]


def test_a_unit_is_at_risk_only_after_its_entry():
    found = wo.kaplan_meier([2, 4, 5, 6], [1, 1, 0, 1], entry=[0, 0, 2, 3])
    assert list(found.at_risk) == [2, 3, 1]
    assert found.sf([2, 4, 99]) == pytest.approx([1 / 2, 1 / 3, 0])
    with pytest.warns(wo.WearoutWarning, match="entered later"):
        wo.kaplan_meier([2, 6], entry=[0, 3])


def test_life_table_of_whole_periods_is_failures_over_units_at_risk():
    table = wo.life_table([0.1, 0.2, 0.2, 0.1 + 0.2, 0.5], [1, 1, 0, 1, 1], count=[2, 2, 2, 3, 1], step=0.1)
    assert list(table.at_risk) == [10, 8, 4, 1, 1]
    assert table.hazard == pytest.approx([0.2, 0.25, 0.75, 0, 1])
    assert table.pmf == pytest.approx([0.2, 0.2, 0.45, 0, 0.15])
    assert table.law.sf(table.time) == pytest.approx(table.survival)


def test_life_table_recovers_a_law_from_censored_and_truncated_records():
    table = wo.life_table(**sample("weibull", TRUE["weibull"], 100_000, 0, ("entry",)), step=0.5)
    assert table.cdf == pytest.approx(wo.Weibull(**TRUE["weibull"]).cdf(table.time), abs=0.006)
    assert (table.at_risk >= table.failures + table.suspensions).all()


def test_an_open_table_says_what_its_law_assumes():
    with pytest.warns(wo.WearoutWarning, match="50.0% of the units still working"):
        assert list(wo.life_table([1, 2], [1, 0]).law.pmf) == [0.5, 0, 0.5]
    with pytest.raises(wo.NoEstimateError):
        _ = wo.life_table([1, 2], [0, 0]).law
    with pytest.raises(wo.InputError, match="longer"):
        wo.life_table([1e9], step=1)
