"""What the user said of a table, and how to ask for what the table leaves open."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._text import remedies
from ..tables.table import NO_COLUMN

_SEVERAL = ("failed", "preventive", "done", "by", "covariates")
_COLUMNS = ("time", "status", "count", "entry", "last_ok", "asset", "component", "position", "date", "meter", "mode")


@dataclass(frozen=True)
class Choices:
    """The options of `read_records` that concern the table's content. It describes each."""

    time: str | None = None
    status: str | None = None
    failed: tuple[str, ...] = ()
    preventive: tuple[str, ...] = ()
    count: str | None = None
    entry: str | None = None
    last_ok: str | None = None
    mode: str | None = None
    units: int | None = None
    by: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    asset: str | None = None
    component: str | None = None
    position: str | None = None
    date: str | None = None
    meter: str | None = None
    cumulative: bool | None = None
    order_status: str | None = None
    done: tuple[str, ...] = ()
    action: str | None = None
    start: str | None = None
    end: str | None = None
    cost: str | None = None
    downtime: str | None = None
    skip_bad_rows: bool = False

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Choices":
        """From options as users give them: one value or several, and a date or a reading as any object."""
        given = {name: value for name, value in options.items() if value is not None}
        given |= {name: _texts(given[name]) for name in _SEVERAL if name in given}
        given |= {name: str(given[name]) for name in ("start", "end") if name in given}
        return cls(**given)

    def column_names(self) -> list[str]:
        """The columns that the user named."""
        named = (*(getattr(self, role) for role in _COLUMNS), self.cost, self.downtime, self.order_status)
        named += (self.action, *self.by)
        return [name for name in named if name and name != NO_COLUMN]


def _texts(values: object) -> tuple[str, ...]:
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return tuple(dict.fromkeys(map(str, values if several and isinstance(values, Iterable) else [values])))


def doubt(question: str, *answers: tuple[str, Mapping[str, object]]) -> InputError:
    """The refusal of a table that can be read in several ways. Each answer is a condition, and its options."""
    return InputError(f"{question}{remedies(answers)}")
