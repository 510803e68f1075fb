//! Repair minimally if the estimate is at most a limit, and otherwise replace.

use rand::RngExt;

use super::interval::{IntervalPolicy, continuous};
use super::simulation::{by, next_failure};
use super::sums::{mean_uptime, priced};
use super::{Cycle, Status};
use crate::laws::{Law, Random, trusted_age};
use crate::numerics::solve::crossing;
use crate::{Outcome, arguments};

arguments! {
    pub struct RepairCostLimit {
        life: Law,
        repair_cost: Law,
        replacement_cost: f64,
        /// That a repair renews the unit (Yun and Bai).
        renewal_probability: Option<f64>,
    }
}

impl RepairCostLimit {
    /// The probability that a failure ends the cycle.
    fn ending(&self, limit: f64) -> f64 {
        self.repair_cost.sf(limit) + self.repair_cost.cdf(limit) * self.renewal_probability.unwrap_or(0.0)
    }
}

impl IntervalPolicy for RepairCostLimit {
    const DECISION: &'static [&'static str; 1] = &["limit"];
    const AT_ZERO: Option<Status> = Some(Status::RunToFailure);

    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: continuous(arguments.life)?, ..arguments })
    }

    fn law(&self) -> &Law {
        &self.repair_cost
    }

    fn cycle(&self, limit: f64) -> Outcome<Cycle> {
        let (replaced, ended) = (self.repair_cost.sf(limit), self.ending(limit));
        if ended < 1e-200 {
            return Ok(Cycle { cost: priced(self.life.hazard(f64::INFINITY), self.repair_cost.mean()), length: 1.0 });
        }
        let spent = (self.repair_cost.restricted_mean(limit) - priced(replaced, limit)).max(0.0);
        Ok(Cycle {
            cost: self.replacement_cost * (replaced / ended) + spent / ended,
            length: mean_uptime(&self.life, ended, 0.0, f64::INFINITY),
        })
    }

    fn baseline_rate(&self) -> f64 {
        self.replacement_cost / self.life.mean()
    }

    /// No age is planned here, so it is the mean age at replacement that must stay below the hazard's peak.
    fn longest(&self) -> f64 {
        let trusted = trusted_age(&*self.life);
        let beyond = |limit: f64| mean_uptime(&self.life, self.ending(limit), 0.0, f64::INFINITY) - trusted;
        if trusted == f64::INFINITY || (self.ending(f64::INFINITY) > 0.0 && beyond(f64::INFINITY) <= 0.0) {
            f64::INFINITY
        } else {
            crossing(beyond, 0.0, self.repair_cost.inverse_cumulative_hazard(0.5), f64::INFINITY).unwrap_or(0.0)
        }
    }

    fn simulate(&self, limit: f64, random: &mut Random) -> Cycle {
        let mut cycle = Cycle { cost: self.replacement_cost, length: 0.0 };
        loop {
            cycle.length = next_failure(&*self.life, cycle.length, 1.0, random);
            match self.repair_cost.sample(random) {
                estimate if by(estimate, limit) => cycle.cost += estimate,
                _ => return cycle,
            }
            if self.renewal_probability.is_some_and(|renews| random.random::<f64>() < renews) {
                return Cycle { cost: cycle.cost - self.replacement_cost, ..cycle };
            }
        }
    }

    fn events(&self, limit: f64) -> f64 {
        1.0 / self.ending(limit)
    }
}
