"""Problems that have defeated a search. Each of `HARD` has its options and its scale of time."""

import wearout as wo
from scipy import stats

HARD = {
    "the optimum is within a failure-free period": (
        wo.OpportunisticReplacement(
            life=wo.Weibull(0.7743630450663157, 19278.57731867549, 13715.353784373292),
            preventive_cost=0.07430107939943713,
            failure_cost=0.4201006855978303,
            opportunity_rate=0.007188673968461098,
        ),
        {},
        1.93e04,
    ),
    "an unmaintainable hazard peaks": (
        wo.ImperfectMaintenance(
            life=wo.Gompertz(0.046918155983092805, 0.0067958312540396795),
            maintenance_cost=15.88934733048756,
            replacement_cost=0.12154929691022535,
            hazard_factor=1.0089575533037425,
            time_factor=1.0060803604265178,
            major_fraction=0.11574483764293349,
            final_major_cost=0.15605305224157934,
            unmaintainable=wo.Lognormal(-4.991445905669119, 1.0351878640841043),
        ),
        {"max_stages": 8, "schedule": "periodic"},
        0.0068,
    ),
    "three moments miss a periodic optimum": (
        wo.ImperfectMaintenance(
            life=wo.Exponential(5.4451413232192084e-09),
            maintenance_cost=0.22446057994929114,
            replacement_cost=0.5845908886588242,
            repair_cost=0.43820803998710756,
            hazard_factor=1.6606844628861213,
            time_factor=1.0046014267716674,
            major_fraction=0.5000673567938677,
            major_cost=112.70070840976435,
            final_major_cost=0.1296144654801987,
            unmaintainable=wo.Parallel(
                wo.Weibull(3.782510577256633, 183649962.53371665), wo.Exponential(3.605354507963244e-09)
            ),
        ),
        {"max_stages": 8, "schedule": "periodic"},
        1.84e08,
    ),
    "three moments miss a sequential optimum": (
        wo.ImperfectMaintenance(
            life=wo.Series(
                wo.Weibull(0.5208614173142558, 138822.6365363458), wo.Weibull(2.500588144127274, 13882.26365363458)
            ),
            maintenance_cost=69.89546503109723,
            replacement_cost=0.6197761768747043,
            repair_cost=1.7291948918103373,
            hazard_factor=1.1334818150810995,
            time_factor=1.0315157964828114,
            age_factor=1.0,
            major_fraction=1.0,
            unmaintainable=wo.Weibull(1.0450369380342297, 13882.26365363458, 9123.591719060572),
        ),
        {"max_stages": 8, "schedule": "sequential"},
        1.39e04,
    ),
    "an unmaintainable hazard is infinite after a delay": (
        wo.ImperfectMaintenance(
            life=wo.Gamma(4.693224621482415, 802.0937244886295),
            maintenance_cost=1.409355694077735,
            replacement_cost=0.04997252795990357,
            major_fraction=0.5109034039850583,
            unmaintainable=wo.Weibull(0.7124467970855601, 802.0937244886295, 81.49265542282073),
            unmaintainable_repair_cost=0.06876672328950037,
        ),
        {"max_stages": 8, "schedule": "periodic"},
        802,
    ),
    "the optimum is just before a law's end": (
        wo.ImperfectMaintenance(
            life=stats.beta(1.917305558305291, 0.8761074452802313, scale=1530.7121982108508),
            maintenance_cost=9.004835421108876,
            replacement_cost=54.31436601840007,
            major_fraction=0.3676264431960451,
            final_major_cost=0.2973160455911995,
        ),
        {"max_stages": 8, "schedule": "periodic"},
        1.53e03,
    ),
    "the ends of the stages lie along a valley": (
        wo.ImperfectMaintenance(
            life=wo.Exponential(1.988278454591765e-06),
            maintenance_cost=3.324456917811058,
            replacement_cost=71.92453977266752,
            hazard_factor=1.3168755730564772,
            major_fraction=0.7147787933348853,
            unmaintainable=wo.Weibull(14.184023798721956, 502947.66192863113),
            unmaintainable_repair_cost=21.828119077714483,
        ),
        {"max_stages": 8, "schedule": "sequential"},
        5.03e05,
    ),
    "repairs end before a hazard peaks, and the unit runs on": (
        wo.RepairOrReplace(
            life=wo.LogLogistic(24.63095232101847, 0.26782647278812294),
            preventive_cost=68.10281110111788,
            failure_cost=28.14045712815064,
            repair_cost=0.7929448924572449,
            major_fraction=0.5041088217967964,
        ),
        {},
        0.268,
    ),
    "the series of failures barely converges": (
        wo.ChanceMaintenance(
            life=wo.Gompertz(0.0003718820817004636, 0.0002446151756549924),
            maintenance_cost=72.63079359274106,
            repair_cost=0.06879751232997537,
            success_probability=0.2822425595880132,
        ),
        {},
        0.000245,
    ),
    "maintenance is free": (
        wo.GeometricProcess(
            life=wo.Normal(-4233093.562421783, 5889046.42251865),
            replacement_cost=1.7815587411606661,
            life_ratio=1.6770741881151563,
            repair_time=50826.49692624253,
            repair_ratio=1.0070279659620807,
            repair_cost_rate=3.430830379892787e-05,
            maintenance_time=16991.15236947131,
            maintenance_ratio=1.068365141023819,
            replacement_cost_rate=1.5666395489205144e-06,
            reward_rate=3.690292904241298e-08,
        ),
        {"max_stages": 8},
        5.89e06,
    ),
}
CLOSE_SCHEDULES = [
    wo.ImperfectMaintenance(
        life=wo.Series(
            wo.Weibull(0.5531413010364944, 12386826.394833026), wo.Weibull(2.680316158345232, 1238682.6394833026)
        ),
        maintenance_cost=150.84998290971635,
        replacement_cost=0.06135541409663079,
        repair_cost=0.8205320920974165,
        hazard_factor=1.011900134189418,
        time_factor=1.104304535979477,
        age_factor=1.0,
        major_cost=0.05838311339590412,
        unmaintainable=wo.Gompertz(0.017838677772324313, 1238682.6394833026),
    ),
    wo.ImperfectMaintenance(
        life=wo.Series(
            wo.Weibull(0.8170503382038108, 99768572.06765828), wo.Weibull(3.8385488191582624, 9976857.206765827)
        ),
        maintenance_cost=0.7532655929053474,
        replacement_cost=0.11820649092531565,
        repair_cost=0.10334073771113718,
        major_cost=0.0371968549245881,
    ),
    wo.ImperfectMaintenance(
        life=wo.Series(
            wo.Weibull(0.5827008567250072, 20722.095227984857), wo.Weibull(3.2548140948691264, 2072.2095227984855)
        ),
        maintenance_cost=0.08726483563227713,
        replacement_cost=148.84961054156844,
        repair_cost=0.10534348149460704,
        hazard_factor=1.0406304938326412,
        final_major_cost=6.37539958730226,
    ),
    wo.ImperfectMaintenance(
        life=wo.Exponential(1.0648858294469366e-09),
        maintenance_cost=0.03721227838008393,
        replacement_cost=0.4895582603545318,
        repair_cost=82.02953030418243,
        hazard_factor=1.6721104471219497,
        time_factor=1.0537397404090871,
        major_fraction=0.5715478247886335,
        final_major_cost=95.70115722693157,
        unmaintainable=wo.Normal(5963316531.437695, 939067806.4702618),
    ),
]
