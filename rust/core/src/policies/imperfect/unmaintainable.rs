//! A failure mode that runs on calendar age. Where major failures cut stages short, that age is random.

use super::stage::Stage;
use crate::Outcome;
use crate::laws::{Law, trusted_age_beside};
use crate::numerics::lattice::Lattice;
use crate::numerics::quadrature::{gauss, integrate};
use crate::policies::interval::continuous;
use crate::policies::sums::priced;

/// Cells of the lattice on which the length of a cycle is convolved. The error falls as their square.
const CELLS: f64 = 8192.0;

/// The first three cumulants of a time.
#[derive(Clone, Copy, Default)]
pub struct Elapsed {
    pub mean: f64,
    variance: f64,
    skew: f64,
}

impl Elapsed {
    pub fn certain(mean: f64) -> Self {
        Self { mean, ..Self::default() }
    }

    /// The length of a stage, whose mean is known.
    pub fn of(stage: &Stage, start: f64, end: f64, mean: f64) -> Self {
        if mean == 0.0 {
            return Self::default();
        }
        let square = stage.integrate_running(start, end, |age| 2.0 * (age - start));
        let cube = stage.integrate_running(start, end, |age| 3.0 * (age - start).powi(2));
        let variance = (square - mean * mean).max(0.0);
        Self { mean, variance, skew: cube - mean * (3.0 * variance + mean * mean) }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { mean: self.mean + other.mean, variance: self.variance + other.variance, skew: self.skew + other.skew }
    }

    /// E[f] by the two-point Gauss rule, which is exact for cubics.
    fn expect(self, f: impl Fn(f64) -> f64) -> f64 {
        if self.variance <= 1e-10 * self.mean * self.mean {
            return f(self.mean);
        }
        let lean = 0.5 * self.skew / self.variance;
        let radius = (self.variance + lean * lean).sqrt();
        let upper_weight = 0.5 * (1.0 - lean / radius);
        upper_weight * f(self.mean + lean + radius) + (1.0 - upper_weight) * f((self.mean + lean - radius).max(0.0))
    }
}

pub struct Unmaintainable {
    pub law: Law,
    pub repair_cost: f64,
    /// The greatest calendar age at which its hazard is trusted.
    pub cap: f64,
}

impl Unmaintainable {
    pub fn new(law: Law, repair_cost: f64, maintainable: &[Law]) -> Outcome<Self> {
        let cap = trusted_age_beside(&*law, maintainable.iter().map(|law| &**law));
        Ok(Self { law: continuous(law)?, repair_cost, cap })
    }

    pub fn cost(&self, elapsed: Elapsed) -> f64 {
        priced(self.repair_cost, elapsed.expect(|age| self.law.cumulative_hazard(age)))
    }

    pub fn marginal_cost(&self, age: f64) -> f64 {
        priced(self.repair_cost, self.law.hazard(age))
    }

    fn cost_in_one_stage(&self, stage: &Stage, start: f64, end: f64) -> f64 {
        let longest = end.min(stage.reach(start)) - start;
        if self.law.start() == 0.0 || !longest.is_finite() {
            return stage.integrate_running(start, end, |age| self.marginal_cost(age - start));
        }
        // The hazard may be infinite where a failure-free period ends, so this runs over the cumulative hazard.
        let before = stage.major_cumulative_hazard(start);
        let breaks = [0.0, 1e-4, 1e-3, 0.01, 0.1, 0.3, 1.0].map(|share| self.law.cumulative_hazard(share * longest));
        let running = |failures: f64| {
            (before - stage.major_cumulative_hazard(start + self.law.inverse_cumulative_hazard(failures))).exp()
        };
        priced(self.repair_cost, integrate(running, &breaks))
    }

    /// The cost over the whole distribution of the cycle's length, unless that has no finite range.
    pub fn exact_cost(&self, stages: &[Stage], spans: &[(f64, f64)]) -> Option<f64> {
        let longest = |(stage, &(start, end)): (&Stage, &(f64, f64))| {
            if stage.cumulative_hazard(start) == f64::INFINITY { f64::NAN } else { end.min(stage.reach(start)) - start }
        };
        let lengths: Vec<f64> = stages.iter().zip(spans).map(longest).collect();
        if let [(start, end)] = *spans {
            return Some(self.cost_in_one_stage(&stages[0], start, end));
        }
        let step = lengths.iter().sum::<f64>() / CELLS;
        if !step.is_normal() {
            return None;
        }
        // Each length is shared between the two nearest points of the lattice, which keeps its mean.
        let on_lattice = |((stage, &(start, _)), &length): ((&Stage, &(f64, f64)), &f64)| {
            let before = stage.major_cumulative_hazard(start);
            let running = |t: f64| (before - stage.major_cumulative_hazard(start + t)).exp();
            let cell_mean = |cell: usize| {
                let (low, high) = (cell as f64 * step, length.min((cell + 1) as f64 * step));
                match cell {
                    0 => gauss(running, low, high) / step,
                    _ => (high - low) / step * (running(low) + 4.0 * running(0.5 * (low + high)) + running(high)) / 6.0,
                }
            };
            let beyond: Vec<f64> =
                [1.0].into_iter().chain((0..(length / step).ceil() as usize).map(cell_mean)).chain([0.0]).collect();
            Lattice { first: 0, pmf: beyond.windows(2).map(|pair| (pair[0] - pair[1]).max(0.0)).collect() }
        };
        let total = Lattice::sum(&stages.iter().zip(spans).zip(&lengths).map(on_lattice).collect::<Vec<_>>());
        let failures = total
            .pmf
            .iter()
            .zip(total.first..)
            .map(|(&p, cell)| priced(p, self.law.cumulative_hazard(cell as f64 * step)));
        Some(priced(self.repair_cost, failures.sum()))
    }
}
