"""Reads users' files and writes results.

`sources.read_table` opens any file or frame as a `table.Table`, which every command builds on. `reading.read_records`
turns one into lives, by way of `lives` or of `events` and `histories`. `output` writes files.
"""

from .reading import read_records
from .records import Records

__all__ = ["Records", "read_records"]
