use super::{Life, Trend, generic};
use crate::numerics::special::{gamma, ln_gamma, lower_gamma_series, upper_gamma_fraction};

#[derive(Clone, Copy, Debug)]
pub struct Weibull {
    pub shape: f64,
    pub scale: f64,
    pub location: f64,
}

impl Weibull {
    fn reduced(&self, t: f64) -> f64 {
        (t - self.location).max(0.0) / self.scale
    }

    fn mean_beyond_location(&self) -> f64 {
        self.scale * gamma(1.0 + 1.0 / self.shape)
    }
}

impl Life for Weibull {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        self.reduced(t).powf(self.shape)
    }

    fn hazard(&self, t: f64) -> f64 {
        if t < self.location { 0.0 } else { self.shape / self.scale * self.reduced(t).powf(self.shape - 1.0) }
    }

    fn ln_pdf(&self, t: f64) -> f64 {
        let reduced = self.reduced(t);
        if reduced == 0.0 || reduced == f64::INFINITY {
            return self.pdf(t).ln();
        }
        (self.shape / self.scale).ln() + (self.shape - 1.0) * reduced.ln() - self.cumulative_hazard(t)
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        self.location + self.scale * cumulative_hazard.powf(1.0 / self.shape)
    }

    fn trend(&self) -> Trend {
        Trend::by_shape(self.shape)
    }

    fn start(&self) -> f64 {
        self.location
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        let (a, cumulative_hazard, beyond) = (1.0 / self.shape, self.cumulative_hazard(t), t - self.location);
        if beyond <= 0.0 {
            t
        } else if cumulative_hazard < a + 8.0 {
            self.location + beyond * (-cumulative_hazard).exp() * lower_gamma_series(a, cumulative_hazard)
        } else if cumulative_hazard < 745.0 {
            self.mean() - beyond * a * (-cumulative_hazard).exp() * upper_gamma_fraction(a, cumulative_hazard)
        } else {
            self.mean()
        }
    }

    fn mean(&self) -> f64 {
        self.location + self.mean_beyond_location()
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        let (a, cumulative_hazard) = (1.0 / self.shape, self.cumulative_hazard(t));
        if cumulative_hazard < a + 1.0 {
            (self.mean() - self.restricted_mean(t)) * cumulative_hazard.exp()
        } else if cumulative_hazard < f64::INFINITY {
            (t - self.location) * a * upper_gamma_fraction(a, cumulative_hazard)
        } else {
            1.0 / self.hazard(t)
        }
    }

    fn variance(&self) -> f64 {
        let a = 1.0 / self.shape;
        if a < 1e-3 {
            return generic::variance(self);
        }
        self.mean_beyond_location().powi(2) * (ln_gamma(1.0 + 2.0 * a) - 2.0 * ln_gamma(1.0 + a)).exp_m1()
    }
}
