//! Where a law of each family stands at a trial age, for the search across SIMD lanes.

mod discounted;
mod gamma;
mod gompertz;
mod log_logistic;
mod normal;
mod weibull;

use super::lanes::{Kernel, Lanes, Readings, Row};
use crate::broadcast::LANES;

/// In the order in which they are tried.
pub const KERNELS: [Kernel; 9] = [
    weibull::SHIFTED_WEIBULL,
    discounted::DISCOUNTED_WEIBULL,
    discounted::LATE_DISCOUNTED_WEIBULL,
    weibull::LATE_WEIBULL,
    gamma::GAMMA,
    normal::LOGNORMAL,
    normal::NORMAL,
    log_logistic::LOG_LOGISTIC,
    gompertz::GOMPERTZ,
];

#[inline(always)]
fn only_if(condition: bool, value: f64) -> f64 {
    if condition { value } else { f64::NAN }
}

/// 1 − e⁻ᵘ with its digits, given e⁻ᵘ.
#[inline(always)]
fn failed_by(u: f64, survival: f64) -> f64 {
    if u < 1e-3 { u * (1.0 - 0.5 * u * (1.0 - u * (1.0 / 3.0) * (1.0 - 0.25 * u))) } else { 1.0 - survival }
}

/// Sets lane i from the hazard h, its first two derivatives in x over h, L, the slope of ln L, and F.
#[inline(always)]
fn set(
    readings: &mut Readings,
    i: usize,
    [hazard, rise, rise_of_rise]: [f64; 3],
    uptime: f64,
    growth: f64,
    failed: f64,
) {
    let product = hazard * uptime;
    (readings.gap[i], readings.slope[i]) = (product - failed, product * rise);
    readings.curvature[i] = product * (rise_of_rise + rise * growth);
    (readings.hazard[i], readings.uptime[i], readings.growth[i]) = (hazard, uptime, growth);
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
