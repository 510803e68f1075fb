"""A result as a folder of Parquet files, which an interrupted run goes on filling."""

import json
import re
import shutil
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from .._core import __version__
from .._errors import InputError
from .._text import listed, printable
from ..laws import Law
from ..laws.from_scipy import Tabulated
from ..policies import PerStage
from ..policies.stages import DEFAULT_STAGES, MOST_STAGES
from ..records.fleet_source import Source
from ..tables.output import written_whole
from ..tables.remote import Url
from .scenarios import Job

FORMAT = 1
_REQUESTS = 8
_MANIFEST = "manifest.json"
# Readers of a folder of Parquet files pass over an empty file, and not over a manifest.
_MARK = "_WEAROUT_SWEEP"


def _is_named(law: Any) -> bool:
    """Whether a SciPy law is all that its name and arguments say, as a histogram or a user's own class is not."""
    from scipy import stats

    return hasattr(law, "dist") and type(law.dist) is type(getattr(stats, str(law.dist.name), None))


def _described(value: Any, stages: int) -> Any:
    if isinstance(value, Tabulated) and not _is_named(value.source):
        return [value.name, value.digest()]
    if isinstance(value, Law):
        return [value.name, value.parameters]
    if isinstance(value, PerStage):
        return [value.at(stage + 1) for stage in range(int(min(value._length, stages)))]
    if isinstance(value, np.ndarray | np.generic | pl.Series):
        return np.asarray(value).tolist()
    if hasattr(value, "dist"):
        return [value.dist.name, value.args, value.kwds]
    return getattr(value, "__dict__", None) or repr(value)


def manifest(source: Source, job: Job, partition_rows: int) -> dict[str, Any]:
    """All that the result depends on."""
    policies = [f"{kind.__module__}.{kind.__qualname__}" for kind in job.policies]
    has_more = {"stages", "max_stages"} & {*job.values, *job.vary, *source.header()}
    described = partial(_described, stages=MOST_STAGES if has_more else DEFAULT_STAGES)
    settings = {"vary": list(job.vary.items()), "values": dict(sorted(job.values.items()))}
    return {
        "format": FORMAT,
        "version": __version__,
        "table": source.fingerprint(),
        "policy": policies + sorted(job.variants),
        **{name: json.dumps(value, default=described) for name, value in settings.items()},
        "partition_rows": partition_rows,
    }


class Folder:
    """Partitions gather in `NAME.partial`, which takes the name `NAME` when the last is written."""

    def __init__(self, path: Path, wanted: Mapping[str, Any]) -> None:
        self._name, self._path = printable(str(path)), path.resolve()
        self._work = self._path.with_name(f"{self._path.name}.partial")
        if not self._path.parent.is_dir():
            raise InputError(f"Cannot write {self._name}: its folder does not exist.")
        self._check_replaceable()
        if (self._work / _MANIFEST).exists():
            _check_same(self._name, (self._work / _MANIFEST).read_bytes(), wanted)
            return
        if self._work.exists() and not (self._work.is_dir() and all(map(_is_scratch, self._work.iterdir()))):
            raise InputError(f"{self._name}.partial is in the way, and is not a sweep's. Choose another output.")
        self._work.mkdir(exist_ok=True)
        with written_whole(self._work / _MANIFEST) as scratch:
            scratch.write_text(json.dumps(wanted, indent=2))

    def _check_replaceable(self) -> None:
        if not self._path.exists():
            return
        _check_own(self._name, {entry.name for entry in self._path.iterdir()} if self._path.is_dir() else {""})

    def part(self, number: int) -> Path:
        return self._work / _part_name(number)

    def finished(self, number: int) -> Path | None:
        """A partition that an earlier run wrote."""
        return self.part(number) if self.part(number).exists() else None

    def discard_if_empty(self) -> None:
        """A run that wrote nothing must not stand in the way of a corrected one."""
        if not any(self._work.glob("part-*.parquet")):
            shutil.rmtree(self._work, ignore_errors=True)

    def finish(self) -> None:
        self._check_replaceable()
        for scratch in filter(_is_scratch, self._work.iterdir()):
            scratch.unlink(missing_ok=True)
        (self._work / _MARK).touch()
        # No system swaps two folders in one step. A kill between the two renames leaves both whole.
        earlier = self._path.with_name(f"{self._path.name}.earlier")
        if self._path.exists():
            if (earlier / _MARK).exists():
                shutil.rmtree(earlier)
            (self._path / _MARK).touch()
            self._path.rename(earlier)
        self._work.rename(self._path)
        (self._path / _MANIFEST).unlink()
        if (earlier / _MARK).exists():
            shutil.rmtree(earlier)


class RemoteFolder:
    """The same in an object store, which cannot rename a folder: the partitions are copied there, within the store."""

    def __init__(self, url: Url, wanted: Mapping[str, Any]) -> None:
        if url.is_web:
            raise InputError(f"{url} cannot hold a folder. Give it an extension, or write to an object store.")
        self._url, self._work = url, url.with_ending(".partial")
        _check_own(str(url), url.files())
        self._earlier = self._work.files()
        if _MANIFEST in self._earlier:
            _check_same(str(url), (self._work / _MANIFEST).read(), wanted)
        elif self._earlier:
            raise InputError(f"{self._work} is in the way, and is not a sweep's. Choose another output.")
        else:
            (self._work / _MANIFEST).write(json.dumps(wanted, indent=2).encode())

    def part(self, number: int) -> Url:
        return self._work / _part_name(number)

    def finished(self, number: int) -> bytes | None:
        return self.part(number).read() if _part_name(number) in self._earlier else None

    def discard_if_empty(self) -> None:
        with suppress(InputError):
            if list(self._work.files()) == [_MANIFEST]:
                (self._work / _MANIFEST).remove()

    def finish(self) -> None:
        """Until the manifest leaves the result, readers refuse it and the same call can finish it."""
        _check_own(str(self._url), earlier := self._url.files())
        parts = list(filter(_is_part, self._work.files()))
        (self._url / _MARK).write(b"")
        (self._work / _MANIFEST).copy_to(self._url / _MANIFEST)
        with ThreadPoolExecutor(_REQUESTS) as pool:
            list(pool.map(lambda name: (self._url / name).remove(), filter(_is_part, earlier)))
            list(pool.map(lambda name: (self._work / name).copy_to(self._url / name), parts))
            (self._url / _MANIFEST).remove()
            list(pool.map(lambda name: (self._work / name).remove(), parts))
        (self._work / _MANIFEST).remove()


def _part_name(number: int) -> str:
    return f"part-{number:08d}.parquet"


def _is_part(name: str) -> bool:
    return bool(re.fullmatch(r"part-[^/]*\.parquet", name))


def _check_own(name: str, entries: Collection[str]) -> None:
    if entries and (_MARK not in entries or not all(_is_part(one) or one in (_MARK, _MANIFEST) for one in entries)):
        raise InputError(f"{name} holds more than an earlier sweep, and would be lost. Choose another output.")


def _check_same(name: str, stored: bytes, wanted: Mapping[str, Any]) -> None:
    try:
        found = dict(json.loads(stored))
        found["policy"], wanted = _unplaced(found["policy"]), {**wanted, "policy": _unplaced(wanted["policy"])}
    except (ValueError, TypeError, KeyError):
        found = {}
    if changed := [key for key, value in wanted.items() if found.get(key) != value]:
        raise InputError(
            f"{name.rstrip('/')}.partial is an unfinished sweep with other inputs (it differs in {listed(changed)}). "
            "Run that sweep again to finish it, delete that folder, or choose another output."
        )


def _unplaced(policies: list[str]) -> list[str]:
    """A policy of our own is the same in whichever module a version keeps it."""
    return [re.sub(r"^wearout\.(?:\w+\.)*", "wearout.", name) for name in policies]


def _is_scratch(path: Path) -> bool:
    return path.name.startswith(".") and path.suffix == ".partial"
