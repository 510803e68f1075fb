"""Random instances of every policy, for the shared property suite. A new policy adds one recipe."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import wearout as wo
from scipy import stats

# Each takes a number from 0 to 1 for its shape, and a scale.
CONTINUOUS = {
    "weibull": lambda x, scale: wo.Weibull(1.3 + 4 * x, scale),
    "weibull3": lambda x, scale: wo.Weibull(1.2 + 2 * x, 0.7 * scale, 0.3 * scale),
    "gamma": lambda x, scale: wo.Gamma(2 + 8 * x, scale / (2 + 8 * x)),
    "lognormal": lambda x, scale: wo.Lognormal(np.log(scale), 0.15 + 0.4 * x),
    "loglogistic": lambda x, scale: wo.LogLogistic(4 + 5 * x, scale),
    "normal": lambda x, scale: wo.Normal(scale, (0.1 + 0.4 * x) * scale),
    "gompertz": lambda x, scale: wo.Gompertz(0.003 + 0.1 * x, scale / 3),
    "scipy": lambda x, scale: stats.triang(0.3 + 0.6 * x, scale=2 * scale),
    "system": lambda x, scale: wo.Series(
        wo.Exponential(0.05 / scale), wo.Parallel(wo.Weibull(1.5 + 2 * x, 0.8 * scale), wo.Weibull(3, scale))
    ),
    "mixture": lambda x, scale: wo.Mixture([wo.Gamma(2, 0.3 * scale), wo.Weibull(3 + 3 * x, 1.2 * scale)], [0.1, 0.9]),
    "early failures": lambda x, scale: wo.Weibull(0.6 + 0.4 * x, scale),
}
# With the others, maintenance that keeps failing makes the mean or the variance of the cost infinite.
ENDLESS = tuple(kind for kind in CONTINUOUS if kind not in ("scipy", "gompertz"))
LAWS = CONTINUOUS | {
    "table": lambda x, scale: wo.Discrete(
        np.random.default_rng(int(1e6 * x)).dirichlet(np.arange(1, 13) / 4), scale / 8
    )
}


class Draw:
    """Seeded arguments, in the given units of time and money."""

    def __init__(self, kind, seed, time=1.0, money=1.0):
        self.kind, self.random, self.time, self.money = kind, np.random.default_rng(seed), time, money

    def number(self, low, high):
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def law(self, scale=1.0, kind=None):
        return LAWS[kind or self.kind](self.random.uniform(), scale * self.time)

    def cost(self, low, high):
        return self.number(low, high) * self.money

    def duration(self, low, high):
        return self.number(low, high) * self.time

    def cost_rate(self, low, high):
        return self.number(low, high) * self.money / self.time


@dataclass
class Recipe:
    policy: type
    arguments: Callable[[Draw], dict]
    options: dict = field(default_factory=dict)
    kinds: tuple = tuple(LAWS)
    label: str = ""
    # The accuracy that the manual states for the cost.
    accuracy: float = 1e-9
    # Which decisions stay before the peak of a hazard that falls to 0. The search covers no others.
    trusted: Callable | None = None
    # Whether the optimum is the best of all that the cost function takes. Other recipes have tests of their own.
    unrestricted: bool = True


def trusted_age(law):
    """Where the hazard peaks, if it then falls to 0, and otherwise infinity."""
    ages = np.geomspace(0.1, 30, 5000)
    return ages[np.argmax(law.hazard(ages)) - 1] if isinstance(law, wo.Lognormal | wo.LogLogistic) else np.inf


def one_age(policy, decision):
    return decision["interval"] <= trusted_age(policy.life)


def staged_ages(policy, decision):
    rows = decision.get("intervals")
    if rows is None:
        rows = np.where(np.arange(12) < decision["stages"][:, None], decision["interval"][:, None], np.nan)
    trusted, age, speed, peak = (
        np.nansum(rows, axis=1) <= trusted_age(getattr(policy, "unmaintainable", None)),
        0,
        1,
        trusted_age(policy.life),
    )
    for lengths in rows.T:
        trusted &= ~(speed * (age + lengths) > peak)
        age, speed = policy.age_factor * (age + lengths), speed * policy.time_factor
    return trusted


def mean_cycle(policy, decision):
    ages = np.linspace(0, 30, 3001)[:, None]
    lengths = np.trapezoid(policy.life.sf(ages) ** policy.repair_cost.sf(decision["limit"]), ages, axis=0)
    return lengths <= trusted_age(policy.life)


def staged(draw, **others):
    costs = {
        "maintenance_cost": draw.cost(0.3, 1.5),
        "replacement_cost": draw.cost(3, 12),
        "repair_cost": draw.cost(3, 30),
    }
    return {
        "life": draw.law(),
        "hazard_factor": draw.number(1.02, 1.4),
        "age_factor": draw.number(0.1, 0.9),
        **costs,
        **others,
    }


def with_majors(draw):
    return staged(
        draw, major_fraction=draw.number(0.1, 1), major_cost=draw.cost(10, 80), time_factor=draw.number(1, 1.1)
    )


def with_other_mode(draw):
    return staged(draw, unmaintainable=draw.law(4, "weibull"))


def with_everything(draw):
    return with_majors(draw) | {"unmaintainable": draw.law(3, "weibull"), "final_major_cost": draw.cost(5, 40)}


def dependent(draw):
    arguments = {name: value for name, value in staged(draw).items() if name.endswith("cost")}
    coupling = {
        "acceleration": draw.number(1, 1.5),
        "trigger": draw.number(0.1, 1),
        "trigger_slope": draw.duration(0.01, 0.1),
    }
    return {"maintainable": draw.law(), "unmaintainable": draw.law(3, "weibull"), **arguments, **coupling}


def geometric(draw):
    ratios = {
        "life_ratio": draw.number(1.03, 1.2),
        "repair_ratio": draw.number(0.8, 1),
        "maintenance_ratio": draw.number(0.9, 1),
    }
    times = {
        "repair_time": draw.duration(0.1, 0.4),
        "maintenance_time": draw.duration(0.01, 0.03),
        "replacement_time": draw.duration(0.1, 0.3),
    }
    rates = {f"{name}_rate": draw.cost_rate(2, 20) for name in ("repair_cost", "maintenance_cost", "replacement_cost")}
    return {
        "life": draw.law(),
        "replacement_cost": draw.cost(10, 30),
        "reward_rate": draw.cost_rate(20, 40),
        **ratios,
        **times,
        **rates,
    }


def time_limited(draw):
    rates = {"repair_cost_rate": draw.cost_rate(3, 20), "downtime_cost_rate": draw.cost_rate(1, 5)}
    return {
        "life": draw.law(3, "weibull"),
        "repair_time": draw.law(),
        "replacement_cost": draw.cost(5, 20),
        "lead_time": draw.duration(0.05, 0.5),
        **rates,
    }


def inspected(draw):
    return {"life": draw.law(), "inspection_cost": draw.cost(0.5, 2), "downtime_cost_rate": draw.cost_rate(5, 200)}


def two_costs(draw):
    return {"life": draw.law(), "preventive_cost": draw.cost(0.5, 2), "failure_cost": draw.cost(2, 60)}


def visited(draw):
    return two_costs(draw) | {"visit_cost": draw.cost(0.03, 0.5)}


RECIPES = [
    Recipe(wo.RunToFailure, lambda d: {"life": d.law(), "failure_cost": d.cost(1, 9)}),
    Recipe(wo.AgeReplacement, two_costs),
    Recipe(wo.AgeReplacement, lambda d: two_costs(d) | {"discount_rate": 1 / d.duration(0.5, 30)}, label="discounted"),
    Recipe(
        wo.AgeReplacement,
        lambda d: two_costs(d) | {"preventive_time": d.duration(0.001, 0.01), "failure_time": d.duration(0.01, 0.5)},
        label="with downtime",
    ),
    Recipe(wo.BlockReplacement, two_costs),
    Recipe(
        wo.MinimalRepair,
        lambda d: {"life": d.law(), "preventive_cost": d.cost(0.5, 2), "repair_cost": d.cost(1, 20)},
        kinds=tuple(CONTINUOUS),
        trusted=one_age,
    ),
    Recipe(
        wo.DeferredReplacement,
        lambda d: {"life": d.law(), "replacement_cost": d.cost(0.5, 2), "downtime_cost_rate": d.cost_rate(3, 50)},
    ),
    Recipe(wo.ModifiedBlockReplacement, visited, kinds=("table",)),
    Recipe(wo.ModifiedBlockReplacement, visited, kinds=tuple(CONTINUOUS), label="continuous", accuracy=1e-4),
    *[
        Recipe(
            wo.ImperfectMaintenance,
            arguments,
            {"schedule": schedule, "max_stages": 12},
            kinds,
            arguments.__name__,
            accuracy,
            staged_ages,
            "limit" not in schedule,
        )
        for schedule in ("periodic", "sequential", "hazard_limit", "reliability_limit")
        for arguments, kinds, accuracy in [
            (staged, tuple(CONTINUOUS), 1e-9),
            (with_majors, tuple(CONTINUOUS), 1e-9),
            (with_other_mode, ("weibull", "gamma", "lognormal"), 1e-9),
            (with_everything, ("weibull", "gompertz"), 1e-5),
        ]
    ],
    Recipe(
        wo.DependentModes,
        dependent,
        kinds=tuple(CONTINUOUS),
        trusted=lambda policy, decision: decision["interval"] <= trusted_age(policy.maintainable),
    ),
    Recipe(
        wo.ChanceMaintenance,
        lambda d: {
            "life": d.law(),
            "maintenance_cost": d.cost(0.5, 2),
            "repair_cost": d.cost(3, 30),
            "success_probability": d.number(0.6, 1),
        },
        kinds=ENDLESS,
        trusted=one_age,
    ),
    Recipe(
        wo.GeometricProcess,
        geometric,
        kinds=tuple(CONTINUOUS),
        trusted=lambda policy, decision: (
            decision["interval"] * policy.life_ratio ** (decision["stages"] - 1) <= trusted_age(policy.life)
        ),
    ),
    Recipe(
        wo.RepairOrReplace,
        lambda d: {
            "life": d.law(),
            "preventive_cost": d.cost(2, 5),
            "failure_cost": d.cost(5, 9),
            "repair_cost": d.cost(1, 6),
            "major_fraction": d.number(0.01, 0.5),
        },
        kinds=tuple(CONTINUOUS),
        trusted=one_age,
    ),
    Recipe(
        wo.RepairCostLimit,
        lambda d: {
            "life": d.law(),
            "repair_cost": wo.Gamma(d.number(0.7, 4), d.cost(0.5, 2)),
            "replacement_cost": d.cost(4, 20),
        },
        # A mixture is slow to invert, and this simulation can ask that of it millions of times.
        kinds=tuple(kind for kind in CONTINUOUS if kind != "mixture"),
        trusted=mean_cycle,
    ),
    Recipe(wo.RepairTimeLimit, time_limited),
    Recipe(wo.OpportunisticReplacement, lambda d: two_costs(d) | {"opportunity_rate": 1 / d.duration(0.01, 1)}),
    Recipe(
        wo.FiniteHorizonReplacement,
        lambda d: two_costs(d) | {"horizon": d.time * d.random.integers(4, 30) / 8},
        accuracy=1e-5,
    ),
    Recipe(
        wo.DelayTimeInspection,
        lambda d: {
            "defect": d.law(),
            "delay": d.law(0.25),
            "inspection_cost": d.cost(0.01, 0.1),
            "preventive_cost": d.cost(0.5, 2),
            "failure_cost": d.cost(4, 20),
            "detection_probability": d.number(0.6, 1),
        },
        kinds=("weibull", "weibull3", "gamma", "normal", "mixture"),
        accuracy=1e-8,
    ),
    *[Recipe(wo.Inspection, inspected, {"schedule": schedule}) for schedule in ("periodic", "sequential")],
]
