//! Life laws. Each is defined by its hazard, which stays precise in both tails where probabilities round to 0 or 1.

mod crossing;
mod discrete;
mod family;
mod gamma;
mod generic;
mod gompertz;
mod law;
mod limited;
mod log_logistic;
mod lognormal;
mod mixture;
mod normal;
mod partial_mean;
mod recipes;
mod residual;
pub mod system;
mod tabulated;
#[cfg(test)]
mod tests;
mod weibull;

pub use discrete::Discrete;
pub use family::{Hazards, Point};
pub use gamma::Gamma;
pub use generic::{
    breaks_between, integrate_along, integrate_over, quantile_grid, solve_age, trusted_age, trusted_age_beside,
    typical_life,
};
pub use gompertz::Gompertz;
pub use law::{Form, Kind, Law};
pub use log_logistic::LogLogistic;
pub use lognormal::Lognormal;
pub use normal::Normal;
pub use recipes::Recipe;
pub use residual::Residual;
pub use tabulated::Tabulated;
pub use weibull::Weibull;

use crate::numerics::lanes::{Real, Row};

/// A generator whose stream is the same on every platform.
pub type Random = rand::rngs::Xoshiro256PlusPlus;

/// How the hazard moves from the law's start on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trend {
    Rising,
    /// Or constant.
    Falling,
    /// Rising up to this age, and falling after it.
    Peak(f64),
    Unknown,
}

/// The law of a life. An age `t` lies in [0, ∞], and at ∞ each function gives its limit.
pub trait Life: Send + Sync {
    fn cumulative_hazard(&self, t: f64) -> f64;

    fn hazard(&self, t: f64) -> f64;

    /// The least age with this cumulative hazard.
    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64;

    fn cumulative_hazard_along(&self, ages: Row) -> Row {
        ages.map(|t| self.cumulative_hazard(t))
    }

    /// The cumulative hazard and the hazard at a row of ages.
    fn hazards_along(&self, ages: Row) -> (Row, Row) {
        (self.cumulative_hazard_along(ages), ages.map(|t| self.hazard(t)))
    }

    /// About the ages with the first `count` of these cumulative hazards.
    fn rough_ages(&self, levels: Row, count: usize) -> Row {
        Row::from_fn(|lane| if lane < count { self.inverse_cumulative_hazard(levels.0[lane]) } else { f64::NAN })
    }

    /// Ages beyond `from`, in any order, that cut the law into pieces on which quadrature converges at once.
    /// They go on to about `to`, or until no unit is left that matters.
    fn breaks(&self, from: f64, to: f64) -> Vec<f64> {
        generic::breaks(self, from, to)
    }

    fn trend(&self) -> Trend {
        Trend::Unknown
    }

    /// The end of the failure-free period.
    fn start(&self) -> f64 {
        0.0
    }

    /// The age that no unit outlives.
    fn end(&self) -> f64 {
        f64::INFINITY
    }

    /// The ages between start and end at which the law is not smooth.
    fn kinks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// For a system that works while so many of its parts do: that number, and the parts.
    fn parts(&self) -> Option<(usize, &[Law])> {
        None
    }

    fn sf(&self, t: f64) -> f64 {
        (-self.cumulative_hazard(t)).exp()
    }

    fn cdf(&self, t: f64) -> f64 {
        -(-self.cumulative_hazard(t)).exp_m1()
    }

    fn pdf(&self, t: f64) -> f64 {
        let survival = self.sf(t);
        if survival == 0.0 { 0.0 } else { self.hazard(t) * survival }
    }

    fn ln_pdf(&self, t: f64) -> f64 {
        let cumulative_hazard = self.cumulative_hazard(t);
        if cumulative_hazard == f64::INFINITY { f64::NEG_INFINITY } else { self.hazard(t).ln() - cumulative_hazard }
    }

    /// ∫₀ᵗR, the mean time in service up to age t.
    fn restricted_mean(&self, t: f64) -> f64 {
        generic::restricted_mean(self, t)
    }

    fn mean(&self) -> f64 {
        self.mean_residual_life(0.0)
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        generic::mean_residual_life(self, t)
    }

    fn variance(&self) -> f64 {
        generic::variance(self)
    }

    fn sample(&self, random: &mut Random) -> f64 {
        generic::sample(self, random)
    }
}
