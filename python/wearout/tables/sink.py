"""Writes a stream of frames as one file, whole or not at all, without holding them."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import chain
from pathlib import Path
from queue import Empty, Full, Queue
from tempfile import TemporaryDirectory

import polars as pl
from polars.io.plugins import register_io_source

from .._errors import InputError
from .._text import printable
from .limits import check_limit
from .output import SHEET_ROWS, flush_to_disk, write_table, write_text, written_whole
from .remote import Url


def write_stream(frames: Iterable[pl.DataFrame], path: Path | Url) -> None:
    """The format is that of the extension. There must be at least one frame."""
    if isinstance(path, Url):
        with TemporaryDirectory(prefix="wearout-") as folder:
            write_stream(frames, copy := Path(folder, "result" + path.suffix))
            return path.write(copy)
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        held: list[pl.DataFrame] = []
        for frame in frames:
            held.append(frame)
            check_limit("The result", sum(map(len, held)), SHEET_ROWS, "rows or more", "Write CSV or Parquet")
        write_table(pl.concat(held), path)
        return
    with written_whole(path) as scratch:
        try:
            if suffix == ".parquet":
                _write_parquet(iter(frames), scratch)
            else:
                write_text(frames, scratch, suffix)
        except pl.exceptions.PolarsError as error:
            raise InputError(f"Cannot write {printable(str(path))}: {str(error).splitlines()[0]}.") from None


def _write_parquet(frames: Iterator[pl.DataFrame], path: Path) -> None:
    """Polars pulls frames on threads of its own. They are made on this one, which hears Ctrl-C and keeps errors."""
    first, queue = next(frames), Queue[pl.DataFrame | None](2)

    def received(*_: object) -> Iterator[pl.DataFrame]:
        while (frame := queue.get()) is not None:
            yield frame

    def send(frame: pl.DataFrame | None) -> bool:
        while not writing.done():
            with suppress(Full):
                queue.put(frame, timeout=0.05)
                return True
        return False

    def flush() -> None:
        """The disk works while the rest is computed, so that little is left to wait for at the end."""
        while wait([writing], timeout=0.1).not_done:
            with suppress(FileNotFoundError):
                flush_to_disk(path)

    stream = register_io_source(received, schema=first.schema)
    with ThreadPoolExecutor(2) as pool:
        # Ctrl-C may come at any line, even while a thread starts, and must never leave the writer waiting.
        try:
            writing = pool.submit(stream.sink_parquet, path)
            flushing = pool.submit(flush)
            for frame in chain([first], frames, [None]):
                if not send(frame):
                    break
            writing.result()
            flushing.result()
        finally:
            with suppress(Empty):
                queue.get_nowait()
            queue.put_nowait(None)
