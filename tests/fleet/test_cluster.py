"""Sweeps on a real Dask cluster of separate processes on this machine."""

import json
import os
import signal
import subprocess
import sys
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


def test_another_version_on_a_worker_is_named(client, fleet):
    client.run(setattr_on_wearout := lambda version: setattr(__import__("wearout"), "__version__", version), "9.9.9")
    try:
        with pytest.raises(wo.InputError, match=r"A worker has wearout 9\.9\.9"):
            wo.sweep(fleet, client=client, **JOB)
    finally:
        client.run(setattr_on_wearout, wo.__version__)


def test_a_dask_frame_is_computed_on_the_cluster(client, fleet):
    table = pytest.importorskip("dask.dataframe").read_parquet(fleet).repartition(npartitions=3)
    assert_frame_equal(wo.sweep(table, client=client, **JOB).to_frame(), wo.sweep(fleet, **JOB).to_frame())


@pytest.fixture
def scheduler(tmp_path):
    """A scheduler in a process of its own, and its address."""
    options = ["--host=127.0.0.1", "--port=0", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", *options, f"--scheduler-file={tmp_path / 's'}"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not ((tmp_path / "s").exists() and (tmp_path / "s").read_text().endswith("}")):
            time.sleep(0.05)
        yield process, json.loads((tmp_path / "s").read_text())["address"]
        process.kill()


def test_no_workers(scheduler, fleet, monkeypatch):
    monkeypatch.setattr("wearout.fleet.cluster.FIRST_WORKER_SECONDS", 1)
    with (
        distributed.Client(scheduler[1], set_as_default=False) as alone,
        pytest.raises(wo.WearoutError, match="no workers"),
    ):
        wo.sweep(fleet, client=alone, **JOB)


def test_a_lost_scheduler_keeps_the_finished_partitions(scheduler, fleet, tmp_path):
    (process, address), pipes = scheduler, {"stderr": subprocess.PIPE, "text": True}
    worker = [
        "distributed.cli.dask_worker",
        address,
        "--host=127.0.0.1",
        "--no-nanny",
        "--no-dashboard",
        "--nthreads=1",
    ]
    worker.append("--dashboard-address=127.0.0.1:0")
    flags = ["--policy=age_replacement", "--preventive-cost=1", "--vary=failure_cost=4,9,20", "--partition-rows=30"]
    command = ["-c", "import sys; from wearout.cli import main; sys.exit(main())", "sweep", fleet, *flags]
    with subprocess.Popen([sys.executable, "-m", *worker], stderr=subprocess.DEVNULL) as working:
        try:
            with distributed.Client(address, set_as_default=False) as waiting:
                waiting.wait_for_workers(1, timeout=120)
            command += [f"--output={tmp_path / 'out'}", f"--scheduler={address}"]
            with subprocess.Popen([sys.executable, *command], **pipes) as sweep:
                while sweep.poll() is None and len(list(tmp_path.glob("out.partial/part-*"))) < 3:
                    time.sleep(0.005)
                process.kill()
                complaint = sweep.communicate(timeout=120)[1]
        finally:
            working.kill()
    assert (sweep.returncode, "scheduler was lost" in complaint, "Traceback" in complaint) == (2, True, False), (
        complaint
    )
    assert wo.sweep(fleet, output=tmp_path / "out", partition_rows=30, **JOB).resumed >= 90
