"""From the readings of a wear signal to a remaining life, and to what monitoring would have saved."""

from .degradation import DegradationFit, fit_degradation
from .replaying import Replay, replay

__all__ = ["DegradationFit", "Replay", "fit_degradation", "replay"]
