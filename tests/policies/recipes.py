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
    "early failures": lambda x, scale: wo.Weibull(0.6 + 0.4 * x, scale),
}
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
    # The costs of other decisions, for a search that does not cover all of them.
    rivals: Callable | None = None


def trusted_age(law):
    """Where the hazard peaks, if it then falls to 0, and otherwise a great age."""
    ages = np.geomspace(0.1, 30, 5000)
    return ages[np.argmax(law.hazard(ages)) - 1] if isinstance(law, wo.Lognormal | wo.LogLogistic) else ages[-1]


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
        rivals=lambda policy, _: policy.cost_rate(np.geomspace(1e-3, 1, 2000) * trusted_age(policy.life)),
    ),
    Recipe(
        wo.DeferredReplacement,
        lambda d: {"life": d.law(), "replacement_cost": d.cost(0.5, 2), "downtime_cost_rate": d.cost_rate(3, 50)},
    ),
    Recipe(wo.ModifiedBlockReplacement, visited, kinds=("table",)),
    Recipe(wo.ModifiedBlockReplacement, visited, kinds=tuple(CONTINUOUS), label="continuous", accuracy=1e-4),
]
