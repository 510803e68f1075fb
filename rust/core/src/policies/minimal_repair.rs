//! Replace at T. A repair leaves the hazard as it was.

use super::Cycle;
use super::interval::{IntervalPolicy, continuous};
use super::search::Search;
use super::simulation::repairs_between;
use super::sums::priced;
use crate::Outcome;
use crate::broadcast::{Asset, Broadcast};
use crate::laws::{Law, Random, Trend, quantile_grid, trusted_age};
use crate::numerics::solve::crossing;

pub struct MinimalRepair {
    life: Law,
    preventive_cost: f64,
    repair_cost: f64,
}

impl IntervalPolicy for MinimalRepair {
    fn new(asset: &Asset) -> Outcome<Self> {
        let (preventive_cost, repair_cost) = (asset.number("preventive_cost"), asset.number("repair_cost"));
        Ok(Self { life: continuous(asset.law("life"))?, preventive_cost, repair_cost })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        if interval == f64::INFINITY {
            return Ok(Cycle { cost: priced(self.repair_cost, self.life.hazard(interval)), length: 1.0 });
        }
        Ok(Cycle {
            cost: self.preventive_cost + priced(self.repair_cost, self.life.cumulative_hazard(interval)),
            length: interval,
        })
    }

    fn baseline_rate(&self) -> f64 {
        f64::NAN
    }

    fn longest(&self) -> f64 {
        trusted_age(&*self.life)
    }

    fn local_minima(&self, search: &mut Search) {
        let (life, ratio) = (&*self.life, self.preventive_cost / self.repair_cost);
        let slope = |t: f64| match life.cumulative_hazard(t) {
            f64::INFINITY => f64::INFINITY,
            cumulative_hazard => priced(t, life.hazard(t)) - cumulative_hazard - ratio,
        };
        search.candidate(life.start());
        let rising_until = match life.trend() {
            _ if self.repair_cost == 0.0 => return,
            Trend::Falling => return,
            Trend::Rising => life.end(),
            Trend::Peak(age) => age,
            Trend::Unknown => return search.scan_slope(quantile_grid(life, 1e12 * ratio.max(1.0)), slope),
        };
        if let Some(age) = crossing(slope, life.start(), life.inverse_cumulative_hazard(0.5 * ratio), rising_until) {
            search.candidate(age);
            // Where the hazard has an end, the root may be closer to it than floats can tell.
            search.candidate(age.min(life.end() * (1.0 - 1e-15)));
        }
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let repairs = repairs_between(&*self.life, 0.0, interval, 1.0, random);
        Cycle { cost: self.preventive_cost + self.repair_cost * repairs, length: interval }
    }

    fn events(&self, interval: f64) -> f64 {
        self.life.cumulative_hazard(interval)
    }

    fn grain(_: &Broadcast) -> usize {
        32
    }
}
