"""The events and gates of a fault tree, and the flat form in which a tree of any depth is kept."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._errors import InputError
from .._numbers import PROBABILITY, Numbers, per_asset, shown, whole_number
from .._text import quoted
from ..laws import Law
from ..laws.base import _same
from ..laws.from_scipy import as_law
from .psa_expressions import Unavailability

_MOST_SHOWN = 6


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Event:
    """A basic event, with a fixed probability or the law of the time at which it occurs.

    Events with one name are one event. `True` and `False` make a house event: a switch that is in no cut set.

    Args:
        name: Its name in cut sets and importances.
        probability: A probability, a life distribution, or `True` or `False`.

    >>> import wearout as wo
    >>> wo.Event("valve sticks", 0.002)
    Event('valve sticks', 0.002)
    """

    name: str
    probability: Law | Numbers | Unavailability | bool

    def __init__(self, name: str, probability: Any) -> None:
        if not isinstance(name, str) or not name:
            raise InputError(f"An event's name is {name!r}. Give some text, as in Event('pump', 0.01).")
        label = f"The probability of {quoted(name)}"
        first = probability[0] if isinstance(probability, list | tuple) and probability else probability
        if isinstance(probability, bool | np.bool_):
            probability = bool(probability)
        elif not isinstance(first, Real) and (hasattr(first, "cdf") or hasattr(first, "law")):
            probability = as_law(f"The law of {quoted(name)}", probability)
        elif not isinstance(probability, Unavailability):
            probability = per_asset(**{label: (probability, PROBABILITY)})[label]
        self.__dict__.update(name=name, probability=probability)

    def __repr__(self) -> str:
        return f"Event({self.name!r}, {shown(self.probability)})"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Gate:
    k: int
    """The number of inputs that bring it about."""
    inputs: tuple["Node", ...]

    def _hold(self, inputs: tuple[Any, ...]) -> int:
        """Keeps the inputs, given one by one or as a list, and counts them."""
        if len(inputs) == 1 and isinstance(inputs[0], Iterable) and not isinstance(inputs[0], str):
            inputs = tuple(inputs[0])
        if not inputs:
            raise InputError(f"{type(self).__name__} has no inputs. Give it at least one event or gate.")
        for index, node in enumerate(inputs):
            check_node(f"inputs[{index}] of {type(self).__name__}", node)
        self.__dict__["inputs"] = inputs
        return len(inputs)

    def _listing(self) -> str:
        words = [repr(node) if isinstance(node, Event) else f"{type(node).__name__}(...)" for node in self.inputs]
        return ", ".join(words[:_MOST_SHOWN] + ["..."] * (len(words) > _MOST_SHOWN))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._listing()})"


class And(Gate):
    """Occurs once all of its inputs have.

    Args:
        *inputs: Events, or other gates.

    >>> import wearout as wo
    >>> wo.FaultTree(wo.And(wo.Event("a", 0.5), wo.Event("b", 0.25))).probability()
    0.125
    """

    def __init__(self, *inputs: "Node | Iterable[Node]") -> None:
        self.__dict__["k"] = self._hold(inputs)


class Or(Gate):
    """Occurs once any of its inputs has.

    Args:
        *inputs: Events, or other gates.

    >>> import wearout as wo
    >>> wo.FaultTree(wo.Or(wo.Event("a", 0.5), wo.Event("b", 0.25))).probability()
    0.625
    """

    def __init__(self, *inputs: "Node | Iterable[Node]") -> None:
        self._hold(inputs)
        self.__dict__["k"] = 1


class AtLeast(Gate):
    """Occurs once `k` of its inputs have. It counts failures, where `KOutOfN` counts the parts that work.

    Args:
        k: How many inputs must occur.
        *inputs: Events, or other gates.

    >>> import wearout as wo
    >>> wo.FaultTree(wo.AtLeast(2, [wo.Event(name, 0.5) for name in "abc"])).probability()
    0.5
    """

    def __init__(self, k: int, *inputs: "Node | Iterable[Node]") -> None:
        self.__dict__["k"] = whole_number("k", k, 1, self._hold(inputs))

    def __repr__(self) -> str:
        return f"AtLeast({self.k}, {self._listing()})"


class Fewer(Gate):
    """Holds while fewer than `k` of its inputs have occurred. With one input, it is "not". Its own `k` is negative."""

    def __init__(self, k: int, *inputs: "Node | Iterable[Node]") -> None:
        self.__dict__["k"] = -whole_number("k", k, 1, self._hold(inputs))


Node: TypeAlias = Event | Gate


def check_node(name: str, node: object) -> None:
    if not isinstance(node, Event | Gate):
        raise InputError(f"{name} is a {type(node).__name__}. Give a gate, or an event such as wo.Event('pump', 0.01).")


class Flat(NamedTuple):
    events: dict[str, Law | Numbers | Unavailability]
    gates: list[tuple[int, tuple[int, ...]]]
    """`k` and the inputs, which number the events and then the earlier gates. The last is the top."""


def flatten(top: Node) -> Flat:
    """Numbers the events depth first, and then the gates."""
    check_node("top", top)
    found: dict[str, Any] = {}
    order: list[Gate] = []
    seen: set[Gate] = set()
    waiting: list[tuple[Gate, bool]] = [(Or(top), False)]
    while waiting:
        gate, is_done = waiting.pop()
        if is_done:
            order.append(gate)
        elif gate not in seen:
            seen.add(gate)
            waiting.append((gate, True))
            waiting.extend((node, False) for node in reversed(gate.inputs) if isinstance(node, Gate))
            for event in gate.inputs:
                if isinstance(event, Event):
                    _register(event, found)

    events = {name: value for name, value in found.items() if not isinstance(value, bool)}
    places: dict[object, int] = {name: place for place, name in enumerate(events)}
    # A house event is one of the first two gates, which have no inputs: false and true.
    places |= {name: len(events) + value for name, value in found.items() if isinstance(value, bool)}
    gates: list[tuple[int, tuple[int, ...]]] = [(1, ()), (0, ())]
    for gate in order:
        places[gate] = len(events) + len(gates)
        gates.append((gate.k, tuple(places[node.name if isinstance(node, Event) else node] for node in gate.inputs)))
    return Flat(events, gates)


def _register(event: Event, found: dict[str, Any]) -> None:
    known = found.setdefault(event.name, event.probability)
    if known is not event.probability and not (
        type(known) is type(event.probability) and _same(known, event.probability)
    ):
        raise InputError(
            f"The event {quoted(event.name)} is given as {shown(known)} and as {shown(event.probability)}. Events with "
            "one name are one event: use one Event in both places, or two names."
        )
