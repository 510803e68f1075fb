//! The laws of the age and of the residual life of the unit in service.

use std::sync::{Mutex, PoisonError};

use super::Process;
use crate::Outcome;
use crate::laws::{Law, Life, solve_age};

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Age,
    ResidualLife,
}

/// The time back to the last failure, or on to the next, from time `at`. At ∞ both have the long-run law.
pub struct Recurrence {
    side: Side,
    at: f64,
    law: Law,
    first_age: f64,
    process: Mutex<Process>,
}

impl Recurrence {
    pub fn new(process: Process, side: Side, at: f64) -> Outcome<Self> {
        if at.is_finite() {
            process.density(at)?;
        } else if process.law.mean() == f64::INFINITY {
            return Err("the law has no finite mean, so the process has no long run. Give a time");
        }
        Ok(Self { side, at, law: process.law.clone(), first_age: process.age, process: Mutex::new(process) })
    }

    /// The probability that the unit alive at `alive_at` was fitted by `fitted_by`, after a failure.
    fn later_units(&self, process: &Process, alive_at: f64, fitted_by: f64) -> Outcome<f64> {
        let Law::Discrete(table) = &self.law else {
            return Ok(process.collocation(self.at)?.outlasting(alive_at, fitted_by));
        };
        let (renewals, last) = process.renewals(table, fitted_by)?;
        let now = (table.periods(self.first_age + alive_at) - table.periods(self.first_age)) as usize;
        let alive = |period: usize| table.survival().get(now - period).map(|survival| survival * renewals.rate(period));
        Ok((1..=last).rev().map_while(alive).sum())
    }

    fn with_process(&self, compute: impl Fn(&Process) -> Outcome<f64>) -> f64 {
        compute(&self.process.lock().unwrap_or_else(PoisonError::into_inner)).unwrap_or(f64::NAN)
    }
}

impl Life for Recurrence {
    fn sf(&self, x: f64) -> f64 {
        if x >= self.end() {
            return 0.0;
        }
        if self.at == f64::INFINITY {
            return self.law.sf(x) * self.law.mean_residual_life(x) / self.law.mean();
        }
        let (alive_at, fitted_by) = match self.side {
            // A unit fitted exactly x ago is not older than x.
            Side::Age => (self.at, (self.at - x) * (1.0 - 1e-11 * f64::from(self.law.step().is_some()))),
            Side::ResidualLife => (self.at + x, self.at),
        };
        let survival = self.with_process(|process| {
            let later = if fitted_by > 0.0 { self.later_units(process, alive_at, fitted_by)? } else { 0.0 };
            Ok((-process.first_cumulative_hazard(alive_at)).exp() + later)
        });
        survival.clamp(0.0, 1.0)
    }

    fn pdf(&self, x: f64) -> f64 {
        match (self.side, self.law.step()) {
            _ if x > self.end() || x == f64::INFINITY => 0.0,
            _ if self.at == f64::INFINITY => self.law.sf(x) / self.law.mean(),
            (_, Some(step)) => (if x < step { 1.0 } else { self.sf(x - step) } - self.sf(x)) / step,
            (Side::Age, None) if x >= self.at => 0.0,
            (Side::Age, None) => self.law.sf(x) * self.with_process(|process| process.density(self.at - x)),
            (Side::ResidualLife, None) => self.with_process(|process| {
                Ok(process.first_density(self.at + x) + process.collocation(self.at)?.failing(self.at + x, self.at))
            }),
        }
    }

    fn cumulative_hazard(&self, x: f64) -> f64 {
        self.sf(x).ln().abs()
    }

    fn hazard(&self, x: f64) -> f64 {
        let survival = self.sf(x);
        if survival > 0.0 { self.pdf(x) / survival } else { self.law.hazard(x.max(self.end())) }
    }

    fn inverse_cumulative_hazard(&self, cumulative_hazard: f64) -> f64 {
        solve_age(self, cumulative_hazard, self.law.inverse_cumulative_hazard(cumulative_hazard)).min(self.end())
    }

    fn end(&self) -> f64 {
        if self.side == Side::Age { self.law.end().min(self.at + self.first_age) } else { self.law.end() }
    }

    fn kinks(&self) -> Vec<f64> {
        let mut kinks = self.law.kinks();
        if let Some(step) = self.law.step().filter(|_| self.at.is_finite()) {
            let phase = (self.at + self.first_age) % step;
            let first = if self.side == Side::Age { phase } else { step - phase };
            kinks = (0..=kinks.len()).map(|period| first + period as f64 * step).collect();
        }
        kinks.extend([self.law.start(), self.at]);
        kinks.retain(|&kink| kink > 0.0 && kink < self.end());
        kinks
    }
}
