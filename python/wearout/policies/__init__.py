"""Maintenance policies."""

from .base import Policy
from .calendar import DeferredReplacement, ModifiedBlockReplacement
from .finite import FiniteHorizonReplacement, Inspection
from .imperfect import ImperfectMaintenance
from .repair import RepairCostLimit, RepairOrReplace, RepairTimeLimit
from .replacement import AgeReplacement, BlockReplacement, MinimalRepair, OpportunisticReplacement, RunToFailure
from .results import Optimum, Simulation
from .special import ChanceMaintenance, DependentModes, GeometricProcess
from .stages import ByAge, PerStage

__all__ = [
    "AgeReplacement",
    "BlockReplacement",
    "ByAge",
    "ChanceMaintenance",
    "DeferredReplacement",
    "DependentModes",
    "FiniteHorizonReplacement",
    "GeometricProcess",
    "ImperfectMaintenance",
    "Inspection",
    "MinimalRepair",
    "ModifiedBlockReplacement",
    "OpportunisticReplacement",
    "Optimum",
    "PerStage",
    "Policy",
    "RepairCostLimit",
    "RepairOrReplace",
    "RepairTimeLimit",
    "RunToFailure",
    "Simulation",
]
