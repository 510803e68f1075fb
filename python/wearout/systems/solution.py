"""`solve_tree` and its result."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from .. import _html
from .._errors import InputError
from .._numbers import NOT_NEGATIVE, scalar, whole_number
from .._text import option, quoted
from .fault_tree import FaultTree

_MOST_ROWS = 100_000
_EXACT_COUNT = 2**53
"""A float counts exactly up to here."""


class CutSet(NamedTuple):
    events: list[str]
    probability: float


class Importance(NamedTuple):
    event: str
    probability: float
    birnbaum: float
    fussell_vesely: float


@dataclass(frozen=True, repr=False)
class TreeSolution:
    """The result of `solve_tree`.

    >>> import wearout as wo
    >>> found = wo.solve_tree("examples/cooling.xml", time=720)
    >>> found.cut_sets[0].events, found.importance[0].event
    (['pump-a', 'pump-b'], 'pump-a')
    """

    tree: FaultTree
    top: str
    """The name of the top gate."""
    time: float | None
    """The mission time, if any event depends on it."""
    probability: float
    cut_set_bound: float | None
    """As `FaultTree.cut_set_bound`. It is None if there are too many minimal cut sets to work out."""
    cut_set_count: float | None
    cut_sets: list[CutSet]
    """The likeliest minimal cut sets, each with its `events` and its `probability`."""
    importance: list[Importance]
    """Each `event`, with its `probability`, `birnbaum` and `fussell_vesely`. The one that matters most is first."""

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`.

        Returns:
            A dict of JSON's own types.

        >>> import wearout as wo
        >>> wo.solve_tree("examples/cooling.xml", time=720).to_dict()["cut_set_count"]
        6
        """
        names = ("top", "time", "probability", "cut_set_bound", "cut_set_count")
        # An importance is undefined where the top event cannot occur.
        events = [
            {name: None if cell != cell else cell for name, cell in row._asdict().items()} for row in self.importance
        ]
        cut_sets = [row._asdict() for row in self.cut_sets]
        return {name: getattr(self, name) for name in names} | {"cut_sets": cut_sets, "importance": events}

    def __repr__(self) -> str:
        return f"TreeSolution(top={self.top!r}, probability={self.probability:.6g})"

    def _repr_html_(self) -> str:
        sets = [(", ".join(events), probability) for events, probability in self.cut_sets]
        return (
            f"<p><b>The probability of {_html.text(quoted(self.top))} is {self.probability:.6g}.</b></p>"
            + _html.head([CutSet._fields, *sets], "The likeliest cut sets")
            + _html.head([Importance._fields, *self.importance], "The events that matter most")
        )


def solve_tree(source: Any, *, time: float | None = None, top: str | None = None, rows: int = 10) -> TreeSolution:
    """Solve a fault tree in the Open-PSA format, as `wearout tree` does.

    Args:
        source: A path or an open file, or a list of those that make one model.
        time: The mission time, which events with a failure rate need.
        top: The name of the top gate, if several could be that.
        rows: How many of the likeliest cut sets to list.

    Returns:
        The top event's exact probability, the likeliest cut sets, and the importance of every event.

    >>> import wearout as wo
    >>> wo.solve_tree("examples/cooling.xml", time=720)
    TreeSolution(top='no-cooling', probability=0.0126081)
    """
    from .open_psa import read_open_psa

    time = None if time is None else scalar("time", time, NOT_NEGATIVE)
    rows = whole_number("rows", rows, 1, _MOST_ROWS)
    top, gate = read_open_psa(source, top)
    tree = FaultTree(gate)
    if (timed := tree._timed_events()) and time is None:
        raise InputError(
            f"The event {quoted(timed[0])} depends on the time. Give the mission time with {option('time')}.",
            argument="time",
        )
    events = map(Importance, tree.events, *(values.tolist() for values in tree._importance(time)))
    ranked = sorted(events, key=lambda row: (-_rounded(abs(row.probability * row.birnbaum)), row.event))
    probability, when = float(tree.probability(time)), time if timed else None
    try:
        count = tree._tree.count_cut_sets()
    except InputError:
        # Their diagram can pass the limit where the tree's own does not.
        return TreeSolution(tree, top, when, probability, None, None, [], ranked)
    sets = (CutSet(*pair) for pair in tree._likeliest_cut_sets(time, rows))
    likeliest = sorted(sets, key=lambda row: (-_rounded(row.probability), row.events))
    count = int(count) if count < _EXACT_COUNT else count
    return TreeSolution(tree, top, when, probability, float(tree.cut_set_bound(time)), count, likeliest, ranked)


def _rounded(value: float) -> float:
    """Rounding errors must not decide the order of things that are alike."""
    return float(f"{value:.10e}")
