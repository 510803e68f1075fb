//! A failed unit waits for the visit at T, when all are renewed.

use super::Cycle;
use super::interval::{IntervalPolicy, mortal};
use super::search::Search;
use super::smooth::{Smooth, smooth_minima};
use super::sums::TAIL_CUTOFF;
use crate::laws::{Law, Random, integrate_along};
use crate::numerics::lanes::{Mask, Real};
use crate::numerics::newton::Residual;
use crate::{Outcome, arguments};

arguments! {
    pub struct DeferredReplacement<R> {
        life: Law<R>,
        replacement_cost: R,
        downtime_cost_rate: R,
    }
}

impl<R: Real> Smooth<R> for DeferredReplacement<R> {
    const TAKES_SYSTEMS: bool = true;

    fn life(&self) -> &Law<R> {
        &self.life
    }

    /// The condition only rises, whatever the hazard does.
    #[inline(always)]
    fn has_one_minimum(&self) -> R::Mask {
        self.life.start().at_least(0.0)
    }

    #[inline(always)]
    fn expected(&self, interval: R) -> Cycle<R> {
        self.priced_residual(interval).1
    }

    #[inline(always)]
    fn endless_rate(&self) -> R {
        self.downtime_cost_rate
    }

    #[inline(always)]
    fn residual(&self, t: R) -> Residual<R> {
        self.priced_residual(t).0
    }

    /// E[X; X ≤ t] is the downtime that costs as much as a replacement.
    #[inline(always)]
    fn priced_residual(&self, t: R) -> (Residual<R>, Cycle<R>, R) {
        let (at, scale) = (self.life.point(t), self.downtime_cost_rate / self.replacement_cost);
        let residual = Residual::rising(at.partial_mean * scale, t * at.hazard * at.sf * scale);
        let cost = self.replacement_cost + self.downtime_cost_rate * (t * at.cdf - at.partial_mean);
        (Residual { exhausted: at.sf.below(1e-16), ..residual }, Cycle { cost, length: t }, self.replacement_cost)
    }

    #[inline(always)]
    fn guess(&self) -> R {
        let share = self.replacement_cost / (self.downtime_cost_rate * self.life.mean().min(1e300));
        // For a Weibull law that share is a gamma law's probability of the cumulative hazard. This inverts its start.
        let a = self.life.rough_power().recip().min(1.0);
        let factorial = a.polynomial(&[1.0, 0.4228, 0.4118, 0.0816, 0.0742, 0.0096]);
        let early = (share.max(1e-200).min(1.0) * factorial).quick_powf((a + 1.0).recip());
        let level = early / (early / (a + 2.0)).polynomial(&[1.0, -1.0, -0.35, -0.5]);
        share.below(1.0).select(self.life.rough_age(level), f64::INFINITY)
    }

    #[inline(always)]
    fn may_fall_again(&self) -> R::Mask {
        Mask::of(false)
    }
}

impl IntervalPolicy for DeferredReplacement {
    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: mortal(arguments.life)?, ..arguments })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        if interval == f64::INFINITY {
            return Ok(Cycle::steady(self.downtime_cost_rate));
        }
        let downtime = match interval - self.life.restricted_mean(interval) {
            // A small difference has lost its digits.
            down if down < 1e-3 * interval => {
                integrate_along(&*self.life, 0.0, interval, |ages| self.life.cumulative_hazard_along(ages).decay().1)
            }
            down => down,
        };
        Ok(Cycle { cost: self.replacement_cost + self.downtime_cost_rate * downtime, length: interval })
    }

    fn local_minima(&self, search: &mut Search) {
        match if self.life.step().is_none() { self.minimum() } else { f64::NAN } {
            minimum if minimum.is_nan() => smooth_minima(self, TAIL_CUTOFF, search),
            minimum => search.candidate(minimum),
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
