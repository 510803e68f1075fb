//! The Gompertz law.

use super::{Kernel, Lanes, Readings, Row, failed_by, only_if, set};
use crate::broadcast::LANES;
use crate::numerics::simd::{exp, ln, polynomial};
use crate::numerics::special::EULER;
use crate::vectorised;

/// x is the age. The parameters become the shape, its exponential, and Ein of it.
pub const GOMPERTZ: Kernel =
    Kernel { family: "gompertz", applies: |_| true, prepare, read, glance: None, age: |_, x| x, stride: 1.0 };

/// Ein(v) = E₁(v) + ln v + γ, by its series. It is good to 1e-14 up to 5.
#[inline(always)]
fn ein(v: f64) -> f64 {
    const SERIES: [f64; 32] = {
        let (mut terms, mut power, mut n) = ([0.0; 32], -1.0, 1);
        while n <= 32 {
            power /= -(n as f64);
            terms[n - 1] = power / n as f64;
            n += 1;
        }
        terms
    };
    v * polynomial(&SERIES, v)
}

vectorised! {
    fn prepare(lanes: &mut Lanes, discount_rate: &Row) {
        for (i, &discount_rate) in discount_rate.iter().enumerate().take(lanes.count) {
            let (shape, scale) = (lanes.parameters[0][i], lanes.parameters[1][i]);
            (lanes.scale[i], lanes.parameters[1][i], lanes.parameters[2][i]) = (scale, exp(shape), ein(shape));
            lanes.plain[i] = 1.0 / (lanes.parameters[1][i] * (lanes.parameters[2][i] - EULER - ln(shape)));
            // While few have failed, the gap is shape·[(x − 1)·eˣ + 1].
            let ratio = lanes.target[i] / shape;
            let guess = ln(1.0 + (2.0 * ratio).sqrt() + ratio / (3.0 + 0.8 * ln(1.0 + ratio)));
            lanes.x[i] = only_if((discount_rate == 0.0) & (shape > 1e-100) & (shape <= 2.0), guess);
        }
    }
}

vectorised! {
    fn read(lanes: &Lanes, readings: &mut Readings) {
        let [shape, factor, first] = &lanes.parameters;
        for i in 0..lanes.count.min(LANES) {
            let (age, hazard) = (lanes.x[i], shape[i] * exp(lanes.x[i]));
            let (u, survival) = (hazard - shape[i], exp(shape[i] - hazard));
            let failed = failed_by(u, survival);
            // Earlier than this, the differences lose their digits.
            let uptime = only_if((age > 0.05) & (hazard <= 5.0), factor[i] * (age - ein(hazard) + first[i]));
            set(readings, i, [hazard, 1.0, 1.0], uptime, survival / uptime, failed);
        }
    }
}
