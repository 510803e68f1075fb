//! Replace at failure or at age T, with downtimes and discounting.

mod kernels;
mod lanes;
mod weibull;

use std::ops::Range;

use super::interval::{IntervalPolicy, scan_life};
use super::limits::Limits;
use super::search::Search;
use super::simulation::by;
use super::{Cycle, Optima};
use crate::Outcome;
use crate::broadcast::{Asset, Broadcast};
use crate::laws::{Law, Life, Random, Trend, integrate_over, quantile_grid};
use crate::numerics::solve::crossing;

/// What a replacement takes.
#[derive(Clone, Copy)]
pub struct Work {
    pub cost: f64,
    pub time: f64,
}

pub struct AgeReplacement {
    life: Law,
    planned: Work,
    failure: Work,
    discount_rate: f64,
}

/// How a cycle ends, and its time in service, all discounted.
struct Ending {
    planned: f64,
    failed: f64,
    uptime: f64,
}

impl AgeReplacement {
    pub fn plain(life: Law, preventive_cost: f64, failure_cost: f64) -> Self {
        let work = |cost| Work { cost, time: 0.0 };
        Self { life, planned: work(preventive_cost), failure: work(failure_cost), discount_rate: 0.0 }
    }

    /// The present value of a stream of 1 over this time.
    fn annuity(&self, time: f64) -> f64 {
        if self.discount_rate == 0.0 { time } else { -(-self.discount_rate * time).exp_m1() / self.discount_rate }
    }

    fn ending(&self, t: f64) -> Ending {
        let (life, rate) = (&*self.life, self.discount_rate);
        if rate == 0.0 {
            return Ending { planned: life.sf(t), failed: life.cdf(t), uptime: life.restricted_mean(t) };
        }
        let discount = |age: f64| (-rate * age).exp();
        let (planned, reach) = (discount(t) * life.sf(t), t.min(745.0 / rate));
        if let Law::Discrete(table) = &self.life {
            let periods = table.pmf.iter().zip(table.survival()).zip(0..).take(table.periods(t) as usize);
            let (failed, uptime) = periods.fold((0.0, 0.0), |(failed, uptime), ((failing, alive), period)| {
                let start = discount(f64::from(period) * table.step);
                (failed + start * failing, uptime + start * alive)
            });
            return Ending {
                planned,
                failed: failed * discount(table.step),
                uptime: uptime * self.annuity(table.step),
            };
        }
        let uptime = integrate_over(life, 0.0, reach, |age| (-rate * age - life.cumulative_hazard(age)).exp());
        let failed = match 1.0 - planned - rate * uptime {
            // A small difference has lost its digits.
            ..0.01 => {
                discount(t) * life.cdf(t) + rate * integrate_over(life, 0.0, reach, |age| discount(age) * life.cdf(age))
            }
            failed => failed,
        };
        Ending { planned, failed, uptime }
    }

    fn expected(&self, t: f64) -> Cycle {
        let Ending { planned, failed, uptime } = self.ending(t);
        let down = planned * self.annuity(self.planned.time) + failed * self.annuity(self.failure.time);
        Cycle { cost: planned * self.planned.cost + failed * self.failure.cost, length: uptime + down }
    }

    /// What a failure adds to a cycle, and what running on adds without one, per unit of time.
    fn margins(&self) -> (Cycle, Cycle) {
        let (planned_time, rate) = (self.annuity(self.planned.time), self.discount_rate);
        (
            Cycle {
                cost: self.failure.cost - self.planned.cost,
                length: self.annuity(self.failure.time) - planned_time,
            },
            Cycle { cost: -rate * self.planned.cost, length: 1.0 - rate * planned_time },
        )
    }

    /// Has the sign of the cost rate's slope.
    fn slope(&self, t: f64) -> f64 {
        let (cycle, (failing, running)) = (self.expected(t), self.margins());
        let weigh = |margin: Cycle| margin.cost * cycle.length - margin.length * cycle.cost;
        let at_stake = weigh(failing);
        weigh(running) + if at_stake == 0.0 { 0.0 } else { self.life.hazard(t) * at_stake }
    }
}

impl IntervalPolicy for AgeReplacement {
    fn new(asset: &Asset) -> Outcome<Self> {
        let work = |cost, time| Work { cost: asset.number(cost), time: asset.number(time) };
        Ok(Self {
            life: asset.law("life"),
            planned: work("preventive_cost", "preventive_time"),
            failure: work("failure_cost", "failure_time"),
            discount_rate: asset.number("discount_rate"),
        })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        Ok(self.expected(interval))
    }

    fn baseline_rate(&self) -> f64 {
        self.expected(f64::INFINITY).rate()
    }

    fn local_minima(&self, search: &mut Search) {
        let life: &dyn Life = &*self.life;
        if self.life.step().is_some() {
            return scan_life(&self.life, search);
        }
        search.candidate(life.start());
        let instant = self.planned.time == 0.0 && self.failure.time == 0.0;
        let extra = self.failure.cost - self.planned.cost;
        // The slope then moves with the hazard, so it turns positive at most once, while the hazard rises.
        let rising_until = match life.trend() {
            _ if instant && extra <= 0.0 => return,
            Trend::Falling if instant => return,
            Trend::Peak(age) if instant => age,
            Trend::Rising
                if instant || (extra > 0.0 && self.discount_rate == 0.0 && self.slope(life.start()) < 0.0) =>
            {
                life.inverse_cumulative_hazard(40.0)
            }
            _ => {
                life.kinks().into_iter().for_each(|kink| search.candidate(kink));
                return search.scan_slope(quantile_grid(life, 40.0), |t| self.slope(t));
            }
        };
        let guess = life.inverse_cumulative_hazard((0.5 * self.planned.cost / extra).min(1.0));
        if let Some(age) = crossing(|t| self.slope(t), life.start(), guess, rising_until) {
            search.candidate(age);
        }
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let life = self.life.sample(random);
        let (age, work) = if by(life, interval) { (life, self.failure) } else { (interval, self.planned) };
        Cycle { cost: work.cost * (-self.discount_rate * age).exp(), length: self.annuity(age + work.time) }
    }

    fn grain(fleet: &Broadcast) -> usize {
        let families = fleet.law_columns("life")[0].families();
        let in_lanes = families.iter().all(|family| kernels::KERNELS.iter().any(|kernel| kernel.family == *family));
        if in_lanes && Limits::absent(fleet) && fleet.size > 8192 { 1024 } else { 32 }
    }

    fn optimize_together(fleet: &Broadcast, block: Range<usize>, optima: &mut Optima) {
        let families = if Limits::absent(fleet) { fleet.law_columns("life")[0].families() } else { Vec::new() };
        if families.contains(&"weibull") {
            weibull::optimize(fleet, block.clone(), optima);
        }
        for kernel in
            kernels::KERNELS.iter().filter(|kernel| families.contains(&kernel.family) && (kernel.applies)(fleet))
        {
            lanes::optimize(kernel, fleet, block.clone(), optima);
        }
    }
}
