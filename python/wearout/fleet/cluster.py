"""Runs tasks on a Dask cluster. Workers import this before any task, so it must not load Polars."""

import os
import secrets
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from typing import Any, TypeVar

from distributed import Client, KilledWorker, WorkerPlugin

from .._errors import InputError, WearoutError
from .._threads import get_threads, set_threads

Result = TypeVar("Result")
_TASKS_AHEAD = 4
"""For each thread of the cluster. It bounds the memory that waiting inputs and results take."""


class OneThreadEach(WorkerPlugin):  # type: ignore[misc]
    """Dask runs a task on each of a worker's threads, so a task must not start more."""

    def setup(self, worker: Any) -> None:
        self._before = get_threads()
        set_threads(1)
        os.environ.setdefault("POLARS_MAX_THREADS", str(worker.state.nthreads))

    def teardown(self, worker: Any) -> None:
        # Workers in one process share the setting, and only the first saw the user's.
        set_threads(max(self._before, get_threads()))


def connect(address: str) -> Any:
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Start one, or check the address."
        ) from None


def in_order(client: Any, tasks: Iterable[Callable[[], Result]]) -> Generator[Result, None, None]:
    """The results of the tasks. Dask runs a task again if its worker dies."""
    if not isinstance(client, Client):
        raise InputError(f"client is {client!r}. Give a distributed.Client.")
    name, waiting = f"wearout-{secrets.token_hex(8)}", deque[Any]()
    client.register_plugin(OneThreadEach(), name=name)
    try:
        ahead = 0
        for number, task in enumerate(tasks):
            waiting.append(client.submit(task, key=f"{name}-{number}", priority=-number))
            if len(waiting) > ahead:
                # Workers may come and go.
                ahead = _TASKS_AHEAD * max(sum(client.nthreads().values()), 1)
            while len(waiting) > ahead:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except KilledWorker:
        raise WearoutError(
            "One partition ended several workers. Give them more memory, or smaller partitions."
        ) from None
    finally:
        with suppress(OSError, RuntimeError):
            client.cancel(list(waiting))
            client.unregister_worker_plugin(name)
