//! Runs any policy over a fleet.

use super::{Decision, Optimum, Policy, Status, simulation};
use crate::broadcast::{Asset, Broadcast, Refusals};
use crate::work::{Rows, for_blocks, interrupted};

/// Marks an asset that no route has solved yet.
pub(super) const UNSOLVED: u8 = u8::MAX;

/// The results of a fleet, or of a block of it, as columns.
pub struct Optima<'a> {
    pub decisions: Vec<&'a mut [f64]>,
    pub cost: &'a mut [f64],
    pub saving: &'a mut [f64],
    pub status: &'a mut [u8],
    /// Empty unless the policy is scheduled.
    pub intervals: &'a mut [Vec<f64>],
}

impl Rows for Optima<'_> {
    fn split(self, head: usize, total: usize) -> (Self, Self) {
        let columns = ((self.decisions, self.intervals), ((self.cost, self.saving), self.status));
        let whole =
            |((decisions, intervals), ((cost, saving), status))| Self { decisions, cost, saving, status, intervals };
        let (first, rest) = columns.split(head, total);
        (whole(first), whole(rest))
    }
}

impl Optima<'_> {
    pub(super) fn set(&mut self, row: usize, optimum: Optimum) {
        self.decisions.iter_mut().zip(optimum.decision.values).for_each(|(column, value)| column[row] = value);
        let status = if optimum.cost.is_nan() && optimum.status != Status::Invalid {
            Status::NotConverged
        } else {
            optimum.status
        };
        (self.cost[row], self.saving[row], self.status[row]) = (optimum.cost, optimum.saving, status as u8);
        if let Some(intervals) = self.intervals.get_mut(row) {
            *intervals = optimum.decision.intervals;
        }
    }
}

/// Takes the cycles and the seed, and fills in the mean and its standard error.
type Simulate = fn(&Broadcast, u64, u64, (&mut [f64], &mut [f64])) -> Refusals;

/// A policy with its type erased, as the bindings see it.
pub struct Entry {
    pub name: &'static str,
    pub decisions: &'static [&'static str],
    pub is_scheduled: fn(&Broadcast) -> bool,
    pub cost: fn(&Broadcast, &mut [f64]) -> Refusals,
    pub optimize: fn(&Broadcast, Optima) -> Refusals,
    pub simulate: Simulate,
}

impl Entry {
    pub const fn of<P: Policy>(name: &'static str) -> Self {
        let (decisions, is_scheduled) = (P::DECISIONS, P::is_scheduled);
        Self {
            name,
            decisions,
            is_scheduled,
            cost: cost::<P>,
            optimize: optimize::<P>,
            simulate: simulation::simulate::<P>,
        }
    }
}

/// The decision that an asset's arguments give. What they leave out is NaN. Negative `intervals` are padding.
pub(super) fn given<P: Policy>(asset: &Asset) -> Decision {
    let value = |index: usize| P::DECISIONS.get(index).and_then(|name| asset.optional(name)).unwrap_or(f64::NAN);
    let mut intervals = if asset.fleet.has("intervals") { asset.numbers("intervals") } else { Vec::new() };
    intervals.retain(|&interval| interval >= 0.0);
    Decision { values: std::array::from_fn(value), intervals }
}

fn cost<P: Policy>(fleet: &Broadcast, costs: &mut [f64]) -> Refusals {
    fleet.fill_from_models(costs, 32, P::new, |policy, asset| policy.cost(&given::<P>(asset)))
}

/// The first unsolved row. Whole runs are tested at once, which is vectorised.
pub(super) fn unsolved(statuses: &[u8]) -> Option<usize> {
    let solved = statuses
        .as_chunks::<32>()
        .0
        .iter()
        .take_while(|run| run.iter().fold(0, |any, &status| any | status) != UNSOLVED);
    let skipped = 32 * solved.count();
    statuses[skipped..].iter().position(|&status| status == UNSOLVED).map(|place| skipped + place)
}

fn optimize<P: Policy>(fleet: &Broadcast, optima: Optima) -> Refusals {
    let refusals = Refusals::default();
    for_blocks(fleet.size, P::grain(fleet), optima, |block, mut optima| {
        optima.status.fill(UNSOLVED);
        P::optimize_together(fleet, block.clone(), &mut optima);
        let solve = |asset: Asset| refusals.accept(&asset, P::new(&asset).and_then(|policy| policy.optimize(&asset)));
        let invalid =
            || Optimum { decision: Decision::of([]), cost: f64::NAN, saving: f64::NAN, status: Status::Invalid };
        let mut row = 0;
        while let Some(skipped) = unsolved(&optima.status[row..]).filter(|_| !interrupted()) {
            row += skipped;
            optima.set(row, fleet.asset(block.start + row).and_then(solve).unwrap_or_else(invalid));
        }
    });
    refusals
}
