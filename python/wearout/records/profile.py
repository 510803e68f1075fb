"""What each column of a table holds, judged from a sample of its rows."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._numbers import Array
from ..tables.dates import UNIX_TIMES
from ..tables.table import Table
from ..tables.vocabulary import YEAR_DAYS
from . import headers
from .choices import Choices
from .words import NO, YES, Kind, code_of, kind_of

Rows = NDArray[np.intp]
_SAMPLE = 2_000
_HISTORY_ROWS = 20_000
"""Histories are judged on whole assets that have about this many rows between them."""
_MOST_WORDS = 60
YEARS = (1800, 2199)
NO_YEAR = [0.0, 9999.0]
"""What registers write for a year that has not come."""
_Years = TypeVar("_Years", Array, pl.Series)


def middle_of(years: _Years) -> _Years:
    """The middle of each year of the calendar, in days since 1970."""
    return (years - 1969.5) * YEAR_DAYS


class Profile:
    """One column. Each fact is found when it is first wanted."""

    def __init__(self, table: Table, name: str, sample: Rows) -> None:
        self.name, self._table, self._sample = name, table, sample

    @cached_property
    def cells(self) -> pl.Series:
        """The sample as text, in the table's order."""
        dtype = self._table.frame[self.name].dtype
        if dtype.is_nested() or dtype in (pl.Binary, pl.Object):
            return pl.Series([None] * len(self._sample), dtype=pl.String)
        if dtype == pl.Duration:
            return pl.Series(self.numbers, nan_to_null=True).cast(pl.String)
        return self._table.text(self.name, rows=self._sample)

    @cached_property
    def filled(self) -> float:
        """The share of cells that are not blank."""
        return self.cells.count() / max(len(self.cells), 1)

    @cached_property
    def distinct(self) -> int:
        return self.cells.drop_nulls().n_unique()

    @cached_property
    def words(self) -> dict[str, float]:
        """The commonest values, each with its share of the filled cells."""
        counts = self.cells.drop_nulls().alias("cell").value_counts(normalize=True, name="share")
        return dict(counts.sort("share", "cell", descending=[True, False]).head(_MOST_WORDS).rows())

    def share(self, test: Callable[[str], object]) -> float:
        """Of the commonest values, the share of cells that pass a test."""
        return sum(share for word, share in self.words.items() if test(word)) / (sum(self.words.values()) or 1)

    def share_of(self, *kinds: Kind) -> float:
        """The share of the filled cells that name one of these kinds of event, or any if none is given."""
        return sum(self.words[word] for word, kind in self._kinds.items() if kind in (kinds or tuple(Kind)))

    @cached_property
    def _kinds(self) -> dict[str, Kind | None]:
        return {word: kind_of(word) for word in self.words}

    @cached_property
    def repeats(self) -> bool:
        """Whether the whole column has few enough values to be names of things that recur."""
        cells = self._table.frame[self.name]
        if self.distinct <= 0.7 * self.cells.count() or len(self._sample) < _SAMPLE:
            return 0 < self.distinct <= 0.7 * self.cells.count()
        return bool(cells.to_frame().select(pl.first().approx_n_unique()).item() <= 0.7 * cells.count())

    @cached_property
    def is_binary(self) -> bool:
        """Ones and zeros, or yes and no, with both present."""
        values = {code_of(word) for word in self.words}
        return len(values) > 1 and values <= {"0", "1"} | YES | NO

    @cached_property
    def is_number(self) -> bool:
        return self._table.holds_numbers(self.name)

    @cached_property
    def numbers(self) -> Array:
        """The sample's numbers, NaN where there is none."""
        return self._table.peek_numbers(self.name, self._sample).to_numpy()

    @cached_property
    def known(self) -> Array:
        """The numbers that there are."""
        return self.numbers[np.isfinite(self.numbers)] if self.is_number else np.empty(0)

    @cached_property
    def is_whole(self) -> bool:
        return len(self.known) > 0 and bool((self.known % 1 == 0).all())

    def lies_between(self, low: float, high: float) -> bool:
        return len(self.known) > 0 and bool(np.mean((low <= self.known) & (self.known <= high)) > 0.9)

    @cached_property
    def is_identifier(self) -> bool:
        """Whole numbers, all different, that count the rows or lie in a narrow band as order numbers do."""
        values = np.sort(self.known)
        if not self.is_whole or len(values) < 4 or (np.diff(values) == 0).any():
            return False
        steps = np.diff(values)
        is_even = bool(np.ptp(steps) <= (len(self._sample) == _SAMPLE)) and (values[0] != steps[0] or steps[0] == 1)
        return is_even or bool(np.median(steps) == 1 and len(values) > 9) or values[-1] < 1.2 * values[0]

    @cached_property
    def is_year(self) -> bool:
        """Years of the calendar, which only a header tells from other numbers."""
        roles = (headers.YEAR, headers.DATE, headers.INSTALLED, headers.REMOVED)
        is_named = any(role.fits(self.name) for role in roles) and self._table.unit(self.name) in (None, "years")
        years = self.known[~np.isin(self.known, NO_YEAR)]
        return is_named and self.is_whole and len(years) > 0 and bool(np.mean(years.clip(*YEARS) == years) > 0.7)

    @cached_property
    def is_date(self) -> bool:
        """Dates as text or as such, numbers like 20240131, or serial or Unix times under the name of a date."""
        if self._table.holds_dates(self.name):
            return True
        if not self.is_number or self.is_year:
            return False
        if self.lies_between(19_000_101, 21_991_231):
            return bool(np.isfinite(self._days(self._sample)).sum() > 0.9 * len(self.known))
        if headers.STAMP.fits(self.name) and any(self.lies_between(*span) for span in UNIX_TIMES.values()):
            # So many cycles would be spread more widely.
            return not headers.TIME.fits(self.name) or bool(self.known.max() < 1.5 * self.known.min())
        if headers.DATE.fits(self.name):
            return self.lies_between(10_000, 80_000)
        is_of_work = any(role.fits(self.name) for role in (headers.DONE_ON, headers.REPORTED, headers.INTENDED))
        is_other = any(role.fits(self.name) for role in (headers.UNRELATED, headers.ORDER, headers.METER, headers.TIME))
        return is_of_work and not is_other and self.lies_between(30_000, 55_000)

    @cached_property
    def moments(self) -> Array:
        """The sample's dates in days, or else its numbers."""
        return self._read(self._sample)

    @cached_property
    def rises(self) -> bool:
        """Whether the table is sorted by this column, either way."""
        steps = np.diff(self.moments[np.isfinite(self.moments)])
        return len(steps) > 1 and bool((steps >= 0).all() or (steps <= 0).all())

    def at(self, rows: Rows) -> Array:
        """As `moments`, for any rows."""
        return self._whole[rows] if self._table.frame.height <= _HISTORY_ROWS else self._read(rows)

    @cached_property
    def _whole(self) -> Array:
        return self._read(np.arange(self._table.frame.height))

    def _read(self, rows: Rows) -> Array:
        if self.is_date:
            return self._days(rows)
        numbers = self._table.peek_numbers(self.name, rows).to_numpy()
        return middle_of(np.where(np.isin(numbers, NO_YEAR), np.nan, numbers)) if self.is_year else numbers

    def _days(self, rows: Rows) -> Array:
        return self._table.peek_dates(self.name, rows).to_numpy()

    @cached_property
    def hashes(self) -> NDArray[np.uint64]:
        """Equal for equal cells, in every row."""
        return self._table.frame[self.name].hash().to_numpy()


class Survey:
    """A table whose columns are being given their roles, with the reason for each."""

    def __init__(self, table: Table, choices: Choices) -> None:
        self.table, self.choices = table, choices
        self.reasons: dict[str, str] = {}
        self.reserved = {table.lookup(name) for name in (*choices.by, *choices.covariates)} - {None}
        """The columns that the user has other plans for."""
        self.resample()

    def resample(self) -> None:
        """Judge the columns afresh, by the rows that are still in use."""
        self.rows: Rows = np.flatnonzero(self.table.ledger.kept.to_numpy())
        spread = np.linspace(0, len(self.rows) - 1, min(len(self.rows), _SAMPLE)).astype(np.intp)
        self.sample = self.rows[spread]
        self._profiles = {name: Profile(self.table, name, self.sample) for name in self.table.frame.columns}

    def __getitem__(self, column: str) -> Profile:
        return self._profiles[column]

    def of(self, role: str) -> Profile | None:
        """The column that has a role."""
        return self[self.table.used[role]] if role in self.table.used else None

    def free(self, *, reserved: bool = False) -> list[Profile]:
        """The columns that have no role yet. `reserved` lets in those of the groups and the covariates."""
        return [self[name] for name in self.table.free_columns() if reserved or name not in self.reserved]

    def is_open(self, role: str) -> bool:
        """Whether a role is still to be filled: the user has not spoken of it, and no column has it."""
        return getattr(self.choices, role, None) is None and role not in self.table.used

    def claim(self, role: str, column: str, reason: str) -> None:
        self.table.used[role], self.reasons[role] = column, reason

    def things(self, key: Iterable[str]) -> NDArray[np.uint64]:
        """For every row, a number that is the same where these columns are."""
        things = np.zeros(self.table.frame.height, np.uint64)
        for column in sorted(set(key)):
            things *= np.uint64(0x9E3779B97F4A7C15)
            things += self[column].hashes
        return things

    def histories(self, key: Sequence[str], among: Rows | None = None) -> tuple[Rows, NDArray[np.uint64]]:
        """All the rows of some of the things that these columns name, in the table's order, and each row's thing."""
        rows = self.rows if among is None else among
        things = self.things(key)[rows]
        if len(rows) > _HISTORY_ROWS:
            chosen = np.flatnonzero(things <= np.partition(things, _HISTORY_ROWS)[_HISTORY_ROWS])[: 2 * _HISTORY_ROWS]
            rows, things = rows[chosen], things[chosen]
        return rows, things

    def successive(self, key: Sequence[str], clock: Profile | None) -> tuple[Rows, Rows]:
        """Pairs of rows of one thing that follow each other on a clock, or without one in the table."""
        rows, things = self.histories(key)
        order = np.lexsort((rows if clock is None else clock.at(rows), things))
        same = things[order][1:] == things[order][:-1]
        return rows[order][:-1][same], rows[order][1:][same]
