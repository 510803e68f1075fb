//! The gamma function, and the tails of the gamma and normal laws, for any number of lanes.
//!
//! The crates work on one number, and return plain probabilities, which underflow where a hazard is still needed.
//! These keep the exponential factor apart. A series stops once its terms no longer change its sum, so the further
//! terms that a neighbouring lane asks for change nothing either.

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use super::coefficients::{INVERSE_GAMMA, MILLS_RATIO};
use super::lanes::{Mask, Real};
use crate::in_lanes;

const EULER: f64 = 0.577_215_664_901_532_9;
const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;
/// Four terms of this share of a sum are less than half of its last place.
const NEGLIGIBLE: f64 = 1e-17;

/// Γ(1 + x) for x from 0 to 170. It is exact for small whole numbers.
pub fn factorial<R: Real>(x: R) -> R {
    in_lanes!(R, {
        let (mut rest, mut product) = (x.min(171.0), R::of(1.0));
        while rest.above(1.0).any() {
            (rest, product) = (rest.above(1.0).select(rest - 1.0, rest), product * rest.max(1.0));
        }
        product / inverse_factorial(rest)
    })
}

/// 1/Γ(1 + x) for x from 0 to 1.
#[inline(always)]
pub fn inverse_factorial<R: Real>(x: R) -> R {
    x.equals(1.0).select(1.0, (x - 0.5).polynomial(&INVERSE_GAMMA))
}

/// ln Γ(x) less Stirling's formula, to 2e-17 from 16 on.
#[inline(always)]
fn stirling_rest<R: Real>(x: R) -> R {
    const SERIES: [f64; 6] = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360_360.0];
    (x * x).recip().polynomial(&SERIES) / x
}

/// ln Γ(x) for x > 0.
pub fn ln_gamma<R: Real>(x: R) -> R {
    in_lanes!(R, {
        let large = x.at_least(16.0);
        let small = (!large).patch(0.0, || (factorial(large.select(1.0, x)) / x).ln());
        if large.any() { large.select((x - 0.5) * x.ln() - x + LN_ROOT_TAU + stirling_rest(x), small) } else { small }
    })
}

/// Σ xⁿ/[(a+1)…(a+n)] from n = 1, so that γ(a, x) is xᵃe⁻ˣ/a times 1 plus this. For x not far above a.
pub fn lower_gamma_series<R: Real>(a: R, x: R) -> R {
    in_lanes!(R, {
        let (mut sum, mut term, mut first, cube) = (R::of(0.0), R::of(1.0), a + 1.0, x * x * x);
        // Four terms share a division.
        while (term.above(sum * NEGLIGIBLE) & first.below(1e15)).any() {
            let (fourth, last_two) = (first + 3.0, (first + 2.0) * (first + 3.0));
            let last_three = last_two * (first + 1.0);
            let shared = term * (x / (first * last_three));
            sum = shared.times_plus((x + fourth).times_plus(x, last_two).times_plus(x, last_three), sum);
            (term, first) = (shared * cube, first + 4.0);
        }
        sum
    })
}

/// Legendre's continued fraction, by Steed's method: Γ(a, x) is xᵃe⁻ˣ times this. For x above a + 1.
pub fn upper_gamma_fraction<R: Real>(a: R, x: R) -> R {
    in_lanes!(R, {
        let mut base = x + 1.0 - a;
        let mut ratio = base.recip();
        let (mut sum, mut term, mut n) = (ratio, ratio, 1.0);
        while term.abs().above(sum * NEGLIGIBLE).any() && n < 1e7 {
            let partial = (a - n) * n * ratio;
            (base, n) = (base + 2.0, n + 1.0);
            ratio = (base + partial).recip();
            term = -term * partial * ratio;
            sum = sum + term;
        }
        sum
    })
}

/// Ein(x) = E₁(x) + ln x + γ, by its series, for x up to 2.
#[inline(always)]
pub fn entire_exponential_integral<R: Real>(x: R) -> R {
    const SERIES: [f64; 22] = {
        let (mut terms, mut power, mut n) = ([0.0; 22], -1.0, 1);
        while n <= 22 {
            power /= -(n as f64);
            terms[n - 1] = power / n as f64;
            n += 1;
        }
        terms
    };
    x * x.polynomial(&SERIES)
}

/// eˣ·E₁(x), for x > 0.
pub fn scaled_exponential_integral<R: Real>(x: R) -> R {
    in_lanes!(R, {
        let (large, early) = (x.above(2.0), x.min(2.0));
        let series = early.exp() * (entire_exponential_integral(early) - EULER - early.ln());
        large.patch(series, || upper_gamma_fraction(R::of(0.0), large.select(x, f64::INFINITY)))
    })
}

/// ln(xᵃe⁻ˣ/Γ(a)). For large a, Stirling's series keeps the huge terms from cancelling.
#[inline(always)]
pub fn ln_gamma_kernel<R: Real>(a: R, ln_gamma_a: R, x: R) -> R {
    let (mut kernel, large) = (a * x.ln() - x - ln_gamma_a, a.at_least(40.0) & x.at_least(a * 0.5));
    if large.any() {
        let excess = (x - a) / a;
        kernel = large.select(a * (excess.ln_1p() - excess) + a.ln() * 0.5 - LN_ROOT_TAU - stirling_rest(a), kernel);
    }
    x.equals(f64::INFINITY).select(f64::NEG_INFINITY, kernel)
}

/// The gamma law of shape a and scale 1, at an age x.
pub struct GammaTails<R: Real> {
    pub sf: R,
    pub cdf: R,
    /// x·h(x).
    pub elasticity: R,
    /// The distribution function for the shape a + 1.
    pub next_cdf: R,
    /// Whether R is summed, and not F.
    late: R::Mask,
    ln_kernel: R,
}

impl<R: Real> GammaTails<R> {
    /// `ln_kernel` is that of [`ln_gamma_kernel`].
    pub fn new(a: R, x: R, ln_kernel: R) -> Self {
        in_lanes!(R, {
            // The series is the quicker, and up to here R is over 0.018, so it keeps its digits as a difference.
            let (kernel, late) = (ln_kernel.exp(), x.at_least(a + 1.0 + a.at_least(1.0).select(a.sqrt() * 2.0, 0.0)));
            let (term, series) = (kernel / a, lower_gamma_series(a, late.select(0.0, x)));
            let (next_cdf, cdf) = (term * series, term * series + term);
            let early =
                Self { sf: cdf.complement(), cdf, elasticity: kernel / cdf.complement(), next_cdf, late, ln_kernel };
            if !late.any() {
                return early;
            }
            let fraction = upper_gamma_fraction(a, late.select(x, f64::INFINITY));
            let sf = kernel * fraction;
            Self {
                sf: late.select(sf, early.sf),
                cdf: late.select(sf.complement(), cdf),
                elasticity: late.select(fraction.recip(), early.elasticity),
                next_cdf: late.select((sf + term).complement(), next_cdf),
                ..early
            }
        })
    }

    #[inline(always)]
    pub fn cumulative_hazard(&self) -> R {
        self.late.patch(-(-self.late.select(0.0, self.cdf)).ln_1p(), || self.elasticity.ln() - self.ln_kernel)
    }
}

/// The regularised incomplete gamma functions P(a, x) and Q(a, x) = 1 − P.
pub fn incomplete_gamma(a: f64, x: f64) -> (f64, f64) {
    let tails = GammaTails::new(a, x, ln_gamma_kernel(a, ln_gamma(a), x));
    (tails.cdf, tails.sf)
}

#[inline(always)]
pub fn normal_ln_pdf<R: Real>(z: R) -> R {
    z * z * -0.5 - LN_ROOT_TAU
}

/// The normal tail beyond |z| over the density there.
pub fn mills_ratio<R: Real>(z: R) -> R {
    in_lanes!(R, {
        let inverse = (z.abs() + 4.0).recip();
        (inverse * 8.0).complement().polynomial(&MILLS_RATIO) * inverse
    })
}

/// The standard normal law at a score.
pub struct StandardNormal<R> {
    pub pdf: R,
    pub sf: R,
    pub cdf: R,
    score: R,
    mills_ratio: R,
}

impl<R: Real> StandardNormal<R> {
    #[inline(always)]
    pub fn at(score: R) -> Self {
        let (pdf, mills_ratio, lower) = (normal_ln_pdf(score).exp(), mills_ratio(score), score.below(0.0));
        let tail = score.equals(0.0).select(0.5, pdf * mills_ratio);
        let (sf, cdf) = (lower.select(tail.complement(), tail), lower.select(tail, tail.complement()));
        Self { pdf, sf, cdf, score, mills_ratio }
    }

    #[inline(always)]
    pub fn hazard(&self) -> R {
        let lower = self.score.below(0.0);
        lower.select(self.pdf, 1.0) / lower.select(self.sf, self.mills_ratio)
    }

    #[inline(always)]
    pub fn cumulative_hazard(&self) -> R {
        let (lower, far) = (self.score.below(0.0), self.score.above(1e9));
        let ln_rest = lower.select(-self.cdf, far.select(0.0, self.mills_ratio - 1.0)).ln_1p();
        lower.select(0.0, -normal_ln_pdf(self.score)) - ln_rest
    }

    /// E[Z − z | Z > z]. From 6 on the difference would lose its digits, and Laplace's continued fraction is quick.
    #[inline(always)]
    pub fn mean_excess(&self) -> R {
        let fraction = || (1..=28).rev().fold(R::of(0.0), |tail, n| R::of(f64::from(n)) / (self.score + tail));
        self.score.at_least(6.0).patch(self.hazard() - self.score, fraction)
    }
}

pub fn normal_sf(z: f64) -> f64 {
    StandardNormal::at(z).sf
}

pub fn normal_cumulative_hazard(z: f64) -> f64 {
    StandardNormal::at(z).cumulative_hazard()
}

pub fn normal_hazard(z: f64) -> f64 {
    if z < 0.0 { StandardNormal::at(z).hazard() } else { mills_ratio(z).recip() }
}

/// The z with this cumulative hazard.
pub fn normal_score<R: Real>(cumulative_hazard: R) -> R {
    use statrs::function::erf::erfc_inv;
    let score = |level: f64| match level {
        ..0.5 => -SQRT_2 * erfc_inv(-2.0 * (-level).exp_m1()),
        ..600.0 | f64::INFINITY => SQRT_2 * erfc_inv(2.0 * (-level).exp()),
        _ => (0..4).fold((2.0 * level).sqrt(), |z, _| z - (normal_cumulative_hazard(z) - level) / normal_hazard(z)),
    };
    // A fleet mostly asks for one level.
    let first = cumulative_hazard.lane(0);
    if cumulative_hazard.equals(first).all() { R::of(score(first)) } else { cumulative_hazard.map(score) }
}

/// The same within about 0.02, and quickly: Pólya's approximation, and one step of Newton's method.
pub fn rough_normal_score<R: Real>(cumulative_hazard: R) -> R {
    in_lanes!(R, {
        let lower = cumulative_hazard.below(std::f64::consts::LN_2);
        let ln_failed = cumulative_hazard.decay().1.ln();
        let size = ((ln_failed - cumulative_hazard + 4f64.ln()) * -FRAC_PI_2).max(0.0).sqrt();
        let (ratio, ln_tail) = (mills_ratio(size), lower.select(ln_failed, -cumulative_hazard));
        let size = size + ratio * (ratio.ln() + normal_ln_pdf(size) - ln_tail);
        lower.select(-size, size)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::numerics::lanes::Row;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn one_lane_and_many_match_libm(x in 0.01..60.0f64, z in -12.0..12.0f64) {
            for found in [ln_gamma(x), ln_gamma(Row::of(x)).0[3]] {
                prop_assert!((found - libm::lgamma(x)).abs() <= 2e-15 * x.max(2.0));
            }
            for found in [normal_sf(z), StandardNormal::at(Row::of(z)).sf.0[3]] {
                prop_assert!((2.0 * found / libm::erfc(z / SQRT_2) - 1.0).abs() <= 5e-14);
            }
        }

        #[test]
        fn a_lane_does_not_feel_its_neighbours(a in 0.01..30.0f64, x in 0.0..8.0f64, other in 0.0..8.0f64) {
            let mixed = Row::from_fn(|lane| if lane == 0 { x } else { other });
            for f in [lower_gamma_series, |a, x| upper_gamma_fraction(a, a + x + 1.0)] {
                prop_assert_eq!(f(Row::of(a), mixed).0[0], f(Row::of(a), Row::of(x)).0[0]);
            }
        }
    }
}
