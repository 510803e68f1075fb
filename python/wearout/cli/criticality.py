"""`wearout plan --criticality`."""

from pathlib import Path

from .._text import counted, quoted
from ..criticality import page as words
from ..criticality import ranking
from ..criticality.sheet import is_fmeca, read_fmeca
from ..planning.model import PlanOptions
from ..records.costs import read_costs
from ..tables.output import write_table
from .options import FileOptions, RecordOptions
from .printing import print_json, print_table, say


def rank(
    file: list[Path],
    reading: RecordOptions,
    files: FileOptions,
    failure_cost: float | None,
    costs: Path | None,
    warning_signal: list[str],
    settings: PlanOptions,
    json: bool,
    output: Path | None,
    report: Path | None,
) -> None:
    table = files.read(file[0])
    if len(file) == 1 and reading == RecordOptions() and is_fmeca(table):
        if failure_cost is not None or costs:
            raise ranking.unused_with_sheet(table.name, "costs" if costs else "failure_cost")
        ranked = ranking.rank(read_fmeca(table, files.skip_bad_rows), warning_signal)
        account = [
            f"Read {counted(ranked.height, 'failure mode')} from {table.name}.",
            f"Columns: {', '.join(f'{role} = {quoted(column)}' for role, column in table.used.items())}.",
            *table.ledger.account(),
            *table.notes,
        ]
    else:
        records = reading.read(table if len(file) == 1 else file, files)
        listed = read_costs(files.read(costs, main=False), records) if costs else {}
        own = {group: found["failure_cost"] for group, found in listed.items() if "failure_cost" in found}
        ranked = ranking.rank_records(records, failure_cost, own, warning_signal, settings)
        account = [records._headline(), *records._details()]

    if output:
        write_table(ranked, output)
    if report:
        from ..report.page import render

        render("criticality/page.html", report, name=table.name, account=account, criticality=words.section(ranked))
    if json:
        print_json({"criticality": ranked.to_dicts(), "notes": account})
        return
    say(account[0])
    for line in account[1:]:
        say(line, indent=2, bullet="- ")
    say()
    say(words.summary(ranked), bold=True)
    say()
    print_table(*words.table(ranked), left=2)
    say()
    for line in words.reasons(ranked):
        say(line, indent=2, bullet="- ")
    if output or report:
        say()
        say(f"Wrote {' and '.join(str(path) for path in (output, report) if path)}.")
