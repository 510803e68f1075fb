"""JSON keys and output columns are promises. json_keys.txt records them, each as `case path`."""

from pathlib import Path

import polars as pl
import pytest

from tests.support import ROOT

RECORDED = [line.split(maxsplit=1) for line in Path(__file__).with_name("json_keys.txt").read_text().splitlines()]
COSTS = "--preventive-cost 400 --failure-cost 3000 --resamples 100"
REPAIRS = "compressor_log.csv --repairable --preventive-cost 40 --repair-cost 3 --maintenance-cost 1"
RICHER = ["--covariate supplier --covariate load", "--by supplier --pool --rounded down"]
# Between them, the commands of a case reach every key. BY is a file with a group that cannot be fitted.
CASES = {
    "fit": [
        "fit BY --by kind --law auto",
        "fit BY --by kind",
        "fit conveyor_log.csv --start 2025-01-01",
        *(f"fit valves.csv {flags}" for flags in RICHER),
    ],
    "plan": [
        f"plan pump_log.csv {COSTS} --current-interval 200 --repair-cost 2000",
        f"plan BY --by kind {COSTS} --visit-cost 50 --resamples 0",
        f"plan pump_log.csv {COSTS} --setup-cost 500",
        *(f"plan valves.csv {flags} {COSTS}" for flags in RICHER),
    ],
    "plan-criticality": ["plan pump_log.csv --criticality", "plan pump_fmeca.csv --criticality"],
    "plan-repairable": [f"plan {REPAIRS} --current-interval 4000"],
    "inspect": [
        "inspect culvert_ratings.csv --inspection-cost 4 --preventive-cost 200 --failure-cost 1500",
        "inspect --hidden --mean-life 40 --availability 0.99",
    ],
    "records": ["records pump_log.csv", "records BY --by kind"],
    "sweep": ["sweep fleet.csv --policy age_replacement --policy run_to_failure"],
    "forecast": ["forecast fleet.csv --period 90 --runs 50 --period-budget 2000"],
    "forecast-budget": ["forecast fleet.csv --budget 8"],
    "spares": ["spares BY --by kind --horizon 50", "spares fleet.csv --horizon 900"],
    "rul": [
        f"rul bush_wear_histories.csv bush_wear_current.csv --threshold {threshold} --model {model}"
        for model, threshold in (("linear", 60), ("exponential", 6), ("similarity", 6))
    ],
    "tree": ["tree cooling.xml --time 720"],
}


def paths(value, prefix=""):
    """The path of every key, such as groups[].law.name."""
    if isinstance(value, list):
        return {path for item in value for path in paths(item, f"{prefix}[]")}
    if not isinstance(value, dict):
        return set()
    return {path for key, item in value.items() for path in {f"{prefix}.{key}", *paths(item, f"{prefix}.{key}")}}


def names_of(case, run, saved, folder):
    lives = saved(kind=[*"aaaaaab", "a"], hours=[9, 12, 14, 15, 19, 23, 5, 25], status=[*"FFFFFF", *"SS"])
    found = set()
    for command in CASES[case]:
        words = [
            lives if word == "BY" else ROOT / "examples" / word if word.endswith((".csv", ".xml")) else word
            for word in command.split()
        ]
        found |= paths(run(*words, "--json"), "json")
        for flag in {"tree": [], "forecast": ["--output", "--due"]}.get(case, ["--output"]):
            found |= paths(run(*words, "--json", flag, folder / "out.csv"), "json")
            found |= {f"{flag[2:]}.{name}" for name in pl.read_csv(folder / "out.csv").columns}
    return found


@pytest.mark.parametrize("case", CASES)
def test_keys_and_columns_are_those_on_record(case, run, saved, tmp_path):
    found, recorded = names_of(case, run, saved, tmp_path), {path for name, path in RECORDED if name == case}
    assert not recorded - found, "These have gone, and users rely on them"
    assert not found - recorded, "Record these in json_keys.txt"


def test_every_command_is_on_record():
    commands = {path.stem for path in (ROOT / "python/wearout/cli/commands").glob("[a-z]*.py")}
    assert {name for name, _ in RECORDED} == set(CASES) >= commands
