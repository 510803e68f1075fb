//! The intervals that a search may choose from.

use super::Status;
use crate::Outcome;
use crate::broadcast::{Asset, Broadcast};
use crate::laws::Law;

/// A time within this share of a multiple of a step is that multiple.
const ROUNDING: f64 = 1e-9;

/// From `low` to `high`. With a step, only its multiples, and both ends are such multiples.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub low: f64,
    pub high: f64,
    pub step: Option<f64>,
    /// Whether the interval is given, so that there is nothing to choose.
    pub fixed: bool,
}

pub fn is_multiple(time: f64, step: f64) -> bool {
    time == f64::INFINITY || ((time / step).round() * step - time).abs() <= ROUNDING * time
}

/// Refuses a decision that falls between the periods of a life table.
pub fn check_on_table(law: &Law, time: f64) -> Outcome<()> {
    let allowed = law.step().is_none_or(|step| is_multiple(time, step));
    allowed.then_some(()).ok_or("a time is not a multiple of the life table's step. Give whole numbers of periods")
}

impl Limits {
    pub const NONE: Self = Self { low: 0.0, high: f64::INFINITY, step: None, fixed: false };

    /// Whether no asset of the fleet has a limit or a given interval.
    pub fn absent(fleet: &Broadcast) -> bool {
        !["interval", "step", "min_interval", "max_interval", "min_reliability"].iter().any(|name| fleet.has(name))
    }

    /// The asset's limits on the named decision. `law` gives `min_reliability` its meaning, and a life table its step.
    pub fn of(asset: &Asset, decision: &str, law: &Law) -> Outcome<Self> {
        Self::read(asset, decision, law, 1.0)
    }

    /// The same for a decision that may be 0, which then counts as a multiple of the step.
    pub fn from_zero(asset: &Asset, decision: &str, law: &Law) -> Outcome<Self> {
        Self::read(asset, decision, law, 0.0)
    }

    pub fn at(given: f64) -> Self {
        Self { low: given, high: given, step: None, fixed: true }
    }

    fn read(asset: &Asset, decision: &str, law: &Law, fewest_steps: f64) -> Outcome<Self> {
        let step = asset.optional("step").or(law.step());
        step.map_or(Ok(()), |step| check_on_table(law, step))?;
        let reliable = asset.optional("min_reliability").map_or(f64::INFINITY, |level| {
            let age = law.inverse_cumulative_hazard(-level.ln());
            match law.step() {
                Some(period) if law.sf(age) < level * (1.0 - 1e-12) => age - period,
                // Periods without failures may follow.
                Some(period) if level > 0.0 => law.inverse_cumulative_hazard(1e-11 - level.ln()) - period,
                _ if level == 0.0 => f64::INFINITY,
                _ => age,
            }
        });
        let high = asset.optional("max_interval").unwrap_or(f64::INFINITY).min(reliable);
        let limits = Self::new(asset.optional("min_interval").unwrap_or(0.0), high, step, fewest_steps)?;
        asset.optional(decision).map_or(Ok(limits), |given| limits.held_at(given))
    }

    fn new(mut low: f64, mut high: f64, step: Option<f64>, fewest_steps: f64) -> Outcome<Self> {
        if let Some(step) = step {
            low = (low / step * (1.0 - 1e-12)).ceil().max(fewest_steps) * step;
            high = (high / step * (1.0 + 1e-12)).floor() * step;
        }
        if low > high || high == 0.0 {
            return Err(
                "no interval meets min_interval, max_interval, min_reliability and step together. Relax one of them",
            );
        }
        Ok(Self { low, high, step, fixed: false })
    }

    fn held_at(self, given: f64) -> Outcome<Self> {
        let inside = given >= self.low * (1.0 - ROUNDING) && given <= self.high * (1.0 + ROUNDING);
        if !inside || self.step.is_some_and(|step| !is_multiple(given, step)) {
            return Err("the given decision is outside the limits, or off the step. Change it, or drop the limit");
        }
        Ok(Self::at(given))
    }

    /// These limits, ending at `most` as well, or at their shortest interval if that is longer.
    pub fn capped(self, most: f64) -> Self {
        let most = self.step.map_or(most, |step| (most / step * (1.0 + 1e-12)).floor() * step);
        Self { high: self.high.min(most.max(self.low)), ..self }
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
