"""Frames keep their types and their meaning."""

import datetime
import decimal
import gzip
import io
import subprocess
import sys

import pandas as pd
import polars as pl
import pytest
import wearout as wo
from wearout.tables.frames import from_frame


def test_time_zones_are_converted_and_not_dropped():
    start = pd.to_datetime(["2024-03-30 12:00"] * 2).tz_localize("Europe/Rome")
    end = pd.to_datetime(["2024-03-30 09:00", "2024-03-31 06:00"]).tz_localize("America/New_York")
    frame = pd.DataFrame({"installed": start, "removed": end})
    assert 24 * wo.read_records(frame).time == pytest.approx([2, 23])
    assert from_frame(frame).dtypes[0].time_zone == "Europe/Rome"


def test_each_kind_of_pandas_column_keeps_its_type():
    columns = {
        "whole": (pd.array([2**53 + 1, None], "Int64"), pl.Int64),
        "small": (pd.array([1, None], "Int8"), pl.Int8),
        "truth": (pd.array([True, None], "boolean"), pl.Boolean),
        "day": ([datetime.date(2024, 1, 1), None], pl.Date),
        "arrow day": (pd.array([datetime.date(2024, 1, 1), None], "date32[pyarrow]"), pl.Date),
        "objects": (pd.array([2.125, None], object), pl.Float64),
        "money": ([decimal.Decimal("2.125"), None], pl.Decimal),
        "grades": (pd.Categorical([2.125, None]), pl.Float64),
        "names": (pd.Categorical(["a", None]), pl.Categorical),
    }
    frame = pd.DataFrame({name: values for name, (values, _) in columns.items()}, index=["P1", "P2"])
    found = from_frame(frame)
    assert found["index"].to_list() == ["P1", "P2"]
    for name, (values, kind) in columns.items():
        assert (found[name].dtype, found[name].to_list()) == (kind, [values[0], None]), name


def test_a_true_number_beside_text_is_never_taken_for_thousands():
    assert wo.read_records({"hours": [2.125, "7", "n/a"]}, skip_bad_rows=True).time.tolist() == [2.125, 7]


def test_durations_are_not_mixed_with_plain_numbers():
    ages = [datetime.timedelta(days=100), datetime.timedelta(days=90)]
    with pytest.raises(wo.InputError, match='"age" holds durations and "entry" has no unit'):
        wo.read_records({"age": ages, "entry": [50, 0]})
    assert wo.read_records({"age": ages, "entry (h)": [50, 0]}).time.tolist() == [2400, 2160]
    with pytest.raises(wo.InputError, match="one unit"):
        wo.read_records({"age (years)": [3, 4], "entry (months)": [1, 2]})


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["轴承", "泵"]),
        ("gbk", ["1号风机", "电机A"]),
        ("cp1250", ["Łożysko", "Wał"]),
        ("cp1250", ["Pęknięcie", "Uszczelka"]),
        ("cp1250", ["Sprzęgło", "Zawór"]),
        ("cp1250", ["Čerpadlo", "Hřídel", "Těsnění"]),
        ("cp1252", ["Rodamiento pequeño", "Válvula"]),
        ("cp1252", ["Arrêt", "Chaîne", "Cœur"]),
        ("cp1252", ["Größe", "Tank 5 m³", "£5 seal"]),
        ("cp1252", ["Vedação", "Pistão"]),
        ("cp1252", ["Køler", "Tætning"]),
        ("cp1252", ["Unità", "Più"]),
        ("cp1251", ["Насос охлаждения", "ПОДШИПНИК ВАЛА"]),
    ],
)
def test_short_files_keep_their_names(encoding, names):
    text = "part,hours\n" + "".join(f"{name},5\n" for name in names)
    assert wo.read_records(io.BytesIO(text.encode(encoding)), by="part").group.tolist() == names


def test_packed_files_spaces_and_folders(tmp_path):
    packed = gzip.compress(b"1 410.5 1  \n2 950 0  \n3 77 1  \n")
    assert wo.read_records(io.BytesIO(packed), time="2", status="3").time.tolist() == [410.5, 950, 77]
    assert wo.read_records(io.StringIO("1 250\n12 400\n")).time.tolist() == [1250, 12400]
    for site in ("North", "South"):
        (tmp_path / f"site={site}").mkdir()
        pl.DataFrame({"hours": [len(site)]}).write_parquet(tmp_path / f"site={site}" / "part.parquet")
    for litter in (".DS_Store", "_SUCCESS", "site=North/.part.parquet.crc"):
        (tmp_path / litter).write_text("x")
    assert wo.read_records(tmp_path, by="site").group.tolist() == ["North", "South"]


FORKING = """
import multiprocessing, sys, polars, wearout as wo
FLEET = {"shape": [2, 3], "scale": [5, 6]}
def work(what):
    try:
        wo.read_records({"hours": [4, 9]}) if what else wo.sweep(FLEET, "run_to_failure", failure_cost=1).to_frame()
        return "worked"
    except wo.WearoutError as error:
        return "told" if "spawn" in str(error) else str(error)
def in_child():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.map_async(work, [0, 1]).get(60)
print(*in_child(), work(1), *in_child())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Forks")
def test_a_forked_child_works_or_is_told_what_to_do():
    done = subprocess.run([sys.executable, "-c", FORKING], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["worked", "worked", "worked", "told", "told"]


@pytest.mark.parametrize(
    "call",
    [
        wo.fit,
        wo.kaplan_meier,
        lambda time, failed: wo.Weibull(failed + 1, time),
        lambda *both: wo.fit_repairable(None, *both),
    ],
)
def test_series_whose_indexes_differ_in_order_are_warned_of(call):
    table = pd.DataFrame({"time": [40.0, 10, 30, 20, 50], "failed": [1, 1, 1, 1, 0]})
    with pytest.warns(wo.WearoutWarning, match=r"paired by position. To pair them by index, give \w+.reindex"):
        call(table["time"].sort_values(), table["failed"])
    # Unrelated indexes say nothing of the pairing. Any warning here is an error.
    call(table["time"].set_axis(list("abcde")), table["failed"])
