"""The number of threads that the Rust core uses."""

import os

from . import _core
from ._errors import warn
from ._numbers import whole_number

MOST_THREADS = 4096


def set_threads(count: int | None) -> None:
    """Use this many threads from now on. `None` is one for each core. Results do not depend on it.

    >>> import wearout as wo
    >>> wo.set_threads(1)
    >>> wo.get_threads()
    1
    >>> wo.set_threads(None)
    """
    _core.set_threads(0 if count is None else whole_number("count", count, 1, MOST_THREADS))


def get_threads() -> int:
    """The number of threads in use.

    >>> import wearout as wo
    >>> wo.get_threads() >= 1
    True
    """
    return _core.get_threads()


if _wanted := os.environ.get("WEAROUT_THREADS"):
    try:
        set_threads(int(_wanted))
    except ValueError:
        warn(f"WEAROUT_THREADS is {_wanted!r} and is ignored. Set it to a whole number from 1 to {MOST_THREADS}.")
