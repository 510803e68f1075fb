use super::family::{Family, Hazards, Parametric, Point};
use crate::in_lanes;
use crate::numerics::lanes::{Mask, Real, Row};
use crate::numerics::quadrature::gauss;
use crate::numerics::special::{entire_exponential_integral, scaled_exponential_integral};

#[derive(Clone, Copy, Debug)]
pub struct Gompertz<R = f64> {
    pub shape: R,
    pub scale: R,
}

impl<R: Real> Family<R> for Gompertz<R> {
    #[inline(always)]
    fn new([shape, scale, _]: [R; 3]) -> Self {
        Self { shape, scale }
    }

    fn parameters(&self) -> [R; 3] {
        [self.shape, self.scale, R::of(0.0)]
    }

    fn hazards(&self, t: R) -> Hazards<R> {
        in_lanes!(R, {
            let (cumulative, growth) = (-self.shape * (-t / self.scale).decay().1, self.scale.recip());
            Hazards { cumulative, hazard: (cumulative + self.shape) / self.scale, growth }
        })
    }

    fn point(&self, t: R) -> Point<R> {
        in_lanes!(R, {
            let Hazards { cumulative, hazard, growth } = self.hazards(t);
            let ((sf, cdf), x, level) = (cumulative.decay(), t / self.scale, cumulative + self.shape);
            let gained = entire_exponential_integral(level.min(2.0)) - entire_exponential_integral(self.shape.min(2.0));
            let by_series = self.scale * self.shape.min(2.0).exp() * (x * level.decay().1 - gained);
            let partial = level
                .above(2.0)
                .patch(by_series, || self.mean() - sf.weighs(t + self.scale * scaled_exponential_integral(level)));
            // Early on, both differences would lose their digits.
            let partial = (x.below(0.1) & cumulative.below(0.5)).patch(partial, || {
                let weighted = |age: R| {
                    let hazards = self.hazards(age);
                    age * hazards.hazard * (-hazards.cumulative).exp()
                };
                gauss(weighted, R::of(0.0), t)
            });
            Point::new(t, hazard, growth, (sf, cdf), partial)
        })
    }

    fn inverse_cumulative_hazard(&self, level: R) -> R {
        in_lanes!(R, self.scale * (level / self.shape).ln_1p())
    }

    fn mean(&self) -> R {
        self.scale * scaled_exponential_integral(self.shape)
    }

    #[inline(always)]
    fn rises_and_falls(&self) -> (R::Mask, R::Mask) {
        (Mask::of(true), Mask::of(false))
    }
}

impl Parametric for Gompertz {
    type InLanes = Gompertz<Row>;

    fn mean_residual_life(&self, t: f64) -> f64 {
        self.scale * scaled_exponential_integral(self.shape * (t / self.scale).exp())
    }
}
