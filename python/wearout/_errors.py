"""The package's exceptions and its warning."""

import sys
import warnings
from types import FrameType


class WearoutError(Exception):
    """The base of every error that wearout raises."""

    __module__ = "wearout"


class InputError(WearoutError, ValueError):
    """An argument, a record or a file is not valid. The message names it, and the remedy."""

    __module__ = "wearout"


class NoEstimateError(WearoutError, ValueError):
    """The data is valid but does not determine the model. The message says what to do instead."""

    __module__ = "wearout"


class WearoutWarning(UserWarning):
    """Part of a result needs attention, such as the invalid assets of a fleet."""

    __module__ = "wearout"


def warn(message: str) -> None:
    """Warn at the user's line, however deep in the package the cause was found."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("wearout."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, WearoutWarning, stacklevel=level)
