from typing import Literal

import numpy as np
from numpy.typing import NDArray
from wearout._native import Fleet, Reasons
from wearout._numbers import Array

__all__ = ["LEAST_SAVING", "evaluate", "optimize", "simulate"]

LEAST_SAVING: float

def evaluate(
    name: str, question: Literal["cost", "deferral_cost", "crossing"], arguments: Fleet
) -> tuple[Array, Reasons]: ...
def optimize(name: str, arguments: Fleet, scheduled: bool) -> tuple[dict[str, Array], NDArray[np.uint8], Reasons]: ...
def simulate(name: str, arguments: Fleet, cycles: int, seed: int) -> tuple[Array, Array, Reasons]: ...
