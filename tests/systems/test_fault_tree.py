"""Fault trees against enumeration of all their states, in exact fractions."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from scipy import stats
from wearout.systems.gates import Fewer

from tests.support import outside_data


def random_tree(random, values, negations=0.0):
    nodes = [wo.Event(name, value) for name, value in values.items()]
    for _ in range(random.integers(3, 9)):
        inputs = [nodes[index] for index in random.choice(len(nodes), random.integers(2, 5), replace=False)]
        gate = Fewer if negations and random.random() < negations else wo.AtLeast
        nodes.append(gate(random.integers(1, len(inputs) + 1), inputs))
    return wo.AtLeast(random.integers(1, 4), nodes[-3:])


def occurs(node, state):
    if isinstance(node, wo.Event):
        return node.probability if isinstance(node.probability, bool) else node.name in state
    return (sum(occurs(child, state) for child in node.inputs) >= abs(node.k)) == (node.k > 0)


def failed_states(top, names):
    states = (state for size in range(len(names) + 1) for state in itertools.combinations(sorted(names), size))
    return [state for state in states if occurs(top, state)]


def exact(states, chances):
    chances = {name: Fraction(chance) for name, chance in chances.items()}
    return sum(math.prod(p if name in state else 1 - p for name, p in chances.items()) for state in states)


@pytest.mark.parametrize("negations", [0, 0.3])
@pytest.mark.parametrize("seed", range(40))
def test_a_random_tree_matches_enumeration(seed, negations):
    random = np.random.default_rng(seed)
    values = dict(zip("abcdefg", random.uniform(size=7) ** random.choice([0.1, 1, 40], 7), strict=True))
    top = random_tree(random, values | {"switch": bool(seed % 2)}, negations)
    if seed % 4 == 3:
        # Branches of their own are solved as modules.
        x, y, z = (wo.Event(name, random.uniform()) for name in "xyz")
        top = wo.AtLeast(random.integers(1, 3), top, wo.Or(wo.And(x, y), wo.And(y, z)), top.inputs[0])
    tree = wo.FaultTree(top)
    chances = dict(tree.events)
    states = failed_states(top, chances)
    minimal = [state for state in states if not any(set(other) < set(state) for other in states)]
    assert tree.minimal_cut_sets() == minimal
    assert tree.minimal_cut_sets(max_order=2) == [state for state in minimal if len(state) <= 2]
    assert_allclose(tree.probability(), float(whole := exact(states, chances)), rtol=1e-13)
    each = sorted((math.prod(Fraction(chances[name]) for name in state) for state in minimal), reverse=True)
    assert_allclose(tree.cut_set_bound(), float(1 - math.prod(1 - p for p in each)), rtol=1e-13)
    assert_allclose([p for _, p in tree._likeliest_cut_sets(None, 4)], [float(p) for p in each[:4]], rtol=1e-13)
    for name in chances:
        without, with_it = (exact(states, chances | {name: value}) for value in (0, 1))
        assert_allclose(tree.birnbaum()[name], float(with_it - without), rtol=1e-10)
        assert_allclose(tree.fussell_vesely()[name], float(1 - without / whole) if whole else np.nan, rtol=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_a_tree_of_laws_is_a_law(seed):
    random = np.random.default_rng(seed)
    top = random_tree(random, {name: wo.Weibull(random.uniform(0.7, 4), random.uniform(5, 20)) for name in "abcde"})
    tree, ages = wo.FaultTree(top), [0.01, 3, 9, 14]
    states = failed_states(top, tree.events)
    expected = [float(exact(states, {name: law.cdf(t) for name, law in tree.events.items()})) for t in ages]
    assert_allclose([tree.cdf(ages), tree.probability(ages)], [expected] * 2, rtol=1e-12)
    ages = np.array([0.01, 3, 9, 40, 1e3, 1e6])
    slopes = (tree.cumulative_hazard(ages * (1 + 1e-6)) - tree.cumulative_hazard(ages * (1 - 1e-6))) / (2e-6 * ages)
    assert_allclose(tree.hazard(ages), slopes, rtol=1e-7)
    policy = wo.AgeReplacement(tree, preventive_cost=1, failure_cost=8)
    played = policy.simulate(7, cycles=50_000, seed=seed)
    assert abs(played.cost_rate - policy.cost_rate(7)) < 4 * played.standard_error


def test_a_large_tree_of_exponentials_has_the_mean_of_its_order_statistic():
    tree = wo.FaultTree(wo.AtLeast(20, [wo.Event(f"e{i}", wo.Exponential(1.0)) for i in range(60)]))
    assert_allclose([tree.mean(), tree.hazard(np.inf)], [np.sum(1 / np.arange(41, 61)), 41], rtol=1e-10)
    assert_allclose(tree.probability(0.3), stats.binom.sf(19, 60, -np.expm1(-0.3)), rtol=1e-12)
    assert_allclose(tree._tree.count_cut_sets(), math.comb(60, 20), rtol=1e-14)
    assert_allclose(tree.cut_set_bound(0.1), math.comb(60, 20) * np.expm1(-0.1) ** 20, rtol=1e-4)
    assert tree.minimal_cut_sets(max_order=19) == []
    with pytest.raises(wo.InputError, match="Give a max_order"):
        tree.minimal_cut_sets()


def test_deep_and_wide_trees_need_no_stack():
    count = 30_000
    events = [wo.Event(f"e{i}", 1e-6) for i in range(count)]
    deep = events[0]
    for event in events[1:]:
        deep = wo.Or(deep, event)
    for top in (deep, wo.Or(events)):
        tree = pickle.loads(pickle.dumps(wo.FaultTree(wo.And(top, wo.Or(wo.Event("last", 0.5))))))
        assert_allclose(tree.probability(), -0.5 * np.expm1(count * np.log1p(-1e-6)), rtol=1e-10)
        assert len(tree.minimal_cut_sets()) == count
        assert_allclose(tree.birnbaum()["e7"], 0.5 * (1 - 1e-6) ** (count - 1), rtol=1e-10)


def test_nested_modules_need_no_stack_and_no_copies():
    top, expected = wo.Event("e", 0.5), 0.5
    for level in range(10_000):
        top = wo.Or(wo.Event(f"a{level}", 0.1), wo.And(wo.Event(f"b{level}", 0.8), top))
        expected = 0.1 + 0.9 * 0.8 * expected
    tree = wo.FaultTree(top)
    assert (tree.probability(), tree._tree.count_cut_sets()) == pytest.approx((expected, 10_001))


def test_events_that_belong_together_are_ordered_together():
    first, second = ([wo.Event(f"{side}{i}", 0.1) for i in range(40)] for side in "ab")
    tree = wo.FaultTree(wo.And(wo.Or(first), wo.Or(map(wo.And, first, second))))
    assert_allclose(tree.probability(), 1 - 0.99**40, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "probability", "count"),
    [("das9601", 0.0042344, 4259), ("edf9204", 0.525374, 32_580_630), ("edfpa14o", 0.297057, 105_927_244)],
)
def test_hard_benchmark_trees(name, probability, count):
    tree = wo.FaultTree.from_open_psa(outside_data(f"fault_tree_{name}.xml"))
    assert (tree.probability(), tree._tree.count_cut_sets()) == (pytest.approx(probability, rel=1e-5), count)


def test_a_hopeless_tree_is_refused():
    random, events = np.random.default_rng(0), [wo.Event(f"e{i}", 0.1) for i in range(400)]
    with pytest.raises(wo.InputError, match="limit of 20 million nodes"):
        wo.FaultTree(wo.Or(wo.And(random.choice(events, 3, replace=False)) for _ in range(1500))).probability()


def test_laws_probabilities_and_times_broadcast():
    law, times = wo.Weibull(2, [5, 10]), np.array([[1.0], [4], [9]])
    tree = wo.FaultTree(wo.And(wo.Event("a", law), wo.Event("b", [0.1, 0.2]), wo.Event("c", stats.expon())))
    rest = np.array([0.1, 0.2]) * stats.expon.cdf(times)
    assert_allclose(tree.probability(times), law.cdf(times) * rest, rtol=1e-9)
    assert_allclose(tree.birnbaum(times)["a"], rest, rtol=1e-9)
    assert_allclose(wo.FaultTree(wo.Event("a", law)).mean(), law.mean(), rtol=1e-11)


def test_a_tree_is_a_value():
    def make(gate=wo.Or, name="b"):
        return wo.FaultTree(gate(wo.Event("a", wo.Weibull(2, 3)), wo.Event(name, wo.Exponential(1))))

    tree = make()
    mean, copy = tree.mean(), pickle.loads(pickle.dumps(tree))
    assert (copy, hash(copy), copy.mean(), repr(copy)) == (make(), hash(make()), mean, "FaultTree(2 events, 1 gate)")
    assert make(wo.And) != tree != make(name="c")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wo.Event("a", 1.5), 'probability of "a" is 1.5'),
        (lambda: wo.Event(0.1, "a"), "name is 0.1"),
        (wo.And, "no inputs"),
        (lambda: wo.Or(wo.Weibull(2, 1)), r"inputs\[0\] of Or is a Weibull"),
        (lambda: wo.AtLeast(2, wo.Event("a", 0.1)), "k is 2"),
        (lambda: wo.FaultTree(wo.Or(wo.Event("a", 0.1), wo.Event("a", 0.2))), '"a" is given as 0.1 and as 0.2'),
        (lambda: wo.FaultTree(wo.Event("a", 0.1)).mean(), '"a" has a fixed probability'),
        (lambda: wo.FaultTree(wo.Event("a", True)).mean(), "true for ever"),
        (lambda: wo.FaultTree(wo.Event("a", wo.Discrete([1.0]))).mean(), "life table"),
        (lambda: wo.FaultTree(wo.Event("a", wo.Weibull(2, 1))).probability(), "Give t"),
        (lambda: wo.FaultTree(wo.Event("a", wo.Weibull(2, 1))).probability(-1), "t is -1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(wo.InputError, match=message):
        call()
