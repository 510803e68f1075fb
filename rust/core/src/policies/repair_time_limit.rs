//! A repair renews the unit, but is abandoned after a limit for a new unit that takes time to come.

use super::interval::IntervalPolicy;
use super::simulation::by;
use super::{Cycle, Status};
use crate::Outcome;
use crate::broadcast::Asset;
use crate::laws::{Law, Random};

pub struct RepairTimeLimit {
    life: Law,
    mean_life: f64,
    repair_time: Law,
    repair_cost_rate: f64,
    downtime_cost_rate: f64,
    replacement_cost: f64,
    lead_time: f64,
}

impl IntervalPolicy for RepairTimeLimit {
    const DECISION: &'static [&'static str; 1] = &["limit"];
    const AT_ZERO: Option<Status> = Some(Status::Optimal);

    fn new(asset: &Asset) -> Outcome<Self> {
        let life = asset.law("life");
        Ok(Self {
            mean_life: life.mean(),
            life,
            repair_time: asset.law("repair_time"),
            repair_cost_rate: asset.number("repair_cost_rate"),
            downtime_cost_rate: asset.number("downtime_cost_rate"),
            replacement_cost: asset.number("replacement_cost"),
            lead_time: asset.number("lead_time"),
        })
    }

    fn law(&self) -> &Law {
        &self.repair_time
    }

    fn cycle(&self, limit: f64) -> Outcome<Cycle> {
        let (repairing, abandoned) = (self.repair_time.restricted_mean(limit), self.repair_time.sf(limit));
        let while_repairing = Cycle { cost: self.repair_cost_rate + self.downtime_cost_rate, length: 1.0 };
        if repairing == f64::INFINITY {
            return Ok(while_repairing);
        }
        let replacing =
            Cycle { cost: self.replacement_cost + self.downtime_cost_rate * self.lead_time, length: self.lead_time };
        Ok(Cycle { cost: 0.0, length: self.mean_life } + while_repairing * repairing + replacing * abandoned)
    }

    fn baseline_rate(&self) -> f64 {
        self.cycle(f64::INFINITY).map_or(f64::NAN, Cycle::rate)
    }

    fn simulate(&self, limit: f64, random: &mut Random) -> Cycle {
        let (up, needed) = (self.life.sample(random), self.repair_time.sample(random));
        let (worked, waited, bought) =
            if by(needed, limit) { (needed, 0.0, 0.0) } else { (limit, self.lead_time, self.replacement_cost) };
        Cycle {
            cost: self.repair_cost_rate * worked + self.downtime_cost_rate * (worked + waited) + bought,
            length: up + worked + waited,
        }
    }
}
