//! The minimal cut sets, as a zero-suppressed diagram: each path to `ALWAYS` is a set, so none need be listed.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Diagram;
use super::build::Apply;
use super::diagram::Variable;
use super::nodes::{ALWAYS, ENDS, Id, MOST_NODES, Memo, NEVER, Node, Pair, Recursion, Step, Stop, Store, upwards};
use crate::Result;
use crate::work::interrupted;

/// For probabilities below `RARE`, this many terms of the series give ln(1 − p) in full.
const TERMS: usize = 8;
const RARE: f64 = 0.01;

/// A node's `level` is its event's number. The events of a path are in no particular order.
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
        while self.diagram[outcome as usize].level < sets.level {
            outcome = self.diagram[outcome as usize].low;
        }
        let (without, with) = self.diagram[outcome as usize].split(outcome, sets.level);
        Step::Split(sets.level, (sets.low, without), (sets.high, with))
    }

    fn join(&mut self, level: u32, low: Id, high: Id) -> Id {
        if high == NEVER { low } else { self.store.add(Node { level, low, high }) }
    }

    fn size(&self) -> usize {
        self.store.nodes.len()
    }
}

/// The least coherent function above the diagram's, which holds wherever some of the events that have occurred would
/// bring about the top event on their own. Gives its nodes, and its node for each of the diagram's.
fn coherent_cover(diagram: &Diagram) -> Result<(Vec<Node>, Vec<Id>)> {
    let (mut store, mut memo, mut covers) = (Store::new(), Memo::new(), vec![NEVER, ALWAYS]);
    for node in &diagram.nodes[2..] {
        let (low, high) = (covers[node.low as usize], covers[node.high as usize]);
        let high = Apply { store: &mut store, decisive: ALWAYS }.solve((low, high), &mut memo)?;
        covers.push(store.decision(Node { level: node.level, low, high }));
    }
    Ok((store.nodes, covers))
}

/// Which of these nodes the root depends on, through modules too. `module` gives the root of a level's, if it is one.
fn needed(nodes: &[Node], root: Id, module: impl Fn(u32) -> Option<Id>) -> Vec<bool> {
    let mut is_needed = vec![false; nodes.len()];
    is_needed[root as usize] = true;
    for (id, node) in nodes.iter().enumerate().skip(2).rev() {
        if is_needed[id] {
            [node.low, node.high].into_iter().chain(module(node.level)).for_each(|id| is_needed[id as usize] = true);
        }
    }
    is_needed
}

/// A family whose modules are replaced by their own sets, so that only events are left.
fn with_events_only(families: &[Node], root: Id, variable: impl Fn(u32) -> Variable) -> Result<CutSets> {
    /// A family, the sets by which each of its own goes on, and the sets that stand beside them all.
    type Task = (Id, Id, Id);
    let (mut nodes, mut done) = (ENDS.to_vec(), FxHashMap::<Task, Id>::default());
    let known = |done: &FxHashMap<Task, Id>, task: Task| match task.0 {
        NEVER => Ok(task.2),
        // Only the top can have the empty set, and then it has no other.
        ALWAYS => Ok(task.1),
        _ => done.get(&task).copied().ok_or(task),
    };
    let mut waiting = vec![(root, ALWAYS, NEVER)];
    while let Some(&task @ (id, then, beside)) = waiting.last() {
        if known(&done, task).is_ok() {
            waiting.pop();
            continue;
        }
        let node = families[id as usize];
        let mut answer = || {
            let (low, high) = (known(&done, (node.low, then, beside))?, known(&done, (node.high, then, NEVER))?);
            match variable(node.level) {
                Variable::Module(own) => known(&done, (own, high, low)),
                Variable::Event(event) => {
                    nodes.push(Node { level: event as u32, low, high });
                    Ok(nodes.len() as Id - 1)
                }
            }
        };
        match answer() {
            Ok(found) => _ = done.insert(task, found),
            Err(first) => waiting.push(first),
        }
        if done.len() > MOST_NODES / 2 {
            return Err(Stop::Limit.into());
        }
        if done.len().is_multiple_of(4096) && interrupted() {
            return Err(Stop::Interrupted.into());
        }
    }
    Ok(CutSets { nodes, root: known(&done, (root, ALWAYS, NEVER)).unwrap_or(NEVER) })
}

impl CutSets {
    /// Rauzy's method: an event joins the minimal sets that suffice with it, unless they suffice without it.
    pub fn new(diagram: &Diagram) -> Result<Self> {
        let cover = if diagram.is_coherent { None } else { Some(coherent_cover(diagram)?) };
        let nodes = cover.as_ref().map_or(&diagram.nodes[..], |(nodes, _)| nodes);
        let covering = |id: Id| cover.as_ref().map_or(id, |(_, covers)| covers[id as usize]);
        let module = |level: u32| match diagram.variables[level as usize] {
            Variable::Module(root) => Some(covering(root)),
            Variable::Event(_) => None,
        };
        let (mut store, mut memo, mut minimal) = (Store::new(), Memo::new(), vec![NEVER, ALWAYS]);
        for (node, is_needed) in nodes.iter().zip(needed(nodes, covering(diagram.root), module)).skip(2) {
            if !is_needed {
                minimal.push(NEVER);
                continue;
            }
            let mut filter = Insufficient { store: &mut store, diagram: nodes };
            let high = filter.solve((minimal[node.high as usize], node.low), &mut memo)?;
            minimal.push(filter.join(node.level, minimal[node.low as usize], high));
        }
        let variable = |level: u32| {
            module(level).map_or(diagram.variables[level as usize], |root| Variable::Module(minimal[root as usize]))
        };
        with_events_only(&store.nodes, minimal[covering(diagram.root) as usize], variable)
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
                set.push(node.level);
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
                let further = weight * probabilities[node.level as usize];
                let without = (promise(node.low, weight), node.low, best.2, best.3);
                let with = (promise(node.high, further), node.high, further.to_bits(), Some(links.len()));
                links.push((node.level, best.3));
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
                let with = weight * probabilities[node.level as usize];
                waiting.extend([(node.low as usize, weight), (node.high as usize, with)]);
            }
        }
        -f64::exp_m1(-exposure)
    }
}
