"""`wearout sweep`, `forecast` and `spares`."""

import polars as pl
import pytest
import wearout as wo
from scipy import stats
from wearout._text import options_as_flags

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


LOG = ROOT / "examples/pump_log.csv"
TREE = ROOT / "examples/cooling.xml"


@pytest.mark.parametrize(
    ("flags", "call"),
    [
        (
            ["spares", LOG, "--horizon", 365, "--age", 9, "--age", 90],
            lambda: wo.plan_spares(LOG, horizon=365, ages=[9, 90]),
        ),
        (["spares", FLEET, "--horizon", 900], lambda: wo.plan_spares(FLEET, horizon=900)),
        (
            ["forecast", FLEET, "--period", 90, "--runs", 50, "--budget", 8],
            lambda: wo.forecast(FLEET, period=90, runs=50, budget=8),
        ),
        (["forecast", FLEET, "--budget", 8], lambda: wo.allocate(FLEET, 8)),
        (["sweep", FLEET, *AGE], lambda: wo.sweep(FLEET, "age_replacement")),
        (["tree", TREE, "--time", 720], lambda: wo.solve_tree(TREE, time=720)),
    ],
)
def test_one_public_call_gives_what_the_command_prints(run, flags, call):
    # Notes and warnings spell their remedies as flags or as arguments.
    with options_as_flags():
        found = call().to_dict()
    assert found == run(*flags, "--json")


def test_a_fleet_file_in_python_takes_the_format_of_the_command(tmp_path):
    (path := tmp_path / "fleet.csv").write_text("shape;scale;age\n2,125;1000;0\n")
    costs = {"preventive_cost": 1, "failure_cost": 5, "decimal": "comma"}
    best = wo.AgeReplacement(wo.Weibull(2.125, 1000), preventive_cost=1, failure_cost=5).optimize().interval
    frames = wo.sweep(path, "age_replacement", **costs).to_frame(), wo.allocate(path, 9, **costs).assets
    for frame in (*frames, wo.forecast(path, period=9, runs=10, **costs).assets):
        assert frame["interval"].item() == pytest.approx(best)


def test_the_parts_of_a_plan_are_a_table_of_sockets(ax):
    plan = wo.plan(LINERS, preventive_cost=20_000, failure_cost=80_000, resamples=0)
    found, records = wo.plan_spares(plan.assets, horizon=6000), wo.read_records(LINERS)
    life, interval = wo.fit(records.time, records.failed).law, plan.to_frame()["interval"].item()
    exact = wo.spares(life, 6000, ages=records.time[~records.failed], interval=interval)
    assert found.to_frame().select("units", "stock").row(0) == (240, exact.stock)
    stocks, shares = found.plot(ax).lines[0].get_data()
    assert shares == pytest.approx(exact.cdf(stocks), abs=1e-7)
    assert "<img" in found._repr_html_()


def test_each_kind_of_socket_can_have_its_own_stock(run, saved):
    table = saved(component=["seal", "belt", "seal"], law=["exponential"] * 3, rate=[0.1, 0.5, 0.2])
    assert "--by component gives one for each" in run("spares", table, "--horizon", 10)
    groups = run("spares", table, "--horizon", 10, "--by", "component", "--json")["groups"]
    expected = [("belt", 1, stats.poisson(5).ppf(0.95)), ("seal", 2, stats.poisson(3).ppf(0.95))]
    assert [(one["group"], one["units"], one["stock"]) for one in groups] == expected
