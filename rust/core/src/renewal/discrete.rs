//! The renewal function of a life table, by the exact recursion.

use crate::laws::{Discrete, Life};
use crate::numerics::simd::dot;
use crate::work::interrupted;
use crate::{Outcome, vectorised};

const MOST_PERIODS: f64 = 5e7;
const MOST_PRODUCTS: f64 = 1e11;

/// The failures in each period, computed on demand.
pub struct Renewals {
    reversed: Vec<f64>,
    /// The probability that the first unit fails in each period, from the first on.
    first: Vec<f64>,
    /// These two have an entry for every whole number of periods, from 0 on.
    rates: Vec<f64>,
    totals: Vec<f64>,
    final_rate: f64,
    /// For how many periods the rate has been at its final value. After a whole life it can never leave it again.
    steady: usize,
}

impl Renewals {
    /// The first unit has outlived `age` periods.
    pub fn new(table: &Discrete, age: usize) -> Self {
        Self {
            reversed: table.pmf.iter().rev().copied().collect(),
            first: table.pmf[age..].iter().map(|p| p / table.survival()[age]).collect(),
            rates: vec![0.0],
            totals: vec![0.0],
            final_rate: table.step / table.mean(),
            steady: 0,
        }
    }

    pub fn extend(&mut self, periods: f64) -> Outcome<()> {
        let life = self.reversed.len();
        if periods > MOST_PERIODS || periods * periods.min(life as f64) > MOST_PRODUCTS {
            return Err("the time spans too many periods of the life table. The limit is 5e7 periods, and 1e11 for \
                periods times the table's length. Use a longer step, or a continuous law");
        }
        while self.rates.len() <= periods as usize && self.steady <= life {
            let period = self.rates.len();
            if period.is_multiple_of(256) && interrupted() {
                return Err("interrupted");
            }
            let reach = life.min(period);
            let repeated = products(&self.reversed[life - reach..], &self.rates[period - reach..]);
            let rate = repeated + self.first.get(period - 1).unwrap_or(&0.0);
            self.steady = if (rate / self.final_rate - 1.0).abs() < 1e-12 { self.steady + 1 } else { 0 };
            self.rates.push(rate);
            self.totals.push(self.totals[period - 1] + rate);
        }
        Ok(())
    }

    /// The probability of a failure at the end of this period.
    pub fn rate(&self, period: usize) -> f64 {
        self.rates.get(period).copied().unwrap_or(self.final_rate)
    }

    pub fn total(&self, periods: usize) -> f64 {
        let known = periods.min(self.totals.len() - 1);
        self.totals[known] + (periods - known) as f64 * self.final_rate
    }
}

vectorised! {
    fn products(first: &[f64], second: &[f64]) -> f64 {
        dot(first, second)
    }
}
