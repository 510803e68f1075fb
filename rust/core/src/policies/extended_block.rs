//! Block replacement that treats a failure late in the period differently (Tango; Nakagawa).

use std::cell::RefCell;

use super::constrain::Found;
use super::counted::ladder;
use super::interval::continuous;
use super::limits::{Constraints, Limits};
use super::search::Search;
use super::simulation::next_failure;
use super::sums::{TAIL_CUTOFF, priced, spread};
use super::{Cycle, Decision, Given, Optimum, Policy, Status, saving};
use crate::laws::{Law, Random, Residual, trusted_age};
use crate::numerics::quadrature::graded;
use crate::renewal::Process;
use crate::{Outcome, arguments, choices};

const NEVER: f64 = f64::INFINITY;

choices! {
    pub enum Early {
        Replace = "replace",
        Repair = "repair",
    }
}

choices! {
    pub enum Late {
        Replace = "replace",
        Used = "used",
        Wait = "wait",
    }
}

arguments! {
    pub struct Arguments {
        life: Law,
        preventive_cost: f64,
        early: Early,
        late: Late,
        /// Of an early failure.
        early_cost: f64,
        /// Of a late one, or of each unit of time that it waits.
        late_cost: f64,
    }
}

pub struct ExtendedBlockReplacement {
    given: Arguments,
    new_units: Process,
    /// The renewals of units of the age that was last asked for.
    used_units: RefCell<Option<(f64, Process)>>,
}

impl ExtendedBlockReplacement {
    /// What a late failure costs, with all that follow it, when this time is left of the interval.
    fn late_cost(&self, interval: f64, left: f64) -> f64 {
        let (left, mut used) = (left.max(0.0), self.used_units.borrow_mut());
        let later = match self.given.late {
            Late::Wait => return self.given.late_cost * left,
            Late::Replace => self.new_units.expected(left),
            Late::Used => {
                if used.as_ref().is_none_or(|used| used.0 != interval) {
                    let law = Law::other(Residual::new(self.given.life.clone(), interval));
                    *used = Process::new(law, 0.0).ok().map(|process| (interval, process));
                }
                used.as_ref().map_or(Ok(f64::NAN), |used| used.1.expected(left))
            }
        };
        self.given.late_cost * (1.0 + later.unwrap_or(f64::NAN))
    }

    /// The same, expected, for a unit of this age whose next failure counts as late.
    fn onward(&self, interval: f64, age: f64, left: f64) -> f64 {
        let life = &self.given.life;
        let before = life.cumulative_hazard(age);
        let last = (life.cumulative_hazard(age + left) - before).min(TAIL_CUTOFF);
        let breaks = [0.0, 1.0f64.min(last), 8.0f64.min(last), last];
        let cost = |level: f64| self.late_cost(interval, left + age - life.inverse_cumulative_hazard(before + level));
        graded(|level| (-level).exp() * cost(level), &breaks)
    }

    /// What is added by treating a failure at this time as early.
    fn margin(&self, interval: f64, time: f64) -> f64 {
        let age = if self.given.early == Early::Repair { time } else { 0.0 };
        self.given.early_cost + self.onward(interval, age, interval - time) - self.late_cost(interval, interval - time)
    }

    fn rate(&self, interval: f64, switch_time: f64) -> f64 {
        let (Arguments { life, early, late, early_cost, late_cost, .. }, switch) =
            (&self.given, switch_time.min(interval));
        if interval == NEVER {
            return match (switch < NEVER, early, late) {
                (false, Early::Replace, _) => early_cost / life.mean(),
                (false, Early::Repair, _) => priced(*early_cost, life.hazard(NEVER)),
                (true, _, Late::Replace) => late_cost / life.mean(),
                (true, _, Late::Used) => priced(*late_cost, life.hazard(NEVER)),
                (true, _, Late::Wait) => *late_cost,
            };
        }
        let failures = if *early == Early::Repair {
            let repairs = life.cumulative_hazard(switch);
            priced(*early_cost, repairs)
                + if repairs < NEVER { self.onward(interval, switch, interval - switch) } else { 0.0 }
        } else if switch == interval {
            early_cost * self.new_units.expected(interval).unwrap_or(f64::NAN)
        } else {
            let pieces = (0.5 * switch / spread(&**life)).ceil().clamp(1.0, 24.0);
            let mut breaks: Vec<f64> = (0..=pieces as u32).map(|piece| switch * f64::from(piece) / pieces).collect();
            breaks.extend(
                [life.start(), interval - life.start()].into_iter().filter(|&time| 0.0 < time && time < switch),
            );
            breaks.sort_unstable_by(f64::total_cmp);
            let added = |time: f64| self.new_units.density(time).unwrap_or(f64::NAN) * self.margin(interval, time);
            self.onward(interval, 0.0, interval) + graded(added, &breaks)
        };
        (self.given.preventive_cost + failures) / interval
    }

    /// The margin has the sign of the cost's slope.
    fn best_switch(&self, interval: f64, given: Option<f64>) -> Found {
        let trusted = if self.given.early == Early::Repair { trusted_age(&*self.given.life) } else { NEVER };
        let limits = given.map_or(Limits::NONE.capped(interval.min(trusted)), Limits::at);
        Search::run(limits, &|switch| self.rate(interval, switch), |search| {
            let shares = [0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97].into_iter().filter(|_| interval < NEVER);
            if interval < NEVER {
                search.scan_slope(shares.map(|share| share * interval), |time| self.margin(interval, time));
            }
        })
    }
}

impl Policy for ExtendedBlockReplacement {
    type Arguments = Arguments;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "switch_time"];

    fn new(given: Arguments) -> Outcome<Self> {
        let given = Arguments { life: continuous(given.life)?, ..given };
        Ok(Self { new_units: Process::new(given.life.clone(), 0.0)?, used_units: RefCell::new(None), given })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        let rate = self.rate(decision.values[0], decision.values[1]);
        Some(rate).filter(|rate| !rate.is_nan()).ok_or("the interval holds too many failures to count. Shorten it")
    }

    fn optimize(&self, [interval, switch_time, _]: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let (life, is_used) = (&self.given.life, self.given.late == Late::Used);
        // Used units are those that outlived an interval, so there must be some.
        let longest = if is_used { trusted_age(&**life).min(life.inverse_cumulative_hazard(7.0)) } else { NEVER };
        let limits = Limits::of(constraints, interval, life)?.capped(longest);
        let found =
            Search::run(limits, &|t| if t > 0.0 { self.best_switch(t, switch_time).cost } else { NEVER }, |search| {
                search.scan(ladder(
                    life,
                    life.inverse_cumulative_hazard(0.02),
                    2.0 * life.inverse_cumulative_hazard(3.0),
                ));
            });
        let switch = self.best_switch(found.interval, switch_time).interval;
        let is_capped = switch_time.is_none()
            && self.given.early == Early::Repair
            && switch < found.interval
            && switch == trusted_age(&**life);
        let status = if is_capped && found.status == Status::Optimal { Status::AtLimit } else { found.status };
        let plain = Search::run(
            Limits::of(constraints, None, life)?.capped(trusted_age(&**life)),
            &|t| self.rate(t, NEVER),
            |search| {
                search.scan(ladder(
                    life,
                    life.inverse_cumulative_hazard(0.02),
                    2.0 * life.inverse_cumulative_hazard(3.0),
                ));
            },
        );
        Ok(Optimum {
            decision: Decision::of([found.interval, switch]),
            cost: found.cost,
            saving: saving(found.cost, plain.cost),
            status,
        })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let ([interval, switch, _], given) = (decision.values, &self.given);
        let (mut cost, mut time, mut age) = (given.preventive_cost, 0.0, 0.0);
        loop {
            let fails_at = next_failure(&*given.life, age, 1.0, random);
            time += fails_at - age;
            let (price, next_age) = match (time < switch, given.early, given.late) {
                _ if time >= interval => return Cycle { cost, length: interval },
                (true, Early::Replace, _) => (given.early_cost, 0.0),
                (true, Early::Repair, _) => (given.early_cost, fails_at),
                (false, _, Late::Replace) => (given.late_cost, 0.0),
                (false, _, Late::Used) => (given.late_cost, interval),
                (false, _, Late::Wait) => {
                    return Cycle { cost: cost + given.late_cost * (interval - time), length: interval };
                }
            };
            (cost, age) = (cost + price, next_age);
        }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let ([interval, switch, _], life) = (decision.values, &self.given.life);
        let repairs =
            if self.given.early == Early::Repair { life.cumulative_hazard(switch.min(interval)) } else { 0.0 };
        let used = if self.given.late == Late::Used { interval * life.hazard(interval) } else { 0.0 };
        interval / life.restricted_mean(interval) + repairs + used
    }
}
