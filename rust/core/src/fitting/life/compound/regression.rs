//! Accelerated failure time: ln scale is linear in the covariates.
//!
//! A point is ln shape (−ln σ for the lognormal), then a coefficient for each column of the design.

use super::ascent::{Maximum, Quadratic, maximise};
use super::{Line, lives};
use crate::fitting::life::jet::Jet;
use crate::fitting::life::paper::Kind;
use crate::fitting::life::records::Records;
use crate::fitting::life::{Lack, Outcome};

/// A standardised coefficient this large multiplies lives by more than floats could show.
const REACH: f64 = 200.0;

/// A normal prior on ln shape. A spread of 0 fixes the shape, and an infinite one leaves it free.
#[derive(Clone, Copy)]
pub struct ShapePrior {
    pub centre: f64,
    pub spread: f64,
}

pub struct Regression<'a> {
    pub kind: Kind,
    pub records: Records<'a>,
    /// A row for each record, with standardised columns, the first of which is 1.
    pub design: &'a [f64],
    pub prior: ShapePrior,
}

impl Regression<'_> {
    fn at(&self, point: &[f64]) -> Quadratic {
        let standard = self.kind.standard().expect("Python offers only the laws that are lines on their paper");
        let (size, origin) = (point.len(), Line::new(standard, point[0], 0.0));
        let mut sum = Quadratic::constant(0.0, size);
        for (row, x) in self.design.chunks_exact(size - 1).enumerate() {
            let Some((terms, constant)) = self.records.slice(row..row + 1).iter().next().map(lives) else { continue };
            let line = Line { place: x.iter().zip(&point[1..]).map(|(x, slope)| x * slope).sum(), ..origin };
            let jet: Jet = terms.map(|(life, count)| line.term(life) * count).sum();
            sum.value += jet.value + constant;
            sum.gradient[0] += jet.a;
            sum.information[(0, 0)] -= jet.aa;
            for i in 1..size {
                sum.gradient[i] += jet.b * x[i - 1];
                sum.information[(0, i)] -= jet.ab * x[i - 1];
                (1..=i).for_each(|j| sum.information[(j, i)] -= jet.bb * x[i - 1] * x[j - 1]);
            }
        }
        sum.information.fill_lower_triangle_with_upper_triangle();
        sum
    }

    /// The maximum of the likelihood times the prior. Its `log_likelihood` leaves the prior out.
    pub fn most_likely(&self, start: &[f64]) -> Outcome<Maximum> {
        let ShapePrior { centre, spread } = self.prior;
        let mut bounds: Vec<_> = start.iter().map(|value| [value - REACH, value + REACH]).collect();
        bounds[0] = if spread == 0.0 { [centre; 2] } else { [-5.0, 10.0] };
        let precision = if spread == 0.0 { 0.0 } else { spread.powi(-2) };
        let posterior = |point: &[f64]| {
            let mut sum = self.at(point);
            sum.value -= 0.5 * precision * (point[0] - centre).powi(2);
            sum.gradient[0] -= precision * (point[0] - centre);
            sum.information[(0, 0)] += precision;
            sum
        };
        let found = maximise(posterior, start, &bounds)?;
        if (usize::from(spread == 0.0)..start.len()).any(|index| found.covariance[(index, index)] == 0.0) {
            return Err(Lack::NoFiniteMaximum);
        }
        Ok(Maximum { log_likelihood: self.at(found.point.as_slice()).value, ..found })
    }
}
