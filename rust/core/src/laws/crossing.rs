use super::{Life, solve_age};
use crate::numerics::quadrature::gauss;
use crate::numerics::special::{normal_cumulative_hazard, normal_hazard, normal_score};

/// The time until a signal reaches its threshold, given that it has not yet. At time t the signal has moved by a
/// normal amount, of mean `rate`·t and a variance that is quadratic in t.
///
/// Such a signal may never get there, which would make the mean infinite. So from `horizon` on, a hazard that
/// rises in a straight line is added.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    gap: f64,
    rate: f64,
    variance: [f64; 3],
    horizon: f64,
    /// The score of the threshold rises only between these times. It has one turning point at most.
    rising: (f64, f64),
    /// The normal cumulative hazard of the score when it starts to rise.
    cut_off: f64,
}

impl Crossing {
    pub fn new(gap: f64, rate: f64, variance: [f64; 3], horizon: f64) -> Self {
        let mut law = Self { gap, rate, variance, horizon, rising: (0.0, 0.0), cut_off: 0.0 };
        // By then the added hazard has left nobody.
        let never = 1e6 * horizon;
        let (first, change) = law.lean();
        let turn = (-first / change).min(never);
        law.rising = match (first > 0.0, change > 0.0) {
            (true, false) if change < 0.0 => (0.0, turn),
            (true, _) => (0.0, never),
            (false, true) => (turn, never),
            (false, false) => (0.0, 0.0),
        };
        law.cut_off = normal_cumulative_hazard(law.score(law.rising.0));
        law
    }

    fn deviation(&self, t: f64) -> f64 {
        (self.variance[0] + t * (self.variance[1] + t * self.variance[2])).max(1e-12 * self.variance[0]).sqrt()
    }

    fn score(&self, t: f64) -> f64 {
        (self.rate * t - self.gap) / self.deviation(t)
    }

    /// The score's slope times the cube of the deviation is linear in t. These are its two coefficients.
    fn lean(&self) -> (f64, f64) {
        let [constant, linear, square] = self.variance;
        (self.rate * constant + 0.5 * self.gap * linear, 0.5 * self.rate * linear + self.gap * square)
    }

    fn signal_hazard(&self, t: f64) -> f64 {
        let ((first, change), deviation) = (self.lean(), self.deviation(t));
        normal_hazard(self.score(t)) * ((first + change * t) / deviation).max(0.0) / (deviation * deviation)
    }

    fn overdue(&self, t: f64) -> f64 {
        (t / self.horizon - 1.0).max(0.0)
    }
}

impl Life for Crossing {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        let until = t.clamp(self.rising.0, self.rising.1);
        let mut cumulative_hazard = normal_cumulative_hazard(self.score(until)) - self.cut_off;
        // A small difference has lost its digits, but the hazard is then nearly level.
        if cumulative_hazard < 1e-3 * self.cut_off && self.deviation(until) < 1.1 * self.deviation(self.rising.0) {
            cumulative_hazard = gauss(|t| self.signal_hazard(t), self.rising.0, until);
        }
        cumulative_hazard.max(0.0) + self.overdue(t).powi(2)
    }

    fn hazard(&self, t: f64) -> f64 {
        let signal = if (self.rising.0..self.rising.1).contains(&t) { self.signal_hazard(t) } else { 0.0 };
        signal + 2.0 * self.overdue(t) / self.horizon
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        let score = normal_score(cumulative_hazard + self.cut_off);
        let step = |t: f64, _| ((self.gap + score * self.deviation(t)) / self.rate).abs().min(self.horizon);
        solve_age(self, cumulative_hazard, (0..4).fold(0.0, step).max(1e-9 * self.horizon))
    }

    fn kinks(&self) -> Vec<f64> {
        [self.rising.0, self.rising.1, self.horizon]
            .into_iter()
            .filter(|&t| t > 0.0 && t < 50.0 * self.horizon)
            .collect()
    }
}
