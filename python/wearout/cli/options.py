"""Options that several commands share. A command takes a whole group by a parameter of that dataclass."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ..records import Records


PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
PLAIN_NUMBER = "Give a plain number such as 2500 or 0.5, with no currency sign, unit or comma."


def flag(panel: str | None, metavar: str | None, text: str, *names: str) -> Any:
    """A Typer option, listed under `panel` in the help."""
    return typer.Option(*names, metavar=metavar or " ", help=text, rich_help_panel=panel)


_LIVES, _LOGS, _FILES, _LAW, _OUTPUT = "Columns", "Logs of work", "File format", "Life law", "Output"

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE", help="CSV, TSV, a workbook or Parquet, or - for standard input. Several are read as one."
    ),
]
Json = Annotated[bool, flag(_OUTPUT, None, "Print JSON.", "--json")]
Output = Annotated[Path | None, flag(_OUTPUT, "FILE", "Also write the result as .csv, .tsv, .xlsx or .parquet.")]
Report = Annotated[Path | None, flag(_OUTPUT, "FILE", "Also write a self-contained .html page.")]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The seed of the random numbers.", rich_help_panel=_OUTPUT)]


@dataclass(frozen=True)
class FormatOptions:
    """How a file is written, for any command that reads a table."""

    sheet: Annotated[str | None, flag(_FILES, "NAME", "The workbook's sheet.")] = None
    encoding: Annotated[str | None, flag(_FILES, "NAME", "The text's encoding, such as cp1251.")] = None
    decimal: Annotated[str | None, flag(_FILES, "MARK", "The decimal mark: point or comma.")] = None


@dataclass(frozen=True)
class FileOptions(FormatOptions):
    """The same, for a table that may hold dates, and in which a bad row stops the command."""

    date_order: Annotated[str | None, flag(_FILES, "ORDER", "dmy, mdy or ymd.")] = None
    skip_bad_rows: Annotated[
        bool, flag(_FILES, None, "Go on without the rows that cannot be used, and list them.", "--skip-bad-rows")
    ] = False


@dataclass(frozen=True)
class RecordOptions:
    """The arguments of `read_records` that say what a table holds."""

    time: Annotated[str | None, flag(_LIVES, "COLUMN", "The age at failure or suspension.")] = None
    status: Annotated[str | None, flag(_LIVES, "COLUMN", "Failed or not, or the kind of work.")] = None
    failed: Annotated[list[str] | None, flag(_LIVES, "VALUE", "A status that means failure. Repeatable.")] = None
    preventive: Annotated[
        list[str] | None, flag(_LIVES, "VALUE", "A status that means a planned change. Repeatable.")
    ] = None
    mode: Annotated[str | None, flag(_LIVES, "COLUMN", "The failure mode.")] = None
    covariates: Annotated[
        list[str] | None, flag(_LIVES, "COLUMN", "Something that may bear on the life. Repeatable.", "--covariate")
    ] = None
    units: Annotated[int | None, flag(_LIVES, "N", "The whole population, if only failures are listed.")] = None
    by: Annotated[list[str] | None, flag(_LIVES, "COLUMN", "Treat each group on its own. Repeatable.")] = None
    count: Annotated[str | None, flag(_LIVES, "COLUMN", "The number of units in a row.")] = None
    entry: Annotated[str | None, flag(_LIVES, "COLUMN", "The age at which observation began.")] = None
    last_ok: Annotated[str | None, flag(_LIVES, "COLUMN", "The last age at which a failed part worked.")] = None
    cost: Annotated[str | None, flag(_LIVES, "COLUMN", "The cost of each failure or change.")] = None
    downtime: Annotated[str | None, flag(_LIVES, "COLUMN", "How long each repair took, or when it ended.")] = None
    asset: Annotated[str | None, flag(_LOGS, "COLUMN", "The machine.")] = None
    component: Annotated[str | None, flag(_LOGS, "COLUMN", "The kind of part. Each is a group.")] = None
    position: Annotated[str | None, flag(_LOGS, "COLUMN", "Which of a machine's like parts.")] = None
    date: Annotated[str | None, flag(_LOGS, "COLUMN", "The date of the work.")] = None
    meter: Annotated[str | None, flag(_LOGS, "COLUMN", "The machine's hour meter or odometer.")] = None
    cumulative: Annotated[bool | None, flag(_LOGS, None, "The times are each machine's clock since new.")] = None
    order_status: Annotated[str | None, flag(_LOGS, "COLUMN", "Whether each order is done, open or cancelled.")] = None
    done: Annotated[list[str] | None, flag(_LOGS, "VALUE", "An order status that means done. Repeatable.")] = None
    action: Annotated[str | None, flag(_LOGS, "COLUMN", "What was done: a change, or only a check.")] = None
    start: Annotated[str | None, flag(_LOGS, "WHEN", "The date or reading at which all parts were new.")] = None
    end: Annotated[
        str | None, flag(_LOGS, "WHEN", "When observation ended, or `last` for each machine's last row.")
    ] = None
    assets: Annotated[Path | None, flag(_LOGS, "FILE", "A list of all machines, with any that never failed.")] = None

    def read(self, path: list[Path], files: FileOptions) -> "Records":
        """Read the lives in one file or several."""
        from ..records import read_records

        return read_records(path, **asdict(self), **asdict(files))


@dataclass(frozen=True)
class LawOptions:
    """How a life law is fitted, and how wide its ranges are."""

    law: Annotated[
        str,
        flag(
            _LAW,
            "NAME",
            "weibull, weibull3, exponential, gamma, lognormal, normal, loglogistic, gompertz, weibull_mixture, "
            "limited_weibull, or auto to choose. Unless it is given, a plan leaves a Weibull that the records reject.",
        ),
    ] = "weibull"
    method: Annotated[str, flag(_LAW, "NAME", "mle (likelihood), or rry or rrx (rank regression).")] = "mle"
    shape: Annotated[float | None, flag(_LAW, "NUMBER", "Take the shape as known.")] = None
    shape_range: Annotated[
        tuple[float, float] | None, flag(_LAW, "LOW HIGH", "The shapes that you are 90% sure of.")
    ] = None
    pool: Annotated[bool, flag(_LAW, None, "The groups are like parts, and share one shape.", "--pool")] = False
    rounded: Annotated[str, flag(_LAW, "WAY", "How ages were rounded: up, nearest, down, no, or auto to notice.")] = (
        "auto"
    )
    confidence: Annotated[float, flag(_LAW, "LEVEL", "The level of every range.")] = 0.9


def typed(context: typer.Context, names: Iterable[str]) -> list[str]:
    """Those of these options that the user gave, even with their default values."""
    sources = {name: context.get_parameter_source(name) for name in names}
    return [name for name, source in sources.items() if source and source.name != "DEFAULT"]
