//! Replace at failure only.

use super::{Cycle, Decision, Optimum, Policy, Status};
use crate::Outcome;
use crate::broadcast::{Asset, Broadcast};
use crate::laws::{Law, Random};

pub struct RunToFailure {
    life: Law,
    failure_cost: f64,
}

impl Policy for RunToFailure {
    const DECISIONS: &'static [&'static str] = &["interval"];

    fn new(asset: &Asset) -> Outcome<Self> {
        Ok(Self { life: asset.law("life"), failure_cost: asset.number("failure_cost") })
    }

    fn cost(&self, _: &Decision) -> Outcome<f64> {
        Ok(self.failure_cost / self.life.mean())
    }

    fn optimize(&self, _: &Asset) -> Outcome<Optimum> {
        let decision = Decision::of([f64::INFINITY]);
        Ok(Optimum { cost: self.cost(&decision)?, decision, saving: 0.0, status: Status::RunToFailure })
    }

    fn simulate(&self, _: &Decision, random: &mut Random) -> Cycle {
        Cycle { cost: self.failure_cost, length: self.life.sample(random) }
    }

    fn grain(_: &Broadcast) -> usize {
        256
    }
}
