"""A fitted law in words, as JSON and as cells."""

import math
from typing import Any

import polars as pl

from .._text import counted, figure, measure, percent
from ..fitting.cautions import wears_out
from ..fitting.group import GroupFit
from ..fitting.models import MODELS
from .findings import Cells
from .wording import span

_IN_TIME = ("scale", "location", "scale_1", "scale_2")


def parameter_unit(fit: GroupFit, name: str, unit: str | None) -> str | None:
    return unit if name in _IN_TIME or fit.law_name == "normal" else None


def law(fit: GroupFit, unit: str | None) -> str:
    """The law in a phrase: "Weibull, shape 2.976, scale 25,992 h"."""
    if fit.law_name == "series":
        return f"{len(fit.modes)} competing failure modes"
    values = {name: measure(value, parameter_unit(fit, name, unit)) for name, value in fit.parameters.items()}
    if fit.law_name == "weibull_mixture":
        first, second = (f"shape {values[f'shape_{k}']} and scale {values[f'scale_{k}']}" for k in (1, 2))
        return f"Weibull mixture: {percent(fit.parameters['share'])} of the parts have {first}, and the others {second}"
    if fit.law_name == "limited_weibull":
        share = percent(fit.parameters["share"]) if fit.parameters["share"] > 0.001 else values["share"]
        own = f"shape {values['shape']} and scale {values['scale']}"
        return f"Limited Weibull: only {share} of the parts can fail, with {own}"
    title = MODELS[fit.law_name.removesuffix("3")].title
    return ", ".join([title[0].upper() + title[1:], *(f"{name} {value}" for name, value in values.items())])


def ageing(fit: GroupFit) -> str:
    """What the law says of wear, where its shape settles that."""
    if fit.law is None or fit.law.name not in ("weibull", "gamma") or "shape" not in fit.ranges:
        return ""
    return (
        "The part wears out."
        if wears_out(fit)
        else "Failures grow rarer with age."
        if fit.ranges["shape"][1] < 1
        else ""
    )


def mode_table(fit: GroupFit, unit: str | None) -> Cells:
    def trend(mode: GroupFit) -> str:
        return "rises" if wears_out(mode) else "falls" if mode.ranges.get("shape", (1, 1))[1] < 1 else "unclear"

    rows = [[name, law(mode, unit), f"{mode.counts[0]:,}", trend(mode)] for name, mode in fit.modes.items()]
    return ["Mode", "Law", "Failures", "Hazard"], rows


def _effects(fit: GroupFit) -> dict[str, float]:
    if fit.level is None or fit.law_name == "series":
        return {}
    return fit.level.regression.coefficients


def effects(fit: GroupFit, confidence: float) -> list[str]:
    """What each covariate does to the life."""
    lines = [
        f"{name}: {line}"
        for name, mode in fit.modes.items()
        if fit.law_name == "series"
        for line in effects(mode, confidence)
    ]
    for term, value in _effects(fit).items():
        assert fit.level is not None
        low, high = (_factor(end) for end in fit.ranges.get(term, (math.nan, math.nan)))
        cause = f"One more unit of {term}" if term in fit.level.values else f"Against the first level, {term}"
        unclear = " The records do not clearly show an effect." if low < 1 < high else ""
        ends = f"{100 * confidence:g}% range {figure(low)} to {figure(high)}"
        lines.append(f"{cause} multiplies the life by {figure(_factor(value))} ({ends}).{unclear}")
    return lines


def _factor(coefficient: float) -> float:
    return math.exp(min(coefficient, 700))


def basis(fit: GroupFit) -> list[str]:
    """What the law rests on, beyond a plain fit."""
    return [note.message for note in fit.notes]


def shared_shape(fits: list[GroupFit], pool: bool, shape_range: tuple[float, float] | None) -> list[str]:
    shown = [
        one for fit in fits for one in (fit.modes.values() if fit.law_name == "series" else [fit]) if one.shape_error
    ]
    lines = []
    if pool and shown and len({fit.parameters["shape"] for fit in shown}) == 1:
        failures = counted(sum(fit.sample.failures for fit in shown), "failure")
        ends = next((f" ({span(fit.ranges['shape'])})" for fit in shown if "shape" in fit.ranges), "")
        lines.append(f"The groups share one shape, {figure(shown[0].parameters['shape'])}{ends}, from {failures}.")
    elif pool:
        lines.append("Each failure mode has one shape in all the groups.")
    if shape_range:
        lines.append(f"The shape weighs the records against a 90% belief in {span(shape_range)}.")
    return lines


def law_entry(fit: GroupFit, *, was_chosen: bool = False) -> dict[str, Any]:
    """A law that stands in for the default Weibull keeps the Weibull's keys, as nulls."""
    assert fit.law is not None
    name = fit.law_name.removesuffix("3")
    return {"name": name, **(dict.fromkeys(("shape", "scale")) if was_chosen else {}), **fit.parameters}


def entry(fit: GroupFit, *, was_chosen: bool = False) -> dict[str, Any]:
    """A group's fit in JSON."""
    found = {"group": fit.group, "failures": fit.counts[0], "suspensions": fit.counts[1]}
    if fit.law is None:
        return found | {"error": fit.error}
    rounding, coefficients = fit.rounding, _effects(fit)
    return found | {
        "law": law_entry(fit, was_chosen=was_chosen),
        "confidence_interval": {name: ends for name, ends in fit.ranges.items() if name not in coefficients},
        "log_likelihood": fit.log_likelihood,
        "aicc": fit.aicc,
        "ranking": fit.ranking,
        "modes": [_mode_entry(name, mode) for name, mode in fit.modes.items()],
        "covariates": [{"name": name, "value": value} for name, value in fit.level.values.items()] if fit.level else [],
        "coefficients": _coefficients(fit),
        "rounded": rounding and {"direction": rounding.direction, "step": rounding.step},
        "pooling_p_value": fit.pooling_p_value,
        "basis": [note._asdict() for note in fit.notes],
        "warnings": [warning._asdict() for warning in fit.warnings],
    }


def _coefficients(fit: GroupFit) -> list[dict[str, Any]]:
    return [
        {"name": term, "estimate": value, "confidence_interval": fit.ranges.get(term)}
        for term, value in _effects(fit).items()
    ]


def _mode_entry(name: str, mode: GroupFit) -> dict[str, Any]:
    own = entry(mode)
    return {"mode": name} | {key: own[key] for key in ("failures", "law", "confidence_interval", "coefficients")}


def law_cells(fit: GroupFit) -> dict[str, Any]:
    cells = {"group": fit.group, "failures": fit.counts[0], "suspensions": fit.counts[1]}
    return cells if fit.law is None else {**cells, "law": law_entry(fit)["name"], **fit.parameters}


def range_cells(name: str, ends: tuple[float, float] | None) -> dict[str, float]:
    return dict(zip((f"{name}_low", f"{name}_high"), ends or (math.nan,) * 2, strict=True))


def remarks(group: Any) -> dict[str, str | None]:
    return {"warnings": " ".join(warning.message for warning in group.warnings) or None, "error": group.error}


def frame_of(rows: list[dict[str, Any]]) -> pl.DataFrame:
    """An infinite or undefined number is an empty cell, as it is null in JSON."""
    frame, last = pl.from_dicts(rows, infer_schema_length=None), ["warnings", "error"]
    numbers = pl.col(pl.Float64)
    frame = frame.with_columns(pl.when(numbers.is_finite()).then(numbers), pl.col("group", *last).cast(pl.String))
    return frame.select(pl.exclude(last), *last)
