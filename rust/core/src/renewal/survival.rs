//! Survival functions as curves, and that of a sum of lives.

use crate::laws::{Life, typical_life};
use crate::numerics::chebyshev::{ORDER, Panel, locate};
use crate::numerics::curve::{Curve, March, convolution};

const TOLERANCE: f64 = 2e-12;
/// Above that of the laws, whose own small errors must not be mistaken for features.
const SUM_TOLERANCE: f64 = 1e-10;
const MOST_KINKS: usize = 400;
/// Samples stay this share of their age inside a panel, to be on the right side of a jump at its edge.
const INSET: f64 = 1e-14;

/// The probability that a time exceeds t. It is 0 beyond its curve.
#[derive(Clone)]
pub struct Survival {
    pub curve: Curve,
    /// Where it is not smooth. 0 is among them unless there is a failure-free period.
    pub kinks: Vec<f64>,
    /// The times that have a probability of their own, with that probability.
    atoms: Vec<(f64, f64)>,
}

/// Every sum of one of each, up to a limit: where a convolution is not smooth.
pub fn kink_sums(first: &[f64], second: &[f64], limit: f64) -> Vec<f64> {
    let mut sums: Vec<f64> =
        first.iter().flat_map(|a| second.iter().map(move |b| a + b)).filter(|&sum| sum <= limit).collect();
    sums.sort_by(f64::total_cmp);
    sums.dedup_by(|next, kept| *next - *kept <= 1e-13 * *kept);
    sums.truncate(MOST_KINKS);
    sums
}

impl Survival {
    /// The time until a unit of this age fails or reaches the age `planned`.
    pub fn of(law: &dyn Life, age: f64, planned: f64) -> Self {
        let (before, end) = (law.cumulative_hazard(age), law.end().min(planned) - age);
        let ages = [law.start(), law.end().min(planned)].into_iter().chain(law.kinks());
        let kinks: Vec<f64> =
            ages.map(|kink| (kink - age).max(0.0)).filter(|&kink| kink <= end && kink < 1e300).collect();
        let mut curve = Curve::default();
        if end > 0.0 {
            let survival = |t: f64| (before - law.cumulative_hazard(age + t)).exp();
            let median = typical_life(law, age);
            let uptime = std::cell::Cell::new(0.0f64);
            let attempt = |_: &Curve, low: f64, high: f64| {
                // Far in a long tail the survival is small, but its share of the mean is not.
                let weight = if low > 0.0 { (uptime.get() / low).min(1.0) } else { 1.0 };
                let panel = Panel::through(low, high, &Panel::nodes(low, high).map(survival));
                let fall = (panel.at(low) - panel.at(high)).abs();
                let rounding = 4.0 * f64::EPSILON * (before * panel.at(low).abs() + age / (high - low) * fall);
                (panel, TOLERANCE * weight + rounding)
            };
            let finished = |panel: &Panel| {
                uptime.set(uptime.get() + (panel.high - panel.low) * panel.at(0.5 * (panel.low + panel.high)));
                panel.high >= end * (1.0 - 1e-12) || survival(panel.high) * panel.high < 1e-15 * uptime.get()
            };
            curve.grow(&mut March::new(0.5 * median.min(end), kinks.clone()), attempt, finished);
        }
        Self::new(curve, kinks)
    }

    fn new(curve: Curve, kinks: Vec<f64>) -> Self {
        let before = std::iter::once(1.0).chain(curve.panels.iter().map(|panel| panel.at(panel.high)));
        let after = curve.panels.iter().map(|panel| (panel.low, panel.at(panel.low))).chain([(curve.end(), 0.0)]);
        let falls = before.zip(after).map(|(before, (t, after))| (t, before - after));
        Self { atoms: falls.filter(|(_, fall)| fall.abs() > 1e-14).collect(), curve, kinks }
    }

    /// The probability that this time plus an independent other one exceeds t.
    pub fn sum_exceeds(&self, other: &Self, t: f64) -> f64 {
        let atoms = self.atoms.iter().take_while(|(at, _)| *at <= t).map(|(at, mass)| mass * other.curve.at(t - at));
        self.curve.at(t) + atoms.sum::<f64>() - convolution(&other.curve.panels, &self.curve.slopes, t, t)
    }

    /// The sum of this time and an independent other one, as far as the horizon.
    pub fn plus(&self, other: &Self, horizon: f64) -> Self {
        let (mut curve, end) = (Curve::default(), self.curve.end() + other.curve.end());
        let mut kinks = kink_sums(&self.kinks, &other.kinks, horizon);
        let attempt = |_: &Curve, low: f64, high: f64| {
            let mut nodes = Panel::nodes(low, high);
            (nodes[0], nodes[ORDER - 1]) = (low * (1.0 + INSET), high * (1.0 - INSET));
            let panel = Panel::through(low, high, &nodes.map(|t| self.sum_exceeds(other, t)));
            let rounding = INSET * high / (high - low) * (panel.at(low) - panel.at(high)).abs();
            (panel, SUM_TOLERANCE + rounding)
        };
        // The curves themselves end just after the horizon.
        let last = end.min(horizon * (1.0 + 1e-9));
        if last > 0.0 {
            let mut march = March::new(last, kinks.iter().copied().chain([last]).collect());
            curve.grow(&mut march, attempt, |panel| panel.high >= last * (1.0 - 1e-12) || panel.at(panel.high) < 1e-15);
        }
        // Each sum is smoother than its terms, so most kinks soon stop showing.
        kinks.retain(|&kink| shows_at(&curve, kink));
        Self::new(curve, kinks)
    }
}

/// Whether a curve changes near a point by enough to matter.
fn shows_at(curve: &Curve, t: f64) -> bool {
    let place = locate(&curve.panels, t);
    let near = &curve.panels[place.saturating_sub(1)..(place + 2).min(curve.panels.len())];
    t == 0.0 || near.is_empty() || near[0].at(near[0].low) - curve.at(near[near.len() - 1].high) > 1e-13
}
