//! Replace at failure. Every interval, a visit replaces each unit that has reached `min_age` (Berg and Epstein).

mod continuous;
mod table;

use super::age::AgeReplacement;
use super::block::BlockReplacement;
use super::interval::{IntervalPolicy, mortal};
use super::limits::{Constraints, Limits, check_on_table};
use super::simulation::by;
use super::{Cycle, Decision, Delay, Given, Optimum, Policy, Status, saving};
use crate::laws::{Law, Random};
use crate::markov::Costs;
use crate::{Outcome, arguments};

arguments! {
    pub struct Arguments {
        life: Law,
        preventive_cost: f64,
        failure_cost: f64,
        visit_cost: f64,
    }
}

pub struct ModifiedBlockReplacement {
    life: Law,
    costs: Costs,
    visit_cost: f64,
    /// The rule with `min_age` 0.
    block: BlockReplacement,
}

/// The first guess of the values of an interval's phases.
fn fresh_values(interval: f64, periods: f64) -> Outcome<Vec<f64>> {
    if interval * periods > 2e9 || interval.max(periods) > 1e7 {
        return Err("the interval is too long or too short beside the law's step or spread. The limit is 2e9 for \
            the periods in an interval times those in a life. Use a life table with a longer step");
    }
    Ok(vec![0.0; interval as usize])
}

impl ModifiedBlockReplacement {
    fn visit_rate(&self, interval: f64) -> f64 {
        if self.visit_cost == 0.0 { 0.0 } else { self.visit_cost / interval }
    }

    fn never_replaces(&self, interval: f64, min_age: f64) -> bool {
        interval == f64::INFINITY || self.life.sf(min_age) < 1e-16
    }

    fn rate(&self, interval: f64, min_age: f64) -> Outcome<f64> {
        let replacements = match &self.life {
            _ if interval == 0.0 && (self.visit_cost > 0.0 || self.life.step().is_some()) => f64::INFINITY,
            _ if self.never_replaces(interval, min_age) => self.block.baseline_rate(),
            _ if min_age == 0.0 => return self.block.cycle(interval).map(Cycle::rate),
            Law::Discrete(life) => table::rate(self, life, interval, min_age)?,
            _ => continuous::Tables::new(self).rate(interval, min_age)?,
        };
        Ok(replacements + self.visit_rate(interval))
    }
}

impl Policy for ModifiedBlockReplacement {
    const DECISIONS: &'static [&'static str] = &["interval", "min_age"];

    type Arguments = Arguments;
    type Options = Constraints;

    fn new(Arguments { life, preventive_cost, failure_cost, visit_cost }: Arguments) -> Outcome<Self> {
        let (life, costs) = (mortal(life)?, Costs { preventive: preventive_cost, failure: failure_cost });
        let block = BlockReplacement::with(life.clone(), costs.preventive + visit_cost, costs.failure)?;
        Ok(Self { life, costs, visit_cost, block })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        let [interval, min_age, _] = decision.values;
        check_on_table(&self.life, interval).and(check_on_table(&self.life, min_age))?;
        self.rate(interval, min_age)
    }

    fn optimize(&self, [interval, fixed, _]: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let limits = Limits::of(constraints, interval, &self.life)?;
        fixed.map_or(Ok(()), |age| check_on_table(&self.life, age))?;
        let (found, min_age) = match &self.life {
            _ if fixed == Some(0.0) => (self.block.best(limits), 0.0),
            Law::Discrete(life) => table::search(self, life, limits, fixed)?,
            _ => continuous::search(self, limits, fixed)?,
        };
        let min_age = fixed.unwrap_or(if found.status == Status::RunToFailure { f64::INFINITY } else { min_age });
        let (decision, saving) =
            (Decision::of([found.interval, min_age]), saving(found.cost, self.block.baseline_rate()));
        Ok(Optimum { decision, cost: found.cost, saving, status: found.status })
    }

    /// A cycle ends at the first visit that replaces the unit.
    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let [interval, min_age, _] = decision.values;
        let (mut failures, mut fitted) = (0.0, 0.0);
        let (cost, length) = loop {
            let life = self.life.sample(random);
            let visits = ((fitted + min_age) / interval * (1.0 - 1e-12)).ceil().max(1.0);
            let due = if interval == 0.0 { fitted + min_age } else { visits * interval };
            if !by(fitted + life, due) {
                break (self.costs.preventive + failures * self.costs.failure, due);
            }
            (failures, fitted) = (failures + 1.0, fitted + life);
            // Where the calendar's phase does not matter, a failure starts a new cycle too.
            if interval == 0.0 || self.never_replaces(interval, min_age) {
                break (self.costs.failure, life);
            }
        };
        Cycle { cost: cost + self.visit_rate(interval) * length, length }
    }

    /// A unit that fails before a visit is mostly too young for it, so visits defer as age replacement does.
    fn deferral_cost(&self, delay: Delay) -> Outcome<f64> {
        Policy::deferral_cost(
            &AgeReplacement::plain(self.life.clone(), self.costs.preventive, self.costs.failure),
            delay,
        )
    }

    fn events(&self, decision: &Decision) -> f64 {
        let [interval, min_age, _] = decision.values;
        if interval == 0.0 || self.never_replaces(interval, min_age) {
            return 1.0;
        }
        // A unit fitted at a random phase meets a visit at an age of min_age or more with probability reached/interval.
        let reached = self.life.restricted_mean(min_age + interval) - self.life.restricted_mean(min_age);
        (1.0 + interval / self.life.restricted_mean(interval)).max(interval / reached)
    }
}
