//! Failed units stand idle, until all are renewed together: at an age, or at a number of failures.

use super::counted::Counted;
use super::interval::{mortal, scan_life};
use super::limits::{Constraints, Limits, check_on_table};
use super::search::Search;
use super::sums::TAIL_CUTOFF;
use super::{Cycle, Decision, Given, LEAST_SAVING, Optimum, Policy};
use crate::laws::{Law, Random, breaks_between, quantile_grid};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::quadrature::integrate_rows;
use crate::numerics::solve::crossing;
use crate::{Outcome, arguments, in_lanes, reference};

arguments! {
    pub struct GroupReplacement {
        life: Law,
        units: f64,
        replacement_cost: f64,
        downtime_cost_rate: f64,
    }
}

impl GroupReplacement {
    /// The probability of fewer than `failures` failed units at each age, and their number weighted by it.
    fn running(&self, life: &Law<Row>, ages: Row, failures: f64) -> [Row; 2] {
        in_lanes!(Row, {
            let level = life.cumulative_hazard(ages).min(1e4);
            // In logarithms, since the chance that none has failed can underflow.
            let (odds, mut term) = (level.decay().1.max(1e-300).ln() + level, level * -self.units);
            let mut sums = [Row::of(0.0); 2];
            for failed in (0..failures as u32).map(f64::from) {
                let chance = term.max(-700.0).exp();
                sums = [sums[0] + chance, sums[1] + chance * failed];
                term = term + odds + ((self.units - failed) / (failed + 1.0)).ln();
            }
            sums
        })
    }

    /// Running on pays exactly while the idle units cost less than the cost rate. So with the best count, the longest
    /// interval is the best one, whatever the law.
    fn best_failures(&self, interval: f64) -> f64 {
        let count = |rate: f64| (rate / self.downtime_cost_rate).ceil().clamp(1.0, self.units + 1.0);
        let guess = count(2.0 * self.replacement_cost / self.life.rough_age(0.5).min(interval)).min(self.units);
        let mut best = (guess, self.rate(interval, guess));
        while count(best.1) != best.0 {
            let trial = (count(best.1), self.rate(interval, count(best.1)));
            if trial.1.is_nan() || trial.1 >= best.1 * (1.0 - if trial.0 > best.0 { LEAST_SAVING } else { 0.0 }) {
                break;
            }
            best = trial;
        }
        best.0
    }
}

impl Counted for GroupReplacement {
    fn life(&self) -> &Law {
        &self.life
    }

    fn rate(&self, interval: f64, failures: f64) -> f64 {
        if failures > self.units {
            let idle = if interval.is_finite() { 1.0 - self.life.restricted_mean(interval) / interval } else { 1.0 };
            return self.replacement_cost / interval + self.downtime_cost_rate * self.units * idle.max(0.0);
        }
        let (life, typical) = (self.life.in_lanes(), -(-(failures - 0.5) / self.units).ln_1p());
        let mut breaks = breaks_between(&*self.life, 0.0, interval);
        let last = breaks[breaks.len() - 1];
        let shares = Row::from_fn(|lane| [0.1, 0.5, 2.0, 8.0, TAIL_CUTOFF][lane.min(4)]);
        breaks.extend(self.life.rough_ages(shares * typical, 5).0[..5].iter().filter(|&&age| age < last));
        breaks.sort_unstable_by(f64::total_cmp);
        let [length, idle] = integrate_rows(|ages| self.running(&life, ages, failures), &breaks, [0.0; 2]);
        (self.replacement_cost + self.downtime_cost_rate * idle) / length
    }

    fn counts(&self) -> (f64, f64, bool) {
        (1.0, self.units + 1.0, false)
    }

    /// Waiting costs the idle units of the groups that still run, which only grow in number.
    fn local_minima(&self, failures: f64, search: &mut Search) {
        if self.life.step().is_some() {
            return scan_life(&self.life, search);
        } else if reference::is_on() {
            return search.scan(quantile_grid(&*self.life, TAIL_CUTOFF).into_iter().step_by(2));
        }
        let (life, most) = (self.life.in_lanes(), (failures - 1.0).min(self.units));
        let slope = |t: f64| {
            let [running, idle] = self.running(&life, Row::of(t), most + 1.0).map(|row| row.0[0]);
            self.downtime_cost_rate * if running > 1e-200 { idle / running } else { most } - self.rate(t, failures)
        };
        if self.downtime_cost_rate * most > search.least_cost() * (1.0 + LEAST_SAVING) {
            let last = self.life.rough_age(700.0).min(search.limits.high);
            crossing(slope, 0.0, self.life.rough_age(0.5), last).into_iter().for_each(|t| search.candidate(t));
        }
    }

    fn baseline_rate(&self) -> f64 {
        self.rate(f64::INFINITY, self.units)
    }
}

impl Policy for GroupReplacement {
    type Arguments = Self;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "failures"];

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: mortal(arguments.life)?, ..arguments })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        check_on_table(&self.life, decision.values[0])?;
        Ok(self.rate(decision.values[0], decision.values[1]))
    }

    fn optimize(&self, given: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let longest = Limits::of(constraints, given[0], &self.life)?.high;
        let failures = given[1].or_else(|| (!reference::is_on()).then(|| self.best_failures(longest)));
        let mut best = self.best([given[0], failures, None], constraints)?;
        if best.decision.values[1] > self.units {
            best.decision.values[1] = given[1].unwrap_or(f64::INFINITY);
        }
        Ok(best)
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let mut lives: Vec<f64> = (0..self.units as usize).map(|_| self.life.sample(random)).collect();
        lives.sort_unstable_by(f64::total_cmp);
        let [interval, failures, _] = decision.values;
        let length = lives.get((failures - 1.0) as usize).map_or(interval, |&age| age.min(interval));
        let idle: f64 = lives.iter().map(|life| (length - life).max(0.0)).sum();
        Cycle { cost: self.replacement_cost + self.downtime_cost_rate * idle, length }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let is_endless = decision.values[0] == f64::INFINITY && decision.values[1] > self.units;
        if is_endless { f64::INFINITY } else { self.units }
    }
}
