"""The time of a plan's bootstrap, and how often its 90% ranges cover the truth."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest
import wearout as wo
from wearout.planning.bootstrap import bootstrap
from wearout.planning.model import PlanOptions

COSTS = {"preventive_cost": 1.0, "failure_cost": 4.0}
# The shape, the number of units, and the ages at which units are last seen, as a range of uniform draws.
DESIGNS = {
    "10 lives, none censored": (2.5, 10, (99, 99)),
    "30 lives, none censored": (2.5, 30, (99, 99)),
    "40 units of mixed ages": (2.5, 40, (0, 0.75)),
    "60 units, all stopped at one age": (2.5, 60, (0.46, 0.46)),
    "1,700 units of mixed ages": (2.0, 1700, (0, 0.103)),
    "264 units of mixed ages": (3.0, 264, (0, 0.74)),
    "100 units of mixed ages, weak wear": (1.5, 100, (0, 0.85)),
    "2,000 units of mixed ages": (2.5, 2000, (0, 1.2)),
}


def simulated(shape, units, seen, samples=1):
    random = np.random.default_rng(1)
    life, last = random.weibull(shape, samples * units), random.uniform(*seen, samples * units)
    table = {"time": np.minimum(life, last), "failed": life < last, "sample": np.repeat(np.arange(samples), units)}
    return wo.read_records(pl.DataFrame(table), by="sample")


@pytest.mark.parametrize("source", ["the liners", "a million records"])
def test_time(source, race, sized):
    liners = Path(__file__).parent.parent / "examples" / "cylinder_liners.csv"
    records = wo.read_records(liners) if source == "the liners" else simulated(2.5, sized(10**6), (0, 1.2))
    (plan,) = wo.plan(records, **COSTS, resamples=0)._groups
    race(f"2,000 resamples of {source}, fitted and optimised", "wearout", lambda: bootstrap(plan, PlanOptions()))


@pytest.mark.parametrize("design", DESIGNS)
def test_coverage(design, note, sized):
    shape, units, seen = DESIGNS[design]
    truth = wo.AgeReplacement(wo.Weibull(shape, 1), **COSTS).optimize()
    plans = wo.plan(simulated(shape, units, seen, sized(1000)), **COSTS, law="weibull", resamples=500)._groups
    ranges = [plan.uncertainty for plan in plans if plan.uncertainty]
    shares = {}
    for name in ("interval", "saving"):
        low, high = np.transpose([getattr(sure, name) for sure in ranges])
        shares[name] = np.mean((low <= getattr(truth, name)) & (getattr(truth, name) <= high))
    failures = np.mean([plan.fit.sample.failures for plan in plans])
    note(
        "Coverage of the 90% ranges",
        f"{design} (shape {shape}, {failures:.0f} failures): interval {shares['interval']:.0%}, "
        f"saving {shares['saving']:.0%}, of {len(ranges):,} samples",
    )
