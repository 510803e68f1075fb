"""Joins single laws of one build into the law of a fleet, and takes them out again."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .base import Law
from .parametric import Parametric


def build_of(law: Law) -> Hashable:
    """Equal for laws that `stacked` can join."""
    return type(law), *map(build_of, law.parameters.get("laws", ()))


def _remade(kind: Any, laws: list[Law], weights: list[Any]) -> Law:
    made: Law = kind._trusted(laws, weights) if weights else kind(laws)
    return made


def stacked(laws: Sequence[Law]) -> Law:
    """For parametric laws, and for series and mixtures of them."""
    first, given = laws[0], [law.parameters for law in laws]
    if isinstance(first, Parametric):
        return first._trusted(**{name: [each[name] for each in given] for name in given[0]})
    parts = [stacked(same) for same in zip(*(each["laws"] for each in given), strict=True)]
    weights = [np.array(same) for same in zip(*(each.get("weights", ()) for each in given), strict=True)]
    return _remade(type(first), parts, weights)


def one_of(law: Law, index: Any) -> Law:
    """Some assets of such a fleet. A single law stands for any of them."""
    if not law._shape:
        return law
    if isinstance(law, Parametric):
        return law[index]
    weights = [np.broadcast_to(weight, law._shape)[index] for weight in law.parameters.get("weights", ())]
    return _remade(type(law), [one_of(part, index) for part in law.parameters["laws"]], weights)
