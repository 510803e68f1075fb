//! Reads a run of assets into plain arrays, for the routes that work across SIMD lanes.

use super::{Column, LawColumn};
use crate::laws::Law;

impl Column<'_> {
    /// Puts NaN in the lane of each asset from `start` on for which this column is not 0.
    pub fn require_zero(&self, start: usize, lanes: &mut [f64]) {
        if self.constant() != Some(0.0) {
            lanes
                .iter_mut()
                .zip(start..)
                .filter(|(_, index)| self.get(*index) != 0.0)
                .for_each(|(lane, _)| *lane = f64::NAN);
        }
    }
}

impl LawColumn<'_> {
    /// The parameters of the assets from `start` on. The shape is NaN for any but a two-parameter Weibull law.
    pub fn read_weibulls(&self, start: usize, shapes: &mut [f64], scales: &mut [f64]) {
        match self {
            Self::Built { family, parameters, .. } if family.name == "weibull" => {
                parameters[0].read(start, shapes);
                parameters[1].read(start, scales);
                parameters[2].require_zero(start, shapes);
            }
            Self::Built { .. } => shapes.fill(f64::NAN),
            Self::Listed { .. } => {
                for ((shape, scale), index) in shapes.iter_mut().zip(scales).zip(start..) {
                    (*shape, *scale) = match self.is_valid(index).then(|| self.get(index)) {
                        Some(Law::Weibull(law)) if law.location == 0.0 => (law.shape, law.scale),
                        _ => (f64::NAN, f64::NAN),
                    };
                }
            }
        }
    }
}
