"""`wearout fit`."""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING

from ..._text import measure
from ..options import FileOptions, Files, Json, LawOptions, Output, RecordOptions
from ..printing import print_account, print_errors, print_json, print_table, print_warnings, say

if TYPE_CHECKING:
    from ...fitting.group import GroupFit
    from ...records import Records


def command(
    file: Files,
    *,
    json: Json = False,
    output: Output = None,
    fitting: LawOptions,
    reading: RecordOptions,
    files: FileOptions,
) -> None:
    """Fit a life law to failure records or a log of work."""
    from ...fitting.group import FitOptions
    from ...fitting.groups import fit_groups
    from ...planning import documents as tables
    from ...tables.output import TABLE_SUFFIXES, check_destination, write_table

    if output:
        check_destination(output, TABLE_SUFFIXES, [*file, reading.assets])
    settings, records = FitOptions(**asdict(fitting)), reading.read(file, files)
    if not json:
        print_account(records)
    fits = fit_groups(records, settings)
    if output:
        write_table(tables.fit_frame(records, fits), output)
    if json:
        print_json(tables.fit_document(records, fits, settings))
        return

    fitted = [fit for fit in fits if not fit.error]
    if len(fits) == 1:
        _print_one(fits[0], fitting.confidence, records.time_unit)
    else:
        _print_groups(fitted, records.time_unit)
    _print_availability(records)
    print_warnings([fit.warnings for fit in fitted], [fit.group if len(fits) > 1 else None for fit in fitted])
    print_errors("No fit", {fit.group: fit.error for fit in fits})
    if output:
        say()
        say(f"Wrote {output}.")


def _print_one(fit: "GroupFit", confidence: float, unit: str | None) -> None:
    from ...planning import wording

    assert fit.law is not None
    say(("" if fit.group is None else f"{fit.group}: ") + f"{wording.law(fit, unit)}. {wording.ageing(fit)}", bold=True)
    say()
    rows = []
    for name, value in wording.parameters(fit).items():
        own_unit = wording.parameter_unit(fit, name, unit)
        rows.append(
            [name, measure(value, own_unit), wording.span(fit.ranges[name], own_unit) if name in fit.ranges else ""]
        )
    print_table(["Parameter", "Estimate", f"{100 * confidence:g}% range"], rows)
    say()
    mean, tenth, half = (wording.age(value, unit) for value in (fit.law.mean(), fit.law.ppf(0.1), fit.law.median()))
    say(f"The mean life is {mean}. A tenth of the parts fail by {tenth} (B10), and half by {half}.")
    say(f"Log-likelihood {fit.log_likelihood:,.2f}" + (f", AICc {fit.aicc:,.2f}." if math.isfinite(fit.aicc) else "."))
    if fit.ranking:
        say()
        scores = {name: "no estimate" if math.isnan(aicc) else f"{aicc:,.2f}" for name, aicc in fit.ranking.items()}
        print_table(["Law", "AICc (lower is better)"], list(scores.items()))


def _print_availability(records: "Records") -> None:
    if not records._availability:
        return
    rows = []
    for group in records._groups["group"]:
        if found := records._availability.get(group):
            times = [measure(value, records.time_unit) if math.isfinite(value) else "-" for value in found[:3]]
            rows.append([*[str(group)] * bool(records._by), *times, _nines(found.availability)])
    say()
    grouped = ["Group"] * bool(records._by)
    print_table([*grouped, "MTTF", "MTTR", "MTBF", "Availability"], rows, left=len(grouped), indent=2 * (not grouped))


def _nines(share: float) -> str:
    """A share with enough decimals to show two digits of what it lacks."""
    if math.isnan(share):
        return "-"
    return f"{share:.{max(-math.floor(math.log10(1 - share)) - 1, 2) if share < 1 else 0}%}"


def _print_groups(fits: list["GroupFit"], unit: str | None) -> None:
    from ...planning import wording

    rows = [
        [
            str(fit.group),
            wording.law(fit, unit),
            f"{fit.sample.failures:,}",
            f"{fit.sample.suspensions:,}",
            wording.age(fit.law.mean(), unit),
        ]
        for fit in fits
        if fit.law is not None
    ]
    print_table(["Group", "Law", "Failures", "Suspensions", "Mean life"], rows, left=2, indent=0)
