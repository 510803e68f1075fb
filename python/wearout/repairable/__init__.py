"""Systems that are repaired, not replaced: how fast their failures come, and what work on them achieves."""

from .efficiency import MaintenanceEfficiency, maintenance_efficiency
from .estimation import fit_repairable
from .result import RepairableFit

__all__ = ["MaintenanceEfficiency", "RepairableFit", "fit_repairable", "maintenance_efficiency"]
