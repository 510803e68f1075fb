use super::{Life, Trend};
use crate::numerics::quadrature::gauss;
use crate::numerics::special::scaled_exponential_integral;

#[derive(Clone, Copy, Debug)]
pub struct Gompertz {
    pub shape: f64,
    pub scale: f64,
}

impl Life for Gompertz {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        self.shape * (t / self.scale).exp_m1()
    }

    fn hazard(&self, t: f64) -> f64 {
        self.shape / self.scale * (t / self.scale).exp()
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        self.scale * (cumulative_hazard / self.shape).ln_1p()
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        // Early on, the difference below would lose its digits.
        if t < 0.5 * self.scale && self.cumulative_hazard(t) < 0.5 {
            return gauss(|age| self.sf(age), 0.0, t);
        }
        self.mean() - self.sf(t) * self.mean_residual_life(t)
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        self.scale * scaled_exponential_integral(self.shape * (t / self.scale).exp())
    }

    fn trend(&self) -> Trend {
        Trend::Rising
    }
}
