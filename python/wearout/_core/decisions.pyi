import numpy as np
from numpy.typing import NDArray
from wearout._numbers import Array
from wearout.policies.markov_decision import Tables

__all__ = ["MOST_STATES", "cost", "optimize", "simulate"]

MOST_STATES: int

def optimize(tables: Tables) -> Array: ...
def cost(tables: Tables, rules: NDArray[np.uintp]) -> Array: ...
def simulate(tables: Tables, rules: NDArray[np.uintp], runs: tuple[int, int], seed: int) -> Array: ...
