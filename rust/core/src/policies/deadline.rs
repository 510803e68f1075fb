//! Replacement at the first opportunity after an age, or at a deadline if none has come.

use rand::RngExt;
use rand_distr::Exp1;

use super::interval::continuous;
use super::limits::{Constraints, Limits};
use super::search::Search;
use super::sums::{TAIL_CUTOFF, integrate_between};
use super::{Cycle, Decision, Given, LEAST_SAVING, Optimum, Policy, Status, saving};
use crate::laws::{Law, Random, quantile_grid};
use crate::{Outcome, arguments};

const NEVER: f64 = f64::INFINITY;

arguments! {
    pub struct WithDeadline {
        life: Law,
        preventive_cost: f64,
        failure_cost: f64,
        opportunity_rate: f64,
        deadline_cost: f64,
    }
}

impl WithDeadline {
    fn rate(&self, interval: f64, deadline: f64) -> f64 {
        let (life, rate, from) = (&*self.life, self.opportunity_rate, interval.min(deadline));
        if from == NEVER {
            return self.failure_cost / life.mean();
        }
        let waiting = |age: f64| life.sf(age) * (rate * (from - age)).exp();
        let outlived = |level: f64| life.inverse_cumulative_hazard(life.cumulative_hazard(from) + level);
        let end = deadline.min(from + TAIL_CUTOFF / rate).min(outlived(TAIL_CUTOFF)).max(from);
        let waited = integrate_between(life, from, end, &[from + 3.0 / rate, outlived(3.0)], waiting);
        let (taken, forced) = (rate * waited, if deadline < NEVER { waiting(deadline) } else { 0.0 });
        let cost = self.preventive_cost * taken
            + self.deadline_cost * forced
            + self.failure_cost * (1.0 - taken - forced).max(0.0);
        cost / (life.restricted_mean(from) + waited)
    }
}

impl Policy for WithDeadline {
    type Arguments = Self;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "deadline"];

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: continuous(arguments.life)?, ..arguments })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        Ok(self.rate(decision.values[0], decision.values[1]))
    }

    /// The two ages meet only through the cost rate, so taking them in turn settles fast. Either may be the one to start.
    fn optimize(&self, [interval, deadline, _]: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let (limits, ages) =
            (Limits::from_zero(constraints, interval, &self.life)?, quantile_grid(&*self.life, TAIL_CUTOFF));
        let deadlines = deadline.map_or(Limits::NONE, Limits::at);
        let best = |limits, rate: &dyn Fn(f64) -> f64| {
            Search::run(limits, rate, |search| search.scan_between(ages.iter().copied()))
        };
        let settle = |mut deadline: f64| {
            let mut found = best(limits, &|t| self.rate(t, deadline));
            for _ in 0..20 {
                let (before, start) = (found.cost, found.interval);
                let later = best(deadlines, &|d| self.rate(start, d));
                if later.cost >= before * (1.0 - 1e-13) {
                    break;
                }
                deadline = later.interval;
                found = best(limits, &|t| self.rate(t, deadline));
            }
            (found, deadline)
        };
        let (first, second) =
            (settle(deadline.unwrap_or(NEVER)), settle(best(deadlines, &|d| self.rate(NEVER, d)).interval));
        let (found, deadline) = if second.0.cost < first.0.cost * (1.0 - LEAST_SAVING) { second } else { first };
        let is_planned = found.interval == 0.0 || (found.status == Status::RunToFailure && deadline < NEVER);
        Ok(Optimum {
            decision: Decision::of([found.interval, deadline]),
            cost: found.cost,
            saving: saving(found.cost, self.rate(NEVER, NEVER)),
            status: if is_planned { Status::Optimal } else { found.status },
        })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let opportunity = decision.values[0] + random.sample::<f64, _>(Exp1) / self.opportunity_rate;
        let ends = [(opportunity, self.preventive_cost), (decision.values[1], self.deadline_cost)];
        let first = |a: (f64, f64), b: (f64, f64)| if b.0 < a.0 { b } else { a };
        let (length, cost) = ends.into_iter().fold((self.life.sample(random), self.failure_cost), first);
        Cycle { cost, length }
    }
}
