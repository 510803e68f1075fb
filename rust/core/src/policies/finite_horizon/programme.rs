//! The dynamic programme over the time that is left, on cells of one width.

use super::FiniteHorizonReplacement;
use crate::numerics::lanes::{LANES, Mask, Real, Row};
use crate::numerics::quadrature::gauss;
use crate::policies::LEAST_SAVING;
use crate::policies::limits::Limits;
use crate::work::interrupted;
use crate::{Outcome, in_lanes};

const MOST_CELLS: f64 = 2e6;
const MOST_PRODUCTS: f64 = 5e9;
/// Fewer units than rounding outlive this cumulative hazard.
const OLDEST: f64 = 32.0;

/// The least cost with the whole horizon left, and the planned age for each number of cells left, from 0 on.
pub struct Solution {
    pub cost: f64,
    pub ages: Vec<f64>,
}

/// A cell of age. Its failures count partly at its start and partly at its end, as costs are linear across it.
#[derive(Clone, Copy, Default)]
struct Cell {
    early: f64,
    late: f64,
    failure_cost: f64,
    /// The probability of outliving it, and what a planned replacement at its end then costs.
    alive: f64,
    preventive_cost: f64,
    /// 0 if the limits allow that replacement, and otherwise ∞.
    barrier: f64,
}

/// A latest age makes the cost jump, so it has a value just below each node, and one just above.
const BELOW: usize = 0;
const ABOVE: usize = 1;

/// The cheapest planned age, in cells, and its cost.
#[derive(Clone, Copy)]
struct Lowest<R> {
    cost: R,
    at: R,
}

impl<R: Real> Lowest<R> {
    #[inline(always)]
    fn none() -> Self {
        Self { cost: R::of(f64::INFINITY), at: R::of(0.0) }
    }

    #[inline(always)]
    fn consider(&mut self, cost: R, at: R) {
        (self.at, self.cost) = (cost.below(self.cost).select(at, self.at), cost.min(self.cost));
    }
}

struct Programme {
    /// From 1 on.
    cells: Vec<Cell>,
    /// The least cost on each side of each number of cells left.
    values: [Vec<f64>; 2],
    /// A life table's failures come exactly at a node.
    side_of_failures: usize,
}

/// The value of the parabola through three costs at one step apart, this far from the middle one.
fn parabola([left, middle, right]: [f64; 3], offset: f64) -> f64 {
    middle + 0.5 * offset * (right - left + offset * (left + right - 2.0 * middle))
}

impl Programme {
    /// What the failures in a cell cost, but for those so early that they leave the same time.
    #[inline(always)]
    fn failing(&self, left: usize, age: usize) -> f64 {
        let (cell, earlier) = (&self.cells[age], if age > 1 { self.values[BELOW][left - age + 1] } else { 0.0 });
        cell.failure_cost + cell.early * earlier + cell.late * self.values[self.side_of_failures][left - age]
    }

    #[inline(always)]
    fn planned(&self, left: usize, age: usize, side: usize) -> f64 {
        self.cells[age].preventive_cost + self.cells[age].alive * self.values[side][left - age]
    }

    /// The ages after the first 16 and up to `last`, for a row of times left from `first` on. Those ages lead to
    /// times before `first`, whose values are known. Gives the cost of their failures, and the cheapest of them.
    /// With `may_stop`, the first is ∞ once the failures alone cost more than the second.
    fn later_ages(&self, first: usize, last: usize, side: usize, may_stop: bool) -> (Row, Lowest<Row>) {
        in_lanes!(Row, {
            let (mut failing, mut lowest, mut at) = (Row::of(0.0), Lowest::none(), LANES as f64);
            let (below, failed, planned) =
                (&self.values[BELOW][..], &self.values[self.side_of_failures][..], &self.values[side][..]);
            for age in LANES + 1..=last {
                let (cell, from) = (&self.cells[age], first - age);
                let (earlier, later, onward) = (row_at(below, from + 1), row_at(failed, from), row_at(planned, from));
                failing = failing
                    + earlier.times_plus(Row::of(cell.early), later.times_plus(Row::of(cell.late), cell.failure_cost));
                at += 1.0;
                if cell.barrier == 0.0 {
                    lowest
                        .consider(failing + onward.times_plus(Row::of(cell.alive), cell.preventive_cost), Row::of(at));
                }
                if may_stop && age.is_multiple_of(8) && failing.above(lowest.cost * 1.001).all() {
                    return (Row::of(f64::INFINITY), lowest);
                }
            }
            (failing, lowest)
        })
    }

    /// Adds the ages from `from` to `to` one by one. Nothing is replaced at the horizon itself.
    fn add_ages(&self, left: usize, (from, to): (usize, usize), failing: &mut f64, lowest: &mut [Lowest<f64>]) {
        for age in from..=to {
            *failing += self.failing(left, age);
            for (side, lowest) in lowest.iter_mut().enumerate().filter(|(side, _)| age < left + side) {
                lowest.consider(*failing + self.planned(left, age, side) + self.cells[age].barrier, age as f64);
            }
        }
    }

    /// The best age between the nodes, from a parabola through the cheapest node and its neighbours.
    fn between_nodes(&self, left: usize, side: usize, Lowest { cost, at }: Lowest<f64>, low: f64) -> Lowest<f64> {
        let rise =
            |age: usize| self.failing(left, age) + self.planned(left, age, side) - self.planned(left, age - 1, side);
        let near = [-rise(at as usize), 0.0, rise(at as usize + 1)];
        let curvature = near[0] + near[2];
        let offset =
            if curvature > 0.0 { 0.5 * (near[0] - near[2]) / curvature } else { -1.0 }.clamp((low - at).max(-1.0), 0.5);
        Lowest { cost: cost + parabola(near, offset).min(0.0), at: at + offset }
    }

    /// The cost when the first unit is planned for this many cells.
    fn held(&self, left: usize, place: f64, on_table: bool) -> f64 {
        let oldest = left.min(self.cells.len() - 1);
        let cost = |age: usize| (1..=age.min(oldest)).map(|age| self.failing(left, age)).sum::<f64>();
        let planned = |age: usize| cost(age) + self.planned(left, age.min(oldest), BELOW);
        let at = (place.round() as usize).clamp(2, oldest.max(3) - 1);
        match place {
            _ if place >= (self.cells.len() - 1) as f64 => cost(oldest),
            _ if on_table => planned(place.round() as usize),
            _ => parabola([at - 1, at, at + 1].map(planned), place - at as f64),
        }
    }
}

impl FiniteHorizonReplacement {
    fn cells(&self, width: f64, count: usize, is_allowed: impl Fn(usize) -> bool) -> Vec<Cell> {
        let (life, mut cells) = (self.life.in_lanes::<Row>(), vec![Cell::default()]);
        for first in (0..count).step_by(LANES) {
            let (low, high) =
                (Row::counting_from(first as f64) * width, Row::counting_from(first as f64 + 1.0) * width);
            let (before, (alive, after)) = (life.probabilities(low).1, life.probabilities(high));
            let early = match self.life.step() {
                Some(_) => Row::of(0.0),
                None => gauss(|ages| life.probabilities(ages).1 - before, low, high) / width,
            };
            cells.extend((0..LANES.min(count - first)).map(|lane| {
                let (failed, early, alive) = (after.0[lane] - before.0[lane], early.0[lane], alive.0[lane]);
                let barrier = if is_allowed(first + lane + 1) { 0.0 } else { f64::INFINITY };
                Cell {
                    early,
                    late: failed - early,
                    failure_cost: failed * self.failure_cost,
                    alive,
                    preventive_cost: alive * self.preventive_cost,
                    barrier,
                }
            }));
        }
        cells
    }

    /// Solves on cells of this width. `first` holds the planned age of the first unit fixed.
    pub(super) fn solve(&self, width: f64, limits: Limits, first: Option<f64>) -> Outcome<Solution> {
        let nodes = (self.horizon / width * (1.0 - 1e-12)).ceil().max(1.0);
        let reach = nodes.min((self.life.inverse_cumulative_hazard(OLDEST) / width).ceil() + 2.0);
        if nodes > MOST_CELLS || nodes * reach > MOST_PRODUCTS {
            return Err(
                "the horizon is too long beside the life or the step. The limit is 2e6 cells of time, and 5e9 \
                for those times the cells in a life. For so long a horizon use AgeReplacement",
            );
        }
        let (nodes, reach, on_table) = (nodes as usize, reach as usize, self.life.step().is_some());
        let stride = limits.step.map_or(1, |step| (step / width).round() as usize);
        let (low, high) = (limits.low / width * (1.0 - 1e-9), limits.high / width * (1.0 + 1e-9));
        let cells = self.cells(width, reach, |age| age.is_multiple_of(stride) && (low..=high).contains(&(age as f64)));
        let (again, sides) = (cells[1].early / (1.0 - cells[1].early), if high.is_finite() { 2 } else { 1 });
        let mut programme = Programme {
            cells,
            values: [vec![0.0], vec![0.0]],
            side_of_failures: if on_table { BELOW } else { sides - 1 },
        };
        let mut ages = vec![f64::INFINITY];
        for start in (1..=nodes).step_by(LANES).take_while(|_| !interrupted()) {
            let last = reach.min(start - 1);
            let later: Vec<_> = (0..sides)
                .filter(|_| last > LANES + 1)
                .map(|side| programme.later_ages(start, last, side, sides == 1))
                .collect();
            for (lane, left) in (start..=nodes).take(LANES).enumerate() {
                let (mut failing, mut lowest, oldest) = (0.0, [Lowest::none(); 2], left.min(reach));
                programme.add_ages(
                    left,
                    (1, if later.is_empty() { oldest } else { LANES }),
                    &mut failing,
                    &mut lowest[..sides],
                );
                if let Some((failing_later, _)) = later.first() {
                    for (lowest, (_, found)) in lowest.iter_mut().zip(&later) {
                        lowest.consider(failing + found.cost.0[lane], found.at.0[lane]);
                    }
                    failing += failing_later.0[lane];
                    if failing.is_finite() {
                        programme.add_ages(left, (last + 1, oldest), &mut failing, &mut lowest[..sides]);
                    }
                }
                let best = |side: usize| {
                    let mut best = lowest[side];
                    if limits.step.is_none() && best.at >= 2.0 && best.at + 1.0 <= high.min(oldest as f64) {
                        best = programme.between_nodes(left, side, best, low);
                    }
                    let may_run_on = left as f64 + 0.5 * side as f64 <= high;
                    let pays = best.at > 0.0 && (!may_run_on || best.cost < failing * (1.0 - LEAST_SAVING));
                    if pays { best } else { Lowest { cost: failing, at: f64::INFINITY } }
                };
                let Lowest { cost: below, at } = best(BELOW);
                let above = if sides > ABOVE { best(ABOVE).cost } else { below };
                programme.values[BELOW].push(below + again * below);
                programme.values[ABOVE].push(above + again * below);
                let age = limits.step.map_or(at * width, |step| at / stride as f64 * step);
                ages.push(if at.is_finite() { age.clamp(limits.low, limits.high) } else { at });
            }
        }
        // The horizon may end within the last cell.
        let (last, values) = (ages.len() - 1, &programme.values);
        let value = |left: usize, side: usize| match first {
            Some(first) if left > 0 => {
                let place = if first >= self.horizon * (1.0 - 1e-12) { f64::INFINITY } else { first / width };
                programme.held(left, place, on_table) + again / (1.0 + again) * values[BELOW][left]
            }
            _ => values[side][left],
        };
        let (before, whole) = (value(last.saturating_sub(1), ABOVE), value(last, BELOW));
        Ok(Solution { cost: whole + (last as f64 - self.horizon / width).max(0.0) * (before - whole), ages })
    }
}

#[inline(always)]
fn row_at(values: &[f64], from: usize) -> Row {
    Row(*values[from..].first_chunk().expect("a whole row is known"))
}
