"""The fit of every group of some records: their rounding, failure modes, rival laws and warnings."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, NoEstimateError
from .._evidence import Caution
from .._text import listed, option
from ..records import Records
from ..systems import Series
from .batch import Covariates, fit_batch
from .cautions import about_fit
from .group import FitOptions, GroupFit
from .models import MODELS
from .modes import Modes
from .result import Fit
from .rivals import find_rivals, successors
from .rounding import Rounding, rounding_of
from .samples import Sample, parts_and_modes, parts_of, split

Samples = Mapping[str | None, Sample]
UNNAMED_MODE, OTHER_MODES = "(blank)", "(others)"
# Rarer modes are fitted together, since a shape from fewer failures could be anything.
_FAILURES_A_MODE, _MOST_MODES = 4, 8


def fit_groups(records: Records, options: FitOptions, *, modes_as_groups: bool = False) -> list[GroupFit]:
    """The fit of each part, with that of each of its modes. Raises if none has an estimate.

    With `modes_as_groups`, records that are grouped by their modes give a fit for each mode in place of the part's.
    """
    if options.pool and records.covariates:
        raise InputError(f"Covariates share one shape already. Leave out {option('pool', True)}.")
    samples, roundings = _with_intervals(split(records), options, records.time_unit)
    if by_mode := modes_as_groups and any(mode is not None for _, mode in parts_and_modes(records).values()):
        samples, parts = split_by_mode(records, samples), parts_of(records)
        roundings = {group: roundings[parts[group]] for group in samples}
    if options.pool and len(samples) < 2:
        raise InputError(f"{option('pool', True)} shares a shape among groups. Name them with {option('by')}.")
    fitted = _fit_samples(samples, roundings, options, records.covariates, records.time_unit, by_mode)
    if not by_mode:
        _add_modes(fitted, samples, roundings, options, records)
    fits = [one for levels in fitted.values() for one in levels]
    if not fits:
        raise NoEstimateError("There is no failure, so there is no failure mode to fit.")
    if all(one.error for one in fits):
        groups = f"No group can be fitted ({listed((one.group for one in fits), 4)}). The first: "
        raise NoEstimateError((groups if len(fits) > 1 else "") + str(fits[0].error))
    return fits


def split_by_mode(records: Records, samples: Samples | None = None) -> Samples:
    """The lives of each group. A group that is a failure mode has all its part's lives."""
    parts, found = split(records) if samples is None else samples, {}
    modes = {part: _modes(sample) for part, sample in parts.items()}
    for group, (part, mode) in parts_and_modes(records).items():
        if mode is None or mode in modes[part]:
            found[group] = parts[part] if mode is None else parts[part].of_mode(modes[part][mode])
    return found


def _with_intervals(
    samples: Samples, options: FitOptions, unit: str | None
) -> tuple[Samples, Mapping[str | None, Rounding | None]]:
    """Rounded ages as intervals. A group with too few failures to show its rounding follows the whole file."""

    def noticed(some: list[Sample]) -> Rounding | None:
        if options.method != "mle" or any(sample.last_ok is not None for sample in some):
            return None
        columns = zip(*((sample.time, sample.failed, sample.weights) for sample in some), strict=True)
        time, failed, count = map(np.concatenate, columns)
        return rounding_of(time, failed, count, options.rounded, unit)

    shared = noticed(list(samples.values())) if len(samples) > 1 else None
    shared = shared._replace(rounds=np.empty(0)) if shared and shared.step else shared
    roundings, changed = {}, dict(samples)
    for group, sample in samples.items():
        own = noticed([sample]) if not shared or sample.failures >= 30 else None
        roundings[group] = rounding = own or shared
        if rounding:
            time, last_ok = rounding.intervals(sample.time, sample.failed)
            changed[group] = replace(sample, time=time, last_ok=last_ok)
    return changed, roundings


def _fit_samples(
    samples: Samples,
    roundings: Mapping[str | None, Rounding | None],
    options: FitOptions,
    covariates: Covariates,
    unit: str | None,
    are_modes: bool = True,
) -> dict[str | None, list[GroupFit]]:
    def fitted(some: Samples, options: FitOptions) -> dict[str | None, list[GroupFit]]:
        found = fit_batch(some, options, covariates)
        for group, levels in found.items():
            for one in levels:
                one.rounding = rounding = roundings[group]
                one.notes += [Caution("rounded", rounding.note(unit))] if rounding else []
        find_rivals((one for levels in found.values() for one in levels), options)
        return found

    fits = fitted(samples, options)
    if options.law is None and options.method == "mle" and not options.has_shape:
        rejected: dict[str, dict[str | None, float]] = defaultdict(dict)
        for group, (first, *_) in fits.items():
            for rival in successors(first, is_mode=are_modes)[:1]:
                rejected[rival.name][group] = rival.gain
        for name, gains in rejected.items():
            for group, levels in fitted({group: samples[group] for group in gains}, replace(options, law=name)).items():
                for one in levels if not levels[0].error else ():
                    one.notes.append(_why_not_weibull(name, gains[group]))
                    fits[group] = levels
    for one in (one for levels in fits.values() for one in levels if one.law is not None):
        one.warnings = about_fit(one, options, unit, len(samples))
    return fits


def _why_not_weibull(name: str, gain: float) -> Caution:
    message = (
        f"The records reject a single Weibull law, so this rests on the {MODELS[name].title} law, whose log-likelihood "
        f"is higher by {gain:,.1f}. {option('law', 'weibull')} insists on the Weibull."
    )
    return Caution("weibull_rejected", message)


def _modes(sample: Sample) -> dict[str, NDArray[np.bool_]]:
    """The failures of each mode."""
    if sample.mode is None:
        return {}
    rows = np.flatnonzero(sample.failed)
    labels = np.array([label or UNNAMED_MODE for label in sample.mode[rows].tolist()], dtype=object)
    modes = {name: np.zeros(len(sample.time), bool) for name in sorted(set(labels))}
    for name, own in modes.items():
        own[rows[labels == name]] = True
    return modes


def _main_modes(sample: Sample) -> dict[str, NDArray[np.bool_]]:
    """With the rare ones as one. It is empty unless that leaves several."""
    modes = _modes(sample)
    failures = {name: float(sample.weights @ own) for name, own in modes.items()}
    commonest = sorted(modes, key=lambda name: -failures[name])[: _MOST_MODES - 1]
    main = {name: own for name, own in modes.items() if name in commonest and failures[name] >= _FAILURES_A_MODE}
    if rare := [name for name in modes if name not in main]:
        main[rare[0] if len(rare) == 1 else OTHER_MODES] = np.any([modes[name] for name in rare], axis=0)
    return main if len(main) > 1 else {}


def _add_modes(
    fits: dict[str | None, list[GroupFit]],
    samples: Samples,
    roundings: Mapping[str | None, Rounding | None],
    options: FitOptions,
    records: Records,
) -> None:
    """A mode too rare to show a shape takes that of all the part's failures."""
    if options.shape is not None or options.shape_range is not None:
        # One shape for all the modes makes their series the part's own Weibull law.
        return
    modes = {part: _main_modes(sample) for part, sample in samples.items() if not fits[part][0].error}
    fit_each = partial(_fit_samples, roundings=roundings, covariates=records.covariates, unit=records.time_unit)
    for name in sorted({name for own in modes.values() for name in own}):
        own = {part: samples[part].of_mode(failed[name]) for part, failed in modes.items() if name in failed}
        shown = {part: sample for part, sample in own.items() if sample.failures >= _FAILURES_A_MODE or options.pool}
        found = fit_each(shown, options=options) if shown else {}
        for part, sample in own.items():
            if part not in found or found[part][0].error:
                (overall, *_) = fit_batch({part: samples[part]}, FitOptions(), records.covariates)[part]
                known = FitOptions(shape=overall.parameters.get("shape", 1.0), confidence=options.confidence)
                found |= fit_each({part: sample}, options=known)
            for whole, level in zip(fits[part], found[part], strict=False):
                whole.modes[name] = replace(level, is_mode=True)
    for part, wanted in modes.items():
        if any(
            len(whole.modes) < len(wanted) or any(one.error for one in whole.modes.values()) for whole in fits[part]
        ):
            for whole in fits[part]:
                whole.modes = {}
                whole.notes.append(Caution("modes_merged", "A failure mode has no estimate, so all are fitted as one."))


def in_series(whole: GroupFit) -> GroupFit:
    """The part's fit from those of its modes."""
    modes = whole.modes
    laws = [mode.law for mode in modes.values()]
    rivals = [
        rival._replace(law=Series(*laws[:place], rival.law, *laws[place + 1 :]), mode=name)
        for place, (name, mode) in enumerate(modes.items())
        for rival in mode.rivals
        if rival.is_plausible
    ]
    notes = [note for note in whole.notes if note.code == "rounded"]
    notes += [
        note._replace(message=f"{name}: {note.message}")
        for name, mode in modes.items()
        for note in mode.notes
        if note.code != "rounded"
    ]
    log_likelihood = sum(mode.log_likelihood for mode in modes.values())
    return replace(
        whole,
        law=Series(*laws),
        law_name="series",
        parameters={},
        ranges={},
        log_likelihood=log_likelihood,
        aicc=sum(mode.aicc for mode in modes.values()),
        ranking=None,
        alone=partial(_series_fit, whole),
        rivals=rivals,
        notes=notes,
    )


def _series_fit(whole: GroupFit) -> Fit[Any]:
    alone = {name: mode.alone() for name, mode in whole.modes.items() if mode.alone}
    parts = {name: (own._problem, own._found) for name, own in alone.items()}
    problem = Modes(whole.sample.lives(), "weibull", "mle", None, "benard", parts)
    return Fit(problem, problem.solve())
