//! The log-likelihood of any law under any censoring, and its maximum.
//!
//! In the coordinates of z = a·x − b it is concave unless records are truncated.

use std::array::from_fn;
use std::ops::Add;

use super::jet::Jet;
use super::maximise::{Free, Maximum, maximise};
use super::paper::{Axis, Kind, Standard};
use super::records::Records;
use super::sample::Sample;
use super::{Estimate, Model, Outcome};
use crate::fitting::sums::reduce;
use crate::in_lanes;
use crate::numerics::lanes::{LANES, Real, Row};
use crate::numerics::special::{GammaTails, ln_gamma, ln_gamma_kernel};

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

/// Ages over the gamma's mean, with their logarithms and their excesses over 1, which keep a tight cluster's digits.
struct GammaAges<R> {
    ratio: R,
    ln_ratio: R,
    excess: R,
}

impl<R: Real> GammaAges<R> {
    #[inline(always)]
    fn new(ln_ratio: R) -> Self {
        let (ratio, shortfall) = (-ln_ratio).decay();
        Self { ratio, ln_ratio, excess: -shortfall }
    }

    /// The cumulative hazard, and its two derivatives by the logarithm of the mean.
    #[inline(always)]
    fn cumulative_hazard(&self, shape: f64, ln_kernel_at_mean: f64) -> [R; 3] {
        let tails = GammaTails::new(
            R::of(shape),
            self.ratio * shape,
            (self.ln_ratio - self.excess) * shape + ln_kernel_at_mean,
        );
        [tails.cumulative_hazard(), -tails.elasticity, tails.elasticity * (tails.elasticity - self.excess * shape)]
    }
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

    /// The terms of the failures between two ages, from the cumulative hazard at x.
    fn between(&self, at: impl Fn(f64) -> Jet + Sync) -> Jet {
        total(&self.sample.between, |&[low, high]| {
            (if low == f64::NEG_INFINITY { at(high) } else { at(high) - at(low) }).ln_failed()
        })
    }

    fn on_paper(&self, standard: Standard, a: f64, b: f64) -> Jet {
        let stretch = Jet { value: (a / self.axis().unit).ln(), a: 1.0 / a, aa: -1.0 / (a * a), ..Jet::default() };
        let cumulative_hazard = |x: f64| Jet::on_line(standard.cumulative_hazard(a * x - b), x);
        stretch * self.exact_sums[0]
            + total(&self.sample.exact, |&x| Jet::on_line(standard.ln_pdf(a * x - b), x))
            + self.between(cumulative_hazard)
            - total(&self.sample.survived, |&x| cumulative_hazard(x))
    }

    /// The gamma's log-likelihood at N shapes, with its derivatives by b alone.
    fn gamma<const N: usize>(&self, shapes: [f64; N], b: f64) -> [Jet; N] {
        let (unit, [count, logs, excesses]) = (self.axis().unit, self.exact_sums);
        let at_means = shapes.map(|shape| ln_gamma_kernel(shape, ln_gamma(shape), shape));
        let by_b = |[value, first, second]: [f64; 3]| Jet {
            value,
            b: first * unit,
            bb: second * unit * unit,
            ..Jet::default()
        };
        let of_rows = |terms: &[(f64, f64)]| {
            in_lanes!(Row, {
                let mut sums = [[Row::of(0.0); 3]; N];
                for terms in terms.chunks(LANES) {
                    let ages = GammaAges::new((Row::from_fn(|lane| terms[lane.min(terms.len() - 1)].0) - b) * unit);
                    let counts = Row::from_fn(|lane| terms.get(lane).map_or(0.0, |term| term.1));
                    for (sums, (&shape, &at_mean)) in sums.iter_mut().zip(shapes.iter().zip(&at_means)) {
                        let [value, first, second] = ages.cumulative_hazard(shape, at_mean);
                        *sums = [sums[0] + counts * value, sums[1] + counts * first, sums[2] + counts * second];
                    }
                }
                sums.map(|sums| by_b(sums.map(Row::sum)))
            })
        };
        let survived = &self.sample.survived;
        let survived = reduce(survived.len(), |part| of_rows(&survived[part]), |a, b| from_fn(|i| a[i] + b[i]));
        let excess = count * (-unit * b).exp_m1() + excesses * (-unit * b).exp();
        from_fn(|i| {
            let (shape, at_mean) = (shapes[i], at_means[i]);
            let exact = count * at_mean + shape * (logs - count * unit * b - excess);
            let between = self.between(|x| by_b(GammaAges::new(unit * (x - b)).cumulative_hazard(shape, at_mean)));
            by_b([exact, shape * excess, -shape * (excess + count)]) + between - survived[i]
        })
    }

    fn jet(&self, a: f64, b: f64, free: Free) -> Jet {
        if let Some(standard) = self.model.kind.standard() {
            return self.on_paper(standard, a, b);
        }
        if free == Free::B {
            return self.gamma([a], b)[0];
        }
        let step = SHAPE_STEP * a;
        let [below, middle, above] = self.gamma([a - step, a, a + step], b);
        let aa = (above.value - 2.0 * middle.value + below.value) / (step * step);
        Jet { a: (above.value - below.value) / (2.0 * step), ab: (above.b - below.b) / (2.0 * step), aa, ..middle }
    }

    /// A first shape for the gamma, from the spread of the failures, or failing that from their range.
    fn first_gamma_shape(&self) -> f64 {
        let ([count, logs, excesses], steepness) = (self.exact_sums, 3.0 / self.axis().unit);
        let spread = (excesses / count).ln_1p() - logs / count;
        let by_range = steepness.max(steepness * steepness);
        // Thom's approximation of the estimate for a complete sample.
        if count >= 8.0 && spread > 1e-6 {
            (1.0 + (1.0 + spread * 4.0 / 3.0).sqrt()) / (4.0 * spread)
        } else {
            by_range
        }
    }

    /// A b at which about as many failures are expected as were seen.
    fn first_offset(&self, a: f64) -> f64 {
        let Sample { exact, survived, between, failures, .. } = &self.sample;
        let standard = self.model.kind.standard();
        let steepness = if standard.is_some() { a } else { a.min(a.sqrt()) * self.axis().unit };
        let starts = between.iter().map(|&([low, _], count)| (low, count));
        // A gamma law that wears out is near a Weibull law, whose scale is known for late entries too.
        let like_weibull = standard.is_none() && (1.0..100.0).contains(&a) && between.is_empty();
        let terms = exact.iter().chain(survived).copied().filter(|term| term.1 > 0.0 || like_weibull).chain(starts);
        let last = terms.clone().fold(f64::MIN, |last, term| last.max(term.0));
        let cumulative_hazard: f64 = terms.map(|(x, count)| count * (steepness * (x - last)).exp()).sum();
        let offset = steepness * last + (cumulative_hazard.max(1e-12) / failures).ln();
        match standard {
            Some(Standard::Normal) if offset.abs() < 30.0 => -Standard::Normal.score((-offset.max(0.0)).exp()),
            Some(_) => offset,
            None if like_weibull => offset / steepness + ln_gamma(1.0 + 1.0 / a.sqrt()) / self.axis().unit,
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
                let a = if self.model.kind == Kind::Gamma { self.first_gamma_shape() } else { 3.0 };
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
