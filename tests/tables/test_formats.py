"""An ordinary file gives the same records as a clean one."""

import csv
import datetime
import io
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pytest
import wearout as wo
import xlsxwriter
from wearout.tables import sources
from wearout.tables.sources import read_table

from tests.support import LINERS

with LINERS.open() as file:
    HEADER, *ROWS = csv.reader(file)
HOURS = [float(row[1]) for row in ROWS]
FAILED = [row[2] == "failed" for row in ROWS]
TEXT = LINERS.read_text()


def read(data, **options):
    return wo.read_records(io.BytesIO(data.encode() if isinstance(data, str) else data), **options)


def assert_liners(records):
    assert records.time.tolist() == HOURS
    assert records.failed.tolist() == FAILED


def rewritten(number, separator=";"):
    return "\n".join(separator.join(row) for row in [HEADER, *([a, number(int(b)), c] for a, b, c in ROWS)])


def workbook(sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yyyy", "in_memory": True}) as book:
        for title, cells in sheets.items():
            sheet = book.add_worksheet(title)
            for (row, column), values in cells.items():
                sheet.write_row(row, column, values)
    return buffer.getvalue()


SAVED_AS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-be"),
    "cp1252": TEXT.replace("truck", "unità").encode("cp1252"),
    "windows lines": TEXT.replace("\n", "\r\n"),
    "old mac lines": TEXT.replace("\n", "\r"),
    "pipes": TEXT.replace(",", "|"),
    "declared separator": "sep=;\n" + TEXT.replace(",", ";"),
    "title": "Liners, all trucks\nExported,2024-01-31\n\n" + TEXT,
    "group names above": "Machine,Life,\n" + TEXT,
    "units below": TEXT.replace("\n", "\n,h,\n", 1),
    "empty rows": TEXT.replace("\n", "\n\n,,\n   \n", 5),
    "totals": TEXT + "Total,123456,\n",
    "header repeated": TEXT.replace("\n302,", "\ntruck,hours,status\n302,", 1),
    "capitals": TEXT.upper(),
    "spaces": TEXT.replace(",", " , "),
    "all quoted": "\n".join(", ".join(f'"{cell}"' for cell in row) for row in [HEADER, *ROWS]),
    "trailing separator": TEXT.replace("\n", ",\n"),
    "no header": "\n".join(f"{b},{c}" for _, b, c in ROWS),
    "decimal comma": rewritten(lambda hours: f"{hours},0"),
    "thousands points": rewritten(lambda hours: f"{hours:,}".replace(",", ".") + ",00"),
    "thousands commas": rewritten(lambda hours: f'"{hours:,.1f}"', ","),
    "thousands spaces": rewritten(lambda hours: f"{hours:,}".replace(",", "\u202f")),
    "thousands apostrophes": rewritten(lambda hours: f"{hours:,}".replace(",", "'")),
    "exponents": rewritten(lambda hours: f"{hours:.6E}"),
    "unit in the cells": rewritten(lambda hours: f"{hours} h"),
    "italian": TEXT.replace("hours,status", "Ore,Stato").replace("failed", "Guasto").replace("running", "in funzione"),
    "german": TEXT.replace("hours,status", "Betriebsstunden,Zustand")
    .replace("failed", "ausgefallen")
    .replace("running", "läuft"),
    "french": TEXT.replace("hours,status", "Heures,État").replace("failed", "Défaillant").replace("running", "censuré"),
    "spanish": TEXT.replace("hours,status", "Horas,Estado")
    .replace("failed", "avería")
    .replace("running", "suspendido"),
    "unknown headers": TEXT.replace("hours,status", "Betrieb,Befund"),
    "a header like a pattern": TEXT.replace("truck", "^t.*$"),
    "F and S": TEXT.replace("failed", "F").replace("running", "s"),
    "1 and 0": TEXT.replace("failed", "1").replace("running", "0.0"),
    "censored yes or no": TEXT.replace("status", "Censored?").replace("failed", "no").replace("running", "yes"),
    "xlsx": workbook(
        {
            "Read me": {(0, 0): ["Liners of the fleet"]},
            "Data": {(1, 1): ["Liners"], (3, 1): HEADER}
            | {(4 + place, 1): [int(a), int(b), c] for place, (a, b, c) in enumerate(ROWS)},
        }
    ),
}


@pytest.mark.parametrize("name", SAVED_AS)
def test_every_way_of_saving_gives_the_same_records(name):
    assert_liners(read(SAVED_AS[name]))


def test_frames_and_parquet(tmp_path):
    frame = pl.read_csv(LINERS)
    frame.write_parquet(tmp_path / "liners.dat")
    pandas = pd.read_csv(LINERS)
    typed = pandas.astype({"hours": "Int64", "status": "category"}).set_index("truck")
    for source in (frame, frame.lazy(), tmp_path / "liners.dat", pandas, typed, {"time": HOURS, "failed": FAILED}):
        assert_liners(wo.read_records(source))
    assert wo.read_records(typed, by="Truck").group[0] == "301"


def test_a_workbook_keeps_every_digit_and_its_row_numbers():
    cells = {(2, 1): ["hours", "status"], (3, 1): [1.234, "F"], (5, 1): [1e-7 / 3, "F"], (6, 1): [-1, "F"]}
    records = read(workbook({"S": cells}), skip_bad_rows=True)
    np.testing.assert_allclose(records.time, [1.234, 1e-7 / 3], rtol=1e-15)
    assert records.left_out["row"].to_list() == [7]
    assert records.to_frame()["row"].to_list() == [4, 6]


def test_a_sheet_is_chosen_by_name():
    data = workbook({name: {(0, 0): ["hours"], (1, 0): [hours]} for name, hours in (("Old", 5), ("New", 7))})
    assert 'the sheet "Old"' in str(read(data))
    assert read(data, sheet="new").time.tolist() == [7]
    with pytest.raises(wo.InputError, match='"Old" and "New"'):
        read(data, sheet="other")


@pytest.mark.parametrize(
    ("encoding", "label"),
    [("cp1251", "Насос охлаждения двигателя"), ("cp932", "冷却水ポンプの軸受"), ("cp1252", "Kühler")],
)
def test_legacy_code_pages_are_detected_and_stated(encoding, label):
    records = read(f"part,hours\n{label},5\n{label},6\n".encode(encoding), by="part")
    assert records.group.tolist() == [label, label]
    assert any(encoding in note for note in records.notes)


def test_a_stray_quote_swallows_no_rows():
    text = 'note,hours,status\n"loose,10,F\nfine,20,S\npipe 2",30,F\n"two\nlines, here",40,F\na 3" bolt,-1,F\n'
    records = read(text, skip_bad_rows=True)
    assert records.time.tolist() == [10, 20, 30, 40]
    assert records.left_out["row"].to_list() == [6]


def test_a_row_with_too_many_cells_is_named():
    with pytest.raises(wo.InputError, match="more cells than the header has: row 3"):
        read("status,hours\nF,950\nF,1,250\nS,800\n")


def test_one_column_with_decimal_commas_is_not_split():
    assert read("hours\n12,5\n13,25\n7\n").time.tolist() == [12.5, 13.25, 7]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,250", "12,5"], [1.25, 12.5]),
        (["1,250", "1,250,000"], [1250, 1250000]),
        (["1.250", "0.125"], [1.25, 0.125]),
        (["1.250", "950"], [1250, 950]),
        (["1,250", "950"], [1250, 950]),
        (["12,34,567.5", "€ 20"], [1234567.5, 20]),
    ],
)
def test_a_column_settles_its_own_decimal_mark(cells, expected):
    assert read_table({"x": cells}).numbers("x").to_list() == expected


def test_an_ambiguous_number_is_settled_by_another_column_or_an_option():
    text = "hours;status\n1,250;F\n2,375;F\n"
    with pytest.raises(wo.InputError, match=r'"1,250".*row 2.*1\.25 or 1250.*decimal="comma".*decimal="point"'):
        read(text)
    assert read(text, decimal="point").time.tolist() == [1250, 2375]
    assert read(text, decimal="comma").time.tolist() == [1.25, 2.375]
    assert read("hours;load\n1,250;0,5\n2,375;0,75\n").time.tolist() == [1.25, 2.375]
    assert read("hours,status\n1.250,F\n2.375,F\n").time.tolist() == [1.25, 2.375]
    for doubtful in ("hours;status\n1.250;F\n2.375;F\n", "hours;status\n1.5;F\n2,5;F\n1,250;F\n"):
        with pytest.raises(wo.InputError, match="decimal="):
            read(doubtful)


@pytest.mark.parametrize("odd", ["3 days", "12k", "1200+", "about 5", "1,2,3", "#DIV/0!"])
def test_a_cell_that_is_not_plainly_a_number_is_named(odd):
    with pytest.raises(wo.InputError, match="is not a number: row 4"):
        read(f"hours;status\n10 h;F\n20 h;F\n{odd};F\n")


@pytest.mark.parametrize(
    "cells",
    [
        ["2024-03-04", "2024-01-31"],
        ["2024/3/4", "2024/1/31"],
        ["04/03/2024", "31/01/2024"],
        ["3/4/24", "1/31/24"],
        ["04.03.2024", "31.01.2024"],
        ["4-Mar-24", "31-Jan-24"],
        ["March 4th, 2024", "Wed, Jan 31, 2024"],
        ["4 de marzo de 2024", "31 gennaio 2024"],
        ["4. März 2024", "31 janv. 2024"],
        ["20240304", "20240131"],
        ["45355", "45322"],
        [45355, 45322],
        ["2024-03-04T00:00:00Z", "2024-01-31T02:00:00+02:00"],
        ["3/4/2024 12:00 AM", "1/31/2024 0:00:00"],
        [datetime.date(2024, 3, 4), datetime.date(2024, 1, 31)],
        [datetime.datetime(2024, 3, 4), datetime.datetime(2024, 1, 31)],
    ],
    ids=str,
)
def test_spellings_of_dates(cells):
    expected = np.array(["2024-03-04", "2024-01-31"], "M8[D]").astype(float)
    assert read_table({"date": cells}).dates("date").to_list() == expected.tolist()


def test_midnight_is_never_the_day_before():
    days = np.arange(0, 40_000)
    table = read_table({"date": days.astype("M8[D]").astype("M8[us]")})
    assert table.dates("date").to_list() == days.tolist()


def test_an_ambiguous_date_is_settled_by_another_column_or_an_option():
    log = {"date": ["03/04/2020", "03/05/2020"]}
    with pytest.raises(wo.InputError, match=r'"03/04/2020".*date_order="dmy" or date_order="mdy"'):
        wo.read_records(log)
    assert wo.read_records(log, date_order="dmy").time.tolist() == [30]
    assert wo.read_records(log, date_order="mdy").time.tolist() == [1]
    assert wo.read_records(log | {"closed": ["03/04/2020", "03/25/2020"]}).time.tolist() == [1]
    with pytest.raises(wo.InputError, match="mix day-first and month-first"):
        wo.read_records({"date": ["13/04/2020", "04/14/2020", "05/06/2020"]})
    with pytest.raises(wo.InputError, match=r'not a date: row 2 \("31/02/2020"\)'):
        wo.read_records({"date": ["13/04/2020", "31/02/2020"]})


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"hours,status\n", "no rows"),
        (b",,\n,,\n", "no rows"),
        (b"PAR1 and no more", "Parquet"),
        (b"PK\x03\x04 and no more", "xlsx"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        (bytes(range(256)) * 8, "not a table"),
    ],
)
def test_what_is_not_a_table_is_refused(data, message):
    with pytest.raises(wo.InputError, match=message):
        read(data)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(wo.InputError, match="Cannot read"):
            wo.read_records(path)


def test_a_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILE_BYTES", 1000)
    with pytest.raises(wo.InputError, match="the limit is 1,000"):
        wo.read_records(LINERS)


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    buffer = io.BytesIO(workbook({"S": {(0, 0): ["hours"], (1, 0): [5]}}))
    archive = zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/worksheets/sheet2.xml", "w") as part:
        for _ in range(33):
            part.write(b" " * 2**24)
    with pytest.raises(wo.InputError, match="bytes unpacked, and the limit is"):
        read(buffer.getvalue())


def test_a_sheet_with_a_value_in_its_far_corner_is_refused():
    with pytest.raises(wo.InputError, match="cells in one sheet's range"):
        read(workbook({"S": {(0, 0): ["hours"], (1_048_575, 16_383): [1]}}))
