//! The first repairs each shorten the life. After them comes maintenance that may renew the unit (Wang and Pham).

use super::chance::ChanceMaintenance;
use super::counted::{Counted, Curves, padded};
use super::interval::IntervalPolicy;
use super::limits::{Constraints, Limits};
use super::search::Search;
use super::sums::{TAIL_CUTOFF, priced};
use super::{Cycle, Decision, Given, Optimum, Policy};
use crate::laws::{Law, Random, Trend, quantile_grid};
use crate::numerics::lanes::{LANES, Real, Row};
use crate::{Outcome, arguments};

arguments! {
    pub struct Repairs {
        life_ratio: f64,
        /// One for each repair that is allowed.
        imperfect_repair_cost: Vec<f64>,
    }
}

pub struct QuasiRenewalMaintenance {
    chance: ChanceMaintenance,
    /// After each number of repairs: their expected cost and time, and the share of a new unit's life that is left.
    early: Vec<(Cycle, f64)>,
    trusted: f64,
    in_lanes: Law<Row>,
    /// That each of the first attempts is the one that succeeds.
    chances: Row,
}

impl QuasiRenewalMaintenance {
    fn shrunk(&self, repairs: f64) -> f64 {
        self.early[repairs as usize].1
    }

    fn cycle(&self, interval: f64, repairs: f64, failures: f64) -> Cycle {
        let (chance, attempts) = (&self.chance, 1.0 / self.chance.success_probability);
        let cost = chance.maintenance_cost * attempts + priced(chance.repair_cost, failures);
        self.early[repairs as usize].0 + Cycle { cost, length: interval * attempts }
    }

    /// Those of `ChanceMaintenance`, with a row of attempts at a time, where a few rows are enough.
    fn failures(&self, interval: f64) -> f64 {
        let (success, mut chances, mut sum) = (self.chance.success_probability, self.chances, 0.0);
        for first in (0..8 * LANES).step_by(LANES).take_while(|_| interval > 0.0 && success < 1.0) {
            let terms =
                chances.weighs(self.in_lanes.cumulative_hazard(Row::counting_from(1.0 + first as f64) * interval));
            sum += terms.sum();
            if terms.0[LANES - 1] < terms.0[LANES - 2] && terms.0[LANES - 1] < 1e-15 * success * sum {
                return sum;
            }
            chances = chances * (1.0 - success).powi(LANES as i32);
        }
        self.chance.failures(interval)
    }

    /// Intervals for a unit whose life has not shrunk.
    fn grid(&self) -> Vec<f64> {
        let ChanceMaintenance { ref life, maintenance_cost, repair_cost, success_probability } = self.chance;
        let ages = quantile_grid(&**life, (10.0 * maintenance_cost / repair_cost).clamp(TAIL_CUTOFF, 1e6));
        // Each attempt that ends where failures set in may be a minimum of its own.
        let corners = (1..40).filter(|_| life.start() > 0.0).map(|attempts| life.start() / f64::from(attempts));
        let mut grid: Vec<f64> = ages.into_iter().map(|age| age * success_probability).chain(corners).collect();
        grid.sort_by(f64::total_cmp);
        grid.dedup();
        grid
    }
}

impl Counted for QuasiRenewalMaintenance {
    fn life(&self) -> &Law {
        &self.chance.life
    }

    fn rate(&self, interval: f64, repairs: f64) -> f64 {
        if interval == f64::INFINITY {
            return priced(self.chance.repair_cost, self.life().last_hazard()) / self.shrunk(repairs);
        }
        self.cycle(interval, repairs, self.failures(interval / self.shrunk(repairs))).rate()
    }

    fn counts(&self) -> (f64, f64, bool) {
        (0.0, (self.early.len() - 1) as f64, true)
    }

    fn local_minima(&self, repairs: f64, search: &mut Search) {
        search.scan(self.grid().into_iter().map(|age| age * self.shrunk(repairs)));
    }

    /// All counts have the same failures, each on its own scale of time.
    fn curves(&self, _: Limits) -> Option<Curves<'_>> {
        let ChanceMaintenance { ref life, maintenance_cost, repair_cost, success_probability } = self.chance;
        let [maintenance_cost, repair_cost, success_probability] =
            [maintenance_cost, repair_cost, success_probability].map(Row::of);
        let chance = ChanceMaintenance { life: life.in_lanes(), maintenance_cost, repair_cost, success_probability };
        // Under a rising hazard, each count has one minimum, about where repairs cost as much as maintenance.
        let balance = (self.chance.maintenance_cost / self.chance.repair_cost).min(1e6);
        let ages = |first: f64| life.rough_ages((Row::counting_from(first) * 0.45).exp() * balance, LANES).0;
        let is_smooth = life.is_parametric() && life.start() == 0.0 && life.trend() == Trend::Rising;
        let few =
            || [-26.0, -10.0].into_iter().flat_map(ages).map(|age| age * self.chance.success_probability).collect();
        let mut grid =
            is_smooth.then(few).filter(|few: &Vec<f64>| few.is_sorted_by(|a, b| a < b)).unwrap_or_else(|| self.grid());
        grid.truncate(grid.partition_point(|&age| age < self.trusted) + 2);
        let row = |some: &[f64]| chance.failures(padded(some)).0;
        let failures: Vec<f64> = grid.chunks(LANES).flat_map(row).collect();
        // Beside an interval with endless failures, the cost is too steep for this grid.
        if is_smooth && !failures.iter().all(|failures| failures.is_finite()) {
            return None;
        }
        Some(Box::new(move |repairs, ceiling| {
            // A further repair only adds to the later failures, so it must pay for itself.
            let (last, later) = (self.early[(repairs as usize).saturating_sub(1)].0, &self.early[repairs as usize..]);
            let pays = |(early, _): &(Cycle, f64)| early.cost - last.cost < ceiling * (early.length - last.length);
            let intervals = grid.iter().map(|age| age * self.shrunk(repairs)).zip(&failures);
            let points = intervals.map(|(t, &failures)| (t, self.cycle(t, repairs, failures).rate()));
            (repairs == 0.0 || later.iter().any(pays)).then(|| points.collect())
        }))
    }

    fn searched(&self, limits: Limits, repairs: f64) -> Limits {
        limits.capped(self.trusted * self.shrunk(repairs))
    }
}

impl Policy for QuasiRenewalMaintenance {
    type Arguments = (ChanceMaintenance, Repairs);
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "repairs"];

    fn new((chance, given): Self::Arguments) -> Outcome<Self> {
        let chance: ChanceMaintenance = IntervalPolicy::new(chance)?;
        let (mut early, mean) = (vec![(Cycle::default(), 1.0)], chance.life.mean());
        for (done, cost) in given.imperfect_repair_cost.into_iter().enumerate() {
            let (so_far, left) = early[done];
            early.push((so_far + Cycle { cost, length: mean * left }, left / given.life_ratio));
        }
        let success = chance.success_probability;
        let chances = Row::from_fn(|failed| success * (1.0 - success).powi(failed as i32));
        Ok(Self { trusted: chance.longest(), in_lanes: chance.life.in_lanes(), chances, chance, early })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        Ok(self.rate(decision.values[0], decision.values[1]))
    }

    fn optimize(&self, given: Given, constraints: &Constraints) -> Outcome<Optimum> {
        self.best(given, constraints)
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let ([interval, repairs, _], shrunk) = (decision.values, self.shrunk(decision.values[1]));
        let late = IntervalPolicy::simulate(&self.chance, interval / shrunk, random);
        let lives: f64 = self.early[..repairs as usize].iter().map(|(_, left)| left * self.life().sample(random)).sum();
        Cycle { cost: self.early[repairs as usize].0.cost + late.cost, length: lives + late.length * shrunk }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let [interval, repairs, _] = decision.values;
        repairs + IntervalPolicy::events(&self.chance, interval / self.shrunk(repairs))
    }
}
