//! Each failure shortens the lives that follow, and lengthens the work on them (Lam).

use rand::RngExt;
use rand_distr::Exp1;

use super::interval::continuous;
use super::staged::{StageOptions, Staged};
use super::{Cycle, Decision, Given, Optimum, Policy};
use crate::laws::{Law, Random, trusted_age};
use crate::numerics::lanes::{LANES, Real, Row};
use crate::{Outcome, arguments};

arguments! {
    pub struct GeometricProcess {
        life: Law,
        replacement_cost: f64,
        life_ratio: f64,
        repair_time: f64,
        repair_ratio: f64,
        repair_cost_rate: f64,
        maintenance_time: f64,
        maintenance_ratio: f64,
        maintenance_cost_rate: f64,
        replacement_time: f64,
        replacement_cost_rate: f64,
        reward_rate: f64,
    }
}

/// The mean of a downtime that each failure so far has divided by `ratio`.
fn downtime(time: f64, ratio: f64, cost_rate: f64, failures: i32) -> Cycle {
    Cycle::steady(cost_rate) * if time == 0.0 { 0.0 } else { time / ratio.powi(failures) }
}

impl GeometricProcess {
    fn up(&self, length: f64) -> Cycle {
        Cycle { cost: -self.reward_rate * length, length }
    }

    fn replacing(&self) -> Cycle {
        Cycle { cost: self.replacement_cost, length: 0.0 }
            + Cycle::steady(self.replacement_cost_rate) * self.replacement_time
    }

    fn repair(&self, failures: i32) -> Cycle {
        downtime(self.repair_time, self.repair_ratio, self.repair_cost_rate, failures)
    }

    fn maintenance(&self, failures: i32) -> Cycle {
        downtime(self.maintenance_time, self.maintenance_ratio, self.maintenance_cost_rate, failures)
    }
}

impl Staged for GeometricProcess {
    fn law(&self) -> &Law {
        &self.life
    }

    fn rates(&self, interval: f64) -> impl Iterator<Item = f64> {
        // An interval of 0, or too short to tell from it, stands for the limit.
        let interval = interval.max(1e-100 * self.life.inverse_cumulative_hazard(0.5));
        let (life, mut row) = (self.life.in_lanes::<Row>(), [Row::default(); 3]);
        let (mut speed, mut repair, mut maintenance) = (1.0, self.repair(0), self.maintenance(0));
        let [slower_repair, slower_maintenance] = [self.repair_ratio, self.maintenance_ratio].map(f64::recip);
        (0..).scan((self.replacing(), None), move |(cycle, endless), failures: usize| {
            let lane = failures % LANES;
            if lane == 0 {
                let speeds = Row::from_fn(|_| {
                    let next = speed * self.life_ratio;
                    std::mem::replace(&mut speed, next)
                });
                let at = life.point(speeds * interval);
                row = [at.restricted_mean / speeds, at.sf, at.cdf];
            }
            let attempt = self.up(row[0].0[lane]) + maintenance * row[1].0[lane];
            // A period in which the unit cannot fail is all that counts.
            match row[2].0[lane] {
                failed if failed < 1e-200 || attempt.length == f64::INFINITY => {
                    *endless = endless.or(Some(attempt.rate().max(-self.reward_rate)))
                }
                failed => *cycle = *cycle + attempt * (1.0 / failed),
            }
            let rate = endless.unwrap_or(cycle.rate());
            (*cycle, repair, maintenance) = (*cycle + repair, repair * slower_repair, maintenance * slower_maintenance);
            Some(if rate.is_nan() { f64::INFINITY } else { rate })
        })
    }

    fn longest(&self) -> impl Iterator<Item = f64> {
        let cap = trusted_age(&*self.life);
        (0..).map(move |failures| cap / self.life_ratio.powi(failures).max(1.0))
    }
}

impl Policy for GeometricProcess {
    const DECISIONS: &'static [&'static str] = &["interval", "stages"];

    type Options = StageOptions;
    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: continuous(arguments.life)?, ..arguments })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        Ok(self.rate(decision.values[0], decision.values[1] as usize))
    }

    fn optimize(&self, given: Given, options: &StageOptions) -> Outcome<Optimum> {
        options.periodic(self, given)
    }

    /// Only the means of the downtimes matter to the cost rate. Repairs are simulated as exponential.
    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let ([interval, stages, _], mut cycle) = (decision.values, self.replacing());
        for failures in 0..stages as i32 {
            if failures > 0 {
                cycle = cycle + self.repair(failures - 1) * random.sample::<f64, _>(Exp1);
            }
            let (speed, maintenance) = (self.life_ratio.powi(failures), self.maintenance(failures));
            let last_run = loop {
                match self.life.sample(random) / speed {
                    life if life <= interval => break life,
                    _ => cycle = cycle + self.up(interval) + maintenance,
                }
            };
            cycle = cycle + self.up(last_run);
        }
        cycle
    }

    fn events(&self, decision: &Decision) -> f64 {
        let [interval, stages, _] = decision.values;
        (0..stages as i32).map(|failures| 1.0 / self.life.cdf(self.life_ratio.powi(failures) * interval)).sum()
    }
}
