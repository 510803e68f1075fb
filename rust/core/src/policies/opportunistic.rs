//! Replace at failure, or at the first of randomly arriving opportunities after age T.

use rand::RngExt;
use rand_distr::Exp1;

use super::interval::{IntervalPolicy, mortal};
use super::sums::TAIL_CUTOFF;
use super::{Cycle, Status};
use crate::laws::{Law, Random, integrate_over};
use crate::numerics::quadrature::integrate;
use crate::{Outcome, arguments};

arguments! {
    pub struct OpportunisticReplacement {
        life: Law,
        preventive_cost: f64,
        failure_cost: f64,
        opportunity_rate: f64,
    }
}

impl OpportunisticReplacement {
    /// E[f(the age at the first opportunity after `from`)], for f the law's survival or its distribution function.
    fn at_opportunity(&self, from: f64, f: impl Fn(f64) -> f64) -> f64 {
        let rate = self.opportunity_rate;
        if let Law::Discrete(table) = &self.life {
            let (kept, periods) = ((-rate * table.step).exp(), table.periods(from) as usize..table.pmf.len());
            let taken = -(-rate * table.step).exp_m1();
            return periods
                .rev()
                .fold(f(f64::INFINITY), |later, period| taken * f(period as f64 * table.step) + kept * later);
        }
        // So short a wait would be lost in the rounding of the age.
        if rate * from > 1e4 {
            return integrate(|wait| (-wait).exp() * f(from + wait / rate), &[0.0, 8.0, TAIL_CUTOFF]);
        }
        integrate_over(&*self.life, from, from + 2.0 * TAIL_CUTOFF / rate, |age| {
            rate * (rate * (from - age)).exp() * f(age)
        })
    }
}

impl IntervalPolicy for OpportunisticReplacement {
    const AT_ZERO: Option<Status> = Some(Status::Optimal);

    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: mortal(arguments.life)?, ..arguments })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        if interval >= self.life.end() {
            return Ok(Cycle { cost: self.failure_cost, length: self.life.mean() });
        }
        let planned = self.at_opportunity(interval, |age| self.life.sf(age));
        // A small difference has lost its digits.
        let failed =
            if planned < 0.99 { 1.0 - planned } else { self.at_opportunity(interval, |age| self.life.cdf(age)) };
        let length = self.life.restricted_mean(interval) + planned / self.opportunity_rate;
        Ok(Cycle { cost: self.preventive_cost * planned + self.failure_cost * failed, length })
    }

    fn baseline_rate(&self) -> f64 {
        self.failure_cost / self.life.mean()
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let (life, opportunity) =
            (self.life.sample(random), interval + random.sample::<f64, _>(Exp1) / self.opportunity_rate);
        Cycle {
            cost: if life <= opportunity { self.failure_cost } else { self.preventive_cost },
            length: life.min(opportunity),
        }
    }
}
