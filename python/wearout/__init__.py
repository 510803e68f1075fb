"""From failure records and costs to the best maintenance policy, for one part or a fleet.

The names in this module are the whole public interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._core import __version__
from ._errors import InputError, NoEstimateError, WearoutError, WearoutWarning
from ._status import Status
from ._threads import get_threads, set_threads

# Each layer loads on first use, which keeps SciPy, Polars and matplotlib out of `import wearout`.
_LAYERS = {
    "laws": ["Discrete", "Exponential", "Gamma", "Gompertz", "Law", "LogLogistic", "Lognormal", "Normal", "Weibull"],
    "systems": ["And", "AtLeast", "Event", "FaultTree", "KOutOfN", "Or", "Parallel", "Series", "Standby"],
    "renewal": ["MarkovChain", "RenewalProcess", "Spares", "spares"],
    "fitting": ["Fit", "KaplanMeier", "LifeTable", "fit", "kaplan_meier", "life_table"],
    "policies": [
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
    ],
    "repairable": ["MaintenanceEfficiency", "RepairableFit", "fit_repairable", "maintenance_efficiency"],
    "condition": ["DegradationFit", "Replay", "fit_degradation", "replay"],
    "fleet_io": ["Allocation", "Forecast", "Sweep", "allocate", "forecast", "sweep"],
    "planning": ["criticality"],
    "io": ["Records", "read_records"],
}
_HOMES = {name: layer for layer, names in _LAYERS.items() for name in names}

if TYPE_CHECKING:
    from .condition import *
    from .fitting import *
    from .fleet_io import *
    from .io import *
    from .laws import *
    from .planning import *
    from .policies import *
    from .renewal import *
    from .repairable import *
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
