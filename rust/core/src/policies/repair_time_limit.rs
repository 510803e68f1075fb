//! A repair renews the unit, but is abandoned after a limit for a new unit that takes time to come.

use super::interval::{IntervalPolicy, mortal};
use super::simulation::by;
use super::{Cycle, Status};
use crate::laws::{Law, Random};
use crate::numerics::lanes::Real;
use crate::{Outcome, arguments};

arguments! {
    pub struct RepairTimeLimit {
        life: Law,
        repair_time: Law,
        repair_cost_rate: f64,
        downtime_cost_rate: f64,
        replacement_cost: f64,
        lead_time: f64,
        /// The life after a finished repair, if that is not a new unit's (Nguyen and Murthy).
        repaired_life: Option<Law>,
    }
}

impl IntervalPolicy for RepairTimeLimit {
    const DECISION: &'static [&'static str; 1] = &["limit"];
    const AT_ZERO: Option<Status> = Some(Status::Optimal);

    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self {
            life: mortal(arguments.life)?,
            repaired_life: arguments.repaired_life.map(mortal).transpose()?,
            ..arguments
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
        let mixed = |repaired: &Law| abandoned.weighs(self.life.mean()) + (1.0 - abandoned).weighs(repaired.mean());
        let length = self.repaired_life.as_ref().map_or_else(|| self.life.mean(), mixed);
        Ok(Cycle { cost: 0.0, length } + while_repairing * repairing + replacing * abandoned)
    }

    fn baseline_rate(&self) -> f64 {
        self.cycle(f64::INFINITY).map_or(f64::NAN, Cycle::rate)
    }

    fn simulate(&self, limit: f64, random: &mut Random) -> Cycle {
        let needed = self.repair_time.sample(random);
        let up = self.repaired_life.as_ref().filter(|_| by(needed, limit)).unwrap_or(&self.life).sample(random);
        let (worked, waited, bought) =
            if by(needed, limit) { (needed, 0.0, 0.0) } else { (limit, self.lead_time, self.replacement_cost) };
        Cycle {
            cost: self.repair_cost_rate * worked + self.downtime_cost_rate * (worked + waited) + bought,
            length: up + worked + waited,
        }
    }
}
