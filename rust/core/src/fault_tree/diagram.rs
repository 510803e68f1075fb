//! The binary decision diagram of a tree: exact probabilities and importance.

use std::sync::Arc;

use super::build::build;
use super::graph::{Gate, Graph};
use super::nodes::{ALWAYS, ENDS, Id, MOST_NODES, Memo, Node, Pair, Recursion, Step, Stop, split};
use super::orders::Module;
use crate::Result;
use crate::laws::system::{Odds, Structure, Weight};

/// What is decided at a level.
#[derive(Clone, Copy)]
pub(super) enum Variable {
    Event(usize),
    /// A module, by the root of its own diagram.
    Module(Id),
}

/// The diagrams of all the modules, each before any that uses it, and each on levels of its own.
#[derive(Clone)]
pub struct Diagram {
    pub(super) nodes: Arc<[Node]>,
    pub(super) variables: Arc<[Variable]>,
    pub(super) root: Id,
    /// Whether no gate is negated, so that no event can undo the top event.
    pub(super) is_coherent: bool,
}

/// How much likelier the second node is to hold than the first.
/// Where a subtraction would lose digits, it is a sum over the events instead.
struct Excess<'a> {
    nodes: &'a [Node],
    levels: &'a [Odds<f64>],
    odds: &'a [Odds<f64>],
}

impl Recursion for Excess<'_> {
    type Value = f64;

    fn step(&self, (lesser, greater): Pair) -> Step<f64> {
        let (gap, size) = gap(self.odds[lesser as usize], self.odds[greater as usize]);
        if lesser == greater || gap.abs() >= 1e-4 * size {
            Step::Done(gap)
        } else {
            split(self.nodes, (lesser, greater))
        }
    }

    fn join(&mut self, level: u32, low: f64, high: f64) -> f64 {
        self.levels[level as usize].working * low + self.levels[level as usize].failed * high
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
        let graph = match Graph::new(events, gates) {
            Ok(graph) => graph,
            Err(state) => {
                return Ok(Self { nodes: ENDS.into(), variables: [].into(), root: state.into(), is_coherent: true });
            }
        };
        let (mut nodes, mut variables) = (ENDS.to_vec(), Vec::new());
        let mut roots = vec![ALWAYS; graph.vertices.len()];
        for top in
            graph.upwards().into_iter().filter(|&v| v == graph.top || (v >= events && graph.vertices[v].is_variable))
        {
            let module = Module::below(&graph, top);
            let built = build(&module)?;
            let (first_level, offset) = (variables.len() as u32, nodes.len() as Id - 2);
            let moved = |id: Id| if id <= ALWAYS { id } else { id + offset };
            nodes.extend(built.nodes[2..].iter().map(|node| Node {
                level: first_level + node.level,
                low: moved(node.low),
                high: moved(node.high),
            }));
            variables.extend(built.order.iter().map(|&variable| match module.variables[variable] {
                event if event < events => Variable::Event(event),
                gate => Variable::Module(roots[gate]),
            }));
            roots[top] = moved(built.root);
            if nodes.len() > MOST_NODES {
                return Err(Stop::Limit.into());
            }
        }
        let is_coherent = graph.vertices[graph.top].is_variable;
        Ok(Self { nodes: nodes.into(), variables: variables.into(), root: roots[graph.top], is_coherent })
    }

    /// The top event's state, if no event has a say in it.
    pub fn constant(&self) -> Option<bool> {
        (self.root <= ALWAYS).then_some(self.root == ALWAYS)
    }

    /// A value for each node, from those of its variable and of the nodes that follow it. A module has its root's.
    fn upwards<T: Copy>(&self, events: &[T], ends: [T; 2], join: impl Fn(T, T, T) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(self.nodes.len());
        values.extend(ends);
        for node in &self.nodes[2..] {
            let own = Self::value_of(self.variables[node.level as usize], events, &values);
            values.push(join(own, values[node.low as usize], values[node.high as usize]));
        }
        values
    }

    fn value_of<T: Copy>(variable: Variable, events: &[T], nodes: &[T]) -> T {
        match variable {
            Variable::Event(event) => events[event],
            Variable::Module(root) => nodes[root as usize],
        }
    }

    fn all_odds<W: Weight, const DENSITY: bool>(&self, events: &[Odds<W>]) -> Vec<Odds<W>> {
        let end = |failed: f64| Odds { failed: W::of(failed), working: W::of(1.0 - failed), density: W::of(0.0) };
        self.upwards(events, [end(0.0), end(1.0)], |own, low, high| {
            let mix = |low: W, high: W| own.working * low + own.failed * high;
            let density = match DENSITY {
                true => mix(low.density, high.density) + own.density * gap(low, high).0,
                false => low.density,
            };
            Odds { failed: mix(low.failed, high.failed), working: mix(low.working, high.working), density }
        })
    }

    pub fn probability(&self, events: &[Odds<f64>]) -> f64 {
        self.all_odds::<f64, false>(events)[self.root as usize].failed.min(1.0)
    }

    /// Sets each event's Birnbaum importance: how much likelier the top event is with it than without it.
    pub fn birnbaum(&self, events: &[Odds<f64>], importance: &mut [f64]) -> Result<()> {
        let odds = self.all_odds::<f64, false>(events);
        let levels: Vec<_> = self.variables.iter().map(|&variable| Self::value_of(variable, events, &odds)).collect();
        let (mut excess, mut memo) = (Excess { nodes: &self.nodes, levels: &levels, odds: &odds }, Memo::new());
        // The derivative of the top event's probability by each node's.
        let mut reach = vec![0.0; self.nodes.len()];
        reach[self.root as usize] = 1.0;
        importance.fill(0.0);
        for (id, node) in self.nodes.iter().enumerate().skip(2).rev() {
            let (own, here) = (levels[node.level as usize], reach[id]);
            reach[node.low as usize] += here * own.working;
            reach[node.high as usize] += here * own.failed;
            let gain = here * excess.solve((node.low, node.high), &mut memo)?;
            match self.variables[node.level as usize] {
                Variable::Event(event) => importance[event] += gain,
                Variable::Module(root) => reach[root as usize] += gain,
            }
        }
        Ok(())
    }
}

impl Structure for Diagram {
    fn odds<W: Weight, const DENSITY: bool>(&self, parts: &[Odds<W>]) -> Odds<W> {
        self.all_odds::<W, DENSITY>(parts)[self.root as usize]
    }

    fn life(&self, lives: Vec<f64>) -> f64 {
        self.upwards(&lives, [f64::INFINITY, 0.0], |own, low, high| low.min(high.max(own)))[self.root as usize]
    }

    fn least_path(&self, parts: Vec<(f64, f64)>) -> (f64, f64) {
        let join = |own: (f64, f64), low: (f64, f64), high: (f64, f64)| {
            let kept = (low.0 + own.0, low.1 + own.1);
            if kept.0 < high.0 { kept } else { high }
        };
        self.upwards(&parts, [(0.0, 0.0), (f64::INFINITY, f64::INFINITY)], join)[self.root as usize]
    }

    fn steps(&self) -> usize {
        2 * self.nodes.len()
    }
}
