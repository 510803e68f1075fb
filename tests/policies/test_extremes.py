"""Wide random parameters, with every kind of law: an answer is right, or it is refused."""

import inspect
import os
import re
import warnings

import numpy as np
import pytest
import wearout as wo
from scipy import stats

from tests.policies.hard_problems import CLOSE_SCHEDULES, HARD
from tests.policies.recipes import RECIPES, leaves_used_units
from tests.policies.test_properties import COUNTS, cost_name, cost_of, decision_of, is_beyond_reach

ROUNDS = 6 * int(os.environ.get("WEAROUT_TEST_SEEDS", "2"))
POLICIES = list(dict.fromkeys(recipe.policy for recipe in RECIPES))
CYCLES, SLACK = 5000, 0.02
REFUSALS = ("needs the hazard within a period", "the law has a last age", "hazard falls to 0", "5,000 repairs")
STATED_ACCURACY = {wo.ModifiedBlockReplacement: 1e-3, wo.FiniteHorizonReplacement: 1e-5}
LAW_ARGUMENTS = ("life", "maintainable", "unmaintainable", "defect", "delay", "slip", "repaired_life")
FRACTIONS = ("age_factor", "major_fraction", "success_probability", "detection_probability", "renewal_probability")
# The arguments that make a variant of a policy.
VARIANTS = {
    "slip": wo.AgeReplacement,
    "running_cost": wo.AgeReplacement,
    "deadline_cost": wo.OpportunisticReplacement,
    "age_reduction": wo.ImperfectMaintenance,
    "renewal_probability": wo.RepairCostLimit,
    "repaired_life": wo.RepairTimeLimit,
}
MODELS = {policy.name: (policy, None) for policy in POLICIES} | {name: (kind, name) for name, kind in VARIANTS.items()}
TREATMENTS = {"replace": "failure_cost", "repair": "repair_cost", "used": "used_cost", "wait": "downtime_cost_rate"}


def spread(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def wild_law(random, scale):
    def some(low, high):
        return spread(random, low, high)

    kinds = [
        lambda: wo.Weibull(some(0.4, 40), scale),
        lambda: wo.Weibull(some(0.6, 10), scale, scale * some(0.01, 5)),
        lambda: wo.Exponential(1 / scale),
        lambda: wo.Gamma(some(0.4, 100), scale),
        lambda: wo.Lognormal(np.log(scale), some(0.03, 2)),
        lambda: wo.Normal(scale * random.uniform(-1, 10), scale),
        lambda: wo.LogLogistic(some(0.8, 30), scale),
        lambda: wo.Gompertz(some(1e-4, 5), scale),
        lambda: stats.beta(some(0.7, 5), some(0.7, 5), scale=scale),
        lambda: wo.Discrete(random.dirichlet(np.full(random.integers(1, 30), 0.3)), scale),
        lambda: wo.Series(wo.Weibull(some(0.5, 0.9), 10 * scale), wo.Weibull(some(2, 8), scale)),
        lambda: wo.Parallel(wo.Weibull(some(1, 8), scale), wo.Exponential(some(0.3, 9) / scale)),
    ]
    return kinds[random.integers(len(kinds))]()


def wild_arguments(policy, variant, random, scale):
    arguments, needed, unused = {}, {variant}, {*VARIANTS, *["age_factor"] * (variant == "age_reduction")}
    if policy is wo.ExtendedBlockReplacement:
        arguments = {
            "early": ["replace", "repair"][random.integers(2)],
            "late": [*TREATMENTS][random.choice([0, 2, 3])],
        }
        needed, unused = {TREATMENTS[word] for word in arguments.values()}, {*arguments, *TREATMENTS.values()}
    for name, parameter in inspect.signature(policy).parameters.items():
        if name in unused - needed:
            continue
        if name not in needed and parameter.default is not parameter.empty and random.random() < 0.45:
            continue
        if name in LAW_ARGUMENTS or (policy, name) in [
            (wo.RepairCostLimit, "repair_cost"),
            (wo.RepairTimeLimit, "repair_time"),
        ]:
            arguments[name] = wild_law(random, 1 if name == "repair_cost" else scale)
        elif name in FRACTIONS:
            arguments[name] = random.choice([1, random.uniform(0.02, 1), random.uniform(0.02, 1)])
        elif name.endswith(("factor", "ratio", "acceleration")):
            arguments[name] = 1 + spread(random, 0.003, 1)
        elif name == "horizon":
            arguments[name] = scale * random.integers(1, 12)
        elif name == "units":
            arguments[name] = round(spread(random, 1, 300))
        elif name.endswith(("time", "slope", "reduction")):
            arguments[name] = scale * spread(random, 1e-4, 1)
        else:
            arguments[name] = spread(random, 0.03, 300) / (scale if name.endswith(("rate", "running_cost")) else 1)
    return arguments


def deciding_law(policy):
    """The law whose periods bind the decisions, if it is a life table."""
    limited = {wo.RepairTimeLimit: "repair_time", wo.RepairCostLimit: "repair_cost"}.get(type(policy))
    return getattr(policy, limited) if limited else policy._laws()[0]


def typical_decision(policy, age):
    return policy.repair_cost / age if isinstance(policy, wo.RepairCostRateLimit) else age


def is_searched(policy, decisions):
    """Which decisions are within the bounds that the manual gives for a search."""
    if isinstance(policy, wo.ExtendedBlockReplacement) and policy.late == "used":
        return leaves_used_units(policy, decisions)
    if isinstance(policy, wo.FailureCountReplacement):
        return policy.life.cumulative_hazard(250 * decisions["interval"]) >= decisions["failures"]
    return True


def nearby(policy, decision, random, scale):
    """Decisions from a hair's breadth to a hundred times away."""
    step = getattr(deciding_law(policy), "step", None)
    others, count = {}, 12 if isinstance(policy, wo.ModifiedBlockReplacement) else 60
    for name, value in decision.items():
        value = np.where((value > 0) & (value < np.inf), value, 3 if name in COUNTS else scale)
        values = value * np.exp(random.normal(size=(count, *value.shape)).T * np.geomspace(1e-3, 2, count)).T
        if name in COUNTS:
            others[name] = np.clip(values.round(), 1, 8)
        else:
            others[name] = np.ceil(values / step) * step if step else values
    return others


def is_cut_short(policy, best):
    """Repair is not planned beyond the peak of a hazard that falls to 0, where old units seem to stop failing."""
    stopped = best.status != wo.Status.RUN_TO_FAILURE or isinstance(policy, wo.RepairCostLimit)
    return stopped and "repair" in repr(policy) and policy._laws()[0].hazard(np.inf) == 0


def can_be_sampled(policy, best):
    """Not where the cost comes from very rare cycles, or has no variance to give a standard error."""
    if isinstance(policy, wo.ChanceMaintenance) and isinstance(policy.life, wo.Gompertz):
        return False
    return getattr(policy, "discount_rate", 0) * getattr(best, "interval", 0) < 10


def random_for(policy, *seeds):
    return np.random.default_rng([*seeds, *policy.name.encode()])


def is_for_a_stated_reason(error):
    return re.search("|".join(REFUSALS), str(error)) is not None


def check(built, best, scale, random):
    """Holds an optimum against other decisions and against simulation."""
    least, decision, where = cost_of(built, best), decision_of(built, best), f"{best} of {built}"
    assert best.status != wo.Status.NOT_CONVERGED or is_beyond_reach(built, best).all(), where
    assert not np.isnan(least), where
    if decision and not is_cut_short(built, best):
        with warnings.catch_warnings(action="ignore", category=wo.WearoutWarning):
            rivals = nearby(built, decision, random, typical_decision(built, scale))
            others = getattr(built, cost_name(built))(**rivals)
        if best.status == wo.Status.AT_LIMIT:
            others = np.where(is_searched(built, rivals), others, np.inf)
        accuracy = 1e-5 if hasattr(built, "unmaintainable") else STATED_ACCURACY.get(type(built), 1e-8)
        assert np.nanmin(others) >= least - accuracy * abs(least), where
    if best.status != wo.Status.OPTIMAL or not can_be_sampled(built, best):
        return
    # A rare, dear failure may never be seen, and is then missing from the standard error. The cycles are enough for
    # what can go unseen to be within the slack.
    costs = [value for name, value in built._arguments.items() if name.endswith("cost") and type(value) is float]
    cycles = max(CYCLES, int(4 * max(costs, default=1) / min(filter(None, costs), default=1) / SLACK))
    rule = {"intervals": best.intervals} if isinstance(built, wo.FiniteHorizonReplacement) else decision
    try:
        played = built.simulate(**rule, cycles=cycles, seed=int(random.integers(2**32)))
    except wo.InputError as error:
        refusal = str(error)
    else:
        assert abs(cost_of(built, played) - least) <= 5 * played.standard_error + SLACK * abs(least), (
            f"{played}, {where}"
        )
        return
    assert "events" in refusal, where


def is_answered(policy, variant, seed):
    """Checks one random problem. False if it is refused."""
    random = random_for(policy, seed)
    scale, takes = spread(random, 1e-6, 1e9), inspect.signature(policy.optimize).parameters
    options = {"max_stages": 8} if "max_stages" in takes else {}
    if "schedule" in takes:
        options["schedule"] = random.choice(["periodic", "sequential"]).item()
    try:
        built = policy(**wild_arguments(policy, variant, random, scale))
        best = built.optimize(**options)
    except wo.InputError as error:
        if is_for_a_stated_reason(error):
            return False
        raise
    check(built, best, scale, random)
    return True


@pytest.mark.parametrize("name", HARD)
def test_hard_problems(name):
    built, options, scale = HARD[name]
    check(built, built.optimize(**options), scale, np.random.default_rng(0))


@pytest.mark.parametrize("name", MODELS)
def test_wide_random_parameters(name):
    assert sum(is_answered(*MODELS[name], seed) for seed in range(ROUNDS)) >= ROUNDS / 2


def is_answered_on_a_step(policy, variant, seed):
    """Checks one random problem with limits against every multiple of the step that they allow."""
    random = random_for(policy, seed, 1)
    scale, takes = spread(random, 1e-6, 1e9), inspect.signature(policy.optimize).parameters
    name, first, count = "limit" if "limit" in takes else "interval", random.integers(1, 9), random.integers(1, 80)
    held = {name: 3 for name in COUNTS if name in takes}
    held |= {"repair_until": np.inf} if "repair_until" in takes else {}
    try:
        built = policy(**wild_arguments(policy, variant, random, scale))
        law = deciding_law(built)
        step = (
            law.step
            if isinstance(law, wo.Discrete)
            else typical_decision(built, law.median()) * spread(random, 0.01, 0.5)
        )
        held |= {name: 5 * step for name in ("switch_time", "deadline") if name in built._decisions}
        allowed = step * np.arange(first, first + count)
        best = built.optimize(**held, step=step, min_interval=allowed[0], max_interval=allowed[-1])
    except wo.InputError as error:
        if is_for_a_stated_reason(error):
            return False
        raise
    if not is_cut_short(built, best):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*over 5,000 repairs")
            costs = getattr(built, cost_name(built))(**held, **{name: allowed})
        accuracy = 1e-5 if hasattr(built, "unmaintainable") else 1e-9
        assert cost_of(built, best) == pytest.approx(np.nanmin(costs), rel=accuracy, abs=0), (
            f"seed {seed}: {best} of {built}"
        )
    return True


@pytest.mark.parametrize(
    "name", [name for name in MODELS if MODELS[name][0] not in (wo.RunToFailure, *STATED_ACCURACY)]
)
def test_wide_random_parameters_on_a_step(name):
    assert sum(is_answered_on_a_step(*MODELS[name], seed) for seed in range(ROUNDS)) >= ROUNDS / 2


@pytest.mark.parametrize("policy", CLOSE_SCHEDULES)
def test_no_rule_beats_the_sequential_schedule_and_each_has_a_cost(policy):
    least = policy.optimize("sequential", max_stages=6).cost_rate
    for schedule in ("periodic", "hazard_limit", "reliability_limit"):
        assert least * (1 - 1e-5) <= policy.optimize(schedule, max_stages=6).cost_rate < 3 * least, schedule


def test_one_stage_of_major_failures_is_age_replacement_beyond_the_hazards_peak():
    life = wo.Lognormal(0, 1.2)
    staged = wo.ImperfectMaintenance(life, maintenance_cost=1, replacement_cost=1, major_fraction=1, major_cost=4)
    assert staged.optimize(stages=1).cost_rate == pytest.approx(5 / np.exp(0.72), rel=1e-10)


@pytest.mark.parametrize("life", [wo.Weibull(1e9, 150), wo.Normal(150, 1e-20), wo.Weibull(2, 1e-30, 150)], ids=repr)
@pytest.mark.parametrize(
    ("policy", "costs"),
    [
        (wo.AgeReplacement, {"failure_cost": 900}),
        (wo.BlockReplacement, {"failure_cost": 900}),
        (wo.RepairOrReplace, {"failure_cost": 900, "repair_cost": 500}),
    ],
)
def test_a_certain_life_is_replaced_just_before_its_end(life, policy, costs):
    assert policy(life, preventive_cost=150, **costs).optimize().cost_rate == pytest.approx(1, rel=1e-7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wo.Weibull(1e20, 150), "0.01 to 1e9"),
        (lambda: wo.Gamma(1e308, 150), "0.01 to 1e8"),
        (lambda: wo.Lognormal(25_000, 0.5), "mean of ln t"),
        (lambda: wo.Inspection(wo.Weibull(0.01, 1), inspection_cost=1, downtime_cost_rate=5).optimize(), "1e14 checks"),
        (
            lambda: wo.ModifiedBlockReplacement(
                wo.Gamma(1e8, 1), preventive_cost=1, failure_cost=6, visit_cost=0.1
            ).optimize(),
            "200 standard deviations",
        ),
    ],
)
def test_what_floats_or_time_cannot_hold_is_refused(call, message):
    with pytest.raises(wo.InputError, match=message):
        call()
