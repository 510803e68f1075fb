//! The store of a diagram's nodes, and recursion over them without the call stack.

use crate::Error;
use crate::work::interrupted;

/// The most nodes in a diagram, which with their tables take under a gigabyte.
pub const MOST_NODES: usize = 20_000_000;
/// The most steps in making one, each of which joins two nodes.
pub const MOST_STEPS: usize = 60_000_000;
const LARGEST_MEMO: usize = 1 << 22;

pub type Id = u32;
pub type Pair = (Id, Id);
/// False, or the family with no set.
pub const NEVER: Id = 0;
/// True, or the family of the empty set.
pub const ALWAYS: Id = 1;
pub const ENDS: [Node; 2] =
    [Node { level: u32::MAX, low: NEVER, high: NEVER }, Node { level: u32::MAX, low: ALWAYS, high: ALWAYS }];

/// Why work on a diagram ended early.
pub enum Stop {
    Limit,
    Interrupted,
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Error::Input(match stop {
            Stop::Interrupted => "The work was interrupted.".into(),
            Stop::Limit => format!(
                "The tree's decision diagram passes the limit of {} million nodes or {} million steps. Its events are \
                 too widely shared: solve its branches one at a time, or leave out the least likely events.",
                MOST_NODES / 1_000_000,
                MOST_STEPS / 1_000_000
            ),
        })
    }
}

/// `high` follows if the variable at `level` has occurred, and `low` if not. Both are older nodes, at later levels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Node {
    pub level: u32,
    pub low: Id,
    pub high: Id,
}

impl Node {
    /// What follows from this node, whose own name is `id`, without and with a variable no later than its own.
    pub fn split(self, id: Id, level: u32) -> Pair {
        if self.level == level { (self.low, self.high) } else { (id, id) }
    }
}

/// A place in a table whose size is a power of two.
fn slot((first, second): Pair, third: u32, size: usize) -> usize {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = (u64::from(first) << 32 | u64::from(second)).wrapping_mul(ODD);
    ((mixed ^ (mixed >> 29) ^ u64::from(third)).wrapping_mul(ODD) >> (64 - size.trailing_zeros())) as usize
}

pub struct Store {
    pub nodes: Vec<Node>,
    /// The nodes' numbers by open addressing, at a quarter of a hash map's size. `NEVER` is a free place.
    places: Vec<Id>,
}

impl Store {
    pub fn new() -> Self {
        Self { nodes: ENDS.to_vec(), places: vec![NEVER; 16] }
    }

    pub fn get(&self, id: Id) -> Node {
        self.nodes[id as usize]
    }

    fn place_of(&self, node: Node) -> usize {
        let mut place = slot((node.low, node.high), node.level, self.places.len());
        while self.places[place] != NEVER && self.get(self.places[place]) != node {
            place = (place + 1) & (self.places.len() - 1);
        }
        place
    }

    pub fn add(&mut self, node: Node) -> Id {
        let place = self.place_of(node);
        if self.places[place] != NEVER {
            return self.places[place];
        }
        self.places[place] = self.nodes.len() as Id;
        self.nodes.push(node);
        if 2 * self.nodes.len() > self.places.len() {
            self.index();
        }
        self.nodes.len() as Id - 1
    }

    /// A node of a binary decision diagram, which is left out where it decides nothing.
    pub fn decision(&mut self, node: Node) -> Id {
        if node.low == node.high { node.low } else { self.add(node) }
    }

    fn index(&mut self) {
        let size = (3 * self.nodes.len()).next_power_of_two();
        self.places = Vec::new();
        self.places = vec![NEVER; size];
        for (id, node) in self.nodes.iter().enumerate().skip(2) {
            let mut place = slot((node.low, node.high), node.level, size);
            while self.places[place] != NEVER {
                place = (place + 1) & (size - 1);
            }
            self.places[place] = id as Id;
        }
    }

    /// Drops every node that is not below one of `roots`, and numbers the rest anew.
    pub fn keep(&mut self, roots: &mut [&mut Id]) {
        compact(&mut self.nodes, roots);
        self.index();
    }

    /// The two ends and the nodes below `root`, numbered anew, and the root's new number.
    pub fn below(mut self, mut root: Id) -> (Vec<Node>, Id) {
        compact(&mut self.nodes, &mut [&mut root]);
        (self.nodes, root)
    }
}

fn compact(nodes: &mut Vec<Node>, roots: &mut [&mut Id]) {
    let mut names = vec![NEVER; nodes.len()];
    roots.iter().for_each(|root| names[**root as usize] = ALWAYS);
    for (id, node) in nodes.iter().enumerate().rev() {
        if names[id] != NEVER {
            (names[node.low as usize], names[node.high as usize]) = (ALWAYS, ALWAYS);
        }
    }
    names[..2].copy_from_slice(&[NEVER, ALWAYS]);
    let mut kept = 2;
    for id in 2..nodes.len() {
        if names[id] != NEVER {
            let Node { level, low, high } = nodes[id];
            nodes[kept] = Node { level, low: names[low as usize], high: names[high as usize] };
            (names[id], kept) = (kept as Id, kept + 1);
        }
    }
    nodes.truncate(kept);
    roots.iter_mut().for_each(|root| **root = names[**root as usize]);
}

/// A value for each node, from the values of the two ends and of the nodes that follow it.
pub fn upwards<T: Copy>(nodes: &[Node], ends: [T; 2], mut join: impl FnMut(usize, T, T) -> T) -> Vec<T> {
    let mut values = Vec::with_capacity(nodes.len());
    values.extend(ends);
    for node in &nodes[2..] {
        values.push(join(node.level as usize, values[node.low as usize], values[node.high as usize]));
    }
    values
}

/// Recent answers of a recursion. A new one takes the place of any other, so memory is bounded and steps are counted.
pub struct Memo<T> {
    answers: Vec<(Pair, T)>,
    pub steps: usize,
    pub allowed: usize,
}

impl<T: Copy + Default> Memo<T> {
    /// The pair of two `NEVER`s is never asked for, and marks a free place.
    pub fn new() -> Self {
        Self { answers: vec![Default::default(); 16], steps: 0, allowed: MOST_STEPS }
    }

    pub fn forget(&mut self) {
        self.answers.fill(Default::default());
    }

    fn get(&self, pair: Pair) -> Option<T> {
        let (known, value) = self.answers[slot(pair, 0, self.answers.len())];
        (known == pair).then_some(value)
    }

    fn insert(&mut self, pair: Pair, value: T) -> Result<(), Stop> {
        self.steps += 1;
        if 2 * self.steps > self.answers.len() && self.answers.len() < LARGEST_MEMO {
            let mut larger = vec![Default::default(); 4 * self.answers.len()];
            for &answer in self.answers.iter().filter(|answer| answer.0 != (NEVER, NEVER)) {
                larger[slot(answer.0, 0, 4 * self.answers.len())] = answer;
            }
            self.answers = larger;
        }
        let place = slot(pair, 0, self.answers.len());
        self.answers[place] = (pair, value);
        match self.steps {
            steps if steps > self.allowed => Err(Stop::Limit),
            steps if steps.is_multiple_of(4096) && interrupted() => Err(Stop::Interrupted),
            _ => Ok(()),
        }
    }
}

/// One level of a recursion on two nodes.
pub enum Step<T> {
    Done(T),
    /// The answer follows from those without and with the variable at this level.
    Split(u32, Pair, Pair),
}

pub fn split<T>(nodes: &[Node], (first, second): Pair) -> Step<T> {
    let (one, other) = (nodes[first as usize], nodes[second as usize]);
    let level = one.level.min(other.level);
    let (one, other) = (one.split(first, level), other.split(second, level));
    Step::Split(level, (one.0, other.0), (one.1, other.1))
}

/// A function of two nodes, defined by recursion.
pub trait Recursion {
    type Value: Copy + Default;

    fn step(&self, pair: Pair) -> Step<Self::Value>;

    fn join(&mut self, level: u32, low: Self::Value, high: Self::Value) -> Self::Value;

    /// Under what a memo keeps the answer.
    fn key(&self, pair: Pair) -> Pair {
        pair
    }

    /// How many nodes it has in store.
    fn size(&self) -> usize {
        0
    }

    fn solve(&mut self, pair: Pair, memo: &mut Memo<Self::Value>) -> Result<Self::Value, Stop> {
        if let Step::Done(value) = self.step(pair) {
            return Ok(value);
        }
        let (mut tasks, mut values) = (vec![(pair, None)], Vec::new());
        while let Some((pair, joined_at)) = tasks.pop() {
            if let Some(level) = joined_at {
                let (low, high) = (values[values.len() - 2], values[values.len() - 1]);
                let value = self.join(level, low, high);
                values.truncate(values.len() - 2);
                values.push(value);
                memo.insert(self.key(pair), value)?;
                if self.size() > MOST_NODES {
                    return Err(Stop::Limit);
                }
                continue;
            }
            match self.step(pair) {
                Step::Done(value) => values.push(value),
                Step::Split(level, low, high) => match memo.get(self.key(pair)) {
                    Some(value) => values.push(value),
                    None => tasks.extend([(pair, Some(level)), (high, None), (low, None)]),
                },
            }
        }
        Ok(values[0])
    }
}
