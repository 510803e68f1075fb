"""A sweep's output appears whole or not at all, and a partitioned one resumes."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import polars as pl
import pytest
import wearout as wo
from polars.testing import assert_frame_equal
from wearout.fleet.scenarios import Job
from wearout.records import fleet_source as source

JOB = {"policy": "age_replacement", "preventive_cost": 1, "vary": {"failure_cost": [4, 9]}}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


@pytest.fixture
def fleet(tmp_path):
    random, size = np.random.default_rng(1), 1000
    columns = {"shape": random.uniform(-0.2, 5, size), "scale": random.uniform(1, 9, size)}
    pl.DataFrame({"asset": [f"{number:05d}" for number in range(size)], **columns}).write_parquet(
        tmp_path / "in.parquet"
    )
    return tmp_path / "in.parquet"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("name", ["out.parquet", "out"])
def test_parquet_holds_the_result(fleet, tmp_path, name):
    done, expected = wo.sweep(fleet, output=tmp_path / name, partition_rows=300, **JOB), wo.sweep(fleet, **JOB)
    assert_frame_equal(pl.read_parquet(tmp_path / name), expected.to_frame(), check_exact=True)
    assert (done.statuses, done.reasons) == (expected.statuses, expected.reasons)
    assert names(tmp_path) == ["in.parquet", name]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_identifiers_come_out_as_they_went_in(tmp_path, suffix):
    assets = ["007", "1e3", " 12 ", "-01", "=A1", "NA", "1.50"]
    pl.DataFrame({"asset": assets, "shape": 0.5, "scale": 2}).write_csv(tmp_path / "in.csv")
    wo.sweep(tmp_path / "in.csv", output=tmp_path / f"out{suffix}", **JOB)
    path = tmp_path / f"out{suffix}"
    found = pl.read_csv(path, infer_schema=False) if suffix == ".csv" else pl.read_excel(path, infer_schema_length=0)
    assert found["asset"][::2].to_list() == assets


def test_a_ragged_row_keeps_its_name_and_totals_are_no_asset(tmp_path):
    (tmp_path / "in.csv").write_text("asset,shape,scale\na,2,10\nb,2,10,5\nc,3,10\nTotal,7,30\n")
    found = wo.sweep(tmp_path / "in.csv", **JOB).to_frame()[::2]
    assert found.select("asset", "status").rows() == [("a", "OPTIMAL"), ("b", "INVALID"), ("c", "OPTIMAL")]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_nested_columns_need_parquet(tmp_path, suffix):
    with pytest.raises(wo.InputError, match="Write Parquet"):
        wo.sweep({"tag": [{"a": 1}], "shape": 2, "scale": 2}, output=tmp_path / f"out{suffix}", **JOB)


def test_a_cell_that_would_run_is_kept_as_text(tmp_path):
    wo.sweep({"asset": ["=SUM(1)"], "shape": 2, "scale": 2}, output=tmp_path / "out.csv", **JOB)
    assert pl.read_csv(tmp_path / "out.csv")["asset"][0] == "'=SUM(1)"


def test_a_long_text_file_is_read_in_blocks(fleet, tmp_path, monkeypatch):
    table = pl.read_parquet(fleet).with_columns(remark=pl.lit("two\nlines"))
    (tmp_path / "in.csv").write_text("Pumps\n\n" + table.write_csv(separator=";", decimal_comma=True))
    monkeypatch.setattr(source, "BLOCK_BYTES", 5000)
    assert_frame_equal(wo.sweep(tmp_path / "in.csv", **JOB).to_frame(), wo.sweep(table, **JOB).to_frame())


def interrupted(monkeypatch, after, **arguments):
    chunks, calls = Job.chunks, iter(range(after))

    def failing(job, assets):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return chunks(job, assets)

    with monkeypatch.context() as patch:
        patch.setattr(Job, "chunks", failing)
        with pytest.raises(KeyboardInterrupt):
            wo.sweep(**arguments)


def test_a_partitioned_run_resumes_and_the_earlier_result_stands_till_then(fleet, tmp_path, monkeypatch):
    out = tmp_path / "out"
    earlier = wo.sweep(fleet, output=out, **JOB | {"preventive_cost": 2}).to_frame()
    interrupted(monkeypatch, 3, table=fleet, output=out, partition_rows=400, **JOB)
    assert_frame_equal(pl.read_parquet(out), earlier)
    assert json.loads((tmp_path / "out.partial/manifest.json").read_text())["format"] == 1
    done, expected = wo.sweep(fleet, output=out, partition_rows=400, **JOB), wo.sweep(fleet, **JOB)
    assert (done.resumed, done.statuses, done.reasons) == (1200, expected.statuses, expected.reasons)
    assert_frame_equal(done.to_frame(), expected.to_frame(), check_exact=True)
    assert names(tmp_path) == ["in.parquet", "out"]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"preventive_cost": 1 + 1e-12}, "values"),
        ({"vary": {"failure_cost": [9, 4]}}, "vary"),
        ({"policy": "block_replacement"}, "policy"),
        ({"partition_rows": 500}, "partition_rows"),
        ({}, "table"),
    ],
)
def test_it_refuses_to_resume_with_other_inputs(fleet, tmp_path, monkeypatch, change, named):
    call = JOB | {"table": fleet, "output": tmp_path / "out", "partition_rows": 400}
    interrupted(monkeypatch, 1, **call)
    if not change:
        pl.read_parquet(fleet).reverse().write_parquet(fleet)
    with pytest.raises(wo.InputError, match=f"differs in {named}\\)"):
        wo.sweep(**call | change)


def test_a_run_that_wrote_nothing_does_not_block_the_next(fleet, tmp_path):
    with pytest.raises(wo.InputError, match="needs failure_cost"):
        wo.sweep(fleet, "age_replacement", preventive_cost=1, output=tmp_path / "out")
    assert names(tmp_path) == ["in.parquet"]


def test_nothing_of_the_users_is_replaced(fleet, tmp_path):
    wo.sweep(fleet, output=tmp_path / "out", **JOB)
    (tmp_path / "out/notes.txt").touch()
    for output in (fleet, tmp_path, tmp_path / "out"):
        with pytest.raises(wo.InputError, match="would be lost"):
            wo.sweep(fleet, output=output, **JOB)


def test_a_broken_file_is_named(fleet):
    fleet.write_bytes(fleet.read_bytes()[:-50])
    with pytest.raises(wo.InputError, match=r"in\.parquet cannot be read"):
        wo.sweep(fleet, **JOB)


def started(fleet, output, before=""):
    """The command in a process of its own, with far more work than a test waits for."""
    flags = ["--policy=age_replacement", "--preventive-cost=1", "--vary=failure_cost=4:50:100000"]
    code = f"import sys; from wearout.cli import main; {before}sys.exit(main())"
    return subprocess.Popen(
        [sys.executable, "-c", code, "sweep", fleet, *flags, "--output", output], stderr=subprocess.PIPE, text=True
    )


@posix
@pytest.mark.parametrize("name", ["out.parquet", "out.csv", "out"])
def test_a_full_disk_leaves_the_earlier_output(fleet, tmp_path, name):
    wo.sweep(fleet, output=tmp_path / name, **JOB)
    files = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000)); "
    with started(fleet, tmp_path / name, limit) as process:
        complaint = process.communicate(timeout=60)[1]
    assert (process.returncode, complaint.count("\n")) == (2, 1), complaint
    assert complaint.startswith("Error: Cannot write")
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == files


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_the_earlier_output(fleet, tmp_path, stop):
    (tmp_path / "out.parquet").write_bytes(b"earlier")
    hearing = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    with started(fleet, tmp_path / "out.parquet", hearing) as process:
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline and not any(path.stat().st_size for path in tmp_path.glob(".*.partial")):
            time.sleep(0.02)
        process.send_signal(getattr(signal, stop))
        complaint = process.communicate(timeout=60)[1]
    assert (tmp_path / "out.parquet").read_bytes() == b"earlier"
    if stop != "SIGKILL":
        status = 128 + getattr(signal, stop)
        assert (process.returncode, complaint.strip(), names(tmp_path)) == (status, "", ["in.parquet", "out.parquet"])


def test_a_terminal_shows_progress(fleet, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    wo.sweep(fleet, **JOB)
    assert "100%" in capsys.readouterr().err


def test_an_interruption_while_the_writer_starts_leaves_nothing_waiting(tmp_path, monkeypatch):
    from concurrent.futures import ThreadPoolExecutor

    submit = ThreadPoolExecutor.submit

    def interrupted(pool, *task):
        submit(pool, *task)
        raise KeyboardInterrupt

    monkeypatch.setattr(ThreadPoolExecutor, "submit", interrupted)
    fleet = {"shape": [2.5], "scale": [9], "preventive_cost": [1], "failure_cost": [5]}
    with pytest.raises(KeyboardInterrupt):
        wo.sweep(fleet, "age_replacement", output=tmp_path / "out.parquet")
    assert list(tmp_path.iterdir()) == []
