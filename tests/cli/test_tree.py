"""`wearout tree`."""

import pytest

from tests.support import ROOT, outside_data
from tests.systems.test_open_psa import by_hand

COOLING = ROOT / "examples" / "cooling.xml"


def test_json_has_the_probability_the_likeliest_sets_and_every_event(run):
    result = run("tree", COOLING, "--time", 720, "--rows", 2, "--json")
    assert result["probability"] == pytest.approx(by_hand(720), rel=1e-12)
    assert (result["top"], result["time"], result["cut_set_count"]) == ("no-cooling", 720, 6)
    assert [one["events"] for one in result["cut_sets"]] == [["pump-a", "pump-b"], ["power"]]
    assert [one["event"] for one in result["importance"]][:4] == ["pump-a", "pump-b", "power", "strainer"]
    assert len(result["importance"]) == 7


def test_a_benchmark_tree_has_its_published_count(run):
    assert "61 basic events and 46,188 minimal cut sets" in run("tree", outside_data("fault_tree_baobab1.xml"))


def test_a_model_in_two_files_with_a_negation(run, tmp_path):
    formula = '<and><event name="a"/><not><event name="b"/></not></and>'
    events = "".join(f'<define-basic-event name="{n}"><float value="0.2"/></define-basic-event>' for n in "ab")
    gates = f'<define-fault-tree name="t"><define-gate name="top">{formula}</define-gate></define-fault-tree>'
    for name, text in (("gates", gates), ("data", f"<model-data>{events}</model-data>")):
        (tmp_path / name).write_text(f"<opsa-mef>{text}</opsa-mef>")
    printed = run("tree", tmp_path / "gates", tmp_path / "data")
    assert all(part in printed for part in ("is 0.16.", "has negations", "b 2.000e-01 -2.000e-01 -25.00%"))


def test_mistakes_name_their_flag(run):
    assert "mission time with --time" in run("tree", COOLING, status=2)
    assert "--top no-cooling" in run("tree", COOLING, "--top", "pump-a", status=2)
    assert "--rows is 0" in run("tree", COOLING, "--rows", 0, status=2)
    assert "not well-formed XML" in run("tree", ROOT / "examples" / "pumps.csv", status=2)
    assert "Cannot read" in run("tree", ROOT / "absent.xml", status=2)
