import re

import numpy as np
import pytest
import wearout as wo

TWO_PARAMETERS = ["weibull", "gamma", "lognormal", "normal", "loglogistic", "gompertz"]
nan = np.nan


@pytest.mark.parametrize("law", [*TWO_PARAMETERS, "weibull3"])
@pytest.mark.parametrize(
    ("records", "words"),
    [
        ({"time": [5, 9], "failed": [0, 0]}, "no failure"),
        ({"time": [5, 9], "failed": [1, 0], "count": [0, 3]}, "no failure"),
        ({"time": [7]}, "one age"),
        ({"time": [49, 49, 49]}, "one age"),
        ({"time": [3, 5, 9], "failed": [0, 0, 1]}, "one age"),
        ({"time": [3, 9, 20], "failed": [0, 1, 0], "entry": [0, 0, 20]}, "one age"),
        ({"time": [5, 7], "last_ok": [2, 4]}, "one age"),
        ({"time": [2, 3], "last_ok": [1, 2]}, "one age"),
        ({"time": [4, 4], "failed": [1, 0], "last_ok": [0, nan]}, "one age"),
        ({"time": [4, 12], "last_ok": [nan, 10], "entry": [0, 10]}, "one age"),
        ({"time": [4, 6], "last_ok": [0, 0]}, "upper bound"),
        ({"time": [1, 2, 8, 9], "failed": [1, 0, 1, 0], "last_ok": [0] * 4, "count": [5, 1, 1, 5]}, "no maximum"),
        ({"time": [10.01, 10.02, 10.05, 90, 99], "failed": [1, 1, 1, 0, 0], "entry": 10}, "no maximum"),
    ],
)
def test_no_estimate(records, words, law):
    with pytest.raises(wo.NoEstimateError, match=words if law != "weibull3" else "law=|shape=|last_ok"):
        wo.fit(**records, law=law)


@pytest.mark.parametrize("law", ["normal", "gompertz"])
def test_a_falling_hazard_has_no_law_that_must_rise(law):
    with pytest.raises(wo.NoEstimateError, match="always rises"):
        wo.fit(wo.Weibull(0.6, 10).rvs(200, 1), law=law)


def test_a_location_needs_an_interior_maximum():
    with pytest.raises(wo.NoEstimateError, match="nears the first failure"):
        wo.fit(wo.Weibull(0.8, 10, 50).rvs(30, 1), law="weibull3")
    with pytest.raises(wo.NoEstimateError, match="no failure-free period"):
        wo.fit(100 - wo.Weibull(1.2, 10).rvs(50, 1), law="weibull3")


def test_parameters_beyond_floats_are_refused():
    with pytest.raises(wo.NoEstimateError, match="too large or too small"):
        wo.fit([1e9, 1.001e9, 1.002e9], law="gompertz")


def test_weibayes_gives_the_bound_only_on_request():
    time, bound = [100, 200, 0, 300], ((100**2 + 200**2 + 300**2) / np.log(10)) ** 0.5
    with pytest.raises(wo.NoEstimateError, match=f"at least {bound:.6g}"):
        wo.fit(time, False, shape=2)
    found = wo.fit(time, False, shape=2, confidence=0.9)
    assert (found.law.scale, found.status) == (pytest.approx(bound), wo.Status.AT_LIMIT)
    assert "Weibayes" in repr(found)
    assert found.confidence_interval(0.9) == {"scale": pytest.approx((bound, np.inf))}
    assert found.cdf_bounds(100, 0.9) == pytest.approx((0, found.law.cdf(100)))


def test_weibayes_among_groups_with_late_entry():
    found = wo.fit(
        [10, 30, 20, 40], [0, 0, 1, 0], entry=[0, 5, 0, 0], by=list("aabb"), law="exponential", confidence=0.95
    )
    assert found.law.rate == pytest.approx([np.log(20) / 35, 1 / 60])
    assert list(found.status) == [wo.Status.AT_LIMIT, wo.Status.OPTIMAL]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"time": [4, -2, 9]}, "time[1] is -2"),
        ({"time": [4, nan, 9]}, "time[1] is nan"),
        ({"time": [4, None, 9]}, "time[1] is nan"),
        ({"time": [[4, 5], [np.inf, 6]]}, "time[1, 0] is inf"),
        ({"time": [4, 0, 9]}, "time[1] is 0"),
        ({"time": []}, "time is empty"),
        ({"time": 5}, "Give a list"),
        ({"time": [[4], [5], [6]]}, "flat lists"),
        ({"failed": [1, 0]}, "time has 3 values but failed has 2"),
        ({"failed": [1]}, "failed has 1"),
        ({"failed": [1, 2, 0]}, "failed[1] is 2"),
        ({"failed": [1, None, 0]}, "failed[1] is nan"),
        ({"failed": ["F", "S", "F"]}, 'status == "failed"'),
        ({"count": [1, -1, 1]}, "count[1] is -1"),
        ({"entry": [0, 7, 0]}, "entry[1] is 7 and time[1] is 6"),
        ({"entry": [0, 6, 0]}, "half a step"),
        ({"last_ok": [0, 7, nan]}, "last_ok[1] is 7"),
        ({"last_ok": [-1, 1, nan]}, "last_ok[0] is -1"),
        ({"by": ["a", "b"]}, "by has 2"),
        ({"by": ["a", None, "b"]}, "by[1] is missing"),
        ({"by": ["a", nan, "b"]}, "by[1] is missing"),
        ({"by": [1, 2, nan]}, "by[2] is missing"),
        ({"by": [1, 1, 2], "count": np.ones((2, 3))}, "Leave out by"),
        ({"failed": np.ones((3, 3)), "count": np.ones((2, 3))}, "do not match"),
        ({"law": "weibul"}, "Choose one of"),
        ({"shape": 0}, "shape is 0"),
        ({"shape": [1, 2]}, "Give one number"),
        ({"shape": 2, "law": "lognormal"}, "no shape to fix"),
        ({"confidence": 0.9}, "Weibayes"),
        ({"method": "rry", "entry": [1, 0, 0]}, "late entry"),
        ({"method": "rry", "last_ok": [1, 0, 0]}, "last_ok"),
        ({"method": "rrx", "count": [1, 0.5, 1]}, "whole numbers"),
        ({"method": "rry", "law": "gamma"}, 'law="gamma"'),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(wo.InputError, match=re.escape(words)):
        wo.fit(**{"time": [4, 6, 9], **arguments})
