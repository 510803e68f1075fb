"""`fit_repairable`: checks the request, and chooses the model."""

from contextlib import suppress
from math import inf, nan

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, NoEstimateError
from .._numbers import POSITIVE_OR_INFINITE, PROBABILITY, choice, scalar
from .._text import counted
from ..fitting.estimation import CLEARLY_BETTER
from .events import Events, events
from .likelihood import EFFICIENCY, PREVENTIVE, SHAPE, Likelihood
from .result import RepairableFit

MODELS = ("power_law", "ara", "ari", "auto")


def fit_repairable(
    unit: ArrayLike | None,
    time: ArrayLike,
    failed: ArrayLike | None = None,
    preventive: ArrayLike | None = None,
    *,
    model: str = "power_law",
    memory: float | None = None,
    count: ArrayLike | None = None,
    start: ArrayLike | None = None,
    efficiency: float | None = None,
    preventive_efficiency: float | None = None,
) -> RepairableFit:
    """Fits a Weibull intensity, and the effect of repairs and of preventive work, to the histories of some units.

    Under minimal repair, the mean failures by time t are M(t) = (t/scale)^shape (Crow, 1974). "ara" takes that
    intensity at a virtual age (Kijima, 1989), and "ari" reduces the intensity itself (Doyen and Gaudoin, 2004).

    Args:
        unit: The unit of each row, or `None` if there is only one.
        time: The unit's time since new. Rows may come in any order.
        failed: True for a failure. A row that is neither a failure nor preventive ends the unit's observation,
            which otherwise ends at its last event. By default each row that is not preventive is a failure.
        preventive: True for a preventive action.
        model: "power_law" has minimal repairs. Under "ara" a repair reduces the age, and under "ari" the intensity.
            "auto" keeps the power law unless another model's AICc is lower by more than 4.
        memory: With `inf`, the default, work removes a share of the whole age or intensity. With 1, it removes a share
            of what was gained since the previous such work.
        count: The number of failures that each failure's row stands for.
        start: True for a row that begins a spell of observation, for units that were watched only in spells. Each
            spell ends as above. Work between spells is unknown, so only the power law can be fitted.
        efficiency: The share that a repair removes, if it is known.
        preventive_efficiency: The share that a preventive action removes, if it is known.

    Returns:
        The law, the efficiencies, the test for a trend, and the means to bound and plot them.

    >>> import wearout as wo
    >>> found = wo.fit_repairable(["A"] * 4 + ["B"] * 3, [420, 710, 880, 1000, 560, 930, 1000], [1, 1, 1, 0, 1, 1, 0])
    >>> round(found.shape, 3), round(found.scale, 1)
    (2.512, 694.4)
    """
    history = events(unit, time, failed, preventive, count, start)
    model = choice("model", model, MODELS)
    if memory is not None and scalar("memory", memory, POSITIVE_OR_INFINITE) not in (1, inf):
        raise InputError(f"memory is {memory:g}. It must be 1 or inf.")
    if efficiency is not None and model not in ("ara", "ari"):
        raise InputError(f'model={model!r} has no efficiency to fix. Leave that out, or use model="ara" or "ari".')
    given = {EFFICIENCY: ("efficiency", efficiency), PREVENTIVE: ("preventive_efficiency", preventive_efficiency)}
    known = {index: scalar(name, value, PROBABILITY) for index, (name, value) in given.items() if value is not None}
    if model != "auto":
        return fit_events(history, model, float(memory or inf), known)
    return choose(candidates(history, [1.0, inf] if memory is None else [float(memory)], known))


def fit_events(history: Events, model: str, memory: float, known: dict[int, float]) -> RepairableFit:
    known = known | ({EFFICIENCY: 0.0} if model == "power_law" else {})
    known = known if history.preventive.any() else {PREVENTIVE: nan} | known
    likelihood = Likelihood(history, model, memory, known)
    _check(likelihood)
    value, point = likelihood.peak()
    if SHAPE in likelihood.at_limit(point):
        raise NoEstimateError(
            'Intensity reduction needs a base intensity that rises, and these failures show none. Use model="ara".'
            if abs(point[SHAPE]) < 1e-3
            else "The likelihood has no maximum: the failures are too few or too regular to show how their times "
            "spread. Add units, and give each a last row for the end of its observation."
        )
    return RepairableFit(likelihood, value, point)


def _check(likelihood: Likelihood) -> None:
    history, free = likelihood.events, likelihood.free
    if not likelihood.failures:
        raise NoEstimateError("There is no failure, so there is no intensity to fit. Check what failed marks.")
    if history.resumes is not None and (likelihood.model != "power_law" or history.preventive.any()):
        raise NoEstimateError(
            "The units were watched in spells, so the work done between those, and its effect, are unknown. Use "
            'model="power_law", and leave out the preventive actions.'
        )
    if len(free) > 2 and likelihood.failures < len(free):
        raise NoEstimateError(
            f"{counted(int(likelihood.failures), 'failure')} cannot settle {len(free)} parameters. "
            'Use model="power_law", or give a known efficiency or preventive_efficiency.'
        )
    if EFFICIENCY in free and not history.shows_effect(history.failures > 0):
        raise NoEstimateError(
            "No unit was observed after a repair, so the effect of repairs is unknown. Give each unit a last row for "
            'the end of its observation, or use model="power_law".'
        )
    if PREVENTIVE in free and not history.shows_effect(history.preventive):
        raise NoEstimateError(
            "No unit was observed after a preventive action, so the effect of those is unknown. Give each unit a "
            "last row for the end of its observation, or leave out preventive."
        )


def candidates(history: Events, memories: list[float], known: dict[int, float]) -> dict[str, RepairableFit | None]:
    """The fit of each model by its name in a ranking, or `None`. If the power law has none, that is raised."""
    fits: dict[str, RepairableFit | None] = {"power_law": fit_events(history, "power_law", max(memories), known)}
    for model, memory in ((model, memory) for model in ("ara", "ari") for memory in memories):
        fits[name := f"{model}_{memory:g}"] = None
        with suppress(NoEstimateError):
            fits[name] = fit_events(history, model, memory, known)
    return fits


def choose(fits: dict[str, RepairableFit | None]) -> RepairableFit:
    scores = {name: fit.aicc if fit else nan for name, fit in fits.items()}
    ranking = dict(sorted(scores.items(), key=lambda item: (np.isnan(item[1]), np.nan_to_num(item[1]))))
    best = next(iter(ranking))
    chosen = fits[best if scores[best] < scores["power_law"] - CLEARLY_BETTER else "power_law"]
    assert chosen is not None
    chosen.ranking = ranking
    return chosen
