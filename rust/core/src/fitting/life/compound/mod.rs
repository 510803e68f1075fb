//! Likelihoods with more than two parameters: mixtures, limited failure populations and covariates.
//!
//! All are built from one term: a record under a law of z = shape·(ln t − place), with its derivatives by
//! ln shape (a jet's `a`) and by the place (its `b`).

mod ascent;
mod mixture;
mod regression;

pub use ascent::Maximum;
pub use mixture::{MIXTURE_SHAPES, Populations};
pub use regression::{Regression, ShapePrior};

use super::jet::Jet;
use super::paper::Standard;
use super::records::Record;

/// An interval this narrow, in ln t, is an exact failure: the difference of its ends would be noise.
const NARROW: f64 = 1e-8;

/// What is known of a life, in ln t.
#[derive(Clone, Copy)]
enum Life {
    Exact(f64),
    Beyond(f64),
    Between(f64, f64),
}

/// A life and how often it counts. A late entry is a life beyond that age that counts negatively.
type Weighted = (Life, f64);

/// The one or two terms of a record, and the part of its log-likelihood that no parameter changes.
fn lives(record: Record) -> (impl Iterator<Item = Weighted>, f64) {
    let worked = record.worked.ln();
    let (life, constant) = match record.failed.map(f64::ln) {
        None => (Life::Beyond(worked), 0.0),
        Some(age) if age == worked => (Life::Exact(age), -age),
        Some(age) if age - worked < NARROW => (Life::Exact(age), (age - worked).ln()),
        Some(age) => (Life::Between(worked, age), 0.0),
    };
    let entry = (record.entry > 0.0).then(|| (Life::Beyond(record.entry.ln()), -record.count));
    (std::iter::once((life, record.count)).chain(entry), record.count * constant)
}

#[derive(Clone, Copy)]
struct Line {
    standard: Standard,
    ln_shape: f64,
    shape: f64,
    place: f64,
}

impl Line {
    fn new(standard: Standard, ln_shape: f64, place: f64) -> Self {
        Self { standard, ln_shape, shape: ln_shape.exp(), place }
    }

    #[inline]
    fn at(self, x: f64, function: fn(Standard, f64) -> [f64; 3]) -> Jet {
        if x == f64::NEG_INFINITY {
            return Jet::default();
        }
        // Further out, e^z would overflow in the derivatives.
        let z = (self.shape * (x - self.place)).min(if self.standard == Standard::Extreme { 200.0 } else { f64::MAX });
        let ([value, first, second], shape) = (function(self.standard, z), self.shape);
        let rise = second * z + first;
        Jet { value, a: first * z, b: -shape * first, aa: rise * z, ab: -shape * rise, bb: shape * shape * second }
    }

    /// The logarithm of the life's probability, or of its density in ln t.
    #[inline]
    fn term(self, life: Life) -> Jet {
        let cumulative_hazard = |x| self.at(x, Standard::cumulative_hazard);
        match life {
            Life::Exact(x) => self.at(x, Standard::ln_pdf) + Jet { value: self.ln_shape, a: 1.0, ..Jet::default() },
            Life::Beyond(x) => cumulative_hazard(x) * -1.0,
            Life::Between(low, high) => {
                let before = cumulative_hazard(low);
                (cumulative_hazard(high) - before).ln_failed() - before
            }
        }
    }
}
