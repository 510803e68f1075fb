//! Probability paper: the axes on which a law is a straight line.
//!
//! Five laws are one model, z = a·x − b, where z follows a standard law and x is the age or its logarithm. On the
//! plain age, the model is truncated at 0, which turns the extreme-value law into the Gompertz.

pub use crate::laws::Kind;
use crate::laws::Law;
use crate::numerics::special::{normal_cumulative_hazard, normal_hazard, normal_ln_pdf, normal_score, normal_sf};

impl Kind {
    pub(super) fn standard(self) -> Option<Standard> {
        match self {
            Self::Weibull | Self::Gompertz => Some(Standard::Extreme),
            Self::Lognormal | Self::Normal => Some(Standard::Normal),
            Self::LogLogistic => Some(Standard::Logistic),
            Self::Gamma => None,
        }
    }

    pub(super) fn is_logarithmic(self) -> bool {
        !matches!(self, Self::Normal | Self::Gompertz)
    }

    /// Whether the slope parameter is the shape, which grows with a, and not a spread, which shrinks.
    pub(super) fn slope_is_shape(self) -> bool {
        matches!(self, Self::Weibull | Self::LogLogistic | Self::Gamma)
    }

    pub(super) fn law(self, slope: f64, place: f64, location: f64) -> Law {
        let (first, second) = (slope.exp(), place.exp());
        let parameters = match self {
            Self::Weibull | Self::LogLogistic | Self::Gamma => [first, second, location],
            Self::Lognormal | Self::Normal => [place, first, 0.0],
            Self::Gompertz => [second, first, 0.0],
        };
        Law::new(self, parameters)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standard {
    Extreme,
    Logistic,
    Normal,
}

impl Standard {
    /// The cumulative hazard and its two derivatives.
    #[inline]
    pub fn cumulative_hazard(self, z: f64) -> [f64; 3] {
        match self {
            Self::Extreme => [z.exp(); 3],
            Self::Logistic => {
                let odds = (-z.abs()).exp();
                let larger = 1.0 / (1.0 + odds);
                [z.max(0.0) + odds.ln_1p(), if z < 0.0 { odds * larger } else { larger }, odds * larger * larger]
            }
            Self::Normal => {
                let (cumulative_hazard, hazard) = if z < 0.0 {
                    let failed = normal_sf(-z);
                    (-(-failed).ln_1p(), normal_ln_pdf(z).exp() / (1.0 - failed))
                } else {
                    (normal_cumulative_hazard(z), normal_hazard(z))
                };
                [cumulative_hazard, hazard, hazard * (hazard - z)]
            }
        }
    }

    /// The logarithm of the density and its two derivatives.
    #[inline]
    pub fn ln_pdf(self, z: f64) -> [f64; 3] {
        let power = match self {
            Self::Normal => return [normal_ln_pdf(z), -z, -1.0],
            Self::Extreme => 1.0,
            Self::Logistic => 2.0,
        };
        let [cumulative_hazard, hazard, rise] = self.cumulative_hazard(z);
        [z - power * cumulative_hazard, 1.0 - power * hazard, -power * rise]
    }

    /// The z with this cumulative hazard.
    pub fn score(self, cumulative_hazard: f64) -> f64 {
        match self {
            Self::Extreme => cumulative_hazard.ln(),
            Self::Logistic => cumulative_hazard + (-(-cumulative_hazard).exp_m1()).ln(),
            Self::Normal => normal_score(cumulative_hazard),
        }
    }
}

/// The horizontal axis, x = (ln(t/centre) or t − centre)/unit. It is laid around the records, so that the search
/// does not depend on the unit of time and keeps its digits in a tight cluster.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub kind: Kind,
    pub centre: f64,
    pub unit: f64,
}

impl Axis {
    #[inline]
    pub fn at(&self, age: f64) -> f64 {
        (if self.kind.is_logarithmic() { (age / self.centre).ln() } else { age - self.centre }) / self.unit
    }

    /// The place parameter of the line z = a·x − b is `origin` + `unit`·b/a, but for the Gompertz and the gamma.
    fn origin(&self) -> f64 {
        if self.kind.is_logarithmic() { self.centre.ln() } else { self.centre }
    }

    /// The slope parameter, and its derivative by a. For the gamma, a is the shape.
    pub fn slope(&self, a: f64) -> (f64, f64) {
        match self.kind {
            Kind::Gamma => (a.ln(), 1.0 / a),
            kind if kind.slope_is_shape() => ((a / self.unit).ln(), 1.0 / a),
            _ => ((self.unit / a).ln(), -1.0 / a),
        }
    }

    /// The a that has this slope parameter.
    pub fn steepness(&self, slope: f64) -> f64 {
        match self.kind {
            Kind::Gamma => slope.exp(),
            kind if kind.slope_is_shape() => self.unit * slope.exp(),
            _ => self.unit * (-slope).exp(),
        }
    }

    /// The place parameter, and its derivatives by a and b. For the gamma, b is the x of the mean.
    pub fn place(&self, a: f64, b: f64) -> (f64, [f64; 2]) {
        match self.kind {
            Kind::Gamma => (self.origin() + self.unit * b - a.ln(), [-1.0 / a, self.unit]),
            Kind::Gompertz => (a * self.at(0.0) - b, [self.at(0.0), -1.0]),
            _ => (self.origin() + self.unit * b / a, [-self.unit * b / (a * a), self.unit / a]),
        }
    }

    /// The b that has this place parameter, and its two derivatives by a.
    pub fn offset(&self, a: f64, place: f64) -> [f64; 3] {
        let x = (place - self.origin()) / self.unit;
        match self.kind {
            Kind::Gamma => [x + a.ln() / self.unit, 1.0 / (a * self.unit), -1.0 / (a * a * self.unit)],
            Kind::Gompertz => [a * self.at(0.0) - place, self.at(0.0), 0.0],
            _ => [a * x, x, 0.0],
        }
    }
}
