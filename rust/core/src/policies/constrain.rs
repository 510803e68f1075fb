//! The one stage that applies limits and steps, and sets the status, for any number of lanes.
//!
//! Within limits and on a step, the least cost lies at a limit or next to a local minimum. So a policy only has to
//! find its local minima, and no option changes how it does that.

use super::limits::Limits;
use super::{LEAST_SAVING, Status};
use crate::numerics::lanes::{Mask, Real};

#[derive(Clone, Copy, Debug)]
pub struct Found<R = f64, S = Status> {
    pub interval: R,
    pub cost: R,
    pub status: S,
}

/// The cheapest finite interval so far.
pub struct Cheapest<R: Real> {
    interval: R,
    cost: R,
    /// The cost of an infinite interval, or ∞ if the limits rule it out.
    never: R,
    /// Whether some cost could not be computed.
    pub not_converged: R::Mask,
}

impl<R: Real> Cheapest<R> {
    #[inline(always)]
    pub fn new() -> Self {
        let infinite = R::of(f64::INFINITY);
        Self { interval: R::of(f64::NAN), cost: infinite, never: infinite, not_converged: Mask::of(false) }
    }

    #[inline(always)]
    pub fn try_never(&mut self, limits: &Limits<R>, cost: impl FnOnce() -> R) {
        self.never = limits.high.equals(f64::INFINITY).patch(f64::INFINITY, cost);
        self.not_converged = self.not_converged | self.never.is_nan();
    }

    /// The least cost so far, that of never intervening included.
    pub fn to_beat(&self) -> R {
        self.never.min(self.cost)
    }

    #[inline(always)]
    fn keep(&mut self, wanted: R::Mask, interval: R, cost: R) {
        self.not_converged = self.not_converged | (wanted & cost.is_nan() & interval.above(0.0));
        let better = wanted & (cost.below(self.cost) | (self.interval.is_nan() & interval.above(0.0)));
        (self.interval, self.cost) = (better.select(interval, self.interval), better.select(cost, self.cost));
    }

    /// The same for a limit, which wins a tie. Where the cost is level, rounding alone makes minima beside it.
    pub fn keep_limit(&mut self, interval: R, cost: R) {
        let is_tied = (cost - self.cost).abs().below(cost.abs() * 1e-14);
        self.cost = is_tied.select(f64::INFINITY, self.cost);
        self.keep(Mask::of(true), interval, cost);
    }

    #[inline(always)]
    pub fn try_at(&mut self, wanted: R::Mask, interval: R, cost: &(impl Fn(R) -> R + ?Sized)) {
        let wanted = wanted & interval.is_finite();
        if wanted.any() {
            self.keep(wanted, interval, cost(wanted.select(interval, f64::NAN)));
        }
    }

    /// Tries the allowed interval that is nearest to a local minimum, or its two neighbours on the step.
    /// `known` is the cost at the minimum, or NaN.
    #[inline(always)]
    pub fn candidate(&mut self, limits: &Limits<R>, minimum: R, known: R, cost: &(impl Fn(R) -> R + ?Sized)) {
        let (interval, exists) = (minimum.min(limits.high).max(limits.low), !minimum.is_nan());
        let Some(step) = limits.step else {
            let is_known = interval.equals(minimum) & !known.is_nan();
            self.keep(is_known, interval, known);
            return self.try_at(exists & !is_known, interval, cost);
        };
        let steps = (interval / step + 0.5).floor();
        let other = steps + interval.above(steps * step).select(1.0, -1.0);
        self.try_at(exists, steps * step, cost);
        self.try_at(exists & (steps * step - interval).abs().above(interval * 1e-12), other * step, cost);
    }

    /// The best interval, with the number of its status.
    #[inline(always)]
    pub fn finish(self, limits: &Limits<R>, cost: &(impl Fn(R) -> R + ?Sized)) -> Found<R, R> {
        let (at_low, at_high) = (self.interval.equals(limits.low), self.interval.equals(limits.high));
        let mut held_back = (at_low | at_high) & Mask::of(!limits.fixed);
        if let Some(step) = limits.step {
            // On a step, a limit holds the interval back only if the next multiple beyond it is no worse.
            let sides = [(at_low & limits.low.above(step * 1.5), limits.low - step), (at_high, limits.high + step)];
            held_back = Mask::of(false);
            for (at_limit, beyond) in sides {
                let cost = at_limit.patch(f64::NAN, || cost(at_limit.select(beyond, f64::NAN)));
                held_back = held_back | cost.at_most(self.cost + self.cost.abs() * 1e-12);
            }
        }
        let worth_it = self.cost.below(self.never - self.never.abs() * LEAST_SAVING);
        let never = self.interval.is_nan() | (self.never.is_finite() & !worth_it);
        let status = never.select(
            Status::RunToFailure.number(),
            held_back.select(Status::AtLimit.number(), Status::Optimal.number()),
        );
        Found {
            interval: never.select(f64::INFINITY, self.interval),
            cost: never.select(self.never, self.cost),
            status: self.not_converged.select(Status::NotConverged.number(), status),
        }
    }
}
