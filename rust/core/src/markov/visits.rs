//! A life table under calendar visits, each of which replaces a unit that has reached a least age.
//!
//! The chain over ages has two entries in a row, so a whole life can be taken in one step. What is left is a chain
//! over the phases of the calendar at which units are fitted, and a unit's phase fixes its planned age. Any guess
//! of the phases' values bounds the cost rate of every rule from below (Odoni), which lets a search drop whole
//! ranges of rules after a sweep or two. Times are in periods.

use super::dense::{MOST_STATES, stationary};
use crate::numerics::simd::dot;
use crate::work::interrupted;
use crate::{Outcome, vectorised};

#[derive(Clone, Copy)]
pub struct Costs {
    pub preventive: f64,
    pub failure: f64,
}

pub struct VisitedTable {
    pmf: Vec<f64>,
    /// The expected cost and length of a life with each planned age, from 0 on.
    costs: Vec<f64>,
    lengths: Vec<f64>,
    /// Bounds this close, as a share of the cost, are closed.
    closed: f64,
}

/// What one pass over the phases shows of a range of rules.
struct Sweep {
    lower: f64,
    upper: f64,
    /// The least age at which the best-looking rule replaces.
    youngest: usize,
}

impl VisitedTable {
    /// `survival` has an entry for each age from 0. It may stop short of 0 if no rule lets a unit outlive it.
    pub fn new(pmf: Vec<f64>, survival: &[f64], costs: Costs, closed: f64) -> Self {
        let (mut failed, mut uptime) = (0.0, 0.0);
        let mut table = Self { costs: vec![costs.preventive], lengths: vec![0.0], pmf, closed };
        for (failing, alive) in table.pmf.iter().zip(survival.windows(2)) {
            (failed, uptime) = (failed + failing, uptime + alive[0]);
            table.costs.push(costs.preventive * alive[1] + costs.failure * failed);
            table.lengths.push(uptime);
        }
        table
    }

    pub fn periods(&self) -> usize {
        self.pmf.len()
    }

    /// The cost per period of age replacement at its best, which no calendar can beat.
    pub fn floor(&self) -> f64 {
        self.costs.iter().zip(&self.lengths).skip(1).map(|(cost, length)| cost / length).fold(f64::INFINITY, f64::min)
    }

    /// Whether some least age in the range may have a cost per period below `to_beat`.
    pub fn could_beat(&self, ages: (usize, usize), values: &mut [f64], to_beat: f64) -> bool {
        let mut sweeps = (0..30).take_while(|_| !interrupted()).map(|round| sweep(self, ages, values, round));
        sweeps.find(|found| found.lower >= to_beat || found.upper < to_beat).is_none_or(|found| found.lower < to_beat)
    }

    fn planned_age(&self, interval: usize, phase: usize, min_age: usize) -> usize {
        // The one division is the same for all phases.
        let rest = min_age % interval;
        let visits = usize::from(phase + rest > 0) + usize::from(phase + rest > interval);
        (min_age - rest + visits * interval - phase).min(self.periods())
    }

    /// The cost per period of one rule, visits aside. `values` is a guess for each phase, and is improved.
    pub fn rate(&self, min_age: usize, values: &mut [f64]) -> Outcome<f64> {
        let interval = values.len();
        // Sweeping on is worth it until it has cost as much as the direct solution would.
        let affordable = interval.min(MOST_STATES).pow(3) / (3 * interval * self.periods().min(min_age + interval));
        for round in (0..(affordable / 4).max(8)).take_while(|_| !interrupted()) {
            follow(self, min_age, values);
            let found = sweep(self, (min_age, min_age), values, round);
            // Over a long interval, rounding alone keeps the bounds apart.
            if found.upper - found.lower <= self.closed * found.upper * if round < 6 { 1.0 } else { 100.0 } {
                return Ok(0.5 * (found.lower + found.upper));
            }
        }
        self.solved_rate(interval, min_age)
    }

    fn solved_rate(&self, interval: usize, min_age: usize) -> Outcome<f64> {
        if interval > MOST_STATES {
            return Err(
                "the interval spans more than the limit of 3,000 periods for so narrow a law. Use a longer step",
            );
        }
        let planned: Vec<usize> = (0..interval).map(|phase| self.planned_age(interval, phase, min_age)).collect();
        let mut matrix = vec![0.0; interval * interval];
        for (phase, row) in matrix.chunks_exact_mut(interval).enumerate() {
            let lives = &self.pmf[..planned[phase]];
            let phases = (0..interval).cycle().skip(phase + 1);
            lives.iter().zip(phases).for_each(|(failing, next)| row[next] += failing);
            row[0] += (1.0 - lives.iter().sum::<f64>()).max(0.0);
        }
        let fitted = stationary(matrix, interval);
        let mean =
            |per_life: &[f64]| fitted.iter().zip(&planned).map(|(share, &age)| share * per_life[age]).sum::<f64>();
        Ok(mean(&self.costs) / mean(&self.lengths))
    }

    /// The best least age in a range, from 1 on, and its cost per period, if that is below `to_beat`.
    pub fn best_min_age(
        &self,
        ages: (usize, usize),
        mut to_beat: f64,
        values: &mut [f64],
    ) -> Outcome<Option<(usize, f64)>> {
        let (mut best, mut tried, mut open) = (None, Vec::new(), vec![ages]);
        'ranges: while let Some((low, high)) = open.pop().filter(|_| !interrupted()) {
            let mut youngest = low;
            for round in (0..if low < high { 40 } else { 6 }).take_while(|_| !interrupted()) {
                let found = sweep(self, (low, high), values, round);
                youngest = found.youngest.clamp(low, high);
                let settled = found.upper - found.lower <= 1e-7 * found.upper || round % 6 == 5;
                if found.lower < to_beat && settled && !tried.contains(&youngest) {
                    tried.push(youngest);
                    let rate = self.rate(youngest, &mut values.to_vec())?;
                    if rate < to_beat {
                        (best, to_beat) = (Some((youngest, rate)), rate);
                    }
                }
                if found.lower >= to_beat * (1.0 - 4.0 * self.closed) {
                    continue 'ranges;
                }
                if found.upper - found.lower <= self.closed * found.upper {
                    break;
                }
                // Later rounds leave each phase its own choice, which the bound needs where no least age is best.
                if (2..14).contains(&round) {
                    follow(self, youngest, values);
                }
            }
            if low < high {
                let middle = (low + high) / 2;
                let halves = [(low, middle), (middle + 1, high)];
                open.extend(if youngest <= middle { [halves[1], halves[0]] } else { halves });
            }
        }
        Ok(best)
    }
}

vectorised! {
    /// Lets each phase choose among the planned ages that a least age in `ages` allows, and updates its value.
    fn sweep(table: &VisitedTable, ages: (usize, usize), values: &mut [f64], round: usize) -> Sweep {
        // A narrow law makes the chain nearly periodic. Half steps keep the values from swinging with it.
        let inertia = if round >= 4 && round.is_multiple_of(2) { 0.5 } else { 0.0 };
        let interval = values.len();
        // A failure at the end of a cycle leads to phase 0, whose value is 0.
        let known = values.to_vec();
        let mut found = Sweep { lower: f64::INFINITY, upper: 0.0, youngest: usize::MAX };
        let mut rate = f64::NAN;
        for phase in 0..interval {
            let last = table.planned_age(interval, phase, ages.1);
            let (mut age, mut onward) = (interval - phase, dot(&table.pmf, &known[phase + 1..]));
            let (mut lowest, mut choice) = (f64::INFINITY, (f64::INFINITY, 0));
            loop {
                let planned = age.min(last);
                if planned >= ages.0.min(last) {
                    let (cost, length) = (table.costs[planned] + onward, table.lengths[planned]);
                    lowest = lowest.min((cost - known[phase]) / length);
                    let value = if phase == 0 { cost / length } else { cost - rate * length };
                    if value < choice.0 {
                        choice = (value, planned);
                    }
                }
                if age >= last {
                    break;
                }
                onward += dot(&table.pmf[age..], &known[1..]);
                age += interval;
            }
            if phase == 0 { rate = choice.0 } else { values[phase] = choice.0 + inertia * (known[phase] - choice.0) }
            found = Sweep { lower: found.lower.min(lowest), upper: found.upper.max(lowest), youngest: found.youngest.min(choice.1) };
        }
        found
    }
}

vectorised! {
    /// Takes the values of one rule through a whole interval, from its end backwards. A sweep takes them through
    /// one life only, which is slow where the interval is long.
    fn follow(table: &VisitedTable, min_age: usize, values: &mut [f64]) {
        let interval = values.len();
        // The cost and the time until the first unit that is fitted at the visit or after it.
        let (mut costs, mut lengths) = (vec![0.0; interval], vec![0.0; interval]);
        for phase in (0..interval).rev() {
            let planned = table.planned_age(interval, phase, min_age);
            let mut later = 0.0;
            for age in (interval - phase..planned).step_by(interval) {
                later += dot(&table.pmf[age..], &values[1..]);
            }
            costs[phase] = table.costs[planned] + later + dot(&table.pmf, &costs[phase + 1..]);
            lengths[phase] = table.lengths[planned] + dot(&table.pmf, &lengths[phase + 1..]);
        }
        for phase in 1..interval {
            values[phase] = costs[phase] - costs[0] / lengths[0] * lengths[phase];
        }
    }
}
