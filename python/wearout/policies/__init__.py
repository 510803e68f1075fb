"""Maintenance policies."""

from .age import AgeReplacement
from .base import Policy
from .block import BlockReplacement
from .chance import ChanceMaintenance
from .deferred import DeferredReplacement
from .delay_time import DelayTimeInspection
from .dependent_modes import DependentModes
from .economic_life import EconomicLife
from .extended_block import ExtendedBlockReplacement
from .failure_count import FailureCountReplacement
from .failure_finding import FailureFinding
from .finite_horizon import FiniteHorizonReplacement
from .geometric import GeometricProcess
from .group import GroupReplacement
from .imperfect import ImperfectMaintenance
from .inspection import Inspection
from .joint import JointMaintenance
from .markov_decision import MarkovDecision
from .minimal_repair import MinimalRepair
from .modes import PerMode
from .modified_block import ModifiedBlockReplacement
from .opportunistic import OpportunisticReplacement
from .quasi_renewal import QuasiRenewalMaintenance
from .repair_cost_limit import RepairCostLimit
from .repair_cost_rate_limit import RepairCostRateLimit
from .repair_or_replace import RepairOrReplace
from .repair_time_limit import RepairTimeLimit
from .results import Optimum, Simulation
from .run_to_failure import RunToFailure
from .since_repair import ReplacementSinceRepair
from .stages import ByAge, PerStage

__all__ = [
    "AgeReplacement",
    "BlockReplacement",
    "ByAge",
    "ChanceMaintenance",
    "DeferredReplacement",
    "DelayTimeInspection",
    "DependentModes",
    "EconomicLife",
    "ExtendedBlockReplacement",
    "FailureCountReplacement",
    "FailureFinding",
    "FiniteHorizonReplacement",
    "GeometricProcess",
    "GroupReplacement",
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
    "QuasiRenewalMaintenance",
    "RepairCostLimit",
    "RepairCostRateLimit",
    "RepairOrReplace",
    "RepairTimeLimit",
    "ReplacementSinceRepair",
    "RunToFailure",
    "Simulation",
]
