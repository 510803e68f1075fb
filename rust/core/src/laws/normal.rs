use super::{Life, Trend, solve_age};
use crate::numerics::quadrature::gauss;
use crate::numerics::special::{
    normal_cumulative_hazard, normal_hazard, normal_ln_pdf, normal_mean_excess, normal_score,
};

/// The normal law, conditional on a positive life.
#[derive(Clone, Copy, Debug)]
pub struct Normal {
    pub mu: f64,
    pub sigma: f64,
    /// The cumulative hazard that the whole normal law has at age 0.
    cut_off: f64,
}

impl Normal {
    pub fn new(mu: f64, sigma: f64) -> Self {
        Self { mu, sigma, cut_off: normal_cumulative_hazard(-mu / sigma) }
    }

    fn score(&self, t: f64) -> f64 {
        (t - self.mu) / self.sigma
    }
}

impl Life for Normal {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        let cumulative_hazard = normal_cumulative_hazard(self.score(t)) - self.cut_off;
        // A small difference has lost its digits, but the hazard is then nearly level.
        if cumulative_hazard < 0.1 * self.cut_off { gauss(|age| self.hazard(age), 0.0, t) } else { cumulative_hazard }
    }

    fn hazard(&self, t: f64) -> f64 {
        normal_hazard(self.score(t)) / self.sigma
    }

    fn ln_pdf(&self, t: f64) -> f64 {
        normal_ln_pdf(self.score(t)) - self.sigma.ln() + self.cut_off
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        if cumulative_hazard <= 0.1 * self.cut_off {
            return solve_age(self, cumulative_hazard, cumulative_hazard / self.hazard(0.0));
        }
        (self.mu + self.sigma * normal_score(cumulative_hazard + self.cut_off)).max(0.0)
    }

    fn trend(&self) -> Trend {
        Trend::Rising
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        let uptime = self.mean() - self.sf(t) * self.mean_residual_life(t);
        if uptime < 0.05 * self.mean() { gauss(|age| self.sf(age), 0.0, t) } else { uptime }
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        self.sigma * normal_mean_excess(self.score(t))
    }

    fn variance(&self) -> f64 {
        let z = self.score(0.0);
        self.sigma.powi(2) * (1.0 - normal_hazard(z) * normal_mean_excess(z))
    }
}
