//! Builds one module's diagram. Several orders of its variables race, and the first to finish is kept.

use super::nodes::{ALWAYS, Id, MOST_STEPS, Memo, NEVER, Node, Pair, Recursion, Step, Stop, Store, split};
use super::orders::{Module, RULES};

/// The steps that each order gets in each heat, and how many orders go on from it.
const HEATS: [(usize, usize); 6] =
    [(30_000, RULES.len()), (300_000, 5), (1_500_000, 2), (6_000_000, 1), (20_000_000, 1), (MOST_STEPS, 0)];

/// "And" where the end that decides is `NEVER`, and "or" where it is `ALWAYS`.
pub struct Apply<'a> {
    pub store: &'a mut Store,
    pub decisive: Id,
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

    fn key(&self, (first, second): Pair) -> Pair {
        // The two operations share a memo, each with its own order of the pair.
        if (first < second) == (self.decisive == NEVER) { (first, second) } else { (second, first) }
    }

    fn join(&mut self, level: u32, low: Id, high: Id) -> Id {
        self.store.decision(Node { level, low, high })
    }

    fn size(&self) -> usize {
        self.store.nodes.len()
    }
}

/// The opposite of a node, which is given twice.
struct Negate<'a>(&'a mut Store);

impl Recursion for Negate<'_> {
    type Value = Id;

    fn step(&self, pair: Pair) -> Step<Id> {
        if pair.0 <= ALWAYS { Step::Done(ALWAYS - pair.0) } else { split(&self.0.nodes, pair) }
    }

    fn join(&mut self, level: u32, low: Id, high: Id) -> Id {
        self.0.decision(Node { level, low, high })
    }
}

/// A diagram on its way, which can stop and go on.
struct Attempt<'a> {
    module: &'a Module,
    order: Vec<usize>,
    store: Store,
    memo: Memo<Id>,
    /// The diagram of each vertex so far, and how many gates still need it.
    roots: Vec<Id>,
    uses: Vec<usize>,
    /// In the gate at hand: the inputs that are left, and that at least 0, 1, 2... of the others occur.
    inputs: Vec<Id>,
    at_least: Vec<Id>,
    /// The size of the store after it was last cleared of what no gate needs.
    live: usize,
    /// How many inputs of gates have been taken in, and the steps that this took.
    progress: (usize, usize),
}

impl<'a> Attempt<'a> {
    fn new(module: &'a Module, order: Vec<usize>) -> Self {
        let (mut store, mut roots) = (Store::new(), vec![NEVER; order.len()]);
        for (level, &variable) in order.iter().enumerate() {
            roots[variable] = store.add(Node { level: level as u32, low: NEVER, high: ALWAYS });
        }
        let (inputs, at_least, uses) = (Vec::new(), Vec::new(), module.uses());
        Self { module, order, store, memo: Memo::new(), roots, uses, inputs, at_least, live: 1 << 19, progress: (0, 0) }
    }

    fn advance(&mut self) -> Result<(), Stop> {
        while let Some(gate) = self.module.gates.get(self.roots.len() - self.order.len()) {
            if self.at_least.is_empty() {
                self.inputs = gate.inputs.iter().map(|&input| self.roots[input]).collect();
                // Each input then goes on top of what is built so far, which keeps a wide gate linear.
                self.inputs.sort_by_key(|&id| self.store.get(id).level);
                self.at_least = vec![NEVER; gate.least + 1];
                self.at_least[0] = ALWAYS;
            }
            while let Some(&input) = self.inputs.last() {
                let (left, seen) = (self.inputs.len() - 1, gate.inputs.len() - self.inputs.len());
                let counts = gate.least.saturating_sub(left).max(1)..=(seen + 1).min(gate.least);
                let mut raised = Vec::new();
                for count in counts.clone() {
                    let mut apply =
                        |decisive, pair| Apply { store: &mut self.store, decisive }.solve(pair, &mut self.memo);
                    let with_input = apply(NEVER, (input, self.at_least[count - 1]))?;
                    raised.push(apply(ALWAYS, (with_input, self.at_least[count]))?);
                }
                self.at_least[counts].copy_from_slice(&raised);
                self.inputs.pop();
                self.progress = (self.progress.0 + 1, self.memo.steps);
                self.collect_garbage();
            }
            let root = self.at_least[gate.least];
            let root = if gate.negated { Negate(&mut self.store).solve((root, root), &mut self.memo)? } else { root };
            self.roots.push(root);
            self.at_least.clear();
            for &input in &gate.inputs {
                self.uses[input] -= 1;
                if self.uses[input] == 0 {
                    self.roots[input] = NEVER;
                }
            }
        }
        Ok(())
    }

    /// Whether, at its pace since it was at gate `gate` with the progress `before`, that gate alone would pass the limit.
    fn is_hopeless(&self, gate: usize, before: (usize, usize)) -> bool {
        let (taken, steps) = (self.progress.0 - before.0, self.progress.1 - before.1);
        let is_variable = |id: Id| self.store.get(id).low <= ALWAYS && self.store.get(id).high <= ALWAYS;
        let left = self.inputs.iter().filter(|&&id| !is_variable(id)).count();
        gate == self.roots.len() && taken > 1 && steps / taken * left > MOST_STEPS
    }

    fn collect_garbage(&mut self) {
        if self.store.nodes.len() > 2 * self.live {
            let mut roots: Vec<&mut Id> =
                self.roots.iter_mut().chain(&mut self.inputs).chain(&mut self.at_least).collect();
            self.store.keep(&mut roots);
            self.memo.forget();
            self.live = self.live.max(self.store.nodes.len());
        }
    }
}

/// A module's diagram: its nodes after the two ends, its root, and the variable at each level.
pub struct Built {
    pub nodes: Vec<Node>,
    pub root: Id,
    pub order: Vec<usize>,
}

pub fn build(module: &Module) -> Result<Built, Stop> {
    let finished = |attempt: Attempt| {
        let (nodes, root) = attempt.store.below(attempt.roots[module.size() - 1]);
        Built { nodes, root, order: attempt.order }
    };
    // Where nothing is shared, every order is as good as the first.
    let rules = if module.uses().iter().all(|&uses| uses <= 1) { &RULES[..1] } else { &RULES[..] };
    let mut field: Box<dyn Iterator<Item = Attempt>> =
        Box::new(rules.iter().map(|&rule| Attempt::new(module, module.order(rule))));
    for (steps, going_on) in HEATS {
        let mut behind = Vec::new();
        for mut attempt in field {
            let (gate, before) = (attempt.roots.len(), attempt.progress);
            attempt.memo.allowed = steps;
            match attempt.advance() {
                Ok(()) => return Ok(finished(attempt)),
                Err(Stop::Limit) if attempt.is_hopeless(gate, before) => {}
                Err(Stop::Limit) => behind.push(attempt),
                Err(stop) => return Err(stop),
            }
        }
        behind.sort_by_key(|attempt| (std::cmp::Reverse(attempt.progress.0), attempt.progress.1));
        behind.truncate(going_on);
        field = Box::new(behind.into_iter());
    }
    Err(Stop::Limit)
}
