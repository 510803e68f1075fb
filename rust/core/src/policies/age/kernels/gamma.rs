//! The gamma law.

use super::{Kernel, Lanes, Readings, Row, gamma_series, only_if, set};
use crate::broadcast::LANES;
use crate::numerics::simd::{exp, ln, ln_gamma};
use crate::vectorised;

/// x is the logarithm of the age. The parameters become the shape and ln Γ(shape + 1).
pub const GAMMA: Kernel = Kernel {
    family: "gamma",
    applies: |_| true,
    prepare: prepare_gamma,
    read: read_gamma,
    glance: None,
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
            let (turnover, uptime) = (a * term / survival, t * survival + a * term * series[i]);
            let rise = a - 1.0 - t + turnover;
            set(readings, i, [turnover / t, rise, rise * rise - t + turnover * (1.0 + rise)], uptime, t * survival / uptime, failed);
        }
    }
}
