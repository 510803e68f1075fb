"""`wo.sweep`."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import polars as pl

from .. import _html
from .._errors import InputError
from .._numbers import whole_number
from .._status import Status
from .._text import is_command, option, printable, without_secrets
from ..policies import Policy
from ..records.fleet_source import Piece, Source
from ..records.fleets import Columns
from ..report.findings import json_rows, plain
from ..tables.frames import is_dask
from ..tables.limits import MAX_ROWS, check_limit
from ..tables.output import TABLE_SUFFIXES, check_destination, check_suffix
from ..tables.parts import RemoteRows
from ..tables.remote import Url
from ..tables.sink import write_stream
from ..tables.table import Format
from .partitions import Folder, RemoteFolder, manifest
from .scenarios import Job
from .signatures import VARIANTS, checked_values

Result = TypeVar("Result")
PARTITION_ROWS = 1_000_000
_PIECE_ROWS = 1 << 19
_MOST_REASONS, _MOST_PRINTED = 100, 100_000


@dataclass
class Tally:
    """The rows so far, by status and by reason."""

    statuses: Counter[str] = field(default_factory=Counter)
    reasons: Counter[str] = field(default_factory=Counter)

    def add(self, other: "Tally") -> None:
        self.statuses += other.statuses
        self.reasons = Counter(dict((self.reasons + other.reasons).most_common(_MOST_REASONS)))

    def count(self, frame: pl.DataFrame) -> pl.DataFrame:
        given = (frame[name] for name in ("status", "reason"))
        statuses, reasons = (cells.drop_nulls().value_counts().rows() if cells.count() else [] for cells in given)
        self.add(Tally(Counter(dict(statuses)), Counter(dict(reasons))))
        return frame


class Inputs(NamedTuple):
    """What a sweep was given: the table's name, its columns that are fixed arguments, and where the rows went."""

    name: str = "the table"
    scenarios: int = 1
    arguments: Sequence[str] = ()
    output: str | None = None


class Sweep:
    """The account of a sweep. `to_frame()` gives its rows.

    >>> import wearout as wo
    >>> done = wo.sweep({"shape": [2.5, 1, -1], "scale": 1000}, "age_replacement", preventive_cost=1, failure_cost=5)
    >>> done
    Sweep(rows=3, OPTIMAL=1, RUN_TO_FAILURE=1, INVALID=1)
    >>> done.reasons
    {'shape must be a number from 0.01 to 1e9': 1}
    """

    rows: int
    statuses: dict[str, int]
    """The number of rows with each status, by its name."""
    reasons: dict[str, int]
    """The number of invalid rows for each reason, the commonest first."""
    resumed: int
    """The rows that an interrupted run had already written."""
    notes: list[str]
    """What was assumed or decided in reading."""
    _inputs = Inputs()

    def __init__(self, tally: Tally, result: pl.DataFrame | Path | Url, notes: list[str], resumed: int = 0) -> None:
        self.rows, self.resumed, self.notes, self._result = tally.statuses.total(), resumed, notes, result
        self.statuses = {status.name: tally.statuses[status.name] for status in Status}
        self.reasons = dict(sorted(tally.reasons.items(), key=lambda item: (-item[1], item[0])))

    def to_frame(self) -> pl.DataFrame:
        """The rows of the result. Those that were written as Parquet are read back.

        Returns:
            A Polars frame: the table, with each row's `interval`, `cost_rate`, `saving`, `status` and `reason`.

        >>> import wearout as wo
        >>> done = wo.sweep({"shape": [2.5, 1], "scale": 1000}, "age_replacement", preventive_cost=1, failure_cost=5)
        >>> done.to_frame()["interval"].round().to_list()
        [493.0, inf]
        """
        if isinstance(self._result, pl.DataFrame):
            return self._result
        place = self._result
        is_file = bool(place.suffix) if isinstance(place, Url) else place.is_file()
        if is_file and place.suffix.lower() != ".parquet":
            raise InputError(f"The result is in {place}. For a frame, write Parquet or give no output.")
        if isinstance(place, Url):
            return pl.read_parquet(place.read()) if is_file else RemoteRows.scan(place, place.files()).collect()
        return pl.read_parquet(place, glob=False)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`: the account, and the `output` or else the `results`.

        Returns:
            A dict of JSON's own types.

        >>> import wearout as wo
        >>> done = wo.sweep({"shape": [2.5, 1], "scale": 1000}, "age_replacement", preventive_cost=1, failure_cost=5)
        >>> [row["status"] for row in done.to_dict()["results"]]
        ['OPTIMAL', 'RUN_TO_FAILURE']
        """
        account = {name: getattr(self, name) for name in ("rows", "statuses", "reasons", "resumed", "notes")}
        output = self._inputs.output
        return dict(plain(account | ({"output": output} if output else {"results": json_rows(self.to_frame())})))

    def _repr_html_(self) -> str:
        rows = _html.frame(self._result) if isinstance(self._result, pl.DataFrame) else ""
        return f"<p>{_html.text(self)}</p>{rows}"

    def __repr__(self) -> str:
        return f"Sweep(rows={self.rows}, {', '.join(f'{name}={n}' for name, n in self.statuses.items() if n)})"


def sweep(
    table: Any,
    policy: str | type[Policy] | Sequence[str | type[Policy]],
    *,
    vary: Mapping[str, Any] | None = None,
    variants: str | Iterable[str] = (),
    output: str | os.PathLike[str] | None = None,
    client: Any = None,
    partition_rows: int = PARTITION_ROWS,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **values: Any,
) -> Sweep:
    """Optimises a policy for each row of a table, under every combination of the values in `vary`.

    Args:
        table: A path, a URL, or a pandas, Polars or Dask frame. Its columns have the names of the arguments of the
            law, the policy and its `optimize`.
        policy: A policy's name or class. Of several, each row gets the cheapest.
        vary: For each argument, the values to try.
        variants: Those whose columns are to be read, such as "running_cost" or "slip".
        output: A path or a URL: a file, or a folder of partitions if it has no extension.
        client: A `distributed.Client` or the address of a scheduler, to run on that cluster.
        partition_rows: The most rows in a partition.
        sheet, encoding, decimal: How a file is written, as in `read_records`.
        **values: Arguments that stand in for missing columns and empty cells.

    Returns:
        The account of the sweep, whose `to_frame()` gives the rows.

    >>> import wearout as wo
    >>> fleet = {"asset": ["007", "008"], "shape": [2.5, 4], "scale": [1000, 600]}
    >>> done = wo.sweep(fleet, "age_replacement", preventive_cost=1, vary={"failure_cost": [5, 10]})
    >>> done.to_frame()["interval"].round().to_list()
    [493.0, 355.0, 323.0, 263.0]
    """
    job = job_of(policy, vary or {}, values, [variants] if isinstance(variants, str) else list(variants))
    form, is_address = Format(sheet, encoding, decimal), isinstance(client, str)
    # A file is read before any connection is made, so that a fault in it shows at once.
    source = None if is_dask(table) else Source(table, job.columns, form)
    if source and is_command() and not output and (total := source.size * job.scenarios) > _MOST_PRINTED:
        raise InputError(f"{total:,} rows are too many to print. Give {option('output')}.")
    with cluster().connect(client) if is_address else nullcontext(client) as client:
        source = source or Source(table, job.columns, form, client)
        done = _run(source, job, output, client, partition_rows)
    arguments = set(source.header()) & (job.columns.numbers | job.columns.words)
    done._inputs = Inputs(
        source.name,
        job.scenarios,
        sorted(arguments - {*job.vary, "interval"}),
        without_secrets(str(output)) if output else None,
    )
    return done


def job_of(policy: Any, vary: Mapping[str, Any], values: Mapping[str, Any], variants: Sequence[str] = ()) -> Job:
    if not isinstance(vary, Mapping):
        raise InputError(f'vary is {vary!r}. Give the values of each argument, as in {{"failure_cost": [5, 10]}}.')
    return Job.of(policy, vary, checked_values(values, arguments_for(policy)), variants)


def arguments_for(policy: Any) -> Columns:
    """The names that a call may give or vary. Those of a variant ask for it."""
    return replace(Job.of(policy, {}, {}, ()), variants=VARIANTS).columns


def _run(
    source: Source, job: Job, destination: str | os.PathLike[str] | None, client: Any, partition_rows: int
) -> Sweep:
    source.check_units([*job.values, *job.vary])
    partition_rows = whole_number("partition_rows", partition_rows, 1, MAX_ROWS)
    total, tally = source.size * job.scenarios, Tally()
    notes = source.remarks(job.values, job.vary) + job.unasked(source.header())
    decisions = {name for kind in job.policies for name in kind._decisions} & job.columns.numbers
    held = [name for name in source.header() if name in decisions and name not in job.vary]
    notes += [f'The column "{name}" is held fixed. Only its empty cells are optimised.' for name in held]
    assets = max(partition_rows // job.scenarios, 1)
    if job.is_joint and len(list(islice(source.pieces(min(assets, _PIECE_ROWS)), 2))) > 1:
        raise InputError(
            "The parts of a machine are solved together, so the table must fit one partition, of at most "
            f"{_PIECE_ROWS:,} parts or 16 MB of text. Raise {option('partition_rows')}, or split it by machine."
        )
    output = None if destination is None else Url.of(destination) or Path(destination).expanduser()
    if isinstance(output, Url) and source.url and str(source.url / "").startswith(str(output / "")):
        raise InputError(f"{output} holds the input, which would be lost. Choose another name.")
    if output and (not output.suffix or (isinstance(output, Path) and output.is_dir())):
        return _partitioned(source, job, output, client, partition_rows, notes)

    if isinstance(output, Url):
        check_suffix(str(output), output.suffix, TABLE_SUFFIXES)
        if not output.is_web:
            output.files()  # A store that is out of reach should say so before the work.
    elif output:
        check_destination(output, TABLE_SUFFIXES, [source.path])
    else:
        check_limit("The result", total, MAX_ROWS, "rows", "Give an output, to which it is streamed")
    if client is None:
        frames = (frame for piece in source.pieces(_PIECE_ROWS) for frame in job.chunks(piece.read()))
    else:
        frames = _results(client, (partial(_solve, piece, job) for piece in source.pieces(assets)))
    with _progress(total) as advance, closing(frames):
        counted = (advance(tally.count(frame)) for frame in frames)
        if output:
            write_stream(counted, output)
        return Sweep(tally, _settled(output) if output else pl.concat(counted), notes)


def _settled(output: Path | Url) -> Path | Url:
    return output.absolute() if isinstance(output, Path) else output


def _partitioned(
    source: Source, job: Job, output: Path | Url, client: Any, partition_rows: int, notes: list[str]
) -> Sweep:
    if isinstance(output, Path) and source.path and source.path.resolve().is_relative_to(output.resolve()):
        raise InputError(f"{printable(str(output))} holds the input, which would be lost. Choose another name.")
    tally, earlier = Tally(), Tally()
    with _writing(output):
        wanted = manifest(source, job, partition_rows)
        folder = RemoteFolder(output, wanted) if isinstance(output, Url) else Folder(output, wanted)
    with _progress(source.size * job.scenarios) as advance:

        def tasks() -> Iterator[Callable[[], Tally]]:
            for number, piece in enumerate(source.pieces(max(partition_rows // job.scenarios, 1))):
                if (written := folder.finished(number)) is not None:
                    try:
                        advance(earlier.count(pl.read_parquet(written, columns=["status", "reason"], glob=False)))
                        continue
                    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
                        notes.append(f"{folder.part(number).name} of the earlier run was damaged, and was made again.")
                yield partial(_write, piece, job, folder.part(number), None if client else advance)

        try:
            with closing(_results(client, tasks())) as results:
                for part in results:
                    tally.add(part)
                    advance(range(part.statuses.total() if client else 0))
        except BaseException:
            folder.discard_if_empty()
            raise
    with _writing(output):
        folder.finish()
    tally.add(earlier)
    return Sweep(tally, _settled(output), notes, earlier.statuses.total())


def _solve(piece: Piece, job: Job) -> pl.DataFrame:
    return pl.concat(job.chunks(piece.read()))


def _write(piece: Piece, job: Job, path: Path | Url, advance: Callable[[pl.DataFrame], pl.DataFrame] | None) -> Tally:
    if isinstance(path, Path) and not path.parent.is_dir():
        raise InputError(f"Cannot reach {printable(str(path.parent))}. Every worker must see the output at that path.")
    tally = Tally()
    frames: Iterable[pl.DataFrame] = map(tally.count, job.chunks(piece.read()))
    write_stream(map(advance, frames) if advance else frames, path)
    return tally


def _results(client: Any, tasks: Iterable[Callable[[], Result]]) -> Generator[Result, None, None]:
    if client is None:
        return (task() for task in tasks)
    return cluster().in_order(client, tasks)  # type: ignore[no-any-return]


def cluster() -> Any:
    try:
        from . import cluster as _cluster
    except ImportError:
        raise InputError('A sweep on a cluster needs Dask. Install it with pip install "dask[distributed]".') from None
    return _cluster


@contextmanager
def _writing(output: Path | Url) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {printable(str(output))}: {error.strerror or error}.") from None


@contextmanager
def _progress(total: int) -> Iterator[Callable[[Any], Any]]:
    """Gives a function that counts some rows as done and returns them. A terminal shows a bar."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda rows: rows
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(f"Sweeping {total:,} rows", total=total)

        def advance(rows: Any) -> Any:
            bar.advance(task, len(rows))
            return rows

        yield advance
