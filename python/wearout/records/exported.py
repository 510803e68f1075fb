"""The lives that a reading comes to, and their own table, which names their rows and reads back to the same."""

from typing import NamedTuple

import polars as pl

from .._text import quoted
from ..tables.table import Table
from ..tables.vocabulary import unit_in, without_brackets
from .covariates import COVARIATE, read_covariate
from .words import Kind

_GROUP = "group: "
_ENDS = {
    Kind.FAILURE: "failure",
    Kind.LEFT_CENSORED: "left censored",
    Kind.INTERVAL_CENSORED: "interval censored",
    Kind.PREVENTIVE: "planned change",
    Kind.SUSPENSION: "suspension",
    Kind.RUNNING: "running",
    Kind.RETIRED: "retired",
    Kind.INSTALLATION: "installation",
    Kind.WATCH_BEGINS: "start",
}
_LABELS = ("asset", "component", "position", "mode")
_NUMBERS = {"count": "count", "entry": "entry", "last_ok": "last ok", "cost": "cost", "downtime": "downtime"}
_SIGNATURE = {"ended by", "in service", "from row", "to row"}
_HISTORY = ("date", "age in service", "socket", *_SIGNATURE)


class FoundLives(NamedTuple):
    """What any reading of a table comes to."""

    frame: pl.DataFrame
    """`time` (null if unknown), `failed`, `kind`, `row` and `in_service`, and whichever others the table gives."""
    by: dict[str, str]
    """The columns of `frame` that form the groups, and the table's own names for them."""
    unit: str | None
    end: float | None = None
    """The day at which the ages of the parts in service hold."""
    dated: bool = False
    """Whether it is a log whose `at` is a day."""


def export(lives: FoundLives) -> pl.DataFrame:
    """A row for each life. One of unknown length is there too, since its cost and its part in service count."""
    frame = lives.frame
    is_log, unit = "socket" in frame.columns, f" ({lives.unit})" if lives.unit else ""
    if is_log:
        frame = frame.with_columns(begun=pl.col("row").forward_fill().shift().over("socket"))
    day = pl.col("at") if lives.dated else pl.when("in_service").then(pl.lit(lives.end, pl.Float64))
    columns = [
        *(pl.col(name).replace("", None) for name in ("asset", "component", "position") if name in frame.columns),
        *(pl.col(key).alias(_GROUP + name) for key, name in lives.by.items()),
        pl.col("time").alias("life" + unit),
        pl.col("kind").replace_strict({int(kind): word for kind, word in _ENDS.items()}).alias("ended by"),
        *[day.floor().cast(pl.Int32).cast(pl.Date).alias("date")] * (lives.dated or lives.end is not None),
        *(pl.when("failed").then("mode").alias("mode") for _ in {"mode"} & set(frame.columns)),
        *(pl.col(key).alias(name) for key, name in _NUMBERS.items() if key in frame.columns and frame[key].count()),
        *(pl.col(name) for name in frame.columns if name.startswith(COVARIATE)),
        pl.col("in_service").replace_strict({True: "yes", False: "no"}).alias("in service"),
        *[pl.col("age").alias("age in service"), pl.col("socket") + 1] * is_log,
        pl.col("begun" if is_log else "row").alias("from row"),
        pl.col("row").alias("to row"),
    ]
    return frame.select(columns)


def is_exported(table: Table) -> bool:
    return set(table.frame.columns) >= _SIGNATURE and _life_column(table) is not None


def _life_column(table: Table) -> str | None:
    return next((name for name in table.frame.columns if without_brackets(name).strip() == "life"), None)


def read_exported(table: Table, by: tuple[str, ...], covariates: tuple[str, ...], skip_bad_rows: bool) -> FoundLives:
    """The lives that `export` wrote, with whatever a person has corrected in them."""
    names, life = table.frame.columns, str(_life_column(table))

    def numbers(column: str) -> pl.Series:
        return table.numbers(column, required=False)

    words = table.text("ended by").str.to_lowercase()
    kinds = words.replace_strict({word: int(kind) for kind, word in _ENDS.items()}, default=None, return_dtype=pl.Int8)
    table.ledger.reject(kinds.is_null(), '"ended by" is not a known status', words)
    frame = pl.DataFrame({"time": numbers(life), "kind": kinds, "row": table.ledger.rows}).with_columns(
        failed=kinds <= Kind.INTERVAL_CENSORED,
        in_service=table.text("in service").str.to_lowercase().eq_missing("yes"),
        **{name: table.labels(name) for name in _LABELS if name in names},
        **{key: numbers(name) for key, name in _NUMBERS.items() if name in names},
    )
    table.ledger.reject(frame["time"] <= 0, f"{quoted(life)} is not above zero", frame["time"])
    table.used |= {"time": life, "status": "ended by"} | {key: name for key, name in _NUMBERS.items() if name in names}
    table.used |= {name: name for name in _LABELS if name in names}
    if is_log := "socket" in names:
        # A part that a log leaves running comes from no row.
        frame = frame.with_columns(
            socket=(table.numbers("socket") - 1).cast(pl.UInt32, strict=False),
            age=numbers("age in service"),
            row=pl.when(table.text("to row").is_not_null()).then("row"),
        )
    days = table.dates("date", required=False) if "date" in names else None
    groups = {name: name.removeprefix(_GROUP) for name in names if name.startswith(_GROUP)}
    groups |= {table.column(name, "by"): table.column(name, "by") for name in by if name not in groups.values()}
    frame = frame.with_columns(table.labels(column).alias(f"by {place}") for place, column in enumerate(groups))
    for role in (role for role in ("component", "mode") if role in names):
        table.used[role] = next((n for c, n in groups.items() if _same(table, c, role, frame["failed"])), role)
    written = [name.removeprefix(COVARIATE) for name in names if name.startswith(COVARIATE)]
    frame = frame.with_columns(read_covariate(table, COVARIATE + name).alias(COVARIATE + name) for name in written)
    frame = frame.with_columns(read_covariate(table, name) for name in covariates if name not in written)
    table.used |= {
        f"history {name}": name for name in table.free_columns() if name.startswith((_GROUP, COVARIATE, *_HISTORY))
    }
    table.ledger.settle(skip_bad_rows)
    table.note("These are lives as `wearout records` writes them.")
    ends = pl.Series([]) if days is None else days.filter(frame["in_service"]).unique()
    dated = is_log and days is not None
    frame = frame.with_columns(at=days) if dated else frame
    keys = {f"by {place}": name for place, name in enumerate(groups.values())}
    return FoundLives(frame.filter(table.ledger.kept), keys, unit_in(life), ends[0] if len(ends) == 1 else None, dated)


def _same(table: Table, column: str, other: str, failed: pl.Series) -> bool:
    return table.text(column).eq_missing(table.text(other)).filter(failed).all()
