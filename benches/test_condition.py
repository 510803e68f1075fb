"""Times predictions for a fleet, and reports the replays on public data that the manual quotes."""

import numpy as np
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
    coverages = {model: share for model, share in zip(played.model, played.coverage, strict=True) if model}
    note(work, f"predictive over age: {savings}")
    note(work, "coverage: " + ", ".join(f"{model} {share:.0%}" for model, share in coverages.items()))
