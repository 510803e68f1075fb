"""`wearout sweep`."""

import re
from contextlib import nullcontext
from typing import Annotated, Any

from ..._errors import InputError
from ..._text import counted, listed, option, quoted, without_secrets
from ..fleet import (
    FleetFile,
    ValueOptions,
    assignments,
    cell,
    json_rows,
    number,
    print_notes,
    print_reasons,
)
from ..options import FormatOptions, Json, flag
from ..printing import print_json, print_table, say

_SWEEP, _OUTPUT = "Sweep", "Output"
_MOST_LISTED, _MOST_IN_JSON, _MOST_LEVELS = 40, 100_000, 10_000_000


def command(
    file: FleetFile,
    *,
    policy: Annotated[
        list[str], flag(_SWEEP, "NAME", "Such as age_replacement. Repeat it to pick the cheapest for each row.")
    ],
    vary: Annotated[
        list[str] | None, flag(_SWEEP, "NAME=VALUES", "FIRST:LAST:COUNT, or a list such as 2,5,10. Repeatable.")
    ] = None,
    scheduler: Annotated[str | None, flag(_SWEEP, "ADDRESS", "Run on the Dask cluster at this address.")] = None,
    output: Annotated[
        str | None,
        flag(_OUTPUT, "PATH", "A path or URL: .parquet, .csv, .tsv, .xlsx, or a folder of partitions that can resume."),
    ] = None,
    partition_rows: Annotated[int, flag(_OUTPUT, "N", "The most rows in a partition.")] = 1_000_000,
    json: Json = False,
    given: ValueOptions,
    files: FormatOptions,
) -> None:
    """Find the best interval for every asset of a fleet, under every scenario of a grid."""
    from ...fleet.sweeping import cluster, job_of, run
    from ...records.fleet_source import Source

    names = [name for text in policy for name in text.split(",")]
    columns = job_of(names, {}, {}).columns
    texts = assignments("vary", vary, "failure_cost=2:50:25")
    columns.check(texts)
    levels = {name: text.split(",") if name in columns.words else _levels(name, text) for name, text in texts.items()}
    job = job_of(names, levels, given.values(columns))
    source = Source(str(file), columns, files.form())
    if not output and source.size * job.scenarios > _MOST_IN_JSON:
        raise InputError(f"{source.size * job.scenarios:,} rows are too many to print. Give {option('output')}.")
    with cluster().connect(scheduler) if scheduler else nullcontext() as client:
        done = run(source, job, output, client, partition_rows)
    if done.statuses["INVALID"] == done.rows:
        raise InputError(f"No row has a result: {listed(done.reasons, 3)}.")
    if json:
        account = {name: getattr(done, name) for name in ("rows", "statuses", "reasons", "resumed", "notes")}
        print_json(
            account | ({"output": without_secrets(output)} if output else {"results": json_rows(done.to_frame())})
        )
        return

    scenarios = f" under {job.scenarios:,} scenarios" * (job.scenarios > 1)
    counts = ", ".join(f"{rows:,} {name}" for name, rows in done.statuses.items() if rows)
    say(f"Swept {counted(done.rows // job.scenarios, 'asset')} of {source.name}{scenarios}: {counts}.")
    print_notes(done.notes + [f"An earlier run had written {counted(done.resumed, 'row')}."] * bool(done.resumed))
    if not output:
        frame = done.to_frame()
        # The table's own arguments would crowd out the results.
        hidden = (set(source.header()) & (columns.numbers | columns.words)) - {*job.vary, "interval"} | {"reason"}
        shown = frame.drop(hidden).head(_MOST_LISTED)
        say()
        print_table(shown.columns, [list(map(cell, row)) for row in shown.rows()])
        if frame.height > _MOST_LISTED:
            say(f"{counted(frame.height - _MOST_LISTED, 'row')} not shown. {option('output')} writes all.")
    print_reasons("Invalid", done.reasons)
    if output:
        say()
        say(f"Wrote {counted(done.rows, 'row')} to {without_secrets(output)}.")


def _levels(name: str, text: str) -> Any:
    import numpy as np

    if re.search(r",0\d\d\b", text):
        raise InputError(f"{name} is varied over {quoted(text)}. Commas part the values, so write 2000 for 2,000.")
    if ":" not in text:
        return [number(name, part) for part in text.split(",")]
    parts = [number(name, part) for part in text.split(":")]
    if len(parts) != 3 or not np.isfinite(parts).all() or not 2 <= parts[2] <= _MOST_LEVELS or parts[2] % 1:
        raise InputError(
            f"{name} is varied over {quoted(text)}. Write FIRST:LAST:COUNT, with a whole count from 2 to "
            f"{_MOST_LEVELS:,}: 2:50:25 is 2, 4, ... 50."
        )
    return np.linspace(parts[0], parts[1], int(parts[2]))
