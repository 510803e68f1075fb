"""Finds policies and laws by name, and tells from their signatures which columns they read."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from .. import policies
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
# A table carries along any column that is no argument. So that no such column turns a policy into one of its variants
# unasked, these arguments are read only for a variant that the call names.
_ON_REQUEST: dict[Any, dict[str, str]] = {
    policies.AgeReplacement.__init__: {"slip": "slip", "running_cost": "running_cost"},
    policies.ImperfectMaintenance.__init__: {"age_reduction": "age_reduction"},
    policies.OpportunisticReplacement.__init__: {"deadline_cost": "deadline_cost"},
    policies.OpportunisticReplacement.optimize: {"deadline": "deadline_cost"},
    policies.RepairCostLimit.__init__: {"renewal_probability": "renewal_probability"},
    policies.RepairTimeLimit.__init__: {"repaired_life": "repaired_life"},
}
VARIANTS = frozenset(variant for names in _ON_REQUEST.values() for variant in names.values())
_MOST_YEARS = 100


def _descendants(base: type[Kind]) -> Iterator[type[Kind]]:
    for kind in base.__subclasses__():
        yield kind
        yield from _descendants(kind)


def _named(base: type[Kind]) -> dict[str, type[Kind]]:
    return {kind.name: kind for kind in _descendants(base) if "name" in vars(kind)}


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


def numbered(name: str) -> list[str]:
    """`running_cost_1` and so on, for `running_costs`."""
    return [f"{name.removesuffix('s')}_{year}" for year in range(1, _MOST_YEARS + 1)]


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

    lists: frozenset[str] = frozenset()
    """The arguments with a value for each year, in numbered columns."""
    labels: frozenset[str] = frozenset()
    """Columns that group the rows."""

    def columns(self) -> Columns:
        plain = self.costs | self.options
        words = frozenset(name for name, default in plain.items() if isinstance(default, str))
        numbers = frozenset(plain).union(*map(numbered, self.lists)) - words
        columns = Columns(numbers, words | self.labels, frozenset(self.laws))
        for prefix, _ in self.laws.values():
            columns |= law_columns(prefix)
        return columns


def _signature_of(kind: Any, variants: frozenset[str] = frozenset()) -> Signature:
    """The first argument is a law, and so is any other that is annotated `Law` or `Any`."""

    def asked(function: Any) -> list[inspect.Parameter]:
        unasked = {name for name, variant in _ON_REQUEST.get(function, {}).items() if variant not in variants}
        return [one for one in _parameters(function) if one.name not in unasked]

    (first, *others), options = asked(kind.__init__), asked(kind.optimize)
    defaults = {one.name: one.default for one in options}
    if kind is policies.EconomicLife:
        return Signature({}, defaults_of(kind), defaults, frozenset(), frozenset(["running_costs", "resale_values"]))
    if kind is policies.JointMaintenance:
        own = dict.fromkeys(["preventive_cost", "failure_cost", "repair_cost", "setup_cost"])
        return Signature({"life": ("", REQUIRED)}, own, defaults, frozenset(), labels=frozenset(["machine"]))
    laws = {first.name: ("", first.default)}
    laws |= {one.name: (f"{one.name}_", one.default) for one in others if one.annotation in _LAW_ANNOTATIONS}
    costs = {one.name: one.default for one in others if one.name not in laws}
    choices = (one for one in others + options if isinstance(one.default, str) or one.annotation in _WHOLE_ANNOTATIONS)
    return Signature(laws, costs, defaults, frozenset(one.name for one in choices))


signature_of: Callable[..., Signature] = cache(_signature_of)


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
        if len(shape_of(given[name])) > (numbered(name)[0] in columns.numbers):
            raise InputError(f"{name} has several values. Make it a column of the table, or vary it.")
    return given
