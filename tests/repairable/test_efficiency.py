import numpy as np
import pytest
import wearout as wo
from scipy import stats

LENGTH = 12


def curves(omegas, head_start=2.0):
    """The mean cumulative failures of each interval, by the recursion that defines ω."""
    found = [lambda t: ((t + head_start) / 5) ** 2.4 - (head_start / 5) ** 2.4]
    for omega in omegas:
        found.append(lambda t, m=found[-1], w=omega: m(t) + w * (m(LENGTH + t) - m(LENGTH) - m(t)))
    return found


def fleet(omegas, units=1, rng=None, first_unit=0):
    """Monthly counts: drawn, or else exact but for a rounding of one in a billion."""
    expected = np.concatenate([np.diff(curve(np.arange(LENGTH + 1.0))) for curve in curves(omegas)])
    months, visits = np.arange(1, len(expected) + 1), LENGTH * np.arange(1, len(omegas) + 1)
    counts = (
        np.tile(np.round(1e9 * expected), (units, 1)) if rng is None else rng.poisson(expected, (units, len(months)))
    )
    return {
        "unit": first_unit + np.arange(units).repeat(len(months) + len(visits)),
        "time": np.tile(np.r_[months, visits], units),
        "preventive": np.tile(np.r_[0 * months, 1 + 0 * visits], units),
        "count": np.c_[counts, np.zeros((units, len(visits)))].ravel(),
    }


def test_the_five_classes_are_recovered_through_the_recursion():
    omegas = [0.5, -0.15, 0.0, 1.0, 1.3]
    rated = wo.maintenance_efficiency(**fleet(omegas), memory=np.inf)
    assert rated.omega == pytest.approx(omegas, abs=1e-4)
    assert list(rated.rating) == ["imperfect", "better than new", "as good as new", "as bad as old", "worse than old"]
    assert rated.to_frame().columns == ["maintenance", "units", "omega", "lower", "upper", "rating"]


def test_a_short_memory_refits_the_curve_and_is_nearly_the_same():
    for memory in (1, 2):
        rated = wo.maintenance_efficiency(**fleet([0.3, 0.6, 0.2]), memory=memory)
        assert rated.omega[:memory] == pytest.approx([0.3, 0.6][:memory], abs=1e-4)
        assert rated.omega == pytest.approx([0.3, 0.6, 0.2], abs=0.01)


def test_levels_and_costs():
    first, second = fleet([0.8, 0.2]), fleet([0.2, 0.2], first_unit=1)
    records = {name: np.r_[first[name], second[name]] for name in first}
    is_light = (records["unit"] == 0) & (records["time"] == LENGTH)
    level = np.where(records["preventive"], np.where(is_light, "light", "overhaul"), None)
    rated = wo.maintenance_efficiency(**records, level=level, cost=np.where(is_light, 100, 400), memory=2)
    assert list(zip(rated.maintenance, rated.level, rated.units, strict=True))[:2] == [
        (1, "light", 1),
        (1, "overhaul", 1),
    ]
    assert rated.levels == pytest.approx({"light": 0.8, "overhaul": 0.2}, abs=0.02)
    assert (rated.cost_slope, rated.cost_correlation) == pytest.approx((-0.002, -1), rel=0.02)


def test_the_bounds_are_as_wide_as_fleets_differ():
    rng = np.random.default_rng(0)
    rated = [wo.maintenance_efficiency(**fleet([0.4], 10, rng), confidence=0.9) for _ in range(60)]
    omegas, errors = np.array([(one.omega[0], (one.upper - one.omega)[0] / stats.t.ppf(0.95, 9)) for one in rated]).T
    assert omegas.mean() == pytest.approx(0.4, abs=3 * omegas.std() / 60**0.5)
    # Three standard errors of a standard deviation of 60 values, and of a share of 0.9 in 60.
    assert errors.mean() == pytest.approx(omegas.std(), rel=3 / (2 * 59) ** 0.5)
    held = np.mean([one.lower[0] < 0.4 < one.upper[0] for one in rated])
    assert held >= 0.9 - 3 * (0.9 * 0.1 / 60) ** 0.5


def test_refusals():
    with pytest.raises(wo.NoEstimateError, match="preventive"):
        wo.maintenance_efficiency(None, [1, 2, 3])
    with pytest.raises(wo.NoEstimateError, match="changes with age"):
        wo.maintenance_efficiency(None, [1, 2, 3, 3, 4, 5], preventive=[0, 0, 0, 1, 0, 0])
    with pytest.raises(wo.InputError, match=r"level\[3\] is missing"):
        wo.maintenance_efficiency(
            None, [1, 2, 3, 3, 4, 5], preventive=[0, 1, 0, 1, 0, 0], level=[None, "a", *[None] * 4]
        )
    with pytest.raises(wo.InputError, match=r"cost\[1\] is -5"):
        wo.maintenance_efficiency(None, [1, 2, 3], preventive=[0, 1, 0], cost=[0, -5, 0])
