"""Open-PSA as other tools write it: names, expressions, connectives, common causes and tested parts."""

import io
import itertools
import math
import pickle

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from scipy import integrate

TIME = "<system-mission-time/>"


def tag(name, *children, **attributes):
    """A number among the children is a <float>."""
    inner = "".join(child if isinstance(child, str) else f'<float value="{child}"/>' for child in children)
    named = "".join(f' {key.rstrip("_")}="{value}"' for key, value in attributes.items())
    return f"<{name}{named}>{inner}</{name}>"


def use(*names):
    return "".join(tag("event", name_=name) for name in names)


def event(name, value, **attributes):
    return tag("define-basic-event", value, name_=name, **attributes)


def gate(name, formula, **attributes):
    return tag("define-gate", formula, name_=name, **attributes)


def file(*definitions, name="FT"):
    return io.StringIO("<!DOCTYPE opsa-mef>" + tag("opsa-mef", tag("define-fault-tree", *definitions, name_=name)))


def tree(formula, *definitions):
    return wo.FaultTree.from_open_psa(file(gate("top", formula), *definitions))


def alone(expression, *definitions):
    return tree(use("a"), event("a", expression), *definitions)


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (tag("not", use("a")), lambda a, b, c: not a),
        (tag("xor", use(*"abc")), lambda a, b, c: a ^ b ^ c),
        (tag("iff", use(*"abc")), lambda a, b, c: (a == b) == c),
        (tag("nand", use(*"abc")), lambda a, b, c: not (a and b and c)),
        (tag("nor", use(*"abc")), lambda a, b, c: not (a or b or c)),
        (tag("imply", use(*"ab")), lambda a, b, c: not a or b),
        (tag("cardinality", use(*"abc"), min=1, max=2), lambda *all_: 1 <= sum(all_) <= 2),
        (tag("cardinality", use(*"abc"), min=0, max=1), lambda *all_: sum(all_) <= 1),
    ],
)
def test_each_connective_against_its_truth_table(formula, holds):
    chances = {"a": 0.1, "b": 0.2, "c": 0.7}
    expected = sum(
        math.prod(p if has else 1 - p for has, p in zip(state, chances.values(), strict=True))
        for state in itertools.product([False, True], repeat=3)
        if holds(*state)
    )
    assert tree(formula, *itertools.starmap(event, chances.items())).probability() == pytest.approx(expected, rel=1e-14)


def test_a_negation_leaves_no_life_law_unless_it_is_of_a_house_event():
    lives = [event(name, tag("exponential", 0.5, TIME)) for name in "ab"]
    formula, house = tag("and", use("a"), tag("not", use("b"))), tag("define-house-event", name_="b")
    with pytest.raises(wo.InputError, match="has a negation"):
        tree(formula, *lives).mean()
    assert tree(formula, lives[0], house).mean() == pytest.approx(2)


def test_private_names_and_paths_across_files():
    def train(name, chance):
        parts = [gate("fails", use("pump")), event("pump", tag("parameter", name_="p"))]
        return tag("define-component", *parts, tag("define-parameter", chance, name_="p"), name_=name, role="private")

    def model(first):
        return [
            file(gate("top", tag("and", use(first, "Plant.B.fails")))),
            file(train("A", 0.1), train("B", 0.3), name="Plant"),
        ]

    found = wo.FaultTree.from_open_psa(model("Plant.A.fails"))
    assert dict(found.events) == {"Plant.A.pump": 0.1, "Plant.B.pump": 0.3}
    with pytest.raises(wo.InputError, match=r'private: call it "Plant\.A\.fails"'):
        wo.FaultTree.from_open_psa(model("fails"))


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("sub", 1, tag("exp", tag("mul", tag("neg", 0.002), TIME))), 1 - math.exp(-0.2)),
        (tag("div", tag("sub", 9, 2, 1), 4, tag("pow", 2, 2)), 0.375),
        (tag("mean", tag("max", 0.1, 0.3), tag("mod", 7, 3), tag("div", tag("pi"), 10)), (1.3 + math.pi / 10) / 3),
        (tag("ite", tag("and", tag("gt", TIME, 50), tag("not", tag("bool", value="false"))), 0.2, 0.9), 0.2),
        (tag("switch", tag("case", tag("eq", 1, 2), 0.1), tag("case", tag("leq", 2, 2), 0.2), 0.3), 0.2),
        (tag("exponential", tag("lognormal-deviate", 0.001, 3, 0.95), TIME), 1 - math.exp(-0.1)),
        (tag("mul", tag("beta-deviate", 1, 3), tag("gamma-deviate", 2, 0.1), tag("uniform-deviate", 1, 3)), 0.1),
        (tag("Weibull", 200, 2, 20, TIME), 1 - math.exp(-0.16)),
        (tag("Weibull", 200, 2, 120, 100), 0),
        (tag("periodic-test", 0.01, 30, 15, TIME), 1 - math.exp(-0.25)),
        (tag("periodic-test", 0.01, 30, 10, TIME), 1 - math.exp(-0.3)),
        (tag("periodic-test", 0.01, 30, 150, TIME), 1 - math.exp(-1)),
    ],
)
def test_expressions_at_100_hours(expression, expected):
    found = pickle.loads(pickle.dumps(alone(expression)))
    assert found == alone(expression)
    assert_allclose([found.probability(100), *found.probability([100, 100])], expected, rtol=1e-12)


def test_a_repaired_part_against_its_differential_equation():
    solved = integrate.solve_ivp(
        lambda _, q: 0.02 * (1 - q) - 0.1 * q, (0, 30), [0.4], t_eval=[0, 3, 30], rtol=1e-10, atol=1e-12
    )
    assert_allclose(alone(tag("GLM", 0.4, 0.02, 0.1, TIME)).probability(solved.t), solved.y[0], rtol=1e-7)


def simulated(rate, test_rate, repair_rate, interval, first, shock, duration, available, coverage, bad, time):
    """The share of parts that are out, in steps of a twentieth of an hour."""
    random, state, step = np.random.default_rng(1), np.zeros(40_000, int), 0.05  # Working, failed, in repair.
    tested = np.zeros(len(state), bool)
    for tick in range(round(time / step)):
        phase = (tick - round(first / step)) % round(interval / step) if tick >= first / step else -1
        if phase == 0:
            tested = state < 2
            state[tested & (random.random(len(state)) < shock)] = 1
        if phase == round(duration / step):
            state[tested & (state == 1) & (random.random(len(state)) < coverage)] = 2
            tested[:] = False
        draw = random.random(len(state))
        mended = (state == 2) & (draw < -np.expm1(-repair_rate * step))
        state[(state == 0) & (draw < -np.expm1(-np.where(tested, test_rate, rate) * step))] = 1
        state[mended] = random.random(mended.sum()) < bad
    return np.mean((state > 0) | (tested & (not available)))


def test_tested_parts_against_a_simulation():
    full = (0.02, 0.05, 0.15, 10, 4, 0.1, 2, 1, 0.7, 0.2)
    assert alone(tag("periodic-test", *full, TIME)).probability(41) == pytest.approx(simulated(*full, 41), abs=0.01)
    stopped = (*full[:7], 0, *full[8:])
    assert alone(tag("periodic-test", *stopped, TIME)).probability(35) == pytest.approx(
        simulated(*stopped, 35), abs=0.01
    )
    brief = simulated(0.05, 0, 0.05, 10, 4, 0, 0, 1, 1, 0, 37)
    assert alone(tag("periodic-test", 0.05, 0.05, 10, 4, TIME)).probability(37) == pytest.approx(brief, abs=0.01)


def test_what_is_no_probability_or_in_other_units_is_refused():
    with pytest.raises(wo.InputError, match="comes to 2 at the time 200"):
        alone(tag("mul", 0.01, TIME)).probability([50, 200])
    rate = tag("define-parameter", 0.3, name_="rate", unit="years-1")
    with pytest.raises(wo.InputError, match="the unit years-1"):
        alone(tag("exponential", tag("parameter", name_="rate"), TIME), rate)


def group(model, factors, total=0.1):
    members = tag("members", *(tag("basic-event", name_=name) for name in "abc"))
    listed = tag("factors", *(tag("factor", value, level=level) for level, value in factors.items()))
    return tag("define-CCF-group", members, tag("distribution", total), listed, name_="g", model=model)


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta-factor", {3: 0.2}, (0.8, 0, 0.2)),
        ("MGL", {2: 0.2, 3: 0.3}, (0.8, 0.07, 0.06)),
        ("MGL", {2: 0.2}, (0.8, 0.1, 0)),
        ("alpha-factor", {1: 0.9, 2: 0.07, 3: 0.03}, (0.9 / 1.13, 0.07 / 1.13, 0.09 / 1.13)),
        ("phi-factor", {1: 0.9, 2: 0.07, 3: 0.03}, (0.9, 0.07, 0.03)),
    ],
)
def test_common_cause_groups(model, factors, shares):
    single, pair, triple = 0.1 * np.array(shares)
    # With no pair, all three fail alone. With one pair the third must, and two pairs cover them all.
    apart = (1 - pair) ** 3 * single**3 + 3 * pair * (1 - pair) ** 2 * single + 3 * pair**2 * (1 - pair) + pair**3
    expected = triple + (1 - triple) * apart
    assert tree(tag("and", use(*"abc")), group(model, factors)).probability() == pytest.approx(expected, rel=1e-12)
    timed = group(model, factors, tag("exponential", -math.log(0.9), TIME))
    assert tree(tag("and", use(*"abc")), timed).probability(1) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("model", "factors", "message"),
    [
        ("beta-factor", {2: 0.1, 3: 0.1}, "one factor"),
        ("MGL", {3: 0.1}, "each level from 2"),
        ("MGL", {2: 0.1, 4: 0.1}, "from 2 to 3"),
        ("alpha-factor", {1: 1.5}, "from 0 to 1"),
        ("phi-factor", {1: 0.5, 2: 0.1}, "add up to 0.6"),
        ("omega", {2: 0.1}, '"omega" is not supported'),
    ],
)
def test_a_faulty_group_is_refused(model, factors, message):
    with pytest.raises(wo.InputError, match=message):
        tree(use("a"), group(model, factors))
