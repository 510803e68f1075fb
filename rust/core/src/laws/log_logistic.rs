use std::f64::consts::PI;

use super::family::{Family, Hazards, Parametric, Point};
use super::integrate_over;
use crate::in_lanes;
use crate::numerics::lanes::{Mask, Real, Row};
use crate::numerics::special::factorial;

#[derive(Clone, Copy, Debug)]
pub struct LogLogistic<R = f64> {
    pub shape: R,
    pub scale: R,
}

/// The hypergeometric function ₂F₁(1, 1; c; x) less its first term, for c ≥ 1 and x ≤ ½.
fn hypergeometric<R: Real>(c: R, x: R) -> R {
    in_lanes!(R, {
        let (mut sum, mut term, mut n) = (R::of(0.0), R::of(1.0), 0.0);
        // Three terms share a division.
        while term.above(sum * 1e-17).any() {
            let (third, last_two) = (c + (n + 2.0), (c + (n + 1.0)) * (c + (n + 2.0)));
            let (shared, onward) = (term * x * (n + 1.0) / ((c + n) * last_two), x * (n + 2.0));
            sum = shared.times_plus(onward.times_plus(third + x * (n + 3.0), last_two), sum);
            (term, n) = (shared * onward * x * (n + 3.0), n + 3.0);
        }
        sum
    })
}

impl<R: Real> LogLogistic<R> {
    /// The odds of having failed, R and F.
    #[inline(always)]
    fn odds(&self, t: R) -> (R, R, R) {
        let odds = (t / self.scale).powf(self.shape);
        let sf = (odds + 1.0).recip();
        (odds, sf, odds.above(1.0).select(sf.complement(), odds * sf))
    }

    /// The hazard and its growth.
    #[inline(always)]
    fn hazard_from(&self, t: R, sf: R, cdf: R) -> (R, R) {
        let (inverse, at_zero) = (t.recip(), |lane| 0f64.powf(self.shape.lane(lane) - 1.0) / self.scale.lane(lane));
        (t.equals(0.0).patch_each(self.shape * cdf * inverse, at_zero), (self.shape * sf - 1.0) * inverse)
    }
}

impl<R: Real> Family<R> for LogLogistic<R> {
    #[inline(always)]
    fn new([shape, scale, _]: [R; 3]) -> Self {
        Self { shape, scale }
    }

    fn parameters(&self) -> [R; 3] {
        [self.shape, self.scale, R::of(0.0)]
    }

    fn hazards(&self, t: R) -> Hazards<R> {
        in_lanes!(R, {
            let (odds, sf, cdf) = self.odds(t);
            let (hazard, growth) = self.hazard_from(t, sf, cdf);
            Hazards {
                cumulative: odds.above(1e300).patch(odds.ln_1p(), || self.shape * (t / self.scale).ln()),
                hazard,
                growth,
            }
        })
    }

    fn probabilities(&self, t: R) -> (R, R) {
        in_lanes!(R, {
            let (_, sf, cdf) = self.odds(t);
            (sf, cdf)
        })
    }

    fn point(&self, t: R) -> Point<R> {
        in_lanes!(R, {
            let ((odds, sf, cdf), a) = (self.odds(t), self.shape.recip());
            let ((hazard, growth), outlived) = (self.hazard_from(t, sf, cdf), sf.weighs(t));
            // Past the median the series is that of the tail, unless that has no mean, or hardly one.
            let (late, heavy) = (odds.above(1.0), odds.above(1.0) & self.shape.at_most(1.01));
            let series = hypergeometric(late.select(-a.min(1.0) + 2.0, a + 1.0), late.select(sf, cdf));
            let partial =
                late.patch(outlived * series, || self.mean() - outlived * (series + self.shape) / (self.shape - 1.0));
            let partial = heavy.patch_each(partial, |lane| {
                let (law, t) = (LogLogistic::new(self.parameters().map(|values| values.lane(lane))), t.lane(lane));
                let onward = || integrate_over(&law, law.scale, t, |age| law.shape * law.odds(age).1 * law.odds(age).2);
                if t == f64::INFINITY { law.mean() } else { law.point(law.scale).partial_mean + onward() }
            });
            Point::new(t, hazard, growth, (sf, cdf), partial)
        })
    }

    fn inverse_cumulative_hazard(&self, level: R) -> R {
        in_lanes!(R, self.scale * ((level + level.decay().1.ln()) / self.shape).exp())
    }

    fn mean(&self) -> R {
        in_lanes!(R, {
            let (a, rest) = (self.shape.recip().min(1.0), ((self.shape - 1.0) / self.shape).max(0.0));
            self.scale * factorial(a) * factorial(rest) / rest
        })
    }

    fn peak(&self) -> R {
        in_lanes!(
            R,
            self.shape.above(1.0).select(self.scale * (self.shape - 1.0).powf(self.shape.recip()), f64::INFINITY)
        )
    }

    #[inline(always)]
    fn rises_and_falls(&self) -> (R::Mask, R::Mask) {
        (self.shape.above(1.0), Mask::of(true))
    }
}

impl Parametric for LogLogistic {
    type InLanes = LogLogistic<Row>;

    fn mean_residual_life(&self, t: f64) -> f64 {
        if self.shape <= 1.0 {
            f64::INFINITY
        } else if t <= self.scale {
            (self.mean() - self.point(t).restricted_mean) / self.odds(t).1
        } else {
            t / (self.shape - 1.0) * (1.0 + hypergeometric(2.0 - 1.0 / self.shape, self.odds(t).1))
        }
    }

    fn variance(&self) -> f64 {
        let angle = PI / self.shape;
        if self.shape > 2.0 { self.mean().powi(2) * (angle.tan() / angle - 1.0) } else { f64::INFINITY }
    }
}
