//! The minimal cut sets, as a zero-suppressed diagram: each path to `ALWAYS` is a set, so none need be listed.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Diagram;
use super::nodes::{ALWAYS, Id, NEVER, Node, Pair, Recursion, Step, Store, upwards};
use crate::Result;
use crate::work::interrupted;

/// For probabilities below `RARE`, this many terms of the series give ln(1 − p) in full.
const TERMS: usize = 8;
const RARE: f64 = 0.01;

pub struct CutSets {
    nodes: Vec<Node>,
    root: Id,
}

/// The sets of a family that do not bring about a node of the tree's own diagram.
struct Insufficient<'a> {
    store: &'a mut Store,
    diagram: &'a [Node],
}

impl Recursion for Insufficient<'_> {
    type Value = Id;

    fn step(&self, (family, mut outcome): Pair) -> Step<Id> {
        if outcome == ALWAYS {
            return Step::Done(NEVER);
        }
        if family <= ALWAYS || outcome == NEVER {
            return Step::Done(family);
        }
        let sets = self.store.get(family);
        // No set has an event earlier than the family's first.
        while self.diagram[outcome as usize].event < sets.event {
            outcome = self.diagram[outcome as usize].low;
        }
        let (without, with) = self.diagram[outcome as usize].split(outcome, sets.event);
        Step::Split(sets.event, (sets.low, without), (sets.high, with))
    }

    fn join(&mut self, event: u32, low: Id, high: Id) -> Id {
        if high == NEVER { low } else { self.store.add(Node { event, low, high }) }
    }
}

impl CutSets {
    /// Rauzy's method: an event joins the minimal sets that suffice with it, unless they suffice without it.
    pub fn new(diagram: &Diagram) -> Result<Self> {
        let (mut store, mut memo, mut minimal) = (Store::new(), FxHashMap::default(), vec![NEVER, ALWAYS]);
        for node in &diagram.nodes[2..] {
            let mut filter = Insufficient { store: &mut store, diagram: &diagram.nodes };
            let high = filter.solve((minimal[node.high as usize], node.low), &mut memo)?;
            minimal.push(filter.join(node.event, minimal[node.low as usize], high));
            store.check()?;
        }
        let (nodes, root) = store.below(minimal[diagram.root as usize]);
        Ok(Self { nodes, root })
    }

    pub fn count(&self) -> f64 {
        upwards(&self.nodes, [0.0, 1.0], |_, low, high| low + high)[self.root as usize]
    }

    /// The number of events in the smallest set below each node.
    fn least_orders(&self) -> Vec<usize> {
        upwards(&self.nodes, [usize::MAX / 2, 0], |_, low, high| low.min(high + 1))
    }

    fn greatest_probabilities(&self, probabilities: &[f64]) -> Vec<f64> {
        upwards(&self.nodes, [0.0, 1.0], |event, low: f64, high| low.max(probabilities[event] * high))
    }

    /// The sets of at most `max_order` events, or `None` if they have more than `most_events` in all.
    pub fn list(&self, max_order: usize, most_events: usize) -> Option<Vec<Vec<u32>>> {
        let least = self.least_orders();
        let (mut sets, mut total, mut set, mut waiting) = (Vec::new(), 0, Vec::new(), vec![(self.root, 0)]);
        while let Some((mut id, order)) = waiting.pop() {
            set.truncate(order);
            while id > ALWAYS && set.len() + least[id as usize] <= max_order {
                let node = self.nodes[id as usize];
                waiting.push((node.low, set.len()));
                set.push(node.event);
                id = node.high;
            }
            if id == ALWAYS && set.len() <= max_order {
                sets.push(set.clone());
                total += set.len();
                if total > most_events || (sets.len().is_multiple_of(4096) && interrupted()) {
                    return None;
                }
            }
        }
        Some(sets)
    }

    /// The `count` likeliest sets that can occur, each with its probability, by best-first search.
    pub fn likeliest(&self, probabilities: &[f64], count: usize) -> Vec<(Vec<u32>, f64)> {
        let greatest = self.greatest_probabilities(probabilities);
        // The bits of a probability are in the order of its value.
        let promise = |id: Id, weight: f64| (weight * greatest[id as usize]).to_bits();
        // Sets share their beginnings: each link has an event and the index of the link before it.
        let (mut sets, mut links) = (Vec::new(), Vec::<(u32, Option<usize>)>::new());
        let mut waiting = BinaryHeap::from([(promise(self.root, 1.0), self.root, 1f64.to_bits(), None)]);
        while let Some(mut best) = waiting.pop().filter(|best| best.0 > 0 && sets.len() < count && !interrupted()) {
            // The better branch is followed to its end at once, or rounding would scatter the search among ties.
            while best.1 > ALWAYS {
                let (node, weight) = (self.nodes[best.1 as usize], f64::from_bits(best.2));
                let further = weight * probabilities[node.event as usize];
                let without = (promise(node.low, weight), node.low, best.2, best.3);
                let with = (promise(node.high, further), node.high, further.to_bits(), Some(links.len()));
                links.push((node.event, best.3));
                waiting.push(with.min(without));
                best = with.max(without);
            }
            let set = std::iter::successors(best.3, |&link| links[link].1).map(|link| links[link].0);
            sets.push((set.collect(), f64::from_bits(best.2)));
        }
        sets
    }

    /// 1 − Π(1 − p) over all the sets. Only the few likely ones are visited: the others are summed by powers.
    pub fn bound(&self, probabilities: &[f64]) -> f64 {
        let greatest = self.greatest_probabilities(probabilities);
        let powers = |p: f64| -> [f64; TERMS] { std::array::from_fn(|k| p.powi(k as i32 + 1)) };
        let events: Vec<_> = probabilities.iter().map(|&p| powers(p)).collect();
        let sums = upwards(&self.nodes, [[0.0; TERMS], [1.0; TERMS]], |event, low, high| {
            std::array::from_fn(|k| low[k] + events[event][k] * high[k])
        });
        let (mut exposure, mut waiting) = (0.0, vec![(self.root as usize, 1.0)]);
        while let Some((id, weight)) = waiting.pop().filter(|_| exposure < 40.0) {
            if weight * greatest[id] < RARE {
                exposure += (0..TERMS).map(|k| powers(weight)[k] * sums[id][k] / (k + 1) as f64).sum::<f64>();
            } else if id == ALWAYS as usize {
                exposure -= f64::ln_1p(-weight);
            } else {
                let node = self.nodes[id];
                let with = weight * probabilities[node.event as usize];
                waiting.extend([(node.low as usize, weight), (node.high as usize, with)]);
            }
        }
        -f64::exp_m1(-exposure)
    }
}
