"""`wearout records`."""

from typing import TYPE_CHECKING, Annotated

from ..._text import counted, figure, quoted
from ..options import FileOptions, Files, Json, Output, RecordOptions, flag
from ..printing import print_json, print_table, say

if TYPE_CHECKING:
    import polars as pl

_MOST_ROWS = 20


def command(
    file: Files,
    *,
    show: Annotated[str | None, flag("Output", "ASSET", "The asset whose history is shown.")] = None,
    json: Json = False,
    output: Output = None,
    reading: RecordOptions,
    files: FileOptions,
) -> None:
    """Show how a file is read: each column's role and why, what is left out, and one asset's history."""
    from ...records import account
    from ...tables.output import TABLE_SUFFIXES, check_destination, write_table

    if output:
        check_destination(output, TABLE_SUFFIXES, [*file, reading.assets])
    records = reading.read(file, files)
    history = account.sample_history(records, show)
    if output:
        write_table(records.history(), output)
    if json:
        print_json(records.to_dict(show))
        return
    say(account.headline(records), bold=True)
    say()
    print_table(["Column", "Role", "Why"], [(a, b or "-", c) for a, b, c in records.roles.rows()], left=3)
    if remarks := account.details(records)[1:]:
        say()
    for line in remarks:
        say(line, indent=2, bullet="- ")
    say()
    _print_history(history)
    if output:
        say()
        say(f"Wrote {output}.")


def _print_history(history: "pl.DataFrame") -> None:
    is_one = "asset" in history.columns and history["asset"].n_unique() == 1
    asset = history["asset"][0] if is_one else None
    say("The lives" if asset is None else f"The history of {quoted(asset)}", bold=True)
    # A group is named by columns that are shown already.
    groups = [name for name in history.columns if name.startswith("group: ") and "component" in history.columns]
    shown = history.head(_MOST_ROWS).drop(*["asset"] * is_one, "socket", "age in service", *groups[-1:], strict=False)

    def cell(value: object) -> str:
        return "-" if value is None else figure(value) if isinstance(value, float) else str(value)

    left = next(place for place, name in enumerate(shown.columns) if name.startswith("life"))
    print_table(
        [name[0].upper() + name[1:] for name in shown.columns],
        [list(map(cell, row)) for row in shown.rows()],
        left=left,
    )
    if history.height > _MOST_ROWS:
        say(
            f"... and {counted(history.height - _MOST_ROWS, 'more life', 'more lives')}. --output writes them all.",
            indent=2,
        )
