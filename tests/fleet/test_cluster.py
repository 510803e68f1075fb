"""Sweeps on a real Dask cluster of separate processes on this machine."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pytest
import wearout as wo
from polars.testing import assert_frame_equal
from wearout.cli import main

distributed = pytest.importorskip("distributed")
JOB = {"policy": "age_replacement", "preventive_cost": 1, "vary": {"failure_cost": [4, 9, 20]}}


@pytest.fixture(scope="module")
def client():
    quiet = {"dashboard_address": None, "worker_dashboard_address": None, "silence_logs": 50}
    quiet["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", **quiet
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def fleet(tmp_path):
    random = np.random.default_rng(2)
    columns = {"asset": np.arange(3000), "shape": random.uniform(-0.2, 5, 3000), "scale": random.uniform(1, 9, 3000)}
    pl.DataFrame(columns).write_parquet(tmp_path / "in.parquet")
    return tmp_path / "in.parquet"


@pytest.mark.parametrize("name", [None, "out.parquet", "out"])
def test_results_equal_the_local_ones(client, fleet, tmp_path, name):
    table = fleet if name else pl.read_parquet(fleet)
    done = wo.sweep(table, client=client, output=name and tmp_path / name, partition_rows=600, **JOB)
    local = wo.sweep(fleet, **JOB)
    assert_frame_equal(done.to_frame(), local.to_frame(), check_exact=True)
    assert (done.statuses, done.reasons) == (local.statuses, local.reasons)


def test_a_task_has_one_thread_and_workers_get_theirs_back(client):
    from wearout.fleet.cluster import in_order

    before = client.run(wo.get_threads)
    assert list(in_order(client, [wo.get_threads, pl.thread_pool_size] * 2)) == [1] * 4
    assert client.run(wo.get_threads) == before


def test_an_error_on_a_worker_reaches_the_caller(client, fleet):
    with pytest.raises(wo.InputError, match="needs preventive_cost"):
        wo.sweep(fleet, "age_replacement", failure_cost=5, client=client)


def test_the_command_takes_an_address(client, fleet, tmp_path):
    flags = ["--policy=age_replacement", "--preventive-cost=1", "--vary=failure_cost=4,9,20"]
    assert (
        main(["sweep", str(fleet), *flags, f"--output={tmp_path / 'out'}", f"--scheduler={client.scheduler.address}"])
        == 0
    )
    assert_frame_equal(pl.read_parquet(tmp_path / "out"), wo.sweep(fleet, **JOB).to_frame())


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_worker_is_killed_in_mid_run(client, fleet, tmp_path):
    victim = min(client.run(os.getpid).values())
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(wo.sweep, fleet, client=client, output=tmp_path / "out", partition_rows=90, **JOB)
        while not running.done() and len(list(tmp_path.glob("out.partial/part-*"))) < 5:
            time.sleep(0.005)
        assert not running.done()
        os.kill(victim, signal.SIGKILL)
        done = running.result(timeout=120)
    assert victim not in client.run(os.getpid).values()
    assert done.rows == 9000
    assert_frame_equal(done.to_frame(), wo.sweep(fleet, **JOB).to_frame(), check_exact=True)
