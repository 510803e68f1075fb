//! The renewal function over about the first mean life, where nearly every block replacement lies, by sums that
//! are far quicker than collocation. Each gives `None` beyond the reach of its accuracy, which is 1e-9 or better.

mod gamma;
mod lognormal;
mod weibull;

use crate::laws::{Law, Life};
use crate::numerics::solve::root;

pub enum FirstCycle {
    Weibull(Box<weibull::Series>),
    ShiftedWeibull(weibull::ShiftedSeries),
    Gamma(crate::laws::Gamma),
    Lognormal(lognormal::Trapezoid),
}

impl FirstCycle {
    /// For the laws whose hazard rises at first, and whose first local minimum of block replacement is the deepest.
    pub fn new(law: &Law) -> Option<Self> {
        match *law {
            Law::Weibull(law) if law.shape >= 1.0 && law.location == 0.0 => {
                Some(Self::Weibull(Box::new(weibull::Series::new(law))))
            }
            Law::Weibull(law) if law.shape > 1.0 => Some(Self::ShiftedWeibull(weibull::ShiftedSeries::new(law))),
            Law::Gamma(law) if law.shape > 1.0 => Some(Self::Gamma(law)),
            Law::Lognormal(law) => Some(Self::Lognormal(lognormal::Trapezoid::new(law))),
            _ => None,
        }
    }

    pub fn expected(&self, t: f64) -> Option<f64> {
        if let Self::Weibull(series) = self { series.expected(t) } else { self.at(t).map(|(expected, _)| expected) }
    }

    /// M(t) and t·m(t).
    fn at(&self, t: f64) -> Option<(f64, f64)> {
        match self {
            Self::Weibull(_) => None,
            Self::ShiftedWeibull(series) => series.at(t),
            Self::Gamma(law) => gamma::at(law, t),
            Self::Lognormal(trapezoid) => trapezoid.at(t),
        }
    }

    /// The first t at which t·m(t) − M(t) reaches `level`, or ∞ if m passes 1/μ before that.
    pub fn tangent(&self, law: &dyn Life, level: f64) -> Option<f64> {
        if let Self::Weibull(series) = self {
            return series.tangent(level);
        }
        if matches!(self, Self::ShiftedWeibull(series) if series.may_have_early_minimum()) {
            return None;
        }
        // Up to the shape 2 the density only rises, and t·m − M with it, to (1 − σ²/μ²)/2.
        if matches!(self, Self::Gamma(law) if law.shape <= 2.0 && 2.0 * level >= 1.0 - 1.0 / law.shape) {
            return Some(f64::INFINITY);
        }
        let (start, mean) = (law.start(), law.mean());
        let (mut last, mut t) = ((start, -level), law.inverse_cumulative_hazard(0.1 * level).max(start.next_up()));
        for _ in 0..200 {
            let (expected, turnover) = self.at(t)?;
            let next = (t, turnover - expected - level);
            if next.1 >= 0.0 {
                let gap = |t: f64| self.at(t).map_or(f64::NAN, |(expected, turnover)| turnover - expected - level);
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
