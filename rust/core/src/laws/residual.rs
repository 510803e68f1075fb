use super::{Law, Life, Trend, solve_age};
use crate::numerics::quadrature::gauss;

/// The life that is left to a unit which has reached an age.
pub struct Residual {
    life: Law,
    age: f64,
    spent: f64,
}

impl Residual {
    pub fn new(life: Law, age: f64) -> Self {
        Self { spent: life.cumulative_hazard(age), life, age }
    }

    /// Whether so little more cumulative hazard is lost in the rounding of what is spent.
    fn is_slight(&self, cumulative_hazard: f64) -> bool {
        cumulative_hazard < 1e-4 * self.spent
    }
}

impl Life for Residual {
    fn cumulative_hazard(&self, t: f64) -> f64 {
        let cumulative_hazard = self.life.cumulative_hazard(self.age + t) - self.spent;
        let is_level = self.is_slight(cumulative_hazard) && t < 0.01 * self.age;
        if is_level { gauss(|t: f64| self.hazard(t), 0.0, t) } else { cumulative_hazard.max(0.0) }
    }

    fn hazard(&self, t: f64) -> f64 {
        self.life.hazard(self.age + t)
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        if self.is_slight(cumulative_hazard) || cumulative_hazard == 0.0 {
            return solve_age(self, cumulative_hazard, (cumulative_hazard / self.hazard(0.0)).min(self.age));
        }
        (self.life.inverse_cumulative_hazard(self.spent + cumulative_hazard) - self.age).max(0.0)
    }

    fn trend(&self) -> Trend {
        match self.life.trend() {
            Trend::Peak(age) if age > self.age => Trend::Peak(age - self.age),
            Trend::Peak(_) => Trend::Falling,
            trend => trend,
        }
    }

    fn start(&self) -> f64 {
        (self.life.start() - self.age).max(0.0)
    }

    fn end(&self) -> f64 {
        self.life.end() - self.age
    }

    fn kinks(&self) -> Vec<f64> {
        self.life.kinks().into_iter().map(|age| age - self.age).filter(|&t| t > 0.0).collect()
    }

    fn mean_residual_life(&self, t: f64) -> f64 {
        self.life.mean_residual_life(self.age + t)
    }
}
