//! The store of a diagram's nodes, and recursion over them without the call stack.

use rustc_hash::FxHashMap;

use crate::work::interrupted;
use crate::{Error, Result};

/// The most nodes in a diagram, and the most pairs of nodes in one operation: a few hundred megabytes.
const MOST_NODES: usize = 5_000_000;

pub type Id = u32;
pub type Pair = (Id, Id);
/// False, or the family with no set.
pub const NEVER: Id = 0;
/// True, or the family of the empty set.
pub const ALWAYS: Id = 1;

/// `high` follows if the event has occurred, and `low` if not. Both are older nodes, with later events.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    pub event: u32,
    pub low: Id,
    pub high: Id,
}

impl Node {
    /// What follows from this node, whose own name is `id`, without and with an event that is no later than its own.
    pub fn split(self, id: Id, event: u32) -> Pair {
        if self.event == event { (self.low, self.high) } else { (id, id) }
    }
}

pub struct Store {
    pub nodes: Vec<Node>,
    known: FxHashMap<Node, Id>,
}

impl Store {
    pub fn new() -> Self {
        let nodes = [NEVER, ALWAYS].map(|id| Node { event: u32::MAX, low: id, high: id }).to_vec();
        Self { nodes, known: FxHashMap::default() }
    }

    pub fn get(&self, id: Id) -> Node {
        self.nodes[id as usize]
    }

    pub fn add(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as Id - 1
        })
    }

    pub fn check(&self) -> Result<()> {
        check(self.nodes.len())
    }

    /// The two ends and the nodes below `root`, numbered anew, and the root's new number.
    pub fn below(self, root: Id) -> (Vec<Node>, Id) {
        let mut is_used = vec![false; self.nodes.len()];
        is_used[root as usize] = true;
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if is_used[id] {
                (is_used[node.low as usize], is_used[node.high as usize]) = (true, true);
            }
        }
        let (mut kept, mut names) = (self.nodes[..2].to_vec(), vec![NEVER, ALWAYS]);
        for (node, is_used) in self.nodes.iter().zip(is_used).skip(2) {
            names.push(kept.len() as Id);
            kept.extend(is_used.then(|| Node {
                low: names[node.low as usize],
                high: names[node.high as usize],
                ..*node
            }));
        }
        (kept, names[root as usize])
    }
}

fn check(size: usize) -> Result<()> {
    if size <= MOST_NODES {
        return Ok(());
    }
    Err(Error::Input(format!(
        "The tree's decision diagram passes the limit of {} million nodes. Work out branches that share no event \
         on their own, and put in one event for each.",
        MOST_NODES / 1_000_000
    )))
}

/// A value for each node, from the values of the two ends and of the nodes that follow it.
pub fn upwards<T: Copy>(nodes: &[Node], ends: [T; 2], mut join: impl FnMut(usize, T, T) -> T) -> Vec<T> {
    let mut values = Vec::with_capacity(nodes.len());
    values.extend(ends);
    for node in &nodes[2..] {
        values.push(join(node.event as usize, values[node.low as usize], values[node.high as usize]));
    }
    values
}

/// One level of a recursion on two nodes.
pub enum Step<T> {
    Done(T),
    /// The answer follows from those without and with this event.
    Split(u32, Pair, Pair),
}

/// A function of two nodes, defined by recursion.
pub trait Recursion {
    type Value: Copy;

    fn step(&self, pair: Pair) -> Step<Self::Value>;

    fn join(&mut self, event: u32, low: Self::Value, high: Self::Value) -> Self::Value;

    /// `memo` holds the answers so far, of this function alone.
    fn solve(&mut self, pair: Pair, memo: &mut FxHashMap<Pair, Self::Value>) -> Result<Self::Value> {
        if memo.len() > MOST_NODES / 2 {
            *memo = FxHashMap::default();
        }
        let (mut tasks, mut values) = (vec![(pair, None)], Vec::new());
        while let Some((pair, joined_at)) = tasks.pop() {
            if let Some(event) = joined_at {
                let (low, high) = (values[values.len() - 2], values[values.len() - 1]);
                let value = self.join(event, low, high);
                values.truncate(values.len() - 2);
                values.push(value);
                memo.insert(pair, value);
                check(memo.len())?;
                if memo.len().is_multiple_of(4096) && interrupted() {
                    return Err(Error::Input("The work was interrupted.".into()));
                }
                continue;
            }
            match self.step(pair) {
                Step::Done(value) => values.push(value),
                Step::Split(event, low, high) => match memo.get(&pair) {
                    Some(&value) => values.push(value),
                    None => tasks.extend([(pair, Some(event)), (high, None), (low, None)]),
                },
            }
        }
        Ok(values[0])
    }
}
