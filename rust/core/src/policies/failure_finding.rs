//! Proof tests of a hidden failure. The cost is the downtime, so the cost rate is the unavailability.

use super::interval::{IntervalPolicy, continuous};
use super::limits::Constraints;
use super::search::Search;
use super::smooth::{Smooth, smooth_minima};
use super::sums::TAIL_CUTOFF;
use super::{Cycle, Decision, Given, Optimum, Policy, Status};
use crate::laws::{Law, Random, quantile_grid};
use crate::numerics::lanes::{Mask, Real};
use crate::numerics::newton::Residual;
use crate::numerics::solve::root;
use crate::{Outcome, arguments};

arguments! {
    pub struct FailureFinding<R> {
        life: Law<R>,
        test_time: R,
        repair_time: R,
    }
}

impl<R: Real> Smooth<R> for FailureFinding<R> {
    fn life(&self) -> &Law<R> {
        &self.life
    }

    #[inline(always)]
    fn expected(&self, interval: R) -> Cycle<R> {
        let at = self.life.point(interval);
        let work = self.test_time + self.repair_time * at.cdf;
        // Without any time, the cycle is 0/0, and the scalar route gives its limit.
        Cycle { cost: interval * at.cdf - at.partial_mean + work, length: interval + work }
    }

    #[inline(always)]
    fn endless_rate(&self) -> R {
        R::of(1.0)
    }

    /// E[X; X ≤ t]/R + repair_time·h·∫R = test_time + repair_time·F.
    #[inline(always)]
    fn residual(&self, t: R) -> Residual<R> {
        let at = self.life.point(t);
        let lost = at.partial_mean / at.sf.max(1e-300) + self.repair_time * at.hazard * (at.partial_mean + t * at.sf);
        Residual::rising(lost / (self.test_time + self.repair_time * at.cdf).max(1e-300), R::of(f64::NAN))
    }

    #[inline(always)]
    fn guess(&self) -> R {
        let share = (self.test_time / self.life.rough_age(R::of(1.0))).max(1e-200).sqrt();
        // A hazard that falls after a peak can turn the condition back, and so can any where tests take no time.
        let (rises, falls) = self.life.rises_and_falls();
        (self.test_time.above(0.0) & !(rises & falls)).select(self.life.rough_age(share.min(2.0)), f64::NAN)
    }

    #[inline(always)]
    fn may_fall_again(&self) -> R::Mask {
        Mask::of(false)
    }
}

impl IntervalPolicy for FailureFinding {
    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: continuous(arguments.life)?, ..arguments })
    }

    fn law(&self) -> &Law {
        &self.life
    }

    fn cycle(&self, interval: f64) -> Outcome<Cycle> {
        Ok(match interval {
            f64::INFINITY => Cycle::steady(1.0),
            0.0 if self.test_time == 0.0 => {
                Cycle::steady(1.0 / (1.0 + 1.0 / self.repair_time.weighs(self.life.hazard(0.0))))
            }
            _ => self.expected(interval),
        })
    }

    fn local_minima(&self, search: &mut Search) {
        smooth_minima(self, TAIL_CUTOFF, search);
    }

    fn simulate(&self, interval: f64, random: &mut Random) -> Cycle {
        let life = self.life.sample(random);
        let length = interval + self.test_time + if life <= interval { self.repair_time } else { 0.0 };
        Cycle { cost: length - life.min(interval), length }
    }

    fn events(&self, interval: f64) -> f64 {
        if interval == f64::INFINITY { interval } else { 1.0 }
    }
}

arguments! {
    pub struct Target {
        availability: f64,
        step: Option<f64>,
    }
}

/// The same tests, as seldom as a target allows.
pub struct SeldomTested(FailureFinding);

impl Policy for SeldomTested {
    type Arguments = FailureFinding;
    type Options = Target;
    const DECISIONS: &'static [&'static str] = &["interval"];

    fn new(arguments: FailureFinding) -> Outcome<Self> {
        IntervalPolicy::new(arguments).map(Self)
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        Policy::cost(&self.0, decision)
    }

    fn optimize(&self, _: Given, target: &Target) -> Outcome<Optimum> {
        let unavailability = |interval: f64| self.0.cycle(interval).map_or(f64::NAN, Cycle::rate);
        let excess = |interval: f64| unavailability(interval) - (1.0 - target.availability);
        let free = Constraints { step: None, min_interval: None, max_interval: None, min_reliability: None };
        let (life, best) = (&self.0.life, Policy::optimize(&self.0, Given::default(), &free)?);
        let mut grid = quantile_grid(&**life, TAIL_CUTOFF);
        // The availability is at most the mean life over the interval.
        grid.extend([best.decision.values[0], (2.0 * life.mean() / target.availability).min(1e300)]);
        grid.sort_by(f64::total_cmp);
        let unmet = "no interval reaches this availability. optimize() gives the highest that the tests allow";
        let last = grid.iter().rposition(|&interval| excess(interval) <= 0.0).ok_or(unmet)?;
        let [low, high] = [last, (last + 1).min(grid.len() - 1)].map(|index| (grid[index], excess(grid[index])));
        let mut interval = if high.1 > 0.0 { root(&excess, low, high) } else { high.0 };
        if let Some(step) = target.step {
            interval =
                Some((interval / step).floor() * step).filter(|&t| t > 0.0 && excess(t) <= 1e-15).ok_or(unmet)?;
        }
        let (decision, cost) = (Decision::of([interval]), unavailability(interval));
        Ok(Optimum { decision, cost, saving: f64::NAN, status: Status::AtLimit })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        Policy::simulate(&self.0, decision, random)
    }
}
