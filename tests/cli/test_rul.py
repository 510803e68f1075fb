import numpy as np
import polars as pl
import pytest

from tests.support import ROOT, outside_data

EXAMPLES = [ROOT / "examples" / f"bush_wear_{name}.csv" for name in ("histories", "current")]
AGES, RATES = np.arange(0.0, 13), np.linspace(0.9, 1.3, 6)


def lines(rates, ages, names=None):
    return {
        "Machine": np.repeat(names or [f"M{index}" for index in range(len(rates))], len(ages)),
        "Age (days)": np.tile(ages, len(rates)),
        "Thickness": (20 - np.outer(rates, ages)).ravel(),
    }


def test_units_are_listed_by_urgency_with_their_true_lives(run, saved):
    current = saved("now.csv", **lines([1.0, 1.2, 1.3, 1.15], AGES[:9], ["slow", "soon", "over", "[bold]=1+1"]))
    arguments = "rul", saved(**lines(RATES, AGES)), current, "--threshold", 10, "--model", "linear"
    found = run(*arguments, "--json")
    assert [unit["unit"] for unit in found["units"]] == ["over", "soon", "[bold]=1+1", "slow"]
    assert [unit["remaining_life"] for unit in found["units"]] == pytest.approx(
        [0, 10 / 1.2 - 8, 10 / 1.15 - 8, 2], abs=1e-3
    )
    assert [unit["risk"] for unit in found["units"]] == pytest.approx([1, 1, 1, 0])
    assert found["horizon"] == 1
    printed = run(*arguments)
    assert "over 8 days 9.6 none at the threshold" in printed
    assert "[bold]=1+1" in printed


def test_one_file_lists_the_units_that_are_short_of_the_threshold(run, saved):
    found = run("rul", saved(**lines(RATES, AGES[:10])), "--threshold", 10, "--json")
    assert [unit["unit"] for unit in found["units"]] == ["M2", "M1", "M0"]
    assert "no unit is in service" in run("rul", saved(**lines(RATES, AGES)), "--threshold", 10, status=2)


def test_a_column_for_each_unit(run, saved):
    by_time = saved(hours=AGES[:9], **{f"U{rate:.2f}": rate * AGES[:9] for rate in RATES})
    by_value = saved("other.csv", depth=AGES[:9], **{f"U{rate:.2f}": AGES[:9] / rate for rate in RATES})
    assert "--wide" in run("rul", by_time, "--threshold", 12, status=2)
    first = run("rul", by_time, "--threshold", 12, "--wide", "--json")["units"][0]
    assert (first["unit"], first["remaining_life"]) == ("U1.30", pytest.approx(12 / 1.3 - 8, rel=1e-3))
    first = run("rul", by_value, "--threshold", 12, "--wide", "--value", "depth", "--json")["units"][0]
    assert first["remaining_life"] == pytest.approx(4 / 1.3, rel=1e-3)


@pytest.mark.parametrize("model", ["exponential", "similarity"])
def test_the_table_and_the_plot_are_written(run, tmp_path, model):
    table, picture = tmp_path / "lives.csv", tmp_path / "paths.png"
    run("rul", *EXAMPLES, "--threshold", 6, "--model", model, "--output", table, "--plot", picture)
    assert pl.read_csv(table)["unit"].to_list()[:2] == ["M02", "M05"]
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_mistakes_get_a_remedy(run, saved):
    columns = lines(RATES, AGES[:9])
    assert "--threshold" in run("rul", saved(**columns), status=2)
    assert "crossed it already" in run("rul", saved(**columns), "--threshold", 25, status=2)
    assert "--value" in run(
        "rul", saved(**lines(RATES, AGES), wear=columns["Thickness"][0]), "--threshold", 1, "--value", "x", status=2
    )
    hours = saved("now.csv", unit=["a"], hours=[5], wear=[17])
    assert "age in days" in run("rul", saved(**columns), hours, "--threshold", 10, status=2)
    columns["Age (days)"][3] = -3
    assert "row 5" in run("rul", saved(**columns), "--threshold", 10, status=2)
    assert "Left out" in run("rul", saved(**columns), "--threshold", 10, "--skip-bad-rows")


def test_public_data_needs_no_editing(run):
    assert len(run("rul", outside_data("gaas_laser.csv"), "--threshold", 10, "--json")["units"]) == 12
    assert "gap" in run("rul", outside_data("nasa_milling_vb.csv"), "--threshold", 0.6, "--value", "VB")
    cracks = run("rul", outside_data("virkler.csv"), "--threshold", 55, "--wide", "--value", "CrackLength", "--json")
    assert len(cracks["units"]) == 68


def surveys(rates):
    """The straight lines of `lines`, read on dates, with each chute put in two days after the last."""
    chute, day = np.repeat(np.arange(len(rates)), len(AGES)), np.tile(AGES, len(rates)).astype(int)
    dates = pl.Series(np.datetime64("2025-03-05") + 2 * chute + day).dt.to_string("%d.%m.%Y")
    columns = {"Chute": [f"CH{number}" for number in chute], "Surveyed": dates, "By": np.where(day % 2, "AB", "KL")}
    return columns | {"Thickness": lines(rates, AGES)["Thickness"]}


def test_dated_readings_count_from_each_unit_s_first(run, saved):
    found = run("rul", saved(**surveys([*RATES, 0.8])), "--threshold", 10, "--model", "linear", "--json")
    (unit,) = found["units"]
    assert (unit["unit"], unit["age"], unit["remaining_life"]) == ("CH6", 12, pytest.approx(0.5, abs=1e-3))


def test_dated_readings_that_span_a_renewal_are_refused_and_a_wild_one_is_not(run, saved):
    table, flags = surveys([*RATES, 0.8]), ("--threshold", 10, "--model", "linear")
    table["Thickness"][23] = 20
    assert "age counts from its first reading" in run("rul", saved(**table), *flags)
    table["Thickness"][24:26] = 19, 18
    assert '"CH1" seems to have been renewed 10 days after' in run("rul", saved(**table), *flags, status=2)
