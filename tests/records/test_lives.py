"""Tables in which each row is a life."""

import numpy as np
import pytest
import wearout as wo

from tests.support import LINERS, outside_data


def test_the_account_names_columns_and_counts():
    records = wo.read_records(LINERS)
    assert records.columns == {"time": "hours", "status": "status"}
    assert (records.failures, records.suspensions, records.time_unit, records.group) == (24, 240, "h", None)
    assert 'Not used: "truck"' in str(records)


def test_bad_rows_are_all_named_and_may_be_skipped():
    table = {"hours": ["10", "0", "-4", "", "inf", "20", "30"], "status": ["F", "F", "S", "F", "S", "lost", "S"]}
    with pytest.raises(wo.InputError) as error:
        wo.read_records(table)
    for part in ("zero: row 2", "negative: row 3", "empty: row 4", "infinite: row 5", 'row 6 ("lost")'):
        assert part in str(error.value)
    assert "skip_bad_rows=True" in str(error.value)
    records = wo.read_records(table, skip_bad_rows=True)
    assert records.time.tolist() == [10, 30]
    assert records.left_out["row"].to_list() == [2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("header", "values"), [("censored", [1, 0, 0]), ("Suspended", [0, 1, 1]), ("status", [2, 1, 1]), ("x", [0, 1, 1])]
)
def test_codes_that_could_mean_either_are_not_guessed(header, values):
    table = {"hours": [5, 6, 7], header: values}
    with pytest.raises(wo.InputError, match=r"failed=|status="):
        wo.read_records(table, skip_bad_rows=True)
    assert wo.read_records(table, status=header, failed=values[0]).failed.tolist() == [True, False, False]


def test_failed_adds_words_and_states_what_became_of_the_rest():
    table = {"hours": [5, 6, 7, 8], "finding": ["Seized", "worn", "failed", "moved"]}
    records = wo.read_records(table, failed=["seized", "WORN"])
    assert records.failed.tolist() == [True, True, True, False]
    assert '"moved" counted as not failed' in str(records)
    with pytest.raises(wo.InputError, match='No row has "siezed"'):
        wo.read_records(table, status="finding", failed="siezed")


def test_a_table_without_a_status_says_that_all_failed():
    records = wo.read_records({"ttf": [5, 6]})
    assert records.failed.all()
    assert "every row counts as a failure" in str(records)


def test_two_likely_time_columns_are_not_guessed_between():
    table = {"hours": [5, 6], "cycles": [50, 70], "repair hours": [1, 2]}
    with pytest.raises(wo.InputError, match='"hours" and "cycles" could each be the time'):
        wo.read_records(table)
    assert wo.read_records(table, time="CYCLES").time_unit == "cycles"
    with pytest.raises(wo.InputError, match='no column "km"'):
        wo.read_records(table, time="km")


def test_counts_and_late_entry():
    table = {"age": [5, 6, 7, 8], "event": [1, 0, 0, 1], "qty": [2, 30, 0, 1], "entry": [None, 2, 1, 8]}
    with pytest.raises(wo.InputError, match='"entry" is not before "age": row 4'):
        wo.read_records(table)
    records = wo.read_records(table, skip_bad_rows=True)
    assert (records.count.tolist(), records.entry.tolist()) == ([2, 30], [0, 2])
    assert (records.failures, records.suspensions) == (2, 30)
    assert wo.read_records(table, count="none", entry="none").count is None


def test_bounds_give_left_interval_and_right_censoring():
    by_word = {"lower": [1, 1, 3, 4], "upper": [1, 2, 3, 4], "event": ["Left", "Interval", "Right", "Exact"]}
    by_gap = {"lower": [None, 1, 3, 4], "upper": [1, 2, None, 4]}
    for table in (by_word, by_gap):
        records = wo.read_records(table)
        assert records.time.tolist() == [1, 2, 3, 4]
        assert records.failed.tolist() == [True, True, False, True]
        np.testing.assert_array_equal(records.last_ok, [0, 1, np.nan, np.nan])


def test_dates_of_fitting_and_removal():
    table = {
        "Install date": ["2023-01-01", "2023-02-01", "2023-03-01"],
        "Removal date": ["2023-01-31", "2023-04-01", None],
        "Reason": ["failure", "planned", "running"],
    }
    records = wo.read_records(table)
    assert (records.time.tolist(), records.failed.tolist()) == ([30, 59, 31], [True, False, False])
    assert wo.read_records(table, end="2023-03-11").time[2] == 10


def test_failures_and_suspensions_side_by_side():
    times = wo.read_records({"Failure times": [5, 7, None], "Suspension times": [6, 8, 9]})
    assert (times.time.tolist(), times.failures, times.suspensions) == ([5, 7, 6, 8, 9], 2, 3)
    counts = wo.read_records({"months": [1, 2, 3], "failures": [2, 0, 3], "suspensions": [10, 20, 0]})
    assert counts.to_frame().rows() == [(1, 1, True, 2), (3, 3, True, 3), (1, 1, False, 10), (2, 2, False, 20)]


def test_a_status_that_marks_only_failures_does_not_lose_the_rest():
    table = {"hours": [5, 6, 7], "status": ["F", None, None]}
    with pytest.raises(wo.InputError, match='failed="F"'):
        wo.read_records(table, skip_bad_rows=True)
    assert wo.read_records(table, failed="F").failed.tolist() == [True, False, False]


def test_labels_stay_as_typed_and_spellings_are_joined():
    records = wo.read_records({"hours": [1, 2, 3, 4, 5], "part": ["Seal", "Seal", " seal.", "007", None]}, by="part")
    assert records.group.tolist() == ["Seal", "Seal", "Seal", "007", "(blank)"]
    assert '"seal." as "Seal"' in str(records)


def test_times_that_rise_within_each_asset_are_not_taken_for_lives():
    table = {"unit": list("AAAABBBB"), "time": [10, 25, 31, 50, 7, 20, 44, 45], "status": ["F"] * 8}
    with pytest.raises(wo.InputError, match=r"cumulative=True.*cumulative=False"):
        wo.read_records(table)
    assert wo.read_records(table, cumulative=True).time.tolist() == [10, 15, 6, 19, 7, 13, 24, 1]
    assert wo.read_records(table, cumulative=False).time.tolist() == table["time"]


@pytest.mark.parametrize(
    ("name", "options", "failures", "suspensions"),
    [
        ("alloy_t7987", {}, 67, 5),
        ("bearing_cage", {}, 6, 1697),
        ("circuit_breaker", {}, 204, 4000),
        ("electronics", {}, 10, 4072),
        ("genfan", {}, 12, 58),
        ("heat_exchanger", {}, 11, 289),
        ("ic_limited_failure", {}, 28, 4128),
        ("power_transformer", {}, 318, 1332),
        # Nelson's 48 changes include two pairs on one day.
        ("valve_seats", {}, 46, 41),
        ("amc_ambassador", {"failed": -1, "cumulative": True}, 18, 0),
        ("offroad_engines_toledo", {"failed": -1, "cumulative": True}, 208, 52),
    ],
)
def test_published_data_has_its_published_counts(name, options, failures, suspensions):
    records = wo.read_records(outside_data(f"{name}.csv"), **options)
    assert (records.failures, records.suspensions) == (failures, suspensions)


def test_mttf_counts_only_the_time_under_observation():
    table = {"entry": [100, 0, 50], "hours": [300, 400, 250], "status": [*"FFS"], "downtime (h)": [2, 4, None]}
    assert wo.fit_records(table).to_frame()["mttf"][0] == pytest.approx((200 + 400 + 200) / 2)
