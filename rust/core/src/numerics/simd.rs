//! Elementary functions without branches or tables, so that a loop over them becomes SIMD code.
//!
//! They are written by hand because a call into the system's `exp` or `ln` keeps a loop scalar. Every multiply-add
//! is fused on every processor, so a result does not depend on which version of a loop ran.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

use super::coefficients::EXP_M1;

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

/// eˣ and eˣ − 1, each within 2 units in the last place, for x within ±708.
#[inline(always)]
pub fn exp_and_exp_m1(x: f64) -> (f64, f64) {
    let shifted = x.mul_add(LOG2_E, ROUNDER);
    let power = shifted - ROUNDER;
    let rest = power.mul_add(-LN_2_LOW, power.mul_add(-LN_2_HIGH, x));
    let (scale, excess) =
        (f64::from_bits(1f64.to_bits().wrapping_add(shifted.to_bits() << 52)), rest * polynomial(&EXP_M1, rest));
    (scale.mul_add(excess, scale), scale.mul_add(excess, scale - 1.0))
}

/// eˣ. `x` is clamped to ±708, and must not be NaN.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    exp_and_exp_m1(x.clamp(-708.0, 708.0)).0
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

/// Σ aᵢ·bᵢ over the shorter of the two, in an order that is the same for every instruction set.
#[inline(always)]
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    let length = first.len().min(second.len());
    let ((first, first_rest), (second, second_rest)) =
        (first[..length].as_chunks::<16>(), second[..length].as_chunks::<16>());
    let ((first_fours, first_rest), (second_fours, second_rest)) =
        (first_rest.as_chunks::<4>(), second_rest.as_chunks::<4>());
    let mut four = [0.0; 4];
    if !first.is_empty() {
        let mut sums = [0.0; 16];
        for (a, b) in first.iter().zip(second) {
            for lane in 0..16 {
                sums[lane] = a[lane].mul_add(b[lane], sums[lane]);
            }
        }
        for lane in 0..4 {
            four[lane] = (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]);
        }
    }
    for (a, b) in first_fours.iter().zip(second_fours) {
        for lane in 0..4 {
            four[lane] = a[lane].mul_add(b[lane], four[lane]);
        }
    }
    first_rest.iter().zip(second_rest).fold(0.0, |sum, (a, b)| sum + a * b)
        + ((four[0] + four[2]) + (four[1] + four[3]))
}

/// Asks for the memory that lies some rows beyond a place. A row's work is too long for the processor to look that far.
#[inline(always)]
pub fn prefetch_beyond<T>(values: &[T], place: usize) {
    #[cfg(target_arch = "x86_64")]
    for ahead in [64, 72] {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has this instruction, and it never faults, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().wrapping_add(place + ahead).cast()) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (values, place);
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
            let small = x / 1000.0;
            prop_assert!((super::exp_and_exp_m1(small).1 - small.exp_m1()).abs() <= 3.0 * f64::EPSILON * small.exp_m1().abs());
        }

        #[test]
        fn ln_matches_the_system(power in -700.0..700.0f64, near_one in 0.5..2.0f64) {
            for x in [power.exp(), near_one] {
                prop_assert!((super::ln(x) - x.ln()).abs() <= 2.0 * f64::EPSILON * x.ln().abs());
            }
        }
    }
}
