"""Packs named arguments for the Rust core, which broadcasts them without copying."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, TypeAlias

from ._numbers import Shape, common_shape

Fleet: TypeAlias = tuple[Shape, dict[str, object]]


class Native(ABC):
    """An argument that Rust receives in a form of its own."""

    _shape: Shape
    """The shape of the fleet that it describes."""

    @abstractmethod
    def _native(self) -> object: ...


def shape_of(value: Any) -> Shape:
    if isinstance(value, list):
        return common_shape({f"stage {stage}": shape_of(item) for stage, item in enumerate(value, 1)})
    return value._shape if isinstance(value, Native) else getattr(value, "shape", ())


def _packed(value: Any) -> object:
    if isinstance(value, list):
        return [_packed(item) for item in value]
    return value._native() if isinstance(value, Native) else value


def fleet(arguments: Mapping[str, Any]) -> Fleet:
    """Each value is a float, a C-ordered array of floats, a law, a list of those by stage, a choice, or `None`."""
    shapes = {name: shape_of(value) for name, value in arguments.items() if type(value) is not float}
    return common_shape(shapes), {name: _packed(value) for name, value in arguments.items() if value is not None}
