use super::{Life, Trend};
use crate::numerics::solve::root;
use crate::numerics::special::{
    normal_cumulative_hazard, normal_hazard, normal_ln_pdf, normal_mean_excess, normal_score, normal_sf,
};

#[derive(Clone, Copy, Debug)]
pub struct Lognormal {
    pub mu: f64,
    pub sigma: f64,
}

impl Lognormal {
    fn score(&self, t: f64) -> f64 {
        (t.ln() - self.mu) / self.sigma
    }

    fn age(&self, score: f64) -> f64 {
        (self.mu + self.sigma * score).exp()
    }
}

impl Life for Lognormal {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        normal_cumulative_hazard(self.score(t))
    }

    fn hazard(&self, t: f64) -> f64 {
        if t == 0.0 || t == f64::INFINITY { 0.0 } else { normal_hazard(self.score(t)) / (self.sigma * t) }
    }

    fn sf(&self, t: f64) -> f64 {
        normal_sf(self.score(t))
    }

    fn cdf(&self, t: f64) -> f64 {
        normal_sf(-self.score(t))
    }

    fn ln_pdf(&self, t: f64) -> f64 {
        if t == 0.0 { f64::NEG_INFINITY } else { normal_ln_pdf(self.score(t)) - (self.sigma * t).ln() }
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        self.age(normal_score(cumulative_hazard))
    }

    fn trend(&self) -> Trend {
        // The hazard is level where the normal mean excess, which lies between −z and 1/z, equals sigma.
        let gap = |z: f64| normal_mean_excess(z) - self.sigma;
        let (low, high) = (-self.sigma - 1.0, 1.0 / self.sigma);
        Trend::Peak(self.age(root(gap, (low, gap(low)), (high, gap(high)))))
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        if t == f64::INFINITY {
            return self.mean();
        }
        let ln_failed_part = self.mu + 0.5 * self.sigma.powi(2) - normal_cumulative_hazard(self.sigma - self.score(t));
        t * self.sf(t) + ln_failed_part.exp()
    }

    fn mean(&self) -> f64 {
        self.age(0.5 * self.sigma)
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        match self.score(t) {
            f64::INFINITY => f64::INFINITY,
            z if z < self.sigma => self.mean() * normal_sf(z - self.sigma) / normal_sf(z) - t,
            z => {
                let hazard_gap = self.sigma + normal_mean_excess(z) - normal_mean_excess(z - self.sigma);
                t * hazard_gap / normal_hazard(z - self.sigma)
            }
        }
    }

    fn variance(&self) -> f64 {
        self.mean().powi(2) * self.sigma.powi(2).exp_m1()
    }
}
