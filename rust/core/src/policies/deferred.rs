//! A failed unit waits for the visit at T, when all are renewed.

use super::Cycle;
use super::interval::{IntervalPolicy, scan_life};
use super::search::Search;
use crate::Outcome;
use crate::broadcast::Asset;
use crate::laws::{Law, Random, integrate_over};
use crate::numerics::solve::crossing;

pub struct DeferredReplacement {
    life: Law,
    replacement_cost: f64,
    downtime_cost_rate: f64,
}

impl DeferredReplacement {
    /// ∫₀ᵗF.
    fn downtime(&self, t: f64) -> f64 {
        match t - self.life.restricted_mean(t) {
            // A small difference has lost its digits.
            down if down < 1e-3 * t => integrate_over(&*self.life, 0.0, t, |age| self.life.cdf(age)),
            down => down,
        }
    }
}

impl IntervalPolicy for DeferredReplacement {
    fn new(asset: &Asset) -> Outcome<Self> {
        let (replacement_cost, downtime_cost_rate) =
            (asset.number("replacement_cost"), asset.number("downtime_cost_rate"));
        Ok(Self { life: asset.law("life"), replacement_cost, downtime_cost_rate })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        if interval == f64::INFINITY {
            return Ok(Cycle { cost: self.downtime_cost_rate, length: 1.0 });
        }
        Ok(Cycle { cost: self.replacement_cost + self.downtime_cost_rate * self.downtime(interval), length: interval })
    }

    fn baseline_rate(&self) -> f64 {
        f64::NAN
    }

    fn local_minima(&self, search: &mut Search) {
        let (life, break_even) = (&*self.life, self.replacement_cost / self.downtime_cost_rate);
        if self.life.step().is_some() {
            return scan_life(&self.life, search);
        }
        // E[X; X ≤ t] only rises, so there is one local minimum at most.
        let slope = |t: f64| match life.cdf(t) {
            failed @ ..0.5 => t * failed - self.downtime(t) - break_even,
            _ => life.restricted_mean(t) - t * life.sf(t) - break_even,
        };
        if break_even < life.mean()
            && let Some(interval) = crossing(slope, life.start(), life.inverse_cumulative_hazard(0.5), life.end())
        {
            search.candidate(interval);
        }
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let down = (interval - self.life.sample(random)).max(0.0);
        Cycle { cost: self.replacement_cost + self.downtime_cost_rate * down, length: interval }
    }

    fn events(&self, interval: f64) -> f64 {
        if interval == f64::INFINITY { interval } else { 1.0 }
    }
}
