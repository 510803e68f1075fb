import json

import polars as pl
import pytest
from hypothesis import settings
from wearout.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")


@pytest.fixture
def ax():
    from matplotlib.figure import Figure

    return Figure().subplots()


@pytest.fixture
def run(capsys, monkeypatch):
    """`run(*arguments)` gives what was printed, on one line. `status=2` expects an error, and gives that."""
    monkeypatch.setenv("WEAROUT_TRACEBACK", "1")

    def command(*arguments, status=0):
        found = main([str(argument) for argument in arguments])
        printed, complaint = capsys.readouterr()
        assert found == status, complaint
        assert bool(complaint) == bool(status), complaint
        if "--json" in arguments and not status:
            return json.loads(printed, parse_constant=pytest.fail)
        return " ".join((complaint or printed).split())

    return command


@pytest.fixture
def saved(tmp_path):
    """`saved(**columns)` writes a CSV file and gives its path."""

    def save(name="table.csv", /, **columns):
        pl.DataFrame(columns).write_csv(tmp_path / name)
        return tmp_path / name

    return save
