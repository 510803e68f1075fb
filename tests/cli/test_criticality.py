"""Criticality in `wearout plan`, and availability in `wearout fit`."""

import base64
import re

import polars as pl
import pytest
from numpy.testing import assert_allclose

from tests.support import ROOT

EXAMPLES = ROOT / "examples"
LOG = {
    "date": ["2024-01-11", "2024-01-21", "2024-01-31", "2024-01-16"],
    "asset": ["A", "A", "A", "B"],
    "work": ["breakdown", "preventive", "breakdown", "breakdown"],
}
FIGURES = ("mttf", "mttr", "mtbf", "availability")
YEAR = ("--start", "2024-01-01", "--end", "2024-02-10", "--law", "exponential")


def chart(path):
    image = re.search(r'base64,([^"]*)" alt="Pareto chart"', path.read_text("utf-8"))[1]
    return base64.b64decode(image).decode()


def test_a_plan_of_several_groups_has_the_table_and_the_chart(run, tmp_path):
    costs = ("--costs", EXAMPLES / "pump_costs.csv", "--resamples", 0, "--warning-signal", "impeller")
    rows = run("plan", EXAMPLES / "pump_log.csv", *costs, "--report", tmp_path / "p.html", "--json")["criticality"]
    assert [(row["mode"], row["criticality"], row["suggestion"]) for row in rows] == [
        ("Seal", 48 * 3200, "cyclic"),
        ("Bearing", 15 * 5200, "cyclic"),
        ("Impeller", 3 * 6000, "monitoring"),
        ("Sensor", 26 * 450, "run_to_failure"),
    ]
    assert "Impeller" in chart(tmp_path / "p.html")


def test_a_long_sheet_with_odd_names_is_drawn_and_written(run, saved, tmp_path):
    names = ["<b>$x^$", "軸受", *(f"mode {index}" for index in range(28))]
    sheet = saved(mode=names, frequency=range(30, 0, -1), cost=[10] * 30)
    printed = run("plan", sheet, "--criticality", "--report", tmp_path / "p.html", "--output", tmp_path / "out.csv")
    assert "17 of 30 modes make 80%" in printed
    assert all(label in chart(tmp_path / "p.html") for label in ("&lt;b&gt;$x^$", "軸受", "15 others"))
    assert "<b>$x" not in (tmp_path / "p.html").read_text("utf-8")
    assert pl.read_csv(tmp_path / "out.csv")["criticality"].to_list() == list(range(300, 0, -10))


def test_a_sheet_is_not_taken_for_lives(run):
    assert "--criticality" in run("plan", EXAMPLES / "pump_fmeca.csv", status=2)


@pytest.mark.parametrize(
    "column",
    [
        {"Repair time (h)": [24, 12, 48, 72]},
        {"downtime (days)": [1.0, 0.5, 2, 3]},
        {"downtime (days)": [1.0, 0.5, None, 3]},
        {"restored": ["2024-01-12 00:00", "2024-01-21 12:00", "2024-02-02 00:00", "2024-01-19 00:00"]},
    ],
)
def test_downtime_comes_off_the_calendar(run, saved, tmp_path, column):
    (group,) = run("fit", saved(**LOG, **column), *YEAR, "--json", "--output", tmp_path / "out.csv")["groups"]
    expected = [(80 - 6.5) / 3, 2, 26.5, 24.5 / 26.5]
    assert_allclose([group[name] for name in FIGURES], expected)
    assert_allclose(pl.read_csv(tmp_path / "out.csv").select(FIGURES).row(0), expected)


def test_a_meter_and_a_list_of_lives_are_uptime_already(run, saved):
    log = {"meter (h)": [100, 250, 400], "asset": ["A"] * 3, "work": ["failure"] * 3, "TTR (min)": [60, 120, 360]}
    lives = {"hours": [100, 150], "count": [1, 2], "downtime (h)": [1, 4]}
    for arguments in ([saved("log.csv", **log), "--start", 0], [saved(**lives)]):
        assert "133.3 h 3 h 136.3 h 97.80%" in run("fit", *arguments, "--law", "exponential")


def test_a_unit_is_never_guessed(run, saved):
    printed = run("fit", saved(**LOG, downtime=[24, 12, 48, 72]), *YEAR)
    assert '"downtime (h)"' in printed
    assert "MTBF" not in printed
