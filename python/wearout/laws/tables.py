"""Laws that Rust builds once, one table for each asset."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from .._core.laws import Table
from .base import Law


class TableLaw(Law):
    @abstractmethod
    def _build(self) -> list[Table | None]:
        """The table of each asset in C order, with `None` for an invalid one."""

    @cached_property
    def _tables(self) -> object:
        tables = self._build()
        valid = np.array([table is not None for table in tables])
        index = np.where(valid, np.cumsum(valid) - 1.0, np.nan).reshape(self._shape)
        return [table for table in tables if table is not None], index

    def _native(self) -> object:
        return self._tables
