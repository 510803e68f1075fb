//! Reads a run of assets into plain arrays, for the routes that work across SIMD lanes.

use super::{Column, LawColumn};
use crate::laws::Law;

/// How many assets a route takes at a time.
pub const LANES: usize = 128;

impl Column<'_> {
    pub fn gather(&self, assets: &[usize], lanes: &mut [f64]) {
        match self {
            Self::Constant(value) => lanes.fill(*value),
            Self::Whole(values) => lanes.iter_mut().zip(assets).for_each(|(lane, &asset)| *lane = values[asset]),
            Self::Repeated(..) => lanes.iter_mut().zip(assets).for_each(|(lane, &asset)| *lane = self.get(asset)),
        }
    }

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

/// The family of a law that has routes across lanes, with its parameters.
fn in_family(law: &Law) -> (&'static str, [f64; 3]) {
    match law {
        Law::Weibull(law) => ("weibull", [law.shape, law.scale, law.location]),
        Law::Gamma(law) => ("gamma", [law.shape, law.scale, 0.0]),
        Law::Lognormal(law) => ("lognormal", [law.mu, law.sigma, 0.0]),
        Law::Normal(law) => ("normal", [law.mu, law.sigma, 0.0]),
        Law::LogLogistic(law) => ("loglogistic", [law.shape, law.scale, 0.0]),
        Law::Gompertz(law) => ("gompertz", [law.shape, law.scale, 0.0]),
        _ => ("other", [f64::NAN; 3]),
    }
}

impl LawColumn<'_> {
    /// The families that the assets may have.
    pub fn families(&self) -> Vec<&'static str> {
        match (self, self.constant()) {
            (Self::Built { family, .. }, _) => vec![family.name],
            (_, Some(law)) => vec![in_family(law).0],
            _ => vec!["weibull", "gamma", "lognormal", "normal", "loglogistic", "gompertz", "other"],
        }
    }

    /// The parameters of these assets. They are NaN for an asset of another family.
    pub fn gather_parameters(&self, wanted: &str, assets: &[usize], rows: &mut [[f64; LANES]; 3]) {
        match self {
            Self::Built { family, parameters, .. } if family.name == wanted => {
                parameters.iter().zip(rows).for_each(|(column, row)| column.gather(assets, row));
            }
            Self::Built { .. } => *rows = [[f64::NAN; LANES]; 3],
            Self::Listed { .. } => {
                for (lane, &asset) in assets.iter().enumerate() {
                    rows.iter_mut().zip(self.parameters_if(wanted, asset)).for_each(|(row, value)| row[lane] = value);
                }
            }
        }
    }

    fn parameters_if(&self, wanted: &str, asset: usize) -> [f64; 3] {
        let found = self.is_valid(asset).then(|| in_family(&self.get(asset)));
        found.filter(|(family, _)| *family == wanted).map_or([f64::NAN; 3], |(_, parameters)| parameters)
    }

    /// The shapes and scales, if all assets have a two-parameter Weibull law.
    pub fn plain_weibulls(&self) -> Option<[&Column<'_>; 2]> {
        let Self::Built { family, parameters, .. } = self else { return None };
        (family.name == "weibull" && parameters[2].constant() == Some(0.0)).then(|| [&parameters[0], &parameters[1]])
    }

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
                for ((shape, scale), asset) in shapes.iter_mut().zip(scales).zip(start..) {
                    let [own_shape, own_scale, location] = self.parameters_if("weibull", asset);
                    (*shape, *scale) = (if location == 0.0 { own_shape } else { f64::NAN }, own_scale);
                }
            }
        }
    }
}
