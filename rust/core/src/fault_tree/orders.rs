//! Orders in which a module's diagram may decide its variables. Its size depends on them exponentially, and no one
//! rule is good for every tree, so there are several to try.

use rustc_hash::FxHashMap;

use super::graph::Graph;

/// One module, numbered on its own: the variables first, then the gates, each after its inputs. The last is its top.
pub struct Module {
    /// The graph's vertex for each variable.
    pub variables: Vec<usize>,
    pub gates: Vec<LocalGate>,
}

pub struct LocalGate {
    pub least: usize,
    pub negated: bool,
    pub inputs: Vec<usize>,
}

/// Which inputs of a gate a walk takes first.
#[derive(Clone, Copy)]
pub enum First {
    Variables,
    Gates,
    Largest,
    Smallest,
    MostShared,
    Last,
}

#[derive(Clone, Copy)]
pub struct Rule {
    first: First,
    /// Whether a new variable goes beside the last one that the walk met, as opposed to after all the others.
    interleaves: bool,
}

/// The likeliest first.
pub const RULES: [Rule; 9] = {
    const fn rule(first: First, interleaves: bool) -> Rule {
        Rule { first, interleaves }
    }
    [
        rule(First::Variables, false),
        rule(First::Largest, false),
        rule(First::MostShared, false),
        rule(First::Gates, false),
        rule(First::Smallest, false),
        rule(First::Last, false),
        rule(First::Largest, true),
        rule(First::Variables, true),
        rule(First::MostShared, true),
    ]
};

impl Module {
    pub fn below(graph: &Graph, top: usize) -> Self {
        let (mut variables, mut gates, mut places) = (Vec::new(), Vec::new(), FxHashMap::default());
        let mut waiting = vec![(top, false)];
        while let Some((vertex, is_departure)) = waiting.pop() {
            let own = &graph.vertices[vertex];
            if is_departure {
                gates.push(vertex);
            } else if places.insert(vertex, 0).is_none() {
                if own.inputs.is_empty() || (own.is_variable && vertex != top) {
                    variables.push(vertex);
                } else {
                    waiting.push((vertex, true));
                    waiting.extend(own.inputs.iter().rev().map(|&input| (input, false)));
                }
            }
        }
        places.extend(variables.iter().chain(&gates).enumerate().map(|(place, &vertex)| (vertex, place)));
        let local = |gate: usize| {
            let own = &graph.vertices[gate];
            LocalGate {
                least: own.least,
                negated: own.negated,
                inputs: own.inputs.iter().map(|one| places[one]).collect(),
            }
        };
        Self { variables, gates: gates.into_iter().map(local).collect() }
    }

    pub fn size(&self) -> usize {
        self.variables.len() + self.gates.len()
    }

    /// How many gates use each vertex.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.size()];
        self.gates.iter().flat_map(|gate| &gate.inputs).for_each(|&input| uses[input] += 1);
        uses
    }

    /// The variables, in the order of a walk depth first.
    pub fn order(&self, rule: Rule) -> Vec<usize> {
        let (count, uses) = (self.variables.len(), self.uses());
        let mut leaves = vec![1.0; count];
        for gate in &self.gates {
            leaves.push(gate.inputs.iter().map(|&input| leaves[input]).sum::<f64>());
        }
        let priority = |place: usize, input: usize| match rule.first {
            First::Variables => f64::from(input >= count),
            First::Gates => f64::from(input < count),
            First::Largest => -leaves[input],
            First::Smallest => leaves[input],
            First::MostShared => -(uses[input] as f64),
            First::Last => -(place as f64),
        };
        // The order is a linked list that begins at `count`. Each vertex keeps the variable at which its walk ended.
        let (mut next, mut cursor) = (vec![usize::MAX; count + 1], count);
        let (mut ended_at, mut waiting) = (vec![None; self.size()], vec![(self.size() - 1, false)]);
        while let Some((vertex, is_departure)) = waiting.pop() {
            match ended_at[vertex] {
                Some(end) => cursor = if rule.interleaves { end } else { cursor },
                None if is_departure => ended_at[vertex] = Some(cursor),
                None if vertex < count => {
                    (next[vertex], next[cursor]) = (next[cursor], vertex);
                    (cursor, ended_at[vertex]) = (vertex, Some(vertex));
                }
                None => {
                    let key = |&(place, input): &(usize, usize)| {
                        (rule.interleaves && ended_at[input].is_none(), priority(place, input))
                    };
                    let mut inputs: Vec<_> = self.gates[vertex - count].inputs.iter().copied().enumerate().collect();
                    inputs.sort_by(|a, b| key(a).0.cmp(&key(b).0).then(key(a).1.total_cmp(&key(b).1)));
                    waiting.push((vertex, true));
                    waiting.extend(inputs.into_iter().rev().map(|(_, input)| (input, false)));
                }
            }
        }
        std::iter::successors(Some(next[count]), |&variable| next.get(variable).copied()).take(count).collect()
    }
}
