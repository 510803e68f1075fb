"""From records and costs to a plan: what to do, how sure that is, and what to beware of.

`planner.plan` runs the steps. `costs` and `comparison` set the policies side by side, `deciding` chooses among them,
`bootstrap` and `cautions` weigh the evidence, and `assets` carries the plan to each part in service.
"""

from .lives import RecordsFit, fit_records
from .planner import plan
from .result import Plan

__all__ = ["Plan", "RecordsFit", "fit_records", "plan"]
