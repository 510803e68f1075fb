"""What a release pickled still opens, and gives the same numbers."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from wearout import _moved

STORED = {
    f"{path.stem} {made}": entry
    for path in Path(__file__).parent.glob("*.pickle")
    for made, entry in pickle.loads(path.read_bytes()).items()
}


@pytest.mark.parametrize("name", STORED)
def test_a_released_object_gives_what_it_gave(name):
    stored, use, right = STORED[name]
    it = pickle.loads(stored)
    np.testing.assert_allclose(eval(use, {"it": it, "pl": pl}), right, rtol=1e-6)
    assert repr(pickle.loads(pickle.dumps(it))) == repr(it)


@pytest.mark.parametrize("old", _moved.MOVED)
def test_each_old_name_leads_to_its_new_home(old):
    module, _, name = f"wearout.{old}".rpartition(".")
    found = pickle.loads(f"c{module}\n{name}\n.".encode())
    assert found.__name__ == _moved.MOVED[old].rpartition(".")[2]


def test_the_package_of_criticality_never_hides_the_function():
    code = "import wearout.criticality.ranking, wearout as wo; print(callable(wo.criticality))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"
