//! The fast route: the Weibull and the Gompertz, for exact failures, suspensions and late entry.
//!
//! The best b has a closed form, which leaves r·ln a + a·Σ(x of failures) − r·ln Σ±count·e^(a·x), where an entry
//! counts negatively. That is concave in a, so its one stationary point is the maximum.

use std::ops::Range;

use super::paper::{Axis, Kind};
use super::records::Records;
use super::{Estimate, Lack, Model, Outcome};
use crate::fitting::sums::{CHUNK, add, reduce};
use crate::numerics::lanes::{LANES, Mask, Real, Row};
use crate::numerics::simd::{exp_and_exp_m1, ln};
use crate::work::for_each;
use crate::{in_lanes, vectorised};

/// Halley's method cubes the error, so a last step of this size leaves about 1e-13.
const CONVERGED: f64 = 5e-5;
/// Failures whose mean x is not below this are all at the oldest age.
const NO_SPREAD: f64 = -1e-15;
/// The first a, times the mean x of the failures.
const FIRST_GUESS: f64 = -1.7;

/// Memory that the fits of one thread share: the x and the signed count of each term.
#[derive(Default)]
pub struct Scratch {
    x: Vec<f64>,
    counts: Vec<f64>,
    /// Of groups side by side, 1 for each term that is a failure.
    failures: Vec<Row>,
    /// While the location of one group is sought, the shape at the last location.
    pub(super) near: Option<f64>,
    /// The age beyond the location at which x is 0.
    span: f64,
}

#[inline(always)]
fn rows(values: &[f64]) -> impl Iterator<Item = Row> {
    values.as_chunks().0.iter().map(|&row| Row(row))
}

/// The x of an age, which is at most 0, and its count. An age at the origin of a logarithmic axis gets no count.
#[inline(always)]
fn term(beyond_location: f64, count: f64, inverse_span: f64, logarithmic: bool) -> (f64, f64) {
    let share = Real::min(beyond_location * inverse_span, 1.0);
    if !logarithmic {
        return (share - 1.0, count);
    }
    (ln(Real::max(share, f64::MIN_POSITIVE)), if beyond_location > 0.0 { count } else { 0.0 })
}

vectorised! {
    /// The greatest age of a row that counts and was observed for some time.
    fn oldest(records: &Records) -> f64 {
        // Ages are not negative, so their bits are in the same order, and integers have a SIMD maximum.
        let bits = |age: f64| age.to_bits() as i64;
        let most = match (records.count, records.entry) {
            (None, None) => records.time.iter().fold(0, |most, &age| most.max(bits(age))),
            (count, entry) => (0..records.time.len()).fold(0, |most, row| {
                let age = records.time[row];
                let counts = count.is_none_or(|count| count[row] > 0.0) & entry.is_none_or(|entry| entry[row] < age);
                most.max(if counts { bits(age) } else { 0 })
            }),
        };
        f64::from_bits(most as u64)
    }
}

vectorised! {
    fn lay_out(ages: &[f64], given: Option<&[f64]>, sign: f64, axis: (bool, f64, f64), x: &mut [f64], counts: &mut [f64]) {
        let (logarithmic, location, span) = axis;
        match given {
            Some(given) => counts.iter_mut().zip(given).for_each(|(count, given)| *count = sign * given),
            None => counts.fill(sign),
        }
        let inverse = 1.0 / span;
        for ((x, count), &age) in x.iter_mut().zip(counts).zip(ages) {
            (*x, *count) = term(age - location, *count, inverse, logarithmic);
        }
    }
}

vectorised! {
    /// The number of failures, and the sum of their x. The terms go on to the end of a row.
    fn failure_sums(failed: &[bool], x: &[f64], counts: &[f64]) -> [f64; 2] {
        let ((whole, rest), mut last) = (failed.as_chunks::<LANES>(), [false; LANES]);
        last[..rest.len()].copy_from_slice(rest);
        let (mut failures, mut sum) = (Row::default(), Row::default());
        for (row, (x, counts)) in rows(x).zip(rows(counts)).take(failed.len().div_ceil(LANES)).enumerate() {
            let failed = whole.get(row).unwrap_or(&last);
            let counts = counts * Row::from_fn(|lane| f64::from(failed[lane]));
            (failures, sum) = (failures + counts, counts.times_plus(x, sum));
        }
        [failures.sum(), sum.sum()]
    }
}

vectorised! {
    /// Σ count·xᵏ·e^(a·x) in each lane, for k from 0 to 3.
    fn moments(x: &[f64], counts: &[f64], a: &Row) -> [Row; 4] {
        let mut sums = [Row::default(); 4];
        for (x, count) in rows(x).zip(rows(counts)) {
            let term = count * (*a * x).max(-600.0).map(|power| exp_and_exp_m1(power).0);
            let (first, square) = (term * x, x * x);
            sums = [sums[0] + term, sums[1] + first, term.times_plus(square, sums[2]), first.times_plus(square, sums[3])];
        }
        sums
    }
}

/// The best a, and Σ count·e^(a·x) there, as a factor and the logarithm of the rest. Only the `open` lanes count. Their
/// a is 0 if the likelihood has no finite maximum, and NaN if the search fails.
#[inline(always)]
fn solve<R: Real>(moments: impl Fn(R) -> [R; 4], failed_mean: R, mut a: R, mut open: R::Mask) -> [R; 3] {
    let (mut low, mut high, [mut best, mut factor, mut rest]) =
        (R::of(0.0), R::of(f64::INFINITY), [R::of(f64::NAN); 3]);
    for _ in 0..200 {
        let [sum, first, second, third] = moments(a);
        let (inverse, weight) = (a.recip(), sum.recip());
        let (mean, square) = (first * weight, second * weight);
        let (variance, skew) = (square - mean * mean, third * weight - mean * (square * 3.0 - mean * mean * 2.0));
        let (score, fall) = (inverse + failed_mean - mean, inverse * inverse + variance);
        let newton = score / fall;
        let step =
            newton / (newton * (inverse * inverse * inverse - skew * 0.5) / fall).complement().max(0.25).min(4.0);
        let done = open & step.abs().below(a * CONVERGED);
        (best, factor) = (done.select(a + step, best), done.select(sum, factor));
        rest = done.select(step * (mean + step * (variance * 0.5 + step * skew / 6.0)), rest);
        (low, high) = (score.above(0.0).select(a, low), score.above(0.0).select(high, a));
        // Only truncated records can ask for a hazard that falls faster than any law of this kind allows.
        let flat = open & !done & (-high * failed_mean).below(1e-4);
        (best, open) = (flat.select(0.0, best), open & !done & !flat);
        if !open.any() {
            break;
        }
        let inside = (a + step).above(low.max(a * 0.1)) & (a + step).below(high);
        a = inside.select(a + step, low.equals(0.0).select(a * 0.25, (low * high.min(a * 16.0)).sqrt()));
    }
    [best, factor, rest]
}

/// What the terms of one group add up to, before any search.
#[derive(Clone, Copy)]
struct Totals {
    span: f64,
    failures: f64,
    failed_sum: f64,
}

impl Totals {
    fn check(self, model: Model) -> Outcome<Self> {
        match () {
            _ if self.span <= 0.0 || self.failures == 0.0 => Err(Lack::NoFailure),
            _ if model.known_shape.is_none() && self.failed_sum / self.failures >= NO_SPREAD => Err(Lack::NoSpread),
            _ => Ok(self),
        }
    }

    fn estimate(self, kind: Kind, location: f64, [a, factor, rest]: [f64; 3]) -> Outcome<Estimate> {
        if a == 0.0 || a.is_nan() {
            return Err(if a == 0.0 { Lack::NoFiniteMaximum } else { Lack::NotConverged });
        }
        let (Self { span, failures, failed_sum }, logarithmic) = (self, kind == Kind::Weibull);
        let axis = Axis { kind, centre: span, unit: if logarithmic { 1.0 } else { span } };
        let b = (factor / failures).ln() + rest;
        let stretch = failures * (a / span).ln() - if logarithmic { failed_sum } else { 0.0 };
        let log_likelihood = stretch + a * failed_sum - failures * (b + 1.0);
        Ok(Estimate { slope: axis.slope(a).0, place: axis.place(a, b).0, location, log_likelihood })
    }
}

impl Scratch {
    /// Returns the number of failures and the sum of their x.
    fn fill(&mut self, records: Records, axis: (bool, f64, f64)) -> [f64; 2] {
        let (rows, terms) = (records.time.len(), terms(records, axis.0));
        for column in [&mut self.x, &mut self.counts] {
            let padded = terms.next_multiple_of(LANES);
            if padded > column.capacity() {
                // Fresh zeroed pages are first touched by the threads that fill them.
                *column = vec![0.0; padded];
            }
            column.resize(padded, 0.0);
            column[terms..].fill(0.0);
        }
        let mut lay = |ages: &[f64], sign: f64, start: usize| {
            let (x, counts) = (&mut self.x[start..][..rows], &mut self.counts[start..][..rows]);
            if rows <= CHUNK {
                return lay_out(ages, records.count, sign, axis, x, counts);
            }
            for_each(x.chunks_mut(CHUNK).zip(counts.chunks_mut(CHUNK)).enumerate(), |(chunk, (x, counts))| {
                let start = chunk * CHUNK;
                lay_out(&ages[start..], records.count.map(|count| &count[start..]), sign, axis, x, counts);
            });
        };
        lay(records.time, 1.0, 0);
        match records.entry {
            Some(entry) => lay(entry, -1.0, rows),
            None if !axis.0 => (self.x[rows], self.counts[rows]) = (-1.0, -records.totals().iter().sum::<f64>()),
            None => {}
        }
        reduce(
            rows,
            |part| failure_sums(&records.failed[part.clone()], &self.x[part.start..], &self.counts[part.start..]),
            add,
        )
    }

    /// The moments of one group that fills all lanes.
    fn moments(&self, a: f64) -> [f64; 4] {
        let of_part = |part: Range<usize>| {
            in_lanes!(Row, {
                let [sum, first, second, third] = moments(&self.x[part.clone()], &self.counts[part], &Row::of(a));
                [sum.sum(), first.sum(), second.sum(), third.sum()]
            })
        };
        reduce(self.x.len(), of_part, add)
    }

    /// The sum of the hazards at the records' ages, less that at their entries, for the Weibull law just fitted.
    pub(super) fn hazard_sum(&self, fitted: &Estimate) -> f64 {
        let shape = fitted.slope.exp();
        self.moments(shape - 1.0)[0] * shape / self.span * (shape * (self.span.ln() - fitted.place)).exp()
    }

    /// Puts each group's ages and counts into its lane. Shorter groups end in terms with no count.
    fn transpose(&mut self, groups: &[Records], logarithmic: bool) {
        let terms = groups.iter().map(|&records| terms(records, logarithmic)).max().unwrap_or(0);
        for column in [&mut self.x, &mut self.counts] {
            column.clear();
            column.resize(terms * LANES, 0.0);
        }
        self.failures.clear();
        self.failures.resize(terms, Row::default());
        let (x, counts) = (self.x.as_chunks_mut::<LANES>().0, self.counts.as_chunks_mut::<LANES>().0);
        for (lane, records) in (0..LANES).zip(groups) {
            let size = records.time.len();
            let places = x.iter_mut().zip(&mut *counts).zip(&mut self.failures);
            for (row, (((x, count), failures), (&age, &failed))) in
                places.zip(records.time.iter().zip(records.failed)).enumerate()
            {
                (x[lane], count[lane]) = (age, records.count.map_or(1.0, |count| count[row]));
                failures.0[lane] = f64::from(failed);
            }
            match records.entry {
                Some(entry) => {
                    for (row, &age) in entry.iter().enumerate() {
                        (x[size + row][lane], counts[size + row][lane]) = (age, -counts[row][lane]);
                    }
                }
                None if !logarithmic => counts[size][lane] = -records.totals().iter().sum::<f64>(),
                None => {}
            }
        }
    }
}

/// An axis that is not logarithmic needs the entries even if they are all at 0.
fn terms(records: Records, logarithmic: bool) -> usize {
    records.time.len() + records.entry.map_or(usize::from(!logarithmic), <[f64]>::len)
}

pub fn most_likely(records: Records, model: Model, location: f64, scratch: &mut Scratch) -> Outcome<Estimate> {
    let span = reduce(records.time.len(), |part| oldest(&records.slice(part)), f64::max) - location;
    scratch.span = span;
    let [failures, failed_sum] = scratch.fill(records, (model.kind == Kind::Weibull, location, span));
    let (totals, failed_mean) = (Totals { span, failures, failed_sum }.check(model)?, failed_sum / failures);
    let solved = match model.known_shape {
        Some(shape) => [shape, scratch.moments(shape)[0], 0.0],
        None => solve(|a| scratch.moments(a), failed_mean, scratch.near.unwrap_or(FIRST_GUESS / failed_mean), true),
    };
    totals.estimate(model.kind, location, solved)
}

/// The same for up to a row of small groups, one in each lane, with no location and no known shape.
pub fn side_by_side(
    groups: &[Records],
    model: Model,
    scratch: &mut Scratch,
) -> impl Fn(usize) -> Outcome<Estimate> + use<> {
    let logarithmic = model.kind == Kind::Weibull;
    scratch.transpose(groups, logarithmic);
    let span = Row::from_fn(|lane| groups.get(lane).map_or(1.0, oldest));
    let Scratch { x, counts, failures: failed, .. } = scratch;
    let (failures, failed_sum, solved) = in_lanes!(Row, {
        let (inverse, mut failures, mut sum) = (span.recip(), Row::default(), Row::default());
        for ((x, counts), &failed) in
            x.as_chunks_mut::<LANES>().0.iter_mut().zip(counts.as_chunks_mut::<LANES>().0).zip(&*failed)
        {
            for lane in 0..LANES {
                (x[lane], counts[lane]) = term(x[lane], counts[lane], inverse.0[lane], logarithmic);
            }
            let counts = Row(*counts) * failed;
            (failures, sum) = (failures + counts, counts.times_plus(Row(*x), sum));
        }
        let mean = sum / failures;
        (failures, sum, solve(|a| moments(x, counts, &a), mean, Row::of(FIRST_GUESS) / mean, mean.below(NO_SPREAD)))
    });
    move |lane| {
        let totals = Totals { span: span.0[lane], failures: failures.0[lane], failed_sum: failed_sum.0[lane] };
        totals.check(model)?.estimate(model.kind, 0.0, [solved[0].0[lane], solved[1].0[lane], solved[2].0[lane]])
    }
}
