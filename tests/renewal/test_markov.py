import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from scipy import sparse


def test_two_states_have_closed_forms():
    chain = wo.MarkovChain([[0.9, 0.1], [0.4, 0.6]])
    assert_allclose(chain.power(5)[0], [0.8 + 0.2 * 0.5**5, 0.2 - 0.2 * 0.5**5])
    assert_allclose(chain.distribution(10**15, [0.5, 0.5]), [0.8, 0.2])
    assert_allclose(chain.power(0), np.eye(2))


def test_rare_transitions_keep_their_digits():
    chain = wo.MarkovChain([[1 - 1e-20, 1e-20, 0], [0.5, 0.5, 1e-20], [0, 0.5, 0.5]])
    assert_allclose(chain.stationary(), [1, 2e-20, 4e-40], rtol=1e-14)


def test_passing_states_and_cycles():
    assert_allclose(wo.MarkovChain([[0.5, 0.5, 0], [0, 0, 1], [0, 1, 0]]).stationary(), [0, 0.5, 0.5])


def test_the_ages_of_a_life_table_are_spread_as_its_survival():
    assert_allclose(
        wo.MarkovChain.from_law(wo.Discrete([0.2, 0.3, 0.5], 7)).stationary(), np.array([1, 0.8, 0.5]) / 2.3
    )


def test_gamblers_ruin():
    matrix = (np.eye(21, k=1) + np.eye(21, k=-1)) / 2
    matrix[[0, 20]] = np.eye(21)[[0, 20]]
    stake = np.arange(21)
    assert_allclose(wo.MarkovChain(sparse.csr_array(matrix)).mean_time_to_absorption(), stake * (20 - stake))


def test_absorption_that_is_not_certain_takes_for_ever():
    matrix = [[1, 0, 0, 0, 0], [0.25, 0.75, 0, 0, 0], [0.5, 0, 0, 0.5, 0], [0, 0, 0, 0, 1], [0, 0, 0, 1, 0]]
    assert_allclose(wo.MarkovChain(matrix).mean_time_to_absorption(), [0, 4, np.inf, np.inf, np.inf])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wo.MarkovChain([[0.5, 0.4], [0, 1]]), "Row 0 of matrix sums to 0.9"),
        (lambda: wo.MarkovChain([[0.9, 0.4], [0.1, 0.6]]), "transpose"),
        (lambda: wo.MarkovChain([[1.5, -0.5], [0, 1]]), r"matrix\[0, 0\] is 1.5"),
        (lambda: wo.MarkovChain([[0.5, 0.5]]), "square"),
        (lambda: wo.MarkovChain(np.eye(2)).stationary(), "no single stationary distribution"),
        (lambda: wo.MarkovChain([[0, 1], [1, 0]]).mean_time_to_absorption(), "no absorbing state"),
        (lambda: wo.MarkovChain(np.eye(2)).distribution(1, start=2), "start is 2"),
        (lambda: wo.MarkovChain(np.broadcast_to(1e-6, (10**6, 10**6))), "limit for a dense matrix is 3,000"),
        (lambda: wo.MarkovChain.from_law(wo.Weibull(2, 1).discretize(1e-4)), "limit for a dense matrix"),
    ],
)
def test_refusals_name_their_cause(call, message):
    with pytest.raises(wo.InputError, match=message):
        call()
