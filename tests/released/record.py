"""Stores an object of every public class, as the installed release pickles it: `record.py COMMIT`."""

import pickle
import sys
from pathlib import Path

import numpy as np
import polars as pl
import wearout as wo
from scipy import stats

LIFE, COSTS = "wo.Weibull(2.5, 10)", "preventive_cost=1, failure_cost=8"
LIVES = "[310, 450, 520, 150, 240, 600], [1, 1, 0, 1, 1, 1]"
FLEET = "{'shape': [2.5, 3], 'scale': [10, 20], 'age': [1, 9]}"
WEAR = "*pl.read_csv('examples/bush_wear_histories.csv'), threshold=6"
LOG = "[1, 1, 1, 1, 2, 2, 2, 2], [4, 7, 8, 9, 5, 8, 9, 10], [1, 1, 1, 0, 1, 1, 1, 0]"
STAGED = f"{LIFE}, maintenance_cost=1, replacement_cost=6, repair_cost=3"
BEST = "it.optimize().cost_rate"
# How an object is made, and a number that it gives.
OBJECTS = {
    "[wo.Exponential(2), wo.Gamma(2, 3), wo.Normal(5, 1), wo.LogLogistic(3, 2), wo.Gompertz(0.1, 2)]": (
        "[law.mean() for law in it]"
    ),
    f"wo.KOutOfN(2, [{LIFE}, wo.Parallel({LIFE}, {LIFE}), {LIFE}])": "it.sf(9)",
    f"wo.RunToFailure({LIFE}, failure_cost=8)": BEST,
    f"wo.AgeReplacement({LIFE}, {COSTS}, discount_rate=0.01)": BEST,
    f"wo.AgeReplacement(stats.geom(0.2), {COSTS})": BEST,
    f"wo.AgeReplacement({LIFE}, {COSTS}).optimize()": "it.to_frame()['interval'][0]",
    f"wo.AgeReplacement({LIFE}, {COSTS}).simulate(4, cycles=100, seed=1)": "it.cost_rate",
    f"wo.BlockReplacement({LIFE}, {COSTS})": BEST,
    f"wo.ModifiedBlockReplacement(wo.Discrete([0.1, 0.2, 0.7]), {COSTS}, visit_cost=0.1)": BEST,
    f"wo.MinimalRepair({LIFE}, preventive_cost=1, repair_cost=2)": BEST,
    f"wo.DeferredReplacement({LIFE}, replacement_cost=1, downtime_cost_rate=2)": BEST,
    f"wo.OpportunisticReplacement({LIFE}, {COSTS}, opportunity_rate=1)": BEST,
    f"wo.RepairOrReplace({LIFE}, {COSTS}, repair_cost=2)": BEST,
    f"wo.RepairCostLimit({LIFE}, repair_cost=wo.Exponential(1), replacement_cost=5)": BEST,
    f"wo.RepairTimeLimit({LIFE}, repair_time=wo.Weibull(0.7, 1), repair_cost_rate=2, replacement_cost=3)": BEST,
    f"wo.FiniteHorizonReplacement({LIFE}, {COSTS}, horizon=20)": "it.total_cost(4)",
    f"wo.FiniteHorizonReplacement({LIFE}, {COSTS}, horizon=20).optimize()": "it.total_cost",
    f"wo.Inspection({LIFE}, inspection_cost=1, downtime_cost_rate=4)": "it.optimize().total_cost",
    f"wo.ChanceMaintenance({LIFE}, maintenance_cost=1, repair_cost=3, success_probability=0.7)": BEST,
    f"wo.DependentModes({LIFE}, wo.Weibull(2, 30), maintenance_cost=1, replacement_cost=6, repair_cost=3)": BEST,
    f"wo.GeometricProcess({LIFE}, life_ratio=1.1, replacement_cost=6, repair_time=1, repair_cost_rate=9, "
    "maintenance_time=0.1, maintenance_cost_rate=2)": BEST,
    f"wo.ImperfectMaintenance({STAGED}, hazard_factor=1.2, major_fraction=wo.ByAge([0, 9], [0.1, 0.3]))": BEST,
    f"wo.ImperfectMaintenance({STAGED}, hazard_factor=1.2).optimize('sequential')": "it.intervals",
    "wo.MarkovChain([[0.5, 0.5], [0.2, 0.8]])": "it.stationary()",
    f"wo.fit({LIVES}, by=list('aaabbb'))": "it.group('a').confidence_interval()['scale']",
    f"wo.fit({LIVES}, law='auto')": "it.cdf_bounds(300)",
    f"wo.life_table({LIVES}, step=200)": "it.law.mean()",
    "wo.read_records('examples/pump_log.csv', assets='examples/pumps.csv', end='2025-12-31')": (
        "[it.to_frame()['time'].sum(), it.left_out.height, bool(str(it))]"
    ),
    "wo.read_records('examples/conveyor_log.csv')": "[it.failures, bool(str(it))]",
    f"wo.sweep({FLEET}, 'age_replacement', {COSTS})": "it.to_frame()['interval']",
    f"wo.forecast({FLEET}, period=3, runs=50, {COSTS})": "it.due['deferral_cost']",
    f"wo.forecast({FLEET}, period=3, runs=50, budget=0.2, period_budget=1, {COSTS})": "it.due['due_in']",
    f"wo.allocate({FLEET}, 0.2, {COSTS})": "[it.cost_rate, it.curve['budget'][-1]]",
    f"wo.fit_repairable({LOG})": "[*it.confidence_interval()['shape'], it.trend_statistic]",
    f"wo.fit_degradation({WEAR}, model='linear')": "it.life.median()",
    f"wo.fit_degradation({WEAR}, model='similarity')": "it.remaining_life([0, 1000], [0.31, 0.78]).median()",
    f"wo.fit_degradation({WEAR}).remaining_life([0, 1000], [0.31, 0.78])": "it.median()",
    f"wo.replay({WEAR}, cost_ratio=0.25)": "it.to_frame().select(pl.selectors.float()).fill_null(0).to_numpy()",
}

if __name__ == "__main__":
    record = {}
    for made, use in OBJECTS.items():
        stored = pickle.dumps(eval(made, {"wo": wo, "pl": pl, "stats": stats}))
        record[made] = stored, use, np.asarray(eval(use, {"it": pickle.loads(stored), "pl": pl})).tolist()
    Path(__file__).with_name(f"{sys.argv[1]}.pickle").write_bytes(pickle.dumps(record))
