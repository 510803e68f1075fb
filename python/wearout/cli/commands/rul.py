"""`wearout rul`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from ..options import PICTURE_SUFFIXES, FileOptions, Json, Output, flag
from ..printing import deliver, terminal, write_picture

_MODEL, _COLUMNS = "Model", "Columns"


def command(
    histories: Annotated[Path, typer.Argument(metavar="HISTORIES", help="Past units' readings of a wear signal.")],
    current: Annotated[
        Path | None,
        typer.Argument(
            metavar="CURRENT",
            help="Readings of the units in service. By default, the histories that are short of the threshold.",
        ),
    ] = None,
    *,
    threshold: Annotated[float | None, flag(_MODEL, "VALUE", "The signal at which a unit has failed.")] = None,
    ended_in_failure: Annotated[
        bool, flag(_MODEL, None, "In place of a threshold: each history ran to failure.", "--ended-in-failure")
    ] = False,
    model: Annotated[
        str, flag(_MODEL, "NAME", "linear, exponential, similarity, sliding, or auto to choose and calibrate.")
    ] = "auto",
    horizon: Annotated[
        float | None,
        flag(_MODEL, "TIME", "Give the risk within this time. By default, the usual one between readings."),
    ] = None,
    confidence: Annotated[float, flag(_MODEL, "LEVEL", "The level of every range.")] = 0.9,
    unit: Annotated[
        str | None, flag(_COLUMNS, "COLUMN", "Which unit was read. Without a header, 1 is the first column.")
    ] = None,
    time: Annotated[str | None, flag(_COLUMNS, "COLUMN", "Its age then, or the date.")] = None,
    value: Annotated[str | None, flag(_COLUMNS, "COLUMN", "The reading.")] = None,
    signal: Annotated[
        list[str] | None, flag(_COLUMNS, "COLUMN", "One of several sensors. By default, all. Repeatable.")
    ] = None,
    wear: Annotated[str | None, flag(_COLUMNS, "COLUMN", "Measured wear, for the sensors to estimate.")] = None,
    wide: Annotated[
        bool, flag(_COLUMNS, None, "Each unit has a column, beside a shared --time or --value.", "--wide")
    ] = False,
    json: Json = False,
    output: Output = None,
    plot: Annotated[Path | None, flag("Output", "FILE", "Also draw the paths, as .png, .svg or .pdf.")] = None,
    files: FileOptions,
) -> None:
    """Estimate each unit's remaining useful life from readings of its wear, and list the units by urgency."""
    import wearout as wo

    from ...tables.output import TABLE_SUFFIXES, check_destination

    for path, suffixes in ((output, TABLE_SUFFIXES), (plot, PICTURE_SUFFIXES)):
        if path:
            check_destination(path, suffixes, [histories, current])
    options: dict[str, Any] = {"model": model, "horizon": horizon, "confidence": confidence, **asdict(files)}
    options |= {"unit": unit, "time": time, "value": value, "signals": signal or (), "wear": wear, "wide": wide}
    found = wo.remaining_life(histories, current, threshold=threshold, ended_in_failure=ended_in_failure, **options)
    if plot:
        write_picture(found, plot)
    if not json:
        terminal().account(found._account())
    deliver(found, json=json, output=output, others=[plot])
