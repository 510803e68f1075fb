"""Fault trees, solved exactly by a decision diagram in Rust."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import IO, Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._core.fault_tree import Tree
from .._core.laws import Table
from .._errors import InputError
from .._native import Argument, Fleet, shape_of
from .._numbers import NOT_NEGATIVE_OR_INFINITE, Array, Numbers, checked, common_shape, whole_number
from .._text import counted, quoted
from .._values import Values, as_values
from ..laws import Law
from ..laws.base import TableLaw, _same
from ..laws.composite import continuous
from .gates import Flat, Node, flatten
from .psa_expressions import Unavailability

_File: TypeAlias = str | os.PathLike[str] | IO[Any]
MOST_LISTED_EVENTS = 20_000_000
"""Over all the cut sets of one list."""


class FaultTree(TableLaw):
    """The ways in which independent basic events bring about the `top` event. An event may be under many gates.

    If all its events have laws, the tree is the law of the time to the top event, and every policy takes it.

    A binary decision diagram gives P = p·P(with the event) + (1 − p)·P(without it), event by event (Rauzy, 1993).

    Args:
        top: The gate or the event at the top.

    >>> import wearout as wo
    >>> power, a, b = wo.Event("power", 0.001), wo.Event("pump A", 0.02), wo.Event("pump B", 0.02)
    >>> tree = wo.FaultTree(wo.And(wo.Or(power, a), wo.Or(power, b)))
    >>> round(tree.probability(), 10)
    0.0013996
    >>> tree.minimal_cut_sets()
    [('power',), ('pump A', 'pump B')]
    """

    name = "fault_tree"
    _flat: Flat

    def __init__(self, top: Node) -> None:
        flat = flatten(top)
        shapes = {
            f"the event {quoted(name)}": shape for name, value in flat.events.items() if (shape := shape_of(value))
        }
        self._keep(_flat=flat, _shape=common_shape(shapes))

    @classmethod
    def from_open_psa(cls, source: _File | Sequence[_File], *, top: str | None = None) -> Self:
        """Read a model in the Open-PSA Model Exchange Format.

        Args:
            source: A path or an open file, or a list of those that make one model.
            top: The name of the top gate, if several could be that.

        Returns:
            The tree below that gate.

        >>> import io, wearout as wo
        >>> model = '''<opsa-mef><define-fault-tree name="press">
        ...   <define-gate name="stop"><not><basic-event name="a"/></not></define-gate>
        ...   <define-basic-event name="a"><float value="0.25"/></define-basic-event>
        ... </define-fault-tree></opsa-mef>'''
        >>> wo.FaultTree.from_open_psa(io.StringIO(model)).probability()
        0.75
        """
        from .open_psa import read_open_psa

        return cls(read_open_psa(source, top)[1])

    @property
    def events(self) -> Mapping[str, Law | Numbers | Unavailability]:
        """The law or the probability of each basic event, by name. One that is repaired has a function of the time."""
        return MappingProxyType(self._flat.events)

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self._flat.events)

    def probability(self, t: ArrayLike | None = None) -> Values:
        """The exact probability that the top event has occurred by time t.

        Args:
            t: The mission time, or an array. Only events that depend on the time need it.

        Returns:
            The probability.

        >>> import wearout as wo
        >>> tree = wo.FaultTree(wo.Or(wo.Event("power", 0.1), wo.And(wo.Event("a", 0.5), wo.Event("b", 0.2))))
        >>> round(tree.probability(), 6)
        0.19
        """
        return as_values(self._tree.probability(self._arguments(t), False))

    def minimal_cut_sets(self, max_order: int | None = None) -> list[tuple[str, ...]]:
        """The least sets of events that bring about the top event.

        Args:
            max_order: The most events in a set. By default there is no limit.

        Returns:
            The names in each set, the smallest set first.

        >>> import wearout as wo
        >>> tree = wo.FaultTree(wo.Or(wo.Event("power", 0.1), wo.And(wo.Event("a", 0.5), wo.Event("b", 0.2))))
        >>> tree.minimal_cut_sets()
        [('power',), ('a', 'b')]
        """
        names = sorted(self.events)
        ranks = {name: rank for rank, name in enumerate(names)}
        order = len(names) if max_order is None else whole_number("max_order", max_order, 1, 2**31)
        sets = self._tree.list_cut_sets(names, [ranks[name] for name in self.events], order, MOST_LISTED_EVENTS)
        if sets is None:
            raise InputError(
                f"The tree has {self._tree.count_cut_sets():.4g} minimal cut sets, and those asked for hold more than "
                f"{MOST_LISTED_EVENTS:,} events in all. Give a {'lower ' * (max_order is not None)}max_order."
            )
        return sets

    def cut_set_bound(self, t: ArrayLike | None = None) -> Values:
        """The upper bound 1 − Π(1 − p) of the probability, over all the minimal cut sets.

        Args:
            t: The mission time, or an array. Only events that depend on the time need it.

        Returns:
            The bound, which is exact if no event is in two cut sets.

        >>> import wearout as wo
        >>> tree = wo.FaultTree(wo.Or(wo.Event("power", 0.1), wo.And(wo.Event("a", 0.5), wo.Event("b", 0.2))))
        >>> round(tree.cut_set_bound(), 6)
        0.19
        """
        return as_values(self._tree.probability(self._arguments(t), True))

    def birnbaum(self, t: ArrayLike | None = None) -> dict[str, Values]:
        """For each event, how much likelier the top event is with it than without it.

        Args:
            t: The mission time, or an array. Only events that depend on the time need it.

        Returns:
            That difference of probabilities, by the event's name.

        >>> import wearout as wo
        >>> tree = wo.FaultTree(wo.Or(wo.Event("power", 0.1), wo.And(wo.Event("a", 0.5), wo.Event("b", 0.2))))
        >>> round(tree.birnbaum()["power"], 6)
        0.9
        """
        return self._by_event(self._importance(t)[1])

    def fussell_vesely(self, t: ArrayLike | None = None) -> dict[str, Values]:
        """For each event, the share of the top event's probability that would go if it could not occur.

        Args:
            t: The mission time, or an array. Only events that depend on the time need it.

        Returns:
            That share, by the event's name.

        >>> import wearout as wo
        >>> tree = wo.FaultTree(wo.Or(wo.Event("power", 0.1), wo.And(wo.Event("a", 0.5), wo.Event("b", 0.2))))
        >>> round(tree.fussell_vesely()["power"], 3)
        0.474
        """
        return self._by_event(self._importance(t)[2])

    def _importance(self, t: ArrayLike | None) -> tuple[Array, Array, Array]:
        """The events' probabilities and their two measures, with the events on the first axis."""
        values = np.moveaxis(self._tree.importance(self._arguments(t)), -1, 0)
        probabilities, birnbaum = np.split(values[1:], 2)
        with np.errstate(invalid="ignore", divide="ignore"):
            return probabilities, birnbaum, np.minimum(probabilities * birnbaum / values[0], 1)

    def _by_event(self, values: Array) -> dict[str, Values]:
        return {name: as_values(value) for name, value in zip(self.events, values, strict=True)}

    def _likeliest_cut_sets(self, t: float | None, count: int) -> list[tuple[list[str], float]]:
        names = list(self.events)
        found = self._tree.likeliest_cut_sets(self._arguments(t), count)
        return [(sorted(names[event] for event in events), probability) for events, probability in found]

    @cached_property
    def _tree(self) -> Tree:
        return Tree([isinstance(value, Law) for value in self.events.values()], self._flat.gates)

    def _has_negation(self) -> bool:
        return any(k < 0 for k, _ in self._flat.gates)

    def _timed_events(self) -> list[str]:
        return [name for name, value in self.events.items() if isinstance(value, Law | Unavailability)]

    def _arguments(self, t: ArrayLike | None) -> Fleet:
        laws = {name: value for name, value in self.events.items() if isinstance(value, Law)}
        if t is None and (timed := self._timed_events()):
            raise InputError(f"The event {quoted(timed[0])} depends on the time, and so does the result. Give t.")
        times = 0.0 if t is None else checked("t", t, NOT_NEGATIVE_OR_INFINITE)
        fixed = [_at(name, value, times) for name, value in self.events.items() if not isinstance(value, Law)]
        packed: dict[str, Argument] = {"t": times, "probabilities": fixed}
        if laws:
            packed["laws"] = [law._native() for law in laws.values()]
        return common_shape({"the tree": self._shape, "t": shape_of(times)}), packed

    def _build(self) -> list[Table | None]:
        for name, value in self.events.items():
            if not isinstance(value, Law):
                kind = (
                    "is repaired, or has a formula" if isinstance(value, Unavailability) else "has a fixed probability"
                )
                raise InputError(
                    f"The event {quoted(name)} {kind}, so the tree is not a life law. "
                    "Give every event a law, or use .probability(t)."
                )
            continuous(f"The law of {quoted(name)}", value)
        if self._has_negation():
            raise InputError(
                "The tree has a negation, so its top event can end, and has no life law. Use .probability(t)."
            )
        if (state := self._tree.constant()) is not None:
            raise InputError(
                f"The house events make the top event {str(state).lower()} for ever, so it has no life law."
            )
        return self._tree.tables(self._arguments(0.0))

    def __getstate__(self) -> dict[str, Any]:
        return {"_flat": self._flat, "_shape": self._shape}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FaultTree):
            return NotImplemented
        same_logic = self._flat.gates == other._flat.gates and list(self.events) == list(other.events)
        return same_logic and all(map(_same, self.events.values(), other.events.values()))

    def __hash__(self) -> int:
        return hash((super().__hash__(), tuple(self._flat.gates)))

    def __repr__(self) -> str:
        gates = sum(bool(inputs) for _, inputs in self._flat.gates[:-1])
        return f"FaultTree({counted(len(self.events), 'event')}, {counted(gates, 'gate')})"


def _at(name: str, value: Numbers | Unavailability, times: Numbers) -> Numbers:
    if not isinstance(value, Unavailability):
        return value
    found = np.array(np.broadcast_to(value(times), np.shape(times)))
    if (bad := np.flatnonzero(~((found >= 0) & (found <= 1 + 1e-12)) & ~np.isnan(times))).size:
        raise InputError(
            f"The event {quoted(name)} comes to {found.flat[bad[0]]:g} at the time {np.ravel(times)[bad[0]]:g}, which "
            "is no probability. Check its expression."
        )
    return np.minimum(found, 1) if found.ndim else min(float(found), 1.0)
