"""Maintenance policies."""

from .age import AgeReplacement
from .base import Policy
from .block import BlockReplacement
from .chance import ChanceMaintenance
from .deferred import DeferredReplacement
from .delay_time import DelayTimeInspection
from .dependent_modes import DependentModes
from .failure_finding import FailureFinding
from .finite_horizon import FiniteHorizonReplacement
from .geometric import GeometricProcess
from .imperfect import ImperfectMaintenance
from .inspection import Inspection
from .joint import JointMaintenance
from .markov_decision import MarkovDecision
from .minimal_repair import MinimalRepair
from .modes import PerMode
from .modified_block import ModifiedBlockReplacement
from .opportunistic import OpportunisticReplacement
from .repair_cost_limit import RepairCostLimit
from .repair_or_replace import RepairOrReplace
from .repair_time_limit import RepairTimeLimit
from .results import Optimum, Simulation
from .run_to_failure import RunToFailure
from .stages import ByAge, PerStage

__all__ = [
    "AgeReplacement",
    "BlockReplacement",
    "ByAge",
    "ChanceMaintenance",
    "DeferredReplacement",
    "DelayTimeInspection",
    "DependentModes",
    "FailureFinding",
    "FiniteHorizonReplacement",
    "GeometricProcess",
    "ImperfectMaintenance",
    "Inspection",
    "JointMaintenance",
    "MarkovDecision",
    "MinimalRepair",
    "ModifiedBlockReplacement",
    "OpportunisticReplacement",
    "Optimum",
    "PerMode",
    "PerStage",
    "Policy",
    "RepairCostLimit",
    "RepairOrReplace",
    "RepairTimeLimit",
    "RunToFailure",
    "Simulation",
]
