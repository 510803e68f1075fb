//! The renewal function over about the first mean life, where nearly every block replacement lies, for the laws that
//! have no shared table. It is `None` beyond the reach of its accuracy, which is 1e-9 or better.

use super::series::Series;
use super::shapes::EARLIEST;
use crate::laws::{Law, Life};
use crate::numerics::solve::root;

pub enum FirstCycle {
    Weibull(Series),
    /// A narrow law, up to where a second failure could come.
    OneLife,
}

impl FirstCycle {
    /// For the laws whose hazard rises at first, and whose first local minimum of block replacement is the deepest.
    pub fn new(law: &Law) -> Option<Self> {
        match law {
            Law::Weibull(law) => (law.shape > 1.0).then(|| Self::Weibull(Series::new(*law))),
            _ => (law.is_parametric() && law.rises_and_falls().0).then_some(Self::OneLife),
        }
    }

    /// M(t) and t·m(t).
    pub fn at(&self, law: &dyn Life, t: f64) -> Option<(f64, f64)> {
        match self {
            Self::Weibull(series) => series.at(t),
            // Two lives end by t only if one ends by half of it.
            Self::OneLife => (law.cdf(0.5 * t) < EARLIEST).then(|| (law.cdf(t), t * law.pdf(t))),
        }
    }

    /// The first t at which t·m(t) − M(t) reaches `level`, or ∞ if m passes 1/μ before that.
    pub fn tangent(&self, law: &dyn Life, level: f64) -> Option<f64> {
        if matches!(self, Self::Weibull(series) if series.may_have_early_minimum()) {
            return None;
        }
        let (start, mean) = (law.start(), law.mean());
        let (mut last, mut t) = ((start, -level), law.inverse_cumulative_hazard(0.1 * level).max(start.next_up()));
        for _ in 0..200 {
            let (expected, turnover) = self.at(law, t)?;
            let next = (t, turnover - expected - level);
            if next.1 >= 0.0 {
                let gap = |t: f64| self.at(law, t).map_or(f64::NAN, |(expected, turnover)| turnover - expected - level);
                // Closer than this to the root, the sums are rounding.
                return Some(root(|t| Some(gap(t)).filter(|gap| gap.abs() > 1e-10 * level).unwrap_or(0.0), last, next));
            }
            if turnover * mean >= t {
                return Some(f64::INFINITY);
            }
            // A step multiplies the failures by at most about 3, and by less as they near the density's peak.
            let steepness = (turnover * (t - start) / (t * expected)).max(1.0);
            (last, t) = (next, (start + (t - start) * (1.0 + (1.1 - expected).max(0.3) / steepness)).max(t.next_up()));
        }
        None
    }
}
