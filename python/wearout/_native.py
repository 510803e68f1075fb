"""Packs named arguments for the Rust core, which broadcasts them without copying."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from math import prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._core.laws import Table
from ._errors import InputError, warn
from ._numbers import FAULTS, Numbers, Shape, common_shape, place


class Recipe(NamedTuple):
    """A law that Rust builds for each asset."""

    kind: str
    numbers: Sequence[Numbers]
    parts: Sequence["PackedLaw"] = ()


class Chosen(NamedTuple):
    """Laws that Rust has built already, and each asset's place among them."""

    tables: Sequence[Table]
    places: Numbers


PackedLaw: TypeAlias = Recipe | Chosen
Argument: TypeAlias = Numbers | PackedLaw | Sequence[Numbers] | Sequence[PackedLaw] | str
Fleet: TypeAlias = tuple[Shape, Mapping[str, Argument]]
"""The shape of a call and its arguments. Rust refuses one that it lacks, and one that nothing reads."""
Reasons: TypeAlias = dict[str, list[int]]
"""Why some assets have no answer, each reason with their flat indices."""


class Native(ABC):
    """An argument that Rust receives in a form of its own."""

    _shape: Shape
    """The shape of the fleet that it describes."""

    @abstractmethod
    def _native(self) -> PackedLaw: ...


def shape_of(value: Any) -> Shape:
    if type(value) is list:
        return common_shape({f"stage {stage}": shape_of(item) for stage, item in enumerate(value, 1)})
    return value.shape if type(value) is np.ndarray else getattr(value, "_shape", ())


def _packed(value: Any) -> Any:
    if type(value) is list:
        return [_packed(item) for item in value]
    return value._native() if hasattr(value, "_native") else value


def fleet(arguments: Mapping[str, Any]) -> Fleet:
    """Each value is a float, a C-ordered array of floats, a law, a list of those by stage, a choice, or `None`."""
    packed, shapes = dict(arguments), {}
    for name, value in arguments.items():
        if value is None:
            del packed[name]
        elif type(value) is not float:
            packed[name], shapes[name] = _packed(value), shape_of(value)
    return common_shape(shapes), packed


def fleet_of_models(model: Mapping[str, Any], points: Mapping[str, Any]) -> Fleet:
    """A fleet that tells Rust which assets differ only in `points`, so that they share the work on `model`."""
    shape, packed = fleet({**model, **points})
    own = common_shape({name: shape_of(value) for name, value in model.items()})
    if (count := prod(own)) < prod(shape):
        return shape, {**packed, "model": np.arange(float(count)).reshape(own)}
    return shape, packed


def report(reasons: Reasons, shape: Shape) -> None:
    """Raises for a single asset that has no answer, and warns once for those of a fleet."""
    if not reasons:
        return
    reason, assets = min(reasons.items(), key=lambda item: item[1][0])
    count = sum(map(len, reasons.values()))
    if not shape:
        raise InputError(f"No result: {reason}.")
    if (collected := FAULTS.get()) is not None:
        places = np.arange(prod(shape)).reshape(shape)
        collected.extend((reason, np.isin(places, assets)) for reason, assets in reasons.items())
        return
    first = f"the first of {count:,} assets" if count > 1 else "the asset"
    warn(f"No result for {first} at {place(assets[0], shape)}: {reason}. Each such asset is INVALID and NaN.")
