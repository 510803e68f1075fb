import pickle
import re
from functools import cache

import numpy as np
import pytest
import wearout as wo
from scipy import integrate, stats

from tests.condition.simulated import THRESHOLD, paths, until

MODELS = ["linear", "exponential", "similarity"]


@cache
def fitted(model, data=None, units=150):
    time, value, life = paths(data or model, units, 0)
    return wo.fit_degradation(None, time, until(time, value, life + 8), threshold=THRESHOLD, model=model)


def one_unit(model, readings=12):
    time, value, _ = paths(model, 1, 5)
    return time[0, :readings], value[0, :readings]


@pytest.mark.parametrize(
    ("model", "data"),
    [
        *zip(MODELS, MODELS, strict=True),
        ("similarity", "linear"),
        ("similarity", "exponential"),
        ("exponential", "linear"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*due now")
def test_the_ranges_cover_the_truth_nine_times_in_ten(model, data):
    time, value, life = paths(data, 6000, 1)
    age = np.random.default_rng(2).uniform(10, 130, len(life))
    time, value, life, age = (column[life > age] for column in (time, value, life, age))
    low, high = fitted(model, data).remaining_life(time, until(time, value, age), age=age).ppf([[0.05], [0.95]])
    assert 0.87 <= np.mean((low < life - age) & (life - age < high)) <= 0.93


@pytest.mark.parametrize(
    ("model", "true"),
    [
        ("linear", {"intercept": 1, "intercept_sd": 0.3, "slope": 0.09, "slope_sd": 0.015, "noise_sd": 0.3}),
        (
            "exponential",
            {"offset": 2, "intercept": -1, "intercept_sd": 0.25, "slope": 0.03, "slope_sd": 0.004, "noise_sd": 0.1},
        ),
    ],
)
def test_the_prior_is_recovered(model, true):
    found = fitted(model, units=2000)
    assert {name: found.parameters[name] for name in true} == pytest.approx(true, rel=0.05)
    assert found.parameters["wander_sd"] == 0
    assert found.life.ppf([0.1, 0.5, 0.9]) == pytest.approx(
        np.quantile(paths(model, 20000, 3)[2], [0.1, 0.5, 0.9]), rel=0.015
    )


@pytest.mark.parametrize("wander", [0, 0.08])
def test_the_update_is_that_of_a_gaussian_process(wander):
    found = wo.fit_degradation(None, *paths("linear", 300, 0, wander=wander)[:2], threshold=THRESHOLD, model="linear")
    p, time = found.parameters, one_unit("linear", 20)[0]
    value = 1 + 8.3 * time / time[-1] + 0.3 * np.sin(time)
    assert p["wander_sd"] == pytest.approx(wander, rel=0.1)
    both = p["correlation"] * p["intercept_sd"] * p["slope_sd"]

    def kernel(s, t):
        s = s[:, None]
        return (
            p["intercept_sd"] ** 2
            + both * (s + t)
            + p["slope_sd"] ** 2 * s * t
            + p["wander_sd"] ** 2 * np.minimum(s, t)
        )

    ahead = time[-1] + np.array([0, 1, 5, 10, 20])
    gain = np.linalg.solve(kernel(time, time) + p["noise_sd"] ** 2 * np.eye(20), kernel(time, ahead)).T
    mean = p["intercept"] + p["slope"] * ahead + gain @ (value - p["intercept"] - p["slope"] * time)
    below = stats.norm.cdf(THRESHOLD, mean, np.sqrt(np.diag(kernel(ahead, ahead) - gain @ kernel(time, ahead))))
    assert found.remaining_life(time, value).sf(ahead - time[-1]) == pytest.approx(below / below[0], rel=1e-7)


@pytest.mark.parametrize("model", MODELS)
def test_a_remaining_life_is_a_law_that_policies_take(model):
    law = fitted(model).remaining_life(*one_unit(model))
    shares = np.array([1e-12, 0.01, 0.5, 0.999999])
    assert law.cdf(law.ppf(shares)) == pytest.approx(shares, rel=1e-8)
    assert integrate.quad(law.pdf, 0, law.median())[0] == pytest.approx(0.5)
    assert law.mean() == pytest.approx(integrate.quad(law.sf, 0, law.isf(1e-14), points=law.ppf(shares))[0])
    assert pickle.loads(pickle.dumps(law)) == law
    policy = wo.AgeReplacement(law, preventive_cost=1, failure_cost=5)
    best = policy.optimize()
    assert best.cost_rate <= policy.cost_rate(np.linspace(0.01, 2, 500) * law.median()).min()
    played = policy.simulate(best.interval, cycles=20000, seed=1)
    assert played.cost_rate == pytest.approx(best.cost_rate, abs=4 * played.standard_error)


@pytest.mark.parametrize("model", MODELS)
def test_a_fleet_gives_what_each_unit_gives_in_any_layout(model):
    time, value, life = paths(model, 200, 4)
    value = until(time, value, 0.6 * life)
    value[::3, 2] = np.nan
    rows = fitted(model).remaining_life(time, value)
    order = np.random.default_rng(0).permutation(time.size)
    unit = np.arange(200).repeat(time.shape[1])[order]
    assert fitted(model).remaining_life(time.ravel()[order], value.ravel()[order], unit=unit) == rows
    assert fitted(model).remaining_life(time[99], value[99]) == rows[99]


@pytest.mark.parametrize("model", MODELS)
def test_a_falling_signal_and_other_units_give_the_same_life(model):
    time, value, life = paths(model, 150, 0)
    mirrored = wo.fit_degradation(
        None, time * 3600, 7 - until(time, value, life + 8) / 1e3, threshold=6.99, model=model
    )
    time, value = one_unit(model)
    found = mirrored.remaining_life(time * 3600, 7 - value / 1e3).ppf([0.05, 0.95]) / 3600
    assert found == pytest.approx(fitted(model).remaining_life(time, value).ppf([0.05, 0.95]), rel=1e-4)


def test_a_signal_that_decays_to_a_floor_is_exponential_too():
    time, rates = np.arange(30.0), np.linspace(0.04, 0.06, 12)[:, None]
    for offset in (None, 20):
        found = wo.fit_degradation(None, time, 20 + 80 * np.exp(-rates * time), threshold=40, offset=offset)
        left = found.remaining_life(time[:9], 20 + 80 * np.exp(-0.045 * time[:9])).median()
        assert left == pytest.approx(np.log(4) / 0.045 - 8, rel=1e-3)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("last", [[10.0], [10.5, 11], [500, 1e6], [14, 12, 10.1]], ids=str)
def test_a_unit_past_the_threshold_is_flagged(model, last):
    time, value = one_unit(model, 20)
    with pytest.warns(wo.WearoutWarning, match="due now"):
        law = fitted(model).remaining_life(time, np.r_[value[: -len(last)], last])
    assert 0 < law.median() < 0.2 * fitted(model).life.median()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("value", [[3, 3, 3, 3], [5, 4, 0, -9], [9.9, 9.9, 9.9, 9.9]], ids=str)
def test_a_unit_unlike_the_histories_still_has_a_proper_law(model, value):
    law = fitted(model).remaining_life([0, 100, 200, 900], value)
    assert (np.diff(law.cumulative_hazard(np.geomspace(1e-6, 1e5, 300))) >= 0).all()
    assert 0 < law.mean() < np.inf
    assert law.cdf(law.median()) == pytest.approx(0.5)


def test_readings_of_one_time_are_averaged_and_a_unit_without_any_is_nan():
    found = fitted("linear")
    assert found.remaining_life([10, 20, 20], [2, 2.5, 3.5]) == found.remaining_life([10, 20], [2, 3])
    with pytest.warns(wo.WearoutWarning, match=r"Unit \[0\] has no reading"):
        medians = found.remaining_life([10, 20], [[np.nan, np.nan], [2, 3]]).median()
    assert np.isnan(medians).tolist() == [True, False]
    with pytest.raises(wo.InputError, match="before the last reading"):
        found.remaining_life([10, 20], [2, 3], age=15)


LINES = np.linspace(0.8, 1.2, 4)[:, None] * np.arange(6.0)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"value": LINES[:2]}, wo.NoEstimateError, "at least 3 units"),
        ({"model": "similarity"}, wo.NoEstimateError, "needs 5 histories"),
        ({"value": np.random.default_rng(0).normal(size=(30, 6))}, wo.NoEstimateError, "no clear trend"),
        ({"value": np.full((5, 6), 0.1)}, wo.NoEstimateError, "no clear trend"),
        ({"value": np.full((5, 6), np.nan)}, wo.NoEstimateError, "there are 0"),
        ({"value": np.r_[LINES, -LINES]}, wo.NoEstimateError, "no clear trend"),
        ({"threshold": -1}, wo.InputError, "crossed it already"),
        ({"threshold": np.nan}, wo.InputError, "threshold is nan"),
        ({"time": [0, 1, 2, -3, 4, 5]}, wo.InputError, "time[0, 3] is -3"),
        ({"time": [0, 1, 2]}, wo.InputError, "time has 3 values but value has 6"),
        ({"value": LINES + np.inf}, wo.InputError, "value[0, 0] is inf"),
        ({"offset": 3}, wo.InputError, "outside that range"),
    ],
)
def test_refusals(arguments, error, words):
    with pytest.raises(error, match=re.escape(words)):
        wo.fit_degradation(**{"unit": None, "time": np.arange(6), "value": LINES, "threshold": 9, **arguments})


def test_the_plot_shows_where_a_unit_will_cross(ax):
    time, value = one_unit("linear")
    ends = fitted("linear").plot(time, value, ax=ax).lines[2].get_xydata()[-1]
    assert ends == pytest.approx([time[-1] + fitted("linear").remaining_life(time, value).median(), THRESHOLD])
