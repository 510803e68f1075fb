"""The fit of one group of records, and the choices that it follows."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .._cautions import Caution
from .._numbers import Span
from ..laws import Law
from .result import Fit
from .samples import Sample


@dataclass(frozen=True)
class FitOptions:
    """How to fit."""

    law: str = "weibull"
    method: str = "mle"
    shape: float | None = None
    confidence: float = 0.9


@dataclass
class GroupFit:
    """One group's law, or the reason that it has none."""

    group: str | None
    sample: Sample
    law: Law | None = None
    law_name: str = ""
    """The name under which `fit` knows the law."""
    ranges: dict[str, Span] = field(default_factory=dict)
    """The confidence interval of each estimated parameter."""
    log_likelihood: float = float("nan")
    aicc: float = float("nan")
    rival: tuple[str, float] | None = None
    """Another law, and how much higher its log-likelihood is."""
    ranking: dict[str, float] | None = None
    alone: Callable[[], Fit] | None = None
    """Makes this group's own `Fit`, which only a plot needs."""
    warnings: list[Caution] = field(default_factory=list)
    error: str | None = None
