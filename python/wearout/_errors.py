"""The package's exceptions and its warning."""

import sys
import warnings
from types import FrameType


class WearoutError(Exception):
    """The base of every error that wearout raises.

    >>> import wearout as wo
    >>> issubclass(wo.InputError, wo.WearoutError), issubclass(wo.NoEstimateError, wo.WearoutError)
    (True, True)
    """

    argument: str | None = None
    """The name of the argument at fault, if the fault lies in one."""
    row: int | None = None
    """The first row at fault: an index in an array, or a row of a file as a spreadsheet numbers it."""

    def __init__(self, *message: object, argument: str | None = None, row: int | None = None) -> None:
        super().__init__(*message)
        self.argument, self.row = argument, row


class InputError(WearoutError, ValueError):
    """An argument, a record or a file is not valid. The message names it, and the remedy.

    >>> import wearout as wo
    >>> wo.Weibull(2, -1)
    Traceback (most recent call last):
    wearout.InputError: scale is -1. It must be a finite number above 0.
    """


class NoEstimateError(WearoutError, ValueError):
    """The data is valid but does not determine the model. The message says what to do instead.

    >>> import wearout as wo
    >>> wo.fit([5, 9, 12], failed=[0, 0, 0])
    Traceback (most recent call last):
    wearout.NoEstimateError: ...
    """


class WearoutWarning(UserWarning):
    """Part of a result needs attention, such as the invalid assets of a fleet.

    >>> import warnings, wearout as wo
    >>> with warnings.catch_warnings(action="ignore", category=wo.WearoutWarning):
    ...     wo.Exponential([2, -1]).mean()
    array([0.5, nan])
    """


# Tracebacks then show the public names.
for _kind in (WearoutError, InputError, NoEstimateError, WearoutWarning):
    _kind.__module__ = "wearout"


def warn(message: str) -> None:
    """Warn at the user's line, however deep in the package the cause was found."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("wearout."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, WearoutWarning, stacklevel=level)
