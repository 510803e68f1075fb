"""`wearout fit`."""

from dataclasses import asdict

from ..options import FileOptions, Files, Json, LawOptions, Output, RecordOptions
from ..printing import deliver, print_account


def command(
    file: Files,
    *,
    json: Json = False,
    output: Output = None,
    fitting: LawOptions,
    reading: RecordOptions,
    files: FileOptions,
) -> None:
    """Fit a life distribution to failure records or a log of work."""
    from ...planning import fit_records
    from ...tables.output import TABLE_SUFFIXES, check_destination

    if output:
        check_destination(output, TABLE_SUFFIXES, [*file, reading.assets])
    records = reading.read(file, files)
    if not json:
        print_account(records)
    deliver(fit_records(records, **asdict(fitting)), json=json, output=output)
