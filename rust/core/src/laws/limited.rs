use super::{Law, Life};
use crate::numerics::lanes::{Mask, Real, Row};

/// A limited failure population: only a share of the units can fail, and the others last for ever.
pub struct Limited {
    life: Law,
    share: f64,
}

impl Limited {
    pub fn new(life: Law, share: f64) -> Self {
        Self { life, share }
    }

    fn hazards<R: Real>(&self, t: R) -> (R, R) {
        let own = self.life.in_lanes().hazards(t);
        let (sf, cdf) = own.cumulative.decay();
        let (failed, alive) = (cdf * self.share, sf * self.share + (1.0 - self.share));
        (failed.above(0.5).patch(-(-failed).ln_1p(), || -alive.ln()), sf.weighs(own.hazard) * self.share / alive)
    }
}

impl Life for Limited {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        self.hazards(t).0
    }

    fn hazard(&self, t: f64) -> f64 {
        self.hazards(t).1
    }

    fn hazards_along(&self, ages: Row) -> (Row, Row) {
        self.hazards(ages)
    }

    fn cumulative_hazard_along(&self, ages: Row) -> Row {
        self.hazards(ages).0
    }

    fn inverse_cumulative_hazard(&self, level: f64) -> f64 {
        self.life.inverse_cumulative_hazard(-(-(level.decay().1 / self.share).min(1.0)).ln_1p())
    }

    fn breaks(&self, from: f64, to: f64) -> Vec<f64> {
        [self.life.breaks(from, to), vec![1e300]].concat()
    }

    fn start(&self) -> f64 {
        self.life.start()
    }

    fn restricted_mean(&self, t: f64) -> f64 {
        self.share * self.life.restricted_mean(t) + (1.0 - self.share) * t
    }

    fn mean_residual_life(&self, _: f64) -> f64 {
        f64::INFINITY
    }
}
