//! Piecewise polynomials that adapt to a function, and their convolution.

use std::array::from_fn;

use super::chebyshev::{ORDER, Panel, locate};
use super::coefficients::{GAUSS_8_NODES, GAUSS_8_WEIGHTS};
use crate::vectorised;
use crate::work::interrupted;

/// Floats cannot resolve a panel narrower than this share of its position.
const NARROWEST: f64 = 1e-12;

/// Lays panels from 0 onwards, each as wide as its accuracy allows.
#[derive(Clone)]
pub struct March {
    pub position: f64,
    width: f64,
    /// Descending, so that the next one is last.
    kinks: Vec<f64>,
}

impl March {
    /// No panel spans one of the `kinks`. A kink that is not listed is found too, at the price of many panels.
    pub fn new(width: f64, mut kinks: Vec<f64>) -> Self {
        kinks.sort_by(|a, b| b.total_cmp(a));
        Self { position: 0.0, width: width.max(1e-290), kinks }
    }

    /// The next panel. `attempt` makes one between two points, and gives the error that it may have.
    pub fn advance(&mut self, mut attempt: impl FnMut(f64, f64) -> (Panel, f64)) -> Panel {
        let low = self.position;
        let narrowest = (NARROWEST * low).max(1e-290);
        while self.kinks.pop_if(|kink| *kink < low + narrowest).is_some() {}
        let kink = self.kinks.last().copied().unwrap_or(f64::MAX);
        let mut failures = 0;
        loop {
            let wanted = self.width.max(narrowest);
            let high = if low + 1.1 * wanted >= kink { kink } else { low + wanted };
            let (panel, tolerance) = attempt(low, high);
            let rounding = 4.0 * f64::EPSILON * high / (high - low) * (panel.at(high) - panel.at(low)).abs();
            let excess = panel.error() / (tolerance + rounding);
            let change = 0.85 * excess.powf(-1.0 / ORDER as f64);
            if excess <= 1.0 || wanted == narrowest {
                let grown = (high - low) * change.clamp(0.8, 4.0);
                (self.position, self.width) = (high, if high == kink { grown.max(wanted) } else { grown });
                return panel;
            }
            // The error falls slowly near a singularity, so repeated failures shrink the panel faster.
            self.width = (high - low) * change.clamp(0.1, 0.7).min(0.5f64.powi(failures)).max(0.01);
            failures += 1;
        }
    }
}

/// A function on adjacent panels from 0. It is 0 beyond the last, and may jump from one to the next.
#[derive(Clone, Default)]
pub struct Curve {
    pub panels: Vec<Panel>,
    pub slopes: Vec<Panel>,
}

impl Curve {
    pub fn push(&mut self, panel: Panel) {
        self.slopes.push(panel.derivative());
        self.panels.push(panel);
    }

    pub fn end(&self) -> f64 {
        self.panels.last().map_or(0.0, |panel| panel.high)
    }

    pub fn at(&self, t: f64) -> f64 {
        if t >= self.end() { 0.0 } else { self.panels[locate(&self.panels, t)].at(t) }
    }

    /// Adds the panels of a march until `finished` says so of the last one.
    pub fn grow(
        &mut self,
        march: &mut March,
        mut attempt: impl FnMut(&Self, f64, f64) -> (Panel, f64),
        mut finished: impl FnMut(&Panel) -> bool,
    ) {
        loop {
            let panel = march.advance(|low, high| attempt(self, low, high));
            let last = finished(&panel) || panel.high > 1e300 || (self.panels.len() % 64 == 63 && interrupted());
            self.push(panel);
            if last {
                return;
            }
        }
    }
}

/// The Gauss nodes between two points of a panel, in its own coordinate.
#[inline(always)]
pub fn local_nodes(panel: &Panel, from: f64, to: f64) -> [f64; 8] {
    let scale = 1.0 / (panel.high - panel.low);
    let (middle, half) = (((from - panel.low) + (to - panel.low)) * scale - 1.0, (to - from) * scale);
    from_fn(|lane| middle + half * GAUSS_8_NODES[lane])
}

vectorised! {
    /// ∫ kernel(t − s)·weight(s) ds over s from 0 to `upto`, which is at most t. Both are 0 beyond their panels.
    pub fn convolution(kernel: &[Panel], weight: &[Panel], t: f64, upto: f64) -> f64 {
        let (Some(last_kernel), Some(last_weight)) = (kernel.last(), weight.last()) else { return 0.0 };
        // Both s and x = t − s are carried, since either may be too small to recover from the other.
        let mut x = t.min(last_kernel.high);
        let mut s = t - x;
        let upto = upto.min(last_weight.high);
        if s > upto || x <= t - upto {
            return 0.0;
        }
        let (mut k, mut w) = (locate(kernel, x), weight.partition_point(|panel| panel.high < s));
        let mut sums = [0.0; 8];
        loop {
            let (s_edge, x_edge) = (weight[w].high.min(upto), kernel[k].low);
            let weight_ends_first = if s_edge < x_edge { s_edge < t - x_edge } else { t - s_edge > x_edge };
            let (next_s, next_x) = if weight_ends_first { (s_edge, t - s_edge) } else { (t - x_edge, x_edge) };
            let half_width = 0.5 * if next_s < x { next_s - s } else { x - next_x };
            if half_width > 0.0 {
                let kernels = kernel[k].at_local(local_nodes(&kernel[k], x, next_x));
                let weights = weight[w].at_local(local_nodes(&weight[w], s, next_s));
                for lane in 0..8 {
                    sums[lane] += half_width * weights[lane] * kernels[lane];
                }
            }
            (s, x) = (next_s, next_x);
            match weight_ends_first {
                true if s_edge < upto => w += 1,
                false if k > 0 => k -= 1,
                _ => return sums.iter().zip(GAUSS_8_WEIGHTS).map(|(sum, weight)| sum * weight).sum(),
            }
        }
    }
}
