"""How every kind of advice is graded."""

from collections.abc import Sequence
from typing import NamedTuple

NEAR_BEST = 0.01
"""Costs within this share of the least are as good as it, for any practical purpose."""
COSTLY = 0.1
"""Advice that costs this share more than the least is wrong advice."""


class Caution(NamedTuple):
    """A warning or a note, with a code for programs and a sentence for people."""

    code: str
    message: str


def grade(warnings: Sequence[Caution]) -> str:
    """The evidence is weak where any warning stands against the advice, and else good."""
    return "weak" if warnings else "good"
