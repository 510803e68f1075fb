//! What can be computed for any law from its hazard alone.

use rand::RngExt;
use rand_distr::Exp1;

use super::{Life, Random, Trend};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::quadrature::integrate_rows;
use crate::numerics::solve::minimum;

/// Cumulative hazards that cut a law into pieces: four early ones, those of the bulk, and three in a long tail.
const LEVELS: [f64; 11] = [1e-14, 1e-8, 1e-4, 0.02, 0.5, 3.0, 12.0, 40.0, 120.0, 300.0, 700.0];
const OLDEST: f64 = 1e300;

pub(super) fn breaks<L: Life + ?Sized>(law: &L, from: f64, to: f64) -> Vec<f64> {
    let from = from.max(law.start());
    let before = if from > law.start() { law.cumulative_hazard(from) } else { 0.0 };
    let span = if to < law.end() { law.cumulative_hazard(to) - before } else { f64::INFINITY };
    let count = LEVELS.iter().take_while(|&&level| level < span).count();
    let levels = Row::from_fn(|lane| before + LEVELS[lane.min(LEVELS.len() - 1)]);
    let exact = |lane: usize| if lane < count { law.inverse_cumulative_hazard(levels.0[lane]) } else { f64::NAN };
    let ages = if before == 0.0 { law.rough_ages(levels, count) } else { Row::from_fn(exact) };
    let distance = |level: usize| (if level < count { ages.0[level].min(OLDEST) } else { to }) - from;
    let is_needed = |&level: &usize| match level {
        // Only failures that set in suddenly could hide between the nodes of a wider piece.
        0..4 => distance(level + 1) < 4.0 * distance(level),
        4..8 => true,
        _ => distance(7) > 30.0 * distance(5) || distance(5) == 0.0,
    };
    (0..count).filter(is_needed).map(|level| ages.0[level].min(OLDEST)).collect()
}

/// `low`, the law's breaks and kinks, and `high` if it is finite, ascending.
pub fn breaks_between<L: Life + ?Sized>(law: &L, low: f64, high: f64) -> Vec<f64> {
    let mut breaks = law.breaks(low, high);
    breaks.extend(law.kinks().into_iter().chain([law.start(), law.end()]));
    breaks.retain(|&age| low < age && age < high);
    breaks.extend([low].into_iter().chain(high.is_finite().then_some(high)));
    breaks.sort_unstable_by(f64::total_cmp);
    breaks
}

/// ∫f over the ages from `low` to `high`, for an f that changes where the law does, and takes a row of ages.
/// With `high` infinite, f must fall as the survival beyond `low` does.
pub fn integrate_along<L: Life + ?Sized>(law: &L, low: f64, high: f64, mut f: impl FnMut(Row) -> Row) -> f64 {
    let (mut breaks, start) = (breaks_between(law, low, high.max(low)), law.start());
    let failure_free =
        if low < start { integrate_rows(|ages| [f(ages)], &[low, start.min(high)], [0.0]) } else { [0.0] };
    // A density may be infinite at the start, so ages count from there.
    breaks.iter_mut().for_each(|age| *age = (*age - start).max(0.0));
    integrate_rows(|distances| [f(distances + start)], &breaks, failure_free)[0]
}

/// The same for an f that takes one age at a time.
pub fn integrate_over<L: Life + ?Sized>(law: &L, low: f64, high: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
    integrate_along(law, low, high, |ages| Row::from_fn(|lane| f(ages.0[lane])))
}

pub(super) fn restricted_mean<L: Life + ?Sized>(law: &L, t: f64) -> f64 {
    if t >= law.end() {
        law.mean()
    } else {
        integrate_along(law, 0.0, t, |ages| (-law.cumulative_hazard_along(ages)).exp())
    }
}

/// About the median of the life that is left at an age, among the units that fail at all.
pub fn typical_life(law: &dyn Life, age: f64) -> f64 {
    let before = law.cumulative_hazard(age);
    law.inverse_cumulative_hazard(before + (0.5 * (law.cumulative_hazard(f64::INFINITY) - before)).min(0.7)) - age
}

pub(super) fn sample<L: Life + ?Sized>(law: &L, random: &mut Random) -> f64 {
    law.inverse_cumulative_hazard(random.sample(Exp1))
}

/// How the hazard moves along a fine grid from the earliest failures to far beyond the last, and on to its limit.
pub(super) fn observed_trend<L: Life + ?Sized>(law: &L) -> Trend {
    let (start, mut breaks) = (law.start(), breaks_between(law, law.start(), f64::INFINITY));
    let (first, last) = (breaks[1.min(breaks.len() - 1)] - start, breaks[breaks.len() - 1]);
    breaks.splice(..1, [1e-30, 1e-6, 1e-2].map(|share| start + (share * first).max(1e-12 * start)));
    breaks.extend([3.0, 100.0].map(|factor| (factor * last).min(law.end())));
    let along = |span: &[f64]| {
        let (low, high) = (span[0] - start, span[1] - start);
        law.hazards_along(((Row::counting_from(0.5) / 16.0) * (high / low).ln()).exp() * low + start).1.0
    };
    let (mut rises, mut falls, mut level) = (false, false, f64::NAN);
    for hazard in breaks.windows(2).filter(|span| span[0] < span[1]).flat_map(along).chain([law.hazard(law.end())]) {
        if level.is_nan() || (hazard - level).abs() > 1e-6 * level.min(hazard) {
            (rises, falls, level) = (rises || hazard > level, falls || hazard < level, hazard);
        }
    }
    match (rises, falls) {
        (false, _) => Trend::Falling,
        (true, false) => Trend::Rising,
        (true, true) => Trend::Unknown,
    }
}

/// ∫f to ∞, or ∞ if f has not died out at the end of the range of floats.
fn integrate_tail<L: Life + ?Sized>(law: &L, low: f64, f: impl Fn(Row) -> Row) -> f64 {
    let (mut last, mut at_last) = (0.0, 0.0);
    let total = integrate_along(law, low, f64::INFINITY, |ages| {
        let values = f(ages);
        if ages.0[15] > last {
            (last, at_last) = (ages.0[15], values.0[15]);
        }
        values
    });
    if law.end() == f64::INFINITY && last > 1e6 * low && last * at_last > 1e-6 * total { f64::INFINITY } else { total }
}

pub(super) fn mean_residual_life<L: Life + ?Sized>(law: &L, t: f64) -> f64 {
    match law.cumulative_hazard(t) {
        _ if t >= law.end() && law.end().is_finite() => 0.0,
        // Differences of so large a number are noise, and the hazard is constant over the little life that is left.
        before if before > 1e8 => 1.0 / law.hazard(t),
        before => integrate_tail(law, t, |ages| (Row::of(before) - law.cumulative_hazard_along(ages)).exp()),
    }
}

pub(super) fn variance<L: Life + ?Sized>(law: &L) -> f64 {
    let mean = law.mean();
    if mean == f64::INFINITY {
        return mean;
    }
    // Two positive integrals, where E[X²] − μ² would cancel for a narrow law.
    let early = integrate_along(law, 0.0, mean, |ages| -(ages - mean) * law.cumulative_hazard_along(ages).decay().1);
    2.0 * (early + integrate_tail(law, mean, |ages| (ages - mean) * (-law.cumulative_hazard_along(ages)).exp()))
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
    let (levels, mut ages): (Vec<f64>, _) = (levels.collect(), Vec::new());
    for some in levels.chunks(Row::LANES) {
        ages.extend(&law.rough_ages(Row::from_fn(|lane| some[lane.min(some.len() - 1)]), some.len()).0[..some.len()]);
    }
    ages.extend(law.kinks());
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
pub fn trusted_age_beside<'a>(law: &dyn Life, mut others: impl Iterator<Item = &'a (dyn Life + 'static)>) -> f64 {
    if others.all(|other| other.hazard(f64::INFINITY) > 0.0) { f64::INFINITY } else { trusted_age(law) }
}
