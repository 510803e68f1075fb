"""A warning that stands against a result."""

from typing import NamedTuple


class Caution(NamedTuple):
    """A warning, with a code for programs and a sentence for people."""

    code: str
    message: str
