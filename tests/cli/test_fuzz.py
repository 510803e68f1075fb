"""Damaged files get a result, or one message and exit status 2. Nothing gets a traceback."""

import io
import random
import re
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter
from wearout.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
COSTS = "--preventive-cost 1 --failure-cost 5 --resamples 100"
# The example that is damaged, and a command in which FILE stands for it.
CASES = [
    ("cylinder_liners.csv", f"plan FILE {COSTS}"),
    ("cylinder_liners.csv", "fit FILE --law auto"),
    ("cylinder_liners.csv", "spares FILE --horizon 6000 --running"),
    ("pump_log.csv", "plan FILE --resamples 0"),
    ("pump_log.csv", "plan FILE --criticality"),
    ("pump_log.csv", "spares FILE --horizon 365 --running"),
    ("pumps.csv", "fit pump_log.csv --assets FILE"),
    ("pump_costs.csv", "plan pump_log.csv --costs FILE --resamples 0"),
    ("conveyor_log.csv", "fit FILE --start 2025-01-01"),
    ("compressor_log.csv", "plan FILE --repairable --preventive-cost 40 --repair-cost 3 --maintenance-cost 1"),
    ("pump_fmeca.csv", "plan FILE --criticality"),
    ("fleet.csv", "sweep FILE --policy age_replacement --policy block_replacement"),
    ("fleet.csv", "forecast FILE --period 90 --runs 50"),
    ("fleet.csv", "forecast FILE --budget 8"),
    ("fleet.csv", "spares FILE --horizon 900"),
    ("bush_wear_histories.csv", "rul FILE bush_wear_current.csv --threshold 6 --model linear"),
    ("bush_wear_current.csv", "rul bush_wear_histories.csv FILE --threshold 6 --model similarity"),
    ("culvert_ratings.csv", "rul FILE --threshold 4 --model linear --skip-bad-rows"),
    (
        "culvert_ratings.csv",
        "inspect FILE --inspection-cost 4 --preventive-cost 200 --failure-cost 1500 --interval 700",
    ),
    ("work_orders.csv", "records FILE"),
    ("valves.csv", "fit FILE --covariate load --covariate supplier"),
    ("fleet.csv", "spares FILE --horizon 900 --by law"),
    ("cooling.xml", "tree FILE --time 720"),
]
WORDS = (
    b'|0|-1|1|1e308|1e-308|1e15|99999999999999999999|nan|inf|-inf|1,5|1.250|"|""|\x00|\xff|\xef\xbb\xbf|\r|\t|;|=1+1|*|'
    b"^a$|{}|[/b]|$a^$|none|Total|9999-12-31|0000-00-00|31/02/2020|2020-01-01T00:00+25:00|12:30|5 h|5 km|running|"
    b"failed|status|time|group|row|age|unit|units|count|entry|last ok|start|end|date|cost|interval|policy|reason|"
    b"period|risk|location|step|downtime|<|&x;|or|atleast|gate|\xd9\xa3|\xc2\xb2"
).split(b"|")


def damaged(data, rng):
    """The file after a few changes to its cells, columns, lines or bytes."""
    # Cells are at the even places, with what separates them in between.
    marks = rb'([<>"= ])' if data.startswith(b"<") else rb"(,)"
    rows = [re.split(marks, line) for line in data.splitlines()]
    for _ in range(rng.randint(1, 3)):
        line = rng.choice([0, rng.randrange(len(rows))])
        place, word = rng.randrange(0, len(rows[line]), 2), rng.choice(WORDS)
        match rng.randrange(9):
            case 0 | 1:
                rows[line][place] = word
            case 2:
                rows[1:] = [[*row[:place], word, *row[place + 1 :]] for row in rows[1:]]
            case 3:
                rows = [[*row, b",", row[min(place, len(row) - 1)] if n else word] for n, row in enumerate(rows)]
            case 4:
                rows = [row[:place] + row[place + 2 :] or [b""] for row in rows]
            case 5:
                rows = rows[: rng.randint(1, 6)]
            case 6:
                rows.insert(rng.randrange(len(rows)), list(rows[line]))
            case 7:
                rows[line][place] = rng.choice(rng.choice(rows))
            case 8:
                rows[-1] = [b"".join(rows[-1])[: rng.randrange(20)] + rng.randbytes(rng.randrange(3))]
    return b"\n".join(map(b"".join, rows))


def repacked(data, rng):
    """The table as a workbook or as Parquet with typed columns, perhaps with a damaged byte."""
    try:
        frame = pl.read_csv(data, try_parse_dates=True, truncate_ragged_lines=True, infer_schema_length=None)
        kind = rng.choice([pl.String, pl.Float32, pl.Int8, pl.Boolean, pl.Date, pl.Duration, pl.Time, pl.Binary])
        frame = frame.with_columns(frame.to_series(rng.randrange(frame.width)).cast(kind, strict=False))
    except pl.exceptions.PolarsError:
        return data
    buffer = io.BytesIO()
    if rng.random() < 0.5:
        frame.write_parquet(buffer)
    else:
        with xlsxwriter.Workbook(buffer, {"nan_inf_to_errors": True, "remove_timezone": True}) as book:
            sheet = book.add_worksheet()
            for place, row in enumerate([frame.columns, *frame.rows()]):
                sheet.write_row(place, 0, [None if isinstance(cell, bytes) else cell for cell in row])
    packed = bytearray(buffer.getvalue())
    if rng.random() < 0.3:
        packed[rng.randrange(len(packed))] = rng.randrange(256)
    return packed


def arguments_for(example, command, seed, folder):
    rng, path = random.Random(f"{command} {seed}"), folder / example
    data = damaged((EXAMPLES / example).read_bytes(), rng)
    path.write_bytes(repacked(data, rng) if example.endswith(".csv") and rng.random() < 0.4 else data)
    words = [path if word == "FILE" else EXAMPLES / word if ".csv" in word else word for word in command.split()]
    extras = [["--json"]]
    if words[0] != "tree":
        extras += [["--output", folder / f"out{rng.choice(['.csv', '.xlsx', '.parquet'])}"]]
    if words[0] not in ("tree", "sweep", "forecast"):
        extras += [["--skip-bad-rows"]]
    return [str(word) for word in words + [word for extra in extras if rng.random() < 0.5 for word in extra]]


@pytest.mark.parametrize(("example", "command"), CASES)
def test_a_damaged_file_gets_a_result_or_one_message(example, command, tmp_path, capfd, monkeypatch):
    monkeypatch.setenv("WEAROUT_TRACEBACK", "1")
    for seed in range(10):
        status = main(arguments_for(example, command, seed, tmp_path))
        printed, complaint = capfd.readouterr()
        if status:
            assert (status, complaint[:7], complaint.count("Error: ")) == (2, "Error: ", 1), (seed, complaint)
        else:
            assert printed
            assert not complaint, seed
