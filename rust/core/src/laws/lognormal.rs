use super::family::{Family, Hazards, Parametric, Point};
use crate::in_lanes;
use crate::numerics::lanes::{Mask, Real, Row};
use crate::numerics::special::{
    StandardNormal, mills_ratio, normal_ln_pdf, normal_score, normal_sf, rough_normal_score,
};

#[derive(Clone, Copy, Debug)]
pub struct Lognormal<R = f64> {
    pub mu: R,
    pub sigma: R,
}

impl<R: Real> Lognormal<R> {
    #[inline(always)]
    fn score(&self, t: R) -> R {
        (t.ln() - self.mu) / self.sigma
    }

    #[inline(always)]
    fn age(&self, score: R) -> R {
        (self.mu + self.sigma * score).exp()
    }

    /// The hazard and its growth.
    #[inline(always)]
    fn hazard_from(&self, t: R, z: R, standard: &StandardNormal<R>) -> (R, R) {
        let (hazard, per_score) = (standard.hazard(), (self.sigma * t).recip());
        (z.is_finite().select(hazard * per_score, 0.0), (hazard - z - self.sigma) * per_score)
    }
}

impl<R: Real> Family<R> for Lognormal<R> {
    #[inline(always)]
    fn new([mu, sigma, _]: [R; 3]) -> Self {
        Self { mu, sigma }
    }

    fn parameters(&self) -> [R; 3] {
        [self.mu, self.sigma, R::of(0.0)]
    }

    fn hazards(&self, t: R) -> Hazards<R> {
        in_lanes!(R, {
            let z = self.score(t);
            let standard = StandardNormal::at(z);
            let (hazard, growth) = self.hazard_from(t, z, &standard);
            Hazards { cumulative: standard.cumulative_hazard(), hazard, growth }
        })
    }

    fn probabilities(&self, t: R) -> (R, R) {
        in_lanes!(R, {
            let standard = StandardNormal::at(self.score(t));
            (standard.sf, standard.cdf)
        })
    }

    fn point(&self, t: R) -> Point<R> {
        in_lanes!(R, {
            let z = self.score(t);
            let standard = StandardNormal::at(z);
            let (hazard, growth) = self.hazard_from(t, z, &standard);
            let tail = standard.pdf.weighs(t) * mills_ratio(z - self.sigma);
            Point::new(
                t,
                hazard,
                growth,
                (standard.sf, standard.cdf),
                z.above(self.sigma).patch(tail, || self.mean() - tail),
            )
        })
    }

    fn inverse_cumulative_hazard(&self, level: R) -> R {
        self.age(normal_score(level))
    }

    fn rough_age(&self, level: R) -> R {
        self.age(rough_normal_score(level))
    }

    fn mean(&self) -> R {
        in_lanes!(R, self.age(self.sigma * 0.5))
    }

    /// The hazard is level where the normal mean excess is sigma. That is convex, and about −z or 1/z far from 0.
    fn peak(&self) -> R {
        in_lanes!(R, {
            let mut z = (self.sigma.recip() - self.sigma * 2.0).max(-self.sigma);
            for _ in 0..5 {
                let standard = StandardNormal::at(z);
                let excess = standard.mean_excess();
                z = z
                    + (excess - self.sigma)
                        / z.above(1e3).select(excess * excess, (standard.hazard() * excess).complement());
            }
            self.age(z)
        })
    }

    #[inline(always)]
    fn rises_and_falls(&self) -> (R::Mask, R::Mask) {
        (Mask::of(true), Mask::of(true))
    }
}

impl Parametric for Lognormal {
    type InLanes = Lognormal<Row>;

    fn ln_pdf(&self, t: f64) -> f64 {
        if t == 0.0 { f64::NEG_INFINITY } else { normal_ln_pdf(self.score(t)) - (self.sigma * t).ln() }
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        match self.score(t) {
            f64::INFINITY => f64::INFINITY,
            z if z < self.sigma => self.mean() * normal_sf(z - self.sigma) / normal_sf(z) - t,
            z => {
                let (here, shifted) = (StandardNormal::at(z), StandardNormal::at(z - self.sigma));
                t * (self.sigma + here.mean_excess() - shifted.mean_excess()) / shifted.hazard()
            }
        }
    }

    fn variance(&self) -> f64 {
        self.mean().powi(2) * self.sigma.powi(2).exp_m1()
    }
}
