//! A sum of gamma lives is a gamma life.

use crate::laws::Gamma;
use crate::numerics::special::{ln_gamma, ln_gamma_kernel, lower_gamma_series};

pub fn at(law: &Gamma, t: f64) -> Option<(f64, f64)> {
    let (x, mut expected, mut turnover) = (t / law.scale, 0.0, 0.0);
    if x > law.shape + 12.0 + 3.0 * law.shape.sqrt() {
        return None;
    }
    for lives in 1.. {
        let shape = f64::from(lives) * law.shape;
        let kernel = ln_gamma_kernel(shape, ln_gamma(shape), x).exp();
        if kernel <= 1e-13 * turnover || kernel == 0.0 {
            break;
        }
        (expected, turnover) = (expected + kernel / shape * (1.0 + lower_gamma_series(shape, x)), turnover + kernel);
    }
    Some((expected, turnover))
}
