use std::f64::consts::PI;

use super::{Life, Trend, integrate_over};

#[derive(Clone, Copy, Debug)]
pub struct LogLogistic {
    pub shape: f64,
    pub scale: f64,
}

/// The hypergeometric function ₂F₁(1, 1; c; x), for c ≥ 1 and x ≤ ½.
fn hypergeometric(c: f64, x: f64) -> f64 {
    let (mut sum, mut term, mut n) = (1.0, 1.0, 0.0);
    while term > 1e-17 {
        term *= x * (n + 1.0) / (n + c);
        sum += term;
        n += 1.0;
    }
    sum
}

impl LogLogistic {
    fn odds(&self, t: f64) -> f64 {
        (t / self.scale).powf(self.shape)
    }
}

impl Life for LogLogistic {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        let odds = self.odds(t);
        if odds < 1e300 { odds.ln_1p() } else { self.shape * (t / self.scale).ln() }
    }

    fn hazard(&self, t: f64) -> f64 {
        if t == 0.0 { 0f64.powf(self.shape - 1.0) / self.scale } else { self.shape / t / (1.0 + 1.0 / self.odds(t)) }
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        self.scale * ((cumulative_hazard + (-(-cumulative_hazard).exp_m1()).ln()) / self.shape).exp()
    }

    fn trend(&self) -> Trend {
        if self.shape > 1.0 { Trend::Peak(self.inverse_cumulative_hazard(self.shape.ln())) } else { Trend::Falling }
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        if t <= self.scale {
            t * self.sf(t) * hypergeometric(1.0 + 1.0 / self.shape, self.cdf(t))
        } else if t == f64::INFINITY {
            self.mean()
        } else if self.shape > 1.01 {
            self.mean() - self.sf(t) * self.mean_residual_life(t)
        } else {
            self.restricted_mean(self.scale) + integrate_over(self, self.scale, t, |age| self.sf(age))
        }
    }

    fn mean(&self) -> f64 {
        let angle = PI / self.shape;
        if self.shape > 1.0 { self.scale * angle / angle.sin() } else { f64::INFINITY }
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        if self.shape <= 1.0 {
            f64::INFINITY
        } else if t <= self.scale {
            (self.mean() - self.restricted_mean(t)) / self.sf(t)
        } else {
            t / (self.shape - 1.0) * hypergeometric(2.0 - 1.0 / self.shape, self.sf(t))
        }
    }

    fn variance(&self) -> f64 {
        let angle = PI / self.shape;
        if self.shape > 2.0 { self.mean().powi(2) * (angle.tan() / angle - 1.0) } else { f64::INFINITY }
    }
}
