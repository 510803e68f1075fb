"""The fit of one group of records, and the choices that it follows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._errors import InputError
from .._evidence import Caution
from .._numbers import POSITIVE, Range, Span, choice, scalar
from .._text import option
from ..laws import Law
from .models import LAWS, METHODS
from .result import Fit
from .rounding import ROUNDINGS, Rounding
from .samples import Sample
from .shared_shape import belief_of

CONFIDENCE = Range(0.5, 0.999, "from 0.5 to 0.999, such as 0.9")


@dataclass(frozen=True)
class FitOptions:
    """How to fit."""

    law: str | None = "weibull"
    """None is the Weibull, unless the records clearly reject it."""
    method: str = "mle"
    shape: float | None = None
    confidence: float = 0.9
    pool: bool = False
    shape_range: Span | None = None
    rounded: str = "auto"

    def __post_init__(self) -> None:
        choice("law", self.law or "weibull", LAWS)
        choice("method", self.method, METHODS)
        choice("rounded", self.rounded, ROUNDINGS)
        scalar("confidence", self.confidence, CONFIDENCE)
        if self.shape is not None:
            scalar("shape", self.shape, POSITIVE)
        if self.shape_range is not None:
            belief_of(self.shape_range)
        if self.method != "mle" and self.rounded not in ("auto", "no"):
            raise InputError(f"Rank regression does not work with rounded ages. Use {option('method', 'mle')}.")

    @property
    def has_shape(self) -> bool:
        """Whether the shape rests on more than a group's own records."""
        return self.shape is not None or self.pool or self.shape_range is not None

    @property
    def has_weibayes(self) -> bool:
        return self.law == "exponential" or (self.law in ("weibull", None) and self.has_shape)

    def arguments(self) -> dict[str, Any]:
        """Those of `fit`."""
        named = {name: getattr(self, name) for name in ("method", "shape", "pool", "shape_range")}
        return {"law": self.law or "weibull", **named}


class Rival(NamedTuple):
    """Another law for the same records."""

    name: str
    law: Law
    gain: float
    """How much higher its log-likelihood is than that of the law in use."""
    lead: float
    """How much lower its AIC is."""
    is_plausible: bool = False
    """Whether the records cannot rule it out."""
    mode: str | None = None
    """The failure mode whose law it replaces."""
    rounded: str | None = None
    """The other way of rounding that it supposes."""


class Level(NamedTuple):
    """Some values of the covariates, and the fit that gives the law at any."""

    part: str | None
    values: dict[str, Any]
    regression: Fit[Any]
    counts: tuple[int, int] | None
    """The failures and suspensions with just these values, unless the values are only examples of a continuum."""
    place_error: float
    """The standard error of ln scale here."""


@dataclass
class GroupFit:
    """One group's law, or the reason that it has none."""

    group: str | None
    sample: Sample
    """The lives as they were fitted. For a level of covariates, all the part's lives, rescaled to that level."""
    law: Law | None = None
    law_name: str = ""
    """The name under which `fit` knows the law, or "series" for competing modes."""
    parameters: dict[str, float] = field(default_factory=dict)
    ranges: dict[str, Span] = field(default_factory=dict)
    """The confidence interval of each estimated parameter."""
    log_likelihood: float = float("nan")
    aicc: float = float("nan")
    ranking: dict[str, float] | None = None
    alone: Callable[[], Fit[Any]] | None = None
    """Makes this group's own `Fit`, which only plots and bounds need."""
    is_shape_given: bool = False
    """Whether the shape is known, pooled or believed."""
    is_mode: bool = False
    shape_error: float = 0.0
    """The standard error of ln shape, where that is pooled or believed."""
    pooling_p_value: float = float("nan")
    rounding: Rounding | None = None
    level: Level | None = None
    modes: dict[str, "GroupFit"] = field(default_factory=dict)
    rivals: list[Rival] = field(default_factory=list)
    notes: list[Caution] = field(default_factory=list)
    """What the law rests on, where that is not one plain fit."""
    warnings: list[Caution] = field(default_factory=list)
    error: str | None = None

    @property
    def part(self) -> str | None:
        """The group of the records, which has several fits where there are covariates."""
        return self.level.part if self.level else self.group

    @property
    def counts(self) -> tuple[int, int]:
        """The failures and the suspensions."""
        return (self.level and self.level.counts) or (self.sample.failures, self.sample.suspensions)
