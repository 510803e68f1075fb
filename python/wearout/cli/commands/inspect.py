"""`wearout inspect`."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

import typer

from ..options import PICTURE_SUFFIXES, FileOptions, Json, Output, flag
from ..printing import deliver, terminal, write_picture

_DEFECTS, _HIDDEN, _RATINGS = "A defect that can be found", "A hidden failure", "A file of ratings"


@dataclass(frozen=True)
class InspectionOptions:
    """The arguments of `plan_inspection`."""

    mean_life: Annotated[float | None, flag(_DEFECTS, "TIME", "The mean time to failure, if nothing is done.")] = None
    pf_interval: Annotated[
        float | None, flag(_DEFECTS, "TIME", "The mean time from a defect that can be found to the failure.")
    ] = None
    inspection_cost: Annotated[float | None, flag(_DEFECTS, "COST", "The cost of an inspection.")] = None
    preventive_cost: Annotated[float | None, flag(_DEFECTS, "COST", "The cost of a planned replacement.")] = None
    failure_cost: Annotated[float | None, flag(_DEFECTS, "COST", "The whole cost of a failure.")] = None
    detection_probability: Annotated[
        float | None, flag(_DEFECTS, "SHARE", "That an inspection finds a defect. By default 1.")
    ] = None
    shape: Annotated[
        float | None, flag(_DEFECTS, "NUMBER", "The Weibull shape of the age at a defect. By default 1.")
    ] = None
    pf_shape: Annotated[float | None, flag(_DEFECTS, "NUMBER", "That of the P-F interval. By default 3.")] = None
    step: Annotated[float | None, flag(_DEFECTS, "TIME", "Choose only multiples of this interval.")] = None
    time_unit: Annotated[str | None, flag(_DEFECTS, "NAME", "The unit of the times, such as days.")] = None
    hidden: Annotated[
        bool, flag(_HIDDEN, None, "A failure stays hidden until a test. Needs --mean-life.", "--hidden")
    ] = False
    availability: Annotated[
        float | None, flag(_HIDDEN, "SHARE", "The target, such as 0.99. By default, the highest.")
    ] = None
    test_time: Annotated[float | None, flag(_HIDDEN, "TIME", "How long a test keeps the unit out of service.")] = None
    repair_time: Annotated[float | None, flag(_HIDDEN, "TIME", "How long a repair does.")] = None
    interval: Annotated[float | None, flag(_RATINGS, "TIME", "The interval, where it is not yours to choose.")] = None
    states: Annotated[str | None, flag(_RATINGS, "A,B,C", "The ratings from the best to the worst, if words.")] = None
    unit: Annotated[str | None, flag(_RATINGS, "COLUMN", "Which unit was rated.")] = None
    time: Annotated[str | None, flag(_RATINGS, "COLUMN", "The date or the age then.")] = None
    rating: Annotated[str | None, flag(_RATINGS, "COLUMN", "The rating.")] = None
    repaired: Annotated[str | None, flag(_RATINGS, "COLUMN", "Yes where it was repaired since its last rating.")] = None


def command(
    ratings: Annotated[
        Path | None,
        typer.Argument(metavar="RATINGS", help="Condition ratings, if you have them. Needs the three costs."),
    ] = None,
    *,
    given: InspectionOptions,
    json: Json = False,
    output: Output = None,
    plot: Annotated[Path | None, flag("Output", "FILE", "Also draw the costs, as .png, .svg or .pdf.")] = None,
    files: FileOptions,
) -> None:
    """Find how often to inspect: for a defect (the P-F interval), for a hidden failure, or from condition ratings."""
    import wearout as wo

    from ...tables.output import TABLE_SUFFIXES, check_destination

    for path, suffixes in ((output, TABLE_SUFFIXES), (plot, PICTURE_SUFFIXES)):
        if path:
            check_destination(path, suffixes, [ratings])
    found = wo.plan_inspection(ratings, **asdict(given), **asdict(files))
    if plot:
        write_picture(found, plot)
    if not json:
        terminal().account(found._account())
    deliver(found, json=json, output=output, others=[plot])
