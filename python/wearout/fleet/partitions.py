"""A result as a folder of Parquet files, which an interrupted run goes on filling."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from .._core import __version__
from .._errors import InputError
from .._text import listed, printable
from ..laws import Law
from ..policies import PerStage
from ..policies.stages import DEFAULT_STAGES
from ..records.fleets import Source
from ..tables.output import written_whole
from .scenarios import Job

FORMAT = 1
_MANIFEST = "manifest.json"
# Readers of a folder of Parquet files pass over an empty file, and not over a manifest.
_MARK = "_WEAROUT_SWEEP"


def _described(value: Any) -> Any:
    if isinstance(value, Law):
        return [value.name, value.parameters]
    if isinstance(value, PerStage):
        return [value.at(stage + 1) for stage in range(int(min(value._length, DEFAULT_STAGES)))]
    if isinstance(value, np.ndarray | np.generic | pl.Series):
        return np.asarray(value).tolist()
    if hasattr(value, "dist"):
        return [value.dist.name, value.args, value.kwds]
    return getattr(value, "__dict__", None) or repr(value)


def manifest(source: Source, job: Job, partition_rows: int) -> dict[str, Any]:
    """All that the result depends on."""
    policies = [f"{kind.__module__}.{kind.__qualname__}" for kind in job.policies]
    settings = {"vary": list(job.vary.items()), "values": dict(sorted(job.values.items()))}
    return {
        "format": FORMAT,
        "version": __version__,
        "table": source.fingerprint(),
        "policy": policies,
        **{name: json.dumps(value, default=_described) for name, value in settings.items()},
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
            self._check_same(wanted)
            return
        if self._work.exists() and not (self._work.is_dir() and all(map(_is_scratch, self._work.iterdir()))):
            raise InputError(f"{self._name}.partial is in the way, and is not a sweep's. Choose another output.")
        self._work.mkdir(exist_ok=True)
        with written_whole(self._work / _MANIFEST) as scratch:
            scratch.write_text(json.dumps(wanted, indent=2))

    def _check_replaceable(self) -> None:
        if not self._path.exists():
            return
        names = {entry.name for entry in self._path.iterdir()} if self._path.is_dir() else {""}
        parts = {entry.name for entry in self._path.glob("part-*.parquet")}
        if names and (_MARK not in names or names - parts - {_MARK, _MANIFEST}):
            raise InputError(
                f"{self._name} holds more than an earlier sweep, and would be lost. Choose another output."
            )

    def _check_same(self, wanted: Mapping[str, Any]) -> None:
        try:
            found = dict(json.loads((self._work / _MANIFEST).read_bytes()))
        except (ValueError, TypeError):
            found = {}
        if changed := [key for key, value in wanted.items() if found.get(key) != value]:
            raise InputError(
                f"{self._name}.partial is an unfinished sweep with other inputs (it differs in {listed(changed)}). "
                "Run that sweep again to finish it, delete that folder, or choose another output."
            )

    def part(self, number: int) -> Path:
        return self._work / f"part-{number:08d}.parquet"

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


def _is_scratch(path: Path) -> bool:
    return path.name.startswith(".") and path.suffix == ".partial"
