//! Policies with two decisions: an interval and a count. A rough cost curve for each count shows the few that may be
//! best, and only those are solved.

use super::constrain::Found;
use super::limits::{Constraints, Limits};
use super::search::Search;
use super::staged::is_better;
use super::sums::spread;
use super::{Decision, Given, LEAST_SAVING, Optimum, Status, saving};
use crate::laws::Law;
use crate::numerics::lanes::{LANES, Real, Row};
use crate::numerics::solve::Point;
use crate::work::interrupted;
use crate::{Outcome, reference};

/// Without curves, every count up to this is tried, and beyond it a ladder of them.
const ONE_BY_ONE: f64 = 64.0;
/// Two costs this close together show the slope between them.
pub const PROBE: f64 = 1e-8;

/// Takes a count and a cost rate that is known to be within reach. Gives that count's cost rates at ascending
/// intervals, or `None` if neither it nor any greater count can do better.
pub type Curves<'a> = Box<dyn Fn(f64, f64) -> Option<Vec<Point>> + 'a>;

pub trait Counted {
    /// The same with curves. Beyond it, the cost must be smooth in the count.
    const ONE_BY_ONE: f64 = ONE_BY_ONE;

    fn life(&self) -> &Law;

    /// The cost rate. It takes the intervals 0 and ∞ too.
    fn rate(&self, interval: f64, count: f64) -> f64;

    /// The least and the greatest count, and whether the greatest is only a limit of the search.
    fn counts(&self) -> (f64, f64, bool);

    /// Proposes the local minima for one count.
    fn local_minima(&self, count: f64, search: &mut Search);

    /// Without them, every count is solved.
    fn curves(&self, _limits: Limits) -> Option<Curves<'_>> {
        None
    }

    /// The cost rate of the plain alternative, or NaN.
    fn baseline_rate(&self) -> f64 {
        f64::NAN
    }

    /// Those of the intervals that are searched for this count.
    fn searched(&self, limits: Limits, _count: f64) -> Limits {
        limits
    }

    /// An interval at which the cost of this count has a corner, or NaN.
    fn corner(&self, _count: f64) -> f64 {
        f64::NAN
    }

    fn solve(&self, limits: Limits, count: f64, curve: &[Point]) -> Found {
        let (limits @ Limits { low, high, .. }, rate) = (self.searched(limits, count), |t| self.rate(t, count));
        Search::run(limits, &rate, |search| {
            search.candidate(self.corner(count));
            let (Some(first), Some(last)) = (curve.first(), curve.last()) else {
                return self.local_minima(count, search);
            };
            search.priced_candidate(if curve.len() == 1 { *first } else { (f64::NAN, f64::NAN) });
            let (bottom, top) = ([low, low * (1.0 + PROBE)], [high * (1.0 - PROBE), high]);
            let priced = |ends: [f64; 2], is_met| ends.into_iter().filter(move |_| is_met).map(|t| (t, rate(t)));
            let inside = curve.iter().copied().filter(|point| bottom[1] < point.0 && point.0 < top[0]);
            search.scan_from(priced(bottom, first.0 <= low).chain(inside).chain(priced(top, last.0 >= high)).collect());
        })
    }

    fn cheapest(&self, limits: Limits) -> (f64, Found) {
        let ((least, most, _), curves) = (self.counts(), (!reference::is_on()).then(|| self.curves(limits)).flatten());
        let curve = |count, ceiling| curves.as_ref().map_or(Some(Vec::new()), |curves| curves(count, ceiling));
        let dense = if curves.is_some() { Self::ONE_BY_ONE } else { ONE_BY_ONE };
        let above = |count: f64| if count < dense { count + 1.0 } else { (1.3 * count).ceil() }.min(most);
        let (mut rungs, mut count, mut leader) = (Vec::new(), least, (least, f64::INFINITY));
        while let Some(points) = curve(count, leader.1) {
            let (own, rate) = (self.searched(limits, count), |t| self.rate(t, count));
            let found = points.is_empty().then(|| self.solve(limits, count, &[]));
            let (hope, reached) = found.map_or_else(|| prospect(&points, own, rate), |found| (found.cost, found.cost));
            leader = if reached < leader.1 * (1.0 - LEAST_SAVING) { (count, reached) } else { leader };
            rungs.push((hope, count, points, found));
            let is_spent = count > ONE_BY_ONE && (reached > 1.3 * leader.1 || count > 8.0 * leader.0.max(ONE_BY_ONE));
            if count >= most || is_spent || interrupted() {
                break;
            }
            count = above(count);
        }
        let beats = |trial: &(f64, Found), best: &(f64, Found)| {
            is_better((trial.0 as usize, trial.1.cost), (best.0 as usize, best.1.cost)) || best.1.cost.is_nan()
        };
        // Between two rungs, a valley may be a little deeper than its lowest rung.
        let hope_at = |place: usize| rungs.get(place).map_or(f64::INFINITY, |rung| rung.0);
        let is_valley =
            |place: usize| rungs[place].1 >= dense && hope_at(place) <= hope_at(place - 1).min(hope_at(place + 1));
        let mut order: Vec<_> =
            (0..rungs.len()).map(|at| (hope_at(at) * if is_valley(at) { 0.97 } else { 1.0 }, at)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut best, mut is_narrowed) = (None::<(f64, Found)>, false);
        let around = |rung: (f64, Found), ceiling: f64| {
            let below = rungs.iter().map(|rung| rung.1).filter(|&count| count < rung.0).fold(least, f64::max);
            let solve = |count| Some((count, self.solve(limits, count, &curve(count, ceiling)?)));
            let beats = |a: &Option<_>, b: &Option<_>| a.zip(*b).is_some_and(|(a, b)| beats(&a, &b));
            narrowed([below, rung.0, above(rung.0)], Some(rung), solve, beats).unwrap_or(rung)
        };
        for (hope, place) in order {
            let (_, count, points, found) = &rungs[place];
            if best.is_none_or(|best| beats(&(*count, Found { cost: hope, ..best.1 }), &best)) {
                let trial = (*count, found.unwrap_or_else(|| self.solve(limits, *count, points)));
                let trial = if is_valley(place) { around(trial, trial.1.cost) } else { trial };
                if best.is_none_or(|best| beats(&trial, &best)) {
                    (best, is_narrowed) = (Some(trial), is_valley(place));
                }
            }
        }
        let best = best.unwrap_or_else(|| (least, self.solve(limits, least, &[])));
        if is_narrowed { best } else { around(best, best.1.cost) }
    }

    fn best(&self, [interval, count, _]: Given, constraints: &Constraints) -> Outcome<Optimum> {
        let (limits, (_, most, is_cut)) = (Limits::of(constraints, interval, self.life())?, self.counts());
        let (chosen, found) = count.map_or_else(|| self.cheapest(limits), |one| (one, self.solve(limits, one, &[])));
        let saving = saving(found.cost, self.baseline_rate());
        let status = match found.status {
            Status::Optimal | Status::RunToFailure if count.is_none() && is_cut && chosen == most => Status::AtLimit,
            // The count alone is a plan.
            Status::RunToFailure if saving >= LEAST_SAVING => Status::Optimal,
            status => status,
        };
        Ok(Optimum { decision: Decision::of([found.interval, chosen]), cost: found.cost, saving, status })
    }
}

/// A cost that the curve through these points does not go below within the limits, and one that it reaches there.
fn prospect(points: &[Point], Limits { low, high, step, .. }: Limits, rate: impl Fn(f64) -> f64) -> (f64, f64) {
    let on_step = |t: f64| step.map_or(t, |step| (t / step).round() * step).clamp(low, high);
    let never = if high == f64::INFINITY { rate(high) } else { f64::INFINITY };
    let inside = points.iter().filter(|point| low <= point.0 && point.0 <= high);
    let lowest = inside.fold((low, f64::INFINITY), |lowest, &point| if point.1 < lowest.1 { point } else { lowest });
    let is_allowed = lowest.1 < f64::INFINITY && on_step(lowest.0) == lowest.0;
    let reached = never.min(if is_allowed { lowest.1 } else { rate(on_step(lowest.0)) });
    let last = points.len() - 1;
    if low == high || last < 2 || high < points[0].0 || low > points[last].0 {
        return (if low == high { reached } else { f64::NEG_INFINITY }, reached);
    }
    let mut hope = reached;
    // A curve that still falls at an end may do so for many more strides.
    let to_low = ((points[0].0 - low) / (points[1].0 - points[0].0)).max(10.0);
    for (end, next, strides) in [(points[0], points[1], to_low), (points[last], points[last - 1], 10.0)] {
        hope = if low < end.0 && end.0 < high { hope.min(end.1 - strides * (next.1 - end.1)) } else { hope };
    }
    for index in 1..last {
        let (left, middle, right) = (points[index - 1], points[index], points[index + 1]);
        let is_edge = index == 1 || index == last - 1 || low >= left.0 || high <= right.0;
        let is_valley = middle.1 <= left.1 && middle.1 <= right.1;
        let has_no_gap =
            |step: f64| on_step(middle.0) == middle.0 && (right.0 - left.0 - 2.0 * step).abs() < 1e-6 * step;
        if !(is_edge || is_valley) || low > right.0 || high < left.0 || step.is_some_and(has_no_gap) {
            continue;
        }
        // The parabola, in units of the width. Its error is a small share of its curvature.
        let place = |t: f64| (t - middle.0) / (right.0 - left.0);
        let slopes = [left, right].map(|side| (side.1 - middle.1) / place(side.0));
        let bend = slopes[1] - slopes[0];
        let (slope, from, to) = (slopes[1] - bend * place(right.0), place(left.0.max(low)), place(right.0.min(high)));
        let at = |x: f64| middle.1 + x * (slope + bend * x);
        let least = at(from).min(at(to)).min(at((-0.5 * slope / bend).max(from).min(to)));
        let error = 0.05 * bend.abs() + 0.01 * (right.1 - left.1).abs();
        hope = hope.min(if error.is_finite() { least - error } else { 0.5 * left.1.min(middle.1).min(right.1) });
    }
    (hope, reached)
}

/// The best count between two others, by halving the wider side of the best so far.
pub fn narrowed<T>(around: [f64; 3], mut best: T, solve: impl Fn(f64) -> T, beats: impl Fn(&T, &T) -> bool) -> T {
    let [mut low, mut middle, mut high] = around;
    while (middle - low).max(high - middle) > 1.0 {
        let upwards = high - middle > middle - low;
        let count = (0.5 * (middle + if upwards { high } else { low })).round();
        let trial = solve(count);
        if beats(&trial, &best) {
            *(if upwards { &mut low } else { &mut high }) = middle;
            (middle, best) = (count, trial);
        } else {
            *(if upwards { &mut high } else { &mut low }) = count;
        }
    }
    best
}

/// A ratio of two ages, between which a cost that follows the law turns at most once.
pub fn stride(law: &Law) -> f64 {
    1.0 + (0.4 * spread(&**law) / law.inverse_cumulative_hazard(0.7)).clamp(0.004, 0.2)
}

/// Ages from `low` to `high`, a stride apart.
pub fn ladder(law: &Law, low: f64, high: f64) -> impl Iterator<Item = f64> + use<> {
    let ratio = stride(law);
    std::iter::successors(Some(low.max(1e-300)), move |t| Some(t * ratio)).take_while(move |&t| t < high).take(4000)
}

/// Allowed intervals from about `top` down to the least, each about as `shorter` says.
pub fn downwards(top: f64, limits: Limits, shorter: impl Fn(f64) -> f64) -> impl Iterator<Item = f64> {
    let Limits { low, high, step, .. } = limits;
    let allowed = move |t: f64| step.map_or(t, |step| (t / step).round() * step).clamp(low, high);
    let next = move |&t: &f64| allowed(shorter(t).max(t - 0.5 * (high - low)).min(t - step.unwrap_or(0.0)));
    let first = allowed(top.max(1.5 * low) + 2.0 * step.unwrap_or(0.0));
    std::iter::successors(Some(first), move |t| Some(next(t)).filter(|next| next < t)).take(20_000)
}

/// The curves of the counts from 1 on. `pass` gives their rates at a row of the descending intervals, for as many
/// counts as may be best there.
pub fn by_passes<'a>(mut grid: Vec<f64>, pass: impl Fn(Row) -> Vec<Row>) -> Curves<'a> {
    grid.reverse();
    let passes: Vec<Vec<Row>> = grid.chunks(LANES).map(|some| pass(padded(some))).collect();
    Box::new(move |count, _| {
        let mut points = Vec::with_capacity(grid.len());
        for (some, pass) in grid.chunks(LANES).zip(&passes).filter(|(_, pass)| pass.len() >= count as usize) {
            points.extend(some.iter().copied().zip(pass[count as usize - 1].0));
        }
        Some(points).filter(|points| !points.is_empty())
    })
}

pub fn padded(values: &[f64]) -> Row {
    Row::from_fn(|lane| values[lane.min(values.len() - 1)])
}
