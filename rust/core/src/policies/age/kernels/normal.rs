//! The lognormal and normal laws.

use super::{Kernel, Lanes, Readings, Row, only_if, set};
use crate::broadcast::LANES;
use crate::numerics::simd::{exp, ln, mills_ratio, normal_pdf};
use crate::vectorised;

/// x is the normal score.
pub const LOGNORMAL: Kernel = Kernel {
    family: "lognormal",
    applies: |_| true,
    prepare: prepare_lognormal,
    read: read_lognormal,
    glance: None,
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
            let uptime = age * survival + if z < sigma { shifted } else { 1.0 / lanes.plain[i] - shifted };
            let turnover = density / survival;
            let rise = turnover - z - sigma;
            let hazards = [turnover / (sigma * age), rise, rise * rise + turnover * (turnover - z) - 1.0];
            set(readings, i, hazards, uptime, sigma * age * survival / uptime, failed);
        }
    }
}

/// x is the normal score. The parameters become the score, the density and the lower tail at age 0.
pub const NORMAL: Kernel = Kernel {
    family: "normal",
    applies: |_| true,
    prepare: prepare_normal,
    read: read_normal,
    glance: None,
    age: |[first, _, _], x| x - first,
    stride: 0.8,
};

vectorised! {
    fn prepare_normal(lanes: &mut Lanes, discount_rate: &Row) {
        for (i, &discount_rate) in discount_rate.iter().enumerate().take(lanes.count) {
            let (sigma, target) = (lanes.parameters[1][i], lanes.target[i]);
            let first = -lanes.parameters[0][i] / sigma;
            let density = normal_pdf(first);
            let cut_off = density * mills_ratio(first);
            (lanes.parameters[0][i], lanes.parameters[1][i], lanes.parameters[2][i]) = (first, density, cut_off);
            (lanes.scale[i], lanes.plain[i]) = (sigma, 1.0 / (density / (1.0 - cut_off) - first));
            // The gap starts as the square of the age, and goes on as the density times the age.
            let early = first + (2.0 * target / (density * (0.8 - first))).sqrt().min(1.0);
            let later = -(-2.0 * ln(2.5 * target / (1.0 - first))).max(0.0).sqrt();
            lanes.x[i] = only_if((discount_rate == 0.0) & (-1e3..=0.0).contains(&first), early.max(later));
        }
    }
}

vectorised! {
    fn read_normal(lanes: &Lanes, readings: &mut Readings) {
        let [first, first_density, cut_off] = &lanes.parameters;
        for i in 0..lanes.count.min(LANES) {
            // Earlier than this, the differences lose their digits.
            let (z, age) = (lanes.x[i], only_if(lanes.x[i] > first[i] + 0.05, lanes.x[i] - first[i]));
            let (density, kept) = (normal_pdf(z), 1.0 / (1.0 - cut_off[i]));
            let tail = density * mills_ratio(z);
            let (below, above) = if z < 0.0 { (tail, 1.0 - tail) } else { (1.0 - tail, tail) };
            let (failed, hazard) = ((below - cut_off[i]) * kept, density / above);
            let uptime = (age * above + first_density[i] - density) * kept - first[i] * failed;
            let rise = hazard - z;
            set(readings, i, [hazard, rise, rise * (rise + hazard) - 1.0], uptime, above * kept / uptime, failed);
        }
    }
}
