"""`wearout tree`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..._text import counted, figure, quoted
from ..options import Json, flag
from ..printing import print_json, print_table, say

if TYPE_CHECKING:
    from ...systems import TreeSolution

_TREE = "Tree"


def command(
    file: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="Open-PSA XML, or - for standard input. Several are one model."),
    ],
    *,
    time: Annotated[float | None, flag(_TREE, "TIME", "The mission time, for events with a failure rate.")] = None,
    top: Annotated[str | None, flag(_TREE, "GATE", "The top gate, if the file has several.")] = None,
    rows: Annotated[int, flag(_TREE, "N", "The number of cut sets and of events to show.")] = 10,
    json: Json = False,
) -> None:
    """Solve a fault tree: the top event's probability, the main cut sets, and the events that matter most."""
    import wearout as wo

    found = wo.solve_tree(list(map(str, file)), time=time, top=top, rows=rows)
    if json:
        print_json(found.to_dict())
    else:
        _print(found, rows)


def _print(found: "TreeSolution", rows: int) -> None:
    when = "" if found.time is None else f" by time {figure(found.time, 6)}"
    probability, count, events = found.probability, found.cut_set_count, found.importance
    say(f"The probability of {quoted(found.top)}{when} is {probability:.6g}.", bold=True)
    if count is None:
        say(f"The tree has {counted(len(events), 'basic event')}, and too many minimal cut sets to work out.")
    else:
        sets = counted(count, "minimal cut set") if isinstance(count, int) else f"{count:.4g} minimal cut sets"
        size = f"{counted(len(events), 'basic event')} and {sets}"
        say(f"The tree has {size}. The cut-set upper bound is {found.cut_set_bound:.6g}.")
    if found.tree._has_negation():
        say(
            "The tree has negations. A cut set names only what must occur, and an event that helps to prevent the top "
            "event has an importance below 0."
        )
    if not probability or not events:
        return
    if found.cut_sets:
        say()
        say("The likeliest cut sets", bold=True)
        print_table(
            ["Events", "Probability", "Share of the top event"],
            [
                [
                    ", ".join(one.events) or "(none)",
                    f"{one.probability:.3e}",
                    _share(one.probability / probability),
                ]
                for one in found.cut_sets
            ],
        )
    say()
    say("The events that matter most", bold=True)
    print_table(
        ["Event", "Probability", "Birnbaum", "Fussell-Vesely"],
        [
            [one.event, f"{one.probability:.3e}", f"{one.birnbaum:.3e}", _share(one.fussell_vesely)]
            for one in events[:rows]
        ],
    )
    say()
    say("Fussell-Vesely is the share of the probability that would go if the event could not occur.")


def _share(value: float) -> str:
    return "<0.01%" if 0 < value < 1e-4 else f"{value:.2%}"
