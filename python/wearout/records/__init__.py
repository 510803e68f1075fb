"""What a table means: lives, logs of work, readings, fleets and costs.

`reading.read_records` turns a table into lives, by way of `lives` or of `events` and `histories`.
"""

from .reading import read_records
from .records import Records

__all__ = ["Records", "read_records"]
