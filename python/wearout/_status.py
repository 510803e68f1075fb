"""What kind of answer a result is."""

from enum import IntEnum


class Status(IntEnum):
    """The nature of a result. For a fleet, `.status` is an array of these values as small integers.

    >>> import wearout as wo
    >>> best = wo.AgeReplacement(wo.Weibull([0.8, 3], 1), preventive_cost=1, failure_cost=5).optimize()
    >>> best.status == wo.Status.RUN_TO_FAILURE
    array([ True, False])
    """

    OPTIMAL = 0
    """The global optimum."""
    RUN_TO_FAILURE = 1
    """No planned work pays: the interval is `inf`, and the cost is that of never intervening."""
    AT_LIMIT = 2
    """The best decision within a limit, which holds it back."""
    NOT_CONVERGED = 3
    """The stated accuracy was not reached."""
    INVALID = 4
    """An input of this asset is not valid, and its results are NaN."""
