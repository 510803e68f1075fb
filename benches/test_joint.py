"""One schedule for a machine. The time should grow about in step with its parts."""

import numpy as np
import pytest
import wearout as wo

from benches import baselines


@pytest.mark.parametrize("parts", [10, 100, 1000])
@pytest.mark.parametrize(("kind", "cost"), [(wo.MinimalRepair, "repair_cost"), (wo.BlockReplacement, "failure_cost")])
def test_machine(race, kind, cost, parts):
    shape, scale, failure_cost = baselines.fleet(parts)
    joint = wo.JointMaintenance(kind(wo.Weibull(shape, scale), preventive_cost=1, **{cost: failure_cost}), 2)
    best = race(f"One schedule for {parts:,} parts, {kind.name.replace('_', ' ')}", "wearout", joint.optimize)
    assert best.cost_rate <= joint.cost_rate(best.interval * np.geomspace(0.5, 2, 100)).min() * (1 + 1e-9)
