"""Says why records have no estimate, and what to do instead."""

from enum import IntEnum

from .._core.fitting import MIXTURE_SHAPES
from .._text import option
from .models import MODELS


class Lack(IntEnum):
    """The numbers of the Rust core's `Lack`, and two more for laws that are no plain estimates."""

    NONE = 0
    NO_FAILURE = 1
    NO_SPREAD = 2
    NO_SURVIVOR = 3
    NO_FINITE_MAXIMUM = 4
    LOCATION_AT_ZERO = 5
    LOCATION_AT_FIRST_FAILURE = 6
    TOO_FEW_POINTS = 7
    OUT_OF_RANGE = 8
    NOT_CONVERGED = 9
    BOUND = 10
    SHAPE_AT_LIMIT = 11


HAS_LAW = (Lack.NONE, Lack.BOUND, Lack.SHAPE_AT_LIMIT)


_KNOWN_SHAPE = "Fit a Weibull with a shape known from similar parts ({shape}, say), or use {exponential}."
_REASONS = {
    Lack.NONE: "",
    Lack.NO_FAILURE: "There is no failure, so the records give only a lower bound on the life. For that bound "
    "(Weibayes), fit a Weibull with a shape known from similar parts and a confidence: {shape}, {confidence}, say.",
    Lack.NO_SPREAD: "All failures could have happened at one age that no unit is known to have outlived, so the "
    f"records do not show how lives spread, and the likelihood has no maximum. {_KNOWN_SHAPE}",
    Lack.NO_SURVIVOR: "Every unit had failed by its first check, so the records give only an upper bound on the life. "
    "Add the units that still worked, or ages at which the failed ones were seen working (last_ok).",
    Lack.NO_FINITE_MAXIMUM: "The likelihood of the {law} law has no maximum: it keeps rising towards a limit that "
    "is no such law. That happens when old units fail no more often than young ones, or when all were first seen "
    "late in life. Try {auto}. " + _KNOWN_SHAPE,
    Lack.LOCATION_AT_ZERO: "The records show no failure-free period: the fit gets worse as the location rises from 0. "
    "Use {weibull}.",
    Lack.LOCATION_AT_FIRST_FAILURE: "The location has no estimate: the fit keeps improving as it nears the first "
    "failure. Use {weibull}, or for a location try {other_method}.",
    Lack.TOO_FEW_POINTS: "Rank regression needs failures at two different ages or more, and at three for a location. "
    "Use {mle}, or give a shape known from similar parts ({shape}, say).",
    Lack.OUT_OF_RANGE: "The parameters of the {law} law are too large or too small to compute with, so it does not "
    "suit these records. Try {auto}, and check that the ages are counted from new.",
    Lack.NOT_CONVERGED: "The search for the best {law} law did not converge. Try {auto}.",
    Lack.BOUND: "There is no failure, so this law is a lower confidence bound on the life (Weibayes), not an estimate.",
    Lack.SHAPE_AT_LIMIT: "One population has the shape {flattest:g} or {steepest:g}, where the search ends. It may "
    "describe a chance cluster of failures.",
}
_ONE_POPULATION = {
    "weibull_mixture": "The records do not show two populations that each have three failures or more. Use {weibull}.",
    "limited_weibull": "The records do not show that some units never fail. Use {weibull}.",
}


def reason(lack: int, name: str, method: str) -> str:
    text = _REASONS[Lack(lack)]
    if lack == Lack.NO_FINITE_MAXIMUM and name in ("normal", "gompertz"):
        text = (
            "The hazard of the {law} law always rises, but these records show none that does, so the likelihood has "
            "no maximum. Use {weibull} or {exponential}."
        )
    elif lack in (Lack.NO_FINITE_MAXIMUM, Lack.NOT_CONVERGED) and name in _ONE_POPULATION:
        text = _ONE_POPULATION[name]
    return text.format(
        **{law: option("law", law) for law in ("auto", "weibull", "exponential")},
        law=MODELS[name].title,
        shape=option("shape", 2),
        confidence=option("confidence", 0.9),
        mle=option("method", "mle"),
        other_method=option("method", "rry" if method == "mle" else "mle"),
        flattest=MIXTURE_SHAPES[0],
        steepest=MIXTURE_SHAPES[1],
    )
