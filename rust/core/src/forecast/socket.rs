//! One place in the plant, the unit that is in it now, and the rule that replaces it.

use rand::RngExt;
use rand_distr::Exp1;

use super::{Calendar, Tally};
use crate::broadcast::Asset;
use crate::laws::{Law, Random};

/// What a failure does.
#[derive(Clone, Copy, PartialEq)]
enum Failure {
    /// A new unit, and the planned replacement counts from it.
    Restarts,
    /// A new unit, and the planned replacement keeps its date.
    Renews,
    /// The unit runs on with the hazard that it had.
    Repaired,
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
    failure: Failure,
    interval: f64,
    first: Unit,
    /// The bound of a new unit that has a whole interval before it.
    whole: f64,
    /// The cost and the downtime of each kind of work.
    planned: (f64, f64),
    failed: (f64, f64),
}

impl Socket {
    /// `due_in` is the time to the next planned replacement. Run to failure is age replacement that is never due.
    pub fn new(asset: &Asset, calendar: Calendar) -> Self {
        let (failure, failure_cost) = match asset.fleet.choice("policy") {
            Some("block_replacement") => (Failure::Renews, "failure_cost"),
            Some("minimal_repair") => (Failure::Repaired, "repair_cost"),
            _ => (Failure::Restarts, "failure_cost"),
        };
        let (life, horizon) = (asset.law("life"), calendar.horizon());
        let (age, due, interval) = (asset.number("age"), asset.number("due_in"), asset.number("interval"));
        let work = |cost, time| (asset.optional(cost).unwrap_or(0.0), asset.optional(time).unwrap_or(0.0));
        let (cumulative_hazard, bound) = (life.cumulative_hazard(age), life.cumulative_hazard(age + due.min(horizon)));
        Self {
            units: asset.number("units") as u64,
            first: Unit { born: -age, cumulative_hazard, bound, due },
            whole: life.cumulative_hazard(interval.min(horizon)),
            planned: work("preventive_cost", "preventive_time"),
            failed: work(failure_cost, "failure_time"),
            life,
            failure,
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
        if self.failure != Failure::Repaired {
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
            if !fails {
                record(time, [0.0, 1.0, 1.0, self.planned.0]);
                unit = renewed(time + self.planned.1);
                continue;
            }
            record(time, [1.0, 0.0, f64::from(self.failure != Failure::Repaired), self.failed.0]);
            match self.failure {
                Failure::Restarts => unit = renewed(time + self.failed.1),
                Failure::Renews => {
                    let bound = self.life.cumulative_hazard((unit.due.min(horizon) - time).max(0.0));
                    unit = Unit { born: time, cumulative_hazard: 0.0, bound, due: unit.due };
                }
                Failure::Repaired => {}
            }
        }
    }
}
