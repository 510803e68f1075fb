//! The intervals that a search may choose from, for any number of lanes.

use super::Status;
use crate::laws::Law;
use crate::numerics::lanes::Real;
use crate::{Outcome, arguments};

/// A time within this share of a multiple of a step is that multiple.
const ROUNDING: f64 = 1e-9;
/// A quotient of times this close to a whole number is that number.
const EXACT: f64 = 1e-12;

arguments! {
    /// What the user allows.
    pub struct Constraints<R> {
        pub step: Option<R>,
        pub min_interval: Option<R>,
        pub max_interval: Option<R>,
        pub min_reliability: Option<R>,
    }
}

impl<R: Real> Constraints<R> {
    #[inline(always)]
    pub fn are_none(&self) -> bool {
        [&self.step, &self.min_interval, &self.max_interval, &self.min_reliability].iter().all(|one| one.is_none())
    }
}

/// From `low` to `high`. With a step, only its multiples, and both ends are such multiples.
#[derive(Clone, Copy, Debug)]
pub struct Limits<R = f64> {
    pub low: R,
    pub high: R,
    pub step: Option<R>,
    /// Whether the interval is given, so that there is nothing to choose.
    pub fixed: bool,
}

#[inline(always)]
pub fn is_multiple<R: Real>(time: R, step: R) -> R::Mask {
    time.equals(f64::INFINITY) | ((time / step + 0.5).floor() * step - time).abs().at_most(time * ROUNDING)
}

/// Refuses a decision that falls between the periods of a life table.
pub fn check_on_table(law: &Law, time: f64) -> Outcome<()> {
    let allowed = law.step().is_none_or(|step| is_multiple(time, step));
    allowed.then_some(()).ok_or("a time is not a multiple of the life table's step. Give whole numbers of periods")
}

impl<R: Real> Limits<R> {
    #[inline(always)]
    pub fn at(given: R) -> Self {
        Self { low: given, high: given, step: None, fixed: true }
    }

    /// `reliable` is the age that `min_reliability` allows. On a step, the shortest interval has `fewest_steps`.
    #[inline(always)]
    fn new(constraints: &Constraints<R>, reliable: R, step: Option<R>, fewest_steps: f64) -> Self {
        let mut low = constraints.min_interval.unwrap_or(R::of(0.0));
        let mut high = constraints.max_interval.unwrap_or(R::of(f64::INFINITY)).min(reliable);
        if let Some(step) = step {
            low = (-(low / step * (EXACT - 1.0)).floor()).max(fewest_steps) * step;
            high = (high / step * (1.0 + EXACT)).floor() * step;
        }
        Self { low, high, step, fixed: false }
    }

    #[inline(always)]
    fn are_feasible(&self) -> R::Mask {
        self.low.at_most(self.high) & self.high.above(0.0)
    }

    #[inline(always)]
    fn allow(&self, given: R) -> R::Mask {
        let inside = given.at_least(self.low * (1.0 - ROUNDING)) & given.at_most(self.high * (1.0 + ROUNDING));
        if let Some(step) = self.step { inside & is_multiple(given, step) } else { inside }
    }

    /// The limits for a continuous law, and the lanes in which they can be met.
    #[inline(always)]
    pub fn in_lanes(constraints: &Constraints<R>, given: Option<R>, law: &Law<R>) -> (Self, R::Mask) {
        let reliable = match constraints.min_reliability {
            Some(level) => law.inverse_cumulative_hazard(level.ln().abs()),
            None => R::of(f64::INFINITY),
        };
        let limits = Self::new(constraints, reliable, constraints.step, 1.0);
        match given {
            Some(given) => (Self::at(given), limits.are_feasible() & limits.allow(given)),
            None => (limits, limits.are_feasible()),
        }
    }

    /// These limits, ending at `most` as well, or at their shortest interval if that is longer.
    #[inline(always)]
    pub fn capped(self, most: R) -> Self {
        let most = if let Some(step) = self.step { (most / step * (1.0 + EXACT)).floor() * step } else { most };
        Self { high: most.max(self.low).min(self.high), ..self }
    }
}

impl Limits {
    pub const NONE: Self = Self { low: 0.0, high: f64::INFINITY, step: None, fixed: false };

    /// One asset's limits on a decision. `law` gives `min_reliability` its meaning, and a life table its step.
    pub fn of(constraints: &Constraints, given: Option<f64>, law: &Law) -> Outcome<Self> {
        Self::read(constraints, given, law, 1.0)
    }

    /// The same for a decision that may be 0, which then counts as a multiple of the step.
    pub fn from_zero(constraints: &Constraints, given: Option<f64>, law: &Law) -> Outcome<Self> {
        Self::read(constraints, given, law, 0.0)
    }

    fn read(constraints: &Constraints, given: Option<f64>, law: &Law, fewest_steps: f64) -> Outcome<Self> {
        let step = constraints.step.or(law.step());
        step.map_or(Ok(()), |step| check_on_table(law, step))?;
        let reliable = constraints.min_reliability.map_or(f64::INFINITY, |level| {
            let age = law.inverse_cumulative_hazard(-level.ln());
            match law.step() {
                Some(period) if law.sf(age) < level * (1.0 - EXACT) => age - period,
                // Periods without failures may follow.
                Some(period) if level > 0.0 => law.inverse_cumulative_hazard(1e-11 - level.ln()) - period,
                _ if level == 0.0 => f64::INFINITY,
                _ => age,
            }
        });
        match (Self::new(constraints, reliable, step, fewest_steps), given) {
            (limits, _) if !limits.are_feasible() => Err(
                "no interval meets min_interval, max_interval, min_reliability and step together. Relax one of them",
            ),
            (limits, None) => Ok(limits),
            (limits, Some(given)) if limits.allow(given) => Ok(Self::at(given)),
            _ => Err("the given decision is outside the limits, or off the step. Change it, or drop the limit"),
        }
    }

    /// The status of a schedule whose every length has these limits.
    pub fn status_of(&self, lengths: &[f64]) -> Status {
        let binding_low = self.low > self.step.unwrap_or(0.0);
        let at_limit =
            |&length: &f64| (binding_low && length == self.low) || (length.is_finite() && length == self.high);
        match lengths.iter().all(|length| length.is_infinite()) {
            true => Status::RunToFailure,
            false if lengths.iter().any(at_limit) => Status::AtLimit,
            false => Status::Optimal,
        }
    }

    pub fn are_none(&self) -> bool {
        self.low == 0.0 && self.high == f64::INFINITY && self.step.is_none()
    }
}
