"""The expressions of an Open-PSA model. One that does not depend on the time becomes a number as it is read."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._errors import InputError
from ..laws import Exponential, Law, Weibull
from . import unavailability
from .psa_elements import Element, Names

TIME = "system-mission-time"
_MANY = range(1, sys.maxsize)
_MOST_STEPS = 10_000
_OTHER_UNITS = ("years", "years-1", "fit")


class Operation(NamedTuple):
    sizes: range | tuple[int, ...]
    """The numbers of arguments that it takes."""
    function: Callable[..., Any]
    wanted: str = ""
    """What its arguments are, where they must not be negative."""
    holds: Callable[..., Any] = lambda *_: True


def _folded(function: Callable[[Any, Any], Any]) -> Operation:
    return Operation(_MANY, lambda *values: reduce(function, values))


def _switch(*values: Any) -> Any:
    return (
        np.select([np.not_equal(condition, 0) for condition in values[:-1:2]], values[1::2], values[-1])
        if len(values) > 1
        else values[0]
    )


def _are_test_arguments(*values: Any) -> Any:
    if len(values) < 11:
        return values[-3] > 0
    shares = reduce(np.maximum, (values[place] for place in (5, 7, 8, 9)))
    return (values[3] > 0) & (values[6] <= values[3]) & (shares <= 1)


_SAME_NAMES = (
    "abs",
    "acos",
    "asin",
    "atan",
    "cos",
    "cosh",
    "exp",
    "log",
    "log10",
    "sin",
    "sinh",
    "tan",
    "tanh",
    "sqrt",
)
_COMPARISONS = {
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}
OPERATIONS = {
    **{name: Operation((1,), getattr(np, name)) for name in (*_SAME_NAMES, "ceil", "floor")},
    **{name: Operation((2,), function) for name, function in _COMPARISONS.items()},
    "pi": Operation((0,), lambda: math.pi),
    "neg": Operation((1,), np.negative),
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": Operation(_MANY, lambda *values: sum(values) / len(values)),
    "mod": Operation((2,), np.fmod),
    "pow": Operation((2,), np.power),
    "not": Operation((1,), np.logical_not),
    "and": Operation(_MANY, lambda *values: reduce(np.logical_and, values, True)),
    "or": Operation(_MANY, lambda *values: reduce(np.logical_or, values, False)),
    "ite": Operation((3,), _switch),
    "switch": Operation(range(1, sys.maxsize, 2), _switch),
    "exponential": Operation((2,), unavailability.exponential, "a rate and a time"),
    "GLM": Operation(
        (4,), unavailability.repaired, "a probability, two rates and a time", lambda share, *_: share <= 1
    ),
    "Weibull": Operation(
        (4,), unavailability.weibull, "a scale, a shape, a shift and a time", lambda a, b, *_: a * b > 0
    ),
    "periodic-test": Operation(
        (4, 5, 11), unavailability.periodic_test, "the standard's 4, 5 or 11 arguments", _are_test_arguments
    ),
    # Outside a study of uncertainty, a random deviate stands for its mean.
    "uniform-deviate": Operation((2,), lambda low, high: (low + high) / 2),
    "normal-deviate": Operation((2,), lambda mean, _: mean),
    "lognormal-deviate": Operation((2, 3), lambda a, b, *level: a if level else np.exp(a + b * b / 2)),
    "gamma-deviate": Operation((2,), np.multiply),
    "beta-deviate": Operation((2,), lambda a, b: np.divide(a, a + b)),
}
EXPRESSIONS = ("float", "int", "bool", "parameter", TIME, *OPERATIONS)


def _applied(tag: str, values: list[Any]) -> Any:
    """NaN where an argument is out of range."""
    operation = OPERATIONS[tag]
    values = [np.asarray(value, float) for value in values]
    with np.errstate(all="ignore"):
        if not operation.wanted:
            return np.asarray(operation.function(*values), float)
        is_valid = reduce(np.logical_and, (value >= 0 for value in values), operation.holds(*values))
        return np.where(is_valid, operation.function(*(np.where(is_valid, value, 1) for value in values)), np.nan)


@dataclass(frozen=True, eq=False)
class Timed:
    """An expression of the mission time."""

    tag: str
    arguments: tuple["Value", ...] = ()


Value: TypeAlias = float | Timed


@dataclass(frozen=True)
class Unavailability:
    """A basic event's probability as a function of the time, where that is no life law. Call it with the time."""

    steps: tuple[float | tuple[str, tuple[int, ...]], ...]
    """Each is a number, or an operation on earlier steps."""

    def __call__(self, t: Any) -> Any:
        values: list[Any] = []
        for step in self.steps:
            if isinstance(step, tuple):
                values.append(t if step[0] == TIME else _applied(step[0], [values[place] for place in step[1]]))
            else:
                values.append(step)
        return np.asarray(values[-1], float)[()]

    def __repr__(self) -> str:
        return f"Unavailability({' '.join(step[0] for step in self.steps[-1:] if isinstance(step, tuple))})"


def combined(tag: str, *values: Value) -> Value:
    return Timed(tag, values) if any(isinstance(value, Timed) for value in values) else float(_applied(tag, [*values]))


class Expressions:
    """Works out expressions, with the parameters that they name."""

    def __init__(self, parameters: Names) -> None:
        self._parameters, self._values = parameters, dict[str, Value]()
        needs = {
            key: [parameters.find(one, "parameter").key for one in element.descendants() if one.tag == "parameter"]
            for key, element in parameters.defined.items()
        }
        for key in parameters.in_order(needs, "parameters"):
            self._values[key] = self.value(parameters.defined[key].content("expression"))

    def value(self, expression: Element) -> Value:
        found: dict[Element, list[Value]] = {}
        for element in reversed(expression.descendants()):
            values = [value for child in element.children for value in found.pop(child)]
            found[element] = values if element.tag == "case" else [self._of(element, values)]
        return found[expression][0]

    def _of(self, element: Element, values: list[Value]) -> Value:
        if element.tag in ("float", "int"):
            return element.number(
                "value", -sys.float_info.max, sys.float_info.max, "a probability or another finite number, such as 0.01"
            )
        if element.tag == "bool":
            return float(element.truth())
        if element.tag == "parameter":
            return self._values[self._parameters.find(element, "parameter").key]
        if element.tag == TIME:
            if element.attributes.get("unit", "hours") != "hours":
                raise element.fault("this unit of the mission time is not supported. Give rates and times in hours.")
            return Timed(TIME)
        operation = OPERATIONS[element.tag]
        shape = [len(child.children) if child.tag == "case" else 0 for child in element.children]
        if len(values) not in operation.sizes or (element.tag == "switch" and shape != [2] * (len(shape) - 1) + [0]):
            wanted = operation.wanted or (
                "cases of two expressions, and then one more" if element.tag == "switch" else ""
            )
            raise element.fault(f"<{element.tag}> must have {wanted or f'{operation.sizes[0]} arguments'}.")
        if operation.wanted:
            self._check(element, values)
        return combined(element.tag, *values)

    def _check(self, element: Element, values: list[Value]) -> None:
        for child in element.children:
            named = [child, self._parameters.find(child, "parameter")] if child.tag == "parameter" else [child]
            if units := [one.attributes["unit"] for one in named if one.attributes.get("unit") in _OTHER_UNITS]:
                raise child.fault(f"the unit {units[0]} is not supported in <{element.tag}>. Convert it to hours.")
        numbers = [*values[:-1], 0.0 if isinstance(values[-1], Timed) else values[-1]]
        if all(isinstance(number, float) for number in numbers) and np.isnan(_applied(element.tag, numbers)):
            raise element.fault(
                f"an argument of <{element.tag}> is out of range. It takes {OPERATIONS[element.tag].wanted}, each 0 or "
                "more. A scale, a shape and an interval must be above 0, and a probability at most 1."
            )


def probability_of(value: Value, definition: Element) -> float | Law | Unavailability:
    """A number, a life law where the expression is one, or else a function of the time."""
    if not isinstance(value, Timed):
        if not 0 <= value <= 1:
            raise definition.fault(f'"{definition.key}" comes to {value:g}. It must be a probability from 0 to 1.')
        return value
    *given, time = value.arguments or (None,)
    if isinstance(time, Timed) and time.tag == TIME:
        match value.tag, given:
            case "exponential", [float(rate)]:
                return Exponential(rate) if rate >= sys.float_info.min else 0.0
            case "Weibull", [float(scale), float(shape), float(shift)]:
                try:
                    return Weibull(shape, scale, shift)
                except InputError:
                    pass  # The formula has no limits on the shape.
    steps: list[float | tuple[str, tuple[int, ...]]] = []
    places: dict[Value, int] = {}
    waiting: list[Value] = [value]
    while waiting:
        one = waiting.pop()
        if isinstance(one, Timed) and (needed := [other for other in one.arguments if other not in places]):
            waiting += [one, *needed]
        elif one not in places:
            places[one] = len(steps)
            steps.append((one.tag, tuple(places[other] for other in one.arguments)) if isinstance(one, Timed) else one)
        if len(steps) > _MOST_STEPS:
            raise definition.fault(
                f'"{definition.key}" takes more than {_MOST_STEPS:,} operations on the time. Simplify it.'
            )
    return Unavailability(tuple(steps))
