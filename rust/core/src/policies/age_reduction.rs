//! Periodic maintenance that takes a fixed time off the age, with minimal repair in between.

use super::counted::Counted;
use super::interval::continuous;
use super::limits::Constraints;
use super::search::Search;
use super::simulation::repairs_between;
use super::sums::{TAIL_CUTOFF, priced};
use super::{Cycle, Decision, Given, Optimum, Policy, saving};
use crate::laws::{Law, Random, quantile_grid, trusted_age};
use crate::{Outcome, arguments};

arguments! {
    pub struct AgeReduction {
        life: Law,
        maintenance_cost: f64,
        replacement_cost: f64,
        repair_cost: f64,
        age_reduction: f64,
        max_stages: f64,
    }
}

impl AgeReduction {
    fn cycle(&self, interval: f64, stages: f64, mut failures: impl FnMut(f64, f64) -> f64) -> Cycle {
        let kept = (interval - self.age_reduction).max(0.0);
        let repairs: f64 =
            (0..stages as u32).map(|done| kept * f64::from(done)).map(|age| failures(age, age + interval)).sum();
        let planned = (stages - 1.0) * self.maintenance_cost + self.replacement_cost;
        Cycle { cost: planned + priced(self.repair_cost, repairs), length: stages * interval }
    }
}

impl Counted for AgeReduction {
    fn life(&self) -> &Law {
        &self.life
    }

    fn rate(&self, interval: f64, stages: f64) -> f64 {
        if interval == f64::INFINITY {
            return priced(self.repair_cost, self.life.hazard(interval));
        }
        let between = |from: f64, to: f64| match self.life.cumulative_hazard(to) {
            f64::INFINITY => f64::INFINITY,
            after => after - self.life.cumulative_hazard(from),
        };
        self.cycle(interval, stages, between).rate()
    }

    fn counts(&self) -> (f64, f64, bool) {
        (1.0, self.max_stages, true)
    }

    fn local_minima(&self, _: f64, search: &mut Search) {
        search.candidate(self.age_reduction);
        search.scan(quantile_grid(&*self.life, TAIL_CUTOFF));
    }

    fn longest(&self, stages: f64) -> f64 {
        let trusted = trusted_age(&*self.life);
        trusted.min((trusted + (stages - 1.0) * self.age_reduction) / stages)
    }

    fn baseline_rate(&self) -> f64 {
        f64::NAN
    }
}

impl Policy for AgeReduction {
    type Arguments = Self;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "stages"];

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: continuous(arguments.life)?, ..arguments })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        Ok(self.rate(decision.values[0], decision.values[1]))
    }

    fn optimize(&self, given: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let (best, plain) = (self.best(given, constraints)?, self.best([None, Some(1.0), None], constraints)?);
        Ok(Optimum { saving: saving(best.cost, plain.cost), ..best })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        self.cycle(decision.values[0], decision.values[1], |from, to| {
            repairs_between(&*self.life, from, to, 1.0, random)
        })
    }

    fn events(&self, decision: &Decision) -> f64 {
        let [interval, stages, _] = decision.values;
        stages + self.life.cumulative_hazard(stages * interval)
    }
}
