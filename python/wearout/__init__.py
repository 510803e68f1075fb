"""From failure records and costs to the best maintenance policy, for one part or a fleet.

The names in this module are the whole public interface.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from . import _moved
from ._core import __version__ as __version__
from ._errors import InputError as InputError
from ._errors import NoEstimateError as NoEstimateError
from ._errors import WearoutError as WearoutError
from ._errors import WearoutWarning as WearoutWarning
from ._status import Status as Status
from ._threads import get_threads as get_threads
from ._threads import set_threads as set_threads

# Each layer loads on first use, which keeps SciPy, Polars and matplotlib out of `import wearout`.
_LAYERS = {
    "laws": [
        "Discrete",
        "Exponential",
        "Gamma",
        "Gompertz",
        "Law",
        "LimitedWeibull",
        "LogLogistic",
        "Lognormal",
        "Mixture",
        "Normal",
        "Weibull",
    ],
    "systems": [
        "And",
        "AtLeast",
        "Event",
        "FaultTree",
        "KOutOfN",
        "Or",
        "Parallel",
        "Series",
        "Standby",
        "TreeSolution",
        "solve_tree",
    ],
    "renewal": ["MarkovChain", "RenewalProcess", "Spares", "spares"],
    "fitting": ["Fit", "KaplanMeier", "LifeTable", "fit", "kaplan_meier", "life_table"],
    "policies": [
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
    ],
    "repairable": ["MaintenanceEfficiency", "RepairableFit", "fit_repairable", "maintenance_efficiency"],
    "condition": ["DegradationFit", "Replay", "WearIndex", "fit_degradation", "fit_wear_index", "replay"],
    "condition.inspection_plan": ["InspectionPlan", "plan_inspection"],
    "condition.ratings": ["MarkovFit", "fit_markov"],
    "condition.monitoring": ["remaining_life"],
    "condition.prognosis": ["Prognosis"],
    "fleet.budget": ["Allocation", "allocate"],
    "fleet.forecasting": ["Forecast", "forecast"],
    "fleet.spares": ["SparesPlan", "plan_spares"],
    "fleet.sweeping": ["Sweep", "sweep"],
    "criticality": ["CriticalityRanking", "criticality", "criticality_ranking"],
    "planning": ["Plan", "RecordsFit", "fit_records", "plan"],
    "repairable.planner": ["RepairablePlan", "plan_repairable"],
    "records": ["Records", "read_records"],
}
_HOMES = {name: layer for layer, names in _LAYERS.items() for name in names}

if TYPE_CHECKING:
    from .condition import *
    from .condition.inspection_plan import InspectionPlan as InspectionPlan
    from .condition.inspection_plan import plan_inspection as plan_inspection
    from .condition.monitoring import remaining_life as remaining_life
    from .condition.prognosis import Prognosis as Prognosis
    from .condition.ratings import MarkovFit as MarkovFit
    from .condition.ratings import fit_markov as fit_markov
    from .criticality import *
    from .criticality import criticality as criticality
    from .fitting import *
    from .fleet.budget import Allocation as Allocation
    from .fleet.budget import allocate as allocate
    from .fleet.forecasting import Forecast as Forecast
    from .fleet.forecasting import forecast as forecast
    from .fleet.spares import SparesPlan as SparesPlan
    from .fleet.spares import plan_spares as plan_spares
    from .fleet.sweeping import Sweep as Sweep
    from .fleet.sweeping import sweep as sweep
    from .laws import *
    from .planning import *
    from .policies import *
    from .records import *
    from .renewal import *
    from .repairable import *
    from .repairable.planner import RepairablePlan as RepairablePlan
    from .repairable.planner import plan_repairable as plan_repairable
    from .systems import *
else:
    __all__ = [
        "InputError",
        "NoEstimateError",
        "Status",
        "WearoutError",
        "WearoutWarning",
        "__version__",
        "get_threads",
        "set_threads",
        *_HOMES,
    ]

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'wearout' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f".{_HOMES[name]}", __name__), name)
        return value

    def __dir__() -> list[str]:
        return sorted(__all__)

    class _Package(ModuleType):
        def __setattr__(self, name: str, value: object) -> None:
            # Python binds a package to its name on import, which would hide the function `criticality`.
            if not (name in _HOMES and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

    sys.modules[__name__].__class__ = _Package
    _moved.install()
