//! One place in the plant, the unit that is in it now, and the rule that replaces it.

use rand::RngExt;
use rand_distr::Exp1;

use super::{Calendar, Tally};
use crate::laws::{Law, Random};
use crate::{arguments, choices};

choices! {
    /// Run to failure is age replacement that is never due.
    pub enum Rule {
        RunToFailure = "run_to_failure",
        /// A failure brings a new unit, and the planned replacement counts from it.
        Age = "age_replacement",
        /// A new unit, and the planned replacement keeps its date.
        Block = "block_replacement",
        /// The same, but a visit leaves a unit that is younger than `min_age`.
        ModifiedBlock = "modified_block_replacement",
        /// The unit runs on with the hazard that it had.
        MinimalRepair = "minimal_repair",
    }
}

arguments! {
    pub struct SocketArguments {
        policy: Rule,
        life: Law,
        units: f64,
        age: f64,
        interval: f64,
        /// The time to the next planned replacement.
        due_in: f64,
        min_age: Option<f64>,
        visit_cost: Option<f64>,
        preventive_cost: Option<f64>,
        preventive_time: Option<f64>,
        failure_cost: Option<f64>,
        failure_time: Option<f64>,
        repair_cost: Option<f64>,
        /// A forecast counts money as it is spent.
        #[allow(dead_code)]
        discount_rate: (),
    }
}

/// The unit in service. It fails before the next planned replacement, or the horizon, if its cumulative hazard stays below
/// `bound`. So a life that ends in no failure costs one random number and no power.
#[derive(Clone, Copy)]
struct Unit {
    born: f64,
    cumulative_hazard: f64,
    bound: f64,
    due: f64,
}

pub struct Socket {
    pub(super) units: u64,
    life: Law,
    rule: Rule,
    interval: f64,
    min_age: f64,
    visit_cost: f64,
    first: Unit,
    /// The bound of a new unit that has a whole interval before it.
    whole: f64,
    /// The cost and the downtime of each kind of work.
    planned: (f64, f64),
    failed: (f64, f64),
}

impl Socket {
    pub fn new(given: SocketArguments, calendar: Calendar) -> Self {
        let SocketArguments { policy: rule, life, age, interval, due_in: due, .. } = given;
        let horizon = calendar.horizon();
        let work = |cost: Option<f64>, time: Option<f64>| (cost.unwrap_or(0.0), time.unwrap_or(0.0));
        let (cumulative_hazard, bound) = (life.cumulative_hazard(age), life.cumulative_hazard(age + due.min(horizon)));
        Self {
            units: given.units as u64,
            first: Unit { born: -age, cumulative_hazard, bound, due },
            whole: life.cumulative_hazard(interval.min(horizon)),
            planned: work(given.preventive_cost, given.preventive_time),
            failed: work(given.failure_cost.or(given.repair_cost), given.failure_time),
            min_age: given.min_age.unwrap_or(0.0) / Calendar::ALLOWANCE,
            visit_cost: given.visit_cost.unwrap_or(0.0),
            life,
            rule,
            interval,
        }
    }

    /// Roughly the events of one unit in one run. It is infinite for an age that the law rules out.
    pub fn events(&self, calendar: Calendar) -> f64 {
        let (horizon, first) = (calendar.horizon(), self.first);
        if first.due > 0.0 && first.cumulative_hazard >= 1e8 {
            return f64::INFINITY;
        }
        let cycle = self.interval.min(horizon);
        if self.rule != Rule::MinimalRepair {
            return horizon / self.life.restricted_mean(cycle);
        }
        let later = if first.due < horizon { horizon / cycle * (1.0 + self.whole) } else { 1.0 };
        later + (first.bound - first.cumulative_hazard).max(0.0)
    }

    /// Reports each event up to the horizon, with its time.
    #[inline]
    pub(super) fn simulate(&self, horizon: f64, random: &mut Random, mut record: impl FnMut(f64, Tally)) {
        let renewed = |born: f64| Unit { born, cumulative_hazard: 0.0, bound: self.whole, due: born + self.interval };
        let mut unit = self.first;
        loop {
            unit.cumulative_hazard += random.sample::<f64, _>(Exp1);
            let fails = unit.cumulative_hazard < unit.bound;
            let time =
                if fails { unit.born + self.life.inverse_cumulative_hazard(unit.cumulative_hazard) } else { unit.due };
            if time > horizon {
                return;
            }
            if !fails && time - unit.born < self.min_age {
                record(time, [0.0, 0.0, 0.0, self.visit_cost]);
                let due = time + self.interval;
                let bound = self.life.cumulative_hazard(due.min(horizon) - unit.born);
                unit = Unit { born: unit.born, cumulative_hazard: unit.bound, bound, due };
                continue;
            } else if !fails {
                record(time, [0.0, 1.0, 1.0, self.planned.0 + self.visit_cost]);
                unit = renewed(time + self.planned.1);
                continue;
            }
            record(time, [1.0, 0.0, f64::from(self.rule != Rule::MinimalRepair), self.failed.0]);
            match self.rule {
                Rule::Age | Rule::RunToFailure => unit = renewed(time + self.failed.1),
                Rule::Block | Rule::ModifiedBlock => {
                    let bound = self.life.cumulative_hazard((unit.due.min(horizon) - time).max(0.0));
                    unit = Unit { born: time, cumulative_hazard: 0.0, bound, due: unit.due };
                }
                Rule::MinimalRepair => {}
            }
        }
    }
}
