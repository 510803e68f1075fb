"""Runs tasks on a Dask cluster. Workers import this before any task, so it must not load Polars."""

import logging
import os
import pickle
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, TypeVar

from distributed import Client, KilledWorker, get_worker
from distributed.protocol.pickle import dumps

from .. import _core
from .._errors import InputError, WearoutError
from .._text import is_command
from .._threads import get_threads, set_threads

Result = TypeVar("Result")
_TASKS_AHEAD = 4
"""For each thread of the cluster. It bounds the memory that waiting inputs and results take."""
FIRST_WORKER_SECONDS, NEW_WORKER_SECONDS, SCHEDULER_SECONDS = 8, 30, 30
_RESUME = "A folder keeps its finished partitions, and the same call resumes."


class _OneThreadEach:
    """Dask runs a task on each of a worker's threads, so a task must not start more. The last to end undoes that."""

    def __init__(self) -> None:
        self._lock, self._tasks, self._before = threading.Lock(), 0, 1

    def __enter__(self) -> None:
        with self._lock:
            self._tasks += 1
            if self._tasks == 1:
                self._before = get_threads()
                set_threads(1)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._tasks -= 1
            if not self._tasks:
                set_threads(self._before)


_ONE_THREAD_EACH = _OneThreadEach()


def run_pickled(task: bytes) -> Any:
    os.environ.setdefault("POLARS_MAX_THREADS", str(get_worker().state.nthreads))
    with _ONE_THREAD_EACH:
        return pickle.loads(task)()


def _checked_runner() -> Callable[[bytes], tuple[str | None, Any]]:
    """A function that travels by value, so that it runs whatever version of wearout a worker has, or none."""
    ours = _core.__version__

    def run(task: bytes) -> tuple[str | None, Any]:
        from importlib import import_module

        try:
            versions = {import_module(name).__version__ for name in ("wearout", "wearout._core")} - {ours}
        except ImportError:
            return "no wearout", None
        if versions:
            return f"wearout {versions.pop()}", None
        try:
            run_pickled = import_module("wearout.fleet.cluster").run_pickled
        except (ImportError, AttributeError):
            return "an earlier build of wearout", None
        return None, run_pickled(task)

    return run


def connect(address: str) -> Any:
    if is_command():
        # Dask would log a traceback for a lost scheduler, of which the command tells in its own words.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Start one, or check the address."
        ) from None


class _Watch:
    """Waits for results, for as long as the cluster can still give them."""

    def __init__(self, client: Any) -> None:
        self._client, self._patience, self._last_seen = client, FIRST_WORKER_SECONDS, time.monotonic()
        # A cluster that grows on demand may take long to start its workers.
        self._grows = getattr(client.cluster, "_adaptive", None) is not None

    def lost(self) -> WearoutError:
        return WearoutError(f"The connection to the Dask scheduler was lost. Start it again. {_RESUME}")

    def threads(self) -> int:
        if self._client.status != "running":
            raise self.lost()
        try:
            count = sum(self._client.nthreads(callback_timeout=SCHEDULER_SECONDS).values())
        except (OSError, CancelledError):
            raise self.lost() from None
        if count:
            self._patience, self._last_seen = NEW_WORKER_SECONDS, time.monotonic()
        elif not self._grows and time.monotonic() - self._last_seen > self._patience:
            raise WearoutError(
                f"The Dask cluster has had no workers for {self._patience} s. Start some with `dask worker`, or wait "
                f"for them with client.wait_for_workers(1). {_RESUME}"
            )
        return int(count)

    def result(self, future: Any) -> Any:
        while True:
            try:
                other, result = future.result(timeout=1)
                break
            except KilledWorker:
                raise WearoutError(
                    "One partition ended several workers. Give them more memory, or smaller partitions."
                ) from None
            except CancelledError as error:
                if getattr(error, "reason", None) == "scheduler-connection-lost":
                    raise self.lost() from None
                raise WearoutError(f"The Dask scheduler cancelled the sweep, or was restarted. {_RESUME}") from None
            except OSError:  # The wait ran out, or the task itself raised this.
                if future.status == "error" and isinstance(future.exception(), OSError):
                    raise
                self.threads()
        if other:
            raise InputError(
                f"A worker has {other}, and this process has wearout {_core.__version__}. Install the same version "
                f"on every machine. {_RESUME}"
            )
        return result


def in_order(client: Any, tasks: Iterable[Callable[[], Result]]) -> Generator[Result, None, None]:
    """The results of the tasks. Dask runs a task again if its worker dies."""
    if not isinstance(client, Client):
        raise InputError(f"client is {client!r}. Give a distributed.Client.")
    name, waiting = f"wearout-{secrets.token_hex(8)}", deque[Any]()
    watch, run, ahead, counted = _Watch(client), _checked_runner(), 0, -1.0
    try:
        for number, task in enumerate(tasks):
            if not ahead or time.monotonic() > counted + 1:
                # Workers may come and go.
                ahead, counted = _TASKS_AHEAD * max(watch.threads(), 1), time.monotonic()
            try:
                waiting.append(client.submit(run, dumps(task), key=f"{name}-{number}", priority=-number))
            except Exception:
                if client.status != "running":
                    raise watch.lost() from None
                raise
            while len(waiting) > ahead:
                yield watch.result(waiting[0])
                waiting.popleft()
        while waiting:
            yield watch.result(waiting[0])
            waiting.popleft()
    finally:
        # Releasing a future cancels its task, and does not wait for a scheduler that may be gone.
        with suppress(OSError, RuntimeError):
            for future in waiting:
                future.release()
