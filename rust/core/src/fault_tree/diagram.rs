//! The binary decision diagram of a tree: exact probabilities and importance.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::nodes::{ALWAYS, Id, NEVER, Node, Pair, Recursion, Step, Store, upwards};
use crate::Result;
use crate::laws::system::{Odds, Structure, Weight};

/// Occurs if at least this many of its inputs do. The inputs number the events first, and then the earlier gates.
/// With no inputs, 0 is true and 1 is false.
pub type Gate = (usize, Vec<usize>);

/// The events are decided in the order of their numbers.
#[derive(Clone)]
pub struct Diagram {
    pub(super) nodes: Arc<[Node]>,
    pub(super) root: Id,
}

/// "And" where the end that decides is `NEVER`, and "or" where it is `ALWAYS`.
struct Apply<'a> {
    store: &'a mut Store,
    decisive: Id,
}

impl Recursion for Apply<'_> {
    type Value = Id;

    fn step(&self, (first, second): Pair) -> Step<Id> {
        let (older, newer) = (first.min(second), first.max(second));
        if older == self.decisive || newer == self.decisive {
            return Step::Done(self.decisive);
        }
        if older <= ALWAYS || older == newer {
            return Step::Done(newer);
        }
        split(&self.store.nodes, (older, newer))
    }

    fn join(&mut self, event: u32, low: Id, high: Id) -> Id {
        if low == high { low } else { self.store.add(Node { event, low, high }) }
    }
}

fn split<T>(nodes: &[Node], (first, second): Pair) -> Step<T> {
    let (one, other) = (nodes[first as usize], nodes[second as usize]);
    let event = one.event.min(other.event);
    let (one, other) = (one.split(first, event), other.split(second, event));
    Step::Split(event, (one.0, other.0), (one.1, other.1))
}

/// The probability that the second node holds and the first, which implies it, does not.
/// Where a subtraction would lose digits, it is a sum over the events instead.
struct Excess<'a> {
    nodes: &'a [Node],
    events: &'a [Odds<f64>],
    odds: &'a [Odds<f64>],
}

impl Recursion for Excess<'_> {
    type Value = f64;

    fn step(&self, (lesser, greater): Pair) -> Step<f64> {
        let (gap, size) = gap(self.odds[lesser as usize], self.odds[greater as usize]);
        if lesser == greater || gap >= 1e-4 * size { Step::Done(gap) } else { split(self.nodes, (lesser, greater)) }
    }

    fn join(&mut self, event: u32, low: f64, high: f64) -> f64 {
        self.events[event as usize].working * low + self.events[event as usize].failed * high
    }
}

/// How much likelier `high` is to have failed, from the smaller probabilities, and the size of those.
fn gap<W: Weight>(low: Odds<W>, high: Odds<W>) -> (W, W) {
    if high.failed.over(low.working) < 1.0 {
        (high.failed - low.failed, high.failed)
    } else {
        (low.working - high.working, low.working)
    }
}

impl Diagram {
    /// The diagram of the last gate.
    pub fn new(events: usize, gates: &[Gate]) -> Result<Self> {
        let mut store = Store::new();
        let mut roots: Vec<Id> =
            (0..events as u32).map(|event| store.add(Node { event, low: NEVER, high: ALWAYS })).collect();
        let mut memos = [FxHashMap::default(), FxHashMap::default()];
        for (least, inputs) in gates {
            let mut inputs: Vec<Id> = inputs.iter().map(|&input| roots[input]).collect();
            // Each input then goes on top of what is built so far, which keeps a wide gate linear.
            inputs.sort_by_key(|&id| std::cmp::Reverse(store.get(id).event));
            let mut at_least = vec![NEVER; least + 1];
            at_least[0] = ALWAYS;
            for (seen, &input) in inputs.iter().enumerate() {
                let fewest_useful = least.saturating_sub(inputs.len() - seen - 1).max(1);
                for count in (fewest_useful..=(seen + 1).min(*least)).rev() {
                    let mut apply = |decisive: Id, pair: Pair| {
                        Apply { store: &mut store, decisive }.solve(pair, &mut memos[decisive as usize])
                    };
                    let with_input = apply(NEVER, (input, at_least[count - 1]))?;
                    at_least[count] = apply(ALWAYS, (with_input, at_least[count]))?;
                    store.check()?;
                }
            }
            roots.push(at_least[*least]);
        }
        let (nodes, root) = store.below(roots.last().copied().unwrap_or(NEVER));
        Ok(Self { nodes: nodes.into(), root })
    }

    /// The top event's state, if no event has a say in it.
    pub fn constant(&self) -> Option<bool> {
        (self.root <= ALWAYS).then_some(self.root == ALWAYS)
    }

    fn all_odds<W: Weight, const DENSITY: bool>(&self, events: &[Odds<W>]) -> Vec<Odds<W>> {
        let end = |failed: f64| Odds { failed: W::of(failed), working: W::of(1.0 - failed), density: W::of(0.0) };
        upwards(&self.nodes, [end(0.0), end(1.0)], |event, low, high| {
            let event = events[event];
            let mix = |low: W, high: W| event.working * low + event.failed * high;
            let density = match DENSITY {
                true => mix(low.density, high.density) + event.density * gap(low, high).0,
                false => low.density,
            };
            Odds { failed: mix(low.failed, high.failed), working: mix(low.working, high.working), density }
        })
    }

    pub fn probability(&self, events: &[Odds<f64>]) -> f64 {
        let join = |event: usize, low: f64, high: f64| events[event].working * low + events[event].failed * high;
        upwards(&self.nodes, [0.0, 1.0], join)[self.root as usize].min(1.0)
    }

    /// Sets each event's Birnbaum importance: the probability that it alone decides the top event.
    pub fn birnbaum(&self, events: &[Odds<f64>], importance: &mut [f64]) -> Result<()> {
        let odds = self.all_odds::<f64, false>(events);
        let (mut excess, mut memo) = (Excess { nodes: &self.nodes, events, odds: &odds }, FxHashMap::default());
        let mut reach = vec![0.0; self.nodes.len()];
        reach[self.root as usize] = 1.0;
        importance.fill(0.0);
        for (id, node) in self.nodes.iter().enumerate().skip(2).rev() {
            let (event, here) = (node.event as usize, reach[id]);
            reach[node.low as usize] += here * events[event].working;
            reach[node.high as usize] += here * events[event].failed;
            importance[event] += here * excess.solve((node.low, node.high), &mut memo)?;
        }
        Ok(())
    }
}

impl Structure for Diagram {
    fn odds<W: Weight, const DENSITY: bool>(&self, parts: &[Odds<W>]) -> Odds<W> {
        self.all_odds::<W, DENSITY>(parts)[self.root as usize]
    }

    fn life(&self, lives: Vec<f64>) -> f64 {
        let join = |event: usize, low: f64, high: f64| low.min(high.max(lives[event]));
        upwards(&self.nodes, [f64::INFINITY, 0.0], join)[self.root as usize]
    }

    fn least_path(&self, parts: Vec<(f64, f64)>) -> (f64, f64) {
        let join = |event: usize, low: (f64, f64), high: (f64, f64)| {
            let kept = (low.0 + parts[event].0, low.1 + parts[event].1);
            if kept.0 < high.0 { kept } else { high }
        };
        upwards(&self.nodes, [(0.0, 0.0), (f64::INFINITY, f64::INFINITY)], join)[self.root as usize]
    }

    fn steps(&self) -> usize {
        2 * self.nodes.len()
    }
}
