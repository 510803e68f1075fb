//! Replace at failure only.

use super::age::{AgeReplacement, Modes};
use super::interval::IntervalPolicy;
use super::{Cycle, Decision, Given, InLanes, Optimum, Policy, Status};
use crate::laws::{Law, Random};
use crate::numerics::lanes::{Real, Row};
use crate::{Outcome, arguments};

arguments! {
    pub struct Arguments<R> {
        life: Law<R>,
        failure_cost: R,
    }
}

/// This is age replacement that is never due.
pub struct RunToFailure(AgeReplacement);

impl Policy for RunToFailure {
    type Arguments = (Arguments, Modes);
    type Options = ();
    const DECISIONS: &'static [&'static str] = &["interval"];
    const GRAIN: usize = 32;

    fn new((Arguments { life, failure_cost }, modes): Self::Arguments) -> Outcome<Self> {
        Ok(Self(AgeReplacement::plain(life, 0.0, failure_cost).with_modes(modes)))
    }

    fn cost(&self, _: &Decision) -> Outcome<f64> {
        Ok(self.0.baseline_rate())
    }

    fn optimize(&self, _: Given, (): &()) -> Outcome<Optimum> {
        let decision = Decision::of([f64::INFINITY]);
        Ok(Optimum { cost: self.cost(&decision)?, decision, saving: 0.0, status: Status::RunToFailure })
    }

    fn simulate(&self, _: &Decision, random: &mut Random) -> Cycle {
        IntervalPolicy::simulate(&self.0, f64::INFINITY, random)
    }

    fn events(&self, _: &Decision) -> f64 {
        IntervalPolicy::events(&self.0, f64::INFINITY)
    }
}

impl InLanes for Arguments<Row> {
    type Options = ();
    type Memory = ();
    const PRICES: bool = true;
    const TAKES_SYSTEMS: bool = true;

    #[inline(always)]
    fn cost(&self, _: &Given<Row>) -> Row {
        self.failure_cost / self.life.mean()
    }

    #[inline(always)]
    fn optimize(&self, given: &Given<Row>, (): &(), _: usize, (): &mut ()) -> Option<Optimum<Row, Row>> {
        let (decision, status) = (Decision::of([Row::of(f64::INFINITY)]), Row::of(Status::RunToFailure.number()));
        Some(Optimum { decision, cost: self.cost(given), saving: Row::of(0.0), status })
    }
}
