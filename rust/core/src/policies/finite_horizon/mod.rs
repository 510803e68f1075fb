//! Choose each unit's planned age from the time that is left, by dynamic programming (Barlow and Proschan).

mod programme;

use super::age::AgeReplacement;
use super::interval::{IntervalPolicy, mortal};
use super::limits::{Constraints, Limits, check_on_table};
use super::simulation::by;
use super::sums::spread;
use super::{Cycle, Decision, Given, LEAST_SAVING, Optimum, Policy, Status, saving};
use crate::laws::{Law, Random};
use crate::renewal::{Counter, Process};
use crate::{Outcome, arguments};

arguments! {
    pub struct FiniteHorizonReplacement {
        life: Law,
        preventive_cost: f64,
        failure_cost: f64,
        horizon: f64,
    }
}

impl FiniteHorizonReplacement {
    /// A width that resolves the law and the best age, and that divides the step or the latest age.
    fn width(&self, limits: Limits) -> f64 {
        let by_age =
            AgeReplacement::plain(self.life.clone(), self.preventive_cost, self.failure_cost).best(Limits::NONE);
        let wanted = (spread(&*self.life) / 50.0).min(by_age.interval / 50.0).min(self.horizon / 250.0);
        let whole = limits.step.unwrap_or(limits.high).min(self.horizon);
        let whole = if limits.step.is_some_and(|step| step > whole) {
            limits.low.min(limits.step.unwrap_or(whole))
        } else {
            whole
        };
        whole / (whole / wanted).ceil()
    }

    /// The expected cost when every unit has the same planned age.
    fn constant_cost(&self, interval: f64) -> Outcome<f64> {
        if interval >= self.horizon {
            return Ok(self.failure_cost * Process::new(self.life.clone(), 0.0)?.expected(self.horizon)?);
        }
        let replacements =
            |within: f64| Outcome::Ok(Counter::new(self.life.clone(), interval, within, 0.0)?.count(0.0)?.mean());
        // Nothing is replaced preventively at the horizon itself.
        let just_before = |time: f64| time - self.life.step().unwrap_or(1e-9 * self.horizon).min(time);
        let planned = self.life.sf(interval) * (1.0 + replacements(just_before(self.horizon - interval))?);
        let failures = match self.life.step() {
            Some(_) => {
                replacements(self.horizon)? - self.life.sf(interval) * (1.0 + replacements(self.horizon - interval)?)
            }
            None => replacements(just_before(self.horizon))? - planned,
        };
        Ok(self.preventive_cost * planned + self.failure_cost * failures.max(0.0))
    }
}

impl Policy for FiniteHorizonReplacement {
    const DECISIONS: &'static [&'static str] = &["interval"];

    type Options = Constraints;
    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        check_on_table(&arguments.life, arguments.horizon)?;
        Ok(Self { life: mortal(arguments.life)?, ..arguments })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        self.check(decision)?;
        self.constant_cost(decision.values[0])
    }

    fn check(&self, decision: &Decision) -> Outcome<()> {
        let ages = if decision.intervals.is_empty() { &decision.values[..1] } else { &decision.intervals };
        ages.iter().try_for_each(|&age| check_on_table(&self.life, age))
    }

    /// `intervals` has the planned age for each of as many equal steps of the time left, up to the horizon.
    fn optimize(&self, [first, ..]: Given, constraints: &Constraints) -> Outcome<Optimum> {
        // The given interval is only the first unit's, so the limits on the others stay as they are.
        let limits = Limits::of(constraints, first, &self.life).and(Limits::of(constraints, None, &self.life))?;
        let (width, cost, ages) = match self.life.step() {
            Some(step) => self.solve(step, limits, first).map(|solution| (step, solution.cost, solution.ages))?,
            None => {
                let width = self.width(limits);
                let (fine, coarse) = (self.solve(0.5 * width, limits, first)?, self.solve(width, limits, first)?);
                (0.5 * width, (4.0 * fine.cost - coarse.cost) / 3.0, fine.ages)
            }
        };
        let steps = ages.len() - 1;
        let age_with = |step: usize| {
            let left = self.horizon * step as f64 / steps as f64;
            Some(ages[((left / width).round() as usize).min(steps)]).filter(|&age| age < left).unwrap_or(f64::INFINITY)
        };
        let mut intervals: Vec<f64> = (1..=steps).map(age_with).collect();
        if let (Some(first), Some(last)) = (first, intervals.last_mut()) {
            *last = first;
        }
        let (interval, plain) = (intervals.last().copied().unwrap_or(f64::NAN), self.constant_cost(f64::INFINITY)?);
        let pointless = first.is_none() && limits.high >= self.horizon && cost >= plain * (1.0 - LEAST_SAVING);
        let (cost, status) = match interval {
            _ if pointless || intervals.iter().all(|age| age.is_infinite()) => {
                intervals.fill(f64::INFINITY);
                (plain, Status::RunToFailure)
            }
            _ if first.is_none()
                && (interval == limits.high || Some(interval) == constraints.min_interval)
                && interval.is_finite() =>
            {
                (cost, Status::AtLimit)
            }
            _ => (cost, Status::Optimal),
        };
        let decision = Decision {
            intervals,
            ..Decision::of([if status == Status::RunToFailure { f64::INFINITY } else { interval }])
        };
        Ok(Optimum { decision, cost, saving: saving(cost, plain), status })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let (rule, mut cost, mut time) = (&decision.intervals, 0.0, 0.0);
        loop {
            let step = ((1.0 - time / self.horizon) * rule.len() as f64).round() as usize;
            let (planned, life) =
                (rule.get(step.saturating_sub(1)).copied().unwrap_or(decision.values[0]), self.life.sample(random));
            let failed = by(life, planned);
            time += life.min(planned);
            if !by(time, self.horizon) || (!failed && by(self.horizon, time)) {
                return Cycle { cost, length: 1.0 };
            }
            cost += if failed { self.failure_cost } else { self.preventive_cost };
        }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let shortest = decision.intervals.iter().fold(decision.values[0], |shortest, &age| shortest.min(age));
        self.horizon / self.life.restricted_mean(shortest.min(self.horizon))
    }
}
