//! Rank regression, with Johnson's adjusted ranks.

use super::location::{descents, location_at};
use super::paper::{Axis, Standard};
use super::records::Records;
use super::{Estimate, Lack, Model, Outcome};
use crate::numerics::quadrature::integrate;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Positions {
    /// (rank − 0.3)/(n + 0.4)
    Benard,
    /// (rank − 0.5)/n
    Hazen,
}

/// The failures at one age. Their plotting positions are evenly spaced.
struct Run {
    age: f64,
    count: f64,
    /// The position of the first, and one minus that of the last: both ends keep their digits.
    first: f64,
    rest: f64,
    spacing: f64,
}

/// In a longer run, this many failures at each end are summed one by one, and the others as an integral.
const EDGE: f64 = 500.0;

impl Run {
    /// Σ f(cumulative hazard) over the run, in a time that does not grow with its count.
    fn sum(&self, f: impl Fn(f64) -> f64) -> f64 {
        let at = |from_start: f64, from_end: f64| {
            let failed = self.first + from_start * self.spacing;
            f(if failed < 0.5 { -(-failed).ln_1p() } else { -(self.rest + from_end * self.spacing).ln() })
        };
        let last = self.count - 1.0;
        if self.count <= 4.0 * EDGE {
            return (0..self.count as u32).map(f64::from).map(|k| at(k, last - k)).sum();
        }
        let both_ends = |k: f64| at(k, last - k) + at(last - k, k);
        let doublings = std::iter::successors(Some(EDGE - 0.5), |k| Some(4.0 * k)).take_while(|&k| k < 0.5 * last);
        let breaks: Vec<f64> = doublings.chain([0.5 * last]).collect();
        let euler_maclaurin = (both_ends(EDGE) - both_ends(EDGE - 1.0)) / 24.0;
        (0..EDGE as u32).map(|k| both_ends(f64::from(k))).sum::<f64>() + integrate(both_ends, &breaks) + euler_maclaurin
    }
}

fn runs(records: Records, positions: Positions) -> Vec<Run> {
    let mut rows: Vec<_> = records.iter().map(|row| (row.worked, row.failed.is_none(), row.count)).collect();
    rows.sort_unstable_by(|first, second| first.0.total_cmp(&second.0).then(first.1.cmp(&second.1)));
    let size: f64 = rows.iter().map(|row| row.2).sum();
    let shift = if positions == Positions::Benard { 0.3 } else { 0.5 };
    let whole = size + 1.0 - 2.0 * shift;
    let (mut rank, mut above, mut left, mut runs) = (0.0, size + 1.0, size + 1.0, Vec::new());
    for tied in rows.chunk_by(|first, second| (first.0, first.1) == (second.0, second.1)) {
        let ((age, suspended, _), count) = (tied[0], tied.iter().map(|row| row.2).sum::<f64>());
        if !suspended {
            let step = above / left;
            above = step * (left - count);
            let (first, rest) = ((rank + step - shift) / whole, (above - shift) / whole);
            runs.push(Run { age, count, first, rest, spacing: step / whole });
            rank += count * step;
        }
        left -= count;
    }
    runs
}

/// Each age at which units failed, with the middle plotting position of those failures.
pub fn plotting_positions(records: Records, positions: Positions) -> (Vec<f64>, Vec<f64>) {
    runs(records, positions).iter().map(|run| (run.age, run.first + 0.5 * (run.count - 1.0) * run.spacing)).unzip()
}

/// The points of a probability plot: for each run, its age, its count and the sum of its y.
struct Points {
    runs: Vec<[f64; 3]>,
    size: f64,
}

impl Points {
    /// The mean x, and each run's distance from it.
    fn centred(&self, axis: &Axis, location: f64) -> (f64, Vec<f64>) {
        let mut x: Vec<f64> = self.runs.iter().map(|run| axis.at(run[0] - location)).collect();
        let mean = self.sums(&x, |x| x).0 / self.size;
        x.iter_mut().for_each(|x| *x -= mean);
        (mean, x)
    }

    /// Σ f(x) and Σ f(x)·y over all failures.
    fn sums(&self, x: &[f64], f: impl Fn(f64) -> f64) -> (f64, f64) {
        x.iter().zip(&self.runs).fold((0.0, 0.0), |sums, (&x, run)| (sums.0 + f(x) * run[1], sums.1 + f(x) * run[2]))
    }

    /// A number that is positive where the least-squares quadratic through the points bends down.
    fn curvature(&self, axis: &Axis, location: f64) -> f64 {
        let x = self.centred(axis, location).1;
        let (squares, cubes) = (self.sums(&x, |x| x * x).0, self.sums(&x, |x| x.powi(3)).0);
        self.sums(&x, |x| squares / self.size + cubes / squares * x - x * x).1 / squares
    }

    fn straightening_location(&self, axis: &Axis) -> Outcome<f64> {
        let curvature = |depth| self.curvature(axis, location_at(self.runs[0][0], depth));
        match (descents(curvature).first(), curvature(0.0)) {
            (_, -1e-12..=1e-12) => Ok(0.0),
            (Some(&depth), _) => Ok(location_at(self.runs[0][0], depth)),
            (None, ..0.0) => Err(Lack::LocationAtZero),
            (None, _) => Err(Lack::LocationAtFirstFailure),
        }
    }
}

pub fn regress(records: Records, model: Model, positions: Positions, x_on_y: bool) -> Outcome<Estimate> {
    let standard: Standard = model.kind.standard().expect("Python lets only laws with a probability paper through");
    let runs = runs(records, positions);
    let last = runs.last().ok_or(Lack::NoFailure)?.age;
    if runs.len() < if model.has_location { 3 } else { 1 + usize::from(model.known_shape.is_none()) } {
        return Err(Lack::TooFewPoints);
    }
    let points = Points {
        runs: runs
            .iter()
            .map(|run| [run.age, run.count, run.sum(|cumulative_hazard| standard.score(cumulative_hazard))])
            .collect(),
        size: runs.iter().map(|run| run.count).sum(),
    };
    let axis = Axis { kind: model.kind, centre: last, unit: if model.kind.is_logarithmic() { 1.0 } else { last } };
    let location = if model.has_location { points.straightening_location(&axis)? } else { 0.0 };
    let (mean_x, x) = points.centred(&axis, location);
    let (mean_y, products) = (points.sums(&x, |_| 1.0).1 / points.size, points.sums(&x, |x| x).1);
    let a = match model.known_shape {
        Some(shape) => shape,
        None if x_on_y => {
            runs.iter()
                .map(|run| run.sum(|cumulative_hazard| (standard.score(cumulative_hazard) - mean_y).powi(2)))
                .sum::<f64>()
                / products
        }
        None => products / points.sums(&x, |x| x * x).0,
    };
    let (slope, place) = (axis.slope(a).0, axis.place(a, a * mean_x - mean_y).0);
    let log_likelihood = records.log_likelihood(&*model.kind.law(slope, place, location));
    Ok(Estimate { slope, place, location, log_likelihood })
}
