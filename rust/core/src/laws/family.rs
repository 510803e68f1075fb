//! What a parametric law must give. It gives it once, for any number of lanes.

use super::{Life, Random, Trend, generic};
use crate::numerics::lanes::{Mask, Real, Row};

/// The hazard at some ages.
#[derive(Clone, Copy)]
pub struct Hazards<R> {
    pub cumulative: R,
    pub hazard: R,
    /// h′/h, or NaN for a law that does not know it.
    pub growth: R,
}

/// What the policies that renew a unit need of its law at an age t.
#[derive(Clone, Copy)]
pub struct Point<R> {
    pub hazard: R,
    pub growth: R,
    pub sf: R,
    pub cdf: R,
    /// E[X; X ≤ t].
    pub partial_mean: R,
    /// ∫₀ᵗR, which is that plus t·R(t).
    pub restricted_mean: R,
}

impl<R: Real> Point<R> {
    #[inline(always)]
    pub fn new(t: R, hazard: R, growth: R, (sf, cdf): (R, R), partial_mean: R) -> Self {
        Self { hazard, growth, sf, cdf, partial_mean, restricted_mean: sf.weighs(t) + partial_mean }
    }
}

/// A family whose hazard either only falls, or rises from its start to one peak at most. An age lies in [0, ∞].
pub trait Family<R: Real>: Sized {
    /// From the parameters in Python's order. A family with two ignores the third.
    fn new(parameters: [R; 3]) -> Self;

    fn parameters(&self) -> [R; 3];

    fn hazards(&self, t: R) -> Hazards<R>;

    fn point(&self, t: R) -> Point<R>;

    fn inverse_cumulative_hazard(&self, level: R) -> R;

    fn mean(&self) -> R;

    /// Whether the hazard rises at first, and whether it ever falls.
    fn rises_and_falls(&self) -> (R::Mask, R::Mask);

    /// The age at which a hazard that rises and falls is greatest, or ∞ for any other.
    #[inline(always)]
    fn peak(&self) -> R {
        R::of(f64::INFINITY)
    }

    /// The limit of the hazard at great ages.
    #[inline(always)]
    fn last_hazard(&self) -> R {
        self.rises_and_falls().1.select(0.0, f64::INFINITY)
    }

    fn cumulative_hazard(&self, t: R) -> R {
        self.hazards(t).cumulative
    }

    /// R and F.
    fn probabilities(&self, t: R) -> (R, R) {
        self.cumulative_hazard(t).decay()
    }

    /// A quick estimate of the age with this cumulative hazard, from which to start a search.
    fn rough_age(&self, level: R) -> R {
        self.inverse_cumulative_hazard(level)
    }

    /// The end of the failure-free period.
    fn start(&self) -> R {
        R::of(0.0)
    }

    /// E[1 − e^(−rate·X); X ≤ t]: what discounting takes from the failures by t. NaN leaves a lane to quadrature.
    fn discount_on_failures(&self, _t: R, _rate: R) -> R {
        R::of(f64::NAN)
    }
}

/// What only one asset at a time asks of a family. With it the family is a [`Life`].
pub trait Parametric: Family<f64> + Send + Sync {
    type InLanes: Family<Row>;

    fn ln_pdf(&self, t: f64) -> f64 {
        let Hazards { cumulative, hazard, .. } = self.hazards(t);
        if cumulative == f64::INFINITY { f64::NEG_INFINITY } else { hazard.ln() - cumulative }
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

fn in_lanes<F: Parametric>(law: &F) -> F::InLanes {
    Family::new(law.parameters().map(Row::of))
}

impl<F: Parametric> Life for F {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        Family::cumulative_hazard(self, t)
    }

    fn hazard(&self, t: f64) -> f64 {
        self.hazards(t).hazard
    }

    fn cumulative_hazard_along(&self, ages: Row) -> Row {
        in_lanes(self).cumulative_hazard(ages)
    }

    fn inverse_cumulative_hazard(&self, level: f64) -> f64 {
        Family::inverse_cumulative_hazard(self, level)
    }

    fn rough_ages(&self, levels: Row, _: usize) -> Row {
        in_lanes(self).rough_age(levels)
    }

    fn trend(&self) -> Trend {
        match self.rises_and_falls() {
            (true, false) => Trend::Rising,
            (true, true) => Trend::Peak(self.peak()),
            (false, _) => Trend::Falling,
        }
    }

    fn start(&self) -> f64 {
        Family::start(self)
    }

    fn sf(&self, t: f64) -> f64 {
        self.probabilities(t).0
    }

    fn cdf(&self, t: f64) -> f64 {
        self.probabilities(t).1
    }

    fn ln_pdf(&self, t: f64) -> f64 {
        Parametric::ln_pdf(self, t)
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        if t == f64::INFINITY { Family::mean(self) } else { self.point(t).restricted_mean }
    }

    fn mean(&self) -> f64 {
        Family::mean(self)
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        Parametric::mean_residual_life(self, t)
    }

    fn variance(&self) -> f64 {
        Parametric::variance(self)
    }

    fn sample(&self, random: &mut Random) -> f64 {
        Parametric::sample(self, random)
    }
}
