"""Paths and loaders that the tests share."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
LINERS = ROOT / "examples" / "cylinder_liners.csv"


def outside_data(name):
    """The path of a third-party data file, which the project may not carry. Skips the test where it is absent."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not beside this checkout")
    return path
