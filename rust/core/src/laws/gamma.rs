use rand::RngExt;

use super::{Life, Random, Trend, solve_age};
use crate::numerics::special::{
    incomplete_gamma, ln_gamma, ln_gamma_kernel, lower_gamma_series, normal_score, upper_gamma_fraction,
};

#[derive(Clone, Copy, Debug)]
pub struct Gamma {
    pub shape: f64,
    pub scale: f64,
    ln_gamma_shape: f64,
}

impl Gamma {
    pub fn new(shape: f64, scale: f64) -> Self {
        Self { shape, scale, ln_gamma_shape: ln_gamma(shape) }
    }

    fn ln_kernel(&self, x: f64) -> f64 {
        ln_gamma_kernel(self.shape, self.ln_gamma_shape, x)
    }

    /// x times the density at x, and the distribution function, in units of the scale.
    fn before_the_mode(&self, x: f64) -> (f64, f64) {
        let kernel = self.ln_kernel(x).exp();
        (kernel, kernel / self.shape * lower_gamma_series(self.shape, x))
    }
}

impl Life for Gamma {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        let x = t / self.scale;
        if x < self.shape + 1.0 {
            -(-self.before_the_mode(x).1).ln_1p()
        } else {
            -self.ln_kernel(x) - upper_gamma_fraction(self.shape, x).ln()
        }
    }

    fn hazard(&self, t: f64) -> f64 {
        match t / self.scale {
            0.0 => 0f64.powf(self.shape - 1.0) / self.scale,
            f64::INFINITY => 1.0 / self.scale,
            x if x < self.shape + 1.0 => {
                let (kernel, failed) = self.before_the_mode(x);
                kernel / t / (1.0 - failed)
            }
            x => 1.0 / (t * upper_gamma_fraction(self.shape, x)),
        }
    }

    fn pdf(&self, t: f64) -> f64 {
        self.ln_pdf(t).exp()
    }

    fn ln_pdf(&self, t: f64) -> f64 {
        if t == 0.0 { self.hazard(t).ln() } else { self.ln_kernel(t / self.scale) - t.ln() }
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        let a = self.shape;
        let wilson_hilferty = a * (1.0 - 1.0 / (9.0 * a) + normal_score(cumulative_hazard) / (3.0 * a.sqrt())).powi(3);
        let power_law = (((-(-cumulative_hazard).exp_m1() * a).ln() + self.ln_gamma_shape) / a).exp();
        solve_age(self, cumulative_hazard, self.scale * wilson_hilferty.max(power_law))
    }

    fn trend(&self) -> Trend {
        Trend::by_shape(self.shape)
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        if t == f64::INFINITY {
            return self.mean();
        }
        t * self.sf(t) + self.mean() * incomplete_gamma(self.shape + 1.0, t / self.scale).0
    }

    fn mean(&self) -> f64 {
        self.shape * self.scale
    }

    fn variance(&self) -> f64 {
        self.mean() * self.scale
    }

    fn sample(&self, random: &mut Random) -> f64 {
        rand_distr::Gamma::new(self.shape, self.scale).map_or(f64::NAN, |law| random.sample(law))
    }
}
