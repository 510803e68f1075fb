"""A sweep takes each asset once, in its own units and types, and never mixes two inputs."""

import datetime
import json
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import polars as pl
import pytest
import wearout as wo
from polars.testing import assert_frame_equal
from scipy import stats
from wearout.fleet.scenarios import Job

from tests.fleet.test_files import interrupted

COSTS = {"policy": "age_replacement", "preventive_cost": 1, "failure_cost": 5}
FLEET = pl.DataFrame({"asset": np.arange(2000), "shape": np.linspace(2, 4, 2000), "scale": 1000.0})


def test_a_query_is_run_once(tmp_path):
    shuffled = FLEET.lazy().map_batches(lambda frame: frame.sample(fraction=1, shuffle=True), slice_pushdown=False)
    done = wo.sweep(shuffled, output=tmp_path / "out", partition_rows=300, **COSTS)
    assert_frame_equal(done.to_frame().sort("asset"), wo.sweep(FLEET, **COSTS).to_frame())


def test_a_dask_frame_is_a_fleet():
    frames = pytest.importorskip("dask.dataframe")
    fleet = pd.DataFrame(FLEET.to_dict(as_series=False))
    found = wo.sweep(frames.from_pandas(fleet, npartitions=20).shuffle("asset"), **COSTS).to_frame()
    assert_frame_equal(found.sort("asset"), wo.sweep(FLEET, **COSTS).to_frame())


def test_durations_are_not_mixed_with_plain_numbers():
    days = datetime.timedelta(days=100)
    with pytest.raises(wo.InputError, match='"age" holds durations, but the unit of "scale"'):
        wo.forecast({"shape": 3, "scale": 1000.0, "age": [days]}, period=30, preventive_cost=1, failure_cost=5)
    with pytest.raises(wo.InputError, match="the unit of max_interval"):
        wo.sweep({"shape": 3, "scale": [days]}, max_interval=73, **COSTS)
    with pytest.warns(wo.WearoutWarning, match="period"):
        wo.forecast({"shape": 3, "scale": days, "age": [days / 9]}, period=30, preventive_cost=1, failure_cost=5)
    done = wo.sweep({"shape": 3, "scale": [days]}, **COSTS)
    assert done.to_frame()["scale"].to_list() == [2400]
    assert "read as hours" in " ".join(done.notes)


def test_columns_come_out_in_their_own_types():
    day = datetime.date(2024, 1, 1)
    fleet = pd.DataFrame({"shape": pd.array([2.125], object), "scale": 9, "n": pd.array([3], "Int64"), "day": [day]})
    found = wo.sweep(fleet.set_axis(["P1"]), **COSTS).to_frame()
    assert found["index", "shape", "n", "day"].row(0) == ("P1", 2.125, 3, day)
    found = wo.sweep({"shape": np.array(2.0), "scale": [5, 6], "day": day, "note": None}, **COSTS).to_frame()
    assert found["shape", "day", "note"].rows() == [(2, day, None)] * 2


def test_a_renamed_folder_is_another_input(tmp_path, monkeypatch):
    (folder := tmp_path / "fleet" / "scale=1000").mkdir(parents=True)
    FLEET.drop("scale").write_parquet(folder / "0.parquet")
    (folder / ".0.parquet.crc").write_text("x")
    call = {"table": folder.parent, "output": tmp_path / "out", "partition_rows": 500, **COSTS}
    interrupted(monkeypatch, 2, **call)
    folder.rename(folder.with_name("scale=250"))
    with pytest.raises(wo.InputError, match="differs in table"):
        wo.sweep(**call)


def test_a_histogram_is_known_by_its_content(tmp_path, monkeypatch):
    def life(last):
        return stats.rv_histogram(([1, 3, 6], [0, 100, 200, last]), density=False)

    call = {"table": {"asset": range(4)}, "output": tmp_path / "out", "partition_rows": 1, **COSTS}
    interrupted(monkeypatch, 2, life=life(300)(), **call)
    with pytest.raises(wo.InputError, match="differs in values"):
        wo.sweep(life=life(900)(), **call)
    assert wo.sweep(life=life(300), **call).resumed == 2


def test_a_damaged_partition_is_made_again_and_moved_policies_still_resume(tmp_path, monkeypatch):
    call = {"table": FLEET, "output": tmp_path / "out", "partition_rows": 500, **COSTS}
    interrupted(monkeypatch, 2, **call)
    part, manifest = tmp_path / "out.partial/part-00000000.parquet", tmp_path / "out.partial/manifest.json"
    part.write_bytes(part.read_bytes()[:100])
    stored = json.loads(manifest.read_text()) | {"policy": ["wearout.policies.replacement.AgeReplacement"]}
    manifest.write_text(json.dumps(stored))
    done = wo.sweep(**call)
    assert (done.resumed, part.name in " ".join(done.notes)) == (500, True)
    assert_frame_equal(done.to_frame(), wo.sweep(FLEET, **COSTS).to_frame())


def test_an_input_that_changes_in_mid_run(tmp_path, monkeypatch):
    FLEET.write_parquet(path := tmp_path / "in.parquet")
    chunks = Job.chunks

    def replacing(job, frame):
        FLEET.head(1700).write_parquet(path)
        return chunks(job, frame)

    monkeypatch.setattr(Job, "chunks", replacing)
    with pytest.raises(wo.InputError, match="changed while it was being read"):
        wo.sweep(path, output=tmp_path / "out", partition_rows=500, **COSTS)


def test_scipy_laws_in_threads_leave_the_warnings_alone():
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        made = [pool.submit(wo.RunToFailure, stats.gamma(shape), failure_cost=1) for shape in np.linspace(2, 4, 8)]
        while not all(one.done() for one in made):
            with pytest.raises(wo.WearoutWarning):
                wo.Weibull([2, -1], 1)
    assert [one.exception() for one in made] == [None] * 8
    assert warnings.filters == before


def test_other_libraries_values_work_or_get_a_pointer():
    assert wo.fit(pl.Series([3, 5, 9], dtype=pl.Int128)).law == wo.fit([3, 5, 9]).law
    with pytest.raises(wo.InputError, match="holds durations"):
        wo.fit(pd.Series(pd.to_timedelta([3, 5, 9], "D")))
    with pytest.raises(wo.InputError, match="failed="):
        wo.fit(stats.CensoredData([3, 5], right=[9]))
    with pytest.raises(wo.InputError, match="is a class"):
        wo.RunToFailure(stats.Normal, failure_cost=1)
    if hasattr(stats, "Binomial"):
        geometric = stats.make_distribution(stats.geom)(p=0.25)
        assert wo.RunToFailure(geometric, failure_cost=1).optimize().cost_rate == pytest.approx(0.25)
