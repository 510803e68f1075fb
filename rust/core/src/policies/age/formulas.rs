//! The cost of age replacement and its slope, for any number of lanes.

use crate::laws::{Law, Point};
use crate::numerics::lanes::{Mask, Real};
use crate::numerics::newton::{Residual, newton};
use crate::numerics::special::inverse_factorial;
use crate::policies::Cycle;
use crate::policies::smooth::Smooth;
use crate::{arguments, in_lanes};

arguments! {
    pub struct Terms<R> {
        pub life: Law<R>,
        pub preventive_cost: R,
        pub failure_cost: R,
        pub preventive_time: R,
        pub failure_time: R,
        pub discount_rate: R,
    }
}

/// How a cycle ends, and its time in service, all discounted.
#[derive(Clone, Copy)]
pub struct Ending<R = f64> {
    pub planned: R,
    pub failed: R,
    pub uptime: R,
}

impl<R: Real> Terms<R> {
    /// The present value of a stream of 1 over this time.
    #[inline(always)]
    pub fn annuity(&self, time: R) -> R {
        (self.discount_rate * time)
            .above(0.0)
            .patch(time, || (self.discount_rate * time).decay().1 / self.discount_rate)
    }

    #[inline(always)]
    pub fn cycle(&self, Ending { planned, failed, uptime }: Ending<R>) -> Cycle<R> {
        let down = planned * self.annuity(self.preventive_time) + failed * self.annuity(self.failure_time);
        Cycle { cost: planned * self.preventive_cost + failed * self.failure_cost, length: uptime + down }
    }

    /// What a failure adds to a cycle, and what running on adds without one, per unit of time.
    #[inline(always)]
    pub fn margins(&self) -> (Cycle<R>, Cycle<R>) {
        let (planned_time, rate) = (self.annuity(self.preventive_time), self.discount_rate);
        let length = self.annuity(self.failure_time) - planned_time;
        let running = Cycle { cost: -rate * self.preventive_cost, length: (rate * planned_time).complement() };
        (Cycle { cost: self.failure_cost - self.preventive_cost, length }, running)
    }

    /// The optimum solves h·(E·L + B) − E·F = c_p, with L the uptime and F the failures. These are E and B.
    #[inline(always)]
    fn stakes(&self) -> (R, R) {
        let (failing, running) = self.margins();
        let offset = failing.cost * self.annuity(self.preventive_time) - failing.length * self.preventive_cost;
        (failing.cost * running.length - failing.length * running.cost, offset)
    }

    /// From the ending without discounting. It is NaN where the law has no quick formula for that.
    #[inline(always)]
    pub fn discounted(&self, t: R, plain: Ending<R>) -> Ending<R> {
        let applies = self.discount_rate.above(0.0);
        if !applies.any() {
            return plain;
        }
        let (lost, (kept, gone)) =
            (self.life.discount_on_failures(t, self.discount_rate), (self.discount_rate * t).decay());
        // The failures that are left are a difference.
        let lost = lost.at_most(plain.failed * 0.8).select(lost, f64::NAN);
        Ending {
            planned: applies.select(plain.planned * kept, plain.planned),
            failed: applies.select(plain.failed - lost, plain.failed),
            uptime: applies.select((plain.planned * gone + lost) / self.discount_rate, plain.uptime),
        }
    }

    #[inline(never)]
    fn discounted_endless_rate(&self, mean: R) -> R {
        let plain = Ending { planned: R::of(0.0), failed: R::of(1.0), uptime: mean };
        in_lanes!(R, self.cycle(self.discounted(R::of(f64::INFINITY), plain)).rate())
    }

    /// The optimum if the law were a power of the age up to there. A system's uptime is dear, and this needs none.
    #[inline(never)]
    fn rough_minimum(&self, guess: R) -> R {
        in_lanes!(R, {
            let (extra, offset) = self.stakes();
            let found = newton(
                #[inline(always)]
                |t: R| {
                    let at = self.life.hazards(t);
                    let (failed, power) = (at.cumulative.decay().1, t * at.hazard / at.cumulative);
                    let at_stake = at.hazard * (extra * t * (failed / (power + 1.0)).complement() + offset);
                    let slope = (!at.growth.is_nan()).select(t * at.growth, power - 1.0) * at_stake;
                    let (ratio, slope) =
                        ((at_stake - extra * failed) / self.preventive_cost, slope / self.preventive_cost);
                    Residual { exhausted: at.cumulative.above(3.0), ..Residual::rising(ratio, slope) }
                },
                guess,
                guess * 1e-6,
                guess.above(0.0),
                0.05,
            );
            (found.above(0.0) & found.is_finite()).select(found, guess)
        })
    }

    #[inline(always)]
    fn ending(&self, t: R, at: &Point<R>) -> Ending<R> {
        self.discounted(t, Ending { planned: at.sf, failed: at.cdf, uptime: at.restricted_mean })
    }
}

impl<R: Real> Smooth<R> for Terms<R> {
    const HAS_BASELINE: bool = true;
    const TAKES_SYSTEMS: bool = true;

    fn life(&self) -> &Law<R> {
        &self.life
    }

    /// With B above 0, the early failures of a bathtub make a minimum of their own.
    #[inline(always)]
    fn has_one_minimum(&self) -> R::Mask {
        let (Law::System(system), (extra, offset)) = (&self.life, self.stakes()) else { return Mask::of(true) };
        let [rising, falling, bathtub] = system.trends_while_alive();
        rising | falling | (bathtub & extra.above(0.0) & offset.at_most(0.0))
    }

    #[inline(always)]
    fn expected(&self, interval: R) -> Cycle<R> {
        self.cycle(self.ending(interval, &self.life.point(interval)))
    }

    #[inline(always)]
    fn endless_rate(&self) -> R {
        let mean = self.life.mean();
        if self.discount_rate.above(0.0).any() {
            return self.discounted_endless_rate(mean);
        }
        self.failure_cost / (mean + self.failure_time)
    }

    #[inline(always)]
    fn residual(&self, t: R) -> Residual<R> {
        self.priced_residual(t).0
    }

    #[inline(always)]
    fn priced_residual(&self, t: R) -> (Residual<R>, Cycle<R>, R) {
        let (at, (extra, offset), scale) = (self.life.point(t), self.stakes(), self.preventive_cost.recip());
        let ending @ Ending { planned, failed, uptime } = self.ending(t, &at);
        let at_stake = at.hazard * (extra * uptime + offset);
        let (ratio, slope) = ((at_stake - extra * failed) * scale, at_stake * at.growth * scale);
        let (past_peak, exhausted) = (self.life.is_past_peak(at.growth), planned.below(1e-16));
        (Residual { ratio, slope, past_peak, exhausted }, self.cycle(ending), planned * self.preventive_cost)
    }

    /// Where a failure is the cheaper but the slower, or the reverse, a falling hazard may have a minimum too.
    #[inline(always)]
    fn guess(&self) -> R {
        let ((extra, offset), (rises, falls)) = (self.stakes(), self.life.rises_and_falls());
        // Where the cumulative hazard is a power k of the age, the optimum has about c_p/[E·(k − 1)] of it.
        let rise = self.life.rough_power() - 1.0;
        let mut age = self.life.rough_age((self.preventive_cost / (extra * rise)).abs().min(1.0));
        if matches!(self.life, Law::System(_)) {
            age = self.rough_minimum(age);
        }
        extra
            .above(0.0)
            .select(rises.select(age, 0.0), (offset.above(0.0) | (falls & offset.below(0.0))).select(f64::NAN, 0.0))
    }

    #[inline(always)]
    fn may_fall_again(&self) -> R::Mask {
        self.life.rises_and_falls().1 | self.stakes().0.at_most(0.0)
    }

    #[inline(always)]
    fn has_closed_form(&self) -> R::Mask {
        let Law::Weibull(life) = &self.life else { return Mask::of(false) };
        (life.location + self.preventive_time + self.failure_time + self.discount_rate).equals(0.0)
            & life.shape.above(1.0)
    }

    #[inline(always)]
    fn closed_form(&self) -> [R; 3] {
        let Law::Weibull(life) = &self.life else { return [R::of(f64::NAN); 3] };
        let (a, extra) = (life.shape.recip(), self.failure_cost - self.preventive_cost);
        let target = self.preventive_cost / (extra * (life.shape - 1.0));
        let level = weibull_optimum(a, (target.above(1e-300) & target.at_most(SERIES_REACH)).select(target, f64::NAN));
        let interval = life.scale * level.quick_powf(a);
        [interval, extra * life.shape * level / interval, self.failure_cost / (life.scale / inverse_factorial(a))]
    }
}

/// Up to this right side, the root below is good to 1e-11, as a test shows.
const SERIES_REACH: f64 = 0.45;

/// The cumulative hazard u at the optimum of a plain Weibull law, with no power or exponential. With a = 1/shape,
///
/// ```text
/// a·Σₙ (−1)ⁿ uⁿ⁺¹ / [(n + 1)!·(a + n)] = c_p / [(c_f − c_p)(shape − 1)]
/// ```
///
/// Reverting the series gives the root to third order, and one step of Halley's method the rest.
#[inline(always)]
fn weibull_optimum<R: Real>(a: R, target: R) -> R {
    // One division gives 1/(a + n) for n from 1 to 10.
    let pair = |n: f64| (a + n) * (a + (n + 1.0));
    let pairs = [pair(1.0), pair(3.0), pair(5.0), pair(7.0), pair(9.0)];
    let (early, late) = (pairs[0] * pairs[1], pairs[2] * pairs[3]);
    let all = (early * late * pairs[4]).recip();
    let (per_early, per_late) = (all * late * pairs[4], all * early * pairs[4]);
    let inverses =
        [per_early * pairs[1], per_early * pairs[0], per_late * pairs[3], per_late * pairs[2], all * early * late];
    let (second, third) = (a * inverses[0] * (a + 2.0) * 0.5, a * inverses[0] * (a + 1.0) * (1.0 / 6.0));
    let u = target * target.times_plus(target.times_plus(second * second * 2.0 - third, second), 1.0);
    // The left side is u + a·u²·P. Horner's rule gives P and its slope.
    #[inline(always)]
    fn with_term<R: Real>([value, slope]: [R; 2], u: R, coefficient: R) -> [R; 2] {
        [value.times_plus(u, coefficient), slope.times_plus(u, value)]
    }
    #[inline(always)]
    fn with_pair<const N: usize, R: Real>(sums: [R; 2], a: R, u: R, inverses: &[R; 5]) -> [R; 2] {
        let (n, even) = (N as f64, 1.0 / (1..=N as u64 + 1).product::<u64>() as f64);
        let sums = with_term(sums, u, inverses[N / 2 - 1] * a.times_plus(R::of(even), (n - 1.0) * even));
        with_term(sums, u, inverses[N / 2 - 1] * a.times_plus(R::of(-(n + 1.0) * even), -n * (n + 1.0) * even))
    }
    let sums = with_pair::<8, R>(with_pair::<10, R>([R::of(0.0); 2], a, u, &inverses), a, u, &inverses);
    let sums = with_pair::<4, R>(with_pair::<6, R>(sums, a, u, &inverses), a, u, &inverses);
    let ([value, rise], early) = (with_pair::<2, R>(sums, a, u, &inverses), a * u);
    let (gap, rise) = ((early * u).times_plus(value, u - target), u.times_plus(rise, value + value));
    // The curvature follows from the equation that the incomplete gamma function obeys.
    let (slope, curvature) = (early.times_plus(rise, 1.0), a * ((u - early) * value - (u + a).times_plus(rise, 1.0)));
    u - gap * slope / (slope * slope - gap * curvature * 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::Weibull;

    #[test]
    fn the_series_meets_the_condition_for_an_optimum_up_to_its_reach() {
        for (shape, target) in
            [1.001, 1.2, 2.0, 3.0, 7.0, 200.0].into_iter().flat_map(|shape| [(shape, 1e-3), (shape, SERIES_REACH)])
        {
            let life = Law::Weibull(Weibull { shape, scale: 1.0, location: 0.0 });
            let at = life.point(life.inverse_cumulative_hazard(weibull_optimum(1.0 / shape, target)));
            let error = (at.hazard * at.restricted_mean - at.cdf) / (target * (shape - 1.0)) - 1.0;
            assert!(error.abs() < 1e-11, "{shape} {target}: {error}");
        }
    }
}
