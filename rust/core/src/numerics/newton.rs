//! The one Newton solver, for any number of lanes.
//!
//! Most conditions for an optimum set a function that grows about like a power of the age equal to a ratio of
//! costs. In the logarithms of both such a function is nearly straight, so a few steps reach the root from far away.
//! A bracket guards each step. A lane that is done no longer moves, so its answer is its own.

use super::lanes::{Mask, Real};

/// A last step of this size leaves an error of about its square, which a cost at its minimum squares again.
pub const FOR_A_MINIMUM: f64 = 1e-5;
/// This leaves no error.
pub const TO_ROUNDING: f64 = 1e-9;
/// The longest steps in ln x. Too far up, a hazard may overflow. Too far down, nothing is lost.
const STRIDES: (f64, f64) = (-40.0, 2.5);
/// Enough for the strides to cross the range of floats, or for bisection to close a bracket.
const MOST_STEPS: usize = 400;
/// A row takes as many steps as its slowest lane, so the few that need more are left to another row.
const UNGUARDED_STEPS: usize = 5;

/// An equation at a trial x. Its ratio rises through 1 at most once, and may fall again after a peak.
pub struct Residual<R: Real> {
    /// The left side over the right.
    pub ratio: R,
    /// Its derivative by ln x, or NaN for the secant's.
    pub slope: R,
    pub past_peak: R::Mask,
    /// Whether a root beyond this x would be of no use.
    pub exhausted: R::Mask,
}

impl<R: Real> Residual<R> {
    #[inline(always)]
    pub fn rising(ratio: R, slope: R) -> Self {
        Self { ratio, slope, past_peak: Mask::of(false), exhausted: Mask::of(false) }
    }
}

/// The x at which the ratio rises through 1, in the `wanted` lanes. It is 0 if the ratio is above 1 all the way down
/// to `least`, ∞ if it never gets there, and NaN if `equation` gave NaN or the lane is not wanted.
#[inline(always)]
pub fn newton<R: Real>(
    mut equation: impl FnMut(R) -> Residual<R>,
    guess: R,
    least: R,
    wanted: R::Mask,
    tolerance: f64,
) -> R {
    let (mut x, mut active) = (guess.max(least), wanted);
    let (mut low, mut high, mut root) = (R::of(0.0), R::of(f64::INFINITY), R::of(f64::NAN));
    // Whether `high` is known only to be past the peak, and the logarithm and its slope at `low`.
    let (mut unproven, mut low_level, mut low_slope) = (<R::Mask>::of(false), R::of(0.0), R::of(f64::INFINITY));
    let (mut last_level, mut last_step) = (R::of(f64::NAN), R::of(f64::NAN));
    for round in 0..MOST_STEPS {
        let Residual { ratio, slope, past_peak, exhausted } = equation(x);
        let (short, positive) = (ratio.below(1.0), ratio.above(0.0));
        let (level, by_secant) = (positive.select(ratio, 1.0).ln(), slope.is_nan());
        let slope =
            by_secant.patch(slope / ratio, || if round == 0 { R::of(2.0) } else { (level - last_level) / last_step });
        let (upwards, usable) = (short & !past_peak, positive & slope.above(0.0) & (slope + level).is_finite());
        (low, high) = (upwards.select(x, low), upwards.select(high, x));
        let stride = upwards.select(if round < 4 { 0.2 * STRIDES.1 } else { STRIDES.1 }, -0.5 * (round + 1) as f64);
        let mut step = (usable & !(short & past_peak)).select(-level / slope, stride).max(STRIDES.0).min(STRIDES.1);
        let close = step.abs().max(level.abs()).below(by_secant.select(TO_ROUNDING, tolerance)) & usable;

        let mut none = upwards & exhausted;
        if (unproven | past_peak).any() {
            unproven = (short & past_peak) | (upwards & unproven);
            (low_level, low_slope) =
                (upwards.select(level, low_level), upwards.select(usable.select(slope, f64::INFINITY), low_slope));
            // Near its peak the logarithm is concave. Twice its tangent leaves a margin.
            none = none | (unproven & (low_level + low_slope * (high / low).ln() * 2.0).below(0.0));
        }
        // At a jump the step vanishes though the ratio is far from 1.
        step = (!close & step.abs().below(4e-15)).select(upwards.select(4e-15, -4e-15), step);
        let mut next = x * step.exp();
        // Newton's method may circle, so a long search halves its bracket every other time.
        let bracketed = low.above(0.0) & high.is_finite();
        let astray =
            !close & bracketed & (!(next.above(low) & next.below(high)) | Mask::of(round > 12 && round % 2 == 0));
        if astray.any() {
            next = astray.select(low.sqrt() * high.sqrt(), next);
            step = astray.select((next / x).ln(), step);
        }
        let (closed, vanished) = (high.at_most(low * (1.0 + 1e-14)), !upwards & x.at_most(least));
        let none = none | (unproven & (high.at_most(low * 1.0001) | vanished)) | next.above(1e305);
        let found = close.select(next, none.select(f64::INFINITY, vanished.select(0.0, low)));
        let done = active & (close | none | closed | vanished | ratio.is_nan());
        root = (done & !ratio.is_nan()).select(found, root);
        active = active & !done;
        if !active.any() {
            break;
        }
        (x, last_level, last_step) = (active.select(next.max(least), x), positive.select(level, f64::NAN), step);
    }
    root
}

/// The same root by a few steps without a bracket, which are far cheaper. It is NaN where they do not get there, and
/// for a guess of NaN. The last call of `equation` is, in each lane, at the last step's start.
#[inline(always)]
pub fn unguarded<R: Real>(mut equation: impl FnMut(R) -> Residual<R>, guess: R) -> R {
    let (mut x, mut root) = (guess, R::of(f64::NAN));
    for _ in 0..UNGUARDED_STEPS {
        let Residual { ratio, slope, past_peak, exhausted } = equation(x);
        let level = ratio.ln();
        let back = level * ratio / slope;
        let usable = slope.above(0.0) & back.is_finite() & !(past_peak | exhausted);
        let next = usable.select(x * back.max(-STRIDES.1).min(STRIDES.1).quick_decay().0, f64::NAN);
        let close = back.abs().max(level.abs()).below(FOR_A_MINIMUM);
        (root, x) = (close.select(next, f64::NAN), close.select(x, next));
        if (close | x.is_nan()).all() {
            break;
        }
    }
    root
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::lanes::Row;

    #[test]
    fn each_lane_finds_its_root_from_any_distance_with_or_without_a_slope() {
        let guesses = Row::from_fn(|lane| 10f64.powi(10 * lane as i32 - 80));
        for (known, accuracy) in [(1.0, 1e-14), (f64::NAN, 1e-11)] {
            let cubic = |x: Row| Residual::rising((x * x * x + x) / 10.0, (x * x * x * 3.0 + x) / 10.0 * known);
            let roots = newton(cubic, guesses, Row::of(1e-300), Mask::of(true), TO_ROUNDING);
            assert!((roots - 2.0).abs().below(accuracy).all(), "{roots:?}");
        }
    }

    #[test]
    fn a_peak_below_one_has_no_root() {
        for (height, guess, expected) in
            [(2.5, 0.01, 0.5), (2.5, 50.0, 0.5), (1.9, 0.01, f64::INFINITY), (1.9, 9.0, f64::INFINITY)]
        {
            let bump = |x: f64| {
                let ratio = height * x / (1.0 + x * x);
                Residual { ratio, slope: ratio * (1.0 - x * x) / (1.0 + x * x), past_peak: x > 1.0, exhausted: false }
            };
            let root = newton(bump, guess, 1e-300, true, TO_ROUNDING);
            assert!(root == expected || (root - expected).abs() < 1e-14, "{root}");
        }
    }
}
