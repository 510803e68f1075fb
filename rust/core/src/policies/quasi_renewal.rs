//! The first repairs each shorten the life. After them comes maintenance that may renew the unit (Wang and Pham).

use super::chance::ChanceMaintenance;
use super::counted::Counted;
use super::interval::{IntervalPolicy, scan_life};
use super::limits::Constraints;
use super::search::Search;
use super::{Cycle, Decision, Given, Optimum, Policy};
use crate::laws::{Law, Random, quantile_grid};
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
    given: Repairs,
}

impl QuasiRenewalMaintenance {
    /// The share of a new unit's life that is left after these repairs.
    fn shrunk(&self, repairs: f64) -> f64 {
        self.given.life_ratio.powf(-repairs)
    }

    /// The repairs, with each life drawn from `life`.
    fn early(&self, repairs: f64, mut life: impl FnMut() -> f64) -> Cycle {
        let costs = self.given.imperfect_repair_cost.iter().take(repairs as usize).zip(0..);
        costs.fold(Cycle::default(), |sum, (&cost, done)| {
            sum + Cycle { cost, length: life() * self.shrunk(f64::from(done)) }
        })
    }
}

impl Counted for QuasiRenewalMaintenance {
    fn life(&self) -> &Law {
        &self.chance.life
    }

    fn rate(&self, interval: f64, repairs: f64) -> f64 {
        let (chance, shrunk) = (&self.chance, self.shrunk(repairs));
        if interval == f64::INFINITY {
            return chance.cycle(interval).map_or(f64::NAN, Cycle::rate) / shrunk;
        }
        let (attempts, mean) = (1.0 / chance.success_probability, chance.life.mean());
        let cost = chance.maintenance_cost * attempts
            + super::sums::priced(chance.repair_cost, chance.failures(interval / shrunk));
        (self.early(repairs, || mean) + Cycle { cost, length: interval * attempts }).rate()
    }

    fn counts(&self) -> (f64, f64, bool) {
        (0.0, self.given.imperfect_repair_cost.len() as f64, true)
    }

    fn local_minima(&self, repairs: f64, search: &mut Search) {
        if repairs == 0.0 {
            return scan_life(self.life(), search);
        }
        let share = self.shrunk(repairs) * self.chance.success_probability;
        search.scan(quantile_grid(&**self.life(), 40.0).into_iter().map(|age| age * share));
    }

    fn longest(&self, repairs: f64) -> f64 {
        IntervalPolicy::longest(&self.chance) * self.shrunk(repairs)
    }

    fn baseline_rate(&self) -> f64 {
        f64::NAN
    }
}

impl Policy for QuasiRenewalMaintenance {
    type Arguments = (ChanceMaintenance, Repairs);
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "repairs"];

    fn new((chance, given): Self::Arguments) -> Outcome<Self> {
        Ok(Self { chance: IntervalPolicy::new(chance)?, given })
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
        self.early(repairs, || self.life().sample(random)) + Cycle { length: late.length * shrunk, ..late }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let [interval, repairs, _] = decision.values;
        repairs + IntervalPolicy::events(&self.chance, interval / self.shrunk(repairs))
    }
}
