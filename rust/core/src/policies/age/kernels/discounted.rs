//! The two-parameter Weibull law with discounting, by fixed quadrature rules.

use std::sync::LazyLock;

use super::{Kernel, Lanes, Readings, Row, only_if, set};
use crate::broadcast::LANES;
use crate::numerics::simd::{exp, ln, quick_exp};
use crate::vectorised;

/// x is the logarithm of the age. The parameters become the shape and the discount rate.
pub const DISCOUNTED_WEIBULL: Kernel = Kernel {
    family: "weibull",
    applies: |fleet| fleet.column("discount_rate").constant() != Some(0.0),
    prepare: prepare_discounted,
    read: read_discounted,
    glance: Some(glance),
    age: |_, x| x.exp(),
    stride: 0.7,
};

/// Shares of the age, their logarithms and their weights: the 18-point Gauss rule in the root of the age. Within
/// the limits below it is good to 1e-10.
const WITHIN_AGE: [(f64, f64, f64); 18] = [
    (1.7786595941814873e-05, -10.937065421317692, 9.11637167533743e-05),
    (0.00048788085786760063, -7.625439325632988, 0.0010980962095096883),
    (0.0028835575506021612, -5.8487304865152385, 0.004103967462749137),
    (0.009632935782994706, -4.642567241584658, 0.00990721134462052),
    (0.02376421985421712, -3.739574196965324, 0.01889267908478282),
    (0.04845043029333071, -3.027214059501503, 0.030957556720399185),
    (0.08650917401007865, -2.4475048127480625, 0.04549654024126161),
    (0.13991855482752524, -1.9666947768877001, 0.0614487501426116),
    (0.20940919418818896, -1.5634650742116563, 0.0774016676207666),
    (0.2941842072299242, -1.2235491526433926, 0.09174071534237731),
    (0.3918047805190308, -0.9369915721193066, 0.10282773360322144),
    (0.4982603354729213, -0.6966325765561159, 0.10918813488500394),
    (0.6082212613672783, -0.4972165464951026, 0.10968535795025175),
    (0.7154512629145704, -0.3348417984278336, 0.10366252762669588),
    (0.8133378947555179, -0.2066086410727611, 0.09103483276166675),
    (0.8954860240481579, -0.11038866447288773, 0.07232176279214043),
    (0.9563118304292654, -0.04467123665927768, 0.04861645268545971),
    (0.9915829550168728, -0.008452668342708258, 0.021524849809728124),
];

/// The same for the 3-point Gauss rule in the age itself.
const ROUGHLY_WITHIN_AGE: [(f64, f64, f64); 3] = [
    (0.1127016654, -2.1830110809, 0.2777777778),
    (0.5, -std::f64::consts::LN_2, 0.4444444444),
    (0.8872983346, -0.119574012, 0.2777777778),
];

/// ln u and weights for a mean over the cumulative hazard u at failure, by a double-exponential rule that is good to 1e-11.
static OVER_LIFE: LazyLock<[(f64, f64); 27]> = LazyLock::new(|| {
    let rule: [(f64, f64); 27] = std::array::from_fn(|k| {
        let tau = 0.27 * k as f64 - 3.41;
        let ln_cumulative_hazard = tau - (-tau).exp();
        (ln_cumulative_hazard, (ln_cumulative_hazard - ln_cumulative_hazard.exp()).exp() * (1.0 + (-tau).exp()))
    });
    let total: f64 = rule.iter().map(|node| node.1).sum();
    rule.map(|(ln_cumulative_hazard, weight)| (ln_cumulative_hazard, weight / total))
});

vectorised! {
    fn prepare_discounted(lanes: &mut Lanes, discount_rate: &Row) {
        let (count, mut inverse, mut lost) = (lanes.count.min(LANES), [0.0; LANES], [0.0; LANES]);
        for i in 0..count {
            let (shape, scale) = (lanes.parameters[0][i], lanes.parameters[1][i]);
            let (rate, start) = (discount_rate[i] * scale, lanes.target[i] / (shape - 1.0));
            let covered = (shape > 1.0) & (shape <= 8.0) & (rate > 1e-4) & (rate <= 8.0) & (lanes.target[i] > 1.5e-4 * rate.max(2.0));
            (lanes.scale[i], lanes.parameters[1][i], inverse[i]) = (scale, rate, 1.0 / shape);
            let early = ln(start) * inverse[i];
            let guess = early + (0.5 * start * inverse[i] + 0.5 * rate * exp(early) * (shape - 1.0) * inverse[i]).min(1.0) / (shape + 1.0);
            lanes.x[i] = only_if(covered & (lanes.parameters[2][i] == 0.0), guess);
        }
        let mut discounts = [0.0; LANES];
        for &(ln_cumulative_hazard, weight) in OVER_LIFE.iter() {
            // Two short loops overlap better in the processor than one with an exponential of an exponential.
            (0..count).for_each(|i| discounts[i] = lanes.parameters[1][i] * quick_exp(inverse[i] * ln_cumulative_hazard));
            (0..count).for_each(|i| lost[i] += weight * (1.0 - quick_exp(-discounts[i])));
        }
        (0..count).for_each(|i| lanes.plain[i] = lanes.parameters[1][i] * (1.0 - lost[i]) / lost[i]);
    }
}

#[inline(always)]
fn read_by<const NODES: usize>(rule: [(f64, f64, f64); NODES], lanes: &Lanes, readings: &mut Readings) {
    let (count, [shape, rate, _]) = (lanes.count.min(LANES), &lanes.parameters);
    let (mut ages, mut cumulative_hazards, mut means) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
    (0..count).for_each(|i| (ages[i], cumulative_hazards[i]) = (exp(lanes.x[i]), exp(shape[i] * lanes.x[i])));
    // The cumulative hazard itself, which is what the rule finds hardest, is added here and taken off exactly.
    (0..count).for_each(|i| means[i] = -cumulative_hazards[i] / (shape[i] + 1.0));
    let mut within = [0.0; LANES];
    for (share, ln_share, weight) in rule {
        (0..count).for_each(|i| within[i] = cumulative_hazards[i] * quick_exp(shape[i] * ln_share));
        (0..count).for_each(|i| means[i] += weight * (quick_exp(-rate[i] * ages[i] * share - within[i]) + within[i]));
    }
    for i in 0..count {
        let (u, rise) = (cumulative_hazards[i], shape[i] - 1.0);
        let (planned, uptime) = (
            exp(-rate[i] * ages[i] - u),
            only_if((u * shape[i] <= 8.0) & (rate[i] * ages[i] <= 3.0), ages[i] * means[i]),
        );
        set(
            readings,
            i,
            [shape[i] * u / ages[i], rise, rise * rise],
            uptime,
            planned / means[i],
            1.0 - planned - rate[i] * uptime,
        );
    }
}

vectorised! {
    fn read_discounted(lanes: &Lanes, readings: &mut Readings) {
        read_by(WITHIN_AGE, lanes, readings);
    }
}

vectorised! {
    fn glance(lanes: &Lanes, readings: &mut Readings) {
        read_by(ROUGHLY_WITHIN_AGE, lanes, readings);
    }
}

/// For the optima that are too late for that rule. The time in service is then that of a whole life, less its tail.
pub const LATE_DISCOUNTED_WEIBULL: Kernel =
    Kernel { prepare: prepare_late, read: read_late, glance: None, stride: 0.3, ..DISCOUNTED_WEIBULL };

fn prepare_late(lanes: &mut Lanes, discount_rate: &Row) {
    prepare_discounted(lanes, discount_rate);
    for i in 0..lanes.count {
        let (shape, rate, target) = (lanes.parameters[0][i], lanes.parameters[1][i], lanes.target[i]);
        // This is the root if every unit has failed by then, and then the saving is below the survival.
        let guess = (((1.0 + target) * lanes.plain[i] + target * rate) / shape).ln() / (shape - 1.0);
        lanes.x[i] = only_if(!lanes.x[i].is_nan(), if shape * guess > 3.3 { f64::INFINITY } else { guess });
    }
}

vectorised! {
    fn read_late(lanes: &Lanes, readings: &mut Readings) {
        let (count, [shape, rate, _]) = (lanes.count.min(LANES), &lanes.parameters);
        let (mut cumulative_hazards, mut tails) = ([0.0; LANES], [0.0; LANES]);
        (0..count).for_each(|i| cumulative_hazards[i] = exp(shape[i] * lanes.x[i]));
        for &(ln_cumulative_hazard, weight) in OVER_LIFE.iter() {
            let further = exp(ln_cumulative_hazard);
            for i in 0..count {
                let (cumulative_hazard, age) = (cumulative_hazards[i] + further, exp(ln(cumulative_hazards[i] + further) / shape[i]));
                tails[i] += weight * age / (shape[i] * cumulative_hazard) * exp(-rate[i] * age - cumulative_hazards[i]);
            }
        }
        for i in 0..count {
            let (u, age, rise) = (cumulative_hazards[i], exp(lanes.x[i]), shape[i] - 1.0);
            let (planned, uptime) = (exp(-rate[i] * age - u), only_if(u > 1.5, 1.0 / (lanes.plain[i] + rate[i]) - tails[i]));
            set(readings, i, [shape[i] * u / age, rise, rise * rise], uptime, age * planned / uptime, 1.0 - planned - rate[i] * uptime);
        }
    }
}
