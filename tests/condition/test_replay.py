from dataclasses import replace

import numpy as np
import pytest
import wearout as wo
from wearout.condition import replaying, rules
from wearout.condition.readings import monitored

from tests.condition.simulated import THRESHOLD, paths
from tests.support import outside_data

RATIOS = np.array([0.25, 0.5, 0.75])


def histories(units=30, noise=0.3):
    return paths("linear", units, 0, noise=noise)[:2]


def test_no_policy_sees_a_reading_or_a_failure_from_its_future():
    units = replaying._units(monitored(*histories(), None).readings, THRESHOLD, None)
    readings, models, now = units.readings, list(replaying.MODELS), 95.0
    planned = replaying.cross_validate(units, THRESHOLD, RATIOS, models, 3)[0]
    # The first fold's units turn out quite differently after `now`.
    later = (readings.units < 10) & (readings.time > now)
    other = replace(readings, value=readings.value - 5 * later, time=readings.time + 3 * later)
    ends = np.where((np.arange(30) < 10) & (units.ends > now), units.ends + 50, units.ends)
    changed = replaying.cross_validate(rules.Units(other, ends, units.failed), THRESHOLD, RATIOS, models, 3)[0]
    for name in planned:
        # In blocks, a unit's planned age follows from the units that went before it.
        first = 1 if name[0] == "block_replacement" else 10
        assert np.array_equal(*(np.minimum(ages[name][:, :first], now) for ages in (planned, changed))), name
        if name[0] == "alarm" or name[1]:
            assert (planned[name][:, :10] < now).any()
            assert not np.array_equal(planned[name][:, :10], changed[name][:, :10])


def test_the_accounts_add_up_on_lines_without_noise():
    rates = np.linspace(0.71, 1.29, 20)
    frame = wo.replay(None, np.arange(20), 50 - rates[:, None] * np.arange(20), threshold=40).to_frame()
    assert frame.height == 3 * 11
    assert (frame["failures"] + frame["replacements"] == 20).all()
    idle = frame.filter(policy="run_to_failure", cost_ratio=0.5).row(0, named=True)
    assert (idle["time_worked"], idle["cost_rate"]) == pytest.approx(((10 / rates).sum(), 1 / (10 / rates).mean()))
    best = frame.filter(policy="predictive_median", model="linear", cost_ratio=0.5).row(0, named=True)
    assert (best["failures"], best["time_worked"]) == (0, np.floor(10 / rates).sum())
    assert best["saving"] == pytest.approx(1 - 10 / best["time_worked"] / idle["cost_rate"])


def test_a_block_visit_cuts_short_the_unit_that_follows_a_failure():
    units = rules.Units(None, np.array([4.0, 3, 9, 20]), np.ones(4, bool))
    assert rules.in_blocks(units, np.full((1, 4), 10.0)).tolist() == [[10, 6, 3, 10]]


def test_noise_takes_away_what_monitoring_saves():
    played = wo.replay(None, *histories(100, 0), threshold=THRESHOLD, cost_ratio=0.25, model="linear", noise=[0, 5])
    saving = played.predictive_saving()
    assert saving[0, 0.25] > 0.25 > 0.12 > saving[5, 0.25]
    assert np.ptp(played.cost_rate[played.policy == "age_replacement"]) == 0


def test_what_cannot_be_played_is_said():
    time, value = histories(5)
    with pytest.warns(wo.WearoutWarning, match="similarity model is left out"):
        assert set(wo.replay(None, time, value, threshold=THRESHOLD).model) == {None, "linear", "exponential"}
    with pytest.raises(wo.NoEstimateError, match="No history reaches"):
        wo.replay(None, time, value, threshold=1000)
    with pytest.raises(wo.NoEstimateError, match="fewer than 3"):
        wo.replay(None, time[:3], value[:3], threshold=THRESHOLD)
    with pytest.raises(wo.InputError, match="cost_ratio"):
        wo.replay(None, time, value, threshold=THRESHOLD, cost_ratio=4)


def test_lasers_that_never_failed_are_not_counted_as_failures():
    value, unit, time = np.loadtxt(outside_data("gaas_laser.csv"), delimiter=",", skiprows=1).T
    with pytest.warns(wo.WearoutWarning, match="12 of 15 histories end before"):
        played = wo.replay(unit, time, value, threshold=10)
    assert set(played.failures[played.policy == "run_to_failure"]) == {3}
