import pickle
import re

import numpy as np
import pytest
import wearout as wo
from scipy import stats

from tests.repairable.simulated import log_likelihood, simulate
from tests.support import outside_data

inf = np.inf
VISITS = (100, 200, 300)
MODELS = [("power_law", 1), ("power_law", inf), ("ara", 1), ("ara", inf), ("ari", 1), ("ari", inf)]


def truth(model):
    repairs = {} if model == "power_law" else {"efficiency": 0.4}
    return {"shape": 2.6, "scale": 90.0, "preventive_efficiency": 0.7, **repairs}


@pytest.mark.parametrize(("model", "memory"), MODELS)
def test_each_model_recovers_its_parameters(model, memory):
    true = truth(model)
    found = wo.fit_repairable(*simulate(900, 1, VISITS, model=model, memory=memory, **true), model=model, memory=memory)
    for name, (low, high) in found.confidence_interval(0.999).items():
        assert low < true[name] < high < low + 0.45 * true[name]


@pytest.mark.parametrize(("model", "memory"), MODELS)
def test_the_fit_is_a_peak_of_the_likelihood_by_quadrature(model, memory):
    records = simulate(12, 2, VISITS, model=model, memory=memory, **truth(model))
    found = wo.fit_repairable(*records, model=model, memory=memory)
    best = {name: getattr(found, name) for name in truth(model)}
    assert log_likelihood(records, model=model, memory=memory, **best) == pytest.approx(found.log_likelihood, abs=1e-5)
    for name in best:
        for factor in (0.995, 1.005):
            moved = best | {name: best[name] * factor}
            assert log_likelihood(records, model=model, memory=memory, **moved) < found.log_likelihood


def test_one_unit_has_closed_forms():
    time, end = np.array([120.0, 340, 410, 560, 590]), 620
    found = wo.fit_repairable(None, [*time, end], [1] * 5 + [0])
    shape = 5 / np.log(end / time).sum()
    assert (found.shape, found.scale) == pytest.approx((shape, end / 5 ** (1 / shape)), rel=1e-7)
    assert found.confidence_interval(0.9)["shape"] == pytest.approx(
        shape * np.exp(np.array([-1, 1]) * 1.644854 / 5**0.5)
    )
    assert found.trend_statistic == pytest.approx((time.mean() - end / 2) / (end / 60**0.5))
    assert found.trend_p_value == pytest.approx(2 * stats.norm.sf(found.trend_statistic))
    ended_by_failure = wo.fit_repairable(None, time)
    assert ended_by_failure.shape == pytest.approx(5 / np.log(590 / time).sum(), rel=1e-7)
    assert ended_by_failure.trend_statistic == pytest.approx((time[:4].mean() - 295) / (590 / 48**0.5))


def test_order_and_unit_of_time_change_nothing_else():
    records = simulate(15, 3, VISITS, model="ara", memory=inf, **truth("ara"))
    found, order = wo.fit_repairable(*records, model="ara"), np.random.default_rng(0).permutation(len(records[0]))
    unit, time, failed, preventive = (column[order] for column in records)
    other = pickle.loads(pickle.dumps(wo.fit_repairable(unit.astype(str), time * 1e7, failed, preventive, model="ara")))
    assert (other.shape, other.scale / 1e7, other.efficiency) == pytest.approx(
        (found.shape, found.scale, found.efficiency), rel=1e-5
    )


def test_ratio_bounds_are_where_the_profile_has_fallen():
    records = simulate(40, 4, model="ara", memory=1, shape=2.6, scale=90, efficiency=0.4)
    found = wo.fit_repairable(*records, model="ara", memory=1)
    bounds = found.confidence_interval(method="likelihood_ratio")
    for bound in bounds["efficiency"]:
        held = wo.fit_repairable(*records, model="ara", memory=1, efficiency=bound)
        assert found.log_likelihood - held.log_likelihood == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-4)
    for name in ("shape", "scale"):
        assert bounds[name] == pytest.approx(found.confidence_interval()[name], rel=0.02)


def test_auto_finds_the_model_and_otherwise_keeps_the_power_law():
    reduced = wo.fit_repairable(
        *simulate(200, 5, model="ara", memory=inf, shape=3, scale=90, efficiency=0.3), model="auto"
    )
    assert (reduced.model, reduced.memory, next(iter(reduced.ranking))) == ("ara", inf, "ara_inf")
    assert (
        wo.fit_repairable(*simulate(30, 5, model="ara", memory=1, shape=2, scale=150), model="auto").model
        == "power_law"
    )


@pytest.mark.parametrize("units", [4, 25])
def test_mean_cumulative_failures_and_their_variance(units):
    unit, time, failed, _ = simulate(units, 6, model="ara", memory=1, shape=1.5, scale=150)
    time = np.ceil(time / 10) * 10
    table = wo.fit_repairable(unit, time, failed).mean_cumulative(0.9)
    observed = time[~failed][:, None] >= table.time
    counts = np.array([[(failed & (unit == u) & (time == t)).sum() for t in table.time] for u in range(units)])
    at_risk = observed.sum(axis=0)
    rates = counts.sum(axis=0) / at_risk
    robust = (np.cumsum(observed * (counts - rates) / at_risk, axis=1) ** 2).sum(axis=0)
    error = np.sqrt(robust if units >= 10 else np.cumsum(rates / at_risk))
    assert table.mean == pytest.approx(rates.cumsum())
    assert np.log(table.upper / table.mean) * table.mean == pytest.approx(stats.norm.ppf(0.95) * error)


@pytest.mark.parametrize("model", ["power_law", "ara", "ari"])
def test_the_plotted_model_follows_the_records(ax, model):
    found = wo.fit_repairable(*simulate(1500, 7, VISITS, model=model, memory=inf, **truth(model)), model=model)
    records, expected = found.plot(ax).lines
    at = [100, 200, 310]
    seen = np.interp(at, *records.get_data())
    # Two Poisson standard errors of a mean over 1,500 machines: from 5% at the first time to 2% at the last.
    assert (abs(np.interp(at, *expected.get_data()) - seen) < 2 * np.sqrt(seen / 1500)).all()


def test_tied_failures_share_one_repair():
    unit, time, failed = [1, 1, 1, 1, 2, 2, 2, 2], [30, 70, 70, 100, 50, 80, 95, 100], [1, 1, 1, 0, 1, 1, 1, 0]
    found = wo.fit_repairable(unit, time, failed, model="ara", efficiency=1)
    gaps = wo.fit([30, 40, 30, 50, 30, 15, 5], [1, 1, 0, 1, 1, 1, 0]).law
    assert found.shape > gaps.shape
    counted = wo.fit_repairable(
        *(np.delete(column, 2) for column in (unit, time, failed)),
        count=[1, 2, 1, 1, 1, 1, 1],
        model="ara",
        efficiency=1,
    )
    assert counted.law == found.law
    renewal = wo.fit_repairable(*(np.delete(column, 2) for column in (unit, time, failed)), model="ara", efficiency=1)
    assert renewal.law.parameters == pytest.approx(gaps.parameters, rel=1e-6)


def test_valve_seats_have_minimal_repairs_at_the_limit():
    rows = np.loadtxt(outside_data("valve_seats.csv"), delimiter=",", skiprows=1).T
    found = wo.fit_repairable(*rows, model="ara")
    assert (found.efficiency, found.status) == (0, wo.Status.AT_LIMIT)
    assert found.confidence_interval()["efficiency"][0] == 0


def test_a_fit_goes_into_minimal_repair():
    found = wo.fit_repairable(*simulate(20, 8, model="ara", memory=1, shape=2.5, scale=150))
    interval = found.scale * (900 / (100 * (found.shape - 1))) ** (1 / found.shape)
    assert found.policy(replacement_cost=900, repair_cost=100).optimize().interval == pytest.approx(interval)
    with pytest.raises(wo.InputError, match="no preventive action"):
        found.policy(replacement_cost=900, repair_cost=100, maintenance_cost=50)


def test_a_fit_with_preventive_work_gives_nakagawas_schedule():
    found = wo.fit_repairable(*simulate(60, 9, VISITS, model="power_law", memory=inf, **truth("power_law")))
    best = found.policy(replacement_cost=900, repair_cost=100, maintenance_cost=80).optimize()

    def optimum(stages):
        """With ages in intervals, a cycle has `wear`·(interval/scale)^shape failures."""
        starts = np.cumsum(np.r_[0, (1 - found.preventive_efficiency) ** np.arange(1, stages)])
        wear, fixed = ((starts + 1) ** found.shape - starts**found.shape).sum(), 900 + 80 * (stages - 1)
        interval = found.scale * (fixed / (100 * wear * (found.shape - 1))) ** (1 / found.shape)
        return fixed * found.shape / (found.shape - 1) / (stages * interval), interval, stages

    assert (best.cost_rate, best.interval, best.stages) == pytest.approx(min(map(optimum, range(1, 51))))


def test_repairs_far_from_minimal_are_refused():
    found = wo.fit_repairable(*simulate(40, 8, model="ara", memory=inf, shape=3, scale=90, efficiency=0.6), model="ara")
    with pytest.raises(wo.NoEstimateError, match="too far from minimal"):
        found.policy(replacement_cost=900, repair_cost=100)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"failed": [0, 0, 0], "unit": [1, 2, 3]}, wo.NoEstimateError, "no failure"),
        ({"unit": [1, 2, 3], "time": [9, 9, 9]}, wo.NoEstimateError, "no maximum"),
        ({"time": [10, 20, 30], "model": "ara"}, wo.NoEstimateError, "too regular"),
        ({"unit": [1, 2, 3], "model": "ara"}, wo.NoEstimateError, "after a repair"),
        ({"failed": [1, 1, 0], "model": "ara"}, wo.NoEstimateError, "cannot settle 3"),
        ({"time": [1, 2, 3, 900], "failed": [1, 1, 1, 0], "model": "ari"}, wo.NoEstimateError, "rises"),
        ({"time": [1, 3, 4, 6], "preventive": [0, 0, 0, 1]}, wo.NoEstimateError, "after a preventive"),
        ({"failed": [1, 0, 1]}, wo.InputError, "time[2] is 12, which is after"),
        ({"time": [0, 5, 9]}, wo.InputError, "time[0] is 0"),
        ({"time": [1, -5, 9]}, wo.InputError, "time[1] is -5"),
        ({"failed": [1, 1, 1], "preventive": [0, 1, 0]}, wo.InputError, "both"),
        ({"unit": [1, 1]}, wo.InputError, "unit has 2"),
        ({"memory": 2}, wo.InputError, "1 or inf"),
        ({"efficiency": 0.5}, wo.InputError, "no efficiency"),
    ],
)
def test_refusals(arguments, error, words):
    with pytest.raises(error, match=re.escape(words)):
        wo.fit_repairable(**{"unit": None, "time": [4, 9, 12], **arguments})
