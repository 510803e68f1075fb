"""Maintenance that does not make a unit new."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._numbers import (
    NOT_NEGATIVE,
    POSITIVE,
    POSITIVE_OR_INFINITE,
    PROBABILITY,
    Array,
    Numbers,
    Range,
    checked,
    choice,
    per_asset,
)
from .._values import Values
from ..laws import Law
from .base import DEFAULT_CYCLES, continuous_law
from .results import Optimum, Simulation
from .stages import DEFAULT_STAGES, ByAge, PerStage, StagedPolicy, by_column, one_schedule

Schedule: TypeAlias = Literal["periodic", "sequential", "hazard_limit", "reliability_limit"]
_SCHEDULES = ("periodic", "sequential", "hazard_limit", "reliability_limit")
_RANGES = {
    "maintenance_cost": NOT_NEGATIVE,
    "replacement_cost": POSITIVE,
    "repair_cost": NOT_NEGATIVE,
    "hazard_factor": POSITIVE,
    "time_factor": POSITIVE,
    "age_factor": PROBABILITY,
    "age_reduction": NOT_NEGATIVE,
    "major_fraction": PROBABILITY,
    "major_cost": NOT_NEGATIVE,
    "final_major_cost": NOT_NEGATIVE,
    "unmaintainable_repair_cost": NOT_NEGATIVE,
}
# These belong to the maintenance between two stages, so m of them allow m + 1 stages.
_BETWEEN_STAGES = ("maintenance_cost", "hazard_factor", "time_factor", "age_factor", "age_reduction")
_BESIDE_AGE_REDUCTION = ("life", "maintenance_cost", "replacement_cost", "repair_cost", "age_reduction")
_WITHOUT_EFFECT = {"hazard_factor": 1, "time_factor": 1, "age_factor": 0, "major_fraction": 0, "major_cost": 0}
_WITH_AGE = ("repair_cost", "major_fraction")
_PER_STAGE = ("life", "major_cost", *_WITH_AGE, *_BETWEEN_STAGES)


class ImperfectMaintenance(StagedPolicy):
    """A cycle of stages. Each but the last ends in a maintenance, and the last in a replacement.

    A maintenance multiplies the hazard by `hazard_factor`, the speed of ageing by `time_factor`, and the effective
    age by `age_factor`. A failure is major with the probability `major_fraction`, and then ends its stage at
    `major_cost` on top of the planned work. Otherwise it is minimally repaired. `unmaintainable` is a second
    failure mode that runs on calendar age.

    The law, the factors and the costs of a stage may be `PerStage`. `repair_cost` and `major_fraction` may be `ByAge`.

    At the time t into a stage, the hazard is A·G·h(G·(v + t)), where A and G are the products of the factors so far and
    v is the effective age (Nakagawa, 1988; Lin, Zuo and Yam, 2001; Sheu and Chang, 2009).

    Args:
        life: The life distribution: one of ours or a frozen SciPy one. Array parameters describe a fleet.
        maintenance_cost: The cost of each maintenance.
        replacement_cost: The cost of a replacement.
        repair_cost: The cost of each minimal repair.
        hazard_factor: The factor of a maintenance on A.
        time_factor: That on G.
        age_factor: The share of the effective age that a maintenance leaves.
        major_fraction: The probability that a failure is major.
        major_cost: The cost of a major failure, beside the work that it brings forward.
        final_major_cost: That in the last stage. By default, `major_cost`.
        unmaintainable: The law of a failure mode that maintenance does not touch.
        unmaintainable_repair_cost: The cost of repairing that mode. By default, `repair_cost`.
        age_reduction: A time that each maintenance takes off the age, in place of `age_factor`.

    >>> import wearout as wo
    >>> policy = wo.ImperfectMaintenance(
    ...     wo.Weibull(2, 10), maintenance_cost=3, replacement_cost=10, repair_cost=1, hazard_factor=1 / 0.81
    ... )
    >>> policy.optimize()
    Optimum(stages=3, interval=20.6319, cost_rate=0.516998, saving=0.182554, status=OPTIMAL)
    >>> policy.optimize(schedule="sequential").intervals.round(1)
    array([25.2, 20.4, 16.5, 13.4])
    """

    name = "imperfect_maintenance"
    _decisions: ClassVar = StagedPolicy._decisions | {"level": POSITIVE_OR_INFINITE}
    life: Law | PerStage
    maintenance_cost: Values | PerStage
    replacement_cost: Values
    repair_cost: Values | PerStage | ByAge
    hazard_factor: Values | PerStage
    time_factor: Values | PerStage
    age_factor: Values | PerStage
    major_fraction: Values | PerStage | ByAge
    major_cost: Values | PerStage
    final_major_cost: Values
    unmaintainable: Law
    unmaintainable_repair_cost: Values

    def __init__(
        self,
        life: Any,
        *,
        maintenance_cost: ArrayLike | PerStage,
        replacement_cost: ArrayLike,
        repair_cost: ArrayLike | PerStage | ByAge = 0.0,
        hazard_factor: ArrayLike | PerStage = 1.0,
        time_factor: ArrayLike | PerStage = 1.0,
        age_factor: ArrayLike | PerStage = 0.0,
        major_fraction: ArrayLike | PerStage | ByAge = 0.0,
        major_cost: ArrayLike | PerStage = 0.0,
        final_major_cost: ArrayLike | None = None,
        unmaintainable: Any = None,
        unmaintainable_repair_cost: ArrayLike | None = None,
        age_reduction: ArrayLike | PerStage | None = None,
    ) -> None:
        given: dict[str, Any] = {
            "life": life,
            "maintenance_cost": maintenance_cost,
            "replacement_cost": replacement_cost,
            "repair_cost": repair_cost,
            "hazard_factor": hazard_factor,
            "time_factor": time_factor,
            "age_factor": age_factor,
            "major_fraction": major_fraction,
            "major_cost": major_cost,
        }
        optional = {
            "final_major_cost": final_major_cost,
            "unmaintainable": unmaintainable,
            "unmaintainable_repair_cost": unmaintainable_repair_cost,
            "age_reduction": age_reduction,
        }
        given |= {name: value for name, value in optional.items() if value is not None}
        if (
            unmaintainable is not None
            and unmaintainable_repair_cost is None
            and isinstance(repair_cost, PerStage | ByAge)
        ):
            raise InputError(
                "repair_cost varies, so it cannot also price the unmaintainable mode. Give unmaintainable_repair_cost."
            )
        plain = {
            name: (value, _RANGES[name])
            for name, value in given.items()
            if name in _RANGES and not isinstance(value, PerStage | ByAge)
        }
        numbers = per_asset(**plain)
        arguments = {
            name: numbers[name] if name in numbers else self._varying(name, value) for name, value in given.items()
        }
        self._hold(arguments, {name: self._stages_of(name, value, 1)[0] for name, value in arguments.items()})
        if age_reduction is not None and ("age_factor" not in numbers or np.any(numbers["age_factor"] > 0)):
            raise InputError("age_reduction stands in place of age_factor. Leave one out.", argument="age_factor")

    def _only_reduces_age(self, given: Mapping[str, Any]) -> bool:
        """Whether this call is for periodic maintenance with no other effect, which has a quicker model."""
        if "age_reduction" not in self._arguments or "intervals" in given or self._is_scheduled(given):
            return False
        return all(
            isinstance(value, float | np.ndarray | Law)
            and (name in _BESIDE_AGE_REDUCTION or np.all(value == _WITHOUT_EFFECT.get(name)))
            for name, value in self._arguments.items()
        )

    def _in_core(self, given: Mapping[str, Any]) -> str:
        return "age_reduction" if self._only_reduces_age(given) else self.name

    def _varying(self, name: str, value: Any) -> Any:
        """A law, a `ByAge` or a `PerStage`, checked as far as it can be before the number of stages is known."""
        if not isinstance(value, PerStage):
            return self._one(name, name, value)
        if name not in _PER_STAGE:
            raise InputError(f"{name} cannot vary by stage. Give one value, or an array with one for each asset.")
        return value if value._length == np.inf else PerStage(self._listed(name, value, int(value._length)))

    def _one(self, name: str, label: str, value: Any) -> Any:
        if name not in _RANGES:
            return continuous_law(label, value, self)
        if name not in _WITH_AGE:
            raise InputError(f"{label} cannot vary with age. Only {' and '.join(_WITH_AGE)} can.")
        checked(f"{label}.values", value.values, _RANGES[name])
        return value

    def _listed(self, name: str, value: PerStage, count: int) -> list[Any]:
        items = {f"{name} of stage {stage}": value.at(stage) for stage in range(1, count + 1)}
        is_number = {label: name in _RANGES and not isinstance(item, ByAge) for label, item in items.items()}
        numbers = per_asset(**{label: (items[label], _RANGES[name]) for label in items if is_number[label]})
        return [numbers[label] if is_number[label] else self._one(name, label, item) for label, item in items.items()]

    def _stages_of(self, name: str, value: Any, stages: int) -> list[Any]:
        """An argument's value for each of these stages, or its one value for all."""
        if not isinstance(value, PerStage):
            return [value]
        count = max(stages - (name in _BETWEEN_STAGES), 1)
        if count > value._length:
            raise InputError(
                f"{name} lists {value._length} values, which allow {value._length + (name in _BETWEEN_STAGES)} stages, "
                f"but {stages} are asked for. Add values, or ask for fewer stages."
            )
        return self._listed(name, value, count) if value._length == np.inf else [value.at(k + 1) for k in range(count)]

    def _most_stages(self, stages: object, max_stages: int | None) -> float | None:
        if max_stages is None:
            lists = (
                value._length + (name in _BETWEEN_STAGES)
                for name, value in self._arguments.items()
                if isinstance(value, PerStage)
            )
            max_stages = int(min([DEFAULT_STAGES, *lists]))
        return super()._most_stages(stages, max_stages)

    def _model(self, given: Mapping[str, Any]) -> dict[str, Any]:
        if "intervals" in given:
            most = sum(bool(np.any(np.greater_equal(column, 0))) for column in given["intervals"])
        else:
            most = np.fmax.reduce(np.ravel(given.get("stages", given.get("max_stages"))), initial=1)
        stages = max(int(most), 1)
        if self._only_reduces_age(given):
            return {name: self._arguments[name] for name in _BESIDE_AGE_REDUCTION} | {"max_stages": float(stages)}
        model: dict[str, Any] = {name: self._stages_of(name, value, stages) for name, value in self._arguments.items()}
        if "age_reduction" in model:
            model["age_factor"] = [factor + 1.0 for factor in model["age_factor"]]
        if "unmaintainable" in model:
            model.setdefault("unmaintainable_repair_cost", model["repair_cost"])
        for name in _WITH_AGE:
            if tables := [value.ages for value in model[name] if isinstance(value, ByAge)]:
                ages = np.unique(np.concatenate(tables)).tolist()
                model[name] = [
                    value.at(age) if isinstance(value, ByAge) else value for value in model[name] for age in ages
                ]
                model[f"{name}_ages"] = ages
        return model | {"max_stages": float(stages)}

    def _laws(self) -> list[Law]:
        return self._stages_of("life", self._arguments["life"], 1)

    def _curve(self, values: Array, best: Optimum) -> Numbers:
        return self.cost_rate(values, best.stages)

    def _decision(
        self, interval: ArrayLike | None, stages: ArrayLike | None, intervals: ArrayLike | None
    ) -> dict[str, Any]:
        one_schedule(interval, intervals)
        if intervals is None:
            return {"interval": interval, "stages": stages}
        if stages is not None:
            raise InputError("stages follows from intervals. Leave it out.")
        return {"intervals": by_column(intervals)}

    def cost_rate(
        self, interval: ArrayLike | None = None, stages: ArrayLike | None = None, *, intervals: ArrayLike | None = None
    ) -> Values:
        """The long-run cost per unit of time of `stages` of one `interval`, or of the lengths in `intervals`.

        A column of stages and a row of intervals give the whole surface. The last axis of `intervals` is the
        stage, and NaN pads a shorter schedule.
        """
        return self._cost(**self._decision(interval, stages, intervals))

    def optimize(
        self,
        schedule: Schedule = "periodic",
        *,
        interval: ArrayLike | None = None,
        stages: ArrayLike | None = None,
        level: ArrayLike | None = None,
        max_stages: int | None = None,
        step: ArrayLike | None = None,
        min_interval: ArrayLike | None = None,
        max_interval: ArrayLike | None = None,
    ) -> Optimum:
        """The best number of `.stages` and their `.intervals`, under one of four schedules.

        `"periodic"` has one `.interval`, and `"sequential"` a length for each stage. The other two end each stage at
        a `.level` of hazard or of reliability. `max_stages` is by default 50, or as many as the lists allow. The
        step and the limits bind every length.
        """
        by_level = choice("schedule", schedule, _SCHEDULES).endswith("limit")
        for name, value, allowed in [
            ("interval", interval, schedule == "periodic"),
            ("level", level, by_level),
            ("step", step, not by_level),
        ]:
            if value is not None and not allowed:
                raise InputError(
                    f"{name} has no meaning in the schedule {schedule!r}. Leave it out, or choose another schedule."
                )
        if schedule == "reliability_limit" and level is not None:
            level = per_asset(level=(level, Range(1e-300, 1 - 2**-53, "a probability between 0 and 1")))["level"]
        return self._optimize(
            schedule=None if self._only_reduces_age({"schedule": schedule}) else schedule,
            interval=interval,
            stages=stages,
            level=level,
            max_stages=self._most_stages(stages, max_stages),
            step=step,
            min_interval=min_interval,
            max_interval=max_interval,
        )

    def _presented(self, fields: dict[str, Any], given: Mapping[str, Any]) -> Optimum:
        if (schedule := given.get("schedule", "periodic")) != "periodic":
            del fields["interval"]
        if not schedule.endswith("limit"):
            fields.pop("level", None)
        return super()._presented(fields, given)

    def simulate(
        self,
        interval: ArrayLike | None = None,
        stages: ArrayLike | None = None,
        *,
        intervals: ArrayLike | None = None,
        cycles: int = DEFAULT_CYCLES,
        seed: int | None = None,
    ) -> Simulation:
        """The cost rate of this many cycles, simulated failure by failure."""
        return self._simulate(cycles, seed, **self._decision(interval, stages, intervals))
