"""Life data as statistics packages, registers and loggers lay it out."""

import datetime
import io
import pickle

import numpy as np
import polars as pl
import pytest
import wearout as wo

from tests.support import ROOT

EXAMPLES = ROOT / "examples"


def read(text, **options):
    return wo.read_records(io.StringIO(text.replace("|", "\n")), **options)


def rows(records):
    """(last ok, time, failed, count) of each record."""
    frame = records.to_frame()
    absent = {name: pl.lit(value) for name, value in {"last_ok": None, "count": 1}.items() if name not in frame.columns}
    return sorted(frame.with_columns(**absent).select("last_ok", "time", "failed", "count").rows(), key=str)


F, S = True, False
LAYOUTS = {
    "unit,life|A,410|B,620+|C,>700": [(None, 410, F, 1), (None, 620, S, 1), (None, 700, S, 1)],
    "Miles,Cause|100,Wear|200,Suspended|300,Crack": [(None, 100, F, 1), (None, 200, S, 1), (None, 300, F, 1)],
    "Start,End,Freq|*,10,2|10,20,5|20,20,1|20,*,40": [
        (0, 10, F, 2),
        (10, 20, F, 5),
        (None, 20, F, 1),
        (None, 20, S, 40),
    ],
    "hours,inspected,failed|5,40,0|9,40,3": [(0, 9, F, 3), (None, 5, S, 40), (None, 9, S, 37)],
    "hours,failed,not failed|5,1,39|9,3,37": [(0, 5, F, 1), (0, 9, F, 3), (None, 5, S, 39), (None, 9, S, 37)],
    "year,at risk,failed|1,50,3|2,40,4": [(0, 1, F, 3), (1, 2, F, 4), (None, 1, S, 7), (None, 2, S, 36)],
    "id,Year installed,Year removed|1,1950,2004|2,1955,0|3,1970,": [
        (None, 34, S, 1),
        (None, 49, S, 1),
        (None, 54, F, 1),
    ],
    "installed,removed|2020-01-01,2020-02-01|2020-01-11,9999-12-31": [(None, 21, S, 1), (None, 31, F, 1)],
}
SHIPMENTS = [(0, 1, F, 1), (0, 1, F, 4), (0, 1, F, 5), (1, 2, F, 2), (1, 2, F, 6), (2, 3, F, 3)]
SHIPMENTS += [(None, 3, S, 94), (None, 2, S, 109), (None, 1, S, 136)]
LAYOUTS |= {
    "Month,Shipped,Feb,Mar,Apr|Jan,100,1,2,3|Feb,120,,5,6|Mar,140,,,4": SHIPMENTS,
    "Ship month,Units,2024-02,2024-03,2024-04|2024-01,100,1,2,3|2024-02,120,0,5,6|2024-03,140,0,0,4": SHIPMENTS,
    "Month,Shipped,Feb,Mar,Apr,May,Notes|Jan,100,1,2,3,,x|Feb,120,,5,6,,|Mar,140,,,4,,": SHIPMENTS,
    "Lot,Sold,1,2,3|Jan,100,1,2,3|Feb,120,5,6,|Mar,140,4,,": SHIPMENTS,
}


@pytest.mark.parametrize("text", LAYOUTS)
def test_each_layout_gives_its_records(text):
    assert set(rows(read(text))) == set(LAYOUTS[text])


def test_counts_of_failures_need_their_population():
    for text in ("month,returns|1,3|2,5|3,0", "days,count|10,3|20,5|30,2"):
        with pytest.raises(wo.InputError, match="units=N"):
            read(text)
    assert set(rows(read("month,returns|1,3|2,5|3,0", units=100))) == {(0, 1, F, 3), (1, 2, F, 5), (None, 3, S, 92)}
    with pytest.raises(wo.InputError, match="at least the 8"):
        read("month,returns|1,3|2,5", units=7)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("hours,status|5,failed|6,on truck|7,on truck", "on truck"),
        ("hours,mode|5,seal|6,Suspended|7,on truck", "on truck"),
        ("hours,Befund|5,hin|6,geht|7,hin|8,geht", "geht"),
        ("hours,remark|5,|6,still going|7,", "still going"),
    ],
)
def test_an_unknown_word_is_named_and_never_guessed(text, word):
    with pytest.raises(wo.InputError, match=word):
        read(text, skip_bad_rows=True)


def test_a_register_needs_failures():
    with pytest.raises(wo.InputError, match="has no failure"):
        read("ID,STATUS,DIAMETER,INSTALLATION_DATE|1,ACTIVE,6,1/15/1950|2,ACTIVE,8,7/1/1968")


def test_breaks_that_carry_the_year_of_installation():
    records = read(
        "Break date,Pipe,Install year|2004-07-01,1,1950|2016-07-01,2,1955|2018-07-01,2,1955|2019-07-01,1,1950"
    )
    assert records.time[records.failed] / 365.25 == pytest.approx([54, 15, 61, 2], abs=0.01)


def test_an_installation_long_before_a_busy_log_gives_no_life():
    days = np.datetime64("2020-01-01") + np.array([0, 100, 210, 300, 20, 140, 230, 350])
    records = wo.read_records({"asset": [*"AAAABBBB"], "date": days, "installed": ["2001-05-01"] * 8})
    assert records.time.max() == 120


def test_a_row_for_each_unit_and_day():
    starts, lasts = {"D1": 2000, "D2": 3100, "D3": 24, "D4": 900}, {"D1": 3, "D2": 5, "D3": 8, "D4": 4}
    table = pl.DataFrame(
        [
            (datetime.date(2024, 1, 1 + day), disk, int(day == last and disk < "D3"), starts[disk] + 24 * day)
            for disk, last in lasts.items()
            for day in range(last + 1)
        ],
        ["date", "serial_number", "failure", "smart_9_raw"],
        orient="row",
    ).sample(fraction=1, shuffle=True, seed=1)
    for records in (wo.read_records(table), wo.read_records(table, meter="smart_9_raw")):
        found = sorted(records.to_frame().select("entry", "time", "failed").rows())
        assert found == [(0, 216, S), (900, 996, S), (2000, 2072, F), (3100, 3220, F)]
        assert records.in_service["asset", "age"].rows() == [("D3", 216)]


def test_daily_rows_without_a_failure_change_no_part():
    days = np.datetime64("2024-01-01") + np.arange(30)
    records = wo.read_records({"date": days, "unit": ["U"] * 30, "failed": (np.arange(30) % 9 == 0).astype(int)})
    assert records.time.tolist() == [9, 9, 9, 2]


def test_a_clock_that_resets():
    runs = [(200, 1), (240, 0), (180, 1), (100, 0)]
    wear = [(minutes, int(failed and minutes == last)) for last, failed in runs for minutes in range(20, last + 1, 20)]
    records = wo.read_records(pl.DataFrame(wear, ["Tool wear [min]", "Machine failure"], orient="row"))
    assert list(zip(records.time, records.failed, strict=True)) == runs
    assert records.in_service["age"].to_list() == [100]


def test_lives_sorted_within_each_truck_are_no_clock():
    liners = pl.read_csv(EXAMPLES / "cylinder_liners.csv").sort("truck", "hours")
    assert wo.read_records(liners).time.tolist() == liners["hours"].to_list()


def test_modes_are_found_and_are_no_groups():
    table = {"hours": [5, 6, 7, 8, 9], "status": [*"FSFFF"], "x": ["wear", None, "shock", "wear", "wear"]}
    records = wo.read_records(table)
    assert (records.mode[records.failed].tolist(), records.group) == (["wear", "shock", "wear", "wear"], None)
    assert wo.read_records(table, by="x").mode is not None
    log = {"date": ["2024-01-01", "2024-02-01", "2024-03-01"], "failure mode": ["wear", "shock", "wear"]}
    records = wo.read_records(log, by="failure mode")
    assert (records.time.tolist(), records.mode.tolist()) == ([31, 29], ["shock", "wear"])


def test_the_parts_in_service_of_a_list():
    table = {"tag": [*"ABCDE"], "hours": [5, 6, 7, 8, 9], "status": ["F", "running", "sold", "planned", "S"]}
    records = wo.read_records(table | {"load": [1, 2, 3, 4, 5], "make": [*"xyxyx"]}, covariates=["load", "make"])
    assert records.in_service.rows() == [("B", None, None, 6, 1, 2, "y"), ("E", None, None, 9, 1, 5, "x")]
    assert (records.covariates["load"].tolist(), records.end) == ([1, 2, 3, 4, 5], None)


def test_the_parts_in_service_of_a_log():
    log = {"asset": [*"AAC"], "date": ["2024-01-01", "2024-03-01", "2024-02-01"]}
    assets = {"asset": [*"ABCD"], "start": [None, None, None, "2024-02-20"], "end": [None, None, "2024-02-10", None]}
    records = wo.read_records(log, assets=assets | {"load": [1, 2, 3, 4]}, covariates="load")
    assert records.in_service["asset", "age", "load"].rows() == [("A", 0, 1), ("B", None, 2), ("D", 10, 4)]
    assert records.end == datetime.date(2024, 3, 1)
    assert len(records.covariates["load"]) == len(records.time)
    assert pickle.loads(pickle.dumps(records)).in_service.equals(records.in_service)
    pumps = wo.read_records(EXAMPLES / "pump_log.csv", assets=EXAMPLES / "pumps.csv", end="2025-12-31")
    assert pumps.in_service.height == 14 * 4
