//! The renewal function of a Weibull law as a power series in u = (t/scale)^shape (Smith and Leadbetter).

use std::array::from_fn;
use std::cell::RefCell;

use crate::laws::{Life, Weibull};
use crate::numerics::lanes::Row;
use crate::numerics::simd::exp;
use crate::numerics::special::ln_gamma;
use crate::vectorised;

const TERMS: usize = 32;
/// Up to this u, truncation and cancellation together stay below 1e-12.
const REACH: f64 = 5.0;

/// The coefficients of u, u², u³, …
type Terms = [f64; TERMS];

/// The sum of n lives has its own series, which starts at n times the failure-free period.
pub struct Series {
    law: Weibull,
    /// The transform of one life, and the moments.
    one: Box<(Terms, Terms)>,
    /// For each number of lives so far: the transform, and the series of the distribution and of u times its slope.
    sums: RefCell<Vec<[Terms; 3]>>,
}

impl Series {
    pub fn new(law: Weibull) -> Self {
        Self { law, one: Box::new(transform(law.shape)), sums: RefCell::default() }
    }

    /// Whether the density of one life alone may near 1/μ. The cost then has a shallow local minimum before second failures
    /// set in, and a deeper one later. That happens up to a shape of about 1.5 and a location of half the scale.
    pub fn may_have_early_minimum(&self) -> bool {
        let law = &self.law;
        law.shape < 1.7
            && law.location < 0.8 * law.scale
            && law.pdf(law.inverse_cumulative_hazard(1.0 - 1.0 / law.shape)) * law.mean() > 0.9
    }

    pub fn at(&self, t: f64) -> Option<(f64, f64)> {
        let ((one, moments), mut sums) = (&*self.one, self.sums.borrow_mut());
        let (mut expected, mut turnover) = (0.0, 0.0);
        for lives in 0..TERMS {
            let earlier = lives as f64 * self.law.location;
            let (u, beyond) = (self.law.cumulative_hazard(t - earlier), t - earlier - self.law.location);
            if u > REACH {
                return None;
            }
            if u == 0.0 {
                break;
            }
            if sums.len() == lives {
                let power = sums.last().map_or(*one, |last| product(&last[0], one));
                let terms: Terms = from_fn(|k| power[k] / moments[k]);
                sums.push([power, terms, from_fn(|k| terms[k] * (k + 1) as f64)]);
            }
            let ended = u * value(&sums[lives][1], u);
            (expected, turnover) =
                (expected + ended, turnover + t / beyond * self.law.shape * u * value(&sums[lives][2], u));
            if ended < 1e-11 * expected {
                break;
            }
        }
        Some((expected, turnover))
    }
}

/// The polynomial, as four chains that overlap.
fn value(terms: &Terms, u: f64) -> f64 {
    let fourth = (u * u) * (u * u);
    let step = |sums: [f64; 4], terms: &[f64; 4]| from_fn(|lane| sums[lane] * fourth + terms[lane]);
    let [first, second, third, last] = terms.as_chunks().0.iter().rev().fold([0.0; 4], step);
    first + u * (second + u * (third + u * last))
}

vectorised! {
    /// The Laplace transform of one life as a series, and the moments Γ(k·shape + 1) that turn such a series back.
    fn transform(shape: f64) -> (Terms, Terms) {
        // From shape 30 on, a second failure within reach is below rounding, and the terms no longer change.
        let mut moments = [0.0; TERMS];
        for (moments, first) in moments.as_chunks_mut().0.iter_mut().zip([1.0, 17.0]) {
            *moments = ln_gamma(Row::counting_from(first) * shape.min(30.0) + 1.0).0;
        }
        // A factor cᵏ cancels in the end, and keeps the moments within the range of floats.
        let growth = moments[TERMS - 1] / TERMS as f64;
        for (k, moment) in moments.iter_mut().enumerate() {
            *moment = exp(*moment - growth * f64::from(k as i32 + 1));
        }
        const WEIGHTS: Terms = {
            let (mut weights, mut k) = ([1.0; TERMS], 1);
            while k < TERMS {
                weights[k] = -weights[k - 1] / (k + 1) as f64;
                k += 1;
            }
            weights
        };
        (from_fn(|k| moments[k] * WEIGHTS[k]), moments)
    }
}

vectorised! {
    fn product(first: &Terms, second: &Terms) -> Terms {
        let (mut shifted, mut sums) = ([0.0; 2 * TERMS], [0.0; TERMS]);
        shifted[TERMS..].copy_from_slice(second);
        for (k, factor) in first.iter().enumerate() {
            sums.iter_mut().zip(&shifted[TERMS - 1 - k..]).for_each(|(sum, term)| *sum = factor.mul_add(*term, *sum));
        }
        sums
    }
}
