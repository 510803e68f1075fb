//! Two failure modes, of which the unmaintainable one provokes the other (Zequeira and Bérenguer; Castro).

use rand::RngExt;

use super::interval::continuous;
use super::simulation::{next_failure, repairs_between};
use super::staged::{StageOptions, Staged};
use super::sums::{integrate_between, priced};
use super::{Cycle, Decision, Given, Optimum, Policy};
use crate::laws::{Law, Random, Trend, trusted_age, trusted_age_beside};
use crate::numerics::lanes::{LANES, Row};
use crate::{Outcome, arguments};

arguments! {
    pub struct DependentModes {
        maintainable: Law,
        unmaintainable: Law,
        maintenance_cost: f64,
        replacement_cost: f64,
        repair_cost: f64,
        unmaintainable_repair_cost: Option<f64>,
        acceleration: f64,
        trigger: f64,
        trigger_slope: f64,
    }
}

impl DependentModes {
    fn other_repair_cost(&self) -> f64 {
        self.unmaintainable_repair_cost.unwrap_or(self.repair_cost)
    }

    /// The expected maintainable failures in the period from `start`. A new unit would have `alone` of them, and the
    /// other mode's cumulative hazard rises from `before` to `after`.
    fn maintainable_failures(&self, start: f64, interval: f64, alone: f64, (before, after): (f64, f64)) -> f64 {
        let (own, other) = (&*self.maintainable, &*self.unmaintainable);
        let accelerated =
            if self.acceleration == 1.0 { alone } else { priced(alone, ((self.acceleration - 1.0) * before).exp()) };
        let triggered = priced(self.trigger, after - before);
        if self.trigger_slope == 0.0 {
            return accelerated + triggered;
        }
        let cuts: Vec<f64> = other.kinks().into_iter().chain([other.start()]).map(|kink| kink - start).collect();
        let both = integrate_between(own, 0.0, interval, &cuts, |t| priced(own.hazard(t), other.hazard(start + t)));
        accelerated + triggered + self.trigger_slope * both
    }

    fn endless_rate(&self) -> f64 {
        let (own, other) = (self.maintainable.hazard(f64::INFINITY), self.unmaintainable.hazard(f64::INFINITY));
        let triggered = priced(other, self.trigger + priced(self.trigger_slope, own));
        priced(self.repair_cost, own + if triggered.is_nan() { 0.0 } else { triggered })
            + priced(self.other_repair_cost(), other)
    }
}

impl Staged for DependentModes {
    fn law(&self) -> &Law {
        &self.maintainable
    }

    fn rates(&self, interval: f64) -> impl Iterator<Item = f64> {
        let (alone, other, mut reached) =
            (self.maintainable.cumulative_hazard(interval), self.unmaintainable.in_lanes(), Row::default());
        (0..).scan((0.0, 0.0), move |(failures, last), index: usize| {
            if interval == f64::INFINITY {
                return Some(self.endless_rate());
            }
            let (before, length) = (index as f64, (index + 1) as f64 * interval);
            if index.is_multiple_of(LANES) {
                reached = other.cumulative_hazard(Row::counting_from(before + 1.0) * interval);
            }
            let span = (std::mem::replace(last, reached.0[index % LANES]), reached.0[index % LANES]);
            *failures += self.maintainable_failures(before * interval, interval, alone, span);
            let others = priced(self.other_repair_cost(), span.1);
            let rate =
                (self.replacement_cost + before * self.maintenance_cost + priced(self.repair_cost, *failures) + others)
                    / length;
            Some(if rate.is_nan() { f64::INFINITY } else { rate })
        })
    }

    fn longest(&self) -> impl Iterator<Item = f64> {
        let own = trusted_age(&*self.maintainable);
        let other = trusted_age_beside(&*self.unmaintainable, [&*self.maintainable].into_iter());
        (1..).map(move |stages| own.min(other / f64::from(stages)))
    }

    fn is_regular(&self) -> bool {
        let rises = |law: &Law| law.is_parametric() && law.start() == 0.0 && law.trend() == Trend::Rising;
        rises(&self.maintainable) && rises(&self.unmaintainable)
    }

    fn ever_worse(&self) -> bool {
        self.unmaintainable.trend() == Trend::Rising
    }
}

impl Policy for DependentModes {
    const DECISIONS: &'static [&'static str] = &["interval", "stages"];

    type Arguments = Self;
    type Options = StageOptions;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self {
            maintainable: continuous(arguments.maintainable)?,
            unmaintainable: continuous(arguments.unmaintainable)?,
            ..arguments
        })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        Ok(self.rate(decision.values[0], decision.values[1] as usize))
    }

    fn optimize(&self, given: Given, options: &StageOptions) -> Outcome<Optimum> {
        options.periodic(self, given)
    }

    /// Each unmaintainable failure provokes others at once, and speeds up the maintainable mode in later periods.
    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let [interval, stages, _] = decision.values;
        let (mut cost, mut speed) = (self.replacement_cost + (stages - 1.0) * self.maintenance_cost, 1.0);
        let mut next_other = next_failure(&*self.unmaintainable, 0.0, 1.0, random);
        for start in (0..stages as u32).map(|period| f64::from(period) * interval) {
            cost += self.repair_cost * repairs_between(&*self.maintainable, 0.0, interval, speed, random);
            while next_other < start + interval {
                let mean = self.trigger + priced(self.trigger_slope, self.maintainable.hazard(next_other - start));
                let provoked: f64 = rand_distr::Poisson::new(mean).map_or(0.0, |law| random.sample(law));
                cost += self.other_repair_cost() + self.repair_cost * provoked;
                speed *= self.acceleration;
                next_other = next_failure(&*self.unmaintainable, next_other, 1.0, random);
            }
        }
        Cycle { cost, length: stages * interval }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let [interval, stages, _] = decision.values;
        let others = self.unmaintainable.cumulative_hazard(stages * interval);
        // An unlucky cycle, with many more accelerations than the mean, must end too.
        let speed = self.acceleration.powf(others + 3.0 * others.sqrt());
        others + stages * (1.0 + self.maintainable.cumulative_hazard(interval) * speed)
    }
}
