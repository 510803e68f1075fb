//! Maintenance policies. A policy says what a decision costs and how one cycle is simulated. The limits, the search,
//! the loop over a fleet, the statuses and the simulation are shared.

mod driver;
mod interval;
mod limits;
mod search;
mod simulation;
mod staged;
mod sums;

mod age;
mod block;
mod chance;
mod deferred;
mod dependent_modes;
mod finite_horizon;
mod geometric;
mod imperfect;
mod inspection;
mod minimal_repair;
mod modified_block;
mod opportunistic;
mod repair_cost_limit;
mod repair_or_replace;
mod repair_time_limit;
mod run_to_failure;

use std::ops::{Add, Mul, Range};

pub use driver::{Entry, Optima};

use crate::broadcast::{Asset, Broadcast};
use crate::laws::Random;
use crate::{Error, Outcome, Result};

static POLICIES: &[Entry] = &[
    Entry::of::<run_to_failure::RunToFailure>("run_to_failure"),
    Entry::of::<age::AgeReplacement>("age_replacement"),
    Entry::of::<block::BlockReplacement>("block_replacement"),
    Entry::of::<minimal_repair::MinimalRepair>("minimal_repair"),
    Entry::of::<deferred::DeferredReplacement>("deferred_replacement"),
    Entry::of::<modified_block::ModifiedBlockReplacement>("modified_block_replacement"),
    Entry::of::<imperfect::ImperfectMaintenance>("imperfect_maintenance"),
    Entry::of::<dependent_modes::DependentModes>("dependent_modes"),
    Entry::of::<chance::ChanceMaintenance>("chance_maintenance"),
    Entry::of::<geometric::GeometricProcess>("geometric_process"),
    Entry::of::<repair_or_replace::RepairOrReplace>("repair_or_replace"),
    Entry::of::<repair_cost_limit::RepairCostLimit>("repair_cost_limit"),
    Entry::of::<repair_time_limit::RepairTimeLimit>("repair_time_limit"),
    Entry::of::<opportunistic::OpportunisticReplacement>("opportunistic_replacement"),
    Entry::of::<finite_horizon::FiniteHorizonReplacement>("finite_horizon_replacement"),
    Entry::of::<inspection::Inspection>("inspection"),
];

pub fn named(name: &str) -> Result<&'static Entry> {
    POLICIES
        .iter()
        .find(|entry| entry.name == name)
        .ok_or_else(|| Error::Input(format!("there is no policy named {name:?}")))
}

/// The values are those of `wearout.Status`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Optimal = 0,
    RunToFailure = 1,
    AtLimit = 2,
    NotConverged = 3,
    Invalid = 4,
}

/// A saving below this counts as none.
const LEAST_SAVING: f64 = 1e-10;

/// The cost and the length of a cycle: expected, or as one turned out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cycle {
    pub cost: f64,
    pub length: f64,
}

impl Cycle {
    fn rate(self) -> f64 {
        self.cost / self.length
    }
}

impl Add for Cycle {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { cost: self.cost + other.cost, length: self.length + other.length }
    }
}

impl Mul<f64> for Cycle {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        Self { cost: self.cost * times, length: self.length * times }
    }
}

/// The values of a policy's `DECISIONS`, and its list of `intervals` if it has one.
#[derive(Clone, Debug, Default)]
pub struct Decision {
    pub values: [f64; 3],
    pub intervals: Vec<f64>,
}

impl Decision {
    fn of<const N: usize>(values: [f64; N]) -> Self {
        Self { values: std::array::from_fn(|i| values.get(i).copied().unwrap_or(f64::NAN)), intervals: Vec::new() }
    }
}

#[derive(Clone, Debug)]
pub struct Optimum {
    pub decision: Decision,
    pub cost: f64,
    pub saving: f64,
    pub status: Status,
}

/// The share of the plain alternative's cost that is saved. NaN where there is no such alternative.
fn saving(cost: f64, plain: f64) -> f64 {
    if cost == plain { 0.0 } else { (plain - cost) / plain.abs() }
}

pub trait Policy: Sized {
    /// The names of the decisions that are one number.
    const DECISIONS: &'static [&'static str];

    /// Whether an optimum has a list of `intervals` too.
    fn is_scheduled(_fleet: &Broadcast) -> bool {
        false
    }

    fn new(asset: &Asset) -> Outcome<Self>;

    /// The cost rate, or the total cost for a policy with an end.
    fn cost(&self, decision: &Decision) -> Outcome<f64>;

    /// Refuses a decision that cannot be simulated.
    fn check(&self, decision: &Decision) -> Outcome<()> {
        self.cost(decision).map(drop)
    }

    /// The best decision within the asset's limits, with those that it gives held fixed.
    fn optimize(&self, asset: &Asset) -> Outcome<Optimum>;

    /// Simulates the events of one cycle, without any formula of `cost`. A policy with an end gives the length 1.
    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle;

    /// Roughly how many events a cycle has, so that a simulation without end is refused.
    fn events(&self, _decision: &Decision) -> f64 {
        1.0
    }

    /// How many assets `optimize` solves in about 50 µs.
    fn grain(_fleet: &Broadcast) -> usize {
        1
    }

    /// A faster route for a whole block of assets. It sets the status of those that it solves.
    fn optimize_together(_fleet: &Broadcast, _block: Range<usize>, _optima: &mut Optima) {}
}
