//! Replace at T. A repair leaves the hazard as it was.

use super::interval::{IntervalPolicy, continuous};
use super::search::Search;
use super::simulation::repairs_between;
use super::smooth::{Smooth, smooth_minima};
use super::{Cycle, Delay};
use crate::laws::{Law, Random, trusted_age};
use crate::numerics::lanes::{Mask, Real};
use crate::numerics::newton::Residual;
use crate::{Outcome, arguments};

arguments! {
    pub struct MinimalRepair<R> {
        pub life: Law<R>,
        pub preventive_cost: R,
        pub repair_cost: R,
    }
}

impl<R: Real> Smooth<R> for MinimalRepair<R> {
    const TAKES_SYSTEMS: bool = true;

    fn life(&self) -> &Law<R> {
        &self.life
    }

    #[inline(always)]
    fn has_one_minimum(&self) -> R::Mask {
        let (plain, bathtub) = self.life.known_forms();
        plain | bathtub
    }

    #[inline(always)]
    fn expected(&self, interval: R) -> Cycle<R> {
        Cycle {
            cost: self.preventive_cost + self.repair_cost.weighs(self.life.cumulative_hazard(interval)),
            length: interval,
        }
    }

    #[inline(always)]
    fn endless_rate(&self) -> R {
        self.repair_cost.weighs(self.life.last_hazard())
    }

    #[inline(always)]
    fn residual(&self, t: R) -> Residual<R> {
        self.priced_residual(t).0
    }

    /// t·h − H = c_p/c_r.
    #[inline(always)]
    fn priced_residual(&self, t: R) -> (Residual<R>, Cycle<R>, R) {
        let (at, scale) = (self.life.hazards(t), self.repair_cost / self.preventive_cost);
        let gap = at.cumulative.is_finite().select(t.weighs(at.hazard) - at.cumulative, f64::INFINITY);
        // Where the hazard has levelled off, the gap grows too slowly to show in so large a difference.
        let exhausted = at.cumulative.above(1e11) & gap.below(at.cumulative * 1e-9);
        let residual = Residual {
            ratio: gap * scale,
            slope: t * at.hazard * at.growth * scale,
            past_peak: self.life.is_past_peak(at.growth),
            exhausted,
        };
        let cost = self.preventive_cost + self.repair_cost * at.cumulative;
        (residual, Cycle { cost, length: t }, self.preventive_cost)
    }

    #[inline(always)]
    fn guess(&self) -> R {
        let age = self.life.rough_age((self.preventive_cost / self.repair_cost * 0.5).min(1e100)).min(1e300);
        (self.life.rises_and_falls().0 & self.repair_cost.above(0.0)).select(age, 0.0)
    }

    #[inline(always)]
    fn may_fall_again(&self) -> R::Mask {
        self.life.rises_and_falls().1 | self.repair_cost.equals(0.0)
    }

    #[inline(always)]
    fn has_closed_form(&self) -> R::Mask {
        let Law::Weibull(life) = &self.life else { return Mask::of(false) };
        life.location.equals(0.0) & life.shape.above(1.0)
    }

    #[inline(always)]
    fn closed_form(&self) -> [R; 3] {
        let Law::Weibull(life) = &self.life else { return [R::of(f64::NAN); 3] };
        let level = self.preventive_cost / ((life.shape - 1.0) * self.repair_cost);
        let interval = life.scale * level.quick_powf(life.shape.recip());
        let interval = (level.above(1e-300) & level.below(1e300) & interval.is_finite()).select(interval, f64::NAN);
        [interval, self.repair_cost * level * life.shape / interval, R::of(f64::INFINITY)]
    }

    #[inline(always)]
    fn trusted(&self) -> R {
        self.life.peak()
    }
}

impl IntervalPolicy for MinimalRepair {
    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: continuous(arguments.life)?, ..arguments })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        Ok(if interval == f64::INFINITY { Cycle::steady(self.endless_rate()) } else { self.expected(interval) })
    }

    fn longest(&self) -> f64 {
        trusted_age(&*self.life)
    }

    fn local_minima(&self, search: &mut Search) {
        // Where the hazard has an end, the root may be closer to it than floats can tell.
        search.candidate(self.life.end() * (1.0 - 1e-15));
        smooth_minima(self, 1e12 * (self.preventive_cost / self.repair_cost).clamp(1.0, 1e100), search);
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let repairs = repairs_between(&*self.life, 0.0, interval, 1.0, random);
        Cycle { cost: self.preventive_cost + self.repair_cost * repairs, length: interval }
    }

    fn deferral_cost(&self, delay: Delay) -> Outcome<f64> {
        Ok(self.repair_cost.weighs(delay.cumulative_hazard(&self.life)) - delay.cost_rate * delay.delay)
    }

    fn events(&self, interval: f64) -> f64 {
        self.life.cumulative_hazard(interval)
    }
}
