"""Finds policies and laws by name, and tells from their signatures which columns they read."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from .._errors import InputError
from .._native import shape_of
from .._numbers import floats
from .._text import listed, quoted
from ..laws import Law
from ..laws.from_scipy import as_law
from ..laws.parametric import Parametric
from ..policies import ByAge, PerStage, Policy
from ..records.fleets import Columns

Kind = TypeVar("Kind", Policy, Parametric)
REQUIRED = inspect.Parameter.empty
_LAW_ANNOTATIONS = (Any, Law, "Any", "Law")
_WHOLE_ANNOTATIONS = (int, int | None, "int", "int | None")


def _descendants(base: type[Kind]) -> Iterator[type[Kind]]:
    for kind in base.__subclasses__():
        yield kind
        yield from _descendants(kind)


def _named(base: type[Kind]) -> dict[str, type[Kind]]:
    return {
        kind.name: kind
        for kind in _descendants(base)
        if "name" in vars(kind) and getattr(kind, "_is_for_one_asset", True)
    }


def _spelled(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).lower()


def _find(what: str, name: object, kinds: Mapping[str, type[Kind]]) -> type[Kind]:
    for known, kind in kinds.items():
        if isinstance(name, str) and _spelled(known) == _spelled(name):
            return kind
    raise InputError(f"There is no {what} {quoted(name)}. The choices are {listed(sorted(kinds), 40)}.")


def policy_named(name: object) -> type[Policy]:
    """The class of this name, or the class itself."""
    return name if isinstance(name, type) and issubclass(name, Policy) else _find("policy", name, _named(Policy))


def law_named(name: object) -> type[Parametric]:
    laws = _named(Parametric)  # type: ignore[type-abstract, unused-ignore]
    return _find("law", name, laws | {"weibull3": laws["weibull"]})


def _parameters(function: Any) -> list[inspect.Parameter]:
    found = inspect.signature(function).parameters.values()
    return [one for one in found if one.name != "self" and one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)]


@cache
def defaults_of(function: Any) -> dict[str, Any]:
    return {parameter.name: parameter.default for parameter in _parameters(function)}


def law_columns(prefix: str = "") -> Columns:
    laws = _named(Parametric).values()  # type: ignore[type-abstract, unused-ignore]
    return Columns(frozenset(prefix + name for law in laws for name in defaults_of(law)), frozenset([f"{prefix}law"]))


@dataclass(frozen=True)
class Signature:
    """The arguments of a policy, each with its default."""

    laws: dict[str, tuple[str, Any]]
    """With the prefix of its columns, which the first law does without."""
    costs: dict[str, Any]
    options: dict[str, Any]
    """Those of `optimize`."""
    choices: frozenset[str]
    """The arguments that take one value in a call, so that rows which differ in them are solved apart."""

    def columns(self) -> Columns:
        plain = self.costs | self.options
        words = frozenset(name for name, default in plain.items() if isinstance(default, str))
        columns = Columns(frozenset(plain) - words, words, frozenset(self.laws))
        for prefix, _ in self.laws.values():
            columns |= law_columns(prefix)
        return columns


def _signature_of(kind: Any) -> Signature:
    """The first argument is a law, and so is any other that is annotated `Law` or `Any`."""
    (first, *others), options = _parameters(kind), _parameters(kind.optimize)
    laws = {first.name: ("", first.default)}
    laws |= {one.name: (f"{one.name}_", one.default) for one in others if one.annotation in _LAW_ANNOTATIONS}
    costs = {one.name: one.default for one in others if one.name not in laws}
    choices = (one for one in others + options if isinstance(one.default, str) or one.annotation in _WHOLE_ANNOTATIONS)
    return Signature(laws, costs, defaults_of(kind.optimize), frozenset(one.name for one in choices))


signature_of: Callable[[Any], Signature] = cache(_signature_of)


def checked_values(values: Mapping[str, Any], columns: Columns) -> dict[str, Any]:
    """The values that hold for every row, without those that are `None`."""
    given = {name: value for name, value in values.items() if value is not None}
    columns.check(given)
    for name, value in given.items():
        if name in columns.laws and not isinstance(value, PerStage | int | float):
            given[name] = as_law(name, value)
        elif name in columns.numbers and not isinstance(value, PerStage | ByAge):
            number = floats(name, value)
            given[name] = number if number.ndim else float(number)
        if shape_of(given[name]):
            raise InputError(f"{name} has several values. Make it a column of the table, or vary it.")
    return given
