//! The parts of one machine share a stop every T, and each is replaced at every k-th stop, or never.
//!
//! Given T the parts separate, but their sum has a local minimum for every pattern of multiples. So the search splits
//! the range of T, lowest bound first. A part that has one multiple all over a range is added to a polynomial there,
//! and is not looked at again. That keeps the work in step with the number of parts.

use std::collections::BTreeMap;

use rand::RngExt;

use super::block::BlockReplacement;
use super::block_with_modes::{self, BlockWithModes};
use super::constrain::Found;
use super::interval::{IntervalPolicy, continuous};
use super::limits::{Constraints, Limits, check_on_table};
use super::minimal_repair::MinimalRepair;
use super::search::Search;
use super::{Cycle, Decision, Given, LEAST_SAVING, Optimum, Policy, saving};
use crate::laws::{Law, Random};
use crate::numerics::chebyshev::{ORDER, Panel};
use crate::numerics::solve::minimum;
use crate::work::interrupted;
use crate::{Outcome, arguments};

arguments! {
    pub struct Arguments {
        /// These have an entry for each part. One that is repaired, minimally, has a 1.
        life: Vec<Law>,
        preventive_cost: Vec<f64>,
        failure_cost: Vec<f64>,
        is_repaired: Vec<f64>,
        /// The failure modes that have their own costs, each with the number of its part.
        modes: Option<Vec<Law>>,
        mode_costs: Option<Vec<f64>>,
        mode_parts: Option<Vec<f64>>,
        setup_cost: f64,
    }
}

enum Part {
    Block(Box<BlockReplacement>),
    WithModes(Box<BlockWithModes>),
    Repaired(MinimalRepair),
}

macro_rules! ask {
    ($part:expr, |$policy:ident| $question:expr) => {
        match $part {
            Part::Block(boxed) => {
                let $policy = &**boxed;
                $question
            }
            Part::WithModes(boxed) => {
                let $policy = &**boxed;
                $question
            }
            Part::Repaired($policy) => $question,
        }
    };
}

impl Part {
    fn rate(&self, interval: f64) -> f64 {
        ask!(self, |policy| policy.cycle(interval).map_or(f64::NAN, Cycle::rate))
    }

    fn best(&self, limits: Limits) -> Found {
        ask!(self, |policy| policy.best(limits))
    }

    fn law(&self) -> &Law {
        ask!(self, |policy| policy.law())
    }

    /// The best multiple of a base interval, which is ∞ for never, and its cost rate.
    fn multiple_of(&self, base: f64) -> (f64, f64) {
        if base == f64::INFINITY {
            return (base, self.rate(base));
        }
        let found = self.best(Limits { low: base, step: Some(base), ..Limits::NONE });
        ((found.interval / base).round(), found.cost)
    }

    /// The cost rate over one interval, or over a long time in the steady state if it is never replaced.
    fn simulate(&self, interval: f64, random: &mut Random) -> f64 {
        match self {
            _ if interval.is_finite() => ask!(self, |policy| IntervalPolicy::simulate(policy, interval, random).rate()),
            Self::Block(_) | Self::WithModes(_) if self.rate(interval) > 0.0 => {
                let (mean, mut time, mut cost) = (self.law().mean(), 0.0, 0.0);
                let start = mean * random.random_range(20.0..40.0);
                while time < start + 20.0 * mean {
                    let cycle = ask!(self, |policy| IntervalPolicy::simulate(policy, interval, random));
                    time += cycle.length;
                    cost += if (start..start + 20.0 * mean).contains(&time) { cycle.cost } else { 0.0 };
                }
                cost / (20.0 * mean)
            }
            _ => self.rate(interval),
        }
    }
}

pub struct JointMaintenance {
    parts: Vec<Part>,
    arguments: Arguments,
}

/// A range of the base interval.
struct Range {
    /// The cost rate of the parts that have one multiple all over it.
    settled: Panel,
    /// The other parts.
    open: Vec<usize>,
    /// Where that and the stops cost least.
    lowest: f64,
}

impl Arguments {
    /// The parts, each with this much more to pay for a planned replacement.
    fn parts(&self, extra: f64) -> Outcome<Vec<Part>> {
        let part = |(index, life): (usize, &Law)| {
            let (life, preventive_cost) = (life.clone(), self.preventive_cost[index] + extra);
            let all = self.modes.iter().flatten().zip(self.mode_costs.iter().flatten());
            let own = all.zip(self.mode_parts.iter().flatten()).filter(|(_, part)| **part == index as f64);
            let (modes, mode_costs): (Vec<_>, _) = own.map(|((mode, &cost), _)| (mode.clone(), cost)).unzip();
            let cost = self.failure_cost[index];
            Ok(if self.is_repaired[index] == 1.0 {
                Part::Repaired(MinimalRepair { life: continuous(life)?, preventive_cost, repair_cost: cost })
            } else if modes.is_empty() {
                Part::Block(Box::new(BlockReplacement::with(life, preventive_cost, cost)?))
            } else {
                let arguments = block_with_modes::Arguments { life, preventive_cost, modes, mode_costs };
                Part::WithModes(Box::new(IntervalPolicy::new(arguments)?))
            })
        };
        self.life.iter().enumerate().map(part).collect()
    }
}

impl JointMaintenance {
    fn rate(&self, base: f64) -> f64 {
        self.arguments.setup_cost / base + self.parts.iter().map(|part| part.multiple_of(base).1).sum::<f64>()
    }

    /// The part of a range from `low` to `high`, with a cost rate that it cannot go below. `free` has each part's own
    /// optimum.
    fn narrowed(&self, wider: Option<&Range>, low: f64, high: f64, free: &[Found]) -> (f64, Range) {
        let (nodes, stops) = (Panel::nodes(low, high), |base: f64| self.arguments.setup_cost / base);
        let mut values = nodes.map(|base| wider.map_or(0.0, |wider| wider.settled.at(base)));
        let (mut open, mut floor) = (Vec::new(), 0.0);
        for index in wider.map_or_else(|| (0..self.parts.len()).collect(), |wider| wider.open.clone()) {
            let (part, Found { interval, cost, .. }) = (&self.parts[index], free[index]);
            let ends = (interval.is_infinite() || interval / low - interval / high < 1.0)
                .then(|| [low, high].map(|base| part.multiple_of(base).0));
            if let Some([first, _]) =
                ends.filter(|[first, last]| first == last && (high < 1.2 * low || interval.is_infinite()))
            {
                let own = nodes.map(|base| part.rate(first * base));
                if Panel::through(low, high, &own).error() < 1e-10 * own[0] || own[0] == 0.0 {
                    (0..ORDER).for_each(|node| values[node] += own[node]);
                    continue;
                }
            }
            let within =
                |multiple: f64| part.best(Limits { low: multiple * low, high: multiple * high, ..Limits::NONE }).cost;
            let meets_its_optimum = (interval / high).ceil() <= interval / low;
            floor += ends
                .filter(|_| !meets_its_optimum)
                .map_or(cost, |ends| ends.map(within).into_iter().fold(f64::INFINITY, f64::min));
            open.push(index);
        }
        let settled = Panel::through(low, high, &values);
        let (rate, costs) =
            (|base: f64| settled.at(base) + stops(base), (0..ORDER).map(|node| values[node] + stops(nodes[node])));
        let (node, cost) = costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are nodes");
        let (lowest, cost) =
            minimum(rate, nodes[node.saturating_sub(1)], (nodes[node], cost), nodes[(node + 1).min(ORDER - 1)]);
        (cost + floor, Range { settled, open, lowest })
    }

    /// `alone` has the parts' optima if each paid for its own stops.
    fn local_minima(&self, alone: &[Found], search: &mut Search) {
        let free: Vec<Found> = self.parts.iter().map(|part| part.best(Limits::NONE)).collect();
        let planned = || alone.iter().chain(&free).map(|found| found.interval).filter(|interval| interval.is_finite());
        let (Limits { low, high, step, .. }, longest) = (search.limits, planned().fold(0.0, f64::max));
        [1.0, 0.3, 0.1].into_iter().for_each(|share| search.candidate(share * longest));
        // The stops alone rule out short intervals. Beyond every part's own optimum, all are past their best.
        let room = search.least_cost() - free.iter().map(|found| found.cost).sum::<f64>();
        let (low, high) = (low.max(self.arguments.setup_cost / room), high.min(3.0 * longest.max(low)));
        if !(room > 0.0 && low < high) {
            return;
        }
        // Bounds are not negative, so their bits are in their order.
        let (bound, whole) = self.narrowed(None, low, high, &free);
        let (mut ranges, mut count) = (BTreeMap::from([((bound.to_bits(), 0), whole)]), 0u64);
        while let Some(((bound, _), range)) = ranges.pop_first().filter(|_| !interrupted()) {
            let Panel { low, high, .. } = range.settled;
            if f64::from_bits(bound) >= search.least_cost() * (1.0 - LEAST_SAVING) {
                return;
            }
            match step {
                Some(step) if high - low < step => Some((low / step).ceil() * step)
                    .filter(|&base| base <= high)
                    .map_or((), |base| search.candidate(base)),
                _ if range.open.is_empty() => search.candidate(range.lowest),
                // A part's cost jumps where a multiple passes the age up to which its law is trusted.
                _ if high - low < 1e-10 * low => [low, high].into_iter().for_each(|base| search.candidate(base)),
                _ => {
                    for (low, high) in [(low, (low * high).sqrt()), ((low * high).sqrt(), high)] {
                        let (bound, half) = self.narrowed(Some(&range), low, high, &free);
                        count += 1;
                        ranges.insert((bound.max(0.0).to_bits(), count), half);
                    }
                }
            }
        }
    }

    /// The given multiples, or else the best.
    fn multiples(&self, decision: &Decision) -> Vec<f64> {
        let best = || self.parts.iter().map(|part| part.multiple_of(decision.values[0]).0).collect();
        if decision.intervals.is_empty() { best() } else { decision.intervals.clone() }
    }
}

impl Policy for JointMaintenance {
    type Arguments = Arguments;
    type Options = Constraints;
    const DECISIONS: &'static [&'static str] = &["interval"];

    fn new(arguments: Arguments) -> Outcome<Self> {
        Ok(Self { parts: arguments.parts(0.0)?, arguments })
    }

    /// The decision's `intervals` are the multiples.
    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        let base = decision.values[0];
        self.parts.iter().try_for_each(|part| check_on_table(part.law(), base))?;
        let rates = self.parts.iter().zip(self.multiples(decision)).map(|(part, multiple)| part.rate(multiple * base));
        Ok(self.arguments.setup_cost / base + rates.sum::<f64>())
    }

    fn optimize(&self, given: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let coarsest =
            self.parts.iter().map(Part::law).max_by(|a, b| a.step().unwrap_or(0.0).total_cmp(&b.step().unwrap_or(0.0)));
        let limits = Limits::of(constraints, given[0], coarsest.ok_or("the machine has no parts")?)?;
        self.parts.iter().try_for_each(|part| check_on_table(part.law(), limits.step.unwrap_or(limits.low)))?;
        // On its own, a part keeps to the step too.
        let own = Limits { low: limits.step.unwrap_or(0.0), step: limits.step, ..Limits::NONE };
        let alone: Vec<Found> =
            self.arguments.parts(self.arguments.setup_cost)?.iter().map(|part| part.best(own)).collect();
        let Found { interval, cost, status } =
            Search::run(limits, &|base| self.rate(base), |search| self.local_minima(&alone, search));
        let decision = Decision { intervals: self.multiples(&Decision::of([interval])), ..Decision::of([interval]) };
        Ok(Optimum { decision, cost, saving: saving(cost, alone.iter().map(|found| found.cost).sum()), status })
    }

    /// Each part has cycles of its own length, so a cycle here is one sample of each part's cost rate.
    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let base = decision.values[0];
        let rates =
            self.parts.iter().zip(&decision.intervals).map(|(part, multiple)| part.simulate(multiple * base, random));
        Cycle::steady(self.arguments.setup_cost / base + rates.sum::<f64>())
    }

    fn events(&self, decision: &Decision) -> f64 {
        let events = |(part, multiple): (&Part, &f64)| match multiple * decision.values[0] {
            f64::INFINITY => 50.0,
            interval => 1.0 + ask!(part, |policy| IntervalPolicy::events(policy, interval)),
        };
        self.parts.iter().zip(&decision.intervals).map(events).sum()
    }
}
