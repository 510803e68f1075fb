"""`wearout rul`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..._text import counted, figure, measure, option, percent
from ..options import Json, Output, UndatedFileOptions, check_ranges, flag
from ..printing import print_json, print_table, print_warnings, say

if TYPE_CHECKING:
    from ..._evidence import Caution
    from ...condition import DegradationFit
    from ...condition.readings import Fleet
    from ...records.signals import Signals

_MODEL, _COLUMNS = "Model", "Columns"
_PICTURES = (".png", ".svg", ".pdf")
_MOST_LISTED = 40
_NEAR_THRESHOLD = 0.75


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
    threshold: Annotated[float, flag(_MODEL, "VALUE", "The signal at which a unit has failed.")],
    model: Annotated[str, flag(_MODEL, "NAME", "linear, exponential or similarity.")] = "exponential",
    horizon: Annotated[
        float | None,
        flag(_MODEL, "TIME", "Give the risk within this time. By default, the usual one between readings."),
    ] = None,
    confidence: Annotated[float, flag(_MODEL, "LEVEL", "The level of every range.")] = 0.9,
    unit: Annotated[str | None, flag(_COLUMNS, "COLUMN", "Which unit was read.")] = None,
    time: Annotated[str | None, flag(_COLUMNS, "COLUMN", "Its age then.")] = None,
    value: Annotated[str | None, flag(_COLUMNS, "COLUMN", "The reading.")] = None,
    wide: Annotated[
        bool, flag(_COLUMNS, None, "Each unit has a column, beside a shared --time or --value.", "--wide")
    ] = False,
    json: Json = False,
    output: Output = None,
    plot: Annotated[Path | None, flag("Output", "FILE", "Also draw the paths, as .png, .svg or .pdf.")] = None,
    files: UndatedFileOptions,
) -> None:
    """Estimate each unit's remaining useful life from readings of its wear, and list the units by urgency."""
    import numpy as np
    import polars as pl

    from ... import _numbers
    from ...condition import fit_degradation
    from ...condition.urgency import by_urgency
    from ...records.signals import read_signals
    from ...tables.output import TABLE_SUFFIXES, check_destination, write_table

    check_ranges(_numbers.FINITE, threshold=threshold)
    check_ranges(_numbers.POSITIVE, horizon=horizon)
    check_ranges(_numbers.Range(0.5, 0.999, "from 0.5 to 0.999, such as 0.9"), confidence=confidence)
    for path, suffixes in ((output, TABLE_SUFFIXES), (plot, _PICTURES)):
        if path:
            check_destination(path, suffixes, [histories, current])
    read = [
        read_signals(files.read(path, main=main), unit, time, value, wide=wide, skip_bad_rows=files.skip_bad_rows)
        for path, main in ((histories, True), (current, False))
        if path
    ]
    past, now = read[0], read[-1]
    _check_alike(past, now)
    for headline, *details in [] if json else (signals.account for signals in read):
        say(headline)
        for line in details:
            say(line, indent=2, bullet="- ")

    fit = fit_degradation(past.unit, past.time, past.value, threshold=threshold, model=model)
    units = _in_service(now, fit, are_histories=current is None)
    horizon = horizon or float(np.median(units.readings.gaps if len(units.readings.gaps) else fit._histories.gaps))
    columns = by_urgency(fit, units, horizon, confidence)
    warnings = _warnings(fit)
    frame = pl.DataFrame({**columns, "unit": columns["unit"].tolist()})
    if output:
        write_table(frame, output)
    if plot:
        _draw(fit, units, past, confidence, plot)
    if json:
        settings = {"model": model, "threshold": threshold, "horizon": horizon, "confidence": confidence}
        notes = [line for signals in read for line in signals.account]
        found = {"parameters": fit.parameters, "units": frame.to_dicts()}
        print_json({**settings, **found, "notes": notes, "warnings": [warning._asdict() for warning in warnings]})
        return
    _print(frame.head(_MOST_LISTED).to_dicts(), fit, horizon, confidence, past.time_unit)
    if frame.height > _MOST_LISTED:
        say(f"{counted(frame.height - _MOST_LISTED, 'less urgent unit')} not shown. {option('output')} writes all.")
    print_warnings([warnings], [None])
    if output or plot:
        say()
        say(f"Wrote {' and '.join(str(path) for path in (output, plot) if path)}.")


def _check_alike(past: "Signals", now: "Signals") -> None:
    from ..._errors import InputError

    for what, before, after in (
        ("count age", past.time_unit, now.time_unit),
        ("give the signal", past.value_unit, now.value_unit),
    ):
        if before and after and before != after:
            raise InputError(
                f"The histories {what} in {before}, but the current readings in {after}. Convert one of the files."
            )


def _warnings(fit: "DegradationFit") -> list["Caution"]:
    """A mistyped threshold, like a true one that no unit came near, gives narrow ranges that rest on nothing."""
    import numpy as np

    from ..._evidence import Caution

    values = fit._histories.value
    start = np.median(values[fit._histories.firsts])
    if (
        start == fit.threshold
        or (reached := float(np.max((values - start) / (fit.threshold - start)))) >= _NEAR_THRESHOLD
    ):
        return []
    message = (
        f"No history gets more than {percent(reached)} of the way to the threshold, so the lives rest on the model "
        f"alone, and the ranges do not allow for that. Check {option('threshold')}."
    )
    return [Caution("beyond_records", message)]


def _in_service(signals: "Signals", fit: "DegradationFit", *, are_histories: bool) -> "Fleet":
    import numpy as np

    from ..._errors import InputError
    from ...condition.readings import Fleet, fleet

    units, names = fleet(signals.time, signals.value, signals.unit), np.array(signals.names, dtype=object)
    kept = ~fit._has_crossed(units) if are_histories else units.is_read
    if not kept.any():
        raise InputError(
            "Every history has reached the threshold, so no unit is in service. Give a second file, with the "
            f"readings of the units in service. A new unit's median life is {figure(float(fit.life.median()))}."
        )
    return Fleet(units.readings.where(kept[units.readings.units]), kept[kept], names[kept])


def _print(
    rows: list[dict[str, Any]], fit: "DegradationFit", horizon: float, confidence: float, unit: str | None
) -> None:
    def life(row: dict[str, Any]) -> list[str]:
        if row["crossed"]:
            return ["none", "", "at the threshold"]
        risk = "under 0.1%" if row["risk"] < 0.001 else "over 99%" if row["risk"] > 0.99 else percent(row["risk"])
        ends = " to ".join(figure(row[f"remaining_life_{end}"], 3) for end in ("low", "high"))
        return [measure(row["remaining_life"], unit, 3), ends, risk]

    say()
    print_table(
        [
            "Unit",
            "Age",
            "Reading",
            "Median life left",
            f"{100 * confidence:g}% range",
            f"Risk in {measure(horizon, unit)}",
        ],
        [[row["unit"], measure(row["age"], unit), figure(row["value"]), *life(row)] for row in rows],
    )
    say()
    say(
        f"Times count from each unit's last reading. The risk is that of reaching {figure(fit.threshold)}. "
        f"Under the {fit.model} model, a new unit's median life is {measure(float(fit.life.median()), unit, 3)}."
    )


def _draw(fit: "DegradationFit", units: "Fleet", signals: "Signals", confidence: float, path: Path) -> None:
    import warnings

    from matplotlib.figure import Figure

    from ...condition.plots import paths_plot
    from ...tables.output import written_whole

    picture = Figure(figsize=(9, 5), layout="constrained")
    ax = paths_plot(fit, units, picture.subplots(), confidence)
    ax.set_xlabel(signals.time_column or "Age", parse_math=False)
    ax.set_ylabel(signals.value_column or "Signal", parse_math=False)
    with written_whole(path) as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        picture.savefig(scratch, format=path.suffix[1:].lower(), dpi=130)
