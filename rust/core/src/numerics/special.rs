//! The tails of the gamma and normal laws.
//!
//! The crates return plain probabilities, which underflow where a hazard is still needed. These keep the
//! exponential factor apart.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

pub use libm::{lgamma as ln_gamma, tgamma as gamma};

pub const EULER: f64 = 0.577_215_664_901_532_9;

/// Σₙ xⁿ/[(a+1)…(a+n)], so that γ(a, x) = xᵃe⁻ˣ/a times this. For x below about a + 1.
pub fn lower_gamma_series(a: f64, x: f64) -> f64 {
    let (mut sum, mut term, mut divisor) = (1.0, 1.0, a);
    while term > sum * 1e-17 && divisor < 1e15 {
        divisor += 1.0;
        term *= x / divisor;
        sum += term;
    }
    sum
}

/// Legendre's continued fraction, so that Γ(a, x) = xᵃe⁻ˣ times this. For x above about a + 1.
pub fn upper_gamma_fraction(a: f64, x: f64) -> f64 {
    if x == f64::INFINITY {
        return 0.0;
    }
    let mut base = x + 1.0 - a;
    let (mut numerator, mut denominator) = (f64::INFINITY, 1.0 / base);
    let mut value = denominator;
    for n in 1..10_000_000 {
        let partial = f64::from(n) * (a - f64::from(n));
        base += 2.0;
        denominator = 1.0 / (base + partial * denominator);
        numerator = base + partial / numerator;
        let change = numerator * denominator;
        value *= change;
        if (change - 1.0).abs() <= f64::EPSILON || change.is_nan() {
            break;
        }
    }
    value
}

/// eˣ·E₁(x), for x > 0.
pub fn scaled_exponential_integral(x: f64) -> f64 {
    if x > 2.0 {
        return upper_gamma_fraction(0.0, x);
    }
    let terms = (1..26).map(f64::from).scan(-1.0, |power, n| {
        *power *= -x / n;
        Some(*power / n)
    });
    x.exp() * (terms.take_while(|term| term.abs() > 1e-18).sum::<f64>() - EULER - x.ln())
}

/// ln(xᵃe⁻ˣ/Γ(a)). For large a, Stirling's series keeps the huge terms from cancelling.
pub fn ln_gamma_kernel(a: f64, ln_gamma_a: f64, x: f64) -> f64 {
    if x == f64::INFINITY {
        return f64::NEG_INFINITY;
    }
    if a < 40.0 || x < 0.5 * a {
        return a * x.ln() - x - ln_gamma_a;
    }
    let (excess, inverse_square) = ((x - a) / a, 1.0 / (a * a));
    let stirling =
        (1.0 / 12.0 - (1.0 / 360.0 - (1.0 / 1260.0 - inverse_square / 1680.0) * inverse_square) * inverse_square) / a;
    a * (excess.ln_1p() - excess) + 0.5 * (a / TAU).ln() - stirling
}

/// The regularised incomplete gamma functions P(a, x) and Q(a, x) = 1 − P.
pub fn incomplete_gamma(a: f64, x: f64) -> (f64, f64) {
    let kernel = ln_gamma_kernel(a, ln_gamma(a), x).exp();
    if x < a + 1.0 {
        let lower = kernel / a * lower_gamma_series(a, x);
        (lower, 1.0 - lower)
    } else {
        let upper = kernel * upper_gamma_fraction(a, x);
        (1.0 - upper, upper)
    }
}

/// From here on the normal tail comes from Laplace's continued fraction.
const FAR_TAIL: f64 = 6.0;

pub fn normal_ln_pdf(z: f64) -> f64 {
    -0.5 * (z * z + TAU.ln())
}

pub fn normal_sf(z: f64) -> f64 {
    0.5 * libm::erfc(z * FRAC_1_SQRT_2)
}

pub fn normal_cumulative_hazard(z: f64) -> f64 {
    if z < 0.0 {
        -(-normal_sf(-z)).ln_1p()
    } else if z < 30.0 {
        -normal_sf(z).ln()
    } else {
        normal_hazard(z).ln() - normal_ln_pdf(z)
    }
}

pub fn normal_hazard(z: f64) -> f64 {
    if z < FAR_TAIL { normal_ln_pdf(z).exp() / normal_sf(z) } else { z + normal_mean_excess(z) }
}

/// E[Z − z | Z > z].
pub fn normal_mean_excess(z: f64) -> f64 {
    if z < FAR_TAIL { normal_hazard(z) - z } else { (1..=28).rev().fold(0.0, |tail, n| f64::from(n) / (z + tail)) }
}

/// The z with this cumulative hazard.
pub fn normal_score(cumulative_hazard: f64) -> f64 {
    use statrs::function::erf::erfc_inv;
    if cumulative_hazard < 0.5 {
        -SQRT_2 * erfc_inv(-2.0 * (-cumulative_hazard).exp_m1())
    } else if cumulative_hazard < 600.0 || cumulative_hazard == f64::INFINITY {
        SQRT_2 * erfc_inv(2.0 * (-cumulative_hazard).exp())
    } else {
        let newton = |z: f64, _| z - (normal_cumulative_hazard(z) - cumulative_hazard) / normal_hazard(z);
        (0..4).fold((2.0 * cumulative_hazard).sqrt(), newton)
    }
}
