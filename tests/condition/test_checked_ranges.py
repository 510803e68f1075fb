"""The chosen model's ranges hold on new units, and a wear index follows the wear."""

import gzip
import pickle

import numpy as np
import polars as pl
import pytest
import wearout as wo
from wearout.condition.scoring import HEAD_START, Trials, calibrated, calibrated_law, holds

from tests.condition.simulated import THRESHOLD, paths, until
from tests.support import outside_data

AGES = np.arange(0.0, 500, 5)


def knees(units, seed):
    """Level until an age of its own, then ever faster. Gives the wear, and the lives."""
    random = np.random.default_rng(seed)
    onset, lasts = random.uniform(80, 380, (units, 1)), random.normal(80, 6, (units, 1))
    return THRESHOLD * (np.maximum(AGES - onset, 0) / lasts) ** 2, (onset + lasts)[:, 0]


def histories(kind, units, seed):
    if kind != "knee":
        return paths(kind, units, seed)
    wear, lives = knees(units, seed)
    return np.broadcast_to(AGES, wear.shape), wear + np.random.default_rng(seed).normal(0, 0.2, wear.shape), lives


@pytest.mark.parametrize(
    ("kind", "suited"),
    [("knee", {"sliding"}), ("exponential", {"exponential"}), ("similarity", {"similarity", "sliding"})],
)
def test_the_chosen_model_suits_the_wear_and_its_ranges_hold_on_new_units(kind, suited):
    time, value, life = histories(kind, 40, 1)
    fit = pickle.loads(
        pickle.dumps(wo.fit_degradation(None, time, until(time, value, life + 10), threshold=THRESHOLD, model="auto"))
    )
    time, value, life = histories(kind, 600, 2)
    seen = until(time, value, np.maximum(np.random.default_rng(3).uniform(0.1, 0.9, 600) * life, time[:, 0]))
    left = life - np.where(np.isnan(seen), 0, time).max(axis=1)
    low, high = fit.remaining_life(time, seen).ppf([[0.05], [0.95]])
    assert fit.model in suited
    assert fit.comparison["model"][0] == fit.model
    assert 0.86 <= fit.coverage <= 0.95
    # Noise blurs the histories' own lives, which can only widen the ranges.
    assert 0.85 <= np.mean((low <= left) & (left <= high)) <= 0.98


def long(time, **columns):
    unit = np.repeat(np.arange(len(time)), time.shape[1])
    frame = pl.DataFrame(
        {"unit": unit, "hours": time.ravel(), **{name: column.ravel() for name, column in columns.items()}}
    )
    return frame.drop_nans(next(iter(columns)))


def test_a_named_model_is_obeyed_and_its_narrow_ranges_are_said():
    time, value, life = histories("knee", 20, 1)
    past, now = long(time, wear=until(time, value, life + 5)), long(time, wear=until(time, value, life - 30))
    named, chosen = (
        wo.remaining_life(past, now, threshold=THRESHOLD, horizon=50, model=model) for model in ("linear", "auto")
    )
    assert (named.fit.model, [warning["code"] for warning in named.to_dict()["warnings"]]) == (
        "linear",
        ["ranges_too_narrow"],
    )
    assert chosen.to_frame()["risk"].mean() > 0.95
    assert (chosen.to_dict()["warnings"], chosen.to_dict()["calibrated"]) == ([], True)
    assert "<img" in chosen._repr_html_()
    few = wo.remaining_life(past.filter(pl.col("unit") < 4), now, threshold=THRESHOLD)
    assert "The ranges are unchecked" in " ".join(str(few).split())
    assert np.isnan(few.fit.coverage)


def sensors(units, seed, regimes=1):
    """Twelve channels that each show a little of the wear, under one load or several, with faulty ones beside."""
    random, mixing = np.random.default_rng(seed), np.random.default_rng(0)
    wear, lives = knees(units, seed)
    loads = mixing.normal(0, 300, (regimes, 12))[random.integers(regimes, size=wear.shape)]
    readings = loads + wear[..., None] * mixing.normal(0, 0.3, 12) + random.normal(0, 1, loads.shape)
    columns = {f"s{place}": readings[..., place] for place in range(12)}
    columns |= {"still": np.full(wear.shape, 7.0), "broken": np.where(random.random(wear.shape) < 0.5, np.nan, wear)}
    columns["s0"][0, 3] = 9.9e37
    time = np.broadcast_to(AGES, wear.shape)
    return long(time, wear=until(time, wear, lives), **columns), lives


@pytest.mark.parametrize("regimes", [1, 5])
def test_the_index_follows_measured_wear_and_names_what_it_leaves_out(regimes):
    (past, _), (new, _) = sensors(25, 1, regimes), sensors(25, 2, regimes)
    index = wo.fit_wear_index(past["unit"], past["hours"], past[:, 3:], past["wear"])
    assert {name: reason.split(":")[0] for name, reason in index.left_out.items()} == {
        "still": "constant",
        "broken": "corrupt",
    }
    # The least error of a linear estimate, from the signal-to-noise ratio that the channels have together.
    strength = np.sum(np.random.default_rng(0).normal(0, 0.3, 12 * (regimes + 1))[-12:] ** 2)
    least = (1 / past["wear"].var() + strength) ** -0.5
    error = np.sqrt(np.mean((index.estimate(new["unit"], new["hours"], new[:, 3:]) - new["wear"].to_numpy()) ** 2))
    assert [index.error, error] == pytest.approx([least, least], rel=0.12)
    assert index.time_error > 1.5 * index.error


def test_an_estimate_uses_no_later_reading_and_no_order_of_rows():
    past, _ = sensors(8, 1)
    index = wo.fit_wear_index(past["unit"], past["hours"], past[:, 3:], past["wear"])
    index._setting = index._setting._replace(is_relative=True)
    whole = past.with_columns(estimate=index.estimate(past["unit"], past["hours"], past[:, 3:]))
    early = whole.filter(pl.col("hours") <= 10).sample(fraction=1, shuffle=True, seed=1)
    assert index.estimate(early["unit"], early["hours"], early[:, 3:]) == pytest.approx(early["estimate"].to_numpy())


def test_noise_alone_is_no_better_than_time():
    past, _ = sensors(12, 1)
    noise = np.random.default_rng(1).normal(size=(past.height, 200))
    index = wo.fit_wear_index(past["unit"], past["hours"], noise, past["wear"])
    assert index.error > 0.99 * past["wear"].std()


def test_lives_that_ended_in_failure_need_no_threshold_header_or_commas(run, tmp_path):
    (past, _), (now, lives) = sensors(25, 1), sensors(30, 2)
    now = now.filter(pl.col("hours") < pl.Series(lives - 20).gather(now["unit"]))
    for name, frame in (("past", past), ("now", now)):
        text = frame.drop("wear", "broken").write_csv(include_header=False, separator=" ", line_terminator="  \n")
        (tmp_path / f"{name}.txt.gz").write_bytes(gzip.compress(text.encode()))
    found = run(
        "rul",
        tmp_path / "past.txt.gz",
        tmp_path / "now.txt.gz",
        "--unit",
        1,
        "--time",
        2,
        "--ended-in-failure",
        "--json",
    )
    assert found["wear_index"]["left_out"] == [{"channel": "column 15", "reason": "constant"}]
    assert np.median([unit["remaining_life"] for unit in found["units"]]) == pytest.approx(20, abs=4)


def test_a_replay_judges_by_the_truth_what_policies_did_on_estimates():
    time, value, _ = paths("linear", 60, 1, noise=0)
    blind = np.random.default_rng(1).permutation(value)
    options = {"threshold": THRESHOLD, "cost_ratio": 0.25, "model": "linear"}
    true, same, misled = (wo.replay(None, time[0], value, **options, seen=seen) for seen in (None, value, blind))
    assert true.to_frame().equals(same.to_frame())
    assert misled.cost_rate[misled.policy == "run_to_failure"] == true.cost_rate[true.policy == "run_to_failure"]
    assert misled.predictive_saving()[0, 0.25] < 0.02 < true.predictive_saving()[0, 0.25]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Give either threshold="),
        ({"threshold": 5, "ended_in_failure": True}, "Give either threshold="),
        ({"ended_in_failure": True}, "Give a second file"),
        ({"threshold": 5, "signals": ["s1", "s2"]}, "to learn from"),
        ({"threshold": 5, "wear": "wear", "signals": ["still"]}, "No channel can show wear"),
    ],
)
def test_mistakes_get_a_remedy(options, words):
    with pytest.raises(wo.WearoutError, match=words):
        wo.remaining_life(sensors(6, 1)[0], **options)


def test_nasas_engines_as_published():
    train, test, truth = (outside_data(f"cmapss_{name}_FD001.txt.gz") for name in ("train", "test", "RUL"))
    found = (
        wo.remaining_life(train, test, unit="1", time="2", ended_in_failure=True)
        .to_frame()
        .sort(pl.col("unit").cast(int))
    )
    median, low, high = (found[f"remaining_life{end}"].to_numpy() for end in ("", "_low", "_high"))
    truth = np.loadtxt(truth)
    assert np.sqrt(np.mean((np.minimum(median, 125) - truth) ** 2)) <= 15
    assert 0.83 <= np.mean((low <= truth) & (truth <= high)) <= 0.96


def test_ranges_from_ten_units_reach_the_worst_of_their_errors():
    """A new unit's error is within the k least of 10 others with a chance of k/11. Only k = 10 gives 90%."""
    left, units = np.exp(np.arange(1, 11) / 20 * (-1) ** np.arange(10)) - HEAD_START, np.arange(10)
    outlooks = np.tile([0.0, 0.1], (10, 1))
    widened = calibrated(outlooks, Trials(units, units, left, np.ones(10))).applied(outlooks) * [1, 1.001]
    assert holds(calibrated_law(widened, np.zeros(10), 1.0), left).all()
