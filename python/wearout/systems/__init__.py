"""Systems of parts: redundancy and fault trees."""

from .fault_tree import FaultTree
from .gates import And, AtLeast, Event, Or
from .redundancy import KOutOfN, Parallel, Series, Standby
from .solution import TreeSolution, solve_tree

__all__ = [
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
]
