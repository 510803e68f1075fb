//! The distribution of the number of replacements: P[N ≥ n] is the n-fold convolution of the life.

use super::process::{check_alive, check_resolvable};
use super::survival::Survival;
use crate::Outcome;
use crate::laws::{Discrete, Law};
use crate::numerics::lattice::Lattice;
use crate::work::interrupted;

/// Probabilities below this are at the level of the convolutions' own error.
const NEGLIGIBLE: f64 = 1e-11;
const MOST_REPLACEMENTS: f64 = 1e5;
const MOST_PERIODS: f64 = 1e7;

/// A random time that can be added to others.
trait Duration: Clone {
    fn plus(&self, other: &Self, horizon: f64) -> Self;
    fn sum_within(&self, other: &Self, t: f64) -> f64;
}

impl Duration for Survival {
    fn plus(&self, other: &Self, horizon: f64) -> Self {
        self.plus(other, horizon)
    }

    fn sum_within(&self, other: &Self, t: f64) -> f64 {
        1.0 - self.sum_exceeds(other, t)
    }
}

/// Times are in periods.
impl Duration for Lattice {
    fn plus(&self, other: &Self, horizon: f64) -> Self {
        let mut sum = self.plus(other);
        sum.pmf.truncate((horizon as usize + 1).saturating_sub(sum.first));
        sum
    }

    fn sum_within(&self, other: &Self, t: f64) -> f64 {
        let Some(spare) = (t as usize).checked_sub(self.first + other.first) else { return 0.0 };
        let (mut included, mut within, mut total) = (0, 0.0, 0.0);
        for (own, probability) in self.pmf.iter().enumerate().take(spare + 1).rev() {
            let reach = other.pmf.len().min(spare - own + 1);
            within += other.pmf[included..reach].iter().sum::<f64>();
            (included, total) = (reach, total + probability * within);
        }
        total
    }
}

/// The sums of n lives, for the n that the horizon leaves in doubt. Sockets that differ only in age share them.
struct Sums<D> {
    skipped: usize,
    sums: Vec<D>,
}

impl<D: Duration> Sums<D> {
    /// `earliest` is the least time that the first unit leaves of the horizon, but for a negligible probability.
    fn new(nothing: D, life: &D, earliest: f64, horizon: f64) -> Self {
        let surely_within =
            |first: &D, second: &D| earliest > 0.0 && first.sum_within(second, earliest) > 1.0 - NEGLIGIBLE;
        let mut doublings = vec![life.clone()];
        while let Some(last) = doublings.last().filter(|last| surely_within(last, last) && !interrupted()) {
            doublings.push(last.plus(last, horizon));
        }
        let (mut skipped, mut sum) = (0, nothing);
        for (power, doubling) in doublings.iter().enumerate().rev() {
            if surely_within(&sum, doubling) {
                (skipped, sum) =
                    (skipped + (1 << power), if skipped == 0 { doubling.clone() } else { sum.plus(doubling, horizon) });
            }
        }
        let mut sums = vec![sum];
        while let Some(last) = sums.last().filter(|last| last.sum_within(life, horizon) > NEGLIGIBLE && !interrupted())
        {
            sums.push(if skipped + sums.len() == 1 { life.clone() } else { last.plus(life, horizon) });
        }
        Self { skipped, sums }
    }

    fn count(&self, first: &D, horizon: f64) -> Lattice {
        let (mut at_least, mut pmf) = (1.0f64, Vec::with_capacity(self.sums.len() + 1));
        for sum in &self.sums {
            let more = first.sum_within(sum, horizon).max(0.0).min(at_least);
            pmf.push(at_least - more);
            at_least = more;
        }
        pmf.push(at_least);
        Lattice { first: self.skipped, pmf }
    }
}

enum Prepared {
    Continuous(Sums<Survival>),
    Discrete(Sums<Lattice>),
}

/// Counts the replacements within a horizon, at failure or at a planned age, for any age of the first unit.
pub struct Counter {
    law: Law,
    planned: f64,
    horizon: f64,
    prepared: Prepared,
}

/// The periods until a unit that has outlived `age` of them fails, or has lived `planned`.
fn periods_left(table: &Discrete, age: usize, planned: usize) -> Lattice {
    let last = planned.min(table.pmf.len());
    if age >= last {
        return Lattice::certain(0);
    }
    let mut pmf: Vec<f64> = table.pmf[age..last].iter().map(|p| p / table.survival()[age]).collect();
    pmf[last - age - 1] = table.survival()[last - 1] / table.survival()[age];
    Lattice { first: 1, pmf }
}

impl Counter {
    /// `oldest` is the greatest age that will be asked for.
    pub fn new(law: Law, planned: f64, horizon: f64, oldest: f64) -> Outcome<Self> {
        if horizon / law.restricted_mean(planned.min(horizon)) > MOST_REPLACEMENTS {
            return Err(
                "the time spans more than the limit of 100,000 lives. Check that it has the law's unit of time",
            );
        }
        let longest_first = law.inverse_cumulative_hazard(law.cumulative_hazard(oldest) + 28.0).min(planned);
        let prepared = if let Law::Discrete(table) = &law {
            if (table.periods(planned) * table.step / planned - 1.0).abs() > 1e-9 {
                return Err("interval is not a multiple of the life table's step. Give a whole number of periods");
            }
            let periods = table.periods(horizon);
            if periods > MOST_PERIODS {
                return Err("the time spans more than the limit of 10,000,000 periods. Use a longer step");
            }
            let life = periods_left(table, 0, table.periods(planned) as usize);
            Prepared::Discrete(Sums::new(
                Lattice::certain(0),
                &life,
                periods - table.periods(longest_first),
                periods + 1.0,
            ))
        } else {
            check_resolvable(&law)?;
            let (life, nothing) = (Survival::of(&*law, 0.0, planned), Survival::of(&*law, 0.0, 0.0));
            Prepared::Continuous(Sums::new(nothing, &life, horizon - longest_first, horizon * (1.0 + 1e-10)))
        };
        Ok(Self { law, planned, horizon, prepared })
    }

    /// A replacement that falls exactly on the horizon counts, and a unit that is overdue is replaced at once.
    pub fn count(&self, age: f64) -> Outcome<Lattice> {
        if age < self.planned {
            check_alive(&self.law, age)?;
        }
        Ok(match (&self.prepared, &self.law) {
            (Prepared::Discrete(sums), Law::Discrete(table)) => {
                let first = periods_left(table, table.periods(age) as usize, table.periods(self.planned) as usize);
                let start = if age < self.planned { age } else { 0.0 };
                sums.count(&first, table.periods(start + self.horizon) - table.periods(start))
            }
            (Prepared::Continuous(sums), law) => {
                let allowance = if self.planned.is_finite() { 1.0 + 1e-11 } else { 1.0 };
                sums.count(&Survival::of(&**law, age, self.planned), self.horizon * allowance)
            }
            _ => unreachable!("the sums were made for this law"),
        })
    }
}
