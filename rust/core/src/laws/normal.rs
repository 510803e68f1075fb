use super::family::{Family, Hazards, Parametric, Point};
use super::solve_age;
use crate::in_lanes;
use crate::numerics::lanes::{Mask, Real, Row};
use crate::numerics::quadrature::gauss;
use crate::numerics::special::{StandardNormal, normal_ln_pdf, normal_score, rough_normal_score};

/// The normal law, conditional on a positive life.
#[derive(Clone, Copy, Debug)]
pub struct Normal<R = f64> {
    pub mu: R,
    pub sigma: R,
    /// The cumulative hazard and the hazard that the standard law has at the score of age 0.
    cut_off: R,
    first_hazard: R,
}

impl<R: Real> Normal<R> {
    #[inline(always)]
    fn score(&self, t: R) -> R {
        (t - self.mu) / self.sigma
    }

    /// ∫₀ᵗ f(age)·density where the density is close to a polynomial that far, and `otherwise` in other lanes.
    #[inline(always)]
    fn early(&self, t: R, otherwise: R, f: impl Fn(R) -> R) -> R {
        let (first, span) = (-self.mu / self.sigma, t / self.sigma);
        (span * (first.abs() + span + 1.0)).below(1.0).patch(otherwise, || {
            let falling = |x: R| f(x * self.sigma) * (-x * (first + x * 0.5)).exp();
            self.first_hazard * gauss(falling, R::of(0.0), span.min(1.0))
        })
    }
}

impl<R: Real> Family<R> for Normal<R> {
    fn new([mu, sigma, _]: [R; 3]) -> Self {
        in_lanes!(R, {
            let first = StandardNormal::at(-mu / sigma);
            Self { mu, sigma, cut_off: first.cumulative_hazard(), first_hazard: first.hazard() }
        })
    }

    fn parameters(&self) -> [R; 3] {
        [self.mu, self.sigma, R::of(0.0)]
    }

    fn hazards(&self, t: R) -> Hazards<R> {
        in_lanes!(R, {
            let z = self.score(t);
            let standard = StandardNormal::at(z);
            let (hazard, difference) = (standard.hazard(), standard.cumulative_hazard() - self.cut_off);
            // A small difference has lost its digits, but the hazard is then nearly level.
            let integral = || gauss(|age| StandardNormal::at(self.score(age)).hazard(), R::of(0.0), t) / self.sigma;
            let cumulative = difference.below(self.cut_off * 0.1).patch(difference, integral);
            Hazards { cumulative, hazard: hazard / self.sigma, growth: (hazard - z).max(0.0) / self.sigma }
        })
    }

    fn point(&self, t: R) -> Point<R> {
        in_lanes!(R, {
            let Hazards { cumulative, hazard, growth } = self.hazards(t);
            let (sf, cdf) = cumulative.decay();
            let by_densities = self.mu * cdf + self.sigma * (self.first_hazard - sf.weighs(hazard * self.sigma));
            let by_tail = || self.mean() - sf.weighs(t + self.sigma * StandardNormal::at(self.score(t)).mean_excess());
            Point::new(
                t,
                hazard,
                growth,
                (sf, cdf),
                self.early(t, self.mu.below(0.0).patch(by_densities, by_tail), |age| age),
            )
        })
    }

    fn inverse_cumulative_hazard(&self, level: R) -> R {
        let age = (self.mu + self.sigma * normal_score(level + self.cut_off)).max(0.0);
        level.at_most(self.cut_off * 0.1).patch_each(age, |lane| {
            let (law, level) = (Normal::new(self.parameters().map(|values| values.lane(lane))), level.lane(lane));
            solve_age(&law, level, level * law.sigma / law.first_hazard)
        })
    }

    fn rough_age(&self, level: R) -> R {
        in_lanes!(R, {
            let age = self.mu + self.sigma * rough_normal_score(level + self.cut_off);
            level.below(self.cut_off * 0.5).select(level * self.sigma / self.first_hazard, age)
        })
    }

    fn mean(&self) -> R {
        in_lanes!(R, self.sigma * StandardNormal::at(-self.mu / self.sigma).mean_excess())
    }

    #[inline(always)]
    fn rises_and_falls(&self) -> (R::Mask, R::Mask) {
        (Mask::of(true), Mask::of(false))
    }
}

impl Parametric for Normal {
    type InLanes = Normal<Row>;

    fn ln_pdf(&self, t: f64) -> f64 {
        normal_ln_pdf(self.score(t)) - self.sigma.ln() + self.cut_off
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        self.sigma * StandardNormal::at(self.score(t)).mean_excess()
    }

    fn variance(&self) -> f64 {
        self.sigma * (self.sigma - self.first_hazard * self.mean())
    }
}
