//! Elementary functions without branches or tables, so that a loop over them becomes SIMD code.
//!
//! They are written by hand because a call into the system's `exp` or `ln` keeps a loop scalar. Every multiply-add
//! is fused on every processor, so a result does not depend on which version of a loop ran.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Compiles a function for each SIMD instruction set, and picks the best one at run time.
/// What it calls must be `#[inline(always)]` to share in that.
#[macro_export]
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx2+fma", "x86_64+avx2+fma"))]
        $function
    };
}

const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// Adding this leaves the nearest integer in the low bits of a float.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// The polynomial with these coefficients, lowest power first. Even and odd powers form two chains that overlap.
#[inline(always)]
pub fn polynomial<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    const { assert!(N.is_multiple_of(2)) };
    let square = x * x;
    let (mut even, mut odd) = (coefficients[N - 2], coefficients[N - 1]);
    for pair in (0..N / 2 - 1).rev() {
        even = even.mul_add(square, coefficients[2 * pair]);
        odd = odd.mul_add(square, coefficients[2 * pair + 1]);
    }
    odd.mul_add(x, even)
}

/// eˣ within 2 units in the last place. `x` is clamped to ±708, and must not be NaN.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    // A Chebyshev fit on ±½·ln 2.
    const FIT: [f64; 12] = [
        1.0,
        1.0,
        0.5000000000000001,
        0.16666666666666669,
        0.041666666666624136,
        0.008333333333330063,
        0.001388888891720967,
        0.00019841269863050506,
        2.4801521302241082e-05,
        2.7557268464831627e-06,
        2.7620085455018414e-07,
        2.510038319586702e-08,
    ];
    let x = x.clamp(-708.0, 708.0);
    let shifted = x.mul_add(LOG2_E, ROUNDER);
    let power = shifted - ROUNDER;
    let rest = power.mul_add(-LN_2_LOW, power.mul_add(-LN_2_HIGH, x));
    f64::from_bits(polynomial(&FIT, rest).to_bits().wrapping_add(shifted.to_bits() << 52))
}

/// eˣ within 3e-14 in three quarters of the time, for x within ±708. Near 0, eˣ − 1 keeps that many digits too.
#[inline(always)]
pub fn quick_exp(x: f64) -> f64 {
    const FIT: [f64; 10] = [
        1.0,
        1.0,
        0.49999999999797773,
        0.1666666666664829,
        0.0416666668910917,
        0.008333333353729397,
        0.001388882165071769,
        0.00019841208732536384,
        2.4876178959085513e-05,
        2.762511557828763e-06,
    ];
    let shifted = x.mul_add(LOG2_E, ROUNDER);
    let rest = (shifted - ROUNDER).mul_add(-LN_2, x);
    f64::from_bits(polynomial(&FIT, rest).to_bits().wrapping_add(shifted.to_bits() << 52))
}

/// ln x within 2 units in the last place, for positive, finite x that is not subnormal.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    const ATANH: [f64; 10] = {
        let (mut terms, mut n) = ([0.0; 10], 0);
        while n < 10 {
            terms[n] = 2.0 / (2 * n + 3) as f64;
            n += 1;
        }
        terms
    };
    // Split x into 2^power times a mantissa between √½ and √2.
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let power = f64::from_bits(ROUNDER.to_bits() | (bits >> 52)) - (ROUNDER + 1023.0);
    let mantissa = f64::from_bits((bits & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let small = (ratio * square).mul_add(polynomial(&ATANH, square), power * LN_2_LOW);
    power.mul_add(LN_2_HIGH, ratio.mul_add(2.0, small))
}

/// ln Γ(x) for x > 0, within about 1e-14, by Stirling's series ten places further on.
#[inline(always)]
pub fn ln_gamma(x: f64) -> f64 {
    const SERIES: [f64; 6] = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360_360.0];
    const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;
    let (far, pair) = (x + 10.0, x * (x + 9.0));
    let skipped = pair * (pair + 8.0) * (pair + 14.0) * (pair + 18.0) * (pair + 20.0);
    let inverse = 1.0 / far;
    (far - 0.5) * ln(far) - far + polynomial(&SERIES, inverse * inverse) * inverse + LN_ROOT_TAU - ln(skipped)
}

/// The standard normal density.
#[inline(always)]
pub fn normal_pdf(z: f64) -> f64 {
    0.398_942_280_401_432_7 * exp(-0.5 * z * z)
}

/// The normal tail beyond |z| over the density there (Mills's ratio), as a Chebyshev fit that is within 1e-15.
#[inline(always)]
pub fn mills_ratio(z: f64) -> f64 {
    const FIT: [f64; 24] = [
        1.8932190633084853,
        -1.523770910819983,
        0.9704095548676185,
        -0.46754096299837045,
        0.15139176231101523,
        -0.01890045086073445,
        -0.008722295247696894,
        0.004087855669592027,
        0.00033424436090694754,
        -0.000579269227909388,
        -4.781815834111735e-06,
        8.809542096224811e-05,
        1.7911870822522725e-06,
        -1.4842471487746988e-05,
        -1.5664275229520689e-06,
        2.567381170594176e-06,
        6.634658051244073e-07,
        -3.9896597010923747e-07,
        -1.9738931713497465e-07,
        4.366327169416851e-08,
        4.023625296905201e-08,
        -1.0471399141324068e-09,
        -4.225794749133924e-09,
        -3.744020186309987e-10,
    ];
    let inverse = 1.0 / (z.abs() + 4.0);
    polynomial(&FIT, (z.abs() - 4.0) * inverse) * inverse
}

/// Σ aᵢ·bᵢ over the shorter of the two, in an order that is the same for every instruction set.
#[inline(always)]
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    let length = first.len().min(second.len());
    let ((first, first_rest), (second, second_rest)) =
        (first[..length].as_chunks::<16>(), second[..length].as_chunks::<16>());
    let rest = first_rest.iter().zip(second_rest).fold(0.0, |sum, (a, b)| sum + a * b);
    if first.is_empty() {
        return rest;
    }
    let mut sums = [0.0; 16];
    for (a, b) in first.iter().zip(second) {
        for lane in 0..16 {
            sums[lane] = a[lane].mul_add(b[lane], sums[lane]);
        }
    }
    rest + (0..4).map(|lane| (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12])).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn exp_matches_the_system(x in -708.0..708.0f64) {
            prop_assert!((super::exp(x) / x.exp() - 1.0).abs() <= 2.0 * f64::EPSILON);
            prop_assert!((super::quick_exp(x) / x.exp() - 1.0).abs() <= 1e-13);
        }

        #[test]
        fn special_functions_match_libm(x in 0.01..60.0f64, z in 0.0..12.0f64) {
            prop_assert!((super::ln_gamma(x) - libm::lgamma(x)).abs() <= 2e-14 * x.max(2.0));
            let tail = super::mills_ratio(z) * super::normal_pdf(z);
            prop_assert!((tail / crate::numerics::special::normal_sf(z) - 1.0).abs() <= 1e-13);
        }

        #[test]
        fn ln_matches_the_system(power in -700.0..700.0f64, near_one in 0.5..2.0f64) {
            for x in [power.exp(), near_one] {
                prop_assert!((super::ln(x) - x.ln()).abs() <= 2.0 * f64::EPSILON * x.ln().abs());
            }
        }
    }
}
