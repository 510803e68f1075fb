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
        reduction = getattr(policy, "age_reduction", np.inf)
        age = np.maximum(policy.age_factor * (age + lengths), age + lengths - reduction)
        speed = speed * policy.time_factor
    return trusted


def mean_cycle(policy, decision):
    ages = np.linspace(0, 30, 3001)[:, None]
    lengths = np.trapezoid(policy.life.sf(ages) ** policy.repair_cost.sf(decision["limit"]), ages, axis=0)
    return lengths <= trusted_age(policy.life)


def leaves_used_units(policy, decision):
    return policy.life.cumulative_hazard(decision["interval"]) <= 7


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


def estimated(draw):
    return {
        "life": draw.law(),
        "repair_cost": wo.Gamma(draw.number(0.7, 4), draw.cost(0.5, 2)),
        "replacement_cost": draw.cost(4, 20),
    }


def reduced(draw, **others):
    costs = {name: value for name, value in staged(draw).items() if not name.endswith("factor")}
    return costs | {"age_reduction": draw.duration(0.05, 0.8), **others}


def extended(early, late):
    def arguments(draw):
        failure = draw.cost(3, 30)
        costs = {
            "replace": {"failure_cost": failure},
            "repair": {"repair_cost": failure * draw.number(0.3, 1.2)},
            "used": {"used_cost": failure * draw.number(0.3, 0.9)},
            "wait": {"downtime_cost_rate": failure / draw.duration(0.05, 0.6)},
        }
        given = {"life": draw.law(), "preventive_cost": draw.cost(0.5, 2), "early": early, "late": late}
        return given | costs[early] | costs[late]

    return arguments


def quasi_renewal(draw):
    return {
        "life": draw.law(),
        "life_ratio": draw.number(1.05, 1.5),
        "imperfect_repair_cost": draw.cost(1, 6),
        "maintenance_cost": draw.cost(2, 10),
        "repair_cost": draw.cost(3, 30),
        "success_probability": draw.number(0.6, 1),
    }


def with_upkeep(draw):
    upkeep = wo.ByAge(np.array([0.2, 0.9]) * draw.time, np.array([0.5, 6]) * draw.money / draw.time)
    return two_costs(draw) | {"running_cost": upkeep, "discount_rate": 1 / draw.duration(2, 30)}


def with_modes(draw):
    life = wo.Series(draw.law(), wo.Weibull(draw.number(0.7, 1.3), draw.duration(3, 10)))
    return two_costs(draw) | {"life": life, "failure_cost": wo.PerMode([20 * draw.money, 3 * draw.money])}


SOME = ("weibull", "weibull3", "gamma", "lognormal", "system", "early failures")
# A unit that is repaired without a planned end needs a law without an end, whose hazard does not fall to 0.
WEARING = ("weibull", "weibull3", "gamma", "normal", "system")
VARIANTS = [
    Recipe(
        wo.AgeReplacement,
        lambda d: two_costs(d) | {"slip": d.law(d.number(0.02, 0.3)), "failure_time": d.duration(0.01, 0.1)},
        kinds=(*SOME, "scipy", "table"),
        label="slip",
    ),
    Recipe(wo.AgeReplacement, with_upkeep, kinds=(*SOME, "table"), label="running cost"),
    Recipe(
        wo.AgeReplacement,
        lambda d: with_upkeep(d) | {"slip": d.law(0.1, "gamma")},
        kinds=("weibull", "table"),
        label="slip and running cost",
    ),
    Recipe(wo.BlockReplacement, with_modes, kinds=("weibull", "lognormal"), label="modes", accuracy=1e-8),
    Recipe(
        wo.OpportunisticReplacement,
        lambda d: two_costs(d) | {"opportunity_rate": 1 / d.duration(0.03, 1), "deadline_cost": d.cost(0.8, 5)},
        kinds=(*SOME, "scipy", "table"),
        label="deadline",
    ),
    Recipe(
        wo.RepairCostLimit,
        lambda d: estimated(d) | {"renewal_probability": d.number(0.05, 0.8)},
        kinds=("weibull", "gamma", "system"),
        label="renewing",
    ),
    Recipe(
        wo.RepairTimeLimit,
        lambda d: time_limited(d) | {"repaired_life": d.law(2, "weibull")},
        kinds=("weibull", "lognormal", "table"),
        label="repaired life",
    ),
    Recipe(wo.ImperfectMaintenance, reduced, {"max_stages": 12}, SOME, "age reduction", trusted=staged_ages),
    *[
        Recipe(
            wo.ImperfectMaintenance,
            lambda d: reduced(d, hazard_factor=d.number(1.02, 1.2), major_fraction=d.number(0.05, 0.3)),
            {"schedule": schedule, "max_stages": 12},
            ("weibull", "lognormal"),
            "age reduction and more",
            1e-7,
            staged_ages,
            "limit" not in schedule,
        )
        for schedule in ("periodic", "sequential", "hazard_limit")
    ],
    *[
        Recipe(wo.ExtendedBlockReplacement, extended(early, late), {}, kinds, f"{early}, {late}", 1e-8, trusted)
        for early, late, kinds, trusted in [
            ("replace", "wait", (*SOME, "table"), None),
            ("replace", "used", ("weibull", "weibull3", "gamma", "system", "table"), leaves_used_units),
            ("repair", "replace", WEARING, None),
            ("repair", "wait", ("weibull", "gompertz"), None),
            ("repair", "used", ("weibull", "normal"), leaves_used_units),
        ]
    ],
    Recipe(
        wo.FailureCountReplacement,
        lambda d: {
            "life": d.law(),
            "preventive_cost": d.cost(2, 20),
            "repair_cost": d.cost(2, 6),
            "visit_cost": d.cost(0.03, 0.5),
        },
        kinds=WEARING,
    ),
    Recipe(
        wo.QuasiRenewalMaintenance,
        quasi_renewal,
        kinds=SOME,
        trusted=lambda policy, decision: (
            decision["interval"] * policy.life_ratio ** decision["repairs"] <= trusted_age(policy.life)
        ),
    ),
    Recipe(
        wo.GroupReplacement,
        lambda d: {
            "life": d.law(),
            "units": np.ceil(d.number(1.5, 30)).item(),
            "replacement_cost": d.cost(3, 20),
            "downtime_cost_rate": d.cost_rate(3, 20),
        },
        kinds=(*SOME, "scipy", "table"),
    ),
    Recipe(
        wo.ReplacementSinceRepair,
        lambda d: two_costs(d) | {"repair_cost": d.cost(0.3, 2), "major_fraction": d.number(0.005, 0.6)},
        kinds=WEARING,
        accuracy=1e-8,
    ),
    Recipe(
        wo.RepairCostRateLimit,
        lambda d: {"life": d.law(), "replacement_cost": d.cost(1, 2), "repair_cost": d.cost(0.2, 0.6)},
        kinds=("weibull", "normal", "gompertz", "system"),
        # No limit costs less than itself, and far higher ones allow too many repairs to follow.
        trusted=lambda policy, decision: decision["limit"] < 2 * policy.cost_rate(0),
    ),
]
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
        estimated,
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
    *VARIANTS,
]
