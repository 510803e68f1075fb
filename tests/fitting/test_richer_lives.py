"""Modes, mixtures, covariates and shared shapes, against likelihoods written with SciPy."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import wearout as wo
from scipy import optimize, stats

Z90 = stats.norm.ppf(0.95)


def weibull(shape, scale):
    return stats.weibull_min(shape, scale=scale)


def observed(random, life, longest=1500):
    """With late entry, counts, suspensions, and a third of the failures between two checks."""
    entry = np.where(random.random(len(life)) < 0.3, random.uniform(0, 0.1 * longest, len(life)), 0)
    stop, kept = entry + random.uniform(0.1 * longest, longest, len(life)), life > entry
    failed, is_checked = life <= stop, random.random(len(life)) < 1 / 3
    time = np.where(failed, np.where(is_checked, 1.1 * life, life), stop)
    columns = {"time": time, "failed": failed, "entry": entry, "count": random.integers(1, 3, len(life))}
    columns["last_ok"] = np.where(failed & is_checked, np.maximum(0.8 * life, entry), np.nan)
    return {name: column[kept] for name, column in columns.items()}, kept


def log_likelihood(sf, pdf, time, failed, entry=0, count=1, last_ok=np.nan):
    is_exact = np.isnan(last_ok)
    chance = np.where(failed, np.where(is_exact, pdf(time), sf(np.nan_to_num(last_ok)) - sf(time)), sf(time))
    return np.sum(count * np.log(chance / sf(entry)))


def most_likely(function, start):
    with np.errstate(all="ignore"):
        options = {"xatol": 1e-9, "fatol": 1e-11, "maxfev": 20_000, "maxiter": 20_000}
        found = optimize.minimize(lambda x: -function(x), start, method="Nelder-Mead", options=options)
    return found.x, -found.fun


def standard_errors(function, point, step=1e-4):
    moves = np.eye(len(point)) * step
    hessian = [
        [sum(u * v * function(point + u * a + v * b) for u in (1, -1) for v in (1, -1)) for a in moves] for b in moves
    ]
    return np.sqrt(np.linalg.inv(-np.array(hessian) / (4 * step**2)).diagonal())


def mixed(logs, records):
    share, laws = 1 / (1 + np.exp(-logs[0])), [weibull(*np.exp(pair)) for pair in np.reshape(logs[1:], (-1, 2))]
    second = (laws[1].sf, laws[1].pdf) if len(laws) == 2 else (np.ones_like, np.zeros_like)
    return log_likelihood(
        lambda t: share * laws[0].sf(t) + (1 - share) * second[0](t),
        lambda t: share * laws[0].pdf(t) + (1 - share) * second[1](t),
        **records,
    )


@pytest.mark.parametrize(
    ("law", "truth"), [("weibull_mixture", [0.3, 1.5, 120, 4, 900]), ("limited_weibull", [0.4, 2, 300])]
)
def test_two_populations_have_scipys_maximum_and_errors(law, truth):
    random = np.random.default_rng(1)
    second = truth[4] * random.weibull(truth[3], 200) if len(truth) == 5 else np.inf
    records, _ = observed(
        random, np.where(random.random(200) < truth[0], truth[2] * random.weibull(truth[1], 200), second)
    )
    point, value = most_likely(lambda x: mixed(x, records), np.log([truth[0] / (1 - truth[0]), *truth[1:]]))
    found = wo.fit(**records, law=law)
    assert found.log_likelihood == pytest.approx(value, abs=1e-7)
    margins = Z90 * standard_errors(lambda x: mixed(x, records), point)
    name = "scale_1" if len(truth) == 5 else "scale"
    assert found.confidence_interval(0.9)[name] == pytest.approx(
        np.exp(point[2] + margins[2] * np.array([-1, 1])), rel=1e-4
    )
    assert found.confidence_interval(0.9)["share"][0] == pytest.approx(
        1 / (1 + np.exp(margins[0] - point[0])), rel=1e-4
    )
    rescaled = {
        name: 1e6 * column if name in ("time", "entry", "last_ok") else column for name, column in records.items()
    }
    assert wo.fit(**rescaled, law=law).law.sf(4e8) == pytest.approx(found.law.sf(400), rel=1e-7)


def test_a_mixture_is_found_on_many_records_and_in_each_group():
    random = np.random.default_rng(2)
    life = np.where(random.random(40_000) < 0.25, 100 * random.weibull(2, 40_000), 1000 * random.weibull(5, 40_000))
    found = wo.fit(life, law="weibull_mixture", by=np.arange(40_000) % 2).to_frame()
    for row in found.select("share", "shape_1", "scale_1", "shape_2", "scale_2").rows():
        assert row == pytest.approx([0.25, 2, 100, 5, 1000], rel=0.04)


def test_one_population_is_not_taken_for_a_limited_one():
    with pytest.raises(wo.NoEstimateError, match="do not show that some units never fail"):
        wo.fit(weibull(2, 9).ppf((np.arange(40) + 0.5) / 40), law="limited_weibull")


LAWS = {
    "weibull": lambda slope, scale: weibull(slope, scale),
    "lognormal": lambda slope, scale: stats.lognorm(slope, scale=scale),
    "loglogistic": lambda slope, scale: stats.fisk(slope, scale=scale),
}


@pytest.fixture
def loaded():
    random = np.random.default_rng(3)
    load, site = random.uniform(1, 3, 150), random.choice(["north", "east", "west"], 150)
    records, kept = observed(random, 2000 * random.weibull(2.5, 150) * np.exp(-0.5 * load + 0.4 * (site == "west")))
    return records, {"load": load[kept], "site": site[kept]}


@pytest.mark.parametrize("name", LAWS)
def test_covariates_have_scipys_maximum_and_errors(loaded, name):
    records, given = loaded
    design = np.c_[np.ones(len(given["load"])), given["load"], given["site"] == "north", given["site"] == "west"]

    def value(x):
        law = LAWS[name](np.exp(x[0]), np.exp(design @ x[1:]))
        return log_likelihood(law.sf, law.pdf, **records)

    point, top = most_likely(value, [0.3, 7.5, -0.5, 0.1, 0.4])
    found = wo.fit(**records, law=name, covariates=given)
    assert found.log_likelihood == pytest.approx(top, abs=1e-7)
    assert found.coefficients == pytest.approx(
        dict(zip(["load", "site=north", "site=west"], point[2:], strict=True)), abs=1e-5
    )
    margin = Z90 * standard_errors(value, point)[2]
    assert found.confidence_interval(0.9)["load"] == pytest.approx([point[2] - margin, point[2] + margin], rel=1e-4)
    right = LAWS[name](np.exp(point[0]), np.exp(point[1] + point[2] * np.array([1, 2]) + point[4]))
    assert found.law_at(load=[1, 2], site="west").sf(700) == pytest.approx(right.sf(700), rel=1e-4)
    low = found.confidence_interval(0.9, method="likelihood_ratio")["load"][0]
    assert top - most_likely(lambda x: value(np.insert(x, 2, low)), np.delete(point, 2))[1] == pytest.approx(
        Z90**2 / 2, rel=1e-4
    )


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
def test_covariates_come_in_frames_and_survive_a_pickle(loaded, frame):
    records, given = loaded
    found = pickle.loads(pickle.dumps(wo.fit(**records, covariates=frame(given))))
    assert found.coefficients == pytest.approx(wo.fit(**records, covariates=given).coefficients)
    assert found.plot().get_lines()


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        (lambda c: c | {"twice": 2 * c["load"] + 1}, wo.NoEstimateError, '"twice" follows from the other'),
        (lambda c: c | {"same": np.ones(len(c["load"]))}, wo.NoEstimateError, "same in every record"),
        (lambda c: {"load": np.r_[c["load"][:-1], np.nan]}, wo.InputError, r"load\[\d+\] is nan"),
        (lambda c: {"load": c["load"][1:]}, wo.InputError, "Give one for each record"),
        (lambda c: {"scale": c["load"]}, wo.InputError, "Rename it"),
    ],
)
def test_covariates_that_cannot_be_fitted_are_named(loaded, change, error, words):
    with pytest.raises(error, match=words):
        wo.fit(**loaded[0], covariates=change(loaded[1]))


def test_an_unknown_level_or_a_level_without_failures_is_named(loaded):
    records, given = loaded
    with pytest.raises(wo.InputError, match='"south", which the records do not have'):
        wo.fit(**records, covariates=given).law_at(load=2, site="south")
    with pytest.raises(wo.NoEstimateError, match='"site" = "new" has failed'):
        wo.fit(**records, covariates={"site": np.where(records["failed"], "old", "new")})


def test_a_pooled_shape_is_that_of_a_covariate_of_words(loaded):
    records, given = loaded
    pooled, regression = (
        wo.fit(**records, by=given["site"], pool=True),
        wo.fit(**records, covariates={"site": given["site"]}),
    )
    assert pooled.law.scale == pytest.approx(regression.law_at(site=pooled.groups).scale, rel=1e-6)
    for method in ("fisher", "likelihood_ratio"):
        west = pooled.group("west")
        assert west.confidence_interval(method=method)["shape"] == pytest.approx(
            regression.confidence_interval(method=method)["shape"], rel=1e-4
        )
        assert west.quantile_bounds(0.1, method=method) == pytest.approx(
            regression.quantile_bounds(0.1, method=method, site="west"), rel=1e-4
        )


@pytest.mark.parametrize(("size", "longest"), [(4, np.inf), (20, 0.6), (30, np.inf)])
def test_like_groups_seldom_seem_to_disagree_and_unlike_ones_do(size, longest):
    random, by = np.random.default_rng(4), np.arange(12).repeat(size)

    def p_value(shapes):
        life = random.weibull(shapes, len(by))
        return wo.fit(np.minimum(life, longest), life < longest, by=by, pool=True, confidence=0.9).pooling_p_value

    assert np.mean([p_value(2.5) < 0.05 for _ in range(200)]) <= 0.08
    assert np.median([p_value(np.where(by % 2, 0.6, 3)) for _ in range(9)]) < 0.01


def test_a_belief_maximises_the_likelihood_times_its_prior():
    records = {"time": np.array([504.0, 358, 731, 466, 875]), "failed": np.array([1, 1, 0, 0, 0], bool)}
    prior = stats.norm(np.log(8) / 2, np.log(2) / 2 / Z90)

    def value(x):
        return log_likelihood(weibull(*np.exp(x)).sf, weibull(*np.exp(x)).pdf, **records) + prior.logpdf(x[0])

    point, found = most_likely(value, [1, 7])[0], wo.fit(**records, shape_range=(2, 4))
    assert [found.law.shape, found.law.scale] == pytest.approx(np.exp(point), rel=1e-6)
    margins = Z90 * standard_errors(value, point)
    assert [low for low, _ in found.confidence_interval(0.9).values()] == pytest.approx(
        np.exp(point - margins), rel=1e-4
    )


@pytest.mark.parametrize("name", LAWS)
def test_the_ratio_bounds_of_b10_are_where_its_profile_has_fallen(name):
    random = np.random.default_rng(5)
    records, _ = observed(random, 900 * random.weibull(2, 25))
    found = wo.fit(**records, law=name)

    def profile(age):
        def value(x):
            law = LAWS[name](np.exp(x[0]), age / LAWS[name](np.exp(x[0]), 1).ppf(0.1))
            return log_likelihood(law.sf, law.pdf, **records)

        return most_likely(value, [0.3])[1]

    for end in found.quantile_bounds(0.1, 0.9, method="likelihood_ratio"):
        assert found.log_likelihood - profile(end) == pytest.approx(Z90**2 / 2, rel=1e-4)
    low, high = found.quantile_bounds([0.1, 0.5], 0.9)
    assert np.sqrt(low * high) == pytest.approx(found.law.ppf([0.1, 0.5]))


def test_without_a_failure_b10_has_only_weibayes_bound():
    low, high = wo.fit([100, 200], [0, 0], shape=2, confidence=0.9).quantile_bounds(0.1, 0.9)
    assert (low, high) == (pytest.approx(weibull(2, np.sqrt(50_000 / np.log(10))).ppf(0.1)), np.inf)


def test_each_mode_is_fitted_on_all_records_and_the_law_is_their_series():
    random = np.random.default_rng(6)
    lives = np.array([1000 * random.weibull(4, 90), 2500 * random.weibull(0.7, 90), random.uniform(500, 1500, 90)])
    mode = np.array(["wear", "shock", None])[lives.argmin(axis=0)]
    found = wo.fit(lives.min(axis=0), lives.argmin(axis=0) < 2, mode=mode)
    alone = {name: wo.fit(lives.min(axis=0), mode == name) for name in ("shock", "wear")}
    assert {name: own.law for name, own in found.modes.items()} == {name: own.law for name, own in alone.items()}
    assert found.law.sf(600) == pytest.approx(alone["wear"].law.sf(600) * alone["shock"].law.sf(600))
    assert found.confidence_interval()["wear: shape"] == pytest.approx(alone["wear"].confidence_interval()["shape"])
    low, high = found.quantile_bounds(0.1)
    assert low < found.law.ppf(0.1) < high
    assert {" wear", " shock"} <= {line.get_label() for line in found.plot().get_lines()}
    with pytest.raises(wo.InputError, match="is missing, and that unit failed") as refusal:
        wo.fit([1, 2, 3], mode=["a", None, "a"])
    assert (refusal.value.argument, refusal.value.row) == ("mode", 1)


@pytest.mark.parametrize(("checks", "error"), [(4, 0.02), (1, 0.04)])
def test_modes_found_at_checks_keep_their_rates_as_the_manual_says(checks, error):
    random = np.random.default_rng(7)
    lives = random.exponential([[2.0], [6.0]], (2, 100_000))
    found = wo.fit(np.ceil(checks * lives.min(axis=0)), mode=lives.argmin(axis=0), rounded="up", law="exponential")
    assert [checks * own.law.rate for own in found.modes.values()] == pytest.approx([1 / 2, 1 / 6], rel=error)


@pytest.mark.parametrize(
    ("rounded", "write"),
    [
        ("auto", np.ceil),
        ("auto", lambda t: (np.ceil(3 * t) / 3).round(3)),
        ("nearest", lambda t: np.round(t)),
        ("down", np.floor),
        ("auto", lambda t: np.array([1, 2, 4, 6, 10, 20, 40, 80.0])[np.searchsorted([1, 2, 4, 6, 10, 20, 40], t)]),
        (
            "auto",
            lambda t: np.array([0.61, 1.99, 2.96, 4.53, 7.1, 99.3])[np.searchsorted([0.61, 1.99, 2.96, 4.53, 7.1], t)],
        ),
    ],
)
def test_rounded_ages_give_the_true_law(rounded, write):
    life = weibull(1.3, 4).ppf((np.arange(4000) + 0.5) / 4000)
    # Those that would be written as 0 cannot be listed, so observation begins after them.
    entry = {"nearest": 0.5, "down": 1.0}.get(rounded, 0.0)
    ages = write(life[life > entry])
    law = wo.fit(ages + 1e-9 * entry, entry=np.full(len(ages), entry), rounded=rounded).law
    assert [law.shape, law.scale] == pytest.approx([1.3, 4], rel=0.01)


@pytest.mark.parametrize("ages", [[100, 200, 300, 400, 500], np.ceil(900 * np.random.default_rng(8).weibull(2, 3000))])
def test_round_numbers_and_fine_steps_stay_exact(ages):
    assert wo.fit(ages, rounded="auto").law == wo.fit(ages).law


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"pool": True}, "shares a shape among groups"),
        ({"shape_range": (4, 2)}, "low and high shapes"),
        ({"shape_range": (2, 4), "shape": 3}, "Give one of them"),
        ({"shape_range": (2, 4), "law": "lognormal"}, "no shape to share"),
        ({"shape_range": (2, 4), "method": "rry"}, "Rank regression"),
        ({"covariates": {"x": [1, 2, 3]}, "law": "gamma"}, "takes no covariates"),
        ({"law": "weibull_mixture", "shape": 2}, "no shape to fix"),
    ],
)
def test_options_that_conflict_are_refused(options, words):
    with pytest.raises(wo.InputError, match=words):
        wo.fit([1, 2, 4], **options)
