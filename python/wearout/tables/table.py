"""A user's table, whose columns are found by name and read as text, numbers or dates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._text import listed, option, quoted, remedies
from .dates import DATE_ORDERS, date_order, days_of, parse_dates
from .ledger import Ledger
from .numbers import TWO_READINGS, decimal_mark, parse_numbers
from .vocabulary import LENGTHS, MISSING, UNITS, Role, key_of, length_in, unit_in, without_brackets

NO_COLUMN = "none"
"""Given for a column's name, this turns off the search for that column."""
TEXT = (pl.String, pl.Categorical, pl.Enum)
BLANK_LABEL = "(blank)"
ERROR_CELL = r"^#[A-Z(]"
"""How a spreadsheet's errors begin."""
_BLANKS = [*MISSING, *map(str.upper, MISSING), *map(str.capitalize, MISSING), "NaN", "NaT"]
_SAMPLE = 2_000
# What databases write for a date that has not come.
_NO_DATE = r"^(?:0000-00-00|00[./]00[./]0000|00000000|99991231|9999-12-31|31[./]12[./]9999|12/31/9999)(?:[ T].*)?$"
_YEAR_9999 = 2_932_532
_HOUR_MICROSECONDS = 3.6e9


@dataclass(frozen=True)
class Format:
    """What a user may have to say about a file, where its content does not."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("decimal", ("point", "comma")), ("date_order", DATE_ORDERS)):
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{quoted(value)} is not valid: use {' or '.join(option(name, c) for c in choices)}.")


class Table:
    """The rows below a header, with an account of what was read.

    Typed readers return a value for every row, null where there is none, and enter unreadable cells in `ledger`.
    Call `ledger.settle` when all are read, then keep the rows where `ledger.kept` holds.
    """

    def __init__(self, frame: pl.DataFrame, ledger: Ledger, form: Format, notes: list[str], separator: str = ""):
        self.frame = frame
        self.cells = frame
        """As `frame`, but with the cells of the rows that were set aside on opening."""
        self.ledger = ledger
        self.name = ledger.name
        self.form = form
        self.notes = notes
        """What was assumed or decided, in sentences for the user."""
        self.used: dict[str, str] = {}
        """The column that plays each role."""
        self.exact: dict[str, pl.Series] = {}
        """For a column that mixes numbers and text, as a workbook's may: the cells that are true numbers."""
        self._separator = separator
        self._days: dict[str, pl.Series] = {}
        self._holds: dict[tuple[str, str], bool] = {}
        self._units: dict[str, str] = {}
        self._lengths: dict[str, str] = {}

    def rebuild(self, frame: pl.DataFrame, places: pl.Series) -> None:
        """Take a new frame, whose rows come from these places in the old one."""
        self.frame = self.cells = frame
        self._days, self._holds = {}, {}
        self.exact = {name: values.gather(places) for name, values in self.exact.items() if name in frame.columns}
        self.ledger.renumber(self.ledger.rows.gather(places))

    def replace_cells(self, *columns: pl.Series) -> None:
        """Add these columns, or put them in place of those of their names."""
        self.frame, self._days, self._holds = self.frame.with_columns(columns), {}, {}

    def lookup(self, name: str) -> str | None:
        """The column of this name, whatever its case, accents and punctuation. Without a header, "2" is the second."""
        if name in self.frame.columns:
            return name
        key, columns = key_of(name), self.frame.columns
        matches = [column for column in columns if key_of(column) == key != ""]
        matches = matches or [column for column in columns if key_of(without_brackets(column)) == key != ""]
        matches = matches or [column for column in columns if column == f"column {name}"]
        return matches[0] if len(matches) == 1 else None

    def column(self, name: str, flag: str) -> str:
        """The column that the user named with the option `flag`."""
        if (found := self.lookup(name)) is None:
            raise InputError(f"{self.name} has no column {quoted(name)} for {option(flag)}. {self.describe_columns()}")
        return found

    def candidates(self, role: Role) -> list[str]:
        """The free columns whose headers fit a role, the best first."""
        ranks = {column: role.rank(column) for column in self.free_columns()}
        return sorted((column for column, rank in ranks.items() if rank is not None), key=lambda c: ranks[c] or 0)

    def find(self, role: Role, named: str | None = None, fits: Callable[[str], bool] | None = None) -> str | None:
        """Claim the column for a role: the one named, or else the one whose header fits best and that `fits`."""
        if named is not None:
            if named == NO_COLUMN and self.lookup(named) is None:
                return None
            self.used[role.name] = self.column(named, role.name)
        elif role.name not in self.used:
            found = [column for column in self.candidates(role) if fits is None or fits(column)]
            best = [column for column in found if role.rank(column) == role.rank(found[0])]
            if len(best) > 1:
                raise InputError(
                    f"In {self.name}, {listed(map(quoted, best))} could each be the {role.name} column."
                    + remedies(("", {role.name: column}) for column in best[:4])
                )
            if best:
                self.used[role.name] = best[0]
        return self.used.get(role.name)

    def require(self, role: Role, named: str | None = None) -> str:
        """As `find`, for a column that must be there."""
        if (found := self.find(role, named)) is None:
            raise self.missing(role)
        return found

    def missing(self, role: Role) -> InputError:
        """The error for a column that was not found."""
        return InputError(
            f"No {role.name} column was found in {self.name}. Name it with {option(role.name)}. "
            + self.describe_columns()
        )

    def free_columns(self) -> list[str]:
        """The columns that have no role yet."""
        return [column for column in self.frame.columns if column not in self.used.values()]

    def describe_columns(self) -> str:
        """A sentence that lists the columns."""
        return f"Its columns are {listed(map(quoted, self.frame.columns), 20)}."

    def unit(self, column: str) -> str | None:
        """The unit of a column that has been read, from its cells or its header. Durations are read as hours."""
        if self.frame.schema.get(column) == pl.Duration:
            return "h"
        return self._units.get(column) or unit_in(column)

    def length_unit(self, column: str) -> str | None:
        """The same for a column of lengths, such as wear."""
        return self._lengths.get(column) or length_in(column)

    def text(self, column: str, *, sample: bool = False, rows: NDArray[np.intp] | None = None) -> pl.Series:
        """Trimmed text, null where a cell is blank or says so (NA, n/a, -).

        `sample` takes the first filled cells only, and `rows` those at the given places.
        """
        cells = self.frame[column] if rows is None else self.frame[column].gather(rows)
        if sample:
            first = cells.head(2 * _SAMPLE).drop_nulls()
            cells = (first if len(first) >= _SAMPLE else cells.drop_nulls()).head(_SAMPLE)
        cells = _as_text(cells, self.name)
        blank = cells.is_in(_BLANKS).fill_null(False)
        return cells.set(blank, None) if blank.any() else cells

    def peek_numbers(self, column: str, rows: NDArray[np.intp]) -> pl.Series:
        """The numbers of some rows, for judging a column: nothing is rejected, and a doubt is not raised."""
        cells = self.frame[column].gather(rows)
        if cells.dtype == pl.Duration:
            return cells.dt.total_microseconds() / _HOUR_MICROSECONDS
        if cells.dtype.is_numeric():
            return cells.cast(pl.Float64)
        return parse_numbers(self.text(column, rows=rows), self.form.decimal, lambda _: "point")[0]

    def peek_dates(self, column: str, rows: NDArray[np.intp]) -> pl.Series:
        """The same for dates, as days since 1970."""
        if column in self._days or self.frame[column].dtype not in TEXT:
            return self._days[column].gather(rows) if column in self._days else days_of(self.frame[column].gather(rows))

        def settle(example: str, orders: list[str]) -> str:
            try:
                return self._settle_order(column, example, orders)
            except InputError:
                return DATE_ORDERS[0]

        return parse_dates(self.text(column, rows=rows), self.form.date_order, settle)

    def labels(self, column: str) -> pl.Series:
        """Names of things. Spellings that differ only in case, spacing or a final point take the commonest one."""
        key_for = tag_key if self.used.get("asset") == column else label_key
        cells = _as_text(self.frame[column], self.name).fill_null("").alias("cell")
        plain = pl.col("cell").str.normalize("NFC").replace("", BLANK_LABEL)
        spellings = (
            cells.value_counts(name="uses")
            .sort(["uses", "cell"], descending=[True, False])
            .with_columns(label=plain.first().over(key_for(pl.col("cell"))))
        )
        changed = spellings.filter(pl.col("cell") != pl.col("label"))
        if merged := changed.filter(plain != pl.col("label")).select("cell", "label").rows():
            pairs = listed((f"{quoted(cell)} as {quoted(label)}" for cell, label in merged[:3]), 3, len(merged))
            self.note(f"In {quoted(column)}, read {pairs}.")
        return (cells.replace(changed["cell"], changed["label"]) if changed.height else cells).alias(column)

    def numbers(self, column: str, *, required: bool = True, infinite: bool = False) -> pl.Series:
        """Floats. Unreadable cells are rejected, and so are blank ones if `required`."""
        cells = self.frame[column]
        if cells.dtype == pl.Duration:
            cells = cells.dt.total_microseconds() / _HOUR_MICROSECONDS
        if cells.dtype.is_numeric():
            values = cells = cells.cast(pl.Float64).fill_nan(None)
        else:
            cells = self.text(column)
            exact = self.exact.get(column)
            typed = cells if exact is None else cells.set(exact.is_not_null(), None)
            values, unit = parse_numbers(typed, self.form.decimal, lambda text: self._settle_decimal(column, text))
            values = values if exact is None else values.fill_null(exact)
            if unit in UNITS.values():
                self._units[column] = unit
            elif unit in LENGTHS.values():
                self._lengths[column] = unit
        values = values.fill_nan(None)
        self._reject_unread(column, cells, values, "a number", required)
        if not infinite:
            self.ledger.reject(values.is_infinite(), f"{quoted(column)} is infinite")
        return values.alias(column)

    def optional_numbers(self, column: str) -> pl.Series:
        """Floats, for a column whose faults must not cost a row: an unreadable cell is null, with a note."""
        ledger, self.ledger = self.ledger, Ledger(self.name, self.ledger.rows)
        try:
            values = self.numbers(column, required=False)
            for omission in self.ledger.omissions:
                self.note(f"{omission}. Those values were not used.")
            return values.set(~self.ledger.kept, None)
        finally:
            self.ledger = ledger

    def parse_dates(self, column: str) -> pl.Series:
        """Days since 1970, null where a cell is no date. They are kept, since parsing is slow."""
        if column not in self._days:
            cells = self.frame[column]
            if cells.dtype in (pl.Date, pl.Datetime) or cells.dtype.is_numeric():
                days = days_of(cells)
                self._days[column] = days.set((days >= _YEAR_9999).fill_null(False), None)
            else:
                settle = partial(self._settle_order, column)
                self._days[column] = parse_dates(self.text(column), self.form.date_order, settle)
        return self._days[column]

    def dates(self, column: str, *, required: bool = True) -> pl.Series:
        """Days since 1970. Unreadable cells are rejected, and so are blank ones if `required`."""
        values = self.parse_dates(column)
        if values.has_nulls():
            cells = self.text(column)
            cells = cells.set(cells.str.contains(_NO_DATE).fill_null(False), None)
            self._reject_unread(column, cells, values, "a date", required)
        return values.alias(column)

    def date(self, value: object, flag: str) -> float:
        """Days since 1970 of a date that the user gave with the option `flag`."""
        cell = pl.Series([str(value).strip()])
        days = parse_dates(cell, self.form.date_order, lambda *doubt: self._settle_order(None, *doubt))[0]
        if days is None:
            raise InputError(f"{quoted(value)} is not a date. Write it as in {option(flag, '2024-12-31')}.")
        return float(days)

    def holds_numbers(self, column: str) -> bool:
        """Whether most of a column's first cells are numbers."""
        if self.frame[column].dtype not in TEXT:
            kind = self.frame[column].dtype
            return (kind.is_numeric() or kind == pl.Duration) and self.frame[column].count() > 0
        if ("numbers", column) not in self._holds:
            cells = self._evidence(column)
            could_be = (
                2 * cells.str.contains(r"(?i)^[^\d\s]{0,3}\s*[\d.,'’\s]+(?:e.?\d+)?\D*$|inf").sum() > cells.count()
            )
            found = parse_numbers(cells, None, lambda _: "point")[0].count() if could_be else 0
            self._holds["numbers", column] = 2 * found > cells.count()
        return self._holds["numbers", column]

    def holds_dates(self, column: str) -> bool:
        """Whether most of a column's first cells are dates, other than serial numbers."""
        if self.frame[column].dtype not in TEXT:
            return self.frame[column].dtype in (pl.Date, pl.Datetime)
        if ("dates", column) not in self._holds:
            cells = self._evidence(column)
            cells = cells.gather_every(len(cells) // 200 + 1)
            self._holds["dates", column] = (
                2 * cells.str.contains(r"^\w+[ ./,-]+\w+[ ./,-]+(?:de )?\d\d|\d{4}$").sum() > len(cells)
                and not self.holds_numbers(column)
                and any(2 * parse_dates(cells, order, lambda *_: "").count() >= len(cells) for order in DATE_ORDERS)
            )
        return self._holds["dates", column]

    def _evidence(self, column: str) -> pl.Series:
        """The first cells, without errors and stand-ins for no date, which say nothing of what a column holds."""
        cells = self.text(column, sample=True).drop_nulls()
        return cells.filter(~cells.str.contains(f"{ERROR_CELL}|{_NO_DATE}"))

    def note(self, sentence: str) -> None:
        """Tell the user, once, of something that was assumed or decided."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def _reject_unread(self, column: str, cells: pl.Series, values: pl.Series, kind: str, required: bool) -> None:
        self.ledger.reject(values.is_null() & cells.is_not_null(), f"{quoted(column)} is not {kind}", cells)
        if required:
            self.ledger.reject(values.is_null(), f"{quoted(column)} is empty")

    def _other_text(self, column: str | None) -> Iterator[tuple[str, pl.Series]]:
        for other in self.frame.columns:
            if other != column and self.frame[other].dtype == pl.String:
                yield other, self.text(other, sample=True)

    def _typed(self, column: str) -> bool:
        """Whether a column's numbers are as a person or an export wrote them."""
        return column not in self.exact and self.holds_numbers(column)

    def _settle_decimal(self, column: str, text: pl.Series) -> str:
        doubtful = text.str.contains(TWO_READINGS).fill_null(False)
        example, row = text.filter(doubtful)[0], self.ledger.rows.filter(doubtful)[0]
        # Cells of the column itself that prove a mark can only be here because they contradict each other.
        if decimal_mark(text.filter(~doubtful)) is None:
            marks = {decimal_mark(cells) for other, cells in self._other_text(column) if self._typed(other)}
            if len(marks := marks - {None}) == 1:
                return str(marks.pop())
            if self._separator == "," and not text.str.contains(r",|^[1-9]\d\d$").any():
                return "point"
        small, large = example.replace(",", "."), example.replace(",", "").replace(".", "")
        as_small, as_large = ("comma", "point") if "," in example else ("point", "comma")
        raise InputError(
            f"In {self.name}, {quoted(example)} (column {quoted(column)}, row {row}) could be {float(small):g} or "
            f"{large}, and the file does not show which."
            + remedies([("it is the first", {"decimal": as_small}), ("it is the second", {"decimal": as_large})])
        )

    def _settle_order(self, column: str | None, example: str, orders: list[str]) -> str:
        proved = {date_order(cells) for _, cells in self._other_text(column)} & set(orders)
        if len(proved) == 1:
            return str(proved.pop())
        where = f" in column {quoted(column)}" if column else ""
        cause = "can be read in more than one order" if orders else "mix day-first and month-first"
        choices = remedies(("", {"date_order": order}) for order in orders or DATE_ORDERS[:2])
        raise InputError(f"The dates{where} of {self.name}, such as {quoted(example)}, {cause}.{choices}")


def label_key(label: pl.Expr) -> pl.Expr:
    """What two spellings of one name have in common."""
    return label.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s+", " ").str.strip_chars_end(".")


def tag_key(tag: pl.Expr) -> pl.Expr:
    """The same for the tags of assets, where "P-101" is "P101", and SAP's "000010004" is "10004"."""
    return label_key(tag).str.replace_all(r"(\p{L})[ _-]+(\d)", "$1$2").str.replace(r"^0+(\d{4,})$", "$1")


def _as_text(cells: pl.Series, name: str) -> pl.Series:
    if cells.dtype.is_float():
        # A spreadsheet stores the label 301 as 301.0.
        return cells.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    try:
        return cells.cast(pl.String).str.strip_chars()
    except pl.exceptions.PolarsError:
        raise InputError(f"In {name}, {quoted(cells.name)} holds {cells.dtype}, not text, numbers or dates.") from None
