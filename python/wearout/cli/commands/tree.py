"""`wearout tree`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..._errors import InputError
from ..._text import counted, figure, option, quoted
from ..options import Json, check_ranges, flag
from ..printing import print_json, print_table, say

_TREE = "Tree"
_MOST_ROWS = 100_000
# A float counts exactly up to here.
_EXACT_COUNT = 2**53


def command(
    file: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Open-PSA XML, or - for standard input. Several are one model."),
    ],
    *,
    time: Annotated[float | None, flag(_TREE, "TIME", "The mission time, for events with a failure rate.")] = None,
    top: Annotated[str | None, flag(_TREE, "GATE", "The top gate, if the file has several.")] = None,
    rows: Annotated[int, flag(_TREE, "N", "The number of cut sets and of events to show.")] = 10,
    json: Json = False,
) -> None:
    """Solve a fault tree: the top event's probability, the main cut sets, and the events that matter most."""
    from ..._numbers import NOT_NEGATIVE, whole_number
    from ...systems import FaultTree
    from ...systems.open_psa import read_open_psa

    check_ranges(NOT_NEGATIVE, time=time)
    whole_number(option("rows"), rows, 1, _MOST_ROWS)
    top, gate = read_open_psa(list(map(str, file)), top)
    tree = FaultTree(gate)
    timed = tree._timed_events()
    if timed and time is None:
        raise InputError(
            f"The event {quoted(timed[0])} depends on the time. Give the mission time with {option('time')}."
        )

    columns = zip(tree.events, *(values.tolist() for values in tree._importance(time)), strict=True)
    events = [dict(zip(("event", "probability", "birnbaum", "fussell_vesely"), row, strict=True)) for row in columns]
    # Rounding must not decide the order of events that are alike.
    events.sort(key=lambda row: (-float(f"{abs(row['probability'] * row['birnbaum']):.10e}"), row["event"]))
    result: dict[str, Any] = {"top": top, "time": time if timed else None, "probability": tree.probability(time)}
    try:
        count = tree._tree.count_cut_sets()
    except InputError:
        # Their diagram can pass the limit where the tree's own does not.
        result |= {"cut_set_bound": None, "cut_set_count": None, "cut_sets": []}
    else:
        sets = sorted(tree._likeliest_cut_sets(time, rows), key=lambda pair: (-float(f"{pair[1]:.10e}"), pair[0]))
        result |= {
            "cut_set_bound": tree.cut_set_bound(time),
            "cut_set_count": int(count) if count < _EXACT_COUNT else count,
            "cut_sets": [{"events": names, "probability": probability} for names, probability in sets],
        }
    result["importance"] = events
    if json:
        print_json(result)
    else:
        _print(result, rows, has_negation=tree._has_negation())


def _print(result: dict[str, Any], rows: int, *, has_negation: bool) -> None:
    when = "" if result["time"] is None else f" by time {figure(result['time'], 6)}"
    probability, count, events = result["probability"], result["cut_set_count"], result["importance"]
    say(f"The probability of {quoted(result['top'])}{when} is {probability:.6g}.", bold=True)
    if count is None:
        say(f"The tree has {counted(len(events), 'basic event')}, and too many minimal cut sets to work out.")
    else:
        sets = counted(count, "minimal cut set") if count < _EXACT_COUNT else f"{count:.4g} minimal cut sets"
        size = f"{counted(len(events), 'basic event')} and {sets}"
        say(f"The tree has {size}. The cut-set upper bound is {result['cut_set_bound']:.6g}.")
    if has_negation:
        say(
            "The tree has negations. A cut set names only what must occur, and an event that helps to prevent the top "
            "event has an importance below 0."
        )
    if not probability or not events:
        return
    if result["cut_sets"]:
        say()
        say("The likeliest cut sets", bold=True)
        print_table(
            ["Events", "Probability", "Share of the top event"],
            [
                [
                    ", ".join(one["events"]) or "(none)",
                    f"{one['probability']:.3e}",
                    _share(one["probability"] / probability),
                ]
                for one in result["cut_sets"]
            ],
        )
    say()
    say("The events that matter most", bold=True)
    print_table(
        ["Event", "Probability", "Birnbaum", "Fussell-Vesely"],
        [
            [one["event"], f"{one['probability']:.3e}", f"{one['birnbaum']:.3e}", _share(one["fussell_vesely"])]
            for one in events[:rows]
        ],
    )
    say()
    say("Fussell-Vesely is the share of the probability that would go if the event could not occur.")


def _share(value: float) -> str:
    return "<0.01%" if 0 < value < 1e-4 else f"{value:.2%}"
