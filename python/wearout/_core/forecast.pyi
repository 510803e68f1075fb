from wearout._native import Fleet
from wearout._numbers import Array

__all__ = ["events", "play"]

def events(arguments: Fleet, period: float, periods: int) -> Array: ...
def play(fleets: list[Fleet], period: float, periods: int, runs: int, seed: int) -> Array: ...
