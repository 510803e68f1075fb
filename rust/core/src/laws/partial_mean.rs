//! The partial mean of a smooth law across lanes, for the laws and discount rates that have no formula for it.
//!
//! Gauss's rule marches away from a pivot, in the logarithm of the age. Below the pivot F is a sum of powers of the
//! age, so the panels may grow. Above it they keep the width of the law's steepest feature.

use super::Law;
use crate::in_lanes;
use crate::numerics::lanes::{Mask, Real};
use crate::numerics::quadrature::gauss;

/// The first width downwards, and the width upwards, times the steepness. With this growth they keep 12
/// digits, as a test shows.
const WIDTHS: (f64, f64) = (1.0, 0.75);
const GROWTH: f64 = 1.5;
const MOST_PANELS: usize = 30;
const NEGLIGIBLE: f64 = 2e-14;

#[derive(Clone, Copy)]
pub struct Outline<R> {
    /// The age with a cumulative hazard of about 1. It is NaN for a law with a corner.
    pub pivot: R,
    /// The greatest power with which the cumulative hazard grows.
    pub steepness: R,
}

impl<R: Real> Outline<R> {
    #[inline(never)]
    pub fn of(law: &Law<R>) -> Self {
        let [early, pivot, late] = [-3.5f64, 0.0, 3.5].map(|ln_level| law.rough_age(R::of(ln_level.exp())));
        let steepness = R::of(3.5) / (pivot / early).min(late / pivot).ln();
        Self { pivot: law.start().equals(0.0).select(pivot, f64::NAN), steepness }
    }
}

/// ∫₀ᵗ e^(−rate·x)·[F(t) − F(x)] dx. Without a rate that is E[X; X ≤ t]. It is NaN where a tail is too long.
/// `probabilities` takes an age and its logarithm.
pub fn partial_mean<R: Real>(probabilities: &dyn Fn(R, R) -> (R, R), outline: Outline<R>, t: R, rate: R) -> R {
    in_lanes!(R, {
        let (endless, is_discounted) = (t.equals(f64::INFINITY), rate.above(0.0).any());
        let (sf, cdf) = probabilities(endless.select(f64::NAN, t), endless.select(f64::NAN, t).ln());
        let (sf, cdf) = (endless.select(0.0, sf), endless.select(1.0, cdf));
        let (pivot, steepness) = (t.min(rate.recip()).min(outline.pivot), outline.steepness.max(1.0));
        let is_known = pivot.above(0.0) & pivot.is_finite() & !t.is_nan() & steepness.below(1e3);
        let mut total = cdf * (rate * pivot).above(0.0).patch(pivot, || (rate * pivot).decay().1 / rate);
        let (mut open, ln_pivot, ln_end) = (!is_known, pivot.ln(), (t / pivot).ln());
        for upwards in [false, true] {
            let mut width = R::of(if upwards { WIDTHS.1 } else { -WIDTHS.0 }) / steepness;
            let (mut from, mut active) = (R::of(0.0), is_known & (ln_end.above(0.0) | Mask::of(!upwards)));
            for _ in 0..MOST_PANELS {
                if !active.any() {
                    break;
                }
                let (to, mut last) = ((from + width).min(ln_end), R::of(0.0));
                let integral = gauss(
                    #[inline(always)]
                    |y: R| {
                        let age = (-y).quick_decay().0 * pivot;
                        let (alive, failed) = probabilities(age, y + ln_pivot);
                        last = age * if upwards { cdf.below(0.5).select(cdf - failed, alive - sf) } else { failed };
                        last = if is_discounted { last * (rate * age).quick_decay().0 } else { last };
                        last
                    },
                    from,
                    to,
                );
                total = total + active.select(integral, 0.0);
                active = active & last.above(total * NEGLIGIBLE) & (to.below(ln_end) | Mask::of(!upwards));
                (from, width) = (active.select(to, from), if upwards { width } else { width * GROWTH });
            }
            open = open | active;
        }
        open.select(f64::NAN, total)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::Kind;
    use crate::numerics::quadrature::integrate;

    #[test]
    fn every_family_agrees_with_adaptive_quadrature() {
        let laws = [0.3, 1.0, 1.3, 3.0, 12.0, 80.0].into_iter().flat_map(|shape: f64| {
            [
                (Kind::Weibull, [shape, 1.0, 0.0]),
                (Kind::Gamma, [shape, 1.0, 0.0]),
                (Kind::Lognormal, [0.0, shape.recip(), 0.0]),
                (Kind::Normal, [shape, 1.0, 0.0]),
                (Kind::LogLogistic, [shape, 1.0, 0.0]),
                (Kind::Gompertz, [shape.powi(-3), 1.0, 0.0]),
            ]
        });
        let mut answered = 0;
        for law in laws.map(|(kind, parameters)| Law::new(kind, parameters)) {
            for (level, span) in [1e-9, 0.02, 0.8, 3.0, 20.0].into_iter().flat_map(|h| [(h, 0.0), (h, 0.4), (h, 9.0)]) {
                let t = law.inverse_cumulative_hazard(level);
                let (rate, (sf, cdf)) = (span / t, law.probabilities(t));
                let later = |age: f64| if level < 1.0 { cdf - law.cdf(age) } else { law.sf(age) - sf };
                let breaks: Vec<f64> = (0..=64).map(|part| t * f64::from(part) / 64.0).collect();
                let exact = integrate(|age| (-rate * age).exp() * later(age), &breaks);
                let error = partial_mean(&|age, _| law.probabilities(age), Outline::of(&law), t, rate) / exact - 1.0;
                assert!(error.is_nan() || error.abs() < 1e-12, "{:?} {level} {span}: {error}", law.parameters());
                answered += usize::from(!error.is_nan());
            }
        }
        assert!(answered > 480, "{answered} of 540");
    }
}
