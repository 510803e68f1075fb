"""Columns that look like a life, a date or a change of part, and are none. The true lives are those simulated."""

import datetime

import numpy as np
import polars as pl
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from polars import col, lit

HOURS = [410, 620, 880, 950, 1200, 1310, 1500, 1620]
FAILED = [True, False, True, True, False, True, False, True]
LIST = pl.DataFrame({"hours": HOURS, "failed": FAILED})


def log(parts=1):
    """Six machines for 1,500 days. `life` is the time since the socket's last change."""
    random, rows = np.random.default_rng(1), []
    for machine, part in np.ndindex(6, parts):
        lives = (200 + 90 * part) * random.weibull(3, 12)
        days = np.cumsum(np.clip(lives, 20, 240 + 90 * part).round())
        rows += [
            (f"P-{101 + machine}", part, day, life < 240 + 90 * part) for day, life in zip(days, lives, strict=True)
        ]
    frame = pl.DataFrame(rows, ["Machine", "part", "day", "failed"], orient="row").filter(col("day") < 1500).sort("day")
    return frame.with_columns(
        Date=lit(datetime.date(2019, 1, 7)) + pl.duration(days="day"),
        Type=pl.when("failed").then(lit("Corrective")).otherwise(lit("Preventive")),
        life=col("day").diff().over("Machine", "part"),
    ).with_row_index("WO", 5000)


LOG, TWO_PARTS = log(), log(2)
USUAL = ("Machine", "Date", "Type")


def holds(table, truth=LOG, **options):
    records = wo.read_records(table, **options)
    assert_allclose(np.sort(records.time[records.failed]), truth.filter("failed")["life"].drop_nulls().sort())
    return str(records)


def with_rounds(column, change, *checks):
    """The log, with a planned round of each machine every month."""
    days = pl.date_range(datetime.date(2019, 2, 1), datetime.date(2022, 12, 1), "1mo", eager=True).to_frame("Date")
    rounds = LOG.select("Machine").unique().join(days, how="cross").join(LOG, on=["Machine", "Date"], how="anti")
    rounds = rounds.with_columns(pl.Series(column, np.resize(checks, rounds.height)), Type=lit("Preventive"))
    return pl.concat([LOG.select(*USUAL, lit(change).alias(column)), rounds], how="diagonal").sort("Date")


DATE, ROW = col("Date").dt, pl.int_range(pl.len())
LOGS = {
    "a date in three columns": LOG.select("Machine", "Type", Year=DATE.year(), Month=DATE.month(), Day=DATE.day()),
    "Unix seconds": LOG.select("Machine", "Type", timestamp=DATE.epoch("s")),
    "Unix milliseconds": LOG.select("Machine", "Type", ts=DATE.epoch("ms")),
    "the age of each order": LOG.select("Machine", "Type", (1530 - col("day")).alias("Age (days)"), Opened="Date"),
    "tags spelled two ways": LOG.select(
        "Date", "Type", Machine=pl.when(ROW % 3 == 0).then(col("Machine").str.replace("-", "")).otherwise("Machine")
    ),
    "leading zeros": LOG.select(
        "Date",
        "Type",
        Equipment=pl.when(ROW % 3 == 0).then(lit("00001")).otherwise(lit("1")) + col("Machine").str.tail(3),
    ),
    "several lines to an order": LOG.select("WO", *USUAL)
    .join(pl.DataFrame({"Line type": ["Labor", "Material", "Service"]}), how="cross")
    .filter((col("WO") % 2 == 0) | (col("Line type") == "Labor")),
    "rounds told in prose": with_rounds("Description", "Replace bearing", "Monthly inspection", "Grease bearing"),
    "rounds under an action": with_rounds("Action", "Replace", "Inspect", "Lubricate"),
}


@pytest.mark.parametrize("name", LOGS)
def test_a_log_gives_its_true_lives(name):
    holds(LOGS[name])


def test_a_call_that_found_no_fault_ends_no_life():
    calls = LOG.head(9).select("Machine", col("Date") + pl.duration(days=9), Type=lit("Corrective"))
    table = pl.concat(
        [LOG.select(*USUAL, Resolution=lit("Replaced")), calls.with_columns(Resolution=lit("No fault found"))]
    )
    assert 'Left out 9 rows where "Resolution" names no change of part' in holds(table)
    assert wo.read_records(table, action="none", component="none").failures > wo.read_records(table).failures


def test_planned_work_that_may_be_no_change_is_pointed_out():
    table = LOG.select(*USUAL, Description=pl.when("failed").then(lit("Leak")).otherwise(lit("Annual inspection")))
    assert 'action="Description" leaves that out' in holds(table)
    left_out = (~LOG["failed"]).sum()
    assert f"Left out {left_out} rows" in str(wo.read_records(table, action="Description"))


def test_parts_that_only_the_descriptions_name_are_planned_apart():
    remark = col("part").replace_strict({0: "Seal leaking, replaced", 1: "Changed the bearings"})
    remark += pl.format(" on call {}", "WO")
    table = TWO_PARTS.select(*USUAL, Description=remark)
    holds(table, TWO_PARTS)
    assert set(wo.read_records(table).group) == {"seal", "bearing"}


def test_parts_that_the_dates_do_not_bear_out_are_pooled_with_a_note():
    remarks = np.random.default_rng(0).choice(["Seal leaking", "Bearing noisy"], LOG.height)
    assert "names several parts" in holds(LOG.select(*USUAL, Description=remarks))


def test_ticked_parts_are_not_pooled_in_silence():
    ticks = {name: pl.when(col("part") == part).then(lit("x")) for part, name in enumerate(["Seal", "Bearing"])}
    with pytest.raises(wo.InputError, match='"Seal" and "Bearing" seem to mark the parts'):
        wo.read_records(TWO_PARTS.select(*USUAL, **ticks))


def test_readings_of_a_meter_in_order_are_no_sorted_lives():
    table = LOG.select("Machine", "Type", Km=20_000 + 100 * col("day"))
    with pytest.raises(wo.InputError, match="as a clock or meter would"):
        wo.read_records(table)


def test_a_unit_whose_daily_rows_stop_at_its_failure_has_no_new_part():
    rows = [
        (f"unit {unit}", datetime.date(2020, 1, 1) + datetime.timedelta(day), day == last < 60)
        for unit, last in enumerate([20, 35, 50, 60])
        for day in range(1, last + 1)
    ]
    records = wo.read_records(pl.DataFrame(rows, ["asset", "date", "failure"], orient="row"), start="2020-01-01")
    assert (records.time.tolist(), records.failed.tolist()) == ([20, 35, 50, 60], [True, True, True, False])


LISTS = {
    "an expected life": LIST.select(
        col("hours").alias("Hours run"), "failed", (5000 + 300 * (ROW % 2)).alias("Expected life")
    ),
    "a remaining life": LIST.select(
        col("hours").alias("Hours run"), "failed", (1700 - col("hours")).alias("Remaining life")
    ),
    "a negated header": LIST.select("hours", (~col("failed")).alias("Not failed")),
    "pass and fail": LIST.select("hours", result=pl.when("failed").then(lit("Fail")).otherwise(lit("Pass"))),
    "one age or the other": LIST.select(
        pl.when("failed").then("hours").alias("Hours at failure"),
        pl.when(~col("failed")).then("hours").alias("Current hours"),
    ),
}


@pytest.mark.parametrize("name", LISTS)
def test_a_list_gives_its_true_lives(name):
    records = wo.read_records(LISTS[name])
    assert sorted(zip(records.time, records.failed, strict=True)) == LIST.rows()


def test_a_useful_life_in_a_register_is_no_age():
    years = {"Year installed": [1961, 1975, 1950, 1982], "Year failed": [2011, 2009, None, 2015]}
    records = wo.read_records(years | {"Useful life": [60, 60, 80, 60]})
    assert records.time.tolist() == [50, 34, 65, 33]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (LIST.select("hours", (~col("failed")).cast(int).alias("No failure")), "which means a failure"),
        (LIST.select("hours", Remarks=pl.when(~col("failed")).then(lit("removed, not failed"))), '"Remarks"'),
        (LIST.select("failed", age="hours", unit=np.resize(["hours", "days"], 8)), "mixes units"),
    ],
)
def test_what_could_turn_the_lives_is_asked_about(table, message):
    with pytest.raises(wo.InputError, match=message):
        wo.read_records(table)
