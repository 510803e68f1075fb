//! The fast route: the Weibull and the Gompertz, for exact failures, suspensions and late entry.
//!
//! The best b has a closed form, which leaves r·ln a + a·Σ(x of failures) − r·ln Σ±count·e^(a·x), where an entry
//! counts negatively. That is concave in a, so its one stationary point is the maximum.

use super::paper::{Axis, Kind};
use super::records::Records;
use super::{Estimate, Lack, Model, Outcome};
use crate::fitting::sums::{CHUNK, add, reduce};
use crate::numerics::simd::{exp, ln};
use crate::vectorised;
use crate::work::for_each;

/// Sums run in this many lanes on every processor, so that they round alike.
const LANES: usize = 4;
/// Halley's method cubes the error, so a last step of this size leaves about 1e-13.
const CONVERGED: f64 = 5e-5;

/// Memory that the fits of one thread share: the x and the signed count of each term.
#[derive(Default)]
pub struct Scratch {
    x: Vec<f64>,
    counts: Vec<f64>,
    /// While the location of one group is sought, the shape at the last location.
    pub(super) near: Option<f64>,
    /// The age beyond the location at which x is 0.
    span: f64,
}

#[inline(always)]
fn across(lanes: [f64; LANES]) -> f64 {
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

/// Σ`term(i)` for i below `size`.
#[inline(always)]
fn lane_sum(size: usize, term: impl Fn(usize) -> f64) -> f64 {
    let mut sums = [0.0; LANES];
    for block in 0..size / LANES {
        sums = add(sums, std::array::from_fn(|lane| term(block * LANES + lane)));
    }
    (size - size % LANES..size).fold(across(sums), |sum, i| sum + term(i))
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
    /// Fills in x, which is at most 0, and the counts. Ages at the origin of a logarithmic axis get no count.
    fn lay_out(ages: &[f64], given: Option<&[f64]>, sign: f64, axis: (bool, f64, f64), x: &mut [f64], counts: &mut [f64]) {
        let (logarithmic, location, span) = axis;
        match given {
            Some(given) => counts.iter_mut().zip(given).for_each(|(count, given)| *count = sign * given),
            None => counts.fill(sign),
        }
        let inverse = 1.0 / span;
        for ((x, count), &age) in x.iter_mut().zip(counts).zip(ages) {
            let share = (age - location) * inverse;
            let share = if share < 1.0 { share } else { 1.0 };
            if logarithmic {
                *x = ln(if share > f64::MIN_POSITIVE { share } else { f64::MIN_POSITIVE });
                *count = if age > location { *count } else { 0.0 };
            } else {
                *x = share - 1.0;
            }
        }
    }
}

vectorised! {
    /// The number of failures, and the sum of their x.
    fn failure_sums(failed: &[bool], x: &[f64], counts: &[f64]) -> [f64; 2] {
        let (x, counts) = (&x[..failed.len()], &counts[..failed.len()]);
        let count = |row: usize| f64::from_bits(counts[row].to_bits() & u64::from(failed[row]).wrapping_neg());
        [lane_sum(failed.len(), count), lane_sum(failed.len(), |row| count(row) * x[row])]
    }
}

vectorised! {
    /// Σ count·xᵏ·e^(a·x) for k from 0 to 3. The slices are whole numbers of lanes.
    fn moments(x: &[f64], counts: &[f64], a: f64) -> [f64; 4] {
        const BLOCK: usize = 64;
        let (mut sums, mut terms) = ([[0.0; LANES]; 4], [0.0; BLOCK]);
        for (x, counts) in x.chunks(BLOCK).zip(counts.chunks(BLOCK)) {
            for ((term, x), count) in terms.iter_mut().zip(x).zip(counts) {
                *term = count * exp((a * x).max(-600.0));
            }
            for (x, terms) in x.as_chunks::<LANES>().0.iter().zip(terms.as_chunks::<LANES>().0) {
                let mut terms = *terms;
                for sum in &mut sums {
                    *sum = add(*sum, terms);
                    terms = std::array::from_fn(|lane| terms[lane] * x[lane]);
                }
            }
        }
        sums.map(across)
    }
}

impl Scratch {
    /// Returns the number of failures and the sum of their x.
    fn fill(&mut self, records: Records, axis: (bool, f64, f64)) -> [f64; 2] {
        let rows = records.time.len();
        let terms = rows + if records.entry.is_some() { rows } else { usize::from(!axis.0) };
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
        reduce(rows, |part| failure_sums(&records.failed[part.clone()], &self.x[part.clone()], &self.counts[part]), add)
    }

    /// The sum of count·e^(a·x), and the first three cumulants of x under those weights.
    fn cumulants(&self, a: f64) -> [f64; 4] {
        let sums = reduce(self.x.len(), |part| moments(&self.x[part.clone()], &self.counts[part], a), add);
        let [_, mean, square, cube] = sums.map(|sum| sum / sums[0]);
        [sums[0], mean, square - mean * mean, cube - mean * (3.0 * square - 2.0 * mean * mean)]
    }

    /// The sum of the hazards at the records' ages, less that at their entries, for the Weibull law just fitted.
    pub(super) fn hazard_sum(&self, fitted: &Estimate) -> f64 {
        let shape = fitted.slope.exp();
        self.cumulants(shape - 1.0)[0] * shape / self.span * (shape * (self.span.ln() - fitted.place)).exp()
    }

    /// The best a, and ln Σ count·e^(a·x) there.
    fn solve(&self, failed_mean: f64, near: Option<f64>) -> Outcome<(f64, f64)> {
        let (mut low, mut high, mut a) = (0.0, f64::INFINITY, near.unwrap_or(-1.7 / failed_mean));
        for _ in 0..200 {
            let [sum, mean, variance, skew] = self.cumulants(a);
            let inverse = 1.0 / a;
            let (score, fall) = (inverse + failed_mean - mean, inverse * inverse + variance);
            let newton = score / fall;
            let step = newton / (1.0 - newton * (inverse.powi(3) - 0.5 * skew) / fall).clamp(0.25, 4.0);
            if step.abs() < CONVERGED * a {
                return Ok((a + step, sum.ln() + step * (mean + step * (0.5 * variance + step * skew / 6.0))));
            }
            *(if score > 0.0 { &mut low } else { &mut high }) = a;
            a = match a + step {
                next if next > low.max(0.1 * a) && next < high => next,
                _ if low == 0.0 => 0.25 * a,
                _ => (low * high.min(16.0 * a)).sqrt(),
            };
            // Only truncated records can ask for a hazard that falls faster than any law of this kind allows.
            if -high * failed_mean < 1e-4 {
                return Err(Lack::NoFiniteMaximum);
            }
        }
        Err(Lack::NotConverged)
    }
}

pub fn most_likely(records: Records, model: Model, location: f64, scratch: &mut Scratch) -> Outcome<Estimate> {
    let logarithmic = model.kind == Kind::Weibull;
    let span = reduce(records.time.len(), |part| oldest(&records.slice(part)), f64::max) - location;
    if span <= 0.0 {
        return Err(Lack::NoFailure);
    }
    scratch.span = span;
    let [failures, failed_sum] = scratch.fill(records, (logarithmic, location, span));
    if failures == 0.0 {
        return Err(Lack::NoFailure);
    }
    let (a, ln_sum) = match model.known_shape {
        Some(shape) => (shape, scratch.cumulants(shape)[0].ln()),
        None if failed_sum > -1e-15 * failures => return Err(Lack::NoSpread),
        None => scratch.solve(failed_sum / failures, scratch.near)?,
    };
    let axis = Axis { kind: model.kind, centre: span, unit: if logarithmic { 1.0 } else { span } };
    let b = ln_sum - failures.ln();
    let stretch = failures * (a / span).ln() - if logarithmic { failed_sum } else { 0.0 };
    let log_likelihood = stretch + a * failed_sum - failures * (b + 1.0);
    Ok(Estimate { slope: axis.slope(a).0, place: axis.place(a, b).0, location, log_likelihood })
}
