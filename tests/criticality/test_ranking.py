"""The criticality table, against sums done by hand."""

import polars as pl
import pytest
import wearout as wo
from numpy.testing import assert_allclose

from tests.support import ROOT

EXAMPLES = ROOT / "examples"
SCORES = {"Failure mode": ["a", "b"], "S": [2, 9], "O": [3, 4], "D": [5, 6]}


def test_a_sheet_of_scores_gets_all_four_suggestions():
    table = wo.criticality(EXAMPLES / "pump_fmeca.csv")
    assert table["criticality"].to_list() == [280, 243, 140, 120, 60, 12]
    assert_allclose(table["cumulative_share"] * 855, [280, 523, 663, 783, 843, 855])
    assert table["suggestion"].to_list() == [
        "cyclic",
        "redundancy_or_redesign",
        "cyclic",
        "monitoring",
        *["run_to_failure"] * 2,
    ]


def test_a_rare_but_costly_mode_is_never_left_to_fail():
    sheet = {"Item": ["Pump", None, "Tank"], "Mode": ["leak", "noise", "burst"], "Failures per year": [10, 1, 1e-4]}
    table = wo.criticality(sheet | {"Cost (€)": [500, 20, 1e6]}, warning_signal="pump / LEAK")
    assert table.select("mode", "criticality", "suggestion").rows() == [
        ("Pump / leak", 5000, "monitoring"),
        ("Tank / burst", 100, "redundancy_or_redesign"),
        ("Pump / noise", 20, "run_to_failure"),
    ]


def test_a_log_counts_every_failure_even_at_an_unknown_age():
    log = pl.read_csv(EXAMPLES / "pump_log.csv").unique().filter(work="Breakdown")
    expected = log.group_by("component").agg(pl.len(), pl.col("cost").sum()).sort("cost", descending=True)
    table = wo.criticality(EXAMPLES / "pump_log.csv")
    assert table.select("mode", "frequency").rows() == expected.select("component", "len").rows()
    assert_allclose(table["criticality"], expected["cost"])
    assert wo.criticality(EXAMPLES / "pump_log.csv", failure_cost={"sensor": 1e5})["mode"][0] == "Sensor"


def test_a_mode_without_a_cost_comes_last():
    records = wo.read_records(EXAMPLES / "conveyor_log.csv")
    with pytest.warns(wo.WearoutWarning, match='not known for "Belt"'):
        table = wo.criticality(records, failure_cost={"Motor": 10})
    assert table.select("mode", "criticality").rows() == [("Motor", 30), ("Belt", None)]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (SCORES | {"S": [2, 11]}, {}, '"S" is not a score from 1 to 10: row 2'),
        (SCORES | {"wear-out": ["yes", "maybe"]}, {}, "not yes or no"),
        (SCORES | {"D": ["low", "high"]}, {}, "no detection column of numbers"),
        (SCORES, {"warning_signal": ["c"]}, '"c" in warning_signal= is not one of the modes'),
        (SCORES, {"failure_cost": 1}, "ranked by its own columns"),
        (EXAMPLES / "conveyor_log.csv", {}, "cost of a failure is not known"),
        (EXAMPLES / "cylinder_liners.csv", {}, "no components or failure modes"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(wo.InputError, match=message):
        wo.criticality(source, **options)


def test_a_skipped_row_is_reported():
    with pytest.warns(wo.WearoutWarning, match="Left out 1 row .* row 2"):
        assert wo.criticality(SCORES | {"S": [2, 11]}, skip_bad_rows=True)["mode"].to_list() == ["a"]


def test_a_sheet_without_detection_is_ranked_by_the_other_two_scores():
    with pytest.warns(wo.WearoutWarning, match="no score for detection"):
        ranked = wo.criticality({"Failure Mode": ["Leak", "Seizure"], "Probability": [4, 2], "Severity": [3, 5]})
    assert ranked["mode", "criticality", "detection"].rows() == [("Leak", 12, None), ("Seizure", 10, None)]


def test_each_cause_of_a_mode_has_its_own_row():
    sheet = {
        "Item": ["Pump", None, None],
        "Potential Failure Mode": ["Leak", None, "Seizure"],
        "SEV": [7, None, 9],
        "Potential Cause(s)": ["Worn seal", "Loose gland", "No oil"],
        "OCC": [6, 3, 2],
        "DET": [4, 4, 8],
    }
    assert wo.criticality(sheet)["mode", "criticality"].rows() == [
        ("Pump / Leak / Worn seal", 168),
        ("Pump / Seizure", 144),
        ("Pump / Leak / Loose gland", 84),
    ]
    with pytest.raises(wo.InputError, match='"SEV" is empty: row 3'):
        wo.criticality(sheet | {"SEV": [7, None, None]})
