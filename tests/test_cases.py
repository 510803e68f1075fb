"""Calls whose answers were published, or computed without this package."""

import json

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import LINERS, ROOT, outside_data

CASES = json.loads((ROOT / "tests" / "cases.json").read_text("utf-8"))
# A cost is flat at its optimum, so the references know these less exactly than the cost.
DECISIONS = {"interval": 1e-4, "limit": 1e-4, "intervals": 1e-3}


def read(path):
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


class OutsideData:
    def __truediv__(self, name):
        return outside_data(name)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['part']}: {case['name']}")
def test_case(case):
    liners = read(LINERS)
    names = {"wo": wo, "np": np, "stats": stats, "inf": np.inf, "data": OutsideData()}
    names["table"] = lambda name: read(outside_data(f"{name}.csv"))
    names["liners"] = liners["hours"], liners["status"] == "failed"
    expected = case["expect"] if isinstance(case["expect"], dict) else {"": case["expect"]}
    if "raises" in expected:
        with pytest.raises(getattr(wo, expected["raises"])):
            eval(case["call"], names)
        return
    result = eval(case["call"], names)
    for field, value in expected.items():
        got = np.asarray(getattr(result, field) if field else result, float)
        assert_allclose(got, np.asarray(value, float), rtol=max(case["rtol"], DECISIONS.get(field, 0)), strict=True)
