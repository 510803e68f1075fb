//! The Weibull laws that the series of the plain one leaves.

use super::{Kernel, Lanes, Readings, Row, failed_by, gamma_series, only_if, set};
use crate::broadcast::{Broadcast, LANES, LawColumn};
use crate::numerics::simd::{exp, ln, ln_gamma};
use crate::vectorised;

fn may_have_location(fleet: &Broadcast) -> bool {
    match &fleet.law_columns("life")[0] {
        LawColumn::Built { parameters, .. } => parameters[2].constant() != Some(0.0),
        listed => listed.constant().is_none_or(|law| law.start() > 0.0),
    }
}

/// For late optima, and none at all. x is the logarithm of the age.
pub const LATE_WEIBULL: Kernel = Kernel {
    family: "weibull",
    applies: |_| true,
    prepare: prepare_late,
    read: read_late,
    glance: None,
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
        let (count, [shape, inverse, _], mut cumulative_hazards) = (lanes.count.min(LANES), &lanes.parameters, [0.0; LANES]);
        (0..count).for_each(|i| cumulative_hazards[i] = exp(shape[i] * lanes.x[i]));
        // Legendre's continued fraction for the upper gamma function, from its far end, with one division.
        let (mut above, mut below) = ([0.0; LANES], [1.0; LANES]);
        for group in (0..4).rev() {
            for i in 0..count {
                for n in (8 * group..8 * group + 8).rev().map(f64::from) {
                    let partial = (n + 1.0) * (inverse[i] - (n + 1.0));
                    (above[i], below[i]) = (below[i], (cumulative_hazards[i] - inverse[i] + (2.0 * n + 1.0)) * below[i] + partial * above[i]);
                }
            }
        }
        for i in 0..count {
            let (u, age, rise) = (only_if(cumulative_hazards[i] > 1.8, cumulative_hazards[i]), exp(lanes.x[i]), shape[i] - 1.0);
            let survival = exp(-cumulative_hazards[i]);
            let uptime = 1.0 / lanes.plain[i] - age * inverse[i] * survival * above[i] / below[i];
            set(readings, i, [shape[i] * u / age, rise, rise * rise], uptime, age * survival / uptime, 1.0 - survival);
        }
    }
}

/// With a failure-free period. x is the logarithm of the age beyond it.
pub const SHIFTED_WEIBULL: Kernel = Kernel {
    family: "weibull",
    applies: may_have_location,
    prepare: prepare_shifted,
    read: read_shifted,
    glance: None,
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
        let (count, [shape, inverse, location], mut cumulative_hazards) = (lanes.count.min(LANES), &lanes.parameters, [0.0; LANES]);
        (0..count).for_each(|i| cumulative_hazards[i] = exp(shape[i] * lanes.x[i]));
        let series = gamma_series::<32>(inverse, &cumulative_hazards, count);
        for i in 0..count {
            let (u, beyond, rise) = (cumulative_hazards[i], exp(lanes.x[i]), shape[i] - 1.0);
            let survival = exp(-u);
            let failed = failed_by(u, survival);
            let uptime = location[i] + beyond * survival * (1.0 + if u < 1e-30 { 0.0 } else { series[i] });
            set(readings, i, [shape[i] * exp(rise * lanes.x[i]), rise, rise * rise], uptime, beyond * survival / uptime, failed);
        }
    }
}
