//! Each failure shortens the lives that follow, and lengthens the work on them (Lam).

use rand::RngExt;
use rand_distr::Exp1;

use super::interval::continuous;
use super::staged::{Staged, periodic};
use super::{Cycle, Decision, Optimum, Policy};
use crate::Outcome;
use crate::broadcast::Asset;
use crate::laws::{Law, Random, trusted_age};

/// A kind of downtime.
#[derive(Clone, Copy)]
struct Downtime {
    time: f64,
    ratio: f64,
    cost_rate: f64,
}

impl Downtime {
    /// The mean of one such downtime after this many failures.
    fn after(self, failures: i32) -> Cycle {
        let length = if self.time == 0.0 { 0.0 } else { self.time / self.ratio.powi(failures) };
        Cycle { cost: self.cost_rate * length, length }
    }
}

pub struct GeometricProcess {
    life: Law,
    life_ratio: f64,
    repair: Downtime,
    maintenance: Downtime,
    replacement: Downtime,
    replacement_cost: f64,
    reward_rate: f64,
    cap: f64,
}

impl GeometricProcess {
    fn up(&self, length: f64) -> Cycle {
        Cycle { cost: -self.reward_rate * length, length }
    }

    fn replacing(&self) -> Cycle {
        Cycle { cost: self.replacement_cost, length: 0.0 } + self.replacement.after(0)
    }
}

impl Staged for GeometricProcess {
    fn law(&self) -> &Law {
        &self.life
    }

    fn rates(&self, interval: f64) -> impl Iterator<Item = f64> {
        // An interval of 0, or too short to tell from it, stands for the limit.
        let interval = interval.max(1e-100 * self.life.inverse_cumulative_hazard(0.5));
        (0..).scan((self.replacing(), None), move |(cycle, endless), failures| {
            let speed = self.life_ratio.powi(failures);
            let (age, maintenance) = (speed * interval, self.maintenance.after(failures));
            let attempt = self.up(self.life.restricted_mean(age) / speed) + maintenance * self.life.sf(age);
            // A period in which the unit cannot fail is all that counts.
            match self.life.cdf(age) {
                failed if failed < 1e-200 || attempt.length == f64::INFINITY => {
                    *endless = endless.or(Some(attempt.rate().max(-self.reward_rate)))
                }
                failed => *cycle = *cycle + attempt * (1.0 / failed),
            }
            let rate = endless.unwrap_or(cycle.rate());
            *cycle = *cycle + self.repair.after(failures);
            Some(if rate.is_nan() { f64::INFINITY } else { rate })
        })
    }

    fn longest(&self, stages: usize) -> f64 {
        self.cap / self.life_ratio.powi(stages as i32 - 1).max(1.0)
    }
}

impl Policy for GeometricProcess {
    const DECISIONS: &'static [&'static str] = &["interval", "stages"];

    fn new(asset: &Asset) -> Outcome<Self> {
        let downtime = |time, ratio: Option<&str>, cost_rate| Downtime {
            time: asset.number(time),
            ratio: ratio.map_or(1.0, |name| asset.number(name)),
            cost_rate: asset.number(cost_rate),
        };
        let life = continuous(asset.law("life"))?;
        Ok(Self {
            cap: trusted_age(&*life),
            life,
            life_ratio: asset.number("life_ratio"),
            repair: downtime("repair_time", Some("repair_ratio"), "repair_cost_rate"),
            maintenance: downtime("maintenance_time", Some("maintenance_ratio"), "maintenance_cost_rate"),
            replacement: downtime("replacement_time", None, "replacement_cost_rate"),
            replacement_cost: asset.number("replacement_cost"),
            reward_rate: asset.number("reward_rate"),
        })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        Ok(self.rate(decision.values[0], decision.values[1] as usize))
    }

    fn optimize(&self, asset: &Asset) -> Outcome<Optimum> {
        periodic(self, asset)
    }

    /// Only the means of the downtimes matter to the cost rate. Repairs are simulated as exponential.
    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let ([interval, stages, _], mut cycle) = (decision.values, self.replacing());
        for failures in 0..stages as i32 {
            if failures > 0 {
                cycle = cycle + self.repair.after(failures - 1) * random.sample::<f64, _>(Exp1);
            }
            let (speed, maintenance) = (self.life_ratio.powi(failures), self.maintenance.after(failures));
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
