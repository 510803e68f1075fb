//! The renewal function of a continuous law, by collocation on panels that adapt to it.
//!
//! A socket has had a failure by t exactly when its last failure came at some s and the unit fitted then is alive:
//! F₁(t) = ∫R(t − s) dM(s). In this form an error in R is not multiplied by the number of renewals, the kernel is
//! bounded where the density is not, and panels may grow far wider than a life once M is straight.

use std::array::from_fn;

use nalgebra::{SMatrix, SVector};

use super::survival::{Survival, kink_sums};
use crate::laws::Life;
use crate::numerics::chebyshev::{ORDER, Panel, locate};
use crate::numerics::coefficients::GAUSS_8_WEIGHTS;
use crate::numerics::curve::{Curve, March, convolution, local_nodes};
use crate::work::interrupted;
use crate::{Outcome, vectorised};

const TOLERANCE: f64 = 1e-10;
const UNKNOWNS: usize = ORDER - 1;
const MOST_PANELS: usize = 200_000;

/// M as a curve, which grows on demand. Its panels do not depend on how far it has been asked for.
pub struct Collocation {
    pub life: Survival,
    /// That of the first unit, if it is not new.
    first: Option<Survival>,
    pub expected: Curve,
    march: March,
}

impl Collocation {
    pub fn new(law: &dyn Life, age: f64) -> Self {
        let life = Survival::of(law, 0.0, f64::INFINITY);
        let first = (age > 0.0).then(|| Survival::of(law, age, f64::INFINITY));
        let own = first.as_ref().unwrap_or(&life);
        let (mut kinks, mut latest) = (own.kinks.clone(), own.kinks.clone());
        for _ in 0..if life.kinks.len() <= 3 { 12 } else { 2 } {
            latest = kink_sums(&latest, &life.kinks, f64::MAX);
            kinks.extend(&latest);
        }
        let march = March::new(own.curve.panels.first().map_or(1.0, |panel| panel.high), kinks);
        Self { life, first, expected: Curve::default(), march }
    }

    /// Makes the curve reach beyond t.
    pub fn extend(&mut self, t: f64) -> Outcome<()> {
        let (life, first) = (&self.life.curve, &self.first.as_ref().unwrap_or(&self.life).curve);
        let attempt = |known: &Curve, low: f64, high: f64| {
            let nodes = Panel::nodes(low, high);
            let unexplained = |t: f64| 1.0 - first.at(t) - convolution(&life.panels, &known.slopes, t, low);
            let rows: [_; UNKNOWNS] = from_fn(|row| moments(&life.panels, low, high, nodes[row + 1]));
            let size = rows[UNKNOWNS - 1][0];
            let system = SMatrix::<f64, UNKNOWNS, UNKNOWNS>::from_fn(|row, degree| rows[row][degree] / size);
            let slope =
                system.lu().solve(&SVector::<f64, UNKNOWNS>::from_fn(|row, _| unexplained(nodes[row + 1]) / size));
            let coefficients = from_fn(|k| slope.map_or(f64::NAN, |slope| slope.get(k).copied().unwrap_or(0.0)));
            let before = known.panels.last().map_or(0.0, |panel| panel.at(low));
            (Panel { low, high, coefficients }.integral(before), TOLERANCE * (before.max(1.0).sqrt() + 1e-3 * before))
        };
        while self.expected.end() <= t {
            if self.expected.panels.len() >= MOST_PANELS || t > 1e300 || interrupted() {
                return Err("the renewal function of so narrow a law still swings at this time, and needs more than \
                    the limit of 200,000 panels. Ask for an earlier time, or use the asymptote");
            }
            let panel = self.march.advance(|low, high| attempt(&self.expected, low, high));
            self.expected.push(panel);
        }
        Ok(())
    }

    /// M(t), given the exact probability that the first unit has failed by then.
    pub fn at(&self, t: f64, first_failed: impl Fn() -> f64) -> f64 {
        let panel = &self.expected.panels[locate(&self.expected.panels, t)];
        let tabulated = panel.at(t);
        if tabulated > 0.02 && panel.high - panel.low > 1e-4 * t {
            return tabulated;
        }
        match first_failed() {
            failed if failed < 1e-9 && self.first.is_none() || failed == 0.0 => failed,
            failed => self.refined(t, failed),
        }
    }

    /// One pass through M = F₁ + F∗M turns the table's absolute accuracy into a relative one.
    pub fn refined(&self, t: f64, first_failed: f64) -> f64 {
        let (tabulated, most) = (self.expected.at(t).max(0.0), first_failed / (1.0 - first_failed));
        let repeated = (tabulated - self.outlasting(t, t)).clamp(0.0, tabulated);
        first_failed + if self.first.is_none() { repeated.min(most * first_failed) } else { repeated }
    }

    /// The probability that a unit fitted after a failure by `upto` is alive at t.
    pub fn outlasting(&self, t: f64, upto: f64) -> f64 {
        convolution(&self.life.curve.panels, &self.expected.slopes, t, upto)
    }

    /// The density of the failure at t of a unit fitted after a failure by `upto`.
    pub fn failing(&self, t: f64, upto: f64) -> f64 {
        (-convolution(&self.life.curve.slopes, &self.expected.slopes, t, upto)).max(0.0)
    }
}

vectorised! {
    /// ∫ R(t − s)·Tₖ(s) ds from `low` to t, for each Chebyshev polynomial Tₖ of the panel from `low` to `high`.
    fn moments(survival: &[Panel], low: f64, high: f64, t: f64) -> [f64; UNKNOWNS] {
        let reach = t - low;
        let backwards = Panel { low: reach, high: reach - (high - low), coefficients: [0.0; ORDER] };
        let mut sums = [[0.0; 8]; UNKNOWNS];
        for piece in survival.iter().take_while(|piece| piece.low < reach) {
            let end = piece.high.min(reach);
            let (kernel, x) = (piece.at_local(local_nodes(piece, piece.low, end)), local_nodes(&backwards, piece.low, end));
            let mut current: [f64; 8] = from_fn(|lane| 0.5 * (end - piece.low) * GAUSS_8_WEIGHTS[lane] * kernel[lane]);
            let mut previous: [f64; 8] = from_fn(|lane| current[lane] * x[lane]);
            for sum in &mut sums {
                for lane in 0..8 {
                    sum[lane] += current[lane];
                    (previous[lane], current[lane]) = (current[lane], 2.0 * x[lane] * current[lane] - previous[lane]);
                }
            }
        }
        sums.map(|lanes| lanes.iter().sum())
    }
}
