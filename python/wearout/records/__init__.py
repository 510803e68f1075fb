"""What a table means: lives, logs of work, readings, fleets and costs.

`reading.read_records` turns a table into lives. `profile` says what each column holds, `headers` and `words` what
names suggest, and `evidence` weighs the two. `status`, `clock` and `sockets` then choose among whole readings.
`lives`, `counts`, `snapshots` and `logs` each read one kind of table, and `checks` has the last word.
"""

from .reading import read_records
from .records import Records

__all__ = ["Records", "read_records"]
