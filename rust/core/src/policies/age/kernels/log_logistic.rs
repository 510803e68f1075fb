//! The log-logistic law.

use super::{Kernel, Lanes, Readings, Row, only_if, set};
use crate::broadcast::LANES;
use crate::numerics::simd::{exp, ln, ln_gamma};
use crate::vectorised;

/// x is the logarithm of the age. The parameters become the shape and its inverse.
pub const LOG_LOGISTIC: Kernel =
    Kernel { family: "loglogistic", applies: |_| true, prepare, read, glance: None, age: |_, x| x.exp(), stride: 0.7 };

vectorised! {
    fn prepare(lanes: &mut Lanes, discount_rate: &Row) {
        for (i, &discount_rate) in discount_rate.iter().enumerate().take(lanes.count) {
            let (shape, inverse) = (lanes.parameters[0][i], 1.0 / lanes.parameters[0][i]);
            (lanes.scale[i], lanes.parameters[1][i]) = (lanes.parameters[1][i], inverse);
            lanes.plain[i] = exp(-ln_gamma(1.0 + inverse) - ln_gamma(1.0 - inverse));
            // The gap is below (shape − 1)·F, and F is 1 − 1/shape where the hazard peaks.
            let failed = lanes.target[i] / (shape - 1.0);
            let guess = if failed < 1.0 - inverse { ln(failed / (1.0 - failed)) * inverse } else { f64::INFINITY };
            lanes.x[i] = only_if((discount_rate == 0.0) & (shape > 1.01) & (failed > 0.0), guess);
        }
    }
}

vectorised! {
    fn read(lanes: &Lanes, readings: &mut Readings) {
        let (count, [shape, inverse, _]) = (lanes.count.min(LANES), &lanes.parameters);
        let (mut failed, mut survival) = ([0.0; LANES], [0.0; LANES]);
        for i in 0..count {
            let odds = exp(shape[i] * lanes.x[i]);
            survival[i] = 1.0 / (1.0 + odds);
            failed[i] = odds * survival[i];
        }
        // Gauss's continued fraction for ₂F₁(1, 1; 1 + 1/shape; F), from its far end, with one division.
        let (mut above, mut below) = ([0.0; LANES], [1.0; LANES]);
        for group in (0..4).rev() {
            for i in 0..count {
                for n in (4 * group..4 * group + 4).rev().map(f64::from) {
                    let partial = (n + 1.0) * (inverse[i] + n) * failed[i];
                    for level in [2.0 * n + 1.0, 2.0 * n] {
                        (above[i], below[i]) = (below[i], (inverse[i] + level) * below[i] - partial * above[i]);
                    }
                }
            }
        }
        for i in 0..count {
            let (age, sum) = (exp(lanes.x[i]), only_if(failed[i] <= 0.8, inverse[i] * above[i] / below[i]));
            let rise = shape[i] * survival[i] - 1.0;
            let rise_of_rise = rise * rise - shape[i] * shape[i] * failed[i] * survival[i];
            set(readings, i, [shape[i] * failed[i] / age, rise, rise_of_rise], age * survival[i] * sum, 1.0 / sum, failed[i]);
        }
    }
}
