//! Runs any policy over a fleet: in rows of assets where it can, and one asset at a time for those that are left.

use std::marker::PhantomData;

use super::schedules::{Block, Schedules};
use super::{Decision, Given, InLanes, Optimum, Policy, Status, simulation};
use crate::Result;
use crate::broadcast::{Assets, Bind, Bound, Broadcast, Column, Reach, Reader, Refusals, Shared, Work, pointwise};
use crate::numerics::lanes::{Real, Row};
use crate::numerics::solve::meeting;
use crate::work::{Rows, for_blocks, interrupted};

/// The results of a fleet, or of a block of it, as columns.
pub struct Optima<'a> {
    pub decisions: Vec<&'a mut [f64]>,
    pub cost: &'a mut [f64],
    pub saving: &'a mut [f64],
    pub status: &'a mut [u8],
    /// For a policy that is scheduled.
    pub schedules: Option<&'a Schedules>,
}

impl Rows for Optima<'_> {
    fn split(self, head: usize, total: usize) -> (Self, Self) {
        let Self { decisions, cost, saving, status, schedules } = self;
        let (first, rest) = ((decisions, cost), (saving, status)).split(head, total);
        let whole = |((decisions, cost), (saving, status))| Self { decisions, cost, saving, status, schedules };
        (whole(first), whole(rest))
    }
}

impl Optima<'_> {
    fn set(&mut self, place: usize, &Optimum { ref decision, cost, saving, status }: &Optimum) {
        self.decisions.iter_mut().zip(decision.values).for_each(|(column, value)| column[place] = value);
        let status = if cost.is_nan() && status != Status::Invalid { Status::NotConverged } else { status };
        (self.cost[place], self.saving[place], self.status[place]) = (cost, saving, status as u8);
    }

    #[inline(always)]
    fn set_row(&mut self, assets: Assets, first: usize, optimum: &Optimum<Row, Row>) {
        for (column, row) in self.decisions.iter_mut().zip(&optimum.decision.values) {
            assets.write(row, column, first, |value| value);
        }
        assets.write(&optimum.cost, self.cost, first, |value| value);
        assets.write(&optimum.saving, self.saving, first, |value| value);
        // The sum has the small whole number in its last bits.
        assets.write(&optimum.status, self.status, first, |status| (status + 2f64.powi(52)).to_bits() as u8);
    }
}

#[inline(never)]
fn list_row(lists: &mut Block, assets: Assets, intervals: &[Row]) {
    for lane in 0..assets.count() {
        let count = intervals.partition_point(|row| !row.0[lane].is_nan());
        lists.set(assets.in_lane(lane), intervals[..count].iter().map(|row| row.0[lane]));
    }
}

/// The decisions of the policy `P` that a call gives.
struct Decided<P, R = f64>(Given<R>, PhantomData<fn(P)>);

impl<P: Policy, R: Real> Bind for Decided<P, R> {
    type Columns<'a> = [Option<&'a Column<'a>>; 3];

    fn bind<'a>(reader: &mut Reader<'a>, _: &'static str) -> Result<Self::Columns<'a>> {
        let mut columns = [None; 3];
        for (column, name) in columns.iter_mut().zip(P::DECISIONS) {
            *column = Option::<R>::bind(reader, name)?;
        }
        Ok(columns)
    }

    fn get([first, second, third]: &Self::Columns<'_>, assets: Assets) -> Self {
        Self([Bind::get(first, assets), Bind::get(second, assets), Bind::get(third, assets)], PhantomData)
    }

    #[inline(always)]
    fn update(&mut self, columns: &Self::Columns<'_>, assets: Assets) {
        for (given, column) in self.0.iter_mut().zip(columns) {
            given.update(column, assets);
        }
    }
}

crate::arguments! {
    struct Schedule {
        /// Negative ones are padding.
        intervals: Option<Vec<f64>>,
    }
}

fn decision<P>((given, schedule): (Decided<P>, Schedule)) -> Decision {
    let mut intervals = schedule.intervals.unwrap_or_default();
    intervals.retain(|&interval| interval >= 0.0);
    Decision { values: given.0.map(|value| value.unwrap_or(f64::NAN)), intervals }
}

fn cost<P: Policy, L: InLanes>(call: &Broadcast, costs: &mut [f64]) -> Result<Refusals> {
    let each = call.bind::<((P::Arguments, (Decided<P>, Schedule)), Shared)>()?;
    let work = Work { build: P::new, compute: &pointwise(|policy: &P, given| policy.cost(&decision(given))) };
    let one_by_one = |costs| Ok(each.fill_from_models(costs, P::GRAIN.max(8), &work));
    if !L::PRICES {
        return one_by_one(costs);
    }
    let Ok(rows) = call.bind::<((L, Decided<P, Row>), Shared)>() else { return one_by_one(costs) };
    let refusals = Refusals::default();
    rows.fill_in_rows(
        costs,
        L::TAKES_SYSTEMS,
        #[inline(always)]
        |((policy, given), _)| policy.cost(&given.0),
        |first, left, costs| each.fill_some_from_models((first, left), costs, &refusals, &work),
    );
    Ok(refusals)
}

fn optimize<P: Policy, L: InLanes>(call: &Broadcast, optima: Optima) -> Result<Refusals> {
    let each = call.bind::<(P::Arguments, (Decided<P>, P::Options))>()?;
    // A route in lanes that does not read every argument of the call is not the route for it.
    let rows = (L::ATTEMPTS > 0).then(|| call.bind::<(L, (Decided<P, Row>, L::Options))>().ok()).flatten();
    let refusals = Refusals::default();
    let solve = |asset: usize| {
        let (arguments, (given, options)) = each.get(asset)?;
        refusals.accept(asset, P::new(arguments).and_then(|policy| policy.optimize(given.0, &options)))
    };
    // An asset that a row leaves may be far dearer, so only a large fleet gets large blocks.
    let slow_grain = if rows.is_some() && L::TAKES_SYSTEMS { P::GRAIN.next_multiple_of(16) } else { P::GRAIN };
    let is_quick = rows.as_ref().is_some_and(Bound::is_parametric);
    let grain = if is_quick { (call.size / 64).clamp(P::GRAIN, 2048).next_multiple_of(16) } else { slow_grain };
    for_blocks(call.size, grain, optima, |block, mut optima| {
        let (first, mut memory) = (block.start, L::Memory::default());
        let mut lists = optima.schedules.map(|_| Block::new(block.clone()));
        let left = match &rows {
            Some(rows) if L::ATTEMPTS > 0 => rows.in_rows(
                block,
                Reach { attempts: L::ATTEMPTS, systems: L::TAKES_SYSTEMS },
                #[inline(always)]
                |(policy, (given, options)), assets, attempt| {
                    let Some(optimum) = policy.optimize(&given.0, options, attempt, &mut memory) else {
                        return Row::of(f64::NAN);
                    };
                    optima.set_row(assets, first, &optimum);
                    if let Some(lists) = &mut lists {
                        list_row(lists, assets, &optimum.decision.intervals);
                    }
                    optimum.cost
                },
            ),
            _ => block.collect(),
        };
        for asset in left.into_iter().take_while(|_| !interrupted()) {
            let invalid =
                Optimum { decision: Decision::of([]), cost: f64::NAN, saving: f64::NAN, status: Status::Invalid };
            let optimum = solve(asset).unwrap_or(invalid);
            optima.set(asset - first, &optimum);
            if let Some(lists) = &mut lists {
                lists.set(asset, optimum.decision.intervals.into_iter());
            }
        }
        if let Some((schedules, lists)) = optima.schedules.zip(lists) {
            schedules.add(lists);
        }
    });
    Ok(refusals)
}

fn simulate<P: Policy>(
    call: &Broadcast,
    cycles: u64,
    seed: u64,
    results: (&mut [f64], &mut [f64]),
) -> Result<Refusals> {
    let (each, refusals) = (call.bind::<(P::Arguments, (Decided<P>, Schedule))>()?, Refusals::default());
    for_blocks(call.size, 1, results, |block, (means, errors)| {
        for (place, asset) in block.enumerate().take_while(|_| !interrupted()) {
            let policy = || P::new(each.get(asset).expect("it is valid").0);
            let estimate =
                |(_, given)| refusals.accept(asset, simulation::estimate(policy, &decision(given), cycles, seed));
            (means[place], errors[place]) = each.get(asset).and_then(estimate).unwrap_or((f64::NAN, f64::NAN));
        }
    });
    Ok(refusals)
}

fn deferral_cost<P: Policy>(call: &Broadcast, costs: &mut [f64]) -> Result<Refusals> {
    Ok(call.bind()?.fill_from_models(costs, 32, &Work { build: P::new, compute: &pointwise(P::deferral_cost) }))
}

crate::arguments! {
    struct Crossing {
        ceiling: f64,
        /// Intervals whose costs are above the ceiling, and not above it.
        dearer: f64,
        cheaper: f64,
    }
}

/// The interval between two others at which the cost meets a ceiling, and does not pass it. A decision that is not
/// given is at its best.
fn crossing<P: Policy>(call: &Broadcast, intervals: &mut [f64]) -> Result<Refusals> {
    let find = |policy: &P, ((Decided([_, second, third], _), options), crossing): ((Decided<P>, _), Crossing)| {
        let cost = |interval: f64| match [Some(interval), second, third] {
            given if given[..P::DECISIONS.len()].contains(&None) => Ok(policy.optimize(given, &options)?.cost),
            given => policy.cost(&Decision::of(given.map(|value| value.unwrap_or(f64::NAN)))),
        };
        let excess = |interval| cost(interval).map_or(f64::NAN, |cost| (cost / crossing.ceiling).ln());
        Ok(meeting(&excess, crossing.dearer, crossing.cheaper))
    };
    Ok(call.bind()?.fill_from_models(intervals, 4, &Work { build: P::new, compute: &pointwise(find) }))
}

/// Takes the cycles and the seed, and fills in the mean and its standard error.
type Simulate = fn(&Broadcast, u64, u64, (&mut [f64], &mut [f64])) -> Result<Refusals>;

/// A policy with its type erased, as the bindings see it.
pub struct Entry {
    pub name: &'static str,
    pub decisions: &'static [&'static str],
    pub cost: fn(&Broadcast, &mut [f64]) -> Result<Refusals>,
    pub deferral_cost: fn(&Broadcast, &mut [f64]) -> Result<Refusals>,
    pub crossing: fn(&Broadcast, &mut [f64]) -> Result<Refusals>,
    pub optimize: fn(&Broadcast, Optima) -> Result<Refusals>,
    pub simulate: Simulate,
}

impl Entry {
    /// `L` is the policy for a row of assets, or `()`.
    pub const fn of<P: Policy, L: InLanes>(name: &'static str) -> Self {
        Self {
            name,
            decisions: P::DECISIONS,
            cost: cost::<P, L>,
            deferral_cost: deferral_cost::<P>,
            crossing: crossing::<P>,
            optimize: optimize::<P, L>,
            simulate: simulate::<P>,
        }
    }
}
