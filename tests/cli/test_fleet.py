"""`wearout sweep`, `forecast` and `spares`."""

import polars as pl
import pytest
import wearout as wo
from scipy import stats

from tests.support import ROOT

FLEET, LINERS = ROOT / "examples/fleet.csv", ROOT / "examples/cylinder_liners.csv"
AGE = ("--policy", "age_replacement")


def test_sweep_from_parquet_to_parquet(run, tmp_path):
    table = pl.DataFrame({"asset": ["007", "008"], "shape": [2.5, -1], "scale": 1000.0, "preventive_cost": 1})
    table.write_parquet(tmp_path / "fleet.parquet")
    printed = run(
        "sweep", tmp_path / "fleet.parquet", *AGE, "--vary", "failure_cost=2:50:25", "--output", tmp_path / "o.parquet"
    )
    assert "25 OPTIMAL, 25 INVALID" in printed
    assert "25 rows: shape must be" in printed
    found = pl.read_parquet(tmp_path / "o.parquet")
    assert found.columns == [*table.columns, "failure_cost", "interval", "cost_rate", "saving", "status", "reason"]
    assert found["failure_cost"][:25].to_list() == list(range(2, 51, 2))
    assert (
        found["interval"][4]
        == wo.AgeReplacement(wo.Weibull(2.5, 1000), preventive_cost=1, failure_cost=10).optimize().interval
    )


def test_sweep_as_json(run):
    document = run("sweep", FLEET, *AGE, "--set", "min_interval=300", "--failure-cost", 1, "--json")
    assert [row["interval"] for row in document["results"][:5:4]] == [300, None]
    assert "fills its empty cells" in document["notes"][1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "failure_cost"], "not NAME=VALUE"),
        (["--vary", "failure_cost=2:50"], "FIRST:LAST:COUNT"),
        (["--vary", "failure_cost=a,b"], "Give a plain number"),
        (["--vary", "failure_cost=-1,-2"], "No row has a result"),
        (["--set", "stepp=1"], "Did you mean step"),
        (["--output", "out.txt"], "Cannot tell the format"),
    ],
)
def test_sweep_refusals(run, flags, message):
    assert message in run("sweep", FLEET, *AGE, *flags, status=2)


def test_forecast_equals_the_library(run, tmp_path):
    files = ["--output", tmp_path / "periods.csv", "--due", tmp_path / "due.xlsx"]
    document = run("forecast", FLEET, "--period", 30, "--period-budget", 1500, "--runs", 500, "--json", *files)
    ahead = wo.forecast(FLEET, period=30, period_budget=1500, runs=500)
    assert document["periods"] == ahead.periods.to_dicts() == pl.read_csv(tmp_path / "periods.csv").to_dicts()
    assert [row["asset"] for row in document["due"]] == pl.read_excel(tmp_path / "due.xlsx")["asset"].to_list()


def test_a_budget_needs_no_period(run):
    assert run("forecast", FLEET, "--budget", 8, "--json")["allocation"]["preventive_cost_rate"] == pytest.approx(8)
    assert "--period" in run("forecast", FLEET, status=2)


def test_forecast_lists_what_it_left_out(run, saved):
    table = saved(shape=[2, 2], scale=[10, 10], age=["1", "old"], preventive_cost=[1, 1])
    assert '1 row: "age" is not a number' in run("forecast", table, "--period", 1, "--failure-cost", 5, "--budget", 0.1)


def test_spares_from_a_known_law_are_poisson(run):
    flags = ["--law", "exponential", "--set", "rate=0.002", "--horizon", 2000, "--units", 16, "--confidence", 0.99]
    (found,) = run("spares", *flags, "--json")["groups"]
    assert (found["units"], found["stock"]) == (16, stats.poisson(64).ppf(0.99))
    assert found["probability"] == pytest.approx(stats.poisson(64).cdf(found["stock"]), abs=1e-7)


def test_spares_from_records(run):
    records = wo.read_records(LINERS)
    life, ages = wo.fit(records.time, records.failed).law, records.time[~records.failed]
    for flags, sockets in (
        (["--running"], {"ages": ages}),
        (["--units", 50, "--interval", 5000], {"units": 50, "interval": 5000}),
    ):
        (found,) = run("spares", LINERS, "--horizon", 6000, *flags, "--json")["groups"]
        assert found["mean"] == pytest.approx(wo.spares(life, 6000, **sockets).mean)


def test_spares_from_a_log_count_every_socket(run):
    flags = ["--assets", ROOT / "examples/pumps.csv", "--horizon", 365, "--running", "--json"]
    assert [group["units"] for group in run("spares", ROOT / "examples/pump_log.csv", *flags)["groups"]] == [14] * 4


def test_spares_from_a_table_of_sockets(run, saved):
    columns = {"law": ["weibull", "gamma", "gamma"], "shape": [2.5, 3, -3], "scale": [10, 4, 4], "age": [8, None, 0]}
    table = saved(**columns, units=[2, 5, 1], interval=[9, None, None])
    assert "shape must be a number from 0.01 to 1e8: row 4" in run("spares", table, "--horizon", 25, status=2)
    (found,) = run("spares", table, "--horizon", 25, "--skip-bad-rows", "--json")["groups"]
    exact = wo.spares([wo.Weibull(2.5, 10), wo.Gamma(3, 4)], 25, [2, 5], ages=[8, 0], interval=[9, float("inf")])
    assert (found["units"], found["stock"], found["probability"]) == (7, exact.stock, exact.probability)
