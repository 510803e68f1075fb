"""From the readings of wear signals to a remaining life, and to what monitoring would have saved."""

from .degradation import DegradationFit, fit_degradation
from .replaying import Replay, replay
from .wear_index import WearIndex, fit_wear_index

__all__ = ["DegradationFit", "Replay", "WearIndex", "fit_degradation", "fit_wear_index", "replay"]
