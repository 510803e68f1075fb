//! Repair minimally, and replace at the first visit that finds enough failures so far (Nakagawa).

use super::counted::{Counted, ladder};
use super::interval::continuous;
use super::limits::Constraints;
use super::search::Search;
use super::simulation::repairs_between;
use super::sums::priced;
use super::{Cycle, Decision, Given, Optimum, Policy};
use crate::laws::{Law, Random};
use crate::numerics::special::incomplete_gamma;
use crate::{Outcome, arguments};

const MOST_VISITS: f64 = 1e5;
/// The search goes down to intervals that give a cycle about this many visits.
const SEARCHED_VISITS: f64 = 300.0;
const MOST_FAILURES: f64 = 1e4;

arguments! {
    pub struct FailureCountReplacement {
        life: Law,
        preventive_cost: f64,
        repair_cost: f64,
        visit_cost: f64,
    }
}

impl FailureCountReplacement {
    /// The age by which this many failures are as good as certain.
    fn last_age(&self, failures: f64) -> f64 {
        self.life.inverse_cumulative_hazard(failures + 9.0 * failures.sqrt() + 30.0)
    }

    fn shortest(&self, failures: f64) -> f64 {
        self.life.inverse_cumulative_hazard(failures) / SEARCHED_VISITS
    }
}

impl Counted for FailureCountReplacement {
    fn life(&self) -> &Law {
        &self.life
    }

    fn rate(&self, interval: f64, failures: f64) -> f64 {
        if interval == f64::INFINITY {
            return self.baseline_rate();
        } else if interval == 0.0 {
            return f64::INFINITY;
        }
        let visits = (self.last_age(failures) / interval).ceil();
        if visits > MOST_VISITS {
            return f64::NAN;
        }
        let (mut cycle, mut before) = (Cycle { cost: self.preventive_cost, length: 0.0 }, 0.0);
        for visit in 1..=visits.max(1.0) as u32 {
            let (kept, after) = (
                if before > 0.0 { incomplete_gamma(failures, before).1 } else { 1.0 },
                self.life.cumulative_hazard(f64::from(visit) * interval),
            );
            cycle = cycle
                + Cycle { cost: priced(self.repair_cost, after - before) + self.visit_cost, length: interval } * kept;
            before = after;
        }
        cycle.rate()
    }

    fn counts(&self) -> (f64, f64, bool) {
        (1.0, MOST_FAILURES, true)
    }

    fn local_minima(&self, failures: f64, search: &mut Search) {
        // Visits alone cost more than any interval that is much shorter than this.
        let typical = self.life.inverse_cumulative_hazard(failures);
        let shortest = (self.visit_cost / self.rate(0.5 * typical, failures)).max(self.shortest(failures));
        search.candidate(shortest);
        search.scan_between(ladder(&self.life, shortest, 2.0 * typical));
        search.scan(
            [1.5, 2.0, 2.6]
                .map(|share| share * typical)
                .into_iter()
                .filter(|&t| self.rate(1.1 * t, failures) < self.rate(t, failures))
                .flat_map(|t| [t, 1.1 * t]),
        );
    }

    fn baseline_rate(&self) -> f64 {
        priced(self.repair_cost, self.life.hazard(f64::INFINITY))
    }
}

impl Policy for FailureCountReplacement {
    type Arguments = Self;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval", "failures"];

    fn new(arguments: Self) -> Outcome<Self> {
        Ok(Self { life: super::interval::wearing_for_ever(continuous(arguments.life)?)?, ..arguments })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        let rate = self.rate(decision.values[0], decision.values[1]);
        Some(rate)
            .filter(|rate| !rate.is_nan())
            .ok_or("the interval is too short: a cycle would have over 100,000 visits")
    }

    fn optimize(&self, given: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let mut best = self.best(given, constraints)?;
        let [interval, failures, _] = best.decision.values;
        if given[0].is_none() && constraints.step.is_none() && interval <= 1.3 * self.shortest(failures) {
            best.status = super::Status::AtLimit;
        }
        Ok(Optimum { saving: f64::NAN, ..best })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let ([interval, failures, _], mut repairs, mut visits) = (decision.values, 0.0, 0.0);
        while repairs < failures {
            repairs += repairs_between(&*self.life, visits * interval, (visits + 1.0) * interval, 1.0, random);
            visits += 1.0;
        }
        let cost = self.preventive_cost + self.repair_cost * repairs + self.visit_cost * visits;
        Cycle { cost, length: visits * interval }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let [interval, failures, _] = decision.values;
        let typical = self.life.inverse_cumulative_hazard(failures);
        typical / interval + self.life.cumulative_hazard(typical + interval)
    }
}
