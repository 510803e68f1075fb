"""Paths and loaders that the tests share."""

from pathlib import Path

import pytest
from wearout import _core

ROOT = Path(__file__).resolve().parent.parent
LINERS = ROOT / "examples" / "cylinder_liners.csv"


def outside_data(name):
    """The path of a third-party data file, which the project may not carry. Skips the test where it is absent."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not beside this checkout")
    return path


def by_reference(call, *arguments, **options):
    """The result of a call with every quick route turned off."""
    _core.use_reference(True)
    try:
        return call(*arguments, **options)
    finally:
        _core.use_reference(False)
