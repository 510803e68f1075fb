"""The same fleet under other laws, which must not be far slower than the plain Weibull law."""

import numpy as np
import pytest
import wearout as wo

from benches import baselines

VARIANTS = {
    "wearout": lambda shape, scale: (wo.Weibull, (shape, scale), {}),
    "gamma": lambda shape, scale: (wo.Gamma, (shape, scale), {}),
    "lognormal": lambda shape, scale: (wo.Lognormal, (np.log(scale), 1 / shape), {}),
    "three-parameter Weibull": lambda shape, scale: (wo.Weibull, (shape, scale, 0.1 * scale), {}),
    "discounted": lambda shape, scale: (wo.Weibull, (shape, scale), {"discount_rate": 0.5 / scale}),
    "log-logistic": lambda shape, scale: (wo.LogLogistic, (shape, scale), {}),
    "normal": lambda shape, scale: (wo.Normal, (scale, scale / shape), {}),
    "Gompertz": lambda shape, scale: (wo.Gompertz, (np.exp(-shape), scale), {}),
}
WORK = {
    wo.AgeReplacement: ("Age replacement by law", 1_000_000),
    wo.BlockReplacement: ("Block replacement by law", 10_000),
}


@pytest.mark.parametrize(
    ("policy", "variant"),
    [(policy, name) for policy in WORK for name in VARIANTS if (policy, name) != (wo.BlockReplacement, "discounted")],
)
def test_law(race, sized, policy, variant):
    work, assets = WORK[policy]
    shape, scale, failure_cost = baselines.fleet(sized(assets))
    law, parameters, others = VARIANTS[variant](shape, scale)
    race(
        work,
        variant,
        lambda: policy(law(*parameters), preventive_cost=1, failure_cost=failure_cost, **others).optimize(),
        rounds=10,
    )


@pytest.mark.parametrize("policy", WORK)
@pytest.mark.parametrize(("rival", "threads"), [("wearout", 2), ("one thread", 1)])
def test_threads(race, sized, policy, rival, threads):
    shape, scale, failure_cost = baselines.fleet(sized(WORK[policy][1]))
    wo.set_threads(threads)
    race(
        f"{policy.__name__} on two threads",
        rival,
        lambda: policy(wo.Weibull(shape, scale), preventive_cost=1, failure_cost=failure_cost).optimize(),
        rounds=30,
    )
    wo.set_threads(None)
