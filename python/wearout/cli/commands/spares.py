"""`wearout spares`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from ..fleet import assignments, number
from ..options import FileOptions, Json, Output, RecordOptions, flag
from ..printing import deliver, terminal

_STOCK, _LAW = "Stock", "Life law"


def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="Failure records, or a table of sockets. Without one, give the law."),
    ] = None,
    *,
    horizon: Annotated[float, flag(_STOCK, "TIME", "The time that the stock must last.")],
    units: Annotated[int | None, flag(_STOCK, "N", "The sockets in service, or in each row. By default, 1.")] = None,
    age: Annotated[list[float] | None, flag(_STOCK, "TIME", "The age of a part in service. Repeatable.")] = None,
    running: Annotated[
        bool, flag(_STOCK, None, "The sockets are the parts that the records leave running.", "--running")
    ] = False,
    interval: Annotated[float | None, flag(_STOCK, "TIME", "The age at which a part is replaced anyway.")] = None,
    confidence: Annotated[float, flag(_STOCK, "LEVEL", "The probability that the stock is enough.")] = 0.95,
    law: Annotated[str | None, flag(_LAW, "NAME", "As for `wearout fit`. By default, weibull.")] = None,
    method: Annotated[str, flag(_LAW, "NAME", "mle (likelihood), or rry or rrx (rank regression).")] = "mle",
    shape: Annotated[float | None, flag(_LAW, "NUMBER", "Take the shape as known.")] = None,
    scale: Annotated[float | None, flag(_LAW, "TIME", "Take the scale as known too, and fit nothing.")] = None,
    others: Annotated[
        list[str] | None, flag(_LAW, "NAME=VALUE", "Another known parameter, such as rate=0.002. Repeatable.", "--set")
    ] = None,
    json: Json = False,
    output: Output = None,
    reading: RecordOptions,
    files: FileOptions,
) -> None:
    """Find the least stock of spare parts that lasts a horizon with a given confidence."""
    import wearout as wo

    from ...tables.output import TABLE_SUFFIXES, check_destination

    if output:
        check_destination(output, TABLE_SUFFIXES, [file, reading.assets])
    known = {name: number(name, text) for name, text in assignments("set", others, "rate=0.002").items()}
    options: dict[str, Any] = asdict(reading) | asdict(files)
    options |= {"units": units, "ages": age, "running": running, "interval": interval, "confidence": confidence}
    options |= {"law": law, "method": method, "shape": shape, "scale": scale, "parameters": known}
    found = wo.plan_spares(file, horizon=horizon, **options)
    if not json:
        terminal().account(found._account())
    deliver(found, json=json, output=output)
