//! The search over a number of stages N and one interval, for any policy with both.
//!
//! One pass through the stages gives the cost of every N at once. So a grid of intervals is priced for all N,
//! and only those N that might be best are refined. Nothing assumes that the cost is unimodal in N.

mod regular;

use std::ops::RangeInclusive;

use super::constrain::Found;
use super::limits::{Constraints, Limits};
use super::search::Search;
use super::sums::{TAIL_CUTOFF, steepness};
use super::{Decision, Given, LEAST_SAVING, Optimum, Status, saving};
use crate::laws::{Law, Trend, quantile_grid};
use crate::numerics::solve::{Point, vertex};
use crate::work::interrupted;
use crate::{Outcome, arguments, reference};

/// Lists by stage start with room for so many, which spares most of them growing.
const USUAL_STAGES: usize = 40;

pub trait Staged {
    /// The law that sets the scale of the interval.
    fn law(&self) -> &Law;

    /// The cost rates of cycles of 1, 2, … stages. The interval may be 0 or ∞.
    fn rates(&self, interval: f64) -> impl Iterator<Item = f64>;

    /// The longest intervals that the model can be trusted with, for 1, 2, … stages.
    fn longest(&self) -> impl Iterator<Item = f64>;

    /// Whether each stage is known to be worse than the one before, so that a rate that has risen with N rises on.
    fn ever_worse(&self) -> bool {
        false
    }

    /// Whether, beside that, each number of stages has one smooth minimum in the interval.
    fn is_regular(&self) -> bool {
        false
    }

    /// The same rates, each with its slope and its curvature by ln T. By default they come from rates `width` apart.
    fn curves(&self, interval: f64, width: f64) -> impl Iterator<Item = [f64; 3]> {
        self.curves_by_differences(interval, width)
    }

    fn curves_by_differences(&self, interval: f64, width: f64) -> impl Iterator<Item = [f64; 3]> {
        let [left, middle, right] = [-width, 0.0, width].map(|shift| self.rates(interval * shift.exp()));
        left.zip(middle).zip(right).map(move |((left, middle), right)| {
            let (slope, curvature, _) = vertex([left, middle, right], width);
            [middle, slope, curvature]
        })
    }

    fn rate(&self, interval: f64, stages: usize) -> f64 {
        self.rates(interval).nth(stages - 1).unwrap_or(f64::NAN)
    }

    /// The true rate, where that is so dear to compute that `rates` only approximates it.
    fn exact_rate(&self, _interval: f64, _stages: usize) -> Option<f64> {
        None
    }
}

arguments! {
    pub struct StageOptions {
        constraints: Constraints,
        max_stages: Option<f64>,
    }
}

/// The numbers of stages that an asset may choose from.
#[derive(Clone, Copy)]
pub struct Allowed {
    pub given: Option<f64>,
    pub most: Option<f64>,
}

impl Allowed {
    pub fn range(self) -> RangeInclusive<usize> {
        self.given.unwrap_or(1.0) as usize..=self.given.or(self.most).unwrap_or(1.0) as usize
    }

    /// A search is held back where it ends at the most stages that it may choose.
    pub fn status(self, stages: usize, status: Status) -> Status {
        let at_most = self.given.is_none() && Some(stages as f64) == self.most;
        match status {
            Status::Optimal if at_most => Status::AtLimit,
            Status::RunToFailure if at_most && stages > 1 => Status::AtLimit,
            other => other,
        }
    }
}

/// An interval, and the rates of the N up to some number. Later ones are no better.
type Pass = (f64, Vec<f64>);

/// The items of one pass, up to where their `rate` has clearly risen with N.
fn while_promising<T: Copy>(
    policy: &impl Staged,
    items: impl Iterator<Item = T>,
    rate: impl Fn(T) -> f64,
    margin: f64,
    stages: &RangeInclusive<usize>,
) -> Vec<T> {
    let (mut kept, mut lowest) = (Vec::with_capacity(*stages.end().min(&USUAL_STAGES)), f64::INFINITY);
    for (count, item) in (1..=*stages.end()).zip(items) {
        kept.push(item);
        // The margin keeps the neighbours of each row's best N in the rows beside it.
        if count > *stages.start() && rate(item) > margin * lowest && policy.ever_worse() {
            break;
        }
        lowest = if count >= *stages.start() { lowest.min(rate(item)) } else { lowest };
    }
    kept
}

fn row(policy: &impl Staged, interval: f64, stages: &RangeInclusive<usize>) -> Pass {
    (interval, while_promising(policy, policy.rates(interval), |rate| rate, 1.3, stages))
}

/// Rows from a typical interval outwards, until the cost has clearly risen or has levelled off.
fn table(policy: &impl Staged, limits: Limits, stages: &RangeInclusive<usize>) -> Vec<Pass> {
    let (law, high) = (policy.law(), limits.high);
    let least = |row: &Pass| row.1[stages.start() - 1..].iter().copied().fold(f64::INFINITY, f64::min);
    let mut rows = vec![row(policy, law.inverse_cumulative_hazard(0.2).clamp(limits.low, high), stages)];
    let mut best = least(&rows[0]);
    for upwards in [false, true] {
        for count in 0.. {
            let (t, before) = rows.last().map(|row| (row.0, least(row))).expect("there is a first row");
            // A stride changes the failures by a half. After 40 of them the cost is far flatter, and they lengthen.
            let stride = 0.4 / steepness(law, t) * 1.3f64.powi((count - 40).max(0));
            let next = (t * if upwards { stride } else { -stride }.exp()).clamp(1e-290, 1e290).clamp(limits.low, high);
            if next == t || interrupted() {
                break;
            }
            rows.push(row(policy, next, stages));
            let now = least(&rows[rows.len() - 1]);
            best = best.min(now);
            let risen = now > before && now - best > 0.4 * best.abs() || (upwards && now == f64::INFINITY);
            if risen || (now - before).abs() <= 1e-13 * now.abs() && count > 40 {
                break;
            }
        }
        rows.reverse();
    }
    // The hazard of an irregular law may hide a second local minimum beyond that rise.
    let further = if law.trend() == Trend::Unknown || law.end().is_finite() {
        quantile_grid(&**law, TAIL_CUTOFF)
    } else {
        Vec::new()
    };
    let (highest, lowest) = (rows[0].0, rows[rows.len() - 1].0);
    // So may the last moments of a bounded law, which one stride passes over.
    let late = if law.end().is_finite() { law.inverse_cumulative_hazard(3.0).min(highest) } else { highest };
    let outside = further.into_iter().step_by(2).filter(|&t| limits.low < t && t < high && (t < lowest || late < t));
    rows.extend(outside.map(|t| row(policy, t, stages)));
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows
}

/// The local minima among these points, each with a cost that the curve is unlikely to go below near it.
fn valleys(points: &[Point]) -> impl Iterator<Item = (usize, f64)> {
    (0..points.len()).filter_map(|index| {
        let [left, middle, right] =
            [index.saturating_sub(1), index, (index + 1).min(points.len() - 1)].map(|at| points[at]);
        let (fall, rise) = (left.1 - middle.1, right.1 - middle.1);
        let depth = match (middle.1 <= left.1.min(right.1)).then_some(fall + rise)? {
            0.0 => 0.0,
            both if !both.is_finite() => 0.3 * middle.1.abs(),
            both if left.0 == middle.0 || right.0 == middle.0 => 0.225 * both,
            _ => {
                // The parabola in ln T, and a margin.
                let (before, after) = ((middle.0 / left.0).ln(), (right.0 / middle.0).ln());
                let bend = (fall / before + rise / after) / (before + after);
                (rise / after - bend * after).powi(2) / (4.0 * bend) + 0.2 * bend * before.max(after).powi(2)
            }
        };
        Some((index, middle.1 - depth))
    })
}

fn optimistic(points: &[Point]) -> f64 {
    valleys(points).map(|valley| valley.1).fold(f64::INFINITY, f64::min)
}

/// Halves the strides beside the valleys that may be the deepest, until few are left. A pass serves them all, and
/// spares each a search of its own.
fn sharpen(policy: &impl Staged, rows: &mut Vec<Pass>, limits: &[Limits], stages: &RangeInclusive<usize>) {
    let mut open: Vec<usize> = stages.clone().collect();
    for _ in 0..4 {
        let curves: Vec<Vec<Point>> = open.iter().map(|&count| column(rows, count, limits[count - 1].high)).collect();
        let reached = curves.iter().flatten().fold(f64::INFINITY, |least, point| least.min(point.1));
        let (mut wanted, mut left) = (Vec::new(), Vec::new());
        for (&count, points) in open.iter().zip(&curves) {
            let deep = valleys(points).filter(|valley| valley.1 < reached - LEAST_SAVING * reached.abs());
            let before = wanted.len();
            wanted.extend(
                deep.flat_map(|(index, _)| [index, index + 1]).filter(|&next| (1..points.len()).contains(&next)),
            );
            left.extend((wanted.len() > before).then_some(count));
        }
        wanted.sort_unstable();
        wanted.dedup();
        if left.len() <= 1 || wanted.len() > 8 * left.len() || interrupted() {
            return;
        }
        for next in wanted.into_iter().rev() {
            rows.insert(next, row(policy, rows[next - 1].0.sqrt() * rows[next].0.sqrt(), stages));
        }
        open = left;
    }
}

/// The rates of one number of stages, up to an interval.
fn column(rows: &[Pass], count: usize, high: f64) -> Vec<Point> {
    let inside = rows.iter().take_while(|row| row.0 <= high);
    inside.map(|(t, rates)| (*t, rates.get(count - 1).copied().unwrap_or(f64::INFINITY))).collect()
}

pub struct Best {
    pub stages: usize,
    pub found: Found,
    /// The least cost of a single stage.
    pub single: f64,
    /// Each number of stages that is better than its neighbours and near the best, with its interval, where known.
    pub valleys: Vec<(usize, f64)>,
}

pub fn best_stages(policy: &impl Staged, limits: Limits, stages: RangeInclusive<usize>) -> Best {
    let mut each = vec![limits; *stages.end()];
    each.iter_mut().zip(policy.longest()).for_each(|(limits, longest)| *limits = limits.capped(longest));
    let limits = &each[..];
    let is_regular = policy.is_regular() && !limits[0].fixed && !reference::is_on();
    if let Some(best) = is_regular.then(|| regular::best_stages(policy, limits, &stages)).flatten() {
        return best;
    }
    let mut rows = table(policy, limits[stages.start() - 1], &stages);
    if !reference::is_on() {
        sharpen(policy, &mut rows, limits, &stages);
    }
    let points_of = |count: usize| -> Vec<Point> {
        let high = limits[count - 1].high;
        let mut points = column(&rows, count, high);
        if high < rows[rows.len() - 1].0 && points.last().is_none_or(|last| last.0 < high) {
            points.push((high, policy.rate(high, count)));
        }
        points
    };
    let solve = |count: usize, points: Vec<Point>| {
        let rate = |interval: f64| policy.rate(interval, count);
        Search::run(limits[count - 1], &rate, |search| search.scan_from(points))
    };
    let unplanned: Vec<f64> = policy.rates(f64::INFINITY).take(*stages.end()).collect();
    let hope = |count: usize| {
        let may_wait = limits[count - 1].high == f64::INFINITY;
        optimistic(&points_of(count)).min(if may_wait { unplanned[count - 1] } else { f64::INFINITY })
    };
    let mut candidates: Vec<(f64, usize)> = stages.clone().map(|count| (hope(count), count)).collect();
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let single = solve(1, points_of(1));
    let mut best = (
        *stages.start(),
        if stages.contains(&1) { single } else { solve(*stages.start(), points_of(*stages.start())) },
    );
    for (bound, count) in candidates.into_iter().filter(|(_, count)| count != stages.start()) {
        if bound > best.1.cost + LEAST_SAVING * best.1.cost.abs() || interrupted() {
            break;
        }
        let found = solve(count, points_of(count));
        if is_better((count, found.cost), (best.0, best.1.cost)) {
            best = (count, found);
        }
    }
    let (count, found) = settled(policy, limits, &stages, best);
    let single = if count == 1 { found.cost } else { settled(policy, limits, &(1..=1), (1, single)).1.cost };
    Best { stages: count, found, single, valleys: Vec::new() }
}

/// Whether an approximate rate is so near the true one that the optima of both cost the same.
pub fn is_close(approximate: f64, exact: f64) -> bool {
    (approximate - exact).abs() <= 5e-6 * exact.abs() && exact.is_finite()
}

/// The optimum of the exact rate, from that of the approximate one.
fn settled(
    policy: &impl Staged,
    limits: &[Limits],
    stages: &RangeInclusive<usize>,
    (count, found): (usize, Found),
) -> (usize, Found) {
    let Some(cost) = policy.exact_rate(found.interval, count) else { return (count, found) };
    if is_close(found.cost, cost) {
        return (count, Found { cost, ..found });
    }
    let solve = |count: usize, near: f64| {
        let near = if near > 0.0 && near.is_finite() { near } else { policy.law().inverse_cumulative_hazard(1.0) };
        let rate = |interval: f64| policy.exact_rate(interval, count).unwrap_or(f64::NAN);
        let grid = [0.2, 0.4, 0.6, 0.8, 0.9, 1.0, 1.1, 1.25, 1.6, 2.5, 5.0].map(|factor| factor * near);
        (count, Search::run(limits[count - 1], &rate, |search| search.scan(grid)))
    };
    let mut best = solve(count, found.interval);
    for direction in [-1, 1] {
        while let Some(next) = best.0.checked_add_signed(direction).filter(|next| stages.contains(next)) {
            let trial = solve(next, best.1.interval);
            if !is_better((trial.0, trial.1.cost), (best.0, best.1.cost)) || interrupted() {
                break;
            }
            best = trial;
        }
        if best.0 != count {
            break;
        }
    }
    best
}

/// More stages must save something, and fewer must only cost no more.
pub fn is_better((stages, cost): (usize, f64), (best_stages, best_cost): (usize, f64)) -> bool {
    let margin = LEAST_SAVING * best_cost.abs().min(f64::MAX);
    if stages < best_stages { cost <= best_cost + margin } else { cost < best_cost - margin }
}

impl StageOptions {
    /// The optimum of a policy whose decisions are `interval` and `stages`.
    pub fn periodic(&self, policy: &impl Staged, given: Given) -> Outcome<Optimum> {
        let limits = Limits::of(&self.constraints, given[0], policy.law())?;
        Ok(periodic(policy, limits, Allowed { given: given[1], most: self.max_stages }))
    }
}

pub fn periodic(policy: &impl Staged, limits: Limits, allowed: Allowed) -> Optimum {
    let Best { stages, found, single, .. } = best_stages(policy, limits, allowed.range());
    let (decision, status) = (Decision::of([found.interval, stages as f64]), allowed.status(stages, found.status));
    Optimum { decision, cost: found.cost, saving: saving(found.cost, single), status }
}
