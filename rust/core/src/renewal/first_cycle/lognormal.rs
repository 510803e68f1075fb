//! A lognormal density leaves 0 flatter than any power, so the plain trapezoid rule on the renewal equation
//! converges faster than any power of its step.

use std::cell::RefCell;

use crate::laws::{Life, Lognormal};
use crate::numerics::simd::{dot, exp, ln};
use crate::numerics::special::{mills_ratio, normal_ln_pdf};
use crate::vectorised;

#[inline(always)]
fn normal_pdf(z: f64) -> f64 {
    exp(normal_ln_pdf(z))
}

const MOST_POINTS: f64 = 900.0;

pub struct Trapezoid {
    law: Lognormal,
    step: f64,
    /// The density from its last point back to its first, and the renewal density, both times the step.
    known: RefCell<(Vec<f64>, Vec<f64>)>,
}

impl Trapezoid {
    pub fn new(law: Lognormal) -> Self {
        // The frequency at which the law's characteristic function, and with it the error, falls below 1e-11.
        let (variance, saddle) = (law.sigma.powi(2), (2.5 + 48.0 * law.sigma.powi(2)).sqrt() - 1.0);
        let frequency = (11.0 / law.sigma).max(1.1 * saddle * saddle.exp() / variance);
        Self { law, step: std::f64::consts::TAU / frequency * law.mu.exp(), known: RefCell::default() }
    }

    pub fn at(&self, t: f64) -> Option<(f64, f64)> {
        let first = (self.law.cdf(t), t * self.law.pdf(t));
        // Two lives end by t only if one ends by half of it.
        if self.law.cdf(0.5 * t) < 1e-14 {
            return Some(first);
        }
        let points = (t / self.step).ceil() - 1.0;
        if points > MOST_POINTS || first.0 > 0.999_999 {
            return None;
        }
        let (densities, renewals) = &mut *self.known.borrow_mut();
        let (expected, density) = later_failures(self.law, self.step, t, points as usize, densities, renewals);
        Some((first.0 + expected, first.1 + t * density))
    }
}

vectorised! {
    /// What the units after the first add to M(t) and to m(t).
    fn later_failures(law: Lognormal, step: f64, t: f64, points: usize, densities: &mut Vec<f64>, renewals: &mut Vec<f64>) -> (f64, f64) {
        let score = |age: f64| (ln(age) - law.mu) / law.sigma;
        if renewals.len() < points {
            densities.resize(points, 0.0);
            for (i, density) in densities.iter_mut().enumerate() {
                let point = f64::from((points - i) as i32);
                *density = normal_pdf(score(point * step)) / (law.sigma * point);
            }
            for known in renewals.len()..points {
                let repeated = dot(&densities[points - known..], renewals);
                renewals.push(densities[points - known - 1] + repeated);
            }
        }
        let (mut failed, mut failing) = (vec![0.0; points], vec![0.0; points]);
        for (i, (failed, failing)) in failed.iter_mut().zip(&mut failing).enumerate() {
            let age = (t - f64::from(i as i32 + 1) * step).max(1e-300);
            let (z, density) = (score(age), normal_pdf(score(age)));
            let tail = density * mills_ratio(z);
            (*failed, *failing) = (if z < 0.0 { tail } else { 1.0 - tail }, if z < -37.0 { 0.0 } else { density / (law.sigma * age) });
        }
        (dot(&failed, renewals), dot(&failing, renewals))
    }
}
