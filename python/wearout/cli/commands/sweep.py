"""`wearout sweep`."""

import re
from dataclasses import asdict
from typing import Annotated, Any

from ..._errors import InputError
from ..._text import counted, listed, option, quoted
from ..fleet import (
    FleetFile,
    ValueOptions,
    assignments,
    cell,
    number,
    print_notes,
    print_reasons,
)
from ..options import FormatOptions, Json, flag
from ..printing import print_json, print_table, say

_SWEEP, _OUTPUT = "Sweep", "Output"
_MOST_LISTED, _MOST_LEVELS = 40, 10_000_000


def command(
    file: FleetFile,
    *,
    policy: Annotated[
        list[str], flag(_SWEEP, "NAME", "Such as age_replacement. Repeat it to pick the cheapest for each row.")
    ],
    vary: Annotated[
        list[str] | None, flag(_SWEEP, "NAME=VALUES", "FIRST:LAST:COUNT, or a list such as 2,5,10. Repeatable.")
    ] = None,
    variants: Annotated[
        list[str] | None, flag(_SWEEP, "NAME", "Read the columns of a variant, such as running_cost. Repeatable.")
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
    import wearout as wo

    from ...fleet.sweeping import arguments_for

    names = [name for text in policy for name in text.split(",")]
    columns = arguments_for(names)
    texts = assignments("vary", vary, "failure_cost=2:50:25")
    columns.check(texts)
    levels = {name: text.split(",") if name in columns.words else _levels(name, text) for name, text in texts.items()}
    values: dict[str, Any] = (
        given.values(columns)
        | asdict(files)
        | {"variants": [name for text in variants or [] for name in text.split(",")]}
    )
    done = wo.sweep(
        str(file), names, vary=levels, output=output, client=scheduler or None, partition_rows=partition_rows, **values
    )
    if done.statuses["INVALID"] == done.rows:
        raise InputError(f"No row has a result: {listed(done.reasons, 3)}.")
    if json:
        print_json(done.to_dict())
        return

    inputs = done._inputs
    scenarios = f" under {inputs.scenarios:,} scenarios" if inputs.scenarios > 1 else ""
    counts = ", ".join(f"{rows:,} {name}" for name, rows in done.statuses.items() if rows)
    say(f"Swept {counted(done.rows // inputs.scenarios, 'asset')} of {inputs.name}{scenarios}: {counts}.")
    print_notes(done.notes + [f"An earlier run had written {counted(done.resumed, 'row')}."] * bool(done.resumed))
    if not output:
        frame = done.to_frame()
        # The table's own arguments would crowd out the results.
        shown = frame.drop(*(name for name in inputs.arguments if name != "machine"), "reason").head(_MOST_LISTED)
        say()
        print_table(shown.columns, [list(map(cell, row)) for row in shown.rows()])
        if frame.height > _MOST_LISTED:
            say(f"{counted(frame.height - _MOST_LISTED, 'row')} not shown. {option('output')} writes all.")
    print_reasons("Invalid", done.reasons)
    if output:
        say()
        say(f"Wrote {counted(done.rows, 'row')} to {inputs.output}.")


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
