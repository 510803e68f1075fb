//! Choose each unit's planned age from the time that is left, by dynamic programming (Barlow and Proschan).

use super::age::AgeReplacement;
use super::interval::{IntervalPolicy, mortal};
use super::limits::{Constraints, Limits, check_on_table};
use super::simulation::by;
use super::sums::spread;
use super::{Cycle, Decision, Given, LEAST_SAVING, Optimum, Policy, Status, saving};
use crate::laws::{Law, Random};
use crate::numerics::quadrature::gauss;
use crate::renewal::{Counter, Process};
use crate::work::interrupted;
use crate::{Outcome, arguments};

const MOST_CELLS: f64 = 2e6;
const MOST_PRODUCTS: f64 = 5e9;

arguments! {
    pub struct FiniteHorizonReplacement {
        life: Law,
        preventive_cost: f64,
        failure_cost: f64,
        horizon: f64,
    }
}

/// The least cost with the whole horizon left, and the planned age for each number of cells left, from 0 on.
struct Solution {
    cost: f64,
    ages: Vec<f64>,
}

/// The cost with some time left. A latest age makes it jump, so it has a value on each side of a node.
#[derive(Clone, Copy, Default)]
struct Value {
    below: f64,
    above: f64,
}

/// The value of the parabola through three costs at one step apart, this far from the middle one.
fn parabola([left, middle, right]: [f64; 3], offset: f64) -> f64 {
    middle + 0.5 * offset * (right - left + offset * (left + right - 2.0 * middle))
}

impl FiniteHorizonReplacement {
    /// For each cell of age: the probability of failing in it, the part of that which counts at the cell's start
    /// when costs are linear across it, and the probability of outliving it.
    fn cells(&self, width: f64, count: usize) -> Vec<(f64, f64, f64)> {
        let cell = |index: usize| {
            let (low, high) = (index as f64 * width, (index + 1) as f64 * width);
            let (before, after) = (self.life.cdf(low), self.life.cdf(high));
            let early = if self.life.step().is_some() {
                0.0
            } else {
                gauss(|age| self.life.cdf(age) - before, low, high) / width
            };
            (after - before, early, self.life.sf(high))
        };
        (0..count).map(cell).collect()
    }

    /// Solves on cells of this width. `first` holds the planned age of the first unit fixed.
    fn solve(&self, width: f64, limits: Limits, first: Option<f64>) -> Outcome<Solution> {
        let nodes = (self.horizon / width * (1.0 - 1e-12)).ceil().max(1.0);
        let reach = nodes.min((self.life.inverse_cumulative_hazard(32.0) / width).ceil() + 2.0);
        if nodes > MOST_CELLS || nodes * reach > MOST_PRODUCTS {
            return Err(
                "the horizon is too long beside the life or the step. The limit is 2e6 cells of time, and 5e9 \
                for those times the cells in a life. For so long a horizon use AgeReplacement",
            );
        }
        let (cells, on_table) = (self.cells(width, reach as usize), self.life.step().is_some());
        let stride = limits.step.map_or(1, |step| (step / width).round() as usize);
        let (low, high) = (limits.low / width * (1.0 - 1e-9), limits.high / width * (1.0 + 1e-9));
        let (mut values, mut ages, mut firsts) = (vec![Value::default()], vec![f64::INFINITY], [0.0; 2]);
        let mut costs = Vec::with_capacity(cells.len() + 1);
        for left in (1..=nodes as usize).take_while(|left| left % 64 != 0 || !interrupted()) {
            // The cost of each planned age, but for the failures so early that they leave the same time.
            let (mut failing, mut later) = (0.0, 0.0);
            costs.clear();
            costs.push(Value { below: f64::INFINITY, above: f64::INFINITY });
            for (&(failed, early, alive), value) in cells.iter().zip(values.iter().rev()) {
                failing += failed * self.failure_cost
                    + early * later
                    + (failed - early) * if on_table { value.below } else { value.above };
                later = value.below;
                let planned = |onward: f64| failing + alive * (self.preventive_cost + onward);
                costs.push(Value { below: planned(value.below), above: planned(value.above) });
            }
            let best_of = |side: fn(&Value) -> f64, last: usize, may_run_on: bool| {
                let (first, last) = (
                    (low.ceil() as usize).max(1).next_multiple_of(stride),
                    last.min(high as usize).min(costs.len() - 1),
                );
                let lowest =
                    (first..=last).step_by(stride).min_by(|&a, &b| side(&costs[a]).total_cmp(&side(&costs[b])));
                let planned = lowest.map(|at| {
                    if limits.step.is_some()
                        || at < 2
                        || at + 1 >= costs.len()
                        || high.is_finite() && at + 1 > high as usize
                    {
                        return (side(&costs[at]), at as f64);
                    }
                    let near = [at - 1, at, at + 1].map(|index| side(&costs[index]));
                    let curvature = near[0] + near[2] - 2.0 * near[1];
                    let offset = if curvature > 0.0 { 0.5 * (near[0] - near[2]) / curvature } else { -1.0 }
                        .clamp((low - at as f64).max(-1.0), 0.5);
                    (parabola(near, offset).min(near[1]), at as f64 + offset)
                });
                planned
                    .filter(|planned| !may_run_on || planned.0 < failing * (1.0 - LEAST_SAVING))
                    .unwrap_or((failing, f64::INFINITY))
            };
            let (below, age) = best_of(|value| value.below, left - 1, left as f64 <= high);
            let above =
                if high.is_finite() { best_of(|value| value.above, left, left as f64 + 0.5 <= high).0 } else { below };
            let again = cells[0].1 / (1.0 - cells[0].1);
            values.push(Value { below: below + again * below, above: above + again * below });
            ages.push(if age.is_finite() {
                limits.step.map_or(age * width, |step| (age / stride as f64) * step).clamp(limits.low, limits.high)
            } else {
                age
            });
            if let Some(place) = first.map(|first| first / width) {
                let at = (place.round() as usize).clamp(2, costs.len().max(4) - 2);
                let held = match place {
                    _ if place >= self.horizon / width * (1.0 - 1e-12) || place >= cells.len() as f64 => failing,
                    _ if on_table => costs[(place.round() as usize).min(costs.len() - 1)].below,
                    _ => parabola(
                        [at - 1, at, at + 1].map(|index| costs[index.min(costs.len() - 1)].below),
                        place - at as f64,
                    ),
                };
                firsts = [firsts[1], held + again * below];
            }
        }
        let ([before, last], short) =
            ([values[values.len().max(2) - 2].above, values[values.len() - 1].below], nodes - self.horizon / width);
        let [before, last] = if first.is_some() { firsts } else { [before, last] };
        Ok(Solution { cost: last + short.max(0.0) * (before - last), ages })
    }

    /// A width that resolves the law and the best age, and that divides the step or the latest age.
    fn width(&self, limits: Limits) -> f64 {
        let by_age =
            AgeReplacement::plain(self.life.clone(), self.preventive_cost, self.failure_cost).best(Limits::NONE);
        let wanted = (spread(&*self.life) / 50.0).min(by_age.interval / 50.0).min(self.horizon / 250.0);
        let whole = limits.step.unwrap_or(limits.high).min(self.horizon);
        let whole = if limits.step.is_some_and(|step| step > whole) {
            limits.low.min(limits.step.unwrap_or(whole))
        } else {
            whole
        };
        whole / (whole / wanted).ceil()
    }

    /// The expected cost when every unit has the same planned age.
    fn constant_cost(&self, interval: f64) -> Outcome<f64> {
        if interval >= self.horizon {
            return Ok(self.failure_cost * Process::new(self.life.clone(), 0.0)?.expected(self.horizon)?);
        }
        let replacements =
            |within: f64| Outcome::Ok(Counter::new(self.life.clone(), interval, within, 0.0)?.count(0.0)?.mean());
        // Nothing is replaced preventively at the horizon itself.
        let just_before = |time: f64| time - self.life.step().unwrap_or(1e-9 * self.horizon).min(time);
        let planned = self.life.sf(interval) * (1.0 + replacements(just_before(self.horizon - interval))?);
        let failures = match self.life.step() {
            Some(_) => {
                replacements(self.horizon)? - self.life.sf(interval) * (1.0 + replacements(self.horizon - interval)?)
            }
            None => replacements(just_before(self.horizon))? - planned,
        };
        Ok(self.preventive_cost * planned + self.failure_cost * failures.max(0.0))
    }
}

impl Policy for FiniteHorizonReplacement {
    const DECISIONS: &'static [&'static str] = &["interval"];

    type Options = Constraints;
    type Arguments = Self;

    fn new(arguments: Self) -> Outcome<Self> {
        check_on_table(&arguments.life, arguments.horizon)?;
        Ok(Self { life: mortal(arguments.life)?, ..arguments })
    }

    fn cost(&self, decision: &Decision) -> Outcome<f64> {
        self.check(decision)?;
        self.constant_cost(decision.values[0])
    }

    fn check(&self, decision: &Decision) -> Outcome<()> {
        let ages = if decision.intervals.is_empty() { &decision.values[..1] } else { &decision.intervals };
        ages.iter().try_for_each(|&age| check_on_table(&self.life, age))
    }

    /// `intervals` has the planned age for each of as many equal steps of the time left, up to the horizon.
    fn optimize(&self, [first, ..]: Given, constraints: &Constraints) -> Outcome<Optimum> {
        // The given interval is only the first unit's, so the limits on the others stay as they are.
        let limits = Limits::of(constraints, first, &self.life).and(Limits::of(constraints, None, &self.life))?;
        let (width, cost, ages) = match self.life.step() {
            Some(step) => self.solve(step, limits, first).map(|solution| (step, solution.cost, solution.ages))?,
            None => {
                let width = self.width(limits);
                let (fine, coarse) = (self.solve(0.5 * width, limits, first)?, self.solve(width, limits, first)?);
                (0.5 * width, (4.0 * fine.cost - coarse.cost) / 3.0, fine.ages)
            }
        };
        let steps = ages.len() - 1;
        let age_with = |step: usize| {
            let left = self.horizon * step as f64 / steps as f64;
            Some(ages[((left / width).round() as usize).min(steps)]).filter(|&age| age < left).unwrap_or(f64::INFINITY)
        };
        let mut intervals: Vec<f64> = (1..=steps).map(age_with).collect();
        if let (Some(first), Some(last)) = (first, intervals.last_mut()) {
            *last = first;
        }
        let (interval, plain) = (intervals.last().copied().unwrap_or(f64::NAN), self.constant_cost(f64::INFINITY)?);
        let pointless = first.is_none() && limits.high >= self.horizon && cost >= plain * (1.0 - LEAST_SAVING);
        let (cost, status) = match interval {
            _ if pointless || intervals.iter().all(|age| age.is_infinite()) => {
                intervals.fill(f64::INFINITY);
                (plain, Status::RunToFailure)
            }
            _ if first.is_none()
                && (interval == limits.high || Some(interval) == constraints.min_interval)
                && interval.is_finite() =>
            {
                (cost, Status::AtLimit)
            }
            _ => (cost, Status::Optimal),
        };
        let decision = Decision {
            intervals,
            ..Decision::of([if status == Status::RunToFailure { f64::INFINITY } else { interval }])
        };
        Ok(Optimum { decision, cost, saving: saving(cost, plain), status })
    }

    fn simulate(&self, decision: &Decision, random: &mut Random) -> Cycle {
        let (rule, mut cost, mut time) = (&decision.intervals, 0.0, 0.0);
        loop {
            let step = ((1.0 - time / self.horizon) * rule.len() as f64).round() as usize;
            let (planned, life) =
                (rule.get(step.saturating_sub(1)).copied().unwrap_or(decision.values[0]), self.life.sample(random));
            let failed = by(life, planned);
            time += life.min(planned);
            if !by(time, self.horizon) || (!failed && by(self.horizon, time)) {
                return Cycle { cost, length: 1.0 };
            }
            cost += if failed { self.failure_cost } else { self.preventive_cost };
        }
    }

    fn events(&self, decision: &Decision) -> f64 {
        let shortest = decision.intervals.iter().fold(decision.values[0], |shortest, &age| shortest.min(age));
        self.horizon / self.life.restricted_mean(shortest.min(self.horizon))
    }
}
