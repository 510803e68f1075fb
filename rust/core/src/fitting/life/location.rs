//! The location of the three-parameter Weibull.
//!
//! It is searched by its depth, −ln(1 − location/first failure), which runs from 0 to ∞.

use std::cell::Cell;

use super::profile::Scratch;
use super::records::{Record, Records};
use super::{Estimate, Lack, Model, Outcome};
use crate::numerics::solve::{Point, minimum, root};
use crate::work::interrupted;

/// Here the location is within 1e-10 of the first failure.
pub const DEEPEST: f64 = 23.0;
/// Deep down, only the first failure still moves, and the likelihood changes slowly.
const DEPTHS: [f64; 20] =
    [0.0, 0.4, 0.8, 1.2, 1.6, 2.0, 2.5, 3.0, 3.5, 4.0, 4.75, 5.5, 6.5, 7.5, 9.0, 11.0, 13.0, 16.0, 19.0, DEEPEST];

pub fn location_at(first_failure: f64, depth: f64) -> f64 {
    -first_failure * (-depth).exp_m1()
}

/// Beyond a score this far below 0, as a share of its terms, the first failure has taken over. The score then turns
/// only once more, upwards, as the shape falls to 1. Below that shape it stays positive.
const FALLING_FOR_GOOD: f64 = -0.1;

/// The depths at which `f` turns from positive to negative, in order. NaN marks where it has no value.
pub fn descents(f: impl FnMut(f64) -> f64) -> Vec<f64> {
    descents_until(f, |_| false)
}

/// The same, up to the first depth whose value `is_last`.
fn descents_until(mut f: impl FnMut(f64) -> f64, is_last: impl Fn(f64) -> bool) -> Vec<f64> {
    let mut grid: Vec<Point> = Vec::with_capacity(DEPTHS.len());
    for depth in DEPTHS {
        if grid.last().is_some_and(|last| is_last(last.1)) || interrupted() {
            break;
        }
        grid.push((depth, f(depth)));
    }
    let mut found = Vec::new();
    for (index, pair) in grid.windows(2).enumerate() {
        let (left, right) = (pair[0], pair[1]);
        let before = grid[index.saturating_sub(1)];
        if left.1 > 0.0 && right.1 <= 0.0 {
            found.push(root(&mut f, left, right));
        } else if left.1 > 0.0 && left.1 <= before.1 && left.1 < right.1 {
            // A short local minimum below 0 can hide between points of the grid.
            let lowest = minimum(&mut f, before.0, left, right.0);
            found.extend((lowest.1 < 0.0).then(|| root(&mut f, before, lowest)));
        }
    }
    found
}

/// The derivative of the log-likelihood by the location, and the sum of the sizes of its terms.
fn location_score(records: Records, fitted: &Estimate) -> (f64, f64) {
    let shape = fitted.slope.exp();
    let both_hazards = |age: f64| {
        let beyond = age - fitted.location;
        if beyond <= 0.0 {
            return (0.0, 0.0);
        }
        let cumulative_hazard = (shape * (beyond.ln() - fitted.place)).exp();
        (cumulative_hazard, shape * cumulative_hazard / beyond)
    };
    let term = |record: Record| {
        let (before, hazard) = both_hazards(record.worked);
        let failing = match record.failed {
            Some(age) if age == record.worked => (shape - 1.0) / (age - fitted.location),
            Some(age) => {
                let (after, last_hazard) = both_hazards(age);
                if after > before + 700.0 { 0.0 } else { (last_hazard - hazard) / (after - before).exp_m1() }
            }
            None => 0.0,
        };
        record.count * (hazard - both_hazards(record.entry).1 - failing)
    };
    records.iter().map(term).fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
}

/// The same without intervals, from the terms that the fit has just laid out.
fn profiled_score(records: Records, fitted: &Estimate, scratch: &Scratch) -> (f64, f64) {
    let count = |row: usize| if records.failed[row] { records.count.map_or(1.0, |count| count[row]) } else { 0.0 };
    let inverses =
        records.time.iter().enumerate().map(|(row, age)| count(row) / (age - fitted.location).max(f64::MIN_POSITIVE));
    let (hazards, failing) = (scratch.hazard_sum(fitted), fitted.slope.exp_m1() * inverses.sum::<f64>());
    (hazards - failing, hazards.abs() + failing.abs())
}

/// The highest interior local maximum. The global one is useless: the likelihood of a shape below 1 grows without
/// bound as the location nears an exact failure.
pub fn most_likely(records: Records, model: Model, scratch: &mut Scratch) -> Outcome<Estimate> {
    let first = records.first_failure().ok_or(Lack::NoFailure)?;
    let (is_profiled, last) = (!records.has_intervals(), Cell::new(None::<(f64, Outcome<(Estimate, f64)>)>));
    let mut at = |depth: f64| {
        if let Some((_, known)) = last.get().filter(|last| last.0 == depth) {
            return known;
        }
        // The shape moves little from one location to a near one.
        scratch.near = last
            .get()
            .filter(|last| (last.0 - depth).abs() < 0.6)
            .and_then(|last| last.1.ok())
            .map(|(fitted, _)| fitted.slope.exp());
        let found = super::most_likely(records, model, location_at(first, depth), scratch).map(|fitted| {
            let (score, size) =
                if is_profiled { profiled_score(records, &fitted, scratch) } else { location_score(records, &fitted) };
            // Records that cannot tell locations apart leave only rounding in the score.
            (fitted, if score.abs() < 1e-12 * size { 0.0 } else { score / size })
        });
        scratch.near = None;
        last.set(Some((depth, found)));
        found
    };
    let at_zero = at(0.0);
    let is_flat = || matches!(last.get(), Some((_, Ok((fitted, score)))) if fitted.slope < 0.0 && score > 0.0);
    let is_last = |score: f64| {
        is_profiled
            && records.entry.is_none_or(|_| last.get().is_some_and(|last| last.0 >= 2.0))
            && (score < FALLING_FOR_GOOD || is_flat())
    };
    let depths = descents_until(|depth| at(depth).map_or(f64::NAN, |found: (Estimate, f64)| found.1), is_last);
    let mut best: Option<Estimate> = None;
    for depth in depths {
        // A jump of the score, where the location passes a late entry, is a cusp and not a maximum.
        let Ok((fitted, ..1e-6)) = at(depth).map(|(fitted, score)| (fitted, score.abs())) else { continue };
        let is_peak = at(depth + 1e-3).is_ok_and(|after| after.1 < -1e-11);
        if is_peak && best.is_none_or(|best| fitted.log_likelihood > best.log_likelihood) {
            best = Some(fitted);
        }
    }
    best.ok_or(match at_zero {
        Ok((_, score)) if score > 0.0 => Lack::LocationAtFirstFailure,
        Ok(_) => Lack::LocationAtZero,
        Err(lack) => lack,
    })
}
