"""Sweeps to and from an S3 server and a web server, which these tests run on the loopback address."""

import functools
import http.server
import os
import subprocess
import sys
import threading
import time
import traceback

import numpy as np
import polars as pl
import pytest
import wearout as wo
from polars.testing import assert_frame_equal
from wearout.cli import main

s3fs, server = pytest.importorskip("s3fs"), pytest.importorskip("moto.server")
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
JOB = {"policy": "age_replacement", "preventive_cost": 1, "vary": {"failure_cost": [4, 9]}}
FLAGS = ["--policy=age_replacement", "--preventive-cost=1", "--vary=failure_cost=4,9"]
SECRET = "made-up-secret"
FLEET = pl.DataFrame({"asset": np.arange(3000), "shape": np.linspace(-0.2, 5, 3000), "scale": 7.0})


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Every setting is given, so that no client looks for a cloud's own hosts or the user's credentials."""
    running = server.ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    running.start()
    absent = str(tmp_path_factory.mktemp("aws") / "absent")
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
            patch.delenv(name)
        for name, value in {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{running.get_host_and_port()[1]}",
            "AWS_ACCESS_KEY_ID": "made-up-key",
            "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": absent,
            "AWS_SHARED_CREDENTIALS_FILE": absent,
            "NO_PROXY": "127.0.0.1",
        }.items():
            patch.setenv(name, value)
        system = s3fs.S3FileSystem(use_listings_cache=False, skip_instance_cache=True)
        system.mkdir("fleet")
        with system.open("fleet/in.parquet", "wb") as file:
            FLEET.write_parquet(file, row_group_size=700)
        yield system
        s3fs.S3FileSystem.clear_instance_cache()
    running.stop()


@pytest.fixture(scope="module")
def expected():
    return wo.sweep(FLEET, **JOB).to_frame()


@pytest.mark.parametrize("name", ["one.parquet", "folder"])
def test_from_a_store_to_a_store(store, expected, name):
    for rows in (1000, 4000):
        done = wo.sweep("s3://fleet/in.parquet", output=f"s3://fleet/{name}", partition_rows=rows, **JOB)
        assert_frame_equal(done.to_frame(), expected)
    assert not store.find(f"fleet/{name}.partial")


def test_folders_and_text_in_a_store(store, expected):
    for scale in (7, 8):
        with store.open(f"fleet/hive/scale={scale}/0.parquet", "wb") as file:
            FLEET.drop("scale").write_parquet(file)
    store.pipe({"fleet/hive/_SUCCESS": b"", "fleet/in.csv": b"hours,shape,scale\n5,2,7\n6,3,7\n"})
    found = wo.sweep("s3://fleet/hive", **JOB).to_frame()
    assert_frame_equal(found.filter(scale=7), expected, check_dtypes=False, check_column_order=False)
    assert wo.sweep("s3://fleet/in.csv", **JOB).rows == 4
    assert wo.read_records("s3://fleet/in.csv").time.tolist() == [5, 6]


def test_a_killed_sweep_resumes(store, expected):
    arguments = ["sweep", "s3://fleet/in.parquet", *FLAGS, "--output=s3://fleet/killed", "--partition-rows=200"]
    with subprocess.Popen([sys.executable, "-c", "from wearout.cli import main; main()", *arguments]) as process:
        while process.poll() is None and len(store.find("fleet/killed.partial")) < 4:
            time.sleep(0.01)
        process.kill()
    assert not store.find("fleet/killed")
    assert SECRET.encode() not in store.cat("fleet/killed.partial/manifest.json")
    with pytest.raises(wo.InputError, match="differs in partition_rows"):
        wo.sweep("s3://fleet/in.parquet", output="s3://fleet/killed", **JOB)
    done = wo.sweep("s3://fleet/in.parquet", output="s3://fleet/killed", partition_rows=200, **JOB)
    assert 600 <= done.resumed < done.rows
    assert_frame_equal(done.to_frame(), expected)


def test_nothing_in_a_store_is_lost(store):
    store.pipe("fleet/mine/notes.txt", b"keep")
    for output, message in (("mine", "would be lost"), ("in.parquet", "holds the input")):
        with pytest.raises(wo.InputError, match=message):
            wo.sweep("s3://fleet/in.parquet", output=f"s3://fleet/{output}", **JOB)
    with pytest.raises(wo.InputError, match="no such file"):
        wo.sweep("s3://fleet/absent.parquet", **JOB)
    with pytest.raises(wo.InputError, match="no such file or bucket"):
        wo.sweep(FLEET, output="s3://absent/out", **JOB)


def test_workers_need_no_shared_disk(store, expected):
    distributed = pytest.importorskip("distributed")
    quiet = {"dashboard_address": None, "worker_dashboard_address": None, "silence_logs": 50}
    quiet["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", **quiet) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        done = wo.sweep("s3://fleet/in.parquet", output="s3://fleet/far", client=client, partition_rows=1000, **JOB)
    assert_frame_equal(done.to_frame(), expected)


def test_a_web_address_is_read_and_its_secrets_are_never_shown(tmp_path, expected, capsys, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr(http.server.SimpleHTTPRequestHandler, "log_message", lambda *_: None)
    FLEET.write_parquet(tmp_path / "in.parquet")
    (tmp_path / "lives.csv").write_text("hours,censored\n5,0\n6,1\n")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as web:
        threading.Thread(target=web.serve_forever, daemon=True).start()
        url = f"http://someone:{SECRET}@127.0.0.1:{web.server_port}/{{}}?token={SECRET}"
        try:
            assert_frame_equal(wo.sweep(url.format("in.parquet"), **JOB).to_frame(), expected)
            with pytest.raises(wo.InputError, match="no such file") as error:
                wo.sweep(url.format("absent.parquet"), **JOB)
            assert main(["sweep", url.format("in.parquet"), *FLAGS, f"--output={tmp_path / 'out'}"]) == 0
            assert main(["fit", url.format("lives.csv")]) == 2
        finally:
            web.shutdown()
    shown = "".join([*capsys.readouterr(), *traceback.format_exception(error.value, limit=0)])
    assert "lives.csv --failed 0" in shown
    assert SECRET not in shown
