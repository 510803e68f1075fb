from typing import Any

from wearout._native import Fleet, Reasons
from wearout._numbers import Array

__all__ = ["cost", "optimize", "simulate"]

def cost(name: str, arguments: Fleet) -> tuple[Array, Reasons]: ...
def optimize(name: str, arguments: Fleet) -> tuple[dict[str, Any], Reasons]: ...
def simulate(name: str, arguments: Fleet, cycles: int, seed: int) -> tuple[Array, Array, Reasons]: ...
