"""A workbook's cells mean what a spreadsheet shows, on the way in and on the way out."""

import datetime
import io
import struct
import sys
import zipfile
from zoneinfo import ZoneInfo

import polars as pl
import pytest
import wearout as wo
import xlsxwriter
import xlwt
from wearout.tables.output import write_table

DAY = datetime.datetime(2023, 1, 1)


def book(rows, *, left=0, then=None):
    """A cell that begins with # is an error, and one in a tuple has a format."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yyyy", "in_memory": True}) as workbook:
        workbook.add_worksheet("Read me")
        sheet = workbook.add_worksheet("Data")
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, left):
                if isinstance(cell, str) and cell.startswith("#"):
                    sheet.write_formula(row, column, "=1/0", None, cell)
                elif isinstance(cell, tuple):
                    sheet.write(row, column, cell[0], workbook.add_format({"num_format": cell[1]}))
                else:
                    sheet.write(row, column, cell)
        if then:
            then(sheet)
    return io.BytesIO(buffer.getvalue())


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([1.234, "2,5", 2.345, 3], [1.234, 2.5, 2.345, 3]),
        ([1.234, "1.250,5", 1e-7 / 3], [1.234, 1250.5, 1e-7 / 3]),
        ([2.125, "7.5", 0.5], [2.125, 7.5, 0.5]),
    ],
)
def test_text_among_numbers_changes_none_of_them(cells, expected):
    assert wo.read_records(book([["hours"], *([cell] for cell in cells)])).time == pytest.approx(expected, rel=1e-15)


def test_a_fleet_with_one_number_typed_as_text():
    fleet = book([["shape", "scale"], [2.125, 1000], ["1,8", 1000], [3, 1000]])
    found = wo.sweep(fleet, "age_replacement", preventive_cost=1, failure_cost=5).to_frame()
    assert found["shape"].to_list() == [2.125, 1.8, 3]


@pytest.mark.parametrize("left", [0, 3])
@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#N/A"])
def test_an_error_cell_is_not_an_empty_one(error, left):
    later = DAY + datetime.timedelta(days=90)
    spans = [["installed", "removed"], [DAY, later], [DAY, error], [DAY, None]]
    with pytest.raises(wo.InputError, match=rf'"removed" is not a date: row 4 \("{error}'):
        wo.read_records(book(spans, left=left))
    records = wo.read_records(book([["hours"], [1.234], [5], [error]], left=left), skip_bad_rows=True)
    assert (records.time.tolist(), records.left_out["row"].to_list()) == ([1.234, 5], [5])


@pytest.mark.parametrize("error", ["#NAME?", "#SPILL!"])
def test_a_rare_error_spoils_only_its_own_cell(error):
    def with_error(column):
        source = book([["hours", "status", "remark"], [5, "F", "leak"], [7, "S"], [9, "F"]], then=mark(column))
        with zipfile.ZipFile(source) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(b"#REF!", error.encode()))
        return io.BytesIO(changed.getvalue())

    def mark(column):
        return lambda sheet: sheet.write_formula(3, column, "=A1", None, "#REF!")

    assert wo.read_records(with_error(2)).time.tolist() == [5, 7, 9]
    with pytest.raises(wo.InputError, match=rf'"hours" is not a number: row 4 \("{error[:-1]}'):
        wo.read_records(with_error(0))


def test_an_error_or_an_empty_column_is_no_status():
    with pytest.raises(wo.InputError, match="not a known status: row 4"):
        wo.read_records(book([["hours", "status"], [5, "F"], [6, "#N/A"], [7, "S"]]), failed="F")
    with pytest.raises(wo.InputError, match='"status" is empty'):
        wo.read_records(book([["hours", "status"], [5], [9], [7]]))


def test_an_error_cell_is_not_filled_by_an_option():
    fleet = book([["shape", "scale", "failure_cost"], [2, 1000, 8], [2, 1000, "#REF!"], [2, 1000, None]])
    found = wo.sweep(fleet, "age_replacement", preventive_cost=1, failure_cost=5).to_frame()
    assert found["status"].to_list() == ["OPTIMAL", "INVALID", "OPTIMAL"]


def test_a_formula_that_was_never_calculated_is_named():
    source = book([["hours", "status"], [5, "F"], [None, "F"]], then=lambda s: s.write_formula(3, 0, "=2+2", None, ""))
    with pytest.raises(wo.InputError, match="never calculated"):
        wo.read_records(source)


def test_a_merged_cell_holds_for_all_its_rows():
    rows = [["site", "hours"], [None, 5], [None, 6], [None, 7], ["South", 8], [None, 9]]
    records = wo.read_records(book(rows, then=lambda sheet: sheet.merge_range(2, 0, 4, 0, "North")), by="site")
    assert records.group.tolist() == ["North", "North", "North", "South", "(blank)"]


@pytest.mark.parametrize("shown", ["h:mm", "[h]:mm"])
def test_a_downtime_shown_as_a_time(shown):
    records = wo.read_records(book([["hours", "downtime"], [100, (0.25, shown)], [200, (1.25, shown)]]))
    assert records.history()["downtime"].to_list() == [6, 30]


def test_xls_opens_and_its_errors_are_named():
    old, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = old.add_sheet("Data")
    for row, cells in enumerate([["hours", "status"], [410.125, "F"], [950, "S"], [None, "F"]]):
        for column, cell in enumerate(cells):
            if cell is None:
                sheet.row(row).set_cell_error(column, "#REF!")
            else:
                sheet.write(row, column, cell)
    old.save(buffer)
    with pytest.raises(wo.InputError, match=r'row 4 \("#REF!"\)'):
        wo.read_records(io.BytesIO(buffer.getvalue()))
    assert wo.read_records(io.BytesIO(buffer.getvalue()), skip_bad_rows=True).time.tolist() == [410.125, 950]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory")
@pytest.mark.parametrize("damage", ["a loop of sectors", "lost bytes"])
def test_a_damaged_xls_file_is_refused(damage, capfd):
    old, buffer = xlwt.Workbook(), io.BytesIO()
    old.add_sheet("Data").write(0, 0, "hours")
    old.save(buffer)
    data = bytearray(buffer.getvalue())
    if damage == "lost bytes":
        del data[4500:]
    else:
        (directory,), (table,) = struct.unpack_from("<I", data, 48), struct.unpack_from("<I", data, 76)
        struct.pack_into("<I", data, 512 * (table + 1) + 4 * directory, directory)
    with pytest.raises(wo.InputError, match="cannot be read as an xlsx, xls or ods workbook"):
        wo.read_records(io.BytesIO(data))
    assert not capfd.readouterr().err


def test_an_xlsx_file_that_has_lost_bytes_is_refused():
    data = book([["hours"], [410]]).getvalue()
    with pytest.raises(wo.InputError, match="some of its bytes are missing"):
        wo.read_records(io.BytesIO(data[:200] + data[210:]))


def ods(rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = f'<office:body><office:spreadsheet><table:table table:name="S">{rows}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{body}</office:body></office:document-content>"
        )
    return io.BytesIO(buffer.getvalue())


def ods_row(*cells, repeats=1):
    def cell(value):
        kind = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="float" office:value="{value}"'
        )
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(map(cell, cells))}</table:table-row>'


def test_ods_opens_within_the_limits():
    header, empty = ods_row("hours", "status"), ods_row(repeats=1_000_000)
    records = wo.read_records(ods(header + ods_row(410.125, "F") + ods_row(950, "S", repeats=2) + empty))
    assert (records.time.tolist(), records.failures) == ([410.125, 950, 950], 1)
    with pytest.raises(wo.InputError, match="cells in one sheet's range"):
        wo.read_records(ods(header + ods_row(5, "F", repeats=10**8)))


def test_values_survive_the_trip_to_xlsx(tmp_path):
    rome = datetime.datetime(2024, 7, 1, 8, 30, tzinfo=ZoneInfo("Europe/Rome"))
    frame = pl.DataFrame(
        {
            "day": [datetime.date(2024, 1, 1)],
            "moment": [datetime.datetime(2024, 1, 1, 8, 30)],
            "zoned": [rome],
            "old": [datetime.date(1885, 5, 1)],
            "span": [datetime.timedelta(days=100)],
            "notes": ["x" * 40_000],
            "serial": [2**53 + 1],
            "interval": [12.5],
        }
    )
    write_table(frame, tmp_path / "t.xlsx")
    found = pl.read_excel(tmp_path / "t.xlsx").row(0, named=True)
    assert found.pop("notes") + found.pop("notes (continued 1)") == "x" * 40_000
    assert datetime.datetime.fromisoformat(found.pop("zoned")).utcoffset() == rome.utcoffset()
    assert found == frame.drop("notes", "zoned").row(0, named=True) | {"serial": str(2**53 + 1), "old": "1885-05-01"}
    write_table(frame.select("span"), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "span\n2400.0 h\n"


def test_an_infinite_interval_survives_the_trip(tmp_path):
    fleet = {"shape": 2.5, "scale": 1000, "preventive_cost": 1, "failure_cost": 5, "interval": [float("inf"), None]}
    write_table(pl.DataFrame(fleet), tmp_path / "fleet.xlsx")
    held = wo.sweep(tmp_path / "fleet.xlsx", "age_replacement").to_frame()["interval"]
    # An empty cell is optimised.
    assert held.to_list() == [float("inf"), pytest.approx(493, abs=0.5)]
