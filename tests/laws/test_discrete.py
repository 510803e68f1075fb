import pickle

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose, assert_array_equal

TABLE = wo.Discrete([0.2, 0, 0.3, 0.5], step=0.1)


def test_a_failure_counts_at_the_end_of_its_period():
    assert_allclose(TABLE.cdf([0.099, 0.1, 0.29, 0.3, 3 * 0.1, 0.4, 9]), [0, 0.2, 0.2, 0.5, 0.5, 1, 1])
    assert_allclose(TABLE.ppf([0, 0.2, 0.21, 0.5, 0.51, 1]), [0.1, 0.1, 0.3, 0.3, 0.4, 0.4])
    assert_allclose(TABLE.hazard([0.1, 0.2, 0.3, 0.4]) * 0.1, [0.2, 0, 0.375, 1])


def test_moments():
    assert_allclose([TABLE.mean(), TABLE.var()], [0.31, 0.109 - 0.31**2])
    assert_allclose(TABLE.mean_residual_life([0.15, 0.4]), [0.29 / 0.8 - 0.15, 0])


def test_discretize_takes_differences_of_the_distribution():
    table = wo.Exponential(1).discretize(0.5)
    assert_allclose(table.pmf[:60], np.exp(-0.5 * np.arange(60)) * -np.expm1(-0.5), rtol=1e-12)
    assert_allclose(table.pmf.sum(), 1, rtol=1e-15)


def test_a_fleet_of_tables():
    fleet = wo.Exponential([1, 2]).discretize(0.5)
    assert_allclose(fleet.mean(), 0.5 / -np.expm1([-0.5, -1]))
    with pytest.warns(wo.WearoutWarning, match=r"pmf\[1\]"):
        assert_array_equal(wo.Discrete([[0.5, 0.5], [0.5, 0.6], [1, 0]]).mean(), [1.5, np.nan, 1])


def test_a_table_is_hashable_and_picklable_after_use():
    TABLE.mean()
    assert {pickle.loads(pickle.dumps(TABLE))} == {TABLE}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wo.Discrete([0.5, 0.4]), "sums to 0.9"),
        (lambda: wo.Discrete([1.5, -0.5]), r"pmf\[0\] is 1.5"),
        (lambda: wo.Discrete([]), "no periods"),
        (lambda: wo.Discrete([1], step=0), "step is 0"),
        (lambda: wo.Discrete.from_hazard([0.5, 0.5]), "leaves 0.25"),
        (lambda: wo.Weibull(2, 1).discretize(1e-9), "limit is 10,000,000"),
    ],
)
def test_bad_tables_are_refused(make, message):
    with pytest.raises(wo.InputError, match=message):
        make()
