"""The slips that people make, and the files that they really have."""

import subprocess
import sys

import numpy as np
import polars as pl
import pytest
import wearout as wo
from matplotlib.figure import Figure

from tests.support import LINERS, ROOT

FLEET = ROOT / "examples" / "fleet.csv"
AGE = ("--policy", "age_replacement")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("plan", LINERS, "--failure-cost", "€2,500"), "--failure-cost is not a number. Give a plain number"),
        (("forecast", FLEET, "--periods", "1,000"), "--periods is not a whole number"),
        (("forecast", FLEET, "--period", "9", "--periods", "0"), "Error: --periods is 0"),
        (("fit", LINERS, "--law=weibul"), "Error: --law is 'weibul'"),
        (("plan", LINERS, "--criticality", "--step", "5"), "--step has no use with --criticality"),
        (("spares", FLEET, "--horizon", "9", "--method", "rry"), "Leave out --method"),
        (("rul", LINERS), "--threshold, the signal at which a unit has failed"),
        (("sweep", FLEET, *AGE, "--vary", "failure_cost=1,000,2,000"), "write 2000 for 2,000"),
    ],
)
def test_a_slip_is_named_with_its_remedy(run, arguments, message):
    assert message in run(*arguments, status=2)


def test_swapped_costs_are_pointed_out(run):
    assert "not swapped" in run("plan", LINERS, "--preventive-cost", 80, "--failure-cost", 20, "--resamples", 0)


def test_the_headline_counts_groups_without_a_plan(run, saved):
    lives = saved(kind=[*"aaaaab"], hours=[9, 12, 14, 15, 19, 5], status=[*"FFFFFS"])
    printed = run("plan", lives, "--by", "kind", "--preventive-cost", 1, "--failure-cost", 9, "--resamples", 0)
    assert "pays in 1 of 2 groups. 1 could not be planned." in printed


def test_a_closed_pipe_is_no_fault():
    code = "import sys; from wearout.cli import main; sys.exit(main())"
    arguments = [sys.executable, "-c", code, "sweep", FLEET, *AGE, "--vary", "failure_cost=2000:9000:500", "--json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_fleet_may_use_the_trades_names(run, saved):
    fleet = saved(**{"Beta": [2.5], "Eta (h)": [1000], "PM cost": ["$100"], "CM cost": ["$500"]})
    (row,) = run("sweep", fleet, *AGE, "--json")["results"]
    assert [row[name] for name in ("shape", "scale", "preventive_cost", "failure_cost")] == [2.5, 1000, 100, 500]
    assert 'Read "Beta" as shape' in run("spares", fleet, "--horizon", 900)
    assert "needs scale" in run("sweep", saved(shape=[2], età=[5], failure_cost=[3]), *AGE, status=2)


@pytest.mark.parametrize("command", [("forecast", "--period", 30), ("spares", "--horizon", 30)])
def test_a_fleet_with_times_in_two_units_is_refused(run, saved, command):
    fleet = saved(**{"shape": [2], "scale (h)": [9000], "age": ["40 days"], "preventive_cost": 1, "failure_cost": 5})
    assert '"age" is in days and "scale (h)" is in h' in run(command[0], fleet, *command[1:], status=2)


def test_spares_names_rows_as_a_spreadsheet_does_and_says_what_it_assumed(run, tmp_path):
    (fleet := tmp_path / "fleet.csv").write_text("asset,shape,scale\n,-,h\na,2,10\n\nb,x,10\nTotal,4,20\n")
    assert '"shape" is not a number: row 5' in run("spares", fleet, "--horizon", 9, status=2)
    printed = run("spares", fleet, "--horizon", 9, "--skip-bad-rows")
    assert "the totals are given: row 6" in printed
    assert "replaced only when they fail" in printed
    fleet.write_text("asset,shape,scale\nTotal,4,20\n")
    assert "no rows of data" in run("spares", fleet, "--horizon", 9, status=2)


def test_wear_may_have_any_name_for_its_units_and_a_length_in_its_cells(run, saved):
    def wheels(name, length):
        ages, rates = np.tile(np.arange(5.0), 4), np.repeat([1, 1.1, 1.2, 1.3], 5)
        return saved(
            name, Wheel=np.repeat([*"abcd"], 5), km=ages, wear=[f"{wear:.2f} {length}" for wear in ages * rates]
        )

    flags = ("--threshold", 10, "--model", "linear")
    first = run("rul", wheels("past.csv", "mm"), *flags, "--json")["units"][0]
    assert (first["unit"], first["remaining_life"]) == ("d", pytest.approx(10 / 1.3 - 4, rel=1e-3))
    complaint = run("rul", wheels("past.csv", "mm"), wheels("now.csv", "µm"), *flags, status=2)
    assert "in mm, but the current readings in µm" in complaint


@pytest.mark.parametrize("span", [(4300, 19_000), (1, 1e9), (1e6, 1.2e6), (0.001, 0.3), (1000, 1001)])
def test_the_ages_of_a_probability_plot_do_not_touch(span):
    figure = Figure(figsize=(4.4, 3.4), layout="constrained")
    ax = wo.fit(np.geomspace(*span, 12)).plot(ax=figure.subplots())
    figure.draw_without_rendering()
    edges = np.array([label.get_window_extent().intervalx for label in ax.get_xticklabels()])
    assert len(edges) >= 2
    assert (edges[1:, 0] - edges[:-1, 1]).min() > 4


def test_an_instruments_code_for_overload_is_no_reading(run, saved):
    readings = saved(unit=[*"aab"], hours=[1, 2, 1], wear=[0.1, 9.9e37, 0.2])
    assert '"wear" is too large for a measurement: row 3' in run("rul", readings, "--threshold", 6, status=2)


@pytest.mark.parametrize("command", [("fit",), ("sweep", *AGE, "--json")])
@pytest.mark.parametrize("dates", [pl.Series([2**30]).cast(pl.Date), pl.Series([2**62]).cast(pl.Datetime("ms"))])
def test_a_date_beyond_the_calendar_is_refused(run, tmp_path, command, dates):
    pl.DataFrame({"date": dates, "shape": 2, "scale": 5}).write_parquet(tmp_path / "in.parquet")
    assert "outside the years 1 to 9999" in run(command[0], tmp_path / "in.parquet", *command[1:], status=2)


@pytest.mark.parametrize(("threshold", "codes"), [(6, []), (60, ["beyond_records", "ranges_unchecked"])])
def test_a_threshold_that_no_history_comes_near_gets_a_warning(run, threshold, codes):
    files = (ROOT / "examples" / f"bush_wear_{name}.csv" for name in ("histories", "current"))
    assert [one["code"] for one in run("rul", *files, "--threshold", threshold, "--json")["warnings"]] == codes
