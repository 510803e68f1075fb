from wearout._native import Fleet
from wearout._numbers import Array

__all__ = ["ALLOWANCE", "events", "simulate"]

ALLOWANCE: float

def events(arguments: Fleet, period: float, periods: int) -> Array: ...
def simulate(fleets: list[Fleet], period: float, periods: int, runs: int, seed: int) -> Array: ...
