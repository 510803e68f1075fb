//! Maintenance policies. A policy says what a decision costs and how one cycle is simulated. The limits, the search,
//! the loop over a fleet, the statuses and the simulation are shared.

mod constrain;
mod counted;
mod driver;
mod interval;
mod limits;
mod profile;
mod schedules;
mod search;
mod simulation;
mod smooth;
mod staged;
mod sums;
#[cfg(test)]
mod tests;

mod age;
mod age_reduction;
mod block;
mod block_with_modes;
mod chance;
mod deadline;
mod deferred;
mod delay_time;
mod dependent_modes;
mod extended_block;
mod failure_count;
mod failure_finding;
mod finite_horizon;
mod geometric;
mod group;
mod imperfect;
mod inspection;
mod joint;
mod minimal_repair;
mod modified_block;
mod opportunistic;
mod quasi_renewal;
mod repair_cost_limit;
mod repair_cost_rate_limit;
mod repair_or_replace;
mod repair_time_limit;
mod run_to_failure;
mod since_repair;
mod slip;

use std::ops::{Add, Mul};

pub use driver::{Entry, Optima};
pub use schedules::Schedules;

use crate::broadcast::Bind;
use crate::laws::{Law, Random};
use crate::numerics::lanes::{Mask, Real, Row};
use crate::{Error, Outcome, Result};

static POLICIES: &[Entry] = &[
    Entry::of::<run_to_failure::RunToFailure, run_to_failure::Arguments<Row>>("run_to_failure"),
    Entry::of::<age::AgeReplacement, age::Terms<Row>>("age_replacement"),
    Entry::of::<block::BlockReplacement, ()>("block_replacement"),
    Entry::of::<block_with_modes::BlockWithModes, ()>("block_replacement_with_modes"),
    Entry::of::<minimal_repair::MinimalRepair, minimal_repair::MinimalRepair<Row>>("minimal_repair"),
    Entry::of::<deferred::DeferredReplacement, deferred::DeferredReplacement<Row>>("deferred_replacement"),
    Entry::of::<modified_block::ModifiedBlockReplacement, ()>("modified_block_replacement"),
    Entry::of::<imperfect::ImperfectMaintenance, imperfect::PowerLaw<Row>>("imperfect_maintenance"),
    Entry::of::<dependent_modes::DependentModes, ()>("dependent_modes"),
    Entry::of::<chance::ChanceMaintenance, chance::ChanceMaintenance<Row>>("chance_maintenance"),
    Entry::of::<geometric::GeometricProcess, ()>("geometric_process"),
    Entry::of::<repair_or_replace::RepairOrReplace, ()>("repair_or_replace"),
    Entry::of::<repair_cost_limit::RepairCostLimit, ()>("repair_cost_limit"),
    Entry::of::<repair_time_limit::RepairTimeLimit, ()>("repair_time_limit"),
    Entry::of::<opportunistic::OpportunisticReplacement, ()>("opportunistic_replacement"),
    Entry::of::<finite_horizon::FiniteHorizonReplacement, ()>("finite_horizon_replacement"),
    Entry::of::<slip::WithSlip, ()>("age_replacement_with_slip"),
    Entry::of::<age_reduction::AgeReduction, ()>("age_reduction"),
    Entry::of::<deadline::WithDeadline, ()>("opportunistic_replacement_with_deadline"),
    Entry::of::<extended_block::ExtendedBlockReplacement, ()>("extended_block_replacement"),
    Entry::of::<failure_count::FailureCountReplacement, ()>("failure_count_replacement"),
    Entry::of::<group::GroupReplacement, ()>("group_replacement"),
    Entry::of::<quasi_renewal::QuasiRenewalMaintenance, ()>("quasi_renewal_maintenance"),
    Entry::of::<repair_cost_rate_limit::RepairCostRateLimit, ()>("repair_cost_rate_limit"),
    Entry::of::<since_repair::ReplacementSinceRepair, ()>("replacement_since_repair"),
    Entry::of::<joint::JointMaintenance, ()>("joint_maintenance"),
    Entry::of::<inspection::Inspection, ()>("inspection"),
    Entry::of::<delay_time::DelayTimeInspection, ()>("delay_time_inspection"),
    Entry::of::<failure_finding::FailureFinding, failure_finding::FailureFinding<Row>>("failure_finding"),
    Entry::of::<failure_finding::SeldomTested, ()>("failure_finding_target"),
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

impl Status {
    /// As it stands in a row.
    const fn number(self) -> f64 {
        self as u8 as f64
    }
}

/// A saving below this counts as none.
pub const LEAST_SAVING: f64 = 1e-10;

/// The cost and the length of a cycle: expected, or as one turned out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cycle<R = f64> {
    pub cost: R,
    pub length: R,
}

impl<R: Real> Cycle<R> {
    /// Stands for a cycle without end, which has this cost rate.
    fn steady(rate: R) -> Self {
        Self { cost: rate, length: R::of(1.0) }
    }

    #[inline(always)]
    fn rate(self) -> R {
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
pub struct Decision<R = f64> {
    pub values: [R; 3],
    /// In a row, NaN follows the last of each lane.
    pub intervals: Vec<R>,
}

impl<R: Real> Decision<R> {
    #[inline(always)]
    fn of<const N: usize>(given: [R; N]) -> Self {
        let mut values = [R::of(f64::NAN); 3];
        values[..N].copy_from_slice(&given);
        Self { values, intervals: Vec::new() }
    }
}

/// Those of a policy's `DECISIONS` that a call gives.
type Given<R = f64> = [Option<R>; 3];

#[derive(Clone, Debug)]
pub struct Optimum<R = f64, S = Status> {
    pub decision: Decision<R>,
    pub cost: R,
    pub saving: R,
    pub status: S,
}

/// The share of the plain alternative's cost that is saved. NaN where there is no such alternative.
#[inline(always)]
fn saving<R: Real>(cost: R, baseline: R) -> R {
    cost.equals(baseline).select(0.0, (baseline - cost) / baseline.abs())
}

crate::arguments! {
    /// A unit of this `age` runs for `delay` longer. It may fail meanwhile. Against that, each moment that it serves
    /// puts off costs that run at `cost_rate`.
    pub struct Delay {
        age: f64,
        delay: f64,
        cost_rate: f64,
    }
}

const NOTHING_TO_DEFER: &str = "this policy has no planned replacement that could be put off";

impl Delay {
    /// The cumulative hazard of the delay. It is infinite for a unit that has outlived its law.
    fn cumulative_hazard(&self, law: &Law) -> f64 {
        (law.cumulative_hazard(self.age + self.delay) - law.cumulative_hazard(self.age)).min(f64::INFINITY)
    }
}

/// A policy for one asset with any law.
pub trait Policy: Sized {
    type Arguments: Bind;
    /// What `optimize` takes beside the decisions.
    type Options: Bind;
    /// The names of the decisions that are one number.
    const DECISIONS: &'static [&'static str];
    /// About how many assets `optimize` solves in 50 µs.
    const GRAIN: usize = 1;

    fn new(arguments: Self::Arguments) -> Outcome<Self>;

    /// The cost rate, or the total cost for a policy with an end.
    fn cost(&self, decision: &Decision) -> Outcome<f64>;

    /// Refuses a decision that cannot be simulated.
    fn check(&self, decision: &Decision) -> Outcome<()> {
        self.cost(decision).map(drop)
    }

    /// The best decision that the options allow, with those that are given held fixed.
    fn optimize(&self, given: Given, options: &Self::Options) -> Outcome<Optimum>;

    /// Simulates the events of one cycle, without any formula of `cost`. A policy with an end gives the length 1.
    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle;

    /// The expected extra cost of putting off a planned replacement, with all later work moved too.
    fn deferral_cost(&self, _delay: Delay) -> Outcome<f64> {
        Err(NOTHING_TO_DEFER)
    }

    /// Roughly how many events a cycle has, so that a simulation without end is refused.
    fn events(&self, _decision: &Decision) -> f64 {
        1.0
    }
}

/// The same policy for a row of assets with parametric laws. A cost of NaN leaves an asset to its [`Policy`].
pub trait InLanes: Bind {
    type Options: Bind;
    /// What one row leaves for the next.
    type Memory: Default;
    /// Whether it has a `cost`.
    const PRICES: bool = false;
    /// How often `optimize` is asked, each time with the assets that are left.
    const ATTEMPTS: usize = 1;
    /// Whether its laws may be small systems of parametric parts, whose hazards can have any form.
    const TAKES_SYSTEMS: bool = false;

    fn cost(&self, _given: &Given<Row>) -> Row {
        Row::of(f64::NAN)
    }

    fn optimize(
        &self,
        _given: &Given<Row>,
        _options: &Self::Options,
        _attempt: usize,
        _memory: &mut Self::Memory,
    ) -> Option<Optimum<Row, Row>> {
        None
    }
}

impl InLanes for () {
    type Options = ();
    type Memory = ();
    const ATTEMPTS: usize = 0;
}
