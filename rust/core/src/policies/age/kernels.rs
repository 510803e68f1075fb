//! Where a gamma, lognormal or Weibull law stands at a trial age, for the search across SIMD lanes.

use std::sync::LazyLock;

use super::lanes::{Kernel, Lanes, Readings, Row};
use crate::fleet::{Fleet, LANES, LawColumn};
use crate::numerics::simd::{exp, ln, ln_gamma, mills_ratio, normal_pdf};
use crate::vectorised;

/// In the order in which they are tried.
pub const KERNELS: [Kernel; 5] = [SHIFTED_WEIBULL, DISCOUNTED_WEIBULL, LATE_WEIBULL, GAMMA, LOGNORMAL];

fn may_have_location(fleet: &Fleet) -> bool {
    match &fleet.law_columns("life")[0] {
        LawColumn::Built { parameters, .. } => parameters[2].constant() != Some(0.0),
        listed => listed.constant().is_none_or(|law| law.start() > 0.0),
    }
}

#[inline(always)]
fn only_if(condition: bool, value: f64) -> f64 {
    if condition { value } else { f64::NAN }
}

/// Sets lane i from the hazard h, its first two derivatives in x over h, L, the slope of ln L, and F.
#[inline(always)]
fn set(
    readings: &mut Readings,
    i: usize,
    [hazard, rise, rise_of_rise]: [f64; 3],
    served: f64,
    growth: f64,
    failed: f64,
) {
    let product = hazard * served;
    (readings.gap[i], readings.slope[i]) = (product - failed, product * rise);
    readings.bend[i] = product * (rise_of_rise + rise * growth);
    (readings.hazard[i], readings.served[i], readings.growth[i]) = (hazard, served, growth);
}

/// Σ tⁿ/[(a + 1)…(a + n)] for n from 1 to TERMS, with one division. NaN if the last term still counts.
#[inline(always)]
fn gamma_series<const TERMS: usize>(a: &Row, t: &Row, count: usize) -> Row {
    let (mut above, mut below, mut power) = ([0.0; LANES], [1.0; LANES], [1.0; LANES]);
    for group in (0..TERMS / 8).rev() {
        for i in 0..count {
            for n in (8 * group + 1..=8 * group + 8).rev() {
                (above[i], below[i]) = (t[i] * (above[i] + below[i]), below[i] * (a[i] + n as f64));
            }
            power[i] *= ((t[i] * t[i]) * (t[i] * t[i])).powi(2);
        }
    }
    (0..count).for_each(|i| above[i] = only_if(power[i] <= 1e-14 * above[i], above[i] / below[i]));
    above
}

/// x is the logarithm of the age. The parameters become the shape and ln Γ(shape + 1).
const GAMMA: Kernel = Kernel {
    family: "gamma",
    applies: |_| true,
    prepare: prepare_gamma,
    read: read_gamma,
    age: |_, x| x.exp(),
    stride: 0.7,
};

vectorised! {
    fn prepare_gamma(lanes: &mut Lanes, discount_rate: &Row) {
        for (i, &discount_rate) in discount_rate.iter().enumerate().take(lanes.count) {
            let (shape, ln_factorial) = (lanes.parameters[0][i], ln_gamma(lanes.parameters[0][i] + 1.0));
            (lanes.scale[i], lanes.parameters[1][i], lanes.plain[i]) = (lanes.parameters[1][i], ln_factorial, 1.0 / shape);
            // The gap starts as (shape − 1)·F, and ends at shape − 1.
            let share = lanes.target[i] / (shape - 1.0);
            let early = (ln(share) + ln_factorial) / shape;
            let guess = early + exp(early) / shape * (1.0 + 1.2 * share);
            lanes.x[i] = only_if((discount_rate == 0.0) & (shape < 1e3), if (share > 0.0) & (share < 1.0) { guess } else { f64::INFINITY });
        }
    }
}

vectorised! {
    fn read_gamma(lanes: &Lanes, readings: &mut Readings) {
        let (count, [shape, ln_factorial, _], mut ages) = (lanes.count.min(LANES), &lanes.parameters, [0.0; LANES]);
        (0..count).for_each(|i| ages[i] = exp(lanes.x[i]));
        let series = gamma_series::<40>(shape, &ages, count);
        for i in 0..count {
            let (a, t) = (shape[i], ages[i]);
            let term = exp(a * lanes.x[i] - t - ln_factorial[i]);
            let failed = term * (1.0 + series[i]);
            let survival = only_if(failed < 0.9995, 1.0 - failed);
            let (turnover, served) = (a * term / survival, t * survival + a * term * series[i]);
            let rise = a - 1.0 - t + turnover;
            set(readings, i, [turnover / t, rise, rise * rise - t + turnover * (1.0 + rise)], served, t * survival / served, failed);
        }
    }
}

/// x is the normal score.
const LOGNORMAL: Kernel = Kernel {
    family: "lognormal",
    applies: |_| true,
    prepare: prepare_lognormal,
    read: read_lognormal,
    age: |[_, sigma, _], x| (sigma * x).exp(),
    stride: 0.8,
};

vectorised! {
    fn prepare_lognormal(lanes: &mut Lanes, discount_rate: &Row) {
        for (i, &discount_rate) in discount_rate.iter().enumerate().take(lanes.count) {
            let [mu, sigma] = [lanes.parameters[0][i], lanes.parameters[1][i]];
            (lanes.scale[i], lanes.plain[i]) = (exp(mu), exp(-0.5 * sigma * sigma));
            // The gap starts as the density over sigma, and peaks no earlier than the score −sigma.
            let guess = -(-2.0 * ln(2.5 * sigma * lanes.target[i])).max(sigma * sigma + 0.3).sqrt();
            lanes.x[i] = only_if((discount_rate == 0.0) & (mu.abs() < 700.0) & (sigma < 10.0), guess);
        }
    }
}

vectorised! {
    fn read_lognormal(lanes: &Lanes, readings: &mut Readings) {
        for i in 0..lanes.count.min(LANES) {
            let (z, sigma) = (lanes.x[i], lanes.parameters[1][i]);
            let (density, age) = (normal_pdf(z), exp(sigma * z));
            let (tail, shifted) = (density * mills_ratio(z), age * density * mills_ratio(z - sigma));
            let (failed, survival) = if z < 0.0 { (tail, 1.0 - tail) } else { (1.0 - tail, tail) };
            let served = age * survival + if z < sigma { shifted } else { 1.0 / lanes.plain[i] - shifted };
            let turnover = density / survival;
            let rise = turnover - z - sigma;
            let hazards = [turnover / (sigma * age), rise, rise * rise + turnover * (turnover - z) - 1.0];
            set(readings, i, hazards, served, sigma * age * survival / served, failed);
        }
    }
}

/// For the assets that the series of the plain law leaves: late optima, and none at all. x is the logarithm of the age.
const LATE_WEIBULL: Kernel = Kernel {
    family: "weibull",
    applies: |_| true,
    prepare: prepare_late,
    read: read_late,
    age: |_, x| x.exp(),
    stride: 0.3,
};

vectorised! {
    fn prepare_late(lanes: &mut Lanes, discount_rate: &Row) {
        for (i, &discount_rate) in discount_rate.iter().enumerate().take(lanes.count) {
            let (shape, ln_mean) = (lanes.parameters[0][i], ln_gamma(1.0 + 1.0 / lanes.parameters[0][i]));
            (lanes.scale[i], lanes.parameters[1][i], lanes.plain[i]) = (lanes.parameters[1][i], 1.0 / shape, exp(-ln_mean));
            // This is the root if every unit has failed by then, and then the saving is below the survival.
            let guess = (ln((1.0 + lanes.target[i]) / shape) - ln_mean) / (shape - 1.0);
            let pointless = (shape <= 1.0) | (shape * guess > 3.3);
            let covered = (discount_rate == 0.0) & (lanes.parameters[2][i] == 0.0) & (shape > 0.01);
            lanes.x[i] = only_if(covered, if pointless { f64::INFINITY } else { guess });
        }
    }
}

vectorised! {
    fn read_late(lanes: &Lanes, readings: &mut Readings) {
        let (count, [shape, inverse, _], mut exposures) = (lanes.count.min(LANES), &lanes.parameters, [0.0; LANES]);
        (0..count).for_each(|i| exposures[i] = exp(shape[i] * lanes.x[i]));
        // Legendre's continued fraction for the upper gamma function, from its far end, with one division.
        let (mut above, mut below) = ([0.0; LANES], [1.0; LANES]);
        for group in (0..4).rev() {
            for i in 0..count {
                for n in (8 * group..8 * group + 8).rev().map(f64::from) {
                    let partial = (n + 1.0) * (inverse[i] - (n + 1.0));
                    (above[i], below[i]) = (below[i], (exposures[i] - inverse[i] + (2.0 * n + 1.0)) * below[i] + partial * above[i]);
                }
            }
        }
        for i in 0..count {
            let (u, age, rise) = (only_if(exposures[i] > 1.8, exposures[i]), exp(lanes.x[i]), shape[i] - 1.0);
            let survival = exp(-exposures[i]);
            let served = 1.0 / lanes.plain[i] - age * inverse[i] * survival * above[i] / below[i];
            set(readings, i, [shape[i] * u / age, rise, rise * rise], served, age * survival / served, 1.0 - survival);
        }
    }
}

/// With a failure-free period. x is the logarithm of the age beyond it.
const SHIFTED_WEIBULL: Kernel = Kernel {
    family: "weibull",
    applies: may_have_location,
    prepare: prepare_shifted,
    read: read_shifted,
    age: |[_, _, location], x| location + x.exp(),
    stride: 3.0,
};

vectorised! {
    fn prepare_shifted(lanes: &mut Lanes, discount_rate: &Row) {
        for (i, &discount_rate) in discount_rate.iter().enumerate().take(lanes.count) {
            let (shape, scale, target) = (lanes.parameters[0][i], lanes.parameters[1][i], lanes.target[i]);
            let location = lanes.parameters[2][i] / scale;
            (lanes.scale[i], lanes.parameters[1][i], lanes.parameters[2][i]) = (scale, 1.0 / shape, location);
            lanes.plain[i] = 1.0 / (location + exp(ln_gamma(1.0 + 1.0 / shape)));
            // Either of the gap's two leading terms alone would reach the target later than both do.
            let guess = (ln(target / (shape - 1.0)) / shape).min(ln(target / (shape * location)) / (shape - 1.0));
            lanes.x[i] = only_if((discount_rate == 0.0) & (shape > 1.0) & (location > 1e-300) & (guess > -600.0), guess);
        }
    }
}

vectorised! {
    fn read_shifted(lanes: &Lanes, readings: &mut Readings) {
        let (count, [shape, inverse, location], mut exposures) = (lanes.count.min(LANES), &lanes.parameters, [0.0; LANES]);
        (0..count).for_each(|i| exposures[i] = exp(shape[i] * lanes.x[i]));
        let series = gamma_series::<32>(inverse, &exposures, count);
        for i in 0..count {
            let (u, beyond, rise) = (exposures[i], exp(lanes.x[i]), shape[i] - 1.0);
            let survival = exp(-u);
            let failed = if u < 1e-3 { u * (1.0 - 0.5 * u * (1.0 - u / 3.0 * (1.0 - 0.25 * u))) } else { 1.0 - survival };
            let served = location[i] + beyond * survival * (1.0 + if u < 1e-30 { 0.0 } else { series[i] });
            set(readings, i, [shape[i] * exp(rise * lanes.x[i]), rise, rise * rise], served, beyond * survival / served, failed);
        }
    }
}

/// x is the logarithm of the age. The parameters become the shape and the discount rate.
const DISCOUNTED_WEIBULL: Kernel = Kernel {
    family: "weibull",
    applies: |fleet| fleet.column("discount_rate").constant() != Some(0.0),
    prepare: prepare_discounted,
    read: read_discounted,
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

/// ln u and weights for a mean over the exposure u at failure, by a double-exponential rule that is good to 1e-11.
static OVER_LIFE: LazyLock<[(f64, f64); 27]> = LazyLock::new(|| {
    let rule: [(f64, f64); 27] = std::array::from_fn(|k| {
        let tau = 0.27 * k as f64 - 3.41;
        let ln_exposure = tau - (-tau).exp();
        (ln_exposure, (ln_exposure - ln_exposure.exp()).exp() * (1.0 + (-tau).exp()))
    });
    let total: f64 = rule.iter().map(|node| node.1).sum();
    rule.map(|(ln_exposure, weight)| (ln_exposure, weight / total))
});

vectorised! {
    fn prepare_discounted(lanes: &mut Lanes, discount_rate: &Row) {
        let (count, mut inverse, mut lost) = (lanes.count.min(LANES), [0.0; LANES], [0.0; LANES]);
        for i in 0..count {
            let (shape, scale) = (lanes.parameters[0][i], lanes.parameters[1][i]);
            let (rate, start) = (discount_rate[i] * scale, lanes.target[i] / (shape - 1.0));
            let covered = (shape > 1.0) & (shape <= 8.0) & (rate > 1e-12) & (rate <= 12.0) & (lanes.target[i] > 3e-4);
            (lanes.scale[i], lanes.parameters[1][i], inverse[i]) = (scale, rate, 1.0 / shape);
            let early = ln(start) * inverse[i];
            let guess = early + (0.5 * start * inverse[i] + 0.5 * rate * exp(early) * (shape - 1.0) * inverse[i]).min(1.0) / (shape + 1.0);
            lanes.x[i] = only_if(covered & (lanes.parameters[2][i] == 0.0), guess);
        }
        for &(ln_exposure, weight) in OVER_LIFE.iter() {
            for i in 0..count {
                let q = lanes.parameters[1][i] * exp(inverse[i] * ln_exposure);
                lost[i] += weight * if q < 1e-4 { q * (1.0 - 0.5 * q * (1.0 - q * (1.0 / 3.0))) } else { 1.0 - exp(-q) };
            }
        }
        (0..count).for_each(|i| lanes.plain[i] = lanes.parameters[1][i] * (1.0 - lost[i]) / lost[i]);
    }
}

vectorised! {
    fn read_discounted(lanes: &Lanes, readings: &mut Readings) {
        let (count, [shape, rate, _]) = (lanes.count.min(LANES), &lanes.parameters);
        let (mut ages, mut exposures, mut means) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
        (0..count).for_each(|i| (ages[i], exposures[i]) = (exp(lanes.x[i]), exp(shape[i] * lanes.x[i])));
        // The exposure itself, which is what the rule finds hardest, is added here and taken off exactly.
        (0..count).for_each(|i| means[i] = -exposures[i] / (shape[i] + 1.0));
        for (share, ln_share, weight) in WITHIN_AGE {
            for i in 0..count {
                let exposure = exposures[i] * exp(shape[i] * ln_share);
                means[i] += weight * (exp(-rate[i] * ages[i] * share - exposure) + exposure);
            }
        }
        for i in 0..count {
            let (u, rise) = (exposures[i], shape[i] - 1.0);
            let (planned, served) = (exp(-rate[i] * ages[i] - u), only_if((u * shape[i] <= 8.0) & (rate[i] * ages[i] <= 3.0), ages[i] * means[i]));
            set(readings, i, [shape[i] * u / ages[i], rise, rise * rise], served, planned / means[i], 1.0 - planned - rate[i] * served);
        }
    }
}
