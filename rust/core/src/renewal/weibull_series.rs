//! The renewal function of a two-parameter Weibull law as a power series in u = (t/scale)^shape
//! (Smith and Leadbetter). It covers the first cycle, where nearly every block replacement lies.

use crate::laws::{Law, Life, Weibull};
use crate::numerics::simd::{exp, ln, polynomial};
use crate::vectorised;

const TERMS: usize = 32;
/// Up to this u, truncation and cancellation together stay below 1e-12.
const REACH: f64 = 5.0;

pub struct WeibullSeries {
    law: Weibull,
    /// M = u·Σₖ terms[k]·uᵏ.
    terms: [f64; TERMS],
}

impl WeibullSeries {
    pub fn new(law: &Law) -> Option<Self> {
        let &Law::Weibull(law) = law else { return None };
        // From shape 30 on, a second failure within reach is below rounding, and the terms no longer change.
        (law.location == 0.0 && law.shape >= 1.0).then(|| Self { law, terms: terms(law.shape.min(30.0)) })
    }

    pub fn at(&self, t: f64) -> Option<f64> {
        let u = self.law.cumulative_hazard(t);
        (u <= REACH).then(|| u * value(&self.terms, u))
    }

    /// The first t at which t·m(t) − M(t) reaches `level`, or ∞ if m passes 1/μ before that.
    /// `None` if the series cannot tell.
    pub fn tangent(&self, level: f64) -> Option<f64> {
        let shape = self.law.shape;
        let gap: [f64; TERMS] = std::array::from_fn(|k| self.terms[k] * ((k + 1) as f64 * shape - 1.0));
        let slope: [f64; TERMS] = std::array::from_fn(|k| gap[k] * (k + 1) as f64);
        let (mean, mut u) = (self.law.mean(), 0.0);
        // The gap is concave in u, so Newton's method climbs to the root from below.
        for _ in 0..100 {
            let (reached, rising) = (u * value(&gap, u), value(&slope, u));
            if rising <= 0.0 || (u > 0.5 && (reached + u * value(&self.terms, u)) * mean >= self.law.age_at(u)) {
                return Some(f64::INFINITY);
            }
            let step = (level - reached) / rising;
            if u == REACH && step > 0.0 {
                return None;
            }
            u = (u + step.min(0.25 + 0.25 * u)).min(REACH);
            if step <= 1e-8 * u {
                return Some(self.law.age_at(u));
            }
        }
        None
    }
}

/// The polynomial, as four chains that overlap.
fn value(terms: &[f64; TERMS], u: f64) -> f64 {
    let fourth = (u * u) * (u * u);
    let step = |sums: [f64; 4], terms: &[f64; 4]| std::array::from_fn(|lane| sums[lane] * fourth + terms[lane]);
    let [first, second, third, last] = terms.as_chunks().0.iter().rev().fold([0.0; 4], step);
    first + u * (second + u * (third + u * last))
}

vectorised! {
    fn terms(shape: f64) -> [f64; TERMS] {
        // ln Γ(k·shape + 1), less its constant, by Stirling's series ten places further on.
        let mut moments = [0.0; TERMS];
        for (k, moment) in moments.iter_mut().enumerate() {
            let x = (k + 1) as f64 * shape + 1.0;
            let (far, skipped) = (x + 10.0, (0..10).fold(1.0, |product, i| product * (x + f64::from(i))));
            let series = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360_360.0];
            let stirling = (far - 0.5) * ln(far) - far + polynomial(&series, 1.0 / (far * far)) / far;
            *moment = stirling + 0.5 * ln(std::f64::consts::TAU) - ln(skipped);
        }
        // A factor cᵏ cancels in the end, and keeps the moments within the range of floats.
        let growth = moments[TERMS - 1] / TERMS as f64;
        for (k, moment) in moments.iter_mut().enumerate() {
            *moment = exp(*moment - growth * (k + 1) as f64);
        }
        let (mut transform, mut weight) = ([0.0; TERMS], -1.0);
        for k in 0..TERMS {
            weight /= -((k + 1) as f64);
            transform[k] = moments[k] * weight;
        }
        let mut renewal = [0.0; 2 * TERMS];
        renewal[..TERMS].copy_from_slice(&transform);
        for k in 0..TERMS {
            let factor = renewal[k];
            for (later, term) in renewal[k + 1..].iter_mut().zip(&transform) {
                *later = factor.mul_add(*term, *later);
            }
        }
        std::array::from_fn(|k| renewal[k] / moments[k])
    }
}
