//! What can be computed for any law from its hazard alone.

use super::{Law, Life, Trend};
use crate::numerics::quadrature::integrate;
use crate::numerics::solve::minimum;

/// Cumulative hazards that cut a law into pieces on which quadrature converges at once.
const PIECES: [f64; 11] = [1e-14, 1e-8, 1e-4, 0.02, 0.5, 3.0, 12.0, 40.0, 120.0, 300.0, 700.0];
const OLDEST: f64 = 1e300;

/// ∫f over the ages from `low` to `high`, for an f that changes where the law does.
/// With `high` infinite, f must fall as the survival beyond `low` does.
pub fn integrate_over<L: Life + ?Sized>(law: &L, low: f64, high: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
    let start = law.start();
    let failure_free = if low < start { integrate(&mut f, &[low, start.min(high)]) } else { 0.0 };
    let low = low.max(start);
    if low >= high {
        return failure_free;
    }
    let (before, after) = (law.cumulative_hazard(low), law.cumulative_hazard(high));
    let levels = PIECES.iter().map(|level| before + level).take_while(|&level| level < after);
    let mut breaks: Vec<f64> =
        levels.map(|level| law.inverse_cumulative_hazard(level).min(OLDEST)).chain(law.kinks()).collect();
    breaks.push(law.end());
    breaks.retain(|&age| low < age && age < high);
    breaks.push(low);
    breaks.extend(high.is_finite().then_some(high));
    breaks.sort_by(f64::total_cmp);
    // A density may be infinite at the start, so ages count from there.
    breaks.iter_mut().for_each(|age| *age -= start);
    failure_free + integrate(|distance| f(start + distance), &breaks)
}

/// ∫f to ∞, or ∞ if f has not died out at the end of the range of floats.
fn integrate_tail<L: Life + ?Sized>(law: &L, low: f64, f: impl Fn(f64) -> f64) -> f64 {
    let total = integrate_over(law, low, f64::INFINITY, &f);
    let last = law.inverse_cumulative_hazard(law.cumulative_hazard(low) + 700.0).min(OLDEST);
    if last < law.end() && last > 1e6 * low && last * f(last) > 1e-6 * total { f64::INFINITY } else { total }
}

pub(super) fn mean_residual_life<L: Life + ?Sized>(law: &L, t: f64) -> f64 {
    match law.cumulative_hazard(t) {
        _ if t >= law.end() && law.end().is_finite() => 0.0,
        // Differences of so large a number are noise, and the hazard is constant over the little life that is left.
        cumulative_hazard if cumulative_hazard > 1e8 => 1.0 / law.hazard(t),
        cumulative_hazard => integrate_tail(law, t, |age| (cumulative_hazard - law.cumulative_hazard(age)).exp()),
    }
}

pub(super) fn variance<L: Life + ?Sized>(law: &L) -> f64 {
    let mean = law.mean();
    if mean == f64::INFINITY {
        return mean;
    }
    // Two positive integrals, where E[X²] − μ² would cancel for a narrow law.
    let early = integrate_over(law, 0.0, mean, |age| (mean - age) * law.cdf(age));
    2.0 * (early + integrate_tail(law, mean, |age| (age - mean) * law.sf(age)))
}

/// The age with this cumulative hazard, by Newton's method on a Weibull plot, inside a shrinking bracket.
pub fn solve_age<L: Life + ?Sized>(law: &L, cumulative_hazard: f64, guess: f64) -> f64 {
    let start = law.start();
    if cumulative_hazard <= 0.0 || cumulative_hazard == f64::INFINITY {
        return if cumulative_hazard <= 0.0 { start } else { law.end() };
    }
    let (mut low, mut high) = (f64::MIN_POSITIVE, (law.end() - start).min(f64::MAX));
    let mut distance = (guess - start).max(low).min(high);
    for round in 0..200 {
        let reached = law.cumulative_hazard(start + distance);
        *(if reached < cumulative_hazard { &mut low } else { &mut high }) = distance;
        let step = (cumulative_hazard / reached).ln() * reached / (distance * law.hazard(start + distance));
        let next = distance * step.exp();
        if step.abs() < 1e-12 && (reached / cumulative_hazard - 1.0).abs() < 1e-6 {
            return start + next;
        }
        if high - low <= 4.0 * f64::EPSILON * (start + high) {
            break;
        }
        let trusted = low < next && next < high && (round < 12 || round % 2 == 0);
        distance = if trusted { next } else { low.sqrt() * high.sqrt() };
    }
    if low == f64::MAX { f64::INFINITY } else { start + high }
}

/// Ascending ages, so close together that a curve which follows the law turns at most once between two of them.
/// They end where the cumulative hazard passes `last`.
pub fn quantile_grid<L: Life + ?Sized>(law: &L, last: f64) -> Vec<f64> {
    let next = |&level: &f64| match level {
        ..1e-3 => Some(level * 4.0),
        ..0.05 => Some(level * 1.4),
        ..6.0 => Some(level * 1.12),
        _ => Some(level * 1.6),
    };
    let levels = std::iter::successors(Some(1e-18), next).take_while(|&level| level < last).chain([last]);
    let mut ages: Vec<f64> = levels.map(|level| law.inverse_cumulative_hazard(level)).chain(law.kinks()).collect();
    ages.extend([law.start(), law.end()]);
    // Work that may have to wait is best planned before the first failures, where those come late.
    let first = if law.start() > 0.0 || ages[0] < 0.5 * ages[ages.len() / 2] { law.start() } else { ages[0] };
    let margins = [0.75, 0.5, 0.25, 0.1, 0.03, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8];
    ages.extend(margins.map(|margin| (1.0 - margin) * first));
    ages.retain(|&age| age > 1e-300 && age < OLDEST);
    ages.sort_by(f64::total_cmp);
    ages.dedup();
    ages
}

/// The age up to which minimal repair may rely on the hazard. Where that rises and then falls to 0, old units
/// seem to stop failing, which is an artefact of the law: this is then the age of the peak.
pub fn trusted_age<L: Life + ?Sized>(law: &L) -> f64 {
    match law.trend() {
        Trend::Rising | Trend::Falling => f64::INFINITY,
        _ if law.hazard(f64::INFINITY) > 0.0 => f64::INFINITY,
        Trend::Peak(age) => age,
        Trend::Unknown => {
            let ages = quantile_grid(law, 700.0);
            let hazards: Vec<f64> = ages.iter().map(|&age| law.hazard(age)).collect();
            let last_rise = (1..ages.len().saturating_sub(1)).rfind(|&i| hazards[i] > hazards[i - 1] * (1.0 + 1e-7));
            last_rise.map_or(f64::INFINITY, |i| {
                minimum(|age| -law.hazard(age), ages[i - 1], (ages[i], -hazards[i]), ages[i + 1]).0
            })
        }
    }
}

/// The same for one failure mode among others. If they go on failing, old units do not seem to stop.
pub fn trusted_age_beside(law: &Law, others: &[Law]) -> f64 {
    if others.iter().all(|other| other.hazard(f64::INFINITY) > 0.0) { f64::INFINITY } else { trusted_age(&**law) }
}
