"""Time and memory of reading, at one and ten million rows."""

import subprocess
import sys

import numpy as np
import polars as pl
import pytest
import wearout as wo

PEAK = "import sys, wearout; wearout.read_records(sys.argv[1]); print(open('/proc/self/status').read())"


def lives(rows):
    random = np.random.default_rng(1)
    life, seen = 1000 * random.weibull(2.5, rows), random.uniform(0, 1500, rows)
    status = pl.Series(["running", "failed"]).gather((life < seen).astype(int))
    return pl.DataFrame(
        {"truck": random.integers(1, 5000, rows), "hours": np.minimum(life, seen).round(1) + 0.5}
    ).hstack([status.alias("status")])


def log(rows):
    random = np.random.default_rng(1)
    return pl.DataFrame(
        {
            "asset": random.integers(0, rows // 100 + 1, rows),
            "component": pl.Series(["seal", "belt", "bearing", "motor"]).gather(random.integers(0, 4, rows)),
            "date": pl.Series(random.integers(10_000, 20_000, rows)).cast(pl.Date),
            "work": pl.Series(["failure", "preventive"]).gather(random.integers(0, 2, rows)),
            "cost": random.integers(100, 5000, rows),
        }
    )


@pytest.mark.parametrize("rows", [1_000_000, 10_000_000])
@pytest.mark.parametrize("make", [lives, log])
def test_reading(make, rows, race, note, sized, tmp_path):
    path, work = tmp_path / "table.csv", f"Read a CSV of {make.__name__}, {sized(rows):,} rows"
    make(sized(rows)).write_csv(path)
    race(work, "wearout", lambda: wo.read_records(path), rounds=2 if rows < 10**7 else 1)
    if sys.platform == "linux":
        status = subprocess.run([sys.executable, "-c", PEAK, path], capture_output=True, text=True, check=True).stdout
        peak = int(status.partition("VmHWM:")[2].split()[0]) * 1024
        note(work, f"peak memory {peak / 1e6:,.0f} MB for a file of {path.stat().st_size / 1e6:,.0f} MB")
    path.unlink()
