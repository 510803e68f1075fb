from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from wearout._numbers import Array
from wearout.fitting.lives import Lives

__all__ = ["estimate", "group_order", "plotting_positions", "uncertainty"]

_Models: TypeAlias = tuple[str, bool, Array | None]

def estimate(lives: Lives, models: _Models, method: str, position: str) -> tuple[Array, NDArray[np.uint8]]: ...
def uncertainty(lives: Lives, models: _Models, score: float | None) -> tuple[Array, NDArray[np.uint8]]: ...
def plotting_positions(lives: Lives, position: str) -> tuple[Array, Array]: ...
def group_order(codes: NDArray[np.intp], offsets: NDArray[np.uintp]) -> NDArray[np.intp]: ...
