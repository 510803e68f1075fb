"""Maintenance policies."""

from .base import Policy
from .calendar import DeferredReplacement, ModifiedBlockReplacement
from .replacement import AgeReplacement, BlockReplacement, MinimalRepair, RunToFailure
from .results import Optimum, Simulation

__all__ = [
    "AgeReplacement",
    "BlockReplacement",
    "DeferredReplacement",
    "MinimalRepair",
    "ModifiedBlockReplacement",
    "Optimum",
    "Policy",
    "RunToFailure",
    "Simulation",
]
