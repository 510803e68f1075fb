from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from wearout._numbers import Array
from wearout.condition.readings import Readings
from wearout.condition.similarity import Library
from wearout.fitting.lives import Lives
from wearout.repairable.events import Events

__all__ = [
    "MIXTURE_SHAPES",
    "estimate",
    "expected_by_bin",
    "group_order",
    "learn_path",
    "neighbour_outlooks",
    "number_words",
    "path_outlooks",
    "plotting_positions",
    "populations",
    "regression",
    "repair_sums",
    "smooth",
    "uncertainty",
]

MIXTURE_SHAPES: list[float]

_Models: TypeAlias = tuple[str, bool, Array | None]
_Repairs: TypeAlias = tuple[bool, bool, float, float, float]
_Path: TypeAlias = tuple[float, list[float], list[list[float]], float, float]

def estimate(lives: Lives, models: _Models, method: str, position: str) -> tuple[Array, NDArray[np.uint8]]: ...
def uncertainty(lives: Lives, models: _Models, score: float | None) -> tuple[Array, NDArray[np.uint8]]: ...
def populations(lives: Lives, second_fails: bool, near: list[float] | None) -> tuple[Array, NDArray[np.uint8]]: ...
def regression(
    lives: Lives, law: str, design: Array, prior: tuple[float, float], start: list[float]
) -> tuple[Array, NDArray[np.uint8]]: ...
def plotting_positions(lives: Lives, position: str) -> tuple[Array, Array]: ...
def number_words(words: NDArray[np.object_ | np.str_]) -> tuple[NDArray[np.intp], list[int]] | None: ...
def group_order(codes: NDArray[np.intp], offsets: NDArray[np.uintp]) -> NDArray[np.intp]: ...
def repair_sums(events: Events, model: _Repairs) -> list[float]: ...
def expected_by_bin(events: Events, model: _Repairs, bins: int) -> list[float]: ...
def learn_path(readings: Readings, curvature: float | None, threshold: float) -> tuple[_Path, list[float]]: ...
def path_outlooks(path: _Path, threshold: float, readings: Readings, wanted: NDArray[np.uintp]) -> Array: ...
def neighbour_outlooks(
    library: Library, own: NDArray[np.intp] | None, readings: Readings, wanted: NDArray[np.uintp]
) -> Array: ...
def smooth(readings: Readings) -> tuple[Array, Array]: ...
