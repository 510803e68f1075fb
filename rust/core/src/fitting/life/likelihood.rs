//! The log-likelihood of any law under any censoring, and its maximum.
//!
//! In the coordinates of z = a·x − b it is concave unless records are truncated.

use std::ops::Add;

use super::jet::Jet;
use super::maximise::{Free, Maximum, maximise};
use super::paper::{Axis, Kind, Standard};
use super::records::Records;
use super::sample::Sample;
use super::{Estimate, Model, Outcome};
use crate::fitting::sums::reduce;
use crate::numerics::special::{ln_gamma, ln_gamma_kernel, lower_gamma_series, upper_gamma_fraction};

/// Below this a, the law is flat across the records, and no digits are left to tell it from its limit.
pub const FLATTEST: f64 = 1e-4;
pub const STEEPEST: f64 = 1e11;
/// The relative step of the differences by the gamma's shape, for which the incomplete gamma has no derivative.
const SHAPE_STEP: f64 = 1e-4;

pub struct Likelihood {
    sample: Sample,
    pub model: Model,
    location: f64,
    /// The sums over exact failures of 1, of u and of eᵘ − 1, for u = ln(t/centre).
    exact_sums: [f64; 3],
}

fn total<T: Sync>(terms: &[(T, f64)], term: impl Fn(&T) -> Jet + Sync) -> Jet {
    reduce(terms.len(), |part| terms[part].iter().map(|(at, count)| term(at) * *count).sum(), Jet::add)
}

impl Likelihood {
    pub fn new(records: Records, model: Model, location: f64) -> Outcome<Self> {
        let sample = Sample::new(records, model, location)?;
        let mut exact_sums = [0.0; 3];
        for &(x, count) in &sample.exact {
            exact_sums[0] += count;
            if model.kind == Kind::Gamma {
                exact_sums[1] += count * x * sample.axis.unit;
                exact_sums[2] += count * (x * sample.axis.unit).exp_m1();
            }
        }
        Ok(Self { sample, model, location, exact_sums })
    }

    pub fn axis(&self) -> &Axis {
        &self.sample.axis
    }

    /// The terms of all records but the exact failures, from the cumulative hazard at x.
    fn censored(&self, cumulative_hazard: impl Fn(f64) -> Jet + Sync) -> Jet {
        let failing = |&[low, high]: &[f64; 2]| {
            (if low == f64::NEG_INFINITY {
                cumulative_hazard(high)
            } else {
                cumulative_hazard(high) - cumulative_hazard(low)
            })
            .ln_failed()
        };
        total(&self.sample.between, failing) - total(&self.sample.survived, |&x| cumulative_hazard(x))
    }

    fn on_paper(&self, standard: Standard, a: f64, b: f64) -> Jet {
        let stretch = Jet { value: (a / self.axis().unit).ln(), a: 1.0 / a, aa: -1.0 / (a * a), ..Jet::default() };
        stretch * self.exact_sums[0]
            + total(&self.sample.exact, |&x| Jet::on_line(standard.ln_pdf(a * x - b), x))
            + self.censored(|x| Jet::on_line(standard.cumulative_hazard(a * x - b), x))
    }

    /// The gamma's log-likelihood, with its derivatives by b alone.
    fn gamma(&self, shape: f64, b: f64) -> Jet {
        let unit = self.axis().unit;
        let at_mean = ln_gamma_kernel(shape, ln_gamma(shape), shape);
        let by_b =
            |value, first: f64, second: f64| Jet { value, b: first * unit, bb: second * unit * unit, ..Jet::default() };
        let cumulative_hazard = |x: f64| {
            let u = unit * (x - b);
            let excess = u.exp_m1();
            let age = shape * if u < -0.5 { u.exp() } else { 1.0 + excess };
            let ln_kernel = at_mean + shape * (u - excess);
            let (value, hazard) = if age < shape + 1.0 {
                let kernel = ln_kernel.exp();
                let failed = kernel / shape * (1.0 + lower_gamma_series(shape, age));
                (-(-failed).ln_1p(), kernel / (1.0 - failed))
            } else {
                let fraction = upper_gamma_fraction(shape, age);
                (-ln_kernel - fraction.ln(), 1.0 / fraction)
            };
            by_b(value, -hazard, hazard * (hazard - shape * excess))
        };
        let [count, logs, excesses] = self.exact_sums;
        let excess = count * (-unit * b).exp_m1() + excesses * (-unit * b).exp();
        let exact = count * at_mean + shape * (logs - count * unit * b - excess);
        by_b(exact, shape * excess, -shape * (excess + count)) + self.censored(cumulative_hazard)
    }

    fn jet(&self, a: f64, b: f64, free: Free) -> Jet {
        if let Some(standard) = self.model.kind.standard() {
            return self.on_paper(standard, a, b);
        }
        let middle = self.gamma(a, b);
        if free == Free::B {
            return middle;
        }
        let step = SHAPE_STEP * a;
        let (above, below) = (self.gamma(a + step, b), self.gamma(a - step, b));
        let aa = (above.value - 2.0 * middle.value + below.value) / (step * step);
        Jet { a: (above.value - below.value) / (2.0 * step), ab: (above.b - below.b) / (2.0 * step), aa, ..middle }
    }

    /// A b at which about as many failures are expected as were seen.
    fn first_offset(&self, a: f64) -> f64 {
        let Sample { exact, survived, between, failures, .. } = &self.sample;
        let standard = self.model.kind.standard();
        let steepness = if standard.is_some() { a } else { a.min(a.sqrt()) * self.axis().unit };
        let starts = between.iter().map(|&([low, _], count)| (low, count));
        let terms = exact.iter().chain(survived).copied().filter(|term| term.1 > 0.0).chain(starts);
        let last = terms.clone().fold(f64::MIN, |last, term| last.max(term.0));
        let cumulative_hazard: f64 = terms.map(|(x, count)| count * (steepness * (x - last)).exp()).sum();
        let offset = steepness * last + (cumulative_hazard / failures).ln();
        match standard {
            Some(Standard::Normal) if offset.abs() < 30.0 => -Standard::Normal.score((-offset.max(0.0)).exp()),
            Some(_) => offset,
            None => offset / steepness,
        }
    }

    /// Whether the law has become its own limit: flat, a spike, or only the far tail of itself.
    fn beyond(&self, a: f64, b: f64) -> bool {
        let far_tail = match self.model.kind.standard() {
            Some(Standard::Logistic) => 15.0,
            Some(Standard::Normal) => 40.0,
            Some(Standard::Extreme) => f64::INFINITY,
            None => return !(FLATTEST..STEEPEST).contains(&a) || b * self.axis().unit > 600.0,
        };
        !(FLATTEST..STEEPEST).contains(&a) || a * self.sample.first_entry - b > far_tail
    }

    pub fn best_at_slope(&self, slope: f64) -> Maximum {
        let a = self.axis().steepness(slope);
        maximise(|a, b| self.jet(a, b, Free::B), (a, self.first_offset(a)), Free::B, |a, b| self.beyond(a, b))
    }

    pub fn best_at_place(&self, place: f64, mut a: f64) -> Maximum {
        let offset = |a| self.axis().offset(a, place);
        let along = |a, _| {
            let [b, rise, curvature] = offset(a);
            self.jet(a, b, Free::A).along(rise, curvature)
        };
        // Newton's method would crawl down the wall of an exponential.
        let mut value = along(a, 0.0).value;
        while a > FLATTEST {
            let flatter = along(0.5 * a, 0.0).value;
            if flatter <= value && value.is_finite() {
                break;
            }
            (a, value) = (0.5 * a, flatter);
        }
        let maximum = maximise(along, (a, 0.0), Free::A, |a, _| !(1e-3 * FLATTEST..STEEPEST).contains(&a));
        Maximum { b: offset(maximum.a)[0], ..maximum }
    }

    pub fn peak(&self) -> Outcome<Maximum> {
        let maximum = match self.model.known_shape {
            Some(shape) if self.model.kind.slope_is_shape() => self.best_at_slope(shape.ln()),
            Some(shape) => self.best_at_place(shape.ln(), 1.0 + shape.ln().abs()),
            None => {
                let steepness = 3.0 / self.axis().unit;
                let a = if self.model.kind == Kind::Gamma { steepness.max(steepness * steepness) } else { 3.0 };
                if a > STEEPEST {
                    return Err(super::Lack::OutOfRange);
                }
                let jet = |a, b| self.jet(a, b, Free::Both);
                maximise(jet, (a, self.first_offset(a)), Free::Both, |a, b| self.beyond(a, b))
            }
        };
        maximum.outcome.map(|()| maximum)
    }

    /// The log-likelihood with the slope and the place both given.
    pub fn value(&self, slope: f64, place: f64) -> f64 {
        let a = self.axis().steepness(slope);
        self.jet(a, self.axis().offset(a, place)[0], Free::B).value
    }

    pub fn estimate(&self, maximum: &Maximum) -> Estimate {
        Estimate {
            slope: self.axis().slope(maximum.a).0,
            place: self.axis().place(maximum.a, maximum.b).0,
            location: self.location,
            log_likelihood: maximum.jet.value + self.sample.constant,
        }
    }
}
