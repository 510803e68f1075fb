//! Maintenance that renews the unit with some probability, and otherwise does nothing (Brown and Proschan).

use rand::RngExt;

use super::Cycle;
use super::interval::{IntervalPolicy, continuous, scan_life};
use super::search::Search;
use super::simulation::repairs_between;
use super::smooth::Smooth;
use crate::laws::{Law, Random, Trend, trusted_age};
use crate::numerics::lanes::{Mask, Real};
use crate::numerics::newton::Residual;
use crate::{Outcome, arguments};

arguments! {
    pub struct ChanceMaintenance<R> {
        pub(super) life: Law<R>,
        pub(super) maintenance_cost: R,
        pub(super) repair_cost: R,
        pub(super) success_probability: R,
    }
}

impl<R: Real> ChanceMaintenance<R> {
    /// The means of K functions of the age at the maintenance that succeeds, summed until the terms of the first are
    /// below the share `negligible`. Also says where that did not happen, and the rest was taken for a geometric series.
    #[inline(always)]
    fn at_renewal<const K: usize>(&self, interval: R, negligible: f64, f: impl Fn(R) -> [R; K]) -> ([R; K], R::Mask) {
        let (mut sums, mut probability, mut last) = ([R::of(0.0); K], self.success_probability, R::of(0.0));
        let (mut active, mut extrapolated, mut attempts) = (interval.above(0.0), <R::Mask>::of(false), 0.0);
        while active.any() {
            attempts += 1.0;
            let values = f(interval * attempts);
            for k in 0..K {
                sums[k] = sums[k] + active.select(probability * values[k], 0.0);
            }
            let term = (probability * values[0]).abs();
            probability = probability * self.success_probability.complement();
            let died_out = term.below(last) & term.below(self.success_probability * sums[0].abs() * negligible);
            active = active & probability.above(0.0) & sums[0].is_finite() & !died_out;
            // The hazard grows about as fast as the chance of getting so old falls.
            let endless = active & probability.below(1e-200);
            if endless.any() {
                let rest = term.above(last).select(f64::INFINITY, term.weighs(term / (last - term)));
                (sums[0], active) = (sums[0] + endless.select(rest, 0.0), active & !endless);
                extrapolated = extrapolated | (endless & rest.is_finite() & rest.above(0.0));
            }
            last = term;
        }
        (sums, extrapolated)
    }

    /// The expected failures until a maintenance succeeds.
    #[inline(always)]
    pub(super) fn failures(&self, interval: R) -> R {
        self.at_renewal(
            interval,
            1e-16,
            #[inline(always)]
            |age| [self.life.cumulative_hazard(age)],
        )
        .0[0]
    }
}

impl<R: Real> Smooth<R> for ChanceMaintenance<R> {
    const TAKES_SYSTEMS: bool = true;

    fn life(&self) -> &Law<R> {
        &self.life
    }

    #[inline(always)]
    fn expected(&self, interval: R) -> Cycle<R> {
        let repairs = self.repair_cost.weighs(self.success_probability * self.failures(interval));
        Cycle { cost: self.maintenance_cost + repairs, length: interval }
    }

    #[inline(always)]
    fn endless_rate(&self) -> R {
        self.repair_cost.weighs(self.life.last_hazard())
    }

    /// That of minimal repair, as a mean over the age at renewal.
    #[inline(always)]
    fn residual(&self, t: R) -> Residual<R> {
        let ([failures, gap, slope], extrapolated) = self.at_renewal(
            t,
            1e-11,
            #[inline(always)]
            |age| {
                let at = self.life.hazards(age);
                [at.cumulative, age * at.hazard - at.cumulative, (age * at.hazard).weighs(age * at.growth)]
            },
        );
        let scale = self.repair_cost * self.success_probability / self.maintenance_cost;
        let ratio = extrapolated.select(f64::NAN, failures.is_finite().select(gap * scale, f64::INFINITY));
        let exhausted = failures.above(1e9) & gap.below(failures * 1e-7);
        Residual { ratio, slope: slope * scale / t, past_peak: slope.below(0.0), exhausted }
    }

    /// Each attempt that ends where early failures set in is a minimum of its own, and so may be each that ends before
    /// a peak of the hazard. Those laws are scanned.
    #[inline(always)]
    fn guess(&self) -> R {
        let level = self.maintenance_cost / (self.repair_cost * self.success_probability) * 0.3;
        let age = self.success_probability * self.life.rough_age(level.min(1e100)).min(1e300);
        let otherwise = (self.life.start().above(0.0) & self.repair_cost.above(0.0)).select(f64::NAN, f64::INFINITY);
        let (rises, falls) = self.life.rises_and_falls();
        (rises & self.repair_cost.above(0.0)).select(falls.select(f64::NAN, age), otherwise)
    }

    #[inline(always)]
    fn origin(&self) -> R {
        R::of(0.0)
    }

    #[inline(always)]
    fn trusted(&self) -> R {
        self.life.peak()
    }
}

impl IntervalPolicy for ChanceMaintenance {
    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        if arguments.life.end().is_finite() && arguments.success_probability < 1.0 && arguments.life.step().is_none() {
            return Err(
                "the law has a last age, and a unit whose maintenance keeps failing would pass it. Give a law without an end",
            );
        }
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
        match if self.life.trend() == Trend::Rising { self.minimum() } else { f64::NAN } {
            minimum if minimum.is_nan() => {
                (1..200)
                    .filter(|_| self.life.start() > 0.0)
                    .for_each(|count| search.candidate(self.life.start() / f64::from(count)));
                scan_life(&self.life, search);
            }
            minimum => search.candidate(minimum),
        }
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let mut attempts = 1.0;
        while random.random::<f64>() >= self.success_probability {
            attempts += 1.0;
        }
        let repairs = repairs_between(&*self.life, 0.0, attempts * interval, 1.0, random);
        Cycle { cost: attempts * self.maintenance_cost + self.repair_cost * repairs, length: attempts * interval }
    }

    fn events(&self, interval: f64) -> f64 {
        1.0 / self.success_probability + self.failures(interval)
    }
}
