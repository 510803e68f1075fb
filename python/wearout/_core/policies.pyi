import numpy as np
from numpy.typing import NDArray
from wearout._native import Fleet, Reasons
from wearout._numbers import Array

__all__ = ["LEAST_SAVING", "cost", "optimize", "simulate"]

LEAST_SAVING: float

def cost(name: str, arguments: Fleet) -> tuple[Array, Reasons]: ...
def optimize(name: str, arguments: Fleet, scheduled: bool) -> tuple[dict[str, Array], NDArray[np.uint8], Reasons]: ...
def simulate(name: str, arguments: Fleet, cycles: int, seed: int) -> tuple[Array, Array, Reasons]: ...
