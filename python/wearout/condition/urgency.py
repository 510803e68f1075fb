"""The units in service, the most urgent first."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .degradation import DegradationFit
from .readings import Fleet


def by_urgency(fit: DegradationFit, units: Fleet, horizon: float, confidence: float) -> dict[str, NDArray[Any]]:
    """A table with a row for each unit. One whose last reading has reached the threshold has no life left."""
    assert units.labels is not None
    law, crossed, readings = fit._remaining(units), fit._has_crossed(units), units.readings
    median, lower, upper = np.where(crossed, 0, law.ppf(np.c_[[0.5, (1 - confidence) / 2, (1 + confidence) / 2]]))
    risk = np.where(crossed, 1, law.cdf(horizon))
    columns = {
        "unit": units.labels,
        "age": readings.time[readings.lasts],
        "value": readings.value[readings.lasts],
        "crossed": crossed,
        "remaining_life": median,
        "remaining_life_low": lower,
        "remaining_life_high": upper,
        "risk": risk,
    }
    # Risks too small to show would otherwise decide the order.
    order = np.lexsort((median, -risk.round(3)))
    return {name: column[order] for name, column in columns.items()}
