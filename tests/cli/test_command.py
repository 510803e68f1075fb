"""`wearout fit`, and what all commands share."""

import math
import subprocess
import sys

import polars as pl
import pytest
from scipy import stats

from tests.support import LINERS

COSTS = ("--preventive-cost", 1, "--failure-cost", 4)


def test_fit_agrees_with_scipy(run, tmp_path):
    table = pl.read_csv(LINERS)
    data = stats.CensoredData.right_censored(table["hours"], table["status"] == "running")
    sigma, _, median = stats.lognorm.fit(data, floc=0)
    (group,) = run("fit", LINERS, "--law", "lognormal", "--json", "--output", tmp_path / "fit.csv")["groups"]
    assert group["law"]["sigma"] == pytest.approx(sigma, rel=1e-4)
    assert group["law"]["mu"] == pytest.approx(math.log(median), rel=1e-4)
    assert pl.read_csv(tmp_path / "fit.csv").select("sigma_low", "sigma_high").row(0) == tuple(
        group["confidence_interval"]["sigma"]
    )


def test_fit_prints_the_law_the_ranking_and_the_groups(run):
    assert "Weibull, shape 2.976, scale 25,992 h" in run("fit", LINERS)
    assert "AICc (lower is better)" in run("fit", LINERS, "--law", "auto")
    assert "in 15 groups" in run("fit", LINERS, "--by", "truck")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("plan", LINERS), "Give --preventive-cost and --failure-cost"),
        (("plan", LINERS, "--preventive-cost", -1, "--failure-cost", 4), "--preventive-cost is -1"),
        (("plan", LINERS, "--preventive-cost", 1, "--failure-cost", "nan"), "--failure-cost is nan"),
        (("plan", LINERS, "--preventive-cost", "20,000"), "--preventive-cost is not a number. Give a plain"),
        (("plan", LINERS, *COSTS, "--resamples", 10**12), "from 100 to 1,000,000"),
        (("plan", LINERS, *COSTS, "--confidence", 95), "such as 0.9"),
        (("plan", LINERS, *COSTS, "--output", "plan.doc"), "Cannot tell the format"),
        (("plan", LINERS, *COSTS, "--output", LINERS), "also an input"),
        (("plan", LINERS, *COSTS, "--costs", LINERS), "--by"),
        (("fit", LINERS, "--by", "site"), 'no column "site" for --by'),
        (("fit", LINERS, "--law", "weibul"), "Choose one of"),
        (("fit", LINERS, "--law", "lognormal", "--shape", 2), "--law lognormal has no shape"),
        (("fit", LINERS, "--decimal", "x"), "--decimal point or --decimal comma"),
        (("fit", "absent.csv"), "Cannot read absent.csv"),
        (("fit", LINERS, "--bogus"), "wearout fit --help"),
        (("bogus",), "No such command"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, message):
    assert message in run(*arguments, status=2)


def test_bad_rows_are_named_with_the_flag_that_skips_them(run, saved):
    path = saved(hours=[5, 0, 7, 9, -2])
    assert "--skip-bad-rows" in run("fit", path, status=2)
    assert 'Left out 1 row where "hours" is zero: row 3' in run("fit", path, "--skip-bad-rows")
    left_out = run("fit", path, "--skip-bad-rows", "--json")["records"]["left_out"]
    assert [omission["rows"] for omission in left_out] == [[3], [6]]


def test_users_text_stays_text_in_the_terminal(run, saved):
    path = saved(part=["[bold]x[/bold]", "\x1b[2Jy"] * 3, hours=[5, 6, 8, 9, 12, 14])
    for printed in (run("fit", path, "--by", "part"), run("plan", path, "--by", "part", *COSTS)):
        assert "[bold]x[/bold]" in printed
        assert "\x1b" not in printed


def test_help_lists_the_commands_without_loading_the_heavy_packages():
    script = (
        "import sys, wearout.cli; wearout.cli.main([]); print({'polars', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "plan" in printed
    assert printed.endswith("set()\n")


def test_standard_input_and_a_terminal_that_has_only_ascii():
    script = (
        "import sys, wearout.cli; sys.stdout.reconfigure(encoding='ascii'); sys.exit(wearout.cli.main(['fit', '-']))"
    )
    table = "età\n5\n7\n9\n".encode()
    done = subprocess.run([sys.executable, "-c", script], input=table, capture_output=True, check=True)
    assert b"3 failures" in done.stdout
