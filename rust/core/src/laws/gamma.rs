use rand::RngExt;

use super::Random;
use super::family::{Family, Hazards, Parametric, Point};
use crate::in_lanes;
use crate::numerics::lanes::{Mask, Real, Row};
use crate::numerics::newton::{Residual, TO_ROUNDING, newton};
use crate::numerics::special::{GammaTails, ln_gamma, ln_gamma_kernel, rough_normal_score};

#[derive(Clone, Copy, Debug)]
pub struct Gamma<R = f64> {
    pub shape: R,
    pub scale: R,
    ln_gamma_shape: R,
}

impl<R: Real> Gamma<R> {
    /// At an age in units of the scale.
    #[inline(always)]
    fn tails(&self, x: R) -> GammaTails<R> {
        GammaTails::new(self.shape, x, ln_gamma_kernel(self.shape, self.ln_gamma_shape, x))
    }

    /// The hazard and its growth.
    #[inline(always)]
    fn hazard_from(&self, t: R, x: R, elasticity: R) -> (R, R) {
        let (inverse, at_an_end) = (t.recip(), x.equals(0.0) | x.equals(f64::INFINITY));
        let limit = |lane| if x.lane(lane) > 0.0 { 1.0 } else { 0f64.powf(self.shape.lane(lane) - 1.0) } / self.scale.lane(lane);
        (at_an_end.patch_each(elasticity * inverse, limit), (self.shape - 1.0 - x + elasticity) * inverse)
    }
}

impl<R: Real> Family<R> for Gamma<R> {
    #[inline(always)]
    fn new([shape, scale, _]: [R; 3]) -> Self {
        Self { shape, scale, ln_gamma_shape: ln_gamma(shape) }
    }

    fn parameters(&self) -> [R; 3] {
        [self.shape, self.scale, R::of(0.0)]
    }

    fn hazards(&self, t: R) -> Hazards<R> {
        in_lanes!(R, {
            let x = t / self.scale;
            let tails = self.tails(x);
            let (hazard, growth) = self.hazard_from(t, x, tails.elasticity);
            Hazards { cumulative: tails.cumulative_hazard(), hazard, growth }
        })
    }

    fn probabilities(&self, t: R) -> (R, R) {
        in_lanes!(R, {
            let tails = self.tails(t / self.scale);
            (tails.sf, tails.cdf)
        })
    }

    fn point(&self, t: R) -> Point<R> {
        in_lanes!(R, {
            let x = t / self.scale;
            let GammaTails { sf, cdf, elasticity, next_cdf, .. } = self.tails(x);
            let (hazard, growth) = self.hazard_from(t, x, elasticity);
            Point::new(t, hazard, growth, (sf, cdf), self.mean() * next_cdf)
        })
    }

    /// The later of Wilson and Hilferty's cube and the power law of the earliest failures.
    fn rough_age(&self, level: R) -> R {
        in_lanes!(R, {
            let (a, ninth) = (self.shape, (self.shape * 9.0).recip());
            let root = ninth.complement() + rough_normal_score(level) * ninth.sqrt();
            let power_law = (((level.decay().1 * a).ln() + self.ln_gamma_shape) / a).exp();
            self.scale * (a * root * root * root).max(power_law)
        })
    }

    fn inverse_cumulative_hazard(&self, level: R) -> R {
        in_lanes!(R, {
            let inside = level.above(0.0) & level.is_finite();
            let equation = |t: R| {
                let hazards = self.hazards(t);
                Residual::rising(hazards.cumulative / level, t * hazards.hazard / level)
            };
            inside.select(
                newton(equation, self.rough_age(level), R::of(f64::MIN_POSITIVE), inside, TO_ROUNDING),
                level.max(0.0),
            )
        })
    }

    #[inline(always)]
    fn mean(&self) -> R {
        self.shape * self.scale
    }

    #[inline(always)]
    fn rises_and_falls(&self) -> (R::Mask, R::Mask) {
        (self.shape.above(1.0), self.shape.at_most(1.0))
    }

    #[inline(always)]
    fn last_hazard(&self) -> R {
        self.scale.recip()
    }

    /// Discounted, the density is that of a gamma law with a smaller scale.
    fn discount_on_failures(&self, t: R, rate: R) -> R {
        in_lanes!(R, {
            let (kept, lost) = (self.shape * (rate * self.scale).ln_1p()).decay();
            let (cdf, faster) = (self.probabilities(t).1, self.tails(t / self.scale + rate * t).cdf);
            // The uptime is found from this over the rate, so its rounding must be slight beside rate·t.
            let precise = (rate * t.min(self.mean())).above(cdf * 1e-4 * self.shape.sqrt().max(1.0));
            t.equals(f64::INFINITY).select(lost, precise.select(cdf - kept * faster, f64::NAN))
        })
    }
}

impl Parametric for Gamma {
    type InLanes = Gamma<Row>;

    fn ln_pdf(&self, t: f64) -> f64 {
        if t == 0.0 {
            self.hazards(t).hazard.ln()
        } else {
            ln_gamma_kernel(self.shape, self.ln_gamma_shape, t / self.scale) - t.ln()
        }
    }

    fn variance(&self) -> f64 {
        self.mean() * self.scale
    }

    fn sample(&self, random: &mut Random) -> f64 {
        rand_distr::Gamma::new(self.shape, self.scale).map_or(f64::NAN, |law| random.sample(law))
    }
}
