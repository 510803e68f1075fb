"""`wearout records`, and the commands that refusals print."""

import shlex

import pytest
from wearout.cli import main

from tests.support import ROOT

EXAMPLES = ROOT / "examples"
PUMPS = [EXAMPLES / "pump_log.csv", "--assets", EXAMPLES / "pumps.csv", "--end", "2025-12-31"]
COSTS = ["--preventive-cost", 1, "--failure-cost", 9]


def test_roles_omissions_and_one_history_are_shown(run):
    printed = run("records", *PUMPS, "--show", "P-101")
    for part in ("work status its words are kinds of event", "Left out 3 rows", 'history of "P-101"', "2,452 failure"):
        assert part in printed
    assert 'no asset "P-9"' in run("records", *PUMPS, "--show", "P-9", status=2)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize(
    ("source", "costs"),
    [
        (PUMPS, ["--costs", EXAMPLES / "pump_costs.csv"]),
        ([EXAMPLES / "pump_log.csv"], []),
        ([EXAMPLES / "conveyor_log.csv", "--start", "2025-01-01"], COSTS),
        ([EXAMPLES / "compressor_log.csv"], COSTS),
        ([EXAMPLES / "cylinder_liners.csv"], COSTS),
        ("Start,End,Freq\n0,5,2\n5,9,11\n9,12,14\n12,*,9", COSTS),
        (
            "hours,mode\n" + "".join(f"{9 + n},{['wear', 'Suspended', 'shock'][n % 3]}\n" for n in range(0, 60, 2)),
            COSTS,
        ),
    ],
    ids=lambda value: None if isinstance(value, list) else "text",
)
def test_the_lives_read_back_to_the_same_plan(run, tmp_path, source, costs, suffix):
    if isinstance(source, str):
        (tmp_path / "source.csv").write_text(source)
        source = [tmp_path / "source.csv"]
    run("records", *source, "--output", lives := tmp_path / f"lives.{suffix}")
    first, second = (run("plan", *one, *costs, "--resamples", 0, "--json")["groups"] for one in (source, [lives]))
    assert first == second


def test_every_command_that_a_refusal_prints_runs(saved, capsys):
    days = [f"2023-{month:02}-{10 + month * 7 % 11}" for month in range(1, 13)]
    path = saved("my log.csv", **{"when": days, "it's $x": [1, 2] * 6, "kind": ["CM"] * 12})
    assert main(["fit", str(path), "--json"]) == 2
    commands = [shlex.split(line) for line in capsys.readouterr().err.splitlines() if line.startswith("  wearout")]
    assert len(commands) > 1
    assert [main(command[1:]) for command in commands] == [0] * len(commands)


def test_several_files(run, saved):
    days = ["2020-01-01", "2020-04-10", "2020-08-08", "2020-11-01", "2021-03-01"]
    files = [saved("a.csv", date=days, comp=["seal"] * 5), saved("b.csv", date=days[1::2], failure=["seal"] * 2)]
    assert run("fit", *files, "--json")["groups"][0]["failures"] == 2
