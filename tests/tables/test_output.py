"""Output files appear whole, and users' text stays text."""

import zipfile

import polars as pl
import pytest
import wearout as wo
from wearout.tables.output import check_destination, write_table, written_whole
from wearout.tables.sink import write_stream

TABLE = pl.DataFrame({"group": ["=1+1", "{=2+2}", "007", "-x"], "saving": [0.5, -0.25, None, 1.0]})


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "plan.csv"
    target.write_text("old")

    def write_half():
        with written_whole(target) as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.csv", "old")]


def test_formulas_are_not_written(tmp_path):
    for name in ("t.csv", "t.xlsx", "t.parquet"):
        write_table(TABLE, tmp_path / name)
    assert (tmp_path / "t.csv").read_text() == "group,saving\n'=1+1,0.5\n{=2+2},-0.25\n007,\n-x,1.0\n"
    assert b"<f" not in zipfile.ZipFile(tmp_path / "t.xlsx").read("xl/worksheets/sheet1.xml")
    assert pl.read_excel(tmp_path / "t.xlsx").equals(TABLE)
    assert pl.read_parquet(tmp_path / "t.parquet").equals(TABLE)


def test_destinations_that_would_fail_or_lose_data_are_refused(tmp_path):
    source = tmp_path / "in.csv"
    source.touch()
    with pytest.raises(wo.InputError, match="also an input"):
        check_destination(tmp_path / "." / "in.csv", inputs=[source])
    with pytest.raises(wo.InputError, match="folder does not exist"):
        write_table(TABLE, tmp_path / "absent" / "t.csv")
    with pytest.raises(wo.InputError, match="Cannot tell the format"):
        write_table(TABLE, tmp_path / "t.doc")


@pytest.mark.parametrize("write", [write_table, lambda frame, path: write_stream([frame[:3], frame[3:]], path)])
def test_whole_and_streamed_tables_guard_the_same_cells(tmp_path, write):
    kept = ["007", "-07", "-1.5e-3", "=A1", "=A1+B2-K3", "-", "a=b", None]
    guarded = ["=1+1", " =SUM(A1)", "@A1", "+A1|B2!C3", "-2+3", "\tx", "=A1\n+F(1)"]
    frame = pl.DataFrame({"=F(1)": kept + guarded}).with_columns(kind=pl.nth(0).cast(pl.Categorical), n=1)
    write(frame, tmp_path / "t.csv")
    found, expected = pl.read_csv(tmp_path / "t.csv", infer_schema=False), kept + [f"'{cell}" for cell in guarded]
    assert found["'=F(1)"].to_list() == found["kind"].to_list() == expected
