"""`remaining_life`: from files of readings to each unit's life left."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._numbers import FINITE, POSITIVE, Array, choice, scalar
from .._text import figure, option
from ..fitting.group import CONFIDENCE
from ..records.opening import open_table
from ..records.signals import Signals, read_sensors, read_signals
from ..tables.table import Format
from .degradation import DegradationFit, direction
from .models import MODELS, ModelName
from .prognosis import Prognosis
from .readings import Monitored, monitored
from .wear_index import WearIndex


def remaining_life(
    histories: object,
    current: object = None,
    *,
    threshold: float | None = None,
    ended_in_failure: bool = False,
    model: ModelName = "auto",
    horizon: float | None = None,
    confidence: float = 0.9,
    unit: str | None = None,
    time: str | None = None,
    value: str | None = None,
    signals: Iterable[str] = (),
    wear: str | None = None,
    wide: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    skip_bad_rows: bool = False,
) -> Prognosis:
    """Estimate each unit's remaining useful life (RUL) from readings of its wear, as `wearout rul` does.

    Args:
        histories: Past units' readings, as a path, an open file or a frame.
        current: The readings of the units in service. By default, the histories that are short of the threshold.
        threshold: The signal, or the measured wear, at which a unit has failed.
        ended_in_failure: In place of a threshold: each history ended when its unit failed.
        model: As in `fit_degradation`. By default one is chosen and calibrated on held-out units.
        horizon: Give the risk within this time. By default, the median between readings.
        confidence: The level of every range.
        unit, time, value: The columns of the unit, its age or the date, and the signal. Without a header, "1" is the
            first.
        signals: The columns of several sensors, which are made into one wear index. With `wear` or
            `ended_in_failure` and no `value`, they are by default all other columns of numbers.
        wear: The column of measured wear, which the index learns to estimate.
        wide: Each unit has a column, beside one shared `time` or `value`.
        sheet, encoding, decimal, date_order, skip_bad_rows: As in `read_records`.

    Returns:
        The units, the most urgent first, with the model and how it fared.

    >>> import wearout as wo
    >>> wo.remaining_life("examples/bush_wear_histories.csv", "examples/bush_wear_current.csv", threshold=6)
    <Prognosis: The most urgent of 6 units is M02, with about ... h left.>
    """
    signals = [signals] if isinstance(signals, str) else list(signals)
    if (threshold is None) != ended_in_failure:
        raise InputError(
            f"Give either {option('threshold')}, the signal at which a unit has failed, or "
            f"{option('ended_in_failure', True)} if each history ran to failure."
        )
    if (signals or wear) and (value or wide):
        raise InputError(
            f"{option('value' if value else 'wide')} is for one signal. Leave it out to use several sensors."
        )
    if signals and not (wear or ended_in_failure):
        raise InputError(f"Several sensors need {option('wear')} or {option('ended_in_failure', True)} to learn from.")
    if ended_in_failure and current is None:
        raise InputError(
            "Every history ended in failure. Give a second file, with the readings of the units in service."
        )
    threshold = None if threshold is None else scalar("threshold", threshold, FINITE)
    horizon = None if horizon is None else scalar("horizon", horizon, POSITIVE)
    confidence, form = scalar("confidence", confidence, CONFIDENCE), Format(sheet, encoding, decimal, date_order)
    choice("model", model, ("auto", *MODELS))
    tables = [
        open_table(histories, form),
        *([] if current is None else [open_table(current, replace(form, sheet=None))]),
    ]

    index, lives, skip = None, None, {"skip_bad_rows": skip_bad_rows}
    read = (
        [read_sensors(tables[0], unit, time, wear, signals, **skip)]
        if wear or (ended_in_failure and not (value or wide))
        else []
    )
    if read and (wear or len(read[0].sensors) > 1):
        (past,) = read
        index = WearIndex(past.unit, past.time, past.sensors, past.value if wear else None)
        for table in tables[1:]:
            now = read_sensors(table, unit, time, None, list(index._channels.ranges), **skip)
            read.append(replace(now, value=index.estimate(now.unit, now.time, now.sensors)))
        read[0] = replace(past, value=index.held_out)
        lives = None if threshold is None else _measured_lives(past, threshold)
    else:
        value = next(iter(read[0].sensors)) if read else value
        read = [read_signals(table, unit, time, value, wide=wide, **skip) for table in tables]
    _check_alike(read[0], read[-1])
    learnt = monitored(read[0].time, read[0].value, read[0].unit)
    fit = DegradationFit(learnt.readings, threshold, model, lives=None if lives is None else lives[learnt.is_read])
    units = monitored(read[-1].time, read[-1].value, read[-1].unit)
    kept = units.is_read & (
        True if current is not None else ~fit._has_crossed(units) if lives is None else np.isnan(lives)
    )
    if not kept.any():
        raise InputError(
            "Every history has reached the threshold, so no unit is in service. Give a second file, with the "
            f"readings of the units in service. A new unit's median life is {figure(float(fit.life.median()))}."
        )
    readings = units.readings.where(kept[units.is_read][units.readings.units])
    in_service = Monitored(readings, kept[kept], np.array(read[-1].names, dtype=object)[kept])
    horizon = horizon or float(np.median(readings.gaps if len(readings.gaps) else fit._histories.gaps))
    return Prognosis(fit, index, read, in_service, horizon, confidence)


def _measured_lives(past: Signals, threshold: float) -> Array:
    """When each unit's measured wear reached the threshold, or NaN."""
    measured = monitored(past.time, past.value, past.unit)
    side, lives = direction(measured.readings, threshold), np.full(len(past.names), np.nan)
    ends, crossed = replace(measured.readings, value=side * measured.readings.value).crossings(side * threshold)
    lives[measured.is_read] = np.where(crossed, ends, np.nan)
    return lives


def _check_alike(past: Signals, now: Signals) -> None:
    for what, before, after in (
        ("count age", past.time_unit, now.time_unit),
        ("give the signal", past.value_unit, now.value_unit),
    ):
        if before and after and before != after:
            raise InputError(
                f"The histories {what} in {before}, but the current readings in {after}. Convert one of the files."
            )
