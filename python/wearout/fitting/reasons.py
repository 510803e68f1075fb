"""Says why records have no estimate, and what to do instead."""

from enum import IntEnum

from .models import MODELS


class Lack(IntEnum):
    """The numbers of the Rust core's `Lack`, and one more for a scale that is only a bound."""

    NONE = 0
    NO_FAILURE = 1
    NO_SPREAD = 2
    NO_SURVIVOR = 3
    RUNAWAY = 4
    LOCATION_AT_ZERO = 5
    LOCATION_AT_FIRST_FAILURE = 6
    TOO_FEW_POINTS = 7
    OUT_OF_RANGE = 8
    NOT_CONVERGED = 9
    BOUND = 10


_KNOWN_SHAPE = 'Fit a Weibull with a shape known from similar parts (shape=2, say), or use law="exponential".'
_REASONS = {
    Lack.NONE: "",
    Lack.NO_FAILURE: "There is no failure, so the records give only a lower bound on the life. For that bound "
    "(Weibayes), fit a Weibull with a shape known from similar parts and a confidence: shape=2, confidence=0.9, say.",
    Lack.NO_SPREAD: "All failures could have happened at one age that no unit is known to have outlived, so the "
    f"records do not show how lives spread, and the likelihood has no maximum. {_KNOWN_SHAPE}",
    Lack.NO_SURVIVOR: "Every unit had failed by its first check, so the records give only an upper bound on the life. "
    "Add the units that still worked, or ages at which the failed ones were seen working (last_ok).",
    Lack.RUNAWAY: "The likelihood of the {law} law has no maximum: it keeps rising towards a limit that is no such "
    "law. That happens when old units fail no more often than young ones, or when all were first seen late in life. "
    f'Try law="auto". {_KNOWN_SHAPE}',
    Lack.LOCATION_AT_ZERO: "The records show no failure-free period: the fit gets worse as the location rises from 0. "
    'Use law="weibull".',
    Lack.LOCATION_AT_FIRST_FAILURE: "The location has no estimate: the fit keeps improving as it nears the first "
    'failure. Use law="weibull", or for a location try {other_method}.',
    Lack.TOO_FEW_POINTS: "Rank regression needs failures at two different ages or more, and at three for a location. "
    'Use method="mle", or give a shape known from similar parts (shape=2, say).',
    Lack.OUT_OF_RANGE: "The parameters of the {law} law are too large or too small to compute with, so it does not "
    'suit these records. Try law="auto", and check that the ages are counted from new.',
    Lack.NOT_CONVERGED: 'The search for the best {law} law did not converge. Try law="auto".',
    Lack.BOUND: "There is no failure, so this law is a lower confidence bound on the life (Weibayes), not an estimate.",
}


def reason(lack: int, name: str, method: str) -> str:
    text = _REASONS[Lack(lack)]
    if lack == Lack.RUNAWAY and name in ("normal", "gompertz"):
        text = (
            "The hazard of the {law} law always rises, but these records show none that does, so the likelihood has "
            'no maximum. Use law="weibull" or law="exponential".'
        )
    return text.format(law=MODELS[name].title, other_method='method="rry"' if method == "mle" else 'method="mle"')
