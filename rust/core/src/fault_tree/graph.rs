//! A tree's gates, simplified and cut into modules: branches that share no event with the rest.

use rustc_hash::FxHashMap;

/// Occurs if at least this many of its inputs do or, if the number is negative, if fewer than that many do.
/// The inputs number the events first, and then the earlier gates. With no inputs, 0 is true and 1 is false.
pub type Gate = (isize, Vec<usize>);

/// Rounds of merging. Each can expose more to merge, but the first few find nearly all.
const ROUNDS: usize = 4;

/// An event, which has no inputs, or a gate.
#[derive(Clone, Default)]
pub struct Vertex {
    pub least: usize,
    pub negated: bool,
    pub inputs: Vec<usize>,
    /// Whether a diagram may take it for one variable. Only a branch without negation is made a module.
    pub is_variable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Connective {
    And,
    Or,
}

impl Vertex {
    fn connective(&self) -> Option<Connective> {
        match self.least {
            _ if self.inputs.len() < 2 => None,
            1 => Some(Connective::Or),
            least => (least == self.inputs.len()).then_some(Connective::And),
        }
    }

    fn joining(connective: Connective, inputs: Vec<usize>, negated: bool) -> Self {
        let least = if connective == Connective::Or { 1 } else { inputs.len() };
        Self { least, negated, inputs, is_variable: false }
    }
}

/// The events keep their numbers.
pub struct Graph {
    pub vertices: Vec<Vertex>,
    pub top: usize,
}

impl Graph {
    /// The graph of the last gate, or its state if the house events alone settle that.
    pub fn new(events: usize, gates: &[Gate]) -> Result<Self, bool> {
        let mut vertices = vec![Vertex { is_variable: true, ..Vertex::default() }; events];
        let mut meanings: Vec<Result<usize, bool>> = (0..events).map(Ok).collect();
        for (signed, inputs) in gates {
            let (negated, given) = (*signed < 0, inputs.iter().map(|&input| meanings[input]));
            let least = signed.unsigned_abs().saturating_sub(given.clone().filter(|&one| one == Err(true)).count());
            let inputs: Vec<usize> = given.filter_map(Result::ok).collect();
            meanings.push(match inputs[..] {
                _ if least == 0 || least > inputs.len() => Err((least == 0) != negated),
                [only] if !negated => Ok(only),
                _ => {
                    vertices.push(Vertex { least, negated, inputs, is_variable: false });
                    Ok(vertices.len() - 1)
                }
            });
        }
        let mut graph = Self { vertices, top: meanings.pop().unwrap_or(Err(false))? };
        graph.mark_modules();
        for _ in 0..ROUNDS {
            graph.absorb_like_gates();
            let has_grouped = graph.group_variables();
            graph.mark_modules();
            if !has_grouped {
                break;
            }
        }
        Ok(graph)
    }

    /// Walks depth first from the top. `visit` hears of each arrival at a vertex, and once of the departure from it.
    fn walk(&self, mut visit: impl FnMut(usize, bool)) {
        let (mut is_seen, mut waiting) = (vec![false; self.vertices.len()], vec![(self.top, false)]);
        while let Some((vertex, is_departure)) = waiting.pop() {
            visit(vertex, is_departure);
            if !is_departure && !std::mem::replace(&mut is_seen[vertex], true) {
                waiting.push((vertex, true));
                waiting.extend(self.vertices[vertex].inputs.iter().rev().map(|&input| (input, false)));
            }
        }
    }

    /// The vertices in use, each after its inputs.
    pub fn upwards(&self) -> Vec<usize> {
        let mut order = Vec::new();
        self.walk(|vertex, is_departure| order.extend(is_departure.then_some(vertex)));
        order
    }

    /// For each vertex, the gates that use it, as often as they do.
    pub fn parents(&self) -> Vec<Vec<usize>> {
        let mut parents = vec![Vec::new(); self.vertices.len()];
        for gate in self.upwards() {
            self.vertices[gate].inputs.iter().for_each(|&input| parents[input].push(gate));
        }
        parents
    }

    /// A gate is a module if all that is below it is visited only between its own first arrival and its departure.
    fn mark_modules(&mut self) {
        let size = self.vertices.len();
        let (mut first, mut last, mut left, mut clock) = (vec![usize::MAX; size], vec![0; size], vec![0; size], 0);
        self.walk(|vertex, is_departure| {
            clock += 1;
            (first[vertex], last[vertex]) = (first[vertex].min(clock), clock);
            if is_departure {
                left[vertex] = clock;
            }
        });
        let mut is_coherent = vec![true; size];
        for gate in self.upwards() {
            let vertex = &mut self.vertices[gate];
            let earliest = vertex.inputs.iter().map(|&input| first[input]).min().unwrap_or(usize::MAX);
            let latest = vertex.inputs.iter().map(|&input| last[input]).max().unwrap_or(0);
            is_coherent[gate] = !vertex.negated && vertex.inputs.iter().all(|&input| is_coherent[input]);
            vertex.is_variable = is_coherent[gate] && earliest > first[gate] && latest < left[gate];
            (first[gate], last[gate]) = (first[gate].min(earliest), last[gate].max(latest));
        }
    }

    /// An "or" that only another "or" uses becomes part of it, and so does an "and" of an "and".
    fn absorb_like_gates(&mut self) {
        let parents = self.parents();
        for gate in self.upwards().into_iter().rev() {
            let Some(connective) = self.vertices[gate].connective() else { continue };
            let (mut inputs, mut waiting) = (Vec::new(), std::mem::take(&mut self.vertices[gate].inputs));
            waiting.reverse();
            while let Some(input) = waiting.pop() {
                let below = &mut self.vertices[input];
                let is_own = parents[input].len() == 1 && !below.is_variable && !below.negated;
                if is_own && below.connective() == Some(connective) {
                    waiting.extend(below.inputs.drain(..).rev());
                } else {
                    inputs.push(input);
                }
            }
            let Vertex { negated, is_variable, .. } = self.vertices[gate];
            self.vertices[gate] = Vertex { is_variable, ..Vertex::joining(connective, inputs, negated) };
        }
    }

    /// Variables that always stand together, under "or" or under "and", become one module. Returns whether any did.
    fn group_variables(&mut self) -> bool {
        let (parents, size) = (self.parents(), self.vertices.len());
        let (mut groups, mut places) = (Vec::<(Connective, Vec<usize>)>::new(), FxHashMap::default());
        for variable in self.upwards().into_iter().filter(|&vertex| self.vertices[vertex].is_variable) {
            let mut connectives = parents[variable].iter().map(|&gate| self.vertices[gate].connective());
            if let Some(Some(connective)) = connectives.next()
                && connectives.all(|other| other == Some(connective))
            {
                let place = *places.entry(&parents[variable]).or_insert(groups.len());
                groups.resize(groups.len().max(place + 1), (connective, Vec::new()));
                groups[place].1.push(variable);
            }
        }
        // The first member gives way to the group, and the others go.
        let mut successors: Vec<Option<usize>> = (0..size).map(Some).collect();
        for (connective, members) in groups {
            let is_whole_gate =
                matches!(parents[members[0]][..], [gate] if self.vertices[gate].inputs.len() == members.len());
            if members.len() > 1 && !is_whole_gate {
                members.iter().for_each(|&member| successors[member] = None);
                successors[members[0]] = Some(self.vertices.len());
                self.vertices.push(Vertex::joining(connective, members, false));
            }
        }
        for vertex in &mut self.vertices[..size] {
            if let Some(connective) = vertex.connective() {
                let inputs = vertex.inputs.iter().filter_map(|&input| successors[input]).collect();
                *vertex = Vertex::joining(connective, inputs, vertex.negated);
            }
        }
        self.vertices.len() > size
    }
}
