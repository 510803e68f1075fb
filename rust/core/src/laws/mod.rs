//! Life laws. Each is defined by its hazard, which stays precise in both tails where probabilities round to 0 or 1.

mod crossing;
mod discrete;
mod family;
mod gamma;
mod generic;
mod gompertz;
mod log_logistic;
mod lognormal;
mod normal;
mod residual;
pub mod system;
mod tabulated;
mod weibull;

use rand::RngExt;
use rand_distr::Exp1;

pub use discrete::Discrete;
pub use family::{Family, Law};
pub use gamma::Gamma;
pub use generic::{integrate_over, quantile_grid, solve_age, trusted_age, trusted_age_beside};
pub use gompertz::Gompertz;
pub use log_logistic::LogLogistic;
pub use lognormal::Lognormal;
pub use normal::Normal;
pub use tabulated::Tabulated;
pub use weibull::Weibull;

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

impl Trend {
    fn by_shape(shape: f64) -> Self {
        if shape > 1.0 { Self::Rising } else { Self::Falling }
    }
}

/// The law of a life. An age `t` lies in [0, ∞], and at ∞ each function gives its limit.
pub trait Life: Send + Sync {
    fn cumulative_hazard(&self, t: f64) -> f64;

    fn hazard(&self, t: f64) -> f64;

    /// The least age with this cumulative hazard.
    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64;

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
        integrate_over(self, 0.0, t, |age| self.sf(age))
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
        self.inverse_cumulative_hazard(random.sample(Exp1))
    }
}
