//! One stage of a cycle. Ages are effective ages: the age at the stage's start plus the time since.

use std::cell::RefCell;

use crate::laws::Law;
use crate::numerics::chebyshev::{ORDER, Panel};
use crate::numerics::curve::{Curve, March};
use crate::numerics::lanes::Row;
use crate::numerics::quadrature::integrate_noisy;
use crate::numerics::solve::crossing;
use crate::policies::profile::Profile;
use crate::policies::sums::{TAIL_CUTOFF, cut_between, mean_uptime, priced, survival_noise};

pub struct Stage {
    pub law: Law,
    /// The products of the hazard factors and of the time factors so far.
    pub hazard_scale: f64,
    pub time_scale: f64,
    /// The share of the age at its end that the next stage starts with.
    pub age_factor: f64,
    /// What is then taken off that.
    pub age_reduction: f64,
    pub major_fraction: Profile,
    pub repair_cost: Profile,
    pub major_cost: f64,
    /// The cost of the maintenance after it.
    pub maintenance_cost: f64,
    /// The greatest age at which its hazard is trusted.
    pub cap: f64,
    /// ∫p·h from age 0, tabulated on demand where p varies.
    pub major_table: RefCell<Option<Box<(Curve, March)>>>,
}

/// What a stage is expected to bring.
#[derive(Clone, Copy, Default)]
pub struct Passage {
    pub repairs: f64,
    /// The probability that a major failure ends it.
    pub failed: f64,
    pub length: f64,
}

impl Stage {
    /// The age at which the next stage starts.
    pub fn left(&self, end: f64) -> f64 {
        (priced(self.age_factor, end) - self.age_reduction).max(0.0)
    }

    /// The expected failures from age 0 if none ended the stage.
    pub fn cumulative_hazard(&self, age: f64) -> f64 {
        self.hazard_scale * self.law.cumulative_hazard(self.time_scale * age)
    }

    pub fn hazard(&self, age: f64) -> f64 {
        self.hazard_scale * self.time_scale * self.law.hazard(self.time_scale * age)
    }

    pub fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        self.law.inverse_cumulative_hazard(cumulative_hazard / self.hazard_scale) / self.time_scale
    }

    /// The mean cost of a failure at this age.
    pub fn price(&self, age: f64, major_cost: f64) -> f64 {
        let major = self.major_fraction.at(age);
        major * major_cost + (1.0 - major) * self.repair_cost.at(age)
    }

    pub fn can_end_early(&self) -> bool {
        self.major_fraction.constant() != Some(0.0)
    }

    /// The cumulative hazard of a major failure from age 0.
    pub fn major_cumulative_hazard(&self, age: f64) -> f64 {
        if let Some(fraction) = self.major_fraction.constant() {
            return priced(fraction, self.cumulative_hazard(age));
        }
        if self.cumulative_hazard(age) > 1e9 {
            return f64::INFINITY;
        }
        let mut table = self.major_table.borrow_mut();
        let (curve, march) = &mut **table.get_or_insert_with(|| {
            let own = self.law.kinks().into_iter().chain([self.law.start()]).map(|kink| kink / self.time_scale);
            let kinks = own.chain(self.major_fraction.knots().iter().copied()).collect();
            Box::new((Curve::default(), March::new(self.inverse_cumulative_hazard(0.1), kinks)))
        });
        if curve.end() <= age {
            curve.grow(march, |known, low, high| self.major_panel(known, low, high), |panel| panel.high > age);
        }
        curve.at(age).max(0.0)
    }

    /// By parts, so that an infinite hazard is never evaluated.
    fn major_panel(&self, known: &Curve, low: f64, high: f64) -> (Panel, f64) {
        let (before, start) =
            (known.panels.last().map_or(0.0, |panel| panel.at(low)), self.cumulative_hazard(low).min(1e10));
        let nodes = Panel::nodes(low, high);
        let gained = nodes.map(|age| self.cumulative_hazard(age).min(1e10) - start);
        let mut integrand = Panel::through(low, high, &gained);
        integrand.coefficients[ORDER - 1] = 0.0;
        let (area, fraction) = (integrand.integral(0.0), |age| self.major_fraction.at(age));
        let slope = (fraction(high) - fraction(low)) / (high - low);
        let values = std::array::from_fn(|i| before + fraction(nodes[i]) * gained[i] - slope * area.at(nodes[i]));
        (Panel::through(low, high, &values), 1e-13 * start.max(0.01))
    }

    /// The age by which a major failure has surely ended the stage, or ∞.
    pub fn reach(&self, start: f64) -> f64 {
        match self.major_fraction.constant() {
            Some(fraction) => {
                self.inverse_cumulative_hazard(self.cumulative_hazard(start) + TAIL_CUTOFF / fraction).max(start)
            }
            None => {
                let level = self.major_cumulative_hazard(start) + TAIL_CUTOFF;
                let guess = self.inverse_cumulative_hazard(self.cumulative_hazard(start) + TAIL_CUTOFF);
                let found = crossing(|age| self.major_cumulative_hazard(age) - level, start, guess, f64::INFINITY);
                found.filter(|&age| self.major_fraction.at(age) > 0.0).unwrap_or(f64::INFINITY)
            }
        }
    }

    /// Whether the stage never ends unless it is planned to.
    pub fn is_endless(&self, start: f64) -> bool {
        if start == f64::INFINITY {
            return priced(self.major_fraction.at(start), self.hazard(start)) == 0.0;
        }
        self.major_fraction.at(f64::INFINITY) == 0.0 && (!self.can_end_early() || self.reach(start) == f64::INFINITY)
    }

    /// Whether the stage starts so old that its hazard is level over the time that it can last. Differences of
    /// its cumulative hazard would then be rounding.
    pub fn is_ageless(&self, start: f64) -> bool {
        start == f64::INFINITY || (self.major_fraction.at(start) > 0.0 && self.cumulative_hazard(start) > 1e9)
    }

    /// The passage of a stage with this planned length, at whatever age it starts.
    pub fn passage_from(&self, start: f64, planned: f64) -> Passage {
        if self.is_ageless(start) { self.ageless_passage(start, planned) } else { self.passage(start, start + planned) }
    }

    fn ageless_passage(&self, start: f64, planned: f64) -> Passage {
        let (fraction, hazard) = (self.major_fraction.at(start), self.hazard(start));
        let ending = priced(fraction, hazard);
        if ending == 0.0 || planned == 0.0 {
            return Passage {
                repairs: priced(planned, priced(self.repair_cost.at(start), hazard)),
                failed: 0.0,
                length: planned,
            };
        }
        let failed = -(-ending * planned).exp_m1();
        Passage { repairs: self.price(start, 0.0) / fraction * failed, failed, length: failed / ending }
    }

    /// ∫ f(age)·P[the stage is still running] between two ages.
    pub fn integrate_running(&self, start: f64, end: f64, f: impl Fn(f64) -> f64) -> f64 {
        let (before, scale) = (self.major_cumulative_hazard(start), self.time_scale);
        let end =
            if self.major_cumulative_hazard(end) - before > TAIL_CUTOFF { self.reach(start).min(end) } else { end };
        let knots = self.major_fraction.knots().iter().chain(self.repair_cost.knots());
        let cuts: Vec<f64> = knots.map(|knot| knot * scale).collect();
        let integrand =
            |scaled: f64| priced((before - self.major_cumulative_hazard(scaled / scale)).exp(), f(scaled / scale));
        let breaks = cut_between(&*self.law, start * scale, end * scale, &cuts);
        integrate_noisy(&mut |ages| Row(ages.0.map(integrand)), &breaks, survival_noise(before)) / scale
    }

    pub fn passage(&self, start: f64, end: f64) -> Passage {
        if end <= start && start.is_finite() {
            return Passage::default();
        }
        let (before, after) = (self.cumulative_hazard(start), self.cumulative_hazard(end));
        // A unit that starts beyond the end of its law fails at once, again and again.
        let failures = if before == f64::INFINITY { before } else { after - before };
        match (self.major_fraction.constant(), self.repair_cost.constant()) {
            (Some(0.0), Some(price)) => Passage { repairs: priced(price, failures), failed: 0.0, length: end - start },
            (Some(fraction), Some(price)) => {
                let (failed, scale) = (-(-fraction * failures).exp_m1(), self.time_scale);
                let length = mean_uptime(&self.law, fraction * self.hazard_scale, scale * start, scale * end) / scale;
                Passage { repairs: price * (1.0 - fraction) / fraction * failed, failed, length }
            }
            _ if before == f64::INFINITY => Passage { repairs: f64::INFINITY, failed: 0.0, length: 0.0 },
            _ => Passage {
                repairs: self.integrate_running(start, end, |age| priced(self.price(age, 0.0), self.hazard(age))),
                failed: -(self.major_cumulative_hazard(start) - self.major_cumulative_hazard(end)).exp_m1(),
                length: self.integrate_running(start, end, |_| 1.0),
            },
        }
    }
}
