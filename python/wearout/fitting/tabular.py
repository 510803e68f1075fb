"""What results that are tables share."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _html
from .._numbers import Array

if TYPE_CHECKING:
    import polars


class Tabular:
    """A result whose array fields are the columns of a table."""

    def _columns(self) -> dict[str, Array]:
        result: Any = self
        values = {item.name: getattr(self, item.name) for item in fields(result) if not item.name.startswith("_")}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

    def to_frame(self) -> "polars.DataFrame":
        """The table as a Polars frame.

        Returns:
            A Polars frame.

        >>> import wearout as wo
        >>> wo.kaplan_meier([2, 3, 5, 8], [1, 0, 1, 0]).to_frame()["survival"].to_list()
        [0.75, 0.375]
        """
        import polars

        columns = {
            name: values.tolist() if values.dtype == object else values for name, values in self._columns().items()
        }
        return polars.DataFrame(columns, strict=False)

    def _repr_html_(self) -> str:
        return _html.frame(self.to_frame())

    def __repr__(self) -> str:
        def cells(values: Any) -> list[str]:
            if len(values) > 40:
                return [*cells(values[:5]), "…", *cells(values[-5:])]
            return [
                f"{value:.6g}" if isinstance(value, float) else "" if value is None else str(value)
                for value in values.tolist()
            ]

        columns = [[name, *cells(values)] for name, values in self._columns().items()]
        padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
        return "\n".join("  ".join(row) for row in zip(*padded, strict=True))
