"""Logs of work become lives."""

import datetime

import numpy as np
import polars as pl
import pytest
import wearout as wo


def day(number):
    return datetime.date(2020, 1, 1) + datetime.timedelta(days=int(number))


def log(*rows):
    frame = pl.DataFrame(rows, schema=["asset", "component", "date", "work"], orient="row")
    return frame.with_columns(date=pl.Series([day(number) for number in frame["date"]]))


def lives(records):
    return sorted(records.to_frame().select("group", "time", "failed").rows())


LOG = log(
    ("P1", "seal", 250, "Preventive maintenance"),
    ("P1", "seal", 100, "breakdown"),
    ("P1", "seal", 300, "inspection"),
    ("P1", "seal", 330, "breakdown"),
    ("P2", "bearing", 400, "breakdown"),
)


def test_an_unknown_start_loses_the_first_life_and_says_so():
    records = wo.read_records(LOG)
    assert lives(records) == [("seal", 70, False), ("seal", 80, True), ("seal", 150, False)]
    assert "2 first lives of unknown length" in str(records)
    assert records.left_out["row"].to_list() == [3]
    assert records.time_unit == "days"


def test_a_start_and_an_end_bound_the_observation():
    records = wo.read_records(LOG, start=day(0), end=day(350))
    assert lives(records) == [
        ("bearing", 350, False),
        ("seal", 20, False),
        ("seal", 80, True),
        ("seal", 100, True),
        ("seal", 150, False),
    ]
    assert records.left_out["row"].to_list() == [3, 5]


def test_each_asset_may_end_at_its_own_last_row():
    assert lives(wo.read_records(LOG, end="last")) == [("seal", 80, True), ("seal", 150, False)]


def test_installation_begins_a_life_and_retirement_ends_one():
    rows = log(("A", "seal", 10, "installed"), ("A", "seal", 50, "failure"), ("A", "seal", 70, "retired"))
    assert lives(wo.read_records(rows, start=day(0), end=day(500))) == [("seal", 20, False), ("seal", 40, True)]


def test_an_asset_list_adds_the_sockets_that_never_failed():
    assets = {
        "Asset": ["p1", "P2", "P3"],
        "In service": [day(0), day(100), day(200)],
        "Retired": [None, None, day(260)],
    }
    assert lives(wo.read_records(LOG, assets=assets)) == [
        ("bearing", 60, False),
        ("bearing", 300, True),
        ("bearing", 400, False),
        ("seal", 60, False),
        ("seal", 70, False),
        ("seal", 80, True),
        ("seal", 100, True),
        ("seal", 150, False),
        ("seal", 300, False),
    ]


def test_an_asset_list_may_name_its_sockets_and_leave_the_start_open():
    records = wo.read_records(LOG, assets={"asset": ["P1", "P9"], "component": ["seal", "belt"]})
    assert ("belt", 300, False) in lives(records)
    assert ("bearing", 300, True) in lives(records)
    assert "new at 2020-04-10" in str(records)
    assert '"P2"' in str(records)


def test_repeats_count_once_and_same_day_orders_are_one_event():
    rows = log(
        ("A", "seal", 10, "preventive"),
        ("A", "seal", 10, "failure"),
        ("A", "seal", 10, "failure"),
        ("A", "seal", 30, "preventive"),
        ("A", "seal", 45, "failure"),
    ).with_columns(cost=pl.Series([100, 700, 700, 90, 0]))
    records = wo.read_records(rows, start=day(0))
    assert lives(records) == [("seal", 10, True), ("seal", 15, True), ("seal", 20, False)]
    assert records.left_out["row"].to_list() == [3]
    assert records._costs.select("failure_cost", "preventive_cost").row(0) == (800, 90)


def test_positions_are_separate_sockets_of_one_group():
    rows = log(("A", "tyre", 10, "failure"), ("A", "tyre", 10, "failure"), ("A", "tyre", 30, "failure"))
    records = wo.read_records(rows.with_columns(side=pl.Series(["left", "right", "left"])), start=day(0))
    assert lives(records) == [("tyre", 10, True), ("tyre", 10, True), ("tyre", 20, False), ("tyre", 20, True)]


def test_a_meter_gives_the_ages_and_may_not_run_backwards():
    rows = LOG.with_columns(pl.Series("Hour meter", [2500, 1000, 3000, 3300, 900]))
    records = wo.read_records(rows, start=0, assets={"asset": ["P1", "P2"], "hours": [4000, 1000]})
    assert [life for life in lives(records) if life[0] == "seal"] == [
        ("seal", 700, False),
        ("seal", 800, True),
        ("seal", 1000, False),
        ("seal", 1000, True),
        ("seal", 1500, False),
    ]
    assert records.time_unit == "h"
    with pytest.raises(wo.InputError, match="below a reading of an earlier date: row 4"):
        wo.read_records(LOG.with_columns(meter=pl.Series([2500, 1000, 3000, 330, 900])))


def test_hours_in_a_log_are_not_taken_for_ages():
    with pytest.raises(wo.InputError, match=r'time="hours".*meter="hours".*date="date"'):
        wo.read_records(LOG.with_columns(hours=pl.Series([2, 8, 1, 6, 4])))


def test_the_length_of_a_job_is_not_taken_for_a_life():
    orders = LOG.rename({"work": "type", "date": "start date"}).with_columns(pl.lit(day(401)).alias("end date"))
    with pytest.raises(wo.InputError, match="could each be the date column"):
        wo.read_records(orders)
    assert lives(wo.read_records(orders, date="start date")) == lives(wo.read_records(LOG))


def test_codes_for_work_must_be_named():
    rows = log(("A", "seal", 10, "Z1"), ("A", "seal", 30, "Z2"), ("A", "seal", 35, "Z3"), ("A", "seal", 70, "Z1"))
    with pytest.raises(wo.InputError, match=r"failed=.*preventive="):
        wo.read_records(rows, skip_bad_rows=True)
    assert lives(wo.read_records(rows, failed="Z1", preventive="Z2")) == [("seal", 20, False), ("seal", 40, True)]


def test_a_shuffled_log_of_a_simulated_fleet_gives_back_its_lives():
    random, horizon, rows, truth = np.random.default_rng(1), 2000, [], []
    for asset in range(40):
        for component in ("seal", "belt"):
            now = 0
            while True:
                life = int(random.integers(1, 900))
                age = min(life, 600)
                if now + age > horizon:
                    truth += [(component, horizon - now, False)] * (now < horizon)
                    break
                now += age
                truth.append((component, age, life <= 600))
                rows.append((f"A{asset}", component, now, "corrective" if life <= 600 else "planned"))
    shuffled = log(*rows).sample(fraction=1, shuffle=True, seed=1)
    assert lives(wo.read_records(shuffled, start=day(0), end=day(horizon))) == sorted(truth)
