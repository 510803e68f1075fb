import numpy as np
import pytest
import wearout as wo
from scipy import stats

from benches import baselines

GROUPS = "10,000 censored Weibull fits of 50 records"
ONE = "One censored Weibull fit of 10,000,000 records"
LAWS = ["weibull", "weibull3", "exponential", "gamma", "lognormal", "normal", "loglogistic", "gompertz"]


@pytest.fixture(scope="module")
def lives(sized):
    return baselines.grouped_lives(sized(10_000))


def test_rows(race, note, lives):
    law = race(GROUPS, "wearout", lambda: wo.fit(*lives), rounds=30).law
    error = np.abs(np.array([law.shape, law.scale]) / baselines.weibull_fits(*lives) - 1).max()
    note(GROUPS, f"greatest relative difference from the baseline: {error:.1e}")
    assert error < 1e-9


def test_baseline(race, lives):
    race(GROUPS, "baseline", lambda: baselines.weibull_fits(*lives), rounds=10)


@pytest.mark.parametrize("labels", ["numbers in runs", "shuffled numbers", "shuffled words"])
def test_by(race, lives, labels):
    time, failed = (column.ravel() for column in lives)
    by = np.arange(time.size) // 50
    if "shuffled" in labels:
        order = np.random.default_rng(0).permutation(time.size)
        time, failed, by = time[order], failed[order], by[order]
    by = by.astype(str).astype(object) if "words" in labels else by
    race(GROUPS, f"wearout, by {labels}", lambda: wo.fit(time, failed, by=by))


def one_by_one(race, rival, lives, shape_of, groups=20):
    rows = list(zip(lives[0][:groups], lives[1][:groups], strict=True))
    shapes = race(GROUPS, rival, lambda: [shape_of(*row) for row in rows], share=groups / len(lives[0]), rounds=2)
    assert np.median(np.ravel(shapes) / wo.fit(*lives).law.shape[:groups]) == pytest.approx(1, abs=1e-3)


def test_scipy(race, lives):
    def shape_of(time, failed):
        return stats.weibull_min.fit(stats.CensoredData.right_censored(time, ~failed), floc=0)[0]

    one_by_one(race, "SciPy", lives, shape_of)


@pytest.mark.filterwarnings("ignore")
def test_relife(race, lives):
    models = pytest.importorskip("relife.lifetime_models")
    one_by_one(race, "ReLife", lives, lambda time, failed: models.Weibull().fit(time, event=failed).get_params()[0])


@pytest.mark.filterwarnings("ignore")
def test_reliability(race, lives):
    fitters = pytest.importorskip("reliability.Fitters")

    def shape_of(time, failed):
        return fitters.Fit_Weibull_2P(
            time[failed], time[~failed], show_probability_plot=False, print_results=False
        ).beta

    one_by_one(race, "reliability", lives, shape_of)


@pytest.mark.parametrize("rival", ["wearout", "baseline"])
def test_one_large_fit(race, sized, rival):
    rng = np.random.default_rng(0)
    life, stop = rng.weibull(2.5, sized(10_000_000)), rng.uniform(0.3, 1.8, sized(10_000_000))
    time, failed = np.minimum(life, stop), life <= stop
    calls = {
        "wearout": lambda: wo.fit(time, failed),
        "baseline": lambda: baselines.weibull_fits(time[None], failed[None]),
    }
    race(ONE, rival, calls[rival], rounds=3)


@pytest.mark.filterwarnings("ignore::wearout.WearoutWarning")
@pytest.mark.parametrize("law", LAWS)
def test_resamples(race, sized, law):
    rng = np.random.default_rng(0)
    entry = rng.uniform(-1, 1, 250).clip(0)
    life, stop = (entry**2.5 + rng.exponential(size=250)) ** 0.4, entry + rng.uniform(0.1, 1, 250)
    counts = rng.multinomial(250, np.full(250, 1 / 250), sized(2000))
    race(
        "2,000 resamples of 250 records with late entry",
        "wearout" if law == "weibull" else f"wearout, {law}",
        lambda: wo.fit(np.minimum(life, stop), life <= stop, entry=entry, count=counts, law=law),
        rounds=3,
    )
