"""Where the things that released pickles name now live. A class that moves or is renamed gets a line here."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# Old "module.Name": new "module.Name", both below `wearout`.
MOVED = {
    "fitting.problem.Problem": "fitting.problem.FitProblem",
    "fleet.budget.Plan": "fleet.budget.Allotment",
    "fleet.budget.Problem": "fleet.budget.BudgetProblem",
    "fleet.outlook.Forecast": "fleet.forecasting.Forecast",
    "fleet.outlook.Settings": "fleet.forecasting.ForecastOptions",
    "fleet.signatures.Columns": "records.fleets.Columns",
    "fleet_io.forecasting.allocate": "fleet.budget.allocate",
    "fleet_io.forecasting.forecast": "fleet.forecasting.forecast",
    "fleet_io.source.Source": "records.fleet_source.Source",
    "fleet_io.sweeping.Sweep": "fleet.sweeping.Sweep",
    "fleet_io.sweeping.sweep": "fleet.sweeping.sweep",
    "io.downtime.Availability": "records.downtime.Availability",
    "io.ledger.Omission": "tables.ledger.Omission",
    "io.reading.read_records": "records.reading.read_records",
    "io.table.Format": "tables.table.Format",
    "laws.discrete.Discrete": "laws.base.Discrete",
    "planning.ranking.criticality": "criticality.result.criticality",
    "policies.calendar.DeferredReplacement": "policies.deferred.DeferredReplacement",
    "policies.calendar.ModifiedBlockReplacement": "policies.modified_block.ModifiedBlockReplacement",
    "policies.finite.FiniteHorizonReplacement": "policies.finite_horizon.FiniteHorizonReplacement",
    "policies.finite.Inspection": "policies.inspection.Inspection",
    "policies.finite._time_left": "policies.finite_horizon._time_left",
    "policies.repair.RepairCostLimit": "policies.repair_cost_limit.RepairCostLimit",
    "policies.repair.RepairOrReplace": "policies.repair_or_replace.RepairOrReplace",
    "policies.repair.RepairTimeLimit": "policies.repair_time_limit.RepairTimeLimit",
    "policies.replacement.AgeReplacement": "policies.age.AgeReplacement",
    "policies.replacement.BlockReplacement": "policies.block.BlockReplacement",
    "policies.replacement.MinimalRepair": "policies.minimal_repair.MinimalRepair",
    "policies.replacement.OpportunisticReplacement": "policies.opportunistic.OpportunisticReplacement",
    "policies.replacement.RunToFailure": "policies.run_to_failure.RunToFailure",
    "policies.special.ChanceMaintenance": "policies.chance.ChanceMaintenance",
    "policies.special.DependentModes": "policies.dependent_modes.DependentModes",
    "policies.special.GeometricProcess": "policies.geometric.GeometricProcess",
}


def _moved(module: str, name: str) -> object:
    if (new := MOVED.get(f"{module.removeprefix('wearout.')}.{name}")) is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, _, name = new.rpartition(".")
    return getattr(import_module(f"wearout.{home}"), name)


class _WithOldNames(SourceFileLoader):
    """Loads a module that also answers to the names which have left it. One that is gone has nothing else."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = lambda name: _moved(self.name, name)


class _OldModules:
    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "wearout" or not any(moved.startswith(f"{old}.") for moved in MOVED):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _WithOldNames(name, ""), is_package=True)
        if not any(moved.rpartition(".")[0] == old for moved in MOVED):
            return None
        spec.loader = _WithOldNames(name, spec.origin)
        return spec


def install() -> None:
    sys.meta_path.insert(0, _OldModules())
