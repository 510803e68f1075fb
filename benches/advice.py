"""Simulated records whose truth is known, and what a plan's advice really costs on them.

A plan's regret is the share by which its true cost exceeds the least possible. It is confidently wrong if its evidence
is good and its regret is over 10%. The truth is priced by SciPy and a plain integral, at costs of 1 and 5.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl
import wearout as wo
from scipy import stats

FAILURE_COST = 5


class Score(NamedTuple):
    """Shares of the samples."""

    wrong: float
    good: float
    regret: float


@dataclass
class Scenario:
    laws: list
    """With `shares`, a mixture. Without, failure modes that compete."""
    watched: tuple[float, float]
    bar: Score
    """The most wrong, the least good and the greatest mean regret."""
    shares: list[float] | None = None
    units: int = 100
    step: float | None = None
    """Ages are rounded to multiples of this."""
    rounding: object = np.ceil
    names_modes: bool = False
    options: dict = field(default_factory=dict)

    def draw(self, random):
        lives = np.array([law.rvs(self.units, random_state=random) for law in self.laws])
        which = random.choice(len(self.laws), self.units, p=self.shares) if self.shares else lives.argmin(0)
        life, stop = lives[which, np.arange(self.units)], random.uniform(*self.watched, self.units)
        if self.step:
            life, stop = (np.maximum(self.rounding(ages / self.step), 1) * self.step for ages in (life, stop))
        columns = {"age": np.minimum(life, stop), "status": np.where(life <= stop, "failed", "running")}
        if self.names_modes:
            columns["mode"] = np.where(life <= stop, np.array(["wear", "shock", "leak"])[which], "")
        return pl.DataFrame(columns)

    def regret(self, intervals):
        age = np.r_[0, np.geomspace(1e-5, 1e4, 100_000) * self.watched[1]]
        parts = np.array([law.sf(age) for law in self.laws])
        alive = np.array(self.shares) @ parts if self.shares else parts.prod(0)
        served = np.cumsum((alive[1:] + alive[:-1]) / 2 * np.diff(age))
        cost = (FAILURE_COST - (FAILURE_COST - 1) * alive[1:]) / served
        return np.interp(intervals, age[1:], cost) / cost.min() - 1

    def score(self, samples, seed=0):
        random = np.random.default_rng(seed)
        table = pl.concat(self.draw(random).with_columns(part=pl.lit(f"part {i}")) for i in range(samples))
        costs = {"preventive_cost": 1, "failure_cost": FAILURE_COST}
        plans = wo.plan(table, by="part", resamples=300, **costs, **self.options).to_frame()
        regret = self.regret(plans["interval"].cast(pl.Float64).fill_null(np.inf).to_numpy())
        good = (plans["evidence"] == "good").fill_null(False).to_numpy()
        return Score(np.mean(good & (regret > 0.1)), good.mean(), regret.mean())


def weibull(shape, scale):
    return stats.weibull_min(shape, scale=scale)


WIDE, SHORT, ANY = (100, 1500), (100, 900), np.inf
SCENARIOS = {
    "Plain wear-out": Scenario([weibull(2.5, 1000)], WIDE, Score(0.02, 0.8, 0.02)),
    "Wear-out, few of many failed": Scenario([weibull(3, 1000)], (50, 750), Score(0.03, 0.7, 0.04), units=260),
    "Gamma wear-out": Scenario([stats.gamma(5, scale=180)], WIDE, Score(0.03, 0.7, 0.03)),
    "Narrow lognormal": Scenario([stats.lognorm(0.4, scale=900)], WIDE, Score(0.03, 0.7, 0.07)),
    "No ageing": Scenario([weibull(1, 1000)], WIDE, Score(0.04, 0, 0.02)),
    "Whole years, no ageing": Scenario([weibull(1, 10)], (0, 5), Score(0.05, 0, 0.05), units=200, step=1),
    "Whole years, wear-out": Scenario([weibull(3, 8)], (0, 10), Score(0.03, 0.7, 0.03), units=200, step=1),
    "Completed years, wear-out": Scenario(
        [weibull(3, 8)], (1, 10), Score(0.05, 0.6, 0.05), units=200, step=1, rounding=np.floor
    ),
    "Inspection rounds, no ageing": Scenario([weibull(1, 3000)], (0, 2500), Score(0.05, 0, 0.05), units=150, step=500),
    "Lognormal": Scenario([stats.lognorm(1, scale=1100)], WIDE, Score(0.1, 0, ANY)),
    "Log-logistic": Scenario([stats.fisk(1.8, scale=1000)], WIDE, Score(0.15, 0, ANY)),
    "Early failures, then wear": Scenario(
        [weibull(0.8, 50), weibull(4, 1000)], SHORT, Score(0.1, 0, 0.25), [0.15, 0.85]
    ),
    "Unnamed bathtub": Scenario([weibull(0.6, 6000), weibull(5, 900)], WIDE, Score(0.1, 0, 0.1)),
    "A weak batch": Scenario([weibull(3, 400), weibull(1, 8000)], SHORT, Score(0.15, 0, ANY), [0.4, 0.6]),
    "A small weak batch": Scenario([weibull(2, 150), weibull(3, 1200)], WIDE, Score(0.1, 0, 0.1), [0.2, 0.8]),
    "Two named modes": Scenario([weibull(4, 1000), weibull(0.7, 3000)], WIDE, Score(0.03, 0.6, 0.03), names_modes=True),
    "Three named modes": Scenario(
        [weibull(3.5, 1000), weibull(1, 5000), weibull(1.8, 3000)], WIDE, Score(0.03, 0.6, 0.03), names_modes=True
    ),
    "Few failures, pooled": Scenario(
        [weibull(2.5, 1000)], SHORT, Score(0.05, 0, 0.06), units=20, options={"pool": True}
    ),
    "Few failures, a belief": Scenario(
        [weibull(2.5, 1000)], SHORT, Score(0.05, 0, 0.08), units=20, options={"shape_range": (1.8, 4)}
    ),
}
