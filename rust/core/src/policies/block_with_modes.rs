//! Block replacement of a series, each of whose failure modes has its own cost.

use super::Cycle;
use super::counted::ladder;
use super::interval::{IntervalPolicy, continuous};
use super::search::Search;
use crate::laws::{Law, Random, breaks_between, integrate_along};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::quadrature::roughly;
use crate::renewal::Process;
use crate::{Outcome, arguments};

arguments! {
    pub struct Arguments {
        pub life: Law,
        pub preventive_cost: f64,
        pub modes: Vec<Law>,
        pub mode_costs: Vec<f64>,
    }
}

pub struct BlockWithModes {
    given: Arguments,
    process: Process,
    /// The mean cost of a failure, and the mean life.
    whole: Cycle,
}

impl Arguments {
    /// The cost of a unit's failure, for each unit of its age.
    fn density(&self, ages: Row) -> Row {
        let priced = self.modes.iter().zip(&self.mode_costs);
        let rate = priced.fold(Row::of(0.0), |sum, (mode, &cost)| sum + mode.in_lanes().hazards(ages).hazard * cost);
        (-self.life.cumulative_hazard_along(ages)).exp().weighs(rate)
    }
}

impl IntervalPolicy for BlockWithModes {
    type Arguments = Arguments;

    fn new(given: Arguments) -> Outcome<Self> {
        let cost = integrate_along(&*given.life, 0.0, f64::INFINITY, |ages| given.density(ages));
        let whole = Cycle { cost, length: given.life.mean() };
        Ok(Self { process: Process::new(continuous(given.life.clone())?, 0.0)?, whole, given })
    }

    fn law(&self) -> &Law {
        &self.given.life
    }

    /// A failure at some age counts for the first unit, and for each that is fitted in time to reach that age.
    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        if interval == f64::INFINITY {
            return Ok(self.whole);
        }
        let (given, failures) = (&self.given, self.process.expected(interval)?);
        let renewals = |left: f64| self.process.panels_at(left).map_or(f64::NAN, |(panel, _)| panel.at(left));
        let costs = |ages: Row| given.density(ages) * (ages.map(|age| renewals((interval - age).max(0.0))) + 1.0);
        let size = given.preventive_cost + failures * self.whole.cost;
        let cost = given.preventive_cost + roughly(costs, &breaks_between(&*given.life, 0.0, interval), size);
        Ok(Cycle { cost, length: interval })
    }

    fn baseline_rate(&self) -> f64 {
        self.whole.rate()
    }

    fn local_minima(&self, search: &mut Search) {
        let top = 2.0 * self.law().inverse_cumulative_hazard(3.0).max(search.limits.low);
        let shortest = (self.given.preventive_cost / search.least_cost()).clamp(1e-9 * top, 0.5 * top);
        search.scan(ladder(self.law(), shortest, top));
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let mut cycle = Cycle::default();
        loop {
            let failures = self.given.modes.iter().zip(&self.given.mode_costs);
            let failures = failures.map(|(mode, &cost)| Cycle { cost, length: mode.sample(random) });
            let first = failures.min_by(|a, b| a.length.total_cmp(&b.length)).expect("a series has a mode");
            if interval == f64::INFINITY {
                return first;
            } else if cycle.length + first.length > interval {
                return Cycle { cost: cycle.cost + self.given.preventive_cost, length: interval };
            }
            cycle = cycle + first;
        }
    }

    fn events(&self, interval: f64) -> f64 {
        if interval == f64::INFINITY { 1.0 } else { interval / self.law().restricted_mean(interval) }
    }
}
