"""The types of results that are a number for one asset, and an array for a fleet.

Which of the two depends on the data, which a type checker does not see. A union would refuse both `round(x)` and
`x[0]`. So to the checker each is a class that is both: what a number or an array can do passes, and nothing else.
"""

from typing import TYPE_CHECKING, Any, Self, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._status import Status

if TYPE_CHECKING:

    class _Elementwise:
        def __neg__(self) -> Self: ...
        def __abs__(self) -> Self: ...
        def __add__(self, other: ArrayLike, /) -> "Values": ...
        def __radd__(self, other: ArrayLike, /) -> "Values": ...
        def __sub__(self, other: ArrayLike, /) -> "Values": ...
        def __rsub__(self, other: ArrayLike, /) -> "Values": ...
        def __mul__(self, other: ArrayLike, /) -> "Values": ...
        def __rmul__(self, other: ArrayLike, /) -> "Values": ...
        def __truediv__(self, other: ArrayLike, /) -> "Values": ...
        def __rtruediv__(self, other: ArrayLike, /) -> "Values": ...
        def __eq__(self, other: object, /) -> Any: ...
        def __ne__(self, other: object, /) -> Any: ...
        def __lt__(self, other: ArrayLike, /) -> Any: ...
        def __le__(self, other: ArrayLike, /) -> Any: ...
        def __gt__(self, other: ArrayLike, /) -> Any: ...
        def __ge__(self, other: ArrayLike, /) -> Any: ...

    class Values(_Elementwise, float, NDArray[np.float64]):  # type: ignore[misc]
        """A `float`, or an array of floats."""

    class Counts(_Elementwise, int, NDArray[np.int64]):  # type: ignore[misc]
        """An `int`, or an array of them."""

    class Statuses(_Elementwise, int, NDArray[np.uint8]):  # type: ignore[misc]
        """A `Status`, or an array of their values."""

        name: str
        value: int

else:
    Values: TypeAlias = float | NDArray[np.float64]
    Counts: TypeAlias = int | NDArray[np.int64]
    Statuses: TypeAlias = Status | NDArray[np.uint8]


def as_values(values: NDArray[np.float64] | np.float64) -> Values:
    """Scalars in give floats out."""
    return cast("Values", float(values) if values.ndim == 0 else values)
