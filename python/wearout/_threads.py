"""The number of threads that the Rust core uses, and the threads that a forked child has lost."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from . import _core
from ._errors import WearoutError, warn
from ._numbers import whole_number

MOST_THREADS = 4096


def set_threads(count: int | None) -> None:
    """Use this many threads from now on. `None` is one for each core. Results do not depend on it.

    Args:
        count: The number of threads, or `None`.

    >>> import wearout as wo
    >>> wo.set_threads(1)
    >>> wo.get_threads()
    1
    >>> wo.set_threads(None)
    """
    _core.set_threads(0 if count is None else whole_number("count", count, 1, MOST_THREADS))


def get_threads() -> int:
    """The number of threads in use.

    Returns:
        That number, 1 or more.

    >>> import wearout as wo
    >>> wo.get_threads() >= 1
    True
    """
    return _core.get_threads()


_polars_had_threads = False
_lost_threads = False


def _before_fork() -> None:
    """Note whether Polars has started its threads, which a child would wait for in vain. Only Linux shows that."""
    global _polars_had_threads
    _polars_had_threads = "polars" in sys.modules
    if _polars_had_threads and sys.platform == "linux":
        with suppress(OSError):
            names = " ".join(path.read_text() for path in Path("/proc/self/task").glob("*/comm"))
            _polars_had_threads = bool(re.search(r"polars-\d|async-executor|tokio", names))


def _in_child() -> None:
    global _lost_threads
    _lost_threads |= _polars_had_threads


def refuse_if_forked() -> None:
    """Raise, where any work on a table would hang."""
    if _lost_threads:
        raise WearoutError(
            "Tables cannot be used in a process that was forked after Polars had started its threads. Start the "
            'processes with multiprocessing.get_context("spawn"), or read the tables first and pass on arrays.'
        )


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_child=_in_child)

if _wanted := os.environ.get("WEAROUT_THREADS"):
    try:
        set_threads(int(_wanted))
    except ValueError:
        warn(f"WEAROUT_THREADS is {_wanted!r} and is ignored. Set it to a whole number from 1 to {MOST_THREADS}.")
