"""Times predictions for a fleet, and reports the replays on public data that the manual quotes."""

import tracemalloc

import numpy as np
import polars as pl
import pytest
import wearout as wo

from tests.condition.simulated import THRESHOLD, paths, until
from tests.support import outside_data


@pytest.mark.filterwarnings("ignore:.*due now")
@pytest.mark.parametrize("model", ["linear", "exponential", "similarity"])
def test_fleet(race, sized, model):
    time, value, life = paths("exponential", 100, 0)
    fit = wo.fit_degradation(None, time, until(time, value, life + 8), threshold=THRESHOLD, model=model)
    time, value = (np.ascontiguousarray(column[:, :10]) for column in paths("exponential", sized(100_000), 1)[:2])
    work = "Median remaining life of 100,000 units with 10 readings, from 100 histories"
    race(work, f"wearout, {model}", lambda: fit.remaining_life(time, value).median(), rounds=3)


def described(fit):
    model, error, _, raw, calibrated = fit.comparison.row(0)
    plain = fit.comparison.filter(model="exponential")["raw_coverage"][0]
    held = f"ranges hold {raw:.0%}, calibrated {calibrated:.0%}, the exponential model's own {plain:.0%}"
    return f"{model} model on {fit._checks.units} units, mean error {error:.4g}, {held}"


def histories(name):
    table = np.genfromtxt(outside_data(f"{name}.csv"), delimiter=",", skip_header=1).T
    if name == "virkler":
        return (None, table[1:], table[0]), {"threshold": 49.8, "step": 5000}
    if name == "gaas_laser":
        return (table[1], table[2], table[0]), {"threshold": 10}
    return (table[0], table[3], table[2]), {"threshold": 0.6}


@pytest.mark.filterwarnings("ignore::wearout.WearoutWarning")
@pytest.mark.parametrize("name", ["virkler", "gaas_laser", "nasa_milling_vb"])
def test_replay(race, note, name):
    (records, settings), work = histories(name), f"Replay of {name}"
    played = race(work, "wearout", lambda: wo.replay(*records, **settings), rounds=1)
    savings = ", ".join(f"{saving:.1%} at {ratio}" for (_, ratio), saving in played.predictive_saving().items())
    note(work, f"predictive over age: {savings}")
    fit = wo.fit_degradation(*records, threshold=settings["threshold"], model="auto")
    note(work, described(fit))


def engines(name):
    return pl.DataFrame(np.loadtxt(outside_data(f"cmapss_{name}_FD001.txt.gz")), orient="row")


def test_engines(race, note):
    train, test, truth = engines("train"), engines("test"), np.loadtxt(outside_data("cmapss_RUL_FD001.txt.gz"))
    options, work = {"unit": "column_0", "time": "column_1", "ended_in_failure": True}, "C-MAPSS FD001"
    found = race(work, "wearout", lambda: wo.remaining_life(train, test, **options), rounds=1)
    frame = found.to_frame().sort(pl.col("unit").cast(float))
    median, low, high = (frame[f"remaining_life{end}"].to_numpy() for end in ("", "_low", "_high"))
    error, held = np.sqrt(np.mean((np.minimum(median, 125) - truth) ** 2)), np.mean((low <= truth) & (truth <= high))
    note(work, described(found.fit))
    note(work, f"test engines: capped root mean squared error {error:.1f}, ranges hold {held:.0%}")
    assert error <= 15
    assert 0.83 <= held <= 0.96


@pytest.mark.filterwarnings("ignore::wearout.WearoutWarning")
def test_milling_from_vibration(note):
    cuts = pl.read_csv(outside_data("nasa_milling_vibration_features.csv"), infer_schema_length=None)
    tool, minutes, wear, work = cuts["case"], cuts["time"], cuts["VB"], "Tool wear from vibration"
    index = wo.fit_wear_index(tool, minutes, cuts[:, 7:], wear)
    note(work, f"error {index.error:.3f} mm, and from cutting time alone {index.time_error:.3f} mm")
    for name, seen in (("estimated", index.held_out), ("measured", np.where(np.isnan(index.held_out), np.nan, wear))):
        savings = wo.replay(tool, minutes, wear, threshold=0.6, seen=seen).predictive_saving()
        note(work, f"on {name} wear, predictive over age: " + ", ".join(f"{saving:.1%}" for saving in savings.values()))


@pytest.mark.filterwarnings("ignore:.*due now")
@pytest.mark.parametrize("units", [100, 1000, 10_000])
def test_units_in_service(race, note, sized, units):
    time, value, life = paths("similarity", 100, 0)
    fit = wo.fit_degradation(None, time, until(time, value, life + 8), threshold=THRESHOLD, model="sliding")
    time, value = (np.ascontiguousarray(column[:, :12]) for column in paths("similarity", sized(units), 1)[:2])
    work = "The sliding model's medians, from 100 histories"
    race(work, f"wearout, {units:,} units", lambda: fit.remaining_life(time, value).median(), rounds=3)
    tracemalloc.start()
    fit.remaining_life(time, value).median()
    note(work, f"{units:,} units: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at the peak")
    tracemalloc.stop()
