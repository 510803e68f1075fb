"""The linear and the exponential model, which the Rust core learns and updates."""

import numpy as np

from .._core import fitting as core
from .._numbers import Array
from .readings import Readings, Rows
from .remaining import RemainingLife

# From so many typical lives ahead, a unit is taken to wear out whatever its signal does.
_HORIZON = 20.0


class Paths:
    def __init__(self, histories: Readings, threshold: float, curvature: float | None) -> None:
        self.threshold = threshold
        self.path, new_unit = core.learn_path(histories, curvature, threshold)
        self.new_unit = np.array(new_unit)
        self.typical_life = max(new_unit[0] / new_unit[1], 1.0)

    def outlooks(self, readings: Readings, rows: Rows, *, are_histories: bool = False) -> Array:
        """What is known of its unit just after each of these rows. A prior is much the same without one history."""
        return core.path_outlooks(self.path, self.threshold, readings, rows.astype(np.uintp))

    def law(self, outlooks: Array, read_at: Array, age: Array, duration: float) -> RemainingLife:
        """The life left at `age`, from the outlook at the age `read_at`. Both are in the user's unit of time."""
        numbers = outlooks / duration ** np.array([0, 1, 0, 1, 2])
        horizon = np.array(_HORIZON * self.typical_life * duration)
        return RemainingLife("crossing", [*np.moveaxis(numbers, -1, 0), horizon], age - read_at)
