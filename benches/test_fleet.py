"""Sweeps beside plain Polars, the cost of a Dask partition, budgets beside one solve, and forecasts."""

import subprocess
import sys
import time

import numpy as np
import polars as pl
import pytest
import wearout as wo

VARY = {"failure_cost": np.linspace(2, 50, 25)}
# The peak of a child process, which on Linux starts afresh with the program.
MEASURED = """
import sys, time, numpy, wearout
sweep, began = wearout.sweep, time.perf_counter()
sweep(sys.argv[1], "age_replacement", vary={"failure_cost": numpy.linspace(2, 50, 25)}, output=sys.argv[2])
print(time.perf_counter() - began, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def fleet(size):
    random = np.random.default_rng(0)
    ranges = {"shape": (1.5, 5), "scale": (500, 2000), "preventive_cost": (0.5, 1.5)}
    columns = {name: random.uniform(*ends, size) for name, ends in ranges.items()}
    return pl.DataFrame({"asset": pl.int_range(size, eager=True).cast(pl.String).str.zfill(8), **columns})


def with_ages(size):
    random = np.random.default_rng(1)
    return fleet(size).with_columns(failure_cost=random.uniform(3, 30, size), age=random.uniform(0, 400, size))


@pytest.mark.parametrize("rival", ["wearout", "Polars, reading and writing alone"])
def test_parquet_to_parquet(race, sized, tmp_path, rival):
    source, output, size = tmp_path / "in.parquet", tmp_path / "out.parquet", sized(200_000)
    fleet(size).write_parquet(source)
    work = f"sweep {size:,} assets × 25 scenarios"
    if rival == "wearout":
        race(work, rival, lambda: wo.sweep(source, "age_replacement", vary=VARY, output=output), rounds=3)
    else:
        result = wo.sweep(source, "age_replacement", vary=VARY).to_frame().rechunk()
        race(work, rival, lambda: (pl.read_parquet(source), result.write_parquet(output)), rounds=3)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("assets", [400_000, 4_000_000])
def test_streaming(note, sized, tmp_path, assets):
    fleet(sized(assets)).write_parquet(tmp_path / "in.parquet")
    paths = tmp_path / "in.parquet", tmp_path / "out.parquet"
    seconds, peak = subprocess.check_output([sys.executable, "-c", MEASURED, *paths]).split()
    for path in paths:
        path.unlink()
    note("streaming", f"{25 * sized(assets):,} rows: {float(seconds):.1f} s, at most {int(peak) / 1024:.0f} MB")


def test_overhead_of_a_partition(note, sized, tmp_path):
    distributed = pytest.importorskip("distributed")
    count = sized(400)
    fleet(count).write_parquet(tmp_path / "in.parquet")
    local = {"host": "127.0.0.1", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        cluster.get_client() as client,
    ):
        # The first run pays for the workers' imports.
        for _ in range(2):
            began = time.perf_counter(), time.process_time()
            job = {"failure_cost": 9, "output": tmp_path / "out", "partition_rows": 1}
            wo.sweep(tmp_path / "in.parquet", "age_replacement", client=client, **job)
            wall, central = time.perf_counter() - began[0], time.process_time() - began[1]
    note("Dask, for each partition of one row", f"{2e3 * wall / count:.1f} ms of one of two workers")
    note("Dask, for each partition of one row", f"{1e3 * central / count:.1f} ms of CPU in the client and scheduler")


@pytest.mark.parametrize("share", [None, 0.6, 0.12])
@pytest.mark.parametrize(("kind", "size"), [(wo.AgeReplacement, 1_000_000), (wo.BlockReplacement, 200_000)])
def test_budget(race, sized, kind, size, share):
    table = with_ages(sized(size))
    work, costs = f"{kind.name} of {table.height:,} assets", table.select("preventive_cost", "failure_cost").to_dict()
    if share is None:
        race(work, "wearout", lambda: kind(wo.Weibull(table["shape"], table["scale"]), **costs).optimize(), rounds=3)
        return
    budget = share * wo.allocate(table, 1e12, policy=kind).preventive_cost_rate
    found = race(
        work, f"within {share:.0%} of the free spending", lambda: wo.allocate(table, budget, policy=kind), rounds=2
    )
    # Where intervals jump, less than one asset's cost is at stake.
    assert found.gap < found.cost_rate * (1e-8 if kind is wo.AgeReplacement else 1 / table.height)


@pytest.mark.parametrize("size", [1000, 1_000_000])
def test_forecast(race, sized, size):
    table = with_ages(sized(size))
    race(f"forecast {table.height:,} assets for 12 periods", "wearout", lambda: wo.forecast(table, period=30), rounds=1)
